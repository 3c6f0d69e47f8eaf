//! Which causes are faults, and which step of a chain is at fault.
//!
//! The walk starts in the operation that may fail, and blames the deepest step of that operation,
//! its local functions included. When the chain enters another of the user's operations, that one
//! is asked what it knows of the same failure:
//!
//! | It knows the failure as | Example | So |
//! |---|---|---|
//! | one that no condition excuses | `broken = top []` | it takes over the blame |
//! | one that its condition excuses | `top` | the caller has broken that condition, unless one further down takes over |
//! | a search, and it is no I/O action | `last (_ ++ [x]) = x` | the action that uses it is at fault |
//! | nothing of its own | `twice f = f . f` | it only passes a function on; the walk goes on |

use korma_flatcurry::{Origin, SiteId, is_library};
use korma_infer::precise::Stated;
use korma_infer::{Cause, Lack, Step};
use rustc_hash::FxHashMap;

use crate::codebase::FunctionRef;
use crate::trace::{Stop, Trace};
use crate::{Reporter, is_written};

/// What counts as a fault.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Standard {
    /// What warnings follow.
    Reported,
    /// A failing branch that no condition excludes, whether or not it excuses it.
    Verdict,
}

/// A cause in the list of one function.
#[derive(Clone, Copy)]
pub(crate) struct Listed<'a> {
    pub(crate) cause: &'a Cause,
    pub(crate) is_search: bool,
    pub(crate) is_fault: bool,
}

/// Whether a function is at fault for a failure, by the first and the last step of the failure's
/// chain. No first step stands for any, and no last step for a proof that ran out of steps.
pub(crate) type Knowledge = FxHashMap<(Option<Step>, Option<Step>), bool>;

impl<'a> FunctionRef<'a> {
    pub(crate) fn is_stated(self) -> bool {
        self.proof().is_some_and(|proof| proof.stated.is_some())
    }

    pub(crate) fn causes(self, standard: Standard) -> Vec<Listed<'a>> {
        let Some(proof) = self.proof() else { return Vec::new() };
        let (causes, searches) = match self.followed_value() {
            _ if standard == Standard::Verdict => (&proof.branches.causes[..], &[][..]),
            _ if self.is_safe() => return Vec::new(),
            Some(value) => (&value.causes[..], &value.searches[..]),
            None => (&proof.branches.causes[..], &[][..]),
        };
        let is_unexcused = |cause: &Cause| match proof.stated {
            Some(Stated::Holds) => !cause.covered,
            // The condition that the user has stated gets the warning, or the callers do.
            Some(_) => false,
            None if standard == Standard::Verdict => !cause.covered,
            None => !cause.covered || self.base.merely_avoids(self.key, cause),
        };
        let is_action = !searches.is_empty() && self.outermost().is_action();
        let causes = causes.iter().map(|cause| (cause, false));
        let listed = |(cause, is_search): (&'a Cause, bool)| Listed {
            cause,
            is_search,
            is_fault: (!is_search || is_action) && is_unexcused(cause),
        };
        causes.chain(searches.iter().map(|cause| (cause, true))).map(listed).collect()
    }
}

impl Reporter<'_> {
    pub(crate) fn trace<'a>(&self, operation: FunctionRef<'a>, cause: &Cause) -> Trace<'a> {
        self.trace_by(Standard::Reported, operation, cause)
    }

    pub(crate) fn trace_by<'a>(
        &self,
        standard: Standard,
        operation: FunctionRef<'a>,
        cause: &Cause,
    ) -> Trace<'a> {
        let mut trace = Trace::along(operation, &cause.chain, &cause.lack);
        let (mut blamed, mut has_broken_condition) = (None, false);
        for (position, &stop) in trace.stops.iter().enumerate() {
            let Some(owner) = owner(stop, trace.culprit) else { continue };
            if owner != trace.culprit {
                match self.is_at_fault(standard, owner, stop, cause) {
                    Some(true) => (trace.culprit, blamed) = (owner, None),
                    Some(false) if standard == Standard::Verdict || owner.is_stated() => break,
                    Some(false) => has_broken_condition = true,
                    None => {}
                }
                has_broken_condition &= trace.culprit != owner;
            }
            if owner == trace.culprit && !has_broken_condition && stop.place().is_some() {
                blamed = Some(position);
            }
        }
        // Where the steps happened to run out says nothing.
        if trace.lack == Lack::OutOfBudget {
            return Trace { culprit: trace.culprit, ..Trace::unexplained(operation) };
        }
        self.blaming(trace, blamed)
    }

    pub(crate) fn blaming<'a>(&self, trace: Trace<'a>, blamed: Option<usize>) -> Trace<'a> {
        let call = blamed.and_then(|position| self.call_at(trace.stops[position]));
        Trace { blamed, call, ..trace }
    }

    /// `None` if the operation, which the chain enters at `stop`, does not know the failure.
    fn is_at_fault(
        &self,
        standard: Standard,
        operation: FunctionRef<'_>,
        stop: Stop<'_>,
        cause: &Cause,
    ) -> Option<bool> {
        operation.is_reported().then_some(())?;
        let mut all = self.knowledge.borrow_mut();
        let known = all.entry((operation.key, standard));
        let known = known.or_insert_with(|| knowledge(operation, standard));
        let by_first_step = |first| known.get(&(first, last_step(cause))).copied();
        by_first_step(Some(stop.step())).or_else(|| by_first_step(None))
    }
}

fn knowledge(operation: FunctionRef<'_>, standard: Standard) -> Knowledge {
    let mut known = Knowledge::default();
    for Listed { cause, is_fault, .. } in operation.causes(standard) {
        for first in [cause.chain.first().copied(), None] {
            *known.entry((first, last_step(cause))).or_default() |= is_fault;
        }
    }
    known
}

/// Where a primitive fails, only the function counts: in `(prim_divInt $# y) $# x`, the prover names
/// the primitive's site, and a run that of the last application.
fn last_step(cause: &Cause) -> Option<Step> {
    let last = *cause.chain.last()?;
    match cause.lack {
        Lack::OutOfBudget => None,
        Lack::DivisionByZero | Lack::NegativeRoot if is_library(last.function.module) => {
            Some(Step { site: SiteId::NONE, ..last })
        }
        _ => Some(last),
    }
}

/// The written operation that holds a step. A `.fcy` file does not say whose a local function is,
/// so there it counts as `current`'s.
fn owner<'a>(stop: Stop<'a>, current: FunctionRef<'a>) -> Option<FunctionRef<'a>> {
    let owner = stop.function.outermost();
    match owner.declaration()?.origin {
        Origin::Local => (owner.key.module == current.key.module).then_some(current),
        origin => is_written(origin).then_some(owner),
    }
}
