//! From the runs of the machine to a finding.

mod causes;
mod cubes;
mod guess;
mod runs;
mod tidy;

use korma_base::QName;
use korma_flatcurry::{Body, Origin, SiteId};

use super::code::{Code, FunctionId};
use super::machine::{Effort, Hit, Inputs, Machine};
use super::{Finding, Host, Options, Prospect, Stated};
use crate::{Cause, Condition, Judgement, Lack, Step, Verdict};
use causes::causes;

/// A function whose failures all lie so many calls down is judged by its finding alone.
const DEEPEST_REVISIT: usize = 8;
/// A longer condition that is not known to be the weakest would hide the fault and help nobody.
const MOST_TESTS_OF_AN_ESTIMATE: usize = 8;
/// The same for one that [merely avoids](Finding::merely_avoids) a failure.
const MOST_TESTS_TO_AVOID: usize = 3;

pub struct Judge<'h> {
    host: &'h dyn Host,
    machine: Machine<'h>,
    exhaustions: u32,
    /// The most steps that a run has taken. Later members of a group are only cheap because the
    /// summaries of earlier ones are at hand.
    hardest: u64,
    /// How much of the group's code had been read when the present function's turn came.
    size_before: usize,
}

/// The last run of the machine, whose worlds are still there.
struct Run<'h> {
    inputs: Inputs<'h>,
    hits: Vec<Hit>,
    complete: bool,
}

impl Run<'_> {
    fn is_proof(&self) -> bool {
        self.complete && self.hits.is_empty()
    }
}

impl<'h> Judge<'h> {
    pub fn new(group: &[QName], host: &'h dyn Host, options: Options) -> Judge<'h> {
        let machine = Machine::new(Code::new(group, host, options), host.solver());
        Judge { host, machine, exhaustions: 0, hardest: 0, size_before: 0 }
    }

    /// Finds the members that a quick run proves, so that the others can count on them.
    pub fn screen(&mut self, group: &[QName]) {
        if group.len() > 1 {
            for &name in group {
                let function = self.machine.code.function(name);
                self.size_before = self.machine.code.own_size;
                if !self.machine.code.callee(function).total
                    && self.run(function, Effort::Quick, &[]).is_proof()
                {
                    self.machine.code.mark_total(function);
                }
            }
            self.machine.code.forget_own_rules();
        }
    }

    pub fn finding(&mut self, name: QName) -> Finding {
        let paper = self.host.paper_verdict(name).unwrap_or(Verdict::Failing);
        if paper == Verdict::Total {
            return Finding::TOTAL;
        }
        let function = self.machine.code.function(name);
        if self.machine.code.callee(function).total {
            return Finding::TOTAL;
        }
        self.size_before = self.machine.code.own_size;
        if !self.machine.code.is_large_group {
            self.hardest = 0;
        }
        let run = self.best_run(function);
        if run.is_proof() {
            self.machine.code.mark_total(function);
            return Finding::TOTAL;
        }
        let effort = self.hardest.max(1).ilog2() as u8;
        let mut causes = causes(&mut self.machine, name, &run.hits);
        if !run.complete {
            let chain = vec![Step { function: name, site: SiteId::NONE }];
            causes.push(Cause { chain, lack: Lack::OutOfBudget, covered: false });
        }
        let inherits = run.hits.iter().any(|hit| self.is_hopeless(hit));
        let numeric = run.hits.iter().any(|hit| self.machine.is_numeric(hit));
        let mut avoided = causes::unexplained(&mut self.machine, &run.inputs, &run.hits);
        let mut verdict = self.inferred_verdict(function, run, paper, avoided.is_empty());
        if !matches!(&verdict, Verdict::Conditional(condition) if !is_opaque(condition)) {
            avoided.clear();
        }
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
                Stated::Unproved | Stated::IllTyped => {}
            }
            outcome
        });
        let prospect = self.prospect(function, &verdict, &causes, inherits);
        let value = match &verdict {
            _ if stated == Some(Stated::MeantToFail) => crate::Value::Search,
            Verdict::Conditional(condition) => crate::Value::Conditional(condition.clone()),
            _ => crate::Value::Unproved,
        };
        let value = crate::ValueJudgement { value, causes: causes.clone(), searches: Vec::new() };
        let (judgement, inherits_from) = (Judgement { verdict, causes }, Vec::new());
        Finding { judgement, value, stated, effort, prospect, numeric, avoided, inherits_from }
    }

    /// A failure that has survived many callers is not worth following down again for the next.
    fn prospect(
        &self,
        function: FunctionId,
        verdict: &Verdict,
        causes: &[Cause],
        inherits: bool,
    ) -> Prospect {
        let code = &self.machine.code;
        let is_written = |calls: &&[Step]| {
            code.known(calls[0].function)
                .is_none_or(|f| code.callee(f).finding.is_some() && self.is_written(f))
        };
        let callees = |cause: &Cause| {
            cause.chain.chunk_by(|a, b| a.function == b.function).filter(is_written).count()
        };
        let depth = causes.iter().map(callees).min().unwrap_or(0);
        let types =
            code.callee(function).function.map(|f| f.ty.split_arrows().0).unwrap_or_default();
        match verdict {
            _ if !self.is_written(function) => Prospect::Good,
            Verdict::Conditional(condition)
                if is_opaque(condition) && depth < 2 * DEEPEST_REVISIT =>
            {
                Prospect::Certain
            }
            _ if depth >= DEEPEST_REVISIT => Prospect::None,
            Verdict::Failing if inherits => Prospect::None,
            Verdict::Failing if !types.iter().any(|ty| code.types.may_hold_functions(ty)) => {
                if depth >= DEEPEST_REVISIT / 2 {
                    Prospect::None
                } else {
                    Prospect::Faint
                }
            }
            _ => Prospect::Good,
        }
    }

    fn is_written(&self, function: FunctionId) -> bool {
        let declared = self.machine.code.callee(function).function;
        declared
            .is_some_and(|declared| matches!(declared.origin, Origin::TopLevel | Origin::Method))
    }

    /// The paper's condition is kept where it admits a call that the new one does not.
    fn inferred_verdict(
        &mut self,
        function: FunctionId,
        run: Run<'h>,
        paper: Verdict,
        is_explained: bool,
    ) -> Verdict {
        if !run.complete || self.machine.code.callee(function).instance {
            return paper;
        }
        let mut own = cubes::Cubes::of(&mut self.machine, &run.inputs, &run.hits);
        let most_tests = match run.hits.iter().any(|hit| hit.summarised) {
            _ if !is_explained => MOST_TESTS_TO_AVOID,
            true => MOST_TESTS_OF_AN_ESTIMATE,
            false => usize::MAX,
        };
        let mut condition = own
            .as_mut()
            .and_then(|cubes| cubes.condition(&mut self.machine, &run.inputs, &run.hits))
            .filter(|condition| condition.tests().len() <= most_tests);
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
        self.machine.relational = true;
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

/// Whether a condition has a part that the machine cannot test on the arguments of a call.
fn is_opaque(condition: &Condition) -> bool {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().any(is_opaque),
        atom => matches!(
            atom,
            Condition::Every { .. } | Condition::Without { .. } | Condition::Stated(_)
        ),
    }
}
