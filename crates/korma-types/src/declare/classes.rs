//! Enters the superclasses and methods of classes, and checks their default methods.

use std::sync::Arc;

use korma_base::{Diagnostic, Symbol};
use korma_resolve::hir;

use super::names_of;
use super::signatures::show_predicate;
use crate::checker::Checker;
use crate::infer::Owner;
use crate::ty::variables_of;
use crate::typed::{self, Implementation};
use crate::{Class, Method, Scheme, Value, ValueKind, codes, names};

impl Checker<'_> {
    pub(super) fn declare_superclasses(&mut self, decl: &hir::ClassDecl, is_broken: bool) {
        if is_broken {
            return;
        }
        let mut variables = names_of(&decl.parameters);
        let context =
            self.in_unit(decl.span, |this| this.lower_context(&decl.context, &mut variables));
        self.update_class(decl.name.name, |class| {
            for superclass in context.unwrap_or_default() {
                let selector = names::superclass_selector(class.name, &superclass);
                class.superclasses.push((superclass, selector));
            }
        });
    }

    pub(super) fn declare_methods(&mut self, decl: &hir::ClassDecl, is_broken: bool) {
        let Some(class) = self.env.class(self.qualify(decl.name.name)).cloned() else { return };
        let mut methods = Vec::new();
        for (position, (name, signature)) in decl.methods.iter().enumerate() {
            let lower = |this: &mut Self| this.method_scheme(&class, name.name, signature);
            let scheme = if is_broken { None } else { self.in_unit(name.span, lower) };
            let scheme = scheme.unwrap_or_else(Scheme::error);
            let arity = scheme.context.len() + find(&decl.defaults, name.name).map_or(0, patterns);
            let default = (names::default_method(class.name, name.name), arity);
            let value =
                Value { scheme: scheme.clone(), arity: 1, kind: ValueKind::Method(position) };
            self.own().values.insert(name.name, value);
            methods.push(Method { name: name.name, scheme, default });
        }
        drop(class);
        self.update_class(decl.name.name, |class| class.methods = methods);
    }

    pub fn check_classes(&mut self) {
        for decl in &self.source.classes {
            let Some(class) = self.env.class(self.qualify(decl.name.name)).cloned() else {
                continue;
            };
            let methods =
                decl.methods.iter().zip(&class.methods).map(|((name, signature), method)| {
                    let default = find(&decl.defaults, name.name);
                    let owner = |_: &_| Owner::signature(name.name, signature);
                    (name.span, self.check_method(default, &method.scheme, owner))
                });
            let methods = methods.collect();
            self.output.classes.push(typed::Class { name: decl.name, methods });
        }
    }

    pub(super) fn check_method(
        &mut self,
        written: Option<&hir::Function>,
        scheme: &Scheme,
        owner: impl FnOnce(&hir::Function) -> Owner,
    ) -> Implementation {
        let Some(function) = written else {
            return if scheme.ty.has_error() {
                Implementation::Error
            } else {
                Implementation::Missing
            };
        };
        let check = |this: &mut Self| this.check_declared(function, scheme, owner(function));
        self.in_unit(function.name_span, check)
            .map_or(Implementation::Error, Implementation::Written)
    }

    fn method_scheme(&mut self, class: &Class, name: Symbol, signature: &hir::Signature) -> Scheme {
        let mut scheme = self.lower_signature(signature, class.parameters.clone());
        let is_parameter = |&variable: &u32| (variable as usize) < class.parameters.len();
        let on_parameters = scheme.context.iter().find(|predicate| {
            !predicate.arguments.is_empty()
                && variables_of(&predicate.arguments).iter().all(is_parameter)
        });
        if let Some(predicate) = on_parameters {
            let shown = show_predicate(predicate, &scheme.variables);
            let message =
                format!("the method `{name}` may not constrain the variables of its class");
            self.report(|_| {
                Diagnostic::error(codes::INVALID_METHOD_TYPE, signature.ty.span, message)
                    .with_help(format!("make `{shown}` a superclass"))
            });
        }
        scheme.context.insert(0, class.predicate());
        if let Some((span, variable)) = self.undetermined_variable(&scheme, signature) {
            let message = format!("the type of the method `{name}` does not mention `{variable}`");
            self.report(|_| {
                Diagnostic::error(codes::INVALID_METHOD_TYPE, span, message)
                    .with_note("no call could tell which instance is meant")
            });
        }
        self.unit.is_tainted |= scheme.ty.has_error();
        scheme
    }

    fn update_class(&mut self, name: Symbol, update: impl FnOnce(&mut Class)) {
        if let Some(class) = self.own().classes.get_mut(&name) {
            update(Arc::make_mut(class));
        }
    }
}

pub(super) fn find(functions: &[hir::Function], name: Symbol) -> Option<&hir::Function> {
    functions.iter().find(|function| function.name == hir::Binder::Global(name))
}

pub(crate) fn patterns(function: &hir::Function) -> usize {
    match &function.body {
        hir::FunctionBody::Rules(rules) => rules.first().map_or(0, |rule| rule.patterns.len()),
        hir::FunctionBody::External | hir::FunctionBody::Error => 0,
    }
}
