//! The quick fix that adds the rules or alternatives that a match lacks.
//!
//! It is offered inside the match, and at a warning whose chain of calls ends there. The new cases
//! call `error`, which has every type, and overlap with no old one.

mod matches;
mod spell;

use korma_base::Span;
use korma_db::{Finding, Module};

use self::matches::Match;
use self::spell::Speller;
use super::{Insertion, new_line_at, touch};
use crate::lines::line_after;
use crate::view::View;
use crate::workspace::Workspace;

/// Completes the match in which the chain of a warning ends.
pub(super) fn at_end_of(
    workspace: &Workspace,
    findings: &[Finding],
    module: Module,
    finding: &Finding,
) -> Option<Insertion> {
    let (db, end) = (&workspace.db, finding.chain.last()?.place);
    let home = module.all_imports(db).chain([module]).find(|it| it.file(db) == end.file)?;
    complete(workspace, findings, home, end.span, |it| it == end.span)
}

/// Completes the innermost match at `span` that lacks a case, of those whose spans are accepted.
pub(super) fn complete(
    workspace: &Workspace,
    findings: &[Finding],
    module: Module,
    span: Span,
    accepts: impl Fn(Span) -> bool,
) -> Option<Insertion> {
    let (db, file) = (&workspace.db, module.file(&workspace.db));
    if !workspace.is_open(file) || workspace.is_library(file) {
        return None;
    }
    let speller = Speller(View::of(db, module)?);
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
    Some(Insertion { title: title(found, cases.len()), file, offset, text })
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
    let new_line = new_line_at(text, first.start, options.literate);
    let errors = |text: &str| korma_syntax::parse(text, options).1.len();
    let known_errors = errors(text);
    let written = |separator: &str| -> String {
        cases.iter().map(|case| format!("{new_line}{separator}{case}")).collect()
    };
    let mut candidates = ["", "; "].into_iter().map(written);
    let new = candidates.find(|new| errors(&format!("{before}{new}{after}")) <= known_errors)?;
    Some((offset, new))
}
