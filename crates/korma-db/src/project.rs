//! From the paths that a user names to modules, each with its search path. This lists folders, so
//! it is no query: it runs again for every check.

mod dependencies;
mod manifest;
mod version;
mod walk;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use korma_base::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use self::manifest::Package;
use crate::file::{Contents, absolute, file_at, real_folder};
use crate::imports::header;
use crate::search::{Layer, SearchPath, Source, locate};
use crate::{Database, Error, File, Format, Module};

/// The modules that a command is about.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// In the order of the paths, each file once.
    pub targets: Vec<Target>,
    /// What is wrong with the folders and package descriptions on the way.
    pub problems: Vec<(File, Diagnostic)>,
    /// The folders whose entries were listed.
    pub folders: BTreeSet<PathBuf>,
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

struct Selector<'db> {
    db: &'db Database,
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
        Selector { db, search_paths: FxHashMap::default(), selection: Selection::default() }
    }

    fn expand(&mut self, path: &Path) -> Result<Vec<Named>, Error> {
        let db = self.db;
        let full = absolute(db, path);
        if full.is_dir() || walk::is_folder_in_memory(db, &full) {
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
        let found = walk::modules_under(self.db, folder);
        if found.paths.is_empty() {
            return Err(Error::NothingToCheck(folder.to_owned()));
        }
        self.selection.problems.extend(found.problems);
        self.selection.folders.extend(found.folders.iter().map(|folder| folder.to_path_buf()));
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
        let (db, options) = (self.db, self.db.options());
        let folders = |paths: &[PathBuf]| -> Layer {
            paths.iter().map(|path| Source::Folder(real_folder(db, path))).collect()
        };
        let library = options.library.as_ref().map(|path| Source::Folder(real_folder(db, path)));
        let mut layers = vec![vec![Source::Folder(root.clone())], folders(&options.import_folders)];
        if let Some(package) = self.package_around(&root) {
            layers.push(package.sources(db).collect());
            layers.push(dependencies::dependency_sources(db, &package));
        }
        layers.push(folders(&options.curry_path));
        layers.push(vec![library.unwrap_or(Source::BuiltIn)]);
        let search_path = SearchPath::of(db, layers);
        self.search_paths.insert(root, search_path);
        search_path
    }

    fn package_around(&mut self, folder: &Path) -> Option<Package<'db>> {
        let package = folder.ancestors().find_map(|up| Package::at(self.db, up))?;
        let problem = package.error.map(|error| (package.file, error.clone()));
        self.selection
            .problems
            .extend(problem.filter(|new| !self.selection.problems.contains(new)));
        Some(package)
    }
}

/// `src` for module `Data.List` in `src/Data/List.curry`.
fn source_root(file: &Path, module: Symbol) -> Option<&Path> {
    let mut folders = module.as_str().rsplit('.').skip(1);
    folders.try_fold(file.parent()?, |root, name| root.parent().filter(|_| root.ends_with(name)))
}
