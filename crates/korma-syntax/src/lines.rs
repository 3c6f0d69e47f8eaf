//! Lines of a text, for the passes that blank some of them out.

use korma_base::Span;

#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    /// With its line break.
    pub text: &'a str,
    start: usize,
}

pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    text.split_inclusive('\n').scan(0, |offset, text| {
        let start = std::mem::replace(offset, *offset + text.len());
        Some(Line { text, start })
    })
}

/// The number of the line that `span` starts on, from 1.
pub(crate) fn line_number(text: &str, span: Span) -> usize {
    1 + text.bytes().take(span.start as usize).filter(|&byte| byte == b'\n').count()
}

impl Line<'_> {
    /// Without the white space at its end.
    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.trim_end().len())
    }

    /// Appends white space of the same length in bytes, so that later offsets stay as they are.
    pub fn blank_into(self, output: &mut String) {
        output.extend(self.text.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
    }
}
