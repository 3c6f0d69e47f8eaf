//! Runs calls, one after the other.
//!
//! Each run goes on to its end, and leaves the moves that it did not take to the [`Frontier`]. For
//! the next run, the machine goes back to where the two part, and repeats only the rest.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::branches::Branches;
use super::forms::Forms;
use super::frontier::{Frontier, GroupId};
use super::holes::{HoleId, Holes, HolesMark, Position};
use super::literals::Literals;
use super::moves::{Hints, Move, Urgency};
use super::observe::Observation;
use super::sketch::Sketch;
use super::trail::{Context, Guide, Mark, Trail};
use super::{Aim, Query, Witness};
use crate::heap::{ARGUMENT_ENV, Env, Node, ROOT_ENV, Ref};
use crate::link::CodeId;
use crate::machine::{Checkpoint, Demand, Event, Machine};
use crate::typing::{TypeId, Usage};
use crate::{Limits, Question};

pub(super) struct Search<'a, 'p> {
    pub machine: &'a mut Machine<'p>,
    pub forms: &'a mut Forms<'p>,
    pub query: &'a Query<'a>,
    pub usage: Usage,
    pub holes: Holes,
    pub call: Call,
    pub hints: Hints,
    pub literals: OnceCell<Literals>,
    /// The sketches of the leads.
    pub borrowed: Vec<&'a Sketch>,
    /// For each type, the sketches that fit it.
    pub fitting: FxHashMap<TypeId, Rc<[u32]>>,
    /// The steps that are left.
    pub fuel: u64,
    /// All moves that were ever offered.
    pub tree: Vec<Edge>,
    /// The latest move of the present run.
    last_edge: EdgeId,
    /// That of the run which came nearest to a hint.
    nearest: EdgeId,
    /// Whether the search [keeps near](super::focus) that run.
    is_focused: bool,
    /// The decisions of the present run.
    path: Vec<Decision>,
    pub frontier: Frontier,
    guide: Guide,
}

/// The call of the present run. Its lists only grow during a run.
#[derive(Default)]
pub(super) struct Call {
    pub arguments: Vec<HoleId>,
    pub observations: Vec<Observation>,
    pub questions: Vec<(Question, HoleId)>,
    pub progress: Progress,
    pub branches: Branches,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    /// The type of what is being evaluated.
    pub result: TypeId,
    pub stage: Stage,
    pub input: Option<HoleId>,
    /// Whether the program has read single characters from a handle.
    pub reads_chars: bool,
    /// How many file names have been made up.
    pub names: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    #[default]
    Value,
    Effects,
    Result,
}

pub(super) type EdgeId = u32;

const ROOT: EdgeId = EdgeId::MAX;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The move before it.
    pub parent: EdgeId,
    /// How many moves come before it.
    depth: u32,
    action: Move,
    mark: Mark,
    pub group: GroupId,
    pub cost: u32,
    /// The costs of this move and of those before it.
    pub size: u32,
    pub is_taken: bool,
}

/// The state at an event that has several moves.
struct Decision {
    parent: EdgeId,
    event: Event,
    /// The code that waits for it.
    at: Option<(CodeId, Env)>,
    /// Its context, if the guide knows that.
    context: Option<Context>,
    /// The move of the present run.
    taken: Option<Mark>,
    checkpoint: Checkpoint,
    holes: HolesMark,
    observations: usize,
    questions: usize,
    progress: Progress,
    branches: Branches,
}

/// What the search does after an event.
enum Next {
    Run,
    Decide(Event),
    /// The call seems to be of the kind that is sought.
    Replay,
}

/// While other calls wait, a stretch without a decision gets at most this share of the steps that
/// are left. It may never end.
const SHARE_OF_A_STRETCH: u64 = 3;
/// With fewer kinds of move than this, combining them is likely to pay.
const FEW_KINDS: usize = 64;
/// A longer run pauses at its next decision.
const STEPS_PER_TURN: u64 = 22_000;
/// What the search's own work on an event costs, in steps of the machine.
const STEPS_PER_EVENT: u64 = 12;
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
        let (holes, call, fitting, tree, path, frontier) = Default::default();
        let (hints, fuel) = (Hints::of(query), query.steps);
        let mut seen = FxHashSet::default();
        let sketches = query.leads.iter().flat_map(|lead| &lead.sketches);
        let borrowed = sketches.filter(|&sketch| seen.insert(sketch)).collect();
        let guide = Guide::new(query.leads.iter().map(|lead| &lead.trail));
        Search {
            machine,
            forms,
            query,
            usage,
            holes,
            call,
            hints,
            literals: OnceCell::new(),
            borrowed,
            fitting,
            fuel,
            tree,
            last_edge: ROOT,
            nearest: ROOT,
            is_focused: false,
            path,
            frontier,
            guide,
        }
    }

    pub fn run(mut self) -> Option<Witness> {
        let (parameters, _) = self.forms.typing.types.split(self.usage.ty, usize::MAX);
        parameters.iter().all(|&ty| self.forms.has_values(ty)).then_some(())?;
        self.machine.forget_branches();
        self.explore(ROOT).or_else(|| {
            (self.fuel > 0 && self.frontier.kinds() < FEW_KINDS).then_some(())?;
            self.is_focused = true;
            self.focus_on(self.nearest);
            let next = self.frontier.pop()?;
            self.explore(next)
        })
    }

    /// Makes runs, beginning with one through `next`, as long as they reach something new.
    fn explore(&mut self, mut next: EdgeId) -> Option<Witness> {
        let (mut kinds, mut fuel_at_discovery) = (self.frontier.kinds(), self.fuel);
        while self.fuel > 0 && fuel_at_discovery - self.fuel < self.patience() {
            if let Some(candidate) = self.run_through(next).and_then(|()| self.candidate()) {
                self.path.clear();
                if let Some(witness) = self.confirm(candidate) {
                    return Some(witness);
                }
            }
            let is_nearer = self.frontier.kinds() < FEW_KINDS && self.has_come_nearer();
            if is_nearer {
                self.nearest = self.last_edge;
                if self.is_focused {
                    self.focus_on(self.nearest);
                }
            }
            if is_nearer || self.frontier.kinds() > kinds {
                (kinds, fuel_at_discovery) = (self.frontier.kinds(), self.fuel);
            }
            next = self.frontier.pop()?;
        }
        None
    }

    pub fn add_root_hole(&mut self, ty: TypeId, number: usize) -> HoleId {
        self.holes.add(self.machine, self.forms, ty, Position::Root(ty, number as u32))
    }

    /// That of the present run.
    pub fn trail(&self) -> Trail {
        Trail::of(self.machine, self.path.iter().filter_map(|it| it.at.zip(it.taken)))
    }

    /// How many steps may pass without a new kind of move.
    fn patience(&self) -> u64 {
        let steps = self.query.steps.max(Query::DEFAULT_STEPS);
        match (self.frontier.kinds() < FEW_KINDS, self.query.leads) {
            _ if self.is_focused => steps / 2,
            (true, _) => steps / 4,
            (false, [_, ..]) => steps / 6,
            (false, []) => steps / 12,
        }
    }

    /// Repeats the moves up to `edge`, and goes on to the end. `None` unless its call is worth a replay.
    fn run_through(&mut self, edge: EdgeId) -> Option<()> {
        let mut repeated = self.go_back_towards(edge);
        let (mut next, mut last) = match self.path.pop() {
            Some(decision) => (Next::Decide(decision.event), decision.parent),
            None => (self.run_to_decision()?, ROOT),
        };
        let mut fuel_at_start = self.fuel;
        loop {
            let Next::Decide(event) = next else { return Some(()) };
            self.note_decision(event, last);
            last = match repeated.pop() {
                Some(edge) => {
                    fuel_at_start = self.fuel;
                    edge
                }
                None => {
                    let has_had_its_turn = fuel_at_start - self.fuel > STEPS_PER_TURN;
                    self.decide(event, last, has_had_its_turn)?
                }
            };
            (self.tree[last as usize].is_taken, self.last_edge) = (true, last);
            let Edge { action, mark, .. } = self.tree[last as usize];
            self.path.last_mut()?.taken = Some(mark);
            self.make(event, action)?;
            next = self.run_to_decision()?;
        }
    }

    /// Runs to what is sought, or to an event that has several moves. `None` if the run ends otherwise.
    fn run_to_decision(&mut self) -> Option<Next> {
        let reserved =
            if self.frontier.is_empty() { 0 } else { self.fuel - self.fuel / SHARE_OF_A_STRETCH };
        loop {
            self.fuel = self.fuel.saturating_sub(STEPS_PER_EVENT);
            self.machine.fuel = self.fuel.checked_sub(reserved).filter(|&granted| granted > 0)?;
            let event = self.machine.run();
            self.fuel = reserved + self.machine.fuel;
            match self.follow_through(event)? {
                Next::Run => {}
                next => return Some(next),
            }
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
                self.call.branches.clone_from(&decision.branches);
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
        let progress = Progress { result, ..Progress::default() };
        self.call = Call { arguments, progress, ..Call::default() };
        let root = self.apply_operation();
        self.machine.aim_at_value(root);
    }

    /// The unevaluated call.
    pub fn apply_operation(&mut self) -> Ref {
        let dictionaries =
            self.usage.dictionaries.iter().map(|d| self.machine.build(d, ARGUMENT_ENV));
        let arguments = self.call.arguments.iter().map(|&id| self.holes.get(id).node);
        let nodes: Vec<Ref> = dictionaries.chain(arguments).collect();
        self.machine.call(self.query.operation, &nodes, ROOT_ENV)
    }

    /// Deals with an event that leaves no choice. `None` ends the run.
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
                if self.forms.scalar(ty).is_some()
                    || self.forms.of(ty).len() != 1
                    || !self.fitting(ty).is_empty()
                {
                    return Some(Next::Decide(event));
                }
                self.holes.fill(self.machine, self.forms, hole, 0);
            }
            Event::Demand(Demand::Comparison(comparison)) => {
                self.settle_type(self.hole_at(comparison.unknown)?)?;
                return Some(Next::Decide(event));
            }
            Event::Choice(count) if aim == Aim::NoValue => self.choose_in_turn(count)?,
            Event::Choice(_) => return Some(Next::Decide(event)),
            Event::Done(_)
                if aim == Aim::IoChoice && self.call.progress.stage == Stage::Effects =>
            {
                return self.machine.has_chosen().then_some(Next::Replay);
            }
            Event::Done(value) => match self.go_on_with(value) {
                Some(true) => {}
                Some(false) => return Some(Next::Decide(event)),
                None => return self.end(event),
            },
            Event::Fault(_) | Event::Exit(_) | Event::Suspended => return self.end(event),
            _ => return None,
        }
        Some(Next::Run)
    }

    /// Deals with the end of a branch.
    fn end(&mut self, event: Event) -> Option<Next> {
        match (self.query.aim, event) {
            (Aim::NoValue, _) => {
                Some(if self.end_branch(event)? { Next::Run } else { Next::Replay })
            }
            (Aim::FailingBranch, Event::Fault(fault)) => {
                let failure = self.sought_failure(fault)?;
                self.query.is_on_target(&failure).then_some(Next::Replay)
            }
            _ => None,
        }
    }

    pub fn hole_at(&self, unknown: Ref) -> Option<HoleId> {
        match self.machine.heap.get(unknown) {
            Node::Unknown { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Takes the most promising move, and queues the others. A run that pauses queues them all.
    fn decide(&mut self, event: Event, parent: EdgeId, pauses: bool) -> Option<EdgeId> {
        (self.path.len() < LONGEST_PATH).then_some(())?;
        let offers = self.offers(event);
        let groups: SmallVec<[GroupId; 4]> =
            offers.iter().map(|offer| self.frontier.group_of(offer)).collect();
        let advised = self.advice().and_then(|mark| offers.iter().position(|it| it.mark() == mark));
        let pauses = pauses && advised.is_none();
        // Without advice the plainest, unless another is urgent and has never been taken.
        let urgency = |at: usize| {
            if self.frontier.is_new(groups[at]) { offers[at].urgency } else { Urgency::None }
        };
        let preferred =
            advised.or_else(|| (0..offers.len()).rev().max_by_key(|&at| urgency(at)))?;
        let size = self.tree.get(parent as usize).map_or(0, |edge| edge.size);
        let (depth, first) = (self.path.len() as u32 - 1, self.tree.len() as EdgeId);
        for (position, (offer, group)) in offers.iter().zip(groups).enumerate() {
            let cost = if position == 0 { 0 } else { offer.cost.max(1) };
            let (action, mark, size) = (offer.action, offer.mark(), size + cost);
            self.tree.push(Edge {
                parent,
                depth,
                action,
                mark,
                group,
                cost,
                size,
                is_taken: false,
            });
            match position == preferred && !pauses {
                true => self.frontier.note_taken(group),
                false => self.frontier.push(group, size, first + position as EdgeId),
            }
        }
        self.fuel = self.fuel.saturating_sub(2 * offers.len() as u64);
        (!pauses).then_some(first + preferred as EdgeId)
    }

    /// The move that a callee's witness took at the present decision.
    fn advice(&self) -> Option<Mark> {
        let (present, before) = self.path.split_last()?;
        let context = present.context?;
        self.guide.advice(context, before.iter().filter(|it| it.context == Some(context)).count())
    }

    fn note_decision(&mut self, event: Event, parent: EdgeId) {
        let at = self.machine.waiting_codes().next();
        self.path.push(Decision {
            parent,
            event,
            at,
            context: at.and_then(|at| self.guide.recognize(self.machine, at)),
            taken: None,
            checkpoint: self.machine.checkpoint(),
            holes: self.holes.mark(),
            observations: self.call.observations.len(),
            questions: self.call.questions.len(),
            progress: self.call.progress,
            branches: self.call.branches.clone(),
        });
    }

    fn make(&mut self, event: Event, action: Move) -> Option<()> {
        match (event, action) {
            (_, Move::Choose(alternative)) => self.machine.choose(alternative),
            (_, Move::Fill(hole, form)) => {
                _ = self.holes.fill(self.machine, self.forms, hole, form)
            }
            (_, Move::Follow(hole, sketch)) => self.follow_sketch(hole, sketch)?,
            (_, Move::Spell(hole)) => {
                let string = self.machine.compared_string()?;
                self.spell(hole, &string);
            }
            (_, Move::Words(hole, count)) => {
                let line = vec!["a"; count].join(" ");
                self.spell(hole, &line.chars().map(u32::from).collect::<Vec<_>>());
            }
            (Event::Demand(Demand::Value { unknown, .. }), Move::Set(node)) => {
                self.machine.heap.set(unknown, node);
            }
            (Event::Demand(Demand::Comparison(comparison)), Move::Assume(holds)) => {
                self.machine.assume(comparison, holds);
            }
            (Event::Done(value), Move::Observe(position)) => self.observe(value, position)?,
            _ => return None,
        }
        Some(())
    }
}
