//! Functions, case expressions and guards. The guards of a rule fail when none holds; those of a
//! rigid `case` fall through to the next alternative.

use korma_base::{Span, prelude};
use korma_flatcurry::{CaseKind, Reason};
use korma_types::Type;
use korma_types::typed::{self, Expr, LocalId, Rhs, RhsBody, Rule};

use super::Lowerer;
use super::default_rules::paired;
use super::matching::{Arm, Match};
use crate::core::{Core, Function, Place, Role};

/// What a rule gives when it applies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Results {
    Plain,
    /// Its right-hand side in a pair, for a default rule to see that it applies.
    Paired,
}

impl<'a> Lowerer<'a> {
    /// Lowers a function that is called by its own FlatCurry name.
    pub fn top_level_function(&mut self, function: &'a typed::Function, role: Role) -> Function {
        let mut lowered = self.function_header(function, role);
        if !function.rules.is_empty() {
            lowered.body = Some(self.function_body(function, role, &lowered.parameters));
        }
        lowered
    }

    /// Enters a local function without its body, so that calls of it can be lowered.
    pub(super) fn declare_function(&mut self, function: &typed::Function, role: Role) -> usize {
        let header = self.function_header(function, role);
        self.functions.push(header);
        self.functions.len() - 1
    }

    pub(super) fn define_function(&mut self, index: usize, function: &'a typed::Function) {
        let Function { role, parameters, .. } = &self.functions[index];
        if !function.rules.is_empty() {
            self.functions[index].body =
                Some(self.function_body(function, *role, &parameters.clone()));
        }
    }

    pub(super) fn case(&mut self, case: &'a typed::Case, span: Span) -> Core {
        let kind = if case.is_flexible { CaseKind::Flexible } else { CaseKind::Rigid };
        let arm = |(pattern, rhs): &'a (typed::Pattern, Rhs)| Arm {
            patterns: std::slice::from_ref(pattern),
            falls_through: !case.is_flexible && matches!(rhs.body, RhsBody::Guarded(_)),
        };
        let arms: Vec<_> = case.alternatives.iter().map(arm).collect();
        let scrutinee = self.expr(&case.scrutinee);
        let subject = if let Core::Var(id) = scrutinee { id } else { case.subject };
        let place = Place { span, reason: Reason::Alternatives, subject: case.scrutinee.span };
        let result = self.type_of(case.result).clone();
        let problem = Match { kind, subjects: &[subject], arms: &arms, result: &result, place };
        let mut body = self.compile_match(&problem, &mut |this, index, otherwise| {
            let (pattern, rhs) = &case.alternatives[index];
            let body = this.rhs(rhs, otherwise);
            this.with_lazy_patterns(std::slice::from_ref(pattern), body)
        });
        if subject != case.subject {
            return body;
        }
        let uses = self.state(subject).uses;
        match first_scrutinee(&mut body) {
            _ if uses == 0 => {}
            Some(first) if uses == 1 && matches!(*first, Core::Var(id) if id == subject) => {
                *first = scrutinee
            }
            _ => return Core::let_in(vec![(subject, scrutinee)], body),
        }
        body
    }

    /// Where no guard holds, the value is `otherwise` if there is one, and else a failure.
    pub(super) fn rhs(&mut self, rhs: &'a Rhs, otherwise: Option<LocalId>) -> Core {
        self.with_groups(&rhs.groups, |this| this.guards(&rhs.body, otherwise, Results::Plain))
    }

    fn function_header(&mut self, function: &typed::Function, role: Role) -> Function {
        let arity = match function.rules.first() {
            Some(rule) => rule.patterns.len(),
            None => self.type_of(function.id).parameters().count(),
        };
        let mut parameters = function.dictionaries.clone();
        let ty = self.function_type(&parameters, self.type_of(function.id).clone());
        parameters.extend(self.temporaries(arity));
        Function {
            role,
            span: function.name_span,
            extent: function.span,
            ty,
            parameters,
            body: None,
        }
    }

    fn function_body(
        &mut self,
        function: &'a typed::Function,
        role: Role,
        parameters: &[LocalId],
    ) -> Core {
        let subjects = &parameters[function.dictionaries.len()..];
        let reason = match role {
            Role::Named(name) if function.extras != typed::Extras::default() => {
                return self.body_with_extras(function, name, subjects);
            }
            Role::Lambda => Reason::LambdaPattern,
            _ => Reason::Rules,
        };
        self.rules(&function.rules, subjects, Place::new(function.span, reason), Results::Plain)
    }

    pub(super) fn rules(
        &mut self,
        rules: &'a [Rule],
        subjects: &[LocalId],
        place: Place,
        results: Results,
    ) -> Core {
        let arm = |rule: &'a Rule| Arm { patterns: &rule.patterns, falls_through: false };
        let arms: Vec<_> = rules.iter().map(arm).collect();
        // A flexible match copies no rule, so it binds nothing that needs the result's type.
        let result = &Type::Error;
        let problem = Match { kind: CaseKind::Flexible, subjects, arms: &arms, result, place };
        self.compile_match(&problem, &mut |this, index, _| this.rule(&rules[index], results))
    }

    fn rule(&mut self, rule: &'a Rule, results: Results) -> Core {
        let body = self.with_groups(&rule.rhs.groups, |this| {
            let body = this.guards(&rule.rhs.body, None, results);
            let body = this.provided(&rule.repeated, Reason::NonLinearPattern, body);
            this.provided(&rule.functional, Reason::FunctionalPattern, body)
        });
        let body =
            if rule.free.is_empty() { body } else { Core::Free(rule.free.clone(), Box::new(body)) };
        self.with_lazy_patterns(&rule.patterns, body)
    }

    /// `body`, if all `unifications` succeed.
    fn provided(&mut self, unifications: &'a [Expr], reason: Reason, body: Core) -> Core {
        let Some(span) = unifications.iter().map(|expr| expr.span).reduce(Span::to) else {
            return body;
        };
        let place = Place::new(span, reason);
        let conditions = unifications.iter().map(|unification| {
            let mut condition = self.expr(unification);
            if let Core::Call(call) = &mut condition {
                call.place.reason = reason;
            }
            condition
        });
        let conditions: Vec<_> = conditions.collect();
        let both = |right, left| self.prelude_call(prelude!("&"), [left, right], place);
        let condition = conditions.into_iter().rev().reduce(both).unwrap_or(Core::bool(true));
        self.prelude_call(prelude!("cond"), [condition, body], place)
    }

    fn guards(&mut self, body: &'a RhsBody, otherwise: Option<LocalId>, results: Results) -> Core {
        let finish = |result| if results == Results::Paired { paired(result) } else { result };
        let guards = match body {
            RhsBody::Plain(expr) => return finish(self.expr(expr)),
            RhsBody::Guarded(guards) => guards,
        };
        let span = guards.iter().map(|(guard, result)| guard.span.to(result.span)).reduce(Span::to);
        let place = Place::new(span.unwrap_or_default(), Reason::Guards);
        let lowered: Vec<_> = guards
            .iter()
            .map(|(guard, result)| (self.expr(guard), finish(self.expr(result))))
            .collect();
        let last = otherwise.map_or(Core::Fail(place), Core::Var);
        lowered
            .into_iter()
            .rfold(last, |rest, (guard, result)| Core::if_then_else(guard, result, rest, place))
    }
}

/// What a compiled match looks at first.
fn first_scrutinee(body: &mut Core) -> Option<&mut Core> {
    match body {
        Core::Case(case) => Some(&mut case.scrutinee),
        Core::Let(_, body) => first_scrutinee(body),
        _ => None,
    }
}
