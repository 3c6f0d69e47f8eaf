//! Turns the parser's list of acceptable terminals into a few words.

/// The terminals that could have stood in place of a token.
#[derive(Clone, Copy)]
pub(crate) struct Expected<'a>(pub &'a [String]);

/// What ends or divides a construct, with the likeliest first.
const PUNCTUATION: [&str; 15] =
    ["then", "else", "of", "in", "=", "->", "|", ",", ")", "]", "}", "`", "::", "where", "data"];

const MAX_CHOICES: usize = 3;

impl Expected<'_> {
    /// `terminal` is spelt as in the grammar.
    pub fn has(self, terminal: &str) -> bool {
        self.0.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    /// Whether what stands before is a whole declaration, statement or alternative.
    pub fn is_complete(self) -> bool {
        self.has("end") || self.has(";")
    }

    /// For example "`,` or `)`". `item` names what the innermost block consists of.
    pub fn describe(self, item: &str) -> String {
        if self.is_complete() {
            return format!("the end of the {item}");
        }
        if let Some(start) = self.start() {
            return start.to_owned();
        }
        // A signature is an unlikely end for a left-hand side, and no end for an expression.
        let is_noise = |terminal: &str| match terminal {
            "`" | "::" => self.has("operator"),
            "->" => self.has("_") && !self.has("~"),
            "," => self.has("="),
            "|" => self.has(","),
            _ => false,
        };
        let choices =
            PUNCTUATION.iter().filter(|&&terminal| self.has(terminal) && !is_noise(terminal));
        let choices: Vec<_> = choices.take(MAX_CHOICES).map(|terminal| quote(terminal)).collect();
        match choices.as_slice() {
            [] => self.word().to_owned(),
            [only] => only.clone(),
            [first @ .., last] => format!("{} or {last}", first.join(", ")),
        }
    }

    /// The construct that has to start here, if one does.
    fn start(self) -> Option<&'static str> {
        let continues = PUNCTUATION.iter().any(|&terminal| terminal != "`" && self.has(terminal));
        match () {
            () if self.has("infix") => Some("a declaration"),
            () if self.has("if") => Some("an expression"),
            () if self.has("do") => Some("a pattern"),
            () if continues => None,
            () if self.has("~") => Some("a pattern"),
            () if self.has("[") => Some("a type"),
            () => None,
        }
    }

    fn word(self) -> &'static str {
        match () {
            () if self.has("name") => "a name",
            () if self.has("operator") => "an operator",
            () if self.has("(") => "`(`",
            () => "something else",
        }
    }
}

pub(crate) fn quote(text: &str) -> String {
    const LONGEST: usize = 30;
    match text.char_indices().find(|&(index, c)| index >= LONGEST || c == '\n') {
        Some((index, _)) => format!("`{}…`", text[..index].trim_end()),
        None if text == "`" => "a backquote".to_owned(),
        None => format!("`{text}`"),
    }
}
