//! Compiles patterns to nested cases: first a decision [`tree`], then the code for it.
//!
//! A rigid match may reach one arm on several paths. A small arm is copied, which keeps what is
//! known on each path visible to the analysis. A large one becomes a local function, so that
//! nested matches do not grow exponentially.

mod rows;
mod tree;

use korma_flatcurry::{CaseKind, Reason};
use korma_types::Type;
use korma_types::typed::{LocalId, Pattern};

use self::rows::Check;
use self::tree::{Switch, Tree};
use super::Lowerer;
use crate::core::{Case, Core, Place, Role, Test};

pub(crate) use self::tree::MAX_MATCH_SIZE;

pub(super) struct Match<'m, 'a> {
    /// A flexible match tries every arm that fits, and a rigid one the first.
    pub kind: CaseKind,
    pub subjects: &'m [LocalId],
    pub arms: &'m [Arm<'a>],
    pub result: &'m Type,
    pub place: Place,
}

pub(super) struct Arm<'a> {
    /// One for each subject, or none for an arm that matches everything.
    pub patterns: &'a [Pattern],
    /// Whether the match goes on when its guards do not hold.
    pub falls_through: bool,
}

/// Lowers the arm at an index. An arm that falls through ends in the given variable when it does.
pub(super) type LowerArm<'f, 'a> =
    &'f mut dyn FnMut(&mut Lowerer<'a>, usize, Option<LocalId>) -> Core;

struct LoweredArm {
    body: Option<Core>,
    /// How many leaves still need it.
    uses: usize,
    /// Whether `body` is a function that takes the rest of the match.
    takes_rest: bool,
}

/// The most nodes that the copies of one arm may have together.
const MAX_COPIED_NODES: usize = 1_000;

impl<'a> Lowerer<'a> {
    pub(super) fn compile_match(
        &mut self,
        problem: &Match<'_, 'a>,
        lower: LowerArm<'_, 'a>,
    ) -> Core {
        let Some((tree, uses)) = tree::build(self, problem) else {
            self.exploded.get_or_insert(problem.place.span);
            return Core::Fail(problem.place);
        };
        let lower_arm = |(index, uses)| self.lower_arm(problem, index, uses, lower);
        let mut arms: Vec<_> = uses.into_iter().enumerate().map(lower_arm).collect();
        self.tree_to_core(tree, problem, &mut arms)
    }

    fn lower_arm(
        &mut self,
        problem: &Match,
        index: usize,
        uses: usize,
        lower: LowerArm<'_, 'a>,
    ) -> LoweredArm {
        if uses == 0 {
            return LoweredArm { body: None, uses, takes_rest: false };
        }
        let rest = problem.arms[index].falls_through.then(|| self.fresh(problem.result.clone()));
        let mut body = lower(self, index, rest);
        let is_shared = uses > 1 && body.is_larger_than((MAX_COPIED_NODES / uses).max(4));
        if is_shared {
            let place = Place::call(problem.place.span, None);
            let result = problem.result.clone();
            body =
                self.local_function(Role::Lambda, rest.into_iter().collect(), result, body, place);
        }
        LoweredArm { body: Some(body), uses, takes_rest: is_shared }
    }

    fn tree_to_core(&mut self, tree: Tree, problem: &Match, arms: &mut [LoweredArm]) -> Core {
        match tree {
            Tree::Fail => Core::Fail(problem.place),
            Tree::Choice(options) => {
                let options =
                    options.into_iter().map(|option| self.tree_to_core(option, problem, arms));
                Core::choice(options.collect(), problem.place)
            }
            Tree::Switch(switch) => self.switch_to_core(*switch, problem, arms),
            Tree::Leaf { arm, mut aliases, rest } => {
                let rest = rest.map(|rest| self.tree_to_core(*rest, problem, arms));
                let body = arms[arm].take(rest).unwrap_or(Core::Fail(problem.place));
                // The names of parameters are kept for messages, even if nothing uses them.
                aliases.retain(|&(name, _)| {
                    problem.place.reason == Reason::Rules || self.is_used(name)
                });
                aliases.iter().for_each(|&(_, subject)| self.state(subject).uses += 1);
                if aliases.is_empty() { body } else { Core::Alias(aliases, Box::new(body)) }
            }
        }
    }

    fn switch_to_core(&mut self, switch: Switch, problem: &Match, arms: &mut [LoweredArm]) -> Core {
        let Switch { subject, branches, default } = switch;
        let Match { kind, place, .. } = *problem;
        let mut cases = Vec::new();
        let mut comparisons = Vec::new();
        for (check, fields, tree) in branches {
            let body = self.tree_to_core(tree, problem, arms);
            match check {
                Check::Test(Test::Literal(literal)) if kind == CaseKind::Rigid => {
                    let value = self.use_variable(subject);
                    comparisons.push((self.equals_literal(value, literal, place), body));
                }
                Check::String(text) => {
                    let value = self.use_variable(subject);
                    comparisons.push((self.equals_string(value, text.into(), place), body));
                }
                Check::Test(test) => cases.push((test, fields, body)),
            }
        }
        let default = default.map(|tree| self.tree_to_core(tree, problem, arms));
        let Some((first, ..)) = cases.first() else {
            // A FlatCurry case on literals has no default, so it takes a chain of comparisons.
            let last = default.unwrap_or(Core::Fail(place));
            return comparisons
                .into_iter()
                .rfold(last, |rest, (test, body)| Core::if_then_else(test, body, rest, place));
        };
        let missing = match first {
            Test::Constructor(name) => self.env.sibling_count(*name).saturating_sub(cases.len()),
            Test::Literal(_) => 0,
        };
        let mut shared = Vec::new();
        let default = match default {
            // In a `.fcy` file each missing constructor gets a branch, and these share one value.
            Some(default) if missing > 1 && !matches!(default, Core::Fail(_) | Core::Var(_)) => {
                let variable = self.fresh(problem.result.clone());
                shared.push((variable, default));
                Some(Core::Var(variable))
            }
            default => default.or_else(|| self.failure_unless_complete(&cases, place)),
        };
        let scrutinee = self.use_variable(subject);
        Core::let_in(
            shared,
            Core::Case(Box::new(Case { kind, scrutinee, branches: cases, default, place })),
        )
    }
}

impl LoweredArm {
    /// The code for one leaf. `rest` is what follows if the arm falls through.
    fn take(&mut self, rest: Option<Core>) -> Option<Core> {
        self.uses -= 1;
        let mut body = if self.uses == 0 { self.body.take() } else { self.body.clone() }?;
        match rest {
            Some(rest) if self.takes_rest => return Some(body.with([rest])),
            Some(rest) => *after_last_guard(&mut body) = rest,
            None => {}
        }
        Some(body)
    }
}

fn after_last_guard(body: &mut Core) -> &mut Core {
    match body {
        Core::Let(_, inner) | Core::Free(_, inner) => after_last_guard(inner),
        Core::Case(guard) => after_last_guard(&mut guard.branches[1].2),
        other => other,
    }
}
