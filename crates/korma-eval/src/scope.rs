//! The module that a witness is written in.

use korma_flatcurry::{Module, QName, Symbol, Visibility};

/// What the search for witnesses needs to know beyond [`korma_flatcurry::Program`].
pub trait Scope {
    fn module(&self) -> Symbol;

    /// The direct imports of this module, or of one that it imports.
    fn imports(&self, module: Symbol) -> Vec<Symbol>;

    /// By their FlatCurry names, instances included.
    fn public_functions(&self, module: Symbol) -> Vec<QName>;

    /// How the module's source can write a name without ambiguity: `Just`, `M.Tip`, `+`.
    /// `None` if it is not in scope.
    fn spell(&self, name: QName, namespace: Namespace) -> Option<String>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Value,
    Type,
}

/// The scope of a module of which only the FlatCurry is known. It takes the Prelude to be imported
/// in full, and other imports to be qualified.
pub struct ModuleScope<'a> {
    module: Symbol,
    modules: &'a [&'a Module],
}

impl<'a> ModuleScope<'a> {
    pub fn new(module: Symbol, modules: &'a [&'a Module]) -> ModuleScope<'a> {
        ModuleScope { module, modules }
    }

    fn find(&self, name: Symbol) -> Option<&'a Module> {
        self.modules.iter().copied().find(|module| module.name == name)
    }

    fn declares(&self, module: Symbol, name: Symbol, namespace: Namespace) -> bool {
        self.find(module).is_some_and(|module| match namespace {
            Namespace::Type => module.types.iter().any(|decl| decl.name.name == name),
            Namespace::Value => {
                let constructors = module.types.iter().flat_map(|decl| decl.constructors());
                let functions = module.functions.iter().map(|function| function.name);
                constructors.map(|c| c.name).chain(functions).any(|known| known.name == name)
            }
        })
    }
}

impl Scope for ModuleScope<'_> {
    fn module(&self) -> Symbol {
        self.module
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        self.find(module).map(|module| module.imports.clone()).unwrap_or_default()
    }

    fn public_functions(&self, module: Symbol) -> Vec<QName> {
        let functions = self.find(module).into_iter().flat_map(|module| &module.functions);
        functions.filter(|f| f.visibility == Visibility::Public).map(|f| f.name).collect()
    }

    fn spell(&self, name: QName, namespace: Namespace) -> Option<String> {
        let is_from_prelude = name.module.as_str() == "Prelude";
        if name.module == self.module
            || (is_from_prelude && !self.declares(self.module, name.name, namespace))
        {
            return Some(name.name.to_string());
        }
        self.imports(self.module).contains(&name.module).then(|| name.to_string())
    }
}
