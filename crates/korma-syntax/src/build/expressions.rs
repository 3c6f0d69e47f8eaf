use korma_base::{Literal, Span};

use super::{Builder, Checked, SpannedRhs, error, fail, push};
use crate::ast::{Alternative, Expr, ExprKind, Name, Pattern, QualifiedType, Range, Statement};
use crate::literal;
use crate::token::slice;

impl Builder<'_> {
    pub fn integer(&self, span: Span) -> Expr {
        let value = literal::integer(slice(self.text, span));
        Expr { span, kind: ExprKind::Literal(Literal::Int(value)) }
    }

    pub fn literal(&self, span: Span) -> Expr {
        Expr { span, kind: literal::value(slice(self.text, span)) }
    }

    pub fn case(
        &self,
        keyword: Span,
        scrutinee: Expr,
        alternatives: Vec<Alternative>,
        end: Span,
    ) -> Expr {
        let is_flexible = slice(self.text, keyword) == "fcase";
        let scrutinee = Box::new(scrutinee);
        expr(keyword, end, ExprKind::Case { is_flexible, scrutinee, alternatives })
    }

    pub fn do_block(
        &self,
        keyword: Span,
        mut statements: Vec<Statement>,
        end: Span,
    ) -> Checked<Expr> {
        let last = match statements.pop() {
            Some(Statement::Expr(last)) => {
                return Ok(expr(keyword, end, ExprKind::Do(statements, Box::new(last))));
            }
            Some(Statement::Bind(pattern, action)) => pattern.span.to(action.span),
            Some(Statement::Let(decls)) => decls.last().map_or(keyword, |decl| decl.span),
            None => keyword,
        };
        let message = "the `do` block before this ends with a binding, not with an expression";
        let error = error(end, message)
            .with_label(last, "its last statement")
            .with_note("a line that is indented further than a statement continues that statement");
        fail(error.with_help(
            "add a last line such as `return ()`, in the column of the other statements",
        ))
    }

    pub fn record(&self, base: Expr, fields: Vec<(Name, Box<Expr>)>, end: Span) -> Checked<Expr> {
        let span = base.span.to(end);
        let fields: Vec<_> = fields.into_iter().map(|(label, value)| (label, *value)).collect();
        let kind = match base.kind {
            ExprKind::Name(name) if !name.is_built_in() => ExprKind::Record(Box::new(name), fields),
            _ if fields.is_empty() => return fail(error(end, "a record update needs a field")),
            _ => ExprKind::Update(Box::new(base), fields),
        };
        Ok(Expr { span, kind })
    }
}

pub(crate) fn expr(start: Span, end: Span, kind: ExprKind) -> Expr {
    Expr { span: start.to(end), kind }
}

pub(crate) fn named(name: Name) -> Expr {
    Expr { span: name.span, kind: ExprKind::Name(name) }
}

pub(crate) fn typed(inner: Expr, ty: Box<QualifiedType>) -> Expr {
    expr(inner.span, ty.ty.span, ExprKind::Typed(Box::new(inner), ty))
}

pub(crate) fn apply(function: Expr, argument: Expr) -> Expr {
    let span = function.span.to(argument.span);
    let kind = match function.kind {
        ExprKind::Apply(function, arguments) => {
            ExprKind::Apply(function, push(arguments, argument))
        }
        _ => ExprKind::Apply(Box::new(function), vec![argument]),
    };
    Expr { span, kind }
}

pub(crate) fn chain(left: Expr, operator: Name, right: Expr) -> Expr {
    let span = left.span.to(right.span);
    let kind = match left.kind {
        ExprKind::Chain(first, rest) => ExprKind::Chain(first, push(rest, (operator, right))),
        _ => ExprKind::Chain(Box::new(left), vec![(operator, right)]),
    };
    Expr { span, kind }
}

pub(crate) fn range(span: Span, starts: Vec<Expr>, dots: Span, to: Option<Expr>) -> Checked<Expr> {
    let mut starts = starts.into_iter();
    match (starts.next(), starts.next(), starts.next()) {
        (Some(from), then, None) => {
            Ok(Expr { span, kind: ExprKind::Range(Box::new(Range { from, then, to })) })
        }
        _ => fail(error(dots, "a range has at most two elements before its `..`")),
    }
}

pub(crate) fn alternative(
    earlier: Vec<Alternative>,
    pattern: Pattern,
    rhs: Box<SpannedRhs>,
) -> Vec<Alternative> {
    push(earlier, Alternative { span: pattern.span.to(rhs.end), pattern, rhs: rhs.rhs })
}
