//! Values in normal form, and their spelling in Curry.

use std::fmt;

use korma_base::{Literal, QName, prelude, show_string};

/// A value in normal form: what the interpreter computes, and what a condition is tested on.
/// It is dropped and printed without recursion, however deep it is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Lit(Literal),
    Constructor(QName, Vec<Term>),
    /// A finite list, kept flat so that a long one needs no deep recursion.
    List(Vec<Term>),
    /// A function or constructor applied to arguments, and not evaluated. In a computed value it
    /// still lacks some.
    Partial(QName, Vec<Term>),
    /// A free variable.
    Free(u32),
}

impl Term {
    pub fn int(value: i64) -> Term {
        Term::Lit(Literal::int(value))
    }

    pub fn bool(value: bool) -> Term {
        Term::Constructor(if value { prelude!("True") } else { prelude!("False") }, Vec::new())
    }

    pub fn string(text: &str) -> Term {
        Term::List(text.chars().map(|c| Term::Lit(Literal::Char(c))).collect())
    }

    /// The text of a list of characters.
    pub fn as_string(&self) -> Option<String> {
        let Term::List(items) = self else { return None };
        let char_of = |item: &Term| match item {
            Term::Lit(Literal::Char(c)) => Some(*c),
            _ => None,
        };
        items.iter().map(char_of).collect()
    }

    pub fn children(&self) -> &[Term] {
        match self {
            Term::Constructor(_, items) | Term::List(items) | Term::Partial(_, items) => items,
            Term::Lit(_) | Term::Free(_) => &[],
        }
    }

    pub fn children_mut(&mut self) -> Option<&mut Vec<Term>> {
        match self {
            Term::Constructor(_, items) | Term::List(items) | Term::Partial(_, items) => {
                Some(items)
            }
            Term::Lit(_) | Term::Free(_) => None,
        }
    }

    /// Whether it is an instance's dictionary, which a source does not show.
    pub fn is_dictionary(&self) -> bool {
        matches!(self, Term::Partial(name, _) if name.is_instance())
    }

    /// The term in Curry, with each name written by `spell`.
    pub fn spelled(&self, spell: &mut dyn FnMut(QName) -> String) -> String {
        write(Piece::Term(self, false), spell)
    }

    /// [`Term::spelled`], in parentheses if it needs them as an argument.
    pub fn spelled_as_argument(&self, spell: &mut dyn FnMut(QName) -> String) -> String {
        write(Piece::Term(self, true), spell)
    }
}

/// Names are unqualified, and a method's implementation has the method's name.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(&mut |name| source_name(name.name.as_str()).to_owned()))
    }
}

impl Drop for Term {
    fn drop(&mut self) {
        let Some(children) = self.children_mut() else { return };
        let mut pending = std::mem::take(children);
        while let Some(mut term) = pending.pop() {
            if let Some(children) = term.children_mut() {
                pending.append(children);
            }
        }
    }
}

enum Piece<'a> {
    Text(&'static str),
    Name(String),
    /// With whether it stands as an argument.
    Term(&'a Term, bool),
}

fn write(first: Piece<'_>, spell: &mut dyn FnMut(QName) -> String) -> String {
    let (mut text, mut pending) = (String::new(), vec![first]);
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(part) => text.push_str(part),
            Piece::Name(part) => text.push_str(&part),
            Piece::Term(term, as_argument) => {
                let (pieces, is_atom) = pieces(term, spell);
                if as_argument && !is_atom {
                    text.push('(');
                    pending.push(Piece::Text(")"));
                }
                pending.extend(pieces.into_iter().rev());
            }
        }
    }
    text
}

/// The outermost layer of a term, and whether it can be an argument as it is.
fn pieces<'a>(term: &'a Term, spell: &mut dyn FnMut(QName) -> String) -> (Vec<Piece<'a>>, bool) {
    match term {
        Term::Lit(literal) => (vec![Piece::Name(show_literal(literal))], !literal.is_negative()),
        Term::Free(number) => (vec![Piece::Name(variable_name(*number))], true),
        Term::List(items) => match term.as_string().filter(|text| !text.is_empty()) {
            Some(text) => (vec![Piece::Name(show_string(&text))], true),
            None => (bracketed("[", items, "]"), true),
        },
        Term::Constructor(name, fields) if name.tuple_width().is_some() => {
            (bracketed("(", fields, ")"), true)
        }
        Term::Constructor(name, fields) if name.name.is_operator() && fields.len() == 2 => {
            let continues = *name == prelude!(":");
            let operator = if continues { ":".to_owned() } else { spell(*name) };
            let operator = Piece::Name(format!(" {operator} "));
            let is_cons = matches!(&fields[1], Term::Constructor(next, _) if next == name);
            let right = Piece::Term(&fields[1], !(continues && is_cons));
            (vec![Piece::Term(&fields[0], true), operator, right], false)
        }
        Term::Constructor(name, arguments) | Term::Partial(name, arguments) => {
            let spelled = spell(*name);
            let is_operator =
                spelled.ends_with(|c: char| !c.is_alphanumeric() && !"_')]\"".contains(c));
            let head = if is_operator { format!("({spelled})") } else { spelled };
            let mut pieces = vec![Piece::Name(head)];
            for argument in arguments.iter().filter(|argument| !argument.is_dictionary()) {
                pieces.extend([Piece::Text(" "), Piece::Term(argument, true)]);
            }
            let is_atom = pieces.len() == 1;
            (pieces, is_atom)
        }
    }
}

/// As PAKCS shows it: a float has an exponent only outside 10^-4 to 10^15.
fn show_literal(literal: &Literal) -> String {
    match literal {
        Literal::Float(value) if (1e-4..1e15).contains(&value.get().abs()) => {
            format!("{:?}", value.get())
        }
        _ => literal.to_string(),
    }
}

fn bracketed<'a>(open: &'static str, items: &'a [Term], close: &'static str) -> Vec<Piece<'a>> {
    let mut pieces = vec![Piece::Text(open)];
    for (position, item) in items.iter().enumerate() {
        if position > 0 {
            pieces.push(Piece::Text(", "));
        }
        pieces.push(Piece::Term(item, false));
    }
    pieces.push(Piece::Text(close));
    pieces
}

fn variable_name(number: u32) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    if number < 26 { format!("_{letter}") } else { format!("_{letter}{}", number / 26) }
}

fn source_name(name: &str) -> &str {
    match name.strip_prefix("_impl#").or_else(|| name.strip_prefix("_def#")) {
        Some(rest) => rest.split('#').next().filter(|method| !method.is_empty()).unwrap_or(rest),
        None if name.contains("._#") => "<function>",
        None => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn just(term: Term) -> Term {
        Term::Constructor(prelude!("Just"), vec![term])
    }

    fn cons(head: Term, tail: Term) -> Term {
        Term::Constructor(prelude!(":"), vec![head, tail])
    }

    #[test]
    fn terms_are_written_as_curry() {
        let pair = Term::Constructor(QName::tuple(2), vec![Term::int(-1), Term::string("a\n")]);
        let section =
            Term::Partial(prelude!("_impl#+#Prelude.Num#Prelude.Int#"), vec![Term::int(1)]);
        let open = cons(just(Term::int(-1)), cons(Term::Free(0), Term::Free(27)));
        assert_eq!(
            Term::List(vec![pair, just(section), just(open), Term::List(Vec::new())]).to_string(),
            r#"[(-1, "a\n"), Just ((+) 1), Just ((Just (-1)) : _a : _b1), []]"#
        );
    }

    #[test]
    fn a_deep_term_is_printed_and_dropped() {
        let deep = (0..200_000).fold(Term::int(0), |inner, _| just(inner));
        assert_eq!(deep.to_string().matches("Just").count(), 200_000);
    }
}
