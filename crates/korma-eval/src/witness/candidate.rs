//! From a run that failed to a call without holes.

use korma_flatcurry::Term;

use super::Lead;
use super::holes::Completion;
use super::observe::Observation;
use super::run::Run;
use super::sketch::sketches;
use super::trail::Trail;
use crate::typing::TypeId;
use crate::{Question, Script};

#[derive(Clone)]
pub(super) struct Candidate {
    /// Dictionaries included.
    pub arguments: Vec<Term>,
    /// Of those that are no dictionaries.
    pub argument_types: Vec<TypeId>,
    pub observations: Vec<Observation<(Term, TypeId)>>,
    /// How many of the last observations only select the part that fails, and may be needless.
    pub projected: usize,
    pub script: Script,
    /// Of the script's answers.
    pub answer_types: Vec<TypeId>,
    pub lead: Lead,
}

/// How many ways of filling the open holes are tried, to get past the query's test.
const VARIANTS: u32 = 8;
const STEPS_PER_CANDIDATE: u64 = 100;

impl Run<'_, '_> {
    /// The call of the present run.
    pub fn candidate(&mut self, trail: Trail) -> Option<Candidate> {
        (0..if self.query.accept.is_some() { VARIANTS } else { 1 }).find_map(|variant| {
            self.spend(STEPS_PER_CANDIDATE);
            let candidate = self.complete(variant, trail.clone())?;
            self.query.accept.is_none_or(|accept| accept(&candidate.arguments)).then_some(candidate)
        })
    }

    fn complete(&mut self, variant: u32, trail: Trail) -> Option<Candidate> {
        let projection = self.projection();
        let mut completion =
            Completion { holes: &self.holes, machine: self.machine, forms: self.forms, variant };
        let mut arguments = self.entry.usage.dictionaries.clone();
        for &hole in &self.call.arguments {
            arguments.push(completion.term(hole)?);
        }
        let observations = self.call.observations.iter();
        let observations = observations.map(|step| {
            step.try_map(|&hole| Some((completion.term(hole)?, self.holes.get(hole).ty)))
        });
        let mut observations: Vec<_> = observations.collect::<Option<_>>()?;
        let projected = projection.len();
        observations.extend(projection);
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
        let lead = Lead { sketches: sketches(self), trail, chain: Vec::new() };
        let argument_types = self.call.arguments.iter().map(|&id| self.holes.get(id).ty).collect();
        Some(Candidate {
            arguments,
            argument_types,
            observations,
            projected,
            script,
            answer_types,
            lead,
        })
    }
}

impl Candidate {
    /// All that was chosen, with its type.
    pub fn values(&mut self) -> Vec<(&mut Term, TypeId)> {
        let dictionaries = self.arguments.len() - self.argument_types.len();
        let arguments = self.arguments[dictionaries..].iter_mut().zip(self.argument_types.clone());
        let further = self.observations.iter_mut().flat_map(Observation::arguments_mut);
        let answers = self.script.answers.iter_mut().map(|(_, answer)| answer);
        let answers = answers.zip(self.answer_types.clone());
        arguments.chain(further.map(|(term, ty)| (term, *ty))).chain(answers).collect()
    }
}
