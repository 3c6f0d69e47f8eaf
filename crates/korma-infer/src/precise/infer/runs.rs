//! Which runs of the machine a function gets, and with what budget.

use super::{Judge, Run, guess};
use crate::precise::Finding;
use crate::precise::code::FunctionId;
use crate::precise::machine::{Effort, Hit, Hope, Inputs};
use crate::{Condition, Verdict};

/// A run that took fewer steps is repeated with relations, though no integer asks for them.
const CHEAP_RUN: u64 = 1_000;
/// Each run that exhausts its budget halves that of the group's later runs, down to this.
const LEAST_BUDGET: u64 = 500;

impl<'h> Judge<'h> {
    /// Only what the user wrote gets a thorough run: the rest is judged again where it is used.
    pub(super) fn best_run(&mut self, function: FunctionId) -> Run<'h> {
        let quick = self.run(function, Effort::Quick, &[]);
        let is_hopeless = quick.hits.iter().any(|hit| self.is_hopeless(hit));
        let is_inherited = |hit: &Hit| {
            self.machine.failures.get(hit.failure).inherited || self.is_fault_of_callee(hit)
        };
        if quick.is_proof()
            || (is_hopeless && quick.hits.iter().all(is_inherited))
            || !self.is_written(function)
        {
            return quick;
        }
        let steps = quick.hits.iter().flat_map(|hit| hit.trace.steps.iter().copied());
        let name = self.machine.code.callee(function).name;
        self.machine.hope =
            if is_hopeless { Hope::None } else { Hope::Unless(name, steps.collect()) };
        let thorough =
            self.thorough_run(function, quick.hits.iter().any(|hit| self.machine.is_numeric(hit)));
        self.machine.hope = Hope::Some;
        let is_better = self.machine.effort() == Effort::Thorough
            || distinct(&thorough.hits) <= distinct(&quick.hits);
        if (thorough.complete && is_better) || !quick.complete {
            thorough
        } else {
            self.run(function, Effort::Quick, &[])
        }
    }

    /// Relations cost several times as much as ranges. So they come second, where integers ask for
    /// them or the run is cheap anyway. A run leaves its worlds only until the next, so one that
    /// turns out to be the best is made again.
    fn thorough_run(&mut self, function: FunctionId, is_numeric: bool) -> Run<'h> {
        let run_with = |judge: &mut Self, relational| {
            judge.machine.relational = relational;
            let run = judge.run(function, Effort::Thorough, &[]);
            let was_hasty = judge.machine.effort() == Effort::Quick;
            (run, was_hasty)
        };
        let (run, was_hasty) = run_with(self, false);
        let is_cheap = self.machine.steps() < CHEAP_RUN
            && run.hits.iter().any(|hit| {
                hit.summarised
                    || self.machine.is_numeric(hit)
                    || !self.machine.is_decided_by_inputs(hit.world, &run.inputs)
            });
        let is_affordable = self.has_hope() || self.machine.steps() < 2 * CHEAP_RUN;
        if run.is_proof() || was_hasty || !((is_numeric && is_affordable) || is_cheap) {
            return run;
        }
        let hardest = self.hardest;
        let (run, was_hasty) = run_with(self, true);
        if run.is_proof() || !was_hasty {
            return run;
        }
        self.hardest = hardest;
        run_with(self, false).0
    }

    fn has_hope(&self) -> bool {
        !matches!(self.machine.hope, Hope::None)
    }

    /// Whether a failure comes from a function without a condition that no run would visit.
    pub(super) fn is_hopeless(&self, hit: &Hit) -> bool {
        let is_beyond =
            |(function, finding)| self.machine.is_beyond(Effort::Thorough, function, finding);
        self.machine.failures.get(hit.failure).inherited
            && !self.machine.has_met_capsule
            && self.failing_callees(hit).any(is_beyond)
    }

    /// Whether a function without a condition has the same failure by itself.
    fn is_fault_of_callee(&self, hit: &Hit) -> bool {
        let mut causes = self.failing_callees(hit).flat_map(|it| &it.1.judgement.causes);
        causes.any(|cause| cause.chain.last() == hit.trace.steps.last())
    }

    /// The written functions on the way to a failure that have no condition.
    fn failing_callees(&self, hit: &Hit) -> impl Iterator<Item = (FunctionId, &'h Finding)> {
        hit.trace.steps.iter().filter_map(|step| {
            let function =
                self.machine.code.known(step.function).filter(|&f| self.is_written(f))?;
            let finding = self.machine.code.callee(function).finding?;
            (finding.judgement.verdict == Verdict::Failing).then_some((function, finding))
        })
    }

    /// `assumed` are conditions on the elements or the depths of arguments.
    pub(super) fn run(
        &mut self,
        function: FunctionId,
        effort: Effort,
        assumed: &[Condition],
    ) -> Run<'h> {
        let inputs = self.start(function, effort, assumed);
        let hits = self.machine.run(&inputs, inputs.start);
        let complete = !self.machine.is_exhausted();
        self.exhaustions += u32::from(!complete);
        // A run that was hurried would have taken longer.
        let needed = if self.machine.effort() == effort { 0 } else { effort.limit() / 2 };
        self.hardest = self.hardest.max(self.machine.steps()).max(needed);
        Run { inputs, hits, complete }
    }

    pub(super) fn start(
        &mut self,
        function: FunctionId,
        effort: Effort,
        assumed: &[Condition],
    ) -> Inputs<'h> {
        let halvings =
            if effort == Effort::Quick { self.exhaustions / 4 } else { self.exhaustions };
        let limit = (effort.limit() >> halvings.min(32)).max(LEAST_BUDGET);
        self.machine.start(effort, limit, self.size_before);
        let shapes = guess::shapes(&mut self.machine, function, assumed);
        self.machine.inputs(function, &shapes)
    }
}

/// How many different failures there are among some hits.
pub(super) fn distinct<'a>(hits: impl IntoIterator<Item = &'a Hit>) -> usize {
    let mut failures: Vec<_> =
        hits.into_iter().map(|hit| (hit.trace.steps.first(), hit.trace.steps.last())).collect();
    failures.sort_unstable();
    failures.dedup();
    failures.len()
}
