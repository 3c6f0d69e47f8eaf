//! Finds the functions and `case` expressions at a place.

use korma_base::{Span, Symbol};
use korma_resolve::Node;
use korma_resolve::hir::{self, Binder, ExprKind, FunctionBody};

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
    let mut found = Vec::new();
    Node::Module(module).walk_at(span, |node| match node {
        Node::Function(function) => found.extend(of_function(module, function)),
        Node::Expr(expr) => found.extend(of_case(expr)),
        _ => {}
    });
    found
}

fn of_function<'a>(module: &hir::Module, function: &'a hir::Function) -> Option<Match<'a>> {
    let FunctionBody::Rules(rules) = &function.body else { return None };
    let name = match function.name {
        Binder::Global(name) => name,
        Binder::Local(id) => module.locals[id.0 as usize].name,
    };
    let arms =
        rules.iter().map(|it| Arm { span: it.span, patterns: &it.patterns, falls_through: false });
    Some(Match {
        span: function.span,
        function: Some(name),
        is_ordered: false,
        arms: arms.collect(),
    })
}

fn of_case(expr: &hir::Expr) -> Option<Match<'_>> {
    let ExprKind::Case { is_flexible, alternatives, .. } = &expr.kind else { return None };
    let is_ordered = !is_flexible;
    let arms = alternatives.iter().map(|it| Arm {
        span: it.span,
        patterns: std::slice::from_ref(&it.pattern),
        falls_through: is_ordered && it.rhs.may_fall_through(),
    });
    Some(Match { span: expr.span, function: None, is_ordered, arms: arms.collect() })
}
