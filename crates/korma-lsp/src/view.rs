//! What the names in a module mean: in its present text, or in a draft of another text.

use korma_base::{Diagnostic, QName, Symbol};
use korma_db::{Database, Module};
use korma_resolve::{Exports, Imports, Resolved, Target};
use korma_types::{Checked, Interface, ValueKind};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) db: &'a Database,
    pub(crate) module: Module,
    pub(crate) resolved: &'a Resolved,
    pub(crate) typed: &'a Checked,
}

/// A module as it would be with another text and the same imports. The database never sees it.
pub(crate) struct Draft {
    resolved: Resolved,
    typed: Checked,
    syntax_errors: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Variable,
    Function,
    Method,
    Field,
    Constructor,
    Type,
    Class,
}

impl<'a> View<'a> {
    /// `None` for a module without a source.
    pub(crate) fn of(db: &'a Database, module: Module) -> Option<View<'a>> {
        Some(View { db, module, resolved: module.resolved(db)?, typed: module.typed(db)? })
    }

    pub(crate) fn name_of(self, target: Target) -> Symbol {
        match target {
            Target::Local(id) => self.resolved.module.locals[id.0 as usize].name,
            Target::Value(name) | Target::Type(name) => name.name,
        }
    }

    /// `None` for a type, and for what an error leaves without one.
    pub(crate) fn type_of(self, target: Target) -> Option<String> {
        match target {
            Target::Local(id) => self.typed.module.describe_local(id),
            Target::Value(name) => self.interface_of(name)?.describe_value(name.name),
            Target::Type(_) => None,
        }
    }

    pub(crate) fn kind_of(self, target: Target) -> Kind {
        match target {
            Target::Local(_) => Kind::Variable,
            Target::Type(name) => match self.interface_of(name) {
                Some(home) if home.classes.contains_key(&name.name) => Kind::Class,
                _ => Kind::Type,
            },
            Target::Value(name) => {
                let home = self.interface_of(name);
                let is_constructor = name.name.as_str() == ":"
                    || home.is_some_and(|home| home.constructors.contains_key(&name.name));
                match home.and_then(|home| home.values.get(&name.name)).map(|value| value.kind) {
                    _ if is_constructor => Kind::Constructor,
                    Some(ValueKind::Method(_)) => Kind::Method,
                    Some(ValueKind::Field(_)) => Kind::Field,
                    _ => Kind::Function,
                }
            }
        }
    }

    /// How the module writes this name, if it is in scope.
    pub(crate) fn spell(self, name: QName, is_type: bool) -> Option<String> {
        self.resolved.scope.spell(name, is_type, &self)
    }

    pub(crate) fn draft(self, text: &str) -> Draft {
        let (db, module) = (self.db, self.module);
        let (tree, syntax_errors) = korma_syntax::parse(text, &module.file(db).syntax_options(db));
        let resolved = korma_resolve::resolve(&tree, module.name(db), &self);
        let imports = module.all_imports(db).filter_map(|import| import.typed(db));
        let interfaces: Vec<&Interface> = imports.map(|typed| &typed.interface).collect();
        let typed = korma_types::check_module(&resolved.module, &interfaces, &Default::default());
        Draft { resolved, typed, syntax_errors }
    }

    pub(crate) fn with(self, draft: &'a Draft) -> View<'a> {
        View { resolved: &draft.resolved, typed: &draft.typed, ..self }
    }

    fn interface_of(self, name: QName) -> Option<&'a Interface> {
        if name.module == self.resolved.module.name {
            return Some(&self.typed.interface);
        }
        Some(&self.module.module_named(self.db, name.module)?.typed(self.db)?.interface)
    }
}

impl Imports for View<'_> {
    fn exports(&self, module: Symbol) -> Option<&Exports> {
        Some(&self.module.module_named(self.db, module)?.resolved(self.db)?.exports)
    }

    fn modules_exporting(&self, _: Symbol) -> Vec<Symbol> {
        Vec::new()
    }
}

impl Draft {
    pub(crate) fn error_count(&self) -> usize {
        self.syntax_errors.len() + self.resolved.diagnostics.len() + self.typed.diagnostics.len()
    }
}
