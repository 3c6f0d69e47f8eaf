//! One run of a call whose arguments and input are holes. It stops wherever there is something to
//! decide.

use std::rc::Rc;

use indexmap::IndexSet;
use korma_base::prelude;
use rustc_hash::FxBuildHasher;

use super::answers::{CONS_FORM, NIL_FORM};
use super::branches::Branches;
use super::entry::Entry;
use super::forms::Forms;
use super::holes::{HoleId, Holes, HolesMark, Position};
use super::moves::Move;
use super::observe::Observation;
use super::parts::{PartId, Parts};
use super::relevance::Relevance;
use super::sketch::Sketchbook;
use super::targets::OpenTargets;
use super::tree::EdgeId;
use super::{Aim, Query, Style};
use crate::fate::is_rejection;
use crate::heap::{Node, Ref};
use crate::link::CodeId;
use crate::machine::{Checkpoint, Demand, Event, KnownString, Machine, Parse, Parser, Trouble};
use crate::typing::TypeId;
use crate::{Failure, Limits, Question, Why};

pub(super) struct Run<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub forms: &'a mut Forms<'p>,
    pub query: &'a Query<'a>,
    pub entry: &'a Entry,
    pub targets: OpenTargets<'a>,
    /// For the targets that were open at the start, so that a run can be repeated.
    pub relevance: Relevance,
    pub style: Style,
    pub holes: Holes,
    pub call: Call,
    pub sketchbook: Sketchbook<'a>,
    /// What strings can be made to start with.
    pub texts: IndexSet<Rc<[u32]>, FxBuildHasher>,
    /// The moves that would have given a string of this run the text that it was compared with.
    pub spellings: Vec<EdgeId>,
    /// Whether the program has asked for a file with an empty name, since this was last cleared.
    pub has_met_empty_name: bool,
    /// Whether a result has held a function that nothing in scope can get at.
    pub has_met_hidden_function: bool,
    /// The steps that are left.
    pub fuel: u64,
}

/// An index into [`Run::texts`].
pub(super) type TextId = usize;

/// The call of the present run. Its lists only grow during a run.
#[derive(Default)]
pub(super) struct Call {
    pub arguments: Vec<HoleId>,
    pub observations: Vec<Observation>,
    pub questions: Vec<(Question, HoleId)>,
    pub parts: Parts,
    /// The texts that open strings are known not to be.
    pub exclusions: Vec<(HoleId, TextId)>,
    pub progress: Progress,
    branches: Branches,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The type of what is being evaluated.
    pub result: TypeId,
    stage: Stage,
    /// The part of it, if it is evaluated part by part.
    pub part: Option<PartId>,
    /// The one that has met a target, on this branch or an earlier one.
    pub failed_part: Option<PartId>,
    pub input: Option<HoleId>,
    /// Whether the program has read single characters from a handle.
    pub reads_chars: bool,
    /// How many file names have been made up.
    pub names: u32,
    has_set_number: bool,
    /// What the string that is demanded is tested against.
    pub tested: Option<TextId>,
    /// Whether it only evaluates the message of an `error` any more.
    pub is_doomed: bool,
    /// Whether the last case that lies on the way to a hint has turned away from it.
    pub is_off_course: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Value,
    Effects,
    Result,
}

/// All that is needed to go back to a decision.
pub(super) struct Snapshot {
    checkpoint: Checkpoint,
    holes: HolesMark,
    observations: usize,
    questions: usize,
    parts: usize,
    exclusions: usize,
    spellings: usize,
    progress: Progress,
    branches: Branches,
}

/// What the search does after an event.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Run,
    Decide(Event),
    /// The call seems to be of the kind that is sought.
    Replay,
    /// The run has come to an early end of another kind, on behalf of this code.
    Strayed(CodeId),
    /// The same, but only for a part of the result. The run can go on.
    Skipped(CodeId),
    Stop,
}

/// What the search's own work on an event costs, in steps of the machine.
const STEPS_PER_EVENT: u64 = 12;
const STEPS_FOR_A_STRING: u64 = 1_500;

pub(super) const LIMITS: Limits = Limits { steps: 0, depth: 100_000, bytes: 64 << 20 };

impl<'a, 'p> Run<'a, 'p> {
    pub fn new(
        machine: &'a mut Machine<'p>,
        forms: &'a mut Forms<'p>,
        query: &'a Query<'a>,
        entry: &'a Entry,
        targets: OpenTargets<'a>,
        style: Style,
    ) -> Run<'a, 'p> {
        let (holes, call, texts, spellings) = Default::default();
        let (sketchbook, fuel) = (Sketchbook::of(query.leads), query.steps);
        Run {
            machine,
            forms,
            query,
            entry,
            relevance: Relevance::new(entry.function, &targets),
            targets,
            style,
            holes,
            call,
            sketchbook,
            texts,
            spellings,
            has_met_empty_name: false,
            has_met_hidden_function: false,
            fuel,
        }
    }

    /// Whether the type of each parameter has values.
    pub fn has_arguments(&mut self) -> bool {
        let (parameters, _) = self.forms.typing.types.split(self.entry.usage.ty, usize::MAX);
        parameters.iter().all(|&ty| self.forms.has_values(ty))
    }

    pub fn start(&mut self) {
        self.machine.reset(LIMITS);
        (self.machine.is_silent, self.machine.takes_shortcuts) = (true, true);
        self.holes.restore(HolesMark::default());
        self.spellings.clear();
        let (parameters, result) = self.forms.typing.types.split(self.entry.usage.ty, usize::MAX);
        let numbered = parameters.into_iter().enumerate();
        let arguments: Vec<HoleId> = numbered.map(|(n, ty)| self.add_root_hole(ty, n)).collect();
        let progress = Progress { result, ..Progress::default() };
        self.call = Call { arguments, progress, ..Call::default() };
        self.aim_at_call();
    }

    pub fn snapshot(&mut self) -> Snapshot {
        Snapshot {
            checkpoint: self.machine.checkpoint(),
            holes: self.holes.mark(),
            observations: self.call.observations.len(),
            questions: self.call.questions.len(),
            exclusions: self.call.exclusions.len(),
            parts: self.call.parts.len(),
            spellings: self.spellings.len(),
            progress: self.call.progress,
            branches: self.call.branches.clone(),
        }
    }

    pub fn restore(&mut self, snapshot: &Snapshot) {
        self.machine.rewind(&snapshot.checkpoint);
        self.holes.restore(snapshot.holes);
        self.call.observations.truncate(snapshot.observations);
        self.call.questions.truncate(snapshot.questions);
        self.call.exclusions.truncate(snapshot.exclusions);
        self.call.parts.truncate(snapshot.parts);
        self.spellings.truncate(snapshot.spellings);
        self.call.progress = snapshot.progress;
        self.call.branches.clone_from(&snapshot.branches);
    }

    /// Runs to its end or to an event that has several moves, but leaves `reserved` steps.
    pub fn advance(&mut self, reserved: u64) -> Next {
        self.machine.trace.has_all_gaps = self.call.progress.has_set_number;
        loop {
            self.spend(STEPS_PER_EVENT);
            self.machine.fuel = self.fuel.saturating_sub(reserved);
            let kept = self.fuel - self.machine.fuel;
            let event = self.machine.run();
            self.fuel = kept + self.machine.fuel;
            match self.follow_through(event).unwrap_or(Next::Stop) {
                Next::Run => {}
                next => return next,
            }
        }
    }

    pub fn make(&mut self, event: Event, action: Move) -> Option<()> {
        match (event, action) {
            (_, Move::Choose(alternative)) => self.machine.choose(alternative),
            (_, Move::Fill(hole, form)) => _ = self.fill(hole, form),
            (_, Move::Lengthen(hole, count)) => {
                let end = (0..count).fold(hole, |list, _| self.fill(list, CONS_FORM) + 1);
                self.fill(end, NIL_FORM);
            }
            (_, Move::Follow(hole, sketch)) => {
                let sketch = self.sketchbook.get(sketch);
                sketch.fill(&mut self.holes, self.machine, self.forms, hole)?;
            }
            (_, Move::Equate(hole, text, is_equal)) => self.answer_equality(hole, text, is_equal),
            (_, Move::Spell(hole, text)) => _ = self.spell(hole, &Rc::clone(&self.texts[text])),
            (Event::Demand(Demand::Value { unknown, .. }), Move::Set(node)) => {
                if let Node::Int(value) = node {
                    self.machine.admits(unknown, value).then_some(())?;
                    self.call.progress.has_set_number = true;
                }
                self.machine.heap.set(unknown, node);
            }
            (Event::Demand(Demand::Comparison(comparison)), Move::Assume(holds)) => {
                self.machine.assume(comparison, holds);
            }
            (Event::Demand(Demand::Parse(parse)), Move::Print(true)) => self.print_value(parse)?,
            (Event::Demand(Demand::Parse(parse)), _) => self.machine.leave_to_parser(parse),
            (Event::Done(value), Move::Observe(position)) => self.observe(value, position)?,
            _ => return None,
        }
        Some(())
    }

    pub fn spend(&mut self, steps: u64) {
        self.fuel = self.fuel.saturating_sub(steps);
    }

    pub fn add_root_hole(&mut self, ty: TypeId, number: usize) -> HoleId {
        self.holes.add(self.machine, self.forms, ty, Position::Root(ty, number as u32))
    }

    /// Gives the first of the new holes.
    pub fn fill(&mut self, hole: HoleId, form: u32) -> HoleId {
        self.holes.fill(self.machine, self.forms, hole, form)
    }

    /// Gives a string its first characters, and returns the hole for the rest.
    pub fn spell(&mut self, mut string: HoleId, start: &[u32]) -> HoleId {
        for &code in start {
            let cons = self.forms.of(self.holes.get(string).ty).len() as u32 - 1;
            let first = self.fill(string, cons);
            self.machine.heap.set(self.holes.get(first).node, Node::Char(code));
            string = first + 1;
        }
        string
    }

    /// The start of the string that the machine is comparing an unknown one with.
    pub fn compared_string(&mut self) -> Option<KnownString> {
        self.machine.fuel = STEPS_FOR_A_STRING;
        let string = self.machine.compared_string();
        self.spend(STEPS_FOR_A_STRING - self.machine.fuel);
        string
    }

    pub fn hole_at(&self, unknown: Ref) -> Option<HoleId> {
        match self.machine.heap.get(unknown) {
            Node::Unknown { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Evaluates the call from its start, on the holes as they are.
    fn aim_at_call(&mut self) {
        let arguments = self.call.arguments.iter().map(|&id| self.holes.get(id).node);
        let mut root = self.entry.call(self.machine, arguments.collect());
        for observation in &self.call.observations {
            root = observation.build(self.machine, root, &mut |_, &hole| self.holes.get(hole).node);
        }
        (self.call.progress.stage, self.call.progress.is_doomed) = (Stage::Value, false);
        self.aim_at_result(root);
    }

    /// Deals with an event that leaves no choice.
    fn follow_through(&mut self, event: Event) -> Option<Next> {
        let aim = self.query.aim;
        match event {
            Event::Read(..) | Event::Ask(_) if self.machine.is_encapsulated() => return None,
            Event::Read(at, _) => {
                let string = self.forms.typing.types.string();
                let input = self.holes.add(self.machine, self.forms, string, Position::Input);
                self.machine.heap.set(at, Node::Link(self.holes.get(input).node));
                self.call.progress.input = Some(input);
            }
            Event::Ask(asked) => self.answer(asked)?,
            Event::Demand(Demand::Name(unknown)) => self.make_up_name(unknown)?,
            Event::Demand(Demand::Value { unknown, .. }) => {
                self.call.progress.reads_chars |= self.machine.is_reading_char();
                let hole = self.hole_at(unknown)?;
                let ty = self.settle_type(hole)?;
                self.call.progress.tested = self.tested_text(hole);
                if let Some(text) = self.call.progress.tested {
                    if !self.call.exclusions.contains(&(hole, text)) {
                        return Some(Next::Decide(event));
                    }
                    self.machine.answer_unequal();
                    return Some(Next::Run);
                }
                if self.forms.scalar(ty).is_some()
                    || self.forms.of(ty).len() != 1
                    || !self.sketchbook.fitting(self.forms, ty).is_empty()
                {
                    return Some(Next::Decide(event));
                }
                self.fill(hole, 0);
            }
            Event::Demand(Demand::Comparison(comparison)) => {
                self.settle_type(self.hole_at(comparison.unknown)?)?;
                return Some(Next::Decide(event));
            }
            Event::Demand(Demand::Parse(parse))
                if matches!(parse.parser, Parser::Natural) || self.is_printed(parse) =>
            {
                self.print_value(parse)?;
            }
            Event::Demand(Demand::Parse(
                parse @ Parse { parser: Parser::Own { name, .. }, .. },
            )) if self.forms.printer(name).is_none() => self.machine.leave_to_parser(parse),
            Event::Choice(count) if aim == Aim::NoValue => {
                self.machine.choose(self.call.branches.choose(count)?);
            }
            Event::Choice(_) | Event::Demand(Demand::Parse(_)) => return Some(Next::Decide(event)),
            Event::Done(value) => {
                let whole = self.call.progress.part.map_or(Some(value), |it| self.leave_part(it));
                return Some(whole.map_or(Next::Run, |value| self.go_on_with(value)));
            }
            Event::Fault(_) | Event::Exit(_) | Event::Suspended => return Some(self.end(event)),
            _ => return None,
        }
        Some(Next::Run)
    }

    /// Sets the next goal after one was reached.
    fn go_on_with(&mut self, value: Ref) -> Next {
        let is_action = self.forms.typing.types.is(self.call.progress.result, prelude!("IO"));
        let stage = self.call.progress.stage;
        match stage {
            Stage::Value if is_action => {
                self.call.progress.stage = Stage::Effects;
                self.machine.aim_at_effects(value);
            }
            Stage::Value if !self.observable(value).is_empty() => {
                return Next::Decide(Event::Done(value));
            }
            Stage::Effects if self.query.aim == Aim::IoChoice => {
                return if self.machine.has_chosen() { Next::Replay } else { Next::Stop };
            }
            Stage::Effects => {
                self.call.progress.stage = Stage::Result;
                self.machine.aim_at_value(value);
            }
            Stage::Value | Stage::Result => return self.end(Event::Done(value)),
        }
        Next::Run
    }

    /// Deals with the end of a branch.
    fn end(&mut self, event: Event) -> Next {
        let (failure, at) = match event {
            Event::Fault(fault) => (self.failure(fault), Some(self.machine.fault(fault).at())),
            Event::Exit(_) => (None, self.machine.waiting_codes().next()),
            _ => (None, None),
        };
        let stop = at.map_or(Next::Stop, |at| Next::Strayed(self.machine.origin(at)));
        let is_on_target =
            failure.as_ref().is_some_and(|it| self.entry.is_sought(&self.targets, it));
        if is_on_target {
            self.call.progress.failed_part = self.call.progress.part;
        }
        if let (Event::Fault(fault), Next::Strayed(origin)) = (event, stop)
            && !is_on_target
            && self.skip_part(fault)
        {
            return Next::Skipped(origin);
        }
        let is_sought = match self.query.aim {
            Aim::NoValue if !failure.as_ref().is_some_and(|it| it.why.aborts()) => {
                let branches = &mut self.call.branches;
                // Without holes, the replay goes through the branches in fewer steps.
                if self.holes.is_empty() && self.machine.has_chosen() {
                    return Next::Replay;
                }
                if branches.advance(failure.is_some(), is_on_target) {
                    self.machine.forget_branch();
                    self.aim_at_call();
                    return Next::Run;
                }
                branches.have_all_failed()
            }
            Aim::NoValue | Aim::FailingBranch => is_on_target,
            Aim::IoChoice => false,
        };
        if is_sought { Next::Replay } else { stop }
    }

    /// Goes on after a part of the result has failed, if there is another. After a choice, the
    /// failure may be that of a spare branch.
    fn skip_part(&mut self, fault: u32) -> bool {
        let Some(part) = self.call.progress.part.filter(|_| !self.machine.has_chosen()) else {
            return false;
        };
        self.machine.abandon(fault);
        self.leave_part(part).is_none()
    }

    /// The failure that a fault is, if it counts for the query and is no argument's own.
    fn failure(&mut self, fault: u32) -> Option<Failure> {
        let (query, program) = (self.query, self.machine.linker.program);
        let (why, counts) = match self.machine.fault(fault).trouble.clone() {
            Trouble::Failure(why) => (why, true),
            Trouble::Error(message) => (Why::Error(message), query.error_fails),
            Trouble::EncapsulatedError(message) if query.aim == Aim::NoValue => {
                (Why::Error(message), query.error_fails)
            }
            _ => return None,
        };
        (counts || query.aim == Aim::NoValue).then_some(())?;
        let chain = self.machine.chain(fault)?;
        (counts || is_rejection(program, &chain)).then_some(Failure { why, chain })
    }
}
