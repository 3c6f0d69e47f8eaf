//! Patterns. Functional patterns and repeated variables become unifications of the rule:
//! `f (xs ++ [x]) y y = e` is checked as `f v y w | xs ++ [x] =:<= v, y =:= w = e where xs, x free`.

use korma_base::{Diagnostic, Literal, QName, Span, prelude};
use korma_resolve::hir::{self, LocalId, Reference};
use rustc_hash::FxHashSet;

use super::mismatch::Expected;
use super::records::field_type;
use crate::checker::{Checker, LocalType, count};
use crate::codes;
use crate::solve::Need;
use crate::table::Ty;
use crate::typed::{self, Dictionaries, Expr, ExprKind, Pattern, PatternKind};

/// What the patterns of the current rule ask for besides matching.
#[derive(Default)]
pub(crate) struct RulePatterns {
    /// The variables of functional patterns. Their other occurrences are functional patterns too.
    in_functional: FxHashSet<LocalId>,
    free: Vec<LocalId>,
    /// Each functional pattern as an expression, with the variable that takes its place.
    functional: Vec<(Expr, LocalId, Ty)>,
    /// The unifications for the as-patterns within functional patterns.
    named_parts: Vec<Expr>,
    repeated: Vec<Expr>,
}

impl Checker<'_> {
    pub(super) fn check_rule(
        &mut self,
        patterns: &[hir::Pattern],
        parameters: &[Expected],
        check_rhs: impl FnOnce(&mut Self) -> typed::Rhs,
    ) -> typed::Rule {
        for pattern in patterns {
            collect_functional_variables(pattern, false, &mut self.unit.patterns.in_functional);
        }
        let patterns =
            patterns.iter().zip(parameters).map(|(p, &ty)| self.check_pattern(p, ty)).collect();
        let found = std::mem::take(&mut self.unit.patterns);
        let functional =
            self.unify_functional(found.functional).into_iter().chain(found.named_parts).collect();
        typed::Rule {
            patterns,
            free: found.free,
            functional,
            repeated: found.repeated,
            rhs: check_rhs(self),
        }
    }

    pub(super) fn check_pattern(&mut self, pattern: &hir::Pattern, expected: Expected) -> Pattern {
        use hir::PatternKind as Source;
        let span = pattern.span;
        let is_functional = match &pattern.kind {
            Source::Var(id) | Source::As(id, _) => self.unit.patterns.in_functional.contains(id),
            kind => matches!(kind, Source::Function(..)),
        };
        let kind = match &pattern.kind {
            _ if is_functional => {
                let expr = self.check_as_expression(pattern, expected);
                let subject = self.new_local(expected.ty);
                self.unit.patterns.functional.push((expr, subject, expected.ty));
                PatternKind::Var(subject)
            }
            Source::Wildcard | Source::Function(..) => PatternKind::Wildcard,
            Source::Var(id) => PatternKind::Var(self.bind_pattern_variable(*id, span, expected)),
            Source::Literal(literal) => self.check_literal_pattern(literal, span, expected),
            Source::String(text) => {
                self.expect(span, Ty::STRING, expected);
                PatternKind::String(text.clone())
            }
            Source::Constructor(name, fields) => {
                self.check_constructor_pattern(*name, fields, span, expected)
            }
            Source::List(items) => {
                let element = self.expect_list(span, expected);
                PatternKind::List(
                    items.iter().map(|item| self.check_pattern(item, element)).collect(),
                )
            }
            Source::Record(name, fields) => {
                self.check_record_pattern(*name, fields, span, expected)
            }
            Source::As(id, inner) => {
                let id = self.bind_pattern_variable(*id, span, expected);
                PatternKind::As(id, Box::new(self.check_pattern(inner, expected)))
            }
            Source::Lazy(inner) => PatternKind::Lazy(
                self.new_local(expected.ty),
                Box::new(self.check_pattern(inner, expected)),
            ),
            Source::Error(parts) => self.pass_over(parts),
        };
        Pattern { span, kind }
    }

    /// Binds the variables of patterns that cannot be checked.
    fn pass_over(&mut self, patterns: &[hir::Pattern]) -> PatternKind {
        self.unit.is_tainted = true;
        for pattern in patterns {
            let ty = self.table.fresh();
            self.check_pattern(pattern, Expected::plain(ty));
        }
        PatternKind::Wildcard
    }

    /// A repeated variable gets a new name, and is unified with its first occurrence.
    fn bind_pattern_variable(&mut self, id: LocalId, span: Span, expected: Expected) -> LocalId {
        let LocalType::Monomorphic(ty, _) = self.local_types[id.0 as usize] else {
            self.bind_variable(id, expected.ty);
            return id;
        };
        self.expect(span, ty, expected);
        let copy = self.new_local(ty);
        let sides = [local(id, span), local(copy, span)];
        let unification = self.unification(prelude!("=:="), sides, ty, "a repeated variable");
        self.unit.patterns.repeated.push(unification);
        copy
    }

    /// Unlike a literal expression, a literal pattern is not overloaded beyond `Int` and `Float`.
    fn check_literal_pattern(
        &mut self,
        literal: &Literal,
        span: Span,
        expected: Expected,
    ) -> PatternKind {
        let ty = match literal {
            Literal::Int(_) if self.table.is_constant(expected.ty, prelude!("Int")) => Ty::INT,
            Literal::Int(_) => {
                let ty = self.table.fresh_numeric();
                self.expect(span, ty, expected);
                return PatternKind::Number(literal.clone(), self.new_local(ty));
            }
            Literal::Float(_) => Ty::FLOAT,
            Literal::Char(_) => Ty::CHAR,
        };
        self.expect(span, ty, expected);
        PatternKind::Literal(literal.clone())
    }

    fn check_constructor_pattern(
        &mut self,
        constructor: Reference,
        fields: &[hir::Pattern],
        span: Span,
        expected: Expected,
    ) -> PatternKind {
        let (types, result) = self.constructor_type(constructor.name);
        if types.len() != fields.len() {
            // A constructor of a broken declaration has no known fields, and an unknown type.
            if !self.table.is_unknown(result) {
                let (name, has) = (constructor.name.name, count(types.len(), "field"));
                let message = format!("`{name}` has {has}, but this pattern has {}", fields.len());
                self.report(|_| Diagnostic::error(codes::CONSTRUCTOR_ARITY, span, message));
            }
            return self.pass_over(fields);
        }
        self.expect(span, result, expected);
        let fields = fields.iter().zip(types).map(|(field, ty)| {
            self.check_pattern(
                field,
                Expected::because(ty, constructor.span, "this has a field of type"),
            )
        });
        PatternKind::Constructor(constructor.name, fields.collect())
    }

    fn check_record_pattern(
        &mut self,
        constructor: Reference,
        fields: &[(Reference, hir::Pattern)],
        span: Span,
        expected: Expected,
    ) -> PatternKind {
        let (types, result) = self.constructor_type(constructor.name);
        self.expect(span, result, expected);
        let mut patterns = vec![Pattern { span, kind: PatternKind::Wildcard }; types.len()];
        for (label, pattern) in fields {
            match self.field_position(constructor.name, *label) {
                Some(at) => {
                    patterns[at] = self.check_pattern(pattern, field_type(types[at], label))
                }
                None => _ = self.pass_over(std::slice::from_ref(pattern)),
            }
        }
        PatternKind::Constructor(constructor.name, patterns)
    }

    /// Checks a part of a functional pattern, and gives the expression that it stands for.
    fn check_as_expression(&mut self, pattern: &hir::Pattern, expected: Expected) -> Expr {
        use hir::PatternKind as Source;
        const WHAT: &str = "a functional pattern";
        let span = pattern.span;
        let (expr, ty) = match &pattern.kind {
            Source::Wildcard => return self.free_value(expected.ty, span, WHAT),
            Source::Var(id) => self.functional_variable(*id, span),
            Source::Literal(literal) => {
                return Expr::new(span, self.check_literal(literal, span, expected));
            }
            Source::String(text) => (Expr::new(span, ExprKind::String(text.clone())), Ty::STRING),
            Source::Constructor(name, arguments) => {
                let head = self.infer(&hir::Expr {
                    span: name.span,
                    kind: hir::ExprKind::Constructor(name.name),
                });
                self.apply(head, arguments.iter(), span, Self::check_as_expression)
            }
            Source::Function(name, arguments) => {
                let head = self.use_global(name.name, name.span, Need::Use(name.name.name));
                let (call, ty) =
                    self.apply(head, arguments.iter(), span, Self::check_as_expression);
                self.want_prelude_class(prelude!("Data"), ty, span, Need::Construct(WHAT));
                (call, ty)
            }
            Source::List(items) => {
                let element = self.expect_list(span, expected);
                let items = items.iter().map(|item| self.check_as_expression(item, element));
                return Expr::new(span, ExprKind::List(items.collect()));
            }
            Source::Record(name, fields) => {
                self.infer_record(*name, fields, span, Self::check_as_expression)
            }
            Source::As(id, inner) => {
                let (variable, ty) = self.functional_variable(*id, span);
                let sides = [self.check_as_expression(inner, expected), variable.clone()];
                let unification = self.unification(prelude!("=:<="), sides, ty, WHAT);
                self.unit.patterns.named_parts.push(unification);
                (variable, ty)
            }
            Source::Lazy(inner) => return self.check_as_expression(inner, expected),
            Source::Error(parts) => {
                self.pass_over(parts);
                self.broken(span)
            }
        };
        self.expect(span, ty, expected);
        expr
    }

    fn functional_variable(&mut self, id: LocalId, span: Span) -> (Expr, Ty) {
        if matches!(self.local_types[id.0 as usize], LocalType::Unbound) {
            let ty = self.table.fresh();
            self.bind_variable(id, ty);
            self.unit.patterns.free.push(id);
            let need = Need::Construct("a variable of a functional pattern");
            self.want_prelude_class(prelude!("Data"), ty, span, need);
        }
        self.use_local(id, span)
    }

    /// All functional patterns of a rule are unified at once, so that a variable which they share
    /// is seen to be repeated.
    fn unify_functional(&mut self, patterns: Vec<(Expr, LocalId, Ty)>) -> Option<Expr> {
        let mut parts: Vec<_> = patterns
            .into_iter()
            .map(|(expr, subject, ty)| ([local(subject, expr.span), expr], ty))
            .collect();
        // The Prelude has `Data` instances for tuples up to this width.
        const WIDEST: usize = 7;
        while parts.len() > 1 {
            let chunk = parts.split_off(parts.len().saturating_sub(WIDEST));
            let name = QName::tuple(chunk.len());
            let types: Vec<_> = chunk.iter().map(|(_, ty)| *ty).collect();
            let span = chunk.iter().map(|([_, expr], _)| expr.span).reduce(Span::to)?;
            let (subjects, exprs): (Vec<_>, Vec<_>) =
                chunk.into_iter().map(|([s, e], _)| (s, e)).unzip();
            let tuple =
                |items| Expr::apply(span, Expr::new(span, ExprKind::Constructor(name)), items);
            parts.push(([tuple(subjects), tuple(exprs)], self.table.constant(name, &types)));
        }
        let ([subject, expr], ty) = parts.pop()?;
        Some(self.unification(prelude!("=:<="), [expr, subject], ty, "a functional pattern"))
    }

    fn unification(
        &mut self,
        operator: QName,
        sides: [Expr; 2],
        ty: Ty,
        what: &'static str,
    ) -> Expr {
        let span = sides[0].span;
        let (operator, found) = self.use_prelude(operator, span, what);
        let expected = self.table.functions(&[ty, ty], Ty::BOOL);
        self.expect(span, found, Expected::plain(expected));
        self.want_prelude_class(prelude!("Data"), ty, span, Need::Construct(what));
        Expr::apply(span, operator, sides.into())
    }
}

fn local(id: LocalId, span: Span) -> Expr {
    Expr::new(span, ExprKind::Local(id, Dictionaries::NONE))
}

fn collect_functional_variables(
    pattern: &hir::Pattern,
    is_inside: bool,
    found: &mut FxHashSet<LocalId>,
) {
    use hir::PatternKind as Source;
    if let (true, Source::Var(id) | Source::As(id, _)) = (is_inside, &pattern.kind) {
        found.insert(*id);
    }
    let is_inside = is_inside || matches!(pattern.kind, Source::Function(..));
    let mut visit = |part| collect_functional_variables(part, is_inside, found);
    match &pattern.kind {
        Source::Constructor(_, parts)
        | Source::Function(_, parts)
        | Source::List(parts)
        | Source::Error(parts) => {
            parts.iter().for_each(visit);
        }
        Source::Record(_, fields) => fields.iter().for_each(|(_, part)| visit(part)),
        Source::As(_, inner) | Source::Lazy(inner) => visit(inner),
        Source::Wildcard | Source::Var(_) | Source::Literal(_) | Source::String(_) => {}
    }
}
