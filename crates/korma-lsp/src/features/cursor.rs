//! Where the user is typing. This reads only lexemes, since code that is being typed seldom parses.

mod repair;

use korma_base::Span;
use korma_syntax::{Lexeme, LexemeKind, Options};
use lsp_types::TextDocumentPositionParams;

pub(super) use self::repair::PLACEHOLDER;
use crate::lines::line_before;
use crate::view::View;
use crate::workspace::Workspace;

pub(super) struct Cursor<'a> {
    pub(super) view: View<'a>,
    pub(super) offset: u32,
    /// `Data.List` in `Data.List.so`.
    pub(super) qualifier: Option<&'a str>,
    /// What stands of a name or an operator between its qualifier and the cursor.
    pub(super) typed: &'a str,
    /// All of that name, with its qualifier and what follows the cursor.
    pub(super) word: Span,
    /// The lexeme that the cursor is in, if that is a comment or a literal.
    pub(super) inside: Option<LexemeKind>,
    /// Those of the top-level declaration around the cursor, without comments.
    pub(super) lexemes: Vec<Lexeme<'a>>,
    text: &'a str,
    options: Options,
}

impl<'a> Cursor<'a> {
    pub(super) fn at(
        workspace: &'a Workspace,
        at: &TextDocumentPositionParams,
    ) -> Option<Cursor<'a>> {
        let (db, module) = (&workspace.db, workspace.module(&at.text_document.uri)?);
        let (view, file) = (View::of(db, module)?, module.file(db));
        let (text, options) = (file.text(db).as_str(), file.syntax_options(db));
        let offset = workspace.lines(file).offset(at.position)?;
        if options.literate && !line_before(text, offset).starts_with('>') {
            return None;
        }
        let (before, after) = text.split_at_checked(offset as usize)?;
        let (qualifier, typed) = split_word(before);
        let start = before.len() - typed.len() - qualifier.map_or(0, |it| it.len() + 1);
        let end = text.len() - after.trim_start_matches(is_name_char).len();
        let mut lexemes = korma_syntax::lexemes(text, &options);
        let inside = lexemes.iter().find(|it| encloses(it, offset)).map(|it| it.kind);
        lexemes.retain(|it| it.kind != LexemeKind::Comment);
        let lexemes = declaration_at(&lexemes, offset).to_vec();
        let word = Span::new(start, end);
        Some(Cursor { view, offset, qualifier, typed, word, inside, lexemes, text, options })
    }

    /// The lexemes of the declaration that stand before the word.
    pub(super) fn before(&self) -> &[Lexeme<'a>] {
        &self.lexemes[..self.lexemes.partition_point(|it| it.span.end <= self.word.start)]
    }

    pub(super) fn is_at_operator(&self) -> bool {
        self.typed.starts_with(is_symbol_char)
    }

    pub(super) fn is_in_type(&self) -> bool {
        let before = self.before();
        if self.column(self.word.start) <= before.first().map_or(0, |it| self.column(it.span.start))
        {
            return false;
        }
        match before.first().map(|it| it.text) {
            Some("data" | "newtype" | "type" | "default") => true,
            Some("class" | "instance") if before.iter().all(|it| it.text != "where") => true,
            _ => before.iter().rposition(|it| it.text == "::").is_some_and(|colons| {
                let (head, ty) = (&before[..=colons], &before[colons + 1..]);
                is_start_of_type(ty) && self.continues_line(head, ty)
            }),
        }
    }

    /// Whether `ty` and the word are indented enough to belong to the signature that `head` ends in.
    fn continues_line(&self, head: &[Lexeme], ty: &[Lexeme]) -> bool {
        let first = head.iter().rfind(|it| it.column > 0 && it.text != "::");
        let column = first.map_or(0, |it| self.column(it.span.start));
        let mut starts = ty.iter().map(|it| it.span.start).chain([self.word.start]);
        starts.all(|start| self.column(start) > column)
    }

    fn column(&self, offset: u32) -> usize {
        let advance = |width: usize, c| if c == '\t' { (width / 8 + 1) * 8 } else { width + 1 };
        line_before(self.text, offset).chars().fold(0, advance)
    }
}

pub(super) fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '\'')
}

fn is_symbol_char(c: char) -> bool {
    "~!@#$%^&*+-=<>:?./|\\".contains(c)
}

/// The qualifier and the name or operator that `text` ends in.
fn split_word(text: &str) -> (Option<&str>, &str) {
    let tail = |text: &'_ str, belongs: fn(char) -> bool| text.trim_end_matches(belongs).len();
    let mut start = tail(text, is_name_char);
    if start == text.len() {
        start = tail(text, is_symbol_char);
        start +=
            usize::from(text[start..].starts_with('.') && text[..start].ends_with(is_name_char));
        // These start an expression or a pattern, and are no operator by themselves.
        if matches!(&text[start..], "\\" | "=" | "->" | "<-" | "|" | "@" | "~") {
            start = text.len();
        }
    }
    let qualifier = text[..start]
        .strip_suffix('.')
        .map(|rest| &rest[tail(rest, |c| is_name_char(c) || c == '.')..]);
    let is_name = |name: &&str| name.split('.').all(|part| part.starts_with(char::is_alphabetic));
    (qualifier.filter(is_name), &text[start..])
}

/// A line comment, a number and what is never closed go on at their end.
fn encloses(lexeme: &Lexeme, offset: u32) -> bool {
    let is_open = match lexeme.kind {
        LexemeKind::Comment => lexeme.text.starts_with("--"),
        LexemeKind::Number | LexemeKind::Invalid => true,
        LexemeKind::Quoted => false,
        _ => return false,
    };
    lexeme.span.start < offset && offset < lexeme.span.end + u32::from(is_open)
}

fn declaration_at<'l, 'a>(lexemes: &'l [Lexeme<'a>], offset: u32) -> &'l [Lexeme<'a>] {
    let starts = lexemes.iter().filter(|it| it.starts_line && it.text != "module");
    let margin = starts.map(|it| it.column).min().unwrap_or(0);
    let is_first = |it: &Lexeme| it.starts_line && it.column <= margin;
    let next = lexemes.partition_point(|it| it.span.start < offset);
    let start = lexemes[..next].iter().rposition(is_first).unwrap_or(0);
    let end = lexemes[next..].iter().position(is_first).map_or(lexemes.len(), |end| next + end);
    &lexemes[start..end]
}

fn is_start_of_type(lexemes: &[Lexeme]) -> bool {
    let mut depth = 0;
    lexemes.iter().all(|lexeme| {
        depth += i32::from(matches!(lexeme.text, "(" | "["));
        depth -= i32::from(matches!(lexeme.text, ")" | "]"));
        match lexeme.text {
            "(" | "[" | ")" | "]" | "->" | "=>" | "_" => depth >= 0,
            "," => depth > 0,
            _ => lexeme.kind == LexemeKind::Name,
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_split_at_its_qualifier() {
        assert_eq!(split_word("f (Data.List.so"), (Some("Data.List"), "so"));
        assert_eq!(split_word("M."), (Some("M"), ""));
        assert_eq!(split_word("M.<$"), (Some("M"), "<$"));
        assert_eq!(split_word("f ."), (None, "."));
        assert_eq!(split_word("[1..n"), (None, "n"));
        assert_eq!(split_word("é x'"), (None, "x'"));
    }
}
