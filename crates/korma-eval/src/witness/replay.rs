//! Runs a finished call as `korma eval` would. Only that makes it a witness.

use std::ops::ControlFlow;

use korma_flatcurry::Term;

use super::candidate::Candidate;
use super::entry::Entry;
use super::forms::Forms;
use super::observe::Observation;
use super::run::LIMITS;
use super::shrink::shrink;
use super::targets::OpenTargets;
use super::text::wording;
use super::{Aim, Lead, Query, Witness};
use crate::evaluate::{Goal, explore};
use crate::fate::fate_of;
use crate::heap::{ARGUMENT_ENV, ROOT_ENV, Ref};
use crate::machine::Machine;
use crate::{Completion, Failure, Fate, Limits, Outcome, Script, Why};

pub(super) struct Replay<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub forms: &'a mut Forms<'p>,
    pub query: &'a Query<'a>,
    pub entry: &'a Entry,
    pub targets: &'a OpenTargets<'a>,
    /// The steps that the search has left.
    pub fuel: &'a mut u64,
}

/// What a replay has shown.
pub(super) struct Evidence {
    pub failure: Failure,
    others: Vec<Failure>,
    lacks_value: bool,
    /// What the replay took.
    pub steps: u64,
}

const LONGEST_LEAD: usize = 24;
const STEPS_FOR_AN_ARGUMENT: u64 = 5_000;

impl Replay<'_, '_> {
    /// The machine loses its state.
    pub fn confirm(&mut self, mut candidate: Candidate) -> Option<Witness> {
        let steps = self.query.steps.min(Query::DEFAULT_STEPS) * 4;
        let mut evidence = self.replay(&candidate, steps)?;
        shrink(self, &mut candidate, &mut evidence);
        let wording = wording(self.forms, self.entry, &candidate)?;
        let Evidence { mut failure, others, lacks_value, .. } = evidence;
        failure.chain.drain(..self.entry.start_of(&failure)?);
        let Candidate { arguments, mut script, lead, .. } = candidate;
        script.drop_usual_answers();
        let lead =
            Lead { chain: failure.chain.iter().take(LONGEST_LEAD).copied().collect(), ..lead };
        let text = wording.to_string();
        Some(Witness { text, wording, arguments, script, failure, others, lacks_value, lead })
    }

    /// `None` unless the call is of the kind that is sought.
    pub fn replay(&mut self, candidate: &Candidate, steps: u64) -> Option<Evidence> {
        let further = candidate.observations.iter().flat_map(Observation::arguments);
        let mut arguments = candidate.arguments.iter().chain(further.map(|(term, _)| term));
        (candidate.script.is_possible()
            && arguments.all(|it| self.is_total(it, &candidate.script)))
        .then_some(())?;
        // The script is read from its text, so that what is shown is what was run.
        let mut world = match candidate.script.comment() {
            Some(comment) => Script::from_comment(&comment, self.forms.typing.program)?.ok()?,
            None => Script::default(),
        };
        self.machine.reset(Limits { steps, ..LIMITS });
        let root = self.build(candidate);
        let found = match self.query.aim {
            Aim::FailingBranch => self.failing_branch(root, &mut world),
            Aim::NoValue => self.lack_of_value(root, &mut world),
            Aim::IoChoice => self.io_choice(root, &mut world),
        };
        let steps = steps - self.machine.fuel;
        *self.fuel = self.fuel.saturating_sub(steps);
        let (mut others, lacks_value) = found?;
        Some(Evidence { failure: others.remove(0), others, lacks_value, steps })
    }

    fn failing_branch(&mut self, root: Ref, world: &mut Script) -> Option<(Vec<Failure>, bool)> {
        let (query, entry, targets, mut found) = (self.query, self.entry, self.targets, None);
        let mut visit = |outcome| match outcome {
            Outcome::Failure(failure) if entry.is_sought(targets, &failure) => {
                found = Some(failure);
                ControlFlow::Break(())
            }
            _ => ControlFlow::Continue(()),
        };
        explore(self.machine, Goal::new(root, query.error_fails), world, &mut visit);
        let failure = found?;
        let lacks_value = failure.why.aborts() || !self.machine.has_chosen();
        Some((vec![failure], lacks_value))
    }

    /// The failure that the hints speak of comes first.
    fn lack_of_value(&mut self, root: Ref, world: &mut Script) -> Option<(Vec<Failure>, bool)> {
        let (query, entry, targets) = (self.query, self.entry, self.targets);
        let mut failures = match fate_of(self.machine, root, query.error_fails, world) {
            Fate::Aborted(failure) => vec![failure],
            Fate::NoValue(failures) => failures,
            Fate::Value | Fate::ValueSoFar | Fate::Unknown => return None,
        };
        let rank = |failure: &Failure| {
            let mut hints = query.hints.iter().chain(targets.iter().flat_map(|it| &it.way));
            let is_hinted = hints.any(|&hint| Some(hint) == failure.site());
            (entry.is_sought(targets, failure), is_hinted, failure.chain.len())
        };
        let best = (0..failures.len()).max_by_key(|&at| rank(&failures[at]))?;
        failures[..=best].rotate_right(1);
        entry.is_sought(targets, &failures[0]).then_some((failures, true))
    }

    fn io_choice(&mut self, root: Ref, world: &mut Script) -> Option<(Vec<Failure>, bool)> {
        let goal = Goal { forbids_io_choice: true, ..Goal::new(root, false) };
        let mut visit = |outcome| match outcome {
            Outcome::Failure(failure) if !failure.why.aborts() => ControlFlow::Continue(()),
            Outcome::Value(_) | Outcome::Done | Outcome::Suspended => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        let chain = explore(self.machine, goal, world, &mut visit).io_choice?;
        (!chain.is_empty()).then(|| (vec![Failure { why: Why::Failed, chain }], false))
    }

    fn build(&mut self, candidate: &Candidate) -> Ref {
        let machine = &mut *self.machine;
        let arguments = candidate.arguments.iter().skip(self.entry.usage.dictionaries.len());
        let arguments = arguments.map(|term| machine.build(term, ARGUMENT_ENV)).collect();
        let call = self.entry.call(machine, arguments);
        candidate.observations.iter().fold(call, |value, observation| {
            observation
                .build(machine, value, &mut |machine, (term, _)| machine.build(term, ARGUMENT_ENV))
        })
    }

    /// Whether an argument that calls functions has a value on all its branches.
    fn is_total(&mut self, argument: &Term, script: &Script) -> bool {
        if argument.is_dictionary() {
            return true;
        }
        // The functions that are taken from the Prelude are known to be total.
        if !matches!(argument, Term::Partial(name, _) if name.module.as_str() != "Prelude") {
            return argument.children().iter().all(|child| self.is_total(child, script));
        }
        self.machine.reset(Limits { steps: STEPS_FOR_AN_ARGUMENT, ..LIMITS });
        let goal = Goal::new(self.machine.build(argument, ROOT_ENV), true);
        let mut visit = |outcome| match outcome {
            Outcome::Value(_) => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        };
        let ending = explore(self.machine, goal, &mut script.clone(), &mut visit);
        *self.fuel = self.fuel.saturating_sub(STEPS_FOR_AN_ARGUMENT - self.machine.fuel);
        ending.completion == Completion::Finished
    }
}
