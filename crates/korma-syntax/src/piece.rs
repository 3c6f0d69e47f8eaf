//! Parses one piece of a module: lays its tokens out, checks their limits, and runs the grammar.

use korma_base::Diagnostic;
use lalrpop_util::ParseError;

use crate::build::{Builder, Checked, Piece};
use crate::explain::{Expected, Mismatch, open_block};
use crate::grammar::PieceParser;
use crate::layout::{Choices, Laid, Source};
use crate::token::{Kind, slice};
use crate::{codes, lexer, limits};

/// Each block whose end only the parser can find costs another run over its declaration.
const MAX_REPARSES: usize = 100;

/// A huge declaration gets fewer runs.
const MAX_REPARSED_TOKENS: usize = 10_000_000;

pub(crate) struct PieceReader<'a> {
    pub source: Source<'a>,
    /// The tokens of the piece that was read last.
    pub laid: Vec<Laid>,
}

enum Failure {
    /// The index in the laid-out tokens, and the terminals that could have stood there.
    Unexpected(usize, Vec<String>),
    Invalid(Box<Diagnostic>),
}

impl<'a> PieceReader<'a> {
    pub fn new(source: Source<'a>) -> PieceReader<'a> {
        PieceReader { source, laid: Vec::new() }
    }

    /// Reads the import or declaration at token `start`, and gives the index of the token after it.
    pub fn read(&mut self, start: usize) -> (Checked<Piece>, usize) {
        let mut choices = Choices { closers: Vec::new(), where_has_no_width: true };
        let outcome = self.source.lay_out(start, &choices, &mut self.laid);
        let mut result = self.parse_closing_blocks(start, &mut choices);
        if result.is_err() && outcome.has_shifted_block {
            choices = Choices::default();
            self.source.lay_out(start, &choices, &mut self.laid);
            result = self.parse_closing_blocks(start, &mut choices);
        }
        (result, self.laid.last().map_or(outcome.end, |end| end.source as usize))
    }

    /// Parses `laid` as it stands.
    pub fn parse_laid(&self) -> Checked<Piece> {
        self.check_tokens()?;
        self.run_parser(&self.laid).map_err(|failure| self.explain(failure))
    }

    /// The layout rule's last clause: a block ends before a token that is an error inside it.
    fn parse_closing_blocks(&mut self, start: usize, choices: &mut Choices) -> Checked<Piece> {
        self.check_tokens()?;
        let limit = (MAX_REPARSED_TOKENS / self.laid.len()).clamp(1, MAX_REPARSES);
        // The innermost block gives the best account of a token that fits nowhere.
        let mut first_error = None;
        loop {
            mark_import_keywords(self.source.text, &mut self.laid);
            let failure = match self.run_parser(&self.laid) {
                Ok(piece) => return Ok(piece),
                Err(failure) => failure,
            };
            let Failure::Unexpected(index, expected) = &failure else {
                return Err(self.explain(failure));
            };
            let found = self.laid[*index];
            let can_close = !found.is_inserted()
                && Expected(expected).has("close")
                && open_block(&self.laid[..*index])
                    .is_some_and(|open| self.laid[open].is_inserted());
            let is_same_token = choices.closers.last() == Some(&(found.source as usize));
            let error =
                first_error.filter(|_| is_same_token).unwrap_or_else(|| self.explain(failure));
            if !can_close || (is_same_token && choices.closers.len() == limit) {
                return Err(error);
            }
            if choices.closers.len() == limit {
                return Err(too_many_reparses(found, limit).into());
            }
            first_error = Some(error);
            choices.closers.push(found.source as usize);
            self.source.lay_out(start, choices, &mut self.laid);
        }
    }

    fn check_tokens(&self) -> Checked<()> {
        match self.laid.iter().find(|token| token.kind == Kind::Invalid) {
            Some(token) => Err(lexer::explain_invalid(self.source.text, token.span).into()),
            None => limits::check(&self.laid),
        }
    }

    fn run_parser(&self, tokens: &[Laid]) -> Result<Piece, Failure> {
        let mut builder = Builder::new(self.source.text);
        let mut rest = tokens.iter();
        let result = PieceParser::new().parse(&mut builder, rest.by_ref().copied());
        let last_read = (tokens.len() - rest.len()).saturating_sub(1);
        match result {
            Ok(piece) => builder.finish().map(|()| *piece).map_err(Failure::Invalid),
            Err(ParseError::User { error }) => Err(Failure::Invalid(error)),
            Err(ParseError::UnrecognizedToken { expected, .. }) => {
                Err(Failure::Unexpected(last_read, expected))
            }
            Err(_) => Err(Failure::Unexpected(last_read, Vec::new())),
        }
    }

    fn explain(&self, failure: Failure) -> Box<Diagnostic> {
        match failure {
            Failure::Unexpected(index, expected) => {
                self.bad_pattern(index, &expected).unwrap_or_else(|| {
                    Box::new(Mismatch::new(&self.source, &self.laid, index, &expected).explain())
                })
            }
            Failure::Invalid(error) if error.span.is_empty() => {
                Box::new(self.at_end_of_block(*error))
            }
            Failure::Invalid(error) => error,
        }
    }

    /// A left-hand side is checked at its `=` or `->`. Without that, it may hold an earlier mistake.
    fn bad_pattern(&self, index: usize, expected: &[String]) -> Option<Box<Diagnostic>> {
        let expected = Expected(expected);
        if !expected.has("|")
            || !(expected.has("=") || expected.has("->"))
            || expected.is_complete()
        {
            return None;
        }
        let bar = Laid { kind: Kind::Bar, ..self.laid[index] };
        match self.run_parser(&[&self.laid[..index], &[bar]].concat()) {
            Err(Failure::Invalid(error)) if !error.span.is_empty() => Some(error),
            _ => None,
        }
    }

    /// Moves an error from the end of a block to the next token, whose indentation may be the cause.
    fn at_end_of_block(&self, error: Diagnostic) -> Diagnostic {
        let is_next =
            |token: &Laid| token.span.start >= error.span.start && token.kind != Kind::Close;
        let Some(index) = self.laid.iter().position(is_next) else { return error };
        let next = self.laid[index];
        let mismatch = Mismatch::new(&self.source, &self.laid, index, &[]);
        let misaligned = if next.is_inserted() { None } else { mismatch.misaligned() };
        misaligned
            .unwrap_or(Diagnostic { span: self.source.tokens[next.source as usize].span, ..error })
    }
}

/// `qualified`, `as` and `hiding` are ordinary names outside an import, and inside its list.
fn mark_import_keywords(text: &str, tokens: &mut [Laid]) {
    let [Laid { kind: Kind::Import, .. }, rest @ ..] = tokens else { return };
    let mut wants_module = true;
    for token in rest.iter_mut().take_while(|token| token.kind != Kind::LeftParen) {
        match slice(text, token.span) {
            "qualified" => token.kind = Kind::Qualified,
            "as" if !wants_module => token.kind = Kind::As,
            "hiding" if !wants_module => token.kind = Kind::Hiding,
            _ => {}
        }
        wants_module = matches!(token.kind, Kind::Qualified | Kind::As);
    }
}

fn too_many_reparses(token: Laid, limit: usize) -> Diagnostic {
    let message = format!(
        "more than the limit of {limit} blocks of this declaration end \
         without a bracket, a keyword or a line that is indented less"
    );
    Diagnostic::error(codes::SOURCE_LIMIT, token.span, message).with_help("give them braces")
}
