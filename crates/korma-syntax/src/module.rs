//! Reads a module piece by piece, so that a mistake costs only its own declaration.

use korma_base::{Diagnostic, Span};

use crate::ast::{Decl, DeclKind, Import, Module};
use crate::build::Piece;
use crate::layout::{Laid, Source, TopLevel};
use crate::piece::PieceReader;
use crate::token::{Kind, Token};
use crate::{MAX_ERRORS, codes, recover};

/// Fills `module` from the tokens after its pragmas, which end with a [`Kind::End`].
pub(crate) fn read(
    text: &str,
    tokens: &[Token],
    module: &mut Module,
    errors: &mut Vec<Diagnostic>,
) {
    let pieces = PieceReader::new(Source::new(text, tokens, TopLevel::Braces));
    let mut reader = ModuleReader { pieces, tokens, next: 0, failures: 0, module, errors };
    if reader.token().kind == Kind::Module {
        reader.read_header();
    }
    reader.read_body();
}

struct ModuleReader<'a> {
    pieces: PieceReader<'a>,
    tokens: &'a [Token],
    next: usize,
    /// How many pieces had a mistake, reported or not.
    failures: usize,
    module: &'a mut Module,
    errors: &'a mut Vec<Diagnostic>,
}

impl ModuleReader<'_> {
    fn token(&self) -> Token {
        self.tokens[self.next.min(self.tokens.len() - 1)]
    }

    /// Layout does not apply to the header.
    fn read_header(&mut self) {
        use Kind::*;
        let is_beyond = |kind| matches!(kind, Where | Import | Equals | DoubleColon | End);
        let last = self.tokens.iter().position(|token| is_beyond(token.kind)).unwrap_or_default();
        let header = self.tokens[..=last].iter().zip(0..);
        let laid = &mut self.pieces.laid;
        laid.extend(header.map(|(token, source)| Laid {
            kind: token.kind,
            span: token.span,
            source,
        }));
        laid.push(Laid { kind: End, span: Span::default(), source: last as u32 });
        match self.pieces.parse_laid() {
            Ok(Piece::Header(name, exports)) => {
                (self.module.name, self.module.exports) = (Some(name), exports);
            }
            Ok(_) => {}
            Err(error) => {
                self.module.name = recover::module_name(self.pieces.source.text, &self.pieces.laid);
                self.errors.push(*error);
            }
        }
        let is_at_margin =
            |token: &Token| token.starts_line && token.column <= self.tokens[0].column;
        self.next = match self.tokens[last].kind {
            Where => last + 1,
            _ => self.tokens[1..].iter().position(is_at_margin).map_or(last, |index| index + 1),
        };
    }

    fn read_body(&mut self) {
        let first = self.token();
        if first.kind == Kind::LeftBrace {
            self.next += 1;
            self.read_declarations(Kind::RightBrace);
            self.close_braces(first);
        } else {
            self.pieces.source.top_level = TopLevel::Column(first.column);
            self.read_declarations(Kind::End);
        }
    }

    fn read_declarations(&mut self, closer: Kind) {
        while self.token().kind != closer && self.token().kind != Kind::End {
            if self.failures.max(self.errors.len()) >= MAX_ERRORS {
                self.module.is_incomplete = true;
                let note = format!("the file is not read beyond the limit of {MAX_ERRORS} errors");
                if let Some(last) = self.errors.last_mut() {
                    last.notes.push(note);
                }
                return;
            }
            if self.token().kind == Kind::Semicolon {
                self.read_semicolon(closer);
            } else {
                self.read_declaration();
            }
        }
    }

    /// Curry has no empty declarations, except for one that follows the imports.
    fn read_semicolon(&mut self, closer: Kind) {
        let (semicolon, before) = (self.token(), self.next.checked_sub(1));
        let follows_nothing = self.pieces.source.is_at_margin(semicolon)
            || before.is_none_or(|index| self.tokens[index].kind == Kind::Semicolon)
            || (self.module.imports.is_empty() && self.module.decls.is_empty());
        self.next += 1;
        let next = self.token();
        let place = match next.kind {
            _ if follows_nothing => semicolon,
            kind if kind == closer && self.module.decls.is_empty() => return,
            kind if kind == closer || self.pieces.source.is_at_margin(next) => next,
            _ => return,
        };
        if !self.follows_broken_declaration() {
            self.errors.push(crate::explain::stray_semicolon(semicolon.span, place.span));
        }
    }

    fn read_declaration(&mut self) {
        let (start, first) = (self.next, self.token());
        let (result, end) = self.pieces.read(start);
        self.next = end.max(start + 1);
        let span = first.span.to(self.tokens[self.next - 1].span);
        match result {
            Ok(Piece::Decl(kind)) => {
                self.check_margin(first);
                self.module.decls.push(Decl { span, kind });
            }
            Ok(Piece::Import(import)) => {
                self.check_margin(first);
                self.add_import(import);
            }
            Err(error) if first.kind != Kind::Module => self.recover(*error, start, span),
            _ => {
                self.module.is_incomplete = true;
                let message = "the `module` line must come first, after nothing but pragmas";
                self.errors.push(Diagnostic::error(codes::SYNTAX_ERROR, first.span, message));
            }
        }
    }

    fn add_import(&mut self, import: Import) {
        let is_sound = |decl: &&Decl| !matches!(decl.kind, DeclKind::Broken(_));
        let Some(decl) = self.module.decls.iter().find(is_sound) else {
            return self.module.imports.push(import);
        };
        self.module.is_incomplete = true;
        if self
            .errors
            .last()
            .and_then(|last| last.labels.first())
            .is_some_and(|it| it.span == decl.span)
        {
            return;
        }
        let message = "imports must come before all declarations";
        let error = Diagnostic::error(codes::SYNTAX_ERROR, import.span, message);
        self.errors.push(error.with_label(decl.span, "the first declaration"));
    }

    /// After a declaration that stands too far left, the margin moves there.
    fn check_margin(&mut self, first: Token) {
        let TopLevel::Column(margin) = self.pieces.source.top_level else { return };
        if first.starts_line && first.column < margin {
            self.pieces.source.top_level = TopLevel::Column(first.column);
            let message = format!(
                "this declaration starts in column {}, but the first one in column {margin}",
                first.column
            );
            let error = Diagnostic::error(codes::LAYOUT, first.span, message);
            self.errors
                .push(error.with_help("start all top-level declarations in the same column"));
        }
    }

    fn recover(&mut self, error: Diagnostic, start: usize, span: Span) {
        self.failures += 1;
        if !self.continues_mistake(start) {
            self.errors.push(error);
        }
        let source = &self.pieces.source;
        let hides_lines = self.tokens[start + 1..self.next]
            .iter()
            .any(|&token| token.kind != Kind::RightBrace && source.is_at_margin(token));
        self.module.is_incomplete |= hides_lines;
        match recover::guess(&mut self.pieces, span) {
            recover::Guess::Import(import) if self.module.decls.is_empty() => {
                self.module.imports.push(import);
            }
            recover::Guess::Decl(kind, is_certain) => {
                self.module.is_incomplete |= !is_certain;
                self.module.decls.push(Decl { span, kind });
            }
            recover::Guess::Import(_) => self.module.is_incomplete = true,
        }
    }

    /// Whether the piece at `start` is likely the rest of a broken declaration before it.
    fn continues_mistake(&self, start: usize) -> bool {
        let (first, source) = (self.tokens[start], &self.pieces.source);
        let follows_semicolon = source.top_level != TopLevel::Braces && !source.is_at_margin(first);
        self.errors.last().is_some_and(|last| last.span == first.span)
            || (follows_semicolon && self.follows_broken_declaration())
    }

    fn follows_broken_declaration(&self) -> bool {
        self.module.decls.last().is_some_and(|decl| matches!(decl.kind, DeclKind::Broken(_)))
    }

    fn close_braces(&mut self, opening: Token) {
        let is_closed = self.token().kind == Kind::RightBrace;
        self.next += usize::from(is_closed);
        let next = self.token();
        if !is_closed && self.errors.is_empty() {
            let message = "the file ends before the `}` that closes the module";
            let error = Diagnostic::error(codes::UNCLOSED, next.span, message);
            self.errors.push(error.with_label(opening.span, "this `{` is not closed"));
        } else if is_closed && next.kind != Kind::End {
            self.module.is_incomplete = true;
            let message = "expected the end of the file after the `}` that closes the module";
            self.errors.push(Diagnostic::error(codes::SYNTAX_ERROR, next.span, message));
        }
    }
}
