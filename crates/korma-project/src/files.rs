//! What lookup needs to know of files, and how modules are named after them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use korma_base::Symbol;

/// A file system. Relative paths start from its current folder.
pub trait Files {
    /// The decoded text, or why it cannot be read. `None` if there is no such file.
    fn text(&self, file: &Path) -> Option<Result<&str, &str>>;

    fn modified(&self, file: &Path) -> Option<SystemTime>;

    fn is_folder(&self, path: &Path) -> bool;

    /// By name; none for a folder that does not exist. Fails with the reason.
    fn entries(&self, folder: &Path) -> Result<BTreeMap<PathBuf, Entry>, String>;

    /// The one absolute name of a folder, which need not exist.
    fn real_folder(&self, folder: &Path) -> Arc<Path>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Folder,
    LinkToFolder,
    Other,
}

/// What a file's name says that it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Curry,
    Literate,
    FlatCurry,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        let extension = path.extension()?;
        [Format::Curry, Format::Literate, Format::FlatCurry]
            .into_iter()
            .find(|format| extension == format.extension())
    }

    pub fn extension(self) -> &'static str {
        match self {
            Format::Curry => "curry",
            Format::Literate => "lcurry",
            Format::FlatCurry => "fcy",
        }
    }
}

/// `Data/List.fcy` for `Data.List`. `None` if the name, which may come from a `.fcy` file, would
/// lead out of the folder that the path is joined to.
pub fn module_path(module: Symbol, extension: &str) -> Option<PathBuf> {
    let is_plain = |part: &str| !part.is_empty() && !part.contains(['/', '\\', ':', '\0']);
    let parts = module.as_str().split('.');
    parts.clone().all(is_plain).then(|| parts.collect::<PathBuf>().with_extension(extension))
}

/// `src` for module `Data.List` in `src/Data/List.curry`.
pub fn source_root(file: &Path, module: Symbol) -> Option<&Path> {
    let mut folders = module.as_str().rsplit('.').skip(1);
    folders.try_fold(file.parent()?, |root, name| root.parent().filter(|_| root.ends_with(name)))
}

#[cfg(test)]
mod tests {
    use korma_base::sym;

    use super::*;

    #[test]
    fn a_module_name_cannot_lead_out_of_its_folder() {
        assert_eq!(module_path(sym!("Data.List"), "fcy"), Some(PathBuf::from("Data/List.fcy")));
        for name in ["../Up", "/Root", "A..B", ""] {
            assert_eq!(module_path(Symbol::new(name), "fcy"), None, "{name}");
        }
    }
}
