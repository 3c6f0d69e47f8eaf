//! Groups a flat chain of operators by their fixities, by precedence climbing. The rules are those
//! of Haskell: a minus sign is an `infixl 6` operator without a left operand.
//!
//! In `a + b * c == d`, the right operand of `+` goes on while the next operator binds more
//! tightly than `+`. So it takes `* c` and stops at `==`, which gives `(a + (b * c)) == d`.

use std::iter::Peekable;

use korma_base::{Diagnostic, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashMap;

use crate::codes;
use crate::hir::{Associativity, Fixity};
use crate::resolver::Resolver;

impl Fixity {
    /// That of an operator without a declaration.
    pub const DEFAULT: Fixity = Fixity { associativity: Associativity::Left, precedence: 9 };
    pub(crate) const CONS: Fixity = Fixity { associativity: Associativity::Right, precedence: 5 };
    const MINUS: Fixity = Fixity { associativity: Associativity::Left, precedence: 6 };
}

#[derive(Clone, Copy)]
pub(crate) struct Operator {
    /// `None` for a minus sign.
    name: Option<Symbol>,
    span: Span,
    fixity: Fixity,
}

pub(crate) struct Operand<T> {
    /// The span of the minus sign before it.
    pub minus: Option<Span>,
    pub node: T,
    /// With its parentheses.
    pub extent: Span,
}

/// An operator, what it stands for, and the operand on its right.
pub(crate) type Link<F, T> = (Operator, F, Operand<T>);

pub(crate) struct Grouped<T> {
    pub node: T,
    extent: Span,
    /// The operator that is applied last.
    pub root: Option<Operator>,
}

/// Two operators, from left to right, that cannot stand together.
pub(crate) struct Conflict(pub Operator, pub Operator);

/// Which of two operators takes the operand between them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

/// How the nodes of a tree are made.
pub(crate) struct Builder<I, N> {
    pub infix: I,
    pub negate: N,
}

impl<I, N> Builder<I, N> {
    pub fn group<F, T>(
        &self,
        first: Operand<T>,
        links: impl IntoIterator<Item = Link<F, T>>,
    ) -> Result<Grouped<T>, Conflict>
    where
        I: Fn(F, T, T, Span) -> T,
        N: Fn(T, Span) -> T,
    {
        self.operand_of(None, first, &mut links.into_iter().peekable())
    }

    fn operand_of<F, T>(
        &self,
        before: Option<Operator>,
        first: Operand<T>,
        links: &mut Peekable<impl Iterator<Item = Link<F, T>>>,
    ) -> Result<Grouped<T>, Conflict>
    where
        I: Fn(F, T, T, Span) -> T,
        N: Fn(T, Span) -> T,
    {
        let mut left = match first.minus.map(Operator::minus) {
            None => Grouped { node: first.node, extent: first.extent, root: None },
            Some(minus) => {
                before.map_or(Ok(()), |before| expect_side(before, minus, Side::Right))?;
                let inner =
                    self.operand_of(Some(minus), Operand { minus: None, ..first }, links)?;
                let extent = minus.span.to(inner.extent);
                Grouped { node: (self.negate)(inner.node, extent), extent, root: Some(minus) }
            }
        };
        let stops_at = |next| before.is_some_and(|before| side(before, next) == Some(Side::Left));
        while let Some((operator, function, operand)) = links.next_if(|link| !stops_at(link.0)) {
            before.map_or(Ok(()), |before| expect_side(before, operator, Side::Right))?;
            let right = self.operand_of(Some(operator), operand, links)?;
            let extent = left.extent.to(right.extent);
            let node = (self.infix)(function, left.node, right.node, extent);
            left = Grouped { node, extent, root: Some(operator) };
        }
        Ok(left)
    }
}

pub(crate) fn expect_side(left: Operator, right: Operator, wanted: Side) -> Result<(), Conflict> {
    if side(left, right) == Some(wanted) { Ok(()) } else { Err(Conflict(left, right)) }
}

/// The sign of a negative literal in a pattern must take that literal, and no more.
pub(crate) fn check_signs(
    left: &ast::Pattern,
    operator: Operator,
    right: &ast::Pattern,
) -> Result<(), Conflict> {
    let sign = |pattern: &ast::Pattern| {
        matches!(&pattern.kind, ast::PatternKind::Literal(literal) if literal.is_negative())
            .then(|| Operator::minus(sign_span(pattern.span)))
    };
    sign(left).map_or(Ok(()), |minus| expect_side(minus, operator, Side::Left))?;
    sign(right).map_or(Ok(()), |minus| expect_side(operator, minus, Side::Right))
}

/// The minus sign with which `signed` starts.
pub(crate) fn sign_span(signed: Span) -> Span {
    Span { end: signed.start + 1, ..signed }
}

fn side(left: Operator, right: Operator) -> Option<Side> {
    let (left, right) = (left.fixity, right.fixity);
    match (left.associativity, right.associativity) {
        _ if left.precedence > right.precedence => Some(Side::Left),
        _ if left.precedence < right.precedence => Some(Side::Right),
        (Associativity::Left, Associativity::Left) => Some(Side::Left),
        (Associativity::Right, Associativity::Right) => Some(Side::Right),
        _ => None,
    }
}

impl Operator {
    pub fn new(name: ast::Name, fixity: Fixity) -> Operator {
        Operator { name: Some(name.name), span: name.span, fixity }
    }

    fn minus(span: Span) -> Operator {
        Operator { name: None, span, fixity: Fixity::MINUS }
    }

    fn describe(self) -> String {
        self.name.map_or("a minus sign".to_owned(), |name| format!("`{name}`"))
    }

    fn describe_fixity(self) -> String {
        let keyword = match self.fixity.associativity {
            Associativity::None => "infix",
            Associativity::Left => "infixl",
            Associativity::Right => "infixr",
        };
        format!("{keyword} {}", self.fixity.precedence)
    }
}

impl Conflict {
    pub fn diagnostic(&self) -> Diagnostic {
        let Conflict(left, right) = *self;
        let (first, second) = (left.describe(), right.describe());
        let message = format!("{first} cannot be followed by {second} without parentheses");
        let help = match right.name {
            None => "put the negated operand in parentheses",
            Some(_) => "add parentheses to say which is applied first",
        };
        Diagnostic::error(codes::FIXITY_CONFLICT, left.span, message)
            .with_label(left.span, left.describe_fixity())
            .with_label(right.span, right.describe_fixity())
            .with_help(help)
    }
}

impl Resolver<'_> {
    /// The fixity declarations of a block, one for each operator.
    pub(crate) fn fixity_declarations(&mut self, decls: &[ast::Decl]) -> Vec<(ast::Ident, Fixity)> {
        let mut first_spans = FxHashMap::default();
        let mut fixities = Vec::new();
        for decl in decls {
            let ast::DeclKind::Fixity(decl) = &decl.kind else { continue };
            for &operator in &decl.operators {
                if self.is_first(&mut first_spans, operator, "has more than one fixity declaration")
                {
                    fixities.push((operator, declared_fixity(decl)));
                }
            }
        }
        fixities
    }
}

fn declared_fixity(decl: &ast::FixityDecl) -> Fixity {
    let associativity = match decl.associativity {
        ast::Associativity::None => Associativity::None,
        ast::Associativity::Left => Associativity::Left,
        ast::Associativity::Right => Associativity::Right,
    };
    Fixity { associativity, precedence: decl.precedence.unwrap_or(Fixity::DEFAULT.precedence) }
}
