//! What the grammar's productions do: build nodes, and check what the grammar leaves open.

#![expect(clippy::boxed_local, reason = "boxes keep the entries of the parser's stack small")]

mod declarations;
mod expressions;
mod patterns;
mod types;

use korma_base::{Diagnostic, QName, Span, Symbol};

pub(crate) use declarations::*;
pub(crate) use expressions::*;
pub(crate) use patterns::Head;
pub(crate) use types::*;

use crate::ast::{DeclKind, Export, Expr, Ident, Import, Name};
use crate::codes;
use crate::token::{is_symbol_char, slice};

pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;

/// What one run of the parser reads.
pub(crate) enum Piece {
    Header(Ident, Option<Vec<Export>>),
    Import(Import),
    Decl(DeclKind),
    Expr(Expr),
}

pub(crate) struct Block<T> {
    pub items: Vec<T>,
    pub end: Span,
}

/// The state of one run of the parser.
pub(crate) struct Builder<'text> {
    text: &'text str,
    /// Each `@` and `~` that has not yet turned out to be in a pattern.
    pattern_signs: Vec<Span>,
}

impl<'text> Builder<'text> {
    pub fn new(text: &'text str) -> Builder<'text> {
        Builder { text, pattern_signs: Vec::new() }
    }

    pub fn ident(&self, span: Span) -> Ident {
        Ident { name: Symbol::new(slice(self.text, span)), span }
    }

    /// A name between parentheses or backquotes.
    pub fn enclosed_ident(&self, start: Span, name: Span, end: Span) -> Ident {
        Ident { span: start.to(end), ..self.ident(name) }
    }

    pub fn name(&self, span: Span) -> Name {
        Name::unqualified(self.ident(span))
    }

    pub fn qualified_name(&self, span: Span) -> Name {
        let text = slice(self.text, span);
        let before_symbols = text.trim_end_matches(is_symbol_char).len();
        let dot = if before_symbols < text.len() { Some(before_symbols) } else { text.rfind('.') };
        let Some(dot) = dot else { return self.name(span) };
        Name {
            qualifier: Some(Symbol::new(&text[..dot])),
            name: Symbol::new(&text[dot + 1..]),
            span,
        }
    }
}

pub(crate) fn built_in(name: &str, span: Span) -> Name {
    Name { qualifier: None, name: Symbol::new(name), span }
}

pub(crate) fn tuple_constructor(width: usize, span: Span) -> Name {
    Name { qualifier: None, name: QName::tuple(width).name, span }
}

pub(crate) fn push<T>(mut items: Vec<T>, item: T) -> Vec<T> {
    items.push(item);
    items
}

fn error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(codes::SYNTAX_ERROR, span, message)
}

fn fail<T>(diagnostic: Diagnostic) -> Checked<T> {
    Err(Box::new(diagnostic))
}
