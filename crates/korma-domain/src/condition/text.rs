//! Writes a condition as a person would: `0 <= i && i < length xs`.
//!
//! The text is `True` or `False` for all arguments, and means the same whatever the module around
//! it hides or defines, and whatever the parameters are called.

use korma_base::{Literal, QName, Symbol, prelude};

use super::guards::guarded;
use super::{Condition, Field, Place, Relation};

/// How a module writes a function or a constructor, if that is in its scope.
pub type Spelling<'a> = &'a dyn Fn(QName) -> Option<String>;

impl Condition {
    /// A Curry expression over the parameters, or a short description where Curry needs more than
    /// an expression. `names` has one name for each parameter, counted as the condition counts
    /// them; that of a dictionary is empty. All names are taken to be in scope.
    pub fn to_curry<S: AsRef<str>>(&self, names: &[S]) -> String {
        self.to_curry_in(names, &|name| Some(name.name.to_string()))
    }

    /// The same in the scope of a module. What that lacks is qualified with the name of its own
    /// module, or is written as a `case`.
    pub fn to_curry_in<S: AsRef<str>>(&self, names: &[S], spelling: Spelling<'_>) -> String {
        let names = names.iter().map(|name| name.as_ref().to_owned()).collect();
        Printer { names, fields: Vec::new(), spelling }.condition(&guarded(self)).text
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
pub(super) const CONS: u8 = 5;
pub(super) const SUM: u8 = 6;
pub(super) const PRODUCT: u8 = 7;
pub(super) const APPLICATION: u8 = 10;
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

    pub(super) fn given_to(&self, function: &str) -> Text {
        Text::new(APPLICATION, format!("{function} {}", self.at(ATOM)))
    }

    pub(super) fn literal(literal: &Literal) -> Text {
        Text::new(if literal.is_negative() { SUM } else { ATOM }, literal.to_string())
    }
}

#[derive(Clone)]
pub(super) struct Printer<'a> {
    names: Vec<String>,
    /// The parts of arguments that the patterns around have named.
    fields: Vec<(Place, String)>,
    spelling: Spelling<'a>,
}

impl Printer<'_> {
    pub(super) fn condition(&self, condition: &Condition) -> Text {
        if let Some(case) = self.as_case(condition) {
            return case;
        }
        match condition {
            Condition::All(parts) => {
                self.join(self.conjuncts(&self.grouped(parts, Condition::All)), AND)
            }
            Condition::Any(parts) => {
                let groups = self.grouped(parts, Condition::Any);
                self.join(groups.iter().map(|part| self.condition(part)).collect(), OR)
            }
            Condition::Matches { parameter, shape } => self.matches(&self.name(*parameter), shape),
            Condition::Stated(function) => {
                let names = self.names.iter().filter(|name| !name.is_empty());
                let call = names.fold(self.prefix_form(*function), |call, name| call + " " + name);
                Text::new(APPLICATION, call)
            }
            Condition::Is { place, constructors, negated } => {
                self.is(&self.place(place), constructors, *negated)
            }
            Condition::Compare { sum, constant, relation } => {
                self.comparison(sum, i128::from(*constant), *relation)
            }
            Condition::CompareFloat { place, relation, bound } => {
                let (value, bound) = (self.place(place), Text::literal(&Literal::Float(*bound)));
                match relation {
                    // `x > y` is `not (x <= y)`, which holds for NaN.
                    Relation::Greater => self.compared(&bound, Relation::Less, &value),
                    _ => self.compared(&value, *relation, &bound),
                }
            }
            Condition::Every { place, element } => {
                let all = format!("{} {}", self.prelude("all"), self.predicate(element).at(ATOM));
                self.place(place).given_to(&all)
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
            let simple = |text: &Text| text.precedence == COMPARISON && !text.text.contains('"');
            if let Some((subject, bound)) = texts[index - 1].text.split_once(" >= ")
                && texts[index].text.starts_with(&format!("{subject} <"))
                && simple(&texts[index - 1])
                && simple(&texts[index])
            {
                let turned = format!("{bound} {} {subject}", self.prelude("<="));
                texts[index - 1] = Text::new(COMPARISON, turned);
            }
        }
        texts
    }

    /// A condition on parameter 0 as a function, without a lambda where that is usual.
    fn predicate(&self, condition: &Condition) -> Text {
        let variable = self.fresh_name();
        let names = [variable.clone()].into_iter().chain(self.names.iter().cloned()).collect();
        let body = Printer { names, fields: Vec::new(), ..*self }.condition(&guarded(condition));
        let words: Vec<&str> = body.text.split(' ').collect();
        match words[..] {
            [only] if only == variable => Text::new(ATOM, self.prelude("id")),
            [function, argument] if argument == variable => Text::new(ATOM, function),
            [left, operator, right] if left == variable && right != variable => {
                Text::new(ATOM, format!("({operator} {right})"))
            }
            _ if body.text == format!("not (null {variable})") => {
                Text::new(OPEN, format!("not {} null", self.prelude(".")))
            }
            _ => Text::new(OPEN, format!("\\{variable} -> {}", body.text)),
        }
    }

    pub(super) fn compared(&self, left: &Text, relation: Relation, right: &Text) -> Text {
        let (left, right) = (left.at(COMPARISON + 1), right.at(COMPARISON + 1));
        Text::new(COMPARISON, format!("{left} {} {right}", self.prelude(relation.operator())))
    }

    pub(super) fn join(&self, mut parts: Vec<Text>, precedence: u8) -> Text {
        if parts.len() <= 1 {
            return parts.pop().unwrap_or_else(|| self.truth(precedence == AND));
        }
        let operator = self.prelude(if precedence == AND { "&&" } else { "||" });
        let parts: Vec<String> = parts.iter().map(|part| part.at(precedence)).collect();
        Text::new(precedence, parts.join(&format!(" {operator} ")))
    }

    pub(super) fn truth(&self, holds: bool) -> Text {
        Text::new(ATOM, self.prelude(if holds { "True" } else { "False" }))
    }

    /// Each field beyond the named ones must have a selector.
    pub(super) fn place(&self, place: &Place) -> Text {
        let (depth, name) = self.named_prefix(place);
        let selectors = place.path[depth..].iter().filter_map(|field| self.selector(field));
        selectors.fold(name, |text, function| text.given_to(&function))
    }

    pub(super) fn selector(&self, field: &Field) -> Option<String> {
        let functions = match field.constructor {
            name if name == prelude!(":") => ["head", "tail"],
            name if name == prelude!("(,)") => ["fst", "snd"],
            name if name == prelude!("Just") => return self.imported("Data.Maybe", "fromJust"),
            _ => return None,
        };
        Some(self.prelude(functions.get(field.index)?))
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

    pub(super) fn prelude(&self, name: &str) -> String {
        self.spelled(QName::new(prelude!("[]").module, Symbol::new(name)))
    }

    /// `None` unless it is in scope.
    pub(super) fn imported(&self, module: &str, name: &str) -> Option<String> {
        self.in_scope(QName::new(Symbol::new(module), Symbol::new(name)))
    }

    pub(super) fn spelled(&self, name: QName) -> String {
        self.in_scope(name).unwrap_or_else(|| format!("{}.{}", name.module, name.name))
    }

    pub(super) fn prefix_form(&self, name: QName) -> String {
        if name.name.is_operator() {
            format!("({})", self.spelled(name))
        } else {
            self.spelled(name)
        }
    }

    fn in_scope(&self, name: QName) -> Option<String> {
        let is_parameter = |spelled: &String| {
            self.names.iter().any(|it| it.trim_start_matches('(').trim_end_matches(')') == spelled)
        };
        (self.spelling)(name).filter(|spelled| !is_parameter(spelled))
    }
}
