//! I/O actions. An action is a function whose last argument is the request to run it.

use korma_domain::shapes::ConstructorId;
use korma_flatcurry::Primitive;

use super::call::{apply_cell, opaque};
use super::eval::{deliver, deliver_cell};
use super::{Demand, Machine, check, paths, references};
use crate::Purpose;
use crate::store::{CellId, Content, Origin, Outcomes, Value, fresh};

pub fn call(
    m: &mut Machine,
    primitive: Primitive,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    match (primitive, arguments) {
        (Primitive::ReturnIo, &[result, _]) => done(m, result, demand),
        (Primitive::BindIo, &[first, next, request]) => {
            perform(m, Purpose::Action, first, origin, |m, result| match demand {
                Demand::Safety => apply_cell(m, next, &[result], origin, demand),
                Demand::Value => apply_cell(m, next, &[result, request], origin, demand),
            })
        }
        (Primitive::UnsafePerformIo, &[action]) => {
            // This may be evaluated more than once, and would give several references for one.
            references::ignoring(m, |m| {
                perform(m, Purpose::Action, action, origin, |m, result| {
                    deliver_cell(m, result, demand)
                })
            })
        }
        (Primitive::Catch, &[action, handler, request]) => {
            let mut outcomes = m.aside(|m| run_caught(m, action, request, origin, demand));
            let error = fresh::anything(&mut m.store);
            outcomes.extend(apply_cell(m, handler, &[error, request], origin, demand));
            outcomes
        }
        (Primitive::IoError, &[error, _]) => {
            check::escape(m, error);
            Outcomes::new()
        }
        _ => opaque(m, arguments, demand),
    }
}

/// An action has been run, with this result.
pub fn done(m: &mut Machine, result: CellId, demand: Demand) -> Outcomes {
    let done = Value::Data(ConstructorId::DONE, m.store.heap.store(&[result]));
    deliver(m, done, demand)
}

/// Runs an action. If it is clean and takes long, its result is left until it is looked at.
pub fn perform<'h>(
    m: &mut Machine<'h>,
    purpose: Purpose,
    action: CellId,
    origin: Origin,
    mut next: impl FnMut(&mut Machine<'h>, CellId) -> Outcomes,
) -> Outcomes {
    let (request, start) = (fresh::anything(&mut m.store), m.store.world());
    let run = |m: &mut Machine| apply_cell(m, action, &[request], origin, Demand::Value);
    let mut outcomes = if m.store.is_clean(action) {
        let in_time = |m: &mut Machine| {
            let cuts = m.meter.cuts;
            (!m.is_late())
                .then(|| run(m))
                .filter(|_| purpose != Purpose::Action || m.meter.cuts == cuts)
        };
        let Some(outcomes) = m.optionally(purpose, in_time) else {
            m.store.go_to(start);
            let result = match purpose {
                Purpose::Action => m.store.heap.cell(Content::Performed(action, origin), true),
                _ => fresh::anything(&mut m.store),
            };
            return next(m, result);
        };
        outcomes
    } else {
        run(m)
    };
    outcomes.retain(|(world, value)| {
        m.store.go_to(*world);
        let done = m.narrow(*value, ConstructorId::DONE);
        (*world, *value) = (m.store.world(), done.unwrap_or(*value));
        done.is_some()
    });
    // A long block would otherwise be walked once for each way through its first statements.
    if outcomes.len() > m.sizes.action_paths {
        outcomes = paths::merged(m, outcomes);
    }
    paths::then(m, outcomes, |m, done| match done {
        Value::Data(_, fields) => next(m, m.store.heap.slice(fields)[0]),
        _ => Outcomes::new(),
    })
}

/// `catch` stops the failures of running an action, not those that lie in its result.
fn run_caught(
    m: &mut Machine,
    action: CellId,
    request: CellId,
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    if demand == Demand::Safety && m.store.is_clean(action) {
        return Outcomes::new();
    }
    let (outcomes, mut hits) =
        m.in_capsule(|m| m.catching(|m| apply_cell(m, action, &[request], origin, Demand::Value)));
    hits.retain(|hit| m.store.hits.failure(hit.failure).escaped);
    m.record(hits);
    paths::then(m, outcomes, |m, done| deliver(m, done, demand))
}
