//! What the kernel assumes of the system's answers, beyond their types.

use korma_base::QName;
use korma_domain::numbers::Interval;
use korma_domain::shapes::{ConstructorId, Extent, Form, Length, List, ShapeId};
use korma_flatcurry::{Function, Type};

use super::Machine;
use super::eval::force;
use crate::store::{Outcomes, fresh};

/// A `CalendarTime` is a year, a month and five more numbers.
const CALENDAR_FIELDS: usize = 7;
const MONTH_FIELD: usize = 1;

/// The value of a call of an external, if anything is known of that.
pub fn answer(m: &mut Machine, external: &Function) -> Option<Outcomes> {
    let (QName { module, name }, (parameters, result)) =
        (external.name, external.ty.split_arrows());
    (parameters.len() == external.arity).then_some(())?;
    let shape = match (module.as_str(), name.as_str().trim_start_matches("prim_"), result) {
        ("System.Directory", "getDirectoryContents", _) => {
            let names = file_names(m);
            giving(m, names)
        }
        ("Data.Time", "toCalendarTime", Type::Cons(_, inner)) => {
            let time = calendar_time(m, inner.first()?)?;
            giving(m, time)
        }
        ("Data.Time", "toUTCTime", _) => calendar_time(m, result)?,
        _ => return None,
    };

    let context = fresh::plain_context(&mut m.store);
    let cell = fresh::described(&mut m.store, shape, context, None);
    Some(force(m, cell))
}

/// An action with such a result.
fn giving(m: &mut Machine, result: ShapeId) -> ShapeId {
    let done = m.store.shapes.of(Form::Node(m.code.types.head(ConstructorId::DONE), vec![result]));
    m.store.shapes.of(Form::Function(done))
}

fn file_names(m: &mut Machine) -> ShapeId {
    let name = m.store.shapes.of(Form::Any(Extent::within(Interval::new(Some(1), None))));
    let list = List { length: Length::default(), first: name, later: name, breaks: ShapeId::NEVER };
    m.store.shapes.of(Form::List(list))
}

fn calendar_time(m: &mut Machine, ty: &Type) -> Option<ShapeId> {
    let [constructor] = m.code.types.family_of(ty)?[..] else { return None };
    (m.code.types.get(constructor).arity == CALENDAR_FIELDS).then_some(())?;
    let mut fields = vec![ShapeId::ANY; CALENDAR_FIELDS];
    fields[MONTH_FIELD] =
        m.store.shapes.of(Form::Any(Extent::within(Interval { low: 1, high: 12 })));
    Some(m.store.shapes.of(Form::Node(m.code.types.head(constructor), fields)))
}
