//! The words of a text, for tools that colour it or that work on code that does not parse.

use korma_base::Span;

use crate::lexer::Lexer;
use crate::token::Kind;
use crate::{Options, extract_code};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lexeme<'a> {
    pub kind: LexemeKind,
    pub span: Span,
    pub text: &'a str,
    /// No code stands before it on its line.
    pub starts_line: bool,
    /// As the layout rule counts, for one that starts a line or may start a block; otherwise 0.
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LexemeKind {
    /// With its qualifier, as is an operator.
    Name,
    Operator,
    Number,
    /// A string or a character.
    Quoted,
    Keyword,
    /// Brackets, separators and reserved symbols such as `->`.
    Punctuation,
    /// Also the marks of a pragma.
    Comment,
    Invalid,
}

/// In order, without prose and without the branches that conditional compilation leaves out.
pub fn lexemes<'a>(text: &'a str, options: &Options) -> Vec<Lexeme<'a>> {
    let code = extract_code(text, options, &mut Vec::new());
    let lexemes = Lexer::new(&code).map(|token| {
        let text = crate::token::slice(text, token.span);
        let kind = match token.kind {
            Kind::Name | Kind::QualifiedName => LexemeKind::Name,
            Kind::Operator | Kind::QualifiedOperator | Kind::Minus | Kind::Colon => {
                LexemeKind::Operator
            }
            Kind::Literal if text.starts_with(['"', '\'']) => LexemeKind::Quoted,
            Kind::Integer | Kind::Literal => LexemeKind::Number,
            Kind::Comment | Kind::LanguagePragma | Kind::OptionsPragma | Kind::PragmaEnd => {
                LexemeKind::Comment
            }
            Kind::Invalid => LexemeKind::Invalid,
            kind if kind.is_keyword() => LexemeKind::Keyword,
            _ => LexemeKind::Punctuation,
        };
        let (starts_line, column) = (token.starts_line, token.column);
        Lexeme { kind, span: token.span, text, starts_line, column }
    });
    lexemes.collect()
}
