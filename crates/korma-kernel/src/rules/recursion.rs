//! Calls that are not simply unfolded.

use korma_domain::numbers::Sum;
use korma_domain::shapes::{Form, Length, List, ShapeId};

use super::call::{self, Request};
use super::describe::{self, Description, Spot};
use super::eval::{deliver_anything, deliver_cell, eval, force, on_argument};
use super::{Demand, Machine, measure, paths, summary};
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
        Recursion::LastTurn
            if is_trusted
                && !m.activation.mode.rechecks
                && let Some(changing) = &rule.changing =>
        {
            last_turn(m, request, rule, changing)
        }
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

/// A trusted call of a function that only rearranges lists gives their elements, and as many.
pub fn rearranged(m: &mut Machine, request: Request) -> Option<Outcomes> {
    let positions = request.origin.trusted.then(|| m.code.rearranged(request.function))??;
    let (mut length, mut element, mut description) =
        (Sum::default(), ShapeId::NEVER, Description::default());
    for list in positions.into_iter().map(|position| request.arguments[position]) {
        length = Some(&length + &measure::of(m, list, true)?).filter(Sum::is_small)?;
        let shape = m.aside(|m| describe::cell(m, list, Spot::result(m), &mut description));
        let shapes = &mut m.store.shapes;
        for form in &shapes.get(shape).forms {
            let own = if let Form::List(it) = form {
                shapes.join(it.first, it.later)
            } else {
                ShapeId::ANY
            };
            element = shapes.join(element, own);
        }
    }
    let list =
        List { length: Length::default(), first: element, later: element, breaks: ShapeId::NEVER };
    let (shape, context) = (
        m.store.shapes.of(Form::List(list)),
        description.into_context(&mut m.store, request.origin),
    );
    let result = fresh::alike(&mut m.store, length, shape, context);
    Some(deliver_cell(m, result, request.demand))
}

/// Whatever the turns before it did, a loop returns from one that starts no other. So the result of
/// `dropWhile p xs` is empty, or starts with an element for which `p` has been `False`.
fn last_turn(m: &mut Machine, request: Request, rule: &Rule, changing: &[usize]) -> Outcomes {
    let mut arguments = CellList::from_slice(request.arguments);
    changing.iter().for_each(|&position| arguments[position] = fresh::anything(&mut m.store));
    let scope = call::enter(m, request.function, rule, &arguments, request.origin);
    m.store.heap.frames[scope.frame].is_last_turn = true;
    eval(m, &rule.body, scope, request.demand)
}

/// The rule would force that argument first, so doing it here is no speculation.
fn after_strict_argument<'h>(
    m: &mut Machine<'h>,
    request: Request,
    rule: &Rule,
    mut next: impl FnMut(&mut Machine<'h>) -> Outcomes,
) -> Outcomes {
    let strict = rule.strict.and_then(|position| request.arguments.get(position)).copied();
    let values = match strict {
        Some(strict) => m.optionally(Purpose::Arguments, |m| on_argument(m, strict, force)),
        None => m.store.here(Value::boolean(true)),
    };
    paths::then_with(m, strict, values, |m, _| next(m))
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
        let (function, more) = call::as_call(m, list)?;
        let maker_rule = m.code.rule(function)?;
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
