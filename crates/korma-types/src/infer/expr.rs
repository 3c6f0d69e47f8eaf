//! Expressions.

use korma_base::{Literal, QName, Span, Symbol, prelude};
use korma_resolve::hir::{self, LocalId};
use smallvec::{SmallVec, smallvec};

use super::mismatch::{Excess, Expected, Owner};
use crate::checker::{Checker, LocalType};
use crate::solve::{Constraint, Need};
use crate::table::{Table, Ty};
use crate::typed::{self, Dictionaries, Expr, ExprKind};
use crate::{Scheme, Type};

/// The field types and the result type of one use of a constructor.
pub(super) type ConstructorType = (SmallVec<[Ty; 4]>, Ty);

impl Checker<'_> {
    pub(super) fn check(&mut self, expr: &hir::Expr, expected: Expected) -> Expr {
        use hir::ExprKind as Source;
        let span = expr.span;
        let kind = match &expr.kind {
            Source::Literal(literal) => self.check_literal(literal, span, expected),
            Source::List(items) => self.check_list(items, span, expected),
            Source::Lambda(patterns, body) => self.check_lambda(patterns, body, span, expected),
            Source::Let(groups, body) => {
                let groups = self.check_groups(groups);
                ExprKind::Let(groups, Box::new(self.check(body, expected)))
            }
            Source::If(parts) => self.check_if(parts, expected),
            Source::Case { is_flexible, scrutinee, alternatives } => {
                self.check_case(*is_flexible, scrutinee, alternatives, expected)
            }
            Source::Do(statements, last) => self.check_do(statements, last, span, expected),
            Source::Comprehension(last, statements) => {
                self.check_comprehension(statements, last, span, expected)
            }
            _ => {
                let (expr, found) = self.infer(expr);
                self.expect(span, found, expected);
                return expr;
            }
        };
        Expr::new(span, kind)
    }

    pub(super) fn infer(&mut self, expr: &hir::Expr) -> (Expr, Ty) {
        use hir::ExprKind as Source;
        let span = expr.span;
        match &expr.kind {
            Source::String(text) => (Expr::new(span, ExprKind::String(text.clone())), Ty::STRING),
            Source::Local(id) => self.use_local(*id, span),
            Source::Global(name) => self.use_global(*name, span, Need::Use(name.name)),
            Source::Constructor(name) => {
                let (fields, result) = self.constructor_type(*name);
                (
                    Expr::new(span, ExprKind::Constructor(*name)),
                    self.table.functions(&fields, result),
                )
            }
            Source::Anonymous => {
                self.use_prelude(prelude!("unknown"), span, "the free variable `_`")
            }
            Source::Apply(function, arguments) => {
                let function = self.infer(function);
                self.apply(function, arguments.iter(), span, Self::check)
            }
            Source::RightSection(operator, operand) => self.infer_section(operator, operand, span),
            Source::Negate(operand) => {
                let negate = self.use_prelude(prelude!("negate"), span, "a negation");
                self.apply(negate, [&**operand].into_iter(), span, Self::check)
            }
            Source::Range(range) => self.infer_range(range, span),
            Source::Typed(inner, signature) => self.infer_annotated(inner, signature, span),
            Source::Record(name, fields) => self.infer_record(*name, fields, span, Self::check),
            Source::Update(record, fields) => self.infer_update(record, fields, span),
            Source::Error => self.broken(span),
            _ => {
                let ty = self.table.fresh();
                (self.check(expr, Expected::plain(ty)), ty)
            }
        }
    }

    pub(super) fn check_condition(&mut self, condition: &hir::Expr) -> Expr {
        self.check(condition, Expected::because(Ty::BOOL, condition.span, "a condition has type"))
    }

    /// Stands for something whose error has been reported.
    pub(super) fn broken(&mut self, span: Span) -> (Expr, Ty) {
        self.unit.is_tainted = true;
        (Expr::new(span, ExprKind::Error), self.table.fresh())
    }

    /// Applies a function to arguments, which are expressions or parts of a functional pattern.
    pub(super) fn apply<'e, A: 'e>(
        &mut self,
        (function, function_type): (Expr, Ty),
        arguments: impl ExactSizeIterator<Item = &'e A>,
        span: Span,
        check: fn(&mut Self, &A, Expected) -> Expr,
    ) -> (Expr, Ty) {
        let given = arguments.len();
        let mut ty = function_type;
        let mut checked = Vec::with_capacity(given);
        for (takes, argument) in arguments.enumerate() {
            let (parameter, result) = self.table.split_function(ty).unwrap_or_else(|clash| {
                let name = self.name_of(&function);
                let help = "look for missing parentheses, or a line that is indented too far";
                let excess =
                    Excess { span, name, ty: function_type, takes, given, noun: "argument", help };
                self.report_excess(excess, clash);
                (self.table.fresh(), self.table.fresh())
            });
            let expected =
                Expected::because(parameter, function.span, "this takes an argument of type");
            checked.push(check(self, argument, expected));
            ty = result;
        }
        (Expr::apply(span, function, checked), ty)
    }

    pub(super) fn use_local(&mut self, id: LocalId, span: Span) -> (Expr, Ty) {
        let need = Need::Use(self.source.locals[id.0 as usize].name);
        let (ty, dictionaries) = match self.local_types[id.0 as usize].clone() {
            LocalType::Unbound => return self.broken(span),
            LocalType::Monomorphic(ty, dictionaries) => (ty, dictionaries),
            LocalType::Inferred(inferred) => self.instantiate_inferred(&inferred, span, need),
            LocalType::Declared(scheme) => self.instantiate(&scheme, span, need),
        };
        (Expr::new(span, ExprKind::Local(id, dictionaries)), ty)
    }

    pub(super) fn use_global(&mut self, name: QName, span: Span, need: Need) -> (Expr, Ty) {
        let in_group =
            self.unit.globals.get(&name.name).filter(|_| name.module == self.source.name);
        let (ty, dictionaries) = match (in_group, self.env.value(name)) {
            (Some(&monomorphic), _) => monomorphic,
            (None, Some(value)) => {
                let (ty, context) = fresh_instance(&value.scheme, &mut self.table);
                (ty, self.want_all(context, span, need))
            }
            (None, None) => return self.broken(span),
        };
        (Expr::new(span, ExprKind::Global(name, dictionaries)), ty)
    }

    /// Uses a function that the meaning of some syntax rests on, whatever is in scope.
    pub(super) fn use_prelude(
        &mut self,
        name: QName,
        span: Span,
        what: &'static str,
    ) -> (Expr, Ty) {
        if self.env.value(name).is_none() {
            self.report_prelude_needed(name, span);
        }
        self.use_global(name, span, Need::Construct(what))
    }

    pub(super) fn constructor_type(&mut self, name: QName) -> ConstructorType {
        if name == prelude!(":") || name == prelude!("[]") {
            let element = self.table.fresh();
            let list = self.table.list(element);
            return (
                if name == prelude!(":") { smallvec![element, list] } else { smallvec![] },
                list,
            );
        }
        if let Some(width) = name.tuple_width() {
            let components = self.table.fresh_many(width);
            let tuple = self.table.constant(name, &components);
            return (components, tuple);
        }
        let constructor = self.env.constructor(name);
        let Some((constructor, owner)) =
            constructor.and_then(|c| Some((c, self.env.type_info(c.owner)?)))
        else {
            return (smallvec![], self.table.import(&Type::Error, &[]));
        };
        let variables = self.table.fresh_many(owner.parameters.len());
        let fields =
            constructor.fields.iter().map(|ty| self.table.import(ty, &variables)).collect();
        (fields, self.table.constant(constructor.owner, &variables))
    }

    pub(super) fn check_literal(
        &mut self,
        literal: &Literal,
        span: Span,
        expected: Expected,
    ) -> ExprKind {
        let (class, plain_type) = match literal {
            Literal::Int(_) => (prelude!("Num"), prelude!("Int")),
            Literal::Float(_) => (prelude!("Fractional"), prelude!("Float")),
            Literal::Char(_) => {
                self.expect(span, Ty::CHAR, expected);
                return ExprKind::Literal(literal.clone());
            }
        };
        if self.table.is_constant(expected.ty, plain_type) {
            return ExprKind::Literal(literal.clone());
        }
        ExprKind::Number(
            literal.clone(),
            self.want_prelude_class(class, expected.ty, span, Need::Literal),
        )
    }

    /// The expectation for the elements of the list at `span`.
    pub(super) fn expect_list(&mut self, span: Span, expected: Expected) -> Expected {
        let element = self.table.fresh();
        let list = self.table.list(element);
        self.expect(span, list, expected);
        expected.part(element)
    }

    fn instantiate(&mut self, scheme: &Scheme, span: Span, need: Need) -> (Ty, Dictionaries) {
        let (ty, context) = fresh_instance(scheme, &mut self.table);
        (ty, self.want_all(context, span, need))
    }

    fn name_of(&self, expr: &Expr) -> Option<Symbol> {
        match expr.kind {
            ExprKind::Local(id, _) => self.output.locals[id.0 as usize].name,
            ExprKind::Global(name, _) | ExprKind::Constructor(name) => Some(name.name),
            _ => None,
        }
    }

    fn check_list(&mut self, items: &[hir::Expr], span: Span, expected: Expected) -> ExprKind {
        let element = self.expect_list(span, expected);
        let Some(first) = items.first() else { return ExprKind::List(Vec::new()) };
        let later = self.after_first(element, first.span, "the first element has type");
        let expectations = std::iter::once(element).chain(std::iter::repeat(later));
        ExprKind::List(
            items.iter().zip(expectations).map(|(item, ty)| self.check(item, ty)).collect(),
        )
    }

    fn check_if(
        &mut self,
        [condition, then, otherwise]: &[hir::Expr; 3],
        expected: Expected,
    ) -> ExprKind {
        let later = self.after_first(expected, then.span, "the `then` branch has type");
        let condition = self.check_condition(condition);
        ExprKind::If(Box::new([
            condition,
            self.check(then, expected),
            self.check(otherwise, later),
        ]))
    }

    fn check_case(
        &mut self,
        is_flexible: bool,
        scrutinee: &hir::Expr,
        alternatives: &[hir::Alternative],
        expected: Expected,
    ) -> ExprKind {
        let (scrutinee, ty) = self.infer(scrutinee);
        let matched = Expected::because(ty, scrutinee.span, "what is matched has type");
        let first = alternatives.first().map_or(scrutinee.span, |alternative| alternative.span);
        let later = self.after_first(expected, first, "the first alternative gives");
        let expectations = std::iter::once(expected).chain(std::iter::repeat(later));
        let alternatives = alternatives.iter().zip(expectations).map(|(alternative, expected)| {
            let pattern = self.check_pattern(&alternative.pattern, matched);
            (pattern, self.check_rhs(&alternative.rhs, expected))
        });
        let alternatives = alternatives.collect();
        let (subject, result) = (self.new_local(ty), self.new_local(expected.ty));
        ExprKind::Case(Box::new(typed::Case {
            is_flexible,
            scrutinee,
            subject,
            result,
            alternatives,
        }))
    }

    fn check_lambda(
        &mut self,
        patterns: &[hir::Pattern],
        body: &hir::Expr,
        span: Span,
        expected: Expected,
    ) -> ExprKind {
        let parameters = self.table.fresh_many(patterns.len());
        let result = self.table.fresh();
        let ty = self.table.functions(&parameters, result);
        self.expect(span, ty, expected);
        let parameters: Vec<_> = parameters.into_iter().map(|ty| expected.part(ty)).collect();
        let rule = self.check_rule(patterns, &parameters, |this| {
            typed::Rhs::plain(this.check(body, expected.part(result)))
        });
        let id = self.new_local(ty);
        let function = typed::Function {
            span,
            name_span: span,
            id,
            dictionaries: Vec::new(),
            rules: vec![rule],
            extras: typed::Extras::default(),
        };
        ExprKind::Lambda(Box::new(function))
    }

    /// `(op b)` is `flip op b`.
    fn infer_section(
        &mut self,
        operator: &hir::Expr,
        operand: &hir::Expr,
        span: Span,
    ) -> (Expr, Ty) {
        let (flip, _) = self.use_prelude(prelude!("flip"), span, "a section");
        let (left, right, result) = (self.table.fresh(), self.table.fresh(), self.table.fresh());
        let binary = self.table.functions(&[left, right], result);
        let expected =
            Expected::because(binary, operator.span, "the operator of a section has type");
        let operator = self.check(operator, expected);
        let operand = self.check(
            operand,
            Expected::because(right, operator.span, "this takes an argument of type"),
        );
        (Expr::apply(span, flip, vec![operator, operand]), self.table.function(left, result))
    }

    fn infer_range(&mut self, range: &hir::Range, span: Span) -> (Expr, Ty) {
        let name = match (&range.then, &range.to) {
            (None, None) => prelude!("enumFrom"),
            (Some(_), None) => prelude!("enumFromThen"),
            (None, Some(_)) => prelude!("enumFromTo"),
            (Some(_), Some(_)) => prelude!("enumFromThenTo"),
        };
        let function = self.use_prelude(name, span, "this range");
        let bounds: Vec<_> =
            [&range.from].into_iter().chain(&range.then).chain(&range.to).collect();
        self.apply(function, bounds.into_iter(), span, Self::check)
    }

    /// An annotation with a context is a local function of its dictionaries, used at once.
    fn infer_annotated(
        &mut self,
        inner: &hir::Expr,
        signature: &hir::Signature,
        span: Span,
    ) -> (Expr, Ty) {
        let scheme = self.check_signature(signature);
        let owner = Owner::annotation(signature);
        let (dictionaries, (inner, inner_type)) =
            self.assuming(&scheme, owner, |this, ty, _| (this.check(inner, owner.expects(ty)), ty));
        let (ty, arguments) = self.instantiate(&scheme, span, Need::Construct("this annotation"));
        if dictionaries.is_empty() {
            return (Expr::new(span, ExprKind::Typed(Box::new(inner), self.new_local(ty))), ty);
        }
        let id = self.new_local(inner_type);
        let rules = vec![self.check_rule(&[], &[], |_| typed::Rhs::plain(inner))];
        let extras = typed::Extras::default();
        let function = typed::Function { span, name_span: span, id, dictionaries, rules, extras };
        let group = typed::Group { functions: vec![function], ..typed::Group::default() };
        let call = Expr::new(span, ExprKind::Local(id, arguments));
        (Expr::new(span, ExprKind::Let(vec![group], Box::new(call))), ty)
    }
}

fn fresh_instance(scheme: &Scheme, table: &mut Table) -> (Ty, SmallVec<[Constraint; 2]>) {
    let variables = table.fresh_many(scheme.variables.len());
    let context = scheme.context.iter().map(|p| Constraint::import(p, &variables, table)).collect();
    (table.import(&scheme.ty, &variables), context)
}
