//! The modules that the user works on, as opposed to those of libraries.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use korma_db::{File, Module};
use rustc_hash::FxHashSet;

use crate::workspace::Workspace;

impl Workspace {
    /// The open modules, all under the client's folders, and all in the package or the source root
    /// of an open one. Each file is there once.
    pub(crate) fn project(&self) -> Vec<Module> {
        let db = &self.db;
        let open = self.documents.keys().filter_map(|uri| self.module(uri));
        let mut modules: Vec<Module> = open.filter(|it| !self.is_installed(it.file(db))).collect();
        let source_roots = modules.iter().filter_map(|module| module.import_folders(db).next());
        let mut roots: BTreeSet<PathBuf> = source_roots.map(Path::to_owned).collect();
        roots.extend(self.roots.iter().cloned());
        modules.extend(roots.iter().flat_map(|root| self.modules_under(root)));

        // Selecting a package gives only its sources, but its tests and examples use them too.
        let folders: BTreeSet<&Path> =
            modules.iter().filter_map(|module| module.file(db).path(db).parent()).collect();
        let packages: BTreeSet<&Path> = folders.into_iter().filter_map(package_around).collect();
        let parts = packages.into_iter().flat_map(subfolders);
        modules.extend(parts.flat_map(|folder| self.modules_under(&folder)));

        let mut seen = FxHashSet::default();
        modules.retain(|it| seen.insert(it.file(db)) && !self.is_installed(it.file(db)));
        modules
    }

    pub(crate) fn modules_under(&self, folder: &Path) -> Vec<Module> {
        let targets = self.db.select(&[folder]).map(|it| it.targets).unwrap_or_default();
        targets.iter().map(|target| target.module).collect()
    }

    /// Whether it belongs to the standard library, or to a package that CPM has installed.
    fn is_installed(&self, file: File) -> bool {
        let (options, path) = (self.db.options(), file.path(&self.db));
        let library = options.library.as_ref().map(|it| options.current_folder.join(it));
        self.is_library(file)
            || path.iter().any(|part| part == ".cpm")
            || library.and_then(|it| it.canonicalize().ok()).is_some_and(|it| path.starts_with(it))
    }
}

fn package_around(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|up| up.join("package.json").is_file())
}

fn subfolders(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    visible.map(|entry| entry.path()).filter(|path| path.is_dir()).collect()
}
