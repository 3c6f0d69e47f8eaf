//! Going on from several outcomes, and merging them when there are too many.

use std::rc::Rc;

use korma_domain::shapes::{Head, ShapeId};
use smallvec::SmallVec;

use super::describe::{self, Description};
use super::{Machine, eval, measure};
use crate::store::speculation::Trial;
use crate::store::{
    CellId, CellList, Cells, Closure, Content, Heap, Hit, Origin, Outcomes, Value, World, fresh,
    merge, speculation,
};

/// Goes on from each outcome in its world.
pub fn then<'h>(
    m: &mut Machine<'h>,
    mut outcomes: Outcomes,
    mut next: impl FnMut(&mut Machine<'h>, Value) -> Outcomes,
) -> Outcomes {
    if let [(world, value)] = outcomes[..] {
        m.store.go_to(world);
        return next(m, m.store.latest(value));
    }
    let paths = m.activation.extra_paths + 1;
    if paths * outcomes.len() > width(m) {
        outcomes = merged(m, outcomes);
    }
    m.activation.extra_paths = (paths * outcomes.len().max(1)).min(width(m)) - 1;
    let mut results = Outcomes::new();
    for (world, value) in outcomes {
        m.store.go_to(world);
        results.extend(next(m, m.store.latest(value)));
    }
    m.activation.extra_paths = paths - 1;
    limited(m, results)
}

pub fn then_force<'h>(
    m: &mut Machine<'h>,
    cell: CellId,
    next: impl FnMut(&mut Machine<'h>, Value) -> Outcomes,
) -> Outcomes {
    let outcomes = eval::force(m, cell);
    then_with(m, Some(cell), outcomes, next)
}

/// Goes on from the outcomes of a cell, whose value is not forgotten if they are merged.
pub fn then_with<'h>(
    m: &mut Machine<'h>,
    cell: Option<CellId>,
    outcomes: Outcomes,
    mut next: impl FnMut(&mut Machine<'h>, Value) -> Outcomes,
) -> Outcomes {
    let cell = cell.filter(|_| outcomes.len() > 1);
    then(m, outcomes, |m, value| {
        cell.into_iter().for_each(|cell| speculation::note_merged_value(&mut m.store, cell, value));
        next(m, value)
    })
}

pub fn limited(m: &mut Machine, outcomes: Outcomes) -> Outcomes {
    if outcomes.len() > width(m) { merged(m, outcomes) } else { outcomes }
}

/// Covers the outcomes with about one for each constructor or function.
pub fn merged(m: &mut Machine, mut outcomes: Outcomes) -> Outcomes {
    let order = |value| node_of(&m.store.heap, value).ok_or(());
    outcomes.sort_by_key(|&(_, value)| order(value));
    let groups: Vec<_> = outcomes.chunk_by(|a, b| order(a.1) == order(b.1)).collect();
    groups.into_iter().flat_map(|group| merge_group(m, group)).collect()
}

/// Goes on in each of some worlds that need not descend from the current one.
pub fn in_each_world<'h, T: Copy>(
    m: &mut Machine<'h>,
    choices: &[(World, T)],
    mut next: impl FnMut(&mut Machine<'h>, T) -> Outcomes,
) -> Outcomes {
    let mut outcomes = Outcomes::new();
    for &(world, choice) in choices {
        m.aside(|m| {
            if merge::graft(&mut m.store, world) {
                outcomes.extend(next(m, choice));
            }
        });
    }
    limited(m, outcomes)
}

/// Makes an evaluation that was tried ahead of need happen in the current world.
pub fn replay(m: &mut Machine, trial: &Trial) -> Outcomes {
    for hit in &trial.hits {
        m.aside(|m| {
            if merge::graft(&mut m.store, hit.world) {
                m.record([Hit { world: m.store.worlds.current(), ..hit.clone() }]);
            }
        });
    }
    in_each_world(m, &trial.outcomes, |m, value| m.store.here(m.store.latest(value)))
}

fn width(m: &Machine) -> usize {
    usize::from(m.precision.width.max(1))
}

/// Values with the same head and as many parts can be merged part by part.
fn node_of(heap: &Heap, value: Value) -> Option<(Head, usize)> {
    match value {
        Value::Data(constructor, fields) => Some((Head::Builder(constructor), fields.len())),
        Value::Partial(closure) => {
            Some((heap.closures[closure].head, heap.closures[closure].arguments.len()))
        }
        _ => None,
    }
}

fn merge_group(m: &mut Machine, group: &[(World, Value)]) -> Outcomes {
    let [(_, first), _, ..] = *group else { return SmallVec::from_slice(group) };
    let worlds: Vec<World> = group.iter().map(|outcome| outcome.0).collect();
    let heap = &mut m.store.heap;
    let value = match first {
        _ if group.iter().all(|outcome| outcome.1 == first) => first,
        Value::Data(constructor, _) => Value::Data(constructor, merge_parts(heap, group)),
        Value::Partial(closure) => {
            let Closure { head, origin, .. } = heap.closures[closure];
            let is_trusted = |&(_, value): &(World, Value)| matches!(value, Value::Partial(closure) if heap.closures[closure].origin.trusted);
            let origin = Origin { trusted: group.iter().all(is_trusted), ..origin };
            let arguments = merge_parts(heap, group);
            Value::Partial(heap.closures.add(Closure { head, arguments, origin }))
        }
        _ => return merge_by_shape(m, group, &worlds),
    };
    merge::go_to_common(&mut m.store, &m.code.types, &worlds);
    m.store.here(value)
}

fn merge_parts(heap: &mut Heap, group: &[(World, Value)]) -> Cells {
    let parts = |value| match value {
        Value::Data(_, fields) => heap.list(fields),
        Value::Partial(closure) => heap.list(heap.closures[closure].arguments),
        _ => CellList::new(),
    };
    let rows: Vec<(World, CellList)> = group.iter().map(|&(world, v)| (world, parts(v))).collect();
    let columns = (0..rows.first().map_or(0, |row| row.1.len())).map(|index| {
        let choices: Rc<[_]> = rows.iter().map(|(world, parts)| (*world, parts[index])).collect();
        if choices.iter().all(|choice| choice.1 == choices[0].1) {
            return choices[0].1;
        }
        let clean = choices.iter().all(|choice| heap.was_clean(choice.1));
        heap.cell(Content::OneOf(choices), clean)
    });
    let cells: CellList = columns.collect();
    heap.store(&cells)
}

fn merge_by_shape(m: &mut Machine, group: &[(World, Value)], worlds: &[World]) -> Outcomes {
    let mut description = Description::new(measure::references(m, group));
    let mut shape = ShapeId::NEVER;
    for &(world, value) in group {
        m.store.go_to(world);
        let own = describe::result(m, value, &mut description);
        shape = m.store.shapes.join(shape, own);
    }
    merge::go_to_common(&mut m.store, &m.code.types, worlds);
    let context = description.into_context(&mut m.store, Origin::START);
    let cell = fresh::described(&mut m.store, shape, context, None);
    eval::force(m, cell)
}
