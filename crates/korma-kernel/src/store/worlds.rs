//! A world is what is known on one path of the evaluation. Worlds form a tree, each with one fact
//! more than its parent, and the machine stands in one of them at a time.
//!
//! A fact is a *test* if it excludes some runs: `xs` is not empty, `n > 0`. Other facts hold in
//! every run that the parent world covers: the value of a cell that can have but one, or the bounds
//! of a new unknown that some value is sure to meet. So a cell may be evaluated ahead of need, and
//! what that taught may be kept, exactly if it took no test.
//!
//! Only the store can add a fact as *given*. What the rules assume is always a test.

use std::rc::Rc;

use korma_domain::numbers::{
    Constraint, FloatRange, Gaps, Interval, KnownBounds, Order, Sign, Sum, Unknown,
};
use korma_domain::shapes::FunctionId;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::floats::FloatDefinitions;
use super::heap::{CellId, Cells, Id, Value};
use super::integers::Definitions;
use super::speculation::Trial;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct World(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Test,
    Given,
}

#[derive(Clone, PartialEq)]
pub enum Fact {
    Bind(CellId, Binding),
    Range(Unknown, Interval),
    /// A constraint on several unknowns, or one that excludes a single value.
    Relation(Rc<Constraint>),
    Gaps(Unknown, Gaps),
    FloatRange(Unknown, FloatRange),
    FloatOrder(Unknown, Unknown, Order),
    Returned(Returned),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    Value(Value),
    Tried(Id<Rc<Trial>>),
    /// More is known of this other cell, which has the same value.
    Alias(CellId),
}

/// A call whose value was not found by unfolding it, and so would not be found again.
#[derive(Clone, Copy, PartialEq)]
pub struct Returned {
    pub function: FunctionId,
    pub arguments: Cells,
    /// The value is that of this field of the result, which is a tuple.
    pub field: Option<u8>,
    pub value: Value,
    pub trusted: bool,
    /// It was evaluated ahead of need, so a run in this world may never have made it.
    pub is_early: bool,
}

struct Node {
    parent: World,
    depth: u32,
    tests: u32,
    /// Integers were compared on the way to it.
    numeric: bool,
    fact: Fact,
}

/// What a fact replaced.
enum Undo {
    Binding(Option<Binding>),
    Range(Interval),
    FloatRange(Option<FloatRange>),
    Nothing,
}

pub struct Worlds {
    nodes: Vec<Node>,
    /// The way from the root to the current world.
    path: Vec<(World, Undo)>,
    /// The worlds that are still to be entered on the way to another.
    ahead: Vec<World>,
    bindings: Vec<Option<Binding>>,
    /// For each unknown: its range, and the worlds on the path whose relations mention it.
    unknowns: Vec<(Interval, SmallVec<[World; 2]>)>,
    floats: FxHashMap<Unknown, FloatRange>,
    gaps: Vec<(Unknown, Gaps)>,
    orders: Vec<(Unknown, Unknown, Order)>,
    returned: Vec<Returned>,
    known_bounds: KnownBounds,
    /// What the unknowns stand for that are results of operations. It holds in all worlds.
    pub(super) definitions: Definitions,
    pub(super) float_definitions: FloatDefinitions,
    pub(super) sizes: crate::Sizes,
    /// The work that has been done here, in halves of a step: one for each eliminated constraint.
    work: std::cell::Cell<u64>,
}

impl World {
    pub(crate) const ROOT: World = World(0);
}

impl Worlds {
    pub(super) fn new(sizes: crate::Sizes) -> Worlds {
        let fact = Fact::Range(Unknown(0), Interval::ALL);
        Worlds {
            nodes: vec![Node { parent: World::ROOT, depth: 0, tests: 0, numeric: false, fact }],
            path: vec![(World::ROOT, Undo::Nothing)],
            ahead: Vec::new(),
            bindings: Vec::new(),
            unknowns: Vec::new(),
            floats: FxHashMap::default(),
            gaps: Vec::new(),
            orders: Vec::new(),
            returned: Vec::new(),
            known_bounds: KnownBounds::default(),
            definitions: Definitions::default(),
            float_definitions: FloatDefinitions::default(),
            sizes,
            work: std::cell::Cell::new(0),
        }
    }

    /// Leaves only the root.
    pub(super) fn clear(&mut self) {
        self.go_to(World::ROOT);
        self.nodes.truncate(1);
        self.nodes[0].numeric = false;
        self.unknowns.clear();
        self.floats.clear();
        self.definitions = Definitions::default();
        self.float_definitions = FloatDefinitions::default();
    }

    /// The steps that the store's own work has taken, over all runs.
    pub fn steps(&self) -> u64 {
        self.work.get() / 2
    }

    pub(super) fn charge(&self, steps: usize) {
        self.work.set(self.work.get() + 2 * steps as u64);
    }

    /// Asks something without counting the work, so that an assertion changes no result.
    pub(super) fn for_free<T>(&self, question: impl FnOnce(&Worlds) -> T) -> T {
        let before = self.work.get();
        let answer = question(self);
        self.work.set(before);
        answer
    }

    pub fn sizes(&self) -> &crate::Sizes {
        &self.sizes
    }

    pub fn current(&self) -> World {
        self.path.last().map_or(World::ROOT, |step| step.0)
    }

    pub fn tests(&self, world: World) -> u32 {
        self.node(world).tests
    }

    pub fn is_numeric(&self, world: World) -> bool {
        self.node(world).numeric
    }

    pub fn mark_as_numeric(&mut self, world: World) {
        self.nodes[world.0 as usize].numeric = true;
    }

    /// Whether the current world has all the facts of this one.
    pub fn is_within(&self, world: World) -> bool {
        self.path.get(self.node(world).depth as usize).is_some_and(|step| step.0 == world)
    }

    /// The last world that this one has in common with the current one.
    pub fn fork(&self, mut world: World) -> World {
        while !self.is_within(world) {
            world = self.node(world).parent;
        }
        world
    }

    /// The facts that lead from a world to one of its descendants.
    pub(super) fn facts(&self, from: World, mut to: World) -> Vec<(Fact, Role)> {
        let mut facts = Vec::new();
        while self.node(to).depth > self.node(from).depth {
            let node = self.node(to);
            let role = if node.tests > self.tests(node.parent) { Role::Test } else { Role::Given };
            facts.push((node.fact.clone(), role));
            to = node.parent;
        }
        facts.reverse();
        facts
    }

    /// The facts of a world from the root on, each with whether it is a test.
    pub fn path_condition(&self, world: World) -> impl Iterator<Item = (Fact, bool)> {
        self.facts(World::ROOT, world).into_iter().map(|(fact, role)| (fact, role == Role::Test))
    }

    #[inline]
    pub fn go_to(&mut self, world: World) {
        if world != self.current() {
            self.travel_to(world);
        }
    }

    pub(super) fn add(&mut self, fact: Fact, role: Role) {
        let parent = self.current();
        let (depth, tests) =
            (self.path.len() as u32, self.tests(parent) + u32::from(role == Role::Test));
        self.nodes.push(Node { parent, depth, tests, numeric: self.is_numeric(parent), fact });
        self.step_into(World(self.nodes.len() as u32 - 1));
    }

    pub(super) fn bind(&mut self, cell: CellId, value: Value, role: Role) {
        self.add(Fact::Bind(cell, Binding::Value(value)), role);
    }

    pub fn binding(&self, cell: CellId) -> Option<Binding> {
        self.bindings.get(cell.index()).copied().flatten()
    }

    pub fn returned(&self) -> &[Returned] {
        &self.returned
    }

    /// Marks the calls that have returned since a world on the way to the current one.
    pub fn mark_calls_as_early(&mut self, since: World) {
        let later = self.path.iter().skip(self.node(since).depth as usize + 1);
        let mut calls = self.returned.iter_mut().rev();
        for &(world, _) in later.rev() {
            if let Fact::Returned(fact) = &mut self.nodes[world.0 as usize].fact {
                fact.is_early = true;
                calls.next().into_iter().for_each(|call| call.is_early = true);
            }
        }
    }

    pub fn unknown(&mut self) -> Unknown {
        self.unknowns.push((Interval::ALL, SmallVec::new()));
        Unknown(self.unknowns.len() as u32 - 1)
    }

    pub(super) fn float_range(&self, unknown: Unknown) -> FloatRange {
        self.floats.get(&unknown).copied().unwrap_or(FloatRange::ALL)
    }

    pub(super) fn float_order(&self, a: Unknown, b: Unknown) -> Order {
        self.orders.iter().fold(Order::NONE.complement(), |order, &(x, y, known)| match (x, y) {
            _ if (x, y) == (a, b) => order.and(known),
            _ if (y, x) == (a, b) => order.and(known.mirrored()),
            _ => order,
        })
    }

    /// Whether some relation mentions an unknown of the sum.
    pub fn is_related(&self, sum: &Sum) -> bool {
        sum.unknowns().any(|unknown| !self.unknowns[unknown.0 as usize].1.is_empty())
    }

    /// The unknowns that inequalities and equations link a sum to, its own included.
    pub fn neighbours(&self, sum: &Sum) -> SmallVec<[Unknown; 8]> {
        let (mut reached, mut next): (SmallVec<_>, _) = (sum.unknowns().collect(), 0);
        while let Some(&unknown) = reached.get(next).filter(|_| next < self.sizes.relations) {
            for other in self.links(unknown).flat_map(|(_, link)| link.sum.unknowns()) {
                if !reached.contains(&other) {
                    reached.push(other);
                }
            }
            next += 1;
        }
        reached
    }

    /// The values that a sum may have, by the ranges of its unknowns alone.
    pub fn rough_range(&self, sum: &Sum) -> Interval {
        sum.terms.iter().fold(Interval::point(sum.constant), |range, &(unknown, factor)| {
            range.plus(factor, self.unknowns[unknown.0 as usize].0)
        })
    }

    pub fn range(&self, sum: &Sum) -> Interval {
        let rough = self.rough_range(sum);
        if !self.is_linked(sum) || rough.as_point().is_some() {
            return rough;
        }
        let constraints = self.constraints_near(sum);
        self.work.set(self.work.get() + constraints.len() as u64);
        rough.meet(self.known_bounds.of(sum, constraints))
    }

    pub fn is_nonzero(&self, sum: &Sum) -> bool {
        !self.range(sum).contains(0) || self.has_hole(sum)
    }

    pub fn entails_at_least(&self, left: &Sum, right: &Sum) -> bool {
        let difference = left - right;
        self.rough_range(&difference).low >= 0 || self.range(&difference).low >= 0
    }

    /// Moves on to a world in which the constraint holds, unless there is none.
    pub fn assume(&mut self, constraint: Constraint) -> bool {
        self.learn(constraint, Role::Test)
    }

    pub fn assume_within(&mut self, sum: &Sum, interval: Interval) -> bool {
        self.learn_within(sum, interval, Role::Test)
    }

    /// The parts of the current world in which the constraint fails and holds, if they can exist.
    pub fn split(&mut self, constraint: Constraint) -> [Option<World>; 2] {
        let start = self.current();
        [constraint.negated(), constraint].map(|side| {
            let part = self.assume(side).then(|| self.current());
            self.go_to(start);
            part
        })
    }

    pub(super) fn learn(&mut self, constraint: Constraint, role: Role) -> bool {
        let Constraint { mut sum, mut sign } = match constraint.normalised() {
            Ok(constraint) => constraint,
            Err(holds) => return holds,
        };
        if sign == Sign::NotNegative && self.rough_range(&sum).low >= 0 {
            return true;
        }
        let mut range = self.range(&sum);
        if range.is_empty() {
            return false;
        }
        match sign {
            Sign::NotNegative if range.low >= 0 => return true,
            Sign::Zero | Sign::NotZero if !range.contains(0) || self.has_hole(&sum) => {
                return sign == Sign::NotZero;
            }
            Sign::Zero | Sign::NotZero if range.as_point().is_some() => return sign == Sign::Zero,
            Sign::NotZero if range.low == 0 || range.high == 0 => {
                let factor = if range.low == 0 { 1 } else { -1 };
                range = Interval::point(-1).plus(factor, range);
                (sum, sign) = (if factor > 0 { sum } else { -&sum }.plus(-1), Sign::NotNegative);
            }
            _ => {}
        }
        while sign == Sign::NotNegative && range.high >= 0 && self.has_hole(&sum) {
            (sum.constant, range) = (sum.constant - 1, range.plus(-1, Interval::point(1)));
        }
        if range.high < 0 {
            return false;
        }
        let fact = self.as_fact(Constraint { sum, sign });
        if matches!(fact, Fact::Range(unknown, range) if self.gaps(unknown).cover(range)) {
            return false;
        }
        self.add(fact, role);
        true
    }

    pub fn gaps(&self, unknown: Unknown) -> Gaps {
        self.gaps.iter().filter(|it| it.0 == unknown).fold(Gaps::default(), |all, it| all.or(it.1))
    }

    pub(super) fn learn_gaps(&mut self, unknown: Unknown, gaps: Gaps, role: Role) -> bool {
        let known = self.gaps(unknown);
        let is_possible = !known.or(gaps).cover(self.rough_range(&unknown.into()));
        if is_possible && known.or(gaps) != known {
            self.add(Fact::Gaps(unknown, gaps), role);
        }
        is_possible
    }

    pub(super) fn learn_within(&mut self, sum: &Sum, interval: Interval, role: Role) -> bool {
        interval.constraints(sum).all(|constraint| self.learn(constraint, role))
    }

    /// The latest inequalities and equations that mention an unknown.
    fn links(&self, unknown: Unknown) -> impl Iterator<Item = (World, &Constraint)> {
        let latest =
            self.unknowns[unknown.0 as usize].1.iter().rev().take(4 * self.sizes.relations);
        latest.filter_map(|&world| match &self.node(world).fact {
            Fact::Relation(relation) if relation.sign != Sign::NotZero => {
                Some((world, &**relation))
            }
            _ => None,
        })
    }

    fn is_linked(&self, sum: &Sum) -> bool {
        sum.unknowns().any(|unknown| self.links(unknown).next().is_some())
    }

    /// The relations that bear on a sum, nearest first, with the ranges of their unknowns.
    fn constraints_near(&self, sum: &Sum) -> Vec<Constraint> {
        let mut taken: SmallVec<[World; 8]> = SmallVec::new();
        let mut constraints = Vec::with_capacity(12);
        for unknown in self.neighbours(sum) {
            constraints.extend(self.unknowns[unknown.0 as usize].0.constraints(&unknown.into()));
            for (world, relation) in self.links(unknown) {
                if taken.len() < self.sizes.relations && !taken.contains(&world) {
                    taken.push(world);
                    constraints.push(relation.clone());
                }
            }
        }
        constraints
    }

    /// Whether a fact says in so many words that the sum is not zero.
    pub fn has_hole(&self, sum: &Sum) -> bool {
        let Some(first) = sum.unknowns().next() else { return false };
        let relations = &self.unknowns[first.0 as usize].1;
        if relations.is_empty() {
            return false;
        }
        let Ok(hole) = (Constraint { sum: sum.clone(), sign: Sign::NotZero }).normalised() else {
            return false;
        };
        let is_hole =
            |world: &World| matches!(&self.node(*world).fact, Fact::Relation(c) if **c == hole);
        relations.iter().any(is_hole)
    }

    fn as_fact(&self, constraint: Constraint) -> Fact {
        let constant = Some(i128::from(constraint.sum.constant));
        let (unknown, range) = match (&constraint.sum.terms[..], constraint.sign) {
            (&[(unknown, 1)], Sign::Zero) => (unknown, Interval::point(-constraint.sum.constant)),
            (&[(unknown, 1)], Sign::NotNegative) => {
                (unknown, Interval::new(constant.map(|c| -c), None))
            }
            (&[(unknown, -1)], Sign::NotNegative) => (unknown, Interval::new(None, constant)),
            _ => return Fact::Relation(Rc::new(constraint)),
        };
        Fact::Range(unknown, range.meet(self.unknowns[unknown.0 as usize].0))
    }

    fn node(&self, world: World) -> &Node {
        &self.nodes[world.0 as usize]
    }

    fn travel_to(&mut self, mut world: World) {
        while !self.is_within(world) {
            self.ahead.push(world);
            world = self.node(world).parent;
        }
        (self.node(world).depth as usize + 1..self.path.len()).for_each(|_| self.step_back());
        while let Some(world) = self.ahead.pop() {
            self.step_into(world);
        }
    }

    #[inline(always)]
    fn step_into(&mut self, world: World) {
        let undo = match &self.nodes[world.0 as usize].fact {
            Fact::Bind(cell, binding) => {
                if self.bindings.len() <= cell.index() {
                    self.bindings.resize(cell.index() + 64, None);
                }
                Undo::Binding(self.bindings[cell.index()].replace(*binding))
            }
            Fact::Range(unknown, range) => {
                Undo::Range(std::mem::replace(&mut self.unknowns[unknown.0 as usize].0, *range))
            }
            Fact::FloatRange(unknown, range) => {
                Undo::FloatRange(self.floats.insert(*unknown, *range))
            }
            Fact::Relation(relation) => {
                relation
                    .sum
                    .unknowns()
                    .for_each(|unknown| self.unknowns[unknown.0 as usize].1.push(world));
                Undo::Nothing
            }
            Fact::Gaps(unknown, gaps) => {
                self.gaps.push((*unknown, *gaps));
                Undo::Nothing
            }
            Fact::FloatOrder(a, b, order) => {
                self.orders.push((*a, *b, *order));
                Undo::Nothing
            }
            Fact::Returned(returned) => {
                self.returned.push(*returned);
                Undo::Nothing
            }
        };
        self.path.push((world, undo));
    }

    #[inline(always)]
    fn step_back(&mut self) {
        let Some((world, undo)) = self.path.pop() else { return };
        match (&self.nodes[world.0 as usize].fact, undo) {
            (Fact::Bind(cell, _), Undo::Binding(old)) => self.bindings[cell.index()] = old,
            (Fact::Range(unknown, _), Undo::Range(old)) => {
                self.unknowns[unknown.0 as usize].0 = old
            }
            (Fact::FloatRange(unknown, _), Undo::FloatRange(old)) => {
                self.floats.insert(*unknown, old.unwrap_or(FloatRange::ALL));
            }
            (Fact::Relation(relation), _) => {
                relation
                    .sum
                    .unknowns()
                    .for_each(|unknown| _ = self.unknowns[unknown.0 as usize].1.pop());
            }
            (Fact::Gaps(..), _) => _ = self.gaps.pop(),
            (Fact::FloatOrder(..), _) => _ = self.orders.pop(),
            (Fact::Returned(_), _) => _ = self.returned.pop(),
            _ => {}
        }
    }
}
