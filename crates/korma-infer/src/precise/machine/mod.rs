//! A lazy machine that runs a function on unknown arguments, and collects the failures it meets.
//!
//! It evaluates as Curry does, by need, but a case on an unknown value takes each branch in a
//! [world](world) of its own. So in `null xs || head xs > 0` the call of `head` is forced only in
//! the world where `xs` is not empty, and `fst (1, head [])` never forces it. Closures and
//! dictionaries are values like any other.
//!
//! Two things keep a run finite and short. A recursive call is not unfolded but
//! [summarised](summary) for the shapes of its arguments. And an expression that names only total
//! functions and clean variables is *clean*: it is evaluated only if its value is looked at, and
//! only as long as the [budget](budget) allows.

mod arithmetic;
mod assume;
mod atoms;
mod budget;
mod call;
mod case;
mod check;
mod describe;
mod eval;
mod floats;
mod heap;
mod inherit;
mod instantiate;
mod measure;
mod paths;
mod primitive;
mod probe;
mod recheck;
mod recur;
mod repeat;
mod smt;
mod summary;
mod world;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

pub use budget::{Effort, Hope};
pub use probe::Inputs;
pub use world::World;

use super::Solver;
use super::code::{Code, FunctionId};
use super::domain::{Ghost, Head, Shapes};
use super::failure::{Failure, FailureId, Failures, Trace};
use super::numbers::Sum;
use crate::{Lack, Step};
use arithmetic::Definitions;
use budget::Budget;
use heap::{CellId, Heap, Origin, Value};
use summary::Summaries;
use world::Worlds;

/// Each way in which an evaluation may return: the world that it leaves, and its value.
type Outcomes = SmallVec<[(World, Value); 1]>;

/// What is asked of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Demand {
    /// Its head normal form.
    Value,
    /// Every failure that any use of it may meet. There are no outcomes.
    Safety,
}

/// A failure that may happen in a world.
#[derive(Clone)]
pub struct Hit {
    pub failure: FailureId,
    pub trace: Trace,
    pub world: World,
    /// It comes from a summary, so the world says less than the whole way to it.
    pub summarised: bool,
    /// The world's last test is one that the failure itself depends on, not just the way to a call.
    pub is_tested: bool,
}

pub struct Machine<'h> {
    pub code: Code<'h>,
    pub failures: Failures,
    pub shapes: Shapes,
    summaries: Summaries,
    /// The ghosts of parts of arguments.
    positions: FxHashMap<(Ghost, Head, usize), Ghost>,
    /// Whether a function may have several values for one call.
    chooses: FxHashMap<FunctionId, bool>,
    solver: Option<&'h dyn Solver>,

    // The rest belongs to one run.
    effort: Effort,
    budget: Budget,
    heap: Heap,
    worlds: Worlds,
    definitions: Definitions,
    hits: Vec<Hit>,
    /// How many steps' worth of each function has been unfolded.
    unfolded: FxHashMap<FunctionId, usize>,
    activation: Activation,
    pub has_met_capsule: bool,
    /// Earlier calls are being [made again](recheck), and summaries tell empty lists from others.
    is_rechecking: bool,

    /// Summaries relate their results and arguments to each other, at a price.
    pub relational: bool,
    pub hope: Hope,
    /// The function that is being judged is a lifted one.
    judges_a_part: bool,
}

/// What belongs to the body of the function that is being judged or summarised.
#[derive(Default)]
struct Activation {
    ghosts: Vec<(Ghost, Sum)>,
    /// On how many paths, beyond the first, the present code is being evaluated.
    extra_paths: usize,
    /// Where it began. It must not learn from what was known there, or from calls that had returned.
    start: World,
    returned_before: usize,
    capsules: usize,
    is_summary: bool,
}

impl<'h> Machine<'h> {
    pub fn new(code: Code<'h>, solver: Option<&'h dyn Solver>) -> Machine<'h> {
        Machine {
            code,
            failures: Failures::default(),
            shapes: Shapes::new(),
            summaries: Summaries::default(),
            positions: FxHashMap::default(),
            chooses: FxHashMap::default(),
            solver,
            effort: Effort::Quick,
            budget: Budget::new(0, 0),
            heap: Heap::default(),
            worlds: Worlds::new(),
            definitions: Definitions::default(),
            hits: Vec::new(),
            unfolded: FxHashMap::default(),
            activation: Activation::default(),
            judges_a_part: false,
            has_met_capsule: false,
            is_rechecking: false,
            relational: true,
            hope: Hope::Some,
        }
    }

    /// Begins a run. Of the earlier ones, only the summaries are kept.
    /// The group's code that has been read beyond `size_before` adds to the limit.
    pub fn start(&mut self, effort: Effort, limit: u64, size_before: usize) {
        self.effort = effort;
        let limit = if matches!(self.hope, Hope::None) { self.without_hope(limit) } else { limit };
        self.budget = Budget::new(limit, size_before);
        self.heap.clear();
        self.worlds.clear();
        self.definitions = Definitions::default();
        self.hits.clear();
        self.has_met_capsule = false;
        self.unfolded.clear();
        self.activation = Activation::default();
    }

    /// If so, the run's hits and outcomes are incomplete.
    pub fn is_exhausted(&self) -> bool {
        self.budget.exhausted
    }

    /// Whether relations between integers and lengths may exclude a hit.
    pub fn is_numeric(&self, hit: &Hit) -> bool {
        let Failure { lack, numeric, .. } = self.failures.get(hit.failure);
        *numeric
            || self.worlds.is_numeric(hit.world)
            || matches!(lack, Lack::DivisionByZero | Lack::OtherLiterals(_))
    }

    pub fn world(&self) -> World {
        self.worlds.current()
    }

    fn here(&self, value: Value) -> Outcomes {
        smallvec![(self.worlds.current(), value)]
    }

    /// Meets a demand with a value.
    fn deliver(&mut self, value: Value, demand: Demand) -> Outcomes {
        match demand {
            Demand::Value => self.here(value),
            Demand::Safety => {
                self.check_value(value);
                Outcomes::new()
            }
        }
    }

    /// Meets a demand with the value of a cell.
    fn deliver_cell(&mut self, cell: CellId, demand: Demand) -> Outcomes {
        match demand {
            Demand::Value => self.force(cell),
            Demand::Safety => {
                self.check(cell);
                Outcomes::new()
            }
        }
    }

    /// Meets a demand with a value of which nothing is known but that it is clean.
    fn deliver_anything(&mut self, demand: Demand) -> Outcomes {
        match demand {
            Demand::Value => {
                let cell = self.anything();
                self.force(cell)
            }
            Demand::Safety => Outcomes::new(),
        }
    }

    /// Records that the current world fails at a site.
    fn fail(&mut self, origin: Origin, lack: Lack) {
        if !origin.trusted && !self.is_refuted() {
            let trace = self.trace(origin);
            let failure = Failure {
                place: trace.steps.last().copied(),
                lack,
                escaped: false,
                inherited: false,
                numeric: false,
            };
            let (failure, world) = (self.failures.intern(failure), self.worlds.current());
            self.hits.push(Hit { failure, trace, world, summarised: false, is_tested: true });
        }
    }

    /// Whether the current world is impossible, by means that cost too much to use before it fails.
    fn is_refuted(&mut self) -> bool {
        self.is_refuted_by_calls() || self.is_refuted_by_solver()
    }

    /// Does some work and comes back to the current world.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.worlds.current();
        let result = work(self);
        self.worlds.go_to(start);
        result
    }

    /// Does some work, and returns its failures instead of recording them.
    fn catching<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Hit>) {
        let mark = self.hits.len();
        let result = work(self);
        (result, self.hits.split_off(mark))
    }

    /// The way to a site, with the site.
    fn trace(&mut self, origin: Origin) -> Trace {
        let frame = match (origin.trace, origin.frame) {
            (Some(trace), _) => return self.heap.traces[trace].clone(),
            (None, None) => return Trace::default(),
            (None, Some(frame)) => frame,
        };
        let way = self.heap.frames[frame].trace.take();
        let way = way.unwrap_or_else(|| self.trace(self.heap.frames[frame].origin));
        let function = self.code.callee(self.heap.frames[frame].function).name;
        let trace = way.then(&[Step { function, site: origin.site }]);
        self.heap.frames[frame].trace = Some(way);
        trace
    }
}
