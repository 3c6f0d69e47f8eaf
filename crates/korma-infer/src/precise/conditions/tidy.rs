//! Says a condition in fewer words.

use korma_base::{Literal, prelude};

use super::cubes::{at_least, negated};
use crate::{Condition, Place, Quantity, Relation, Shape, Unit};

/// `quantity` stands in the relation to the number, for a comparison of one quantity.
pub fn as_bound(atom: &Condition) -> Option<(&Quantity, Relation, i64)> {
    let Condition::Compare { sum, constant, relation } = atom else { return None };
    match &sum[..] {
        [(1, quantity)] => Some((quantity, *relation, -constant)),
        [(-1, quantity)] => Some((quantity, relation.mirrored(), *constant)),
        _ => None,
    }
}

/// `n == 0 || n == 1 || n == 2` is `0 <= n && n <= 2`.
pub fn as_range(clause: &[Condition]) -> Option<Vec<Condition>> {
    let mut bounds: Vec<_> = clause.iter().map(as_bound).collect::<Option<_>>()?;
    bounds.sort();
    let [(quantity, _, least), _, .., (_, _, most)] = bounds[..] else { return None };
    let is_next = |(bound, value): (&(&Quantity, Relation, i64), i64)| {
        *bound == (quantity, Relation::Equal, value)
    };
    bounds.iter().zip(least..).all(is_next).then(|| between(quantity, Some(least), Some(most)))
}

/// The parts of a conjunction, with those about one thing put together.
pub fn conjuncts(mut parts: Vec<Condition>) -> Vec<Condition> {
    let mut tidy: Vec<Condition> = Vec::new();
    while !parts.is_empty() {
        let Some(quantity) = as_bound(&parts[0]).map(|bound| bound.0.clone()) else {
            add(&mut tidy, parts.remove(0));
            continue;
        };
        let is_own =
            |part: &mut Condition| as_bound(part).is_some_and(|bound| *bound.0 == quantity);
        tidy.extend(bounds(&quantity, &parts.extract_if(.., is_own).collect::<Vec<_>>()));
    }
    with_strings(tidy)
}

/// `a >= b && a <= b` is `a == b`, `a >= b && a /= b` is `a > b`, and two lists of excluded
/// constructors are one.
fn add(parts: &mut Vec<Condition>, new: Condition) {
    let mut opposite = negated(&new);
    if let Condition::Compare { constant, .. } = &mut opposite {
        *constant += 1;
    }
    for part in parts.iter_mut() {
        let is_opposite = *part == opposite;
        let is_boundary = excludes_boundary(&new, part);
        match (part, &new) {
            (Condition::Compare { relation: relation @ Relation::AtLeast, .. }, _)
                if is_opposite =>
            {
                return *relation = Relation::Equal;
            }
            (Condition::Compare { constant, .. }, _) if is_boundary => return *constant -= 1,
            (
                Condition::Is { place, constructors, negated: true },
                Condition::Is { place: other, constructors: more, negated: true },
            ) if place == other => return constructors.extend(more),
            _ => {}
        }
    }
    parts.push(new);
}

fn excludes_boundary(hole: &Condition, bound: &Condition) -> bool {
    let Condition::Compare { sum, constant, relation: Relation::Unequal } = hole else {
        return false;
    };
    [1, -1].into_iter().any(|sign| {
        let sum = sum.iter().map(|(factor, quantity)| (sign * factor, quantity.clone())).collect();
        *bound == Condition::Compare { sum, constant: sign * constant, relation: Relation::AtLeast }
    })
}

/// The tightest bounds that some comparisons give, and the values between them that they exclude.
fn bounds(quantity: &Quantity, atoms: &[Condition]) -> Vec<Condition> {
    let (first, last) = match quantity.unit {
        Unit::Int => (i64::MIN, i64::MAX),
        Unit::Length => (0, i64::MAX),
        Unit::Char => (0, char::MAX as i64),
        Unit::Modulo(divisor) => (0, divisor - 1),
    };
    let (mut low, mut high, mut holes) = (first, last, Vec::new());
    for (_, relation, value) in atoms.iter().filter_map(as_bound) {
        match relation {
            Relation::AtLeast => low = low.max(value),
            Relation::Greater => low = low.max(value + 1),
            Relation::AtMost => high = high.min(value),
            Relation::Less => high = high.min(value - 1),
            Relation::Equal => (low, high) = (low.max(value), high.min(value)),
            Relation::Unequal => holes.push(value),
        }
    }
    holes.sort_unstable();
    holes.dedup();
    holes.iter().for_each(|&hole| low += i64::from(hole == low));
    holes.iter().rev().for_each(|&hole| high -= i64::from(hole == high));
    let compare = |relation, value: i64| Condition::Compare {
        sum: vec![(1, quantity.clone())],
        constant: -value,
        relation,
    };
    if low == high {
        return vec![compare(Relation::Equal, low)];
    }
    let holes = holes
        .into_iter()
        .filter(|hole| (low..=high).contains(hole))
        .map(|hole| compare(Relation::Unequal, hole));
    between(quantity, (low > first).then_some(low), (high < last).then_some(high))
        .into_iter()
        .chain(holes)
        .collect()
}

fn between(quantity: &Quantity, low: Option<i64>, high: Option<i64>) -> Vec<Condition> {
    let upper = high.map(|high| negated(&at_least(quantity.clone(), high + 1)));
    low.map(|low| at_least(quantity.clone(), low)).into_iter().chain(upper).collect()
}

/// A parameter whose length and characters are all fixed is a string.
fn with_strings(mut parts: Vec<Condition>) -> Vec<Condition> {
    let value = |parts: &[Condition], quantity: Quantity| {
        parts
            .iter()
            .filter_map(as_bound)
            .find(|bound| (bound.0, bound.1) == (&quantity, Relation::Equal))
            .map(|bound| bound.2)
    };
    let parameters: Vec<usize> =
        parts.iter().flat_map(Condition::places).map(|place| place.parameter).collect();
    for parameter in parameters {
        let mut rest = Place::parameter(parameter);
        let Some(length @ 1..) =
            value(&parts, Quantity { place: rest.clone(), unit: Unit::Length })
        else {
            continue;
        };
        let characters = (0..length).map(|_| {
            let code = value(
                &parts,
                Quantity { place: rest.field(prelude!(":"), 2, 0), unit: Unit::Char },
            )?;
            rest = rest.field(prelude!(":"), 2, 1);
            char::from_u32(code.try_into().ok()?)
        });
        let Some(characters) = characters.collect::<Option<Vec<char>>>() else { continue };
        let empty = Shape::Constructors(vec![(prelude!("[]"), Vec::new())]);
        let shape = characters.into_iter().rev().fold(empty, |rest, c| {
            Shape::Constructors(vec![(
                prelude!(":"),
                vec![Shape::Literals(vec![Literal::Char(c)]), rest],
            )])
        });
        parts.retain(|part| {
            part.places().is_empty()
                || part.places().iter().any(|place| place.parameter != parameter)
        });
        parts.insert(0, Condition::Matches { parameter, shape });
    }
    parts
}
