//! The `package.json` of a CPM package.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use korma_base::{Diagnostic, Span, Symbol, show_string};
use serde::Deserialize;

use crate::database::Db;
use crate::file::{decoded, file_at, generated_file, real_folder};
use crate::search::Source;
use crate::{File, codes, module_path};

/// The fields that bear on finding modules.
#[derive(Clone, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Manifest {
    pub(super) name: String,
    pub(super) version: String,
    /// Each package's name with the constraint on its version.
    pub(super) dependencies: BTreeMap<String, String>,
    source_dirs: Vec<String>,
    config_module: String,
    executable: Option<serde_json::Value>,
    executables: Vec<serde_json::Value>,
}

#[derive(Clone)]
pub(super) struct Package<'db> {
    pub(super) folder: Arc<Path>,
    pub(super) file: File,
    /// The default one, if there is an error.
    pub(super) manifest: &'db Manifest,
    pub(super) error: Option<&'db Diagnostic>,
}

impl<'db> Package<'db> {
    /// The package whose manifest lies in `folder`.
    pub(super) fn at(db: &'db dyn Db, folder: &Path) -> Option<Package<'db>> {
        let file = file_at(db, &folder.join("package.json"));
        file.exists(db).then(|| {
            let (manifest, error) = read_manifest(db, file);
            Package { folder: real_folder(db, folder), file, manifest, error: error.as_ref() }
        })
    }

    pub(super) fn source_folders(&self, db: &dyn Db) -> Vec<Arc<Path>> {
        let named = self.manifest.source_dirs.iter().map(String::as_str);
        let names = named.chain(self.manifest.source_dirs.is_empty().then_some("src"));
        names.map(|name| real_folder(db, &self.folder.join(name))).collect()
    }

    /// Its source folders, then its configuration module in case CPM has not written it yet.
    pub(super) fn sources(&self, db: &dyn Db) -> impl Iterator<Item = Source> + use<> {
        self.source_folders(db).into_iter().map(Source::Folder).chain(self.configuration(db))
    }

    fn configuration(&self, db: &dyn Db) -> Option<Source> {
        let name = Symbol::new(&self.manifest.config_module);
        let path = self.folder.join("src").join(module_path(name, "curry")?);
        Some(Source::Generated(name, generated_file(db, path, self.configuration_text())))
    }

    /// A module with the interface of the one that CPM writes.
    fn configuration_text(&self) -> String {
        let Manifest { config_module, version, executable, executables, .. } = self.manifest;
        let folder = show_string(&self.folder.to_string_lossy());
        let names = executable.iter().chain(executables).map(|entry| entry["name"].as_str());
        let programs: Vec<String> = names.map(|name| show_string(name.unwrap_or(""))).collect();
        let mut text = format!("module {config_module} where\n");
        let mut define = |name: &str, ty: &str, value: &str| {
            _ = write!(text, "\n{name} :: {ty}\n{name} = {value}\n");
        };
        define("packageVersion", "String", &show_string(version));
        define("packagePath", "String", &folder);
        define("getPackagePath", "IO String", "return packagePath");
        define("packageLoadPath", "String", &folder);
        define("getPackageLoadPath", "IO [String]", "return [packageLoadPath]");
        match programs.as_slice() {
            [] => {}
            [program] => {
                define("packageExecutable", "String", program);
                define("getPackageExecutable", "IO String", "return packageExecutable");
            }
            _ => {
                define("packageExecutables", "[String]", &format!("[{}]", programs.join(", ")));
                define("getPackageExecutables", "IO [String]", "return packageExecutables");
            }
        }
        text
    }
}

#[salsa::tracked]
fn read_manifest(db: &dyn Db, file: File) -> (Manifest, Option<Diagnostic>) {
    let (text, unreadable) = decoded(db, file);
    // CPM lets a string run over several lines, which JSON does not.
    match serde_json::from_str(&text.as_str().replace(|c: char| c.is_ascii_control(), " ")) {
        Ok(manifest) => (manifest, None),
        Err(_) if unreadable.is_some() => (Manifest::default(), unreadable.clone()),
        Err(error) => {
            let start = error.column().saturating_sub(1) as u32;
            let reason = error.to_string();
            let reason = reason.rsplit_once(" at line ").map_or(reason.as_str(), |parts| parts.0);
            let message = format!("cannot understand this package description: {reason}");
            let span = Span { start, end: text.line_span(text.line_of(start)).end.max(start) };
            (Manifest::default(), Some(Diagnostic::error(codes::INVALID_PACKAGE, span, message)))
        }
    }
}
