//! The search path of a source root.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use korma_base::Symbol;
use rustc_hash::FxHashMap;

use crate::cpm::{Home, recorded_dependencies};
use crate::dependencies::chosen_sources;
use crate::package::Package;
use crate::system::{BUILT_IN_BASE, System};
use crate::version::Version;
use crate::{Files, Found, PackageFacts, walk};

/// What the user has said about where modules are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    /// `None` for the built-in one.
    pub library: Option<&'a Path>,
    pub import_folders: &'a [PathBuf],
    pub curry_path: &'a [PathBuf],
    pub home: Option<&'a Path>,
    /// The symbols of conditional compilation, of which one may name the Curry system.
    pub defines: &'a [(String, i64)],
}

/// Sources that belong together. A module that is found in one may do without those before it.
pub type Layer = Vec<Source>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Folder(Arc<Path>),
    /// A file that CPM would write.
    Generated {
        module: Symbol,
        path: PathBuf,
        text: String,
    },
    BuiltIn,
    /// Has no modules, but may be why one is missing.
    Uninstalled {
        name: String,
        constraint: String,
        package: Arc<Path>,
    },
    /// Stands for the dependencies of a package whose description, in this folder, has an error.
    Undescribed(Arc<Path>),
    /// Has no modules either. It is about those of the package whose search path this is.
    Facts(PackageFacts),
}

/// What is wrong with a folder or a package description.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Problem {
    UnreadableFolder { path: PathBuf, reason: String },
    UnreadableManifest(PathBuf),
    InvalidManifest { path: PathBuf, offset: usize, reason: String },
}

/// One look at the disk. It reads each package description once.
pub struct Lookup<'a> {
    pub(crate) files: &'a dyn Files,
    pub(crate) system: System,
    settings: Settings<'a>,
    packages: RefCell<FxHashMap<PathBuf, Option<Rc<Package>>>>,
}

impl<'a> Lookup<'a> {
    pub fn new(files: &'a dyn Files, settings: Settings<'a>) -> Lookup<'a> {
        let base = settings.library.map_or(Some(Version::release(BUILT_IN_BASE)), |library| {
            // PAKCS writes the version of `base` into its `lib`.
            Version::parse(files.text(&library.join("VERSION"))?.ok()?)
        });
        let system = System::new(settings.defines, base);
        Lookup { files, system, settings, packages: RefCell::default() }
    }

    /// See [`Found`].
    pub fn modules_under(&self, folder: &Path) -> Found {
        walk::modules_under(self, folder)
    }

    /// Where the modules under the real folder `root` find their imports, and what is wrong with
    /// the description of their package.
    pub fn search_path(&self, root: &Arc<Path>) -> (Vec<Layer>, Option<Problem>) {
        let folder = |path: &Path| Source::Folder(self.files.real_folder(path));
        let folders = |paths: &[PathBuf]| -> Layer { paths.iter().map(|it| folder(it)).collect() };
        let mut layers =
            vec![vec![Source::Folder(root.clone())], folders(self.settings.import_folders)];
        let own = self.package_around(root);
        let facts = own.as_ref().and_then(|package| package.facts(&self.system));
        let package = own.or_else(|| self.package_at(&self.home()?.home_package(&self.system)?));
        if let Some(package) = &package {
            layers.push(package.sources(self.files).chain(facts.map(Source::Facts)).collect());
            layers.push(match recorded_dependencies(self.files, package, &self.system) {
                Some(folders) => folders.into_iter().map(Source::Folder).collect(),
                None if package.problem.is_some() => {
                    vec![Source::Undescribed(package.folder.clone())]
                }
                None => chosen_sources(self, package),
            });
        }
        layers.push(folders(self.settings.curry_path));
        layers.push(vec![self.settings.library.map_or(Source::BuiltIn, folder)]);
        (layers, package.and_then(|package| package.problem.clone()))
    }

    /// The definition that the modules in a real folder need, if their package is only for other
    /// Curry systems than the default.
    pub fn system_for(&self, folder: &Path) -> Option<(String, i64)> {
        self.system.instead_for(&self.package_around(folder)?.manifest)
    }

    pub(crate) fn package_at(&self, folder: &Path) -> Option<Rc<Package>> {
        let read = || Package::read(self.files, folder).map(Rc::new);
        self.packages.borrow_mut().entry(folder.to_owned()).or_insert_with(read).clone()
    }

    pub(crate) fn home(&self) -> Option<Home<'a>> {
        Some(Home { files: self.files, folder: self.settings.home? })
    }

    fn package_around(&self, folder: &Path) -> Option<Rc<Package>> {
        let mut packages = folder.ancestors().filter_map(|up| self.package_at(up));
        packages.find(|package| package.claims(self.files, folder))
    }
}
