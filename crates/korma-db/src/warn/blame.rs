//! Which step of a chain is at fault.
//!
//! The walk starts in the operation that may fail, and blames the deepest step of that operation,
//! its local functions included. When the chain enters another of the user's operations, that one
//! is asked what it knows of the same failure:
//!
//! | It knows the failure as | Example | So |
//! |---|---|---|
//! | one that no condition excludes, or one only by shunning its code | `broken = top []` | it takes over the blame |
//! | one that its condition excludes | `top` | the caller has broken that condition |
//! | nothing of its own | `twice f = f . f` | it only passes a function on; the walk goes on |

use korma_flatcurry::{Origin, Reason};
use korma_infer::{Cause, Lack};

use super::Reported;
use super::call::Call;
use super::template::Template;
use super::trace::{self, Stop, Trace};
use crate::database::Db;
use crate::operation::is_written;
use crate::program::FunctionId;

pub(super) fn trace<'db>(
    db: &'db dyn Db,
    operation: FunctionId<'db>,
    cause: &Cause,
    reported: Reported<'db>,
) -> Trace<'db> {
    let stops = Stop::along(operation.program(db), cause.chain.iter().copied());
    let mut trace = Trace { stops, lack: cause.lack.clone(), ..Trace::unexplained(operation) };
    for (position, stop) in trace.stops.iter().enumerate() {
        let Some(owner) = owner(db, stop, trace.culprit) else { continue };
        if owner != trace.culprit {
            let is_reported = reported.contains(db, owner.module(db).source(db));
            match is_reported.then(|| knowledge(db, owner, cause)) {
                Some(Knowledge::Fault) => (trace.culprit, trace.blamed) = (owner, None),
                Some(Knowledge::Condition) => break,
                Some(Knowledge::Nothing) | None => continue,
            }
        }
        if stop.place(db).is_some() {
            trace.blamed = Some(position);
        }
    }
    // Where the steps happened to run out says nothing.
    if trace.lack == Lack::OutOfBudget {
        return Trace { culprit: trace.culprit, ..Trace::unexplained(operation) };
    }
    let is_call =
        |stop: &Stop<'_>| stop.source(db).is_some_and(|it| matches!(it.reason, Reason::Call(_)));
    trace.call = trace.blamed_stop().filter(is_call).and_then(|stop| Call::at(db, stop));
    trace
}

enum Knowledge {
    Fault,
    Condition,
    Nothing,
}

fn knowledge(db: &dyn Db, operation: FunctionId<'_>, cause: &Cause) -> Knowledge {
    let causes = operation.judgement(db).map_or(&[][..], |judgement| &judgement.causes);
    let is_same = |own: &&Cause| match cause.lack {
        Lack::OutOfBudget => own.lack == Lack::OutOfBudget,
        _ => own.chain.last() == cause.chain.last(),
    };
    let same: Vec<&Cause> = causes.iter().filter(is_same).collect();
    let is_own_match = |own: &&Cause| own.chain.len() == 1;
    let is_meant = || {
        same.iter().any(is_own_match)
            || !(operation.merely_avoids(db, cause)
                || Template::of(db, operation).is_some_and(|it| it.is_vacuous()))
    };
    if same.is_empty() {
        Knowledge::Nothing
    } else if operation.stated(db).is_some() || (same.iter().all(|own| own.covered) && is_meant()) {
        Knowledge::Condition
    } else {
        Knowledge::Fault
    }
}

/// The written operation that holds a step. A `.fcy` file does not say whose a local function is,
/// so there it counts as `current`'s.
fn owner<'db>(
    db: &'db dyn Db,
    stop: &Stop<'db>,
    current: FunctionId<'db>,
) -> Option<FunctionId<'db>> {
    let module = stop.function.module(db);
    let owner = trace::owner(db, stop.function).unwrap_or(stop.function);
    match owner.function(db)?.origin {
        Origin::Local => (module == current.module(db)).then_some(current),
        origin => is_written(origin).then_some(owner),
    }
}
