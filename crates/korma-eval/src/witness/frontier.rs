//! The moves that were offered and not taken.
//!
//! Moves with the same key form a group. The next move comes from the group that has been drawn on
//! least, and within it from the smallest call. So the search covers the program's branches before
//! it combines them, and a type with many constructors costs their sum and not their product.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::moves::{Key, Offer, Region};

pub(super) type GroupId = usize;

#[derive(Default)]
pub(super) struct Frontier {
    ids: FxHashMap<Key, usize>,
    groups: Vec<Group>,
    regions: FxHashMap<Region, usize>,
    /// For each region: the steps of the runs that began there and came no nearer to a hint.
    wasted: Vec<u64>,
    /// Groups by rank. An entry is stale unless its group has it as `queued`.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
}

#[derive(Default)]
struct Group {
    taken: u32,
    /// Sizes and moves.
    waiting: BinaryHeap<Reverse<(u32, u32)>>,
    weight: u32,
    region: Option<usize>,
    queued: Option<u32>,
}

/// Taking a move once more counts as much as this many constructors in the call.
const SIZE_OF_A_REPEAT: u32 = 16;

/// And so many wasted steps count as one.
const STEPS_OF_A_RANK: u64 = 2_000;

impl Frontier {
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }

    pub fn is_new(&self, id: GroupId) -> bool {
        self.groups[id].taken == 0
    }

    /// How many kinds of move have been offered.
    pub fn kinds(&self) -> usize {
        self.groups.len()
    }

    /// Notes the steps of a run that came no nearer to a hint, or else that it did.
    pub fn note_run(&mut self, id: GroupId, wasted: Option<u64>) {
        if let Some(region) = self.groups[id].region {
            self.wasted[region] = wasted.map_or(0, |steps| self.wasted[region] + steps);
        }
    }

    /// What is added to the rank of a move for the steps that its region has wasted.
    pub fn disfavour(&self, id: GroupId) -> u32 {
        self.groups[id].region.map_or(0, |region| (self.wasted[region] / STEPS_OF_A_RANK) as u32)
    }

    pub fn note_taken(&mut self, id: GroupId) {
        self.groups[id].taken += 1;
    }

    /// `size` is that of the call after the move.
    pub fn push(&mut self, id: GroupId, size: u32, edge: u32) {
        self.groups[id].waiting.push(Reverse((size, edge)));
        self.requeue(id);
    }

    /// Skips the moves that were made meanwhile.
    pub fn pop(&mut self, is_taken: impl Fn(u32) -> bool) -> Option<u32> {
        loop {
            let Reverse((rank, id)) = self.queue.pop()?;
            let present = self.rank(id);
            let group = &mut self.groups[id];
            if group.queued != Some(rank) {
                continue;
            }
            group.queued = None;
            let is_due = present.is_some_and(|present| present <= rank);
            let edge = is_due.then(|| group.waiting.pop()).flatten();
            group.taken += u32::from(is_due);
            self.requeue(id);
            if let Some(Reverse((_, edge))) = edge
                && !is_taken(edge)
            {
                return Some(edge);
            }
        }
    }

    /// A rank that has risen is left until its entry comes to the front.
    fn requeue(&mut self, id: usize) {
        let rank = self.rank(id);
        let group = &mut self.groups[id];
        if let Some(rank) = rank.filter(|&rank| group.queued.is_none_or(|queued| rank < queued)) {
            group.queued = Some(rank);
            self.queue.push(Reverse((rank, id)));
        }
    }

    pub fn group_of(&mut self, offer: &Offer) -> GroupId {
        *self.ids.entry(offer.key).or_insert_with(|| {
            let region = offer.region.map(|region| {
                *self.regions.entry(region).or_insert_with(|| {
                    self.wasted.push(0);
                    self.wasted.len() - 1
                })
            });
            self.groups.push(Group { weight: offer.weight(), region, ..Group::default() });
            self.groups.len() - 1
        })
    }

    /// The lowest comes first.
    fn rank(&self, id: GroupId) -> Option<u32> {
        let group = &self.groups[id];
        let &Reverse((size, _)) = group.waiting.peek()?;
        let size = size.saturating_add(self.disfavour(id));
        Some(
            group
                .taken
                .saturating_mul(SIZE_OF_A_REPEAT)
                .saturating_add(size)
                .saturating_mul(group.weight),
        )
    }
}
