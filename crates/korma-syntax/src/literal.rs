//! The values of literals, and what can be wrong with quoted ones.

use std::ops::Range;

use korma_base::{BigInt, Diagnostic, Literal, Span};

use crate::ast::ExprKind;
use crate::codes;

/// The value of a token that the lexer has found to be an integer.
pub(crate) fn integer(source: &str) -> BigInt {
    let (radix, digits) = match source.as_bytes().get(1) {
        Some(b'b' | b'B') => (2, &source[2..]),
        Some(b'o' | b'O') => (8, &source[2..]),
        Some(b'x' | b'X') => (16, &source[2..]),
        _ => (10, source),
    };
    match u64::from_str_radix(digits, radix) {
        Ok(small) => small.into(),
        Err(_) => BigInt::parse_bytes(digits.as_bytes(), radix).unwrap_or_default(),
    }
}

/// The value of a token that the lexer has found to be a float, a character or a string.
pub(crate) fn value(source: &str) -> ExprKind {
    if !source.starts_with(['\'', '"']) {
        return ExprKind::Literal(Literal::float(source.parse().unwrap_or_default()));
    }
    let mut string = String::with_capacity(source.len());
    Reader::read(source, |c| string.push(c));
    match string.chars().next() {
        Some(c) if source.starts_with('\'') => ExprKind::Literal(Literal::Char(c)),
        _ => ExprKind::String(string.into()),
    }
}

/// The length of the quoted literal that `text` starts with, and whether it is well-formed.
pub(crate) fn measure(text: &str) -> (usize, bool) {
    let reader = Reader::read(text, |_| {});
    (reader.offset, reader.fault.is_none())
}

/// The mistake in the quoted literal at `start`, if there is one.
pub(crate) fn find_error(text: &str, start: usize) -> Option<Diagnostic> {
    let source = text.get(start..).filter(|source| source.starts_with(['\'', '"']))?;
    let (fault, place) = Reader::read(source, |_| {}).fault?;
    let span = Span::new(start + place.start, start + place.end);
    let invalid = |message: &str| Diagnostic::error(codes::INVALID_LITERAL, span, message);
    Some(match fault {
        Fault::UnclosedString => Diagnostic::error(
            codes::UNCLOSED,
            span,
            "this string is not closed on its line",
        )
        .with_help(
            "add a `\"`; to go on in the next line, end this one and start that one with `\\`",
        ),
        Fault::NotOneCharacter => invalid("expected exactly one character between single quotes")
            .with_help("a string has double quotes"),
        Fault::UnknownEscape => {
            invalid("unknown escape sequence").with_help("write `\\\\` for a backslash")
        }
        Fault::OutOfRange => invalid("this escape is beyond the last character, `\\1114111`"),
        Fault::Surrogate => invalid("this escape is a UTF-16 surrogate, which is not a character"),
        Fault::UnclosedGap => invalid("expected a `\\` to end the gap in this string")
            .with_note("`\\` before white space starts a gap, which the next `\\` ends"),
    })
}

#[derive(Clone, Copy)]
enum Fault {
    UnclosedString,
    NotOneCharacter,
    UnknownEscape,
    OutOfRange,
    Surrogate,
    UnclosedGap,
}

/// Reads to the end of a literal even after a fault, so that its rest is not taken for code.
struct Reader<'a> {
    text: &'a str,
    offset: usize,
    fault: Option<(Fault, Range<usize>)>,
}

/// By their codes. `SOH` comes before its prefix `SO`.
const CONTROL_NAMES: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI \
    DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP";

impl<'a> Reader<'a> {
    fn read(text: &'a str, emit: impl FnMut(char)) -> Reader<'a> {
        let mut reader = Reader { text, offset: 1, fault: None };
        if text.starts_with('"') {
            reader.string(emit)
        } else {
            reader.character(emit)
        }
        reader
    }

    fn string(&mut self, mut emit: impl FnMut(char)) {
        loop {
            match self.take(|c| c != '\n') {
                None => return self.fail(Fault::UnclosedString, 0..1),
                Some('"') => return,
                Some('\\') if self.take(|c| c == '&').is_some() => {}
                Some('\\') if self.rest().starts_with(char::is_whitespace) => self.gap(),
                Some('\\') => emit(self.escape()),
                Some(c) => emit(c),
            }
        }
    }

    fn character(&mut self, mut emit: impl FnMut(char)) {
        match self.take(|c| c != '\n') {
            Some('\\') => emit(self.escape()),
            Some(c) => emit(c),
            None => {}
        }
        if self.take(|c| c == '\'').is_none() {
            self.fail(Fault::NotOneCharacter, 0..1);
        }
    }

    fn gap(&mut self) {
        while self.take(char::is_whitespace).is_some() {}
        if self.take(|c| c == '\\').is_none() {
            let width = self.rest().chars().next().map_or(0, char::len_utf8);
            self.fail(Fault::UnclosedGap, self.offset..self.offset + width);
        }
    }

    /// Reads what follows a backslash.
    fn escape(&mut self) -> char {
        let start = self.offset - 1;
        let fault = match self.escaped_code() {
            Some(code) => match char::from_u32(code) {
                Some(c) => return c,
                None if code > char::MAX as u32 => Fault::OutOfRange,
                None => Fault::Surrogate,
            },
            None => Fault::UnknownEscape,
        };
        self.fail(fault, start..self.offset);
        char::REPLACEMENT_CHARACTER
    }

    fn escaped_code(&mut self) -> Option<u32> {
        if self.rest().starts_with(|c: char| c.is_ascii_digit()) {
            return self.number(10);
        }
        if self.rest().starts_with(|c: char| c.is_ascii_uppercase()) {
            let mut names = CONTROL_NAMES.split(' ').zip(0..).chain([("DEL", 127)]);
            let (name, code) = names.find(|(name, _)| self.rest().starts_with(name))?;
            self.offset += name.len();
            return Some(code);
        }
        match self.take(|c| c != '\n')? {
            'o' => self.number(8),
            'x' => self.number(16),
            '^' => self.take(|c| ('@'..='_').contains(&c)).map(|c| c as u32 % 32),
            c @ ('\\' | '"' | '\'') => Some(c as u32),
            c => "abtnvfr".find(c).map(|index| 7 + index as u32),
        }
    }

    fn number(&mut self, radix: u32) -> Option<u32> {
        let mut number = None;
        while let Some(digit) = self.take(|c| c.is_digit(radix)).and_then(|c| c.to_digit(radix)) {
            number = Some(number.unwrap_or(0_u32).saturating_mul(radix).saturating_add(digit));
        }
        number
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let c = self.rest().chars().next().filter(|&c| wanted(c))?;
        self.offset += c.len_utf8();
        Some(c)
    }

    fn fail(&mut self, fault: Fault, place: Range<usize>) {
        self.fault.get_or_insert((fault, place));
    }
}
