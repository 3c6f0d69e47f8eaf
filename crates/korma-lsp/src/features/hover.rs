//! What is known of a name: its type, its comment, its value, its verdict and a call that fails.

use korma_base::{Span, Symbol};
use korma_db::{Database, Module, Operation, Value, Verdict};
use korma_resolve::{OutlineItem, OutlineKind, Target, outline};
use korma_syntax::ast::DeclKind;
use korma_types::ValueKind;
use lsp_types::{Hover, HoverContents, TextDocumentPositionParams};

use super::doc_comment::doc_comment;
use super::navigate::Name;
use crate::markup::Markup;
use crate::workspace::Workspace;

/// Of a type's declaration.
const MOST_LINES: usize = 12;

pub(crate) fn hover(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
    markdown: bool,
) -> Option<Hover> {
    let (db, name) = (&workspace.db, Name::at(workspace, at)?);
    let mut markup = Markup::new(markdown);
    markup.code(&heading(db, &name)?);
    let mut starts = comment_places(db, &name).into_iter();
    if let Some(doc) = starts.find_map(|start| doc_comment(db, name.home.file(db), start)) {
        markup.prose(&doc);
    }
    if let Some((operation, written)) = operation(db, &name) {
        describe(&operation, written, &mut markup);
    }
    let range = workspace.lines(name.module.file(db)).range(name.span);
    Some(Hover { contents: HoverContents::Markup(markup.finish()), range: Some(range) })
}

/// A definition with an error has no type, and is shown by its name alone.
fn heading(db: &Database, name: &Name) -> Option<String> {
    let typed = name.home.typed(db)?;
    let (written, ty) = match name.target {
        None => return Some(format!("module {}", name.home.name(db))),
        Some(Target::Type(_)) => return Some(type_declaration(db, name.home, &item(db, name)?)),
        Some(Target::Value(value)) => (value.name, typed.interface.describe_value(value.name)),
        Some(Target::Local(id)) => {
            let local = name.home.resolved(db)?.module.locals.get(id.0 as usize)?;
            (local.name, typed.module.describe_local(id))
        }
    };
    let written = written.in_prefix_form();
    Some(ty.map_or_else(|| written.clone(), |ty| format!("{written} :: {ty}")))
}

/// As it is written; of a class only the first line.
fn type_declaration(db: &Database, home: Module, item: &OutlineItem) -> String {
    let source = home.file(db).text(db).slice(item.span);
    let mut lines = source.lines().map(|line| line.strip_prefix("> ").unwrap_or(line));
    if item.kind == OutlineKind::Class {
        return lines.next().unwrap_or_default().trim_end_matches("where").trim_end().to_owned();
    }
    let mut shown: Vec<&str> = lines.by_ref().take(MOST_LINES).collect();
    shown.extend(lines.next().map(|_| "  …"));
    shown.join("\n")
}

fn item(db: &Database, name: &Name) -> Option<OutlineItem> {
    let declared = name.declaration(db)?;
    outline(&name.home.resolved(db)?.module).into_iter().find(|item| item.name_span == declared)
}

/// Where the declarations of the name start: its signature, then its definition.
fn comment_places(db: &Database, name: &Name) -> Vec<u32> {
    let signature = match name.target {
        Some(Target::Value(value)) => signature_of(db, name.home, value.name),
        Some(local @ Target::Local(_)) => name.home.resolved(db).and_then(|resolved| {
            resolved.mentions.iter().filter(|it| it.target == local).map(|it| it.span).min()
        }),
        Some(Target::Type(_)) | None => None,
    };
    let definition = item(db, name).map(|item| item.span).or_else(|| name.declaration(db));
    signature.into_iter().chain(definition).map(|span| span.start).collect()
}

fn signature_of(db: &Database, module: Module, function: Symbol) -> Option<Span> {
    let mut decls = module.syntax(db)?.decls.iter();
    let signature = decls.find(|decl| {
        matches!(&decl.kind, DeclKind::Signature(names, _) if names.iter().any(|it| it.name == function))
    });
    signature.map(|decl| decl.span)
}

/// With the name under which it can be called, unless it is local.
fn operation(db: &Database, name: &Name) -> Option<(Operation, Option<Symbol>)> {
    let value = match name.target? {
        Target::Type(_) => return None,
        Target::Local(_) => return Some((defined_at(db, name.home, name.declaration(db)?)?, None)),
        Target::Value(value) => value.name,
    };
    let operation = match name.home.typed(db)?.interface.values.get(&value)?.kind {
        // Only an implementation of a method has a verdict.
        ValueKind::Method(_) => {
            defined_at(db, name.module, name.span).filter(Operation::is_written)
        }
        ValueKind::Function | ValueKind::Field(_) => name.home.operation(db, value),
    };
    Some((operation?, Some(value)))
}

/// The function whose first rule has its name at `span`.
fn defined_at(db: &Database, module: Module, span: Span) -> Option<Operation> {
    let functions = module.source_map(db).functions.iter();
    let here = functions.filter(|(_, source)| source.span == span && source.name.is_some());
    module.operation(db, here.map(|(&function, _)| function).min()?)
}

fn describe(operation: &Operation, name: Option<Symbol>, markup: &mut Markup) {
    let guard = |condition: &String| match name {
        Some(name) => {
            let call = [&[name.in_prefix_form()], &operation.parameters[..]].concat();
            format!("{} | {condition}", call.join(" "))
        }
        None => condition.clone(),
    };
    if let Some(value) = operation.value {
        let meaning = match value {
            Value::Always => "every call has a value.",
            Value::Search => {
                "a call can be without a value only because a search fails, or by intent."
            }
            Value::Conditional => "every call has a value that meets the condition",
            Value::Unproved => "a call may be without a value.",
        };
        markup.answer("Value", value.as_str(), meaning);
        operation.value_condition.iter().for_each(|condition| markup.code(&guard(condition)));
    }
    let own_condition =
        operation.condition.as_ref().filter(|_| operation.condition != operation.value_condition);
    let meaning = match operation.verdict {
        Verdict::Total => "no branch of any call fails.",
        Verdict::Conditional if own_condition.is_none() => "no branch of such a call fails.",
        Verdict::Conditional => "no branch fails of a call that meets the condition",
        Verdict::Failing => "no condition was found under which no branch fails.",
    };
    markup.answer("Verdict", operation.verdict.as_str(), meaning);
    own_condition.into_iter().for_each(|condition| markup.code(&guard(condition)));
    if let Some(witness) = operation.witness.as_ref().filter(|_| name.is_some()) {
        markup.prose("A branch of this call fails:");
        markup.code(witness);
    }
}
