//! Failures, and the chains of calls that lead to them.
//!
//! Shapes and summaries name a failure only by where it happens, so that one summary serves many
//! callers. The way to it is kept apart, as a trace. Traces are lexical: that of a closure or of a
//! delayed argument runs through the place where it was written, not where it was called.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::code::FunctionId;
use crate::{Lack, Step};

const LONGEST_CHAIN: usize = 48;
const MOST_TRACES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FailureId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Failure {
    pub place: Option<Step>,
    pub lack: Lack,
    /// It lies in a value that unknown code was given. That code may keep the value, so neither a
    /// `catch` nor a search capsule around the call stops the failure.
    pub escaped: bool,
    /// It is taken from the finding of a function that was not visited.
    pub inherited: bool,
    /// Integers were compared on the way to it, in a function whose worlds are gone.
    pub numeric: bool,
}

#[derive(Default)]
pub struct Failures(IndexSet<Failure, FxBuildHasher>);

/// What a shape may hold that needs a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Failure(FailureId),
    Closure(FunctionId),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The steps go on from the trace of this part of the arguments; or else from the call of the
    /// function that is being judged or summarised.
    pub start: Option<Subject>,
    pub steps: Rc<[Step]>,
    /// The failure is that of another call with the same summary, and the steps are made up.
    pub borrowed: bool,
}

/// The traces of what some shapes hold.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<(Subject, Trace)>);

impl Failures {
    pub fn intern(&mut self, failure: Failure) -> FailureId {
        FailureId(self.0.insert_full(failure).0 as u32)
    }

    pub fn get(&self, id: FailureId) -> &Failure {
        &self.0[id.0 as usize]
    }

    pub fn escaped(&mut self, id: FailureId) -> FailureId {
        self.intern(Failure { escaped: true, ..self.get(id).clone() })
    }
}

impl Trace {
    /// The trace with more steps. One that grows too long loses its middle.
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
        Trace { borrowed: self.borrowed || rest.borrowed, ..joined }
    }

    /// Two traces with the same ending are most likely the same call, reached through recursion.
    fn ending(&self) -> &[Step] {
        let own = |step: &Step| {
            Some(step.function.module) == self.steps.first().map(|s| s.function.module)
        };
        let last_own = self.steps.iter().rposition(own).unwrap_or(0);
        &self.steps[last_own.min(self.steps.len().saturating_sub(2))..]
    }
}

impl Sources {
    pub fn add(&mut self, subject: Subject, trace: Trace) {
        let is_like = |known: &Trace| {
            known.start == trace.start
                && known.steps.last() == trace.steps.last()
                && (Rc::ptr_eq(&known.steps, &trace.steps) || known.ending() == trace.ending())
        };
        if !(1..).zip(self.of(subject)).any(|(count, it)| count == MOST_TRACES || is_like(it)) {
            self.0.push((subject, trace));
        }
    }

    pub fn add_all(&mut self, other: Sources) {
        other.0.into_iter().for_each(|(subject, trace)| self.add(subject, trace));
    }

    pub fn of(&self, subject: Subject) -> impl Iterator<Item = &Trace> {
        self.0.iter().filter(move |(known, _)| *known == subject).map(|(_, trace)| trace)
    }

    /// The traces of a summary as its caller sees them.
    pub fn seen_from(&self, call: &Trace, arguments: &Sources) -> Sources {
        let mut seen = Sources::default();
        for (subject, trace) in &self.0 {
            match trace.start {
                None => seen.add(*subject, call.followed_by(trace)),
                Some(start) => {
                    for way in arguments.of(start) {
                        if !seen.is_full(*subject) {
                            seen.add(*subject, way.followed_by(trace));
                        }
                    }
                }
            }
        }
        seen
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn is_full(&self, subject: Subject) -> bool {
        self.of(subject).nth(MOST_TRACES - 1).is_some()
    }
}
