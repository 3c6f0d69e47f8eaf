//! From the conclusions on the three claims to a function's finding.

use korma_base::{QName, prelude};
use korma_flatcurry::Type;
use korma_kernel::{Attempt, Claim, Contract, Proof, StatedTruth};

use super::conclusion::Conclusion;
use super::conditions::{self, Logic};
use super::policy::{Effort, Prospect};
use super::runs::{LastAttempt, Run, Runner};
use super::searches::Searches;
use super::{Finding, Host, Ran, Stated, causes, sites};
use crate::{Cause, Condition, Judgement, Lack, Step, Value, ValueJudgement, Verdict};

/// A function whose failures all lie so many calls down is judged by its finding alone.
const DEEPEST_REVISIT: usize = 8;

pub struct Judge<'h> {
    pub host: &'h dyn Host,
    /// On all branches, and on the first.
    pub all: Runner<'h>,
    pub first: Runner<'h>,
    pub searches: Searches<'h>,
}

/// A call has a value if the last two hold.
struct Conclusions {
    no_failure: Conclusion,
    first_branch: Conclusion,
    no_abort: Conclusion,
    stated: Option<Stated>,
}

impl<'h> Judge<'h> {
    /// Finds the members that a quick run proves, so that the others can count on them.
    pub fn screen(&mut self, group: &[QName]) -> Vec<Option<Finding>> {
        if group.len() == 1 {
            return vec![None];
        }
        let mut safe = Vec::new();
        let settled = |&name: &QName| {
            let function = self.all.prover.function(name);
            self.all.turn_to(function);
            let finding = self.by_paper(name).or_else(|| {
                let run = self.all.run(function, Effort::Quick, &[]);
                let finding = self.without_hits(&run.attempt);
                if finding.is_none() && self.all.policy.is_large_group {
                    safe.extend(sites::survey(&mut self.all, &run).safe);
                }
                finding
            })?;
            self.all.prover.rely_on(function, &finding.contract);
            Some(finding)
        };
        let findings = group.iter().map(settled).collect();
        self.all.trust(&safe);
        self.all.prover.reread_group();
        findings
    }

    pub fn finding(&mut self, name: QName) -> Finding {
        let mut finding = self.by_paper(name).unwrap_or_else(|| self.by_kernel(name));
        let own = self.all.safe_sites.iter().copied().filter(|site| site.function() == name);
        finding.contract = finding.contract.with_safe_sites(own.collect());
        for runner in [&mut self.all, &mut self.first] {
            if let Some(function) = runner.prover.code().known(name) {
                runner.prover.rely_on(function, &finding.contract);
            }
        }
        finding
    }

    fn by_paper(&self, name: QName) -> Option<Finding> {
        let is_settled =
            self.host.paper_verdict(name) == Some(Verdict::Total) && !self.host.may_abort(name);
        is_settled.then(|| Finding::settled(Contract::by_paper(name)))
    }

    fn without_hits(&mut self, attempt: &Attempt) -> Option<Finding> {
        let claims = [Claim::NoFailure, Claim::FirstBranch, Claim::NoAbort];
        let proofs = claims.map(|claim| self.all.prover.conclude(attempt, claim, None));
        Some(Finding::settled(proofs.into_iter().collect::<Option<Contract>>()?))
    }

    fn by_kernel(&mut self, name: QName) -> Finding {
        let function = self.all.prover.function(name);
        self.all.turn_to(function);

        let mut run = self.all.best_run(function);
        if let Some(finding) = self.without_hits(&run.attempt) {
            return finding;
        }
        let (effort, numeric) = (self.all.hardest.max(1).ilog2() as u8, run.is_numeric);
        let inherits = run.attempt.hits().iter().any(|hit| self.all.is_hopeless(&run, hit));
        let mut found = self.conclusions(name, &mut run);
        let last = found.no_failure.proof.is_none().then(|| self.all.last_attempt(&run));
        if let Some(LastAttempt::Proves(attempt)) = &last
            && let Some(finding) = self.without_hits(attempt)
        {
            return finding;
        }
        self.run_closed_goal(name, &mut found);
        self.check_stated(name, &mut found);
        let value = self.value(name, &found);
        let Conclusions { no_failure, first_branch, no_abort, stated } = found;
        let verdict = match no_failure.proof.as_ref().map(Proof::condition) {
            None => Verdict::Failing,
            Some(None) => Verdict::Total,
            Some(Some(condition)) => Verdict::Conditional(condition.clone()),
        };
        let judgement = Judgement { verdict, causes: no_failure.of_verdict.clone() };
        let all = [no_failure, first_branch, no_abort];
        let mut inherits_from: Vec<QName> =
            all.iter().flat_map(|it| &it.inherits_from).copied().collect();
        inherits_from.sort();
        inherits_from.dedup();
        let mut is_recursive = false;
        self.host
            .program()
            .function(name)
            .inspect(|it| it.for_each_callee(|callee| is_recursive |= callee == name));
        Finding {
            prospect: self.prospect(function, &judgement, &value, inherits),
            contract: all.iter().filter_map(|it| it.proof.clone()).collect(),
            avoided: all.into_iter().flat_map(|it| it.avoided).collect(),
            judgement,
            value,
            stated,
            effort,
            is_too_long: matches!(last, Some(LastAttempt::TooLong)),
            numeric,
            is_recursive,
            inherits_from,
        }
    }

    fn conclusions(&mut self, name: QName, run: &mut Run<'h>) -> Conclusions {
        let paper = match self.host.paper_verdict(name) {
            Some(Verdict::Total) => Some(Proof::by_paper(name, None)),
            Some(Verdict::Conditional(condition)) => Some(Proof::by_paper(name, Some(condition))),
            _ => None,
        };
        let mut no_failure = match paper {
            Some(proof) if proof.condition().is_none() => Conclusion::proved(proof),
            _ => Conclusion::of_run(&mut self.all, run, Claim::NoFailure, paper.as_ref()),
        };
        let is_covered = no_failure.proof.is_some();
        no_failure.of_verdict.iter_mut().for_each(|cause| cause.covered = is_covered);
        let proof = no_failure.proof.as_ref().and_then(Proof::of_first_branch);
        let has_choice = !no_failure.always_holds() && self.all.prover.code().has_choice();
        let first_branch = match has_choice {
            true => self.on_first_branch(name, proof.as_ref()),
            false => Conclusion { proof, ..no_failure.clone() },
        };
        let implied = no_failure
            .proof
            .as_ref()
            .and_then(|it| self.all.prover.conclude_no_abort(&run.attempt, it));
        let no_abort = match self.all.prover.conclude(&run.attempt, Claim::NoAbort, None) {
            Some(proof) => Conclusion::proved(proof),
            None if implied.as_ref().is_some_and(|it| it.condition().is_none())
                || (implied.is_some() && !has_choice) =>
            {
                let causes =
                    Conclusion::of_attempt(&mut self.all, name, &run.attempt, Claim::NoAbort, None);
                Conclusion { proof: implied, ..causes }
            }
            // No condition of its own could make up for the one that the other claim lacks.
            None if first_branch.proof.is_none() => {
                Conclusion::of_attempt(&mut self.all, name, &run.attempt, Claim::NoAbort, None)
            }
            None => Conclusion::of_run(&mut self.all, run, Claim::NoAbort, implied.as_ref()),
        };
        Conclusions { no_failure, first_branch, no_abort, stated: None }
    }

    fn on_first_branch(&mut self, name: QName, known: Option<&Proof>) -> Conclusion {
        let function = self.first.prover.function(name);
        self.first.prover.trust(&self.all.safe_sites);
        self.first.turn_to(function);
        let mut run = self.first.best_run(function);
        Conclusion::of_run(&mut self.first, &mut run, Claim::FirstBranch, known)
    }

    /// A function without parameters is settled by running it.
    fn run_closed_goal(&mut self, name: QName, found: &mut Conclusions) {
        let Some(function) = self.host.program().function(name) else { return };
        let (parameters, mut result) = function.ty.split_arrows();
        if let Type::Cons(io, inner) = result
            && let ([inner], true) = (&inner[..], *io == prelude!("IO"))
        {
            result = inner;
        }
        let is_settled = found.no_failure.always_holds() && found.no_abort.always_holds();
        if is_settled
            || !parameters.is_empty()
            || self.all.prover.code().types.may_hold_functions(result)
        {
            return;
        }
        // A caller may force a part that the run never got to, because an earlier part failed.
        let is_atomic = matches!(result, Type::Cons(name, _) if self.is_atomic(*name));
        let (has_no_failure, has_no_abort) = match self.host.run(name) {
            None => return,
            Some(Ran::EveryBranch) => (true, true),
            Some(Ran::SomeBranches) => (false, is_atomic),
            Some(Ran::OneBranch) => (false, false),
        };
        let claims = [
            (&mut found.no_failure, Claim::NoFailure, has_no_failure),
            (&mut found.no_abort, Claim::NoAbort, has_no_abort),
            (&mut found.first_branch, Claim::FirstBranch, true),
        ];
        for (conclusion, claim, holds) in claims {
            if holds && !conclusion.always_holds() {
                *conclusion = Conclusion::proved(Proof::by_running(name, claim));
            }
        }
    }

    /// Whether the values of a type have no parts.
    fn is_atomic(&self, ty: QName) -> bool {
        self.host.program().type_decl(ty).is_some_and(|decl| {
            decl.parameters.is_empty() && decl.constructors().iter().all(|it| it.fields.is_empty())
        }) || [prelude!("Int"), prelude!("Char"), prelude!("Float")].contains(&ty)
    }

    /// A stated condition takes the place of the inferred one, for each claim that it proves.
    fn check_stated(&mut self, name: QName, found: &mut Conclusions) {
        let function = self.all.prover.function(name);
        let Some(truth) = self.all.attempt_stated(function) else { return };
        let attempt = match truth {
            StatedTruth::Sometimes(attempt) => attempt,
            StatedTruth::IllTyped => return found.stated = Some(Stated::IllTyped),
            _ if found.no_failure.always_holds() => return,
            StatedTruth::Undefined => return found.stated = Some(Stated::Unproved),
            StatedTruth::AlwaysFalse => {
                (found.no_failure.proof, found.first_branch.proof) = (None, None);
                found.no_failure.of_verdict.iter_mut().for_each(|cause| cause.covered = false);
                return found.stated = Some(Stated::MeantToFail);
            }
        };
        let claims = [
            (&mut found.no_failure, Claim::NoFailure),
            (&mut found.first_branch, Claim::FirstBranch),
            (&mut found.no_abort, Claim::NoAbort),
        ];
        for (conclusion, claim) in claims.into_iter().filter(|it| !it.0.always_holds()) {
            let mut proof = self.all.prover.conclude(&attempt, claim, None);
            if proof.is_none() && claim == Claim::FirstBranch && self.all.prover.code().has_choice()
            {
                let function = self.first.prover.function(name);
                if let Some(StatedTruth::Sometimes(own)) = self.first.attempt_stated(function) {
                    proof = self.first.prover.conclude(&own, claim, None);
                }
            }
            if claim == Claim::NoFailure {
                found.stated = Some(if proof.is_some() { Stated::Holds } else { Stated::Unproved });
                let admitted =
                    Conclusion::of_attempt(&mut self.all, name, &attempt, claim, None).of_verdict;
                let causes = &mut conclusion.of_verdict;
                causes.iter_mut().for_each(|cause| cause.covered = attempt.is_complete());
                causes.retain(|cause| admitted.iter().all(|other| other.chain != cause.chain));
                causes.splice(..0, admitted.into_iter().filter(|it| it.lack != Lack::OutOfBudget));
            }
            if proof.is_some() {
                conclusion.avoided.clear();
                conclusion.proof = proof;
            }
        }
    }

    fn value(&mut self, name: QName, found: &Conclusions) -> ValueJudgement {
        let open: Vec<_> = [&found.first_branch, &found.no_abort]
            .into_iter()
            .filter(|it| !it.always_holds())
            .collect();
        if open.is_empty() {
            return ValueJudgement::ALWAYS;
        }
        let (mut causes, mut searches): (Vec<Cause>, Vec<Cause>) = (Vec::new(), Vec::new());
        let mut seen = rustc_hash::FxHashSet::default();
        for conclusion in &open {
            searches
                .extend(conclusion.searches.iter().filter(|it| seen.insert(&it.chain)).cloned());
            for cause in conclusion.of_value.iter().filter(|it| seen.insert(&it.chain)) {
                if self.is_search(cause) { &mut searches } else { &mut causes }.push(cause.clone());
            }
        }
        let value = match found.stated {
            Some(Stated::MeantToFail) => {
                searches.append(&mut causes);
                Value::Search
            }
            _ if causes.is_empty() && !searches.is_empty() => Value::Search,
            _ => self.value_condition(name, &open).map_or(Value::Unproved, Value::Conditional),
        };
        if value == Value::Unproved && causes.is_empty() {
            causes.push(causes::out_of_budget(name));
        }
        let is_covered = matches!(value, Value::Conditional(_));
        causes.iter_mut().chain(&mut searches).for_each(|cause| cause.covered = is_covered);
        ValueJudgement { value, causes, searches }
    }

    fn is_search(&mut self, cause: &Cause) -> bool {
        let Lack::StatedCondition(callee) = cause.lack else {
            return self.searches.is_search(cause);
        };
        let finding = self.all.finding(callee).or_else(|| self.first.finding(callee));
        finding.is_some_and(|finding| finding.value.value == Value::Search)
    }

    fn value_condition(&mut self, name: QName, open: &[&Conclusion]) -> Option<Condition> {
        let conditions = open.iter().map(|it| it.proof.as_ref()?.condition());
        match conditions.collect::<Option<Vec<_>>>()?[..] {
            [a, b] if a != b => {
                let function = self.all.prover.function(name);
                let inputs = self.all.prover.inputs(function, &[]);
                conditions::both(&mut Logic::new(&mut self.all.prover, &inputs), a, b)
            }
            [only, ..] => Some(only.clone()),
            [] => None,
        }
    }

    /// A failure that has survived many callers is not worth following down again for the next.
    fn prospect(
        &self,
        function: korma_domain::shapes::FunctionId,
        judgement: &Judgement,
        value: &ValueJudgement,
        inherits: bool,
    ) -> Prospect {
        let code = self.all.prover.code();
        let is_written = |calls: &&[Step]| {
            let name = calls[0].function;
            code.known(name)
                .is_none_or(|it| self.all.finding(name).is_some() && self.all.is_written(it))
        };
        let callees = |cause: &Cause| {
            cause.chain.chunk_by(|a, b| a.function == b.function).filter(is_written).count()
        };
        let (condition, causes) = match (&judgement.verdict, &value.value) {
            (Verdict::Conditional(condition), _) => (Some(condition), &judgement.causes),
            (Verdict::Failing, _) => (None, &judgement.causes),
            (Verdict::Total, Value::Conditional(condition)) => (Some(condition), &value.causes),
            (Verdict::Total, _) => (None, &value.causes),
        };
        let depth = causes.iter().map(callees).min().unwrap_or(0);
        let types =
            code.callee(function).function.map(|f| f.ty.split_arrows().0).unwrap_or_default();
        match condition {
            _ if !self.all.is_written(function) => Prospect::Good,
            Some(condition) if conditions::is_opaque(condition) && depth < 2 * DEEPEST_REVISIT => {
                Prospect::Certain
            }
            _ if depth >= DEEPEST_REVISIT => Prospect::None,
            None if inherits => Prospect::None,
            None if types.iter().any(|ty| code.types.may_hold_functions(ty)) => Prospect::Good,
            None if depth >= DEEPEST_REVISIT / 2 => Prospect::None,
            None => Prospect::Faint,
            Some(_) => Prospect::Good,
        }
    }
}
