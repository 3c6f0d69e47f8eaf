//! The comment that belongs to a declaration: the lines directly above it, or else a `-- ^`
//! comment behind it.

use korma_db::{Database, File};
use korma_syntax::Comment;

use crate::lines::{line_after, line_before};

/// For the declaration that starts at `start`, without the comment's markers.
pub(super) fn doc_comment(db: &Database, file: File, start: u32) -> Option<String> {
    let text = file.text(db).as_str();
    // A name in the middle of a line, such as a parameter, does not own that line's comments.
    let is_first = |word: &str| matches!(word, "" | "where" | "let" | "module");
    let mut words =
        line_before(text, start).split(|c: char| c.is_whitespace() || ">=|,{(".contains(c));
    if !words.all(is_first) {
        return None;
    }
    let comments = korma_syntax::comments(text, &file.syntax_options(db));
    let (before, after) = comments.split_at(comments.partition_point(|it| it.span.start < start));
    let line_end = start + line_after(text, start).len() as u32;
    let behind = after.first().filter(|it| it.span.start < line_end && points_back(it));
    let chosen = match (above(text, before, start), behind) {
        ([], Some(behind)) => std::slice::from_ref(behind),
        (above, _) => above,
    };
    let lines: Vec<&str> = chosen.iter().flat_map(content).collect();
    Some(lines.join("\n")).filter(|doc| !doc.trim().is_empty())
}

/// The last comments, as far as each stands alone on the line above the next.
fn above<'a>(text: &str, comments: &'a [Comment<'a>], mut next: u32) -> &'a [Comment<'a>] {
    let adjoins = |comment: &&Comment| {
        let gap = text.get(comment.span.end as usize..next as usize).unwrap_or_default();
        next = comment.span.start;
        let is_alone = matches!(line_before(text, next).trim(), "" | ">");
        let is_above = gap
            .split_once('\n')
            .is_some_and(|(rest, below)| rest.trim().is_empty() && !below.contains('\n'));
        is_alone && is_above && !points_back(comment)
    };
    &comments[comments.len() - comments.iter().rev().take_while(adjoins).count()..]
}

fn points_back(comment: &Comment) -> bool {
    comment.text.trim_start_matches(['{', '-', ' ']).starts_with('^')
}

/// Nothing for a ruler, a pragma, or a comment that speaks to korma.
fn content<'a>(comment: &Comment<'a>) -> Vec<&'a str> {
    let unmarked = |text: &'a str| {
        let marked = text.trim_start().strip_prefix(['|', '^']).unwrap_or(text);
        marked.strip_prefix(' ').unwrap_or(marked).trim_end()
    };
    if let Some(block) = comment.text.strip_prefix("{-") {
        let lines = unmarked(block.trim_end_matches("-}").trim_matches('-')).lines();
        return lines.map(str::trim).filter(|_| !block.starts_with('#')).collect();
    }
    let line = unmarked(comment.text.trim_start_matches('-'));
    let is_noise = comment.text.trim_end().ends_with("----") || line.starts_with("korma:");
    if is_noise { Vec::new() } else { vec![line] }
}
