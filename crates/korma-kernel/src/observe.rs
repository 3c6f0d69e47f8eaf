//! A copy of what a world knows, in terms of the arguments. Conditions are guessed from it.

use korma_domain::condition::{Place, Quantity, Unit};
use korma_domain::numbers::{Constraint, FloatRange, Sum, Unknown};
use korma_domain::shapes::{ConstructorId, Form};
use korma_flatcurry::Type;

use crate::store::{CellId, Fact, MeasureSource, Store, Value, floats, integers};
use crate::{Inputs, Sort, Types};

#[derive(Default)]
pub struct PathCondition {
    pub places: Vec<(Place, Knowledge)>,
    /// The unknowns that are measures of the arguments or of their parts.
    pub quantities: Vec<(Unknown, Quantity)>,
    /// In their order, each with whether it is a test.
    pub facts: Vec<(PathFact, bool)>,
    cells: Vec<CellId>,
}

/// What is known of a part of the arguments, beside its measure.
pub enum Knowledge {
    /// It has one of these constructors, which are in order.
    Among(Vec<ConstructorId>),
    Float(FloatRange),
}

pub enum PathFact {
    Integers(Constraint),
    /// An unknown value has some constructor.
    Constructor {
        is_argument: bool,
    },
}

pub(crate) fn path_condition(store: &Store, types: &Types, inputs: &Inputs) -> PathCondition {
    let mut found = PathCondition::default();
    for (index, (&cell, ty)) in inputs.cells.iter().zip(&inputs.types).enumerate() {
        found.examine(store, types, cell, Place::parameter(index), ty);
    }
    let moduli = integers::moduli(&store.worlds).filter_map(|(remainder, dividend, divisor)| {
        let (_, whole) =
            found.quantities.iter().find(|it| it.0 == dividend && it.1.unit == Unit::Int)?;
        let is_used = store.worlds.is_related(&Sum::from(remainder));
        is_used.then(|| (remainder, Quantity { unit: Unit::Modulo(divisor), ..whole.clone() }))
    });
    let mut moduli: Vec<_> = moduli.collect();
    moduli.sort();
    found.quantities.extend(moduli);
    for (fact, is_test) in store.worlds.path_condition(store.world()) {
        match fact {
            Fact::Range(unknown, range) => {
                let constraints = range.constraints(&unknown.into());
                found.facts.extend(constraints.map(|it| (PathFact::Integers(it), is_test)));
            }
            Fact::Relation(it) => {
                found.facts.push((PathFact::Integers(Constraint::clone(&it)), is_test))
            }
            Fact::Bind(cell, _) if is_test && store.heap.described(cell).is_some() => {
                found.facts.push((
                    PathFact::Constructor { is_argument: found.cells.contains(&cell) },
                    true,
                ));
            }
            _ => {}
        }
    }
    found
}

impl PathCondition {
    fn examine(&mut self, store: &Store, types: &Types, cell: CellId, place: Place, ty: &Type) {
        let may_descend = place.path.len() < store.worlds.sizes().place_depth;
        if let Some((constructor, inner)) = types.unwrapped(ty) {
            if may_descend {
                self.examine(store, types, cell, place.field(constructor, 1, 0), &inner);
            }
            return;
        }
        self.cells.push(cell);
        let unit = match Sort::of(ty) {
            Sort::Int => Some(Unit::Int),
            Sort::Char => Some(Unit::Char),
            Sort::List => Some(Unit::Length),
            Sort::Float | Sort::Other => None,
        };
        let own =
            store.heap.described(cell).filter(|described| described.source == MeasureSource::Own);
        if let (Some(unit), Some(unknown)) =
            (unit, own.and_then(|it| store.heap.sums[it.measure].as_unknown()))
        {
            self.quantities.push((unknown, Quantity { place: place.clone(), unit }));
        }
        let knowledge = match store.value_of(cell) {
            Some(Value::Float(float)) => Knowledge::Float(floats::range(&store.worlds, float)),
            Some(Value::Open(_, shape)) => Knowledge::Among(
                store.shapes.get(shape).forms.iter().filter_map(Form::constructor).collect(),
            ),
            Some(Value::Data(constructor, _)) if !constructor.is_list() => {
                Knowledge::Among(vec![constructor])
            }
            _ => Knowledge::Among(Vec::new()),
        };
        if !matches!(&knowledge, Knowledge::Among(none) if none.is_empty()) {
            self.places.push((place.clone(), knowledge));
        }
        let Some(Value::Data(constructor, fields)) = store.value_of(cell).filter(|_| may_descend)
        else {
            return;
        };
        let name = types.get(constructor).name;
        let field_types = types.fields(name, ty).unwrap_or_default();
        for (index, (field, ty)) in
            store.heap.list(fields).into_iter().zip(&field_types).enumerate()
        {
            self.examine(store, types, field, place.field(name, field_types.len(), index), ty);
        }
    }
}
