//! Finds the condition under which a claim holds. Conditions are guessed from the worlds that
//! fail, and only the kernel's proof makes one count.

mod atoms;
mod cubes;
mod excuse;
mod guess;
mod logic;
mod tidy;

use korma_kernel::{Claim, Hit, Proof};

pub use atoms::is_decided_by_inputs;
pub use excuse::excuses;
pub use logic::Logic;

use super::runs::{Run, Runner};
use crate::Condition;
use cubes::Cubes;

/// A longer condition that is not known to be the weakest would hide the fault and help nobody.
const MOST_TESTS_OF_AN_ESTIMATE: usize = 8;
/// The same for one that may merely keep calls away from what fails.
const MOST_TESTS_TO_AVOID: usize = 3;

/// What the hits of the latest run suggest.
pub struct Suggestion {
    pub proof: Option<Proof>,
    cubes: Option<Cubes>,
}

/// The proof of a claim under a condition on the arguments' constructors and measures. `paper` is
/// kept where it admits a call that the new one does not.
pub fn from_worlds(
    runner: &mut Runner,
    run: &Run,
    claim: Claim,
    paper: Option<&Proof>,
) -> Suggestion {
    let hits = runner.hits_against(&run.attempt, claim);
    if !run.attempt.is_complete() || runner.prover.code().callee(run.function).instance {
        return Suggestion { proof: paper.cloned(), cubes: None };
    }
    let mut logic = Logic::new(&mut runner.prover, run.attempt.inputs());
    let mut cubes = Cubes::of(&mut logic, &hits);
    let is_hopeless = cubes.as_ref().is_none_or(Cubes::admit_nothing);
    let mut is_explained = |hit: &&Hit| excuse::follows_test_of_inputs(&mut logic, hit);
    let most_tests = match hits.iter().any(|hit| hit.summarised) {
        _ if is_hopeless || !hits.iter().take(excuse::MOST_EXAMINED).all(&mut is_explained) => {
            MOST_TESTS_TO_AVOID
        }
        true => MOST_TESTS_OF_AN_ESTIMATE,
        false => usize::MAX,
    };
    let own = cubes.as_mut().and_then(|cubes| cubes.proof(&mut logic, &run.attempt, claim, &hits));
    let own = own.filter(|proof| proof.condition().is_none_or(|it| it.tests().len() <= most_tests));
    Suggestion { proof: better(&mut logic, own, paper), cubes }
}

impl Suggestion {
    /// Tries conditions on all elements or depths too. That takes further runs.
    pub fn with_guesses(
        self,
        runner: &mut Runner,
        run: &Run,
        claim: Claim,
        paper: Option<&Proof>,
    ) -> Option<Proof> {
        if !run.attempt.is_complete() || !runner.is_written(run.function) {
            return self.proof;
        }
        let Some(guessed) = guess::proof(runner, run, claim, self.cubes) else { return self.proof };
        let inputs = runner.prover.inputs(run.function, &[]);
        better(&mut Logic::new(&mut runner.prover, &inputs), Some(guessed), paper)
    }
}

/// The proof that covers the calls of both, in few words.
pub fn better(logic: &mut Logic, own: Option<Proof>, other: Option<&Proof>) -> Option<Proof> {
    let (Some(own), Some(other)) = (&own, other) else { return own.or(other.cloned()) };
    logic.prover.begin_conditions();
    Some(match (own.condition(), other.condition()) {
        (Some(ours), Some(theirs)) if logic.implies(theirs, ours) => own.clone(),
        (Some(ours), Some(theirs)) if logic.implies(ours, theirs) => other.clone(),
        _ => own.clone().or(other.clone()),
    })
}

/// A condition that some call meets, and that implies both.
pub fn both(logic: &mut Logic, a: &Condition, b: &Condition) -> Option<Condition> {
    logic.prover.begin_conditions();
    match () {
        _ if a == b || logic.implies(a, b) => Some(a.clone()),
        _ if logic.implies(b, a) => Some(b.clone()),
        _ => {
            let parts = |it: &Condition| {
                if let Condition::All(parts) = it { parts.clone() } else { vec![it.clone()] }
            };
            let all = Condition::All([parts(a), parts(b)].concat());
            logic.is_satisfiable(&all).then_some(all)
        }
    }
}

/// Whether a condition has a part that the kernel cannot test on the arguments of a call.
pub fn is_opaque(condition: &Condition) -> bool {
    let is_deep = |it: &&Condition| {
        matches!(it, Condition::Every { .. } | Condition::Without { .. } | Condition::Stated(_))
    };
    condition.tests().iter().any(is_deep)
}
