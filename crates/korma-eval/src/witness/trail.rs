//! Repeats, inside a caller, the decisions that made a callee fail.
//!
//! A decision is known by its context: the chain of calls that led to it. Suppose that `load` fails
//! after it has seen `True` for three questions about files. When the search for `main` comes to a
//! decision whose chain ends like one of those, it is inside `load`, and takes `True` first.

use std::hash::BuildHasher;

use korma_base::prelude;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::holes::HoleId;
use super::moves::{Key, Move, Offer, Offers};
use super::run::Run;
use super::sketch::Sketch;
use crate::heap::Env;
use crate::link::CodeId;
use crate::machine::Machine;

/// The decisions of a failing run, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Trail(Vec<(Context, Advice)>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Advice {
    pub mark: Mark,
    /// For a move that was worked out in hindsight, and so is not on offer in another search.
    recipe: Option<Recipe>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Recipe {
    Text(Vec<u32>),
    Length(u32),
    Sketch(Sketch),
}

/// The hash of a chain of calls, from the innermost outwards.
pub(super) type Context = u64;

/// Tells a move from the others at its decision.
pub(super) type Mark = (u32, i64);

/// The moves to take in each context. The first trail that has a context decides it.
#[derive(Default)]
pub(super) struct Guide(FxHashMap<Context, Vec<Advice>>);

const LONGEST_CHAIN: usize = 64;

impl Trail {
    pub fn of<'o>(run: &Run, moves: impl Iterator<Item = ((CodeId, Env), &'o Offer)>) -> Trail {
        let known = |(at, offer)| Some((contexts(run.machine, at).last()?, Advice::of(run, offer)));
        Trail(moves.filter_map(known).collect())
    }

    pub fn decisions(&self) -> usize {
        self.0.len()
    }
}

impl Advice {
    fn of(run: &Run, offer: &Offer) -> Advice {
        let recipe = match offer.action {
            Move::Spell(_, text) => Some(Recipe::Text(run.texts[text].to_vec())),
            Move::Lengthen(_, count) => Some(Recipe::Length(count)),
            Move::Follow(_, sketch) => Some(Recipe::Sketch(run.sketchbook.get(sketch).clone())),
            _ => None,
        };
        Advice { mark: offer.mark(), recipe }
    }

    /// Adds its move to those for a hole, if that is missing and fits.
    pub fn add_to(&self, offers: &mut Offers, run: &mut Run, hole: HoleId) -> Option<()> {
        offers.iter().all(|offer| offer.mark() != self.mark).then_some(())?;
        let ty = run.holes.get(hole).ty;
        let action = match self.recipe.as_ref()? {
            Recipe::Text(text) if ty == run.forms.typing.types.string() => {
                Move::Spell(hole, run.texts.insert_full(text[..].into()).0)
            }
            Recipe::Length(count) if run.forms.typing.types.is(ty, prelude!("[]")) => {
                Move::Lengthen(hole, *count)
            }
            Recipe::Sketch(sketch) => {
                Move::Follow(hole, run.sketchbook.adopt(run.forms, ty, sketch)?)
            }
            _ => return None,
        };
        let (model, (variant, value)) = (*offers.first()?, self.mark);
        offers.push(Offer { action, key: Key { variant, value, ..model.key }, ..model });
        Some(())
    }
}

impl Guide {
    pub fn new<'a>(trails: impl Iterator<Item = &'a Trail>) -> Guide {
        let mut guide = Guide::default();
        for trail in trails {
            let is_new = |(context, _): &&(Context, Advice)| !guide.0.contains_key(context);
            let news: Vec<_> = trail.0.iter().filter(is_new).collect();
            for (context, advice) in news {
                guide.0.entry(*context).or_default().push(advice.clone());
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
    pub fn advice(&self, context: Context, earlier: usize) -> Option<&Advice> {
        self.0.get(&context)?.get(earlier)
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
