//! The open documents on top of the disk, and the way from the database's places to the client's.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use korma_db::{Database, Error, File, Format, Module, Options, Place};
use lsp_types::{Location, TextDocumentContentChangeEvent, TextDocumentItem, Uri};
use rustc_hash::FxHashMap;

use crate::library::Library;
use crate::lines::Lines;
use crate::uri;

pub(crate) struct Workspace {
    pub(crate) db: Database,
    pub(crate) documents: BTreeMap<Uri, Document>,
    /// The folders that the client has opened.
    pub(crate) roots: Vec<PathBuf>,
    /// Otherwise they are hints.
    pub(crate) warns_of_lints: bool,
    library: Library,
    nameless_documents: usize,
}

pub(crate) struct Document {
    pub(crate) version: i32,
    /// Where the database has it. That need not be on the disk.
    pub(crate) path: PathBuf,
    file: Option<File>,
    text: String,
}

/// Turns places into locations, and looks at each file only once.
pub(crate) struct Locator<'a> {
    workspace: &'a Workspace,
    files: FxHashMap<File, Option<(Uri, Lines<'a>)>>,
}

impl Workspace {
    pub(crate) fn new(options: Options, roots: Vec<PathBuf>) -> Result<Workspace, Error> {
        Ok(Workspace {
            library: Library::new(options.home.as_deref()),
            warns_of_lints: options.lints,
            db: database(options)?,
            documents: BTreeMap::new(),
            roots,
            nameless_documents: 0,
        })
    }

    /// Starts afresh, with the same documents.
    pub(crate) fn configure(&mut self, options: Options) -> Result<(), Error> {
        self.db = database(options)?;
        for (uri, Document { version, path, text, .. }) in std::mem::take(&mut self.documents) {
            self.add(uri, version, path, text);
        }
        Ok(())
    }

    /// A file of another language is ignored.
    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        self.close(&item.uri);
        let Some(path) = self.path_for(&item) else { return };
        self.add(item.uri, item.version, path, item.text);
    }

    pub(crate) fn change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        for change in changes {
            let range = change.range.map(|range| Lines::new(&document.text).span(range).range());
            document.text.replace_range(range.unwrap_or(0..document.text.len()), &change.text);
        }
        document.version = version;
        self.db.set_file(&document.path, document.text.as_bytes());
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        let Some(closed) = self.documents.remove(uri) else { return };
        // Through a link, one file can be open under two names.
        match self.documents.values().find(|other| other.file == closed.file) {
            Some(twin) => self.db.set_file(&twin.path, twin.text.as_bytes()),
            None => self.db.forget_file(&closed.path),
        }
    }

    /// Reads the disk again, and says whether something has changed.
    pub(crate) fn reload(&mut self) -> bool {
        let mut has_changed = self.db.reload();
        // A link on the way to a document may lead elsewhere now.
        for (uri, document) in std::mem::take(&mut self.documents) {
            let file = self.module_at(&document.path).map(|module| module.file(&self.db));
            if let Some(old) = document.file.filter(|&old| Some(old) != file) {
                let path = old.path(&self.db).to_owned();
                self.db.forget_file(&path);
                self.add(uri, document.version, document.path, document.text);
                has_changed = true;
            } else {
                self.documents.insert(uri, document);
            }
        }
        has_changed
    }

    /// A document that is not open is read from the disk.
    pub(crate) fn module(&self, uri: &Uri) -> Option<Module> {
        match self.documents.get(uri) {
            Some(document) => self.module_at(&document.path),
            None => self.module_at(&uri::to_path(uri).filter(|path| is_curry_file(path))?),
        }
    }

    pub(crate) fn is_open(&self, file: File) -> bool {
        self.document_of(file).is_some()
    }

    /// Whether it is built in, or the copy of a file that is.
    pub(crate) fn is_library(&self, file: File) -> bool {
        file.is_built_in(&self.db) || self.library.holds(file.path(&self.db))
    }

    pub(crate) fn lines(&self, file: File) -> Lines<'_> {
        let has_mark =
            self.document_of(file).is_some_and(|(_, it)| it.text.starts_with('\u{FEFF}'));
        Lines::new(file.text(&self.db).as_str()).after_mark(has_mark)
    }

    pub(crate) fn locator(&self) -> Locator<'_> {
        Locator { workspace: self, files: FxHashMap::default() }
    }

    fn add(&mut self, uri: Uri, version: i32, path: PathBuf, text: String) {
        self.db.set_file(&path, text.as_bytes());
        let file = self.module_at(&path).map(|module| module.file(&self.db));
        self.documents.insert(uri, Document { version, path, file, text });
    }

    /// `None` for a file that the client could not open, such as a generated one.
    fn uri_of(&self, file: File) -> Option<Uri> {
        let path = file.path(&self.db);
        match self.document_of(file) {
            Some((uri, _)) => Some(uri.clone()),
            None if file.is_built_in(&self.db) => uri::from_path(&self.library.copy_of(path)?),
            None => uri::from_path(path).filter(|_| path.exists()),
        }
    }

    fn document_of(&self, file: File) -> Option<(&Uri, &Document)> {
        self.documents.iter().find(|(_, document)| document.file == Some(file))
    }

    fn module_at(&self, path: &Path) -> Option<Module> {
        Some(self.db.select(&[path]).ok()?.targets.first()?.module)
    }

    /// A buffer without a Curry file's name gets one that no import can spell. It lies beside the
    /// buffer's file, or else in the workspace's root, and imports what a module there would.
    fn path_for(&mut self, item: &TextDocumentItem) -> Option<PathBuf> {
        let (path, language) = (uri::to_path(&item.uri), item.language_id.to_lowercase());
        let folder = match &path {
            Some(own) if is_curry_file(own) => return path,
            Some(_) if !language.contains("curry") => return None,
            Some(own) => own.parent().unwrap_or(own),
            None => Path::new(""),
        };
        let is_literate = language.contains("literate")
            || language == "lcurry"
            || item.uri.as_str().ends_with(".lcurry");
        let extension = if is_literate { "lcurry" } else { "curry" };
        self.nameless_documents += 1;
        Some(folder.join(format!("untitled buffer {}.{extension}", self.nameless_documents)))
    }
}

impl Locator<'_> {
    pub(crate) fn locate(&mut self, Place { file, span }: Place) -> Option<Location> {
        let look_up = || Some((self.workspace.uri_of(file)?, self.workspace.lines(file)));
        let (uri, lines) = self.files.entry(file).or_insert_with(look_up).as_ref()?;
        Some(Location::new(uri.clone(), lines.range(span)))
    }
}

fn database(mut options: Options) -> Result<Database, Error> {
    options.lints = true;
    let db = Database::new(options)?;
    // Selecting nothing still finds out whether the standard library is one.
    db.select(&[] as &[&Path])?;
    Ok(db)
}

fn is_curry_file(path: &Path) -> bool {
    Format::of(path).is_some() && !path.is_dir()
}
