//! Byte offsets and the protocol's positions, whose columns count UTF-16 units and whose lines
//! end at `\n`, `\r\n` or a lone `\r`.

use korma_base::Span;
use lsp_types::{Position, Range};

pub(crate) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
    /// The end of each character that is not ASCII, and by how many the bytes up to there
    /// outnumber the units. A column in a long line is then found without counting.
    surplus: Vec<(usize, usize)>,
    /// The client's text starts with a byte-order mark, which `text` lacks.
    has_mark: bool,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str) -> Lines<'a> {
        let breaks = text.match_indices(['\n', '\r']).map(|(at, _)| at);
        let later = breaks.filter(|&at| !text[at..].starts_with("\r\n")).map(|at| at + 1);
        let starts = [0].into_iter().chain(later).collect();
        let searched = if text.is_ascii() { "" } else { text };
        let wide = searched.char_indices().filter(|(_, character)| !character.is_ascii());
        let surplus = wide.scan(0, |total, (at, character)| {
            *total += character.len_utf8() - character.len_utf16();
            Some((at + character.len_utf8(), *total))
        });
        Lines { text, starts, surplus: surplus.collect(), has_mark: false }
    }

    pub(crate) fn after_mark(self, has_mark: bool) -> Lines<'a> {
        Lines { has_mark, ..self }
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.starts.partition_point(|&start| start <= offset).saturating_sub(1);
        let column = self.units_before(offset) - self.units_before(self.starts[line]);
        Position::new(line as u32, (column + self.hidden_columns(line)) as u32)
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }

    /// A column past the end of its line means that end, as the protocol says. `None` if there is
    /// no such line.
    pub(crate) fn offset(&self, position: Position) -> Option<u32> {
        let line = position.line as usize;
        let start = *self.starts.get(line)?;
        let end = self.starts.get(line + 1).copied().unwrap_or(self.text.len());
        let content = self.text[start..end].trim_end_matches(['\n', '\r']);
        let mut column = self.hidden_columns(line);
        let found = content.char_indices().find(|(_, character)| {
            column += character.len_utf16();
            column > position.character as usize
        });
        Some((start + found.map_or(content.len(), |(at, _)| at)) as u32)
    }

    /// The part of `range` that lies within the text.
    pub(crate) fn span(&self, range: Range) -> Span {
        let offset = |position| self.offset(position).unwrap_or(self.text.len() as u32);
        let (start, end) = (offset(range.start), offset(range.end));
        Span { start: start.min(end), end: start.max(end) }
    }

    fn units_before(&self, offset: usize) -> usize {
        let wide = &self.surplus[..self.surplus.partition_point(|&(end, _)| end <= offset)];
        offset - wide.last().map_or(0, |&(_, surplus)| surplus)
    }

    fn hidden_columns(&self, line: usize) -> usize {
        usize::from(self.has_mark && line == 0)
    }
}

/// What stands before `offset` on its line.
pub(crate) fn line_before(text: &str, offset: u32) -> &str {
    let before = text.get(..offset as usize).unwrap_or_default();
    before.rsplit('\n').next().unwrap_or_default()
}

/// What stands from `offset` to the end of its line.
pub(crate) fn line_after(text: &str, offset: u32) -> &str {
    text.get(offset as usize..).and_then(|rest| rest.lines().next()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offsets_and_positions_correspond() {
        let lines = Lines::new("a😀é\r\nb\rc\n");
        for (offset, line, column) in [(1, 0, 1), (5, 0, 3), (7, 0, 4), (9, 1, 0), (11, 2, 0)] {
            assert_eq!(lines.position(offset), Position::new(line, column));
            assert_eq!(lines.offset(Position::new(line, column)), Some(offset));
        }
    }

    #[test]
    fn positions_outside_the_text_are_clamped() {
        let lines = Lines::new("a😀\r\nb");
        assert_eq!(lines.offset(Position::new(0, 2)), Some(1));
        assert_eq!(lines.offset(Position::new(0, u32::MAX)), Some(5));
        assert_eq!(lines.offset(Position::new(2, 0)), None);
        let backwards = Range::new(Position::new(9, 9), Position::new(1, 0));
        assert_eq!(lines.span(backwards), Span::new(7, 8));
    }
}
