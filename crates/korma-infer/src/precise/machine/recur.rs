//! Calls of recursive functions: which are unrolled, and which summarised.

use super::budget::{Effort, Purpose};
use super::heap::{CellId, CellList, Content, Frame, Id, Origin, Value};
use super::{Demand, Machine, Outcomes};
use crate::precise::code::{ConstructorId, Expr, FunctionId, Kind, Rule};
use crate::precise::domain::Head;

/// How often a recursive function is unfolded along an argument that is written out.
const MOST_UNROLLINGS: u32 = 20;

impl Machine<'_> {
    /// Calls a function that is not simply unfolded. `earlier` is the first frame of it on the way here.
    pub(super) fn recur(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
        earlier: Option<Id<Frame>>,
        demand: Demand,
    ) -> Outcomes {
        if rule.counts && origin.trusted {
            return self.count(function, rule, arguments, origin);
        }
        if self.effort == Effort::Quick {
            let callee = self.code.callee(function);
            if origin.trusted {
                // `s == ""` is as common a guard as `null s`, and ends at once.
                let is_empty = |&position: &usize| self.is_empty_literal(arguments[position]);
                let is_test = rule.is_predicate && earlier.is_none();
                return match is_test && rule.matched.iter().any(is_empty) {
                    true => self.unfold(function, arguments, origin, demand),
                    false => self.deliver_anything(demand),
                };
            }
            if callee.in_group && !callee.total {
                return self.call_for_any_arguments(function, arguments, origin, demand);
            }
        }
        if let Some(outcomes) = self.summarise_fused(function, rule, arguments, origin, demand) {
            return outcomes;
        }
        let go_on = |m: &mut Self| {
            if m.should_unroll(function, rule, arguments, origin, earlier) {
                m.unfold(function, arguments, origin, demand)
            } else {
                m.summarise(function, arguments, origin, demand)
            }
        };
        let Some(&strict) = rule.strict.and_then(|position| arguments.get(position)) else {
            return go_on(self);
        };
        let values = self.sparingly(|m| m.force_as_argument(strict));
        self.then(values, |m, _| go_on(m))
    }

    /// Guards on `length` are so common that it is summarised exactly at any effort. That costs
    /// little, since the elements cannot matter to it.
    fn count(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
    ) -> Outcomes {
        let lists = rule
            .strict
            .map(|position| self.sparingly(|m| m.force_as_argument(arguments[position])));
        self.then(lists.unwrap_or_default(), |m, _| {
            m.exactly(|m| m.summarise(function, arguments, origin, Demand::Value))
        })
    }

    /// One summary for each function keeps the work on a large group in proportion to its size.
    fn call_for_any_arguments(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let unknown: CellList = arguments.iter().map(|_| self.anything()).collect();
        self.escaping(|m| _ = m.aside(|m| m.summarise(function, &unknown, origin, Demand::Safety)));
        self.call_opaque(arguments, demand)
    }

    fn force_as_argument(&mut self, cell: CellId) -> Outcomes {
        if self.is_clean(cell) {
            self.optionally(Purpose::Description, |m| m.force(cell))
        } else {
            self.force(cell)
        }
    }

    /// A recursive function is unfolded along a list that is written out. If it may fail, or if
    /// a second list may, it is unfolded once in any case: `zip xs (tail xs)` needs that.
    fn should_unroll(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
        earlier: Option<Id<Frame>>,
    ) -> bool {
        if self.effort == Effort::Quick || !rule.calls_itself {
            return false;
        }
        let mut matched = rule.matched.iter().filter_map(|&position| arguments.get(position));
        let is_written_out = matched.any(|&cell| self.is_written_out(cell, function));
        let Some(earlier) = earlier else {
            let mut later = rule.matched.iter().filter(|&&position| Some(position) != rule.strict);
            let may_fail = (!origin.trusted && !self.code.callee(function).total)
                || later.any(|&position| !self.is_clean(arguments[position]));
            return (is_written_out || may_fail) && self.may_unfold(function, rule, origin);
        };
        let unrolled = &mut self.heap.frames[earlier].unrolled;
        *unrolled += u32::from(is_written_out);
        is_written_out && *unrolled <= MOST_UNROLLINGS
    }

    /// Whether a cell is a list or a tree whose first constructor was not made by `function` itself.
    fn is_written_out(&self, cell: CellId, function: FunctionId) -> bool {
        let is_recursive = |c: ConstructorId| c.is_list() || self.code.types.get(c).recursive;
        if let Some(length) = self.literal_length(cell) {
            return length <= MOST_UNROLLINGS as usize;
        }
        match (&self.heap.cells[cell].content, self.value_of(cell)) {
            (Content::Described(_), _) => false,
            (Content::Thunk(expr, scope), _)
                if let Kind::Build(Head::Builder(constructor), ..) = expr.kind =>
            {
                is_recursive(constructor)
                    && self.heap.frames[scope.frame].function != function
                    && (!constructor.is_list() || is_whole_list(expr))
            }
            (_, Some(Value::Data(constructor, fields))) => {
                let is_known = |&field: &CellId| self.heap.described(field).is_none();
                is_recursive(constructor) && self.heap.slice(fields).iter().all(is_known)
            }
            _ => false,
        }
    }

    fn is_empty_literal(&self, cell: CellId) -> bool {
        match &self.heap.cells[cell].content {
            Content::Thunk(expr, _) => {
                matches!(expr.kind, Kind::Build(Head::Builder(ConstructorId::NIL), ..))
            }
            _ => self.literal_length(cell) == Some(0),
        }
    }
}

fn is_whole_list(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Build(Head::Builder(constructor), fields, _) if constructor.is_list() => {
            fields.last().is_none_or(|rest| is_whole_list(rest))
        }
        kind => matches!(kind, Kind::Text(_) | Kind::Items(_)),
    }
}
