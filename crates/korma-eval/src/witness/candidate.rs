//! From a run that failed to a witness: its holes are filled, and the call is run again.

use std::ops::ControlFlow;

use korma_flatcurry::Term;

use super::holes::Completion;
use super::observe::Observation;
use super::search::{LIMITS, Search};
use super::{Lead, Witness};
use crate::evaluate::{Goal, explore};
use crate::heap::{ARGUMENT_ENV, ROOT_ENV, Ref};
use crate::machine::Trouble;
use crate::typing::TypeId;
use crate::{Failure, Limits, Outcome, Place, Question, Script};

/// A call without holes.
pub(super) struct Candidate {
    /// Dictionaries included.
    pub arguments: Vec<Term>,
    pub observations: Vec<Observation<(Term, TypeId)>>,
    pub script: Script,
    /// Of the script's answers.
    pub answer_types: Vec<TypeId>,
    pub lead: Lead,
}

/// How many ways of filling the open holes are tried, to get past the query's test.
const VARIANTS: u32 = 8;
const STEPS_PER_CANDIDATE: u64 = 100;
const STEPS_FOR_AN_ARGUMENT: u64 = 5_000;

impl Search<'_, '_> {
    /// The call of the present run, if `fault` is a failure of the kind that is sought.
    pub fn candidate(&mut self, fault: u32) -> Option<Candidate> {
        match self.machine.fault(fault).trouble {
            Trouble::Failure(_) => {}
            Trouble::Error(_) if self.query.error_fails => {}
            _ => return None,
        }
        let chain = self.machine.chain(fault)?;
        self.is_on_target(&chain).then_some(())?;
        (0..if self.query.accept.is_some() { VARIANTS } else { 1 }).find_map(|variant| {
            self.fuel = self.fuel.saturating_sub(STEPS_PER_CANDIDATE);
            let candidate = self.complete(variant)?;
            self.query.accept.is_none_or(|accept| accept(&candidate.arguments)).then_some(candidate)
        })
    }

    /// Runs a candidate as `korma eval` would. The machine loses its state.
    pub fn confirm(&mut self, candidate: Candidate) -> Option<Witness> {
        let further =
            candidate.observations.iter().flat_map(Observation::arguments).map(|(term, _)| term);
        candidate
            .arguments
            .iter()
            .chain(further)
            .all(|argument| self.is_total(argument))
            .then_some(())?;
        let mut world = match candidate.script.comment() {
            Some(comment) => Script::from_comment(&comment, self.forms.typing.program)?.ok()?,
            None => Script::default(),
        };
        let steps = self.query.steps.saturating_mul(4);
        self.machine.reset(Limits { steps, ..LIMITS });
        let root = self.build(&candidate);
        let mut found: Option<Failure> = None;
        let target = self.query.target;
        explore(
            self.machine,
            Goal::new(root, self.query.error_fails),
            &mut world,
            &mut |outcome| match outcome {
                Outcome::Failure(failure)
                    if target.is_none_or(|at| failure.chain.contains(&at)) =>
                {
                    found = Some(failure);
                    ControlFlow::Break(())
                }
                _ => ControlFlow::Continue(()),
            },
        );
        self.fuel = self.fuel.saturating_sub(steps - self.machine.fuel);
        let failure = found?;
        let text = self.text(&candidate)?;
        let Candidate { arguments, script, lead, .. } = candidate;
        Some(Witness { text, arguments, script, failure, lead })
    }

    fn is_on_target(&self, chain: &[Place]) -> bool {
        self.query.target.is_none_or(|target| chain.contains(&target))
    }

    fn complete(&mut self, variant: u32) -> Option<Candidate> {
        let mut completion =
            Completion { holes: &self.holes, machine: self.machine, forms: self.forms, variant };
        let mut arguments = self.usage.dictionaries.clone();
        for &hole in &self.call.arguments {
            arguments.push(completion.term(hole)?);
        }
        let observations = self.call.observations.iter();
        let observations = observations.map(|step| {
            step.try_map(|&hole| Some((completion.term(hole)?, self.holes.get(hole).ty)))
        });
        let observations = observations.collect::<Option<_>>()?;
        let (mut script, mut answer_types) = (Script::default(), Vec::new());
        if let Some(input) = self.call.progress.input {
            script.input = completion.term(input)?.as_string();
        }
        for (question, hole) in &self.call.questions {
            let arguments = question.arguments.iter().map(|term| completion.substitute(term));
            let question =
                Question { name: question.name, arguments: arguments.collect::<Option<_>>()? };
            if script.answers.iter().all(|(asked, _)| *asked != question) {
                script.answers.push((question, completion.term(*hole)?));
                answer_types.push(self.holes.get(*hole).ty);
            }
        }
        let lead = Lead { sketches: self.sketches(), trail: self.trail() };
        Some(Candidate { arguments, observations, script, answer_types, lead })
    }

    fn build(&mut self, candidate: &Candidate) -> Ref {
        let machine = &mut *self.machine;
        let arguments: Vec<Ref> =
            candidate.arguments.iter().map(|term| machine.build(term, ARGUMENT_ENV)).collect();
        let call = machine.call(self.query.operation, &arguments, ROOT_ENV);
        candidate.observations.iter().fold(call, |value, observation| {
            observation
                .build(machine, value, &mut |machine, (term, _)| machine.build(term, ARGUMENT_ENV))
        })
    }

    /// Whether an argument that calls functions has a value on all its branches.
    fn is_total(&mut self, argument: &Term) -> bool {
        if argument.is_dictionary() {
            return true;
        }
        // The functions that are taken from the Prelude are known to be total.
        if !matches!(argument, Term::Partial(name, _) if name.module.as_str() != "Prelude") {
            return argument.children().iter().all(|child| self.is_total(child));
        }
        self.machine.reset(Limits { steps: STEPS_FOR_AN_ARGUMENT, ..LIMITS });
        let root = self.machine.build(argument, ROOT_ENV);
        let completion =
            explore(self.machine, Goal::new(root, true), &mut Script::default(), &mut |outcome| {
                match outcome {
                    Outcome::Value(_) => ControlFlow::Continue(()),
                    _ => ControlFlow::Break(()),
                }
            });
        self.fuel = self.fuel.saturating_sub(STEPS_FOR_AN_ARGUMENT - self.machine.fuel);
        completion.completion == crate::Completion::Finished
    }
}
