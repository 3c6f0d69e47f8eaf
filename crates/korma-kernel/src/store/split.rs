//! Splits a world by the constructor of an unknown value.

use korma_domain::numbers::Interval;
use korma_domain::shapes::{ConstructorId, Form, Length, List, ShapeId, Shapes};
use smallvec::SmallVec;

use super::worlds::{Binding, Fact, Role};
use super::{CellId, Context, Id, Store, Value, World, fresh, measures};
use crate::Types;

/// A part of a world, and what the value is known to be there.
pub type Part = (World, Value);

/// Splits the current world by a value of the type of `relative`: one part for each constructor
/// that `is_apart`, and then one for all others together. A value of another type comes from a join
/// of unrelated calls. No run of a typed program has it here, so it has no part.
pub fn by_constructor(
    store: &mut Store,
    types: &Types,
    value: Value,
    relative: ConstructorId,
    is_apart: impl Fn(ConstructorId) -> bool,
) -> SmallVec<[Part; 2]> {
    let (start, mut parts) = (store.world(), SmallVec::new());
    let shape = match store.latest(value) {
        data @ Value::Data(own, _) if types.get(relative).is_related_to(own) => {
            parts.push((start, data));
            return parts;
        }
        Value::Open(_, shape) => shape,
        _ => return parts,
    };
    let mut others = SmallVec::<[_; 8]>::new();
    for constructor in candidates(&store.shapes, types, shape, relative) {
        if is_apart(constructor) {
            parts.extend(narrow(store, types, value, constructor).map(|it| (store.world(), it)));
            store.go_to(start);
        } else {
            others.push(constructor);
        }
    }
    parts.extend(narrow_among(store, types, value, &others).map(|it| (store.world(), it)));
    store.go_to(start);
    parts
}

/// The same for a value of which nothing is known, in time that does not grow with its type: the
/// last part says nothing of the value, and so covers all constructors that are not listed.
pub fn coarsely(
    store: &mut Store,
    types: &Types,
    cell: CellId,
    listed: impl Iterator<Item = ConstructorId>,
) -> SmallVec<[Part; 2]> {
    let (start, value, mut parts) =
        (store.world(), Value::Open(cell, ShapeId::ANY), SmallVec::new());
    for constructor in listed {
        parts.extend(narrow(store, types, value, constructor).map(|it| (store.world(), it)));
        store.go_to(start);
    }
    store.worlds.bind(cell, value, Role::Test);
    parts.push((store.world(), value));
    store.go_to(start);
    parts
}

/// Moves on to a world in which the value has this constructor, and returns it with its fields.
pub fn narrow(
    store: &mut Store,
    types: &Types,
    value: Value,
    constructor: ConstructorId,
) -> Option<Value> {
    let (cell, shape) = match store.latest(value) {
        data @ Value::Data(known, _) => return (known == constructor).then_some(data),
        Value::Open(cell, shape) if admits(&store.shapes, shape, constructor) => (cell, shape),
        _ => return None,
    };
    let mut role = Role::Given;
    if constructor.is_list() {
        let length = store.measure_of(Value::Open(cell, shape))?;
        let wanted = match constructor {
            ConstructorId::NIL => Interval::point(0),
            _ => Interval::new(Some(1), None),
        };
        measures::know_length(store, Value::Open(cell, shape));
        store.worlds.assume_within(&length, wanted).then_some(())?;
    } else if shape == ShapeId::ANY && types.get(constructor).family().len() > 1
        || candidates(&store.shapes, types, shape, constructor).len() > 1
    {
        role = Role::Test;
    }
    let data = Value::Data(constructor, fresh::fields(store, types, cell, shape, constructor));
    store.worlds.bind(cell, data, role);
    Some(data)
}

/// Moves on to a world in which the value has one of these constructors, which are of one type and
/// in order.
pub fn narrow_among(
    store: &mut Store,
    types: &Types,
    value: Value,
    allowed: &[ConstructorId],
) -> Option<Value> {
    let (cell, shape) = match store.latest(value) {
        data @ Value::Data(known, _) => return allowed.contains(&known).then_some(data),
        Value::Open(cell, shape) => (cell, shape),
        _ => return None,
    };
    let candidates = candidates(&store.shapes, types, shape, *allowed.first()?);
    let left: SmallVec<[_; 8]> =
        candidates.iter().copied().filter(|c| allowed.binary_search(c).is_ok()).collect();
    match left[..] {
        [] => None,
        [only] => narrow(store, types, value, only),
        _ if left.len() == candidates.len() => Some(value),
        _ => Some(restrict(store, types, cell, shape, &left)),
    }
}

/// A value that may stand for this one where it need not have been forced, so that some constructor
/// is always its own. A list that never reaches `[]` is taken to end where its measure says.
pub fn completed(store: &mut Store, value: Value) -> Value {
    if let Value::Open(cell, shape) = store.latest(value)
        && let [Form::List(list @ List { length: Length { endless: true, .. }, .. })] =
            &store.shapes.get(shape).forms[..]
        && let Some(described) = store.heap.described(cell)
    {
        let shape = store.shapes.of(Form::List(List { length: Length::default(), ..*list }));
        let measure = store.heap.sums[described.measure].clone();
        return Value::Open(fresh::alike(store, measure, shape, described.context), shape);
    }
    value
}

/// Whether the constructors that a value admits leave out no run, not even one in which the value
/// would not return.
pub fn is_covered(store: &Store, value: Value) -> bool {
    let Value::Open(_, shape) = store.latest(value) else { return true };
    let is_long = |length| store.worlds.for_free(|worlds| worlds.range(&length).low > 0);
    admits(&store.shapes, shape, ConstructorId::NIL)
        || !admits(&store.shapes, shape, ConstructorId::CONS)
        || store.measure_of(store.latest(value)).is_none_or(is_long)
}

/// Moves on to a world in which an open value lies within a new shape, whose forms are plain.
pub fn refine(store: &mut Store, open: CellId, shape: ShapeId, context: Id<Context>) {
    let Some(old) = store.heap.described(open) else { return };
    let new = fresh::alike(store, store.heap.sums[old.measure].clone(), shape, context);
    let unfolded = store.shapes.unfold(shape);
    let says_nothing =
        |form: &Form| !form.is_endless() && form.extent().is_none_or(|it| it.says_nothing());
    // Bounds hold only once the cell is forced, which it need not have been.
    let forms = &store.shapes.get(unfolded).forms;
    let is_one_value = forms.windows(2).all(|it| it[0].has_other_constructor_than(&it[1]));
    let binding = match is_one_value && forms.iter().all(says_nothing) {
        true => Binding::Value(Value::Open(new, unfolded)),
        false => Binding::Alias(new),
    };
    store.worlds.add(Fact::Bind(open, binding), Role::Test);
}

/// The constructor of a value, if it has one or if its length leaves only one.
pub fn known_constructor(store: &Store, value: Value) -> Option<ConstructorId> {
    match store.latest(value) {
        Value::Data(constructor, _) => Some(constructor),
        open @ Value::Open(_, shape)
            if matches!(store.shapes.get(shape).forms[..], [Form::List(_)]) =>
        {
            match store.worlds.range(&store.measure_of(open)?) {
                Interval { high: ..=0, .. } => Some(ConstructorId::NIL),
                Interval { low: 1.., .. } => Some(ConstructorId::CONS),
                _ => None,
            }
        }
        _ => None,
    }
}

/// Whether an open value may have this constructor, apart from what is known of its length.
pub(super) fn admits(shapes: &Shapes, shape: ShapeId, constructor: ConstructorId) -> bool {
    match &shapes.get(shape).forms[..] {
        [Form::Any(_)] => true,
        [Form::List(list)] => {
            constructor == ConstructorId::CONS || (constructor.is_list() && !list.length.endless)
        }
        nodes => nodes.iter().any(|node| node.constructor() == Some(constructor)),
    }
}

/// The constructors of `relative`'s type that an open value may have.
fn candidates(
    shapes: &Shapes,
    types: &Types,
    shape: ShapeId,
    relative: ConstructorId,
) -> SmallVec<[ConstructorId; 8]> {
    let info = types.get(relative);
    match &shapes.get(shape).forms[..] {
        [Form::Any(_)] => info.family().collect(),
        [Form::List(_)] => info.family().filter(|&c| admits(shapes, shape, c)).collect(),
        nodes => {
            nodes.iter().filter_map(Form::constructor).filter(|&c| info.is_related_to(c)).collect()
        }
    }
}

fn restrict(
    store: &mut Store,
    types: &Types,
    cell: CellId,
    shape: ShapeId,
    left: &[ConstructorId],
) -> Value {
    let nodes = match &store.shapes.get(shape).forms[..] {
        [Form::Any(_)] => {
            let node = |&c| Form::Node(types.head(c), vec![ShapeId::ANY; types.get(c).arity]);
            left.iter().map(node).collect()
        }
        nodes => {
            let is_left =
                |node: &&Form| node.constructor().is_some_and(|c| left.binary_search(&c).is_ok());
            nodes.iter().filter(is_left).cloned().collect()
        }
    };
    let value = Value::Open(cell, store.shapes.of_all(nodes));
    store.worlds.bind(cell, value, Role::Test);
    value
}
