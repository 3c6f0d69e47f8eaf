//! Name resolution for Curry modules: from a syntax tree to a [`hir::Module`].
//!
//! The imports are read first, then the module's own top-level names are declared, and then one
//! walk resolves the declarations. Of another module it needs only the [`Exports`].

pub mod codes;
pub mod hir;

mod bindings;
mod case_mode;
mod classes;
mod constraints;
mod coverage;
mod declare;
mod default_rules;
mod dependencies;
mod entity;
mod exports;
mod expr;
mod fixity;
mod globals;
mod hints;
mod imports;
mod lints;
mod locals;
mod names;
mod navigate;
mod outline;
mod pattern;
mod resolver;
mod rules;
mod scope;
mod types;
mod walk;

use korma_base::{Diagnostic, Symbol, with_deep_stack};
use korma_syntax::ast;

pub use coverage::{Constructors, Gap, gaps};
pub use entity::Exports;
pub use imports::imported_modules;
pub use lints::unreachable_rules;
pub use navigate::{Occurrence, Target, declaration_span, declarations};
pub use outline::{OutlineItem, OutlineKind, outline};
pub use scope::{Scope, locals_at};
pub use walk::Node;

/// What the resolver may ask about other modules.
pub trait Imports {
    /// The exports of a directly imported module. `None` means that its absence has been reported.
    fn exports(&self, module: Symbol) -> Option<&Exports>;

    /// The modules that could be imported to get `name`, the best first. Only errors ask for this.
    fn modules_exporting(&self, name: Symbol) -> Vec<Symbol>;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resolved {
    pub module: hir::Module,
    pub exports: Exports,
    pub scope: Scope,
    /// In the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The warnings of unused and shadowed names, which are shown only on request.
    pub lints: Vec<Diagnostic>,
    /// The names that leave no node in `module`: in signatures, fixity declarations, import and
    /// export lists, and at the head of each rule.
    pub mentions: Vec<Occurrence>,
}

/// Resolves the module called `name`.
pub fn resolve(module: &ast::Module, name: Symbol, imports: &dyn Imports) -> Resolved {
    with_deep_stack(|| resolver::Resolver::new(module, name, imports).resolve(module))
}

/// A deep tree needs a deep stack to be dropped, on whatever thread that happens.
impl Drop for hir::Module {
    fn drop(&mut self) {
        with_deep_stack(|| {
            self.types.clear();
            self.classes.clear();
            self.instances.clear();
            self.groups.clear();
            self.default_types = None;
        });
    }
}
