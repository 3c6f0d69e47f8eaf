//! The scope that a witness is written in.

use korma_base::{QName, Symbol};
use korma_eval::{Namespace, Scope};
use korma_flatcurry::Visibility;

use crate::Module;
use crate::compile::{ImportsOf, flatcurry, resolved};
use crate::database::Db;
use crate::imports::{module_name, usable_imports};
use crate::program::ModuleProgram;

impl Scope for ModuleProgram<'_> {
    fn module(&self) -> Symbol {
        module_name(self.db, self.module.source(self.db))
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        let imports = self.module_named(module).map_or(&[][..], |it| usable_imports(self.db, it));
        imports.iter().map(|import| module_name(self.db, import.source(self.db))).collect()
    }

    fn public_functions(&self, module: Symbol) -> Vec<QName> {
        self.module_named(module)
            .map(|it| public_functions(self.db, it).to_vec())
            .unwrap_or_default()
    }

    fn spell(&self, name: QName, namespace: Namespace) -> Option<String> {
        spelling(self.db, self.module, name, namespace == Namespace::Type).clone()
    }
}

#[salsa::tracked(returns(deref))]
fn public_functions(db: &dyn Db, module: Module) -> Vec<QName> {
    let functions = flatcurry(db, module).functions.iter();
    functions.filter(|it| it.visibility == Visibility::Public).map(|it| it.name).collect()
}

/// A `.fcy` file has no scope, so there every name is taken to be in it.
#[salsa::tracked]
fn spelling(db: &dyn Db, module: Module, name: QName, is_type: bool) -> Option<String> {
    match resolved(db, module) {
        Some(resolved) => resolved.scope.spell(name, is_type, &ImportsOf::new(db, module)),
        None => Some(name.name.to_string()),
    }
}
