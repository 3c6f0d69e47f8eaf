//! The import graph. It is made from headers alone and searched without recursion, so that an
//! import cycle is found before any query could run into it. An import that is missing or part of
//! a cycle is left out, and the rest of the module is compiled without it.

mod missing;

use indexmap::IndexMap;
use korma_base::{Diagnostic, Span, Symbol, sym};
use korma_syntax::ast::Ident;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::missing::missing;
use crate::compile::syntax_options;
use crate::database::Db;
use crate::file::{decoded, display_path};
use crate::search::find;
use crate::{File, Format, Module, codes, flat_file, words};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    /// The file's stem, if it does not say.
    pub(crate) name: Symbol,
    pub(crate) name_span: Option<Span>,
    /// Each module once. An implicit import has an empty span.
    pub(crate) imports: Vec<Ident>,
    is_readable: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Import {
    Found(Module),
    Missing,
    /// The file in the module's place holds another one.
    Misnamed(File),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closure {
    /// What a module imports directly or indirectly, the nearest first.
    pub(crate) modules: IndexMap<Symbol, Module, FxBuildHasher>,
    /// For each direct import that leads back to the module's name: the modules on the way.
    cycles: Vec<Vec<(Symbol, Module)>>,
}

#[salsa::tracked]
pub(crate) fn header(db: &dyn Db, file: File) -> Header {
    let (text, unreadable) = decoded(db, file);
    let (name, mut imports, is_readable) = if file.format(db) != Format::FlatCurry {
        let appendix = file.appendix(db).as_ref();
        let source = appendix.and_then(|it| text.as_str().get(..it.start)).unwrap_or(text.as_str());
        let header = korma_syntax::parse_header(source, &syntax_options(db, file));
        let mut imports = header.imports;
        imports.extend(header.has_implicit_prelude.then(|| implicit(sym!("Prelude"))));
        imports.extend(
            header.has_default_rules.then(|| implicit(sym!("Control.Search.SetFunctions"))),
        );
        imports.extend(appendix.iter().flat_map(|it| &it.imports).copied().map(implicit));
        (header.name, imports, unreadable.is_none())
    } else if let Ok((module, _)) = flat_file::read(db, file) {
        (Some(implicit(module.name)), module.imports.iter().copied().map(implicit).collect(), true)
    } else {
        (None, Vec::new(), false)
    };
    let stem = || Symbol::new(&file.location(db).file_stem().unwrap_or_default().to_string_lossy());
    let (name, name_span) = (name.map_or_else(stem, |it| it.name), name.map(|it| it.span));
    let mut seen = FxHashSet::default();
    imports.retain(|it| seen.insert(it.name) && !(it.span.is_empty() && it.name == name));
    Header { name, name_span, imports, is_readable }
}

/// Apart from [`header`], whose spans change more often.
#[salsa::tracked(returns(copy))]
pub(crate) fn module_name(db: &dyn Db, file: File) -> Symbol {
    header(db, file).name
}

/// In the order of [`Header::imports`].
#[salsa::tracked(returns(deref))]
pub(crate) fn direct_imports(db: &dyn Db, module: Module) -> Vec<(Symbol, Import)> {
    let file = module.source(db);
    let look_up = |name| {
        let wants_flat = file.format(db) == Format::FlatCurry;
        let Some(found) = find(db, module.search_path(db), name, wants_flat) else {
            return Import::Missing;
        };
        match header(db, found.source(db)) {
            other if other.is_readable && other.name != name => Import::Misnamed(found.source(db)),
            _ => Import::Found(found),
        }
    };
    header(db, file).imports.iter().map(|import| (import.name, look_up(import.name))).collect()
}

#[salsa::tracked]
pub(crate) fn closure(db: &dyn Db, module: Module) -> Closure {
    let name = module_name(db, module.source(db));
    let mut roots: Vec<_> = found_imports(db, module).collect();
    let mut cycles = Vec::new();
    let mut reached = Reached::from(db, &roots);
    if reached.way_to(name).is_some() {
        roots.retain(|&root| {
            let cycle = Reached::from(db, &[root]).way_to(name);
            let is_sound = cycle.is_none();
            cycles.extend(cycle);
            is_sound
        });
        reached = Reached::from(db, &roots);
    }
    let mut modules = IndexMap::with_capacity_and_hasher(reached.0.len(), FxBuildHasher);
    for ((name, module), _) in reached.0 {
        modules.entry(name).or_insert(module);
    }
    Closure { modules, cycles }
}

/// The direct imports that can be used.
#[salsa::tracked(returns(deref))]
pub(crate) fn usable_imports(db: &dyn Db, module: Module) -> Vec<Module> {
    let cycles = &closure(db, module).cycles;
    let is_usable = |import: &_| !cycles.iter().any(|cycle| cycle.first() == Some(import));
    found_imports(db, module).filter(is_usable).map(|(_, module)| module).collect()
}

pub(crate) fn import_errors(db: &dyn Db, module: Module) -> Vec<Diagnostic> {
    let header = header(db, module.source(db));
    let cycles: FxHashMap<Module, &[(Symbol, Module)]> = (closure(db, module).cycles.iter())
        .filter_map(|cycle| Some((cycle.first()?.1, cycle.as_slice())))
        .collect();
    let error = |(&import, &(_, found)): (&Ident, &(Symbol, Import))| match found {
        Import::Missing => Some(missing(db, module, import)),
        Import::Misnamed(file) => Some(misnamed(db, file, import)),
        Import::Found(found) => cycles.get(&found).map(|way| cyclic(db, module, import, way)),
    };
    header.imports.iter().zip(direct_imports(db, module)).filter_map(error).collect()
}

/// Modules in breadth-first order, each with the position of the one that led to it.
struct Reached(Vec<((Symbol, Module), Option<usize>)>);

impl Reached {
    fn from(db: &dyn Db, roots: &[(Symbol, Module)]) -> Reached {
        let mut seen: FxHashSet<Module> = roots.iter().map(|&(_, module)| module).collect();
        let mut reached: Vec<_> = roots.iter().map(|&root| (root, None)).collect();
        let mut next = 0;
        while let Some(&((_, importer), _)) = reached.get(next) {
            let new = found_imports(db, importer).filter(|&(_, module)| seen.insert(module));
            reached.extend(new.map(|import| (import, Some(next))));
            next += 1;
        }
        Reached(reached)
    }

    fn way_to(&self, name: Symbol) -> Option<Vec<(Symbol, Module)>> {
        let last = self.0.iter().position(|((other, _), _)| *other == name)?;
        let positions = std::iter::successors(Some(last), |&position| self.0[position].1);
        let mut way: Vec<_> = positions.map(|position| self.0[position].0).collect();
        way.reverse();
        Some(way)
    }
}

fn found_imports(db: &dyn Db, module: Module) -> impl Iterator<Item = (Symbol, Module)> {
    direct_imports(db, module).iter().filter_map(|&(name, import)| match import {
        Import::Found(module) => Some((name, module)),
        Import::Missing | Import::Misnamed(_) => None,
    })
}

fn implicit(name: Symbol) -> Ident {
    Ident { name, span: Span::default() }
}

fn misnamed(db: &dyn Db, file: File, Ident { name, span }: Ident) -> Diagnostic {
    let (path, header) = (display_path(db, file.location(db)).display(), header(db, file));
    let message = format!("`{path}` should hold module `{name}`, but it holds `{}`", header.name);
    Diagnostic::error(codes::MISNAMED_MODULE, span, message)
        .with_help(format!("start that file with `module {name} where`"))
}

/// The message is the same in every module of a cycle, so that it can be reported once.
fn cyclic(db: &dyn Db, module: Module, import: Ident, way: &[(Symbol, Module)]) -> Diagnostic {
    let header = header(db, module.source(db));
    let span = header.name_span.unwrap_or(import.span);
    if let Some(&(name, twin)) = way.last().filter(|(_, end)| end.source(db) != module.source(db)) {
        let path = display_path(db, twin.source(db).location(db)).display();
        let message = format!("this module is called `{name}`, as is `{path}`, which it imports");
        return Diagnostic::error(codes::MISNAMED_MODULE, span, message)
            .with_label(import.span, "imported through this")
            .with_help("give this module the name of its file");
    }
    let mut members = way.to_vec();
    let first = (0..members.len()).min_by_key(|&position| members[position].0).unwrap_or(0);
    members.rotate_left(first);
    let message = match members.as_slice() {
        [_] => format!("module `{}` imports itself", header.name),
        _ => {
            let names = members.iter().chain(members.first()).map(|(name, _)| format!("`{name}`"));
            format!("modules import each other in a cycle: {}", words::abridge(names).join(" -> "))
        }
    };
    let places = members.iter().map(|(name, member)| {
        format!("`{name}` is `{}`", display_path(db, member.source(db).location(db)).display())
    });
    Diagnostic::error(codes::IMPORT_CYCLE, span, message)
        .with_label(import.span, format!("this import leads back to `{}`", header.name))
        .with_note(words::abridge(places).join(", "))
        .with_help("remove an import, or move what the modules share into one of its own")
}
