//! Calls that are not simply unfolded.

use korma_domain::shapes::Head;

use super::call::{self, Request};
use super::eval::{deliver_anything, force, on_argument};
use super::{Demand, Machine, paths, summary};
use crate::store::{CellList, Origin, Outcomes, Value, fresh};
use crate::{Purpose, Recursion, Rule, Sort};

pub fn call(m: &mut Machine, request: Request, rule: &Rule) -> Outcomes {
    let is_trusted = request.origin.trusted;
    match m.policy.recursion(&request.shown(m), rule, &m.view()) {
        Recursion::Unfold => request.unfold(m),
        Recursion::AnyValue if is_trusted => deliver_anything(m, request.demand),
        Recursion::Count if is_trusted => after_strict_argument(m, request, rule, |m| {
            m.optionally(Purpose::Counting, |m| summary::of_spines(m, request))
        }),
        Recursion::ForAnyArguments => for_any_arguments(m, request),
        _ => fused(m, request, rule).unwrap_or_else(|| {
            after_strict_argument(m, request, rule, |m| {
                match m.policy.unrolls(&request.shown(m), rule, &m.view()) {
                    true => request.unfold(m),
                    false => summary::of_call(m, request),
                }
            })
        }),
    }
}

/// The rule would force that argument first, so doing it here is no speculation.
fn after_strict_argument<'h>(
    m: &mut Machine<'h>,
    request: Request,
    rule: &Rule,
    mut next: impl FnMut(&mut Machine<'h>) -> Outcomes,
) -> Outcomes {
    let values = match rule.strict.and_then(|position| request.arguments.get(position)) {
        Some(&strict) => m.optionally(Purpose::Arguments, |m| on_argument(m, strict, force)),
        None => m.store.here(Value::boolean(true)),
    };
    paths::then(m, values, |m, _| next(m))
}

/// One summary for each function keeps the work on a large group in proportion to its size.
fn for_any_arguments(m: &mut Machine, request: Request) -> Outcomes {
    let unknown: CellList =
        request.arguments.iter().map(|_| fresh::anything(&mut m.store)).collect();
    let general = Request { arguments: &unknown, demand: Demand::Safety, ..request };
    m.escaping(|m| _ = m.aside(|m| summary::of_call(m, general)));
    call::opaque(m, request.arguments, request.demand)
}

/// Summarises a function and the one that makes its list as one, where the list between the two
/// would hide something: what `and (map p xs)` says of `xs`, or how far `zip xs [0 ..]` counts.
///
/// The list is made anew, so a choice in it may go another way. That only adds runs.
fn fused(m: &mut Machine, request: Request, rule: &Rule) -> Option<Outcomes> {
    m.policy.may_fuse(&request.shown(m), rule, &m.view()).then_some(())?;
    let (position, maker, more) = rule.matched.iter().find_map(|&position| {
        let list = *request.arguments.get(position)?;
        (rule.sorts[position] == Sort::List && m.store.value_of(list).is_none()).then_some(())?;
        let (Head::Closure { function, .. }, more) = call::as_application(m, list)? else {
            return None;
        };
        let maker_rule = m.code.rule(function).filter(|it| it.parameters.len() == more.len())?;
        let maker = Request { function, arguments: &more, earlier: None, ..request };
        let is_fused = m.code.callee(function).total
            && !m.code.callee(function).has_value_by_running()
            && m.policy.fuses(&request.shown(m), &maker.shown(m), &maker_rule, &m.view());
        is_fused.then_some((position, function, more))
    })?;
    let mut all = CellList::from_slice(request.arguments);
    all.remove(position);
    all.extend(more);
    let origin =
        Origin { trusted: request.origin.trusted && m.store.are_clean(&all), ..request.origin };
    Some(summary::of_fusion(m, Request { arguments: &all, origin, ..request }, position, maker))
}
