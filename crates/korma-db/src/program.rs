//! The FlatCurry of a module and its imports, as the analyses see it: one function at a time, so
//! that a result depends on just the functions that were looked at.

use std::sync::Arc;

use korma_base::{QName, Symbol};
use korma_flatcurry::{Function, FunctionSource, Program, TypeDecl, builtin_type};
use rustc_hash::FxHashMap;

use crate::Module;
use crate::compile::{compiled, flatcurry};
use crate::database::Db;
use crate::imports::{closure, module_name};

/// A module with all that it imports.
#[derive(Clone, Copy)]
pub struct ModuleProgram<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) module: Module,
}

/// The key of the queries about one function, which need not exist.
#[salsa::interned(debug, revisions = usize::MAX)]
pub(crate) struct FunctionId<'db> {
    #[returns(copy)]
    pub(crate) module: Module,
    #[returns(copy)]
    pub(crate) name: Symbol,
}

impl<'db> ModuleProgram<'db> {
    pub(crate) fn id(self, name: QName) -> Option<FunctionId<'db>> {
        Some(FunctionId::new(self.db, self.module_named(name.module)?, name.name))
    }

    pub(crate) fn module_named(self, name: Symbol) -> Option<Module> {
        module_named(self.db, self.module, name)
    }
}

impl Program for ModuleProgram<'_> {
    fn function(&self, name: QName) -> Option<&Function> {
        self.id(name)?.function(self.db)
    }

    fn type_decl(&self, name: QName) -> Option<&TypeDecl> {
        let declared = || types(self.db, self.module_named(name.module)?).decl(name);
        builtin_type(name).map(|(decl, _)| decl).or_else(declared)
    }

    fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        let declared = || types(self.db, self.module_named(name.module)?).constructor(name);
        builtin_type(name).or_else(declared)
    }
}

impl<'db> FunctionId<'db> {
    pub(crate) fn function(self, db: &'db dyn Db) -> Option<&'db Function> {
        function(db, self).as_deref()
    }

    /// This depends on every span of the module, so only what is put into words may ask for it.
    pub(crate) fn source(self, db: &'db dyn Db) -> Option<&'db FunctionSource> {
        compiled(db, self.module(db)).source_map.functions.get(&self.name(db))
    }

    pub(crate) fn qualified_name(self, db: &dyn Db) -> QName {
        QName::new(module_name(db, self.module(db).source(db)), self.name(db))
    }

    pub(crate) fn program(self, db: &'db dyn Db) -> ModuleProgram<'db> {
        ModuleProgram { db, module: self.module(db) }
    }
}

/// What `name` means in the FlatCurry of `module`. Only its imports count, which keeps the queries
/// about functions free of cycles whatever a `.fcy` file refers to.
pub(crate) fn module_named(db: &dyn Db, module: Module, name: Symbol) -> Option<Module> {
    if name == module_name(db, module.source(db)) {
        return Some(module);
    }
    closure(db, module).modules.get(&name).copied()
}

#[salsa::tracked]
fn function<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Arc<Function>> {
    functions(db, id.module(db)).get(&id.name(db)).cloned()
}

pub(crate) type Functions = FxHashMap<Symbol, Arc<Function>>;

#[salsa::tracked(no_eq)]
pub(crate) fn functions(db: &dyn Db, module: Module) -> Arc<Functions> {
    let functions = flatcurry(db, module).functions.iter();
    Arc::new(functions.map(|function| (function.name.name, Arc::clone(function))).collect())
}

/// Types change seldom, so a module's are one query.
#[derive(Default, PartialEq, Eq)]
pub(crate) struct Types {
    decls: FxHashMap<Symbol, TypeDecl>,
    /// Each constructor's type, and its position there.
    constructors: FxHashMap<Symbol, (Symbol, usize)>,
}

impl Types {
    pub(crate) fn decl(&self, name: QName) -> Option<&TypeDecl> {
        self.decls.get(&name.name)
    }

    pub(crate) fn constructor(&self, name: QName) -> Option<(&TypeDecl, usize)> {
        let (owner, position) = self.constructors.get(&name.name)?;
        Some((self.decls.get(owner)?, *position))
    }
}

#[salsa::tracked]
pub(crate) fn types(db: &dyn Db, module: Module) -> Types {
    let mut types = Types::default();
    for decl in &flatcurry(db, module).types {
        for (position, constructor) in decl.constructors().iter().enumerate() {
            types.constructors.insert(constructor.name.name, (decl.name.name, position));
        }
        types.decls.insert(decl.name.name, decl.clone());
    }
    types
}
