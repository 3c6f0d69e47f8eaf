//! The moves that were offered and not taken.
//!
//! Moves with the same key form a group. The next move comes from the group that has been drawn on
//! least, and within it from the smallest call. So the search covers the program's branches before
//! it combines them, and a type with many constructors costs their sum and not their product.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::moves::{Key, Offer};

pub(super) type GroupId = usize;

#[derive(Default)]
pub(super) struct Frontier {
    ids: FxHashMap<Key, usize>,
    groups: Vec<Group>,
    /// Groups by rank. An entry is stale unless its group has it as `queued`.
    queue: BinaryHeap<Reverse<(u32, usize)>>,
}

#[derive(Default)]
struct Group {
    taken: u32,
    /// Sizes and moves.
    waiting: BinaryHeap<Reverse<(u32, u32)>>,
    weight: u32,
    queued: Option<u32>,
}

/// Taking a move once more counts as much as this many constructors in the call.
const SIZE_OF_A_REPEAT: u32 = 16;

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

    /// Forgets the moves, but not their kinds.
    pub fn clear(&mut self) {
        self.queue.clear();
        for group in &mut self.groups {
            *group = Group { taken: group.taken.min(1), weight: group.weight, ..Group::default() };
        }
    }

    pub fn note_taken(&mut self, id: GroupId) {
        self.groups[id].taken += 1;
    }

    /// `size` is that of the call after the move.
    pub fn push(&mut self, id: GroupId, size: u32, edge: u32) {
        self.groups[id].waiting.push(Reverse((size, edge)));
        self.requeue(id);
    }

    pub fn pop(&mut self) -> Option<u32> {
        loop {
            let Reverse((rank, id)) = self.queue.pop()?;
            let group = &mut self.groups[id];
            if group.queued != Some(rank) {
                continue;
            }
            group.queued = None;
            let is_due = group.rank() == Some(rank);
            let edge = is_due.then(|| group.waiting.pop()).flatten();
            group.taken += u32::from(is_due);
            self.requeue(id);
            if let Some(Reverse((_, edge))) = edge {
                return Some(edge);
            }
        }
    }

    /// A rank that has risen is left until its entry comes to the front.
    fn requeue(&mut self, id: usize) {
        let group = &mut self.groups[id];
        if let Some(rank) =
            group.rank().filter(|&rank| group.queued.is_none_or(|queued| rank < queued))
        {
            group.queued = Some(rank);
            self.queue.push(Reverse((rank, id)));
        }
    }

    pub fn group_of(&mut self, offer: &Offer) -> GroupId {
        *self.ids.entry(offer.key).or_insert_with(|| {
            self.groups.push(Group { weight: offer.weight(), ..Group::default() });
            self.groups.len() - 1
        })
    }
}

impl Group {
    /// The lowest comes first.
    fn rank(&self) -> Option<u32> {
        let &Reverse((size, _)) = self.waiting.peek()?;
        Some(
            self.taken
                .saturating_mul(SIZE_OF_A_REPEAT)
                .saturating_add(size)
                .saturating_mul(self.weight),
        )
    }
}
