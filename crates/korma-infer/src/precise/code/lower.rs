//! Prepares a rule for the machine: resolves its names, orders its bindings, and marks the
//! expressions that cannot fail by themselves.

use std::rc::Rc;
use std::sync::Arc;

use korma_base::{Literal, QName, components, prelude};
use korma_flatcurry::{self as flat, CombKind, Primitive, SiteId, Var};
use rustc_hash::FxHashMap;

use super::forward::Forward;
use super::{Code, ConstructorId, FunctionId, Parameter, Sort, types};
use crate::precise::domain::Head;
use crate::precise::numbers::Interval;

const SMALL_COUNTER: usize = 20;

pub struct Rule {
    pub parameters: Vec<Var>,
    /// What the type says of each parameter.
    pub sorts: Vec<Sort>,
    pub roles: Vec<Parameter>,
    pub body: Rc<Expr>,
    pub size: usize,
    pub calls_itself: bool,
    /// It names no function but primitives, so it can lead to no recursion of its own.
    pub is_leaf: bool,
    /// The parameter that it matches before it does anything else.
    pub strict: Option<usize>,
    /// The parameters that it matches anywhere.
    pub matched: Vec<usize>,
    /// A truth value or a type variable among its parameters suggests that it chooses between its
    /// arguments, or ignores some.
    pub may_skip_arguments: bool,
    /// It is a small recursion from a list of anything to an integer, as `length` is.
    pub counts: bool,
    /// It returns a truth value.
    pub is_predicate: bool,
}

pub struct Expr {
    pub kind: Kind,
    /// It has no missing case and names only total functions, so it fails only if a variable does.
    pub inert: bool,
    /// A bit for each variable in it; see [`Expr::bit`].
    pub uses: u64,
}

pub enum Kind {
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
    Or(Rc<Expr>, Rc<Expr>),
    Case(Case),
    /// The unification of an unbound variable with this, which fails only if this does.
    Binds(Rc<Expr>),
    /// It uses a constructor that the program does not declare.
    Undeclared(QName, SiteId),
}

pub struct Text {
    pub string: Arc<str>,
    pub length: usize,
    pub codes: Interval,
}

/// One binding, or several that refer to each other.
pub struct Knot {
    pub bindings: Vec<(Var, Rc<Expr>)>,
    pub recursive: bool,
}

pub struct Case {
    pub scrutinee: Rc<Expr>,
    /// In the order of their patterns.
    pub branches: Vec<(Pattern, Rc<Expr>)>,
    /// `None` if the other values fail.
    pub default: Option<Rc<Expr>>,
    /// Where the other values fail.
    pub failure_site: SiteId,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Pattern {
    Constructor(ConstructorId, Vec<Var>),
    Literal(Literal),
}

impl Expr {
    /// Variables may share a bit, which only makes an expression seem to use more than it does.
    pub fn bit(var: Var) -> u64 {
        1 << (var % 64)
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
}

pub fn rule(code: &mut Code, function: FunctionId, parameters: &[Var], body: &flat::Expr) -> Rule {
    let (types, result) = code.callee(function).function.map(|f| f.ty.split_arrows()).unzip();
    let types = types.unwrap_or_default();
    let mut lowering = Lowering {
        code,
        function,
        size: 0,
        calls_itself: false,
        is_leaf: true,
        matched: Vec::new(),
        unbound: Vec::new(),
    };
    let body = lowering.expr(body);
    let position = |var: &Var| parameters.iter().position(|parameter| parameter == var);
    let mut matched: Vec<usize> = lowering.matched.iter().filter_map(position).collect();
    matched.sort_unstable();
    matched.dedup();
    let strict = first_matched(&body).as_ref().and_then(position);
    let sort = |index| types.get(index).map_or(Sort::Other, |ty: &&flat::Type| Sort::of(ty));
    Rule {
        parameters: parameters.to_vec(),
        sorts: (0..parameters.len()).map(sort).collect(),
        may_skip_arguments: types.iter().any(|ty| types::may_steer(ty)),
        roles: types.iter().map(|ty| Parameter::of(ty)).collect(),
        counts: strict.is_some()
            && lowering.calls_itself
            && lowering.size <= SMALL_COUNTER
            && types::counts(&types, result),
        is_predicate: matches!(result, Some(flat::Type::Cons(name, _)) if *name == prelude!("Bool")),
        strict,
        body,
        size: lowering.size,
        calls_itself: lowering.calls_itself,
        is_leaf: lowering.is_leaf,
        matched,
    }
}

fn first_matched(expr: &Expr) -> Option<Var> {
    match &expr.kind {
        Kind::Let(_, body) => first_matched(body),
        Kind::Case(case) => match case.scrutinee.kind {
            Kind::Var(var) => Some(var),
            _ => None,
        },
        _ => None,
    }
}

struct Lowering<'c, 'h> {
    code: &'c mut Code<'h>,
    function: FunctionId,
    size: usize,
    calls_itself: bool,
    is_leaf: bool,
    matched: Vec<Var>,
    /// Free variables that nothing can have bound when the unification that mentions them is reached.
    unbound: Vec<Var>,
}

impl Lowering<'_, '_> {
    fn expr(&mut self, expr: &flat::Expr) -> Rc<Expr> {
        self.size += 1;
        let (kind, inert) = match expr {
            flat::Expr::Typed(inner, _) => return self.expr(inner),
            flat::Expr::Var(var) => (Kind::Var(*var), true),
            flat::Expr::Lit(literal) => (Kind::Literal(literal.clone()), true),
            flat::Expr::Str(string) => (Kind::Text(text(string)), true),
            flat::Expr::List(items) => (Kind::Items(self.all(items)), true),
            flat::Expr::Comb(comb) => self.comb(comb),
            flat::Expr::Let(bindings, body) => {
                (Kind::Let(self.knots(bindings), self.expr(body)), true)
            }
            flat::Expr::Free(vars, body) => {
                (self.free(vars.iter().map(|var| var.0).collect(), body), true)
            }
            flat::Expr::Or(left, right) => (Kind::Or(self.expr(left), self.expr(right)), true),
            flat::Expr::Case(case) => self.case(case),
        };
        let mut uses = if let Kind::Var(var) = kind { Expr::bit(var) } else { 0 };
        let mut inert = inert;
        kind.for_each_child(|child| (inert, uses) = (inert && child.inert, uses | child.uses));
        Rc::new(Expr { kind, inert, uses })
    }

    fn all(&mut self, exprs: &[flat::Expr]) -> Vec<Rc<Expr>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn comb(&mut self, comb: &flat::Comb) -> (Kind, bool) {
        if let CombKind::Construct | CombKind::PartialConstruct(_) = comb.kind {
            let Some(constructor) = self.code.types.constructor(comb.name) else {
                return (Kind::Undeclared(comb.name, comb.site), false);
            };
            return (
                Kind::Build(Head::Builder(constructor), self.all(&comb.arguments), comb.site),
                true,
            );
        }
        let function = self.code.function(comb.name);
        let callee = self.code.callee(function);
        if let (Some(Primitive::Apply), [applied, argument]) =
            (callee.primitive, &comb.arguments[..])
        {
            return (Kind::Apply(self.expr(applied), vec![self.expr(argument)], comb.site), true);
        }
        if let Some(other) = callee.forward.and_then(|forward| self.bound_to(forward, comb)) {
            // A lazy unification may put off those within it until after the guard.
            let unbound = std::mem::take(&mut self.unbound);
            let other = self.expr(other);
            self.unbound = unbound;
            return (Kind::Binds(other), true);
        }
        self.calls_itself |= function == self.function;
        self.is_leaf &= callee.primitive.is_some();
        let head = Head::Closure { function, total: callee.total };
        (Kind::Build(head, self.all(&comb.arguments), comb.site), callee.total)
    }

    /// A variable that the guard of its declaration mentions once is still unbound there.
    fn free(&mut self, vars: Vec<Var>, body: &flat::Expr) -> Kind {
        let (mut rest, mut counts) = (body, FxHashMap::<Var, usize>::default());
        let mut count = |expr: &flat::Expr, weight| {
            expr.walk(&mut |expr| {
                if let flat::Expr::Var(var) = expr {
                    *counts.entry(*var).or_default() += weight
                }
            });
        };
        while let flat::Expr::Let(_, inner) | flat::Expr::Free(_, inner) = rest {
            if let flat::Expr::Let(bindings, _) = rest {
                bindings.iter().for_each(|binding| count(&binding.expr, 2));
            }
            rest = inner;
        }
        let mark = self.unbound.len();
        let is_constant = |branch: &flat::Branch| matches!(&branch.pattern, flat::Pattern::Constructor(name, _) if *name == prelude!("True"));
        if let flat::Expr::Case(case) = rest
            && case.branches.iter().any(is_constant)
        {
            count(&case.scrutinee, 1);
            let later = case.branches.iter().map(|branch| &branch.body).chain(&case.default);
            later.for_each(|expr| self.for_each_unified(expr, |operand| count(operand, 2)));
            self.unbound.extend(vars.iter().filter(|var| counts.get(var) == Some(&1)));
        }
        let body = self.expr(body);
        self.unbound.truncate(mark);
        Kind::Free(vars, body)
    }

    fn for_each_unified(&mut self, expr: &flat::Expr, mut visit: impl FnMut(&flat::Expr)) {
        expr.walk(&mut |expr| match expr {
            flat::Expr::Comb(comb) if comb.kind == CombKind::Call => {
                let function = self.code.function(comb.name);
                if self.code.callee(function).forward.is_some_and(Forward::unifies) {
                    comb.arguments.iter().for_each(&mut visit);
                }
            }
            _ => {}
        });
    }

    /// The other side of a unification with something that fits every value.
    fn bound_to<'e>(&mut self, forward: Forward, call: &'e flat::Comb) -> Option<&'e flat::Expr> {
        let [left, right] = forward.operands.map(|position| call.arguments.get(position));
        match (left?, right?) {
            _ if !forward.unifies() || call.kind != CombKind::Call => None,
            (open, other) | (other, open) if self.fits_every_value(open) => Some(other),
            _ => None,
        }
    }

    /// An unbound variable does, and so does a type's only constructor around such variables.
    fn fits_every_value(&mut self, expr: &flat::Expr) -> bool {
        match expr {
            flat::Expr::Var(var) => self.unbound.contains(var),
            flat::Expr::Comb(comb) if comb.kind == CombKind::Construct => {
                let constructor = self.code.types.constructor(comb.name);
                constructor.is_some_and(|it| self.code.types.get(it).family().len() == 1)
                    && comb.arguments.iter().all(|field| self.fits_every_value(field))
            }
            _ => false,
        }
    }

    fn knots(&mut self, bindings: &[flat::Binding]) -> Vec<Rc<Knot>> {
        let positions: FxHashMap<Var, usize> = bindings
            .iter()
            .enumerate()
            .map(|(position, binding)| (binding.var, position))
            .collect();
        let references = bindings.iter().map(|binding| {
            let mut found = Vec::new();
            binding.expr.walk(&mut |expr| {
                if let flat::Expr::Var(var) = expr {
                    found.extend(positions.get(var));
                }
            });
            found
        });
        let references: Vec<Vec<usize>> = references.collect();
        let knot = |group: Vec<usize>| {
            let recursive = group.len() > 1 || references[group[0]].contains(&group[0]);
            let bindings = group.iter().map(|&i| (bindings[i].var, self.expr(&bindings[i].expr)));
            Rc::new(Knot { bindings: bindings.collect(), recursive })
        };
        components(&references).into_iter().map(knot).collect()
    }

    fn case(&mut self, case: &flat::Case) -> (Kind, bool) {
        if let Some(flat::Branch { pattern: flat::Pattern::Constructor(name, vars), body }) =
            case.branches.first()
            && let (Some(constructor), &[var]) = (self.code.types.constructor(*name), &vars[..])
            && self.code.types.get(constructor).erased
        {
            let knot = Knot { bindings: vec![(var, self.expr(&case.scrutinee))], recursive: false };
            return (Kind::Let(vec![Rc::new(knot)], self.expr(body)), true);
        }
        let (mut branches, mut family) = (Vec::new(), usize::MAX);
        let mut failure_site = case.site;
        let is_all_one_failure = matches!(case.scrutinee, flat::Expr::Var(_))
            && case.branches.iter().any(|branch| !branch.body.is_failed())
            && case
                .branches
                .iter()
                .all(|branch| matches!(branch.pattern, flat::Pattern::Constructor(..)));
        for branch in &case.branches {
            let pattern = match &branch.pattern {
                flat::Pattern::Literal(literal) => Pattern::Literal(literal.clone()),
                flat::Pattern::Constructor(name, vars) => {
                    let Some(constructor) = self.code.types.constructor(*name) else {
                        return (Kind::Undeclared(*name, case.site), false);
                    };
                    family = self.code.types.get(constructor).family().len();
                    Pattern::Constructor(constructor, vars.clone())
                }
            };
            match &branch.body {
                // A file spells each missing case out.
                flat::Expr::Comb(comb)
                    if branch.body.is_failed() && case.default.is_none() && is_all_one_failure =>
                {
                    failure_site = comb.site
                }
                body => branches.push((pattern, self.expr(body))),
            }
        }
        branches.sort_by(|a, b| a.0.cmp(&b.0));
        let default = match &case.default {
            Some(default @ flat::Expr::Comb(comb)) if default.is_failed() => {
                failure_site = comb.site;
                None
            }
            default => default.as_ref().map(|default| self.expr(default)),
        };
        if let flat::Expr::Var(var) = case.scrutinee {
            self.matched.push(var);
        }
        let scrutinee = self.expr(&case.scrutinee);
        let case = Case { scrutinee, branches, default, failure_site };
        let is_covered = |branch: &(Pattern, _)| matches!(branch.0, Pattern::Constructor(..));
        let distinct = case.branches.chunk_by(|a, b| match (&a.0, &b.0) {
            (Pattern::Constructor(a, _), Pattern::Constructor(b, _)) => a == b,
            _ => false,
        });
        let complete = case.default.is_some()
            || (case.branches.iter().all(is_covered) && distinct.count() == family);
        (Kind::Case(case), complete)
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
            Kind::Free(_, body) | Kind::Binds(body) => visit(body),
            Kind::Or(left, right) => [left, right].into_iter().for_each(visit),
            Kind::Case(case) => {
                visit(&case.scrutinee);
                case.branches.iter().map(|branch| &branch.1).chain(&case.default).for_each(visit);
            }
        }
    }
}

fn text(string: &Arc<str>) -> Text {
    let codes = string.chars().map(|c| Interval::point(i64::from(u32::from(c))));
    let codes = codes.reduce(Interval::hull).unwrap_or(Interval::CHARS);
    Text { string: Arc::clone(string), length: string.chars().count(), codes }
}
