//! Kind inference. Kinds are unified in the same table as types; what stays open becomes `*`.

use std::sync::Arc;

use korma_base::{Diagnostic, QName, Span, Symbol, prelude};
use korma_resolve::hir;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{names_of, written_types};
use crate::checker::{Checker, count};
use crate::table::{Exporter, Ty};
use crate::{Class, Type, TypeDefinition, TypeInfo, codes, names};

/// The kinds that are still being inferred.
#[derive(Default)]
pub(super) struct KindScope {
    variables: FxHashMap<Symbol, Ty>,
    types: FxHashMap<QName, Ty>,
    classes: FxHashMap<QName, Vec<Ty>>,
    /// Those of the names that could not be resolved.
    unknown: Vec<Ty>,
}

impl Checker<'_> {
    /// Enters mutually recursive types with their kinds, and as yet without definitions.
    pub(super) fn infer_type_kinds(&mut self, group: &[usize], broken: &mut FxHashSet<usize>) {
        let decls: Vec<_> = group.iter().map(|&index| &self.source.types[index]).collect();
        let kinds = self.in_unit(decls[0].name.span, |this| this.kinds_of_types(&decls));
        if kinds.is_none() {
            broken.extend(group);
        }
        for (decl, kind) in decls.iter().zip(kinds.unwrap_or(vec![Type::Error; decls.len()])) {
            let parameters = names_of(&decl.parameters);
            let info = TypeInfo { kind, parameters, definition: TypeDefinition::Error };
            self.own().types.insert(decl.name.name, info);
        }
    }

    /// Enters mutually recursive classes with their kinds, and as yet without members.
    pub(super) fn infer_class_kinds(&mut self, group: &[usize], broken: &mut FxHashSet<usize>) {
        let decls: Vec<_> = group.iter().map(|&index| &self.source.classes[index]).collect();
        let kinds = self.in_unit(decls[0].name.span, |this| this.kinds_of_classes(&decls));
        if kinds.is_none() {
            broken.extend(group);
        }
        for (position, decl) in decls.iter().enumerate() {
            let unknown = || vec![Type::Error; decl.parameters.len()];
            let name = self.qualify(decl.name.name);
            let class = Class {
                name,
                dictionary: names::dictionary(name),
                parameters: names_of(&decl.parameters),
                kinds: kinds.as_ref().map_or_else(unknown, |kinds| kinds[position].clone()),
                superclasses: Vec::new(),
                dependencies: decl.dependencies.clone(),
                methods: Vec::new(),
            };
            self.own().classes.insert(decl.name.name, Arc::new(class));
        }
    }

    pub(super) fn check_signature_kinds(
        &mut self,
        signature: &hir::Signature,
        scope: &mut KindScope,
    ) {
        self.check_kind(&signature.ty, Ty::STAR, scope);
        signature.context.iter().for_each(|constraint| self.check_constraint(constraint, scope));
    }

    pub(super) fn check_constraint(&mut self, constraint: &hir::Constraint, scope: &mut KindScope) {
        let name = constraint.class.name;
        let kinds = match (scope.classes.get(&name), self.env.class(name)) {
            (Some(kinds), _) => kinds.clone(),
            (_, Some(class)) => class.kinds.iter().map(|k| self.table.import(k, &[])).collect(),
            _ => return self.unit.is_tainted = true,
        };
        let given = constraint.arguments.len();
        if kinds.len() != given {
            let takes = count(kinds.len(), "type");
            let message = format!("the class `{}` takes {takes}, but has {given} here", name.name);
            return self
                .report(|_| Diagnostic::error(codes::CLASS_ARITY, constraint.span, message));
        }
        for (argument, kind) in constraint.arguments.iter().zip(kinds) {
            self.check_kind(argument, kind, scope);
        }
    }

    pub(super) fn check_kind(&mut self, ty: &hir::Type, expected: Ty, scope: &mut KindScope) {
        let found = self.infer_kind(ty, scope);
        if self.table.unify(expected, found).is_err() {
            self.report(|this| this.kind_mismatch(ty, expected, found));
        }
    }

    fn kinds_of_types(&mut self, decls: &[&hir::TypeDecl]) -> Vec<Type> {
        let mut scope = KindScope::default();
        let mut headers = Vec::new();
        for decl in decls {
            let parameters = self.table.fresh_many(decl.parameters.len());
            let result = match decl.definition {
                hir::TypeDefinition::Error => self.table.import(&Type::Error, &[]),
                hir::TypeDefinition::Synonym(_) => self.table.fresh(),
                _ => Ty::STAR,
            };
            let kind = self.table.functions(&parameters, result);
            scope.types.insert(self.qualify(decl.name.name), kind);
            headers.push((parameters, result, kind));
        }
        for (decl, (parameters, result, _)) in decls.iter().zip(&headers) {
            scope.variables =
                names_of(&decl.parameters).into_iter().zip(parameters.clone()).collect();
            written_types(decl).for_each(|ty| self.check_kind(ty, *result, &mut scope));
        }
        headers.into_iter().map(|(_, _, kind)| self.finish_kind(kind, &scope)).collect()
    }

    fn kinds_of_classes(&mut self, decls: &[&hir::ClassDecl]) -> Vec<Vec<Type>> {
        let mut scope = KindScope::default();
        let mut all_kinds = Vec::new();
        for decl in decls {
            let kinds = self.table.fresh_many(decl.parameters.len()).to_vec();
            scope.classes.insert(self.qualify(decl.name.name), kinds.clone());
            all_kinds.push(kinds);
        }
        for (decl, kinds) in decls.iter().zip(&all_kinds) {
            let parameters = || names_of(&decl.parameters).into_iter().zip(kinds.clone()).collect();
            for (_, signature) in &decl.methods {
                scope.variables = parameters();
                self.check_signature_kinds(signature, &mut scope);
            }
            scope.variables = parameters();
            decl.context
                .iter()
                .for_each(|superclass| self.check_constraint(superclass, &mut scope));
        }
        let finish =
            |kinds: &Vec<Ty>| kinds.iter().map(|&kind| self.finish_kind(kind, &scope)).collect();
        all_kinds.iter().map(finish).collect()
    }

    /// What an unknown name would have settled is not guessed, or each use might be reported.
    fn finish_kind(&mut self, kind: Ty, scope: &KindScope) -> Type {
        let mut open = Vec::new();
        self.table.for_each_variable(kind, &mut |variable, _| open.push(variable));
        for &unknown in scope.unknown.iter().filter(|_| !open.is_empty()) {
            let mut taint = |variable, _| self.unit.is_tainted |= open.contains(&variable);
            self.table.for_each_variable(unknown, &mut taint);
        }
        open.into_iter().for_each(|variable| _ = self.table.unify(variable, Ty::STAR));
        Exporter::default().export(&self.table, kind)
    }

    fn infer_kind(&mut self, ty: &hir::Type, scope: &mut KindScope) -> Ty {
        match &ty.kind {
            hir::TypeKind::Var(name) => {
                *scope.variables.entry(*name).or_insert_with(|| self.table.fresh())
            }
            hir::TypeKind::Con(name) => match (scope.types.get(name), self.env.kind(*name)) {
                (Some(&kind), _) => kind,
                (_, kind) => self.table.import(kind.as_deref().unwrap_or(&Type::Error), &[]),
            },
            hir::TypeKind::Apply(head, arguments)
                if is_saturated_builtin(head, arguments.len()) =>
            {
                arguments.iter().for_each(|argument| self.check_kind(argument, Ty::STAR, scope));
                Ty::STAR
            }
            hir::TypeKind::Apply(head, arguments) => {
                let mut kind = self.infer_kind(head, scope);
                for (position, argument) in arguments.iter().enumerate() {
                    let Ok((parameter, result)) = self.table.split_function(kind) else {
                        self.report(|_| {
                            too_many_arguments(head, position, arguments.len(), ty.span)
                        });
                        return self.table.fresh();
                    };
                    self.check_kind(argument, parameter, scope);
                    kind = result;
                }
                kind
            }
            hir::TypeKind::Anonymous => self.table.fresh(),
            // An unknown name says nothing about the kinds around it.
            hir::TypeKind::Error => {
                let kind = self.table.fresh();
                scope.unknown.push(kind);
                kind
            }
        }
    }

    fn kind_mismatch(&self, ty: &hir::Type, expected: Ty, found: Ty) -> Diagnostic {
        let arrows = |kind| {
            let first = self.table.as_function(kind);
            std::iter::successors(first, |&(_, rest)| self.table.as_function(rest)).count()
        };
        let [expected_text, found_text] = self.table.show([expected, found]);
        let subject = describe(ty);
        let message = match arrows(found).checked_sub(arrows(expected)) {
            Some(missing @ 1..) if !self.table.is_unknown(expected) => {
                format!("{subject} lacks {}", count(missing, "type argument"))
            }
            _ => format!("{subject} has the wrong kind"),
        };
        Diagnostic::error(codes::KIND_MISMATCH, ty.span, message)
            .with_label(ty.span, format!("expected kind `{expected_text}`, found `{found_text}`"))
    }
}

/// Most applications are arrows, lists and tuples, whose kinds need not be built.
fn is_saturated_builtin(head: &hir::Type, arguments: usize) -> bool {
    let hir::TypeKind::Con(name) = head.kind else { return false };
    (name == prelude!("(->)") && arguments == 2)
        || (name == prelude!("[]") && arguments == 1)
        || name.tuple_width() == Some(arguments)
}

fn too_many_arguments(head: &hir::Type, takes: usize, given: usize, span: Span) -> Diagnostic {
    let takes = count(takes, "type argument");
    let message = format!("{} takes {takes}, but has {given} here", describe(head));
    Diagnostic::error(codes::KIND_MISMATCH, span, message)
}

fn describe(ty: &hir::Type) -> String {
    match &ty.kind {
        hir::TypeKind::Var(name) | hir::TypeKind::Con(QName { name, .. }) => format!("`{name}`"),
        _ => "this type".to_owned(),
    }
}
