//! Damages a text. Most changes move whole words, so that many results get past the parser.

use std::ops::Range;

use fastrand::Rng;

/// Words that switch a reader to another mode, or lie at a limit.
const ODDITIES: &str = "( ) [ ] { } ; , ` \" ' \\ {- -} -- {-# #-} | = -> <- => :: .. @ ~ _ - . ? \
    where let in of case fcase if then else do free external data newtype type class instance \
    deriving import module infixl default forall hiding qualified \n \n\t \r \0 \u{c} \u{feff} é 𝛌 \
    \n#if \n#endif \n> 0x 1e999 -1 4294967296 99999999999999999999 '\\1114112' \"\\^ Prelude.";

/// Makes a few changes, with pieces of the text itself and of a donor.
pub fn mutate(text: &[u8], donor: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut text = text.to_vec();
    for _ in 0..[1, 1, 1, 2, 3, 8][rng.usize(..6)] {
        let (place, replacement) = change(&text, donor, rng);
        text.splice(place, replacement);
    }
    text
}

fn change(text: &[u8], donor: &[u8], rng: &mut Rng) -> (Range<usize>, Vec<u8>) {
    let at = rng.usize(..=text.len());
    let (word, line) = (word_around(text, at), line_around(text, at));
    let source = if rng.u32(..4) == 0 { donor } else { text };
    let there = rng.usize(..=source.len());
    let oddities: Vec<&str> = ODDITIES.split(' ').collect();
    let oddity = format!(" {} ", oddities[rng.usize(..oddities.len())]).into_bytes();
    match rng.u32(..20) {
        0..6 => (word.clone(), word_like(text, word, rng).to_vec()),
        6 => (word, source[word_around(source, there)].to_vec()),
        7 => (word, Vec::new()),
        8 => (word, oddity),
        9 => (word.start..word.start, oddity),
        10 | 11 => (line, Vec::new()),
        12 | 13 => (line.start..line.start, source[line_around(source, there)].to_vec()),
        14 => (line.start..line.start, b" ".repeat(rng.usize(1..4))),
        15 | 16 => (group_after(text, at), source[group_after(source, there)].to_vec()),
        17 => (word.clone(), [&text[word], b" "].concat().repeat(1 << rng.u32(1..9))),
        18 => (at..(at + 1).min(text.len()), vec![rng.u8(..)]),
        _ => (at..text.len(), Vec::new()),
    }
}

/// A word near this one that starts with the same kind of character.
fn word_like<'t>(text: &'t [u8], word: Range<usize>, rng: &mut Rng) -> &'t [u8] {
    const NEAR: usize = 400;
    let kind =
        |word: &[u8]| word.first().map(|c| (class(*c), c.is_ascii_uppercase(), c.is_ascii_digit()));
    let near = word.start.saturating_sub(NEAR)..=(word.end + NEAR).min(text.len());
    let own = &text[word];
    let mut others = (0..20).map(|_| &text[word_around(text, rng.usize(near.clone()))]);
    others.find(|other| kind(other) == kind(own) && *other != own).unwrap_or(own)
}

#[derive(PartialEq)]
enum Class {
    Name,
    Operator,
    Single,
}

fn class(byte: u8) -> Class {
    match byte {
        _ if byte.is_ascii_alphanumeric() || b"_'".contains(&byte) => Class::Name,
        _ if b"!#$%&*+-./:<=>?@\\^|~".contains(&byte) => Class::Operator,
        _ => Class::Single,
    }
}

/// The word at an offset, or else the next one.
fn word_around(text: &[u8], at: usize) -> Range<usize> {
    let at = at + text[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
    match text.get(at).copied().map(class) {
        None => at..at,
        Some(Class::Single) => at..at + 1,
        Some(own) => stretch(text, at, |byte| class(byte) == own),
    }
}

fn line_around(text: &[u8], at: usize) -> Range<usize> {
    let line = stretch(text, at, |byte| byte != b'\n');
    line.start..(line.end + 1).min(text.len())
}

/// The next pair of parentheses, with all between them.
fn group_after(text: &[u8], at: usize) -> Range<usize> {
    let start = at + text[at..].iter().take_while(|&&byte| byte != b'(').count();
    let mut depth = 0;
    let length = text[start..].iter().position(|&byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    });
    start..length.map_or(start, |length| start + length + 1)
}

fn stretch(text: &[u8], at: usize, belongs: impl Fn(u8) -> bool) -> Range<usize> {
    let before = text[..at].iter().rev().take_while(|&&byte| belongs(byte)).count();
    at - before..at + text[at..].iter().take_while(|&&byte| belongs(byte)).count()
}
