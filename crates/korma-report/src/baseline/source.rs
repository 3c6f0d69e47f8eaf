//! The part of a warning's code that a baseline keeps, which no reformatting changes.

use crate::tokens::tokens;

/// In characters that are not blanks.
const LONGEST: usize = 60;

/// The start of the code on one line. It ends before the right-hand side of a rule and before the
/// alternatives of a `case`, so that what is edited there does not count.
pub(super) fn opening(code: &str, is_literate: bool) -> String {
    let (mut text, mut length, mut depth) = (String::new(), 0, 0_usize);
    for (token, follows_blank) in tokens(code, is_literate) {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            "=" | "of" if depth == 0 && length > 0 => break,
            _ => {}
        }
        text.extend((follows_blank && length > 0).then_some(' '));
        for c in token.chars() {
            length += usize::from(!c.is_whitespace());
            text.push(c);
            if length == LONGEST {
                return text;
            }
        }
    }
    text
}

pub(super) fn without_blanks(source: &str) -> String {
    source.split_whitespace().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layout_and_comments_do_not_count() {
        let call = "head -- why\r\n  {- a {- b -} -} (f \"--\" '\"' --> x)";
        assert_eq!(opening(call, false), "head (f \"--\" '\"' --> x)");
        assert_eq!(opening("head\n\nProse.\n\n>   xs", true), "head xs");
    }

    #[test]
    fn a_match_is_known_by_its_head() {
        assert_eq!(
            opening("f (R { a = 1 }) | a == b = 1\nf _ = 2", false),
            "f (R { a = 1 }) | a == b"
        );
        assert_eq!(opening("case offset of\n  0 -> 1", false), "case offset");
    }
}
