//! The table of summaries, and their iteration.
//!
//! A recursive call with other shapes gets a summary of its own, for shapes that are widened until
//! they repeat. Summaries that depend on each other are iterated together, by the first of them.

use std::collections::BTreeSet;
use std::rc::Rc;

use korma_domain::shapes::{Form, Merge, ShapeId, Shapes};
use rustc_hash::FxHashMap;

use super::Machine;
use super::summary::{self, Key, Summary, Target};
use crate::{Variants, Widening};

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
    /// The policy cut its making short, for which there were this many steps.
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

/// A summary for a key that covers this one.
pub fn solve(m: &mut Machine, key: Key) -> (Rc<Key>, Rc<Summary>) {
    let id = m.summaries.numbers.get(&key).copied().unwrap_or_else(|| {
        let key = generalise(m, key);
        m.summaries.entry_for(key)
    });
    let Entry { state, hurried, .. } = m.summaries.entries[id];
    if state == State::Done && hurried.is_some_and(|had| m.policy.repeats_summary(had, &m.view())) {
        let entry = &mut m.summaries.entries[id];
        (entry.summary, entry.state, entry.rounds) = (Rc::default(), State::Stale, 0);
    }
    if m.summaries.entries[id].state == State::Stale {
        iterate(m, id);
    }
    let entry = &mut m.summaries.entries[id];
    if let State::Pending(since) = entry.state {
        entry.used = true;
        m.summaries.dependence.add(Dependence { oldest: Some(since), outdated: false });
    }
    (Rc::clone(&entry.key), Rc::clone(&entry.summary))
}

/// The key of a call, or one that covers it.
fn generalise(m: &mut Machine, key: Key) -> Rc<Key> {
    let (table, shapes) = (&m.summaries, &mut m.store.shapes);
    let open = table.open.get(&key.target).map_or(&[][..], Vec::as_slice);
    let mut open: Vec<&Rc<Key>> = open.iter().map(|&id| &table.entries[id].key).collect();
    if open.len() < m.sizes.open_summaries {
        open.retain(|other| pass_same_functions(shapes, other, &key));
    }
    if let Some(covering) =
        open.iter().rev().find(|it| it.merge(&key, Merge::Join, shapes) == ****it)
    {
        return Rc::clone(covering);
    }
    let made = table.made.get(&key.target);
    let variants = Variants {
        function: key.target.function,
        open: open.len(),
        made: made.map_or(0, |it| it.0),
    };
    let other = match m.policy.widening(variants, &m.view()) {
        Widening::None => None,
        Widening::WithOpen => open.last().copied(),
        Widening::WithLatest => made.map(|&(_, latest)| &table.entries[latest].key),
    };
    Rc::new(match other {
        Some(other) => other.merge(&key, Merge::Widen, &mut m.store.shapes),
        None => key,
    })
}

/// Calls of `map` with different functions have nothing to do with each other.
fn pass_same_functions(shapes: &Shapes, a: &Key, b: &Key) -> bool {
    let functions = |shape: ShapeId| {
        let mut functions = BTreeSet::new();
        shapes.walk(shape, |part| functions.extend(part.forms.iter().filter_map(Form::function)));
        functions
    };
    let is_closure = |shape| shapes.get(shape).forms.iter().any(|form| form.function().is_some());
    let mut pairs = a.arguments.iter().zip(&b.arguments);
    pairs
        .all(|(&a, &b)| a == b || !(is_closure(a) || is_closure(b)) || functions(a) == functions(b))
}

/// Evaluates an entry's body until it stands, or once if that depends on an older open entry.
fn iterate(m: &mut Machine, id: usize) {
    m.summaries.clock += 1;
    let (since, mark) = (m.summaries.clock, m.summaries.waiting.len());
    let key = Rc::clone(&m.summaries.entries[id].key);
    let (time_left, cuts) = (m.policy.time_left(&m.view()), m.meter.cuts);
    let mut outer = std::mem::take(&mut m.summaries.dependence);
    m.summaries.open.entry(key.target).or_default().push(id);
    loop {
        let entry = &mut m.summaries.entries[id];
        (entry.state, entry.used) = (State::Pending(since), false);
        let rounds = entry.rounds;
        let coarse = m.policy.is_coarse(key.target.function, 0, rounds, &m.view());
        let found = summary::evaluate_body(m, &key, coarse);
        let has_grown = !m.is_exhausted() && add_to_entry(m, id, found);
        let mut own = std::mem::take(&mut m.summaries.dependence);
        own.outdated |= has_grown && m.summaries.entries[id].used;
        m.summaries.waiting.push(id);
        if own.oldest.is_some_and(|oldest| oldest < since) {
            outer.add(own);
            break;
        }
        let state = if own.outdated || m.is_exhausted() { State::Stale } else { State::Done };
        let hurried = (m.meter.cuts > cuts).then_some(time_left);
        for member in m.summaries.waiting.split_off(mark) {
            let entry = &mut m.summaries.entries[member];
            (entry.state, entry.hurried) = (state, hurried);
        }
        if state == State::Done || m.is_exhausted() {
            break;
        }
    }
    m.summaries.open.entry(key.target).or_default().pop();
    m.summaries.dependence = outer;
}

fn add_to_entry(m: &mut Machine, id: usize, found: Summary) -> bool {
    let entry = &mut m.summaries.entries[id];
    let how = m.policy.merge(entry.rounds);
    let (has_facts, has_traces) =
        Rc::make_mut(&mut entry.summary).absorb(found, how, &mut m.store.shapes);
    entry.rounds += u32::from(has_facts);
    has_facts || has_traces
}

impl Summaries {
    pub fn open_count(&self, target: Target) -> usize {
        self.open.get(&target).map_or(0, Vec::len)
    }

    fn entry_for(&mut self, key: Rc<Key>) -> usize {
        *self.numbers.entry(Rc::clone(&key)).or_insert_with(|| {
            let made = self.made.entry(key.target).or_default();
            *made = (made.0 + 1, self.entries.len());
            let (summary, state) = (Rc::default(), State::Stale);
            self.entries.push(Entry { key, summary, state, rounds: 0, used: false, hurried: None });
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
