//! The disk, with the files in memory laid over it, as lookup sees it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use korma_project::{Entry, Files};

use crate::file::{absolute, decoded, file_at, files_in_memory, note_listing, real_folder};
use crate::{Database, describe_io_error};

impl Files for Database {
    fn text(&self, path: &Path) -> Option<Result<&str, &str>> {
        let file = Some(file_at(self, path)).filter(|file| file.exists(self))?;
        let (text, error) = decoded(self, file);
        Some(error.as_ref().map_or(Ok(text.as_str()), |error| Err(&error.message)))
    }

    fn modified(&self, file: &Path) -> Option<SystemTime> {
        fs::metadata(absolute(self, file)).ok()?.modified().ok()
    }

    fn is_folder(&self, path: &Path) -> bool {
        let path = absolute(self, path);
        path.is_dir() || files_in_memory(self, &path).iter().any(|file| *file != path)
    }

    fn entries(&self, folder: &Path) -> Result<BTreeMap<PathBuf, Entry>, String> {
        let folder = real_folder(self, folder);
        note_listing(self, &folder);
        let mut names: BTreeMap<PathBuf, Entry> = match fs::read_dir(&folder) {
            Ok(all) => all.flatten().map(|it| (it.file_name().into(), kind_of(&it))).collect(),
            Err(_) if !folder.is_dir() => BTreeMap::new(),
            Err(error) => return Err(describe_io_error(&error)),
        };
        let depth = folder.iter().count();
        for path in files_in_memory(self, &folder) {
            let mut inside = path.iter().skip(depth);
            let Some(name) = inside.next() else { continue };
            let entry = names.entry(name.into()).or_insert(Entry::Other);
            if let (Entry::Other, Some(_)) = (*entry, inside.next()) {
                *entry = Entry::Folder;
            }
        }
        Ok(names)
    }

    fn real_folder(&self, folder: &Path) -> Arc<Path> {
        real_folder(self, folder)
    }
}

fn kind_of(entry: &fs::DirEntry) -> Entry {
    match entry.file_type() {
        Ok(kind) if kind.is_dir() => Entry::Folder,
        Ok(kind) if kind.is_symlink() && entry.path().is_dir() => Entry::LinkToFolder,
        _ => Entry::Other,
    }
}
