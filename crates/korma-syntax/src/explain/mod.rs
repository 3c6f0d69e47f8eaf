//! Says why a token does not fit. The error stands at that token, as in the official front end;
//! the message and the labels lead to its cause, which is often lines before.

mod expected;
pub(crate) mod haskell;
mod indentation;

use korma_base::{Diagnostic, Span};

pub(crate) use self::expected::Expected;
use self::expected::quote;
use crate::codes;
use crate::layout::{Laid, Source};
use crate::lines::line_number;
use crate::token::{Kind, Token, slice};

/// A token that the parser cannot accept.
pub(crate) struct Mismatch<'a> {
    source: &'a Source<'a>,
    /// The tokens that it has accepted.
    before: &'a [Laid],
    found: Laid,
    after: &'a [Laid],
    /// The token of the source that `found` is, or was inserted before.
    token: Token,
    expected: Expected<'a>,
}

/// The index of the opening of the innermost block that is still open after `tokens`.
pub(crate) fn open_block(tokens: &[Laid]) -> Option<usize> {
    last_unmatched(tokens, |token| {
        i32::from(token.kind == Kind::Open) - i32::from(token.kind == Kind::Close)
    })
}

pub(crate) fn stray_semicolon(semicolon: Span, place: Span) -> Diagnostic {
    Diagnostic::error(codes::SYNTAX_ERROR, place, "a `;` must stand between two items")
        .with_label(semicolon, "remove this `;`")
        .with_note("a new line separates items by itself")
}

impl<'a> Mismatch<'a> {
    pub fn new(
        source: &'a Source<'a>,
        laid: &'a [Laid],
        index: usize,
        expected: &'a [String],
    ) -> Mismatch<'a> {
        let (before, found, after) = (&laid[..index], laid[index], &laid[index + 1..]);
        let token = source.tokens[found.source as usize];
        Mismatch { source, before, found, after, token, expected: Expected(expected) }
    }

    pub fn explain(&self) -> Diagnostic {
        haskell::recognise(self)
            .or_else(|| self.slip())
            .or_else(|| self.brackets())
            .or_else(|| self.cut_short())
            .or_else(|| self.misaligned())
            .unwrap_or_else(|| self.plain())
    }

    fn text(&self, span: Span) -> &'a str {
        slice(self.source.text, span)
    }

    /// The kind of the token `distance` places before the one found.
    fn previous(&self, distance: usize) -> Option<Kind> {
        self.before.iter().rev().nth(distance - 1).map(|token| token.kind)
    }

    /// The opening of the bracket or the block that the token stands directly in.
    fn enclosing(&self) -> Option<Laid> {
        last_unmatched(self.before, |token| token.kind.nesting()).map(|index| self.before[index])
    }

    fn error(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.token.span, message)
    }

    fn plain(&self) -> Diagnostic {
        let error = self.error(codes::SYNTAX_ERROR, self.expectation());
        Diagnostic { help: self.hint().map(str::to_owned), ..error }
    }

    fn hint(&self) -> Option<&'static str> {
        use Kind::*;
        let expected = self.expected;
        let follows_expression = expected.has("~") && expected.has("operator");
        let just_closed = self.before.split_last().filter(|(last, _)| last.kind == Close);
        let ended = just_closed.map(|(_, rest)| self.item(open_block(rest)));
        Some(match self.token.kind {
            Equals if expected.has("then") => "to compare two values, write `==`",
            Equals if expected.has("->") && expected.has("|") && !expected.is_complete() => {
                "an alternative has `->`, not `=`"
            }
            Equals if ended == Some("statement") => "in a `do` block, a definition needs `let`",
            DoubleColon if expected.has("where") && self.before.first()?.kind == Class => {
                "the methods of a class follow `where`"
            }
            RightArrow if expected.has("=") => "a rule has `=`, not `->`",
            Colon if expected.has("::") && !follows_expression => "a type follows `::`",
            LeftArrow if !expected.has("if") => "`<-` binds a result only in a `do` block",
            Do | Case | If | Backslash if follows_expression && !expected.has("=") => {
                "as an argument, it needs parentheses, or a `$` before it"
            }
            Free | External | Default | Type | Data | Class | Module | Instance | Newtype
                if expected.has("name") && !self.token.starts_line =>
            {
                "a keyword cannot be a name: choose another"
            }
            _ => return None,
        })
    }

    fn expectation(&self) -> String {
        let found = match self.token.kind {
            Kind::End => "the end of the file".to_owned(),
            kind if kind.is_keyword() => format!("the keyword `{}`", self.text(self.token.span)),
            _ => quote(self.text(self.token.span)),
        };
        format!("expected {}, found {found}", self.wanted())
    }

    fn wanted(&self) -> String {
        self.expected.describe(self.item(open_block(self.before)))
    }

    /// What a block, or else the module, consists of.
    fn item(&self, block: Option<usize>) -> &'static str {
        match block.and_then(|index| self.before.get(index.checked_sub(1)?)).map(|t| t.kind) {
            Some(Kind::Do) => "statement",
            Some(Kind::Of) => "alternative",
            _ => "declaration",
        }
    }

    /// Small mistakes that have a message of their own.
    fn slip(&self) -> Option<Diagnostic> {
        let syntax_error = |message| self.error(codes::SYNTAX_ERROR, message);
        if matches!(self.found.kind, Kind::LanguagePragma | Kind::OptionsPragma) {
            return Some(syntax_error("this pragma must stand at the start of the file"));
        }
        let last = *self.before.last()?;
        let is_range = |token: Laid| self.text(token.span).ends_with("..");
        let dots = |token: Laid| {
            syntax_error("a name with `..` directly after it is a qualified operator")
                .with_label(token.span, "put a space before the `..`")
        };
        Some(match (last.kind, self.found.kind) {
            (Kind::Semicolon, Kind::Semicolon | Kind::Close) if !last.is_inserted() => {
                stray_semicolon(last.span, self.token.span)
            }
            (Kind::Comma, Kind::RightParen | Kind::RightBracket | Kind::RightBrace) => {
                syntax_error("nothing follows the last `,`")
                    .with_label(last.span, "remove this `,`")
            }
            (Kind::QualifiedOperator, Kind::RightBracket) if is_range(last) => dots(last),
            (_, Kind::QualifiedOperator) if is_range(self.found) => dots(self.found),
            _ => return None,
        })
    }

    fn brackets(&self) -> Option<Diagnostic> {
        let is_closer = self.token.kind.nesting() < 0;
        if !is_closer && !self.found.is_inserted() {
            return None;
        }
        let Some(opening) = self.open_bracket() else {
            let message = format!("this `{}` closes no bracket", self.text(self.token.span));
            let is_stray = is_closer && !self.found.is_inserted();
            return is_stray.then(|| self.error(codes::SYNTAX_ERROR, message));
        };
        let bracket = self.source.tokens[opening.source as usize];
        if self.is_closed_later(bracket.kind) {
            return None;
        }
        let (text, line) = (self.text(bracket.span), line_number(self.source.text, bracket.span));
        let message = format!("the `{text}` on line {line} is not closed");
        Some(
            self.error(codes::UNCLOSED, message)
                .with_label(bracket.span, "opened here")
                .with_label(self.token.span, format!("expected {} before this", self.wanted())),
        )
    }

    /// The innermost open bracket, which may be the brace of a block.
    fn open_bracket(&self) -> Option<Laid> {
        let nesting = |token: &Laid| if token.is_inserted() { 0 } else { token.kind.nesting() };
        last_unmatched(self.before, nesting).map(|index| self.before[index])
    }

    /// Whether the innermost open bracket finds its partner, whatever the indentation on the way.
    fn is_closed_later(&self, opener: Kind) -> bool {
        const LOOKAHEAD: usize = 2000;
        let mut depth = 0;
        let mut rest = self.source.tokens[self.found.source as usize..].iter().take(LOOKAHEAD);
        let closer = rest.find(|token| {
            depth += token.kind.nesting();
            depth < 0
        });
        matches!(
            (opener, closer.map(|token| token.kind)),
            (Kind::LeftParen, Some(Kind::RightParen))
                | (Kind::LeftBracket, Some(Kind::RightBracket))
                | (Kind::LeftBrace, Some(Kind::RightBrace))
        )
    }
}

/// The index of the last token that opens a group, with no later one to close it.
fn last_unmatched(tokens: &[Laid], nesting: impl Fn(&Laid) -> i32) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().rposition(|token| {
        depth += nesting(token);
        depth > 0
    })
}
