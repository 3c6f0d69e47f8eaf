//! Learns from the present run which of the moves that it has left are worth making.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Style;
use super::hindsight::Hindsight;
use super::hints::Hints;
use super::obstacles::{Obstacle, Obstacles};
use super::run::Run;
use super::tree::{EdgeId, Tree};
use crate::heap::Ref;
use crate::link::{Code, CodeId};
use crate::machine::{Record, Turn};

pub(super) struct Steering {
    pub hints: Hints,
    pub hindsight: Hindsight,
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
    /// The branches that combinators have taken, each with the call that led to it.
    combinator_turns: FxHashSet<(CodeId, CodeId)>,
}

/// How many decisions before an obstacle are looked at.
const MOST_BLAMED_DECISIONS: usize = 64;
/// Each has all the moves at a wide case suggested again.
const MOST_OBSTACLES_OF_A_CASE: usize = 40;
/// How many of their sites are blamed, and what each step back adds to the rank of a move.
const MOST_BLAMED_SITES: usize = 12;
const RANK_OF_A_SITE: u32 = 2;

impl Steering {
    pub fn new(hints: Hints) -> Steering {
        Steering {
            hints,
            hindsight: Hindsight::default(),
            obstacles: Obstacles::default(),
            run: 0,
            promising_run: 0,
            has_new_test: false,
            returning: None,
            advances: 0,
            passed_gates: 0,
            combinator_turns: FxHashSet::default(),
        }
    }

    pub fn begin_run(&mut self) {
        self.run += 1;
        self.hindsight.begin_run();
        self.has_new_test = false;
    }

    /// Grows as long as runs come nearer to the hints.
    pub fn progress(&self) -> usize {
        self.advances + self.passed_gates + self.obstacles.count()
    }

    /// The most promising move, and whether it is meant to avoid an early end.
    pub fn pop(&mut self, run: &Run, tree: &mut Tree) -> Option<(EdgeId, bool)> {
        if let Some(solution) = self.hindsight.pop(tree) {
            self.promising_run = self.run + 1;
            return Some((solution, false));
        }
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
            Obstacle::Combinator(branch, origin) => {
                !self.combinator_turns.contains(&(branch, origin))
                    && hints.leads_to_hint(linker, origin)
            }
            Obstacle::End(_) => true,
        };

        let (edge, obstacle, approach) =
            self.obstacles.pop(stands, is_taken, |group| tree.frontier.disfavour(group))?;
        if run.style == Style::Deep {
            tree.set_approach(approach);
        }
        if let Obstacle::Return(branch) = obstacle {
            self.returning = Some((self.run + 1, branch));
        }
        Some((edge, matches!(obstacle, Obstacle::End(_))))
    }

    /// Takes in what the machine has recorded since the last move.
    pub fn learn_from(&mut self, run: &mut Run, tree: &mut Tree, records: Vec<Record>) {
        if std::mem::take(&mut run.has_met_empty_name) {
            self.hindsight.suggest_names(run, tree);
        }
        for record in records {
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
                Record::Doom(_) => {}
                Record::BlankText(origin) => _ = self.hindsight.suggest_text(run, tree, origin),
                // An earlier test, such as `isAlpha`, may have ruled the text out by chance.
                Record::Mismatch(unknown, lists) => {
                    if let Some(text) =
                        lists.into_iter().find_map(|it| run.machine.known_string(it))
                    {
                        self.hindsight.spell(run, tree, unknown, text.start);
                    }
                }
                Record::Gap(code, gap) => {
                    let is_relevant = run.machine.linker.place(code).is_some_and(|place| {
                        place.function == run.query.operation
                            || self.hints.functions.contains(&place.function)
                    });
                    self.hindsight.note_gap(run, tree, code, gap, is_relevant);
                }
            }
        }
    }

    /// Notes whether the run is off course. In `if exists then query else readCache`, nothing that
    /// `readCache` decides is likely to lead to a hint in `query`.
    pub fn follow_course(&mut self, run: &mut Run, records: &[Record]) {
        let linker = &run.machine.linker;
        for record in records {
            if let Record::Turn(turn) = record
                && turn.origin == turn.case
                && let Some(case) = linker.case_at(turn.case)
                && linker.case(case).bodies().any(|it| self.hints.leads_to_hint(linker, it))
            {
                run.call.progress.is_off_course = !self.hints.leads_to_hint(linker, turn.branch);
            }
        }
    }

    /// The run has ended early, on behalf of this code.
    pub fn note_end(&mut self, run: &mut Run, tree: &Tree, origin: CodeId) {
        self.blame(run, tree, Obstacle::End(origin), None);
    }

    fn note_turn(&mut self, run: &mut Run, tree: &Tree, turn: Turn) {
        let linker = &run.machine.linker;
        let Some(case) = linker.case_at(turn.case).map(|case| linker.case(case)) else { return };
        let mut obstacles: SmallVec<[Obstacle; 2]> = SmallVec::new();
        let is_own = turn.origin == turn.case;
        if self.hints.is_hint(linker, turn.case) && self.hints.is_hint(linker, turn.origin) {
            obstacles.push(Obstacle::Match(turn.case, turn.origin));
        }

        if self.hints.is_in_combinator(linker, turn.case)
            && self.hints.leads_to_hint(linker, turn.origin)
        {
            let calls = |branch| !linker.children(branch).is_empty();
            self.combinator_turns.insert((turn.branch, turn.origin));
            let is_new = |&branch: &CodeId| {
                !self.combinator_turns.contains(&(branch, turn.origin)) && calls(branch)
            };
            obstacles.extend(
                case.bodies().filter(is_new).map(|it| Obstacle::Combinator(it, turn.origin)),
            );
        }
        for branch in case.bodies().filter(|_| is_own) {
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
            Obstacle::Branch(_) | Obstacle::Combinator(..) | Obstacle::Match(..) => false,
        };
        if is_better {
            self.obstacles.start_afresh(id);
        } else if matches!(obstacle, Obstacle::End(_)) && self.run > 1 {
            self.obstacles.put_off(id);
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
}
