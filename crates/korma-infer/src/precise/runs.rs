//! Which runs of the kernel a function gets, and with what budget.

use korma_base::prelude;
use korma_domain::shapes::FunctionId;
use korma_flatcurry::Origin;
use korma_kernel::{Attempt, Branches, Claim, Hit, Lack, Prover, SafeSite, Source, StatedTruth};

use super::Finding;
use super::conditions::is_decided_by_inputs;
use super::policy::{Allowance, Effort, Outlook, Standard, is_beyond};
use super::sites::{self, Survey};
use crate::{Condition, Verdict};

/// A run that took fewer steps is repeated with relations, though no integer asks for them.
const CHEAP_RUN: u64 = 1_500;
/// Each run that exhausts its budget halves that of the group's later runs, down to this.
const LEAST_BUDGET: u64 = 500;
const STEPS_OF_A_LAST_ATTEMPT: u64 = 12_000;

/// A prover with its policy, and what its runs have cost.
pub struct Runner<'h> {
    pub prover: Prover<'h>,
    pub policy: &'h Standard<'h>,
    exhaustions: u32,
    /// The most steps that a run has taken. Later members of a group are only cheap because the
    /// summaries of earlier ones are at hand.
    pub hardest: u64,
    /// How much of the group's code had been read when the present function's turn came.
    size_before: usize,
    is_relational: bool,
    /// Those of the group.
    pub safe_sites: Vec<SafeSite>,
}

/// An attempt, and the effort that it was made with.
pub struct Run<'h> {
    pub function: FunctionId,
    pub attempt: Attempt<'h>,
    effort: Effort,
    is_relational: bool,
    was_hasty: bool,
    outlook: Outlook,
    /// Its failures depend on how integers compare.
    pub is_numeric: bool,
}

pub enum LastAttempt<'h> {
    Proves(Attempt<'h>),
    Open,
    /// It has run out of steps, or that of a callee has.
    TooLong,
}

impl Run<'_> {
    pub fn name(&self, runner: &Runner) -> korma_base::QName {
        runner.prover.code().callee(self.function).name
    }

    pub fn has_no_hit(&self) -> bool {
        self.attempt.is_complete() && self.attempt.hits().is_empty()
    }
}

impl<'h> Runner<'h> {
    pub fn new(prover: Prover<'h>, policy: &'h Standard<'h>) -> Runner<'h> {
        Runner {
            prover,
            policy,
            exhaustions: 0,
            hardest: 0,
            size_before: 0,
            is_relational: true,
            safe_sites: Vec::new(),
        }
    }

    /// The next runs are about this function.
    pub fn turn_to(&mut self, function: FunctionId) {
        self.size_before = self.prover.code().own_size();
        self.policy.judges_a_part.set(self.prover.code().callee(function).local);
        if !self.policy.is_large_group {
            self.hardest = 0;
        }
    }

    /// Only what the user wrote gets a thorough run: the rest is judged again where it is used.
    /// If every run is given up, a coarse one still names each call that may fail.
    pub fn best_run(&mut self, function: FunctionId) -> Run<'h> {
        let mut quick = self.run(function, Effort::Quick, &[]);

        let mut survey = Survey::default();
        // Those of a large group have been surveyed together, so that they can share summaries.
        if !self.policy.is_large_group && self.prover.branches() == Branches::All {
            survey = sites::survey(self, &quick);
            if !survey.safe.is_empty() {
                self.trust(&survey.safe);
                quick = self.run(function, Effort::Quick, &[]);
            }
        }
        let hits = quick.attempt.hits();
        let is_hopeless = hits.iter().any(|hit| self.is_hopeless(&quick, hit));
        let is_inherited =
            |hit: &Hit| self.prover.failure(hit).is_inherited() || self.is_fault_of_callee(hit);
        let is_final = quick.has_no_hit()
            || (is_hopeless && hits.iter().all(|hit| is_inherited(hit) && !self.is_own_read(hit)));
        let best = if is_final || !self.is_written(function) {
            quick
        } else {
            let outlook = match () {
                _ if is_hopeless => Outlook::Hopeless,
                _ if survey.has_lasting_hit => Outlook::Fails,
                _ => Outlook::AskHost(
                    quick.name(self),
                    hits.iter().flat_map(|hit| self.steps_of(hit)).collect(),
                ),
            };
            self.improve(quick, outlook)
        };
        if best.attempt.is_complete() { best } else { self.run(function, Effort::Coarse, &[]) }
    }

    /// An operation that inherits failures, but is not seen to fail, gets a run that visits every
    /// callee and ends at its first hit. Its arguments may avoid what no condition could exclude.
    pub fn last_attempt(&mut self, run: &Run) -> LastAttempt<'h> {
        let hits = run.attempt.hits().iter();
        let callees: Vec<_> = hits.filter_map(|hit| self.prover.failure(hit).callee()).collect();
        if callees.iter().any(|&it| self.finding(it).is_some_and(|it| it.is_too_long)) {
            return LastAttempt::TooLong;
        }
        if callees.is_empty()
            || !self.is_written(run.function)
            || self.policy.is_seen_to_fail(run.name(self))
        {
            return LastAttempt::Open;
        }
        let (effort, steps, size_before) =
            (Effort::Thorough, STEPS_OF_A_LAST_ATTEMPT, self.prover.code().own_size());
        let allowance =
            Allowance { effort, steps, size_before, visits_all: true, ..Allowance::default() };
        let usual = std::mem::replace(&mut self.policy.budget().allowance, allowance);
        let attempt = self.prover.attempt(run.function, &[]);
        self.policy.budget().allowance = usual;
        match () {
            _ if attempt.is_complete() && attempt.hits().is_empty() => LastAttempt::Proves(attempt),
            _ if self.policy.budget().was_hasty() => LastAttempt::TooLong,
            _ => LastAttempt::Open,
        }
    }

    pub fn trust(&mut self, sites: &[SafeSite]) {
        self.prover.trust(sites);
        self.safe_sites.extend(sites);
    }

    /// The run again, unless its worlds are still there.
    pub fn revive(&mut self, run: &mut Run<'h>) {
        if !self.prover.is_latest(run.attempt.inputs()) {
            let (hardest, is_relational) = (self.hardest, run.is_relational);
            self.is_relational = is_relational;
            self.policy.budget().outlook = run.outlook.clone();
            *run = self.run(run.function, run.effort, &[]);
            self.policy.budget().outlook = Outlook::MayBeTotal;
            self.hardest = hardest;
        }
    }

    /// `assumed` are tests on the elements or the depths of arguments.
    pub fn run(&mut self, function: FunctionId, effort: Effort, assumed: &[Condition]) -> Run<'h> {
        self.allow(effort);
        let attempt = self.prover.attempt(function, assumed);
        self.exhaustions += u32::from(!attempt.is_complete());
        let was_hasty = self.policy.budget().was_hasty();
        // A run that was hurried would have taken longer.
        let needed = if was_hasty && effort == Effort::Thorough { effort.limit() / 2 } else { 0 };
        self.hardest = self.hardest.max(self.prover.steps()).max(needed);
        let is_numeric = attempt.hits().iter().any(|hit| self.is_numeric(hit));
        Run {
            function,
            attempt,
            effort,
            is_relational: self.is_relational,
            was_hasty,
            outlook: self.policy.budget().outlook.clone(),
            is_numeric,
        }
    }

    pub fn attempt_stated(&mut self, function: FunctionId) -> Option<StatedTruth<'h>> {
        self.is_relational = true;
        self.allow(Effort::Thorough);
        self.prover.attempt_stated(function)
    }

    /// Sets the budget of the kernel's next runs.
    pub fn allow(&mut self, effort: Effort) {
        let halvings = match effort {
            Effort::Coarse => 0,
            Effort::Quick => self.exhaustions / 4,
            Effort::Thorough => self.exhaustions,
        };
        let steps = (effort.limit() >> halvings.min(32)).max(LEAST_BUDGET);
        let (is_relational, size_before) = (self.is_relational, self.size_before);
        self.policy.budget().allowance =
            Allowance { effort, is_relational, steps, size_before, ..Allowance::default() };
    }

    /// The hits that are counterexamples to a claim.
    pub fn hits_against<'a>(&self, attempt: &'a Attempt, claim: Claim) -> Vec<&'a Hit> {
        attempt.hits().iter().filter(|hit| self.prover.failure(hit).refutes(claim)).collect()
    }

    pub fn finding(&self, name: korma_base::QName) -> Option<&'h Finding> {
        self.policy.finding(self.prover.code(), self.prover.code().known(name)?)
    }

    pub fn is_written(&self, function: FunctionId) -> bool {
        let declared = self.prover.code().callee(function).function;
        declared
            .is_some_and(|declared| matches!(declared.origin, Origin::TopLevel | Origin::Method))
    }

    /// Whether a failure comes from a function without a condition that no run would visit.
    pub fn is_hopeless(&self, run: &Run, hit: &Hit) -> bool {
        let is_unvisited = |(function, finding)| {
            is_beyond(Effort::Thorough, self.prover.code().callee(function), finding)
        };
        let Source::Callee(callee, Claim::NoFailure | Claim::FirstBranch) =
            self.prover.failure(hit).source
        else {
            return false;
        };
        let below = self
            .finding(callee)
            .and_then(|it| it.judgement.causes.first())
            .into_iter()
            .flat_map(|it| &it.chain);
        let names = hit.trace.steps.iter().chain(below).map(|step| step.function);
        !run.attempt.has_met_capsule() && self.failing(names.chain([callee])).any(is_unvisited)
    }

    fn improve(&mut self, quick: Run<'h>, outlook: Outlook) -> Run<'h> {
        let (function, hits) = (quick.function, quick.attempt.hits());
        self.policy.budget().outlook = outlook;
        let thorough = self.thorough_run(function, quick.is_numeric);
        self.policy.budget().outlook = Outlook::MayBeTotal;
        let is_better = !thorough.was_hasty || distinct(thorough.attempt.hits()) <= distinct(hits);
        if (thorough.attempt.is_complete() && is_better) || !quick.attempt.is_complete() {
            thorough
        } else {
            quick
        }
    }

    /// Relations cost several times as much as ranges. So they come second, where integers ask for
    /// them or the run is cheap anyway.
    fn thorough_run(&mut self, function: FunctionId, is_numeric: bool) -> Run<'h> {
        self.is_relational = false;
        let run = self.run(function, Effort::Thorough, &[]);
        let steps = self.prover.steps();
        let mut may_gain = |hit: &Hit| {
            hit.summarised
                || self.is_numeric(hit)
                || !is_decided_by_inputs(
                    &self.prover.path_condition(run.attempt.inputs(), hit.world),
                )
        };
        let is_cheap = steps < CHEAP_RUN && run.attempt.hits().iter().any(&mut may_gain);
        let is_affordable =
            !matches!(self.policy.budget().outlook, Outlook::Fails | Outlook::Hopeless)
                || steps < 2 * CHEAP_RUN;
        if run.has_no_hit() || run.was_hasty || !((is_numeric && is_affordable) || is_cheap) {
            return run;
        }
        let hardest = self.hardest;
        self.is_relational = true;
        let relational = self.run(function, Effort::Thorough, &[]);
        if relational.has_no_hit() || !relational.was_hasty {
            return relational;
        }
        (self.hardest, self.is_relational) = (hardest, false);
        run
    }

    /// Whether relations between integers and lengths may exclude a hit of the latest run.
    pub fn is_numeric(&self, hit: &Hit) -> bool {
        self.prover.is_numeric(hit)
            || match &self.prover.failure(hit).source {
                Source::Site(_, lack) => {
                    matches!(lack, Lack::DivisionByZero | Lack::OtherLiterals(_))
                }
                Source::Callee(callee, _) => self.finding(*callee).is_some_and(|it| it.numeric),
            }
    }

    /// The steps of a hit, with those of the first causes that it inherits.
    fn steps_of(&self, hit: &Hit) -> Vec<crate::Step> {
        let inherited = match self.prover.failure(hit).source {
            Source::Callee(callee, _) => {
                self.finding(callee).map_or(&[][..], |it| &it.judgement.causes)
            }
            Source::Site(..) => &[],
        };
        hit.trace
            .steps
            .iter()
            .chain(inherited.iter().take(4).flat_map(|it| &it.chain))
            .copied()
            .collect()
    }

    /// Whether the function itself calls `read`, which a thorough run may see to get digits.
    pub fn is_own_read(&self, hit: &Hit) -> bool {
        self.prover.failure(hit).callee() == Some(prelude!("read")) && hit.trace.steps.len() <= 2
    }

    /// Whether a function without a condition has the same failure by itself.
    pub fn is_fault_of_callee(&self, hit: &Hit) -> bool {
        let callees = self.failing(hit.trace.steps.iter().map(|step| step.function));
        callees
            .flat_map(|it| &it.1.judgement.causes)
            .any(|cause| cause.chain.last() == hit.trace.steps.last())
    }

    /// The written ones among some functions that have no condition.
    fn failing(
        &self,
        names: impl Iterator<Item = korma_base::QName>,
    ) -> impl Iterator<Item = (FunctionId, &'h Finding)> {
        names.filter_map(|name| {
            let function = self.prover.code().known(name).filter(|&it| self.is_written(it))?;
            let finding = self.policy.finding(self.prover.code(), function)?;
            (finding.judgement.verdict == Verdict::Failing).then_some((function, finding))
        })
    }
}

/// How many different failures there are among some hits.
pub fn distinct<'a>(hits: impl IntoIterator<Item = &'a Hit>) -> usize {
    let mut failures: Vec<_> =
        hits.into_iter().map(|hit| (hit.trace.steps.first(), hit.trace.steps.last())).collect();
    failures.sort_unstable();
    failures.dedup();
    failures.len()
}
