//! Patterns, which the grammar has read as expressions.

use korma_base::{Literal, Span};

use super::{Builder, Checked, error, fail, named};
use crate::ast::{Expr, ExprKind, Name, Pattern, PatternKind};
use crate::explain::haskell;
use crate::token::slice;

/// The left-hand side of an [`crate::ast::Equation`].
pub(crate) struct Head {
    pub span: Span,
    pub pattern: Pattern,
    pub arguments: Vec<Pattern>,
}

impl Builder<'_> {
    /// `x@p` and `~p` have no node among expressions. Until they are converted they are
    /// applications of `@` and `~`, which no program can use as names.
    pub fn pattern_only(&mut self, sign: Span, operands: Vec<Expr>) -> Expr {
        self.pattern_signs.push(sign);
        let span = operands.iter().fold(sign, |span, operand| span.to(operand.span));
        Expr { span, kind: ExprKind::Apply(Box::new(named(self.name(sign))), operands) }
    }

    /// Rejects an `@` or a `~` that is left in an expression.
    pub fn finish(self) -> Checked<()> {
        let Some(&span) = self.pattern_signs.iter().min() else { return Ok(()) };
        let sign = slice(self.text, span);
        if sign == "@" && self.text[..span.start as usize].ends_with(' ') {
            return fail(haskell::lacks(span, "type applications", "annotate with `::` instead"));
        }
        fail(error(span, format!("`{sign}` can only stand in a pattern")))
    }

    pub fn pattern(&mut self, expr: Expr) -> Checked<Pattern> {
        self.claim_signs(expr.span);
        convert(expr)
    }

    pub fn head(&mut self, mut expr: Expr) -> Checked<Box<Head>> {
        let span = expr.span;
        self.claim_signs(span);
        let mut reversed_arguments = Vec::new();
        let pattern = loop {
            let ExprKind::Apply(function, arguments) = expr.kind else { break convert(expr)? };
            let ExprKind::Paren(inner) = function.kind else {
                break convert(Expr {
                    span: expr.span,
                    kind: ExprKind::Apply(function, arguments),
                })?;
            };
            reversed_arguments.extend(arguments.into_iter().rev());
            expr = *inner;
        };
        let is_bare = matches!(pattern.kind, PatternKind::Name(_));
        if !reversed_arguments.is_empty() && (is_bare || !can_define_function(&pattern)) {
            return fail(error(pattern.span, "expected a function with its first arguments here"));
        }
        let arguments = convert_all(reversed_arguments.into_iter().rev())?;
        Ok(Box::new(Head { span, pattern, arguments }))
    }

    /// The signs within a pattern are the last ones read, since it is converted as soon as it ends.
    fn claim_signs(&mut self, pattern: Span) {
        while self.pattern_signs.pop_if(|sign| pattern.contains(*sign)).is_some() {}
    }
}

pub(super) fn can_define_function(head: &Pattern) -> bool {
    match &head.kind {
        PatternKind::Name(name) | PatternKind::Apply(name, _) => name.as_ident().is_some(),
        PatternKind::Chain(_, rest) => rest.iter().any(|(name, _)| name.as_ident().is_some()),
        _ => false,
    }
}

fn convert(expr: Expr) -> Checked<Pattern> {
    let span = expr.span;
    let kind = match expr.kind {
        ExprKind::Anonymous => PatternKind::Wildcard,
        ExprKind::Name(name) => PatternKind::Name(name),
        ExprKind::Literal(literal) => PatternKind::Literal(literal),
        ExprKind::String(string) => PatternKind::String(string),
        ExprKind::Negate(operand) => PatternKind::Literal(negative(*operand)?),
        ExprKind::Apply(function, arguments) => application(*function, arguments)?,
        ExprKind::Chain(first, rest) => {
            PatternKind::Chain(Box::new(convert(*first)?), convert_named(rest)?)
        }
        ExprKind::Paren(inner) => PatternKind::Paren(Box::new(convert(*inner)?)),
        ExprKind::Tuple(components) => PatternKind::Tuple(convert_all(components)?),
        ExprKind::List(elements) => PatternKind::List(convert_all(elements)?),
        ExprKind::Record(name, fields) => PatternKind::Record(*name, convert_named(fields)?),
        ExprKind::Typed(..) => {
            let instead = "give the whole function or expression a type instead";
            return fail(haskell::lacks(span, "type annotations in patterns", instead));
        }
        ExprKind::RightSection(operator, _) if operator.name.as_str() == "!" => {
            return fail(haskell::lacks(
                span,
                "bang patterns",
                "force the value with `seq` or `$!`",
            ));
        }
        other => {
            return fail(error(span, format!("expected a pattern, found {}", describe(&other))));
        }
    };
    Ok(Pattern { span, kind })
}

fn convert_all(exprs: impl IntoIterator<Item = Expr>) -> Checked<Vec<Pattern>> {
    exprs.into_iter().map(convert).collect()
}

fn convert_named(pairs: Vec<(Name, Expr)>) -> Checked<Vec<(Name, Pattern)>> {
    pairs.into_iter().map(|(name, expr)| Ok((name, convert(expr)?))).collect()
}

fn negative(operand: Expr) -> Checked<Literal> {
    match operand.kind {
        ExprKind::Literal(Literal::Int(value)) => Ok(Literal::Int(-value)),
        ExprKind::Literal(Literal::Float(value)) => Ok(Literal::float(-value.get())),
        _ => fail(error(operand.span, "in a pattern, only a number can follow a minus sign")),
    }
}

fn application(function: Expr, arguments: Vec<Expr>) -> Checked<PatternKind> {
    let takes_none = |span| {
        fail(error(span, "in a pattern, only a constructor or a function can take arguments"))
    };
    let ExprKind::Name(name) = function.kind else { return takes_none(function.span) };
    let sign = name.name.as_str();
    let mut arguments = convert_all(arguments)?;
    match (sign, arguments.len()) {
        ("~", 1) => Ok(PatternKind::Lazy(Box::new(arguments.remove(0)))),
        ("@", 2) => {
            let variable = match arguments[0].kind {
                PatternKind::Name(name) => name.as_ident(),
                _ => None,
            };
            let variable = variable
                .ok_or_else(|| error(arguments[0].span, "expected a variable before `@`"))?;
            Ok(PatternKind::As(variable, Box::new(arguments.remove(1))))
        }
        ("~" | "@", _) => takes_none(name.span),
        _ => Ok(PatternKind::Apply(name, arguments)),
    }
}

fn describe(kind: &ExprKind) -> &'static str {
    match kind {
        ExprKind::LeftSection(..) | ExprKind::RightSection(..) => "an operator section",
        ExprKind::Range(_) => "a range",
        ExprKind::Comprehension(..) => "a list comprehension",
        ExprKind::Lambda(..) => "a lambda",
        ExprKind::Let(..) => "a `let`",
        ExprKind::Do(..) => "a `do` block",
        ExprKind::If(_) => "an `if`",
        ExprKind::Case { .. } => "a `case`",
        ExprKind::Update(..) => "a record update",
        _ => "an expression",
    }
}
