//! How much work the machine may do. Everything is counted in steps, never in time.

use std::cell::Cell;

use korma_base::QName;

use super::Machine;
use crate::Step;

/// How hard one run tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effort {
    /// Unfolds guards and instances, but knows little of what recursive functions return.
    Quick,
    /// Also follows shapes, lengths and relations through recursion.
    Thorough,
}

pub struct Budget {
    pub steps: u64,
    /// The steps that a run may take, apart from those that the size of its own code adds.
    pub limit: u64,
    /// Until when the value of a clean expression is worth computing. Such work only adds
    /// precision, since "any value" is always a right answer.
    deadline: Option<u64>,
    /// Steps that count against deadlines only; see [`Machine::charge_for_reading`].
    reading: u64,
    cuts: Cell<u64>,
    size_at_start: usize,
    /// How deep the evaluation is nested.
    pub nesting: u32,
    pub exhausted: bool,
}

/// Whether the function that is being judged may still turn out to be total.
pub enum Hope {
    Some,
    /// Unless the host finds a failing call. It is asked once a run has become long.
    Unless(QName, Vec<Step>),
    None,
}

/// What the value of a clean expression is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A case or a primitive looks at it.
    Inspection,
    /// It may turn out to matter: it is an argument of a summarised call, or the result of one.
    Description,
    /// It is an I/O action whose result may never be used.
    Action,
}

const STEPS_FOR_EACH_NODE: u64 = 40;
const STEPS_FOR_A_CONDITION: u64 = 10_000;
const STEPS_FOR_COUNTING: u64 = 2_000;
/// For one clean value. A body is evaluated in many rounds, which must all fit into the run.
const STEPS_WITHIN_A_SUMMARY: u64 = 2_000;
const STEPS_FOR_READING_A_NODE: u64 = 15;
/// A step of evaluation takes about as long as eliminating this many constraints.
const CONSTRAINTS_FOR_EACH_STEP: u64 = 2;
const LONG_RUN: u64 = 3_000;
/// One large function, such as a table, is no sign of roaming.
const MOST_NODES_CHARGED: u64 = 200;
const DEEPEST_NESTING: u32 = 60_000;

impl Effort {
    pub fn limit(self) -> u64 {
        match self {
            Effort::Quick => 20_000,
            Effort::Thorough => 100_000,
        }
    }

    /// A function that is not total is visited again for each call, if it took fewer steps than this.
    pub fn revisit_limit(self) -> u64 {
        match self {
            Effort::Quick => 1 << 8,
            Effort::Thorough => 1 << 11,
        }
    }

    /// On how many paths the same code may be evaluated before they are merged.
    pub fn width(self) -> usize {
        match self {
            Effort::Quick => 4,
            Effort::Thorough => 16,
        }
    }

    fn allowance(self, purpose: Purpose, limit: u64) -> u64 {
        match (self, purpose) {
            (Effort::Quick, Purpose::Inspection) => 200,
            (Effort::Quick, _) => 8,
            (Effort::Thorough, Purpose::Action) => limit / 300,
            (Effort::Thorough, _) => limit / 2,
        }
    }
}

impl Budget {
    pub fn new(limit: u64, size_at_start: usize) -> Budget {
        Budget {
            steps: 0,
            limit,
            deadline: None,
            reading: 0,
            cuts: Cell::new(0),
            size_at_start,
            nesting: 0,
            exhausted: false,
        }
    }
}

impl Machine<'_> {
    pub fn steps(&self) -> u64 {
        self.budget.steps + self.worlds.work.get() / CONSTRAINTS_FOR_EACH_STEP
    }

    /// Grants the steps for working on the worlds of a finished run.
    pub fn renew_budget(&mut self) {
        self.budget = Budget::new(STEPS_FOR_A_CONDITION, self.code.own_size);
        self.worlds.work.set(0);
    }

    /// Takes a step, if there is one left. A run that has used half of its steps goes on in haste.
    pub(super) fn step(&mut self) -> bool {
        self.budget.steps += 1;
        let steps = self.steps();
        if steps > self.without_hope(self.budget.limit) / 2 {
            self.reconsider_hope();
        }
        let limit = self.limit();
        if steps > limit / 2 {
            self.effort = Effort::Quick;
        }
        self.budget.exhausted |= steps > limit || self.budget.nesting > DEEPEST_NESTING;
        !self.budget.exhausted
    }

    pub fn effort(&self) -> Effort {
        self.effort
    }

    /// Whether it is time to make do with what is already known of other functions.
    pub(super) fn is_nearly_exhausted(&self) -> bool {
        self.steps() > self.limit() / 4 * 3
    }

    /// Whether the run has shown itself to be a long one, which must choose what to be exact about.
    pub(super) fn is_under_way(&self) -> bool {
        self.steps() > LONG_RUN
    }

    pub(super) fn is_past_deadline(&self) -> bool {
        let is_late = self.budget.deadline.is_some_and(|deadline| self.clock() > deadline);
        self.budget.cuts.set(self.budget.cuts.get() + u64::from(is_late));
        is_late
    }

    /// How often work has been cut short by a deadline.
    pub(super) fn cuts(&self) -> u64 {
        self.budget.cuts.get()
    }

    pub(super) fn time_left(&self) -> u64 {
        self.budget.deadline.map_or(self.limit(), |deadline| deadline.saturating_sub(self.clock()))
    }

    /// Does work on something clean, under a deadline.
    pub(super) fn optionally<T>(
        &mut self,
        purpose: Purpose,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        // An action within other optional work is what that work is about.
        let purpose = if purpose == Purpose::Action && self.budget.deadline.is_some() {
            Purpose::Description
        } else {
            purpose
        };
        let mut allowance = self.effort.allowance(purpose, self.budget.limit);
        if self.activation.is_summary && !self.relational && self.budget.deadline.is_none() {
            allowance = allowance.min(STEPS_WITHIN_A_SUMMARY);
        }
        let deadline = self.clock() + allowance;
        self.until(self.budget.deadline.map_or(deadline, |outer| outer.min(deadline)), work)
    }

    /// Does work on the arguments of a call, and leaves some of the time for the call itself.
    pub(super) fn sparingly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        match self.budget.deadline {
            Some(deadline) => self.until(deadline - self.time_left() / 3, work),
            None => work(self),
        }
    }

    /// Does a little work thoroughly and with relations, whatever the effort of the run.
    pub(super) fn exactly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.effort, self.relational);
        (self.effort, self.relational) = (Effort::Thorough, true);
        let result = self.until(self.clock() + STEPS_FOR_COUNTING, work);
        (self.effort, self.relational) = outer;
        result
    }

    /// Brings deadlines nearer for code that is seen for the first time. Optional work that roams
    /// through much code, as that on `reads` does, seldom finds anything of use.
    pub(super) fn charge_for_reading(&mut self, size: usize) {
        self.budget.reading += (size as u64).min(MOST_NODES_CHARGED) * STEPS_FOR_READING_A_NODE;
    }

    /// What is left of a limit for a run that cannot prove its function total.
    pub(super) fn without_hope(&self, limit: u64) -> u64 {
        if self.relational { limit / 3 } else { limit / 6 }
    }

    fn reconsider_hope(&mut self) {
        let Hope::Unless(function, suspects) = &self.hope else { return };
        if self.code.host.has_failing_call(*function, suspects) {
            self.budget.limit = self.without_hope(self.budget.limit);
            self.hope = Hope::None;
        } else {
            self.hope = Hope::Some;
        }
    }

    fn clock(&self) -> u64 {
        self.steps() + self.budget.reading
    }

    fn until<T>(&mut self, deadline: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.budget.deadline.replace(deadline);
        let result = work(self);
        self.budget.deadline = outer;
        result
    }

    fn limit(&self) -> u64 {
        self.budget.limit
            + (self.code.own_size - self.budget.size_at_start) as u64 * STEPS_FOR_EACH_NODE
    }
}
