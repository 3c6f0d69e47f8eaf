//! The queries of the front end, each for one module.
//!
//! A phase's whole result holds spans and changes with nearly every edit, so it is not even
//! compared with the one before. The parts that others depend on have queries of their own.

use std::sync::Arc;

use korma_base::{Diagnostic, Symbol};
use korma_flatcurry::{self as flat, SourceMap};
use korma_resolve::{Exports, Imports, Resolved};
use korma_syntax::ast;
use korma_types::Interface;
use rustc_hash::FxHashMap;

use crate::database::Db;
use crate::file::decoded;
use crate::imports::{closure, import_errors, module_name, usable_imports};
use crate::search::{SearchPath, Source, find};
use crate::{File, Finding, Format, Module, Phase, expression, flat_file};

pub(crate) struct Compiled {
    pub(crate) module: Arc<flat::Module>,
    pub(crate) source_map: SourceMap,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

pub(crate) fn syntax_options(db: &dyn Db, file: File) -> korma_syntax::Options {
    let literate = file.format(db) == Format::Literate;
    korma_syntax::Options {
        literate,
        defines: korma_project::with_default_system(&db.shared().options.defines),
    }
}

#[salsa::tracked(no_eq)]
pub(crate) fn parsed(db: &dyn Db, file: File) -> (ast::Module, Vec<Diagnostic>) {
    let (text, options) = (decoded(db, file).0.as_str(), syntax_options(db, file));
    db.shared().activity.measure(Phase::Parse, || match file.appendix(db) {
        None => korma_syntax::parse(text, &options),
        Some(appendix) => expression::parse(text, appendix, &options),
    })
}

/// The syntax tree, unless the module is FlatCurry or cannot be read.
pub(crate) fn syntax(db: &dyn Db, module: Module) -> Option<&ast::Module> {
    let file = module.source(db);
    let is_source = file.format(db) != Format::FlatCurry && decoded(db, file).1.is_none();
    is_source.then(|| &parsed(db, file).0)
}

#[salsa::tracked(no_eq)]
pub(crate) fn resolved(db: &dyn Db, module: Module) -> Option<Resolved> {
    let (tree, name) = (syntax(db, module)?, module_name(db, module.source(db)));
    let imports = ImportsOf::new(db, module);
    let resolve = || korma_resolve::resolve(tree, name, &imports);
    Some(db.shared().activity.measure(Phase::Resolve, resolve))
}

#[salsa::tracked]
pub(crate) fn exports(db: &dyn Db, module: Module) -> Option<Exports> {
    Some(resolved(db, module).as_ref()?.exports.clone())
}

#[salsa::tracked(no_eq)]
pub(crate) fn typed(db: &dyn Db, module: Module) -> Option<korma_types::Checked> {
    let (tree, imports) = (&resolved(db, module).as_ref()?.module, imported_interfaces(db, module));
    let defaulted = module.source(db).appendix(db).as_ref().map(|_| expression::name());
    let check = || korma_types::check_module(tree, &imports, &korma_types::Options { defaulted });
    Some(db.shared().activity.measure(Phase::Types, check))
}

#[salsa::tracked]
pub(crate) fn interface(db: &dyn Db, module: Module) -> Option<Interface> {
    Some(typed(db, module).as_ref()?.interface.clone())
}

#[salsa::tracked(no_eq)]
pub(crate) fn compiled(db: &dyn Db, module: Module) -> Compiled {
    if module.source(db).format(db) == Format::FlatCurry {
        return flat_file::linked(db, module);
    }
    let Some(checked) = typed(db, module) else { return Compiled::empty(db, module) };
    let mut interfaces = imported_interfaces(db, module);
    interfaces.push(&checked.interface);
    let desugar = || korma_desugar::desugar(&checked.module, &interfaces);
    let korma_desugar::Desugared { module, source_map, diagnostics } =
        db.shared().activity.measure(Phase::Desugar, desugar);
    Compiled { module: Arc::new(module), source_map, diagnostics }
}

#[salsa::tracked]
pub(crate) fn flatcurry(db: &dyn Db, module: Module) -> Arc<flat::Module> {
    Arc::clone(&compiled(db, module).module)
}

#[salsa::tracked(returns(deref))]
pub(crate) fn front_end_findings(db: &dyn Db, module: Module) -> Vec<Finding> {
    let file = module.source(db);
    let of_imports = import_errors(db, module);
    let diagnostics = (decoded(db, file).1.iter())
        .chain(syntax(db, module).into_iter().flat_map(|_| &parsed(db, file).1))
        .chain(&of_imports)
        .chain(resolved(db, module).iter().flat_map(|phase| &phase.diagnostics))
        .chain(typed(db, module).iter().flat_map(|phase| &phase.diagnostics))
        .chain(&compiled(db, module).diagnostics);
    let old_base = module.search_path(db).package_facts(db).and_then(|it| it.old_base.as_ref());
    let finding = |diagnostic: &Diagnostic| match old_base {
        Some((major, constraint)) if diagnostic.is_error() => {
            let note = format!(
                "the package was written for base {major}.x (`{constraint}`), which the library is \
                 too new for; `--lib DIR` names another"
            );
            Finding::in_module(db, module, &diagnostic.clone().with_note(note))
        }
        _ => Finding::in_module(db, module, diagnostic),
    };
    diagnostics.map(finding).collect()
}

/// Whether neither the module nor anything that it imports has an error.
#[salsa::tracked(returns(copy))]
pub(crate) fn is_complete(db: &dyn Db, module: Module) -> bool {
    let imports_are = || usable_imports(db, module).iter().all(|&import| is_complete(db, import));
    !front_end_findings(db, module).iter().any(Finding::is_error)
        && korma_base::with_deep_stack(imports_are)
}

impl Compiled {
    pub(crate) fn empty(db: &dyn Db, module: Module) -> Compiled {
        let module = flat::Module {
            name: module_name(db, module.source(db)),
            imports: Vec::new(),
            types: Vec::new(),
            functions: Vec::new(),
            operators: Vec::new(),
        };
        Compiled {
            module: Arc::new(module),
            source_map: SourceMap::default(),
            diagnostics: Vec::new(),
        }
    }
}

/// The farthest first, so that asking for one seldom has to compute another.
fn imported_interfaces(db: &dyn Db, module: Module) -> Vec<&Interface> {
    let imports = closure(db, module).modules.values().rev();
    imports.filter_map(|&import| interface(db, import).as_ref()).collect()
}

pub(crate) struct ImportsOf<'db> {
    db: &'db dyn Db,
    module: Module,
    by_name: FxHashMap<Symbol, Module>,
}

impl<'db> ImportsOf<'db> {
    pub(crate) fn new(db: &'db dyn Db, module: Module) -> ImportsOf<'db> {
        let imports = usable_imports(db, module).iter();
        let by_name = imports.map(|&import| (module_name(db, import.source(db)), import)).collect();
        ImportsOf { db, module, by_name }
    }
}

impl Imports for ImportsOf<'_> {
    fn exports(&self, module: Symbol) -> Option<&Exports> {
        exports(self.db, *self.by_name.get(&module)?).as_ref()
    }

    /// Asks the built-in library, since any other module may itself import the one that asks.
    fn modules_exporting(&self, name: Symbol) -> Vec<Symbol> {
        let (db, file) = (self.db, self.module.source(self.db));
        let library = SearchPath::of(db, vec![vec![Source::BuiltIn]]);
        let offers_it = |&candidate: &Symbol| {
            let exports =
                find(db, library, candidate, false).and_then(|it| exports(db, it).as_ref());
            exports.is_some_and(|exports| exports.contains(name))
        };
        let candidates = korma_stdlib::modules().filter(|_| !crate::file::is_built_in(db, file));
        candidates.map(Symbol::new).filter(offers_it).collect()
    }
}
