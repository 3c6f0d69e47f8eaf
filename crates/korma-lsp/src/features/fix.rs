//! The quick fix that adds the rules or alternatives that a match lacks.
//!
//! It is offered inside the match, and at a warning whose chain of calls ends there. The new cases
//! call `error`, which has every type, and overlap with no old one.

mod matches;
mod missing;
mod spell;

use korma_base::Span;
use korma_db::{Finding, Module, Place};
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, TextEdit, WorkspaceEdit};

use self::matches::Match;
use self::spell::Speller;
use super::diagnostics;
use crate::lines::{line_after, line_before};
use crate::workspace::Workspace;

pub(crate) fn fixes(
    workspace: &Workspace,
    findings: &[Finding],
    at: &CodeActionParams,
) -> Vec<CodeAction> {
    let is_wanted =
        at.context.only.as_ref().is_none_or(|it| it.contains(&CodeActionKind::QUICKFIX));
    let Some(module) = workspace.module(&at.text_document.uri).filter(|_| is_wanted) else {
        return Vec::new();
    };
    let (db, file) = (&workspace.db, module.file(&workspace.db));
    let (lines, mut locator) = (workspace.lines(file), workspace.locator());
    let selected = lines.span(at.range);
    let mut actions: Vec<CodeAction> = Vec::new();
    let mut offer = |action: Option<CodeAction>| {
        let is_new = |new: &CodeAction| actions.iter().all(|old| old.edit != new.edit);
        actions.extend(action.filter(is_new));
    };
    for finding in
        findings.iter().filter(|it| it.place.file == file && touch(it.place.span, selected))
    {
        let Some(end) = finding.chain.last().map(|last| last.place) else { continue };
        let home = module.all_imports(db).chain([module]).find(|it| it.file(db) == end.file);
        let action = home
            .and_then(|home| complete(workspace, findings, home, end.span, |it| it == end.span));
        offer(action.map(|action| {
            let mended =
                diagnostics::convert(finding, lines.range(finding.place.span), &mut locator);
            CodeAction { diagnostics: Some(vec![mended]), is_preferred: Some(true), ..action }
        }));
    }
    offer(complete(workspace, findings, module, selected, |_| true));
    actions
}

/// Completes the innermost match at `span` that lacks a case, of those whose spans are accepted.
fn complete(
    workspace: &Workspace,
    findings: &[Finding],
    module: Module,
    span: Span,
    accepts: impl Fn(Span) -> bool,
) -> Option<CodeAction> {
    let (db, file) = (&workspace.db, module.file(&workspace.db));
    if !workspace.is_open(file) || workspace.is_library(file) {
        return None;
    }
    let speller = Speller::new(db, module)?;
    let mut around = matches::touching(&module.resolved(db)?.module, span);
    // Patterns with an error need not be of one type.
    let is_sound = |span| {
        !findings
            .iter()
            .any(|it| it.is_error() && it.place.file == file && touch(it.place.span, span))
    };
    let patterns_are_sound =
        |it: &Match| it.arms.iter().flat_map(|arm| arm.patterns).all(|it| is_sound(it.span));
    around.retain(|it| accepts(it.span) && patterns_are_sound(it));
    around.sort_by_key(|it| it.span.end - it.span.start);
    let (found, cases) = around.iter().find_map(|it| Some((it, speller.missing_cases(it)?)))?;
    let options = file.syntax_options(db);
    let (offset, text) = insertion(file.text(db).as_str(), &options, found, &cases)?;
    let place = Place { file, span: Span { start: offset, end: offset } };
    let location = workspace.locator().locate(place)?;
    let edit = TextEdit::new(location.range, text);
    Some(CodeAction {
        title: title(found, cases.len()),
        kind: Some(CodeActionKind::QUICKFIX),
        edit: Some(WorkspaceEdit::new([(location.uri, vec![edit])].into())),
        ..CodeAction::default()
    })
}

fn title(found: &Match, count: usize) -> String {
    let plural = if count == 1 { "" } else { "s" };
    match found.function {
        Some(name) => format!("Add the missing rule{plural} of `{}`", name.in_prefix_form()),
        None => format!("Add the missing alternative{plural}"),
    }
}

/// Where to insert what. The parser decides whether the block needs semicolons, and refuses an
/// edit that would upset the layout of what follows on the line.
fn insertion(
    text: &str,
    options: &korma_syntax::Options,
    found: &Match,
    cases: &[String],
) -> Option<(u32, String)> {
    let (first, last) = (found.arms.first()?.span, found.arms.last()?.span);
    let rest = line_after(text, last.end);
    let ends_line = rest.trim().is_empty() || rest.trim_start().starts_with("--");
    let offset = last.end + if ends_line { rest.len() as u32 } else { 0 };
    let (before, after) = text.split_at_checked(offset as usize)?;
    let line_break = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let indentation = indentation(line_before(text, first.start), options.literate);
    let errors = |text: &str| korma_syntax::parse(text, options).1.len();
    let known_errors = errors(text);
    let written = |separator: &str| -> String {
        cases.iter().map(|case| format!("{line_break}{indentation}{separator}{case}")).collect()
    };
    let mut candidates = ["", "; "].into_iter().map(written);
    let new = candidates.find(|new| errors(&format!("{before}{new}{after}")) <= known_errors)?;
    Some((offset, new))
}

/// Blanks that are as wide as `start`, whatever the width of a tab.
fn indentation(start: &str, is_literate: bool) -> String {
    let blank = |(at, character)| match character {
        '\t' => '\t',
        '>' if is_literate && at == 0 => '>',
        _ => ' ',
    };
    start.char_indices().map(blank).collect()
}

fn touch(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}
