//! Keeps blocks aligned when a name before their first item changes its length.
//!
//! ```text
//! f x = do a          long x = do a
//!          b                      b      is moved by three columns
//! ```

use korma_base::Span;
use korma_syntax::{Lexeme, LexemeKind};

use super::Edit;

struct Block {
    column: u32,
    /// By how many columns its items move.
    shift: isize,
    /// How many brackets are open around it.
    brackets: usize,
    is_let: bool,
}

/// The edits of names, which are in order, with those of indentation between them.
pub(super) fn realigned(text: &str, lexemes: &[Lexeme], names: Vec<Edit>) -> Vec<Edit> {
    let (mut edits, mut names) = (Vec::new(), names.into_iter().peekable());
    let mut blocks: Vec<Block> = Vec::new();
    let (mut shift, mut brackets, mut previous) = (0, 0_usize, "");
    for lexeme in lexemes.iter().filter(|it| it.kind != LexemeKind::Comment) {
        if lexeme.starts_line {
            while blocks.pop_if(|block| block.column > lexeme.column).is_some() {}
            shift = blocks.last().map_or(0, |block| block.shift);
            edits.extend(indented(text, lexeme, shift));
        }
        if matches!(previous, "let" | "where" | "do" | "of") && lexeme.text != "{" {
            blocks.push(Block {
                column: lexeme.column,
                shift,
                brackets,
                is_let: previous == "let",
            });
        }
        match lexeme.text {
            "(" | "[" | "{" => brackets += 1,
            ")" | "]" | "}" => {
                brackets = brackets.saturating_sub(1);
                while blocks.pop_if(|block| block.brackets > brackets).is_some() {}
            }
            "in" if !lexeme.starts_line => _ = blocks.pop_if(|block| block.is_let),
            _ => {}
        }
        while let Some(name) = names.next_if(|name| name.span.end <= lexeme.span.end) {
            shift += name.text.chars().count() as isize
                - text[name.span.range()].chars().count() as isize;
            edits.push(name);
        }
        previous = lexeme.text;
    }
    edits
}

/// Moves the first lexeme of a line. Tabs before it become spaces where too few spaces are left.
fn indented(text: &str, first: &Lexeme, shift: isize) -> Option<Edit> {
    let end = first.span.start as usize;
    let blanks = |kinds: &[char]| end - text[..end].trim_end_matches(kinds).len();
    let (removed, added) = match shift {
        0 => return None,
        1.. => (0, shift.unsigned_abs()),
        _ if blanks(&[' ']) >= shift.unsigned_abs() => (shift.unsigned_abs(), 0),
        _ => (blanks(&[' ', '\t']), (first.column as usize - 1).saturating_add_signed(shift)),
    };
    Some(Edit { span: Span::new(end - removed, end), text: " ".repeat(added) })
}
