//! The modules that the user works on, as opposed to those of libraries.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use korma_base::Symbol;
use korma_db::{Database, File, Format, Module};
use rustc_hash::FxHashSet;

use crate::workspace::Workspace;

/// Of folders in the name of a module. It also ends a circle of links.
const DEEPEST_MODULE: usize = 8;

impl Workspace {
    /// The open modules, all under the client's folders, and all in the package or the source root
    /// of an open one. Each file is there once.
    pub(crate) fn project(&self) -> Vec<Module> {
        let db = &self.db;
        let open = self.documents.keys().filter_map(|uri| self.module(uri));
        let mut modules: Vec<Module> = open.filter(|it| !self.is_installed(it.file(db))).collect();
        let source_roots: BTreeSet<&Path> =
            modules.iter().filter_map(|module| module.import_folders(db).next()).collect();
        let neighbours = source_roots
            .into_iter()
            .flat_map(|root| sources_in(root).into_iter().map(|source| root.join(source)));
        let paths = self.roots.iter().cloned().chain(neighbours);
        modules.extend(paths.flat_map(|path| self.modules_under(&path)));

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

    fn modules_under(&self, path: &Path) -> Vec<Module> {
        let targets = self.db.select(&[path]).map(|it| it.targets).unwrap_or_default();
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

/// The names of the other modules in the places where `module` looks for its imports.
pub(crate) fn importable(db: &Database, module: Module) -> BTreeSet<Symbol> {
    let built_in = korma_stdlib::modules().filter(|_| db.options().library.is_none());
    let on_disk = module.import_folders(db).flat_map(sources_in).filter_map(|path| {
        let path = path.with_extension("");
        let parts: Vec<&str> = path.iter().map(|part| part.to_str()).collect::<Option<_>>()?;
        let is_name = |part: &&str| part.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
        parts.iter().all(is_name).then(|| Symbol::new(&parts.join(".")))
    });
    built_in.map(Symbol::new).chain(on_disk).filter(|&name| name != module.name(db)).collect()
}

/// Relative to `root`. Only folders with capitalised names are entered, since the root of a
/// loose file may be a whole home folder.
fn sources_in(root: &Path) -> Vec<PathBuf> {
    let (mut sources, mut folders) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join(&folder)).into_iter().flatten().flatten() {
            let (path, name) = (folder.join(entry.file_name()), entry.file_name());
            let initial = name.to_string_lossy().chars().next().unwrap_or_default();
            if matches!(Format::of(&path), Some(Format::Curry | Format::Literate)) {
                sources.extend((initial != '.').then_some(path));
            } else if initial.is_uppercase() && path.iter().count() <= DEEPEST_MODULE {
                folders.push(path);
            }
        }
    }
    sources.sort();
    sources
}

fn package_around(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|up| up.join("package.json").is_file())
}

fn subfolders(folder: &Path) -> BTreeSet<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    visible.map(|entry| entry.path()).filter(|path| path.is_dir()).collect()
}
