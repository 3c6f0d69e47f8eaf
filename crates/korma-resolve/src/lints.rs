//! The official front end's warnings about names and alternatives. They say nothing about failure,
//! so they are kept apart, unless a module makes them errors with `-Werror`.

use korma_base::{Diagnostic, Span, sym};
use korma_syntax::ast::{self, Warning};
use rustc_hash::FxHashSet;

use crate::constraints::variables;
use crate::coverage::{self, Constructors, always_holds};
use crate::entity::{Kind, Namespace};
use crate::hir::{self, ExprKind, LocalId};
use crate::outline::constructors;
use crate::resolver::Resolver;
use crate::{Node, codes};

/// The alternatives and guards that are never tried. The module must have no type error.
pub fn unreachable_rules(module: &hir::Module, constructors: &dyn Constructors) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    Node::Module(module).walk(|node, _| {
        match node {
            Node::Rule(hir::Rule { rhs, .. })
            | Node::Alternative(hir::Alternative { rhs, .. })
            | Node::PatternBinding(hir::PatternBinding { rhs, .. }) => {
                found.extend(unreachable_guards(rhs));
            }
            Node::Expr(hir::Expr {
                kind: ExprKind::Case { is_flexible: false, alternatives, .. },
                ..
            }) => {
                found.extend(coverage::unreachable(constructors, alternatives).iter().map(|it| {
                    let message =
                        "this alternative is never taken: earlier ones match all that it does";
                    Diagnostic::warning(codes::UNREACHABLE_RULE, it.span, message)
                        .with_help("move it up, or remove it")
                }))
            }
            _ => {}
        }
        true
    });
    found
}

fn unreachable_guards(rhs: &hir::Rhs) -> Option<Diagnostic> {
    let hir::RhsBody::Guarded(branches) = &rhs.body else { return None };
    let last = branches.iter().position(|(guard, _)| always_holds(guard))?;
    let span = branches.get(last + 1)?.0.span.to(branches.last()?.1.span);
    let message = "this guard is never tried: an earlier one always holds";
    Some(
        Diagnostic::warning(codes::UNREACHABLE_RULE, span, message)
            .with_label(branches[last].0.span, "this always holds")
            .with_help("move it up, or remove it"),
    )
}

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

    pub(crate) fn lint_shadowing(&mut self, ident: ast::Ident, outer: Option<LocalId>) {
        if !self.settings.warnings.is_enabled(Warning::NameShadowing) {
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
        let lint = Diagnostic::warning(codes::SHADOWED_NAME, ident.span, message)
            .with_label(shadowed, "this is shadowed")
            .with_help("give one of them another name");
        self.lint(lint, "name-shadowing");
    }

    pub(crate) fn lint_unused_locals(&mut self) {
        // An error may have hidden a use.
        if self.diagnostics.iter().all(|error| error.code == codes::DENIED_WARNING) {
            let unused = self.locals.all().iter().filter(|local| !local.is_used);
            let unused: Vec<hir::Ident> = unused.map(|local| local.ident.into()).collect();
            unused.into_iter().for_each(|ident| self.lint_unused(ident));
        }
    }

    pub(crate) fn lint_unused_parameters(&mut self, decl: &hir::TypeDecl) {
        let used = match &decl.definition {
            hir::TypeDefinition::External | hir::TypeDefinition::Error => return,
            hir::TypeDefinition::Synonym(ty) => variables([ty]),
            data => variables(constructors(data).iter().flat_map(|it| &it.fields)),
        };
        let used: FxHashSet<_> = used.into_iter().chain([sym!("_")]).collect();
        for &parameter in decl.parameters.iter().filter(|it| !used.contains(&it.name)) {
            self.lint_unused(parameter);
        }
    }

    fn lint_unused(&mut self, hir::Ident { name, span }: hir::Ident) {
        if self.settings.warnings.is_enabled(Warning::UnusedBindings) {
            let lint =
                Diagnostic::warning(codes::UNUSED_NAME, span, format!("`{name}` is never used"));
            self.lint(lint.with_help("write `_`, or remove it"), "unused-bindings");
        }
    }

    fn lint(&mut self, lint: Diagnostic, flag: &str) {
        if self.settings.warnings.are_errors {
            self.report(Diagnostic {
                labels: lint.labels,
                ..denial(lint.span, lint.message, flag)
            });
        } else {
            self.lints.push(lint);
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
