//! What to say of a module that is not found: that it has moved, that a dependency is not
//! installed, or where it was looked for.

use korma_base::{Diagnostic, Symbol, closest_name, sym};
use korma_project::{Successor, successors};
use korma_syntax::ast::Ident;

use crate::database::Db;
use crate::file::display_path;
use crate::search::{SearchPath, Source, formats, locate};
use crate::{Format, Module, codes, module_path, words};

const NAME_THE_FOLDER: &str = "name the folder that holds it with `-i DIR`, or in `CURRYPATH`";

pub(super) fn missing(db: &dyn Db, importer: Module, import: Ident) -> Diagnostic {
    let (name, path) = (import.name, importer.search_path(db));
    let wants_flat = importer.source(db).format(db) == Format::FlatCurry;
    let files: Vec<String> = (formats(wants_flat).iter())
        .filter_map(|format| module_path(name, format.extension()))
        .map(|path| format!("`{}`", path.display()))
        .collect();
    let (files, places) = (words::list(&files, "or"), words::list(&path.places(db), "or"));
    let search = format!("there is no {files} in {places}");

    let is_there = |module| locate(db, path, module, wants_flat).is_some();
    let mut moved = successors(name);
    // A library of that time does not have the new names.
    moved.retain(|it| it.package.is_some() || is_there(it.module));
    let old_base = path.package_facts(db).and_then(|facts| facts.old_base.as_ref());
    let uninstalled =
        undescribed(db, path, import).or_else(|| uninstalled(db, path, import, &search));
    let error = |why: &str| error(codes::MISSING_MODULE, import, why);
    // A dependency may still have a module of that name, but none has those of an old library.
    let is_explained = !moved.is_empty() && (old_base.is_some() || uninstalled.is_none());
    match (uninstalled, old_base) {
        (_, Some((major, _))) if is_explained => {
            error(&format!("the package is for base {major}.x, and it {}", fate(name, &moved)))
        }
        // Names such as `Parser` and `State` are just as likely the user's own.
        _ if is_explained && moved.iter().all(|it| it.package.is_some()) => {
            error(&format!("a module of that name {}", fate(name, &moved)))
                .with_note(format!("if it is a module of your own, {NAME_THE_FOLDER}"))
        }
        _ if is_explained => error(&format!("it {}", fate(name, &moved))),
        (Some(error), _) if moved.is_empty() => return error,
        (Some(error), _) => return error.with_note(format!("`{name}` {}", fate(name, &moved))),
        (None, _) => return error(&search).with_help(guess(name)),
    }
    .with_note(search)
    .with_help(remedy(name, &moved, is_there))
}

fn error(code: &'static str, Ident { name, span }: Ident, why: &str) -> Diagnostic {
    Diagnostic::error(code, span, format!("cannot find module `{name}`: {why}"))
}

fn undescribed(db: &dyn Db, path: SearchPath, import: Ident) -> Option<Diagnostic> {
    let mut sources = path.sources(db);
    let package =
        sources.find_map(|it| if let Source::Undescribed(at) = it { Some(at) } else { None })?;
    let why = "the dependencies are not known, since the package description has an error";
    let description = package.join("package.json");
    let help = format!("mend `{}`", display_path(db, &description).display());
    Some(error(codes::MISSING_DEPENDENCY, import, why).with_help(help))
}

fn uninstalled(db: &dyn Db, path: SearchPath, import: Ident, search: &str) -> Option<Diagnostic> {
    let all = Vec::from_iter(path.sources(db).filter_map(|source| match source {
        Source::Uninstalled { name, constraint, package } => Some((name, constraint, package)),
        _ => None,
    }));
    let package = display_path(db, all.first()?.2).display();
    let names = Vec::from_iter(all.iter().map(|(name, ..)| format!("`{name}`")));
    let why = match words::list(&names, "and") {
        name if all.len() == 1 => format!("the dependency {name} is not installed"),
        names => format!("the dependencies {names} are not installed"),
    };
    let wanted = all.iter().map(|(name, constraint, _)| format!("{name} {constraint}"));
    let error = error(codes::MISSING_DEPENDENCY, import, &format!("{why}; run `cypm install`"))
        .with_note(search)
        .with_note(format!("wanted: {}", wanted.collect::<Vec<_>>().join("; ")));
    Some(error.with_help(format!("run `cypm install` in `{package}`")))
}

/// What has become of a module, as the predicate of a sentence.
fn fate(old: Symbol, moved: &[Successor]) -> String {
    match moved {
        [Successor { module, package: Some(package) }] if *module == old => {
            format!("belongs to the package `{package}`")
        }
        [only] if only.module == sym!("Prelude") => "has become part of the Prelude".to_owned(),
        [only] => format!("is now `{}`", only.module),
        _ => {
            let names = Vec::from_iter(moved.iter().map(|it| format!("`{}`", it.module)));
            format!("is split into {}", words::list(&names, "and"))
        }
    }
}

fn remedy(old: Symbol, moved: &[Successor], is_there: impl Fn(Symbol) -> bool) -> String {
    let step = |&Successor { module, package }: &Successor| match package {
        Some(package) if module == old => format!("run `cypm add {package}`"),
        Some(package) if !is_there(module) => {
            format!("import `{module}` after `cypm add {package}`")
        }
        _ if module == sym!("Prelude") => "remove the import".to_owned(),
        _ => format!("import `{module}`"),
    };
    match moved {
        [Successor { module, package: None }] if *module != sym!("Prelude") => {
            format!("did you mean `{module}`?")
        }
        _ => words::list(&Vec::from_iter(moved.iter().map(step)), "or"),
    }
}

fn guess(name: Symbol) -> String {
    let library = || korma_stdlib::modules().map(Symbol::new);
    let last_part = |module: Symbol| module.as_str().rsplit('.').next();
    let namesake =
        library().filter(|&known| known != name && last_part(known) == Some(name.as_str()));
    match namesake.min().or_else(|| closest_name(name, library())) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => NAME_THE_FOLDER.to_owned(),
    }
}
