//! From a condition on arguments to the worlds in which it holds, or does not.
//!
//! A call can fail without forcing an argument that its condition speaks of, and that argument may
//! be one that never returns. The call then fails whatever stands in its place. So each such
//! argument is taken for some value that fits its measure, and one side of every test is open to it.

use korma_base::{Literal, QName};
use korma_domain::condition::{Condition, Place, Quantity, Relation, Shape, Unit};
use korma_domain::numbers::{Constraint, Interval, Order, Sum};
use num_traits::ToPrimitive;

use super::eval::speculate;
use super::{Machine, measure, numbers};
use crate::store::{CellId, Value, World, floats, fresh, integers, merge, split};

/// Worlds within the current one that cover all arguments for which the condition is `truth`.
/// Leaves the current world as it is.
pub fn worlds_where(
    m: &mut Machine,
    condition: &Condition,
    truth: bool,
    arguments: &[CellId],
) -> Vec<World> {
    if !m.step() {
        return vec![m.store.world()];
    }
    m.aside(|m| match (condition, truth) {
        (Condition::All(parts), true) | (Condition::Any(parts), false) => {
            let start = vec![m.store.world()];
            parts.iter().fold(start, |worlds, part| in_each(m, &worlds, part, truth, arguments))
        }
        (Condition::All(parts) | Condition::Any(parts), _) => {
            // Each part is tried only where those before it did not decide, which keeps the worlds few.
            let (mut decided, mut undecided) = (Vec::new(), vec![m.store.world()]);
            for part in parts {
                decided.extend(in_each(m, &undecided, part, truth, arguments));
                undecided = in_each(m, &undecided, part, !truth, arguments);
            }
            decided
        }
        (Condition::Matches { parameter, shape }, _) => {
            match spelled_out(&Place::parameter(*parameter), shape) {
                Some(condition) => worlds_where(m, &condition, truth, arguments),
                None => vec![m.store.world()],
            }
        }
        _ => {
            let mut missing = Vec::new();
            let is_possible = assume_test(m, condition, truth, arguments, &mut missing).is_some();
            missing.retain(|_| !truth);
            missing.extend(is_possible.then(|| m.store.world()));
            missing
        }
    })
}

fn in_each(
    m: &mut Machine,
    worlds: &[World],
    condition: &Condition,
    truth: bool,
    arguments: &[CellId],
) -> Vec<World> {
    let split = |&world: &World| {
        m.store.go_to(world);
        worlds_where(m, condition, truth, arguments)
    };
    let worlds: Vec<World> = worlds.iter().flat_map(split).collect();
    if worlds.len() <= m.sizes.condition_worlds.max(1) {
        return worlds;
    }
    merge::go_to_common(&mut m.store, &m.code.types, &worlds);
    vec![m.store.world()]
}

/// `missing` gets the worlds in which the arguments lack a place that the test speaks of. A test
/// that no world can express goes both ways.
fn assume_test(
    m: &mut Machine,
    test: &Condition,
    truth: bool,
    arguments: &[CellId],
    missing: &mut Vec<World>,
) -> Option<()> {
    match test {
        Condition::Is { place, constructors, negated } => {
            let value = locate(m, place, arguments, missing).map(|cell| peek(m, cell))?;
            let types = &mut m.code.types;
            let listed: Vec<_> =
                constructors.iter().filter_map(|c| types.constructor(c.0)).collect();
            let Some(first) = listed.first().map(|&first| types.get(first)) else {
                return Some(());
            };
            if first.erased {
                return (truth != *negated).then_some(());
            }
            let allowed: Vec<_> =
                first.family().filter(|c| listed.contains(c) == (truth != *negated)).collect();
            split::narrow_among(&mut m.store, types, value, &allowed).map(|_| ())
        }
        Condition::Compare { sum, constant, relation } => {
            let mut total = Some(Sum::constant(*constant));
            for (factor, quantity) in sum {
                let amount = amount(m, quantity, arguments, missing)?;
                total = total.and_then(|total| Sum::combine(&total, 1, &amount, *factor));
            }
            let Some(total) = total.filter(Sum::is_small) else { return Some(()) };
            let relation = if truth { *relation } else { relation.negated() };
            m.store.worlds.assume(constraint(&total, relation)).then_some(())?;
            if sum.len() > 1 || sum.iter().any(|term| term.1.unit == Unit::Int) {
                m.store.worlds.mark_as_numeric(m.store.world());
            }
            Some(())
        }
        Condition::CompareFloat { place, relation, bound } => {
            let value = locate(m, place, arguments, missing).map(|cell| peek(m, cell))?;
            let bound = numbers::constant(&mut m.store.worlds, bound.get());
            let float = floats::of(&mut m.store, value);
            let order = if truth { order(*relation) } else { order(*relation).complement() };
            floats::assume_order(&mut m.store.worlds, float, bound, order).then_some(())
        }
        _ => Some(()),
    }
}

fn amount(
    m: &mut Machine,
    quantity: &Quantity,
    arguments: &[CellId],
    missing: &mut Vec<World>,
) -> Option<Sum> {
    let cell = locate(m, &quantity.place, arguments, missing)?;
    let measure = measure::of(m, cell, quantity.unit == Unit::Length);
    let worlds = &mut m.store.worlds;
    let measure = measure.unwrap_or_else(|| worlds.unknown().into());
    let range = match quantity.unit {
        Unit::Modulo(divisor) if divisor > 0 => {
            return Some(integers::divide_by_constant(worlds, &measure, divisor).1);
        }
        Unit::Length => Interval::NATURAL,
        Unit::Char if m.store.heap.described(cell).is_some() => Interval::CHARS,
        _ => Interval::ALL,
    };
    worlds.assume_within(&measure, range).then_some(measure)
}

fn locate(
    m: &mut Machine,
    place: &Place,
    arguments: &[CellId],
    missing: &mut Vec<World>,
) -> Option<CellId> {
    let mut cell =
        arguments.get(place.parameter).copied().unwrap_or_else(|| fresh::anything(&mut m.store));
    for field in &place.path {
        let Some(constructor) = m.code.types.constructor(field.constructor) else {
            return Some(fresh::anything(&mut m.store));
        };
        if m.code.types.get(constructor).erased {
            continue;
        }
        let (value, others) = (peek(m, cell), m.code.types.siblings(constructor));
        missing.extend(m.aside(|m| {
            split::narrow_among(&mut m.store, &m.code.types, value, &others)
                .map(|_| m.store.world())
        }));
        let Value::Data(_, fields) = m.narrow(value, constructor)? else { return None };
        cell = *m.store.heap.slice(fields).get(field.index)?;
    }
    Some(cell)
}

/// The value of a cell, or an unknown one if the cell may not return.
fn peek(m: &mut Machine, cell: CellId) -> Value {
    let value = match speculate(m, cell) {
        Ok(value) => split::completed(&mut m.store, value),
        Err(_) => {
            let measure =
                measure::of(m, cell, false).unwrap_or_else(|| m.store.worlds.unknown().into());
            fresh::of_measure(&mut m.store, measure)
        }
    };
    debug_assert!(split::is_covered(&m.store, value), "a test would be neither true nor false");
    value
}

fn constraint(sum: &Sum, relation: Relation) -> Constraint {
    let zero = Sum::default();
    match relation {
        Relation::Less => Constraint::greater(&zero, sum),
        Relation::AtMost => Constraint::at_least(&zero, sum),
        Relation::Equal => Constraint::equal(sum, &zero),
        Relation::Unequal => Constraint::equal(sum, &zero).negated(),
        Relation::AtLeast => Constraint::at_least(sum, &zero),
        Relation::Greater => Constraint::greater(sum, &zero),
    }
}

fn order(relation: Relation) -> Order {
    match relation {
        Relation::Less => Order::LESS,
        Relation::AtMost => Order::LESS.or(Order::EQUAL),
        Relation::Equal => Order::EQUAL,
        Relation::Unequal => Order::EQUAL.complement(),
        Relation::AtLeast => Order::GREATER.or(Order::EQUAL),
        Relation::Greater => Order::GREATER,
    }
}

/// A shape of the paper's method, as tests of places. `None` if it has a huge integer.
fn spelled_out(place: &Place, shape: &Shape) -> Option<Condition> {
    let equals = |literal: &Literal| {
        let (value, unit) = match literal {
            Literal::Int(int) => (int.to_i32()?.into(), Unit::Int),
            Literal::Char(c) => (i64::from(u32::from(*c)), Unit::Char),
            Literal::Float(bound) => {
                return Some(Condition::CompareFloat {
                    place: place.clone(),
                    relation: Relation::Equal,
                    bound: *bound,
                });
            }
        };
        let sum = vec![(1, Quantity { place: place.clone(), unit })];
        Some(Condition::Compare { sum, constant: -value, relation: Relation::Equal })
    };
    let is_built = |(name, fields): &(QName, Vec<Shape>)| {
        let own = Condition::Is {
            place: place.clone(),
            constructors: vec![(*name, fields.len())],
            negated: false,
        };
        let parts = fields
            .iter()
            .enumerate()
            .map(|(i, field)| spelled_out(&place.field(*name, fields.len(), i), field));
        Some(Condition::All([Some(own)].into_iter().chain(parts).collect::<Option<_>>()?))
    };
    Some(match shape {
        Shape::Any => Condition::All(Vec::new()),
        Shape::Literals(literals) => {
            Condition::Any(literals.iter().map(equals).collect::<Option<_>>()?)
        }
        Shape::Constructors(alternatives) => {
            Condition::Any(alternatives.iter().map(is_built).collect::<Option<_>>()?)
        }
    })
}
