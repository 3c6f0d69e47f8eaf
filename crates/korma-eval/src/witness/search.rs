//! Runs calls, one after the other.
//!
//! Each run goes on to its end, and leaves the moves that it did not take to the [`Frontier`]. For
//! the next run, the machine goes back to where the two part, and repeats only the rest.

use korma_base::prelude;
use korma_flatcurry::Term;
use rustc_hash::FxHashMap;

use super::forms::Forms;
use super::frontier::Frontier;
use super::holes::{HoleId, Holes, HolesMark, Position};
use super::moves::{Move, Offer};
use super::observe::Observation;
use super::{Query, Witness};
use crate::heap::{ARGUMENT_ENV, Node, ROOT_ENV, Ref};
use crate::link::CodeId;
use crate::machine::{Answer, Asked, Checkpoint, Demand, Event, Machine};
use crate::typing::{TypeId, Usage};
use crate::{Limits, Question};

pub(super) struct Search<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub forms: &'a mut Forms<'p>,
    pub query: &'a Query<'a>,
    pub usage: Usage,
    pub holes: Holes,
    pub call: Call,
    /// Whether some code contains one of the query's hints.
    pub hinted: FxHashMap<CodeId, bool>,
    /// The steps that are left.
    pub fuel: u64,
    /// All moves that were ever offered.
    tree: Vec<Edge>,
    /// The decisions of the present run.
    path: Vec<Decision>,
    frontier: Frontier,
}

/// The call of the present run. Its lists only grow during a run.
#[derive(Default)]
pub(super) struct Call {
    pub arguments: Vec<HoleId>,
    pub observations: Vec<Observation>,
    pub questions: Vec<(Question, HoleId)>,
    pub progress: Progress,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The type of what is being evaluated.
    pub result: TypeId,
    pub stage: Stage,
    pub input: Option<HoleId>,
    /// How many file names have been made up.
    names: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Value,
    Effects,
    Result,
}

type EdgeId = u32;

const ROOT: EdgeId = EdgeId::MAX;

#[derive(Clone, Copy)]
struct Edge {
    /// The move before it.
    parent: EdgeId,
    /// How many moves come before it.
    depth: u32,
    action: Move,
}

/// The state at an event that has several moves.
struct Decision {
    parent: EdgeId,
    event: Event,
    checkpoint: Checkpoint,
    holes: HolesMark,
    observations: usize,
    questions: usize,
    progress: Progress,
}

/// While other calls wait, one run gets at most this share of all steps.
const RUNS_AT_LEAST: u64 = 6;
/// What a decision and the start of a run cost, in steps of the machine.
const STEPS_PER_DECISION: u64 = 12;
/// The most decisions in one run, which bounds the size of a witness.
const LONGEST_PATH: usize = 400;

pub(super) const LIMITS: Limits = Limits { steps: 0, depth: 100_000, bytes: 64 << 20 };

impl<'a, 'p> Search<'a, 'p> {
    pub fn new(
        machine: &'a mut Machine<'p>,
        forms: &'a mut Forms<'p>,
        query: &'a Query<'a>,
        usage: Usage,
    ) -> Search<'a, 'p> {
        let (holes, call, hinted, tree, path, frontier) = Default::default();
        let fuel = query.steps;
        Search { machine, forms, query, usage, holes, call, hinted, fuel, tree, path, frontier }
    }

    pub fn run(mut self) -> Option<Witness> {
        let (parameters, _) = self.forms.typing.types.split(self.usage.ty, usize::MAX);
        parameters.iter().all(|&ty| self.forms.has_values(ty)).then_some(())?;
        let mut next = ROOT;
        while self.fuel > 0 {
            if let Some(candidate) = self.run_through(next).and_then(|f| self.candidate(f)) {
                self.path.clear();
                if let Some(witness) = self.confirm(candidate) {
                    return Some(witness);
                }
            }
            next = self.frontier.pop()?;
        }
        None
    }

    pub fn add_root_hole(&mut self, ty: TypeId, number: usize) -> HoleId {
        self.holes.add(self.machine, self.forms, ty, Position::Root(ty, number as u32))
    }

    /// Repeats the moves up to `edge`, and goes on to the end. Gives the fault, if that is one.
    fn run_through(&mut self, edge: EdgeId) -> Option<u32> {
        let mut repeated = self.go_back_towards(edge);
        let mut last = ROOT;
        let mut event = self.path.last().map(|decision| decision.event);
        let mut allowance = self.query.steps / RUNS_AT_LEAST;
        if event.is_some() {
            last = self.path.pop()?.parent;
        }
        loop {
            let current = match event.take() {
                Some(event) => event,
                None => self.run_machine(&mut allowance, !repeated.is_empty()),
            };
            self.fuel = self.fuel.checked_sub(STEPS_PER_DECISION).or_else(|| {
                self.fuel = 0;
                None
            })?;
            if let Event::Fault(fault) = current {
                return Some(fault);
            }
            if self.follow_through(current)? {
                continue;
            }
            let chosen = match repeated.pop() {
                Some(edge) => edge,
                None => self.decide(current, last)?,
            };
            self.note_decision(current, last);
            self.make(current, self.tree[chosen as usize].action)?;
            last = chosen;
        }
    }

    /// Goes back to the last decision of the present run that lies on the way to `edge`, or else
    /// to the start. Gives the moves from there on, last first.
    fn go_back_towards(&mut self, mut edge: EdgeId) -> Vec<EdgeId> {
        let mut moves = Vec::new();
        while edge != ROOT {
            moves.push(edge);
            let Edge { parent, depth, .. } = self.tree[edge as usize];
            if let Some(decision) = self.path.get(depth as usize).filter(|d| d.parent == parent) {
                self.machine.rewind(&decision.checkpoint);
                self.holes.restore(decision.holes);
                self.call.observations.truncate(decision.observations);
                self.call.questions.truncate(decision.questions);
                self.call.progress = decision.progress;
                self.path.truncate(depth as usize + 1);
                return moves;
            }
            edge = parent;
        }
        self.start();
        moves
    }

    fn start(&mut self) {
        self.machine.reset(LIMITS);
        self.machine.is_silent = true;
        self.holes.restore(HolesMark::default());
        self.path.clear();
        let (parameters, result) = self.forms.typing.types.split(self.usage.ty, usize::MAX);
        let numbered = parameters.into_iter().enumerate();
        let arguments: Vec<HoleId> = numbered.map(|(n, ty)| self.add_root_hole(ty, n)).collect();
        let dictionaries =
            self.usage.dictionaries.iter().map(|d| self.machine.build(d, ARGUMENT_ENV));
        let nodes: Vec<Ref> =
            dictionaries.chain(arguments.iter().map(|&id| self.holes.get(id).node)).collect();
        let root = self.machine.call(self.query.operation, &nodes, ROOT_ENV);
        self.machine.aim_at_value(root);
        let progress = Progress { result, ..Progress::default() };
        self.call = Call { arguments, progress, ..Call::default() };
    }

    fn run_machine(&mut self, allowance: &mut u64, is_repeating: bool) -> Event {
        let is_unbounded = is_repeating || self.frontier.is_empty();
        let granted = if is_unbounded { self.fuel } else { self.fuel.min(*allowance) };
        self.machine.fuel = granted;
        let event = self.machine.run();
        let used = granted - self.machine.fuel;
        self.fuel -= used;
        if !is_unbounded {
            *allowance -= used;
        }
        self.machine.fuel = self.fuel;
        event
    }

    /// Deals with an event that leaves no choice. `None` ends the run, and `false` asks for a move.
    fn follow_through(&mut self, event: Event) -> Option<bool> {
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
                let hole = self.hole_at(unknown)?;
                let ty = self.holes.get(hole).ty;
                if self.forms.scalar(ty).is_some() || self.forms.of(ty).len() != 1 {
                    return Some(false);
                }
                self.holes.fill(self.machine, self.forms, hole, 0);
            }
            Event::Done(value) => return self.go_on_with(value),
            Event::Demand(_) | Event::Choice(_) => return Some(false),
            _ => return None,
        }
        Some(true)
    }

    pub fn hole_at(&self, unknown: Ref) -> Option<HoleId> {
        match self.machine.heap.get(unknown) {
            Node::Unknown { id, .. } => Some(id),
            _ => None,
        }
    }

    /// The answer is a hole. But no file has the empty name.
    fn answer(&mut self, asked: Asked) -> Option<()> {
        let question = self.machine.question(asked.name, asked.arguments).ok()?;
        let is_nameless = question.arguments.first() == Some(&Term::string(""));
        let ty = match asked.function {
            Some(function) => {
                let typing = &mut self.forms.typing;
                let function =
                    typing.program.function(self.machine.linker.function_name(function))?;
                let signature = typing.signature(function);
                let (_, action) = typing.types.split(signature.ty, usize::MAX);
                let result = *typing.types.arguments(action).first()?;
                typing.types.ground(result)
            }
            None => self.forms.typing.types.string(),
        };
        let is_test = self.forms.typing.types.is(ty, prelude!("Bool"));
        if is_nameless && !is_test && question.is_about_file() {
            self.machine.refuse(asked, "the file name is empty");
            return Some(());
        }
        self.forms.has_values(ty).then_some(())?;
        let hole = self.add_root_hole(ty, self.call.arguments.len() + self.call.questions.len());
        if is_nameless && is_test {
            self.holes.fill(self.machine, self.forms, hole, 0);
        }
        let value = self.holes.get(hole).node;
        self.machine.answers.push(Answer { question: question.clone(), value });
        self.call.questions.push((question, hole));
        Some(())
    }

    /// Each name starts with a letter of its own.
    fn make_up_name(&mut self, unknown: Ref) -> Option<()> {
        let hole = self.hole_at(unknown)?;
        (self.holes.get(hole).ty == self.forms.typing.types.string()).then_some(())?;
        let first = self.holes.fill(self.machine, self.forms, hole, 1);
        let letter = u32::from('a') + self.call.progress.names % 26;
        self.machine.heap.set(self.holes.get(first).node, Node::Char(letter));
        self.call.progress.names += 1;
        Some(())
    }

    /// Takes the most promising move, and queues the others.
    fn decide(&mut self, event: Event, parent: EdgeId) -> Option<EdgeId> {
        (self.path.len() < LONGEST_PATH).then_some(())?;
        let offers = self.offers(event);
        let preferred = self.preferred(&offers)?;
        let (depth, size) = (self.path.len() as u32, self.holes.size());
        let first = self.tree.len() as EdgeId;
        for (position, offer) in offers.iter().enumerate() {
            self.tree.push(Edge { parent, depth, action: offer.action });
            match position == preferred {
                true => self.frontier.note_taken(offer),
                false => self.frontier.push(offer, size, first + position as EdgeId),
            }
        }
        self.fuel = self.fuel.saturating_sub(2 * offers.len() as u64);
        Some(first + preferred as EdgeId)
    }

    /// The plainest, unless another is urgent and new.
    fn preferred(&self, offers: &[Offer]) -> Option<usize> {
        let urgency = |offer: &Offer| match offer.urgency {
            0 => 0,
            _ if self.frontier.times_taken(&offer.key) > 0 => 0,
            urgency => urgency,
        };
        (0..offers.len()).rev().max_by_key(|&position| urgency(&offers[position]))
    }

    fn note_decision(&mut self, event: Event, parent: EdgeId) {
        self.path.push(Decision {
            parent,
            event,
            checkpoint: self.machine.checkpoint(),
            holes: self.holes.mark(),
            observations: self.call.observations.len(),
            questions: self.call.questions.len(),
            progress: self.call.progress,
        });
    }

    fn make(&mut self, event: Event, action: Move) -> Option<()> {
        match (event, action) {
            (_, Move::Choose(alternative)) => self.machine.choose(alternative),
            (_, Move::Fill(hole, form)) => {
                _ = self.holes.fill(self.machine, self.forms, hole, form)
            }
            (_, Move::Set(unknown, node)) => self.machine.heap.set(unknown, node),
            (Event::Demand(Demand::Comparison(comparison)), Move::Assume(holds)) => {
                self.machine.assume(comparison, holds);
            }
            (Event::Done(value), Move::Observe(position)) => self.observe(value, position)?,
            _ => return None,
        }
        Some(())
    }
}
