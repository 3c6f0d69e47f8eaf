//! All moves that a search was offered, and the way of its present run through them.

use std::ops::{Index, Range};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use super::frontier::{Frontier, GroupId};
use super::holes::HoleId;
use super::moves::{Key, Move, Offer, Urgency};
use super::run::Snapshot;
use super::trail::{Context, Mark};
use crate::heap::Env;
use crate::link::CodeId;
use crate::machine::Event;

pub(super) type EdgeId = u32;

pub(super) const ROOT: EdgeId = EdgeId::MAX;

pub(super) struct Tree {
    style: Style,
    /// How many have begun.
    runs: u32,
    edges: Vec<Edge>,
    /// The decisions of the present run.
    pub path: Vec<Decision>,
    pub frontier: Frontier,
    /// For moves of any role: how much more often a run has ended early right after one than not.
    danger: FxHashMap<Key, i32>,
    /// The moves, of any role, that have got a run past an early end.
    remedies: FxHashSet<Key>,
    /// The last move of the run that the next one is to inherit from, if the steering names one.
    approach: Option<EdgeId>,
    /// What the run that the present one parts from has chosen afterwards, by address.
    inherited: FxHashSet<(u64, Mark)>,
}

#[derive(Clone)]
pub(super) struct Edge {
    /// The move before it.
    pub parent: EdgeId,
    /// How many moves come before it.
    pub depth: u32,
    pub offer: Offer,
    pub group: GroupId,
    /// The moves that were first offered at its decision.
    pub siblings: Range<EdgeId>,
    /// The costs of this move and of those before it.
    size: u32,
    pub is_taken: bool,
    /// The move after it in the first run that took it.
    follower: Option<EdgeId>,
}

/// The state at an event that has several moves.
pub(super) struct Decision {
    pub parent: EdgeId,
    pub event: Event,
    /// The one that is to be filled.
    pub hole: Option<HoleId>,
    /// The code that waits for it.
    pub at: Option<(CodeId, Env)>,
    /// Its context, if the guide knows that.
    pub context: Option<Context>,
    /// The move of the present run.
    pub taken: Option<EdgeId>,
    pub snapshot: Snapshot,
}

/// How often a run takes a move only because a plainer one is dangerous. It must come to an end.
const MOST_DETOURS: usize = 24;
const MOST_RECURSIVE_DETOURS: usize = 3;
/// How often it takes a plainest move that asks for more, such as for another line of input.
const MOST_REPEATS: usize = 8;

const MOST_URGENT_RECURSIONS: usize = 2;
const HIGHEST_NEARBY_COST: u32 = 3;
/// What a move waits as long as, in constructors, if its run is off course.
const SIZE_OFF_COURSE: u32 = 32;

impl Index<EdgeId> for Tree {
    type Output = Edge;

    fn index(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge as usize]
    }
}

impl Tree {
    pub fn new(style: Style) -> Tree {
        let (edges, path, frontier, danger, remedies, inherited) = Default::default();
        Tree { style, runs: 0, approach: None, edges, path, frontier, danger, remedies, inherited }
    }

    /// In the deep style, a run that starts with `edge` keeps the later decisions of the run that
    /// has offered it.
    pub fn begin_run(&mut self, edge: EdgeId) {
        self.runs += 1;
        let edge = self.edges.get(edge as usize).filter(|_| self.style == Style::Deep);
        let first = edge.and_then(|edge| edge.siblings.clone().find_map(|it| self[it].follower));
        let later = std::iter::successors(first, |&it| self[it].follower).map(|it| &self[it].offer);
        let key = |offer: &Offer| (offer.address, offer.mark());
        self.inherited = match self.approach {
            Some(last) => self.moves_up_to(last).map(key).collect(),
            None => later.map(key).collect(),
        };
        self.approach = None;
    }

    /// Lets the next run, in any style, inherit from the one that has ended with this move.
    pub fn set_approach(&mut self, last: EdgeId) {
        self.approach = Some(last);
    }

    pub fn last_move(&self) -> EdgeId {
        self.path.iter().rev().find_map(|decision| decision.taken).unwrap_or(ROOT)
    }

    /// The last first.
    fn moves_up_to(&self, last: EdgeId) -> impl Iterator<Item = &Offer> {
        let edge = |id: EdgeId| self.edges.get(id as usize);
        std::iter::successors(edge(last), move |it| edge(it.parent)).map(|it| &it.offer)
    }

    /// Whether the present run is [eager](super::eager).
    pub fn is_eager(&self) -> bool {
        self.style == Style::Deep && self.runs.is_multiple_of(2)
    }

    /// Adds the moves of the latest decision, and gives the most promising. The others are queued.
    /// A run that `pauses` queues them all, unless it has advice.
    pub fn branch(
        &mut self,
        offers: &[Offer],
        advice: Option<Mark>,
        pauses: bool,
    ) -> Option<EdgeId> {
        let (depth, first) = (self.path.len().checked_sub(1)?, self.edges.len() as EdgeId);
        let siblings = first..first + offers.len() as EdgeId;
        for (position, offer) in offers.iter().enumerate() {
            let cost = if position == 0 { 0 } else { offer.cost.max(1) };
            self.add(depth, Offer { cost, ..*offer }, siblings.clone());
        }
        let advised = siblings.clone().find(|&edge| Some(self[edge].offer.mark()) == advice);
        let preferred = advised.or_else(|| self.preferred(siblings.clone()).filter(|_| !pauses));
        for edge in siblings {
            let Edge { offer, group, size, .. } = self[edge];
            match Some(edge) == preferred {
                true => self.frontier.note_taken(group),
                false => self.frontier.push(
                    group,
                    size + u32::from(offer.is_off_course) * SIZE_OFF_COURSE,
                    edge,
                ),
            }
        }
        preferred
    }

    /// Queues one more move for an earlier decision of the present run.
    pub fn add_in_hindsight(&mut self, depth: usize, mut offer: Offer) -> Option<EdgeId> {
        let Edge { offer: taken, siblings, .. } = self[self.path[depth].taken?].clone();
        siblings.clone().all(|edge| self[edge].offer.action != offer.action).then_some(())?;
        offer.key = Key { value: offer.key.value, variant: offer.key.variant, ..taken.key };
        let edge = self.add(depth, offer, siblings);
        self.frontier.push(self[edge].group, self[edge].size, edge);
        Some(edge)
    }

    /// Makes `edge` the move of the latest decision.
    pub fn take(&mut self, edge: EdgeId) -> Move {
        self.edges[edge as usize].is_taken = true;
        let parent = self[edge].parent;
        if let Some(parent) = self.edges.get_mut(parent as usize) {
            parent.follower.get_or_insert(edge);
        }
        self.path.last_mut().into_iter().for_each(|decision| decision.taken = Some(edge));
        self[edge].offer.action
    }

    /// The moves of the present run, the latest first.
    pub fn taken(&self) -> impl Iterator<Item = &Offer> {
        self.path.iter().rev().filter_map(|decision| Some(&self[decision.taken?].offer))
    }

    /// The next move of the frontier.
    pub fn pop(&mut self) -> Option<EdgeId> {
        let edges = &self.edges;
        self.frontier.pop(|edge| edges[edge as usize].is_taken)
    }

    /// The last move of a new kind that the present run has left. It needs nothing to be repeated.
    pub fn pop_nearby(&mut self) -> Option<EdgeId> {
        let is_new = |&edge: &EdgeId| {
            let Edge { offer, group, is_taken, .. } = &self[edge];
            let is_plain = offer.urgency != Urgency::Strays && offer.cost <= HIGHEST_NEARBY_COST;
            !is_taken
                && !offer.is_off_course
                && is_plain
                && self.frontier.is_new(*group)
                && self.frontier.disfavour(*group) <= HIGHEST_NEARBY_COST
        };
        let taken = self.path.iter().rev().filter_map(|decision| decision.taken);
        let edge = taken.flat_map(|edge| self[edge].siblings.clone()).find(is_new)?;
        self.frontier.note_taken(self[edge].group);
        Some(edge)
    }

    /// Notes whether the run has come to an early end right after a move.
    pub fn note_outcome(&mut self, edge: EdgeId, has_ended: bool) {
        let key = Key { role: None, ..self[edge].offer.key };
        if has_ended {
            *self.danger.entry(key).or_default() += 1;
        } else if let Some(danger) = self.danger.get_mut(&key) {
            *danger -= 1;
        }
    }

    /// Later runs prefer this move wherever it is offered. Returns whether that is new.
    pub fn note_remedy(&mut self, edge: EdgeId) -> bool {
        self.remedies.insert(Key { role: None, ..self[edge].offer.key })
    }

    /// Shortens the path to its last decision on the way to `edge`, or else to nothing. Gives the
    /// moves from there on, last first.
    pub fn go_back_towards(&mut self, mut edge: EdgeId) -> Vec<EdgeId> {
        let mut moves = Vec::new();
        while edge != ROOT {
            moves.push(edge);
            let Edge { parent, depth, .. } = self[edge];
            if self.path.get(depth as usize).is_some_and(|decision| decision.parent == parent) {
                self.path.truncate(depth as usize + 1);
                return moves;
            }
            edge = parent;
        }
        self.path.clear();
        moves
    }

    fn add(&mut self, depth: usize, offer: Offer, siblings: Range<EdgeId>) -> EdgeId {
        let parent = self.path[depth].parent;
        let size = self.edges.get(parent as usize).map_or(0, |edge| edge.size) + offer.cost;
        let (depth, group) = (depth as u32, self.frontier.group_of(&offer));
        self.edges.push(Edge {
            parent,
            depth,
            offer,
            group,
            siblings,
            size,
            is_taken: false,
            follower: None,
        });
        self.edges.len() as EdgeId - 1
    }

    /// An urgent move that has never been taken. Or else, of those that are not dangerous: a
    /// remedy, an inherited one, or the plainest.
    fn preferred(&self, edges: Range<EdgeId>) -> Option<EdgeId> {
        let first = edges.clone().next()?;
        let is_urgent = |&edge: &EdgeId| {
            self[edge].offer.urgency > Urgency::None
                && self.frontier.is_new(self[edge].group)
                && (self[edge].offer.urgency == Urgency::Fails || !self.is_nested_enough())
        };
        let urgent =
            edges.clone().rev().filter(is_urgent).max_by_key(|&edge| self[edge].offer.urgency);
        if urgent.is_some() {
            return urgent;
        }
        let is_safe = |&edge: &EdgeId| {
            let Offer { key, urgency, .. } = self[edge].offer;
            urgency != Urgency::Strays
                && self.danger.get(&Key { role: None, ..key }).is_none_or(|&it| it <= 0)
        };
        let is_allowed = |&edge: &EdgeId| {
            let most = match (edge == first, self[edge].offer.is_recursive) {
                (true, false) => return true,
                (true, true) => MOST_REPEATS,
                (false, false) => MOST_DETOURS,
                (false, true) if self.is_eager() => return false,
                (false, true) => MOST_RECURSIVE_DETOURS,
            };
            self.times_taken(self[edge].group) < most
        };
        let is_inherited = |&edge: &EdgeId| {
            self.inherited.contains(&(self[edge].offer.address, self[edge].offer.mark()))
        };
        let is_remedy =
            |&edge: &EdgeId| self.remedies.contains(&Key { role: None, ..self[edge].offer.key });
        let safe = || edges.clone().filter(is_safe).filter(is_allowed);
        safe()
            .find(is_remedy)
            .or_else(|| safe().find(|it| *it != first && is_inherited(it)))
            .or_else(|| safe().next())
            .or_else(|| edges.clone().find(is_allowed))
    }

    /// With many hints, each constructor of a recursive type seems to lead to one.
    fn is_nested_enough(&self) -> bool {
        let mut urgent = self.taken().filter(|it| it.urgency > Urgency::None && it.is_recursive);
        self.style == Style::Deep && urgent.nth(MOST_URGENT_RECURSIONS - 1).is_some()
    }

    /// By the present run.
    fn times_taken(&self, group: GroupId) -> usize {
        let taken = self.path.iter().filter_map(|decision| decision.taken);
        taken.filter(|&earlier| self[earlier].group == group).count()
    }
}
