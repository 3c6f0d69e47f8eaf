//! What one call has shown of a list may contradict what another has returned for it.
//!
//! No shape says that *some* element is a `Left`, so `any isLeft es == True` leaves no trace. But
//! where `head (lefts es)` is about to fail, `lefts es` is empty, and that shows *all* elements to be
//! `Right`. Made again for such a list, the first call cannot return `True`, so no run gets there.
//!
//! A call that is made again on the same cells covers every value that it can have, so this needs no
//! determinism. It does need calls that have really returned, and not just been evaluated ahead.

use smallvec::SmallVec;

use super::budget::{Effort, Purpose};
use super::heap::{CellId, Origin, Value};
use super::world::Returned;
use super::{Demand, Machine, Outcomes};
use crate::precise::code::{ConstructorId, FunctionId, Sort};
use crate::precise::domain::Head;

const LATEST_CALLS: usize = 12;
const MOST_RECHECKED: usize = 4;
/// How far a list is traced back through the calls that make it, as in `or (map p xs)`.
const DEEPEST_SOURCE: usize = 2;

type Lists = SmallVec<[CellId; 2]>;

/// A recursive call on some lists, and the constructor that it has returned.
struct Answer {
    call: Returned,
    constructor: ConstructorId,
    lists: Lists,
}

impl Machine<'_> {
    /// Whether the calls that have returned in the current world cannot all have done so.
    pub(super) fn is_refuted_by_calls(&mut self) -> bool {
        if self.effort == Effort::Quick || self.is_rechecking {
            return false;
        }
        self.aside(|m| {
            let answers = m.answers_about_same_lists();
            if answers.is_empty() {
                return false;
            }
            m.is_rechecking = true;
            let start = m.here(Value::boolean(true));
            let (outcomes, _) = m.catching(|m| {
                answers.iter().fold(start, |so_far, it| m.then(so_far, |m, _| m.answer_again(it)))
            });
            m.is_rechecking = false;
            outcomes.is_empty()
        })
    }

    /// The empty results come first, since they are what has not been learnt from yet.
    fn answers_about_same_lists(&mut self) -> Vec<Answer> {
        let calls = self.worlds.returned()[self.activation.returned_before..].iter().rev();
        let calls = calls.take(LATEST_CALLS).filter(|call| call.trusted && !call.is_early);
        let calls: SmallVec<[Returned; 4]> = calls.copied().collect();
        if calls.len() < 2 {
            return Vec::new();
        }
        let all: Vec<Answer> = calls.into_iter().filter_map(|call| self.answer(call)).collect();
        let is_shared = |list| all.iter().filter(|other| other.lists.contains(list)).count() > 1;
        let is_wanted: Vec<bool> = all.iter().map(|it| it.lists.iter().any(is_shared)).collect();
        let wanted = all.into_iter().zip(is_wanted).filter_map(|(it, keep)| keep.then_some(it));
        let mut answers: Vec<Answer> = wanted.take(MOST_RECHECKED).collect();
        answers.sort_by_key(|answer| answer.constructor != ConstructorId::NIL);
        answers
    }

    fn answer(&mut self, call: Returned) -> Option<Answer> {
        self.code.rule(call.function).filter(|rule| rule.calls_itself)?;
        let constructor = self.known_constructor(call.value)?;
        let (arguments, mut lists) = (self.heap.list(call.arguments), Lists::new());
        self.add_lists(call.function, &arguments, DEEPEST_SOURCE, &mut lists);
        Some(Answer { call, constructor, lists })
    }

    /// Adds a cell for each list that a call reads, the same one for lists with the same value.
    fn add_lists(&mut self, function: FunctionId, cells: &[CellId], depth: usize, to: &mut Lists) {
        let Some(rule) = self.code.rule(function) else { return };
        for (&cell, _) in cells.iter().zip(&rule.sorts).filter(|it| *it.1 == Sort::List) {
            match self.value_of(cell) {
                Some(Value::Open(open, _)) => to.push(open),
                Some(Value::Data(_, fields)) => to.extend(self.heap.slice(fields).first().copied()),
                _ if depth > 0
                    && let Some((Head::Closure { function, .. }, cells, _)) =
                        self.as_application(cell) =>
                {
                    self.add_lists(function, &cells, depth - 1, to)
                }
                _ => {}
            }
        }
    }

    /// The worlds in which the call gives its answer once more.
    fn answer_again(&mut self, answer: &Answer) -> Outcomes {
        let Returned { function, arguments, .. } = answer.call;
        let Some(rule) = self.code.rule(function) else { return self.here(answer.call.value) };
        let (arguments, origin) =
            (self.heap.list(arguments), Origin { trusted: true, ..Origin::START });
        let outcomes = self.optionally(Purpose::Inspection, |m| {
            m.recur(function, &rule, &arguments, origin, None, Demand::Value)
        });
        let agreeing = outcomes.into_iter().filter_map(|(world, value)| {
            self.worlds.go_to(world);
            let value = self.narrow(value, answer.constructor)?;
            Some((self.worlds.current(), value))
        });
        agreeing.collect()
    }
}
