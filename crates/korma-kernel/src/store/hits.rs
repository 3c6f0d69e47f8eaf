//! The failures that a run has met, and those that its cells were found to hold.

use std::rc::Rc;

use indexmap::IndexSet;
use korma_domain::shapes::FailureId;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{CellId, World, Worlds};
use crate::{Failure, Trace};

/// A failure that may happen in a world.
#[derive(Clone)]
pub struct Hit {
    pub failure: FailureId,
    pub trace: Trace,
    pub world: World,
    /// It comes from a summary or a contract, so the world says less than the whole way to it.
    pub summarised: bool,
    /// The world's last test is one that the failure itself depends on, not just the way to a call.
    pub is_tested: bool,
}

/// How many hits there were at some time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark(usize);

#[derive(Default)]
pub struct Hits {
    failures: IndexSet<Failure, FxBuildHasher>,
    list: Vec<Hit>,
    /// The world in which a cell was last checked, and what was found.
    checked: FxHashMap<CellId, (World, Rc<[Hit]>)>,
}

impl Hits {
    pub(super) fn clear(&mut self) {
        self.list.clear();
        self.checked.clear();
    }

    pub fn intern(&mut self, failure: Failure) -> FailureId {
        FailureId(self.failures.insert_full(failure).0 as u32)
    }

    pub fn failure(&self, id: FailureId) -> &Failure {
        &self.failures[id.0 as usize]
    }

    pub fn changed(&mut self, id: FailureId, change: impl FnOnce(&mut Failure)) -> FailureId {
        let mut failure = self.failure(id).clone();
        change(&mut failure);
        self.intern(failure)
    }

    pub fn record(&mut self, hits: impl IntoIterator<Item = Hit>) {
        self.list.extend(hits);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.list.len())
    }

    pub fn since(&self, mark: Mark) -> &[Hit] {
        &self.list[mark.0..]
    }

    /// Whoever takes hits answers for them: they go into a shape, a trial or an attempt, or they
    /// are what a capsule stops.
    pub fn take_since(&mut self, mark: Mark) -> Vec<Hit> {
        self.list.split_off(mark.0)
    }

    pub fn change_since(&mut self, mark: Mark, change: impl Fn(&mut Failure)) {
        for index in mark.0..self.list.len() {
            self.list[index].failure = self.changed(self.list[index].failure, &change);
        }
    }

    /// Notes that checking a cell in the current world has found the hits since the mark.
    pub fn note_check(&mut self, cell: CellId, mark: Mark, worlds: &Worlds) {
        if self.since(mark).len() <= worlds.sizes.remembered_failures {
            self.checked.insert(cell, (worlds.current(), self.since(mark).into()));
        }
    }

    /// Records the hits of an earlier check, if it covers the current world and a new one could
    /// know no better.
    pub fn repeat_check(&mut self, cell: CellId, worlds: &Worlds) -> bool {
        let Some((world, hits)) = self.checked.get(&cell) else { return false };
        let is_good = worlds.is_within(*world)
            && (hits.is_empty() || worlds.tests(*world) == worlds.tests(worlds.current()));
        if is_good {
            worlds.charge(hits.len() / 4);
            self.list.extend_from_slice(hits);
        }
        is_good
    }
}
