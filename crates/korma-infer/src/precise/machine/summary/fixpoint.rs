//! The table of summaries, and their iteration.
//!
//! A recursive call with other shapes gets a summary of its own, for shapes that are widened until
//! they repeat. Summaries that depend on each other are iterated together, by the first of them.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Facts, Key, Summary, Target};
use crate::precise::domain::{Form, Merge, ShapeId};
use crate::precise::machine::describe::ROUNDS_BEFORE_WIDENING;
use crate::precise::machine::{Effort, Machine};

/// After this many open summaries of one function, its calls are joined whatever closures they pass.
const MOST_OPEN: usize = 12;
/// After this many summaries of a member of the group, its calls share one.
const MOST_VARIANTS: usize = 6;
/// A hurried summary is made again only if there are many more steps for it, and at least these.
const LEAST_GAIN: u64 = 100;
/// A result that is still growing after this many rounds loses its closures.
const ROUNDS_WITH_CLOSURES: u32 = 6;

#[derive(Default)]
pub struct Summaries {
    entries: Vec<Entry>,
    numbers: FxHashMap<Rc<Key>, usize>,
    /// The entries whose bodies are being evaluated, outermost first.
    open: FxHashMap<Target, Vec<usize>>,
    /// How many entries each target has, and the latest.
    made: FxHashMap<Target, (usize, usize)>,
    /// The entries that wait for an open one to reach its fixpoint.
    waiting: Vec<usize>,
    clock: u64,
    /// What the body that is being evaluated has depended on.
    dependence: Dependence,
}

struct Entry {
    key: Rc<Key>,
    summary: Rc<Summary>,
    state: State,
    rounds: u32,
    /// It has been used since its present round began.
    used: bool,
    /// A deadline cut its making short, for which there were this many steps.
    hurried: Option<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Too small, perhaps, but a good start.
    Stale,
    /// Open or waiting, since this time.
    Pending(u64),
    Done,
}

#[derive(Clone, Copy, Default)]
struct Dependence {
    /// The time of the oldest pending entry that was used.
    oldest: Option<u64>,
    /// An entry has grown after it was used.
    outdated: bool,
}

impl Machine<'_> {
    pub(super) fn solve(&mut self, key: Key) -> (Rc<Key>, Rc<Summary>) {
        let known = self.summaries.numbers.get(&key).copied();
        let id = known.unwrap_or_else(|| {
            let key = self.generalise(key);
            self.summaries.entry_for(key)
        });
        let time_left = self.time_left();
        let entry = &mut self.summaries.entries[id];
        if entry.state == State::Done
            && entry.hurried.is_some_and(|had| time_left / 4 > had + LEAST_GAIN)
        {
            (entry.summary, entry.state, entry.rounds) = (Rc::default(), State::Stale, 0);
        }
        if entry.state == State::Stale {
            self.iterate(id);
        }
        let entry = &mut self.summaries.entries[id];
        if let State::Pending(since) = entry.state {
            entry.used = true;
            self.summaries.dependence.add(Dependence { oldest: Some(since), outdated: false });
        }
        (Rc::clone(&entry.key), Rc::clone(&entry.summary))
    }

    /// The key of a call, or one that covers it if the same function is being summarised already.
    fn generalise(&mut self, key: Key) -> Rc<Key> {
        let open = self.summaries.open.get(&key.target).map_or(&[][..], Vec::as_slice);
        let mut open: Vec<Rc<Key>> =
            open.iter().map(|&id| Rc::clone(&self.summaries.entries[id].key)).collect();
        if open.len() < MOST_OPEN {
            open.retain(|other| self.pass_same_functions(other, &key));
        }
        if let Some(covering) =
            open.iter().rev().find(|other| self.merge_keys(other, &key, Merge::Join) == ***other)
        {
            return Rc::clone(covering);
        }
        let made = self
            .summaries
            .made
            .get(&key.target)
            .filter(|_| self.code.callee(key.target.function).in_group);
        let most = if self.is_in_large_group(key.target) { 1 } else { MOST_VARIANTS };
        if let Some(&(_, latest)) = made.filter(|made| made.0 >= most) {
            let latest = Rc::clone(&self.summaries.entries[latest].key);
            return Rc::new(self.merge_keys(&latest, &key, Merge::Widen));
        }
        let exact_variants = if self.effort == Effort::Thorough { 2 } else { 1 };
        match open.last() {
            Some(last) if open.len() >= exact_variants => {
                Rc::new(self.merge_keys(last, &key, Merge::Widen))
            }
            _ => Rc::new(key),
        }
    }

    /// Calls of `map` with different functions have nothing to do with each other.
    fn pass_same_functions(&self, a: &Key, b: &Key) -> bool {
        let functions = |shape: ShapeId| {
            let mut functions = BTreeSet::new();
            self.shapes
                .walk(shape, |part| functions.extend(part.forms.iter().filter_map(Form::function)));
            functions
        };
        let is_closure =
            |shape| self.shapes.get(shape).forms.iter().any(|form| form.function().is_some());
        let mut pairs = a.arguments.iter().zip(&b.arguments);
        pairs.all(|(&a, &b)| {
            a == b || !(is_closure(a) || is_closure(b)) || functions(a) == functions(b)
        })
    }

    fn merge_keys(&mut self, old: &Key, next: &Key, how: Merge) -> Key {
        let arguments = self.merge_all(&old.arguments, &next.arguments, how);
        Key { target: old.target, arguments, given: old.given.merge(&next.given, how) }
    }

    /// Evaluates an entry's body until it stands, or once if that depends on an older open entry.
    fn iterate(&mut self, id: usize) {
        self.summaries.clock += 1;
        let (since, mark) = (self.summaries.clock, self.summaries.waiting.len());
        let key = Rc::clone(&self.summaries.entries[id].key);
        let (time_left, cuts) = (self.time_left(), self.cuts());
        let mut outer = std::mem::take(&mut self.summaries.dependence);
        self.summaries.open.entry(key.target).or_default().push(id);
        loop {
            let entry = &mut self.summaries.entries[id];
            (entry.state, entry.used) = (State::Pending(since), false);
            let coarse = entry.rounds > ROUNDS_WITH_CLOSURES || self.is_in_large_group(key.target);
            let found = self.evaluate_body(&key, coarse);
            let has_grown = self.add_to_entry(id, found);
            let mut own = std::mem::take(&mut self.summaries.dependence);
            own.outdated |= has_grown && self.summaries.entries[id].used;
            self.summaries.waiting.push(id);
            if own.oldest.is_some_and(|oldest| oldest < since) {
                outer.add(own);
                break;
            }
            let state =
                if own.outdated || self.budget.exhausted { State::Stale } else { State::Done };
            let hurried = (self.cuts() > cuts).then_some(time_left);
            for member in self.summaries.waiting.split_off(mark) {
                let entry = &mut self.summaries.entries[member];
                (entry.state, entry.hurried) = (state, hurried);
            }
            if state == State::Done || self.budget.exhausted {
                break;
            }
        }
        self.summaries.open.entry(key.target).or_default().pop();
        self.summaries.dependence = outer;
    }

    fn add_to_entry(&mut self, id: usize, found: Summary) -> bool {
        if self.budget.exhausted {
            return false;
        }
        let Entry { summary: old, rounds, .. } = &self.summaries.entries[id];
        let how = if *rounds < ROUNDS_BEFORE_WIDENING { Merge::Join } else { Merge::Widen };
        let old = Rc::clone(old);
        let mut new = Summary::clone(&old);
        self.merge_facts(&mut new.facts, found.facts, how);
        new.sources.add_all(found.sources);
        let has_grown = new.facts != old.facts;
        let entry = &mut self.summaries.entries[id];
        (entry.summary, entry.rounds) = (Rc::new(new), entry.rounds + u32::from(has_grown));
        has_grown
    }

    fn merge_facts(&mut self, all: &mut Facts, more: Facts, how: Merge) {
        all.failures.extend(more.failures);
        all.failures.sort_unstable();
        all.failures.dedup();
        more.cases.into_iter().for_each(|case| self.add_case(&mut all.cases, case, how));
        for (failure, guard) in more.guards {
            match all.guards.iter_mut().find(|known| known.0 == failure) {
                Some(known) => known.1 = known.1.merge(&guard, how),
                None => all.guards.push((failure, guard)),
            }
        }
    }
}

impl Summaries {
    pub(super) fn is_crowded(&self, target: Target) -> bool {
        self.open.get(&target).is_some_and(|open| open.len() >= MOST_OPEN)
    }

    fn entry_for(&mut self, key: Rc<Key>) -> usize {
        *self.numbers.entry(Rc::clone(&key)).or_insert_with(|| {
            let made = self.made.entry(key.target).or_default();
            *made = (made.0 + 1, self.entries.len());
            self.entries.push(Entry {
                key,
                summary: Rc::default(),
                state: State::Stale,
                rounds: 0,
                used: false,
                hurried: None,
            });
            self.entries.len() - 1
        })
    }
}

impl Dependence {
    fn add(&mut self, other: Dependence) {
        self.oldest = self.oldest.into_iter().chain(other.oldest).min();
        self.outdated |= other.outdated;
    }
}
