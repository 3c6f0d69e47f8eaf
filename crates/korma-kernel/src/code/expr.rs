//! Rules, with their names resolved and their bindings in order.

use std::rc::Rc;
use std::sync::Arc;

use korma_base::{Literal, QName};
use korma_domain::numbers::Interval;
use korma_domain::shapes::{ConstructorId, Head};
use korma_flatcurry::{SiteId, Var};

use super::Sort;

pub struct Rule {
    pub(crate) parameters: Vec<Var>,
    /// What the type says of each parameter.
    pub sorts: Vec<Sort>,
    pub(crate) body: Rc<Expr>,
    pub size: usize,
    pub calls_itself: bool,
    /// It calls itself for nothing but its whole result.
    pub has_only_tail_calls: bool,
    /// It names no function but primitives, so it can lead to no recursion of its own.
    pub is_leaf: bool,
    /// The parameter that it matches before it does anything else.
    pub strict: Option<usize>,
    /// The parameters that it matches anywhere.
    pub matched: Vec<usize>,
    /// For a loop, which calls itself for its whole result: the parameters that a turn may change.
    pub changing: Option<Vec<usize>>,
}

pub(crate) struct Expr {
    pub kind: Kind,
    /// It has no missing case and names only total functions, so it fails only if a variable does.
    pub inert: bool,
    /// A bit for each variable in it; see [`Expr::bit`].
    pub uses: u64,
    /// It is a call or a case that is taken never to fail by itself; see [`Sites`](super::Sites).
    pub is_safe: bool,
    /// It is the call that starts the next turn of a loop.
    pub starts_turn: bool,
}

pub(crate) enum Kind {
    Var(Var),
    Literal(Literal),
    Text(Text),
    Items(Vec<Rc<Expr>>),
    /// A constructor or a function with some or all of its arguments.
    Build(Head, Vec<Rc<Expr>>, SiteId),
    Apply(Rc<Expr>, Vec<Rc<Expr>>, SiteId),
    /// Each group of bindings sees those before it.
    Let(Vec<Rc<Knot>>, Rc<Expr>),
    Free(Vec<Var>, Rc<Expr>),
    /// The side that the first branch takes comes first.
    Or(Rc<Expr>, Rc<Expr>, Holds),
    Default(DefaultRule),
    Case(Case),
    /// A unification with patterns of unbound variables, which has a solution if each value is covered.
    Covers(Vec<Cover>, SiteId),
    /// It uses a constructor that the program does not declare.
    Undeclared(QName, SiteId),
}

/// Whether the type of an expression lets its value hold a function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holds {
    NoFunction,
    /// Only in the place of a type variable, so only one that it gets from a variable.
    GivenFunctions,
    AnyFunction,
}

pub(crate) struct Text {
    pub string: Arc<str>,
    pub length: usize,
    pub codes: Interval,
}

/// One binding, or several that refer to each other.
pub(crate) struct Knot {
    pub bindings: Vec<(Var, Rc<Expr>)>,
    pub recursive: bool,
}

pub(crate) struct Case {
    pub scrutinee: Rc<Expr>,
    /// In the order of their patterns.
    pub branches: Vec<(Pattern, Rc<Expr>)>,
    /// `None` if the other values fail.
    pub default: Option<Rc<Expr>>,
    /// Where the other values fail.
    pub failure_site: SiteId,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Pattern {
    Constructor(ConstructorId, Vec<Var>),
    Literal(Literal),
}

/// A value that a pattern fits, provided that it is a list of at least so many elements.
pub(crate) struct Cover {
    pub value: Rc<Expr>,
    pub least: usize,
}

/// An operation's standard rules, and where none of them applies its default rule.
pub(crate) struct DefaultRule {
    /// Has a head normal form if a standard rule applies: a pair, whose first field is the result.
    pub standard: Rc<Expr>,
    /// The test for that evaluates these to normal form.
    pub arguments: Vec<Rc<Expr>>,
    pub default: Rc<Expr>,
}

impl Expr {
    /// Variables may share a bit, which only makes an expression seem to use more than it does.
    pub fn bit(var: Var) -> u64 {
        1 << (var % 64)
    }
}

impl Text {
    pub fn new(string: &Arc<str>) -> Text {
        let codes = string.chars().map(|c| Interval::point(i64::from(u32::from(c))));
        let codes = codes.reduce(Interval::hull).unwrap_or(Interval::CHARS);
        Text { string: Arc::clone(string), length: string.chars().count(), codes }
    }
}

impl Case {
    pub fn branch_for(&self, constructor: ConstructorId) -> Option<usize> {
        let number = |branch: &(Pattern, _)| match branch.0 {
            Pattern::Constructor(constructor, _) => Some(constructor),
            Pattern::Literal(_) => None,
        };
        self.branches.binary_search_by_key(&Some(constructor), number).ok()
    }

    pub fn constructors(&self) -> impl Iterator<Item = ConstructorId> {
        self.branches.iter().filter_map(|branch| match branch.0 {
            Pattern::Constructor(constructor, _) => Some(constructor),
            Pattern::Literal(_) => None,
        })
    }

    pub fn literals(&self) -> impl Iterator<Item = (usize, &Literal)> {
        self.branches.iter().enumerate().filter_map(|(index, branch)| match &branch.0 {
            Pattern::Literal(literal) => Some((index, literal)),
            Pattern::Constructor(..) => None,
        })
    }
}

impl Kind {
    pub fn for_each_child<'e>(&'e self, mut visit: impl FnMut(&'e Rc<Expr>)) {
        match self {
            Kind::Var(_) | Kind::Literal(_) | Kind::Text(_) | Kind::Undeclared(..) => {}
            Kind::Items(items) | Kind::Build(_, items, _) => items.iter().for_each(visit),
            Kind::Apply(function, arguments, _) => {
                [function].into_iter().chain(arguments).for_each(visit)
            }
            Kind::Let(knots, body) => {
                knots.iter().flat_map(|knot| &knot.bindings).for_each(|binding| visit(&binding.1));
                visit(body);
            }
            Kind::Free(_, body) => visit(body),
            Kind::Covers(covers, _) => covers.iter().for_each(|cover| visit(&cover.value)),
            Kind::Or(left, right, _) => [left, right].into_iter().for_each(visit),
            Kind::Default(rule) => {
                [&rule.standard, &rule.default].into_iter().chain(&rule.arguments).for_each(visit)
            }
            Kind::Case(case) => {
                visit(&case.scrutinee);
                case.branches.iter().map(|branch| &branch.1).chain(&case.default).for_each(visit);
            }
        }
    }
}
