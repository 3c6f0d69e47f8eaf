//! The non-fail check.
//!
//! The paper's method is cheap, and runs on a whole module. Importers see only the summaries of
//! its exports. The precise method is costly, and runs on one group of mutually recursive
//! functions, if somebody asks about a member that the paper's method has left open.

use std::hash::BuildHasher;
use std::sync::Arc;

use korma_base::{QName, Symbol};
use korma_eval::{Interpreter, Settings, Survey};
use korma_flatcurry::{Program, Term};
use korma_infer::paper::{self, Exports, ModuleFacts};
use korma_infer::precise::{self, Experiment, Finding, Host, Ran, Solver, Stated};
use korma_infer::{Cause, Judgement, Step, ValueJudgement, Verdict};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::compile::flatcurry;
use crate::database::Db;
use crate::program::{FunctionId, ModuleProgram};
use crate::reader::Reader;
use crate::{Database, Method, Module, Phase, witness};

const STEPS_OF_A_CLOSED_CALL: u64 = 200_000;

impl<'db> FunctionId<'db> {
    /// By the chosen method. `None` for a function that did not compile.
    pub(crate) fn judgement(self, db: &'db dyn Db) -> Option<&'db Judgement> {
        static TOTAL: Judgement = Judgement { verdict: Verdict::Total, causes: Vec::new() };
        match (paper_verdict(db, self).as_ref()?, db.shared().options.method) {
            (Verdict::Total, _) => Some(&TOTAL),
            (_, Method::Paper) => paper_judgement(db, self).as_ref(),
            (_, Method::Precise) => finding(db, self).as_deref().map(|finding| &finding.judgement),
        }
    }

    /// `None` under the paper's method, and for a function that did not compile.
    pub(crate) fn value(self, db: &'db dyn Db) -> Option<&'db ValueJudgement> {
        static ALWAYS: ValueJudgement = ValueJudgement::ALWAYS;
        let is_total = *paper_verdict(db, self).as_ref()? == Verdict::Total;
        match db.shared().options.method {
            Method::Paper => None,
            _ if is_total && !aborting(db, self.module(db)).contains(&self.name(db)) => {
                Some(&ALWAYS)
            }
            Method::Precise => finding(db, self).as_deref().map(|finding| &finding.value),
        }
    }

    /// See [`Finding::inherits_from`].
    pub(crate) fn inherits_from(self, db: &'db dyn Db) -> &'db [QName] {
        let is_precise = db.shared().options.method == Method::Precise;
        let found = is_precise.then(|| finding(db, self).as_deref()).flatten();
        found.map_or(&[], Finding::inherits_from)
    }

    /// What became of `f'nonfail`, for a function that is not total.
    pub(crate) fn stated(self, db: &dyn Db) -> Option<Stated> {
        let is_precise = db.shared().options.method == Method::Precise;
        is_precise.then(|| finding(db, self).as_deref()?.stated)?
    }

    /// See [`Finding::merely_avoids`].
    pub(crate) fn merely_avoids(self, db: &dyn Db, cause: &Cause) -> bool {
        db.shared().options.method == Method::Precise
            && finding(db, self).as_deref().is_some_and(|finding| finding.merely_avoids(cause))
    }

    /// The first member of its group of mutually recursive functions.
    pub(crate) fn leader(self, db: &'db dyn Db) -> FunctionId<'db> {
        leader(db, self)
    }
}

#[salsa::tracked]
pub(crate) fn paper_facts(db: &dyn Db, module: Module) -> Arc<ModuleFacts> {
    let (flat, program) = (flatcurry(db, module), ModuleProgram { db, module });
    let imported = |name: QName| {
        let home = program.module_named(name.module).filter(|&home| home != module)?;
        paper_exports(db, home).get(name.name)
    };
    let options = &db.shared().options;
    let options = paper::Options { depth: options.depth.get(), error: options.error_fails };
    let analyse = || Reader::with(program, |it| paper::analyse(flat, it, &imported, options));
    Arc::new(db.shared().activity.measure(Phase::Paper, analyse))
}

/// Whether a function is total and always has a value, without a proof of its own.
pub(crate) fn is_settled(db: &dyn Db, module: Module, name: Symbol) -> bool {
    paper_facts(db, module).is_total(name)
        && (db.shared().options.method == Method::Paper || !aborting(db, module).contains(&name))
}

/// See [`precise::aborting`].
#[salsa::tracked]
pub(crate) fn aborting(db: &dyn Db, module: Module) -> FxHashSet<Symbol> {
    by_imports(db, module, precise::aborting, aborting)
}

/// See [`precise::guessing`].
#[salsa::tracked]
pub(crate) fn guessing(db: &dyn Db, module: Module) -> FxHashSet<Symbol> {
    by_imports(db, module, precise::guessing, guessing)
}

/// A query for some functions of a module.
type Query = fn(&dyn Db, Module) -> &FxHashSet<Symbol>;

/// Selects functions of a module, given what the query selects in its imports.
fn by_imports(
    db: &dyn Db,
    module: Module,
    select: impl FnOnce(&korma_flatcurry::Module, &mut dyn FnMut(QName) -> bool) -> FxHashSet<Symbol>,
    query: Query,
) -> FxHashSet<Symbol> {
    let (program, mut imports) = (ModuleProgram { db, module }, FxHashMap::default());
    let mut imported = |name: QName| {
        let of_home = || program.module_named(name.module).map(|home| query(db, home));
        imports.entry(name.module).or_insert_with(of_home).is_some_and(|it| it.contains(&name.name))
    };
    korma_base::with_deep_stack(|| select(flatcurry(db, module), &mut imported))
}

#[salsa::tracked]
fn paper_exports(db: &dyn Db, module: Module) -> Exports {
    paper_facts(db, module).exports()
}

#[salsa::tracked]
fn paper_verdict<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Verdict> {
    paper_facts(db, id.module(db)).verdict(id.name(db))
}

#[salsa::tracked]
fn paper_judgement<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Judgement> {
    let facts_of = |name| Some(&**paper_facts(db, id.program(db).module_named(name)?));
    paper_facts(db, id.module(db)).judgement(id.name(db), &facts_of)
}

#[salsa::tracked]
fn finding<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Arc<Finding>> {
    let (group, position) = groups(db, id.module(db)).of(id.name(db))?;
    let leader = FunctionId::new(db, id.module(db), group.first()?.name);
    findings(db, leader).get(position).cloned()
}

#[salsa::tracked(returns(copy))]
fn leader<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> FunctionId<'db> {
    let first = groups(db, id.module(db)).of(id.name(db)).and_then(|(group, _)| group.first());
    first.map_or(id, |first| FunctionId::new(db, id.module(db), first.name))
}

/// A group is known by its first member.
#[salsa::tracked(returns(deref))]
fn findings<'db>(db: &'db dyn Db, leader: FunctionId<'db>) -> Vec<Arc<Finding>> {
    let group = members(db, leader);
    let judge = |experiment: Experiment, host: &dyn Host, options| {
        precise::judge_in(experiment, group, host, options)
    };
    with_prover(db, leader, judge).into_iter().map(Arc::new).collect()
}

/// See [`precise::reach`].
#[salsa::tracked(returns(copy))]
pub(crate) fn reach<'db>(
    db: &'db dyn Db,
    start: FunctionId<'db>,
    fault: Vec<Step>,
) -> precise::Reach {
    with_prover(db, start.leader(db), |experiment, host, options| {
        precise::reach(experiment, start.qualified_name(db), &fault, host, options)
    })
}

fn with_prover<'db, T>(
    db: &'db dyn Db,
    leader: FunctionId<'db>,
    prove: impl FnOnce(Experiment, &dyn Host, precise::Options) -> T,
) -> T {
    let (options, group) = (&db.shared().options, members(db, leader));
    let is_traced = |name: &&QName| options.trace.as_deref() == Some(name.name.as_str());
    let print = |line: String| eprintln!("{}", line.escape_debug());
    let experiment = Experiment {
        random_policy: options.random_policy.map(|seed| seed ^ fingerprint(db, leader)),
        tracer: group.iter().find(is_traced).map(|&name| (name, &print as &dyn Fn(String))),
    };
    let options = precise::Options { error: options.error_fails };
    db.shared().activity.measure(Phase::Precise, || {
        Reader::with(leader.program(db), |reader| {
            prove(experiment, &Surroundings { reader, leader }, options)
        })
    })
}

/// A number that depends on a function's code alone, so that a random policy can be repeated.
fn fingerprint(db: &dyn Db, id: FunctionId<'_>) -> u64 {
    FxBuildHasher.hash_one(format!("{:?}", id.function(db)))
}

#[salsa::tracked(returns(deref))]
fn members<'db>(db: &'db dyn Db, leader: FunctionId<'db>) -> Vec<QName> {
    let group = groups(db, leader.module(db)).of(leader.name(db));
    group.map(|(members, _)| members.to_vec()).unwrap_or_default()
}

/// A module's groups of mutually recursive functions, each after those that it uses.
#[derive(PartialEq, Eq)]
pub(crate) struct Groups {
    pub(crate) in_order: Vec<Vec<QName>>,
    places: FxHashMap<Symbol, (usize, usize)>,
}

#[salsa::tracked]
pub(crate) fn groups(db: &dyn Db, module: Module) -> Groups {
    let in_order = korma_base::with_deep_stack(|| precise::groups(flatcurry(db, module)));
    let places = in_order.iter().enumerate().flat_map(|(group, members)| {
        members.iter().enumerate().map(move |(position, member)| (member.name, (group, position)))
    });
    Groups { places: places.collect(), in_order }
}

impl Groups {
    /// The group of a function, and its position there.
    pub(crate) fn of(&self, function: Symbol) -> Option<(&[QName], usize)> {
        self.places.get(&function).map(|&(group, position)| (&*self.in_order[group], position))
    }
}

/// What the proof for one group may ask for.
struct Surroundings<'a, 'db> {
    reader: &'a Reader<'db>,
    leader: FunctionId<'db>,
}

/// Whether a function comes before a group of its own module. Salsa checks dependencies in the
/// order of reading, and a [`Reader`]'s come last. Without this one it might bring the finding of
/// a former callee up to date, which may by now depend on the group itself.
#[salsa::tracked(returns(copy))]
fn precedes<'db>(db: &'db dyn Db, callee: FunctionId<'db>, leader: FunctionId<'db>) -> bool {
    let places = &groups(db, leader.module(db)).places;
    let group = |id: FunctionId<'_>| places.get(&id.name(db)).map(|&(group, _)| group);
    group(callee) < group(leader)
}

impl Host for Surroundings<'_, '_> {
    fn program(&self) -> &dyn Program {
        self.reader
    }

    fn paper_verdict(&self, function: QName) -> Option<Verdict> {
        self.reader.paper_verdict(function)
    }

    fn finding(&self, function: QName) -> Option<&Finding> {
        let (db, id) = (self.reader.program.db, self.reader.program.id(function)?);
        let is_below = id.module(db) != self.leader.module(db) || precedes(db, id, self.leader);
        is_below.then(|| finding(db, id).as_deref())?
    }

    fn may_abort(&self, function: QName) -> bool {
        self.reader.may_abort(function)
    }

    fn may_guess(&self, function: QName) -> bool {
        self.reader.may_guess(function)
    }

    fn solver(&self) -> Option<&dyn Solver> {
        Some(self.reader.program.db.shared().solver.as_ref()?)
    }

    fn has_failing_call(&self, function: QName, suspects: &[Step]) -> bool {
        witness::exists(self.reader, function, suspects)
    }

    fn run(&self, function: QName) -> Option<Ran> {
        let error_fails = self.reader.program.db.shared().options.error_fails;
        let mut settings = Settings { error_fails, ..Settings::default() };
        settings.limits.steps = STEPS_OF_A_CLOSED_CALL;
        let call = Term::Partial(function, Vec::new());
        match Interpreter::new(self.reader).survey(&call, &settings) {
            Survey { has_value: false, .. } => None,
            Survey { is_complete: false, .. } => Some(Ran::OneBranch),
            Survey { has_failure: true, .. } => Some(Ran::SomeBranches),
            Survey { .. } => Some(Ran::EveryBranch),
        }
    }
}

impl Module {
    /// Whether the function with this FlatCurry name has a value. `None` under the paper's method.
    pub fn value(self, db: &Database, function: Symbol) -> Option<&ValueJudgement> {
        korma_base::with_deep_stack(|| FunctionId::new(db, self, function).value(db))
    }

    /// Whether it is proved that no call of a function fails by way of a step of this module.
    #[doc(hidden)]
    pub fn excludes_fault(self, db: &Database, function: Symbol, fault: Step) -> bool {
        let start = FunctionId::new(db, self, function);
        korma_base::with_deep_stack(|| reach(db, start, vec![fault]) == precise::Reach::Excluded)
    }

    /// See [`precise::describes`].
    #[doc(hidden)]
    pub fn describes(self, db: &Database, function: QName, value: &Term) -> Option<(String, bool)> {
        let leader = FunctionId::new(db, self, function.name).leader(db);
        Reader::with(leader.program(db), |reader| {
            precise::describes(function, value, &Surroundings { reader, leader })
        })
    }
}
