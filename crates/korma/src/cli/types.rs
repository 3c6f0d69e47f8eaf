//! `korma types`

use std::fmt::Write;

use anyhow::Result;
use korma_base::Symbol;
use korma_db::{Database, Module, Request};
use korma_flatcurry::Origin;
use korma_infer::paper::Listing;

use super::arguments::{Format, Types};
use super::output::{self, Stream};
use super::{Status, check, render};
use crate::{Method, ModuleReport, Operation, Session, Severity, Value, Verdict};

pub(super) fn run(session: &Session, types: &Types) -> Result<Status> {
    let db = &session.db;
    let selection = db.select(&types.inputs.paths)?;
    let mut report =
        check::verify(session, &selection, Request { is_full: true, ..Request::default() }).0;
    report.diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
    if types.common.format == Format::Json {
        render::report(&report, &types.common, Stream::Output)?;
        return Ok(Status::of(&report.diagnostics));
    }
    for (target, verdicts) in selection.targets.iter().zip(&report.modules) {
        output::print(&listing(db, target.module, verdicts, types))?;
    }
    render::report(&report, &types.common, Stream::Error)?;
    Ok(Status::of(&report.diagnostics))
}

fn listing(db: &Database, module: Module, verdicts: &ModuleReport, types: &Types) -> String {
    let (facts, is_paper) = (module.paper_facts(db), db.options().method == Method::Paper);
    let mut text = String::new();
    // The paper's listing would call a module with errors verified.
    if (is_paper || types.in_out) && module.is_complete(db) {
        text += &facts.listing(Listing { in_out: types.in_out, all: types.all });
    }
    if !is_paper {
        text += &conditions(db, module, verdicts, types.all);
    }
    if types.stats {
        _ = writeln!(text, "{}\n", facts.statistics().to_string().trim_end());
    }
    text
}

fn conditions(db: &Database, module: Module, verdicts: &ModuleReport, lists_all: bool) -> String {
    let is_listed = |operation: &&Operation| match operation.origin {
        Origin::TopLevel | Origin::Method | Origin::External => lists_all || operation.is_exported,
        Origin::Local | Origin::Generated => false,
    };
    let mut listed: Vec<&Operation> = verdicts.operations.iter().filter(is_listed).collect();
    listed.sort_by_key(|operation| operation.line);
    let total = listed.iter().filter(|it| it.verdict == Verdict::Total).count();
    let always = listed.iter().filter(|it| it.value == Some(Value::Always)).count();
    let (name, all) = (&verdicts.name, listed.len());
    let mut text = format!("module {name}: {total} of {all} total, {always} always with a value\n");
    listed.retain(|it| it.verdict != Verdict::Total || it.value != Some(Value::Always));
    for operation in listed {
        let source = module.source_map(db).functions.get(&Symbol::new(operation.name));
        let name = source.and_then(|source| source.name).unwrap_or(Symbol::new(operation.name));
        _ = write!(text, "  {}", name.in_prefix_form());
        operation.parameters.iter().for_each(|parameter| _ = write!(text, " {parameter}"));
        if let Some(container) = source.and_then(|source| source.container) {
            _ = write!(text, " ({container})");
        }
        _ = match (&operation.condition, &operation.witness) {
            _ if operation.verdict == Verdict::Total => writeln!(text, ": total"),
            (Some(condition), _) => writeln!(text, ": {condition}"),
            (None, Some(witness)) => writeln!(text, ": no condition found; fails for {witness}"),
            (None, None) => writeln!(text, ": no condition found"),
        };
        _ = match (operation.value, &operation.value_condition) {
            (Some(value), Some(condition)) if operation.condition.as_ref() != Some(condition) => {
                writeln!(text, "    value: {value}, if {condition}")
            }
            (Some(value), _) => writeln!(text, "    value: {value}"),
            (None, _) => Ok(()),
        };
    }
    text + "\n"
}
