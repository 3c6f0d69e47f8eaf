//! What the runs of a function come to, for one claim: a proof if there is one, and the causes
//! that keep it from holding of all calls.

use std::collections::BTreeSet;

use korma_base::QName;
use korma_kernel::{Attempt, Claim, Proof};

use super::causes::{self, Question};
use super::conditions::{self, Logic};
use super::runs::{Run, Runner};
use crate::{Cause, Step};

#[derive(Clone, Default)]
pub struct Conclusion {
    pub proof: Option<Proof>,
    /// As the verdict has them, and as the value has them: a callee may have spare branches.
    pub of_verdict: Vec<Cause>,
    pub of_value: Vec<Cause>,
    pub searches: Vec<Cause>,
    /// The chains of the causes that the proof's condition does not excuse.
    pub avoided: BTreeSet<Vec<Step>>,
    pub inherits_from: Vec<QName>,
}

impl Conclusion {
    pub fn proved(proof: Proof) -> Conclusion {
        Conclusion { proof: Some(proof), ..Conclusion::default() }
    }

    /// `known` is a proof of the claim that is at hand, under some condition.
    pub fn of_run<'h>(
        runner: &mut Runner<'h>,
        run: &mut Run<'h>,
        claim: Claim,
        known: Option<&Proof>,
    ) -> Conclusion {
        if let Some(proof) = runner.prover.conclude(&run.attempt, claim, None) {
            return Conclusion::proved(proof);
        }
        runner.revive(run);
        let suggestion = conditions::from_worlds(runner, run, claim, known);
        let mut conclusion = Conclusion::of_attempt(
            runner,
            run.name(runner),
            &run.attempt,
            claim,
            suggestion.proof.clone(),
        );
        let proof = suggestion.with_guesses(runner, run, claim, known);
        if proof != conclusion.proof {
            (conclusion.proof, conclusion.avoided) = (proof, BTreeSet::new());
        }
        conclusion
    }

    /// With a proof, the attempt must be the latest.
    pub fn of_attempt(
        runner: &mut Runner,
        name: QName,
        attempt: &Attempt,
        claim: Claim,
        proof: Option<Proof>,
    ) -> Conclusion {
        let hits = runner.hits_against(attempt, claim);
        let mut conclusion = Conclusion::default();
        let inherits = hits.iter().any(|hit| runner.prover.failure(hit).is_inherited());
        let questions = match claim {
            Claim::NoFailure if inherits => &[Question::Verdict, Question::Value][..],
            _ => &[Question::Value],
        };
        for &question in questions {
            let causes = causes::collect(runner, name, &hits, question);
            conclusion.inherits_from.extend(causes.inherits_from);
            let mut logic = Logic::new(&mut runner.prover, attempt.inputs());
            for entry in causes.list {
                let condition = proof.as_ref().and_then(Proof::condition);
                if condition.is_some_and(|it| !conditions::excuses(&mut logic, name, it, &entry)) {
                    conclusion.avoided.insert(entry.cause.chain.clone());
                }
                match question {
                    Question::Verdict => conclusion.of_verdict.push(entry.cause),
                    Question::Value if entry.is_search => conclusion.searches.push(entry.cause),
                    Question::Value => conclusion.of_value.push(entry.cause),
                }
            }
        }
        if claim == Claim::NoFailure && !inherits {
            conclusion.of_verdict = conclusion.of_value.clone();
        }
        if !attempt.is_complete() {
            conclusion.of_verdict.push(causes::out_of_budget(name));
            conclusion.of_value.push(causes::out_of_budget(name));
        }
        Conclusion { proof, ..conclusion }
    }

    pub fn always_holds(&self) -> bool {
        self.proof.as_ref().is_some_and(|proof| proof.condition().is_none())
    }
}
