//! Silences a warning with a comment.

use korma_db::{Database, Finding, codes};
use korma_syntax::LexemeKind;

use super::{Insertion, new_line_at};

pub(super) const VERB: &str = "Allow";

/// Behind the code of the warning's line, where the comment covers that line alone. If a comment or
/// a string is in the way, above the line.
pub(super) fn allow(db: &Database, finding: &Finding) -> Option<Insertion> {
    if finding.is_error() || [codes::UNUSED_ALLOW, codes::INVALID_ALLOW].contains(&finding.code) {
        return None;
    }
    let (file, code) = (finding.place.file, codes::family(finding.code));
    let (text, options) = (file.text(db), file.syntax_options(db));
    let line = text.line_span(text.line_of(finding.place.span.start));
    let mut lexemes = korma_syntax::lexemes(text.as_str(), &options);
    lexemes.retain(|it| it.span.start < line.end && line.start < it.span.end);
    let (first, last) = (lexemes.first()?, lexemes.last()?);
    let comment = format!("-- korma: allow({code})");
    let (offset, text) = if last.kind != LexemeKind::Comment && last.span.end <= line.end {
        (last.span.end, format!("  {comment}"))
    } else if line.start <= first.span.start {
        (
            first.span.start,
            comment + &new_line_at(text.as_str(), first.span.start, options.literate),
        )
    } else {
        return None;
    };
    Some(Insertion { title: format!("{VERB} `{code}` here"), file, offset, text })
}
