//! Carries facts from one world to another: all of them, or those that several worlds share.

use std::collections::BTreeSet;
use std::rc::Rc;

use korma_domain::numbers::{Gaps, Interval, Sign, Sum, Unknown};
use korma_domain::shapes::{ConstructorId, Form, ShapeId};

use super::worlds::Role;
use super::{Binding, CellId, Fact, Store, Value, World, Worlds, floats, split};
use crate::Types;

/// Adds the facts of another world to the current one, unless they contradict it.
pub fn graft(store: &mut Store, world: World) -> bool {
    let fork = store.worlds.fork(world);
    if fork == store.world() {
        store.go_to(world);
        return true;
    }
    let facts = store.worlds.facts(fork, world);
    store.worlds.charge(facts.len() / 4);
    facts.into_iter().all(|(fact, role)| learn(store, fact, role))
}

/// Moves to a world with the facts that all of these have.
pub fn go_to_common(store: &mut Store, types: &Types, worlds: &[World]) {
    let Some((&first, others)) = worlds.split_first() else { return };
    store.go_to(first);
    for &other in others {
        store.go_to(store.worlds.fork(other));
    }
    let fork = store.world();
    let mut facts = store.worlds.facts(fork, first);
    store.go_to(first);
    let tested = facts.iter().filter_map(|fact| match *fact {
        (Fact::Bind(cell, _), Role::Test) => Some((cell, constructors_of(store, cell)?)),
        _ => None,
    });
    let mut tested: Vec<_> = tested.collect();
    let mut classes: Vec<(Unknown, Vec<_>)> = Vec::new();
    for (fact, _) in &facts {
        if let Fact::Range(unknown, _) | Fact::Gaps(unknown, _) = *fact
            && classes.iter().all(|it| it.0 != unknown)
            && let Some(class) = class_of(&store.worlds, unknown)
        {
            classes.push((unknown, vec![class]));
        }
    }
    for &other in others {
        store.worlds.charge(1 + facts.len() / 8);
        store.go_to(other);
        facts.retain_mut(|(fact, _)| weaken_to_fit(&store.worlds, fact));
        classes.retain_mut(|(unknown, all)| {
            class_of(&store.worlds, *unknown).map(|it| all.push(it)).is_some()
        });
        tested.retain_mut(|(cell, all)| {
            constructors_of(store, *cell).map(|own| all.extend(own)).is_some()
        });
    }
    store.go_to(fork);
    for (fact, _) in facts {
        learn(store, fact, Role::Test);
    }
    for (unknown, all) in classes {
        store.worlds.learn_gaps(unknown, Gaps::of_union(all), Role::Test);
    }
    for (cell, all) in tested {
        let allowed: Vec<_> = all.into_iter().collect();
        store.value_of(cell).and_then(|value| split::narrow_among(store, types, value, &allowed));
    }
}

fn learn(store: &mut Store, fact: Fact, role: Role) -> bool {
    let worlds = &mut store.worlds;
    match fact {
        Fact::Range(unknown, range) => worlds.learn_within(&unknown.into(), range, role),
        Fact::Relation(constraint) => worlds.learn(Rc::unwrap_or_clone(constraint), role),
        Fact::Gaps(unknown, gaps) => worlds.learn_gaps(unknown, gaps, role),
        Fact::FloatRange(unknown, range) => floats::learn_range(worlds, unknown, range, role),
        Fact::FloatOrder(a, b, order) => floats::assume_order(worlds, a, b, order),
        Fact::Bind(cell, binding) => learn_binding(store, cell, binding, role),
        Fact::Returned(_) => {
            worlds.add(fact, role);
            true
        }
    }
}

/// Both an old and a new binding cover the cell's value, so either may be kept. Only a test
/// shows that the cell has a value at all, and so can contradict the old one.
fn learn_binding(store: &mut Store, cell: CellId, new: Binding, role: Role) -> bool {
    let (old, value) = match (store.worlds.binding(cell), new) {
        (Some(Binding::Value(old)), Binding::Value(value)) => (old, value),
        (Some(_), Binding::Tried(_) | Binding::Alias(_)) => return true,
        _ => {
            store.worlds.add(Fact::Bind(cell, new), role);
            return true;
        }
    };
    let agree = match (old, value) {
        (Value::Data(a, _), Value::Data(b, _)) => a == b,
        (Value::Data(constructor, _), Value::Open(_, shape))
        | (Value::Open(_, shape), Value::Data(constructor, _)) => {
            split::admits(&store.shapes, shape, constructor)
        }
        _ => true,
    };
    let narrows = matches!(old, Value::Open(open, _) if open == cell)
        && (role == Role::Test || !matches!(value, Value::Open(..)));
    if agree && narrows && old != value {
        store.worlds.bind(cell, value, role);
    }
    agree || role == Role::Given
}

/// The values of an unknown that has been narrowed to some printable characters.
fn class_of(worlds: &Worlds, unknown: Unknown) -> Option<(Interval, Gaps)> {
    let range = worlds.rough_range(&unknown.into());
    (range.low < range.high && range.meet(Gaps::PRINTABLE) == range)
        .then(|| (range, worlds.gaps(unknown)))
}

/// The constructors that an unknown value has been narrowed to.
fn constructors_of(store: &Store, cell: CellId) -> Option<BTreeSet<ConstructorId>> {
    store.heap.described(cell).filter(|described| described.shape == ShapeId::ANY)?;
    match store.value_of(cell)? {
        Value::Data(constructor, _) if !constructor.is_list() => Some([constructor].into()),
        Value::Open(own, shape) if own == cell => {
            store.shapes.get(shape).forms.iter().map(Form::constructor).collect()
        }
        _ => None,
    }
}

/// Makes a fact hold in the current world too, if that leaves something of it.
fn weaken_to_fit(worlds: &Worlds, fact: &mut Fact) -> bool {
    match fact {
        Fact::Bind(cell, binding) => worlds.binding(*cell) == Some(*binding),
        Fact::Range(unknown, range) => {
            *range = range.hull(worlds.rough_range(&(*unknown).into()));
            range.lower().or(range.upper()).is_some()
        }
        Fact::Relation(relation) => match relation.sign {
            Sign::NotNegative => worlds.entails_at_least(&relation.sum, &Sum::default()),
            Sign::Zero => worlds.range(&relation.sum).as_point() == Some(0),
            Sign::NotZero => worlds.is_nonzero(&relation.sum),
        },
        Fact::FloatRange(unknown, range) => {
            *range = range.hull(worlds.float_range(*unknown));
            true
        }
        Fact::Gaps(..) | Fact::FloatOrder(..) | Fact::Returned(_) => false,
    }
}
