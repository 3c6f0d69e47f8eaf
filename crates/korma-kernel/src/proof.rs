//! From runs of a function to proofs. Nothing else makes a [`Proof`] from code.

use korma_base::QName;
use korma_domain::condition::Condition;
use korma_domain::numbers::{Interval, Unknown};
use korma_domain::shapes::{Concrete, ConstructorId, FunctionId};
use korma_flatcurry::{Body, SiteId, Term, Type};

use crate::rules::{Machine, condition, references, run};
use crate::store::CellList;
use crate::{
    Claim, Code, Contract, Environment, Failure, Hit, PathCondition, Policy, Proof, SafeSite,
    Stage, Step, Types, World, observe,
};

/// Proves claims about the functions of one group. Its summaries serve all its attempts.
pub struct Prover<'h> {
    pub(crate) machine: Machine<'h>,
    /// How many runs have begun. Only the latest has its worlds still there.
    runs: u64,
}

/// The branches of a call that a prover looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branches {
    /// For [`Claim::NoFailure`] and [`Claim::NoAbort`], and so for [`Claim::FirstBranch`] too.
    All,
    /// For [`Claim::FirstBranch`] alone.
    First,
}

/// The unknown arguments of a run, to the last arrow of the function's type.
pub struct Inputs<'h> {
    function: FunctionId,
    pub(crate) cells: CellList,
    pub(crate) types: Vec<&'h Type>,
    start: World,
    run: u64,
}

/// A run of a function on all arguments that meet some assumptions, and what is left open.
pub struct Attempt<'h> {
    inputs: Inputs<'h>,
    assumed: Vec<Condition>,
    hits: Vec<Hit>,
    is_complete: bool,
    has_met_capsule: bool,
}

/// What a stated condition turns out to be.
pub enum StatedTruth<'h> {
    /// Its type does not fit the function's.
    IllTyped,
    /// It is `False` for some arguments, and `True` for none.
    AlwaysFalse,
    /// It has no value for any arguments.
    Undefined,
    /// The attempt on the arguments for which it may be `True`. An external is taken at its word.
    Sometimes(Attempt<'h>),
}

impl Branches {
    /// The claim about failures that these branches bear on.
    pub fn claim(self) -> Claim {
        if self == Branches::All { Claim::NoFailure } else { Claim::FirstBranch }
    }
}

impl<'h> Inputs<'h> {
    pub fn types(&self) -> &[&'h Type] {
        &self.types
    }

    /// The world in which nothing more is known of them.
    pub fn start(&self) -> World {
        self.start
    }
}

impl<'h> Attempt<'h> {
    pub fn inputs(&self) -> &Inputs<'h> {
        &self.inputs
    }

    pub fn hits(&self) -> &[Hit] {
        &self.hits
    }

    /// If not, the policy has stopped it, and its hits are not all.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    pub fn has_met_capsule(&self) -> bool {
        self.has_met_capsule
    }
}

impl<'h> Prover<'h> {
    /// `error_fails` says whether `error` counts as a failure.
    pub fn new(
        group: &[QName],
        environment: &'h dyn Environment,
        policy: &'h dyn Policy,
        branches: Branches,
        error_fails: bool,
    ) -> Prover<'h> {
        let code = Code::new(group, environment, branches, error_fails);
        Prover { machine: Machine::new(code, policy), runs: 0 }
    }

    pub fn code(&self) -> &Code<'h> {
        &self.machine.code
    }

    pub fn branches(&self) -> Branches {
        self.machine.code.branches
    }

    pub fn types(&mut self) -> &mut Types<'h> {
        &mut self.machine.code.types
    }

    pub fn function(&mut self, name: QName) -> FunctionId {
        self.machine.code.function(name)
    }

    pub fn failure(&self, hit: &Hit) -> &Failure {
        self.machine.store.hits.failure(hit.failure)
    }

    /// Since the latest stage began.
    pub fn steps(&self) -> u64 {
        self.machine.steps()
    }

    /// Begins a run, with arguments that include all which meet the `assumed` tests.
    pub fn inputs(&mut self, function: FunctionId, assumed: &[Condition]) -> Inputs<'h> {
        self.runs += 1;
        self.machine.begin(Stage::Run);
        let declared = self.code().callee(function).function;
        let types = declared.map(|declared| declared.ty.split_arrows().0).unwrap_or_default();
        let cells = run::arguments(&mut self.machine, function, &types, assumed);
        Inputs { function, cells, types, start: self.machine.store.world(), run: self.runs }
    }

    /// `assumed` are tests on all elements or all depths of arguments.
    pub fn attempt(&mut self, function: FunctionId, assumed: &[Condition]) -> Attempt<'h> {
        let mut round = 0;
        loop {
            let inputs = self.inputs(function, assumed);
            let m = &mut self.machine;
            references::follow(m, round);
            let hits = run::function(m, function, &inputs.cells);
            if !references::widen(m, &hits) {
                let (is_complete, has_met_capsule) = (!m.is_exhausted(), m.has_met_capsule);
                return Attempt {
                    inputs,
                    assumed: assumed.to_vec(),
                    hits,
                    is_complete,
                    has_met_capsule,
                };
            }
            round += 1;
        }
    }

    /// A run in which only one call or case of the function can fail. It evaluates little more than
    /// the guards on the way there, and so reaches sites that a run of the whole function cannot.
    /// If the site is not shown to be safe, the hits so far are returned.
    pub fn attempt_site(
        &mut self,
        function: FunctionId,
        site: SiteId,
    ) -> Result<SafeSite, Vec<Hit>> {
        let rule = (self.branches() == Branches::All)
            .then(|| self.machine.code.rule_for_site(function, site));
        let rule = rule.flatten().filter(|rule| !rule.body.inert).ok_or_else(Vec::new)?;
        let inputs = self.inputs(function, &[]);
        let m = &mut self.machine;
        let hits = run::rule(m, function, &rule, &inputs.cells);
        // A failure that a capsule stops is still one, to a choice that waits for it.
        if !hits.is_empty() || m.is_exhausted() || m.has_met_capsule {
            return Err(hits);
        }
        Ok(SafeSite(Step { function: m.code.callee(function).name, site }))
    }

    /// Lets later attempts build on safe sites. They make their summaries anew.
    pub fn trust(&mut self, sites: &[SafeSite]) {
        if sites.iter().filter(|&&site| self.machine.code.trust(site)).count() > 0 {
            self.machine.forget_summaries();
        }
    }

    /// `None` if the function has no stated condition.
    pub fn attempt_stated(&mut self, function: FunctionId) -> Option<StatedTruth<'h>> {
        let stated = self.machine.code.stated_call(function)?;
        if stated.positions.is_none() {
            return Some(StatedTruth::IllTyped);
        }
        let inputs = self.inputs(function, &[]);
        let m = &mut self.machine;
        let (mut holds_in, mut may_be_false) = (Vec::new(), false);
        for (world, truth) in run::truths(m, &stated, &inputs.cells) {
            m.store.go_to(world);
            may_be_false |= m.aside(|m| m.narrow(truth, ConstructorId::FALSE).is_some());
            holds_in.extend(m.narrow(truth, ConstructorId::TRUE).map(|_| m.store.world()));
        }
        if holds_in.is_empty() && !m.is_exhausted() {
            return Some(if may_be_false {
                StatedTruth::AlwaysFalse
            } else {
                StatedTruth::Undefined
            });
        }
        let is_external =
            m.code.callee(function).function.is_some_and(|it| matches!(it.body, Body::External(_)));
        let mut hits = Vec::new();
        for world in holds_in.into_iter().filter(|_| !is_external) {
            m.store.go_to(world);
            hits.extend(run::function(m, function, &inputs.cells));
        }
        let assumed = vec![Condition::Stated(m.code.callee(stated.condition).name)];
        let is_complete = is_external || !m.is_exhausted();
        let has_met_capsule = m.has_met_capsule;
        Some(StatedTruth::Sometimes(Attempt {
            inputs,
            assumed,
            hits,
            is_complete,
            has_met_capsule,
        }))
    }

    /// The proof of a claim, for the calls that meet the attempt's assumptions and the condition,
    /// if the condition excludes every hit against the claim. With hits and a condition, the
    /// attempt must be the latest.
    pub fn conclude(
        &mut self,
        attempt: &Attempt,
        claim: Claim,
        condition: Option<&Condition>,
    ) -> Option<Proof> {
        self.excludes(attempt, claim, condition).then(|| {
            let mut parts: Vec<_> = attempt.assumed.iter().chain(condition).cloned().collect();
            let condition = if parts.len() > 1 { Some(Condition::All(parts)) } else { parts.pop() };
            self.proof(attempt.inputs.function, claim, condition)
        })
    }

    /// A call that does not fail does not abort either, unless it can reach an `error` that is no
    /// failure. The attempt must be one on all arguments.
    pub fn conclude_no_abort(&self, attempt: &Attempt, no_failure: &Proof) -> Option<Proof> {
        let (code, name) = (self.code(), self.code().callee(attempt.inputs.function).name);
        let has_none = attempt.is_complete
            && attempt.assumed.is_empty()
            && code.branches == Branches::All
            && !attempt.hits.iter().any(|hit| self.failure(hit).may_only_abort());
        let reaches_none = || !code.error_fails && !code.environment.may_abort(name);
        ((no_failure.function, no_failure.claim) == (name, Claim::NoFailure)
            && (has_none || reaches_none()))
        .then(|| Proof { claim: Claim::NoAbort, ..no_failure.clone() })
    }

    /// The proof of a claim under a condition, which may have tests on all elements or depths.
    /// Either all such tests hold, or one of them does not.
    pub fn prove(
        &mut self,
        function: FunctionId,
        claim: Claim,
        condition: &Condition,
    ) -> Option<Proof> {
        let is_deep =
            |test: &&Condition| matches!(test, Condition::Every { .. } | Condition::Without { .. });
        let deep: Vec<Condition> = condition.tests().into_iter().filter(is_deep).cloned().collect();
        let attempt = self.attempt(function, &deep);
        self.excludes(&attempt, claim, Some(condition)).then_some(())?;
        if !deep.is_empty() {
            let attempt = self.attempt(function, &[]);
            let mut rests = deep.iter().map(|test| falsified(condition, test));
            rests.all(|rest| self.excludes(&attempt, claim, Some(&rest))).then_some(())?;
        }
        Some(self.proof(function, claim, Some(condition.clone())))
    }

    /// Lets later attempts build on what has been proved of a member of the group.
    pub fn rely_on(&mut self, function: FunctionId, contract: &Contract) {
        self.machine.code.rely_on(function, contract);
    }

    /// Has the group's rules read again, so that they profit from the members that are total.
    pub fn reread_group(&mut self) {
        self.machine.code.forget_own_rules();
    }

    /// Gives the policy a fresh count, for the questions below.
    pub fn begin_conditions(&mut self) {
        self.machine.begin(Stage::Conditions);
    }

    /// Worlds within `world` that cover all arguments for which the condition is `truth`.
    pub fn worlds_where(
        &mut self,
        inputs: &Inputs,
        world: World,
        condition: &Condition,
        truth: bool,
    ) -> Vec<World> {
        self.enter(inputs, world);
        condition::worlds_where(&mut self.machine, condition, truth, &inputs.cells)
    }

    /// The part of a world in which an integer has this value, unless it cannot.
    pub fn world_with(
        &mut self,
        inputs: &Inputs,
        world: World,
        unknown: Unknown,
        value: i64,
    ) -> Option<World> {
        self.enter(inputs, world);
        let worlds = &mut self.machine.store.worlds;
        worlds.assume_within(&unknown.into(), Interval::point(value)).then(|| worlds.current())
    }

    pub fn range(&mut self, inputs: &Inputs, world: World, unknown: Unknown) -> Interval {
        self.enter(inputs, world);
        self.machine.store.worlds.range(&unknown.into())
    }

    pub fn path_condition(&mut self, inputs: &Inputs, world: World) -> PathCondition {
        self.enter(inputs, world);
        observe::path_condition(&self.machine.store, &self.machine.code.types, inputs)
    }

    /// The worlds in which the latest run has made calls in the group's module, outside summaries.
    pub fn reached(&self) -> &[(Step, World)] {
        &self.machine.reached
    }

    /// Whether the worlds of a run are still there.
    pub fn is_latest(&self, inputs: &Inputs) -> bool {
        inputs.run == self.runs
    }

    /// The number of tests on the way to a world of the latest run.
    pub fn tests(&self, world: World) -> u32 {
        self.machine.store.worlds.tests(world)
    }

    /// Whether integers were compared on the way to a hit of the latest run.
    pub fn is_numeric(&self, hit: &Hit) -> bool {
        self.failure(hit).numeric || self.machine.store.worlds.is_numeric(hit.world)
    }

    /// For tests of the kernel: the shape that it finds for a function without parameters, and
    /// whether that contains a value. `None` if it gives up, or no shape could speak of the value.
    pub fn describes(&mut self, function: FunctionId, value: &Term) -> Option<(String, bool)> {
        self.inputs(function, &[]);
        let m = &mut self.machine;
        let shape = run::shape_of(m, function);
        let types = &mut m.code.types;
        let mut constructor = |name| types.constructor(name).filter(|&it| !types.get(it).erased);
        let value = Concrete::of(value, &mut constructor)?;
        let shapes = &m.store.shapes;
        (!m.is_exhausted())
            .then(|| (shapes.show(shape, &m.code), shapes.contains(shape, &value, &[])))
    }

    fn excludes(&mut self, attempt: &Attempt, claim: Claim, condition: Option<&Condition>) -> bool {
        let against = attempt.hits.iter().filter(|hit| self.failure(hit).refutes(claim));
        let mut worlds: Vec<World> = against.map(|hit| hit.world).collect();
        worlds.dedup();
        let is_seen = self.code().branches == Branches::All || claim == Claim::FirstBranch;
        let mut is_excluded = |condition| {
            self.begin_conditions();
            worlds
                .iter()
                .all(|&world| self.worlds_where(&attempt.inputs, world, condition, true).is_empty())
                && !self.machine.is_exhausted()
        };
        attempt.is_complete
            && is_seen
            && (worlds.is_empty() || condition.is_some_and(&mut is_excluded))
    }

    fn proof(&self, function: FunctionId, claim: Claim, condition: Option<Condition>) -> Proof {
        Proof {
            function: self.code().callee(function).name,
            claim,
            condition,
            is_by_running: false,
        }
    }

    fn enter(&mut self, inputs: &Inputs, world: World) {
        assert_eq!(inputs.run, self.runs, "the worlds of an earlier run are gone");
        self.machine.store.go_to(world);
    }
}

/// What is left of a condition where one of its tests is false.
fn falsified(condition: &Condition, test: &Condition) -> Condition {
    let each = |parts: &[Condition]| parts.iter().map(|part| falsified(part, test)).collect();
    match condition {
        Condition::All(parts) => Condition::All(each(parts)),
        Condition::Any(parts) => Condition::Any(each(parts)),
        _ if condition == test => Condition::Any(Vec::new()),
        _ => condition.clone(),
    }
}
