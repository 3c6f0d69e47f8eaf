//! The rules of evaluation. They change the store only by its moves, and ask the policy wherever
//! there is a choice.
//!
//! Two things keep a run finite and short. A recursive call need not be unfolded, but can be
//! [summarised](summary) for the shapes of its arguments. And a clean expression is evaluated only
//! if its value is looked at, and only for as long as the policy allows.

mod action;
mod call;
mod capsule;
mod case;
mod check;
mod choice;
pub mod condition;
mod contract;
mod deep;
mod describe;
mod eval;
mod fixpoint;
mod hit;
mod induction;
mod measure;
mod numbers;
mod open;
mod paths;
mod primitive;
mod reading;
mod recheck;
mod recursion;
pub mod references;
mod repeat;
pub mod run;
mod summary;
mod system;
mod unify;

use korma_domain::numbers::Sum;
use korma_domain::shapes::{ConstructorId, FunctionId, Ghost};
use rustc_hash::FxHashMap;

use crate::store::{Hit, Store, Value, World, split};
use crate::{Branches, Code, Policy, Precision, Purpose, Review, Sizes, Stage, Step, View};
use fixpoint::Summaries;
use references::References;

/// What is asked of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Demand {
    /// Its head normal form.
    Value,
    /// Every failure that any use of it may meet. There are no outcomes.
    Safety,
}

/// What the rules work on.
pub struct Machine<'h> {
    pub code: Code<'h>,
    pub store: Store,
    policy: &'h dyn Policy,
    sizes: Sizes,
    summaries: Summaries,
    references: References,
    /// Whether a function may have several values for one call.
    chooses: FxHashMap<FunctionId, bool>,
    meter: Meter,
    precision: Precision,
    activation: Activation,
    /// The worlds in which the run has made each call of the module that may fail.
    pub reached: Vec<(Step, World)>,
    /// The run has met a search or a `catch` around something that may fail.
    pub has_met_capsule: bool,
}

/// Counts the steps of one stage.
#[derive(Default)]
struct Meter {
    steps: u64,
    /// The store's own count when the stage began.
    store_steps_before: u64,
    /// The policy is asked again beyond this count.
    granted: u64,
    nesting: u32,
    /// How often the policy has cut optional work short.
    cuts: u64,
    /// Those that cases on wide types have left to their defaults.
    listed_constructors: usize,
    /// How many pieces of work are under way that may take their hits back.
    provisional: u32,
    has_hit: bool,
    /// The policy has stopped the stage. From then on outcomes and hits are incomplete.
    exhausted: bool,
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
    mode: Mode,
}

/// Ways of evaluating that a summary inherits from its call.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Mode {
    /// Earlier calls are being [made again](recheck), and summaries tell empty lists from others.
    rechecks: bool,
    /// Each choice takes both sides, though the proof is about the first branch.
    takes_all_branches: bool,
    /// The attempt will see to it that the invariants of [references] hold.
    follows_references: bool,
}

impl<'h> Machine<'h> {
    pub fn new(code: Code<'h>, policy: &'h dyn Policy) -> Machine<'h> {
        let sizes = *policy.sizes();
        Machine {
            code,
            store: Store::new(sizes),
            policy,
            sizes,
            summaries: Summaries::default(),
            references: References::default(),
            chooses: FxHashMap::default(),
            meter: Meter::default(),
            precision: Precision::default(),
            activation: Activation::default(),
            reached: Vec::new(),
            has_met_capsule: false,
        }
    }

    /// Of the earlier runs only the summaries are kept.
    pub fn begin(&mut self, stage: Stage) {
        if stage == Stage::Run {
            self.store.clear();
            self.reached.clear();
            self.has_met_capsule = false;
            self.activation = Activation::default();
        }
        self.meter = Meter { store_steps_before: self.store.worlds.steps(), ..Meter::default() };
        self.policy.begin(stage, &self.view());
        self.review();
    }

    pub fn forget_summaries(&mut self) {
        self.summaries = Summaries::default();
    }

    pub fn steps(&self) -> u64 {
        self.meter.steps + (self.store.worlds.steps() - self.meter.store_steps_before)
    }

    pub fn is_exhausted(&self) -> bool {
        self.meter.exhausted
    }

    /// Moves on to a world in which the value has this constructor, and returns it with its fields.
    pub fn narrow(&mut self, value: Value, constructor: ConstructorId) -> Option<Value> {
        split::narrow(&mut self.store, &self.code.types, value, constructor)
    }

    /// Does some work and comes back to the current world.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.store.world();
        let result = work(self);
        self.store.go_to(start);
        result
    }

    /// Does some work, and returns its hits instead of recording them.
    fn catching<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Hit>) {
        let mark = self.store.hits.mark();
        let result = self.provisionally(work);
        (result, self.store.hits.take_since(mark))
    }

    fn provisionally<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.meter.provisional += 1;
        let result = work(self);
        self.meter.provisional -= 1;
        result
    }

    /// Records hits, and tells the policy of the first that will stay.
    fn record(&mut self, hits: impl IntoIterator<Item = Hit>) {
        let mark = self.store.hits.mark();
        self.store.hits.record(hits);
        if self.meter.provisional == 0 && !self.meter.has_hit && self.store.hits.mark() != mark {
            self.meter.has_hit = true;
            self.review();
        }
    }

    /// Does some work, whose failures no capsule is to stop.
    fn escaping(&mut self, work: impl FnOnce(&mut Self)) {
        let mark = self.store.hits.mark();
        work(self);
        self.store.hits.change_since(mark, |failure| failure.escaped = true);
    }

    /// Does work whose failures a search, a `catch` or a choice may stop.
    fn in_capsule<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.has_met_capsule = true;
        self.activation.capsules += 1;
        let result = work(self);
        self.activation.capsules -= 1;
        result
    }

    /// Does work in which each choice takes both its sides.
    fn on_all_branches<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let is_needed = self.code.branches == Branches::First;
        let outer = std::mem::replace(&mut self.activation.mode.takes_all_branches, is_needed);
        let result = work(self);
        self.activation.mode.takes_all_branches = outer;
        result
    }

    /// Takes a step, if there is one left.
    fn step(&mut self) -> bool {
        self.meter.steps += 1;
        if self.steps() > self.meter.granted {
            self.review();
        }
        !self.meter.exhausted
    }

    /// Does work that the stack must hold.
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.meter.nesting += 1;
        self.meter.exhausted |= self.meter.nesting > self.sizes.nesting;
        let result = work(self);
        self.meter.nesting -= 1;
        result
    }

    fn review(&mut self) {
        match self.policy.review(&self.view()) {
            Review::Stop => (self.meter.exhausted, self.meter.granted) = (true, u64::MAX),
            Review::Until(steps, precision) => {
                (self.meter.granted, self.precision) = (steps, precision)
            }
        }
    }

    /// Does work that only adds precision, so that the policy may cut it short.
    fn optionally<T>(&mut self, purpose: Purpose, work: impl FnOnce(&mut Self) -> T) -> T {
        let own = self.policy.begin_optional(purpose, &self.view());
        self.precision = own.unwrap_or(self.precision);
        let result = work(self);
        self.policy.end_optional();
        if own.is_some() {
            self.review();
        }
        result
    }

    fn is_late(&mut self) -> bool {
        let is_late = self.policy.is_late(&self.view());
        self.meter.cuts += u64::from(is_late);
        is_late
    }

    fn view(&self) -> View<'_> {
        View {
            code: &self.code,
            store: &self.store,
            steps: self.steps(),
            precision: self.precision,
            in_summary: self.activation.is_summary,
            in_capsule: self.activation.capsules > 0,
            has_hit: self.meter.has_hit,
        }
    }

    fn tell(&self, line: impl FnOnce(&Self) -> String) {
        if let Some(tracer) = self.policy.tracer() {
            let indent = (self.meter.nesting as usize).min(60);
            tracer(format!("{:>7} {:indent$}{}", self.steps(), "", line(self)));
        }
    }
}
