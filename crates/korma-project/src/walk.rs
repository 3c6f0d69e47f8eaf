//! Finds the module files under a folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::manifest::{self, Tool};
use crate::{Entry, Format, Lookup, Problem};

/// Hidden entries and npm's packages are left out, and so is all of a CPM package but its source
/// folders. `.fcy` files count only if there is no source, since they are usually made from it.
#[derive(Debug, Default)]
pub struct Found {
    /// Each starts with the folder as it was given.
    pub paths: BTreeSet<PathBuf>,
    pub problems: Vec<Problem>,
}

pub(crate) fn modules_under(lookup: &Lookup, folder: &Path) -> Found {
    let (found, entered) = Default::default();
    let mut walk = Walk { lookup, found, entered, links: vec![folder.to_owned()] };
    while let Some(link) = walk.links.pop() {
        walk.enter(&link);
    }
    let is_source = |path: &PathBuf| Format::of(path) != Some(Format::FlatCurry);
    if walk.found.paths.iter().any(is_source) {
        walk.found.paths.retain(is_source);
    }
    walk.found
}

struct Walk<'a> {
    lookup: &'a Lookup<'a>,
    found: Found,
    /// Real folders, so that links lead in no circle.
    entered: FxHashSet<Arc<Path>>,
    /// They wait, so that a folder is found under its own name if it has one here.
    links: Vec<PathBuf>,
}

impl Walk<'_> {
    fn enter(&mut self, folder: &Path) {
        let real = self.lookup.files.real_folder(folder);
        if !self.entered.insert(real.clone()) {
            return;
        }
        let mut entries = self.lookup.files.entries(&real).unwrap_or_else(|reason| {
            self.found
                .problems
                .push(Problem::UnreadableFolder { path: real.to_path_buf(), reason });
            Default::default()
        });
        if entries.contains_key(Path::new(manifest::FILE_NAME)) && self.enter_package(folder) {
            return;
        }
        entries.retain(|name, _| {
            !name.as_os_str().as_encoded_bytes().starts_with(b".") && name != "node_modules"
        });
        for (name, entry) in entries {
            let path = folder.join(name);
            match entry {
                Entry::LinkToFolder => self.links.push(path),
                Entry::Folder => self.enter(&path),
                Entry::Other => self.found.paths.extend(Format::of(&path).map(|_| path)),
            }
        }
    }

    /// Says whether that was all: another tool's `package.json` has no Curry in its source folders.
    fn enter_package(&mut self, folder: &Path) -> bool {
        let package = self.lookup.package_at(folder).filter(|it| it.tool != Tool::Npm);
        let Some(package) = package else { return false };
        let sources = package.source_folders(self.lookup.files);
        if sources.contains(&package.folder) {
            return false;
        }
        let known = self.found.paths.len();
        for source in sources {
            self.enter(&folder.join(source.strip_prefix(&package.folder).unwrap_or(&source)));
        }
        self.found.paths.len() > known
    }
}
