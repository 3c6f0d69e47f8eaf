//! The other way round: how a module would write the name of an entity.

use korma_base::{QName, Span, Symbol};
use korma_syntax::ast;

use crate::Imports;
use crate::entity::{Exports, Namespace};
use crate::globals::Globals;
use crate::imports::Import;

/// A module's top-level scope, without spans and without its imports' exports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    module: Symbol,
    own: Exports,
    imports: Vec<Import<'static>>,
}

impl Scope {
    /// A name such as `Just`, `M.Tip` or `+` that means `entity` in the module, if there is one.
    /// It has a qualifier only if it needs one.
    pub fn spell(&self, entity: QName, is_type: bool, imports: &dyn Imports) -> Option<String> {
        let namespace = if is_type { Namespace::Type } else { Namespace::Value };
        let mut globals = Globals::new(self.module, false);
        if let Some(own) = self.own.get(namespace, entity.name) {
            globals.own.add(own);
        }
        globals.imports = (self.imports.iter())
            .map(|import| Import { exports: imports.exports(import.module), ..import.clone() })
            .collect();
        (std::iter::once(None).chain(self.imports.iter().map(|import| Some(import.qualifier))))
            .map(|qualifier| ast::Name { qualifier, name: entity.name, span: Span::default() })
            .find(|&name| {
                globals.lookup(namespace, name).found().is_some_and(|it| it.name == entity)
            })
            .map(|name| name.to_string())
    }

    pub(crate) fn of(globals: Globals) -> Scope {
        let detach = |Import { module, qualifier, is_qualified, filter, is_broken, .. }| Import {
            module,
            qualifier,
            is_qualified,
            filter,
            is_broken,
            exports: None,
        };
        let imports = globals.imports.into_iter().map(detach).collect();
        Scope { module: globals.module, own: globals.own, imports }
    }
}
