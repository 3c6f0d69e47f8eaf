//! Cuts a piece of Curry into tokens, without its layout and its comments.

/// Each with whether a blank or a comment stands before it. A comment alone is its words, since
/// it can be what a warning is about. The code may be cut off anywhere.
pub(crate) fn tokens(code: &str, is_literate: bool) -> impl Iterator<Item = (&str, bool)> {
    let mut rest = code;
    std::iter::from_fn(move || {
        let start = if rest.len() == code.len() { rest } else { past_blanks(rest, is_literate) };
        let follows_blank = start.len() < rest.len();
        let (token, after) = start.split_at(token_length(start)?);
        rest = after;
        Some((token, follows_blank))
    })
}

fn past_blanks(mut code: &str, is_literate: bool) -> &str {
    loop {
        let is_dashes = |length| length >= 2 && code[..length].bytes().all(|byte| byte == b'-');
        code = match code.chars().next() {
            Some('\n') if is_literate => code.split_once("\n>").map_or("", |(_, rest)| rest),
            Some(c) if c.is_whitespace() => &code[c.len_utf8()..],
            Some('-') if token_length(code).is_some_and(is_dashes) => {
                &code[code.find('\n').unwrap_or(code.len())..]
            }
            Some('{') if code.starts_with("{-") => past_nested_comment(code),
            _ => return code,
        };
    }
}

fn past_nested_comment(code: &str) -> &str {
    let (mut depth, mut position) = (0, 0);
    while let Some(pair) = code.as_bytes().get(position..position + 2) {
        depth += i32::from(pair == b"{-") - i32::from(pair == b"-}");
        position += if pair == b"{-" || pair == b"-}" { 2 } else { 1 };
        if depth == 0 {
            return &code[position..];
        }
    }
    ""
}

fn token_length(code: &str) -> Option<usize> {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let is_in_operator = |c: char| "!#$%&*+./<=>?@\\^|-~:".contains(c);
    let run = |is_in: &dyn Fn(char) -> bool| code.find(|c| !is_in(c)).unwrap_or(code.len());
    Some(match code.chars().next()? {
        quote @ ('"' | '\'') => {
            let mut is_escaped = false;
            let closes = |c: char| {
                let is_end = !is_escaped && c == quote;
                is_escaped = !is_escaped && c == '\\';
                is_end
            };
            code[1..].find(closes).map_or(code.len(), |length| length + 2)
        }
        c if is_in_word(c) => run(&is_in_word),
        c if is_in_operator(c) => run(&is_in_operator),
        c => c.len_utf8(),
    })
}
