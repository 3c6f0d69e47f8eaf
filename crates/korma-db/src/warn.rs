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
//! operation that nothing uses. So a helper whose uses are all proved gets no warning, and a
//! witness is a call that the program's users can really make.

mod blame;
mod call;
mod caller;
mod cases;
mod collect;
mod describe;
mod pattern;
mod reason;
mod template;
mod trace;

use std::sync::Arc;

use indexmap::IndexMap;
use korma_base::{QName, Symbol};
use korma_flatcurry::{Function, Origin, Visibility};
use korma_infer::Cause;
use rustc_hash::{FxBuildHasher, FxHashSet};

use self::collect::Collector;
pub(crate) use self::trace::title;
use self::trace::{Stop, Trace};
use crate::compile::flatcurry;
use crate::database::Db;
use crate::judge::{groups, paper_facts};
use crate::operation::is_written;
use crate::program::{FunctionId, module_named};
use crate::{File, Finding, Module, Phase, Place, codes, words};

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
    /// Whether the step lies in the operation itself.
    is_own: bool,
    place: Place,
    /// `None` for a helper, and if another fault of the module has the warning for this place.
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

pub(crate) fn warnings<'a>(
    db: &dyn Db,
    faults: impl Iterator<Item = (Module, &'a [Fault])>,
) -> Vec<Finding> {
    let mut by_place: IndexMap<Place, Vec<(Module, &Fault)>, FxBuildHasher> = IndexMap::default();
    for (module, faults) in faults {
        for fault in faults {
            by_place.entry(fault.place).or_default().push((module, fault));
        }
    }
    by_place.values().filter_map(|faults| shared_warning(db, faults)).collect()
}

#[salsa::tracked]
pub(crate) fn faults<'db>(
    db: &'db dyn Db,
    module: Module,
    reported: Reported<'db>,
) -> Arc<[Fault]> {
    db.shared().activity.measure(Phase::Report, || {
        let mut collector = Collector::new(db, reported);
        let (helpers, facts) = (helpers(db, module), paper_facts(db, module));
        let is_open = |it: &Function| is_written(it.origin) && !facts.is_total(it.name.name);
        for function in flatcurry(db, module).functions.iter().filter(|it| is_open(it)) {
            let id = FunctionId::new(db, module, function.name.name);
            collector.add_operation(id, function, !helpers.contains(&function.name));
        }
        collector.into_faults().into()
    })
}

fn shared_warning(db: &dyn Db, faults: &[(Module, &Fault)]) -> Option<Finding> {
    let worded =
        faults.iter().filter_map(|&(module, fault)| Some((module, fault, fault.warning.as_ref()?)));
    let (module, _, best) =
        worded.min_by_key(|(_, fault, it)| (it.code != codes::FAILS, !fault.is_own))?;
    let mut warning = best.clone();
    let home = warning.module.and_then(|name| module_named(db, module, name)).unwrap_or(module);
    let others = faults.iter().filter(|(_, fault)| !fault.is_own);
    let heirs: Vec<_> = others.collect();
    if !heirs.is_empty() {
        let names = heirs.iter().map(|&&(module, fault)| {
            trace::name_seen_from(db, FunctionId::new(db, module, fault.operation), home)
        });
        let names = words::quoted_list(names, "and");
        let (count, verb) = (
            words::count(heirs.len(), "operation"),
            if heirs.len() == 1 { "inherits" } else { "inherit" },
        );
        warning.notes.push(format!("{count} {verb} this failure: {names}"));
    }
    Some(warning)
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
        function.for_each_callee(|callee| {
            if callee.module == function.name.module {
                used.extend(leader(callee).filter(|&other| Some(other) != own));
            }
        });
    }
    let is_used = |name| leader(name).is_some_and(|leader| used.contains(&leader));
    functions.iter().filter(|it| is_private(it) && is_used(it.name)).map(|it| it.name).collect()
}
