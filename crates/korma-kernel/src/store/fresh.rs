//! Fresh values within a shape, and their fields.

use korma_domain::numbers::Sum;
use korma_domain::shapes::{ConstructorId, Form, Ghost, Head, Length, List, ShapeId};
use rustc_hash::FxHashMap;

use super::{
    CellId, CellList, Cells, Content, Context, Described, Id, MeasureSource, Origin, Store, Value,
    floats, measures,
};
use crate::Types;

#[derive(Default)]
pub(super) struct Fields {
    /// The fields of one form of a described cell are the same cells in all worlds.
    made: FxHashMap<(CellId, Head, ShapeId), Cells>,
    /// The ghosts of parts of arguments. They outlive a run, as the summaries that name them do.
    positions: FxHashMap<(Ghost, Head, usize), Ghost>,
    plain: Option<Id<Context>>,
}

impl Fields {
    pub(super) fn clear(&mut self) {
        self.made.clear();
        self.plain = None;
    }
}

/// A clean value of which nothing is known.
pub fn anything(store: &mut Store) -> CellId {
    let context = plain_context(store);
    described(store, ShapeId::ANY, context, None)
}

/// The context of shapes that have no ghosts and no failures.
pub fn plain_context(store: &mut Store) -> Id<Context> {
    let plain = || store.heap.contexts.add(Context::of_arguments(Vec::new(), Origin::START));
    *store.fields.plain.get_or_insert_with(plain)
}

/// An unknown value within a shape, for the current world and those within it.
pub fn described(
    store: &mut Store,
    shape: ShapeId,
    context: Id<Context>,
    position: Option<Ghost>,
) -> CellId {
    let own = &store.heap.contexts[context];
    let in_any_world = measure_in_any_world(store, shape, own, position);
    let measure = in_any_world.or_else(|| {
        let entry = (shape != ShapeId::ANY).then(|| store.shapes.get(shape))?;
        let [form] = &entry.forms[..] else { return None };
        let measure = measures::fixed_by(form, own)?;
        measures::fits_spine(&store.worlds, &measure, form, own)
            .then_some((measure, MeasureSource::ImpliedHere))
    });
    with_measure(store, shape, context, position, measure)
}

/// An unknown value of the same measure as another, within a new shape.
pub fn alike(store: &mut Store, measure: Sum, shape: ShapeId, context: Id<Context>) -> CellId {
    with_measure(store, shape, context, None, Some((measure, MeasureSource::Inherited)))
}

/// A clean value of which only the measure is known.
pub fn of_measure(store: &mut Store, measure: Sum) -> Value {
    let context = plain_context(store);
    Value::Open(alike(store, measure, ShapeId::ANY, context), ShapeId::ANY)
}

/// The ghost of a field of an argument, if it has one.
pub fn position(store: &Store, whole: Option<Ghost>, head: Head, index: usize) -> Option<Ghost> {
    store.fields.positions.get(&(whole?, head.position_key(), index)).copied()
}

pub fn new_position(store: &mut Store, whole: Ghost, head: Head, index: usize) -> Ghost {
    let next = Ghost::part(store.fields.positions.len());
    *store.fields.positions.entry((whole, head.position_key(), index)).or_insert(next)
}

/// The value of a described cell that has been forced, and has one of these forms: constructors,
/// or a single form that is no closure. `own` is their shape.
pub fn opened(store: &mut Store, types: &Types, cell: CellId, own: ShapeId) -> Option<Value> {
    let (described, open) = (store.heap.described(cell)?, Value::Open(cell, own));
    Some(match &store.shapes.get(own).forms[..] {
        [form @ (Form::Any(_) | Form::List(_))] => {
            measures::assume_bounds(store, described, form).then_some(open)?
        }
        [Form::Float(range)] => Value::Float(floats::of_cell_within(store, open, *range)?),
        [Form::Node(Head::Data { constructor, .. }, _)] => {
            Value::Data(*constructor, fields(store, types, cell, own, *constructor))
        }
        _ => open,
    })
}

/// The fields that an open value has if it has this constructor.
pub fn fields(
    store: &mut Store,
    types: &Types,
    cell: CellId,
    shape: ShapeId,
    constructor: ConstructorId,
) -> Cells {
    let (arity, head) = (types.get(constructor).arity, types.head(constructor));
    if arity == 0 {
        return Cells::default();
    }
    let forms = &store.shapes.get(shape).forms;
    let is_own =
        |form: &&Form| matches!(form, Form::List(_)) || form.constructor() == Some(constructor);
    debug_assert!(
        forms.iter().filter(is_own).count() < 2,
        "an open value has two forms for one constructor"
    );
    let form =
        forms.iter().find(is_own).filter(|form| form.parts().any(|part| part != ShapeId::ANY));
    let own = form.map_or(ShapeId::ANY, |form| store.shapes.of(form.clone()));
    cached(store, (cell, head, own), |store, whole| match form {
        Some(Form::Node(_, shapes)) => parts(store, whole, head, shapes),
        Some(Form::List(list)) => first_and_rest(store, whole, Some(list)),
        _ if constructor.is_list() => first_and_rest(store, whole, None),
        _ => parts(store, whole, head, &vec![ShapeId::ANY; arity]),
    })
}

/// The arguments that a described cell holds if it is the closure of the shape `own`.
pub fn held(
    store: &mut Store,
    cell: CellId,
    own: ShapeId,
    head: Head,
    shapes: &[ShapeId],
) -> Cells {
    cached(store, (cell, head, own), |store, whole| parts(store, whole, head, shapes))
}

fn cached(
    store: &mut Store,
    key: (CellId, Head, ShapeId),
    make: impl FnOnce(&mut Store, Described) -> CellList,
) -> Cells {
    if let Some(&known) = store.fields.made.get(&key) {
        return known;
    }
    let cells = store.heap.described(key.0).map_or_else(CellList::new, |whole| make(store, whole));
    let is_local = |&cell: &CellId| {
        store.heap.described(cell).is_some_and(|it| it.source == MeasureSource::ImpliedHere)
    };
    debug_assert!(!cells.iter().any(is_local), "a field of all worlds rests on the facts of one");
    *store.fields.made.entry(key).or_insert(store.heap.store(&cells))
}

fn parts(store: &mut Store, whole: Described, head: Head, shapes: &[ShapeId]) -> CellList {
    let cells = shapes.iter().enumerate().map(|(index, &shape)| {
        let position = position(store, whole.position, head, index);
        field(store, shape, whole.context, position)
    });
    cells.collect()
}

fn first_and_rest(store: &mut Store, whole: Described, list: Option<&List>) -> CellList {
    let first = field(store, list.map_or(ShapeId::ANY, |list| list.first), whole.context, None);
    let shape = list.map_or(ShapeId::ANY, |list| {
        let length = Length { endless: list.length.endless, ..Length::default() };
        let rest = store.shapes.of(Form::List(List { length, first: list.later, ..*list }));
        store.shapes.join(list.breaks, rest)
    });
    let measure = store.heap.sums[whole.measure].plus(-1);
    CellList::from_slice(&[first, alike(store, measure, shape, whole.context)])
}

/// An unknown value within a shape, for all worlds.
fn field(
    store: &mut Store,
    shape: ShapeId,
    context: Id<Context>,
    position: Option<Ghost>,
) -> CellId {
    let measure = measure_in_any_world(store, shape, &store.heap.contexts[context], position);
    with_measure(store, shape, context, position, measure)
}

fn measure_in_any_world(
    Store { shapes, .. }: &Store,
    shape: ShapeId,
    context: &Context,
    position: Option<Ghost>,
) -> Option<(Sum, MeasureSource)> {
    if let Some(ghost) = position.and_then(|position| context.ghost(position)) {
        return Some((ghost.clone(), MeasureSource::Inherited));
    }
    match &(shape != ShapeId::ANY).then(|| shapes.get(shape))?.forms[..] {
        [form] if !form.extent()?.of_spine => {
            Some((measures::fixed_by(form, context)?, MeasureSource::Implied))
        }
        _ => None,
    }
}

fn with_measure(
    store: &mut Store,
    shape: ShapeId,
    context: Id<Context>,
    position: Option<Ghost>,
    measure: Option<(Sum, MeasureSource)>,
) -> CellId {
    let (measure, source) =
        measure.unwrap_or_else(|| (store.worlds.unknown().into(), MeasureSource::Own));
    let described =
        Described { shape, context, measure: store.heap.sums.add(measure), source, position };
    let clean = !store.shapes.traits(shape).partial || store.heap.contexts[context].origin.trusted;
    store.heap.cell(Content::Described(described), clean)
}
