//! The queries behind the warnings. `korma-report` does the work, and reads through a [`View`].

mod reach;
mod view;

use std::sync::Arc;

use korma_flatcurry::{Function, Type, Visibility};
use korma_infer::Cause;
use korma_report::{Faults, History, Place, Reporter, Subject, is_written};
use rustc_hash::FxHashMap;

use self::reach::{helpers, is_private};
pub(crate) use self::view::{View, file_of};
use self::view::{function_key, module_key};
use crate::compile::flatcurry;
use crate::database::Db;
use crate::judge::is_settled;
use crate::program::FunctionId;
use crate::{File, Finding, Module, Phase};

/// The files that may get warnings. A cause elsewhere is reported where these call into it.
#[salsa::interned]
pub(crate) struct Reported<'db> {
    /// Sorted.
    files: Vec<File>,
    /// Whether every failing branch is a fault.
    #[returns(copy)]
    every_branch: bool,
}

impl<'db> Reported<'db> {
    pub(crate) fn of(db: &'db dyn Db, modules: &[Module]) -> Reported<'db> {
        let mut files: Vec<File> = modules.iter().map(|module| module.source(db)).collect();
        files.sort();
        Reported::new(db, files, db.shared().options.warns_of_every_branch())
    }

    pub(crate) fn with_every_branch(self, db: &'db dyn Db) -> Reported<'db> {
        Reported::new(db, self.files(db).clone(), true)
    }
}

/// Shows where a branch of an evaluation has failed.
pub(crate) fn failed_branch(db: &dyn Db, function: FunctionId<'_>, cause: &Cause) -> Finding {
    let view = View::new(db, Reported::of(db, &[]));
    let warning = Reporter::new(&view).failed_branch(function_key(db, function), cause);
    Finding { module: None, operation: None, ..Finding::of(warning) }
}

/// The name in backquotes, with the instance or class of a method.
pub(crate) fn title(db: &dyn Db, function: FunctionId<'_>) -> String {
    Reporter::new(&View::new(db, Reported::of(db, &[]))).title(function_key(db, function))
}

/// Searches for the witness that the warnings in an operation will ask for first.
pub(crate) fn search_ahead<'db>(db: &'db dyn Db, id: FunctionId<'db>, reported: Reported<'db>) {
    if id.function(db).is_some_and(|it| is_written(it.origin) && !is_private(it)) {
        Reporter::new(&View::new(db, reported)).search_ahead(function_key(db, id));
    }
}

#[salsa::tracked]
pub(crate) fn faults<'db>(db: &'db dyn Db, module: Module, reported: Reported<'db>) -> Arc<Faults> {
    let view = View::new(db, reported);
    let collect = || Reporter::new(&view).faults(module_key(module), &subjects(db, module));
    Arc::new(db.shared().activity.measure(Phase::Report, collect))
}

#[salsa::tracked]
pub(crate) fn histories<'db>(
    db: &'db dyn Db,
    module: Module,
    reported: Reported<'db>,
) -> FxHashMap<Place, History> {
    Reporter::new(&View::new(db, reported)).histories(module_key(module), &subjects(db, module))
}

pub(crate) fn excused_places<'db>(
    db: &'db dyn Db,
    module: Module,
    reported: Reported<'db>,
) -> Vec<Place> {
    Reporter::new(&View::new(db, reported))
        .excused_places(module_key(module), &subjects(db, module))
}

fn subjects(db: &dyn Db, module: Module) -> Vec<Subject> {
    let helpers = helpers(db, module);
    let must_be_total = db.shared().options.require_total && module.is_exported_by_package(db);
    let is_action = |it: &Function| matches!(it.ty.split_arrows().1, Type::Cons(name, _) if *name == korma_base::prelude!("IO"));
    let is_open = |it: &Function| !is_settled(db, module, it.name.name);
    let written = flatcurry(db, module).functions.iter().filter(|it| is_written(it.origin));
    let subject = |function: &Arc<Function>| Subject {
        name: function.name.name,
        is_entry: !helpers.contains(&function.name),
        must_be_total: must_be_total && function.visibility == Visibility::Public,
    };
    written.filter(|it| is_open(it) || is_action(it)).map(subject).collect()
}
