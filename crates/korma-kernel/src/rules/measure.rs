//! Finds the [measures](crate::store::measures) of cells, and the ghosts of a call.

use korma_domain::numbers::{Constraint, Sum};
use korma_domain::shapes::{ConstructorId, Extent, Form, Ghost, Head, Relations, ShapeId};

use super::Machine;
use super::describe::{self, Description};
use super::eval::{on_argument, speculate};
use crate::Sort;
use crate::store::speculation::{self, Trial};
use crate::store::{CellId, Origin, Store, Value, World, fresh, measures};
use crate::trace::Ways;

/// A sum for the measure of a cell, which is valid whether or not the cell is ever forced.
pub fn of(m: &mut Machine, mut cell: CellId, mut is_list: bool) -> Option<Sum> {
    let mut count = 0;
    let rest = loop {
        if let Some(length) = m.store.heap.literal_length(cell) {
            break Sum::constant(length as i64);
        }
        if let Some(named) =
            speculation::earlier_trial(&m.store, cell).and_then(|it| it.measure.clone())
        {
            break natural_if(&mut m.store, named, is_list);
        }
        m.step().then_some(())?;
        match on_argument(m, cell, speculate) {
            Ok(Value::Data(ConstructorId::CONS, fields)) => {
                (cell, count, is_list) = (m.store.heap.slice(fields)[1], count + 1, true);
            }
            Ok(value) => {
                if is_list {
                    measures::know_length(&mut m.store, value);
                }
                break m.store.measure_of(value)?;
            }
            Err(trial) => {
                let named = name(m, cell, trial)?;
                break natural_if(&mut m.store, named, is_list);
            }
        }
    };
    Some(rest.plus(count)).filter(Sum::is_small)
}

/// The ghosts of a call, with the sums that they stand for.
pub fn of_arguments(m: &mut Machine, arguments: &[CellId], sorts: &[Sort]) -> Vec<(Ghost, Sum)> {
    let mut ghosts = Vec::new();
    if !m.precision.measures {
        return ghosts;
    }
    for (index, &argument) in arguments.iter().enumerate().take(Ghost::PARAMETERS) {
        let sort = sorts.get(index).copied().unwrap_or(Sort::Other);
        if sort != Sort::Float {
            of_parts(m, argument, Ghost(index as u32), sort == Sort::List, 0, &mut ghosts);
        }
    }
    if m.precision.relations {
        let inherited =
            m.activation.ghosts.iter().filter(|ghost| Ghost::AMBIENT.contains(&ghost.0));
        ghosts.extend(inherited.filter(|_| sorts.contains(&Sort::List)).cloned());
        arguments.iter().for_each(|&argument| add_ambient_ghosts(&m.store, argument, &mut ghosts));
    }
    ghosts.sort();
    ghosts
}

/// What the current world knows of a sum.
pub fn extent(m: &Machine, sum: &Sum, ghosts: &[(Ghost, Sum)], own: Option<Ghost>) -> Extent {
    measures::extent(&m.store.worlds, sum, if m.precision.relations { ghosts } else { &[] }, own)
}

pub fn relations(m: &Machine, ghosts: &[(Ghost, Sum)]) -> Relations {
    Relations(
        ghosts.iter().map(|(ghost, sum)| (*ghost, extent(m, sum, ghosts, Some(*ghost)))).collect(),
    )
}

/// Sums that the measures of some outcomes are worth relating to.
pub fn references(m: &Machine, outcomes: &[(World, Value)]) -> Vec<(Ghost, Sum)> {
    let mut sums: Vec<Sum> = Vec::new();
    if m.precision.measures {
        let measures: Vec<Sum> =
            outcomes.iter().filter_map(|it| m.store.measure_of(it.1)).collect();
        let used =
            measures.iter().flat_map(Sum::unknowns).map(Sum::from).take(m.sizes.paired_ghosts);
        for sum in used.chain(m.activation.ghosts.iter().map(|ghost| ghost.1.clone())) {
            sums.extend((!sums.contains(&sum)).then_some(sum));
        }
    }
    (0..).map(Ghost).zip(sums).collect()
}

fn natural_if(store: &mut Store, named: Sum, is_list: bool) -> Sum {
    if is_list {
        measures::know_natural(&mut store.worlds, &named);
    }
    named
}

/// Adds ghosts for what the elements of a list are bounded by, so that `filter p [0 .. n]`
/// still knows of `n`. The calls within the callee inherit them.
fn add_ambient_ghosts(store: &Store, mut list: CellId, ghosts: &mut Vec<(Ghost, Sum)>) {
    // What a world has learnt of a recursive `let` may be a cycle.
    for _ in 0..store.worlds.sizes().table_length {
        let Some(Value::Data(ConstructorId::CONS, fields)) = store.value_of(list) else { break };
        list = store.heap.slice(fields)[1];
    }
    let open = if let Some(Value::Open(cell, _)) = store.value_of(list) { cell } else { list };
    let Some(described) = store.heap.described(open) else { return };
    let context = &store.heap.contexts[described.context];
    if matches!(context.ways, Ways::Arguments) {
        return;
    }
    let mut mentioned = Vec::new();
    for part in store.shapes.get(described.shape).forms.iter().flat_map(Form::parts) {
        store.shapes.add_ghosts(part, &mut mentioned);
    }
    for sum in mentioned.into_iter().filter_map(|ghost| context.ghost(ghost)) {
        let ambient = || ghosts.iter().filter(|known| Ghost::AMBIENT.contains(&known.0));
        let is_new = !sum.terms.is_empty() && ambient().all(|known| known.1 != *sum);
        let name = Ghost::AMBIENT.into_iter().find(|&name| ambient().all(|known| known.0 != name));
        ghosts.extend(name.filter(|_| is_new).map(|name| (name, sum.clone())));
    }
}

fn of_parts(
    m: &mut Machine,
    cell: CellId,
    position: Ghost,
    is_list: bool,
    depth: usize,
    ghosts: &mut Vec<(Ghost, Sum)>,
) {
    if depth > 0 && ghosts.len() >= m.sizes.ghosts {
        return;
    }
    if let Some(measure) = of(m, cell, is_list) {
        return ghosts.push((position, measure));
    }
    let (head, parts) = match m.store.value_of(cell) {
        _ if depth >= m.sizes.ghost_depth => return,
        Some(Value::Data(constructor, fields)) if !constructor.is_list() => {
            (m.code.types.head(constructor), fields)
        }
        Some(Value::Partial(id)) => {
            (m.store.heap.closures[id].head, m.store.heap.closures[id].arguments)
        }
        _ => return,
    };
    if matches!(head, Head::Data { recursive: true, .. }) && depth > 0 {
        return;
    }
    for (index, part) in m.store.heap.list(parts).into_iter().enumerate() {
        let position = fresh::new_position(&mut m.store, position, head, index);
        of_parts(m, part, position, false, depth + 1, ghosts);
    }
}

/// Finds a measure for a cell that cannot be forced ahead of need, and keeps the trial so that
/// the measure is tied to the value if the cell is forced after all.
fn name(m: &mut Machine, cell: CellId, mut trial: Trial) -> Option<Sum> {
    let has_measure = |&(_, value): &(World, Value)| {
        matches!(value, Value::Data(ConstructorId::CONS, _)) || m.store.measure_of(value).is_some()
    };
    let is_own = m.store.heap.described(cell).is_some_and(|own| !own.source.is_implied());
    trial.measure = match trial.outcomes[..] {
        _ if !trial.outcomes.iter().all(has_measure) => None,
        [(_, value @ Value::Int(_))] => m.store.measure_of(value),
        [(_, value @ Value::Open(..))] if is_own => m.store.measure_of(value),
        _ => Some(new_measure(m, &mut trial)),
    };
    let measure = trial.measure.clone();
    speculation::remember(&mut m.store, cell, trial);
    measure
}

fn new_measure(m: &mut Machine, trial: &mut Trial) -> Sum {
    let measure = Sum::from(m.store.worlds.unknown());
    let mut description =
        Description { spine_only: true, ..Description::new(references(m, &trial.outcomes)) };
    let mut shape = ShapeId::NEVER;
    m.aside(|m| {
        for (world, value) in &mut trial.outcomes {
            m.store.go_to(*world);
            let own = describe::result(m, *value, &mut description);
            shape = m.store.shapes.join(shape, own);
            let tie = match m.store.measure_of(*value) {
                Some(_) if m.store.shapes.get(own).forms.iter().any(Form::is_endless) => None,
                Some(exact) => Some(Constraint::equal(&measure, &exact)),
                None => Some(Constraint::greater(&measure, &Sum::default())),
            };
            tie.map(|tie| m.store.worlds.assume(tie));
            *world = m.store.world();
        }
    });
    if let [form] = &m.store.shapes.get(shape).forms[..] {
        let context = description.into_context(&mut m.store, Origin::START);
        measures::bound_fresh(&mut m.store.worlds, &measure, form, &m.store.heap.contexts[context]);
    }
    measure
}
