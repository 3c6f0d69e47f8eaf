//! Whether a condition says when a call succeeds, or merely keeps control away from it.
//!
//! ```text
//! f b xs s = if b then head xs else last (words s)
//! ```
//!
//! The condition is `b && not (null xs)`. It lets `head` be called, and so excuses it. No call that
//! meets it gets to `last`, so that is a fault which the condition only hides.

use korma_base::{QName, prelude};
use korma_kernel::Hit;

use super::{Logic, atoms, is_opaque};
use crate::precise::causes::Entry;
use crate::{Condition, Lack};

/// How many hits of a cause, and how many worlds of a call, are looked at.
pub const MOST_EXAMINED: usize = 64;

pub fn excuses(logic: &mut Logic, operation: QName, condition: &Condition, entry: &Entry) -> bool {
    if entry.is_callees_fault {
        return false;
    }
    if is_opaque(condition) {
        return true;
    }
    let code = logic.prover.code();
    let is_own = |name: QName| {
        let is_local = || code.known(name).is_some_and(|function| code.callee(function).local);
        name == operation || (name.module == operation.module && is_local())
    };
    let chain = &entry.cause.chain;
    let own = chain.iter().take_while(|step| is_own(step.function)).count();
    // Like a missing case, `error` is not meant to be reached.
    let is_call = chain.get(own).is_some_and(|step| step.function != prelude!("error"))
        || matches!(entry.cause.lack, Lack::DivisionByZero | Lack::StatedCondition(_));
    let call = own.checked_sub(1).filter(|_| is_call).map(|position| chain[position]);
    let reached = logic.prover.reached().iter().filter(|it| Some(it.0) == call);
    let worlds: Vec<_> = reached.map(|it| it.1).take(MOST_EXAMINED).collect();
    logic.prover.begin_conditions();
    if worlds.is_empty() {
        return entry.hits.iter().take(MOST_EXAMINED).all(|hit| follows_test_of_inputs(logic, hit));
    }
    worlds.into_iter().any(|world| logic.may_be(condition, true, world))
}

/// Whether the last test before a failure is one of the arguments.
pub fn follows_test_of_inputs(logic: &mut Logic, hit: &Hit) -> bool {
    hit.is_tested && atoms::ends_in_test_of_inputs(&logic.path_condition(hit.world))
}
