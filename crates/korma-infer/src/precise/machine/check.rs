//! Finds every failure that any use of a value may meet: it is evaluated to normal form, its
//! functions are applied to unknown arguments, and its actions are run.

use super::heap::{CellId, Context, Id, Value};
use super::world::{Binding, Role};
use super::{Demand, Hit, Machine};
use crate::precise::code::ConstructorId;
use crate::precise::domain::{Form, Head, ShapeId};
use crate::precise::numbers::Interval;

/// A check that finds more failures than this is repeated if need be, rather than remembered.
const MOST_REMEMBERED: usize = 64;

impl Machine<'_> {
    /// Whether a cell is known, without any work, never to fail.
    pub(super) fn is_clean(&self, cell: CellId) -> bool {
        self.heap.cells[cell].clean
            || matches!(self.worlds.binding(cell), Some(Binding::Value(value)) if self.is_clean_value(value))
    }

    pub(super) fn are_clean(&self, cells: &[CellId]) -> bool {
        cells.iter().all(|&cell| self.is_clean(cell))
    }

    pub(super) fn is_clean_value(&self, value: Value) -> bool {
        let are_clean =
            |cells| self.heap.slice(cells).iter().all(|&cell| self.heap.cells[cell].clean);
        match self.latest(value) {
            Value::Int(_) | Value::Float(_) => true,
            Value::Data(_, fields) => are_clean(fields),
            Value::Open(cell, shape) => {
                self.heap.cells[cell].clean || !self.shapes.traits(shape).partial
            }
            Value::Partial(closure) => {
                let closure = &self.heap.closures[closure];
                let is_total = match closure.head {
                    Head::Closure { function, .. } => self.code.callee(function).total,
                    _ => true,
                };
                (is_total || closure.origin.trusted) && are_clean(closure.arguments)
            }
        }
    }

    /// Leaves the current world as it is.
    pub(super) fn check(&mut self, cell: CellId) {
        if self.is_clean(cell) || !self.step() {
            return;
        }
        let here = self.worlds.current();
        if let Some((world, hits)) = self.heap.checked.get(&cell)
            && self.worlds.is_within(*world)
            && (hits.is_empty() || self.worlds.tests(*world) == self.worlds.tests(here))
        {
            self.budget.steps += hits.len() as u64 / 4;
            return self.hits.extend_from_slice(hits);
        }
        let mark = self.hits.len();
        self.budget.nesting += 1;
        match self.value_of(cell) {
            Some(value) => self.check_value(value),
            None => _ = self.compute(cell, Demand::Safety),
        }
        self.budget.nesting -= 1;
        self.worlds.go_to(here);
        if self.hits.len() - mark <= MOST_REMEMBERED {
            self.heap.checked.insert(cell, (here, self.hits[mark..].into()));
        }
    }

    pub(super) fn check_value(&mut self, value: Value) {
        if self.is_clean_value(value) {
            return;
        }
        match self.latest(value) {
            Value::Int(_) | Value::Float(_) => {}
            Value::Data(_, fields) => {
                self.heap.list(fields).into_iter().for_each(|field| self.check(field))
            }
            Value::Partial(closure) => {
                let (argument, origin) = (self.anything(), self.heap.closures[closure].origin);
                self.aside(|m| m.apply(value, &[argument], origin, Demand::Safety));
            }
            Value::Open(cell, shape) => {
                let Some(described) = self.heap.described(cell) else { return };
                let is_list = matches!(self.shapes.get(shape).forms[..], [Form::List(_)]);
                self.aside(|m| {
                    let length = m.heap.sums[described.measure].clone();
                    if !is_list
                        || m.worlds.assume_within(&length, Interval::new(Some(1), None), Role::Test)
                    {
                        m.check_shape(shape, described.context, None);
                    }
                });
            }
        }
    }

    /// Checks a value that unknown code is given.
    pub(super) fn escape(&mut self, cell: CellId) {
        self.escaping(|m| m.check(cell));
    }

    /// Does some work, whose failures no capsule is to stop.
    pub(super) fn escaping(&mut self, work: impl FnOnce(&mut Self)) {
        let mark = self.hits.len();
        work(self);
        for Hit { failure, .. } in &mut self.hits[mark..] {
            *failure = self.failures.escaped(*failure);
        }
    }

    /// `within` are the rules that are being checked already.
    pub(super) fn check_shape(
        &mut self,
        id: ShapeId,
        context: Id<Context>,
        within: Option<ShapeId>,
    ) {
        let traits = self.shapes.traits(id);
        if !(traits.partial || traits.open) || !self.step() {
            return;
        }
        let shape = self.shapes.get(id);
        shape.failures.iter().for_each(|&failure| self.fire(failure, context));
        for form in &shape.forms {
            match form {
                Form::Node(Head::Closure { .. }, _) => {
                    let mut closure = self.shapes.of(form.clone());
                    if let Some(rules) = within {
                        closure = self.shapes.close(closure, rules);
                    }
                    let cell = self.described(closure, context, None);
                    self.aside(|m| m.then_force(cell, |m, value| m.deliver(value, Demand::Safety)));
                }
                Form::Folded { rules, .. } => self.check_shape(*rules, context, Some(*rules)),
                _ => form.parts().for_each(|part| self.check_shape(part, context, within)),
            }
        }
    }

    /// Checks the functions that a search may find in a value, and with them all they hold. They
    /// leave the capsule before they are applied; the failures of the data around them do not.
    pub(super) fn check_functions_in(&mut self, id: ShapeId, context: Id<Context>) {
        if !self.shapes.traits(id).partial {
            return;
        }
        for form in &self.shapes.get(id).forms {
            match form {
                Form::Node(Head::Data { constructor, .. }, parts)
                    if *constructor != ConstructorId::DONE =>
                {
                    parts.iter().for_each(|&part| self.check_functions_in(part, context));
                }
                Form::List(_) => {
                    form.parts().for_each(|part| self.check_functions_in(part, context))
                }
                Form::Folded { rules, .. } if !self.holds_functions(*rules) => {}
                _ => {
                    let whole = self.shapes.of(form.clone());
                    self.escaping(|m| m.check_shape(whole, context, None));
                }
            }
        }
        for &failure in &self.shapes.get(id).failures {
            if self.failures.get(failure).escaped {
                self.fire(failure, context);
            }
        }
    }

    fn holds_functions(&self, rules: ShapeId) -> bool {
        let mut found = false;
        self.shapes.walk(rules, |shape| {
            let is_function = |form: &Form| {
                matches!(
                    form,
                    Form::Function(_) | Form::Node(Head::Closure { .. } | Head::Builder(_), _)
                )
            };
            found |= shape.forms.iter().any(is_function)
                || shape.failures.iter().any(|&failure| self.failures.get(failure).escaped);
        });
        found
    }
}
