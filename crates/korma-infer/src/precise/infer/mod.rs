//! From the runs of the machine to a finding.

mod causes;
mod cubes;
mod guess;

use korma_base::QName;
use korma_flatcurry::{Body, Origin, SiteId};

use super::code::{Code, FunctionId};
use super::machine::{Effort, Hit, Inputs, Machine};
use super::{Finding, Host, Options, Stated};
use crate::{Cause, Condition, Judgement, Lack, Step, Verdict};
use causes::causes;

/// Lifted and generated functions are judged again within the functions that use them, so they
/// get only this fraction of the budget.
const SHARE_OF_PARTS: u64 = 8;
/// Each run that exhausts its budget halves that of the group's later runs, down to this.
const LEAST_BUDGET: u64 = 500;

pub struct Judge<'h> {
    host: &'h dyn Host,
    machine: Machine<'h>,
    exhaustions: u32,
    /// The most steps that a run has taken. Later members of a group are only cheap because the
    /// summaries of earlier ones are at hand.
    hardest: u64,
}

/// The last run of the machine, whose worlds are still there.
struct Run<'h> {
    inputs: Inputs<'h>,
    hits: Vec<Hit>,
    complete: bool,
}

impl<'h> Judge<'h> {
    pub fn new(group: &[QName], host: &'h dyn Host, options: Options) -> Judge<'h> {
        let machine = Machine::new(Code::new(group, host, options), host.solver());
        Judge { host, machine, exhaustions: 0, hardest: 0 }
    }

    pub fn finding(&mut self, name: QName) -> Finding {
        let paper = self.host.paper_verdict(name).unwrap_or(Verdict::Failing);
        if paper == Verdict::Total {
            return Finding::TOTAL;
        }
        let function = self.machine.code.function(name);
        let run = self.best_run(function);
        if run.complete && run.hits.is_empty() {
            self.machine.code.mark_total(function);
            return Finding::TOTAL;
        }
        let effort = self.hardest.max(1).ilog2() as u8;
        let mut causes = causes(&mut self.machine, name, &run.hits);
        if !run.complete {
            let chain = vec![Step { function: name, site: SiteId::NONE }];
            causes.push(Cause { chain, lack: Lack::OutOfBudget, covered: false });
        }
        let mut verdict = self.inferred_verdict(function, run, paper);
        causes.iter_mut().for_each(|cause| cause.covered = verdict != Verdict::Failing);
        let stated = self.machine.code.stated_condition(function).map(|stated| {
            let outcome = self.check_stated(function, stated, &mut causes);
            match outcome {
                Stated::Holds => {
                    verdict = Verdict::Conditional(Condition::Stated(
                        self.machine.code.callee(stated).name,
                    ))
                }
                Stated::MeantToFail => verdict = Verdict::Failing,
                Stated::Unproved => {}
            }
            outcome
        });
        Finding { judgement: Judgement { verdict, causes }, stated, effort }
    }

    fn best_run(&mut self, function: FunctionId) -> Run<'h> {
        let quick = self.run(function, Effort::Quick, &[]);
        let is_dictionary = self.machine.code.callee(function).instance;
        if (quick.complete && quick.hits.is_empty()) || is_dictionary {
            return quick;
        }
        let thorough = self.run(function, Effort::Thorough, &[]);
        if thorough.complete || !quick.complete {
            thorough
        } else {
            self.run(function, Effort::Quick, &[])
        }
    }

    /// `assumed` are conditions on the elements or the depths of arguments.
    fn run(&mut self, function: FunctionId, effort: Effort, assumed: &[Condition]) -> Run<'h> {
        let inputs = self.start(function, effort, assumed);
        let hits = self.machine.run(&inputs, inputs.start);
        let complete = !self.machine.is_exhausted();
        self.exhaustions += u32::from(!complete);
        self.hardest = self.hardest.max(self.machine.steps());
        Run { inputs, hits, complete }
    }

    fn start(&mut self, function: FunctionId, effort: Effort, assumed: &[Condition]) -> Inputs<'h> {
        let limit = effort.limit() / if self.is_written(function) { 1 } else { SHARE_OF_PARTS };
        self.machine.start(effort, (limit >> self.exhaustions.min(32)).max(LEAST_BUDGET));
        let shapes = guess::shapes(&mut self.machine, function, assumed);
        self.machine.inputs(function, &shapes)
    }

    fn is_written(&self, function: FunctionId) -> bool {
        let declared = self.machine.code.callee(function).function;
        declared
            .is_some_and(|declared| matches!(declared.origin, Origin::TopLevel | Origin::Method))
    }

    /// The paper's condition is kept where it admits a call that the new one does not.
    fn inferred_verdict(&mut self, function: FunctionId, run: Run<'h>, paper: Verdict) -> Verdict {
        if !run.complete {
            return paper;
        }
        let mut own = cubes::Cubes::of(&mut self.machine, &run.inputs, &run.hits);
        let mut condition = own
            .as_mut()
            .and_then(|cubes| cubes.condition(&mut self.machine, &run.inputs, &run.hits));
        if let (Verdict::Conditional(theirs), Some(ours)) = (&paper, &condition)
            && !cubes::implies(&mut self.machine, &run.inputs, theirs, ours)
        {
            let is_weaker = cubes::implies(&mut self.machine, &run.inputs, ours, theirs);
            condition = (!is_weaker).then(|| Condition::Any(vec![ours.clone(), theirs.clone()]));
        }
        if self.is_written(function) {
            condition = self.guessed_condition(function, &run, own, &paper).or(condition);
        }
        condition.map_or(paper, Verdict::Conditional)
    }

    fn check_stated(
        &mut self,
        function: FunctionId,
        stated: FunctionId,
        causes: &mut Vec<Cause>,
    ) -> Stated {
        let inputs = self.start(function, Effort::Thorough, &[]);
        let truth = self.machine.truth_of_stated(stated, &inputs);
        if truth.holds_in.is_empty() && !self.machine.is_exhausted() {
            causes.iter_mut().for_each(|cause| cause.covered = false);
            return if truth.may_be_false { Stated::MeantToFail } else { Stated::Unproved };
        }
        let callee = self.machine.code.callee(function);
        let is_trusted =
            callee.function.is_some_and(|function| matches!(function.body, Body::External(_)));
        let worlds = truth.holds_in.iter().filter(|_| !is_trusted);
        let hits: Vec<Hit> = worlds.flat_map(|&world| self.machine.run(&inputs, world)).collect();
        let is_complete = is_trusted || !self.machine.is_exhausted();
        let admitted = causes::causes(&mut self.machine, callee.name, &hits);
        causes.iter_mut().for_each(|cause| cause.covered = is_complete);
        causes.retain(|cause| admitted.iter().all(|other| other.chain != cause.chain));
        causes.splice(..0, admitted);
        if hits.is_empty() && is_complete { Stated::Holds } else { Stated::Unproved }
    }
}
