//! Literal values, and their spelling in Curry.

use std::fmt::{self, Write};

pub use num_bigint::BigInt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Literal {
    Int(BigInt),
    Float(Float),
    Char(char),
}

/// A float that is compared by its bits, so that trees which hold one can be compared and hashed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Float(u64);

impl Literal {
    pub fn int(value: impl Into<BigInt>) -> Literal {
        Literal::Int(value.into())
    }

    pub fn float(value: f64) -> Literal {
        Literal::Float(Float::new(value))
    }

    /// Whether it needs parentheses as an argument.
    pub fn is_negative(&self) -> bool {
        match self {
            Literal::Int(value) => *value < BigInt::ZERO,
            Literal::Float(value) => value.get().is_sign_negative(),
            Literal::Char(_) => false,
        }
    }
}

impl Float {
    pub fn new(value: f64) -> Float {
        Float(value.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A character literal with its quotes, in ASCII.
pub fn show_char(c: char) -> String {
    let mut text = String::from('\'');
    push_escaped(&mut text, c, '\'');
    text.push('\'');
    text
}

/// A string literal with its quotes, in ASCII.
pub fn show_string(string: &str) -> String {
    let mut text = String::from('"');
    let mut chars = string.chars().peekable();
    while let Some(c) = chars.next() {
        push_escaped(&mut text, c, '"');
        let next = chars.peek().copied().unwrap_or(' ');
        // `\&` keeps the next character out of the escape.
        if (c > '\x7f' && next.is_ascii_digit()) || (c == '\x0e' && next == 'H') {
            text.push_str("\\&");
        }
    }
    text.push('"');
    text
}

const CONTROL_ESCAPES: [&str; 32] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "a", "b", "t", "n", "v", "f", "r", "SO", "SI",
    "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC", "FS", "GS",
    "RS", "US",
];

fn push_escaped(text: &mut String, c: char, quote: char) {
    match c {
        _ if c == quote || c == '\\' => text.extend(['\\', c]),
        ' '..='~' => text.push(c),
        '\0'..' ' => text.extend(["\\", CONTROL_ESCAPES[c as usize]]),
        '\x7f' => text.push_str("\\DEL"),
        _ => _ = write!(text, "\\{}", c as u32),
    }
}

impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(value) => value.fmt(f),
            Literal::Float(value) => value.fmt(f),
            Literal::Char(c) => f.write_str(&show_char(*c)),
        }
    }
}

/// Always has a decimal point, and an exponent outside 0.1 to 10^7, as in `.fcy` files.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.get();
        if value.is_infinite() {
            return f.write_str(if value > 0.0 { "Infinity" } else { "-Infinity" });
        }
        if value.is_nan() || value == 0.0 || (0.1..1e7).contains(&value.abs()) {
            return write!(f, "{value:?}");
        }
        let text = format!("{value:e}");
        f.write_str(&if text.contains('.') { text } else { text.replace('e', ".0e") })
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_keep_a_decimal_point() {
        let shown = [1.5, 0.002, 1e17, -3.0].map(|value| Float::new(value).to_string());
        assert_eq!(shown, ["1.5", "2.0e-3", "1.0e17", "-3.0"]);
    }

    #[test]
    fn escapes_do_not_swallow_what_follows() {
        assert_eq!(show_string("é1\x0eH\"'\n"), r#""\233\&1\SO\&H\"'\n""#);
        assert_eq!(show_char('\''), r"'\''");
    }
}
