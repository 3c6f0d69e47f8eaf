//! Cuts the few lines that a diagnostic shows out of their files, and makes them printable.
//! ariadne then never sees a huge line, a control character or an offset that it would panic on.

use std::ops::Range;

use korma_base::Span;

use super::printable;
use crate::Location;

/// Neighbouring lines of one file.
pub(super) struct Excerpt {
    /// The place that the heading names.
    pub(super) heading: String,
    pub(super) first_line: usize,
    pub(super) text: String,
    /// The position of each place among all of them, and its characters in `text`.
    pub(super) marks: Vec<(usize, Range<usize>)>,
}

/// A longer line is cut around its mark. In bytes.
const LONGEST_LINE: u32 = 200;
const CONTEXT_BEFORE_MARK: u32 = 60;
/// Of a taller place, only the first line is marked.
const TALLEST_MARK: usize = 8;
const WIDEST_GAP: usize = 20;

/// Places share an excerpt while they go down one file in small steps.
pub(super) fn cut(places: &[&Location]) -> Vec<Excerpt> {
    let places: Vec<(usize, &Location)> = places.iter().copied().enumerate().collect();
    let are_neighbours = |(_, above): &(usize, &Location), (_, below): &(usize, &Location)| {
        above.path == below.path
            && (last_line(above)..=last_line(above) + WIDEST_GAP).contains(&last_line(below))
            && !is_on_long_line(above)
            && !is_on_long_line(below)
    };
    places.chunk_by(are_neighbours).filter_map(excerpt).collect()
}

fn excerpt(places: &[(usize, &Location)]) -> Option<Excerpt> {
    let (_, first) = places.first()?;
    let first_line = places.iter().map(|(_, place)| place.start.line).min()?;
    let last = places.iter().map(|(_, place)| last_line(place)).max()?;
    let file = &first.file_text;
    let mut text = String::new();
    // The part of each line that is shown, and the characters of `text` before it.
    let mut shown: Vec<(Span, usize)> = Vec::new();
    for line in first_line..=last {
        let whole = file.line_span(line);
        let part = window(whole, first.span.start);
        text.extend((part.start > whole.start).then_some('…'));
        shown.push((part, text.chars().count()));
        text.push_str(&printable(file.slice(part)));
        text.push_str(if part.end < whole.end { "…\n" } else { " \n" });
    }
    let character = |line: usize, offset: u32| {
        let (part, before) = shown[line - first_line];
        before + file.slice(Span { start: part.start, end: offset.min(part.end) }).chars().count()
    };
    let mark = |&(index, place): &(usize, &Location)| {
        let start = character(place.start.line, place.span.start);
        (index, start..character(last_line(place), place.span.end).max(start + 1))
    };
    let marks = places.iter().map(mark).collect();
    Some(Excerpt { heading: printable(&first.to_string()).into_owned(), first_line, text, marks })
}

fn window(line: Span, focus: u32) -> Span {
    let is_cut_in_front = line.end - line.start > LONGEST_LINE && focus <= line.end;
    let start = if is_cut_in_front { focus.saturating_sub(CONTEXT_BEFORE_MARK) } else { 0 };
    let start = start.max(line.start);
    Span { start, end: line.end.min(start + LONGEST_LINE) }
}

fn last_line(place: &Location) -> usize {
    let last = place.end.line - usize::from(place.end.column == 1);
    if (place.start.line..place.start.line + TALLEST_MARK).contains(&last) {
        last
    } else {
        place.start.line
    }
}

fn is_on_long_line(place: &Location) -> bool {
    let lines = (place.start.line..=last_line(place)).map(|line| place.file_text.line_span(line));
    lines.into_iter().any(|line| line.end - line.start > LONGEST_LINE)
}
