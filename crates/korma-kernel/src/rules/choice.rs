//! Choices. A verdict speaks of every branch. That a call has a value needs only one, and the
//! kernel proves it of the *first branch*: a choice takes its first side, unless that fails before
//! it reaches head normal form.
//!
//! ```text
//! fac n = (case n of 0 -> 1) ? (case n > 0 of True -> n * fac (n - 1))
//! ```
//!
//! The first side fails in the world `n /= 0`, so there the second is evaluated. That leaves one
//! hit, for `n < 0`: the guards together cover all other arguments, as in Debray, López-García and
//! Hermenegildo's *Non-Failure Analysis for Logic Programs*.
//!
//! This is a branch of the real program, since it gives each choice one side, for all who share
//! the choice. A failure that lies deeper in the first side is not made up for: by the time that it
//! is forced, others may have seen the head. Nor is one that aborts the program.

use std::rc::Rc;

use korma_domain::shapes::Head;
use korma_flatcurry::SiteId;

use super::eval::{delay, deliver, deliver_cell, eval};
use super::{Demand, Machine, capsule, check, paths};
use crate::Branches;
use crate::code::{DefaultRule, Expr, Holds, Kind};
use crate::store::{Outcomes, Scope, Value};

pub fn choose(
    m: &mut Machine,
    [first, second]: [&Rc<Expr>; 2],
    holds: Holds,
    scope: Scope,
    demand: Demand,
) -> Outcomes {
    let is_one_enough = m.code.branches == Branches::First
        && !m.activation.mode.takes_all_branches
        && (is_head_normal(first) || shows_failures(m, scope));
    if !is_one_enough {
        let mut outcomes = m.aside(|m| eval(m, first, scope, demand));
        outcomes.extend(eval(m, second, scope, demand));
        return paths::limited(m, outcomes);
    }
    if holds == Holds::AnyFunction
        || (holds == Holds::GivenFunctions && !scope.has_clean_variables(second))
    {
        check_functions(m, second, scope);
    }
    let (outcomes, failed) = try_head(m, first, scope);
    let mut outcomes = paths::then(m, outcomes, |m, value| deliver(m, value, demand));
    outcomes.extend(paths::then(m, failed, |m, _| eval(m, second, scope, demand)));
    paths::limited(m, outcomes)
}

/// A search that is given the choice finds the values of its second side too, and hands out the
/// functions in them.
fn check_functions(m: &mut Machine, side: &Rc<Expr>, scope: Scope) {
    let (cell, origin) =
        (delay(&mut m.store, side, scope), m.store.heap.origin(scope, SiteId::NONE));
    m.on_all_branches(|m| capsule::check_leaks(m, cell, origin, |failure| failure.escaped));
}

/// The call has the value of a standard rule if one applies, on whatever branch, and else that of
/// the default rule. Where no rule applies at all, the first branch fails too.
pub fn default_rule(m: &mut Machine, rule: &DefaultRule, scope: Scope, demand: Demand) -> Outcomes {
    for argument in &rule.arguments {
        let cell = delay(&mut m.store, argument, scope);
        check::escape(m, cell);
    }
    let start = m.store.here(Value::boolean(true));
    let (applied, failed) = m.on_all_branches(|m| try_head(m, &rule.standard, scope));
    let mut outcomes = paths::then(m, applied, |m, pair| {
        let tuple = m.code.types.constructor(korma_base::QName::tuple(2));
        match tuple.and_then(|tuple| m.narrow(pair, tuple)) {
            Some(Value::Data(_, fields)) => deliver_cell(m, m.store.heap.slice(fields)[0], demand),
            _ => Outcomes::new(),
        }
    });
    let failed = if shows_failures(m, scope) { failed } else { start };
    outcomes.extend(paths::then(m, failed, |m, _| eval(m, &rule.default, scope, demand)));
    paths::limited(m, outcomes)
}

/// The outcomes of an expression, and the worlds in which it fails without ending the program.
fn try_head(m: &mut Machine, expr: &Rc<Expr>, scope: Scope) -> (Outcomes, Outcomes) {
    let (outcomes, mut hits) =
        m.in_capsule(|m| m.catching(|m| m.aside(|m| eval(m, expr, scope, Demand::Value))));
    let stopped = hits.extract_if(.., |hit| {
        let failure = m.store.hits.failure(hit.failure);
        !failure.escaped && !failure.aborts()
    });
    let mut worlds: Vec<_> = stopped.map(|hit| hit.world).collect();
    worlds.sort_unstable();
    worlds.dedup();
    m.record(hits);
    (outcomes, worlds.into_iter().map(|world| (world, Value::boolean(true))).collect())
}

/// Whether hits show where a first side fails. They do not within a trusted call, nor in an
/// induction, whose unknown elements stand for ones that may fail. There both sides are taken.
fn shows_failures(m: &Machine, scope: Scope) -> bool {
    !m.store.heap.frames[scope.frame].origin.trusted && !m.activation.mode.rechecks
}

fn is_head_normal(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Literal(_) | Kind::Text(_) | Kind::Items(_) => true,
        // The constructor of a newtype, which has one field, is not there when the program runs.
        Kind::Build(Head::Builder(_), fields, _) => fields.len() != 1,
        _ => false,
    }
}
