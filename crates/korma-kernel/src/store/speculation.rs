//! What an evaluation leaves in the worlds, and evaluation ahead of need.
//!
//! That a cell has returned a value is a test, unless it had no other way to go: no other outcome,
//! and no hit. So a `catch` that drops the hits cannot make a speculation look harmless.

use std::rc::Rc;

use korma_domain::numbers::Sum;

use super::heap::Arena;
use super::worlds::Role;
use super::{Binding, CellId, Fact, Hit, Mark, Outcomes, Returned, Store, Value, World};

pub(super) type Trials = Arena<Rc<Trial>>;

/// What forcing a cell led to, kept so that it can be replayed.
pub struct Trial {
    pub outcomes: Outcomes,
    pub hits: Vec<Hit>,
    /// The number of tests in the world where it was made.
    tests: u32,
    pub measure: Option<Sum>,
}

/// An evaluation ahead of need that is under way.
#[must_use]
pub struct Speculation {
    start: World,
    mark: Mark,
}

impl Speculation {
    pub fn begin(store: &Store) -> Speculation {
        Speculation { start: store.world(), mark: store.hits.mark() }
    }

    /// If it took no test and cannot fail, the current world keeps the value. If not, the world
    /// and the hits are as they were.
    pub fn end(self, store: &mut Store, outcomes: Outcomes) -> Result<Value, Trial> {
        let (tests, hits) = (store.worlds.tests(self.start), store.hits.take_since(self.mark));
        match outcomes[..] {
            [(world, value)] if hits.is_empty() && store.worlds.tests(world) == tests => {
                store.go_to(world);
                store.worlds.mark_calls_as_early(self.start);
                Ok(store.latest(value))
            }
            _ => {
                store.go_to(self.start);
                Err(Trial { outcomes, hits, tests, measure: None })
            }
        }
    }
}

/// Notes in each world of a cell's evaluation, which began at the mark, the value that it gave.
pub fn note_value(store: &mut Store, cell: CellId, mark: Mark, outcomes: &mut Outcomes) {
    note(store, mark, outcomes, |value| Fact::Bind(cell, Binding::Value(value)));
}

/// Notes the value that merged worlds have for a cell that each of them has forced.
pub fn note_merged_value(store: &mut Store, cell: CellId, value: Value) {
    if store.value_of(cell).is_none() {
        store.worlds.bind(cell, value, Role::Test);
    }
}

/// Notes in each world of a call the value that it gave.
pub fn note_call(
    store: &mut Store,
    call: impl Fn(Value) -> Returned,
    mark: Mark,
    outcomes: &mut Outcomes,
) {
    note(store, mark, outcomes, |value| Fact::Returned(call(value)));
}

/// Notes that a case has matched a field of a call's result.
pub fn note_field(store: &mut Store, field: Returned) {
    store.worlds.add(Fact::Returned(field), Role::Given);
}

fn note(store: &mut Store, mark: Mark, outcomes: &mut Outcomes, fact: impl Fn(Value) -> Fact) {
    let is_certain = outcomes.len() == 1 && store.hits.mark() == mark;
    for (world, value) in outcomes {
        store.go_to(*world);
        store.worlds.add(fact(*value), if is_certain { Role::Given } else { Role::Test });
        *world = store.world();
    }
}

pub fn remember(store: &mut Store, cell: CellId, trial: Trial) {
    let trial = store.trials.add(Rc::new(trial));
    store.worlds.add(Fact::Bind(cell, Binding::Tried(trial)), Role::Given);
}

/// An earlier trial of the cell, unless a new one could know better. One that has given the cell
/// a measure is what ties the two together, and always stands.
pub fn earlier_trial(store: &Store, cell: CellId) -> Option<Rc<Trial>> {
    let Binding::Tried(trial) = store.worlds.binding(cell)? else { return None };
    let trial = &store.trials[trial];
    (trial.measure.is_some() || trial.tests == store.worlds.tests(store.world()))
        .then(|| Rc::clone(trial))
}
