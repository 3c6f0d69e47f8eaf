//! Text to tokens. The patterns are in [`Kind`]; this adds what patterns cannot say: nested
//! comments, escapes, qualified names and columns.

use korma_base::{Diagnostic, Span};
use logos::Logos;

use crate::token::{Kind, Token, is_name_char, is_symbol_char, slice};
use crate::{codes, literal};

/// Converting digits takes quadratic time.
const MAX_DIGITS: usize = 100_000;

const TAB_WIDTH: u32 = 8;

/// Yields every token, comments included, but not the [`Kind::End`] that [`tokens`] adds.
pub(crate) struct Lexer<'a> {
    inner: logos::Lexer<'a, Kind>,
    at_line_start: bool,
    at_block_start: bool,
    /// The last offset whose column was computed, with that column.
    measured: (usize, u32),
}

/// The tokens up to the first for which `goes_on` is false, without comments, and then an end.
pub(crate) fn tokens(text: &str, goes_on: impl Fn(Kind) -> bool) -> Vec<Token> {
    let code = Lexer::new(text).filter(|token| token.kind != Kind::Comment);
    let mut tokens: Vec<Token> = code.take_while(|token| goes_on(token.kind)).collect();
    let span = Span::new(text.len(), text.len());
    tokens.push(Token { kind: Kind::End, span, starts_line: true, column: 0 });
    tokens
}

/// What is wrong with the text of a [`Kind::Invalid`] token.
pub(crate) fn explain_invalid(text: &str, span: Span) -> Diagnostic {
    let source = slice(text, span);
    let start = span.start as usize;
    if let Some(error) = literal::find_error(text, start) {
        return error;
    }
    if source.starts_with("{-") {
        let (what, end) =
            if source.starts_with("{-#") { ("pragma", "#-}") } else { ("comment", "-}") };
        let opening = Span::new(start, start + end.len());
        return Diagnostic::error(codes::UNCLOSED, opening, format!("this {what} is never closed"))
            .with_label(opening, format!("no `{end}` matches this"))
            .with_note("comments nest: each `{-` inside one needs its own `-}`");
    }
    match source.chars().next().unwrap_or_default() {
        '0'..='9' => {
            let message = format!("this number has more than the limit of {MAX_DIGITS} digits");
            Diagnostic::error(codes::SOURCE_LIMIT, Span::new(start, start + 1), message)
        }
        c => illegal_character(c, span),
    }
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        let inner = Kind::lexer(text);
        Lexer { inner, at_line_start: true, at_block_start: true, measured: (0, 1) }
    }

    /// Completes the token that logos has begun. White space gives `None`.
    fn complete(&mut self, begun: Result<Kind, ()>) -> Option<Kind> {
        let start = self.inner.span().start;
        let next = self.inner.remainder().bytes().next().unwrap_or_default();
        let (kind, length) = match begun {
            Ok(Kind::Newline) => {
                self.at_line_start = true;
                return None;
            }
            Ok(kind) if kind == Kind::Name || kind.is_keyword() => {
                if next.is_ascii() && next != b'.' {
                    return Some(kind);
                }
                scan_name(&self.inner.source()[start..])
            }
            Ok(Kind::Comment) if self.inner.slice() == "{-" => {
                scan_comment_or_pragma(&self.inner.source()[start..])
            }
            Ok(Kind::Literal) if matches!(self.inner.slice(), "'" | "\"") => {
                let (length, is_valid) = literal::measure(&self.inner.source()[start..]);
                (if is_valid { Kind::Literal } else { Kind::Invalid }, length)
            }
            Ok(Kind::Integer) if self.inner.span().len() > MAX_DIGITS => {
                return Some(Kind::Invalid);
            }
            Ok(kind) => return Some(kind),
            Err(()) => match self.inner.slice().chars().next()? {
                c if c.is_whitespace() => return None,
                c if c.is_alphabetic() => scan_name(&self.inner.source()[start..]),
                _ => return Some(Kind::Invalid),
            },
        };
        self.inner.bump(length.saturating_sub(self.inner.span().len()));
        Some(kind)
    }

    /// Offsets must come in order, which keeps a long line linear.
    fn column(&mut self, offset: usize) -> u32 {
        let (from, mut column) = self.measured;
        let mut skipped = &self.inner.source()[from..offset];
        if let Some(newline) = skipped.rfind('\n') {
            (skipped, column) = (&skipped[newline + 1..], 1);
        }
        for c in skipped.chars() {
            column += match c {
                '\t' => TAB_WIDTH - (column - 1) % TAB_WIDTH,
                crate::literate::NO_WIDTH => 0,
                _ => 1,
            };
        }
        self.measured = (offset, column);
        column
    }
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let kind = loop {
            let begun = self.inner.next()?;
            if let Some(kind) = self.complete(begun) {
                break kind;
            }
        };
        let range = self.inner.span();
        let span = Span::new(range.start, range.end);
        let mut token = Token { kind, span, starts_line: self.at_line_start, column: 0 };
        if kind != Kind::Comment {
            if self.at_line_start || self.at_block_start {
                token.column = self.column(range.start);
            }
            self.at_line_start = false;
            self.at_block_start =
                kind.opens_block() || matches!(kind, Kind::PragmaEnd | Kind::OptionsPragma);
        }
        Some(token)
    }
}

fn prefix(text: &str, belongs: fn(char) -> bool) -> &str {
    &text[..text.find(|c| !belongs(c)).unwrap_or(text.len())]
}

/// The kind of a word or of a run of symbols, if it is reserved.
fn reserved(word: &str) -> Option<Kind> {
    let mut lexer = Kind::lexer(word);
    let kind = lexer.next()?.ok()?;
    let is_ordinary = matches!(kind, Kind::Name | Kind::Operator | Kind::Minus | Kind::Comment);
    (lexer.remainder().is_empty() && !is_ordinary).then_some(kind)
}

/// Case does not matter in Curry, so `f.g` is a qualified name too.
fn scan_name(text: &str) -> (Kind, usize) {
    const NEVER_QUALIFY: [&str; 8] =
        ["as", "ccall", "Constraint", "forall", "hiding", "interface", "primitive", "qualified"];
    let first = prefix(text, is_name_char);
    let (mut kind, mut length) = (reserved(first).unwrap_or(Kind::Name), first.len());
    if kind != Kind::Name || NEVER_QUALIFY.contains(&first) {
        return (kind, length);
    }
    while let Some(rest) = text[length..].strip_prefix('.') {
        if !rest.starts_with(char::is_alphabetic) {
            let symbol = prefix(rest, is_symbol_char);
            let is_range = symbol == "." && rest[1..].starts_with(is_name_char);
            if symbol.is_empty() || is_range || reserved(symbol).is_some() {
                break;
            }
            return (Kind::QualifiedOperator, length + 1 + symbol.len());
        }
        let word = prefix(rest, is_name_char);
        if reserved(word).is_some() {
            break;
        }
        (kind, length) = (Kind::QualifiedName, length + 1 + word.len());
    }
    (kind, length)
}

/// A pragma that is not for a Curry system is a comment.
fn scan_comment_or_pragma(text: &str) -> (Kind, usize) {
    let unclosed = (Kind::Invalid, text.len());
    if let Some(inside) = text.strip_prefix("{-#").map(str::trim_start) {
        let word = prefix(inside, char::is_alphanumeric);
        if word.eq_ignore_ascii_case("language") {
            return (Kind::LanguagePragma, text.len() - inside.len() + word.len());
        }
        if word.eq_ignore_ascii_case("options") {
            let end = text[3..].find("#-}");
            return end.map_or(unclosed, |end| (Kind::OptionsPragma, 3 + end + 3));
        }
    }
    let (mut depth, mut offset) = (0_usize, 0);
    while let Some(pair) = text.as_bytes().get(offset..offset + 2) {
        match pair {
            b"{-" => (depth, offset) = (depth + 1, offset + 2),
            b"-}" if depth == 1 => return (Kind::Comment, offset + 2),
            b"-}" => (depth, offset) = (depth - 1, offset + 2),
            _ => offset += 1,
        }
    }
    unclosed
}

fn illegal_character(c: char, span: Span) -> Diagnostic {
    let shown = if c.escape_debug().len() == 1 { format!("`{c}` ") } else { String::new() };
    let message = format!("the character {shown}(U+{:04X}) cannot stand here", c as u32);
    let error = Diagnostic::error(codes::ILLEGAL_CHARACTER, span, message);
    let ascii = match c {
        '→' => "->",
        '←' => "<-",
        '⇒' => "=>",
        '∷' => "::",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "/=",
        '∘' => ".",
        '…' => "..",
        '−' | '–' => "-",
        '“' | '”' | '„' => "\"",
        '‘' | '’' | '´' => "'",
        _ => return error.with_note("it is allowed only in comments, strings and characters"),
    };
    error.with_help(format!("write `{ascii}`"))
}
