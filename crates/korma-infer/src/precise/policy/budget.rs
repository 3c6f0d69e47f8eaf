//! How much work a run may do. Everything is counted in steps, never in time.

use korma_base::QName;
use korma_kernel::{Precision, Purpose, Review, Stage, Step, View};

use crate::precise::Host;

/// How hard one run tries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// Visits no callee that may fail, and so takes steps in proportion to the function's own code.
    Coarse,
    /// Unfolds guards and instances, but knows little of what recursive functions return.
    #[default]
    Quick,
    /// Also follows shapes, lengths and relations through recursion.
    Thorough,
}

/// What the next runs may spend.
#[derive(Clone, Copy, Default)]
pub struct Allowance {
    pub effort: Effort,
    /// Summaries relate their results and arguments to each other, at a price.
    pub is_relational: bool,
    /// Total callees are summarised, so that their paths do not multiply.
    pub is_modular: bool,
    /// Callees that may fail are visited, however costly they were to judge. A hit ends the run.
    pub visits_all: bool,
    pub steps: u64,
    /// The run asks about one fault, and so has few actions to run.
    pub is_for_a_fault: bool,
    /// The group's code that is read beyond this size adds to the steps.
    pub size_before: usize,
}

/// Whether the function that is being judged can still turn out to be total. If not, it gets a
/// fraction of the steps.
#[derive(Clone, Default)]
pub enum Outlook {
    #[default]
    MayBeTotal,
    /// Once a run has become long, the host is asked for a failing call by way of these steps.
    AskHost(QName, Vec<Step>),
    Fails,
    /// It inherits a failure that no run would visit.
    Hopeless,
    /// The run is about one site, and ends at its first hit.
    AllOrNothing,
}

#[derive(Default)]
pub struct Budget {
    pub allowance: Allowance,
    pub outlook: Outlook,
    /// Those of the present stage.
    limit: u64,
    size_before: usize,
    /// The run has used half of its steps, and goes on as a quick one.
    is_hasty: bool,
    /// Some optional work of the run has missed its deadline.
    was_late: bool,
    /// The optional work that is under way, the innermost last.
    optional: Vec<Optional>,
    /// Steps that count against deadlines only; see [`Budget::charge_for_reading`].
    reading: u64,
}

#[derive(Clone, Copy)]
struct Optional {
    deadline: Option<u64>,
    is_counting: bool,
}

const STEPS_FOR_EACH_NODE: u64 = 40;
const STEPS_FOR_A_CONDITION: u64 = 10_000;
const STEPS_FOR_COUNTING: u64 = 2_000;
/// For one clean value. A body is evaluated in many rounds, which must all fit into the run.
const STEPS_WITHIN_A_SUMMARY: u64 = 2_000;
const STEPS_FOR_AN_ACTION_BEFORE_A_FAULT: u64 = 3_000;
const STEPS_FOR_READING_A_NODE: u64 = 15;
/// A function is charged for at most so many nodes, so that one large table ends no optional work.
const MOST_NODES_CHARGED: u64 = 200;
const LONG_RUN: u64 = 3_000;

impl Effort {
    pub fn limit(self) -> u64 {
        if self == Effort::Thorough { 100_000 } else { 20_000 }
    }

    /// A function that is not total is visited again for each call, if it took fewer steps than this.
    pub fn revisit_limit(self) -> u64 {
        if self == Effort::Thorough { 1 << 11 } else { 1 << 8 }
    }
}

impl Budget {
    /// That of the present work.
    pub fn effort(&self) -> Effort {
        match self.allowance.effort {
            _ if self.is_counting() => Effort::Thorough,
            Effort::Thorough if self.is_hasty => Effort::Quick,
            effort => effort,
        }
    }

    /// Whether the latest run has used half of its steps.
    pub fn was_hasty(&self) -> bool {
        self.is_hasty
    }

    /// Whether more steps would not have shown the latest run anything more.
    pub fn had_enough(&self) -> bool {
        !self.is_hasty && !self.was_late
    }

    pub(super) fn begin(&mut self, stage: Stage, view: &View) {
        (self.limit, self.size_before) = match (stage, &self.outlook) {
            (Stage::Conditions, _) => (STEPS_FOR_A_CONDITION, view.code.own_size()),
            (_, Outlook::Fails) => {
                (self.for_a_failing_function(self.allowance.steps), self.allowance.size_before)
            }
            (_, Outlook::Hopeless) => {
                (self.for_a_failing_function(self.allowance.steps) / 2, self.allowance.size_before)
            }
            _ => (self.allowance.steps, self.allowance.size_before),
        };
        self.is_hasty &= stage == Stage::Conditions;
        self.was_late = false;
        self.reading = 0;
    }

    pub(super) fn review(&mut self, view: &View, host: &dyn Host) -> Review {
        if self.allowance.visits_all && view.has_hit {
            return Review::Stop;
        }
        if matches!(self.outlook, Outlook::AllOrNothing) {
            // It has no use for a hasty second half.
            let half = self.limit(view) / 2;
            self.is_hasty = view.steps > half;
            return if view.has_hit || self.is_hasty {
                Review::Stop
            } else {
                Review::Until(half, self.precision())
            };
        }
        let mut thresholds = [u64::MAX; 2];
        if let Outlook::AskHost(function, suspects) = &self.outlook {
            let reduced = self.for_a_failing_function(self.limit);
            match view.steps > reduced / 2 {
                false => thresholds[0] = reduced / 2,
                true if host.has_failing_call(*function, suspects) => {
                    (self.outlook, self.limit) = (Outlook::Fails, reduced);
                }
                true => self.outlook = Outlook::MayBeTotal,
            }
        }
        let limit = self.limit(view);
        self.is_hasty |= view.steps > limit / 2;
        thresholds[1] = if self.is_hasty { limit } else { limit / 2 };
        match view.steps > limit {
            true => Review::Stop,
            false => Review::Until(thresholds[0].min(thresholds[1]), self.precision()),
        }
    }

    /// The value of a clean expression is worth computing only until a deadline.
    pub(super) fn begin_optional(&mut self, purpose: Purpose, view: &View) -> Option<Precision> {
        let (outer, clock) = (self.deadline(), self.clock(view));
        let mut steps = match (self.effort(), purpose) {
            (Effort::Thorough, Purpose::Action) if outer.is_none() => {
                if self.allowance.is_for_a_fault {
                    STEPS_FOR_AN_ACTION_BEFORE_A_FAULT
                } else {
                    self.limit / 300
                }
            }
            (Effort::Thorough, _) => self.limit / 2,
            (_, Purpose::Inspection) => 200,
            _ => 8,
        };
        if view.in_summary && !view.precision.relations && outer.is_none() {
            steps = steps.min(STEPS_WITHIN_A_SUMMARY);
        }
        let deadline = match purpose {
            Purpose::Counting => Some(clock + STEPS_FOR_COUNTING),
            // A third of the time is left for the call itself.
            Purpose::Arguments => {
                outer.map(|deadline| deadline - deadline.saturating_sub(clock) / 3)
            }
            _ => Some(outer.unwrap_or(u64::MAX).min(clock + steps)),
        };
        let is_counting = purpose == Purpose::Counting || self.is_counting();
        self.optional.push(Optional { deadline, is_counting });
        (purpose == Purpose::Counting).then(|| self.precision())
    }

    /// Leaves the present optional work at most so many steps.
    pub(super) fn shorten(&mut self, steps: u64, view: &View) {
        let end = self.clock(view) + steps;
        if let Some(work) = self.optional.last_mut() {
            work.deadline = Some(work.deadline.map_or(end, |it| it.min(end)));
        }
    }

    pub(super) fn end_optional(&mut self) {
        self.optional.pop();
    }

    pub(super) fn is_late(&mut self, view: &View) -> bool {
        let is_late = self.deadline().is_some_and(|deadline| self.clock(view) > deadline);
        self.was_late |= is_late;
        is_late
    }

    pub(super) fn time_left(&self, view: &View) -> u64 {
        self.deadline()
            .map_or(self.limit(view), |deadline| deadline.saturating_sub(self.clock(view)))
    }

    /// Whether it is time to make do with what is already known of other functions.
    pub(super) fn is_nearly_exhausted(&self, view: &View) -> bool {
        self.allowance.effort == Effort::Coarse || view.steps > self.limit(view) / 4 * 3
    }

    /// Whether the run has shown itself to be a long one, which must choose what to be exact about.
    pub(super) fn is_long(view: &View) -> bool {
        view.steps > LONG_RUN
    }

    /// Brings deadlines nearer for code that is seen for the first time. Optional work that reads
    /// much code, as that on `reads` does, seldom finds anything of use.
    pub(super) fn charge_for_reading(&mut self, size: usize) {
        self.reading += (size as u64).min(MOST_NODES_CHARGED) * STEPS_FOR_READING_A_NODE;
    }

    fn precision(&self) -> Precision {
        let is_thorough = self.effort() == Effort::Thorough;
        let is_relational =
            self.allowance.effort == Effort::Thorough && self.allowance.is_relational;
        Precision {
            measures: is_thorough,
            relations: is_relational || self.is_counting(),
            result_cases: is_thorough,
            pair_cases: is_thorough && self.allowance.is_modular,
            equal_calls: is_thorough,
            refutation: is_thorough,
            references: is_thorough,
            width: if is_thorough { 16 } else { 4 },
        }
    }

    fn for_a_failing_function(&self, limit: u64) -> u64 {
        if self.allowance.is_relational { limit / 3 } else { limit / 6 }
    }

    fn is_counting(&self) -> bool {
        self.optional.last().is_some_and(|work| work.is_counting)
    }

    fn deadline(&self) -> Option<u64> {
        self.optional.last()?.deadline
    }

    fn clock(&self, view: &View) -> u64 {
        view.steps + self.reading
    }

    fn limit(&self, view: &View) -> u64 {
        self.limit + (view.code.own_size() - self.size_before) as u64 * STEPS_FOR_EACH_NODE
    }
}
