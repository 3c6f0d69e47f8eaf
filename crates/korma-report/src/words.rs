//! Small pieces of English.

use std::borrow::Borrow;
use std::ops::Range;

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
pub(crate) const LONGEST_HEADLINE: usize = 120;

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
    let line = code.lines().next().unwrap_or_default();
    let plain = (line.len() > LONGEST).then(|| without_modules(line) + &code[line.len()..]);
    let code = plain.as_deref().unwrap_or(code);
    let first_line = code.chars().take_while(|&c| c != '\n' && c != '\r');
    let start: String = first_line.take(LONGEST).collect();
    if start.len() == code.len() {
        return start;
    }
    // Half a name would read as another one.
    let is_in_word = code[start.len()..].starts_with(|c: char| !c.is_whitespace());
    let words = start.rsplit_once(' ').filter(|(words, _)| is_in_word && words.len() > LONGEST / 2);
    format!("{} …", words.map_or(start.trim_end(), |(words, _)| words.trim_end()))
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
    fn a_long_headline_loses_code_and_keeps_its_words() {
        let (call, other) = ("ä ".repeat(60), "b `div` c ".repeat(9));
        let cut = headline(&format!("`{call}` may lead to ``{other}`` in `f`"));
        assert!(cut.chars().count() <= LONGEST_HEADLINE, "{cut}");
        assert!(cut.contains("…` may lead to ``b `div` c") && cut.ends_with("…`` in `f`"), "{cut}");
        assert_eq!(headline(&"word ".repeat(50)).chars().count(), LONGEST_HEADLINE);
    }
}
