//! Contexts. Each function gives `None` for one with an error.

use korma_base::{Diagnostic, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashSet;

use crate::case_mode::is_capitalised;
use crate::codes;
use crate::entity::Namespace;
use crate::hir::{self, TypeKind};
use crate::names::Wanted;
use crate::resolver::Resolver;
use crate::types::{Variables, for_each_leaf};

type Context = Vec<hir::Constraint>;

impl Resolver<'_> {
    pub(crate) fn class(&mut self, name: ast::Name) -> Option<hir::Reference> {
        let class = self.find_intact(Wanted::Class, name)?;
        Some(hir::Reference { name: class.name, span: name.span })
    }

    pub(crate) fn constraint(
        &mut self,
        constraint: &ast::Constraint,
        variables: Variables,
    ) -> Option<hir::Constraint> {
        let (class, arguments) =
            (self.class(constraint.class), self.types(&constraint.arguments, variables));
        Some(hir::Constraint { span: constraint.span, class: class?, arguments })
    }

    pub(crate) fn signature_context(
        &mut self,
        context: &[ast::Constraint],
        ty: &hir::Type,
    ) -> Option<Context> {
        let context = self.determined_context(context, std::slice::from_ref(ty))?;
        self.require_flexible_contexts(&context, |argument| is_variable(head_of(argument)));
        Some(context)
    }

    pub(crate) fn instance_context(
        &mut self,
        context: &[ast::Constraint],
        head: &[hir::Type],
    ) -> Option<Context> {
        let context = self.determined_context(context, head)?;
        self.require_flexible_contexts(&context, is_variable);
        Some(context)
    }

    pub(crate) fn class_context(
        &mut self,
        context: &[ast::Constraint],
        parameters: Variables,
    ) -> Option<Context> {
        let context = self.context(context, parameters)?;
        let Some(odd) = context.iter().find(|it| !it.arguments.iter().all(is_variable)) else {
            return Some(context);
        };
        let message = "a superclass can only be applied to the parameters of the class";
        self.report(Diagnostic::error(codes::INVALID_CONSTRAINT, odd.span, message));
        None
    }

    fn context(&mut self, context: &[ast::Constraint], variables: Variables) -> Option<Context> {
        let resolved: Vec<_> = context.iter().map(|it| self.constraint(it, variables)).collect();
        resolved.into_iter().map(|it| it.filter(|it| !has_error(&it.arguments))).collect()
    }

    /// A context whose variables must all be determined by those of `types`.
    fn determined_context(
        &mut self,
        context: &[ast::Constraint],
        types: &[hir::Type],
    ) -> Option<Context> {
        let context = self.context(context, Variables::Any)?;
        if context.is_empty() {
            return Some(context);
        }
        if has_error(types) {
            return None;
        }
        let determined = self.determined_variables(&context, types);
        let mut strays = Vec::new();
        for argument in context.iter().flat_map(|constraint| &constraint.arguments) {
            for_each_leaf(argument, &mut |leaf| match leaf.kind {
                TypeKind::Var(name) if !determined.contains(&name) => {
                    strays.push((name, leaf.span))
                }
                TypeKind::Anonymous => strays.push((Symbol::new("_"), leaf.span)),
                _ => {}
            });
        }
        for &(name, span) in &strays {
            self.report_stray(ast::Name { qualifier: None, name, span });
        }
        strays.is_empty().then_some(context)
    }

    /// The variables of `types`, and those that follow from them by functional dependencies.
    fn determined_variables(
        &self,
        context: &[hir::Constraint],
        types: &[hir::Type],
    ) -> FxHashSet<Symbol> {
        let mut determined: FxHashSet<_> = variables(types).into_iter().collect();
        let mut dependencies = Vec::new();
        for constraint in context {
            let at = |positions: &[usize]| {
                variables(positions.iter().filter_map(|&it| constraint.arguments.get(it)))
            };
            let declared = self.globals.dependencies_of(constraint.class.name);
            dependencies.extend(declared.iter().map(|(from, to)| (at(from), at(to))));
        }
        loop {
            let waiting = dependencies.len();
            dependencies.retain(|(from, to)| {
                let applies = from.iter().all(|variable| determined.contains(variable));
                determined.extend(to.iter().filter(|_| applies));
                !applies
            });
            if dependencies.len() == waiting {
                return determined;
            }
        }
    }

    fn report_stray(&mut self, name: ast::Name) {
        if is_capitalised(name.name) {
            self.report_missing(Wanted::Type, name);
        } else if self.reported.is_new(Namespace::Type, name) {
            let message = format!("the type variable `{name}` occurs only in the context");
            self.report(
                Diagnostic::error(codes::UNBOUND_TYPE_VARIABLE, name.span, message)
                    .with_note("nothing after the `=>` says which type it stands for"),
            );
        }
    }

    fn require_flexible_contexts(
        &mut self,
        context: &[hir::Constraint],
        is_plain: impl Fn(&hir::Type) -> bool,
    ) {
        let Some(odd) = context.iter().find(|it| !it.arguments.iter().all(&is_plain)) else {
            return;
        };
        if !std::mem::replace(&mut self.settings.extensions.flexible_contexts, true) {
            let feature = "a constraint on a type that is not a variable";
            self.report_missing_extension(odd.span, feature, "FlexibleContexts");
        }
    }
}

fn head_of(mut ty: &hir::Type) -> &hir::Type {
    while let TypeKind::Apply(head, _) = &ty.kind {
        ty = head;
    }
    ty
}

/// The named variables, with repetitions.
pub(crate) fn variables<'t>(types: impl IntoIterator<Item = &'t hir::Type>) -> Vec<Symbol> {
    let mut names = Vec::new();
    for ty in types {
        for_each_leaf(ty, &mut |leaf| {
            if let TypeKind::Var(name) = leaf.kind {
                names.push(name);
            }
        });
    }
    names
}

pub(crate) fn find_leaf(types: &[hir::Type], kind: TypeKind) -> Option<&hir::Type> {
    let mut found = None;
    for ty in types {
        for_each_leaf(ty, &mut |leaf| found = found.or(Some(leaf).filter(|it| it.kind == kind)));
    }
    found
}

pub(crate) fn is_variable(ty: &hir::Type) -> bool {
    matches!(ty.kind, TypeKind::Var(_))
}

fn has_error(types: &[hir::Type]) -> bool {
    find_leaf(types, TypeKind::Error).is_some()
}
