//! The built-in library as files, since an editor can only show what it can open.
//!
//! All modules are written at once, so that the copies import each other and are served like any
//! other folder of modules.

use std::cell::OnceCell;
use std::fs;
use std::hash::BuildHasher;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use korma_base::Symbol;
use korma_db::module_path;
use rustc_hash::FxBuildHasher;
use tempfile::{NamedTempFile, TempDir};

pub(crate) struct Library {
    cache: Option<PathBuf>,
    /// Differs for every version, and for builds of one version with different libraries.
    folder_name: String,
    /// Stands in for a cache that cannot be written.
    temporary: OnceCell<Option<TempDir>>,
}

impl Library {
    pub(crate) fn new(home: Option<&Path>) -> Library {
        let configured = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
        let cache = configured.filter(|it| it.is_absolute()).or(home.map(|it| it.join(".cache")));
        let hash = FxBuildHasher.hash_one(sources().collect::<Vec<_>>()) as u32;
        Library {
            cache: cache.map(|cache| cache.join("korma")),
            folder_name: format!("library-{}-{hash:08x}", env!("CARGO_PKG_VERSION")),
            temporary: OnceCell::new(),
        }
    }

    /// The copy of a built-in file, whose path is a placeholder followed by the module's path.
    pub(crate) fn copy_of(&self, built_in: &Path) -> Option<PathBuf> {
        let relative: PathBuf = built_in.components().skip(1).collect();
        let copy_under = |parent: &Path| {
            let folder = parent.join(&self.folder_name);
            write_all(&folder).ok().map(|()| folder.join(&relative))
        };
        let temporary = || self.temporary.get_or_init(|| TempDir::new().ok()).as_ref();
        self.cache.as_deref().and_then(copy_under).or_else(|| copy_under(temporary()?.path()))
    }

    pub(crate) fn holds(&self, path: &Path) -> bool {
        path.ancestors().any(|folder| folder.ends_with(&self.folder_name))
    }
}

fn sources() -> impl Iterator<Item = (PathBuf, &'static str)> {
    korma_stdlib::modules().filter_map(|name| {
        Some((module_path(Symbol::new(name), "curry")?, korma_stdlib::source(name)?))
    })
}

/// Also mends copies that were changed or deleted.
fn write_all(folder: &Path) -> io::Result<()> {
    for (path, text) in sources() {
        let path = folder.join(path);
        if !fs::read(&path).is_ok_and(|present| present == text.as_bytes()) {
            write_read_only(&path, text)?;
        }
    }
    Ok(())
}

/// Another server that reads the file meanwhile sees all of it or none.
fn write_read_only(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(text.as_bytes())?;
    let mut permissions = file.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions)?;
    file.persist(path)?;
    Ok(())
}
