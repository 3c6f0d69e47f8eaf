//! Says why a token does not fit. The error stands at that token, as in the official front end;
//! the message and the labels lead to its cause, which is often lines before.

use korma_base::{Diagnostic, Span};

use crate::expected::{Expected, quote};
use crate::layout::{Laid, Source, TopLevel};
use crate::lines::line_number;
use crate::token::{Kind, Token, slice};
use crate::{codes, haskell};

/// A token that the parser cannot accept.
pub(crate) struct Mismatch<'a> {
    source: &'a Source<'a>,
    /// The tokens that it has accepted.
    pub before: &'a [Laid],
    pub found: Laid,
    pub after: &'a [Laid],
    /// The token of the source that `found` is, or was inserted before.
    pub token: Token,
    pub expected: Expected<'a>,
}

/// The index of the last opening token that has no closing one.
pub(crate) fn innermost_open(
    tokens: &[Laid],
    opens: fn(Kind) -> bool,
    closes: fn(Kind) -> bool,
) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().rposition(|token| {
        depth += i32::from(closes(token.kind)) - i32::from(opens(token.kind));
        depth < 0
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

    pub fn text(&self, span: Span) -> &'a str {
        slice(self.source.text, span)
    }

    /// The kind of the token `distance` places before the one found.
    pub fn previous(&self, distance: usize) -> Option<Kind> {
        self.before.iter().rev().nth(distance - 1).map(|token| token.kind)
    }

    /// The index of the bracket or the block that the token stands directly in.
    pub fn enclosing(&self) -> Option<usize> {
        innermost_open(
            self.before,
            |kind| kind.is_opening_bracket() || kind == Kind::Open,
            |kind| kind.is_closing_bracket() || kind == Kind::Close,
        )
    }

    fn error(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, self.token.span, message)
    }

    fn plain(&self) -> Diagnostic {
        let error = self.error(codes::SYNTAX_ERROR, self.expectation());
        match self.token.kind {
            Kind::Equals
                if self.expected.has("then")
                    || self.previous(1).is_some() && self.in_expression() =>
            {
                error.with_help("to compare two values, write `==`")
            }
            Kind::Equals if self.expected.has("->") => error.with_help("write `->` here"),
            Kind::Colon if self.expected.has("::") => error.with_help("a type follows `::`"),
            Kind::LeftArrow if self.expected.has("operator") => {
                error.with_help("`<-` binds a result in a `do` block; is a `do` missing?")
            }
            Kind::Free
            | Kind::External
            | Kind::Default
            | Kind::Type
            | Kind::Data
            | Kind::Class
            | Kind::Module
            | Kind::Instance
            | Kind::Newtype
                if self.expected.has("name") =>
            {
                error.with_note("a keyword cannot be used as a name")
            }
            _ => error,
        }
    }

    fn in_expression(&self) -> bool {
        self.expected.has("~") && (self.expected.is_complete() || self.expected.has(")"))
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
        self.expected.describe(self.item(self.block()))
    }

    /// The index of the opening of the innermost block.
    fn block(&self) -> Option<usize> {
        innermost_open(self.before, |kind| kind == Kind::Open, |kind| kind == Kind::Close)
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
        let text = self.text(last.span);
        Some(match (last.kind, self.found.kind) {
            (Kind::Semicolon, Kind::Semicolon | Kind::Close) if !last.is_inserted() => {
                stray_semicolon(last.span, self.token.span)
            }
            (Kind::Comma, kind) if kind.is_closing_bracket() => {
                syntax_error("nothing follows the last `,`")
                    .with_label(last.span, "remove this `,`")
            }
            (Kind::QualifiedOperator, Kind::RightBracket) if text.ends_with("..") => {
                syntax_error("a name with `..` directly after it is a qualified operator")
                    .with_label(last.span, "put a space before the `..`")
            }
            _ => return None,
        })
    }

    fn brackets(&self) -> Option<Diagnostic> {
        let is_closer = self.token.kind.is_closing_bracket();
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
        let written: Vec<Laid> = self.before.iter().copied().filter(|t| !t.is_inserted()).collect();
        let opens = |kind: Kind| kind.is_opening_bracket() || kind == Kind::Open;
        let closes = |kind: Kind| kind.is_closing_bracket() || kind == Kind::Close;
        innermost_open(&written, opens, closes).map(|index| written[index])
    }

    /// Whether the innermost open bracket finds its partner, whatever the indentation on the way.
    fn is_closed_later(&self, opener: Kind) -> bool {
        const LOOKAHEAD: usize = 2000;
        let mut depth = 0;
        let mut rest = self.source.tokens[self.found.source as usize..].iter().take(LOOKAHEAD);
        let closer = rest.find(|token| {
            let kind = token.kind;
            depth += i32::from(kind.is_opening_bracket()) - i32::from(kind.is_closing_bracket());
            depth < 0
        });
        matches!(
            (opener, closer.map(|token| token.kind)),
            (Kind::LeftParen, Some(Kind::RightParen))
                | (Kind::LeftBracket, Some(Kind::RightBracket))
                | (Kind::LeftBrace, Some(Kind::RightBrace))
        )
    }

    /// A line that is not indented enough has ended something unfinished.
    fn cut_short(&self) -> Option<Diagnostic> {
        let last = self.before.iter().rfind(|token| !token.is_inserted());
        if !self.token.starts_line || self.token.kind == Kind::End {
            return None;
        }
        if self.before.is_empty() || self.previous(1) == Some(Kind::Semicolon) {
            return self.cannot_start();
        }
        let block = self.block();
        let is_by_indentation = self.column_of(block).is_some_and(|c| self.token.column <= c)
            || self.source.is_at_margin(self.token)
            || self.previous(1) == Some(Kind::Open);
        if !self.found.is_inserted() || !is_by_indentation {
            return None;
        }
        let (item, wanted) = (self.item(block), self.wanted());
        let message = if self.previous(1) == Some(Kind::Open) {
            format!("the block before this line is empty: expected {wanted}")
        } else {
            format!("the {item} before this line is not finished: expected {wanted}")
        };
        Some(
            self.error(codes::LAYOUT, message)
                .with_label(last?.span, format!("expected {wanted} after this"))
                .with_label(self.token.span, "this is not indented enough to continue it")
                .with_help("finish it, or indent this line further if it belongs to it"),
        )
    }

    /// A line starts a new item, with a token that can only continue one.
    fn cannot_start(&self) -> Option<Diagnostic> {
        use Kind::*;
        let continues = matches!(
            self.found.kind,
            Then | Else
                | Of
                | In
                | Bar
                | Equals
                | RightArrow
                | DoubleArrow
                | DoubleColon
                | Comma
                | Operator
                | QualifiedOperator
                | Colon
                | Backquote
                | Deriving
        );
        if !continues || self.before.last().is_some_and(|last| !last.is_inserted()) {
            return None;
        }
        let (item, found) = (self.item(self.block()), quote(self.text(self.token.span)));
        if found.starts_with("`#") {
            let error = self.error(codes::SYNTAX_ERROR, self.expectation());
            return Some(error.with_help("directives need `{-# LANGUAGE CPP #-}`"));
        }
        let message = format!("this line is indented as a new {item}, but starts with {found}");
        Some(self.error(codes::LAYOUT, message).with_help("indent it further"))
    }

    /// A line that was meant as an item of a block stands in another column.
    fn misaligned(&self) -> Option<Diagnostic> {
        let line = self.line_start()?;
        let token = self.source.tokens[self.laid(line).source as usize];
        let starts_item =
            matches!(self.laid(line.checked_sub(1)?).kind, Kind::Semicolon | Kind::Open);
        let closed = (self.laid(line - 1).kind == Kind::Close).then(|| {
            innermost_open(&self.before[..line - 1], |k| k == Kind::Open, |k| k == Kind::Close)
        });
        let is_sign = matches!(self.found.kind, Kind::Equals | Kind::LeftArrow | Kind::RightArrow);
        let is_start = line == self.before.len() && (closed.is_some() || self.starts_declaration());
        let can_start =
            !matches!(token.kind, Kind::Then | Kind::Else | Kind::In | Kind::Bar | Kind::Equals);
        if starts_item || !can_start || !(is_start || is_sign && self.expected.is_complete()) {
            return None;
        }
        let block = closed.unwrap_or_else(|| self.block());
        let (item, column) = (self.item(block), self.column_of(block)?);
        if self.found.kind == Kind::LeftArrow && item != "statement" || token.column == column {
            return None;
        }
        let message = format!(
            "this line starts in column {}, but the {item}s of its block start in column {column}",
            token.column
        );
        let mut error = self.error(codes::LAYOUT, message);
        if let Some(first) = block.and_then(|index| self.before.get(index + 1)) {
            error = error.with_label(first.span, format!("the block's first {item}"));
        }
        if self.text(self.before[0].span.to(self.token.span)).contains('\t') {
            error =
                error.with_note("a tab advances to the next of the columns 9, 17, 25 and so on");
        }
        let effect = if closed.is_some() { "ends the block" } else { "continues the line above" };
        Some(
            error
                .with_label(token.span, format!("so this {effect}"))
                .with_help(format!("if it is a new {item}, move it to column {column}")),
        )
    }

    fn starts_declaration(&self) -> bool {
        use Kind::*;
        matches!(self.found.kind, Data | Type | Newtype | Class | Instance | Import | Infix)
    }

    /// The index of the first written token on the line of the one found.
    fn line_start(&self) -> Option<usize> {
        (0..=self.before.len()).rev().find(|&index| {
            let laid = self.laid(index);
            !laid.is_inserted() && self.source.tokens[laid.source as usize].starts_line
        })
    }

    fn laid(&self, index: usize) -> Laid {
        self.before.get(index).copied().unwrap_or(self.found)
    }

    /// The column of the items of a block without braces, or else of the module.
    fn column_of(&self, block: Option<usize>) -> Option<u32> {
        match (block.map(|index| self.before[index]), self.source.top_level) {
            (Some(open), _) => {
                open.is_inserted().then(|| self.source.tokens[open.source as usize].column)
            }
            (None, TopLevel::Column(column)) => Some(column),
            (None, TopLevel::Braces) => None,
        }
    }
}
