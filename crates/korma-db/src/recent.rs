//! The results of the last check, for the modules that an edit cannot have touched.
//!
//! To vouch for a module's verdicts after any edit, salsa visits every function that their proofs
//! have looked at. For a large project that takes longer than the edit's own work. If neither a
//! module nor anything that it imports has changed, salsa is therefore not asked.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use korma_report::Faults;
use rustc_hash::FxHashMap;
use salsa::plumbing::AsId;

use crate::database::Db;
use crate::imports::usable_imports;
use crate::operation::operations;
use crate::registry::lock;
use crate::warn::{Reported, faults};
use crate::{Module, Operation};

#[derive(Clone)]
pub(crate) struct Results {
    pub(crate) operations: Arc<[Operation]>,
    pub(crate) faults: Arc<Faults>,
}

#[derive(Default)]
pub(crate) struct Recent {
    results: Mutex<FxHashMap<Module, (Stamp, Results)>>,
    versions: AtomicU64,
}

/// All that a module's results depend on.
type Stamp = (u64, salsa::Id, bool);

/// What is asked of each module.
#[derive(Clone, Copy)]
pub(crate) struct Question<'db> {
    pub(crate) reported: Reported<'db>,
    pub(crate) wants_all_witnesses: bool,
}

pub(crate) fn are_known(db: &dyn Db, module: Module, question: Question<'_>) -> bool {
    known(db, module, stamp(db, module, question)).is_some()
}

pub(crate) fn results<'db>(db: &'db dyn Db, module: Module, question: Question<'db>) -> Results {
    let stamp = stamp(db, module, question);
    known(db, module, stamp).unwrap_or_else(|| {
        let operations = Arc::clone(operations(db, module, question.wants_all_witnesses));
        let results =
            Results { operations, faults: Arc::clone(faults(db, module, question.reported)) };
        lock(&db.shared().recent.results).insert(module, (stamp, results.clone()));
        results
    })
}

fn known(db: &dyn Db, module: Module, stamp: Stamp) -> Option<Results> {
    let results = lock(&db.shared().recent.results);
    results.get(&module).filter(|(old, _)| *old == stamp).map(|(_, results)| results.clone())
}

fn stamp(db: &dyn Db, module: Module, question: Question<'_>) -> Stamp {
    (version(db, module), question.reported.as_id(), question.wants_all_witnesses)
}

/// A new number whenever the module, or one that it imports, has changed.
#[salsa::tracked(returns(copy))]
fn version(db: &dyn Db, module: Module) -> u64 {
    module.source(db).contents(db);
    let imports = usable_imports(db, module).iter();
    korma_base::with_deep_stack(|| imports.for_each(|&import| _ = version(db, import)));
    db.shared().recent.versions.fetch_add(1, Relaxed)
}
