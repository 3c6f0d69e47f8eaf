//! From the paths that a user names to modules, each with its search path. This lists folders, so
//! it is no query: it runs again for every check.

mod disk;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use korma_base::{Diagnostic, Span, Symbol};
use korma_project::{Files, Lookup, Problem, Settings, source_root};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::database::Db;
use crate::file::{Contents, absolute, decoded, file_at, real_folder};
use crate::imports::{header, module_name};
use crate::search::{SearchPath, locate};
use crate::{Database, Error, File, Format, Module, Options, codes};

/// The modules that a command is about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// In the order of the paths, each file once.
    pub targets: Vec<Target>,
    /// What is wrong with the folders and package descriptions on the way.
    pub problems: Vec<(File, Diagnostic)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub module: Module,
    /// The file, under the name that the user gave to it or to its folder.
    pub path: PathBuf,
}

impl Database {
    /// Each path is a file, a module name, a folder of modules or a CPM package.
    pub fn select(&self, paths: &[impl AsRef<Path>]) -> Result<Selection, Error> {
        self.check_library()?;
        let mut selector = Selector::new(self);
        let mut named = Vec::new();
        for path in paths {
            named.extend(selector.expand(path.as_ref())?);
        }
        let mut seen = FxHashSet::default();
        named.retain(|entry| seen.insert(entry.file));
        self.map_in_parallel(&named, |db, entry| _ = header(db, entry.file));
        for Named { file, path, module } in named {
            let module = module.unwrap_or_else(|| selector.module_in(file, &path));
            selector.selection.targets.push(Target { module, path });
        }
        Ok(selector.selection)
    }
}

impl Module {
    /// Whether other packages may import it: all may, unless its package lists `exportedModules`.
    pub(crate) fn is_exported_by_package(self, db: &dyn Db) -> bool {
        let facts = self.search_path(db).package_facts(db);
        facts.is_none_or(|facts| facts.exports(module_name(db, self.source(db))))
    }
}

impl Options {
    /// Names the Curry system, if none is named and all `paths` lie in packages that are not for
    /// the default one. Gives the definition that it has added.
    pub fn adopt_system_of(&mut self, paths: &[impl AsRef<Path>]) -> Option<(String, i64)> {
        let db = Database::new(Options { smt: false, ..self.clone() }).ok()?;
        let lookup = lookup(&db);
        let mut wanted = paths.iter().map(|it| lookup.system_for(&real_folder(&db, it.as_ref())));
        let define = wanted.next()??;
        wanted.all(|other| other.is_some_and(|(symbol, _)| symbol == define.0)).then(|| {
            self.defines.push(define.clone());
            define
        })
    }
}

struct Selector<'db> {
    db: &'db Database,
    lookup: Lookup<'db>,
    search_paths: FxHashMap<Arc<Path>, SearchPath>,
    selection: Selection,
}

struct Named {
    file: File,
    path: PathBuf,
    /// Known if it was found by its name.
    module: Option<Module>,
}

impl<'db> Selector<'db> {
    fn new(db: &'db Database) -> Selector<'db> {
        let (search_paths, selection) = Default::default();
        Selector { db, lookup: lookup(db), search_paths, selection }
    }

    fn expand(&mut self, path: &Path) -> Result<Vec<Named>, Error> {
        let db = self.db;
        if db.is_folder(path) {
            // A folder without modules may stand beside the module of its name.
            return self
                .expand_folder(path)
                .or_else(|error| self.find_by_name(path).or(Err(error)));
        }
        let file = file_at(db, path);
        match (file.contents(db), Format::of(path)) {
            (Contents::Unreadable(reason), _) => Err(Error::unreadable(path, reason)),
            (Contents::Missing, Some(_)) => Err(self.missing_file(path)),
            (Contents::Missing, None) => self.find_by_name(path),
            (_, Some(_)) => Ok(vec![Named { file, path: path.to_owned(), module: None }]),
            (_, None) => self.find_by_name(path).map_err(|_| Error::NotCurry(path.to_owned())),
        }
    }

    fn expand_folder(&mut self, folder: &Path) -> Result<Vec<Named>, Error> {
        let found = self.lookup.modules_under(folder);
        if found.paths.is_empty() {
            return Err(Error::NothingToCheck(folder.to_owned()));
        }
        self.report(found.problems);
        let named = |path: &PathBuf| Named {
            file: file_at(self.db, path),
            path: path.strip_prefix(".").unwrap_or(path).to_owned(),
            module: None,
        };
        Ok(found.paths.iter().map(named).collect())
    }

    fn find_by_name(&mut self, path: &Path) -> Result<Vec<Named>, Error> {
        let db = self.db;
        let is_part = |part: &str| {
            part.starts_with(char::is_alphabetic)
                && part.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''))
        };
        let Some(name) = path.to_str().filter(|name| name.split('.').all(is_part)) else {
            return Err(self.missing_file(path));
        };
        let search_path = self.search_path(real_folder(db, Path::new("")));
        let Some((file, home)) = locate(db, search_path, Symbol::new(name), false) else {
            return Err(Error::NoSuchModule {
                name: name.to_owned(),
                places: search_path.places(db),
            });
        };
        let module = file.is_built_in(db).then(|| Module::of(db, file, home));
        Ok(vec![Named { file, path: file.display_path(db).to_owned(), module }])
    }

    fn missing_file(&self, path: &Path) -> Error {
        let full = absolute(self.db, path);
        let folder = real_folder(self.db, full.parent().unwrap_or(&full)).to_path_buf();
        Error::NoSuchFile { path: path.to_owned(), folder }
    }

    fn module_in(&mut self, file: File, path: &Path) -> Module {
        let db = self.db;
        let name = header(db, file).name;
        let given = absolute(db, path);
        let root = source_root(&given, name).or_else(|| source_root(file.path(db), name));
        let root = real_folder(db, root.or(given.parent()).unwrap_or(&given));
        Module::of(db, file, self.search_path(root))
    }

    fn search_path(&mut self, root: Arc<Path>) -> SearchPath {
        if let Some(&known) = self.search_paths.get(&root) {
            return known;
        }
        let (layers, problem) = self.lookup.search_path(&root);
        self.report(problem);
        let search_path = SearchPath::of(self.db, layers);
        self.search_paths.insert(root, search_path);
        search_path
    }

    fn report(&mut self, problems: impl IntoIterator<Item = Problem>) {
        for located in problems.into_iter().filter_map(|problem| locate_problem(self.db, problem)) {
            if !self.selection.problems.contains(&located) {
                self.selection.problems.push(located);
            }
        }
    }
}

fn lookup(db: &Database) -> Lookup<'_> {
    let options = db.options();
    let settings = Settings {
        library: options.library.as_deref(),
        import_folders: &options.import_folders,
        curry_path: &options.curry_path,
        home: options.home.as_deref(),
        defines: &options.defines,
    };
    Lookup::new(db, settings)
}

fn locate_problem(db: &Database, problem: Problem) -> Option<(File, Diagnostic)> {
    Some(match problem {
        Problem::UnreadableFolder { path, reason } => {
            let message = format!("cannot read this folder: {reason}");
            (file_at(db, &path), Diagnostic::error(codes::UNREADABLE, Span::default(), message))
        }
        Problem::UnreadableManifest(path) => {
            let file = file_at(db, &path);
            (file, decoded(db, file).1.clone()?)
        }
        Problem::InvalidManifest { path, offset, reason } => {
            let (file, start) = (file_at(db, &path), offset as u32);
            let text = file.text(db);
            let span = Span { start, end: text.line_span(text.line_of(start)).end.max(start) };
            let message = format!("cannot understand this package description: {reason}");
            (file, Diagnostic::error(codes::INVALID_PACKAGE, span, message))
        }
    })
}
