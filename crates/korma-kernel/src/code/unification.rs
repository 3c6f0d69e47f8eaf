//! Unifications that are sure to have a solution, because one side is a pattern of unbound variables.
//!
//! ```text
//! (a, b) =:= e           always
//! _ ++ [x] =:<= xs       if xs has at least one element
//! ```
//!
//! A variable is still unbound at a unification if the guard of its declaration mentions it once,
//! and has finished that unification before it gives a value.

use korma_base::{QName, prelude};
use korma_flatcurry::{Body, Comb, CombKind, Expr, Function, Pattern, Primitive, Program, Var};
use rustc_hash::FxHashMap;

use super::forward::forward;

/// The two sides of a call that unifies.
pub fn sides<'e>(call: &'e Comb, program: &dyn Program) -> Option<[&'e Expr; 2]> {
    let function = program.function(call.name).filter(|it| (2..=3).contains(&it.arity))?;
    let forward =
        forward(program, function).filter(|it| it.unifies() && call.kind == CombKind::Call)?;
    let [left, right] = forward.operands.map(|position| call.arguments.get(position));
    Some([left?, right?])
}

/// The variables of `let vars free in body` that a unification of its guard finds unbound, each
/// with that unification.
pub fn unbound<'e>(vars: &[Var], body: &'e Expr, program: &dyn Program) -> Vec<(Var, &'e Comb)> {
    let (mut rest, mut counts) = (body, FxHashMap::<Var, usize>::default());
    let mut count = |expr: &Expr, weight| {
        expr.walk(&mut |expr| {
            if let Expr::Var(var) = expr {
                *counts.entry(*var).or_default() += weight
            }
        });
    };
    while let Expr::Let(_, inner) | Expr::Free(_, inner) = rest {
        if let Expr::Let(bindings, _) = rest {
            bindings.iter().for_each(|binding| count(&binding.expr, 2));
        }
        rest = inner;
    }
    let guard = match rest {
        Expr::Case(case) => &case.scrutinee,
        Expr::Comb(call) if is_conjunction(call, program) => &call.arguments[0],
        _ => return Vec::new(),
    };
    count(guard, 1);
    let (mut found, mut pending) = (Vec::new(), vec![guard]);
    while let Some(expr) = pending.pop() {
        match expr.without_annotations() {
            Expr::Comb(call) if sides(call, program).is_some() => {
                let once = vars.iter().filter(|var| counts.get(var) == Some(&1));
                found.extend(once.map(|&var| (var, call)));
            }
            Expr::Comb(call) if is_concurrent(call, program) || is_conjunction(call, program) => {
                pending.extend(&call.arguments)
            }
            _ => {}
        }
    }
    found
}

/// The values that a unification needs to be lists of some least length, if that is all it needs.
pub fn covers<'e>(
    [left, right]: [&'e Expr; 2],
    is_unbound: &dyn Fn(Var) -> bool,
    program: &dyn Program,
) -> Option<Vec<(&'e Expr, usize)>> {
    let patterns = Patterns { is_unbound, program };
    patterns.covers(left, right).or_else(|| patterns.covers(right, left))
}

struct Patterns<'a> {
    is_unbound: &'a dyn Fn(Var) -> bool,
    program: &'a dyn Program,
}

impl Patterns<'_> {
    fn covers<'e>(&self, pattern: &Expr, value: &'e Expr) -> Option<Vec<(&'e Expr, usize)>> {
        if let Some(least) = self.least_length(pattern) {
            return Some(vec![(value, least)]);
        }
        match (pattern.without_annotations(), value.without_annotations()) {
            (Expr::Comb(a), Expr::Comb(b)) if a.kind == CombKind::Construct && a.name == b.name => {
                let fields = a.arguments.iter().zip(&b.arguments);
                let all: Option<Vec<_>> = fields.map(|(a, b)| self.covers(a, b)).collect();
                Some(all.filter(|_| b.kind == CombKind::Construct)?.concat())
            }
            _ => None,
        }
    }

    /// For a pattern that fits every value, or every list of at least this length.
    fn least_length(&self, pattern: &Expr) -> Option<usize> {
        if self.fits_every_value(pattern) {
            return Some(0);
        }
        let (least, is_open) = self.lengths(pattern)?;
        is_open.then_some(least)
    }

    /// The number of elements that a list pattern names, and whether it has room for any more.
    fn lengths(&self, pattern: &Expr) -> Option<(usize, bool)> {
        let call = match pattern.without_annotations() {
            _ if self.fits_every_value(pattern) => return Some((0, true)),
            Expr::List(items) => {
                return items
                    .iter()
                    .all(|it| self.fits_every_value(it))
                    .then_some((items.len(), false));
            }
            Expr::Comb(call) => call,
            _ => return None,
        };
        match (call.kind, &call.arguments[..]) {
            (CombKind::Construct, []) if call.name == prelude!("[]") => Some((0, false)),
            (CombKind::Construct, [first, rest]) if call.name == prelude!(":") => {
                let (least, is_open) =
                    self.lengths(rest).filter(|_| self.fits_every_value(first))?;
                Some((least + 1, is_open))
            }
            (CombKind::Call, [front, back]) if is_append(self.program.function(call.name)?) => {
                let (front, back) = (self.lengths(front)?, self.lengths(back)?);
                Some((front.0 + back.0, front.1 || back.1))
            }
            _ => None,
        }
    }

    /// An unbound variable does, and so does a type's only constructor around such variables.
    fn fits_every_value(&self, pattern: &Expr) -> bool {
        match pattern.without_annotations() {
            Expr::Var(var) => (self.is_unbound)(*var),
            Expr::Comb(comb) if comb.kind == CombKind::Construct => {
                let declared = self.program.constructor(comb.name);
                declared.is_some_and(|(decl, _)| decl.constructors().len() == 1)
                    && comb.arguments.iter().all(|field| self.fits_every_value(field))
            }
            Expr::Comb(comb) if comb.kind == CombKind::Call => {
                self.program.function(comb.name).is_some_and(is_fresh_variable)
            }
            _ => false,
        }
    }
}

fn is_concurrent(call: &Comb, program: &dyn Program) -> bool {
    call.kind == CombKind::Call
        && program.function(call.name).and_then(Primitive::of) == Some(Primitive::ConcurrentAnd)
}

/// Whether a call matches its first argument, and then gives a constant or its second, as `cond`,
/// `(&&)` and `solve` do. It keeps neither for later.
fn is_conjunction(call: &Comb, program: &dyn Program) -> bool {
    let Some(function) = program.function(call.name).filter(|_| call.kind == CombKind::Call) else {
        return false;
    };
    let Body::Rule { parameters, expr: Expr::Case(case) } = &function.body else {
        return Primitive::of(function) == Some(Primitive::Cond);
    };
    let is_result = |body: &Expr| match body {
        Expr::Comb(constant) => constant.arguments.is_empty(),
        _ => matches!(body, Expr::Var(_)),
    };
    (1..=2).contains(&parameters.len())
        && case.scrutinee == Expr::Var(parameters[0])
        && case.branches.iter().all(|it| it.pattern.fields().is_empty() && is_result(&it.body))
        && case.default.iter().all(is_result)
        && case.branches.iter().any(|it| it.pattern.constructor() == Some(prelude!("True")))
}

/// Whether it has the rule of `unknown`, which `_` in a functional pattern stands for.
fn is_fresh_variable(function: &Function) -> bool {
    let Body::Rule { expr: Expr::Free(vars, body), .. } = &function.body else { return false };
    vars.iter().any(|(var, _)| *body.without_annotations() == Expr::Var(*var))
}

/// Whether it has the rules of `(++)`, which narrow.
fn is_append(function: &Function) -> bool {
    let Body::Rule { parameters, expr: Expr::Case(case) } = &function.body else { return false };
    let &[front, back] = &parameters[..] else { return false };
    let is_call = |expr: &'_ Expr, name: QName, first: Var| -> Option<Expr> {
        let Expr::Comb(Comb { name: own, arguments, .. }) = expr else { return None };
        let [argument, rest] = &arguments[..] else { return None };
        (*own == name && *argument == Expr::Var(first)).then(|| rest.clone())
    };
    let is_right = |pattern: &Pattern, body: &Expr| match *pattern.fields() {
        [first, rest] if pattern.constructor() == Some(prelude!(":")) => {
            let recursion = is_call(body, prelude!(":"), first);
            recursion.and_then(|it| is_call(&it, function.name, rest)) == Some(Expr::Var(back))
        }
        _ => pattern.constructor() == Some(prelude!("[]")) && *body == Expr::Var(back),
    };
    case.kind == korma_flatcurry::CaseKind::Flexible
        && case.scrutinee == Expr::Var(front)
        && matches!(&case.branches[..], [a, b] if a.pattern.constructor() != b.pattern.constructor())
        && case.branches.iter().all(|branch| is_right(&branch.pattern, &branch.body))
}
