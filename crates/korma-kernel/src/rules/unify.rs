//! Unification. It fails unless it is sure to have a solution.

use korma_domain::numbers::Constraint;
use korma_domain::shapes::ConstructorId;
use korma_flatcurry::SiteId;

use super::eval::{delay, deliver};
use super::paths::{then, then_force};
use super::primitive::{force_both, require};
use super::{Demand, Machine, check, hit, numbers, references};
use crate::Lack;
use crate::code::Cover;
use crate::store::{CellId, Origin, Outcomes, Scope, Value, split};

/// It succeeds for certain only on values that are known to be equal.
pub fn strictly(m: &mut Machine, a: CellId, b: CellId, origin: Origin, depth: usize) -> Outcomes {
    force_both(m, (a, b), |m, left, right| match (left, right) {
        _ if left == right => {
            check::cell(m, a);
            m.store.here(Value::boolean(true))
        }
        (Value::Int(_), Value::Int(_) | Value::Open(..)) | (Value::Open(..), Value::Int(_)) => {
            let [left, right] = [left, right].map(|it| numbers::integer(&mut m.store, it));
            let truths = numbers::decide(&mut m.store, Constraint::equal(&left, &right), true);
            then(m, truths, |m, truth| {
                require(m, truth, origin, Lack::Unification)
                    .map_or_else(Outcomes::new, |yes| m.store.here(yes))
            })
        }
        (Value::Data(constructor, fields), other) | (other, Value::Data(constructor, fields))
            if depth > 0 =>
        {
            references::look_into(m, other);
            let Some(Value::Data(_, partners)) = require_constructor(m, other, constructor, origin)
            else {
                return Outcomes::new();
            };
            let pairs = m.store.heap.list(fields).into_iter().zip(m.store.heap.list(partners));
            pairs.fold(m.store.here(Value::boolean(true)), |so_far, (a, b)| {
                then(m, so_far, |m, _| strictly(m, a, b, origin, depth - 1))
            })
        }
        _ => {
            [a, b].into_iter().for_each(|side| check::cell(m, side));
            hit::fail(m, origin, Lack::Unification);
            m.store.here(Value::boolean(true))
        }
    })
}

/// The variables of the patterns stand for any value, so the values that they are bound to escape.
pub fn with_patterns(
    m: &mut Machine,
    covers: &[Cover],
    scope: Scope,
    site: SiteId,
    demand: Demand,
) -> Outcomes {
    let origin = m.store.heap.origin(scope, site);
    for cover in covers {
        let value = delay(&mut m.store, &cover.value, scope);
        check::escape(m, value);
        m.aside(|m| require_length(m, value, cover.least, origin));
    }
    deliver(m, Value::boolean(true), demand)
}

fn require_length(m: &mut Machine, list: CellId, least: usize, origin: Origin) -> Outcomes {
    if least == 0 || !m.step() {
        return Outcomes::new();
    }
    then_force(m, list, |m, list| match require_constructor(m, list, ConstructorId::CONS, origin) {
        Some(Value::Data(_, fields)) => {
            m.nested(|m| require_length(m, m.store.heap.slice(fields)[1], least - 1, origin))
        }
        _ => Outcomes::new(),
    })
}

/// Fails where the value has another constructor, and moves on to where it has this one.
fn require_constructor(
    m: &mut Machine,
    value: Value,
    wanted: ConstructorId,
    origin: Origin,
) -> Option<Value> {
    let others = m.code.types.siblings(wanted);
    m.aside(|m| {
        let other = split::narrow_among(&mut m.store, &m.code.types, value, &others);
        other.map(|_| hit::fail(m, origin, Lack::Unification))
    });
    m.narrow(value, wanted)
}
