//! The chains of calls that lead to failures. No proof depends on them, only the warnings do.
//!
//! Traces are lexical: that of a closure or of a delayed argument runs through the place where it
//! was written, not where it was called.

use std::num::NonZeroU64;
use std::rc::Rc;

use korma_domain::shapes::{FailureId, FunctionId};
use korma_flatcurry::{SiteId, is_library};
use smallvec::SmallVec;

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
pub struct Landmarks([Option<NonZeroU64>; 4]);

/// Where the traces of what a context's shapes hold come from.
pub(crate) enum Ways {
    /// The shapes are those of the arguments of the function that is being judged or summarised.
    Arguments,
    Described(Sources),
    /// They are a summary's, and are worked out for a call when they are needed.
    Summarised {
        summary: Rc<Sources>,
        call: Trace,
        arguments: Sources,
    },
}

/// The traces of what some shapes hold, in the order of their subjects.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<(Subject, SmallVec<[Trace; 1]>)>);

impl Trace {
    /// The trace with a step in this function.
    pub(crate) fn through(&self, id: FunctionId, function: &Callee, site: SiteId) -> Trace {
        let mut trace = self.then(&[Step { function: function.name, site }]);
        let proof = function.contract.and_then(|contract| contract.proof(Claim::FirstBranch));
        let is_own = function.in_module;
        // Traces are compared so often that a step is worth packing into one number.
        let key = NonZeroU64::new((u64::from(id.0) + 1) << 32 | u64::from(site.0));
        let marks = [
            !is_library(function.name.module),
            is_own,
            is_own && function.local,
            is_own && !function.local && proof.is_none(),
        ];
        for (landmark, is_marked) in trace.landmarks.0.iter_mut().zip(marks) {
            *landmark = key.filter(|_| is_marked).or(*landmark);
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
        let ways = self.ways_to(subject);
        let is_new = is_new_way(ways, trace.start, trace.landmarks);
        ways.extend(is_new.then_some(trace));
        is_new
    }

    pub fn add_all(&mut self, other: Sources) -> bool {
        let all = other
            .0
            .into_iter()
            .flat_map(|(subject, ways)| ways.into_iter().map(move |it| (subject, it)));
        all.fold(false, |any, (subject, trace)| self.add(subject, trace) | any)
    }

    pub fn of(&self, subject: Subject) -> &[Trace] {
        self.0.binary_search_by_key(&subject, |known| known.0).map_or(&[], |at| &self.0[at].1)
    }

    /// The traces of one subject of a summary, as its caller sees them.
    pub fn seen_from(&self, subject: Subject, call: &Trace, arguments: &Sources) -> Vec<Trace> {
        let mut seen = Vec::new();
        for trace in self.of(subject) {
            for way in trace.start.map_or(std::slice::from_ref(call), |start| arguments.of(start)) {
                if is_new_way(&seen, way.start, way.landmarks.followed_by(trace.landmarks)) {
                    seen.push(way.followed_by(trace));
                }
            }
        }
        seen
    }

    fn ways_to(&mut self, subject: Subject) -> &mut SmallVec<[Trace; 1]> {
        let at = self.0.binary_search_by_key(&subject, |known| known.0).unwrap_or_else(|at| {
            self.0.insert(at, (subject, SmallVec::new()));
            at
        });
        &mut self.0[at].1
    }
}

fn is_new_way(known: &[Trace], start: Option<Subject>, landmarks: Landmarks) -> bool {
    known.iter().all(|it| it.landmarks != landmarks || it.start != start)
}
