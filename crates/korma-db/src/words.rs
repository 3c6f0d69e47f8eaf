//! Small pieces of English.

use std::borrow::Borrow;

/// `1 module`, `2 modules`
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a, b or c`
pub(crate) fn list<S: Borrow<str>>(items: &[S], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.borrow().to_owned(),
        [most @ .., last] => format!("{} {conjunction} {}", most.join(", "), last.borrow()),
    }
}

/// Each in backquotes; of a long list only the first, and how many more there are.
pub(crate) fn quoted_list<S: AsRef<str>>(
    items: impl IntoIterator<Item = S, IntoIter: ExactSizeIterator>,
    conjunction: &str,
) -> String {
    const MOST: usize = 4;
    let items = items.into_iter();
    let shown = if items.len() > MOST { MOST - 1 } else { MOST };
    let rest = (items.len() > shown).then(|| format!("{} more", items.len() - shown));
    let quoted = items.take(shown).map(|item| format!("`{}`", shorten(item.as_ref())));
    list(&quoted.chain(rest).collect::<Vec<_>>(), conjunction)
}

/// Leaves out the middle of a long sequence.
pub(crate) fn abridge(items: impl Iterator<Item = String>) -> Vec<String> {
    const AT_EACH_END: usize = 4;
    let mut items: Vec<String> = items.collect();
    if items.len() > 2 * AT_EACH_END + 1 {
        let middle = AT_EACH_END..items.len() - AT_EACH_END;
        items.splice(middle.clone(), [format!("({} more)", middle.len())]);
    }
    items
}

/// Code on one line, and short enough for a message.
pub(crate) fn shorten(code: &str) -> String {
    const LONGEST: usize = 60;
    let first_line = code.chars().take_while(|&c| c != '\n' && c != '\r');
    let start: String = first_line.take(LONGEST).collect();
    if start.len() == code.len() { start } else { format!("{} …", start.trim_end()) }
}
