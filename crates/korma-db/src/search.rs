//! Finds the module of a name.
//!
//! All modules of a program share one search path, so a project's own `Data.List` replaces the
//! library's even for the library. Yet the library should be compiled once, not once for each
//! project. So a module that is found in a later layer of the path gets only the rest of the path
//! as its own, unless an earlier layer has something to say about what it imports.

use korma_base::Symbol;
use korma_project::PackageFacts;
pub(crate) use korma_project::{Layer, Source};
use salsa::Durability;

use crate::database::Db;
use crate::file::{built_in_file, display_path, generated_file, tracked_file_at};
use crate::imports::{closure, direct_imports};
use crate::{File, Format, Module, module_path};

/// One layer of sources, and where to go on.
#[salsa::input(debug)]
pub struct SearchPath {
    layer: Layer,
    #[returns(copy)]
    rest: Option<SearchPath>,
}

impl SearchPath {
    pub(crate) fn of(db: &dyn Db, layers: Vec<Layer>) -> SearchPath {
        let mut layers = layers.into_iter().rev();
        let mut path = SearchPath::intern(db, layers.next().unwrap_or_default(), None);
        for layer in layers.filter(|layer| !layer.is_empty()) {
            if !path.layer(db).starts_with(&layer) {
                path = SearchPath::intern(db, layer, Some(path));
            }
        }
        path
    }

    pub(crate) fn sources(self, db: &dyn Db) -> impl Iterator<Item = &Source> {
        self.suffixes(db).flat_map(|suffix| suffix.layer(db))
    }

    /// What the description of its package says of a module with this path.
    pub(crate) fn package_facts(self, db: &dyn Db) -> Option<&PackageFacts> {
        self.sources(db)
            .find_map(|it| if let Source::Facts(facts) = it { Some(facts) } else { None })
    }

    /// Where modules are looked for, in words.
    pub(crate) fn places(self, db: &dyn Db) -> Vec<String> {
        let mut places = Vec::new();
        for source in self.sources(db) {
            let place = match source {
                Source::Folder(folder) => format!("`{}`", display_path(db, folder).display()),
                Source::BuiltIn => "the built-in library".to_owned(),
                _ => continue,
            };
            if !places.contains(&place) {
                places.push(place);
            }
        }
        places
    }

    fn suffixes(self, db: &dyn Db) -> impl Iterator<Item = SearchPath> {
        std::iter::successors(Some(self), |suffix| suffix.rest(db))
    }

    fn intern(db: &dyn Db, layer: Layer, rest: Option<SearchPath>) -> SearchPath {
        let key = (layer, rest);
        db.shared().search_paths.get_or_create(&key, || {
            SearchPath::builder(key.0.clone(), rest).durability(Durability::NEVER_CHANGE).new(db)
        })
    }
}

/// Only a `.fcy` file can import another, which `wants_flat` says.
#[salsa::tracked(returns(copy))]
pub(crate) fn find(
    db: &dyn Db,
    path: SearchPath,
    name: Symbol,
    wants_flat: bool,
) -> Option<Module> {
    let (file, home) = locate(db, path, name, wants_flat)?;
    let at_home = Module::of(db, file, home);
    let finds_the_same = |importer: &Module| {
        let wants_flat = importer.source(db).format(db) == Format::FlatCurry;
        direct_imports(db, *importer).iter().all(|&(name, _)| {
            let file_on = |path| locate(db, path, name, wants_flat).map(|(file, _)| file);
            file_on(path) == file_on(home)
        })
    };
    let is_shared =
        home == path || closure(db, at_home).modules.values().chain([&at_home]).all(finds_the_same);
    Some(if is_shared { at_home } else { Module::of(db, file, path) })
}

/// The first file for a module, and the part of the path that starts with its layer.
#[salsa::tracked(returns(copy))]
pub(crate) fn locate(
    db: &dyn Db,
    path: SearchPath,
    name: Symbol,
    wants_flat: bool,
) -> Option<(File, SearchPath)> {
    let formats = formats(wants_flat);
    let here = path.layer(db).iter().find_map(|source| match source {
        Source::Folder(folder) => formats.iter().find_map(|format| {
            let file = tracked_file_at(db, &folder.join(module_path(name, format.extension())?));
            file.exists(db).then_some(file)
        }),
        Source::Generated { module, path, text } => {
            (*module == name).then(|| generated_file(db, path.clone(), text.clone()))
        }
        Source::BuiltIn => built_in_file(db, name),
        Source::Uninstalled { .. } | Source::Undescribed(_) | Source::Facts(_) => None,
    });
    here.map(|file| (file, path)).or_else(|| locate(db, path.rest(db)?, name, wants_flat))
}

pub(crate) fn formats(wants_flat: bool) -> &'static [Format] {
    &[Format::FlatCurry, Format::Curry, Format::Literate][usize::from(!wants_flat)..]
}
