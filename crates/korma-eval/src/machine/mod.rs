//! An abstract machine for FlatCurry, after the natural semantics of Albert, Hanus, Huch, Oliver
//! and Vidal (*Operational Semantics for Declarative Multi-Paradigm Languages*, 2005).
//!
//! Its state is a heap, a [`Control`] that says what to do next, and a stack of [`Frame`]s that
//! wait for the result. For `let x = 0 ? 1 in x + x`, the addition demands the thunk `x`, so it
//! pushes a frame to resume itself and one to update `x`, and evaluates `0 ? 1`. The update is
//! what makes both uses of `x` see the same choice.
//!
//! The machine decides nothing and touches nothing outside. At a choice, for input or output, or
//! when it needs a part of a witness, it stops with an [`Event`] and can be run again from the
//! same control. Its caller explores the branches with [`Checkpoint`]s.

mod actions;
mod capsule;
mod cases;
mod context;
mod faults;
mod numbers;
mod parsing;
mod primitives;
mod reduce;
mod reflection;
mod roots;
mod terms;
mod threads;
mod time;
mod trace;
mod unify;
mod unknowns;

use korma_flatcurry::Program;
use rustc_hash::FxHashSet;

pub(crate) use actions::{Answer, Asked};
pub(crate) use context::KnownString;
pub(crate) use faults::{Fault, Trouble};
pub(crate) use parsing::{Parse, Parser};
pub(crate) use terms::FIRST_UNKNOWN;
pub(crate) use trace::{Record, Trace, Turn};
pub(crate) use unify::Attempt;
pub(crate) use unknowns::{Comparison, Demand, Relation};

use crate::heap::{ARGUMENT_ENV, ENV_HEADER, Env, Heap, HeapMark, Node, Ref, Run};
use crate::link::{CodeId, FunctionId, Linker, Stream};
use crate::{Limit, Limits};

pub(crate) struct Machine<'p> {
    pub linker: Linker<'p>,
    pub heap: Heap,
    /// The steps that are left.
    pub fuel: u64,
    /// Whether output is dropped without an event.
    pub is_silent: bool,
    /// Whether a step that depends on anything outside the program is unsupported.
    pub is_sealed: bool,
    /// Whether to run what only a search may: code that is quicker, but not quite the same.
    pub takes_shortcuts: bool,
    pub trace: Trace,
    /// What the world has answered, or the program has written, oldest first.
    pub answers: Vec<Answer>,
    limits: Limits,
    collecting: Option<roots::Collecting>,
    state: State,
    /// Stacks are linked lists in this table, so that a checkpoint or a thread keeps one by its top.
    frames: Vec<Stacked>,
    /// The frames below this belong to a checkpoint.
    kept_frames: usize,
    waiting: Vec<threads::Thread>,
    capsules: Vec<capsule::Capsule>,
    faults: Vec<Fault>,
    facts: Vec<unknowns::Fact>,
    /// The unifications that had a solution on some branch. Going back does not undo this.
    solved: FxHashSet<u32>,
}

/// Why the machine stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Event {
    /// The goal is reached, with this result.
    Done(Ref),
    /// Call [`Machine::choose`] with a number below this.
    Choice(u32),
    /// Call [`Machine::fault`] with this.
    Fault(u32),
    /// Choose more of a witness.
    Demand(Demand),
    /// Replace this node by the standard input from this position on.
    Read(Ref, u32),
    Write(Stream, char),
    /// Add the answer to [`Machine::answers`], or call [`Machine::refuse`].
    Ask(Asked),
    Exit(i64),
    Suspended,
    /// This function cannot be run, or not on these arguments.
    Unsupported(Option<FunctionId>),
    Exceeded(Limit),
}

/// All that is needed to go back to a state. It is made outside of encapsulated searches, except
/// by those themselves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Checkpoint {
    heap: HeapMark,
    state: State,
    frames: usize,
    waiting: Vec<threads::Thread>,
    faults: usize,
    facts: usize,
    answers: usize,
}

/// The next control, or the event that keeps the machine at the present one.
type Step = Result<Control, Event>;

#[derive(Clone, Copy, Debug, Default)]
#[repr(u32)]
enum Control {
    Eval(CodeId, Env),
    /// Evaluates a node to head normal form.
    Force(Ref),
    /// Hands a value to the top frame.
    Return(Ref),
    /// Evaluates the nodes in some slots to normal form, and whether the arguments of functions too.
    Normalize(Run, bool),
    /// Unifies the nodes in some slots with those from `right` on.
    Unify {
        left: Run,
        right: u32,
        is_lazy: bool,
    },
    /// Binds a variable to a normalized value.
    Bind(Ref, Ref),
    /// Calls a builtin, or goes on with it after its arguments were normalized.
    Builtin {
        function: FunctionId,
        env: Env,
        is_prepared: bool,
    },
    /// Runs an I/O action, likewise.
    Perform {
        function: FunctionId,
        env: Env,
        is_prepared: bool,
    },
    /// Waits until this node has no free variable.
    AwaitGround(Ref),
    Raise(u32),
    #[default]
    Halt,
}

#[derive(Clone, Copy, Debug)]
enum Frame {
    /// Drops the value and goes on.
    Resume(Control),
    Update(Ref),
    Case(CodeId, Env),
    Apply(Run),
    /// Runs the value, which is an I/O action.
    Perform,
    /// Passes the result of an action to this function.
    Bind(Ref),
    /// This handler takes the faults of an action.
    Catch(Ref),
    /// Evaluates the result of an action.
    Force,
    /// The right side of `(&)`, which another thread may take on.
    Conjunct(Ref),
    /// Ends a unification, and restores the one around it.
    Solved(Attempt),
    /// Ends a branch of an encapsulated search.
    Collect,
    EndThread,
    Goal,
}

#[derive(Clone, Copy, Debug)]
struct Stacked {
    frame: Frame,
    below: u32,
    depth: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct State {
    control: Control,
    top: u32,
    /// How many calls of `catch` are running, within the innermost encapsulated search.
    catching: u32,
    attempt: Attempt,
    /// A hash of the choices made on this branch.
    path: u64,
    /// How many unifications this branch has begun.
    unifications: u32,
    /// How many characters this branch has written.
    written: u64,
}

/// Limits other than steps are checked this often.
const STEPS_BETWEEN_CHECKS: u64 = 1024;

impl<'p> Machine<'p> {
    pub fn new(program: &'p dyn Program) -> Machine<'p> {
        Machine {
            linker: Linker::new(program),
            heap: Heap::default(),
            fuel: 0,
            is_silent: false,
            is_sealed: false,
            takes_shortcuts: false,
            trace: Trace::default(),
            answers: Vec::new(),
            limits: Limits::default(),
            collecting: None,
            state: State::default(),
            frames: Vec::new(),
            kept_frames: 0,
            waiting: Vec::new(),
            capsules: Vec::new(),
            faults: Vec::new(),
            facts: Vec::new(),
            solved: FxHashSet::default(),
        }
    }

    /// Forgets all but the linked code.
    pub fn reset(&mut self, limits: Limits) {
        self.rewind(&Checkpoint::default());
        self.solved.clear();
        (self.takes_shortcuts, self.collecting) = (false, None);
        // Indices have 32 bits, and a slot takes four bytes.
        self.limits = Limits { bytes: limits.bytes.min(u32::MAX as usize), ..limits };
        self.fuel = limits.steps;
        self.heap.slots.resize((ARGUMENT_ENV + ENV_HEADER) as usize, 0);
        self.frames.push(Stacked { frame: Frame::Goal, below: 0, depth: 0 });
        self.open_streams();
    }

    /// Sets the goal of evaluating `node` to normal form.
    pub fn aim_at_value(&mut self, node: Ref) {
        self.state.top = 0;
        self.push(Frame::Resume(Control::Return(node)));
        self.state.control = Control::Normalize(self.heap.add_slots(&[node]), false);
    }

    /// Sets the goal of evaluating `node` to head normal form.
    pub fn aim_at_head(&mut self, node: Ref) {
        self.state.top = 0;
        self.state.control = Control::Force(node);
    }

    /// Sets the goal of running the action `node`, which leaves its result unevaluated.
    pub fn aim_at_effects(&mut self, node: Ref) {
        self.aim_at_head(node);
        self.push(Frame::Perform);
    }

    pub fn run(&mut self) -> Event {
        loop {
            let event = self.run_unencapsulated();
            if self.capsules.is_empty() {
                return event;
            }
            if let Some(event) = self.handle_in_capsule(event) {
                return event;
            }
        }
    }

    pub fn checkpoint(&mut self) -> Checkpoint {
        self.kept_frames = self.frames.len();
        Checkpoint {
            heap: self.heap.mark(),
            state: self.state,
            frames: self.frames.len(),
            waiting: self.waiting.clone(),
            faults: self.faults.len(),
            facts: self.facts.len(),
            answers: self.answers.len(),
        }
    }

    /// Goes back to a checkpoint of the caller. Those made after it become invalid.
    pub fn rewind(&mut self, checkpoint: &Checkpoint) {
        self.capsules.clear();
        self.restore(checkpoint);
    }

    /// How many characters this branch has written.
    pub fn written(&self) -> u64 {
        self.state.written
    }

    /// Whether this branch has made a choice.
    pub fn has_chosen(&self) -> bool {
        self.state.path != 0
    }

    /// Gives up the present branch, but keeps the heap. The standard input starts again.
    pub fn forget_branch(&mut self) {
        self.state = State::default();
        self.waiting.clear();
        self.capsules.clear();
        self.rewind_input();
    }

    pub fn is_encapsulated(&self) -> bool {
        !self.capsules.is_empty()
    }

    fn restore(&mut self, checkpoint: &Checkpoint) {
        self.heap.restore(checkpoint.heap);
        self.state = checkpoint.state;
        self.frames.truncate(checkpoint.frames);
        self.kept_frames = checkpoint.frames;
        self.waiting.clone_from(&checkpoint.waiting);
        self.faults.truncate(checkpoint.faults);
        self.facts.truncate(checkpoint.facts);
        self.answers.truncate(checkpoint.answers);
    }

    fn run_unencapsulated(&mut self) -> Event {
        let mut control = self.state.control;
        let mut unchecked = 0;
        loop {
            if self.fuel == 0 {
                self.state.control = control;
                return Event::Exceeded(Limit::Steps);
            }
            self.fuel -= 1;
            if unchecked == 0 {
                unchecked = STEPS_BETWEEN_CHECKS;
                self.state.control = control;
                self.collect_if_due();
                control = self.state.control;
                if let Err(event) = self.check_limits(0) {
                    return event;
                }
            }
            unchecked -= 1;
            self.state.control = control;
            match self.step(control) {
                Ok(next) => control = next,
                Err(event) => return event,
            }
        }
    }

    /// `extra` is what is about to be allocated.
    fn check_limits(&self, extra: usize) -> Result<(), Event> {
        let collected: usize = self.capsules.last().map_or(0, capsule::Capsule::bytes);
        let bytes = self.heap.bytes() + size_of_val(&*self.frames) + collected;
        if self.frames[self.state.top as usize].depth > self.limits.depth {
            Err(Event::Exceeded(Limit::Depth))
        } else if bytes.saturating_add(extra) > self.limits.bytes {
            Err(Event::Exceeded(Limit::Memory))
        } else {
            Ok(())
        }
    }

    /// Pays for work that is not done in steps.
    fn charge(&mut self, steps: u64) -> Result<(), Event> {
        let is_affordable = steps <= self.fuel;
        self.fuel = self.fuel.saturating_sub(steps);
        if is_affordable { Ok(()) } else { Err(Event::Exceeded(Limit::Steps)) }
    }

    #[inline]
    fn top(&self) -> Frame {
        self.frames[self.state.top as usize].frame
    }

    /// The frames of the present thread, from the top.
    fn stack(&self) -> impl Iterator<Item = Frame> {
        let below = |&at: &u32| (at != 0).then(|| self.frames[at as usize].below);
        std::iter::successors(Some(self.state.top), below).map(|at| self.frames[at as usize].frame)
    }

    #[inline(always)]
    fn push(&mut self, frame: Frame) {
        let below = self.state.top;
        let depth = self.frames[below as usize].depth + 1;
        self.state.top = self.frames.len() as u32;
        self.frames.push(Stacked { frame, below, depth });
    }

    #[inline]
    fn pop(&mut self) {
        let top = self.state.top as usize;
        self.state.top = self.frames[top].below;
        if top + 1 == self.frames.len() && top >= self.kept_frames {
            self.frames.pop();
        }
    }

    /// Evaluates `node`, and then takes the present step again.
    #[inline]
    fn force_then_retry(&mut self, node: Ref) -> Step {
        self.push(Frame::Resume(self.state.control));
        Ok(Control::Force(node))
    }

    #[inline]
    fn give(&mut self, node: Node) -> Step {
        Ok(Control::Return(self.heap.add(node)))
    }
}
