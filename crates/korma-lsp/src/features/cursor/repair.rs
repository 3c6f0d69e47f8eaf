//! Finishes the declaration that is being typed, so that its variables and their types are known.
//!
//! ```text
//! f xs = map (\x -> if no‸       becomes       f xs = map (\x -> if ‹word› then ‹word› else ‹word›)
//! ```

use korma_syntax::Lexeme;

use super::Cursor;
use crate::lines::{line_after, line_before};
use crate::view::Draft;

/// A name that nothing defines, and so has every type.
pub(in crate::features) const PLACEHOLDER: &str = "korma'cursor";

/// A longer declaration is not parsed again and again.
const LONGEST_SEARCH: usize = 20_000;

impl Cursor<'_> {
    /// The module with a placeholder for the word, or with no change at the cursor. Offsets up to
    /// the cursor's word stay as they are. `None` if the declaration cannot be made to parse.
    pub(in crate::features) fn draft(&self, replaces_word: bool) -> Option<Draft> {
        let (text, word) = (self.text, self.word);
        let (first, last) = (self.lexemes.first()?.span, self.lexemes.last()?.span);
        let start = first.start.min(word.start);
        let start = start as usize - line_before(text, start).len();
        let end = last.end.max(word.end) as usize;
        let (head, resume) = match replaces_word {
            true => (format!("{}{PLACEHOLDER}", &text[start..word.start as usize]), word.end),
            false => {
                let around = self.lexemes.iter().find(|it| it.span.contains(word));
                let resume = around.map_or(word.end, |it| it.span.end);
                (text[start..resume as usize].to_owned(), resume)
            }
        };
        let line_end = resume as usize + line_after(text, resume).len();
        let rests = [resume as usize, line_end.min(end), end].map(|from| &text[from..end]);
        let endings = endings(self.before());
        let mut candidates = (rests.iter())
            .flat_map(|rest| endings.iter().map(move |ending| (ending, rest)))
            .map(|(ending, rest)| format!("{head}{ending}{rest}"))
            .take(if end - start > LONGEST_SEARCH { 1 } else { usize::MAX });
        let repaired = candidates.find(|it| korma_syntax::parse(it, &self.options).1.is_empty())?;
        Some(self.view.draft(&format!("{}{repaired}{}", &text[..start], &text[end..])))
    }
}

/// What may be lacking after these lexemes and an operand, the likeliest first.
fn endings(lexemes: &[Lexeme]) -> Vec<String> {
    let open = open_constructs(lexemes);
    let mut closers = vec![String::new(), open.last().copied().unwrap_or_default().to_owned()];
    closers.push(open.into_iter().rev().collect());
    closers.dedup();
    // A rule or a guard, an alternative, a `let`, and a `do` that ends in a binding.
    let tails = ["", " = ?", " -> ?", " in ?", "; ?"];
    let after = tails.iter().flat_map(|tail| closers.iter().map(move |it| format!("{it}{tail}")));
    let within =
        tails[1..].iter().flat_map(|tail| closers[1..].iter().map(move |it| format!("{tail}{it}")));
    after.chain(within).map(|ending| ending.replace('?', PLACEHOLDER)).collect()
}

/// What closes each, the outermost first. `?` stands for an operand.
fn open_constructs(lexemes: &[Lexeme]) -> Vec<&'static str> {
    let mut open = Vec::new();
    for lexeme in lexemes {
        match lexeme.text {
            "(" => open.push(")"),
            "[" => open.push("]"),
            "{" => open.push("}"),
            "if" => open.extend([" else ?", " then ?"]),
            "case" | "fcase" => open.push(" of _ -> ?"),
            "\\" => open.push(" -> ?"),
            text => _ = open.pop_if(|closer| closer.split_whitespace().next() == Some(text)),
        }
    }
    open
}
