//! Reads literals and data terms in Curry syntax, from the start of a text.

use korma_base::{Stacks, show_char, sym};
use korma_flatcurry::{BigInt, Literal, Program, QName, Symbol, Term};

use crate::world::{any_value, scripted_handle};

pub(crate) struct Reader<'t> {
    rest: &'t str,
    depth: usize,
}

/// Where the constructors of a term are looked for.
struct Names<'a> {
    program: &'a dyn Program,
    modules: &'a [Symbol],
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t str) -> Reader<'t> {
        Reader { rest: text, depth: 0 }
    }

    pub fn rest(&self) -> &'t str {
        self.rest
    }

    /// Skips white space, and then `token` if it is there.
    pub fn token(&mut self, token: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.eat(token)
    }

    /// A name of letters, which may be qualified.
    pub fn name(&mut self) -> Option<&'t str> {
        self.rest = self.rest.trim_start();
        self.rest
            .starts_with(char::is_alphabetic)
            .then(|| self.take_while(|c| c.is_alphanumeric() || matches!(c, '_' | '\'' | '.')))
    }

    pub fn natural(&mut self) -> Option<BigInt> {
        self.take_while(|c| c.is_ascii_digit()).parse().ok()
    }

    pub fn float(&mut self) -> Option<f64> {
        let start = self.rest;
        self.eat("-");
        self.natural()?;
        for prefixes in [&["."][..], &["e-", "e+", "e", "E-", "E+", "E"]] {
            let before = self.rest;
            if !(prefixes.iter().any(|prefix| self.eat(prefix)) && self.natural().is_some()) {
                self.rest = before;
            }
        }
        start[..start.len() - self.rest.len()].parse().ok()
    }

    pub fn char(&mut self) -> Option<char> {
        self.eat("'").then_some(())?;
        self.character().filter(|_| self.eat("'"))
    }

    pub fn string(&mut self) -> Option<String> {
        self.eat("\"").then_some(())?;
        let mut string = String::new();
        while !self.eat("\"") {
            if let Some(gap) =
                self.rest.strip_prefix('\\').filter(|gap| gap.starts_with(char::is_whitespace))
            {
                self.rest = gap.trim_start().strip_prefix('\\')?;
            } else if !self.eat("\\&") {
                string.push(self.character()?);
            }
        }
        Some(string)
    }

    /// A constructor is qualified, or belongs to one of `modules` or to the Prelude.
    pub fn term(&mut self, program: &dyn Program, modules: &[Symbol]) -> Option<Term> {
        self.nested(&Names { program, modules }, true)
    }

    /// A term that can stand as an argument.
    pub fn atom(&mut self, program: &dyn Program) -> Option<Term> {
        self.nested(&Names { program, modules: &[] }, false)
    }

    fn nested(&mut self, names: &Names, takes_arguments: bool) -> Option<Term> {
        if self.depth >= Stacks::get().tree_depth {
            return None;
        }
        self.depth += 1;
        let term = self.unnested(names, takes_arguments);
        self.depth -= 1;
        term
    }

    fn unnested(&mut self, names: &Names, takes_arguments: bool) -> Option<Term> {
        if self.token("[") {
            return self.items(names, "]").map(Term::List);
        }
        if self.token("(") {
            let mut items = self.items(names, ")")?;
            return match items.len() {
                1 => items.pop(),
                width => Some(Term::Constructor(QName::tuple(width), items)),
            };
        }
        match self.rest.chars().next()? {
            '_' if names.modules.is_empty() => self.eat("_").then(any_value),
            '"' => self.string().map(|string| Term::string(&string)),
            '\'' => self.char().map(|c| Term::Lit(Literal::Char(c))),
            '-' | '0'..='9' => self.number().map(Term::Lit),
            _ => {
                let (name, arity) = names.constructor(self.name()?)?;
                (takes_arguments || arity == 0).then_some(())?;
                let fields = (0..arity).map(|_| self.nested(names, false));
                Some(Term::Constructor(name, fields.collect::<Option<_>>()?))
            }
        }
    }

    fn items(&mut self, names: &Names, close: &str) -> Option<Vec<Term>> {
        let mut items = Vec::new();
        while !self.token(close) {
            (items.is_empty() || self.token(",")).then_some(())?;
            items.push(self.nested(names, true)?);
        }
        Some(items)
    }

    fn number(&mut self) -> Option<Literal> {
        let start = self.rest;
        let float = self.float()?;
        let text = &start[..start.len() - self.rest.len()];
        Some(text.parse().map_or(Literal::float(float), Literal::Int))
    }

    fn character(&mut self) -> Option<char> {
        let first = self.next()?;
        if first != '\\' {
            return Some(first);
        }
        if self.eat("^") {
            return self
                .next()
                .filter(|c| ('@'..='_').contains(c))
                .map(|c| char::from(c as u8 - b'@'));
        }
        for (prefix, radix) in [("", 10), ("x", 16), ("o", 8)] {
            if self
                .rest
                .strip_prefix(prefix)
                .is_some_and(|r| r.starts_with(|c: char| c.is_digit(radix)))
            {
                self.eat(prefix);
                let digits = self.take_while(|c| c.is_digit(radix));
                return char::from_u32(u32::from_str_radix(digits, radix).ok()?);
            }
        }
        self.named_escape().or_else(|| self.next().filter(|c| matches!(c, '\\' | '"' | '\'')))
    }

    /// `SOH` comes before `SO`, as it must.
    fn named_escape(&mut self) -> Option<char> {
        const UNSHOWN: [(&str, char); 8] = [
            ("BEL", '\x07'),
            ("BS", '\x08'),
            ("HT", '\t'),
            ("LF", '\n'),
            ("VT", '\x0b'),
            ("FF", '\x0c'),
            ("CR", '\r'),
            ("SP", ' '),
        ];
        let unshown = UNSHOWN.iter().find(|(name, _)| self.eat(name)).map(|&(_, c)| c);
        unshown.or_else(|| {
            ('\0'..' ').chain(['\x7f']).find(|&c| {
                let shown = show_char(c);
                self.eat(&shown[2..shown.len() - 1])
            })
        })
    }

    fn next(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let next = chars.next();
        self.rest = chars.as_str();
        next
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'t str {
        let end = self.rest.find(|c| !test(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }
}

impl Names<'_> {
    /// With its arity.
    fn constructor(&self, written: &str) -> Option<(QName, usize)> {
        let declared = |module, name| {
            let name = QName::new(module, Symbol::new(name));
            let (decl, position) = self.program.constructor(name)?;
            Some((name, decl.constructors().get(position)?.fields.len()))
        };
        match written.rsplit_once('.') {
            Some((module, name)) => declared(Symbol::new(module), name),
            None if written == "Handle" && self.modules.is_empty() => Some((scripted_handle(), 1)),
            None => {
                let mut modules = self.modules.iter().copied().chain([sym!("Prelude")]);
                modules.find_map(|module| declared(module, written))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use korma_flatcurry::Linked;

    use super::*;

    #[test]
    fn every_escape_is_read() {
        let mut reader = Reader::new(r#""\SOH\SO\&H\^A\x41\o101\65\n\LF\DEL\"\  \." more"#);
        assert_eq!(reader.string().as_deref(), Some("\x01\x0eH\x01AAA\n\n\x7f\"."));
        assert_eq!(reader.rest(), " more");
    }

    #[test]
    fn a_term_is_read_as_it_is_printed() {
        let text = r#"[(-1, 2.5e-7, "a", 'b', (), [])]"#;
        let term = Reader::new(text).term(&Linked::default(), &[]);
        assert_eq!(term.map(|term| term.to_string()).as_deref(), Some(text));
    }

    #[test]
    fn a_broken_term_is_not_read() {
        for text in ["[1 2]", "(1,", "\"a", "Unknown", "'ab'", "-"] {
            assert_eq!(Reader::new(text).term(&Linked::default(), &[]), None, "{text}");
        }
    }
}
