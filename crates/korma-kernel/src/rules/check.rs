//! Finds every failure that any use of a value may meet: it is evaluated to normal form, its
//! functions are applied to unknown arguments, and its actions are run.

use korma_domain::numbers::Interval;
use korma_domain::shapes::{Form, Head, ShapeId};

use super::{Demand, Machine, call, eval, hit, paths};
use crate::store::{CellId, Context, Id, Value, fresh};

/// Leaves the current world as it is.
pub fn cell(m: &mut Machine, cell: CellId) {
    if m.store.is_clean(cell) || !m.step() || m.store.hits.repeat_check(cell, &m.store.worlds) {
        return;
    }
    let mark = m.store.hits.mark();
    m.nested(|m| {
        m.aside(|m| match m.store.value_of(cell) {
            Some(known) => value(m, known),
            None => _ = eval::compute(m, cell, Demand::Safety),
        })
    });
    m.store.hits.note_check(cell, mark, &m.store.worlds);
}

/// Checks a value that unknown code is given.
pub fn escape(m: &mut Machine, given: CellId) {
    m.escaping(|m| cell(m, given));
}

pub fn value(m: &mut Machine, value: Value) {
    if m.store.is_clean_value(value) {
        return;
    }
    match m.store.latest(value) {
        Value::Int(_) | Value::Float(_) => {}
        Value::Data(_, fields) => {
            m.store.heap.list(fields).into_iter().for_each(|field| cell(m, field))
        }
        Value::Partial(closure) => {
            let (argument, origin) =
                (fresh::anything(&mut m.store), m.store.heap.closures[closure].origin);
            m.aside(|m| call::apply(m, value, &[argument], origin, Demand::Safety));
        }
        Value::Open(cell, own) => {
            let Some(described) = m.store.heap.described(cell) else { return };
            let is_list = matches!(m.store.shapes.get(own).forms[..], [Form::List(_)]);
            m.aside(|m| {
                let length = &m.store.heap.sums[described.measure];
                if !is_list || m.store.worlds.assume_within(length, Interval::new(Some(1), None)) {
                    shape(m, own, described.context, None);
                }
            });
        }
    }
}

/// `within` are the rules that are being checked already.
pub fn shape(m: &mut Machine, id: ShapeId, context: Id<Context>, within: Option<ShapeId>) {
    let traits = m.store.shapes.traits(id);
    if !(traits.partial || traits.open) || !m.step() {
        return;
    }
    let entry = m.store.shapes.get(id);
    entry.failures.iter().for_each(|&failure| hit::fire(m, failure, context));
    for form in &entry.forms {
        match form {
            Form::Node(Head::Closure { .. }, _) => {
                let mut closure = m.store.shapes.of(form.clone());
                if let Some(rules) = within {
                    closure = m.store.shapes.close(closure, rules);
                }
                let cell = fresh::described(&mut m.store, closure, context, None);
                m.aside(|m| {
                    paths::then_force(m, cell, |m, it| eval::deliver(m, it, Demand::Safety))
                });
            }
            Form::Folded { rules, .. } => shape(m, *rules, context, Some(*rules)),
            _ => form.parts().for_each(|part| shape(m, part, context, within)),
        }
    }
}
