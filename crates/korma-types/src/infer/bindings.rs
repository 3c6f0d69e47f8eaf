//! Binding groups, at the top level and in `let` and `where`.
//!
//! Functions are polymorphic. Local variables are not, because their value is shared: one free
//! variable or choice must not be used at two types.

use std::rc::Rc;

use korma_base::{Diagnostic, Span, prelude};
use korma_resolve::hir::{self, Binder, LocalId};

use super::generalise::Inferred;
use super::mismatch::{Excess, Expected, Owner};
use crate::checker::{Checker, LocalType};
use crate::declare::patterns;
use crate::solve::Need;
use crate::typed::{self, Function, Group, PatternBinding, PatternKind, Rhs, RhsBody};
use crate::{Scheme, Type, Value, ValueKind, codes};

impl Checker<'_> {
    pub fn check_top_level(&mut self) {
        let groups = &self.source.groups;
        groups.iter().flat_map(functions_of).for_each(|function| self.declare_signature(function));
        for group in groups {
            let inferred: Vec<_> = functions_of(group).filter(|f| f.signature.is_none()).collect();
            if !inferred.is_empty() {
                self.infer_top_level(&inferred);
            }
            for function in functions_of(group) {
                self.check_top_level_signature(function);
            }
        }
    }

    pub fn check_declared(
        &mut self,
        function: &hir::Function,
        scheme: &Scheme,
        owner: Owner,
    ) -> Function {
        let (dictionaries, checked) = self.assuming(scheme, owner, |this, ty, _| {
            this.check_function(function, owner.expects(ty))
        });
        Function { dictionaries, ..checked }
    }

    pub(super) fn check_groups(&mut self, groups: &[hir::Group]) -> Vec<Group> {
        groups.iter().map(|group| self.check_group(group)).collect()
    }

    pub(super) fn check_rhs(&mut self, rhs: &hir::Rhs, expected: Expected) -> Rhs {
        let groups = self.check_groups(&rhs.groups);
        let body = match &rhs.body {
            hir::RhsBody::Plain(expr) => RhsBody::Plain(self.check(expr, expected)),
            hir::RhsBody::Guarded(guards) => {
                let first = guards.first().map_or(Span::default(), |(_, result)| result.span);
                let later = self.after_first(expected, first, "the first guard gives");
                let expectations = std::iter::once(expected).chain(std::iter::repeat(later));
                let guards = guards.iter().zip(expectations).map(|((guard, result), expected)| {
                    (self.check_condition(guard), self.check(result, expected))
                });
                RhsBody::Guarded(guards.collect())
            }
        };
        Rhs { groups, body }
    }

    /// Leaves the dictionaries to the caller.
    pub(super) fn check_function(
        &mut self,
        function: &hir::Function,
        expected: Expected,
    ) -> Function {
        let id = match function.name {
            Binder::Global(_) => self.new_local(expected.ty),
            Binder::Local(id) => {
                self.record_type(id, expected.ty);
                id
            }
        };
        let rules = match &function.body {
            hir::FunctionBody::Rules(rules) => self.check_rules(function, rules, expected),
            hir::FunctionBody::External => Vec::new(),
            hir::FunctionBody::Error => {
                self.unit.is_tainted = true;
                Vec::new()
            }
        };
        Function {
            span: function.span,
            name_span: function.name_span,
            id,
            dictionaries: Vec::new(),
            rules,
            extras: function.extras,
        }
    }

    fn check_rules(
        &mut self,
        function: &hir::Function,
        rules: &[hir::Rule],
        expected: Expected,
    ) -> Vec<typed::Rule> {
        let Some(first) = rules.first() else { return Vec::new() };
        let given = first.patterns.len();
        let mut result = expected.ty;
        let mut parameters = Vec::with_capacity(given);
        for takes in 0..given {
            let (parameter, rest) = self.table.split_function(result).unwrap_or_else(|clash| {
                let name = Some(self.binder_name(function.name));
                let excess = Excess {
                    span: first.span,
                    name,
                    ty: expected.ty,
                    takes,
                    given,
                    noun: "parameter",
                    help: "the signature needs an arrow for each parameter",
                };
                self.report_excess(excess, clash);
                (self.table.fresh(), self.table.fresh())
            });
            parameters.push(expected.part(parameter));
            result = rest;
        }
        let result = expected.part(result);
        let later = self.after_first(result, first.span, "the first rule gives");
        let expectations = std::iter::once(result).chain(std::iter::repeat(later));
        let check = |(rule, result): (&hir::Rule, _)| {
            self.check_rule(&rule.patterns, &parameters, |this| this.check_rhs(&rule.rhs, result))
        };
        rules.iter().zip(expectations).map(check).collect()
    }

    fn declare_signature(&mut self, function: &hir::Function) {
        let Some(signature) = &function.signature else { return };
        let scheme = self.in_unit(signature.ty.span, |this| this.check_signature(signature));
        self.declare_function(function, scheme.unwrap_or_else(Scheme::error));
    }

    fn declare_function(&mut self, function: &hir::Function, scheme: Scheme) {
        let parameters = match function.body {
            hir::FunctionBody::External => scheme.ty.parameters().count(),
            _ => patterns(function),
        };
        let value =
            Value { arity: scheme.context.len() + parameters, scheme, kind: ValueKind::Function };
        let name = self.binder_name(function.name);
        self.own().values.insert(name, value);
    }

    fn check_top_level_signature(&mut self, function: &hir::Function) {
        let name = self.binder_name(function.name);
        let (Some(signature), Some(value)) = (&function.signature, self.env.own.values.get(&name))
        else {
            return;
        };
        let scheme = value.scheme.clone();
        let owner = Owner::signature(name, signature);
        let checked =
            self.in_unit(function.name_span, |this| this.check_declared(function, &scheme, owner));
        self.output.functions.extend(checked.map(|checked| (name, checked)));
    }

    fn infer_top_level(&mut self, functions: &[&hir::Function]) {
        let inferred: Option<Vec<_>> = self.in_unit(functions[0].name_span, |this| {
            let inferred = this.infer_functions(functions, None::<fn(&mut Self)>);
            inferred.into_iter().map(|(function, ty)| (function, ty.export(&this.table))).collect()
        });
        let mut inferred = inferred.unwrap_or_default().into_iter();
        for function in functions {
            let (checked, scheme) = inferred.next().unzip();
            self.declare_function(function, scheme.unwrap_or_else(Scheme::error));
            let name = self.binder_name(function.name);
            self.output.functions.extend(checked.map(|checked| (name, checked)));
        }
    }

    fn check_group(&mut self, group: &hir::Group) -> Group {
        let mut checked = Group { is_recursive: group.is_recursive, ..Group::default() };
        let (mut inferred, mut declared, mut variables) = (Vec::new(), Vec::new(), Vec::new());
        for binding in &group.bindings {
            match binding {
                hir::Binding::Function(function) => match (&function.signature, function.name) {
                    (Some(signature), Binder::Local(id)) => {
                        let scheme = Rc::new(self.check_signature(signature));
                        self.local_types[id.0 as usize] = LocalType::Declared(Rc::clone(&scheme));
                        let owner = Owner::signature(self.binder_name(function.name), signature);
                        declared.push((function, scheme, owner));
                    }
                    _ => inferred.push(function),
                },
                hir::Binding::Pattern(binding) => {
                    variables.push((binding, self.bind_left_side(binding)))
                }
                hir::Binding::Free(id, signature) => {
                    self.bind_free_variable(*id, signature.as_ref());
                    checked.free.push(*id);
                }
            }
        }
        let has_variables = !variables.is_empty();
        let check_variables = |this: &mut Self| {
            for (binding, (subject, pattern, expected)) in variables {
                let rhs = this.check_rhs(&binding.rhs, expected);
                checked.patterns.push(PatternBinding { subject, pattern, rhs });
            }
        };
        if inferred.is_empty() {
            check_variables(self);
        } else {
            for (function, ty) in
                self.infer_functions(&inferred, has_variables.then_some(check_variables))
            {
                self.bind_inferred(function.id, ty);
                checked.functions.push(function);
            }
        }
        for (function, scheme, owner) in declared {
            checked.functions.push(self.check_declared(function, &scheme, owner));
        }
        checked
    }

    fn bind_inferred(&mut self, id: LocalId, ty: Inferred) {
        if let Some(local) = self.local_types.get_mut(id.0 as usize) {
            *local = LocalType::Inferred(Rc::new(ty));
        }
    }

    /// Binds the variables of a pattern binding, and gives the expectation for its right side.
    fn bind_left_side(
        &mut self,
        binding: &hir::PatternBinding,
    ) -> (LocalId, typed::Pattern, Expected) {
        let ty = self.table.fresh();
        let pattern = self.check_pattern(&binding.pattern, Expected::plain(ty));
        let mut expected = Expected::because(ty, pattern.span, "the left side has type");
        for (id, signature) in &binding.signatures {
            let declared = self.variable_signature(*id, signature);
            let (_, found) = self.use_local(*id, pattern.span);
            self.expect(pattern.span, found, declared);
            if pattern.kind == PatternKind::Var(*id) {
                expected = declared;
            }
        }
        let subject = if let PatternKind::Var(id) = pattern.kind { id } else { self.new_local(ty) };
        (subject, pattern, expected)
    }

    fn bind_free_variable(&mut self, id: LocalId, signature: Option<&hir::Signature>) {
        let ty = match signature {
            Some(signature) => self.variable_signature(id, signature).ty,
            None => self.table.fresh(),
        };
        self.bind_variable(id, ty);
        let span = self.source.locals[id.0 as usize].span;
        self.want_prelude_class(prelude!("Data"), ty, span, Need::Construct("this free variable"));
    }

    fn variable_signature(&mut self, id: LocalId, signature: &hir::Signature) -> Expected {
        let name = self.binder_name(Binder::Local(id));
        let owner = Owner::signature(name, signature);
        let scheme = self.check_signature(signature);
        if scheme.variables.is_empty() {
            return owner.expects(self.table.import(&scheme.ty, &[]));
        }
        let message =
            format!("the local variable `{name}` cannot have the polymorphic type `{scheme}`");
        self.report(|_| {
            Diagnostic::error(codes::POLYMORPHIC_VARIABLE, owner.span, message)
                .with_note("the variables of an outer signature are not in scope here")
                .with_help("remove the signature, or give the definition a parameter")
        });
        Expected::plain(self.table.import(&Type::Error, &[]))
    }
}

fn functions_of(group: &hir::Group) -> impl Iterator<Item = &hir::Function> {
    group.bindings.iter().filter_map(|binding| match binding {
        hir::Binding::Function(function) => Some(function),
        _ => None,
    })
}
