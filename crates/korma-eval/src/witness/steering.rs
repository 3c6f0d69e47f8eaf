//! Learns from the present run which of the moves that it has left are worth making.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::answers::{CONS_FORM, NIL_FORM};
use super::generators::spelling;
use super::hints::Hints;
use super::holes::HoleId;
use super::moves::{Move, Offer, Urgency};
use super::obstacles::{Obstacle, Obstacles};
use super::run::Run;
use super::tree::{Decision, EdgeId, Tree};
use crate::heap::{Node, Ref};
use crate::link::{Code, CodeId};
use crate::machine::{Comparison, Demand, Event, Record, Relation, Turn};

pub(super) struct Steering {
    pub hints: Hints,
    obstacles: Obstacles,
    /// The number of the present run.
    run: u32,
    /// That of the last run which was worked out, or has come nearer to a hint.
    promising_run: u32,
    /// Whether a gate has taken a new branch, and no case on the way to a hint has used that yet.
    has_new_test: bool,
    /// The last run that was made against an [`Obstacle::Return`], with its branch.
    returning: Option<(u32, CodeId)>,
    /// How many branches towards a hint have been reached.
    pub advances: usize,
    /// And how many in the tests that guard one.
    passed_gates: usize,
    /// For a decision on a number, by the move before it, and for a comparison after it: the last
    /// number, the gap that it left, and how many numbers have been derived.
    gaps: FxHashMap<(EdgeId, CodeId), (i64, i64, u32)>,
    /// The gap that each comparison had first, and whether that has been put to use.
    first_gaps: FxHashMap<CodeId, (i64, bool)>,
    /// The comparisons that the present run has recorded.
    compared: FxHashSet<CodeId>,
    /// The moves that were added in hindsight, by the move before them.
    added: FxHashSet<(EdgeId, i64)>,
    /// The moves that were worked out to get past an obstacle, and so come first.
    solutions: Vec<EdgeId>,
}

/// How many decisions before an obstacle are looked at.
const MOST_BLAMED_DECISIONS: usize = 64;
/// Each has all the moves at a wide case suggested again.
const MOST_OBSTACLES_OF_A_CASE: usize = 40;
const MOST_SOLVED_UNKNOWNS: usize = 3;
const MOST_SEPARATORS: u64 = 40;
const MOST_EMPTY_NAMES: usize = 2;
/// How many of their sites are blamed, and what each step back adds to the rank of a move.
const MOST_BLAMED_SITES: usize = 12;
const RANK_OF_A_SITE: u32 = 2;
const MOST_SECANT_STEPS: u32 = 12;

impl Steering {
    pub fn new(hints: Hints) -> Steering {
        let (obstacles, gaps, first_gaps, compared, added, solutions) = Default::default();
        Steering {
            hints,
            obstacles,
            run: 0,
            promising_run: 0,
            has_new_test: false,
            returning: None,
            advances: 0,
            passed_gates: 0,
            gaps,
            first_gaps,
            compared,
            added,
            solutions,
        }
    }

    pub fn begin_run(&mut self) {
        self.run += 1;
        self.compared.clear();
        self.has_new_test = false;
    }

    /// Grows as long as runs come nearer to the hints.
    pub fn progress(&self) -> usize {
        self.advances + self.passed_gates + self.obstacles.count()
    }

    /// The most promising move, and whether it is meant to avoid an early end.
    pub fn pop(&mut self, run: &Run, tree: &mut Tree) -> Option<(EdgeId, bool)> {
        let is_taken = |edge| tree[edge].is_taken;
        let (hints, linker) = (&mut self.hints, &run.machine.linker);
        let stands = |obstacle| match obstacle {
            Obstacle::Branch(branch) => {
                !run.machine.trace.has_reached(branch)
                    && (hints.leads_to_hint(linker, branch) || hints.is_in_gate(linker, branch))
            }
            Obstacle::Match(case, origin) => {
                hints.is_hint(linker, case) && hints.is_hint(linker, origin)
            }
            Obstacle::Return(branch) => hints.leads_to_hint(linker, branch),
            Obstacle::End(_) => true,
        };
        self.solutions.retain(|&edge| !is_taken(edge));
        if let Some(solution) = self.solutions.pop() {
            self.promising_run = self.run + 1;
            return Some((solution, false));
        }
        let (edge, obstacle, approach) =
            self.obstacles.pop(stands, is_taken, |group| tree.frontier.disfavour(group))?;
        tree.set_approach(approach);
        if let Obstacle::Return(branch) = obstacle {
            self.returning = Some((self.run + 1, branch));
        }
        Some((edge, matches!(obstacle, Obstacle::End(_))))
    }

    /// Takes in what the machine has recorded since the last move.
    /// Gives the code that has called `error`, if any.
    pub fn read_trace(&mut self, run: &mut Run, tree: &mut Tree) -> Option<CodeId> {
        if std::mem::take(&mut run.has_met_empty_name) {
            self.suggest_names(run, tree);
        }
        let mut doom = None;
        for record in run.machine.trace.take() {
            match record {
                Record::NewBranch(branch) => {
                    let is_nearer = self.hints.leads_to_hint(&run.machine.linker, branch);
                    if self.hints.is_in_gate(&run.machine.linker, branch) {
                        self.passed_gates += 1;
                        self.has_new_test = true;
                    }
                    if is_nearer {
                        (self.advances, self.promising_run) = (self.advances + 1, self.run);
                    }
                }
                Record::Turn(turn) => self.note_turn(run, tree, turn),
                Record::Doom(origin) => doom = doom.or(Some(origin)),
                // An earlier test, such as `isAlpha`, may have ruled the text out by chance.
                Record::Mismatch(unknown, lists) => {
                    if let Some(text) =
                        lists.into_iter().find_map(|it| run.machine.known_string(it))
                    {
                        self.spell_in_hindsight(run, tree, unknown, text.start);
                    }
                }
                Record::Gap(code, gap) => {
                    let is_relevant = run.machine.linker.place(code).is_some_and(|place| {
                        place.function == run.query.operation
                            || self.hints.functions.contains(&place.function)
                    });
                    if self.compared.insert(code) {
                        self.repeat_separator(run, tree, code, gap);
                        if is_relevant {
                            self.close_gap(tree, code, gap);
                        }
                    }
                }
            }
        }
        doom
    }

    /// The run has ended early, on behalf of this code.
    pub fn note_end(&mut self, run: &mut Run, tree: &Tree, origin: CodeId) {
        self.blame(run, tree, Obstacle::End(origin), None);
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
        self.spell_in_hindsight(run, tree, comparison.unknown, text)
    }

    /// Offers `text` at the decision that has put the `unknown` character into its string.
    fn spell_in_hindsight(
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
    fn suggest_names(&mut self, run: &mut Run, tree: &mut Tree) {
        let string = run.forms.typing.types.string();
        let longer = |decision: &Decision| {
            let hole = decision
                .hole
                .filter(|&it| run.holes.get(it).ty == string && !run.holes.is_nested(it))?;
            let taken = &tree[decision.taken?];
            (taken.offer.action == Move::Fill(hole, NIL_FORM)).then_some(())?;
            taken
                .siblings
                .clone()
                .find(|&edge| tree[edge].offer.action == Move::Fill(hole, CONS_FORM))
        };
        let edges: Vec<EdgeId> =
            tree.path.iter().rev().filter_map(longer).take(MOST_EMPTY_NAMES).collect();
        self.solutions.extend(edges.into_iter().filter(|&edge| tree.note_remedy(edge)));
    }

    fn note_turn(&mut self, run: &mut Run, tree: &Tree, turn: Turn) {
        let linker = &run.machine.linker;
        let Some(case) = linker.case_at(turn.case).map(|case| linker.case(case)) else { return };
        let mut obstacles: SmallVec<[Obstacle; 2]> = SmallVec::new();
        let is_own = turn.origin == turn.case;
        if self.hints.is_hint(linker, turn.case) && self.hints.is_hint(linker, turn.origin) {
            obstacles.push(Obstacle::Match(turn.case, turn.origin));
        }
        let branches = case.constructors.iter().chain(&case.literals).map(|branch| branch.1);
        for branch in branches.chain(case.default).filter(|_| is_own) {
            let fails = matches!(linker.codes[branch as usize], Code::Failed);
            if (fails || !run.machine.trace.has_reached(branch))
                && (self.hints.leads_to_hint(linker, branch)
                    || self.hints.is_in_gate(linker, branch))
            {
                obstacles.push(Obstacle::Branch(branch));
            } else if (self.has_new_test || self.returning == Some((self.run, branch)))
                && self.hints.leads_to_hint(linker, branch)
                && !self.hints.leads_to_hint(linker, turn.branch)
            {
                obstacles.push(Obstacle::Return(branch));
            }
        }
        for obstacle in obstacles.into_iter().take(MOST_OBSTACLES_OF_A_CASE) {
            self.blame(run, tree, obstacle, Some(turn.subject));
        }
        self.has_new_test &= !is_own || self.hints.is_in_gate(&run.machine.linker, turn.case);
    }

    /// Suggests the moves that the latest decisions have left, and above all those of the decision
    /// that made the `subject` of a case. Of several decisions at one site, the last is enough.
    fn blame(&mut self, run: &mut Run, tree: &Tree, obstacle: Obstacle, subject: Option<Ref>) {
        let Some(id) = self.obstacles.meet(obstacle, self.run) else { return };
        let is_better = match obstacle {
            Obstacle::End(_) => self.promising_run == self.run,
            Obstacle::Return(_) => self.has_new_test,
            Obstacle::Branch(_) | Obstacle::Match(..) => false,
        };
        if is_better {
            self.obstacles.start_afresh(id);
        }
        let is_subject =
            |hole| Some(run.machine.heap.follow(run.holes.get(hole).node).0) == subject;
        let maker =
            subject.and_then(|_| tree.path.iter().rfind(|it| it.hole.is_some_and(is_subject)));
        let latest = tree.path.iter().rev().take(MOST_BLAMED_DECISIONS);
        let mut sites: SmallVec<[_; 16]> = SmallVec::new();
        let (mut work, approach) = (0, tree.last_move());
        for taken in maker.into_iter().chain(latest).filter_map(|decision| decision.taken) {
            let key = (tree[taken].offer.key.site, tree[taken].offer.key.role);
            if sites.contains(&key) {
                continue;
            }
            let distance = sites.len() as u32 * RANK_OF_A_SITE;
            for edge in tree[taken].siblings.clone().filter(|&edge| !tree[edge].is_taken) {
                let offer = &tree[edge].offer;
                let rank = distance + offer.cost + offer.weight();
                self.obstacles.suggest(id, edge, tree[edge].group, rank, approach);
                work += 1;
            }
            sites.push(key);
            if sites.len() == MOST_BLAMED_SITES {
                break;
            }
        }
        for &edge in run.spellings.iter().rev().take(4) {
            self.obstacles.suggest(id, edge, tree[edge].group, 0, approach);
        }
        run.spend(work);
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
        (!*is_used && first.unsigned_abs() == count && (2..=MOST_SEPARATORS).contains(&count))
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
        (run.holes.get(cell).ty == run.forms.typing.types.string()).then_some(())?;
        *is_used = true;
        let offer = spelling(run, cell, vec![u32::try_from(bound).ok()?; count as usize]);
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
        let latest = (0..tree.path.len()).rev().take(MOST_BLAMED_DECISIONS).filter_map(number);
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

/// The hole of the list that starts with an unknown element, and the decision that has filled it.
fn cell_of(run: &Run, tree: &Tree, element: Ref) -> Option<(HoleId, usize)> {
    let cell = run.holes.get(run.hole_at(element)?).parent?;
    Some((cell, tree.path.iter().rposition(|decision| decision.hole == Some(cell))?))
}

/// The integers around the zero of the line through two points, the nearest last.
fn secant((x0, y0): (i64, i64), (x1, y1): (i64, i64)) -> Option<[i64; 3]> {
    const LARGEST: f64 = 1e15;
    let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|it| it as f64);
    let root = (x1 - y1 * (x1 - x0) / (y1 - y0)).round();
    (root.abs() < LARGEST).then(|| [-1, 1, 0].map(|offset| root as i64 + offset))
}
