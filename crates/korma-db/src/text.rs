use std::sync::{Arc, OnceLock};

use korma_base::Span;

/// The decoded text of a file, which spans index. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Text(Arc<Inner>);

/// Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

#[derive(Debug, Default)]
struct Inner {
    text: String,
    lines: OnceLock<Lines>,
}

#[derive(Debug)]
struct Lines {
    starts: Vec<u32>,
    is_ascii: bool,
}

impl Text {
    pub fn new(text: String) -> Text {
        Text(Arc::new(Inner { text, lines: OnceLock::new() }))
    }

    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// The part of `span` that lies within the text.
    pub fn slice(&self, span: Span) -> &str {
        let start = self.clamp(span.start);
        &self.as_str()[start..self.clamp(span.end).max(start)]
    }

    pub fn line_of(&self, offset: u32) -> usize {
        self.lines().starts.partition_point(|&start| start <= offset)
    }

    pub fn position(&self, offset: u32) -> Position {
        let line = self.line_of(offset);
        let before = self.slice(Span { start: self.line_span(line).start, end: offset });
        let width = if self.lines().is_ascii { before.len() } else { before.chars().count() };
        Position { line, column: width + 1 }
    }

    /// A line without its line break. One that does not exist is empty, at the end of the text.
    pub fn line_span(&self, line: usize) -> Span {
        let (starts, length) = (&self.lines().starts, self.as_str().len() as u32);
        let start = starts.get(line.wrapping_sub(1)).copied().unwrap_or(length);
        let end = starts.get(line).map_or(length, |next| next.saturating_sub(1)).max(start);
        let has_return = self.slice(Span { start, end }).ends_with('\r');
        Span { start, end: end - u32::from(has_return) }
    }

    fn clamp(&self, offset: u32) -> usize {
        self.as_str().floor_char_boundary(offset as usize)
    }

    fn lines(&self) -> &Lines {
        self.0.lines.get_or_init(|| {
            let later = self.as_str().match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            Lines {
                starts: [0].into_iter().chain(later).collect(),
                is_ascii: self.as_str().is_ascii(),
            }
        })
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Text) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.as_str() == other.as_str()
    }
}

impl Eq for Text {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters() {
        let text = Text::new("ab\r\néé x\n".to_owned());
        assert_eq!(text.position(9), Position { line: 2, column: 4 });
        assert_eq!(text.slice(text.line_span(1)), "ab");
    }

    #[test]
    fn offsets_within_a_character_or_past_the_end_are_clamped() {
        let text = Text::new("é".to_owned());
        assert_eq!(text.position(1), Position { line: 1, column: 1 });
        assert_eq!(text.position(99), Position { line: 1, column: 2 });
        assert_eq!(text.slice(text.line_span(7)), "");
    }
}
