//! The texts that the Prelude's `read` is assumed to accept as an `Int`. These are the only facts
//! about a library function that are not found from its definition.

use korma_base::{QName, prelude};
use korma_domain::numbers::Interval;
use korma_domain::shapes::{Base, Form, Head, ShapeId};

use super::call::{self, Request};
use super::describe::{self, Description, Spot};
use super::eval::{deliver, deliver_cell, speculate};
use super::{Machine, measure};
use crate::code::Kind;
use crate::store::{CellId, Content, Outcomes, Value, measures};

const DIGITS: Interval = Interval { low: '0' as i64, high: '9' as i64 };

/// `None` for any other call.
pub fn accepted(m: &mut Machine, request: Request) -> Option<Outcomes> {
    let &[dictionary, text] = request.arguments else { return None };
    (m.code.callee(request.function).name == prelude!("read")).then_some(())?;
    let Value::Partial(closure) = speculate(m, dictionary).ok()? else { return None };
    let head = m.store.heap.closures[closure].head;
    is_named(m, head, prelude!("_inst#Prelude.Read#Prelude.Int#")).then_some(())?;
    if let Some(number) = shown_integer(m, text) {
        return Some(deliver_cell(m, number, request.demand));
    }
    has_only_digits(m, text).then(|| {
        let number = measures::integer_within(&mut m.store.worlds, Interval::NATURAL);
        let value = m.store.heap.int(number);
        deliver(m, value, request.demand)
    })
}

fn is_named(m: &Machine, head: Head, name: QName) -> bool {
    matches!(head, Head::Closure { function, .. } if m.code.callee(function).name == name)
}

/// The `n` of `show n`.
fn shown_integer(m: &mut Machine, text: CellId) -> Option<CellId> {
    let Content::Thunk(expr, _) = m.store.heap.content(text) else { return None };
    let Kind::Apply(function, ..) = &expr.kind else {
        return None;
    };
    let Kind::Build(head, ..) = function.kind else { return None };
    is_named(m, head, prelude!("_impl#show#Prelude.Show#Prelude.Int#")).then_some(())?;
    call::as_application(m, text)?.1.last().copied()
}

fn has_only_digits(m: &mut Machine, text: CellId) -> bool {
    let length = measure::of(m, text, true);
    let shape = m.aside(|m| describe::cell(m, text, Spot::result(m), &mut Description::default()));
    let shapes = &m.store.shapes;
    let is_digit = |element: ShapeId| {
        shapes.get(element).forms.iter().all(|form| {
            let Form::Any(extent) = form else { return false };
            let codes = extent.bound(Base::Zero);
            codes.meet(DIGITS) == codes
        })
    };
    !shapes.traits(shape).partial
        && length.is_some_and(|length| m.store.worlds.range(&length).low > 0)
        && matches!(&shapes.get(shape).forms[..], [Form::List(list)] if is_digit(list.first) && is_digit(list.later))
}
