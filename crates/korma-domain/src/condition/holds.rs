//! Tests a condition on values.

use korma_base::{BigInt, Literal, QName, prelude};
use korma_flatcurry::Term;
use num_integer::Integer;

use super::{Condition, Place, Quantity, Shape, Unit};

impl Condition {
    /// Whether the arguments meet the condition. `None` if the terms do not say: the answer
    /// depends on a free variable, on an argument that is not given, or on running `f'nonfail`.
    pub fn holds(&self, arguments: &[Term]) -> Option<bool> {
        let arguments: Vec<View> = arguments.iter().map(View::of).collect();
        self.holds_for(&arguments)
    }

    fn holds_for(&self, arguments: &[View]) -> Option<bool> {
        let at = |place: &Place, test: &dyn Fn(View) -> Option<bool>| {
            find(place, arguments)?.map_or(Some(false), test)
        };
        match self {
            Condition::All(parts) => all(parts.iter().map(|part| part.holds_for(arguments))),
            Condition::Any(parts) => any(parts.iter().map(|part| part.holds_for(arguments))),
            Condition::Matches { parameter, shape } => matches(*arguments.get(*parameter)?, shape),
            Condition::Is { place, constructors, negated } => at(place, &|value| {
                let (name, _) = value.constructor()?;
                Some(constructors.iter().any(|(listed, _)| *listed == name) != *negated)
            }),
            Condition::Compare { sum, constant, relation } => {
                let mut total = BigInt::from(*constant);
                for (factor, quantity) in sum {
                    let Some(value) = find(&quantity.place, arguments)? else { return Some(false) };
                    total += amount(quantity, value)? * factor;
                }
                Some(relation.holds(total, BigInt::ZERO))
            }
            Condition::CompareFloat { place, relation, bound } => at(place, &|value| match value {
                View::Term(Term::Lit(Literal::Float(float))) => {
                    Some(relation.holds(float.get(), bound.get()))
                }
                _ => None,
            }),
            Condition::Every { place, element } => at(place, &|list| {
                all(list.elements()?.into_iter().map(|item| element.holds_for(&[item])))
            }),
            Condition::Without { place, constructors } => {
                at(place, &|value| is_without(value, constructors))
            }
            Condition::Stated(_) => None,
        }
    }
}

/// A term, or the rest of a flat list.
#[derive(Clone, Copy)]
enum View<'t> {
    Term(&'t Term),
    Items(&'t [Term]),
}

impl<'t> View<'t> {
    fn of(term: &'t Term) -> View<'t> {
        if let Term::List(items) = term { View::Items(items) } else { View::Term(term) }
    }

    fn constructor(self) -> Option<(QName, Vec<View<'t>>)> {
        match self {
            View::Items([]) => Some((prelude!("[]"), Vec::new())),
            View::Items([first, rest @ ..]) => {
                Some((prelude!(":"), vec![View::of(first), View::Items(rest)]))
            }
            View::Term(Term::Constructor(name, fields)) => {
                Some((*name, fields.iter().map(View::of).collect()))
            }
            View::Term(_) => None,
        }
    }

    fn elements(mut self) -> Option<Vec<View<'t>>> {
        let mut elements = Vec::new();
        while let [first, rest] = self.constructor()?.1[..] {
            elements.push(first);
            self = rest;
        }
        Some(elements)
    }
}

/// `Some(None)` if the arguments have no such place.
fn find<'t>(place: &Place, arguments: &[View<'t>]) -> Option<Option<View<'t>>> {
    let mut value = *arguments.get(place.parameter)?;
    for field in &place.path {
        let (name, fields) = value.constructor()?;
        if name != field.constructor {
            return Some(None);
        }
        value = *fields.get(field.index)?;
    }
    Some(Some(value))
}

fn amount(quantity: &Quantity, value: View) -> Option<BigInt> {
    match (quantity.unit, value) {
        (Unit::Length, _) => Some(value.elements()?.len().into()),
        (Unit::Int, View::Term(Term::Lit(Literal::Int(int)))) => Some(int.clone()),
        (Unit::Modulo(divisor), View::Term(Term::Lit(Literal::Int(int)))) if divisor > 0 => {
            Some(int.mod_floor(&divisor.into()))
        }
        (Unit::Char, View::Term(Term::Lit(Literal::Char(c)))) => Some(u32::from(*c).into()),
        _ => None,
    }
}

fn matches(value: View, shape: &Shape) -> Option<bool> {
    match (shape, value) {
        (Shape::Any, _) => Some(true),
        (Shape::Literals(literals), View::Term(Term::Lit(literal))) => {
            Some(literals.contains(literal))
        }
        (Shape::Literals(_), _) => None,
        (Shape::Constructors(alternatives), _) => {
            let (name, fields) = value.constructor()?;
            any(alternatives.iter().filter(|(listed, _)| *listed == name).map(|(_, shapes)| {
                all(fields.iter().zip(shapes).map(|(field, shape)| matches(*field, shape)))
            }))
        }
    }
}

fn is_without(value: View, constructors: &[QName]) -> Option<bool> {
    let (mut pending, mut answer) = (vec![value], Some(true));
    while let Some(value) = pending.pop() {
        match value.constructor() {
            Some((name, _)) if constructors.contains(&name) => return Some(false),
            Some((_, fields)) => pending.extend(fields),
            None if matches!(value, View::Term(Term::Lit(_))) => {}
            None => answer = None,
        }
    }
    answer
}

fn all(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    any(answers.map(|answer| answer.map(|holds| !holds))).map(|violated| !violated)
}

fn any(answers: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for answer in answers {
        match answer {
            Some(true) => return Some(true),
            Some(false) => {}
            None => result = None,
        }
    }
    result
}
