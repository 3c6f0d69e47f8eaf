//! Two calls on one list may contradict each other, by induction on the list.
//!
//! Can `any even ns` be `True` where `filter even ns` is `[]`? Not for `[]`. For `n : rest` both
//! calls are unfolded once, and give these answers only in the world where `n` is odd and the two
//! calls on `rest` have given the same. So no shortest such list exists. An endless or broken list
//! is no exception: both answers came after a finite part of it, which might as well end there.
//!
//! The list is replaced by an unknown one, and all other arguments stay. Nothing here assumes that
//! a test gives the same answer twice; the worlds know that only where it is so.

use korma_domain::shapes::{ConstructorId, FunctionId};

use super::call::as_call;
use super::{Machine, paths};
use crate::store::{CellId, CellList, Content, Origin, Outcomes, Returned, Value};
use crate::store::{fresh, speculation, split};
use crate::{Purpose, Sort};

const ORIGIN: Origin = Origin { trusted: true, ..Origin::START };

/// An expression over the list, such as `foldr (||) False (map p _)`.
enum Pipeline {
    List,
    Fixed(CellId),
    Call(FunctionId, Vec<Pipeline>),
}

/// A pipeline, or a field of its result, has been seen to have a constructor.
struct Observation {
    pipeline: Pipeline,
    field: Option<u8>,
    constructor: ConstructorId,
}

/// Whether the latest of some calls, which have really returned, contradicts one of the others.
pub fn is_refuted(m: &mut Machine, calls: &[Returned]) -> bool {
    let mut answers = Vec::from_iter(calls.iter().filter_map(|&it| Some((it, answer(m, it)?))));
    answers.truncate(m.sizes.repeated_calls);
    let [(latest, constructor), ref others @ ..] = answers[..] else { return false };
    if others.is_empty() {
        return false;
    }
    let mut lists = CellList::new();
    let arguments = m.store.heap.list(latest.arguments);
    add_lists(m, latest.function, &arguments, m.sizes.list_sources, &mut lists);
    lists.into_iter().any(|list| {
        others.iter().any(|&other| {
            match [(latest, constructor), other].map(|it| observation(m, it, list)) {
                [Some(a), Some(b)] => m.aside(|m| are_contradictory(m, &[a, b], list)),
                _ => false,
            }
        })
    })
}

/// Where a case has found a field of a call's result to be `[]`, that counts as an answer too.
pub fn note_match(m: &mut Machine, scrutinee: Value, matched: Value) {
    let (Value::Open(cell, _), Value::Data(ConstructorId::NIL, _)) = (scrutinee, matched) else {
        return;
    };
    let calls = m.store.worlds.returned()[m.activation.returned_before..].iter().rev();
    let field = calls.take(m.sizes.recent_calls).find_map(|call| {
        let (Value::Data(constructor, fields), None) = (call.value, call.field) else {
            return None;
        };
        let index = m.store.heap.slice(fields).iter().position(|&it| it == cell)?;
        let is_tuple = m.code.types.get(constructor).family().len() == 1;
        let field = Some(u8::try_from(index).ok().filter(|_| is_tuple)?);
        Some(Returned { field, value: matched, ..*call })
    });
    field.into_iter().for_each(|field| speculation::note_field(&mut m.store, field));
}

fn answer(m: &mut Machine, call: Returned) -> Option<ConstructorId> {
    m.code.rule(call.function).filter(|rule| rule.calls_itself)?;
    let constructor = split::known_constructor(&m.store, call.value)?;
    (m.code.types.get(constructor).family().len() > 1).then_some(constructor)
}

/// The lists that a call reads, and those that they are made from.
fn add_lists(
    m: &mut Machine,
    function: FunctionId,
    cells: &[CellId],
    depth: usize,
    to: &mut CellList,
) {
    let Some(rule) = m.code.rule(function) else { return };
    for (&cell, _) in cells.iter().zip(&rule.sorts).filter(|it| *it.1 == Sort::List) {
        to.push(cell);
        if let (1.., Some((function, cells))) = (depth, as_call(m, cell)) {
            add_lists(m, function, &cells, depth - 1, to);
        }
    }
}

fn observation(
    m: &mut Machine,
    (call, constructor): (Returned, ConstructorId),
    list: CellId,
) -> Option<Observation> {
    let arguments = m.store.heap.list(call.arguments);
    let pipeline = pipeline(m, call.function, &arguments, list, m.sizes.list_sources)?;
    Some(Observation { pipeline, field: call.field, constructor })
}

/// `None` unless the call reads the list.
fn pipeline(
    m: &mut Machine,
    function: FunctionId,
    cells: &[CellId],
    list: CellId,
    depth: usize,
) -> Option<Pipeline> {
    let rule = m.code.rule(function)?;
    let part = |(&cell, &sort): (&CellId, &Sort)| match sort {
        Sort::List if cell == list => Pipeline::List,
        Sort::List if depth > 0 => as_call(m, cell)
            .and_then(|(function, cells)| pipeline(m, function, &cells, list, depth - 1))
            .unwrap_or(Pipeline::Fixed(cell)),
        _ => Pipeline::Fixed(cell),
    };
    let parts: Vec<_> = cells.iter().zip(&rule.sorts).map(part).collect();
    let reads_list = parts.iter().any(|part| !matches!(part, Pipeline::Fixed(_)));
    reads_list.then_some(Pipeline::Call(function, parts))
}

fn are_contradictory(m: &mut Machine, observations: &[Observation], list: CellId) -> bool {
    let known = m.store.value_of(list).and_then(|it| split::known_constructor(&m.store, it));
    let (first, rest) = (fresh::anything(&mut m.store), fresh::anything(&mut m.store));
    let longer = Value::Data(ConstructorId::CONS, m.store.heap.store(&[first, rest]));
    let since = m.store.worlds.returned().len();
    let worlds = m.aside(|m| observe_all(m, observations, longer));
    if worlds.is_empty() && known == Some(ConstructorId::CONS) {
        return true;
    }
    let is_inherited = m.aside(|m| {
        worlds.into_iter().all(|(world, _)| {
            m.store.go_to(world);
            observations.iter().all(|observation| was_made(m, observation, rest, since))
        })
    });
    is_inherited && observe_all(m, observations, Value::constant(ConstructorId::NIL)).is_empty()
}

/// The worlds in which all observations are made of this list.
fn observe_all(m: &mut Machine, observations: &[Observation], list: Value) -> Outcomes {
    let (list, start) = (m.store.ready(list), m.store.here(Value::boolean(true)));
    m.optionally(Purpose::Inspection, |m| {
        let next = |so_far, it| paths::then(m, so_far, |m, _| observe(m, it, list));
        observations.iter().fold(start, next)
    })
}

fn observe(m: &mut Machine, observation: &Observation, list: CellId) -> Outcomes {
    let narrowed = |m: &mut Machine, value| {
        let Some(matched) = m.narrow(value, observation.constructor) else {
            return Outcomes::new();
        };
        note_match(m, value, matched);
        m.store.here(Value::boolean(true))
    };
    let result = instance(m, &observation.pipeline, list);
    paths::then_force(m, result, |m, value| match (observation.field, value) {
        (None, _) => narrowed(m, value),
        (Some(index), Value::Data(_, fields)) => {
            match m.store.heap.slice(fields).get(usize::from(index)) {
                Some(&field) => paths::then_force(m, field, narrowed),
                None => Outcomes::new(),
            }
        }
        (Some(_), _) => m.store.here(Value::boolean(true)),
    })
}

/// Each call of it is unfolded once when it is forced.
fn instance(m: &mut Machine, pipeline: &Pipeline, list: CellId) -> CellId {
    match pipeline {
        Pipeline::List => list,
        Pipeline::Fixed(cell) => *cell,
        Pipeline::Call(function, parts) => {
            let cells: CellList = parts.iter().map(|part| instance(m, part, list)).collect();
            let call = Content::Call(*function, m.store.heap.store(&cells), ORIGIN);
            m.store.heap.cell(call, true)
        }
    }
}

/// Whether one of the calls after the first `since` has really made this observation of the list.
fn was_made(m: &mut Machine, observation: &Observation, list: CellId, since: usize) -> bool {
    let calls = m.store.worlds.returned().get(since..).unwrap_or_default().to_vec();
    calls.into_iter().any(|call| {
        !call.is_early
            && call.field == observation.field
            && split::known_constructor(&m.store, call.value) == Some(observation.constructor)
            && is_instance(
                m,
                &observation.pipeline,
                (call.function, m.store.heap.list(call.arguments)),
                list,
            )
    })
}

fn is_instance(
    m: &mut Machine,
    pipeline: &Pipeline,
    call: (FunctionId, CellList),
    list: CellId,
) -> bool {
    let Pipeline::Call(function, parts) = pipeline else { return false };
    *function == call.0
        && parts.iter().zip(call.1).all(|(part, cell)| match part {
            Pipeline::List => cell == list,
            Pipeline::Fixed(own) => cell == *own,
            Pipeline::Call(..) => as_call(m, cell).is_some_and(|it| is_instance(m, part, it, list)),
        })
}
