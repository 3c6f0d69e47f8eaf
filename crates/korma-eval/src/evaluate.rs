//! Runs a call on all its branches.
//!
//! The search is depth first, but gives up on a branch that has made many choices, or has run for
//! long while others wait. That branch is computed again from its choices in the next round, with
//! twice the allowance. So `loop ? 1` has its value, and so has `nat = S nat ? Z`.

use std::ops::ControlFlow;

use korma_base::with_deep_stack;
use korma_flatcurry::{Program, QName, Term};

use crate::heap::{Node, ROOT_ENV, Ref};
use crate::link::{Stream, UNIT};
use crate::machine::{Answer, Asked, Checkpoint, Event, Machine, Trouble};
use crate::{Failure, Limit, Limits, Outcome, Place, Why, World};

pub struct Interpreter<'p> {
    pub(crate) machine: Machine<'p>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// Whether a call of `error` is a failure.
    pub error_fails: bool,
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completion {
    /// All branches have ended.
    Finished,
    /// The caller asked for no more.
    Stopped,
    Exceeded(Limit),
}

/// How [`Interpreter::run`] ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    pub completion: Completion,
    /// If two branches have run the I/O action to its end: the calls that led to the choice
    /// between them.
    pub io_choice: Option<Vec<Place>>,
}

/// What to explore.
pub(crate) struct Goal {
    pub root: Ref,
    pub error_fails: bool,
    /// Whether to stop when a second branch has run the I/O action to its end.
    pub forbids_io_choice: bool,
    /// If there are some, a value is reported as the last part of a tuple that starts with these.
    pub variables: Vec<Ref>,
}

impl Goal {
    pub fn new(root: Ref, error_fails: bool) -> Goal {
        Goal { root, error_fails, forbids_io_choice: false, variables: Vec::new() }
    }
}

impl<'p> Interpreter<'p> {
    /// Functions are looked up when they are first called, and then kept.
    pub fn new(program: &'p dyn Program) -> Interpreter<'p> {
        Interpreter { machine: Machine::new(program) }
    }

    /// Evaluates `call` to normal form, runs it if it is an I/O action, and passes the outcome of
    /// each branch to `visit`.
    pub fn evaluate(
        &mut self,
        call: &Term,
        settings: &Settings,
        world: &mut dyn World,
        visit: &mut dyn FnMut(Outcome) -> ControlFlow<()>,
    ) -> Completion {
        with_deep_stack(|| {
            self.machine.reset(settings.limits);
            self.machine.is_silent = false;
            let root = self.machine.build(call, ROOT_ENV);
            let goal = Goal::new(root, settings.error_fails);
            explore(&mut self.machine, goal, world, visit).completion
        })
    }

    /// Evaluates `call` as the prompt of a Curry system does: applied to so many free `variables`,
    /// and without a choice between I/O actions. If there are variables, each value is a tuple of
    /// their bindings and the result.
    pub fn run(
        &mut self,
        call: &Term,
        variables: usize,
        settings: &Settings,
        world: &mut dyn World,
        visit: &mut dyn FnMut(Outcome) -> ControlFlow<()>,
    ) -> Ending {
        with_deep_stack(|| {
            let machine = &mut self.machine;
            machine.reset(settings.limits);
            machine.is_silent = false;
            let variables: Vec<Ref> =
                (0..variables).map(|_| machine.heap.add(Node::Free)).collect();
            let function = machine.build(call, ROOT_ENV);
            let root = machine.application(function, &variables);
            let error_fails = settings.error_fails;
            let goal = Goal { root, error_fails, forbids_io_choice: true, variables };
            explore(machine, goal, world, visit)
        })
    }
}

/// [`Interpreter::evaluate`], for a node of a machine that was just reset.
pub(crate) fn explore(
    machine: &mut Machine,
    goal: Goal,
    world: &mut dyn World,
    visit: &mut dyn FnMut(Outcome) -> ControlFlow<()>,
) -> Ending {
    machine.aim_at_value(goal.root);
    machine.collect_garbage(&goal.variables);
    let (fuel, start) = (machine.fuel, machine.checkpoint());
    let (input, open, deferred, held, choices) = Default::default();
    let branch = Branch::default();
    let mut search = Search {
        machine,
        world,
        visit,
        goal,
        performed: None,
        io_choice: None,
        fuel,
        allowance: 1,
        branch,
        choices,
        open,
        deferred,
        held,
        input,
    };
    let completion = search.all_rounds(&start).break_value().unwrap_or(Completion::Finished);
    let io_choice = search.io_choice.map(|depth| search.chain_of_choice(&start, depth, fuel));
    Ending { completion, io_choice }
}

/// In the first round, a branch may make this many choices,
const CHOICES_ALLOWED: u64 = 32;
/// and take this many steps after each.
const STEPS_ALLOWED: u64 = 200_000;

struct Search<'a, 'p> {
    machine: &'a mut Machine<'p>,
    world: &'a mut dyn World,
    visit: &'a mut dyn FnMut(Outcome) -> ControlFlow<()>,
    goal: Goal,
    /// The choices of the first branch that ran the I/O action to its end.
    performed: Option<Vec<u32>>,
    /// How many choices the second such branch shares with it.
    io_choice: Option<usize>,
    fuel: u64,
    /// Doubles with each round.
    allowance: u64,
    branch: Branch,
    /// The choices that led to the present branch, and those that it still has to repeat.
    choices: Vec<u32>,
    open: Vec<OpenChoice>,
    deferred: Vec<Deferred>,
    /// Failures that count only if none of these unifications has a solution.
    held: Vec<(Vec<u32>, Failure)>,
    /// All that was read, for the branches that read it later.
    input: Vec<char>,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    depth: usize,
    stage: Stage,
    /// Whether its last choice was made within a unification, which may have other branches then.
    has_split_unification: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Value,
    Effects,
    Result,
    Bindings,
}

struct OpenChoice {
    checkpoint: Checkpoint,
    branch: Branch,
    next: u32,
    count: u32,
}

#[derive(Default)]
struct Deferred {
    choices: Vec<u32>,
    /// How much of its output the world has seen.
    written: u64,
}

type Flow = ControlFlow<Completion>;

impl Search<'_, '_> {
    fn all_rounds(&mut self, start: &Checkpoint) -> Flow {
        let mut round = vec![Deferred::default()];
        while !round.is_empty() {
            let last = round.len() - 1;
            for (position, Deferred { choices, written }) in round.into_iter().enumerate() {
                self.machine.rewind(start);
                (self.branch, self.choices) = (Branch::default(), choices);
                self.run_branch(written, position < last)?;
                while self.take_next_alternative(start) {
                    self.run_branch(0, position < last)?;
                }
            }
            round = std::mem::take(&mut self.deferred);
            self.allowance = self.allowance.saturating_mul(2);
        }
        for (excuses, failure) in std::mem::take(&mut self.held) {
            if !excuses.iter().any(|&unification| self.machine.was_solved(unification)) {
                self.report(Outcome::Failure(failure))?;
            }
        }
        ControlFlow::Continue(())
    }

    fn take_next_alternative(&mut self, start: &Checkpoint) -> bool {
        let Some(mut choice) = self.open.pop() else { return false };
        self.machine.rewind(&choice.checkpoint);
        self.branch = choice.branch;
        self.choices.truncate(self.branch.depth);
        self.choices.push(choice.next);
        self.repeat_choice();
        choice.next += 1;
        if choice.next < choice.count {
            self.open.push(choice);
        } else {
            self.machine.release_after(self.open.last().map_or(start, |it| &it.checkpoint));
        }
        true
    }

    fn repeat_choice(&mut self) {
        self.branch.has_split_unification = self.machine.is_unifying();
        self.machine.choose(self.choices[self.branch.depth]);
        self.branch.depth += 1;
    }

    /// The first `seen` characters of the branch's output are not written again.
    fn run_branch(&mut self, seen: u64, others_wait: bool) -> Flow {
        let mut since_choice = 0;
        loop {
            let is_alone = !others_wait && self.open.is_empty() && self.deferred.is_empty();
            let is_repeating = self.branch.depth < self.choices.len();
            let allowed = STEPS_ALLOWED.saturating_mul(self.allowance).saturating_sub(since_choice);
            let granted = if is_alone || is_repeating { self.fuel } else { self.fuel.min(allowed) };
            self.machine.fuel = granted;
            let event = self.machine.run();
            since_choice += granted - self.machine.fuel;
            self.machine.fuel += self.fuel - granted;
            let goes_on = match event {
                Event::Choice(_) if is_repeating => {
                    self.repeat_choice();
                    since_choice = 0;
                    true
                }
                Event::Choice(count) => {
                    since_choice = 0;
                    self.branch_at(count, seen, is_alone)
                }
                Event::Exceeded(Limit::Steps) if granted < self.fuel => self.defer(seen),
                _ => self.handle(event, seen)?,
            };
            self.fuel = self.machine.fuel;
            if !goes_on {
                return ControlFlow::Continue(());
            }
        }
    }

    fn branch_at(&mut self, count: u32, seen: u64, is_alone: bool) -> bool {
        if !is_alone && self.branch.depth as u64 >= CHOICES_ALLOWED.saturating_mul(self.allowance) {
            return self.defer(seen);
        }
        let (checkpoint, branch) = (self.machine.checkpoint(), self.branch);
        self.open.push(OpenChoice { checkpoint, branch, next: 1, count });
        self.choices.push(0);
        self.repeat_choice();
        true
    }

    /// Returns that the branch does not go on.
    fn defer(&mut self, seen: u64) -> bool {
        self.machine.fuel = self.machine.fuel.saturating_sub(self.choices.len() as u64);
        let written = seen.max(self.machine.written());
        self.deferred.push(Deferred { choices: self.choices.clone(), written });
        false
    }

    /// Whether the branch goes on.
    fn handle(&mut self, event: Event, seen: u64) -> ControlFlow<Completion, bool> {
        let outcome = match event {
            Event::Done(_) if self.branch.stage == Stage::Effects && self.is_performed_twice() => {
                return ControlFlow::Break(Completion::Stopped);
            }
            Event::Done(value) => match self.advance(value) {
                Ok(None) => return ControlFlow::Continue(true),
                Ok(outcome) => outcome,
                Err(event) => return self.handle(event, seen),
            },
            Event::Read(at, position) => {
                if self.input.len() <= position as usize {
                    self.input.extend(self.world.read());
                }
                self.machine.supply_input(at, position, self.input.get(position as usize).copied());
                return ControlFlow::Continue(true);
            }
            Event::Write(stream, c) => {
                match stream {
                    _ if self.machine.written() <= seen => {}
                    Stream::Errors => self.world.write_error(c),
                    _ => self.world.write_output(c),
                }
                return ControlFlow::Continue(true);
            }
            Event::Ask(asked) => match self.ask(asked) {
                Ok(()) => return ControlFlow::Continue(true),
                Err(event) => return self.handle(event, seen),
            },
            Event::Fault(fault) => self.outcome_of(fault),
            Event::Exit(status) => Some(Outcome::Exit(status)),
            Event::Suspended => Some(Outcome::Suspended),
            Event::Exceeded(Limit::Steps) => {
                return ControlFlow::Break(Completion::Exceeded(Limit::Steps));
            }
            Event::Exceeded(limit) => Some(Outcome::Exceeded(limit)),
            Event::Unsupported(Some(function)) => {
                Some(Outcome::Unsupported(self.machine.linker.function_name(function).to_string()))
            }
            Event::Unsupported(None) | Event::Choice(_) | Event::Demand(_) => {
                Some(Outcome::Unsupported("a value of the wrong kind".to_owned()))
            }
        };
        if let Some(outcome) = outcome {
            self.report(outcome)?;
        }
        ControlFlow::Continue(false)
    }

    /// Sets the next goal, or gives the outcome after the last.
    fn advance(&mut self, value: Ref) -> Result<Option<Outcome>, Event> {
        match (self.branch.stage, self.machine.heap.follow(value).1) {
            (Stage::Value, Node::Action(..)) => {
                self.branch.stage = Stage::Effects;
                self.machine.aim_at_effects(value);
                Ok(None)
            }
            (Stage::Effects, _) => {
                self.branch.stage = Stage::Result;
                self.machine.aim_at_value(value);
                Ok(None)
            }
            (Stage::Value | Stage::Result, _) if !self.goal.variables.is_empty() => {
                self.branch.stage = Stage::Bindings;
                let parts = [&self.goal.variables[..], &[value]].concat();
                let tuple = self.machine.construct(QName::tuple(parts.len()), &parts);
                self.machine.aim_at_value(tuple);
                Ok(None)
            }
            (Stage::Result, Node::Data(UNIT, _)) => Ok(Some(Outcome::Done)),
            _ => Ok(Some(Outcome::Value(self.machine.term(value)?))),
        }
    }

    fn is_performed_twice(&mut self) -> bool {
        if self.goal.forbids_io_choice {
            let choices = &self.choices[..self.branch.depth];
            let first = self.performed.get_or_insert_with(|| choices.to_vec());
            self.io_choice = first.iter().zip(choices).position(|(a, b)| a != b);
        }
        self.io_choice.is_some()
    }

    /// Repeats the present branch up to one of its choices, and gives the calls that led there.
    fn chain_of_choice(&mut self, start: &Checkpoint, depth: usize, fuel: u64) -> Vec<Place> {
        self.machine.rewind(start);
        self.branch = Branch::default();
        let left = std::mem::replace(&mut self.machine.fuel, fuel);
        loop {
            match self.machine.run() {
                Event::Choice(_) if self.branch.depth < depth => self.repeat_choice(),
                Event::Choice(_) => break,
                event if self.handle(event, u64::MAX) == ControlFlow::Continue(true) => {}
                _ => break,
            }
        }
        self.machine.fuel = left;
        self.machine.present_chain().unwrap_or_default()
    }

    fn ask(&mut self, asked: Asked) -> Result<(), Event> {
        let question = self.machine.question(asked.name, asked.arguments)?;
        match self.world.answer(&question) {
            Ok(answer) => {
                let value = self.machine.build(&answer, ROOT_ENV);
                self.machine.answers.push(Answer { question, value });
            }
            Err(message) => self.machine.refuse(asked, &message),
        }
        Ok(())
    }

    fn outcome_of(&mut self, index: u32) -> Option<Outcome> {
        let excuses = self.machine.fault(index).excuses();
        if excuses.iter().any(|&unification| self.machine.was_solved(unification)) {
            return None;
        }
        let chain = self.machine.chain(index)?;
        Some(match self.machine.fault(index).trouble.clone() {
            Trouble::Failure(why) if excuses.is_empty() || !self.branch.has_split_unification => {
                Outcome::Failure(Failure { why, chain })
            }
            Trouble::Failure(why) => {
                self.hold(excuses, Failure { why, chain });
                return None;
            }
            Trouble::Error(message) if self.goal.error_fails => {
                Outcome::Failure(Failure { why: Why::Error(message), chain })
            }
            Trouble::Error(message) | Trouble::EncapsulatedError(message) => {
                Outcome::Error { message, chain }
            }
            Trouble::Io(error) => {
                let message = error.children().first().and_then(Term::as_string);
                Outcome::IoError(message.unwrap_or_else(|| error.to_string()))
            }
        })
    }

    /// A unification without a solution is one failure, however many branches it tried.
    fn hold(&mut self, excuses: Vec<u32>, failure: Failure) {
        if self.held.last().is_none_or(|(last, _)| last.last() != excuses.last()) {
            self.held.push((excuses, failure));
        }
    }

    fn report(&mut self, outcome: Outcome) -> Flow {
        (self.visit)(outcome).map_break(|()| Completion::Stopped)
    }
}
