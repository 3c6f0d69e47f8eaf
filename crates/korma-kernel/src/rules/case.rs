//! Cases. One on an unknown value takes each branch in a world that knows which it took.

use korma_base::Literal;
use korma_domain::shapes::{ConstructorId, Form, ShapeId};
use smallvec::SmallVec;

use super::eval::{define, eval};
use super::{Demand, Machine, hit, induction, numbers, paths, references};
use crate::Lack;
use crate::code::{Case, Kind, Pattern};
use crate::store::{Outcomes, Scope, Store, Value, World, split};

/// How many missing constructors stand for all, after a coarse split.
const EXAMPLES: usize = 3;

/// Each branch, or the default, with a world in which it is taken and the value that it matches.
type Ways = SmallVec<[(Option<usize>, World, Value); 2]>;

/// If it `is_safe`, no run gets to a missing branch.
pub fn case(m: &mut Machine, case: &Case, is_safe: bool, scope: Scope, demand: Demand) -> Outcomes {
    let mut taken = Ways::new();
    for (world, value) in eval(m, &case.scrutinee, scope, Demand::Value) {
        m.store.go_to(world);
        references::look_into(m, value);
        select(m, case, m.store.latest(value), &mut taken);
    }
    taken.sort_by_key(|&(branch, ..)| branch.unwrap_or(usize::MAX));
    let mut results = Outcomes::new();
    for ways in taken.chunk_by(|a, b| a.0 == b.0) {
        results.extend(match (ways[0].0.map(|index| &case.branches[index]), &case.default) {
            (Some((Pattern::Constructor(_, vars), body)), _) if !vars.is_empty() => {
                let ways = ways.iter().map(|&(_, world, value)| (world, value)).collect();
                let cell = if let Kind::Var(var) = case.scrutinee.kind {
                    m.store.heap.look_up(scope, var)
                } else {
                    None
                };
                paths::then_with(m, cell, ways, |m, value| {
                    let scope = with_fields(&mut m.store, scope, vars, value);
                    eval(m, body, scope, demand)
                })
            }
            (Some((_, body)), _) | (None, Some(body)) => {
                let ways =
                    ways.iter().map(|&(_, world, _)| (world, Value::boolean(true))).collect();
                paths::then(m, ways, |m, _| eval(m, body, scope, demand))
            }
            (None, None) if is_safe => Outcomes::new(),
            (None, None) => {
                ways.iter().for_each(|&(_, world, value)| miss(m, case, scope, world, value));
                Outcomes::new()
            }
        });
    }
    paths::limited(m, results)
}

fn with_fields(store: &mut Store, mut scope: Scope, vars: &[u32], value: Value) -> Scope {
    if let Value::Data(_, fields) = value {
        for (&var, cell) in vars.iter().zip(store.heap.list(fields)) {
            define(store, &mut scope, var, cell);
        }
    }
    scope
}

fn select(m: &mut Machine, case: &Case, value: Value, taken: &mut Ways) {
    let relative = match case.branches.first() {
        Some((Pattern::Constructor(constructor, _), _)) => *constructor,
        Some((Pattern::Literal(_), _)) => return select_literal(m, case, value, taken),
        None => return taken.push((None, m.store.world(), value)),
    };
    let parts = match value {
        Value::Open(cell, ShapeId::ANY) if !may_list_others(m, case, relative) => {
            split::coarsely(&mut m.store, &m.code.types, cell, case.constructors())
        }
        _ => {
            let has_branch = |constructor| case.branch_for(constructor).is_some();
            split::by_constructor(&mut m.store, &m.code.types, value, relative, has_branch)
        }
    };
    for (world, part) in parts {
        let world = noting_match(m, world, value, part);
        let branch = if let Value::Data(own, _) = part { case.branch_for(own) } else { None };
        taken.push((branch, world, part));
    }
}

/// Many cases on one wide type would take time in the square of its width.
fn may_list_others(m: &mut Machine, case: &Case, relative: ConstructorId) -> bool {
    let others = m.code.types.get(relative).family().len().saturating_sub(case.branches.len());
    if others <= m.sizes.narrow_type {
        return true;
    }
    m.meter.listed_constructors += others;
    m.meter.listed_constructors <= m.sizes.listed_constructors
}

fn noting_match(m: &mut Machine, world: World, scrutinee: Value, matched: Value) -> World {
    if !m.precision.refutation || !matches!(matched, Value::Data(ConstructorId::NIL, _)) {
        return world;
    }
    m.aside(|m| {
        m.store.go_to(world);
        induction::note_match(m, scrutinee, matched);
        m.store.world()
    })
}

fn select_literal(m: &mut Machine, case: &Case, value: Value, taken: &mut Ways) {
    for (index, literal) in case.literals() {
        m.aside(|m| {
            if numbers::assume_literal(&mut m.store, value, literal, true) {
                taken.push((Some(index), m.store.world(), value));
            }
        });
    }
    // Of many literals, only those at the end of the range are remembered.
    let may_differ = case.literals().all(|(index, literal)| {
        (index >= m.sizes.excluded_literals && !is_least(&mut m.store, value, literal))
            || numbers::assume_literal(&mut m.store, value, literal, false)
    });
    if may_differ {
        taken.push((None, m.store.world(), value));
    }
}

fn is_least(store: &mut Store, value: Value, literal: &Literal) -> bool {
    let constant = numbers::literal(store, literal);
    let difference = &numbers::integer(store, value) - &numbers::integer(store, constant);
    store.worlds.rough_range(&difference).low == 0
}

fn miss(m: &mut Machine, case: &Case, scope: Scope, world: World, value: Value) {
    let origin = m.store.heap.origin(scope, case.failure_site);
    if origin.trusted {
        return;
    }
    let missing = match value {
        Value::Data(constructor, _) => vec![constructor],
        Value::Open(_, ShapeId::ANY) if let Some(relative) = case.constructors().next() => {
            let family = m.code.types.get(relative).family();
            family.filter(|&it| case.branch_for(it).is_none()).take(EXAMPLES).collect()
        }
        Value::Open(_, shape) => {
            m.store.shapes.get(shape).forms.iter().filter_map(Form::constructor).collect()
        }
        _ => Vec::new(),
    };
    let lack = if missing.is_empty() {
        Lack::OtherLiterals(case.literals().map(|(_, literal)| literal.clone()).collect())
    } else {
        Lack::Constructors(missing.into_iter().map(|c| m.code.types.get(c).name).collect())
    };
    m.store.go_to(world);
    hit::fail(m, origin, lack);
}
