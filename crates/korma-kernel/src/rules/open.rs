//! Forces an unknown value: each form of its shape is a way to return.

use korma_domain::shapes::{Form, Head, ShapeId};

use super::eval::deliver;
use super::{Demand, Machine, check, hit};
use crate::store::{CellId, Closure, Described, Origin, Outcomes, Value, fresh};
use crate::trace::Subject;

pub fn open(m: &mut Machine, cell: CellId, described: Described, demand: Demand) -> Outcomes {
    let mut outcomes = Outcomes::new();
    if demand == Demand::Safety && described.position.is_none() {
        check::shape(m, described.shape, described.context, None);
        return outcomes;
    }
    let unfolded = m.store.shapes.unfold(described.shape);
    let shape = m.store.shapes.get(unfolded);
    shape.failures.iter().for_each(|&failure| hit::fire(m, failure, described.context));
    for forms in shape.forms.chunk_by(Form::has_other_constructor_than) {
        let is_whole = shape.failures.is_empty() && forms.len() == shape.forms.len();
        let own = if is_whole { unfolded } else { m.store.shapes.of_all(forms.to_vec()) };
        m.aside(|m| {
            let value = match forms {
                [Form::Node(head @ (Head::Closure { .. } | Head::Builder(_)), parts)] => {
                    Some(closure(m, cell, described, own, *head, parts))
                }
                _ => fresh::opened(&mut m.store, &m.code.types, cell, own),
            };
            outcomes.extend(value.into_iter().flat_map(|value| deliver(m, value, demand)));
        });
    }
    outcomes
}

fn closure(
    m: &mut Machine,
    cell: CellId,
    described: Described,
    own: ShapeId,
    head: Head,
    parts: &[ShapeId],
) -> Value {
    let arguments = fresh::held(&mut m.store, cell, own, head, parts);
    let mut origin = m.store.heap.contexts[described.context].origin;
    if let Head::Closure { function, total } = head {
        let trace = hit::traces_of(m, Subject::Closure(function), described.context).swap_remove(0);
        let trace = Some(m.store.heap.traces.add(trace));
        origin = Origin { trace, trusted: origin.trusted || total, ..origin };
    }
    Value::Partial(m.store.heap.closures.add(Closure { head, arguments, origin }))
}
