//! Choices as the first branch of a call sees them: which side it takes, and default rules.

use korma_base::{QName, prelude, sym};
use korma_flatcurry::{
    Body, Case, Comb, CombKind, Expr, Function, Pattern, Primitive, Program, Type,
};
use rustc_hash::FxHashSet;

use super::Holds;
use crate::{Environment, Types};

/// The sides of a call of `(?)`, or of a function with the same rule.
pub fn sides<'e>(call: &'e Comb, callee: &Function) -> Option<(&'e Expr, &'e Expr)> {
    let Body::Rule { parameters, expr: Expr::Or(left, right) } = &callee.body else { return None };
    match (&call.arguments[..], &parameters[..]) {
        ([first, second], &[a, b]) if **left == Expr::Var(a) && **right == Expr::Var(b) => {
            Some((first, second))
        }
        _ => None,
    }
}

/// Whether the first branch takes the right side first, as in `Just (head xs) ? Nothing`. The
/// answer depends on the program alone, since all proofs must speak of the same branch.
pub fn prefers_right(left: &Expr, right: &Expr, environment: &dyn Environment) -> bool {
    is_plain(right, environment) && !is_plain(left, environment)
}

/// The parts of a rule whose value is the rule's, and what the type lets that hold.
pub fn results(function: &Function, body: &Expr, types: &Types) -> (FxHashSet<*const Expr>, Holds) {
    let (mut found, mut pending) = (FxHashSet::default(), vec![body]);
    while let Some(expr) = pending.pop() {
        found.insert(std::ptr::from_ref(expr));
        match expr {
            Expr::Let(_, inner) | Expr::Free(_, inner) | Expr::Typed(inner, _) => {
                pending.push(inner)
            }
            Expr::Or(left, right) => pending.extend([&**left, &**right]),
            Expr::Case(case) => {
                pending.extend(case.branches.iter().map(|it| &it.body).chain(&case.default))
            }
            Expr::Comb(call) if call.name == prelude!("?") && call.kind == CombKind::Call => {
                pending.extend(&call.arguments)
            }
            _ => {}
        }
    }
    let (parameters, result) = function.ty.split_arrows();
    let holds = match parameters.len() != function.arity || types.may_hold_functions(result) {
        true => Holds::AnyFunction,
        false if has_variable(result) => Holds::GivenFunctions,
        false => Holds::NoFunction,
    };
    (found, holds)
}

fn has_variable(ty: &Type) -> bool {
    !matches!(ty, Type::Cons(_, arguments) if !arguments.iter().any(has_variable))
}

fn is_plain(expr: &Expr, environment: &dyn Environment) -> bool {
    let mut plain = match expr {
        Expr::Case(_) | Expr::Or(..) => false,
        Expr::Comb(Comb { kind: CombKind::Call | CombKind::PartialCall(_), name, .. }) => {
            environment.is_total_by_paper(*name)
        }
        _ => true,
    };
    expr.for_each_child(|child| plain = plain && is_plain(child, environment));
    plain
}

/// The parts of `left ? right` if it has this form, which is what a default rule compiles to:
///
/// ```text
/// (case rules ds xs of (r, _) -> r)  ?  (case isEmpty (setN (applies ds) xs) of True -> default)
/// applies ds xs = case rules ds xs of (_, _) -> ()
/// ```
pub struct DefaultParts<'e> {
    pub standard: &'e Expr,
    pub arguments: &'e [Expr],
    pub default: &'e Expr,
}

pub fn default_rule<'e>(
    left: &'e Expr,
    right: &'e Expr,
    program: &dyn Program,
) -> Option<DefaultParts<'e>> {
    let (Expr::Case(selection), Expr::Case(test)) = (left, right) else { return None };
    let (rules, fields, result) = match_of_pair(selection)?;
    let (Expr::Comb(is_empty), true) = (&test.scrutinee, *result == Expr::Var(*fields.first()?))
    else {
        return None;
    };
    let [Expr::Comb(set)] = &is_empty.arguments[..] else { return None };
    let (Expr::Comb(applies), outside) = set.arguments.split_first()? else { return None };
    let count = u8::try_from(outside.len()).ok()?;
    let is_test = Primitive::of(program.function(set.name)?) == Some(Primitive::SetFunction(count))
        && is_empty.name == QName::new(set.name.module, sym!("isEmpty"))
        && applies.arguments.iter().chain(outside).eq(&rules.arguments)
        && rules.arguments.iter().all(|argument| matches!(argument, Expr::Var(_)))
        && only_applies(program.function(applies.name)?, rules.name);
    let default =
        test.branches.iter().find(|it| it.pattern.constructor() == Some(prelude!("True")));
    let parts =
        |default| DefaultParts { standard: &selection.scrutinee, arguments: outside, default };
    default.filter(|_| is_test).map(|branch| parts(&branch.body))
}

/// The call, the fields and the body of `case call of (a, b) -> body`.
fn match_of_pair(case: &Case) -> Option<(&Comb, &[u32], &Expr)> {
    match (&case.scrutinee, &case.branches[..]) {
        (Expr::Comb(call @ Comb { kind: CombKind::Call, .. }), [branch])
            if let Pattern::Constructor(name, fields) = &branch.pattern
                && name.tuple_width() == Some(2) =>
        {
            Some((call, fields, &branch.body))
        }
        _ => None,
    }
}

/// Whether a function has the value `()` exactly if `rules` has a head normal form for its arguments.
fn only_applies(function: &Function, rules: QName) -> bool {
    let Body::Rule { parameters, expr: Expr::Case(case) } = &function.body else { return false };
    match_of_pair(case).is_some_and(|(call, _, body)| {
        call.name == rules
            && call.arguments.iter().cloned().eq(parameters.iter().copied().map(Expr::Var))
            && matches!(body, Expr::Comb(unit) if unit.kind == CombKind::Construct && unit.arguments.is_empty())
    })
}
