//! The official front end's warnings about names and scopes. They say nothing about failure, so
//! they are given only where a module makes them errors with `-Werror`.

use korma_base::{Diagnostic, Span, sym};
use korma_syntax::ast::{self, Warning};
use rustc_hash::FxHashSet;

use crate::codes;
use crate::constraints::variables;
use crate::entity::{Kind, Namespace};
use crate::hir::{self, LocalId};
use crate::outline::constructors;
use crate::resolver::Resolver;

impl Resolver<'_> {
    pub(crate) fn deny_repeated_imports(&mut self, imports: &[ast::Import]) {
        if !self.denies(Warning::MultipleImports) {
            return;
        }
        let mut seen = FxHashSet::default();
        for ast::Import { module, selection, .. } in imports {
            if !seen.insert(module.name) && *selection == ast::Selection::All {
                let message = format!("`{}` is imported more than once", module.name);
                self.report(denial(module.span, message, "multiple-imports"));
            }
        }
    }

    pub(crate) fn deny_missing_signature(&mut self, function: ast::Ident) {
        if self.denies(Warning::MissingSignatures) {
            let message = format!("`{}` has no signature", function.name);
            self.report(denial(function.span, message, "missing-signatures"));
        }
    }

    pub(crate) fn deny_shadowing(&mut self, ident: ast::Ident, outer: Option<LocalId>) {
        if !self.denies(Warning::NameShadowing) {
            return;
        }
        let globals = &self.globals;
        let top_level = (globals.own.get(Namespace::Value, ident.name))
            .filter(|entity| matches!(entity.kind, Kind::Function | Kind::Method(_)))
            .and_then(|_| globals.declared_at[Namespace::Value].get(&ident.name).copied());
        let Some(shadowed) = outer.map(|id| self.locals[id].ident.span).or(top_level) else {
            return;
        };
        let message = format!("`{}` shadows another definition", ident.name);
        let error = denial(ident.span, message, "name-shadowing");
        self.report(error.with_label(shadowed, "this is shadowed"));
    }

    pub(crate) fn deny_unused_locals(&mut self) {
        // An error may have hidden a use.
        let is_intact = self.diagnostics.iter().all(|error| error.code == codes::DENIED_WARNING);
        if !self.denies(Warning::UnusedBindings) || !is_intact {
            return;
        }
        for local in self.locals.all() {
            let ast::Ident { name, span } = local.ident;
            if !local.is_used {
                let message = format!("`{name}` is never used");
                self.diagnostics.push(denial(span, message, "unused-bindings"));
            }
        }
    }

    pub(crate) fn deny_unused_parameters(&mut self, decl: &hir::TypeDecl) {
        if !self.denies(Warning::UnusedBindings) {
            return;
        }
        let used = match &decl.definition {
            hir::TypeDefinition::External | hir::TypeDefinition::Error => return,
            hir::TypeDefinition::Synonym(ty) => variables([ty]),
            data => variables(constructors(data).iter().flat_map(|it| &it.fields)),
        };
        let used: FxHashSet<_> = used.into_iter().chain([sym!("_")]).collect();
        for hir::Ident { name, span } in
            decl.parameters.iter().filter(|it| !used.contains(&it.name))
        {
            self.report(denial(*span, format!("`{name}` is never used"), "unused-bindings"));
        }
    }

    fn denies(&self, warning: Warning) -> bool {
        self.settings.warnings.are_errors && self.settings.warnings.is_enabled(warning)
    }
}

fn denial(span: Span, message: String, flag: &str) -> Diagnostic {
    Diagnostic::error(codes::DENIED_WARNING, span, message)
        .with_note("the module asks for `-Werror`")
        .with_help(format!("to allow this, add `-Wno-{flag}` to the pragma"))
}
