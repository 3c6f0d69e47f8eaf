use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use korma_base::{sym, with_deep_stack};
use korma_infer::z3::Z3;
use rayon::ThreadPool;

use crate::file::{Files, real_folder, resolve_links};
use crate::recent::Recent;
use crate::registry::Registry;
use crate::search::{Layer, SearchPath, Source, locate};
use crate::{Activity, Error, File, Method, Module, Options};

/// All that is known about a set of files, computed on demand and kept up to date.
///
/// A clone is a snapshot for another thread. Changing a file cancels the work of all other
/// snapshots, which [`Database::unless_cancelled`] catches, and waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    // Dropped before `storage`, whose drop is what a writer waits for.
    shared: Arc<Shared>,
    storage: salsa::Storage<Self>,
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn shared(&self) -> &Shared;
}

/// What queries may use without depending on it: constants, counters and caches.
pub(crate) struct Shared {
    pub(crate) options: Options,
    pub(crate) current_folder: PathBuf,
    pub(crate) activity: Arc<Activity>,
    pub(crate) files: Files,
    pub(crate) search_paths: Registry<(Layer, Option<SearchPath>), SearchPath>,
    pub(crate) modules: Registry<(File, SearchPath), Module>,
    pub(crate) recent: Recent,
    pub(crate) solver: Option<Z3>,
    pub(crate) pool: OnceLock<Option<ThreadPool>>,
}

impl Database {
    pub fn new(options: Options) -> Result<Database, Error> {
        let current_folder = std::env::current_dir().unwrap_or_default();
        let solver = (options.smt && options.method == Method::Precise).then(Z3::start).transpose();
        let shared = Shared {
            solver: solver.map_err(|error| Error::NoSolver(error.to_string()))?,
            current_folder: resolve_links(&current_folder.join(&options.current_folder)),
            options,
            activity: Arc::default(),
            files: Files::default(),
            search_paths: Registry::default(),
            modules: Registry::default(),
            recent: Recent::default(),
            pool: OnceLock::new(),
        };
        Ok(Database { shared: Arc::new(shared), storage: salsa::Storage::default() })
    }

    pub fn options(&self) -> &Options {
        &self.shared.options
    }

    pub fn activity(&self) -> &Arc<Activity> {
        &self.shared.activity
    }

    /// Why Z3 was given up, if it was. Verdicts are sound all the same.
    pub fn solver_trouble(&self) -> Option<String> {
        self.shared.solver.as_ref()?.trouble()
    }

    /// `None` if a change to a file has cut `work` short. Drop this snapshot then.
    pub fn unless_cancelled<T>(&self, work: impl FnOnce(&Database) -> T) -> Option<T> {
        salsa::Cancelled::catch(AssertUnwindSafe(|| work(self))).ok()
    }

    /// A library without a Prelude would give an error in every module.
    pub(crate) fn check_library(&self) -> Result<(), Error> {
        let Some(library) = &self.options().library else { return Ok(()) };
        let path = SearchPath::of(self, vec![vec![Source::Folder(real_folder(self, library))]]);
        let prelude = locate(self, path, sym!("Prelude"), true);
        prelude.map(drop).ok_or_else(|| Error::NotALibrary(library.clone()))
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn shared(&self) -> &Shared {
        &self.shared
    }
}

/// The last snapshot drops the trees, which may be too deep for the stack that it is on.
impl Drop for Database {
    fn drop(&mut self) {
        if Arc::strong_count(&self.shared) == 1 {
            let storage = std::mem::take(&mut self.storage);
            with_deep_stack(|| drop(storage));
        }
    }
}
