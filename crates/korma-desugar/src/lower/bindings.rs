//! `let` and `where`, and lazy patterns.
//!
//! A pattern binding matches only when one of its variables is demanded, so each variable gets a
//! selector function: `let (y : ys) = e` becomes `let p = e; y = select_y p; ys = select_ys p`.

use korma_base::Span;
use korma_flatcurry::{CaseKind, Reason};
use korma_types::typed::{
    Expr, ExprKind, Group, LocalId, Pattern, PatternBinding, PatternKind, RhsBody,
};

use super::matching::{Arm, Match};
use super::{Lowerer, Meaning};
use crate::core::{Core, Place, Role};

impl<'a> Lowerer<'a> {
    /// The body is lowered first and the groups backwards, so that it is known what is used.
    pub(super) fn with_groups(
        &mut self,
        groups: &'a [Group],
        body: impl FnOnce(&mut Self) -> Core,
    ) -> Core {
        groups.iter().for_each(|group| self.declare_group(group));
        let body = body(self);
        groups.iter().rev().fold(body, |body, group| self.define_group(group, body))
    }

    /// Binds the variables under each `~` in `patterns` that `body` uses.
    pub(super) fn with_lazy_patterns(&mut self, patterns: &'a [Pattern], body: Core) -> Core {
        let mut bindings = Vec::new();
        patterns.iter().for_each(|pattern| self.select_lazy_parts(pattern, &mut bindings));
        Core::let_in(bindings, body)
    }

    fn declare_group(&mut self, group: &'a Group) {
        for function in &group.functions {
            let role = self.name_of(function.id).map_or(Role::Lambda, Role::Named);
            self.state(function.id).meaning =
                Meaning::Function(self.declare_function(function, role));
        }
        for binding in group.patterns.iter().filter(|_| !group.is_recursive) {
            let Some(value) = plain_value(binding) else { continue };
            self.state(binding.subject).meaning = match &value.kind {
                ExprKind::Lambda(function) => {
                    let role = self.name_of(binding.subject).map_or(Role::Lambda, Role::Named);
                    Meaning::Function(self.declare_function(function, role))
                }
                _ if self.is_atom(value) => Meaning::Inlined(value),
                _ => Meaning::Variable,
            };
        }
    }

    /// Whether evaluating `expr` twice does no more than evaluating it once.
    fn is_atom(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Constructor(_) => true,
            ExprKind::Number(literal, dictionary) => {
                self.plain_number(literal, *dictionary).is_some()
            }
            ExprKind::Local(_, dictionaries) => self.module.dictionaries(*dictionaries).is_empty(),
            ExprKind::Global(name, dictionaries) => {
                self.module.dictionaries(*dictionaries).is_empty()
                    && self.env.value(*name).is_some_and(|value| value.arity > 0)
            }
            _ => false,
        }
    }

    fn define_group(&mut self, group: &'a Group, body: Core) -> Core {
        let mut variables: Vec<_> = group.functions.iter().map(|function| function.id).collect();
        group
            .patterns
            .iter()
            .for_each(|binding| bound_variables(&binding.pattern, true, &mut variables));
        let mut bindings = Vec::new();
        if variables.into_iter().any(|id| self.is_used(id)) {
            for function in &group.functions {
                if let Meaning::Function(index) = self.state(function.id).meaning {
                    self.define_function(index, function);
                }
            }
            group.patterns.iter().for_each(|binding| bindings.extend(self.define_subject(binding)));
            for binding in group.patterns.iter().filter(|binding| !is_variable(&binding.pattern)) {
                self.select(binding.subject, &binding.pattern, value_span(binding), &mut bindings);
            }
        }
        let body = match (bindings.as_slice(), &body) {
            ([(bound, _)], Core::Var(result)) if bound == result && !group.is_recursive => {
                bindings.remove(0).1
            }
            _ => Core::let_in(bindings, body),
        };
        let free: Vec<_> = group.free.iter().copied().filter(|&id| self.is_used(id)).collect();
        if free.is_empty() { body } else { Core::Free(free, Box::new(body)) }
    }

    fn define_subject(&mut self, binding: &'a PatternBinding) -> Option<(LocalId, Core)> {
        match (self.state(binding.subject).meaning, plain_value(binding).map(|value| &value.kind)) {
            (Meaning::Variable, _) => Some((binding.subject, self.rhs(&binding.rhs, None))),
            (Meaning::Function(index), Some(ExprKind::Lambda(function))) => {
                self.define_function(index, function);
                None
            }
            _ => None,
        }
    }

    /// Binds each used variable of `pattern` to its part of `subject`.
    fn select(
        &mut self,
        subject: LocalId,
        pattern: &'a Pattern,
        value: Span,
        bindings: &mut Vec<(LocalId, Core)>,
    ) {
        self.select_lazy_parts(pattern, bindings);
        let mut variables = Vec::new();
        bound_variables(pattern, false, &mut variables);
        variables.retain(|&id| self.is_used(id));
        let place = Place { span: pattern.span, reason: Reason::LazyPattern, subject: value };
        for variable in variables {
            let parameter = self.fresh(self.type_of(subject).clone());
            let result = self.type_of(variable).clone();
            let arms = [Arm { patterns: std::slice::from_ref(pattern), falls_through: false }];
            let problem = Match {
                kind: CaseKind::Flexible,
                subjects: &[parameter],
                arms: &arms,
                result: &result,
                place,
            };
            let body = self.compile_match(&problem, &mut |_, _, _| Core::Var(variable));
            let role = Role::Selector(self.name_of(variable));
            let selector = self.local_function(role, vec![parameter], result, body, place);
            bindings.push((
                variable,
                selector.apply([(self.use_variable(subject), value)], pattern.span),
            ));
        }
    }

    fn select_lazy_parts(&mut self, pattern: &'a Pattern, bindings: &mut Vec<(LocalId, Core)>) {
        match &pattern.kind {
            PatternKind::Lazy(subject, inner) => {
                self.select(*subject, inner, Span::default(), bindings)
            }
            _ => parts(pattern).iter().for_each(|part| self.select_lazy_parts(part, bindings)),
        }
    }
}

pub(super) fn is_variable(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Var(_) | PatternKind::Wildcard)
}

/// The right side of `x = e`.
fn plain_value(binding: &PatternBinding) -> Option<&Expr> {
    match &binding.rhs.body {
        RhsBody::Plain(value) if is_variable(&binding.pattern) && binding.rhs.groups.is_empty() => {
            Some(value)
        }
        _ => None,
    }
}

fn value_span(binding: &PatternBinding) -> Span {
    if let RhsBody::Plain(value) = &binding.rhs.body { value.span } else { Span::default() }
}

fn parts(pattern: &Pattern) -> &[Pattern] {
    match &pattern.kind {
        PatternKind::Constructor(_, parts) | PatternKind::List(parts) => parts,
        PatternKind::As(_, inner) | PatternKind::Lazy(_, inner) => std::slice::from_ref(inner),
        _ => &[],
    }
}

/// A lazy pattern counts as one variable, unless `enters_lazy`.
fn bound_variables(pattern: &Pattern, enters_lazy: bool, variables: &mut Vec<LocalId>) {
    if let PatternKind::Var(id) | PatternKind::As(id, _) | PatternKind::Lazy(id, _) = pattern.kind {
        variables.push(id);
    }
    if enters_lazy || !matches!(pattern.kind, PatternKind::Lazy(..)) {
        parts(pattern).iter().for_each(|part| bound_variables(part, enters_lazy, variables));
    }
}
