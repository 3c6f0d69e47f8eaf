//! The moves that are offered for a hole. Each kind has a [`Generator`].

use std::cell::OnceCell;
use std::hash::BuildHasher;

use korma_base::prelude;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Style;
use super::forms::{Scalar, strict};
use super::hints::Hints;
use super::holes::{HoleId, numbers};
use super::literals::Literals;
use super::moves::{Move, Offer, Offers, Urgency};
use super::run::{Run, TextId};
use crate::heap::{Node, Ref};
use crate::link::{Code, CodeId, FALSE, TRUE};
use crate::machine::{Comparison, Demand, Event, Parser, Relation};

trait Generator {
    /// Adds its moves, if it has some for this demand on `hole`.
    fn offer(
        &self,
        run: &mut Run,
        hints: &mut Hints,
        hole: HoleId,
        demand: Demand,
        offers: &mut Offers,
    );
}

pub(super) struct Generators([Box<dyn Generator>; 6]);

/// The forms of a type.
struct Constructors;

/// Whole words for a string.
struct Texts;

/// The keys under which a table holds a hint.
struct Keys;

/// The parts of callees' witnesses.
struct Sketches;

/// Values for a number or a character.
#[derive(Default)]
struct Numbers {
    literals: OnceCell<Literals>,
}

/// The two answers to a comparison with a constant.
struct Comparisons;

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

impl Generators {
    pub fn new() -> Generators {
        let numbers = Box::new(Numbers::default());
        Generators([
            Box::new(Constructors),
            Box::new(Texts),
            Box::new(Keys),
            Box::new(Sketches),
            numbers,
            Box::new(Comparisons),
        ])
    }

    pub fn offers(&self, run: &mut Run, hints: &mut Hints, event: Event) -> Offers {
        let numbered =
            |count, action: fn(u32) -> Move| (0..count).map(|n| Offer::new(action(n), n)).collect();
        let (mut offers, mut role, mut address) = (Offers::new(), None, 0);
        match event {
            Event::Choice(count) => offers = numbered(count, Move::Choose),
            Event::Done(value) => {
                offers = numbered(run.observable(value).len() as u32, Move::Observe)
            }
            Event::Demand(Demand::Parse(parse)) => {
                offers = numbered(2, |n| Move::Print(n == 1));
                // Few texts get through a parser that may reject them, unless the failure is its own.
                if let Parser::Own { name, .. } = parse.parser
                    && !hints.functions.contains(&name)
                    && run.forms.printer(name).is_some_and(|it| it.wrapper.is_some())
                {
                    offers.reverse();
                }
            }
            Event::Demand(
                demand @ (Demand::Value { unknown, .. }
                | Demand::Comparison(Comparison { unknown, .. })),
            ) if let Some(hole) = run.hole_at(unknown) => {
                (role, address) = (Some(run.holes.get(hole).role), run.holes.get(hole).address);
                match run.call.progress.tested.filter(|_| matches!(demand, Demand::Value { .. })) {
                    Some(text) => offers.extend(equations(run, hints, hole, text)),
                    None => {
                        self.0.iter().for_each(|it| it.offer(run, hints, hole, demand, &mut offers))
                    }
                }
            }
            _ => {}
        }
        let waiting = run.machine.waiting_codes().take(NEAREST_CASES);
        let sites: SmallVec<[CodeId; NEAREST_CASES]> =
            waiting.map(|code| run.machine.origin(code)).collect();
        let is_relevant = sites.iter().any(|&code| hints.leads_to_hint(&run.machine.linker, code));
        let region = sites.first().and_then(|&site| hints.region(&run.machine.linker, site));
        let at = run.machine.waiting_codes().next().filter(|_| run.style == Style::Deep);
        let caller = at.and_then(|at| run.machine.caller_of_origin(at));
        for offer in &mut offers {
            (offer.key.caller, offer.address) = (caller, address);
            offer.region = region;
            if run.call.progress.is_doomed && !is_relevant {
                offer.urgency = Urgency::Strays;
            }
            (offer.key.site, offer.key.role) = (sites.first().copied(), role);
            offer.is_relevant = is_relevant;
            offer.is_off_course = run.call.progress.is_off_course && !is_relevant;
        }
        offers
    }
}

impl Generator for Constructors {
    fn offer(
        &self,
        run: &mut Run,
        hints: &mut Hints,
        hole: HoleId,
        _: Demand,
        offers: &mut Offers,
    ) {
        let (ty, case) = (run.holes.get(hole).ty, run.machine.waiting_case());
        if run.forms.scalar(ty).is_some() {
            return;
        }
        for (index, form) in (0..).zip(run.forms.of(ty).iter()) {
            if form.name == strict() && run.holes.is_nested(hole) {
                continue;
            }
            let urgency = match case.filter(|_| form.dictionaries.is_none()) {
                Some(case) => {
                    hints.urgency(run.machine, case, run.machine.linker.constructor_id(form.name))
                }
                None => Urgency::None,
            };
            let (cost, is_recursive) = (form.fields.len().min(2) as u32, form.fields.contains(&ty));
            offers.push(Offer {
                cost,
                urgency,
                is_recursive,
                ..Offer::new(Move::Fill(hole, index), index)
            });
            // A search for one site must get the values there evaluated.
            if form.name == strict() && !run.query.targets.is_empty() {
                offers.rotate_right(1);
            }
        }
    }
}

impl Generator for Texts {
    fn offer(
        &self,
        run: &mut Run,
        hints: &mut Hints,
        hole: HoleId,
        _: Demand,
        offers: &mut Offers,
    ) {
        if run.holes.get(hole).ty != run.forms.typing.types.string() {
            return;
        }
        if !run.machine.is_reading_char() {
            if run.holes.is_token(run.forms, hole) {
                offers.reverse();
            }
            // A test of its characters, such as `isAlpha`, may come before a gate compares it.
            let has_words = run.style == Style::Deep && !run.holes.is_nested(hole);
            let texts = match run.compared_string() {
                Some(text) => vec![text.start],
                None if has_words => {
                    hints.words.iter().map(|it| it.chars().map(u32::from).collect()).collect()
                }
                None => return,
            };
            return offers.extend(texts.into_iter().map(|text| spelling(run, hole, text)));
        }
        // The end of the input is an error. A line is read to its end before its characters are
        // looked at, so the search would have to guess the length of some words first.
        offers.reverse();
        for count in
            (3..=MOST_WORDS).filter(|_| run.call.progress.input == Some(hole)).collect::<Vec<_>>()
        {
            let line = vec!["a"; count].join(" ").chars().map(u32::from).collect();
            offers.push(Offer { cost: COST_OF_A_WORD * count as u32, ..spelling(run, hole, line) });
        }
    }
}

impl Generator for Keys {
    /// For a whole string that code on the way to a hint looks at, or after a sign, as in `:type`.
    fn offer(
        &self,
        run: &mut Run,
        hints: &mut Hints,
        hole: HoleId,
        _: Demand,
        offers: &mut Offers,
    ) {
        if run.style != Style::Deep
            || hints.keys.is_empty()
            || run.holes.get(hole).ty != run.forms.typing.types.string()
        {
            return;
        }
        let may_be_key = match run.holes.is_nested(hole) {
            true => follows_sign(run, hole),
            false => {
                let site = run.machine.waiting_codes().next().map(|at| run.machine.origin(at));
                site.is_some_and(|it| hints.region(&run.machine.linker, it).is_none())
                    && !run.machine.is_reading_char()
            }
        };
        for key in hints.keys.iter().filter(|_| may_be_key) {
            let offer = spelling(run, hole, key.chars().map(u32::from).collect());
            offers.push(Offer { urgency: Urgency::NearsHint, ..offer });
        }
    }
}

/// Whether the rest of a string comes after its first character, and that is a punctuation mark.
fn follows_sign(run: &Run, rest: HoleId) -> bool {
    let is_second = run.holes.get(rest).parent.is_some_and(|it| !run.holes.is_nested(it));
    let first = run.holes.get(rest - 1).node;
    let code = match run.machine.heap.get(first) {
        Node::Char(code) => Some(code.into()),
        _ => run.machine.known_integer(first),
    };
    is_second
        && code.and_then(|it| u8::try_from(it).ok()).is_some_and(|it| it.is_ascii_punctuation())
}

/// The two answers to a test of a string against a text.
fn equations(run: &Run, hints: &mut Hints, hole: HoleId, text: TextId) -> [Offer; 2] {
    let (value, case) =
        (FxBuildHasher.hash_one(&run.texts[text]) as i64, run.machine.case_after_test());
    [(false, FALSE), (true, TRUE)].map(|(is_equal, answer)| {
        let mut offer =
            Offer::new(Move::Equate(hole, text, is_equal), u32::MAX - 2 - u32::from(is_equal));
        offer.key.value = value;
        let urgency = case.map(|case| hints.urgency(run.machine, case, Some(answer)));
        Offer { urgency: urgency.unwrap_or(Urgency::None), ..offer }
    })
}

/// The move that starts a string with `text`.
pub(super) fn spelling(run: &mut Run, hole: HoleId, text: Vec<u32>) -> Offer {
    let value = FxBuildHasher.hash_one(&text) as i64;
    let mut offer = Offer::new(Move::Spell(hole, run.texts.insert_full(text.into()).0), u32::MAX);
    offer.key.value = value;
    offer
}

impl Generator for Sketches {
    fn offer(&self, run: &mut Run, _: &mut Hints, hole: HoleId, _: Demand, offers: &mut Offers) {
        let ty = run.holes.get(hole).ty;
        // Strings serve too many ends for a sketch of one to say much about another.
        let is_string = ty == run.forms.typing.types.string();
        let (urgency, cost) =
            if is_string { (Urgency::None, COST_OF_A_WORD) } else { (Urgency::NearsHint, 1) };
        // A sketch fixes parts that a deep search still has to vary.
        let urgency = if run.style == Style::Deep { Urgency::None } else { urgency };
        let mut sketches = run.sketchbook.fitting(run.forms, ty).to_vec();
        if run.holes.is_nested(hole) && !run.forms.typing.types.is(ty, prelude!("[]")) {
            sketches.extend(run.sketchbook.model(run.forms, ty));
        }
        for sketch in sketches {
            let mut offer = Offer::new(Move::Follow(hole, sketch), u32::MAX - 1);
            offer.key.value = FxBuildHasher.hash_one(run.sketchbook.get(sketch)) as i64;
            offers.push(Offer { urgency, cost, is_recursive: true, ..offer });
        }
    }
}

impl Generator for Numbers {
    fn offer(
        &self,
        run: &mut Run,
        _: &mut Hints,
        hole: HoleId,
        demand: Demand,
        offers: &mut Offers,
    ) {
        if let (Demand::Value { unknown, near }, Some(scalar)) =
            (demand, run.forms.scalar(run.holes.get(hole).ty))
        {
            offers.extend(self.scalars(run, unknown, scalar, near));
        }
    }
}

impl Numbers {
    fn scalars(&self, run: &Run, unknown: Ref, scalar: Scalar, near: Option<Node>) -> Offers {
        let mut nodes: Vec<Node> = match (scalar, near) {
            (Scalar::Float, Some(Node::Float(value))) if value.is_finite() => FLOATS
                .into_iter()
                .chain([value, value + 1.0, value - 1.0])
                .map(Node::Float)
                .collect(),
            (Scalar::Float, _) => FLOATS.map(Node::Float).into(),
            (Scalar::Char, _) => {
                let others = OTHER_CHARS.map(|c| i64::from(u32::from(c)));
                Numbers::admitted(run, unknown, scalar, 2, &others)
                    .map(|code| Node::Char(code as u32))
                    .collect()
            }
            (Scalar::Int, _) => {
                let factors = FACTORS.into_iter().filter(|_| run.machine.is_multiplicative());
                let others: Vec<i64> =
                    LARGER_INTEGERS.into_iter().chain(integer(near)).chain(factors).collect();
                Numbers::admitted(run, unknown, scalar, 4, &others).map(Node::Int).collect()
            }
        };
        let usual = nodes.len();
        nodes.extend(self.suggested(run, unknown, scalar, near));
        let distinct = nodes.iter().enumerate().filter(|&(at, node)| !nodes[..at].contains(node));
        // The suggested ones are of one kind, or they would crowd out all other moves.
        let offer = |(n, (at, &node))| Offer {
            cost: 4 * n,
            ..Offer::new(Move::Set(node), if at < usual { n } else { u32::MAX })
        };
        (0..).zip(distinct).map(offer).collect()
    }

    fn suggested(&self, run: &Run, unknown: Ref, scalar: Scalar, near: Option<Node>) -> Vec<Node> {
        let read = || Literals::of(run.query, run.machine.linker.program);
        match scalar {
            Scalar::Float => self.literals.get_or_init(read).floats().map(Node::Float).collect(),
            Scalar::Int if let Some(operation) = run.machine.primitive() => {
                let values = self.literals.get_or_init(read).integers(operation, integer(near));
                let admitted = values.into_iter().filter(|&it| run.machine.admits(unknown, it));
                admitted.map(Node::Int).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The plainest values of an unknown number, then those of `others` that it admits, and the
    /// ends of its range.
    fn admitted(
        run: &Run,
        unknown: Ref,
        scalar: Scalar,
        plainest: usize,
        others: &[i64],
    ) -> impl Iterator<Item = i64> {
        const FIRST_SURROGATE: i64 = 0xd800;
        let (low, high) = run.machine.range(unknown);
        let ends = [low, high].into_iter().filter(|end| (1..FIRST_SURROGATE).contains(&end.abs()));
        let others =
            others.iter().copied().filter(move |&value| run.machine.admits(unknown, value));
        numbers(run.machine, unknown, scalar).take(plainest).chain(others).chain(ends)
    }
}

impl Generator for Comparisons {
    /// The answer that holds for the plainest value comes first, but a line of input ends.
    fn offer(
        &self,
        run: &mut Run,
        hints: &mut Hints,
        hole: HoleId,
        demand: Demand,
        offers: &mut Offers,
    ) {
        let Demand::Comparison(comparison) = demand else { return };
        let Comparison { unknown, relation, bound } = comparison;
        let scalar = run.forms.scalar(run.holes.get(hole).ty).unwrap_or(Scalar::Int);
        let plainest = numbers(run.machine, unknown, scalar).next().unwrap_or(bound);
        let is_line_end =
            scalar == Scalar::Char && bound == i64::from(b'\n') && run.call.progress.reads_chars;
        let holds_plainly =
            relation.holds(plainest, bound) || (relation == Relation::Equal && is_line_end);
        // Tests such as `isSpace` list many characters that have the effect of a common one, and a
        // word is spelled at once.
        let is_rare = scalar == Scalar::Char
            && relation == Relation::Equal
            && (!is_common(bound) || starts_word(run, bound));
        let offer = |holds: bool| {
            let mut offer = Offer::new(Move::Assume(holds), relation as u32 * 2 + u32::from(holds));
            offer.key.value = if is_rare { -1 } else { bound };
            let is_odd = scalar == Scalar::Char && !leaves_common_char(run, comparison, holds);
            offer.cost = if is_rare || is_odd { COST_OF_A_RARE_CHAR } else { 1 };
            Offer { urgency: urgency_of_answer(run, hints, bound, holds), ..offer }
        };
        offers.extend([holds_plainly, !holds_plainly].map(offer));
    }
}

fn leaves_common_char(run: &Run, comparison: Comparison, holds: bool) -> bool {
    let Comparison { unknown, relation, bound } = comparison;
    let (low, high) = run.machine.range(unknown);
    let ends = [low.max(0x20), high.min(0x7e), bound, i64::from(b'\n')];
    let mut common = ends.into_iter().filter(|&code| is_common(code));
    common.any(|code| relation.holds(code, bound) == holds && run.machine.admits(unknown, code))
}

fn urgency_of_answer(run: &Run, hints: &mut Hints, bound: i64, holds: bool) -> Urgency {
    let Some(case) = run.machine.waiting_case() else {
        return if holds && run.machine.is_dividing() {
            hints.urgency_of_failure(run.machine)
        } else {
            Urgency::None
        };
    };
    let linker = &run.machine.linker;
    let literals = &linker.case(case).literals;
    let is_bound = |pattern: CodeId| match linker.codes[pattern as usize] {
        Code::Constant(Node::Int(value)) => value == bound,
        Code::Constant(Node::Char(code)) => i64::from(code) == bound,
        _ => false,
    };
    match literals.iter().find(|&&(pattern, _)| is_bound(pattern)) {
        Some(&(_, body)) if holds => hints.urgency_of_branch(run.machine, Some(body)),
        Some(_) => hints.urgency_of_failure(run.machine),
        None if literals.is_empty() => {
            hints.urgency(run.machine, case, Some(if holds { TRUE } else { FALSE }))
        }
        None => Urgency::None,
    }
}

/// Whether a character is compared as the first of several.
fn starts_word(run: &mut Run, code: i64) -> bool {
    run.compared_string().is_some_and(|it| it.start.len() > 1 && i64::from(it.start[0]) == code)
}

fn integer(node: Option<Node>) -> Option<i64> {
    if let Some(Node::Int(value)) = node { Some(value) } else { None }
}

fn is_common(code: i64) -> bool {
    (0x20..0x7f).contains(&code) || code == i64::from(b'\n')
}
