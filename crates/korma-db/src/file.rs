//! Files, the only inputs that change. Each is read when it is first asked for. A file that is
//! not there is an input too, so that creating it wakes up the lookups that missed it.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use korma_base::{Diagnostic, Span, Symbol};
use salsa::{Durability, Setter};

use crate::database::Db;
use crate::expression::Appendix;
use crate::registry::{Registry, lock};
use crate::{Database, Format, Text, codes, module_path};

/// A file on disk, in memory or in the built-in library.
#[salsa::input(debug)]
#[derive(PartialOrd, Ord)]
pub struct File {
    /// Absolute, in a folder without symbolic links, unless the file is built in.
    #[returns(deref)]
    pub(crate) location: PathBuf,
    #[returns(copy)]
    pub(crate) exists: bool,
    pub(crate) contents: Contents,
    /// For the copy of a module that [`crate::Expression`] makes.
    #[default]
    pub(crate) appendix: Option<Appendix>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Contents {
    Missing,
    Unreadable(String),
    Bytes(Arc<[u8]>),
}

#[derive(Default)]
pub(crate) struct Files {
    on_disk: Registry<PathBuf, File>,
    built_in: Registry<Symbol, Option<File>>,
    generated: Registry<(PathBuf, String), File>,
    real_folders: Registry<PathBuf, Arc<Path>>,
    links: OnceLock<Links>,
    listed: Mutex<BTreeSet<PathBuf>>,
    in_memory: Mutex<BTreeSet<PathBuf>>,
}

/// Stands for where all links to folders lead, and changes when one leads elsewhere.
#[salsa::input]
struct Links {
    #[returns(copy)]
    changes: usize,
}

/// What on the disk the results so far depend on. All paths are absolute.
#[derive(Clone, Debug)]
pub struct Footprint {
    /// The files and folders that were read or looked for, as they were named.
    pub paths: Vec<PathBuf>,
    /// The folders whose entries were listed.
    pub listed: Vec<PathBuf>,
}

/// What stands for the folder of the built-in library in paths.
const BUILT_IN_FOLDER: &str = "<library>";

/// FlatCurry is many times as long as its source.
const MAX_FLATCURRY_BYTES: usize = 512 << 20;

impl File {
    /// An absolute path, unless the file is built in.
    pub fn path(self, db: &Database) -> &Path {
        self.location(db)
    }

    /// The path for messages: relative, if it lies under the current folder.
    pub fn display_path(self, db: &Database) -> &Path {
        display_path(db, self.location(db))
    }

    pub fn is_built_in(self, db: &Database) -> bool {
        is_built_in(db, self)
    }

    /// Empty for a file that cannot be read.
    pub fn text(self, db: &Database) -> &Text {
        &decoded(db, self).0
    }

    /// How it is parsed.
    pub fn syntax_options(self, db: &Database) -> korma_syntax::Options {
        crate::compile::syntax_options(db, self)
    }

    pub(crate) fn format(self, db: &dyn Db) -> Format {
        Format::of(self.location(db)).unwrap_or(Format::Curry)
    }
}

impl Database {
    /// Gives the file at `path` this content, whatever the disk has. Like every change, this
    /// cancels the work of all snapshots and waits until they are dropped.
    pub fn set_file(&mut self, path: &Path, content: &[u8]) {
        let file = file_at(self, path);
        lock(&self.shared().files.in_memory).insert(file.location(self).to_owned());
        self.update(file, Contents::Bytes(content.into()));
    }

    /// Undoes [`Database::set_file`]: the disk counts again.
    pub fn forget_file(&mut self, path: &Path) {
        let file = file_at(self, path);
        lock(&self.shared().files.in_memory).remove(file.location(self));
        self.update(file, read(file.location(self)));
    }

    /// Reads all files again that came from the disk, and says whether one has changed.
    pub fn reload(&mut self) -> bool {
        let mut changed = self.resolve_links_again();
        for file in self.shared().files.on_disk.values() {
            if !lock(&self.shared().files.in_memory).contains(file.location(self)) {
                changed |= self.update(file, read(file.location(self)));
            }
        }
        changed
    }

    pub fn footprint(&self) -> Footprint {
        let files = &self.shared().files;
        let paths = [files.on_disk.keys(), files.real_folders.keys()].concat();
        Footprint { paths, listed: lock(&files.listed).iter().cloned().collect() }
    }

    /// Says whether a folder's name now leads to another real one.
    fn resolve_links_again(&mut self) -> bool {
        let known = &self.shared().files.real_folders;
        if known.keys().iter().all(|folder| *real_folder(self, folder) == *resolve_links(folder)) {
            return false;
        }
        // This waits for the snapshots, so none of them can enter an old name again.
        let (links, changes) = (links(self), links(self).changes(self));
        korma_base::with_deep_stack(|| links.set_changes(self).to(changes + 1));
        self.shared().files.real_folders.clear();
        true
    }

    fn update(&mut self, file: File, contents: Contents) -> bool {
        if *file.contents(self) == contents {
            return false;
        }
        let exists = contents != Contents::Missing;
        // A new revision drops the trees of an old one.
        korma_base::with_deep_stack(|| {
            if file.exists(self) != exists {
                file.set_exists(self).to(exists);
            }
            file.set_contents(self).to(contents);
        });
        true
    }
}

/// The text of a file, or an empty one and the reason.
#[salsa::tracked]
pub(crate) fn decoded(db: &dyn Db, file: File) -> (Text, Option<Diagnostic>) {
    let text = match file.contents(db) {
        Contents::Missing => Err(unreadable("it does not exist")),
        Contents::Unreadable(reason) => Err(unreadable(reason)),
        Contents::Bytes(bytes) if file.format(db) != Format::FlatCurry => {
            korma_syntax::decode(bytes)
        }
        Contents::Bytes(bytes) if bytes.len() > MAX_FLATCURRY_BYTES => {
            Err(unreadable(&format!("it is larger than {} MiB", MAX_FLATCURRY_BYTES >> 20)))
        }
        Contents::Bytes(bytes) => Ok(String::from_utf8_lossy(bytes).into_owned()),
    };
    match text {
        Ok(text) => (Text::new(text), None),
        Err(diagnostic) => (Text::default(), Some(diagnostic)),
    }
}

pub(crate) fn file_at(db: &dyn Db, path: &Path) -> File {
    let path = absolute(db, path);
    let path = match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => real_folder(db, folder).join(name),
        _ => path,
    };
    db.shared().files.on_disk.get_or_create(path.as_path(), || {
        let contents = read(&path);
        File::builder(path.clone(), contents != Contents::Missing, contents)
            .location_durability(Durability::NEVER_CHANGE)
            .appendix_durability(Durability::NEVER_CHANGE)
            .exists_durability(Durability::MEDIUM)
            .new(db)
    })
}

/// [`file_at`] for a query, which must run again if the path comes to lead elsewhere.
pub(crate) fn tracked_file_at(db: &dyn Db, path: &Path) -> File {
    links(db).changes(db);
    file_at(db, path)
}

fn links(db: &dyn Db) -> Links {
    *db.shared()
        .files
        .links
        .get_or_init(|| Links::builder(0).durability(Durability::MEDIUM).new(db))
}

pub(crate) fn note_listing(db: &dyn Db, folder: &Path) {
    lock(&db.shared().files.listed).insert(folder.to_owned());
}

pub(crate) fn built_in_file(db: &dyn Db, module: Symbol) -> Option<File> {
    db.shared().files.built_in.get_or_create(&module, || {
        let text = korma_stdlib::source(module.as_str())?;
        let path = Path::new(BUILT_IN_FOLDER).join(module_path(module, Format::Curry.extension())?);
        Some(constant_file(db, path, text))
    })
}

/// A file that a tool would have written at `path`.
pub(crate) fn generated_file(db: &dyn Db, path: PathBuf, text: String) -> File {
    let key = (path, text);
    db.shared().files.generated.get_or_create(&key, || constant_file(db, key.0.clone(), &key.1))
}

pub(crate) fn appended_file(db: &dyn Db, original: File, text: &str, appendix: Appendix) -> File {
    let contents = Contents::Bytes(text.as_bytes().into());
    File::builder(original.location(db).to_owned(), true, contents).appendix(Some(appendix)).new(db)
}

pub(crate) fn is_built_in(db: &dyn Db, file: File) -> bool {
    file.location(db).starts_with(BUILT_IN_FOLDER)
}

/// The files that [`Database::set_file`] has put under a real folder.
pub(crate) fn files_in_memory(db: &dyn Db, folder: &Path) -> Vec<PathBuf> {
    let paths = lock(&db.shared().files.in_memory);
    paths.range(folder.to_owned()..).take_while(|path| path.starts_with(folder)).cloned().collect()
}

pub(crate) fn display_path<'a>(db: &dyn Db, path: &'a Path) -> &'a Path {
    match path.strip_prefix(&db.shared().current_folder) {
        Ok(relative) if relative.as_os_str().is_empty() => Path::new("."),
        Ok(relative) => relative,
        Err(_) => path,
    }
}

pub(crate) fn absolute(db: &dyn Db, path: &Path) -> PathBuf {
    db.shared().current_folder.join(path).components().collect()
}

/// The one name of a folder, which need not exist.
pub(crate) fn real_folder(db: &dyn Db, folder: &Path) -> Arc<Path> {
    let folder = absolute(db, folder);
    db.shared().files.real_folders.get_or_create(folder.as_path(), || resolve_links(&folder).into())
}

/// Resolves the links in the part of an absolute path that exists.
pub(crate) fn resolve_links(path: &Path) -> PathBuf {
    let existing = path.ancestors().find_map(|up| Some((up.canonicalize().ok()?, up)));
    let Some((mut real, up)) = existing else { return path.to_owned() };
    for component in path.components().skip(up.components().count()) {
        match component {
            Component::ParentDir => _ = real.pop(),
            _ => real.push(component),
        }
    }
    real
}

/// The reason in an I/O error, without the number that the system gives it.
pub fn describe_io_error(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

fn constant_file(db: &dyn Db, path: PathBuf, text: &str) -> File {
    let contents = Contents::Bytes(text.as_bytes().into());
    File::builder(path, true, contents).durability(Durability::NEVER_CHANGE).new(db)
}

fn unreadable(reason: &str) -> Diagnostic {
    Diagnostic::error(
        codes::UNREADABLE,
        Span::default(),
        format!("cannot read this file: {reason}"),
    )
}

fn read(path: &Path) -> Contents {
    if path.symlink_metadata().is_err_and(|error| error.kind() != io::ErrorKind::PermissionDenied) {
        return Contents::Missing;
    }
    read_existing(path).unwrap_or_else(|error| Contents::Unreadable(describe_io_error(&error)))
}

/// Reads one byte more than is allowed, which is enough to refuse the file.
fn read_existing(path: &Path) -> io::Result<Contents> {
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Ok(Contents::Missing);
    }
    // Opening a named pipe would wait for a writer.
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let is_flat = Format::of(path) == Some(Format::FlatCurry);
    let limit = 1 + if is_flat { MAX_FLATCURRY_BYTES } else { korma_syntax::MAX_SOURCE_BYTES };
    let mut bytes = Vec::with_capacity(metadata.len().min(limit as u64) as usize);
    fs::File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(Contents::Bytes(bytes.into()))
}
