//! What the search can do at an event, and how promising each move looks.

use std::hash::BuildHasher;

use korma_flatcurry::QName;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Query;
use super::forms::Scalar;
use super::holes::{HoleId, Role, numbers};
use super::literals::Literals;
use super::search::Search;
use super::trail::Mark;
use crate::Place;
use crate::heap::{Node, Ref};
use crate::link::{Code, CodeId, ConstructorId, FALSE, TRUE};
use crate::machine::{Comparison, Demand, Event, Relation};

/// It names no node of the heap, which may have another place when the move is made again.
#[derive(Clone, Copy, Debug)]
pub(super) enum Move {
    /// An alternative of the program's own choice.
    Choose(u32),
    /// Gives a hole one of its forms.
    Fill(HoleId, u32),
    /// Fills a hole after one of the leads' sketches.
    Follow(HoleId, u32),
    /// Starts a string with the one that it is compared with.
    Spell(HoleId),
    /// Starts the input with so many words. A line is read to its end before its characters are
    /// looked at, so the search would have to guess its length first.
    Words(HoleId, usize),
    /// Gives an unknown number its value.
    Set(Node),
    /// Answers a comparison.
    Assume(bool),
    /// Goes on with one of the functions or actions in the result.
    Observe(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub action: Move,
    pub key: Key,
    /// Added to the size of the call.
    pub cost: u32,
    pub urgency: Urgency,
    /// Whether the code that waits for the move holds a hint.
    is_relevant: bool,
}

/// What the program does right after a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Urgency {
    None,
    NearsHint,
    Fails,
}

/// Moves with the same key are likely to have the same effect.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Key {
    site: Option<CodeId>,
    role: Option<Role>,
    /// What the hole is compared with.
    value: i64,
    variant: u32,
}

/// The first is the plainest.
pub(super) type Offers = SmallVec<[Offer; 4]>;

/// How many of the cases that wait for a value are searched for hints.
const NEAREST_CASES: usize = 3;
const COST_OF_A_RARE_CHAR: u32 = 32;
const COST_OF_A_WORD: u32 = 16;
const MOST_WORDS: usize = 5;
const FLOATS: [f64; 6] = [0.0, 1.0, -1.0, 0.5, 2.0, 1.0e17];
/// Tried besides the plainest few, if they are in range.
const LARGER_INTEGERS: [i64; 3] = [3, 10, 1000];
/// And these for a product or a quotient, where no comparison suggests a value.
const FACTORS: [i64; 9] = [4, 5, 6, 7, 8, 9, 11, 12, 100];
const OTHER_CHARS: [char; 5] = ['A', '0', ' ', '\n', '\\'];

impl Offer {
    /// Multiplies the rank of the move, so a higher one waits longer.
    pub fn weight(&self) -> u32 {
        match self.urgency {
            Urgency::Fails | Urgency::NearsHint => 1,
            Urgency::None if self.is_relevant => 2,
            Urgency::None => 6,
        }
    }

    pub fn mark(&self) -> Mark {
        (self.key.variant, self.key.value)
    }

    fn new(action: Move, variant: u32) -> Offer {
        let key = Key { variant, ..Key::default() };
        Offer { action, key, cost: 1, urgency: Urgency::None, is_relevant: false }
    }
}

impl Search<'_, '_> {
    pub fn offers(&mut self, event: Event) -> Offers {
        let numbered =
            |count, action: fn(u32) -> Move| (0..count).map(|n| Offer::new(action(n), n)).collect();
        let (mut offers, hole): (Offers, _) = match event {
            Event::Choice(count) => (numbered(count, Move::Choose), None),
            Event::Done(value) => {
                (numbered(self.observable(value).len() as u32, Move::Observe), None)
            }
            Event::Demand(Demand::Comparison(comparison))
                if let Some(hole) = self.hole_at(comparison.unknown) =>
            {
                (self.answers(hole, comparison), Some(hole))
            }
            Event::Demand(Demand::Value { unknown, near })
                if let Some(hole) = self.hole_at(unknown) =>
            {
                match self.forms.scalar(self.holes.get(hole).ty) {
                    Some(scalar) => (self.scalars(unknown, scalar, near), Some(hole)),
                    None => (self.fillings(hole), Some(hole)),
                }
            }
            _ => (Offers::new(), None),
        };
        let waiting = self.machine.waiting_codes().take(NEAREST_CASES);
        let sites: SmallVec<[CodeId; NEAREST_CASES]> =
            waiting.map(|code| self.machine.origin(code)).collect();
        let is_relevant = sites.iter().any(|&code| self.leads_to_hint(code));
        for offer in &mut offers {
            offer.key.site = sites.first().copied();
            offer.key.role = hole.map(|hole| self.holes.get(hole).role);
            offer.is_relevant = is_relevant;
        }
        offers
    }

    fn fillings(&mut self, hole: HoleId) -> Offers {
        let (ty, case) = (self.holes.get(hole).ty, self.machine.waiting_case());
        let mut offers = Offers::new();
        for (index, form) in (0..).zip(self.forms.of(ty).iter()) {
            let urgency = match case.filter(|_| form.dictionaries.is_none()) {
                Some(case) => self.urgency(case, self.machine.linker.constructor_id(form.name)),
                None => Urgency::None,
            };
            let cost = form.fields.len().min(2) as u32;
            offers.push(Offer { cost, urgency, ..Offer::new(Move::Fill(hole, index), index) });
        }
        let is_string = ty == self.forms.typing.types.string();
        if is_string {
            if self.machine.is_reading_char() {
                offers.reverse();
                let counts = (3..=MOST_WORDS).filter(|_| self.call.progress.input == Some(hole));
                offers.extend(counts.map(|count| Offer {
                    cost: COST_OF_A_WORD * count as u32,
                    ..Offer::new(Move::Words(hole, count), count as u32)
                }));
            } else if let Some(string) = self.machine.compared_string() {
                let mut offer = Offer::new(Move::Spell(hole), u32::MAX);
                offer.key.value = FxBuildHasher.hash_one(string) as i64;
                offers.push(offer);
            }
        }
        // Strings serve too many ends for a sketch of one to say much about another.
        let urgency = if is_string { Urgency::None } else { Urgency::NearsHint };
        for &sketch in self.fitting(ty).iter() {
            let mut offer = Offer::new(Move::Follow(hole, sketch), u32::MAX - 1);
            offer.key.value = sketch.into();
            offers.push(Offer { urgency, ..offer });
        }
        offers
    }

    fn scalars(&self, unknown: Ref, scalar: Scalar, near: Option<Node>) -> Offers {
        let mut nodes: Vec<Node> = match (scalar, near) {
            (Scalar::Float, Some(Node::Float(value))) if value.is_finite() => FLOATS
                .into_iter()
                .chain([value, value + 1.0, value - 1.0])
                .map(Node::Float)
                .collect(),
            (Scalar::Float, _) => FLOATS.map(Node::Float).into(),
            (Scalar::Char, _) => {
                let others = OTHER_CHARS.map(|c| i64::from(u32::from(c)));
                self.admitted(unknown, scalar, 2, &others)
                    .map(|code| Node::Char(code as u32))
                    .collect()
            }
            (Scalar::Int, _) => {
                let factors = FACTORS.into_iter().filter(|_| self.machine.is_multiplicative());
                let others: Vec<i64> =
                    LARGER_INTEGERS.into_iter().chain(integer(near)).chain(factors).collect();
                self.admitted(unknown, scalar, 4, &others).map(Node::Int).collect()
            }
        };
        let usual = nodes.len();
        nodes.extend(self.suggested(unknown, scalar, near));
        let distinct = nodes.iter().enumerate().filter(|&(at, node)| !nodes[..at].contains(node));
        // The suggested ones are of one kind, or they would crowd out all other moves.
        let offer = |(n, (at, &node))| Offer {
            cost: 4 * n,
            ..Offer::new(Move::Set(node), if at < usual { n } else { u32::MAX })
        };
        (0..).zip(distinct).map(offer).collect()
    }

    fn suggested(&self, unknown: Ref, scalar: Scalar, near: Option<Node>) -> Vec<Node> {
        let read = || Literals::of(self.query, self.machine.linker.program);
        match scalar {
            Scalar::Float => self.literals.get_or_init(read).floats().map(Node::Float).collect(),
            Scalar::Int if let Some(operation) = self.machine.primitive() => {
                let values = self.literals.get_or_init(read).integers(operation, integer(near));
                let admitted = values.into_iter().filter(|&it| self.machine.admits(unknown, it));
                admitted.map(Node::Int).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The plainest values of an unknown number, then those of `others` that it admits, and the
    /// ends of its range.
    fn admitted(
        &self,
        unknown: Ref,
        scalar: Scalar,
        plainest: usize,
        others: &[i64],
    ) -> impl Iterator<Item = i64> {
        const FIRST_SURROGATE: i64 = 0xd800;
        let (low, high) = self.machine.range(unknown);
        let ends = [low, high].into_iter().filter(|end| (1..FIRST_SURROGATE).contains(&end.abs()));
        let others =
            others.iter().copied().filter(move |&value| self.machine.admits(unknown, value));
        numbers(self.machine, unknown, scalar).take(plainest).chain(others).chain(ends)
    }

    /// The answer that holds for the plainest value comes first, but a line of input ends.
    fn answers(&mut self, hole: HoleId, comparison: Comparison) -> Offers {
        let Comparison { unknown, relation, bound } = comparison;
        let scalar = self.forms.scalar(self.holes.get(hole).ty).unwrap_or(Scalar::Int);
        let plainest = numbers(self.machine, unknown, scalar).next().unwrap_or(bound);
        let is_line_end =
            scalar == Scalar::Char && bound == i64::from(b'\n') && self.call.progress.reads_chars;
        let holds_plainly =
            relation.holds(plainest, bound) || (relation == Relation::Equal && is_line_end);
        // Tests such as `isSpace` list many characters that have the effect of a common one.
        let is_rare = scalar == Scalar::Char && relation == Relation::Equal && !is_common(bound);
        let offer = |holds: bool| {
            let mut offer = Offer::new(Move::Assume(holds), relation as u32 * 2 + u32::from(holds));
            offer.key.value = if is_rare { -1 } else { bound };
            let is_odd = scalar == Scalar::Char && !self.leaves_common_char(comparison, holds);
            offer.cost = if is_rare || is_odd { COST_OF_A_RARE_CHAR } else { 1 };
            Offer { urgency: self.urgency_of_answer(bound, holds), ..offer }
        };
        [holds_plainly, !holds_plainly].map(offer).into_iter().collect()
    }

    fn leaves_common_char(&self, comparison: Comparison, holds: bool) -> bool {
        let Comparison { unknown, relation, bound } = comparison;
        let (low, high) = self.machine.range(unknown);
        let ends = [low.max(0x20), high.min(0x7e), bound, i64::from(b'\n')];
        let mut common = ends.into_iter().filter(|&code| is_common(code));
        common
            .any(|code| relation.holds(code, bound) == holds && self.machine.admits(unknown, code))
    }

    fn urgency_of_answer(&mut self, bound: i64, holds: bool) -> Urgency {
        let Some(case) = self.machine.waiting_case() else {
            return if holds && self.machine.is_dividing() {
                Urgency::Fails
            } else {
                Urgency::None
            };
        };
        let linker = &self.machine.linker;
        let literals = &linker.case(case).literals;
        let is_bound = |pattern: CodeId| match linker.codes[pattern as usize] {
            Code::Constant(Node::Int(value)) => value == bound,
            Code::Constant(Node::Char(code)) => i64::from(code) == bound,
            _ => false,
        };
        match literals.iter().find(|&&(pattern, _)| is_bound(pattern)) {
            Some(&(_, body)) if holds => self.urgency_of_branch(Some(body)),
            Some(_) => Urgency::Fails,
            None if literals.is_empty() => {
                self.urgency(case, Some(if holds { TRUE } else { FALSE }))
            }
            None => Urgency::None,
        }
    }

    fn urgency(&mut self, case: u32, constructor: Option<ConstructorId>) -> Urgency {
        let case = self.machine.linker.case(case);
        let branch = case.constructors.iter().find(|branch| Some(branch.0) == constructor);
        self.urgency_of_branch(branch.map(|branch| branch.1).or(case.default))
    }

    fn urgency_of_branch(&mut self, body: Option<CodeId>) -> Urgency {
        match body.filter(|&body| !matches!(self.machine.linker.codes[body as usize], Code::Failed))
        {
            Some(body) if self.leads_to_hint(body) => Urgency::NearsHint,
            Some(_) => Urgency::None,
            None => Urgency::Fails,
        }
    }

    pub fn leads_to_hint(&mut self, code: CodeId) -> bool {
        let Some(place) = self.machine.linker.place(code) else { return false };
        if !self.hints.functions.contains(&place.function) {
            return false;
        }
        if let Some(&known) = self.hints.codes.get(&code) {
            return known;
        }
        let leads = self.hints.places.contains(&place)
            || self
                .machine
                .linker
                .children(code)
                .into_iter()
                .any(|child| self.leads_to_hint(child));
        self.hints.codes.insert(code, leads);
        leads
    }
}

fn integer(node: Option<Node>) -> Option<i64> {
    if let Some(Node::Int(value)) = node { Some(value) } else { None }
}

fn is_common(code: i64) -> bool {
    (0x20..0x7f).contains(&code) || code == i64::from(b'\n')
}

/// The sites that the search steers towards.
pub(super) struct Hints {
    places: FxHashSet<Place>,
    functions: FxHashSet<QName>,
    /// Whether some code contains one.
    codes: FxHashMap<CodeId, bool>,
}

impl Hints {
    pub fn of(query: &Query) -> Hints {
        let places: FxHashSet<Place> = query.hints.iter().copied().chain(query.target).collect();
        let functions = places.iter().map(|place| place.function).collect();
        Hints { places, functions, codes: FxHashMap::default() }
    }
}
