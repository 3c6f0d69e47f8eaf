//! Numbers and characters of a witness that have not been chosen yet.
//!
//! A comparison with a constant need not choose one. `isDigit c` asks whether `c <= '/'`, and then
//! whether `c <= '9'`. Each answer is recorded as a fact that narrows the range of `c`, and later
//! comparisons that the facts settle are not asked. Adding a constant keeps a number unknown.

use super::{Event, Machine, Parse};
use crate::heap::{Node, Ref};

/// What the machine needs to know of a witness.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Demand {
    /// Its head. `near` is what it is compared with; only the head of that is valid.
    Value {
        unknown: Ref,
        near: Option<Node>,
    },
    Comparison(Comparison),
    /// A string that names a file, or a variable of the environment.
    Name(Ref),
    /// The text of a parser, or else its result.
    Parse(Parse),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Comparison {
    pub unknown: Ref,
    pub relation: Relation,
    pub bound: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Equal,
    AtMost,
    AtLeast,
}

/// Both ends of the range are possible values.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fact {
    low: i64,
    high: i64,
    excluded: Option<i64>,
    earlier: u32,
}

const NO_FACT: u32 = u32::MAX;

/// Leaves room to add a shift without overflow.
const LARGEST: i64 = i64::MAX / 2;

impl Relation {
    pub fn holds(self, value: i64, bound: i64) -> bool {
        match self {
            Relation::Equal => value == bound,
            Relation::AtMost => value <= bound,
            Relation::AtLeast => value >= bound,
        }
    }
}

impl Machine<'_> {
    pub fn add_unknown(&mut self, id: u32, is_char: bool) -> Ref {
        let mut fact = NO_FACT;
        if is_char {
            fact = self.facts.len() as u32;
            let high = u32::from(char::MAX).into();
            self.facts.push(Fact { low: 0, high, excluded: None, earlier: NO_FACT });
        }
        self.heap.add(Node::Unknown { id, fact })
    }

    /// The least and the greatest value that an unknown number may have.
    pub fn range(&self, unknown: Ref) -> (i64, i64) {
        self.facts_of(unknown).next().map_or((-LARGEST, LARGEST), |fact| (fact.low, fact.high))
    }

    pub fn admits(&self, unknown: Ref, value: i64) -> bool {
        let (low, high) = self.range(unknown);
        (low..=high).contains(&value) && self.facts_of(unknown).all(|f| f.excluded != Some(value))
    }

    /// Records the answer to a [`Demand::Comparison`].
    pub fn assume(&mut self, comparison: Comparison, holds: bool) {
        let Comparison { unknown, relation, bound } = comparison;
        let Node::Unknown { id, fact: earlier } = self.heap.get(unknown) else { return };
        let (mut low, mut high) = self.range(unknown);
        let mut excluded = None;
        match (relation, holds) {
            (Relation::Equal, true) => (low, high) = (bound, bound),
            (Relation::Equal, false) => excluded = Some(bound),
            (Relation::AtMost, true) => high = bound,
            (Relation::AtMost, false) => low = bound + 1,
            (Relation::AtLeast, true) => low = bound,
            (Relation::AtLeast, false) => high = bound - 1,
        }
        while low < high && (excluded == Some(low) || !self.admits(unknown, low)) {
            low += 1;
        }
        while low < high && (excluded == Some(high) || !self.admits(unknown, high)) {
            high -= 1;
        }
        self.heap.set(unknown, Node::Unknown { id, fact: self.facts.len() as u32 });
        self.facts.push(Fact { low, high, excluded, earlier });
    }

    /// Whether the unknown or shifted number at `at` stands in `relation` to `other`.
    pub(super) fn compare_unknown(
        &self,
        at: Ref,
        relation: Relation,
        other: Node,
    ) -> Result<bool, Event> {
        let (unknown, by) = self.base_of(at);
        let bound = match other {
            Node::Int(value) if (-LARGEST..LARGEST).contains(&value) => value - i64::from(by),
            Node::Char(code) => i64::from(code) - i64::from(by),
            _ => return Err(Event::Demand(Demand::Value { unknown, near: Some(other) })),
        };
        let (low, high) = self.range(unknown);
        match relation {
            Relation::Equal if !self.admits(unknown, bound) => Ok(false),
            Relation::Equal if low == high => Ok(true),
            Relation::AtMost if bound < low || high <= bound => Ok(high <= bound),
            Relation::AtLeast if bound <= low || high < bound => Ok(bound <= low),
            _ => Err(Event::Demand(Demand::Comparison(Comparison { unknown, relation, bound }))),
        }
    }

    /// The unknown or shifted number at `at`, plus `by`.
    pub(super) fn shift(&self, at: Ref, by: i64, is_char: bool) -> Option<Node> {
        let (base, earlier) = self.base_of(at);
        let by = i32::try_from(by.checked_add(earlier.into())?).ok()?;
        Some(Node::Shifted { base, by, is_char })
    }

    /// The value of an integer, even of an unknown one that the facts leave only one.
    pub fn known_integer(&self, at: Ref) -> Option<i64> {
        let (base, by) = self.base_of(at);
        match (self.heap.follow(at).1, self.range(base)) {
            (Node::Int(value), _) => Some(value),
            (_, (low, high)) => (low == high).then(|| low + i64::from(by)),
        }
    }

    fn base_of(&self, at: Ref) -> (Ref, i32) {
        match self.heap.follow(at) {
            (_, Node::Shifted { base, by, .. }) => (base, by),
            (unknown, _) => (unknown, 0),
        }
    }

    /// Latest first.
    fn facts_of(&self, unknown: Ref) -> impl Iterator<Item = &Fact> {
        let latest = match self.heap.get(unknown) {
            Node::Unknown { fact, .. } => self.facts.get(fact as usize),
            _ => None,
        };
        std::iter::successors(latest, |fact| self.facts.get(fact.earlier as usize))
    }
}
