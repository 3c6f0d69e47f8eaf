//! Finds the functions and `case` expressions at a place.

use korma_base::{Span, Symbol, prelude};
use korma_resolve::hir::{self, Binder, Binding, ExprKind, FunctionBody, RhsBody, Statement};

use super::touch;

pub(super) struct Match<'a> {
    pub(super) span: Span,
    /// Whose rules the arms are. `None` for the alternatives of a `case` or `fcase`.
    pub(super) function: Option<Symbol>,
    /// Whether only the first arm that matches is taken. Otherwise all of them are.
    pub(super) is_ordered: bool,
    pub(super) arms: Vec<Arm<'a>>,
}

pub(super) struct Arm<'a> {
    pub(super) span: Span,
    pub(super) patterns: &'a [hir::Pattern],
    /// Its guards may leave a value to the later arms.
    pub(super) falls_through: bool,
}

pub(super) fn touching(module: &hir::Module, span: Span) -> Vec<Match<'_>> {
    let mut search = Search { module, span, found: Vec::new() };
    let defaults = module.classes.iter().flat_map(|class| &class.defaults);
    let methods = module.instances.iter().flat_map(|instance| &instance.methods);
    defaults.chain(methods).for_each(|method| search.in_function(method));
    search.in_groups(&module.groups);
    search.found
}

struct Search<'a> {
    module: &'a hir::Module,
    span: Span,
    found: Vec<Match<'a>>,
}

impl<'a> Search<'a> {
    fn in_groups(&mut self, groups: &'a [hir::Group]) {
        for binding in groups.iter().flat_map(|group| &group.bindings) {
            match binding {
                Binding::Function(function) => self.in_function(function),
                Binding::Pattern(binding) => self.in_rhs(&binding.rhs),
                Binding::Free(..) => {}
            }
        }
    }

    fn in_function(&mut self, function: &'a hir::Function) {
        let FunctionBody::Rules(rules) = &function.body else { return };
        if !touch(function.span, self.span) {
            return;
        }
        let name = match function.name {
            Binder::Global(name) => name,
            Binder::Local(id) => self.module.locals[id.0 as usize].name,
        };
        let arm =
            |it: &'a hir::Rule| Arm { span: it.span, patterns: &it.patterns, falls_through: false };
        let arms = rules.iter().map(arm).collect();
        self.found.push(Match {
            span: function.span,
            function: Some(name),
            is_ordered: false,
            arms,
        });
        rules.iter().for_each(|rule| self.in_rhs(&rule.rhs));
    }

    fn in_case(&mut self, span: Span, is_ordered: bool, alternatives: &'a [hir::Alternative]) {
        let arm = |it: &'a hir::Alternative| Arm {
            span: it.span,
            patterns: std::slice::from_ref(&it.pattern),
            falls_through: is_ordered && may_fall_through(&it.rhs),
        };
        let arms = alternatives.iter().map(arm).collect();
        self.found.push(Match { span, function: None, is_ordered, arms });
        alternatives.iter().for_each(|alternative| self.in_rhs(&alternative.rhs));
    }

    fn in_rhs(&mut self, rhs: &'a hir::Rhs) {
        self.in_groups(&rhs.groups);
        match &rhs.body {
            RhsBody::Plain(body) => self.in_all([body]),
            RhsBody::Guarded(guards) => guards.iter().for_each(|(a, b)| self.in_all([a, b])),
        }
    }

    fn in_all(&mut self, exprs: impl IntoIterator<Item = &'a hir::Expr>) {
        let span = self.span;
        exprs.into_iter().filter(|it| touch(it.span, span)).for_each(|it| self.in_expr(it));
    }

    fn in_expr(&mut self, expr: &'a hir::Expr) {
        match &expr.kind {
            ExprKind::Case { is_flexible, scrutinee, alternatives } => {
                self.in_case(expr.span, !is_flexible, alternatives);
                self.in_all([&**scrutinee]);
            }
            ExprKind::Let(groups, body) => {
                self.in_groups(groups);
                self.in_all([&**body]);
            }
            ExprKind::Do(statements, last) | ExprKind::Comprehension(last, statements) => {
                for statement in statements {
                    match statement {
                        Statement::Expr(inner) | Statement::Bind(_, inner) => self.in_all([inner]),
                        Statement::Let(groups) => self.in_groups(groups),
                    }
                }
                self.in_all([&**last]);
            }
            ExprKind::Negate(inner) | ExprKind::Lambda(_, inner) | ExprKind::Typed(inner, _) => {
                self.in_all([&**inner]);
            }
            ExprKind::Apply(head, rest) => self.in_all(rest.iter().chain([&**head])),
            ExprKind::RightSection(_, operand) => self.in_all([&**operand]),
            ExprKind::List(elements) => self.in_all(elements),
            ExprKind::Range(it) => self.in_all(it.then.iter().chain(&it.to).chain([&it.from])),
            ExprKind::If(parts) => self.in_all(parts.iter()),
            ExprKind::Record(_, fields) => self.in_all(fields.iter().map(|(_, value)| value)),
            ExprKind::Update(record, fields) => {
                self.in_all(fields.iter().map(|(_, value)| value).chain([&**record]));
            }
            ExprKind::Literal(_)
            | ExprKind::String(_)
            | ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Constructor(_)
            | ExprKind::Anonymous
            | ExprKind::Error => {}
        }
    }
}

fn may_fall_through(rhs: &hir::Rhs) -> bool {
    let always_holds = |guard: &hir::Expr| {
        guard.kind == ExprKind::Global(prelude!("otherwise"))
            || guard.kind == ExprKind::Constructor(prelude!("True"))
    };
    matches!(&rhs.body, RhsBody::Guarded(guards) if !guards.iter().any(|(it, _)| always_holds(it)))
}
