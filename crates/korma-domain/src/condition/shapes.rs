//! Writes tests of constructors, and patterns.

use korma_base::{Literal, QName, prelude, show_string};

use super::text::{APPLICATION, ATOM, CONS, OPEN, OR, Printer, Text};
use super::{Relation, Shape};

impl Printer<'_> {
    /// The functions that test for a constructor, or for its absence, the innermost first.
    pub(super) fn predicate_for(&self, name: QName, negated: bool) -> Option<Vec<String>> {
        (name.module == prelude!("[]").module).then_some(())?;
        Some(match (name.name.as_str(), negated) {
            ("[]", false) | (":", true) => vec![self.prelude("null")],
            ("[]", true) | (":", false) => vec![self.prelude("null"), self.prelude("not")],
            ("Just", false) | ("Nothing", true) => vec![self.imported("Data.Maybe", "isJust")?],
            ("Just", true) | ("Nothing", false) => vec![self.imported("Data.Maybe", "isNothing")?],
            ("Left", false) | ("Right", true) => vec![self.imported("Data.Either", "isLeft")?],
            ("Left", true) | ("Right", false) => vec![self.imported("Data.Either", "isRight")?],
            ("True", false) | ("False", true) => Vec::new(),
            ("True", true) | ("False", false) => vec![self.prelude("not")],
            _ => return None,
        })
    }

    pub(super) fn is(&self, value: &Text, constructors: &[(QName, usize)], negated: bool) -> Text {
        if let [(name, _)] = constructors
            && let Some(functions) = self.predicate_for(*name, negated)
        {
            return functions.iter().fold(value.clone(), |text, function| text.given_to(function));
        }
        let any =
            |&(name, arity): &(QName, usize)| self.pattern(name, vec![Text::new(ATOM, "_"); arity]);
        self.case(value, constructors.iter().map(any), negated)
    }

    pub(super) fn matches(&self, value: &Text, shape: &Shape) -> Text {
        let equals = |other: &Text| self.compared(value, Relation::Equal, other);
        let alternatives = match shape {
            Shape::Any => return self.truth(true),
            Shape::Literals(literals) => {
                return self
                    .join(literals.iter().map(|it| equals(&Text::literal(it))).collect(), OR);
            }
            Shape::Constructors(alternatives) => alternatives,
        };
        if alternatives.iter().flat_map(|(_, fields)| fields).all(|field| *field == Shape::Any) {
            let flat: Vec<_> = alternatives.iter().map(|(c, fields)| (*c, fields.len())).collect();
            return self.is(value, &flat, false);
        }
        match self.patterns(shape).as_deref() {
            Some([only]) if is_comparable(shape) => equals(only),
            Some(patterns) => self.case(value, patterns.iter().cloned(), false),
            None => Text::new(OPEN, format!("{} matches a rule", value.text)),
        }
    }

    pub(super) fn pattern(&self, constructor: QName, fields: Vec<Text>) -> Text {
        let each = |precedence| fields.iter().map(|field| field.at(precedence)).collect::<Vec<_>>();
        match &fields[..] {
            _ if constructor.tuple_width().is_some() => {
                Text::new(ATOM, format!("({})", each(OPEN).join(", ")))
            }
            [] if [prelude!("[]"), prelude!("()")].contains(&constructor) => {
                Text::new(ATOM, constructor.name.as_str())
            }
            [head, tail] if constructor == prelude!(":") => {
                Text::new(CONS, format!("{} : {}", head.at(APPLICATION), tail.at(CONS)))
            }
            [] => Text::new(ATOM, self.prefix_form(constructor)),
            [_, _] if constructor.name.is_operator() => {
                Text::new(OPEN, each(APPLICATION).join(&format!(" {} ", self.spelled(constructor))))
            }
            _ => {
                let name = self.prefix_form(constructor);
                Text::new(APPLICATION, format!("{name} {}", each(ATOM).join(" ")))
            }
        }
    }

    fn case(&self, value: &Text, patterns: impl Iterator<Item = Text>, negated: bool) -> Text {
        let (yes, no) = (self.truth(!negated).text, self.truth(negated).text);
        let branches: String = patterns.map(|it| format!("{} -> {yes}; ", it.text)).collect();
        Text::new(OPEN, format!("case {} of {{ {branches}_ -> {no} }}", value.text))
    }

    /// The patterns that together match a shape, unless they are too many to read.
    fn patterns(&self, shape: &Shape) -> Option<Vec<Text>> {
        const MOST_PATTERNS: usize = 64;
        if let Some(string) = as_string(shape) {
            return Some(vec![Text::new(ATOM, show_string(&string))]);
        }
        let alternatives = match shape {
            Shape::Any => return Some(vec![Text::new(ATOM, "_")]),
            Shape::Literals(literals) => return Some(literals.iter().map(Text::literal).collect()),
            Shape::Constructors(alternatives) => alternatives,
        };
        let mut found = Vec::new();
        for (name, fields) in alternatives {
            let choices = fields.iter().map(|field| self.patterns(field));
            let choices: Vec<Vec<Text>> = choices.collect::<Option<_>>()?;
            let count = choices.iter().try_fold(1usize, |count, it| count.checked_mul(it.len()));
            for mut number in 0..count.filter(|count| count + found.len() <= MOST_PATTERNS)? {
                let row = choices.iter().map(|field| {
                    let chosen = &field[number % field.len()];
                    number /= field.len();
                    chosen.clone()
                });
                found.push(self.pattern(*name, row.collect()));
            }
        }
        Some(found)
    }
}

/// Whether it is one value whose type is known to have the Prelude's own `==`.
fn is_comparable(shape: &Shape) -> bool {
    match shape {
        Shape::Any => false,
        Shape::Literals(literals) => matches!(literals[..], [Literal::Int(_) | Literal::Char(_)]),
        Shape::Constructors(alternatives) => match &alternatives[..] {
            [(name, fields)] if *name == prelude!("Just") || name.tuple_width().is_some() => {
                fields.iter().all(is_comparable)
            }
            _ => as_string(shape).is_some(),
        },
    }
}

/// The one string that a shape stands for, unless that is empty.
pub(super) fn as_string(mut shape: &Shape) -> Option<String> {
    let mut string = String::new();
    loop {
        let Shape::Constructors(alternatives) = shape else { return None };
        let [(name, fields)] = &alternatives[..] else { return None };
        match &fields[..] {
            [] => return (*name == prelude!("[]") && !string.is_empty()).then_some(string),
            [Shape::Literals(literals), rest]
                if let [Literal::Char(c)] = literals[..]
                    && *name == prelude!(":") =>
            {
                string.push(c);
                shape = rest;
            }
            _ => return None,
        }
    }
}
