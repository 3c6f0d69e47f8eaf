//! A record of the way that a run takes. The search for witnesses steers by it; no result depends
//! on it.

use korma_flatcurry::QName;
use rustc_hash::FxHashSet;

use super::Machine;
use crate::heap::{Env, Ref};
use crate::link::CodeId;

#[derive(Default)]
pub(crate) struct Trace {
    /// The functions whose cases are recorded.
    watched: FxHashSet<QName>,
    /// For the code of each branch: 0 if it was never taken, and else the stretch up to which it
    /// needs no record. Going back does not undo this.
    quiet_until: Vec<u32>,
    /// Counts the calls of [`Trace::take`]. It stays 0 where nothing is to be recorded.
    stretch: u32,
    records: Vec<Record>,
    /// Whether all comparisons of integers are recorded, and not only `==`.
    pub has_all_gaps: bool,
    pub has_mismatches: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Record {
    /// A branch was taken for the first time.
    NewBranch(CodeId),
    Turn(Turn),
    /// `error` was called on behalf of this code, and is about to evaluate its message.
    Doom(CodeId),
    /// Two integers were compared on behalf of this code, and differ by so much.
    Gap(CodeId, i64),
    /// These two strings differ in their first characters, of which one is this unknown.
    Mismatch(Ref, [Ref; 2]),
    /// A parser was given nothing but white space, on behalf of this code.
    BlankText(CodeId),
}

/// A case of a watched function has taken a branch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub case: CodeId,
    pub branch: CodeId,
    /// The nearest code outside the library that led to it.
    pub origin: CodeId,
    /// The value that it has looked at.
    pub subject: Ref,
}

/// In one stretch, not counting new branches.
const MOST_RECORDS: usize = 64;

impl Trace {
    pub fn watching(watched: FxHashSet<QName>) -> Trace {
        Trace { watched, stretch: 1, ..Trace::default() }
    }

    /// What was recorded since the last call.
    pub fn take(&mut self) -> Vec<Record> {
        self.stretch += 1;
        std::mem::take(&mut self.records)
    }

    pub fn has_reached(&self, branch: CodeId) -> bool {
        self.quiet_until.get(branch as usize).is_some_and(|&stretch| stretch != 0)
    }

    #[inline(always)]
    pub(super) fn is_curious(&self, branch: CodeId) -> bool {
        self.quiet_until.get(branch as usize).copied().unwrap_or(0) < self.stretch
    }
}

impl Machine<'_> {
    #[cold]
    pub(super) fn record_branch(&mut self, case: CodeId, branch: CodeId, env: Env, subject: Ref) {
        if !self.trace.has_reached(branch) {
            self.trace.quiet_until.resize(self.linker.codes.len(), 0);
            self.trace.records.push(Record::NewBranch(branch));
        }
        let place = self.linker.place(case);
        let mut quiet_until = u32::MAX;
        if place.is_some_and(|place| self.trace.watched.contains(&place.function)) {
            let origin = self.origin((case, env));
            let has_room = self.trace.records.len() < MOST_RECORDS;
            // A case of the library is a different one for each caller.
            quiet_until = if origin != case && has_room { 1 } else { self.trace.stretch };
            if origin == case || has_room {
                self.trace.records.push(Record::Turn(Turn { case, branch, origin, subject }));
            }
        }
        self.trace.quiet_until[branch as usize] = quiet_until;
    }

    /// For the call of `error` whose environment is `env`.
    pub(super) fn record_doom(&mut self, env: Env) {
        if self.state.catching == 0 {
            let origin = self.origin(self.call_of(env));
            self.trace.records.push(Record::Doom(origin));
        }
    }

    #[cold]
    pub(super) fn record_mismatch(&mut self, unknown: Ref) {
        if self.trace.records.len() < MOST_RECORDS / 2
            && let Some(lists) = self.compared_lists()
        {
            self.trace.records.push(Record::Mismatch(unknown, lists));
        }
    }

    pub(super) fn record_blank_text(&mut self) {
        let at = self.waiting_codes().next();
        if let Some(at) = at.filter(|_| self.trace.stretch > 0) {
            self.trace.records.push(Record::BlankText(self.origin(at)));
        }
    }

    /// For a comparison by the builtin whose environment is `env`.
    #[cold]
    pub(super) fn record_gap(&mut self, env: Env, left: Ref, right: Option<Ref>) {
        if self.trace.records.len() >= MOST_RECORDS / 2 {
            return;
        }
        let right = right.map_or(Some(0), |right| self.known_integer(right));
        let gap = self.known_integer(left).zip(right).and_then(|(a, b)| a.checked_sub(b));
        if let Some(gap) = gap {
            let origin = self.origin(self.call_of(env));
            self.trace.records.push(Record::Gap(origin, gap));
        }
    }
}
