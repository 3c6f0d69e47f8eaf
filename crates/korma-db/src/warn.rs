//! From judgements to warnings: one for each cause in the user's code.
//!
//! Every way in which an operation may fail is a chain of calls. [`blame`] picks the step of the
//! chain that is at fault, and all chains with the same step share one warning:
//!
//! ```text
//! top (x:_) = x          -- conditional: no fault, since its callers are checked
//! broken    = top []     -- the warning stands here, at the call that breaks the condition
//! main      = print broken   -- counted in that warning
//! ```
//!
//! A step is reported only if an *entry* blames it: an exported operation, a method, or a private
//! operation that nothing uses. So a helper whose uses are all proved gets no warning.

mod blame;
mod call;
mod cases;
mod describe;
mod reason;
mod trace;

use indexmap::IndexMap;
use korma_base::{QName, Symbol};
use korma_flatcurry::{Body, Expr, Function, Origin, Visibility};
use korma_infer::precise::Stated;
use korma_infer::{Cause, Judgement, Lack, Verdict};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

pub(crate) use self::trace::title;
use self::trace::{Stop, Trace};
use crate::compile::flatcurry;
use crate::database::Db;
use crate::judge::groups;
use crate::operation::{is_judged, is_written};
use crate::program::FunctionId;
use crate::witness::{Witness, witness, witness_against_condition, witness_through};
use crate::{File, Finding, Module, Phase, Place, words};

/// The files that may get warnings. A cause elsewhere is reported where these call into it.
#[salsa::interned]
pub(crate) struct Reported<'db> {
    /// Sorted.
    files: Vec<File>,
}

/// A step that an operation blames.
#[derive(PartialEq, Eq)]
pub(crate) struct Fault {
    operation: Symbol,
    is_entry: bool,
    /// Whether the step lies in the operation itself.
    is_own: bool,
    place: Place,
    /// `None` if another fault of the module has the warning for this place.
    warning: Option<Finding>,
}

impl<'db> Reported<'db> {
    pub(crate) fn of(db: &'db dyn Db, modules: &[Module]) -> Reported<'db> {
        let mut files: Vec<File> = modules.iter().map(|module| module.source(db)).collect();
        files.sort();
        Reported::new(db, files)
    }

    fn contains(self, db: &dyn Db, file: File) -> bool {
        self.files(db).binary_search(&file).is_ok()
    }
}

/// Shows where a branch of an evaluation has failed.
pub(crate) fn failed_branch(db: &dyn Db, function: FunctionId<'_>, cause: &Cause) -> Finding {
    let stops = Stop::along(function.program(db), cause.chain.iter().copied());
    describe::failed_branch(
        db,
        Trace { stops, lack: cause.lack.clone(), ..Trace::unexplained(function) },
    )
}

pub(crate) fn warnings(db: &dyn Db, modules: &[Module], reported: Reported<'_>) -> Vec<Finding> {
    let mut by_place: IndexMap<Place, Vec<(Module, &Fault)>, FxBuildHasher> = IndexMap::default();
    for &module in modules {
        for fault in faults(db, module, reported) {
            by_place.entry(fault.place).or_default().push((module, fault));
        }
    }
    by_place.values().filter_map(|faults| shared_warning(db, faults)).collect()
}

#[salsa::tracked(returns(deref))]
pub(crate) fn faults<'db>(db: &'db dyn Db, module: Module, reported: Reported<'db>) -> Vec<Fault> {
    db.shared().activity.measure(Phase::Report, || {
        let mut collector = Collector { db, reported, faults: Vec::new(), evidence: Vec::new() };
        let helpers = helpers(db, module);
        for function in flatcurry(db, module).functions.iter().filter(|it| is_written(it.origin)) {
            let id = FunctionId::new(db, module, function.name.name);
            collector.add_operation(id, function, !helpers.contains(&function.name));
        }
        collector.into_faults()
    })
}

fn shared_warning(db: &dyn Db, faults: &[(Module, &Fault)]) -> Option<Finding> {
    faults.iter().find(|(_, fault)| fault.is_entry)?;
    let worded = faults.iter().filter(|(_, fault)| fault.warning.is_some());
    let &(home, best) = worded.min_by_key(|(_, fault)| !fault.is_own)?;
    let mut warning = best.warning.clone()?;
    let others = faults
        .iter()
        .filter(|&&(module, fault)| (module, fault.operation) != (home, best.operation));
    let heirs: Vec<_> =
        others.map(|&(module, fault)| FunctionId::new(db, module, fault.operation)).collect();
    if !heirs.is_empty() {
        let name = |&heir: &FunctionId<'_>| trace::name_seen_from(db, heir, home);
        let names = words::quoted_list(&heirs.iter().map(name).collect::<Vec<_>>(), "and");
        let (count, verb) = (
            words::count(heirs.len(), "operation"),
            if heirs.len() == 1 { "inherits" } else { "inherit" },
        );
        warning.notes.push(format!("{count} {verb} this failure: {names}"));
    }
    Some(warning)
}

struct Collector<'db> {
    db: &'db dyn Db,
    reported: Reported<'db>,
    faults: Vec<Fault>,
    /// The faults that are not worded yet, by their positions.
    evidence: Vec<(usize, Evidence<'db>)>,
}

/// The chains by which one operation fails at one place, and a call that takes one of them.
struct Evidence<'db> {
    traces: Vec<Trace<'db>>,
    witness: Option<&'db Witness>,
}

/// How many of an operation's places get a search of their own, beyond the operation's.
const MOST_SEARCHES: usize = 8;

impl<'db> Collector<'db> {
    fn add_operation(&mut self, id: FunctionId<'db>, function: &Function, is_entry: bool) {
        let db = self.db;
        let judgement = id.judgement(db).filter(|it| it.verdict != Verdict::Total && is_judged(it));
        let Some(Judgement { verdict, causes }) = judgement else { return };
        let mut uncovered = causes.iter().filter(|cause| !cause.covered);
        match (id.stated(db), verdict) {
            (Some(Stated::MeantToFail), _) => {}
            (Some(Stated::Unproved), _) => {
                let witness = witness_against_condition(db, id).as_ref();
                let trace = self.example(id, witness, uncovered.next());
                self.add_warning(id, describe::wrong_condition(db, &trace, witness));
            }
            (_, Verdict::Conditional(condition)) => {
                if db.shared().options.require_total && function.visibility == Visibility::Public {
                    let witness = witness(db, id).as_ref();
                    let trace = self.example(id, witness, causes.first());
                    self.add_warning(id, describe::not_total(db, &trace, condition, witness));
                }
            }
            _ => self.add_failures(
                id,
                uncovered.map(|cause| self.trace(id, cause)).collect(),
                is_entry,
            ),
        }
    }

    fn trace(&self, id: FunctionId<'db>, cause: &Cause) -> Trace<'db> {
        blame::trace(self.db, id, cause, self.reported)
    }

    fn example(
        &self,
        id: FunctionId<'db>,
        witness: Option<&Witness>,
        cause: Option<&Cause>,
    ) -> Trace<'db> {
        let cause = witness.map(|witness| &witness.cause).or(cause);
        cause.map_or_else(|| Trace::unexplained(id), |cause| self.trace(id, cause))
    }

    fn add_warning(&mut self, id: FunctionId<'db>, warning: Finding) {
        let (operation, place) = (id.name(self.db), warning.place);
        self.faults.push(Fault {
            operation,
            is_entry: true,
            is_own: true,
            place,
            warning: Some(warning),
        });
    }

    fn add_failures(&mut self, id: FunctionId<'db>, mut traces: Vec<Trace<'db>>, is_entry: bool) {
        let witness = witness(self.db, id).as_ref();
        let witnessed = witness.map(|witness| self.locate_witness(id, witness, &mut traces));
        if traces.is_empty() {
            traces.push(Trace::unexplained(id));
        }
        let mut by_place: IndexMap<Place, Vec<Trace<'db>>, FxBuildHasher> = IndexMap::default();
        traces
            .into_iter()
            .for_each(|trace| by_place.entry(trace.place(self.db)).or_default().push(trace));
        for (place, traces) in by_place {
            let is_own = traces.iter().any(|trace| trace.culprit == id);
            let witness = witness.filter(|_| witnessed == Some(place));
            self.evidence.push((self.faults.len(), Evidence { traces, witness }));
            self.faults.push(Fault {
                operation: id.name(self.db),
                is_entry,
                is_own,
                place,
                warning: None,
            });
        }
    }

    /// The place that a witness is evidence for. The analysis lists only so many causes, so the
    /// witness may add one, and it says more than a proof that ran out of steps.
    fn locate_witness(
        &self,
        id: FunctionId<'db>,
        witness: &Witness,
        traces: &mut Vec<Trace<'db>>,
    ) -> Place {
        let (db, own) = (self.db, self.trace(id, &witness.cause));
        traces.retain(|trace| trace.lack != Lack::OutOfBudget);
        let at_its_place = traces.iter().find(|trace| trace.place(db) == own.place(db));
        let on_its_way = || traces.iter().find(|trace| trace.is_shown_by(&own));
        let known = at_its_place.or_else(on_its_way).map(|trace| trace.place(db));
        known.unwrap_or_else(|| traces.push_mut(own).place(db))
    }

    /// Words each place once, from the view of the operation that holds it if that one blames it.
    fn into_faults(mut self) -> Vec<Fault> {
        let mut evidence = std::mem::take(&mut self.evidence);
        evidence
            .sort_by_key(|(position, it)| (!self.faults[*position].is_own, it.witness.is_none()));
        let (mut worded, mut searches) = (FxHashSet::default(), FxHashMap::default());
        for (position, Evidence { traces, witness }) in &evidence {
            let Fault { place, operation, .. } = self.faults[*position];
            if worded.insert(place) {
                let searches: &mut usize = searches.entry(operation).or_default();
                *searches += usize::from(witness.is_none());
                let search = || self.search(traces.first().filter(|_| *searches <= MOST_SEARCHES)?);
                self.faults[*position].warning = self.word(traces, witness.or_else(search));
            }
        }
        self.faults
    }

    /// Another failing call, for an operation that has one, by way of the blamed step.
    fn search(&self, trace: &Trace<'db>) -> Option<&'db Witness> {
        let (db, id) = (self.db, trace.operation);
        witness(db, id).as_ref()?;
        let found = witness_through(db, id, trace.blamed_stop()?.step(db)).as_ref()?;
        let own = self.trace(id, &found.cause);
        (own.place(db) == trace.place(db) || trace.is_shown_by(&own)).then_some(found)
    }

    fn word(&self, traces: &[Trace<'db>], witness: Option<&Witness>) -> Option<Finding> {
        let first = traces.first()?;
        let own = witness.map(|witness| self.trace(first.operation, &witness.cause));
        let listed = own
            .as_ref()
            .and_then(|own| traces.iter().find(|it| it.stops.last() == own.stops.last()));
        let unlisted = own.as_ref().filter(|own| own.place(self.db) == first.place(self.db));
        Some(describe::failure(self.db, listed.or(unlisted).unwrap_or(first), witness))
    }
}

/// The private top-level functions that a function outside their own group uses.
fn helpers(db: &dyn Db, module: Module) -> FxHashSet<QName> {
    let (functions, groups) = (&flatcurry(db, module).functions, groups(db, module));
    let leader =
        |name: QName| groups.of(name.name).and_then(|(members, _)| members.first().copied());
    let is_private = |function: &Function| {
        function.visibility == Visibility::Private && function.origin != Origin::Method
    };
    let mut used = FxHashSet::default();
    for function in functions {
        let own = leader(function.name);
        used.extend(own.filter(|_| !is_private(function)));
        let Body::Rule { expr, .. } = &function.body else { continue };
        expr.walk(&mut |expr| match expr {
            Expr::Comb(comb) if comb.name.module == function.name.module => {
                used.extend(leader(comb.name).filter(|&other| Some(other) != own));
            }
            _ => {}
        });
    }
    let is_used = |name| leader(name).is_some_and(|leader| used.contains(&leader));
    functions.iter().filter(|it| is_private(it) && is_used(it.name)).map(|it| it.name).collect()
}
