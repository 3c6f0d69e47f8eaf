//! A run that gives the program what it looks for.
//!
//! The smallest values make `lookup "id" attributes` find nothing, and it takes two other moves to
//! make it succeed. Code behind ten such lookups is out of reach if each move needs a run of its
//! own. So some runs are eager: a list gets an element for each piece of code that searches it, and
//! a string equals the text that this code tests it against.

use korma_base::prelude;
use rustc_hash::FxHashSet;

use super::answers::CONS_FORM;
use super::hints::Hints;
use super::moves::{Key, Move, Offer, Offers};
use super::run::Run;
use super::tree::Tree;
use crate::link::Linker;

/// Puts the eager move first, if there is one.
pub(super) fn put_first(offers: &mut Offers, run: &mut Run, tree: &Tree) {
    let string = run.forms.typing.types.string();
    let is_eager = |offer: &Offer| match offer.action {
        // The same text may be sought at several depths, but once in a list is enough.
        Move::Equate(hole, _, true) => {
            let is_in_same_list = |earlier: &Offer| match earlier.action {
                Move::Equate(other, ..) => run.holes.are_in_one_list(hole, other),
                _ => false,
            };
            !tree.taken().any(|earlier| is_alike(earlier, offer) && is_in_same_list(earlier))
        }
        // After a match, the same code may search for something else.
        Move::Fill(hole, CONS_FORM) => {
            let ty = run.holes.get(hole).ty;
            let mut since_match = tree.taken().take_while(|earlier| !is_match(earlier));
            ty != string
                && run.forms.typing.types.is(ty, prelude!("[]"))
                && !since_match.any(|earlier| is_alike(earlier, offer))
        }
        _ => false,
    };
    move_to_front(offers, is_eager);
}

/// In a test that guards a hint, any run does so once for each string of the input and each text.
/// A recursive test meets a new part of the input with the same code, which looks like no news.
#[derive(Default)]
pub(super) struct GateMatches(FxHashSet<(u64, i64)>);

impl GateMatches {
    pub fn put_first(&mut self, offers: &mut Offers, hints: &Hints, linker: &Linker) {
        let is_new = |offer: &Offer| {
            is_match(offer)
                && offer.key.site.is_some_and(|site| hints.is_in_gate(linker, site))
                && self.0.insert((offer.address, offer.key.value))
        };
        move_to_front(offers, is_new);
    }
}

/// Moves the first such offer, and keeps the order of the others.
fn move_to_front(offers: &mut Offers, is_wanted: impl FnMut(&Offer) -> bool) {
    if let Some(position) = offers.iter().position(is_wanted) {
        offers[..=position].rotate_right(1);
    }
}

fn is_match(offer: &Offer) -> bool {
    matches!(offer.action, Move::Equate(_, _, true))
}

/// Whether they differ at most in their roles.
fn is_alike(first: &Offer, second: &Offer) -> bool {
    Key { role: second.key.role, ..first.key } == second.key
}
