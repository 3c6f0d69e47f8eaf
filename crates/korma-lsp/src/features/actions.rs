//! Code actions. Each inserts text, and none removes any.

mod allow;
mod cases;
mod declare;
mod import;

use korma_base::Span;
use korma_db::{File, Finding, Place};
use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, TextEdit, WorkspaceEdit};

use super::diagnostics;
use crate::lines::line_before;
use crate::view::View;
use crate::workspace::Workspace;

struct Insertion {
    title: String,
    file: File,
    offset: u32,
    text: String,
}

/// The mends of the findings at the selection come first.
pub(crate) fn actions(
    workspace: &Workspace,
    findings: &[Finding],
    at: &CodeActionParams,
) -> Option<Vec<CodeAction>> {
    let (db, module) = (&workspace.db, workspace.module(&at.text_document.uri)?);
    let (view, file) = (View::of(db, module)?, module.file(db));
    let (lines, mut locator) = (workspace.lines(file), workspace.locator());
    let selected = lines.span(at.range);
    let here =
        || findings.iter().filter(|it| it.place.file == file && touch(it.place.span, selected));
    let (fix, rewrite) = (CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE);
    let mut offers: Vec<(Insertion, &CodeActionKind, Option<&Finding>)> = Vec::new();
    if is_wanted(&fix, at) && !workspace.is_library(file) {
        for finding in here() {
            let mends = cases::at_end_of(workspace, findings, module, finding).into_iter();
            let mends = mends.chain(import::imports(view, finding));
            offers.extend(mends.map(|it| (it, &fix, Some(finding))));
        }
        let missing = cases::complete(workspace, findings, module, selected, |_| true);
        offers.extend(missing.map(|it| (it, &fix, None)));
        offers.extend(here().filter_map(|it| Some((allow::allow(db, it)?, &fix, Some(it)))));
    }
    if is_wanted(&rewrite, at) && !workspace.is_library(file) {
        offers.extend(
            declare::declarations(view, selected).into_iter().map(|it| (it, &rewrite, None)),
        );
    }
    let mut actions: Vec<CodeAction> = Vec::new();
    for (Insertion { title, file, offset, text }, kind, finding) in offers {
        let place = Place { file, span: Span { start: offset, end: offset } };
        let Some(location) = locator.locate(place) else { continue };
        let edits = vec![TextEdit::new(location.range, text)];
        let edit = Some(WorkspaceEdit::new([(location.uri, edits)].into()));
        if actions.iter().all(|old| old.edit != edit) {
            let mended = |it: &Finding| {
                vec![diagnostics::convert(workspace, it, lines.range(it.place.span), &mut locator)]
            };
            let is_best =
                actions.is_empty() && finding.is_some() && !title.starts_with(allow::VERB);
            actions.push(CodeAction {
                title,
                kind: Some(kind.clone()),
                edit,
                diagnostics: finding.map(mended),
                is_preferred: is_best.then_some(true),
                ..CodeAction::default()
            });
        }
    }
    Some(actions)
}

/// Asking for `refactor` asks for `refactor.rewrite` too.
fn is_wanted(kind: &CodeActionKind, at: &CodeActionParams) -> bool {
    let only = at.context.only.as_ref();
    only.is_none_or(|only| only.iter().any(|it| kind.as_str().starts_with(it.as_str())))
}

/// A line break as `text` has them, and then blanks up to the column of `offset`.
fn new_line_at(text: &str, offset: u32, is_literate: bool) -> String {
    let blank = |(at, character)| match character {
        '\t' => '\t',
        '>' if is_literate && at == 0 => '>',
        _ => ' ',
    };
    let blanks: String = line_before(text, offset).char_indices().map(blank).collect();
    format!("{}{blanks}", line_break(text))
}

fn line_break(text: &str) -> &'static str {
    if text.contains("\r\n") { "\r\n" } else { "\n" }
}

fn touch(a: Span, b: Span) -> bool {
    a.start <= b.end && b.start <= a.end
}
