//! Curry source text to syntax trees.
#![allow(dead_code, unused_variables)]

pub mod ast;
pub mod codes;
mod settings;

use korma_base::{Diagnostic, Span};

/// The size of the largest source file that is read.
pub const MAX_SOURCE_BYTES: usize = 32 << 20;

/// What is known about a source text from outside it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// It is an `.lcurry` file.
    pub literate: bool,
    /// The symbols of conditional compilation. A later one overrides an earlier one.
    pub defines: Vec<(String, i64)>,
}

/// What the import graph needs to know of a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    pub name: Option<ast::Ident>,
    /// The modules of [`ast::Module::imports`], in order and with repetitions.
    pub imports: Vec<ast::Ident>,
    /// The Prelude is imported without being named, so it is not among `imports`.
    pub has_implicit_prelude: bool,
}

/// A comment, with its `--` or `{- -}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment<'a> {
    pub span: Span,
    pub text: &'a str,
}

pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    Ok(String::from_utf8_lossy(bytes).into_owned())
}

pub fn parse(text: &str, options: &Options) -> (ast::Module, Vec<Diagnostic>) {
    todo!()
}

pub fn parse_header(text: &str, options: &Options) -> Header {
    todo!()
}

/// Parses a text that is one expression.
pub fn parse_expression(text: &str) -> Result<ast::Expr, Diagnostic> {
    todo!()
}

pub fn comments<'a>(text: &'a str, options: &Options) -> Vec<Comment<'a>> {
    todo!()
}
