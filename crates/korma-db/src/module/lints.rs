//! The warnings about style, and what a module's matches cover.

use korma_base::{QName, Symbol, with_deep_stack};
use korma_resolve::hir::Pattern;
use korma_resolve::{Constructors, Gap};
use korma_syntax::ast::Warning;
use korma_types::Interface;

use crate::compile::{front_end_findings, interface, resolved, syntax};
use crate::database::Db;
use crate::program::module_named;
use crate::{Database, Finding, Module};

impl Module {
    /// What [`crate::Options::lints`] adds to a check.
    pub(crate) fn lints(self, db: &Database) -> &[Finding] {
        with_deep_stack(|| lints(db, self))
    }

    /// The values that none of these rows of the module's patterns matches.
    pub fn gaps(self, db: &Database, rows: &[&[Pattern]], width: usize) -> Option<Vec<Vec<Gap>>> {
        with_deep_stack(|| korma_resolve::gaps(&Types { db, module: self }, rows, width))
    }
}

#[salsa::tracked(returns(deref))]
fn lints(db: &dyn Db, module: Module) -> Vec<Finding> {
    let (Some(tree), Some(resolved)) = (syntax(db, module), resolved(db, module)) else {
        return Vec::new();
    };
    let mut lints = resolved.lints.clone();
    // Patterns with an error need not be of one type.
    let has_errors = front_end_findings(db, module).iter().any(Finding::is_error);
    if !has_errors && tree.settings.warnings.is_enabled(Warning::Overlapping) {
        lints.extend(korma_resolve::unreachable_rules(&resolved.module, &Types { db, module }));
    }
    lints.iter().map(|lint| Finding::in_module(db, module, lint)).collect()
}

/// The data types of a module and of all that it imports.
struct Types<'db> {
    db: &'db dyn Db,
    module: Module,
}

impl Types<'_> {
    fn home_of(&self, name: QName) -> Option<&Interface> {
        interface(self.db, module_named(self.db, self.module, name.module)?).as_ref()
    }
}

impl Constructors for Types<'_> {
    fn siblings(&self, constructor: QName) -> Option<Vec<(QName, usize)>> {
        let home = self.home_of(constructor)?;
        let owner = home.constructors.get(&constructor.name)?.owner;
        let sibling = |name: &Symbol| {
            Some((QName::new(owner.module, *name), home.constructors.get(name)?.fields.len()))
        };
        home.types.get(&owner.name)?.constructors().iter().map(sibling).collect()
    }

    fn labels(&self, constructor: QName) -> &[Symbol] {
        let declared =
            self.home_of(constructor).and_then(|it| it.constructors.get(&constructor.name));
        declared.and_then(|it| it.labels.as_deref()).unwrap_or_default()
    }
}
