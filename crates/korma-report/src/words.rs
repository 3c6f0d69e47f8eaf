//! Small pieces of English.

use std::borrow::Borrow;
use std::ops::Range;

use crate::tokens::tokens;

/// `1 module`, `2 modules`
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a, b or c`
pub fn list<S: Borrow<str>>(items: &[S], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.borrow().to_owned(),
        [most @ .., last] => format!("{} {conjunction} {}", most.join(", "), last.borrow()),
    }
}

/// Each in backquotes; of a long list only the first, and how many more there are.
pub fn quoted_list<S: AsRef<str>>(
    items: impl IntoIterator<Item = S, IntoIter: ExactSizeIterator>,
    conjunction: &str,
) -> String {
    const MOST: usize = 4;
    let items = items.into_iter();
    let shown = if items.len() > MOST { MOST - 1 } else { MOST };
    let rest = (items.len() > shown).then(|| format!("{} more", items.len() - shown));
    let quoted = items.take(shown).map(|item| quote(item.as_ref()));
    list(&quoted.chain(rest).collect::<Vec<_>>(), conjunction)
}

/// Leaves out the middle of a long sequence.
pub fn abridge(items: impl Iterator<Item = String>) -> Vec<String> {
    const AT_EACH_END: usize = 4;
    let mut items: Vec<String> = items.collect();
    if items.len() > 2 * AT_EACH_END + 1 {
        let middle = AT_EACH_END..items.len() - AT_EACH_END;
        items.splice(middle.clone(), [format!("({} more)", middle.len())]);
    }
    items
}

/// Code in backquotes, short enough for a message.
pub fn quote(code: &str) -> String {
    quote_whole(&shorten(code))
}

pub fn quote_whole(code: &str) -> String {
    if code.contains('`') { format!("``{code}``") } else { format!("`{code}`") }
}

/// In characters.
const LONGEST_HEADLINE: usize = 120;

pub(crate) fn fits(headline: &str) -> bool {
    headline.chars().count() <= LONGEST_HEADLINE
}

/// Makes a message fit a line, by cutting the longest pieces of code in it.
pub(crate) fn headline(message: &str) -> String {
    const SHORTEST_CODE: usize = 16;
    let mut message: Vec<char> = message.chars().collect();
    while let Some(excess) = message.len().checked_sub(LONGEST_HEADLINE).filter(|&it| it > 0) {
        let longest = pieces_of_code(&message).into_iter().max_by_key(Range::len);
        let Some(code) = longest.filter(|code| code.len() > SHORTEST_CODE + 1) else {
            message.splice(LONGEST_HEADLINE - 1.., ['…']);
            break;
        };
        let kept = code.len().saturating_sub(excess + 1).max(code.len() / 2).max(SHORTEST_CODE);
        message.splice(code.start + kept..code.end, ['…']);
    }
    message.into_iter().collect()
}

/// What stands between single or double backquotes.
fn pieces_of_code(message: &[char]) -> Vec<Range<usize>> {
    let (mut pieces, mut position) = (Vec::new(), 0);
    while let Some(offset) = message[position..].iter().position(|&c| c == '`') {
        let open = position + offset;
        let mark = &message[open..=open + usize::from(message.get(open + 1) == Some(&'`'))];
        let start = open + mark.len();
        let Some(length) = message[start..].windows(mark.len()).position(|it| it == mark) else {
            break;
        };
        pieces.push(start..start + length);
        position = start + length + mark.len();
    }
    pieces
}

/// Code on one line, and short enough for a message.
pub fn shorten(code: &str) -> String {
    const LONGEST: usize = 60;
    let (mut line, mut is_whole) = on_one_line(code, 4 * LONGEST);
    if line.chars().count() > LONGEST {
        line = without_modules(&line);
    }
    if let Some((end, _)) = line.char_indices().nth(LONGEST) {
        // Half a name would read as another one.
        let blank = line[..end].rfind(' ').filter(|&blank| blank > LONGEST / 2);
        line.truncate(blank.unwrap_or(end));
        is_whole = false;
    }
    if is_whole { line } else { line + " …" }
}

/// About so many bytes of the code without its comments, and whether that is all. Code of several
/// lines ends where its layout would matter.
fn on_one_line(code: &str, enough: usize) -> (String, bool) {
    let (mut line, mut opens_block) = (String::new(), false);
    for (token, follows_blank) in tokens(code, code.contains("\n>")) {
        if opens_block || line.len() >= enough || token.contains('\n') {
            return (line, false);
        }
        line.extend([if follows_blank { " " } else { "" }, token]);
        opens_block = matches!(token, "do" | "of" | "let" | "where") && code.contains('\n');
    }
    (line, true)
}

/// `sort xs` for `Data.List.sort xs`. A line with a string is left alone.
fn without_modules(line: &str) -> String {
    fn unqualified(mut word: &str) -> &str {
        while let Some((module, name)) = word.split_once('.')
            && module.starts_with(char::is_uppercase)
            && name.starts_with(char::is_alphabetic)
        {
            word = name;
        }
        word
    }
    let words = line.split_inclusive(|c: char| !c.is_alphanumeric() && !"._'".contains(c));
    if line.contains('"') { line.to_owned() } else { words.map(unqualified).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_is_shown_on_one_line() {
        assert_eq!(shorten("head -- why\n   (f    \"a  b\")"), "head (f \"a  b\")");
        assert_eq!(shorten("f $ do\n  a\n  b"), "f $ do …");
        let long = format!("{}f x", "Some.Module.".repeat(6));
        assert_eq!(shorten(&long), "f x");
        assert_eq!(shorten(&"name ".repeat(20)), format!("{}…", "name ".repeat(12)));
    }

    #[test]
    fn a_long_headline_loses_code_and_keeps_its_words() {
        let (call, other) = ("ä ".repeat(60), "b `div` c ".repeat(9));
        let cut = headline(&format!("`{call}` may lead to ``{other}`` in `f`"));
        assert!(cut.chars().count() <= LONGEST_HEADLINE, "{cut}");
        assert!(cut.contains("…` may lead to ``b `div` c") && cut.ends_with("…`` in `f`"), "{cut}");
        assert_eq!(headline(&"word ".repeat(50)).chars().count(), LONGEST_HEADLINE);
    }
}
