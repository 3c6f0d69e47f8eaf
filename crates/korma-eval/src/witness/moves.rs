//! What the search can do at an event, and how promising each move looks.

use korma_base::Symbol;
use smallvec::SmallVec;

use super::holes::{HoleId, Role};
use super::run::TextId;
use super::trail::Mark;
use crate::heap::Node;
use crate::link::CodeId;

/// It names no node of the heap, which may have another place when the move is made again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Move {
    /// An alternative of the program's own choice.
    Choose(u32),
    /// Gives a hole one of its forms.
    Fill(HoleId, u32),
    /// Makes a hole a list of so many new ones.
    Lengthen(HoleId, u32),
    /// Fills a hole after one of the leads' sketches.
    Follow(HoleId, u32),
    /// Starts a string with one of the run's texts.
    Spell(HoleId, TextId),
    /// Answers whether a string is one of the run's texts.
    Equate(HoleId, TextId, bool),
    /// Gives an unknown number its value.
    Set(Node),
    /// Answers a comparison.
    Assume(bool),
    /// Whether the text of a parser becomes a printed value.
    Print(bool),
    /// Goes on with one of the functions or actions in the result.
    Observe(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub action: Move,
    pub key: Key,
    /// That of the hole which it decides on.
    pub address: u64,
    /// Added to the size of the call.
    pub cost: u32,
    pub urgency: Urgency,
    /// Whether the code that waits for the move holds a hint.
    pub is_relevant: bool,
    /// Whether its run has turned away from the hints.
    pub is_off_course: bool,
    /// If that code lies off the way to the hints: where.
    pub region: Option<Region>,
    /// Whether it makes a value that holds another of its type.
    pub is_recursive: bool,
}

/// A module without hints, or a function without any in a module that has some.
pub(super) type Region = (Symbol, Option<Symbol>);

/// What the program does right after a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    /// It fails, but not in the way that is sought.
    Strays,
    None,
    NearsHint,
    Fails,
}

/// Moves with the same key are likely to have the same effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub site: Option<CodeId>,
    /// In a deep search: the call of the function that holds the site.
    pub caller: Option<CodeId>,
    pub role: Option<Role>,
    /// What the hole is compared with.
    pub value: i64,
    pub variant: u32,
}

/// The first is the plainest.
pub(super) type Offers = SmallVec<[Offer; 4]>;

impl Offer {
    pub fn new(action: Move, variant: u32) -> Offer {
        let key = Key { variant, ..Key::default() };
        let (cost, urgency) = (1, Urgency::None);
        Offer {
            action,
            key,
            address: 0,
            cost,
            urgency,
            is_relevant: false,
            is_off_course: false,
            region: None,
            is_recursive: false,
        }
    }

    /// Multiplies the rank of the move, so a higher one waits longer.
    pub fn weight(&self) -> u32 {
        match self.urgency {
            Urgency::Fails | Urgency::NearsHint => 1,
            Urgency::None if self.is_relevant => 2,
            Urgency::None => 6,
            Urgency::Strays => 24,
        }
    }

    /// Whether later runs should repeat it if it has averted an early end. Off the way to the hints,
    /// that holds for an answer such as `True`, but not for what makes an input longer.
    pub fn may_be_remedy(&self) -> bool {
        self.region.is_none() || (matches!(self.action, Move::Fill(..)) && !self.is_recursive)
    }

    pub fn mark(&self) -> Mark {
        (self.key.variant, self.key.value)
    }
}
