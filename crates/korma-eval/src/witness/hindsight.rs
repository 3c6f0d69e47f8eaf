//! Works out a move for an earlier decision, from what the run has met since: the text that a line
//! is compared with, the length that a list should have had, the root of an equation.

use korma_base::prelude;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::answers::{CONS_FORM, NIL_FORM};
use super::generators::spelling;
use super::holes::HoleId;
use super::moves::{Move, Offer, Urgency};
use super::run::Run;
use super::tree::{Decision, EdgeId, Tree};
use crate::heap::{Node, Ref};
use crate::link::CodeId;
use crate::machine::{Comparison, Demand, Event, Relation};

#[derive(Default)]
pub(super) struct Hindsight {
    /// For a decision on a number, by the move before it, and for a comparison after it: the last
    /// number, the gap that it left, and how many numbers have been derived.
    gaps: FxHashMap<(EdgeId, CodeId), (i64, i64, u32)>,
    /// The gap that each comparison had first, and whether that has been put to use.
    first_gaps: FxHashMap<CodeId, (i64, bool)>,
    /// The comparisons that the present run has recorded.
    compared: FxHashSet<CodeId>,
    /// How often a list was lengthened for each comparison or parser.
    lengthenings: FxHashMap<CodeId, u32>,
    /// The moves that were added, by the move before them.
    added: FxHashSet<(EdgeId, i64)>,
    /// The moves that were worked out to get past an obstacle, and so come first.
    solutions: Vec<EdgeId>,
    /// For those that need the later decisions of the run that has suggested them: its last move.
    approaches: FxHashMap<EdgeId, EdgeId>,
}

/// How many of the last decisions are searched for numbers, and how many of these are solved for.
const MOST_SEARCHED_DECISIONS: usize = 64;
const MOST_SOLVED_UNKNOWNS: usize = 3;
const MOST_SECANT_STEPS: u32 = 12;
/// In the length of a list, or in a number of fields.
const WIDEST_GAP: u64 = 40;
const MOST_LENGTHENINGS: u32 = 2;
const MOST_EMPTY_NAMES: usize = 2;

impl Hindsight {
    pub fn begin_run(&mut self) {
        self.compared.clear();
    }

    /// The latest solution that no run has taken.
    pub fn pop(&mut self, tree: &mut Tree) -> Option<EdgeId> {
        self.solutions.retain(|&edge| !tree[edge].is_taken);
        let solution = self.solutions.pop()?;
        if let Some(&last) = self.approaches.get(&solution) {
            tree.set_approach(last);
        }
        Some(solution)
    }

    /// Two integers differ by `gap`. An equation is solved only if it `is_relevant`.
    pub fn note_gap(
        &mut self,
        run: &mut Run,
        tree: &mut Tree,
        comparison: CodeId,
        gap: i64,
        is_relevant: bool,
    ) {
        if self.compared.insert(comparison) {
            self.repeat_separator(run, tree, comparison, gap);
            self.lengthen(run, tree, comparison, gap);
            if is_relevant {
                self.close_gap(tree, comparison, gap);
            }
        }
    }

    /// A line is read to its end before it is compared with a word. If the character in
    /// `comparison` starts such a comparison, its line could have been that word.
    pub fn suggest_spelling(
        &mut self,
        run: &mut Run,
        tree: &mut Tree,
        comparison: Comparison,
    ) -> Option<()> {
        (comparison.relation == Relation::Equal).then_some(())?;
        cell_of(run, tree, comparison.unknown)?;
        let text = run.compared_string()?.start;
        (text.first().map(|&code| i64::from(code)) == Some(comparison.bound)).then_some(())?;
        self.spell(run, tree, comparison.unknown, text)
    }

    /// Offers `text` at the decision that has put the `unknown` character into its string.
    pub fn spell(
        &mut self,
        run: &mut Run,
        tree: &mut Tree,
        unknown: Ref,
        text: Vec<u32>,
    ) -> Option<()> {
        let (cell, depth) = cell_of(run, tree, unknown)?;
        let offer = Offer { is_relevant: true, ..spelling(run, cell, text) };
        self.added.insert((tree.path[depth].parent, offer.key.value)).then_some(())?;
        let edge = tree.add_in_hindsight(depth, offer)?;
        run.spellings.push(edge);
        Some(())
    }

    /// No file has the empty name, so the last strings that were left empty should not be.
    pub fn suggest_names(&mut self, run: &mut Run, tree: &mut Tree) {
        let whole =
            ended_strings(run, tree).into_iter().filter(|&(hole, _)| !run.holes.is_nested(hole));
        let edges = whole.map(|(_, edge)| edge).take(MOST_EMPTY_NAMES);
        self.solutions.extend(edges.filter(|&edge| tree.note_remedy(edge)));
    }

    /// A file is often read to its end before it is parsed. With one more character, the parser
    /// gets a text that can give way to a printed value.
    pub fn suggest_text(&mut self, run: &mut Run, tree: &Tree, parser: CodeId) -> Option<()> {
        self.may_lengthen_for(parser).then_some(())?;
        let (_, edge) = *ended_strings(run, tree).first()?;
        self.solutions.push(edge);
        self.approaches.insert(edge, tree.last_move());
        Some(())
    }

    /// What follows a parser is new code, and going back to it costs nothing.
    pub fn suggest_printing(&mut self, tree: &Tree, taken: EdgeId) {
        let prints = |&edge: &EdgeId| {
            tree[edge].offer.action == Move::Print(true) && tree.frontier.is_new(tree[edge].group)
        };
        self.solutions.extend(tree[taken].siblings.clone().filter(prints));
    }

    fn may_lengthen_for(&mut self, code: CodeId) -> bool {
        let times = self.lengthenings.entry(code).or_default();
        *times += 1;
        *times <= MOST_LENGTHENINGS
    }

    /// If one more comma has brought the number of fields nearer to what is asked for, the right
    /// number of commas may get there.
    fn repeat_separator(
        &mut self,
        run: &mut Run,
        tree: &mut Tree,
        comparison: CodeId,
        gap: i64,
    ) -> Option<()> {
        let (first, is_used) = self.first_gaps.entry(comparison).or_insert((gap, false));
        let count = gap.unsigned_abs() + 1;
        (!*is_used && first.unsigned_abs() == count && (2..=WIDEST_GAP).contains(&count))
            .then_some(())?;
        let separator = |decision: &Decision| match (decision.event, &tree[decision.taken?].offer) {
            (
                Event::Demand(Demand::Comparison(it)),
                Offer { action: Move::Assume(true), cost: 1.., .. },
            ) => (it.relation == Relation::Equal).then_some(it),
            _ => None,
        };
        let Comparison { unknown, bound, .. } = tree.path.iter().rev().find_map(separator)?;
        let (cell, depth) = cell_of(run, tree, unknown)?;
        *is_used = true;
        let offer = spelling(run, cell, vec![u32::try_from(bound).ok()?; count as usize]);
        self.solutions.extend(tree.add_in_hindsight(depth, offer));
        Some(())
    }

    /// If `length` has just ended a list, as many more elements as are missing may close the gap.
    fn lengthen(&mut self, run: &Run, tree: &mut Tree, comparison: CodeId, gap: i64) -> Option<()> {
        let count =
            (2..=WIDEST_GAP).contains(&gap.unsigned_abs()).then_some(gap.unsigned_abs() as u32)?;
        let is_list =
            |&hole: &HoleId| run.forms.typing.types.is(run.holes.get(hole).ty, prelude!("[]"));
        let is_counted = |decision: &Decision| {
            let place = decision.at.and_then(|at| run.machine.linker.place(at.0));
            let ends = |hole| {
                decision.taken.is_some_and(|it| tree[it].offer.action == Move::Fill(hole, NIL_FORM))
            };
            place.is_some_and(|it| it.function == prelude!("length"))
                && decision.hole.filter(is_list).is_some_and(ends)
        };
        // The other side of the comparison may have taken one more decision.
        let depth =
            tree.path.iter().rposition(is_counted).filter(|it| it + 2 >= tree.path.len())?;
        self.may_lengthen_for(comparison).then_some(())?;
        let mut offer = Offer::new(Move::Lengthen(tree.path[depth].hole?, count), u32::MAX);
        offer.key.value = count.into();
        self.solutions.extend(tree.add_in_hindsight(depth, offer));
        Some(())
    }

    /// Solves for each of the last numbers that were chosen, by the secant method. In
    /// `3 * x + 5 * y == 1001`, two values of `y` leave two gaps, and these say which value leaves none.
    fn close_gap(&mut self, tree: &mut Tree, comparison: CodeId, gap: i64) {
        let number = |depth: usize| match tree[tree.path[depth].taken?].offer.action {
            Move::Set(Node::Int(value)) => Some((depth, value)),
            _ => None,
        };
        let latest = (0..tree.path.len()).rev().take(MOST_SEARCHED_DECISIONS).filter_map(number);
        for (depth, value) in latest.take(MOST_SOLVED_UNKNOWNS).collect::<SmallVec<[_; 4]>>() {
            let parent = tree.path[depth].parent;
            let known = self.gaps.entry((parent, comparison)).or_insert((value, gap, 0));
            let (last_value, last_gap, steps) = *known;
            if value == last_value || steps >= MOST_SECANT_STEPS {
                continue;
            }
            *known = (value, gap, steps + 1);
            for root in secant((last_value, last_gap), (value, gap)).into_iter().flatten() {
                let offer = Offer::new(Move::Set(Node::Int(root)), u32::MAX);
                let offer = Offer { urgency: Urgency::NearsHint, ..offer };
                if self.added.insert((parent, root)) {
                    self.solutions.extend(tree.add_in_hindsight(depth, offer));
                }
            }
        }
    }
}

/// The holes at which the present run has ended a string, the latest first, each with the move that
/// would have added a character.
fn ended_strings(run: &mut Run, tree: &Tree) -> Vec<(HoleId, EdgeId)> {
    let string = run.forms.typing.types.string();
    let longer = |decision: &Decision| {
        let hole = decision.hole.filter(|&it| run.holes.get(it).ty == string)?;
        let taken = &tree[decision.taken?];
        (taken.offer.action == Move::Fill(hole, NIL_FORM)).then_some(())?;
        let adds = |&edge: &EdgeId| tree[edge].offer.action == Move::Fill(hole, CONS_FORM);
        Some((hole, taken.siblings.clone().find(adds)?))
    };
    tree.path.iter().rev().filter_map(longer).collect()
}

/// The hole of the string that starts with an unknown character, and the decision that has filled it.
fn cell_of(run: &Run, tree: &Tree, element: Ref) -> Option<(HoleId, usize)> {
    let cell = run.holes.string_starting_with(run.forms, run.hole_at(element)?)?;
    Some((cell, tree.path.iter().rposition(|decision| decision.hole == Some(cell))?))
}

/// The integers around the zero of the line through two points, the nearest last.
fn secant((x0, y0): (i64, i64), (x1, y1): (i64, i64)) -> Option<[i64; 3]> {
    const LARGEST: f64 = 1e15;
    let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|it| it as f64);
    let root = (x1 - y1 * (x1 - x0) / (y1 - y0)).round();
    (root.abs() < LARGEST).then(|| [-1, 1, 0].map(|offset| root as i64 + offset))
}
