//! Modules that come as `.fcy` files. Other tools wrote them, so they are checked before use.

use std::sync::Arc;

use korma_base::{Diagnostic, QName, Span};
use korma_flatcurry::{self as flat, DefectKind, Function, Linked, Program, SourceMap, TypeDecl};
use rustc_hash::FxHashSet;

use crate::compile::{Compiled, is_complete};
use crate::database::Db;
use crate::file::decoded;
use crate::imports::{import_errors, usable_imports};
use crate::program::ModuleProgram;
use crate::{File, Module, Phase, codes};

#[salsa::tracked(no_eq)]
pub(crate) fn read(db: &dyn Db, file: File) -> Result<(flat::Module, SourceMap), Box<Diagnostic>> {
    db.shared().activity.measure(Phase::Parse, || flat::read(decoded(db, file).0.as_str()))
}

/// A function with a defect is left out, as one that did not compile is.
pub(crate) fn linked(db: &dyn Db, module: Module) -> Compiled {
    let file = module.source(db);
    let (mut flat, source_map) = match read(db, file) {
        Ok(read) => read.clone(),
        Err(error) => {
            let error = decoded(db, file).1.is_none().then(|| Diagnostic::clone(error));
            return Compiled { diagnostics: Vec::from_iter(error), ..Compiled::empty(db, module) };
        }
    };
    let imports = ModuleProgram { db, module };
    flat::link(&mut flat, |name| Some(imports.function(name)?.arity));
    let program = WithImports { name: flat.name, own: Linked::new([&flat]), imports };
    let has_all_imports = import_errors(db, module).is_empty()
        && usable_imports(db, module).iter().all(|&import| is_complete(db, import));

    let (mut diagnostics, mut defective) = (Vec::new(), FxHashSet::default());
    for defect in flat::check_well_formed(&flat, &program) {
        let is_unknown = matches!(
            defect.kind,
            DefectKind::UnknownFunction(_) | DefectKind::UnknownConstructor(_)
        );
        // The older form has no branches for what fails.
        let is_harmless = matches!(defect.kind, DefectKind::MissingBranch(_));
        if !is_harmless && defective.insert(defect.function) && (has_all_imports || !is_unknown) {
            let span = source_map
                .functions
                .get(&defect.function.name)
                .map_or(Span::default(), |it| it.span);
            diagnostics.push(Diagnostic::error(
                codes::ILL_FORMED_FLATCURRY,
                span,
                defect.to_string(),
            ));
        }
    }
    flat.functions.retain(|function| !defective.contains(&function.name));
    Compiled { module: Arc::new(flat), source_map, diagnostics }
}

/// The module's own declarations cannot come from the database, which is still computing them.
struct WithImports<'db> {
    name: korma_base::Symbol,
    own: Linked,
    imports: ModuleProgram<'db>,
}

impl WithImports<'_> {
    fn home_of(&self, name: QName) -> &dyn Program {
        if name.module == self.name { &self.own } else { &self.imports }
    }
}

impl Program for WithImports<'_> {
    fn function(&self, name: QName) -> Option<&Function> {
        self.home_of(name).function(name)
    }

    fn type_decl(&self, name: QName) -> Option<&TypeDecl> {
        self.home_of(name).type_decl(name)
    }

    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        self.home_of(name).constructor(name)
    }
}
