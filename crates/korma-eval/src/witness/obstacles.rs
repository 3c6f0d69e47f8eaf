//! What has kept runs from the hints, and the moves that may get past it.
//!
//! An obstacle is a case that did not take the branch towards a hint, or a place where a run came
//! to an early end. `if exists then … else exitWith 1` is both. The decisions just before it are
//! the likeliest to matter, so the moves that they left are tried first. A run that gets further
//! meets a new obstacle, which comes before all that have had their tries.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::frontier::GroupId;
use super::tree::EdgeId;
use crate::link::CodeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Obstacle {
    /// A branch that no run has taken.
    Branch(CodeId),
    /// A branch towards a hint that other runs have taken, but not the one that has just found
    /// new code in a test before it.
    Return(CodeId),
    /// A branch in a function of the library that no run has taken for this call. The list of a
    /// `map` must not be empty, if a hint lies in its function.
    Combinator(CodeId, CodeId),
    /// A case that may fail but has not, with the call that led to it.
    Match(CodeId, CodeId),
    /// The nearest code outside the library.
    End(CodeId),
}

#[derive(Default)]
pub(super) struct Obstacles {
    ids: FxHashMap<Obstacle, usize>,
    entries: Vec<Entry>,
}

struct Entry {
    obstacle: Obstacle,
    /// The number of the run that last met it.
    run: u32,
    tries: u32,
    /// By rank, and then the latest first, which needs the least to be repeated.
    moves: BinaryHeap<(Reverse<u32>, EdgeId, u32, GroupId)>,
    tries_of_group: FxHashMap<GroupId, u32>,
    /// For each of the moves: the last move before the obstacle, in the run that has suggested it.
    approaches: FxHashMap<EdgeId, EdgeId>,
}

/// What each try adds to the rank of an obstacle, and to that of the same kind of move.
const RANK_OF_A_TRY: u32 = 4;
const RANK_OF_A_REPEAT: u32 = 8;
const TRIES_OF_A_LESSER_END: u32 = 6;

impl Obstacles {
    /// Notes that a run has met an obstacle. `None` if it had already.
    pub fn meet(&mut self, obstacle: Obstacle, run: u32) -> Option<usize> {
        let id = *self.ids.entry(obstacle).or_insert(self.entries.len());
        if id == self.entries.len() {
            let (moves, tries_of_group, approaches) = Default::default();
            self.entries.push(Entry {
                obstacle,
                run: u32::MAX,
                tries: 0,
                moves,
                tries_of_group,
                approaches,
            });
        }
        (std::mem::replace(&mut self.entries[id].run, run) != run).then_some(id)
    }

    /// Forgets what was tried against an obstacle, which a better run has now met.
    pub fn start_afresh(&mut self, id: usize) {
        let entry = &mut self.entries[id];
        entry.tries = 0;
        entry.moves.clear();
        entry.approaches.clear();
        entry.tries_of_group.clear();
    }

    /// For an end that only a run without promise has met, such as an error that it has asked for.
    pub fn put_off(&mut self, id: usize) {
        let entry = &mut self.entries[id];
        if entry.moves.is_empty() {
            entry.tries = entry.tries.max(TRIES_OF_A_LESSER_END);
        }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// A lower rank is tried sooner.
    pub fn suggest(
        &mut self,
        id: usize,
        edge: EdgeId,
        group: GroupId,
        rank: u32,
        approach: EdgeId,
    ) {
        let entry = &mut self.entries[id];
        entry.approaches.entry(edge).or_insert(approach);
        entry.moves.push((Reverse(entry.rank(group, rank)), edge, rank, group));
    }

    /// The next move against an obstacle that still stands, with that obstacle and the last move
    /// of a run that got there.
    pub fn pop(
        &mut self,
        mut stands: impl FnMut(Obstacle) -> bool,
        is_taken: impl Fn(EdgeId) -> bool,
        disfavour: impl Fn(GroupId) -> u32,
    ) -> Option<(EdgeId, Obstacle, EdgeId)> {
        let standing = self.entries.iter_mut().rev().filter(|entry| stands(entry.obstacle));
        let ranked = standing.filter_map(|it| {
            Some((it.best(&is_taken, &disfavour)? + it.tries * RANK_OF_A_TRY, it))
        });
        let (_, entry) = ranked.min_by_key(|(rank, _)| *rank)?;
        let (_, edge, _, group) = entry.moves.pop()?;
        entry.tries += 1;
        *entry.tries_of_group.entry(group).or_default() += 1;
        Some((edge, entry.obstacle, entry.approaches[&edge]))
    }
}

impl Entry {
    fn rank(&self, group: GroupId, base: u32) -> u32 {
        base + self.tries_of_group.get(&group).map_or(0, |tries| tries * RANK_OF_A_REPEAT)
    }

    /// Brings the best move to the top, and gives its rank.
    fn best(
        &mut self,
        is_taken: impl Fn(EdgeId) -> bool,
        disfavour: impl Fn(GroupId) -> u32,
    ) -> Option<u32> {
        loop {
            let &(Reverse(queued), edge, base, group) = self.moves.peek()?;
            let (rank, is_taken) = (self.rank(group, base) + disfavour(group), is_taken(edge));
            if rank == queued && !is_taken {
                return Some(rank);
            }
            self.moves.pop();
            self.moves.extend((!is_taken).then_some((Reverse(rank), edge, base, group)));
        }
    }
}
