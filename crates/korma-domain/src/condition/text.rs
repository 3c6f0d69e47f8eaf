//! Writes a condition as a person would: `0 <= i && i < length xs`.

use korma_base::{Literal, QName, prelude, show_char, show_string};

use super::{Condition, Field, Place, Quantity, Relation, Shape, Unit};

impl Condition {
    /// A Curry expression over the parameters, or a short description where Curry needs more than
    /// an expression. `names` has one name for each parameter, counted as the condition counts
    /// them; that of a dictionary is empty.
    pub fn to_curry<S: AsRef<str>>(&self, names: &[S]) -> String {
        let names = names.iter().map(|name| name.as_ref().to_owned()).collect();
        Printer { names, fields: Vec::new() }.condition(self).text
    }
}

/// An expression, and how tightly its outermost operator binds.
#[derive(Clone, PartialEq)]
pub(super) struct Text {
    pub(super) text: String,
    precedence: u8,
}

pub(super) const OPEN: u8 = 0;
pub(super) const OR: u8 = 2;
const AND: u8 = 3;
const COMPARISON: u8 = 4;
const SUM: u8 = 6;
const PRODUCT: u8 = 7;
const APPLICATION: u8 = 10;
pub(super) const ATOM: u8 = 11;

impl Text {
    pub(super) fn new(precedence: u8, text: impl Into<String>) -> Text {
        Text { text: text.into(), precedence }
    }

    pub(super) fn at(&self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text.clone() }
    }

    pub(super) fn mentions(&self, variable: &str) -> bool {
        self.text.split(|c: char| !c.is_alphanumeric() && c != '\'').any(|word| word == variable)
    }

    fn given_to(&self, function: &str) -> Text {
        Text::new(APPLICATION, format!("{function} {}", self.at(ATOM)))
    }

    fn compared(&self, relation: Relation, other: &Text) -> Text {
        let (left, right) = (self.at(COMPARISON + 1), other.at(COMPARISON + 1));
        Text::new(COMPARISON, format!("{left} {} {right}", relation.operator()))
    }

    fn literal(literal: &Literal) -> Text {
        Text::new(if literal.is_negative() { SUM } else { ATOM }, literal.to_string())
    }
}

#[derive(Clone)]
pub(super) struct Printer {
    names: Vec<String>,
    /// The parts of arguments that the patterns around have named.
    fields: Vec<(Place, String)>,
}

impl Printer {
    pub(super) fn condition(&self, condition: &Condition) -> Text {
        if let Some(case) = self.as_case(condition) {
            return case;
        }
        match condition {
            Condition::All(parts) => {
                join(self.conjuncts(&self.grouped(parts, Condition::All)), AND)
            }
            Condition::Any(parts) => {
                let groups = self.grouped(parts, Condition::Any);
                join(groups.iter().map(|part| self.condition(part)).collect(), OR)
            }
            Condition::Matches { parameter, shape } => matches(&self.name(*parameter), shape),
            Condition::Stated(function) => {
                let names = self.names.iter().filter(|name| !name.is_empty());
                let call =
                    names.fold(function.name.in_prefix_form(), |call, name| call + " " + name);
                Text::new(APPLICATION, call)
            }
            Condition::Is { place, constructors, negated } => {
                is(&self.place(place), constructors, *negated)
            }
            Condition::Compare { sum, constant, relation } => {
                self.comparison(sum, i128::from(*constant), *relation)
            }
            Condition::CompareFloat { place, relation, bound } => {
                self.place(place).compared(*relation, &Text::literal(&Literal::Float(*bound)))
            }
            Condition::Every { place, element } => {
                let list = self.place(place);
                list.given_to(&format!("all {}", self.predicate(element).at(ATOM)))
            }
            Condition::Without { place, constructors } => {
                let names: Vec<_> = constructors.iter().map(|c| c.name.in_prefix_form()).collect();
                let value = self.place(place).at(APPLICATION);
                Text::new(OPEN, format!("no {} in {value}", names.join(" or ")))
            }
        }
    }

    /// A lower bound is written `0 <= i` if an upper bound of `i` follows it.
    fn conjuncts(&self, parts: &[Condition]) -> Vec<Text> {
        let mut texts: Vec<Text> = parts.iter().map(|part| self.condition(part)).collect();
        for index in 1..texts.len() {
            let simple = |text: &Text| text.precedence == COMPARISON;
            if let Some((subject, bound)) = texts[index - 1].text.split_once(" >= ")
                && texts[index].text.starts_with(&format!("{subject} <"))
                && simple(&texts[index - 1])
                && simple(&texts[index])
            {
                texts[index - 1] = Text::new(COMPARISON, format!("{bound} <= {subject}"));
            }
        }
        texts
    }

    /// A condition on parameter 0 as a function, without a lambda where that is usual.
    fn predicate(&self, condition: &Condition) -> Text {
        let variable = self.fresh_name();
        let names = [variable.clone()].into_iter().chain(self.names.iter().cloned()).collect();
        let body = Printer { names, fields: Vec::new() }.condition(condition);
        let words: Vec<&str> = body.text.split(' ').collect();
        match words[..] {
            [only] if only == variable => Text::new(ATOM, "id"),
            [function, argument] if argument == variable => Text::new(ATOM, function),
            [left, operator, right] if left == variable && right != variable => {
                Text::new(ATOM, format!("({operator} {right})"))
            }
            _ if body.text == format!("not (null {variable})") => Text::new(OPEN, "not . null"),
            _ => Text::new(OPEN, format!("\\{variable} -> {}", body.text)),
        }
    }

    fn comparison(&self, sum: &[(i64, Quantity)], constant: i128, relation: Relation) -> Text {
        if let [(factor @ (1 | -1), quantity)] = sum {
            let relation = if *factor < 0 { relation.mirrored() } else { relation };
            let value = self.place(&quantity.place);
            return bound(&value, quantity.unit, relation, -constant * i128::from(*factor));
        }
        // The plainest quantity goes to the left: `i < length xs`.
        let first = sum.iter().min_by_key(|(_, quantity)| quantity.unit == Unit::Length);
        let sign = first.map_or(1, |(factor, _)| i128::from(factor.signum()));
        let relation = if sign < 0 { relation.mirrored() } else { relation };
        let (relation, constant) = nearer_to_zero(relation, -constant * sign);
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (factor, quantity) in sum {
            let mut term = measure(&self.place(&quantity.place), quantity.unit);
            if factor.unsigned_abs() != 1 {
                let product = format!("{} * {}", factor.unsigned_abs(), term.at(PRODUCT + 1));
                term = Text::new(PRODUCT, product);
            }
            if i128::from(*factor) * sign > 0 { left.push(term) } else { right.push(term) }
        }
        if constant < 0 && !right.is_empty() {
            let (relation, constant) = match relation {
                Relation::AtMost => (Relation::Less, constant + 1),
                _ => (relation, constant),
            };
            return add(left, -constant).compared(relation, &add(right, 0));
        }
        add(left, 0).compared(relation, &add(right, constant))
    }

    /// Each field beyond the named ones must have a selector.
    pub(super) fn place(&self, place: &Place) -> Text {
        let (depth, name) = self.named_prefix(place);
        let selectors = place.path[depth..].iter().filter_map(selector);
        selectors.fold(name, |text, function| text.given_to(function))
    }

    /// The innermost value on the way to a place that has a name, and how deep it lies.
    pub(super) fn named_prefix(&self, place: &Place) -> (usize, Text) {
        match self.fields.iter().rfind(|(field, _)| place.is_within(field)) {
            Some((field, name)) => (field.path.len(), Text::new(ATOM, name)),
            None => (0, self.name(place.parameter)),
        }
    }

    pub(super) fn give_name(&mut self, field: &Place) -> String {
        let name = self.fresh_name();
        self.fields.push((field.clone(), name.clone()));
        name
    }

    fn name(&self, parameter: usize) -> Text {
        let name = self.names.get(parameter).filter(|name| !name.is_empty());
        Text::new(ATOM, name.cloned().unwrap_or_else(|| format!("v{}", parameter + 1)))
    }

    fn fresh_name(&self) -> String {
        let usual = ["x", "y", "z", "a", "b", "c"].map(str::to_owned).into_iter();
        let taken = |name: &String| {
            self.names.contains(name) || self.fields.iter().any(|field| field.1 == *name)
        };
        usual.chain((1..).map(|n| format!("x{n}"))).find(|name| !taken(name)).unwrap_or_default()
    }
}

pub(super) fn selector(field: &Field) -> Option<&'static str> {
    let functions: &[&str] = match field.constructor {
        name if name == prelude!(":") => &["head", "tail"],
        name if name == prelude!("(,)") => &["fst", "snd"],
        name if name == prelude!("Just") => &["fromJust"],
        _ => &[],
    };
    functions.get(field.index).copied()
}

fn join(mut parts: Vec<Text>, precedence: u8) -> Text {
    let (operator, neutral) = if precedence == AND { (" && ", "True") } else { (" || ", "False") };
    if parts.len() <= 1 {
        return parts.pop().unwrap_or_else(|| Text::new(ATOM, neutral));
    }
    let parts: Vec<String> = parts.iter().map(|part| part.at(precedence)).collect();
    Text::new(precedence, parts.join(operator))
}

fn add(mut terms: Vec<Text>, constant: i128) -> Text {
    if constant != 0 || terms.is_empty() {
        terms.push(Text::literal(&Literal::int(constant)));
    }
    if terms.len() == 1 {
        return terms.remove(0);
    }
    Text::new(SUM, terms.iter().map(|term| term.at(PRODUCT)).collect::<Vec<_>>().join(" + "))
}

fn measure(value: &Text, unit: Unit) -> Text {
    match unit {
        Unit::Int => value.clone(),
        Unit::Char => value.given_to("ord"),
        Unit::Length => value.given_to("length"),
        Unit::Modulo(divisor) => Text::new(PRODUCT, format!("{} `mod` {divisor}", value.text)),
    }
}

/// On integers `>= 1` is `> 0`, and `<= -1` is `< 0`.
fn nearer_to_zero(relation: Relation, limit: i128) -> (Relation, i128) {
    match (relation, limit) {
        (Relation::AtLeast, 1) => (Relation::Greater, 0),
        (Relation::AtMost, -1) => (Relation::Less, 0),
        (Relation::AtMost, _) if limit % 10 == 9 => (Relation::Less, limit + 1),
        _ => (relation, limit),
    }
}

fn bound(value: &Text, unit: Unit, relation: Relation, limit: i128) -> Text {
    let character = u32::try_from(limit).ok().and_then(char::from_u32);
    if let (Unit::Char, Some(character)) = (unit, character) {
        return match (relation, character) {
            (Relation::AtMost, '\u{10FFFE}') => {
                value.compared(Relation::Less, &Text::new(ATOM, "maxBound"))
            }
            _ => value.compared(relation, &Text::new(ATOM, show_char(character))),
        };
    }
    match (unit, nearer_to_zero(relation, limit)) {
        (Unit::Length, (Relation::Equal | Relation::AtMost, 0)) => value.given_to("null"),
        (Unit::Length, (Relation::Unequal | Relation::Greater, 0)) => {
            value.given_to("null").given_to("not")
        }
        (Unit::Modulo(2), (Relation::Equal | Relation::AtMost, 0) | (Relation::Unequal, 1)) => {
            value.given_to("even")
        }
        (Unit::Modulo(2), (Relation::Unequal | Relation::Greater, 0) | (Relation::Equal, 1)) => {
            value.given_to("odd")
        }
        (Unit::Modulo(_), (relation @ (Relation::AtMost | Relation::Greater), 0)) => {
            let relation =
                if relation == Relation::AtMost { Relation::Equal } else { Relation::Unequal };
            measure(value, unit).compared(relation, &Text::new(ATOM, "0"))
        }
        (_, (relation, limit)) => {
            measure(value, unit).compared(relation, &Text::literal(&Literal::int(limit)))
        }
    }
}

/// The functions that test for a constructor, or for its absence, the innermost first.
pub(super) fn predicate_for(name: QName, negated: bool) -> Option<&'static [&'static str]> {
    (name.module == prelude!("[]").module).then_some(())?;
    Some(match (name.name.as_str(), negated) {
        ("[]", false) | (":", true) => &["null"],
        ("[]", true) | (":", false) => &["null", "not"],
        ("Just", false) | ("Nothing", true) => &["isJust"],
        ("Just", true) | ("Nothing", false) => &["isNothing"],
        ("Left", false) | ("Right", true) => &["isLeft"],
        ("Left", true) | ("Right", false) => &["isRight"],
        ("True", false) | ("False", true) => &[],
        ("True", true) | ("False", false) => &["not"],
        _ => return None,
    })
}

fn is(value: &Text, constructors: &[(QName, usize)], negated: bool) -> Text {
    if let [(name, _)] = constructors
        && let Some(functions) = predicate_for(*name, negated)
    {
        return functions.iter().fold(value.clone(), |text, function| text.given_to(function));
    }
    let patterns = constructors
        .iter()
        .map(|&(name, arity)| pattern(name, (0..arity).map(|_| Text::new(ATOM, "_")).collect()));
    case(value, patterns, negated)
}

fn case(value: &Text, patterns: impl Iterator<Item = Text>, negated: bool) -> Text {
    let (yes, no) = if negated { ("False", "True") } else { ("True", "False") };
    let branches: String = patterns.map(|pattern| format!("{} -> {yes}; ", pattern.text)).collect();
    Text::new(OPEN, format!("case {} of {{ {branches}_ -> {no} }}", value.text))
}

/// The one string that a shape stands for.
fn as_string(mut shape: &Shape) -> Option<String> {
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

fn matches(value: &Text, shape: &Shape) -> Text {
    if let Some(string) = as_string(shape) {
        return value.compared(Relation::Equal, &Text::new(ATOM, show_string(&string)));
    }
    match shape {
        Shape::Any => Text::new(ATOM, "True"),
        Shape::Literals(literals) => {
            let equal = |literal| value.compared(Relation::Equal, &Text::literal(literal));
            join(literals.iter().map(equal).collect(), OR)
        }
        Shape::Constructors(alternatives) => {
            let is_flat = |fields: &[Shape]| fields.iter().all(|field| *field == Shape::Any);
            if alternatives.iter().all(|(_, fields)| is_flat(fields)) {
                let flat: Vec<_> =
                    alternatives.iter().map(|(c, fields)| (*c, fields.len())).collect();
                return is(value, &flat, false);
            }
            match patterns(shape) {
                Some(patterns) => case(value, patterns.into_iter(), false),
                None => Text::new(OPEN, format!("{} matches a rule", value.text)),
            }
        }
    }
}

/// The patterns that together match a shape, unless they are too many to read.
fn patterns(shape: &Shape) -> Option<Vec<Text>> {
    const MOST_PATTERNS: usize = 64;
    let alternatives = match shape {
        Shape::Any => return Some(vec![Text::new(ATOM, "_")]),
        Shape::Literals(literals) => return Some(literals.iter().map(Text::literal).collect()),
        Shape::Constructors(alternatives) => alternatives,
    };
    let mut found = Vec::new();
    for (name, fields) in alternatives {
        let choices: Vec<Vec<Text>> = fields.iter().map(patterns).collect::<Option<_>>()?;
        let count = choices.iter().try_fold(1usize, |count, field| count.checked_mul(field.len()));
        for mut number in 0..count.filter(|count| count + found.len() <= MOST_PATTERNS)? {
            let row = choices.iter().map(|field| {
                let chosen = &field[number % field.len()];
                number /= field.len();
                chosen.clone()
            });
            found.push(pattern(*name, row.collect()));
        }
    }
    Some(found)
}

pub(super) fn pattern(constructor: QName, fields: Vec<Text>) -> Text {
    let name = constructor.name;
    let each = |precedence| fields.iter().map(|field| field.at(precedence)).collect::<Vec<_>>();
    match &fields[..] {
        _ if constructor.tuple_width().is_some() => {
            Text::new(ATOM, format!("({})", each(OPEN).join(", ")))
        }
        [] => Text::new(ATOM, name.in_prefix_form()),
        [_, _] if name.is_operator() => {
            Text::new(OPEN, each(APPLICATION).join(&format!(" {name} ")))
        }
        _ => Text::new(APPLICATION, format!("{} {}", name.in_prefix_form(), each(ATOM).join(" "))),
    }
}
