//! Where else the warning of a fault may have stood when the user accepted it.
//!
//! A fault is blamed further up its chain once the callee is known to be a search or to have a
//! condition for its value, and further down where a condition merely avoids it. An `allow`
//! comment or a baseline of version 1 that was written for the other place still counts.

use indexmap::IndexSet;
use korma_base::QName;
use korma_flatcurry::Reason;
use korma_infer::{Lack, Verdict};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::blame::Standard;
use crate::codebase::FunctionRef;
use crate::trace::{Stop, Trace};
use crate::{FunctionKey, ModuleKey, Place, Reporter, Subject};

/// A place, with the operation that holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Anchor {
    pub place: Place,
    pub operation: QName,
}

/// The other places of one fault.
#[derive(Default, PartialEq, Eq)]
pub struct History {
    /// Where it is blamed if only the verdicts count, and a search is a fault.
    pub by_verdict: IndexSet<Anchor, FxBuildHasher>,
    /// For a missing rule or guard: the calls that are at fault if the operation has a condition.
    pub callers: IndexSet<Anchor, FxBuildHasher>,
    /// For each of its chains: the places at fault in the callees whose conditions take some search
    /// to find, and so may not have been found.
    pub inside: IndexSet<Vec<Place>, FxBuildHasher>,
    /// The steps from it down to what fails.
    pub below: IndexSet<Anchor, FxBuildHasher>,
    /// The steps that lead to it, and the definitions of the operations that they lie in.
    pub above: IndexSet<Anchor, FxBuildHasher>,
    /// Whether the proof ran out of steps, so that any place in its operation may have stood for it.
    pub is_unexplained: bool,
}

impl Reporter<'_> {
    /// For each place that the module's operations blame.
    pub fn histories(&self, module: ModuleKey, subjects: &[Subject]) -> FxHashMap<Place, History> {
        let mut found: FxHashMap<Place, History> = FxHashMap::default();
        for subject in subjects {
            let operation = self.function(FunctionKey { module, name: subject.name });
            let is_failing =
                operation.proof().is_some_and(|it| it.branches.verdict == Verdict::Failing);
            for (trace, cause) in self.failures(operation).traces {
                let history = found.entry(trace.place()).or_default();
                if let Some(cause) = cause.filter(|cause| cause.lack == Lack::OutOfBudget) {
                    // A witness may have given it a place, and another witness another one.
                    let way = Trace::along(operation, &cause.chain, &cause.lack).stops;
                    history.above.extend(way.into_iter().filter_map(|stop| self.anchor_of(stop)));
                    history.is_unexplained = true;
                }
                let search = trace.root().filter(|_| trace.is_search);
                if let Some(search) = search.and_then(|root| self.anchor_of(trace.stops[root])) {
                    history.by_verdict.insert(search);
                } else if let Some(cause) = cause.filter(|_| is_failing) {
                    let other = self.trace_by(Standard::Verdict, operation, cause);
                    history.by_verdict.insert(anchor(other.culprit, other.place()));
                }
                self.add_steps(history, &trace);
            }
        }
        found
    }

    /// The places that would get warnings if the operations that the paper's method leaves without
    /// a condition had none.
    pub fn excused_places(&self, module: ModuleKey, subjects: &[Subject]) -> Vec<Place> {
        let operations =
            subjects.iter().map(|it| self.function(FunctionKey { module, name: it.name }));
        let places = operations.filter(|&it| has_late_condition(it)).flat_map(|operation| {
            let causes = operation.causes(Standard::Reported).into_iter();
            causes.map(move |listed| self.trace(operation, listed.cause).place())
        });
        places.collect()
    }

    fn add_steps(&self, history: &mut History, trace: &Trace<'_>) {
        let above = &trace.stops[..trace.blamed.unwrap_or(0)];
        history.is_unexplained |= trace.blamed.is_none();
        let blamed = trace.blamed_stop().filter(|stop| stop.function == trace.culprit);
        let reason = blamed.and_then(Stop::source).map(|site| site.reason);
        if matches!(reason, Some(Reason::Rules | Reason::Guards)) {
            let callers = above.iter().rev().filter(|it| it.function.outermost() != trace.culprit);
            history.callers.extend(callers.filter_map(|&stop| self.anchor_of(stop)).take(1));
        }
        let mut inside: Vec<Anchor> = Vec::new();
        for &stop in
            trace.below().iter().rev().filter(|it| has_late_condition(it.function.outermost()))
        {
            inside.extend(
                self.anchor_of(stop)
                    .filter(|new| inside.iter().all(|it| it.operation != new.operation)),
            );
        }
        history.inside.insert(inside.into_iter().map(|it| it.place).collect());
        history.below.extend(trace.below().iter().filter_map(|&stop| self.anchor_of(stop)));
        history.above.extend(above.iter().filter_map(|&stop| self.anchor_of(stop)));
        history
            .above
            .extend([trace.culprit, trace.operation].map(|it| anchor(it, it.definition())));
    }

    fn anchor_of(&self, stop: Stop<'_>) -> Option<Anchor> {
        let place = stop.place().filter(|_| stop.function.is_reported())?;
        let span = self.call_at(stop).map_or(place.span, |call| call.span);
        Some(anchor(stop.function.outermost(), Place { span, ..place }))
    }
}

fn has_late_condition(operation: FunctionRef<'_>) -> bool {
    operation.is_reported()
        && operation.condition().is_some()
        && !operation.is_stated()
        && operation.base.is_beyond_paper(operation.key)
}

fn anchor(operation: FunctionRef<'_>, place: Place) -> Anchor {
    Anchor { place, operation: operation.qualified_name() }
}
