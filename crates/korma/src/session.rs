use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use korma_db::{Database, Target};
use korma_flatcurry::{Linked, Module};

use crate::report::Locator;
use crate::{Diagnostic, Error, Options, Report};

/// A set of sources, with all that has been computed from them.
///
/// A file is read from disk when it is first needed, and again only by [`Session::reload`].
pub struct Session {
    pub(crate) db: Database,
}

/// What [`Session::compile`] gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compilation {
    /// The modules that have no error, and import none that has.
    pub modules: Vec<CompiledModule>,
    /// What the front end has to say. Nothing has been verified.
    pub diagnostics: Vec<Diagnostic>,
}

/// The FlatCurry of a module.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompiledModule {
    /// The file that it was compiled from.
    pub path: PathBuf,
    /// Its types and functions.
    pub flatcurry: Arc<Module>,
    /// All modules that it imports, directly or not.
    pub imports: Vec<Arc<Module>>,
}

impl Session {
    /// Fails if the options ask for a solver that cannot be started.
    pub fn new(options: Options) -> Result<Session, Error> {
        Ok(Session { db: Database::new(options)? })
    }

    /// Gives a file this content, whether or not the disk has such a file.
    ///
    /// ```
    /// let mut session = korma::Session::new(korma::Options::default())?;
    /// session.set_source("Main.curry", "answer :: Int\nanswer = head []\n");
    /// assert_eq!(session.check(&["Main.curry"])?.diagnostics[0].code, "fails");
    ///
    /// session.set_source("Main.curry", "answer :: Int\nanswer = head [42]\n");
    /// assert!(session.check(&["Main.curry"])?.diagnostics.is_empty());
    /// # Ok::<(), korma::Error>(())
    /// ```
    pub fn set_source(&mut self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        self.db.set_file(path.as_ref(), content.as_ref());
    }

    /// Undoes [`Session::set_source`]: the disk counts again.
    pub fn remove_source(&mut self, path: impl AsRef<Path>) {
        self.db.forget_file(path.as_ref());
    }

    /// Reads the files from disk again, and says whether one has changed.
    pub fn reload(&mut self) -> bool {
        self.db.reload()
    }

    /// Compiles and verifies. Each path is a file, a module name, a folder or a CPM package.
    pub fn check(&self, paths: &[impl AsRef<Path>]) -> Result<Report, Error> {
        let selection = self.db.select(paths)?;
        Ok(Locator::new(&self.db, &selection).report(&self.db.check(&selection)))
    }

    /// Compiles without verifying.
    ///
    /// ```
    /// let mut session = korma::Session::new(korma::Options::default())?;
    /// session.set_source("Flip.curry", "toggle True = False\ntoggle False = True\n");
    /// let compilation = session.compile(&["Flip.curry"])?;
    ///
    /// let toggle = &compilation.modules[0].flatcurry.functions[0];
    /// assert_eq!((toggle.name.to_string(), toggle.arity), ("Flip.toggle".to_owned(), 1));
    /// # Ok::<(), korma::Error>(())
    /// ```
    pub fn compile(&self, paths: &[impl AsRef<Path>]) -> Result<Compilation, Error> {
        let db = &self.db;
        let selection = db.select(paths)?;
        let diagnostics = Locator::new(db, &selection).diagnostics(&db.compile(&selection));
        let flatcurry = |module: korma_db::Module| Arc::clone(module.flatcurry(db));
        let compiled = |target: &Target| CompiledModule {
            path: target.path.clone(),
            flatcurry: flatcurry(target.module),
            imports: target.module.all_imports(db).map(flatcurry).collect(),
        };
        let complete = selection.targets.iter().filter(|target| target.module.is_complete(db));
        Ok(Compilation { modules: complete.map(compiled).collect(), diagnostics })
    }
}

impl CompiledModule {
    /// Writes what its `.fcy` file holds.
    pub fn write_fcy(&self, output: impl io::Write) -> io::Result<()> {
        let program = Linked::new(self.imports.iter().chain([&self.flatcurry]).map(Arc::as_ref));
        korma_flatcurry::write_fcy(&self.flatcurry, &program, output)
    }
}
