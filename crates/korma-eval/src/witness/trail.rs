//! Repeats, inside a caller, the decisions that made a callee fail.
//!
//! A decision is known by its context: the chain of calls that led to it. Suppose that `load` fails
//! after it has seen `True` for three questions about files. When the search for `main` comes to a
//! decision whose chain ends like one of those, it is inside `load`, and takes `True` first.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::heap::Env;
use crate::link::CodeId;
use crate::machine::Machine;

/// The decisions of a failing run, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Trail(Vec<(Context, Mark)>);

/// The hash of a chain of calls, from the innermost outwards.
pub(super) type Context = u64;

/// Tells a move from the others at its decision.
pub(super) type Mark = (u32, i64);

/// The moves to take in each context. The first trail that has a context decides it.
#[derive(Default)]
pub(super) struct Guide(FxHashMap<Context, Vec<Mark>>);

const LONGEST_CHAIN: usize = 64;

impl Trail {
    pub fn of(machine: &Machine, moves: impl Iterator<Item = ((CodeId, Env), Mark)>) -> Trail {
        let known = moves.filter_map(|(at, mark)| Some((contexts(machine, at).last()?, mark)));
        Trail(known.collect())
    }

    pub fn decisions(&self) -> usize {
        self.0.len()
    }
}

impl Guide {
    pub fn new<'a>(trails: impl Iterator<Item = &'a Trail>) -> Guide {
        let mut guide = Guide::default();
        for trail in trails {
            let is_new = |(context, _): &&(Context, Mark)| !guide.0.contains_key(context);
            let news: Vec<_> = trail.0.iter().filter(is_new).collect();
            for &(context, mark) in news {
                guide.0.entry(context).or_default().push(mark);
            }
        }
        guide
    }

    /// The longest known context that the code is in.
    pub fn recognize(&self, machine: &Machine, at: (CodeId, Env)) -> Option<Context> {
        (!self.0.is_empty()).then_some(())?;
        contexts(machine, at).filter(|context| self.0.contains_key(context)).last()
    }

    /// The move for a run that has been in this context `earlier` times.
    pub fn advice(&self, context: Context, earlier: usize) -> Option<Mark> {
        self.0.get(&context)?.get(earlier).copied()
    }
}

/// Each holds one call more than the one before.
fn contexts(machine: &Machine, at: (CodeId, Env)) -> impl Iterator<Item = Context> {
    let calls = machine.calls_to(at).take(LONGEST_CHAIN);
    calls.filter_map(|code| machine.linker.place(code)).scan(0, |context: &mut Context, place| {
        *context = FxBuildHasher.hash_one((*context, place));
        Some(*context)
    })
}
