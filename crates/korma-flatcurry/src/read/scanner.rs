//! The tokens and brackets of a Curry data term.

use korma_base::{BigInt, Diagnostic, QName, Span, Stacks, Symbol};
use rustc_hash::FxHashMap;

use crate::codes::BAD_FLATCURRY;

pub type Parsed<T> = Result<T, Box<Diagnostic>>;

pub struct Scanner<'t> {
    text: &'t str,
    position: usize,
    /// Names by their spelling in the file, which spares the lock of the global table.
    symbols: FxHashMap<&'t str, Symbol>,
    pub depth: usize,
    /// The greatest depth reached so far.
    pub deepest: usize,
}

/// A rule of the grammar, for whatever holds a scanner.
pub trait Parser<'t>: Sized {
    fn scanner(&mut self) -> &mut Scanner<'t>;

    /// `[a,b,c]`
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.scanner().expect(b'[')?;
        let mut items = Vec::new();
        if self.scanner().eat(b']') {
            return Ok(items);
        }
        loop {
            items.push(item(self)?);
            if self.scanner().eat(b']') {
                return Ok(items);
            }
            if !self.scanner().eat(b',') {
                return Err(self.scanner().expected("`,` or `]`"));
            }
        }
    }

    /// A term one level further down, in any number of parentheses.
    fn term<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let scanner = self.scanner();
        scanner.depth += 1;
        scanner.reach(scanner.depth)?;
        let mut open = 0usize;
        while scanner.eat(b'(') {
            open += 1;
        }
        let value = inner(self)?;
        let scanner = self.scanner();
        scanner.depth -= 1;
        (0..open).try_for_each(|_| scanner.expect(b')'))?;
        Ok(value)
    }
}

impl<'t> Parser<'t> for Scanner<'t> {
    fn scanner(&mut self) -> &mut Scanner<'t> {
        self
    }
}

pub fn error(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(BAD_FLATCURRY, span, message))
}

impl<'t> Scanner<'t> {
    /// Skips a byte-order mark, and the comment that some tools put first.
    pub fn new(text: &'t str) -> Scanner<'t> {
        let mut rest = text.trim_start_matches('\u{feff}').trim_start();
        if let Some((_, after)) = rest.strip_prefix("{-").and_then(|rest| rest.split_once("-}")) {
            rest = after;
        }
        let position = text.len() - rest.len();
        Scanner { text, position, symbols: FxHashMap::default(), depth: 0, deepest: 0 }
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> usize {
        while self.text.as_bytes().get(self.position).is_some_and(u8::is_ascii_whitespace) {
            self.position += 1;
        }
        self.position
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    pub fn rewind(&mut self, position: usize) {
        self.position = position;
    }

    pub fn peek(&mut self) -> Option<u8> {
        let start = self.start();
        self.text.as_bytes().get(start).copied()
    }

    pub fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, byte: u8) -> Parsed<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", byte as char))) }
    }

    /// Notes that the tree is at least this deep.
    pub fn reach(&mut self, depth: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(depth);
        let stacks = Stacks::get();
        if depth <= stacks.tree_depth {
            return Ok(());
        }
        let limit = stacks.describe_limit(stacks.tree_depth);
        let message = format!("this term is nested deeper than the limit of {limit}");
        Err(error(self.span_from(self.position), message))
    }

    /// The next word, which is empty if something else comes next.
    pub fn word(&mut self) -> &'t str {
        self.start();
        self.take_while(|byte| byte.is_ascii_alphanumeric())
    }

    pub fn keyword(&mut self, keyword: &str) -> Parsed<()> {
        match self.word() {
            word if word == keyword => Ok(()),
            word => Err(self.unexpected(word, &format!("`{keyword}`"))),
        }
    }

    /// The error for a `word` just read.
    pub fn unexpected(&mut self, word: &str, wanted: &str) -> Box<Diagnostic> {
        self.position -= word.len();
        self.expected(wanted)
    }

    #[cold]
    pub fn expected(&mut self, wanted: &str) -> Box<Diagnostic> {
        const LONGEST_QUOTE: usize = 40;
        let start = self.start();
        let word = self.word();
        let Some(first) = self.text[start..].chars().next() else {
            return error(
                self.span_from(start),
                format!("the FlatCurry file is cut short: expected {wanted}"),
            );
        };
        let found = &self.text[start..start + word.len().clamp(first.len_utf8(), LONGEST_QUOTE)];
        error(
            Span::new(start, start + found.len()),
            format!("not valid FlatCurry: expected {wanted}, found `{}`", found.escape_debug()),
        )
    }

    pub fn number(&mut self) -> Parsed<u32> {
        let word = self.word();
        word.parse().map_err(|_| self.unexpected(word, "a small number"))
    }

    pub fn integer(&mut self) -> Parsed<BigInt> {
        self.term(|s| {
            let negative = s.eat(b'-');
            let word = s.word();
            let value: BigInt = word.parse().map_err(|_| s.unexpected(word, "an integer"))?;
            Ok(if negative { -value } else { value })
        })
    }

    pub fn float(&mut self) -> Parsed<f64> {
        self.term(|s| {
            s.start();
            let word = s.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
            word.parse().map_err(|_| s.unexpected(word, "a floating-point number"))
        })
    }

    pub fn character(&mut self) -> Parsed<char> {
        self.expect(b'\'')?;
        let c = self.quoted_char()?;
        self.expect(b'\'')?;
        Ok(c)
    }

    pub fn symbol(&mut self) -> Parsed<Symbol> {
        self.expect(b'"')?;
        let plain = self.take_while(|byte| byte != b'"' && byte != b'\\');
        if self.eat(b'"') {
            return Ok(*self.symbols.entry(plain).or_insert_with(|| Symbol::new(plain)));
        }
        let mut text = String::from(plain);
        while !self.rest().starts_with('"') {
            if self.rest().starts_with("\\&") {
                self.position += 2;
            } else {
                text.push(self.quoted_char()?);
            }
        }
        self.position += 1;
        Ok(Symbol::new(&text))
    }

    pub fn qname(&mut self) -> Parsed<QName> {
        self.expect(b'(')?;
        let module = self.symbol()?;
        self.expect(b',')?;
        let name = self.symbol()?;
        self.expect(b')')?;
        Ok(QName { module, name })
    }

    fn rest(&self) -> &'t str {
        &self.text[self.position..]
    }

    /// `wanted` must treat all bytes outside ASCII alike, so that no character is split.
    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'t str {
        let rest = self.rest();
        let length = rest.bytes().position(|byte| !wanted(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    fn quoted_char(&mut self) -> Parsed<char> {
        let start = self.position;
        let Some(c) = self.rest().chars().next() else {
            return Err(self.expected("a closing quote"));
        };
        self.position += c.len_utf8();
        if c != '\\' {
            return Ok(c);
        }
        self.escape().ok_or_else(|| {
            error(self.span_from(start), "not valid FlatCurry: this escape is no character")
        })
    }

    fn escape(&mut self) -> Option<char> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        if !digits.is_empty() {
            return char::from_u32(digits.parse().ok()?);
        }
        let rest = self.rest();
        // Each escape is known from how it is written. `\SOH` comes before its prefix `\SO`.
        let escaped = ('\0'..' ').chain(['\x7f', '\\', '\'']).map(|c| {
            let shown = korma_base::show_char(c);
            (c, shown[2..shown.len() - 1].to_owned())
        });
        let (c, name) = std::iter::once(('"', "\"".to_owned()))
            .chain(escaped)
            .find(|(_, name)| rest.starts_with(name))?;
        self.position += name.len();
        Some(c)
    }
}
