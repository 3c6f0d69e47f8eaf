//! The only ways in which a user's text gets into the page.

use std::fmt::{self, Display};

use crate::cli::output::printable;

/// Safe between tags, and in an attribute in double quotes.
pub(super) struct Escaped<'a>(pub(super) &'a str);

/// A message, in which what stands in backquotes is code.
pub(super) struct Prose<'a>(pub(super) &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SPECIAL: [char; 4] = ['&', '<', '>', '"'];
        for piece in printable(self.0).split_inclusive(SPECIAL) {
            f.write_str(piece.trim_end_matches(SPECIAL))?;
            f.write_str(match piece.chars().next_back() {
                Some('&') => "&amp;",
                Some('<') => "&lt;",
                Some('>') => "&gt;",
                Some('"') => "&quot;",
                _ => "",
            })?;
        }
        Ok(())
    }
}

impl Display for Prose<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut rest = self.0;
        while let Some((before, quoted)) = rest.split_once('`')
            && let Some(end) = end_of_code(quoted)
        {
            write!(f, "{}<code>{}</code>", Escaped(before), Escaped(&quoted[..end]))?;
            rest = &quoted[end + 1..];
        }
        Escaped(rest).fmt(f)
    }
}

/// Code may itself have an operator in backquotes, as in ``a `div` b``.
fn end_of_code(text: &str) -> Option<usize> {
    let mut quotes = text.match_indices('`').map(|(offset, _)| offset);
    loop {
        let next = quotes.next()?;
        if !text[next + 1..].starts_with(char::is_alphabetic) || quotes.next().is_none() {
            return Some(next);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_keeps_its_own_backquotes() {
        let shown = Prose("`a `div` b` or `x < \"&\"`, not ` <b>").to_string();
        let expected =
            "<code>a `div` b</code> or <code>x &lt; &quot;&amp;&quot;</code>, not ` &lt;b&gt;";
        assert_eq!(shown, expected);
    }
}
