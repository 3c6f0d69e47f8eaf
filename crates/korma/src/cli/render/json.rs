//! korma's own report, which `docs/cli.md` describes.

use std::borrow::Cow;

use korma_flatcurry::{Origin, QName};
use serde::{Serialize, Serializer};

use crate::report::severity_name;

const SCHEMA: u32 = 1;

#[derive(Serialize)]
pub(super) struct Document<'a> {
    schema: u32,
    modules: Vec<Module<'a>>,
    diagnostics: Vec<Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Module<'a> {
    name: &'a str,
    path: Cow<'a, str>,
    operations: Vec<Operation<'a>>,
    not_checked: usize,
}

#[derive(Serialize)]
struct Operation<'a> {
    name: &'a str,
    origin: &'static str,
    exported: bool,
    line: usize,
    verdict: &'static str,
    condition: Option<&'a str>,
    value: Option<&'static str>,
    value_condition: Option<&'a str>,
    parameters: &'a [String],
    witness: Option<&'a str>,
}

#[derive(Serialize)]
struct Diagnostic<'a> {
    severity: &'static str,
    code: &'static str,
    message: &'a str,
    #[serde(flatten)]
    location: Location<'a>,
    operation: Option<&'a str>,
    #[serde(serialize_with = "qualified_names")]
    affected: &'a [QName],
    witness: Option<&'a str>,
    witness_path: Option<Cow<'a, str>>,
    chain: Vec<Label<'a>>,
    labels: Vec<Label<'a>>,
    notes: &'a [String],
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Label<'a> {
    message: &'a str,
    #[serde(flatten)]
    location: Location<'a>,
}

#[derive(Serialize)]
struct Location<'a> {
    path: Cow<'a, str>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

pub(super) fn document(report: &crate::Report) -> Document<'_> {
    Document {
        schema: SCHEMA,
        modules: report.modules.iter().map(module).collect(),
        diagnostics: report.diagnostics.iter().map(diagnostic).collect(),
    }
}

fn module(module: &crate::ModuleReport) -> Module<'_> {
    Module {
        name: &module.name,
        path: module.path.to_string_lossy(),
        operations: module.operations.iter().map(operation).collect(),
        not_checked: module.unchecked,
    }
}

fn operation(operation: &crate::Operation) -> Operation<'_> {
    Operation {
        name: operation.name,
        origin: match operation.origin {
            Origin::TopLevel => "top-level",
            Origin::Method => "method",
            Origin::Local => "local",
            Origin::External => "external",
            Origin::Generated => "generated",
        },
        exported: operation.is_exported,
        line: operation.line,
        verdict: operation.verdict.as_str(),
        condition: operation.condition.as_deref(),
        value: operation.value.map(crate::Value::as_str),
        value_condition: operation.value_condition.as_deref(),
        parameters: &operation.parameters,
        witness: operation.witness.as_deref(),
    }
}

fn diagnostic(diagnostic: &crate::Diagnostic) -> Diagnostic<'_> {
    Diagnostic {
        severity: severity_name(diagnostic.severity),
        code: diagnostic.code,
        message: &diagnostic.message,
        location: location(&diagnostic.location),
        operation: diagnostic.operation,
        affected: &diagnostic.affected,
        witness: diagnostic.witness.as_ref().map(|witness| witness.text.as_str()),
        witness_path: diagnostic.witness_path.as_ref().map(|path| path.to_string_lossy()),
        chain: diagnostic.chain.iter().map(label).collect(),
        labels: diagnostic.labels.iter().map(label).collect(),
        notes: &diagnostic.notes,
        help: diagnostic.help.as_deref(),
    }
}

fn qualified_names<S: Serializer>(names: &[QName], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(names.iter().map(|name| format!("{}.{}", name.module, name.name)))
}

fn label(label: &crate::Label) -> Label<'_> {
    Label { message: &label.message, location: location(&label.location) }
}

fn location(location: &crate::Location) -> Location<'_> {
    Location {
        path: location.path.to_string_lossy(),
        line: location.start.line,
        column: location.start.column,
        end_line: location.end.line,
        end_column: location.end.column,
    }
}
