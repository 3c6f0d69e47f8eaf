//! Whether a call has a value. It has none if all its branches fail, or if one of them aborts.

use std::ops::ControlFlow;

use korma_base::{prelude, with_deep_stack};
use korma_flatcurry::{Function, Program, Term};

use crate::evaluate::{Goal, explore};
use crate::heap::{ROOT_ENV, Ref};
use crate::machine::Machine;
use crate::{Completion, Failure, Interpreter, Outcome, Place, Script, Settings, Why, World};

/// What all branches of a call come to. A branch that ends with the program's own `error`, with
/// `exitWith` or with an I/O error, or that suspends, has not failed, and counts like a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fate {
    /// All branches were explored. One has a value, and none aborts.
    Value,
    /// A branch has a value, but one that was not explored may abort.
    ValueSoFar,
    /// A branch divides by zero or meets the library's `error` for a bad argument, even inside an
    /// encapsulated search. With [`Settings::error_fails`], any `error` does this.
    Aborted(Failure),
    /// All branches fail, and these are the first few ways. There is at least one.
    NoValue(Vec<Failure>),
    Unknown,
}

/// What a caller of a closed call may rely on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Survey {
    /// A branch has reached a normal form that holds no function, or has run its action to that.
    pub has_value: bool,
    /// A branch has failed without aborting.
    pub has_failure: bool,
    /// All branches were explored, and each did one or the other.
    pub is_complete: bool,
}

const MOST_FAILURES: usize = 32;

/// Sums up the outcomes of a call.
pub struct Tally<'p> {
    program: &'p dyn Program,
    error_fails: bool,
    has_value: bool,
    has_gap: bool,
    abort: Option<Failure>,
    failures: Vec<Failure>,
}

impl Interpreter<'_> {
    /// The fate of a call in every world. It does no I/O, and a branch is left unexplored from
    /// where it depends on anything outside the program.
    pub fn fate(&mut self, call: &Term, settings: &Settings) -> Fate {
        self.machine.is_sealed = true;
        let fate = self.fate_in(call, settings, &mut Script::default());
        self.machine.is_sealed = false;
        fate
    }

    /// Explores a call as [`Interpreter::fate`] does.
    pub fn survey(&mut self, call: &Term, settings: &Settings) -> Survey {
        let mut survey = Survey { is_complete: true, ..Survey::default() };
        let mut visit = |outcome| {
            match outcome {
                Outcome::Value(value) if !holds_function(&value) => survey.has_value = true,
                Outcome::Done => survey.has_value = true,
                Outcome::Failure(failure) if !failure.why.aborts() => survey.has_failure = true,
                _ => survey.is_complete = false,
            }
            let is_settled = survey.has_value && !survey.is_complete;
            if is_settled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.machine.is_sealed = true;
        let completion = self.evaluate(call, settings, &mut Script::default(), &mut visit);
        self.machine.is_sealed = false;
        survey.is_complete &= completion == Completion::Finished;
        survey
    }

    /// The fate of a call in one world. What the call prints is dropped.
    pub fn fate_in(&mut self, call: &Term, settings: &Settings, world: &mut dyn World) -> Fate {
        with_deep_stack(|| {
            self.machine.reset(settings.limits);
            self.machine.is_silent = true;
            let root = self.machine.build(call, ROOT_ENV);
            fate_of(&mut self.machine, root, settings.error_fails, world)
        })
    }
}

/// [`Interpreter::fate_in`], for a node of a machine that was just reset.
pub(crate) fn fate_of(
    machine: &mut Machine,
    root: Ref,
    error_fails: bool,
    world: &mut dyn World,
) -> Fate {
    let mut tally = Tally::new(machine.linker.program, error_fails);
    let goal = Goal::new(root, error_fails);
    let ending = explore(machine, goal, world, &mut |outcome| tally.add(&outcome));
    tally.fate(ending.completion)
}

impl<'p> Tally<'p> {
    pub fn new(program: &'p dyn Program, error_fails: bool) -> Tally<'p> {
        let failures = Vec::new();
        Tally { program, error_fails, has_value: false, has_gap: false, abort: None, failures }
    }

    /// Breaks if the outcome is an abort, which settles the fate.
    pub fn add(&mut self, outcome: &Outcome) -> ControlFlow<()> {
        match outcome {
            Outcome::Failure(failure) if failure.why.aborts() => self.abort = Some(failure.clone()),
            Outcome::Failure(failure) => {
                if self.failures.len() < MOST_FAILURES && !self.failures.contains(failure) {
                    self.failures.push(failure.clone());
                }
            }
            Outcome::Error { message, chain }
                if self.error_fails || is_rejection(self.program, chain) =>
            {
                let why = Why::Error(message.clone());
                self.abort = Some(Failure { why, chain: chain.clone() });
            }
            Outcome::Unsupported(_) | Outcome::Exceeded(_) => self.has_gap = true,
            _ => self.has_value = true,
        }
        if self.abort.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn fate(self, completion: Completion) -> Fate {
        let is_complete = completion == Completion::Finished && !self.has_gap;
        match (self.abort, self.has_value, is_complete) {
            (Some(abort), ..) => Fate::Aborted(abort),
            (None, true, true) => Fate::Value,
            (None, true, false) => Fate::ValueSoFar,
            (None, false, true) if !self.failures.is_empty() => Fate::NoValue(self.failures),
            (None, false, _) => Fate::Unknown,
        }
    }
}

/// Actions and references count as functions.
fn holds_function(value: &Term) -> bool {
    let mut pending = vec![value];
    while let Some(term) = pending.pop() {
        if matches!(term, Term::Partial(..)) {
            return true;
        }
        pending.extend(term.children());
    }
    false
}

/// Whether the `error` at the end of `chain` is the library's answer to a bad argument.
pub(crate) fn is_rejection(program: &dyn Program, chain: &[Place]) -> bool {
    let caller = chain.iter().rev().find(|place| place.function != prelude!("error"));
    caller
        .and_then(|place| program.function(place.function))
        .is_some_and(Function::rejects_arguments)
}
