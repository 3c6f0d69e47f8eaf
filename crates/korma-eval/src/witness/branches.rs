//! Goes through the program's own choices, in a search for a call without a value.
//!
//! Such a call must fail on all branches, with the same arguments. In `fac 0 = 1; fac n | n > 0 = …`
//! the first rule fails if `n /= 0`. The run then starts again and takes the second rule, with all
//! that is known of `n` by now, and learns `n <= 0`. Only the two together give `fac (-1)`.

use smallvec::SmallVec;

use super::search::{Search, Stage};
use crate::machine::Event;

/// Where a run is among the branches of its call.
#[derive(Clone, Default)]
pub(super) struct Branches {
    /// The choices of the present branch: the alternative, and how many there are.
    choices: SmallVec<[(u32, u32); 2]>,
    /// How many of them have been made.
    depth: usize,
    ended: u32,
    has_value: bool,
    has_met_target: bool,
}

/// If so many branches have failed, the rest is left to the replay.
const MOST_BRANCHES: u32 = 24;
/// After a value, only an abort is of use.
const MOST_BRANCHES_AFTER_A_VALUE: u32 = 6;
const MOST_CHOICES: usize = 64;

impl Search<'_, '_> {
    /// Makes the next choice of the present branch. `None` ends the run.
    pub fn choose_in_turn(&mut self, count: u32) -> Option<()> {
        let branches = &mut self.call.branches;
        if branches.depth == branches.choices.len() {
            (branches.depth < MOST_CHOICES).then_some(())?;
            branches.choices.push((0, count));
        }
        self.machine.choose(branches.choices[branches.depth].0);
        branches.depth += 1;
        Some(())
    }

    /// Deals with the end of a branch. `None` ends the run, `true` goes on with the next branch,
    /// and `false` says that the call may have no value.
    pub fn end_branch(&mut self, event: Event) -> Option<bool> {
        let failure = match event {
            Event::Fault(fault) => self.sought_failure(fault),
            _ => None,
        };
        let is_on_target = failure.as_ref().is_some_and(|it| self.query.is_on_target(it));
        if failure.as_ref().is_some_and(|it| it.why.aborts()) {
            return is_on_target.then_some(false);
        }
        let is_closed = self.holes.is_empty();
        let branches = &mut self.call.branches;
        branches.has_value |= failure.is_none();
        branches.has_met_target |= is_on_target;
        branches.ended += 1;
        let most = if branches.has_value { MOST_BRANCHES_AFTER_A_VALUE } else { MOST_BRANCHES };
        if is_closed && !branches.choices.is_empty() {
            return Some(false);
        }
        if branches.ended < most && branches.advance() {
            self.restart_call();
            return Some(true);
        }
        (!branches.has_value && branches.has_met_target).then_some(false)
    }

    /// Evaluates the call anew, on the holes as they are.
    fn restart_call(&mut self) {
        self.machine.forget_branch();
        let mut root = self.apply_operation();
        for observation in &self.call.observations {
            root = observation.build(self.machine, root, &mut |_, &hole| self.holes.get(hole).node);
        }
        self.call.progress.stage = Stage::Value;
        self.machine.aim_at_value(root);
    }
}

impl Branches {
    /// Whether there is another branch.
    fn advance(&mut self) -> bool {
        self.choices.truncate(std::mem::take(&mut self.depth));
        while let Some((taken, count)) = self.choices.pop() {
            if taken + 1 < count {
                self.choices.push((taken + 1, count));
                return true;
            }
        }
        false
    }
}
