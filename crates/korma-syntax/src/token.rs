//! The tokens of Curry. They carry no values: the parser reads those from the text.

use korma_base::Span;
use logos::Logos;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// No token stands before it on its line.
    pub starts_line: bool,
    /// Counted from 1, for a token that starts a line or may start a block; otherwise 0.
    pub column: u32,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\r\x0b\x0c]+")]
pub(crate) enum Kind {
    #[regex("[a-zA-Z][a-zA-Z0-9_']*")]
    Name,
    QualifiedName,
    #[regex(r"[~!@#$%^&*+\-=<>:?./|\\]+", priority = 1)]
    Operator,
    QualifiedOperator,
    #[regex("[0-9]+|0[bB][01]+|0[oO][0-7]+|0[xX][0-9a-fA-F]+")]
    Integer,
    /// A float, a character or a string. Of the last two, the pattern matches only the quote.
    #[regex(r#"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)|['"]"#)]
    Literal,

    #[token("(")]
    LeftParen,
    #[token(")")]
    RightParen,
    #[token("[")]
    LeftBracket,
    #[token("]")]
    RightBracket,
    #[token("{")]
    LeftBrace,
    #[token("}")]
    RightBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("`")]
    Backquote,
    #[token("_")]
    Underscore,
    #[token("@")]
    At,
    #[token("~")]
    Tilde,
    #[token(":")]
    Colon,
    #[token("::")]
    DoubleColon,
    #[token("..")]
    DotDot,
    #[token("=")]
    Equals,
    #[token("=>")]
    DoubleArrow,
    #[token("->")]
    RightArrow,
    #[token("<-")]
    LeftArrow,
    #[token("-")]
    Minus,
    #[token("\\")]
    Backslash,
    #[token("|")]
    Bar,

    #[token("case")]
    #[token("fcase")]
    Case,
    #[token("class")]
    Class,
    #[token("data")]
    Data,
    #[token("default")]
    Default,
    #[token("deriving")]
    Deriving,
    #[token("do")]
    Do,
    #[token("else")]
    Else,
    #[token("external")]
    External,
    #[token("free")]
    Free,
    #[token("if")]
    If,
    #[token("import")]
    Import,
    #[token("in")]
    In,
    #[token("infix")]
    #[token("infixl")]
    #[token("infixr")]
    Infix,
    #[token("instance")]
    Instance,
    #[token("let")]
    Let,
    #[token("module")]
    Module,
    #[token("newtype")]
    Newtype,
    #[token("of")]
    Of,
    #[token("then")]
    Then,
    #[token("type")]
    Type,
    #[token("where")]
    Where,

    // These are keywords only in an import.
    As,
    Hiding,
    Qualified,

    /// `{-# LANGUAGE`
    LanguagePragma,
    /// A whole `{-# OPTIONS .. #-}`.
    OptionsPragma,
    #[token("#-}")]
    PragmaEnd,
    /// Of a nested comment, the pattern matches only the opening.
    #[regex(r"--[^\n]*", allow_greedy = true, priority = 10)]
    #[token("{-")]
    Comment,
    #[token("\n")]
    Newline,
    /// Text that is no token. [`crate::lexer::explain_invalid`] says why.
    Invalid,

    /// The start of a block.
    Open,
    /// The end of a block.
    Close,
    /// Comes before an expression that stands alone.
    Goal,
    /// The end of the text, or of the piece of it that is being parsed.
    End,
}

impl Kind {
    /// Whether a block follows it.
    pub fn opens_block(self) -> bool {
        matches!(self, Kind::Let | Kind::Where | Kind::Do | Kind::Of)
    }

    pub fn is_keyword(self) -> bool {
        (Kind::Case as u8..=Kind::Where as u8).contains(&(self as u8))
    }

    /// 1 if it opens a bracket or a block, and -1 if it closes one.
    pub fn nesting(self) -> i32 {
        match self {
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace | Kind::Open => 1,
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace | Kind::Close => -1,
            _ => 0,
        }
    }
}

/// The text of a span, or nothing if the span does not lie in it.
pub(crate) fn slice(text: &str, span: Span) -> &str {
    text.get(span.range()).unwrap_or_default()
}

pub(crate) fn is_symbol_char(c: char) -> bool {
    "~!@#$%^&*+-=<>:?./|\\".contains(c)
}

pub(crate) fn is_name_char(c: char) -> bool {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || c == '_' || c == '\'' || is_accent
}
