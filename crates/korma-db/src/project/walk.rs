//! Finds the module files under a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use korma_base::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::manifest::Package;
use crate::database::Db;
use crate::file::{file_at, files_in_memory, real_folder};
use crate::{File, Format, codes, describe_io_error};

#[derive(Default)]
pub(super) struct Found {
    /// Each starts with the folder as it was given.
    pub(super) paths: BTreeSet<PathBuf>,
    pub(super) problems: Vec<(File, Diagnostic)>,
    /// The real folders that were entered, so that links lead in no circle.
    pub(super) folders: FxHashSet<Arc<Path>>,
}

/// Hidden entries are left out, and so is all of a package but its source folders. `.fcy` files
/// count only if there is no source, since they are usually made from it.
pub(super) fn modules_under(db: &dyn Db, folder: &Path) -> Found {
    let mut found = Found::default();
    found.walk(db, folder);
    let is_source = |path: &PathBuf| Format::of(path) != Some(Format::FlatCurry);
    if found.paths.iter().any(is_source) {
        found.paths.retain(is_source);
    }
    found
}

#[derive(Clone, Copy)]
enum Entry {
    Folder,
    LinkToFolder,
    Other,
}

impl Found {
    fn walk(&mut self, db: &dyn Db, folder: &Path) {
        // Links wait, so that a folder is found under its own name if it has one here.
        let mut links = vec![folder.to_owned()];
        while let Some(link) = links.pop() {
            self.enter(db, &link, &mut links);
        }
    }

    fn enter(&mut self, db: &dyn Db, folder: &Path, links: &mut Vec<PathBuf>) {
        let real = real_folder(db, folder);
        if !self.folders.insert(real.clone()) {
            return;
        }
        let entries = self.entries(db, &real);
        if entries.contains_key(Path::new("package.json")) && self.enter_package(db, folder, links)
        {
            return;
        }
        for (name, entry) in entries {
            match entry {
                Entry::LinkToFolder => links.push(folder.join(name)),
                Entry::Folder => self.enter(db, &folder.join(name), links),
                Entry::Other => self.paths.extend(Format::of(&name).map(|_| folder.join(&name))),
            }
        }
    }

    /// Says whether that was all: another tool's `package.json` has no Curry in its source folders.
    fn enter_package(&mut self, db: &dyn Db, folder: &Path, links: &mut Vec<PathBuf>) -> bool {
        let Some(package) = Package::at(db, folder) else { return false };
        let sources = package.source_folders(db);
        if sources.contains(&package.folder) {
            return false;
        }
        let known = self.paths.len();
        for source in sources {
            let inside = source.strip_prefix(&package.folder).unwrap_or(&source);
            self.enter(db, &folder.join(inside), links);
        }
        self.paths.len() > known
    }

    fn entries(&mut self, db: &dyn Db, folder: &Path) -> BTreeMap<PathBuf, Entry> {
        let mut names = BTreeMap::new();
        match fs::read_dir(folder) {
            Ok(entries) => {
                names.extend(entries.flatten().map(|it| (it.file_name().into(), Entry::of(&it))))
            }
            Err(_) if !folder.is_dir() => {}
            Err(error) => {
                let message = format!("cannot read this folder: {}", describe_io_error(&error));
                let diagnostic = Diagnostic::error(codes::UNREADABLE, Span::default(), message);
                self.problems.push((file_at(db, folder), diagnostic));
            }
        }
        let depth = folder.iter().count();
        for path in files_in_memory(db, folder) {
            let mut inside = path.iter().skip(depth);
            let Some(name) = inside.next() else { continue };
            let entry = names.entry(name.into()).or_insert(Entry::Other);
            if let (Entry::Other, Some(_)) = (*entry, inside.next()) {
                *entry = Entry::Folder;
            }
        }
        names.retain(|name: &PathBuf, _| !name.as_os_str().as_encoded_bytes().starts_with(b"."));
        names
    }
}

impl Entry {
    fn of(entry: &fs::DirEntry) -> Entry {
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => Entry::Folder,
            Ok(kind) if kind.is_symlink() && entry.path().is_dir() => Entry::LinkToFolder,
            _ => Entry::Other,
        }
    }
}

pub(super) fn is_folder_in_memory(db: &dyn Db, folder: &Path) -> bool {
    files_in_memory(db, folder).iter().any(|path| path != folder)
}
