//! A CPM package on the disk, and what it supplies.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use korma_base::{Symbol, show_string};

use crate::manifest::{self, BASE, Manifest, Tool};
use crate::system::System;
use crate::{Files, Problem, Source, module_path};

pub(crate) struct Package {
    pub folder: Arc<Path>,
    /// The default one, if there is a problem.
    pub manifest: Manifest,
    pub problem: Option<Problem>,
    pub tool: Tool,
}

/// What a package's description says of its own modules.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PackageFacts {
    /// Empty if all are.
    exported_modules: Vec<String>,
    /// For a package that the library is too new for: the major version of `base` that it accepts,
    /// and the constraint that says so.
    pub old_base: Option<(u64, String)>,
}

impl PackageFacts {
    pub fn exports(&self, module: Symbol) -> bool {
        self.exported_modules.is_empty()
            || self.exported_modules.iter().any(|name| name == module.as_str())
    }
}

impl Package {
    /// The package whose manifest lies in `folder`.
    pub fn read(files: &dyn Files, folder: &Path) -> Option<Package> {
        let path = folder.join(manifest::FILE_NAME);
        let (manifest, tool) = match files.text(&path)?.map(manifest::read) {
            Ok((manifest, tool)) => {
                let problem = |manifest::Mistake { offset, reason }| Problem::InvalidManifest {
                    path,
                    offset,
                    reason,
                };
                (manifest.map_err(problem), tool)
            }
            Err(_) => (Err(Problem::UnreadableManifest(path)), Tool::Unknown),
        };
        let (manifest, problem) = match manifest {
            Ok(manifest) => (manifest, None),
            Err(problem) => (Manifest::default(), Some(problem)),
        };
        Some(Package { folder: files.real_folder(folder), manifest, problem, tool })
    }

    /// Whether the modules in a real folder below it belong to it.
    pub fn claims(&self, files: &dyn Files, folder: &Path) -> bool {
        match self.tool {
            Tool::Cpm | Tool::Unknown => true,
            Tool::Npm => false,
            Tool::Either => {
                *self.folder == *folder && files.is_folder(&folder.join("src"))
                    || self.source_folders(files).iter().any(|source| folder.starts_with(source))
            }
        }
    }

    pub fn source_folders(&self, files: &dyn Files) -> Vec<Arc<Path>> {
        let named = self.manifest.source_dirs.iter().map(String::as_str);
        let names = named.chain(self.manifest.source_dirs.is_empty().then_some("src"));
        names.map(|name| files.real_folder(&self.folder.join(name))).collect()
    }

    /// Its source folders, then its configuration module in case CPM has not written it yet.
    pub fn sources(&self, files: &dyn Files) -> impl Iterator<Item = Source> + use<> {
        self.source_folders(files).into_iter().map(Source::Folder).chain(self.configuration())
    }

    /// `None` if there is nothing to say.
    pub fn facts(&self, system: &System) -> Option<PackageFacts> {
        let base = self.manifest.dependencies.get(BASE);
        let old_base = base.and_then(|it| Some((system.older_base_for(it)?, it.clone())));
        let exported_modules = self.manifest.exported_modules.clone();
        (old_base.is_some() || !exported_modules.is_empty())
            .then_some(PackageFacts { exported_modules, old_base })
    }

    fn configuration(&self) -> Option<Source> {
        let module = Symbol::new(&self.manifest.config_module);
        let path = self.folder.join("src").join(module_path(module, "curry")?);
        Some(Source::Generated { module, path, text: self.configuration_text() })
    }

    /// A module with the interface of the one that CPM writes.
    fn configuration_text(&self) -> String {
        let Manifest { config_module, version, executable, executables, .. } = &self.manifest;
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
