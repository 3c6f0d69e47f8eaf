//! From a condition on arguments to the worlds in which it holds, or does not.

use korma_base::{Literal, QName};
use num_traits::ToPrimitive;

use super::heap::{CellId, Described, MeasureSource, Value};
use super::world::{Role, World};
use super::{Inputs, Machine};
use crate::precise::domain::ShapeId;
use crate::precise::numbers::{Constraint, Interval, Order, Sum};
use crate::{Condition, Place, Quantity, Relation, Shape, Unit};

/// Beyond this many worlds for one condition, they are merged.
const MOST_WORLDS: usize = 48;

impl Machine<'_> {
    /// Worlds within `world` that cover all arguments for which the condition is `truth`.
    pub fn worlds_where(
        &mut self,
        condition: &Condition,
        truth: bool,
        inputs: &Inputs,
        world: World,
    ) -> Vec<World> {
        self.worlds.go_to(world);
        self.split_by(condition, truth, &inputs.cells)
    }

    /// Leaves the current world as it is.
    pub(super) fn split_by(
        &mut self,
        condition: &Condition,
        truth: bool,
        arguments: &[CellId],
    ) -> Vec<World> {
        if !self.step() {
            return vec![self.worlds.current()];
        }
        self.aside(|m| match (condition, truth) {
            (Condition::All(parts), true) | (Condition::Any(parts), false) => {
                parts.iter().fold(vec![m.worlds.current()], |worlds, part| {
                    m.split_each(&worlds, part, truth, arguments)
                })
            }
            (Condition::All(parts) | Condition::Any(parts), _) => {
                // Each part is tried only where those before it did not decide, which keeps the worlds few.
                let (mut decided, mut undecided) = (Vec::new(), vec![m.worlds.current()]);
                for part in parts {
                    decided.extend(m.split_each(&undecided, part, truth, arguments));
                    undecided = m.split_each(&undecided, part, !truth, arguments);
                }
                decided
            }
            (Condition::Matches { parameter, shape }, _) => {
                match spelled_out(&Place::parameter(*parameter), shape) {
                    Some(condition) => m.split_by(&condition, truth, arguments),
                    None => vec![m.worlds.current()],
                }
            }
            _ => {
                let mut missing = Vec::new();
                let is_possible =
                    m.assume_atom(condition, truth, arguments, &mut missing).is_some();
                missing.retain(|_| !truth);
                missing.extend(is_possible.then(|| m.worlds.current()));
                missing
            }
        })
    }

    fn split_each(
        &mut self,
        worlds: &[World],
        condition: &Condition,
        truth: bool,
        arguments: &[CellId],
    ) -> Vec<World> {
        let split = |&world: &World| {
            self.worlds.go_to(world);
            self.split_by(condition, truth, arguments)
        };
        let worlds: Vec<World> = worlds.iter().flat_map(split).collect();
        if worlds.len() <= MOST_WORLDS {
            return worlds;
        }
        self.go_to_common(&worlds);
        vec![self.worlds.current()]
    }

    /// `missing` gets the worlds in which the arguments lack a place that the atom speaks of.
    fn assume_atom(
        &mut self,
        atom: &Condition,
        truth: bool,
        arguments: &[CellId],
        missing: &mut Vec<World>,
    ) -> Option<()> {
        let oriented = |relation: &Relation| if truth { *relation } else { relation.negated() };
        match atom {
            Condition::Is { place, constructors, negated } => {
                let value = self.locate(place, arguments, missing).map(|cell| self.peek(cell))?;
                let listed: Vec<_> =
                    constructors.iter().filter_map(|c| self.code.types.constructor(c.0)).collect();
                let Some(&first) = listed.first() else { return Some(()) };
                if self.code.types.get(first).erased {
                    return (truth != *negated).then_some(());
                }
                let family = self.code.types.get(first).family();
                let allowed: Vec<_> =
                    family.filter(|c| listed.contains(c) == (truth != *negated)).collect();
                self.narrow_among(value, &allowed).map(|_| ())
            }
            Condition::Compare { sum, constant, relation } => {
                let mut total = Some(Sum::constant(*constant));
                for (factor, quantity) in sum {
                    let amount = self.amount(quantity, arguments, missing)?;
                    total = total.and_then(|total| Sum::combine(&total, 1, &amount, *factor));
                }
                let Some(total) = total.filter(Sum::is_small) else { return Some(()) };
                self.worlds
                    .assume(constraint(&total, oriented(relation)), Role::Test)
                    .then_some(())?;
                if sum.len() > 1 || sum.iter().any(|term| term.1.unit == Unit::Int) {
                    self.worlds.mark_as_numeric();
                }
                Some(())
            }
            Condition::CompareFloat { place, relation, bound } => {
                let value = self.locate(place, arguments, missing).map(|cell| self.peek(cell))?;
                let bound = self.float_constant(bound.get());
                let (float, bound) = (self.float_of(value), self.float_of(bound));
                let order = if truth { order(*relation) } else { order(*relation).complement() };
                self.assume_order(float, bound, order).then_some(())
            }
            _ => Some(()),
        }
    }

    fn amount(
        &mut self,
        quantity: &Quantity,
        arguments: &[CellId],
        missing: &mut Vec<World>,
    ) -> Option<Sum> {
        let cell = self.locate(&quantity.place, arguments, missing)?;
        let measure = self.measure(cell).unwrap_or_else(|| self.worlds.unknown().into());
        let range = match quantity.unit {
            Unit::Modulo(divisor) if divisor > 0 => return Some(self.modulo(&measure, divisor)),
            Unit::Length => Interval::NATURAL,
            Unit::Char if self.heap.described(cell).is_some() => Interval::CHARS,
            _ => Interval::ALL,
        };
        self.worlds.assume_within(&measure, range, Role::Test).then_some(measure)
    }

    fn locate(
        &mut self,
        place: &Place,
        arguments: &[CellId],
        missing: &mut Vec<World>,
    ) -> Option<CellId> {
        let mut cell = arguments.get(place.parameter).copied().unwrap_or_else(|| self.anything());
        for field in &place.path {
            let Some(constructor) = self.code.types.constructor(field.constructor) else {
                return Some(self.anything());
            };
            if self.code.types.get(constructor).erased {
                continue;
            }
            let value = self.peek(cell);
            let others: Vec<_> =
                self.code.types.get(constructor).family().filter(|&c| c != constructor).collect();
            missing
                .extend(self.aside(|m| m.narrow_among(value, &others).map(|_| m.worlds.current())));
            let Value::Data(_, fields) = self.narrow(value, constructor)? else { return None };
            cell = *self.heap.slice(fields).get(field.index)?;
        }
        Some(cell)
    }

    /// The value of a cell, or an unknown one if the cell may not return. A call can fail without
    /// forcing an argument that its condition speaks of.
    fn peek(&mut self, cell: CellId) -> Value {
        if let Ok(value) = self.attempt(cell) {
            return value;
        }
        let measure = self.measure(cell).unwrap_or_else(|| self.worlds.unknown().into());
        let (measure, context) = (self.heap.sums.add(measure), self.plain_context());
        let source = MeasureSource::Inherited;
        let unknown = self.cell_for(Described {
            shape: ShapeId::ANY,
            context,
            measure,
            source,
            position: None,
        });
        Value::Open(unknown, ShapeId::ANY)
    }
}

fn constraint(sum: &Sum, relation: Relation) -> Constraint {
    let zero = Sum::default();
    match relation {
        Relation::Less => Constraint::greater(&zero, sum),
        Relation::AtMost => Constraint::at_least(&zero, sum),
        Relation::Equal => Constraint::equal(sum, &zero),
        Relation::Unequal => Constraint::equal(sum, &zero).negated(),
        Relation::AtLeast => Constraint::at_least(sum, &zero),
        Relation::Greater => Constraint::greater(sum, &zero),
    }
}

fn order(relation: Relation) -> Order {
    match relation {
        Relation::Less => Order::LESS,
        Relation::AtMost => Order::LESS.or(Order::EQUAL),
        Relation::Equal => Order::EQUAL,
        Relation::Unequal => Order::EQUAL.complement(),
        Relation::AtLeast => Order::GREATER.or(Order::EQUAL),
        Relation::Greater => Order::GREATER,
    }
}

/// A shape of the paper's method, as tests of places. `None` if it has a huge integer.
fn spelled_out(place: &Place, shape: &Shape) -> Option<Condition> {
    let equals = |literal: &Literal| {
        let (value, unit) = match literal {
            Literal::Int(int) => (int.to_i32()?.into(), Unit::Int),
            Literal::Char(c) => (i64::from(u32::from(*c)), Unit::Char),
            Literal::Float(bound) => {
                return Some(Condition::CompareFloat {
                    place: place.clone(),
                    relation: Relation::Equal,
                    bound: *bound,
                });
            }
        };
        let sum = vec![(1, Quantity { place: place.clone(), unit })];
        Some(Condition::Compare { sum, constant: -value, relation: Relation::Equal })
    };
    let is_built = |(name, fields): &(QName, Vec<Shape>)| {
        let own = Condition::Is {
            place: place.clone(),
            constructors: vec![(*name, fields.len())],
            negated: false,
        };
        let parts = fields
            .iter()
            .enumerate()
            .map(|(i, field)| spelled_out(&place.field(*name, fields.len(), i), field));
        Some(Condition::All([Some(own)].into_iter().chain(parts).collect::<Option<_>>()?))
    };
    Some(match shape {
        Shape::Any => Condition::All(Vec::new()),
        Shape::Literals(literals) => {
            Condition::Any(literals.iter().map(equals).collect::<Option<_>>()?)
        }
        Shape::Constructors(alternatives) => {
            Condition::Any(alternatives.iter().map(is_built).collect::<Option<_>>()?)
        }
    })
}
