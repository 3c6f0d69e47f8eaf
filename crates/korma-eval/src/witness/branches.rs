//! Goes through the program's own choices, in a search for a call without a value.
//!
//! Such a call must fail on all branches, with the same arguments. In `fac 0 = 1; fac n | n > 0 = …`
//! the first rule fails if `n /= 0`. The run then starts again and takes the second rule, with all
//! that is known of `n` by now, and learns `n <= 0`. Only the two together give `fac (-1)`.

use smallvec::SmallVec;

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

impl Branches {
    /// The alternative for the next choice of the present branch. `None` if it goes too deep.
    pub fn choose(&mut self, count: u32) -> Option<u32> {
        if self.depth == self.choices.len() {
            (self.depth < MOST_CHOICES).then_some(())?;
            self.choices.push((0, count));
        }
        self.depth += 1;
        Some(self.choices[self.depth - 1].0)
    }

    /// Ends the present branch, and returns whether another is to be run.
    pub fn advance(&mut self, has_failed: bool, is_on_target: bool) -> bool {
        self.has_value |= !has_failed;
        self.has_met_target |= is_on_target;
        self.ended += 1;
        self.choices.truncate(std::mem::take(&mut self.depth));
        let most = if self.has_value { MOST_BRANCHES_AFTER_A_VALUE } else { MOST_BRANCHES };
        while let Some((taken, count)) = self.choices.pop().filter(|_| self.ended < most) {
            if taken + 1 < count {
                self.choices.push((taken + 1, count));
                return true;
            }
        }
        false
    }

    /// Of those that have ended, and one of them in the way that is sought.
    pub fn have_all_failed(&self) -> bool {
        !self.has_value && self.has_met_target
    }
}
