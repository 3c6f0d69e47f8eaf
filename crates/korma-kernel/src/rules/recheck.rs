//! What one call has shown of a list may contradict what another has returned for it.
//!
//! No shape says that *some* element is a `Left`, so `any isLeft es == True` leaves no trace. But
//! where `head (lefts es)` is about to fail, `lefts es` is empty, and that shows *all* elements to be
//! `Right`. Made again for such a list, the first call cannot return `True`, so no run gets there.
//!
//! A call that is made again on the same cells covers every value that it can have, so this needs no
//! determinism. It does need calls that have really returned, and not just been evaluated ahead.

use korma_domain::shapes::{ConstructorId, FunctionId, Head};
use smallvec::SmallVec;

use super::call::{self, Request};
use super::{Demand, Machine, induction, paths, recursion};
use crate::store::{CellId, Origin, Outcomes, Returned, Value, split};
use crate::{Purpose, Sort};

type Lists = SmallVec<[CellId; 2]>;

/// A recursive call on some lists, and the constructor that it has returned.
struct Answer {
    call: Returned,
    constructor: ConstructorId,
    lists: Lists,
}

/// Whether the calls that have returned in the current world cannot all have done so.
pub fn is_refuted(m: &mut Machine) -> bool {
    let calls = m.store.worlds.returned()[m.activation.returned_before..].iter().rev();
    let calls = calls.take(m.sizes.recent_calls).filter(|call| !call.is_early);
    let calls: SmallVec<[Returned; 4]> = calls.copied().collect();
    if m.activation.mode.rechecks || calls.len() < 2 {
        return false;
    }
    m.activation.mode.rechecks = true;
    let (is_refuted, _) = m.catching(|m| {
        m.aside(|m| are_not_repeated(m, &calls)) || m.aside(|m| induction::is_refuted(m, &calls))
    });
    m.activation.mode.rechecks = false;
    is_refuted
}

fn are_not_repeated(m: &mut Machine, calls: &[Returned]) -> bool {
    let (answers, start) = (answers_about_same_lists(m, calls), m.store.here(Value::boolean(true)));
    let again = |so_far, it| paths::then(m, so_far, |m, _| answer_again(m, it));
    answers.iter().fold(start, again).is_empty()
}

/// The empty results come first, since they are what has not been learnt from yet.
fn answers_about_same_lists(m: &mut Machine, calls: &[Returned]) -> Vec<Answer> {
    let whole = calls.iter().filter(|call| call.trusted && call.field.is_none());
    let all: Vec<Answer> = whole.filter_map(|&call| answer(m, call)).collect();
    let is_shared = |list| all.iter().filter(|other| other.lists.contains(list)).count() > 1;
    let is_wanted: Vec<bool> = all.iter().map(|it| it.lists.iter().any(is_shared)).collect();
    let wanted = all.into_iter().zip(is_wanted).filter_map(|(it, keep)| keep.then_some(it));
    let mut answers: Vec<Answer> = wanted.take(m.sizes.repeated_calls).collect();
    answers.sort_by_key(|answer| answer.constructor != ConstructorId::NIL);
    answers
}

fn answer(m: &mut Machine, call: Returned) -> Option<Answer> {
    m.code.rule(call.function).filter(|rule| rule.calls_itself)?;
    let constructor = split::known_constructor(&m.store, call.value)?;
    let (arguments, mut lists) = (m.store.heap.list(call.arguments), Lists::new());
    add_lists(m, call.function, &arguments, m.sizes.list_sources, &mut lists);
    Some(Answer { call, constructor, lists })
}

/// Adds a cell for each list that a call reads, the same one for lists with the same value. A list
/// is traced back through the calls that make it, as in `or (map p xs)`.
fn add_lists(
    m: &mut Machine,
    function: FunctionId,
    cells: &[CellId],
    depth: usize,
    to: &mut Lists,
) {
    let Some(rule) = m.code.rule(function) else { return };
    for (&cell, _) in cells.iter().zip(&rule.sorts).filter(|it| *it.1 == Sort::List) {
        match m.store.value_of(cell) {
            Some(Value::Open(open, _)) => to.push(open),
            Some(Value::Data(_, fields)) => to.extend(m.store.heap.slice(fields).first().copied()),
            _ if depth > 0
                && let Some((Head::Closure { function, .. }, cells)) =
                    call::as_application(m, cell) =>
            {
                add_lists(m, function, &cells, depth - 1, to)
            }
            _ => {}
        }
    }
}

/// The worlds in which the call gives its answer once more.
fn answer_again(m: &mut Machine, answer: &Answer) -> Outcomes {
    let Returned { function, arguments, .. } = answer.call;
    let Some(rule) = m.code.rule(function) else { return m.store.here(answer.call.value) };
    let (arguments, origin) =
        (&m.store.heap.list(arguments), Origin { trusted: true, ..Origin::START });
    let request = Request {
        function,
        arguments,
        origin,
        demand: Demand::Value,
        is_total: true,
        earlier: None,
    };
    let outcomes = m.optionally(Purpose::Inspection, |m| recursion::call(m, request, &rule));
    let agreeing = outcomes.into_iter().filter_map(|(world, value)| {
        m.store.go_to(world);
        let value = m.narrow(value, answer.constructor)?;
        Some((m.store.world(), value))
    });
    agreeing.collect()
}
