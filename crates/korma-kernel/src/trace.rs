//! The chains of calls that lead to failures. No proof depends on them, only the warnings do.
//!
//! Traces are lexical: that of a closure or of a delayed argument runs through the place where it
//! was written, not where it was called.

use std::rc::Rc;

use korma_domain::shapes::{FailureId, FunctionId};
use korma_flatcurry::{SiteId, is_library};

use crate::{Callee, Claim, Step};

/// A longer trace loses its middle.
const LONGEST_CHAIN: usize = 48;

/// What a shape may hold that needs a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Failure(FailureId),
    Closure(FunctionId),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The steps go on from the trace of this part of the arguments; or else from the call of the
    /// function that is being judged or summarised.
    pub(crate) start: Option<Subject>,
    pub steps: Rc<[Step]>,
    /// The failure is that of another call with the same summary, and the steps are made up.
    pub borrowed: bool,
    pub landmarks: Landmarks,
}

/// The steps of a trace that may be blamed for its failure. Traces with the same landmarks are one
/// fault, reached in several ways. They are the last step outside the library, the last in the
/// group's module, the last there in a local function, and the last there in an operation that has
/// no condition to pass the blame on with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Landmarks([Option<(FunctionId, SiteId)>; 4]);

/// The traces of what some shapes hold, in the order of their subjects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<(Subject, Trace)>);

impl Trace {
    /// The trace with a step in this function.
    pub(crate) fn through(&self, id: FunctionId, function: &Callee, site: SiteId) -> Trace {
        let mut trace = self.then(&[Step { function: function.name, site }]);
        let proof = function.contract.and_then(|contract| contract.proof(Claim::FirstBranch));
        let is_own = function.in_module;
        let marks = [
            !is_library(function.name.module),
            is_own,
            is_own && function.local,
            is_own && !function.local && proof.is_none(),
        ];
        for (landmark, is_marked) in trace.landmarks.0.iter_mut().zip(marks) {
            *landmark = is_marked.then_some((id, site)).or(*landmark);
        }
        trace
    }

    /// The trace with more steps, none of which is a landmark.
    pub fn then(&self, more: &[Step]) -> Trace {
        let all = self.steps.iter().chain(more).copied();
        let excess = (self.steps.len() + more.len()).saturating_sub(LONGEST_CHAIN);
        if excess == 0 {
            return Trace { steps: all.collect(), ..*self };
        }
        let steps = all.clone().take(LONGEST_CHAIN / 2).chain(all.skip(LONGEST_CHAIN / 2 + excess));
        Trace { steps: steps.collect(), ..*self }
    }

    fn followed_by(&self, rest: &Trace) -> Trace {
        let joined = if rest.steps.is_empty() { self.clone() } else { self.then(&rest.steps) };
        let landmarks = self.landmarks.followed_by(rest.landmarks);
        Trace { borrowed: self.borrowed || rest.borrowed, landmarks, ..joined }
    }
}

impl Landmarks {
    fn followed_by(self, later: Landmarks) -> Landmarks {
        Landmarks(std::array::from_fn(|index| later.0[index].or(self.0[index])))
    }
}

impl Sources {
    /// Says whether the trace is a new way to its subject.
    pub fn add(&mut self, subject: Subject, trace: Trace) -> bool {
        self.add_lazily(subject, trace.start, trace.landmarks, || trace)
    }

    pub fn add_all(&mut self, other: Sources) -> bool {
        other.0.into_iter().fold(false, |any, (subject, trace)| self.add(subject, trace) | any)
    }

    pub fn of(&self, subject: Subject) -> impl Iterator<Item = &Trace> {
        let from = self.0.partition_point(|known| known.0 < subject);
        self.0[from..].iter().take_while(move |known| known.0 == subject).map(|(_, trace)| trace)
    }

    /// The traces of a summary as its caller sees them.
    pub fn seen_from(&self, call: &Trace, arguments: &Sources) -> Sources {
        let mut seen = Sources::default();
        for (subject, trace) in &self.0 {
            let mut add = |way: &Trace| {
                let landmarks = way.landmarks.followed_by(trace.landmarks);
                seen.add_lazily(*subject, way.start, landmarks, || way.followed_by(trace));
            };
            match trace.start {
                None => add(call),
                Some(start) => arguments.of(start).for_each(add),
            }
        }
        seen
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn add_lazily(
        &mut self,
        subject: Subject,
        start: Option<Subject>,
        landmarks: Landmarks,
        trace: impl FnOnce() -> Trace,
    ) -> bool {
        let is_new = self.of(subject).all(|it| (it.start, it.landmarks) != (start, landmarks));
        if is_new {
            self.0.insert(self.0.partition_point(|known| known.0 <= subject), (subject, trace()));
        }
        is_new
    }
}
