//! Readies a condition for being read from left to right.
//!
//! A test of a place that the arguments lack is false, but `head s == 'a'` fails for `""`. So each
//! test gets in front of it what is not yet known of the lists and `Maybe`s on the way to its place,
//! and a test of what is already known is left out.

use korma_base::{QName, prelude};

use super::strings::with_strings;
use super::{Condition, Field, Place, Quantity, Relation, Shape, Unit};

/// It means the same.
pub(super) fn guarded(condition: &Condition) -> Condition {
    Known::default().guarded(condition)
}

/// What the tests to the left have established.
#[derive(Default)]
struct Known {
    facts: Vec<(Fact, Certainty)>,
    tests: Vec<Condition>,
}

#[derive(Clone, PartialEq)]
enum Fact {
    IsJust(Place),
    /// The list, which is no tail of another, has at least so many elements.
    HasLength(Place, i64),
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Certainty {
    /// It was learnt from a test that was false, as a test of a missing place is too.
    IfThePlaceExists,
    Certain,
}

impl Known {
    fn guarded(&mut self, condition: &Condition) -> Condition {
        let (facts, tests) = (self.facts.len(), self.tests.len());
        let result = match condition {
            Condition::Any(parts) => self.disjunction(parts),
            _ => self.conjunction(&with_strings(conjuncts(condition))),
        };
        self.facts.truncate(facts);
        self.tests.truncate(tests);
        result
    }

    fn disjunction(&mut self, parts: &[Condition]) -> Condition {
        let mut found = Vec::new();
        for part in parts {
            match self.guarded(part) {
                Condition::All(none) if none.is_empty() => return Condition::All(none),
                Condition::Any(more) => found.extend(more),
                one => found.push(one),
            }
            // Of a tail that may be missing, the test says nothing about the whole list.
            let exists = |fact: &Fact| self.holds(fact, Certainty::IfThePlaceExists);
            if part.places().into_iter().flat_map(requirements).all(|fact| exists(&fact)) {
                self.facts.extend(fact_of(part, false).map(|it| (it, Certainty::IfThePlaceExists)));
            }
        }
        if found.len() == 1 { found.remove(0) } else { Condition::Any(found) }
    }

    fn conjunction(&mut self, parts: &[Condition]) -> Condition {
        let mut found = Vec::new();
        for part in parts {
            if matches!(part, Condition::Any(_)) {
                found.extend(conjuncts(&self.guarded(part)));
                continue;
            }
            for fact in part.places().into_iter().flat_map(requirements) {
                if !self.holds(&fact, Certainty::IfThePlaceExists) {
                    self.add(fact.test(), &mut found);
                }
            }
            self.add(part.clone(), &mut found);
        }
        if found.len() == 1 { found.remove(0) } else { Condition::All(found) }
    }

    fn add(&mut self, test: Condition, conjuncts: &mut Vec<Condition>) {
        let is_known = said_by(&test).is_some_and(|fact| self.holds(&fact, Certainty::Certain));
        if is_known || self.tests.contains(&test) {
            return;
        }
        let fact = fact_of(&test, true);
        // `not (null s) && length s == 3`
        if let (Some(fact), Some(last)) = (&fact, conjuncts.last())
            && last.places() == test.places()
            && said_by(last).is_some_and(|weaker| fact.implies(&weaker))
        {
            conjuncts.pop();
        }
        self.facts.extend(fact.map(|fact| (fact, Certainty::Certain)));
        if let Condition::Matches { parameter, shape } = &test {
            self.learn_shape(Place::parameter(*parameter), shape);
        }
        self.tests.push(test.clone());
        conjuncts.push(test);
    }

    fn learn_shape(&mut self, place: Place, shape: &Shape) {
        let Shape::Constructors(alternatives) = shape else { return };
        let [(name, fields)] = &alternatives[..] else { return };
        self.facts.extend(Fact::of_constructor(&place, *name).map(|it| (it, Certainty::Certain)));
        for (index, field) in fields.iter().enumerate() {
            self.learn_shape(place.field(*name, fields.len(), index), field);
        }
    }

    fn holds(&self, fact: &Fact, at_least: Certainty) -> bool {
        self.facts.iter().any(|(known, certainty)| *certainty >= at_least && known.implies(fact))
    }
}

impl Fact {
    fn of_length(place: &Place, length: i64) -> Option<Fact> {
        let tails = place.path.iter().rev().take_while(|field| is_tail(field)).count();
        let list = place.prefix(place.path.len() - tails);
        (length > 0).then(|| Fact::HasLength(list, length.saturating_add(tails as i64)))
    }

    fn of_constructor(place: &Place, name: QName) -> Option<Fact> {
        match name {
            _ if name == prelude!(":") => Fact::of_length(place, 1),
            _ => (name == prelude!("Just")).then(|| Fact::IsJust(place.clone())),
        }
    }

    fn implies(&self, other: &Fact) -> bool {
        match (self, other) {
            (Fact::HasLength(list, known), Fact::HasLength(same, needed)) => {
                list == same && known >= needed
            }
            _ => self == other,
        }
    }

    fn test(self) -> Condition {
        match self {
            Fact::IsJust(place) => {
                Condition::Is { place, constructors: vec![(prelude!("Just"), 1)], negated: false }
            }
            Fact::HasLength(place, length) => Condition::Compare {
                sum: vec![(1, Quantity { place, unit: Unit::Length })],
                constant: -length,
                relation: Relation::AtLeast,
            },
        }
    }
}

/// What must hold for the selectors on the way to a place not to fail, the outermost first.
fn requirements(place: &Place) -> Vec<Fact> {
    let is_last_of_its_list =
        |&depth: &usize| !(is_tail(&place.path[depth]) && depth + 1 < place.path.len());
    let steps = (0..place.path.len()).filter(is_last_of_its_list);
    steps
        .filter_map(|it| Fact::of_constructor(&place.prefix(it), place.path[it].constructor))
        .collect()
}

/// What follows from the outcome of a test whose place exists.
fn fact_of(test: &Condition, outcome: bool) -> Option<Fact> {
    if let Condition::Is { place, constructors, negated } = test {
        let [(name, _)] = constructors[..] else { return None };
        return Fact::of_constructor(
            place,
            if *negated != outcome { name } else { opposite(name)? },
        );
    }
    let (quantity, relation, limit) = test.as_bound().filter(|it| it.0.unit == Unit::Length)?;
    let length = match (if outcome { relation } else { relation.negated() }, limit) {
        (Relation::AtLeast | Relation::Equal, _) => limit,
        (Relation::Greater, _) | (Relation::Unequal, 0) => limit.saturating_add(1),
        _ => return None,
    };
    Fact::of_length(&quantity.place, length)
}

/// The fact that is all that a test says.
fn said_by(test: &Condition) -> Option<Fact> {
    let is_exact = test.as_bound().is_some_and(|(_, relation, _)| relation == Relation::Equal);
    fact_of(test, true).filter(|_| !is_exact)
}

/// The other constructor of a list or a `Maybe`.
pub(super) fn opposite(name: QName) -> Option<QName> {
    let pairs = [[prelude!("[]"), prelude!(":")], [prelude!("Nothing"), prelude!("Just")]];
    let pair = pairs.into_iter().find(|pair| pair.contains(&name))?;
    pair.into_iter().find(|&other| other != name)
}

fn is_tail(field: &Field) -> bool {
    field.constructor == prelude!(":") && field.index == 1
}

fn conjuncts(condition: &Condition) -> Vec<Condition> {
    match condition {
        Condition::All(parts) => parts.iter().flat_map(conjuncts).collect(),
        one => vec![one.clone()],
    }
}
