//! Runs a function on unknown arguments, and translates between worlds and conditions on them.

use korma_base::{Float, Literal, QName};
use korma_flatcurry::Type;
use num_traits::ToPrimitive;

use super::heap::{CellId, CellList, Described, MeasureSource, Origin, Value};
use super::world::{Fact, Role, World};
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::{ConstructorId, FunctionId, Sort};
use crate::precise::domain::{Form, Ghost, ShapeId};
use crate::precise::numbers::{
    Constraint, FloatRange, Interval, Order, Sign, Sum, Unknown, project,
};
use crate::{Condition, Place, Quantity, Relation, Shape, Unit};

/// Beyond this many worlds for one condition, they are merged.
const MOST_WORLDS: usize = 48;
/// What a world with more tests than this says is too long to be a condition.
const MOST_TESTS: u32 = 300;
const DEEPEST_PLACE: usize = 32;

/// The unknown arguments of the function that is being judged, to the last arrow of its type.
pub struct Inputs<'h> {
    function: FunctionId,
    cells: CellList,
    pub types: Vec<&'h Type>,
    /// The world in which nothing more is known of them.
    pub start: World,
}

/// What a stated condition yields for unknown arguments.
pub struct Truth {
    pub holds_in: Vec<World>,
    pub may_be_false: bool,
}

/// What a world says of the arguments.
#[derive(Default)]
struct Findings {
    atoms: Vec<Condition>,
    cells: Vec<CellId>,
    quantities: Vec<(Unknown, Quantity)>,
}

impl<'h> Machine<'h> {
    /// `shapes` has the shapes of the parameters that are not to be arbitrary.
    pub fn inputs(&mut self, function: FunctionId, shapes: &[(usize, ShapeId)]) -> Inputs<'h> {
        let callee = self.code.callee(function);
        let types =
            callee.function.map(|declared| declared.ty.split_arrows().0).unwrap_or_default();
        let (context, mut cells) = (self.plain_context(), CellList::new());
        for index in 0..types.len().max(callee.arity) {
            let shape =
                shapes.iter().find(|shape| shape.0 == index).map_or(ShapeId::ANY, |shape| shape.1);
            let cell = self.described(shape, context, None);
            let sort = types.get(index).map_or(Sort::Other, |ty| Sort::of(ty));
            if let (Sort::List | Sort::Int, Some(measure)) = (sort, self.measure(cell)) {
                let range = if sort == Sort::List { Interval::NATURAL } else { Interval::ALL };
                self.worlds.assume_within(&measure, range, Role::Given);
                self.activation.ghosts.push((Ghost(index as u32), measure));
            }
            cells.push(cell);
        }
        self.judges_a_part = callee.local;
        Inputs { function, cells, types, start: self.worlds.current() }
    }

    /// The failures of the function's calls in a world.
    pub fn run(&mut self, inputs: &Inputs, world: World) -> Vec<Hit> {
        let (own, rest) = inputs.cells.split_at(self.code.callee(inputs.function).arity);
        self.worlds.go_to(world);
        let demand = if rest.is_empty() { Demand::Safety } else { Demand::Value };
        let (_, hits) = self.catching(|m| {
            let results = m.unfold(inputs.function, own, Origin::START, demand);
            m.then(results, |m, result| m.apply(result, rest, Origin::START, Demand::Safety))
        });
        hits
    }

    pub fn truth_of_stated(&mut self, stated: FunctionId, inputs: &Inputs) -> Truth {
        self.worlds.go_to(inputs.start);
        let (outcomes, _) = self
            .catching(|m| m.evaluate_stated(stated, inputs.function, &inputs.cells, Origin::START));
        let mut truth = Truth { holds_in: Vec::new(), may_be_false: false };
        for (world, value) in outcomes {
            self.worlds.go_to(world);
            truth.may_be_false |= self.aside(|m| m.narrow(value, ConstructorId::FALSE).is_some());
            truth
                .holds_in
                .extend(self.narrow(value, ConstructorId::TRUE).map(|_| self.worlds.current()));
        }
        truth
    }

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

    /// Conditions that all hold in a world: what it says of the arguments.
    pub fn atoms_of(&mut self, world: World, inputs: &Inputs) -> Vec<Condition> {
        if self.worlds.tests(world) > MOST_TESTS {
            return Vec::new();
        }
        let Findings { mut atoms, quantities, .. } = self.findings(world, inputs);
        let mut constraints = Vec::new();
        for (fact, _) in self.worlds.facts(World::ROOT, world).into_iter().rev() {
            match fact {
                Fact::Range(unknown, range) => {
                    constraints.extend(range.constraints(&unknown.into()))
                }
                Fact::Relation(relation) => constraints.push(Constraint::clone(&relation)),
                _ => {}
            }
        }
        let quantity =
            |unknown| quantities.iter().find(|known| known.0 == unknown).map(|known| &known.1);
        let is_kept =
            |constraint: &Constraint| constraint.sum.unknowns().all(|u| quantity(u).is_some());
        let mut kept: Vec<_> = constraints.extract_if(.., |c| is_kept(c)).collect();
        kept.reverse();
        self.budget.steps += constraints.len() as u64;
        kept.extend(
            project(constraints, |unknown| quantity(unknown).is_some()).unwrap_or_default(),
        );
        for Constraint { sum, sign } in kept {
            let terms = sum
                .terms
                .iter()
                .map(|&(unknown, factor)| Some((factor, quantity(unknown)?.clone())));
            let relation = match sign {
                Sign::Zero => Relation::Equal,
                Sign::NotNegative => Relation::AtLeast,
                Sign::NotZero => Relation::Unequal,
            };
            // What relates a remainder to its dividend only restates the division.
            let is_readable = |terms: &Vec<(i64, Quantity)>| {
                terms.len() == 1 || terms.iter().all(|term| !matches!(term.1.unit, Unit::Modulo(_)))
            };
            let terms = terms.collect::<Option<Vec<_>>>().filter(is_readable);
            let atom = terms.map(|terms| Condition::Compare {
                sum: terms,
                constant: sum.constant,
                relation,
            });
            atoms.extend(atom.filter(|atom| !atoms.contains(atom)));
        }
        atoms
    }

    /// Whether all tests on the way to a world are tests of the arguments.
    pub fn is_decided_by_inputs(&mut self, world: World, inputs: &Inputs) -> bool {
        let Findings { cells, quantities, .. } = self.findings(world, inputs);
        let is_input = |unknown| quantities.iter().any(|known| known.0 == unknown);
        self.worlds.facts(World::ROOT, world).into_iter().all(|(fact, role)| match fact {
            _ if role == Role::Given => true,
            Fact::Bind(cell, _) => self.heap.described(cell).is_none() || cells.contains(&cell),
            Fact::Range(unknown, _) => is_input(unknown),
            Fact::Relation(relation) => relation.sum.unknowns().all(is_input),
            _ => true,
        })
    }

    /// Whether the last test on the way to a world is one of the arguments, or of a number that
    /// their integers bound.
    pub fn ends_in_test_of_inputs(&mut self, world: World, inputs: &Inputs) -> bool {
        let Findings { cells, quantities, .. } = self.findings(world, inputs);
        let bears_on_inputs = |sum: &Sum| {
            let near = self.worlds.neighbours(sum);
            quantities.iter().any(|(unknown, quantity)| {
                sum.factor(*unknown) != 0 || (quantity.unit == Unit::Int && near.contains(unknown))
            })
        };
        let mut facts = self.worlds.facts(World::ROOT, world).into_iter().rev();
        let last = facts.find_map(|(fact, role)| match fact {
            _ if role == Role::Given => None,
            Fact::Bind(cell, _) => self.heap.described(cell).map(|_| cells.contains(&cell)),
            Fact::Range(unknown, _) => Some(bears_on_inputs(&unknown.into())),
            Fact::Relation(relation) => Some(bears_on_inputs(&relation.sum)),
            _ => None,
        });
        last != Some(false)
    }

    /// Whether integers can be found for all that a world says of the arguments.
    pub fn has_model(&mut self, world: World, inputs: &Inputs) -> bool {
        self.findings(world, inputs).quantities.into_iter().all(|(unknown, _)| {
            let range = self.worlds.range(&unknown.into());
            let nearest = 0.max(range.low).min(range.high);
            let mut tries = (0..80).flat_map(|distance| [nearest + distance, nearest - distance]);
            tries.any(|value| {
                self.worlds.assume_within(&unknown.into(), Interval::point(value), Role::Test)
            })
        })
    }

    /// Calls `f'nonfail` with the arguments of `f`. It may need other dictionaries, or fewer arguments.
    pub(super) fn evaluate_stated(
        &mut self,
        stated: FunctionId,
        of: FunctionId,
        arguments: &[CellId],
        origin: Origin,
    ) -> Outcomes {
        let (Some(condition), Some(function)) =
            (self.code.callee(stated).function, self.code.callee(of).function)
        else {
            return self.deliver_anything(Demand::Value);
        };
        let (own, wanted) = (function.ty.split_arrows().0, condition.ty.split_arrows().0);
        let (skipped, needed) = (function.dictionary_count(), condition.dictionary_count());
        let cells = wanted.iter().enumerate().map(|(index, ty)| {
            let position = match index.checked_sub(needed) {
                Some(written) => Some(skipped + written),
                None => own.iter().position(|own| own == ty),
            };
            position
                .and_then(|position| arguments.get(position).copied())
                .unwrap_or_else(|| self.anything())
        });
        let cells: CellList = cells.collect();
        self.build(self.head_of(stated), &cells, origin, origin, Demand::Value)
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

    /// Moves to the world.
    fn findings(&mut self, world: World, inputs: &Inputs) -> Findings {
        self.worlds.go_to(world);
        let mut findings = Findings::default();
        for (index, (&cell, ty)) in inputs.cells.iter().zip(&inputs.types).enumerate() {
            self.examine(cell, Place::parameter(index), ty, &mut findings);
        }
        let moduli = self.definitions.moduli().filter_map(|(remainder, dividend, divisor)| {
            let (_, whole) = findings
                .quantities
                .iter()
                .find(|known| known.0 == dividend && known.1.unit == Unit::Int)?;
            let is_used = self.worlds.is_related(&remainder.into());
            is_used.then(|| (remainder, Quantity { unit: Unit::Modulo(divisor), ..whole.clone() }))
        });
        let mut moduli: Vec<_> = moduli.collect();
        moduli.sort();
        findings.quantities.extend(moduli);
        findings
    }

    fn examine(&mut self, cell: CellId, place: Place, ty: &Type, findings: &mut Findings) {
        if let Some((constructor, inner)) = self.code.types.unwrapped(ty) {
            if place.path.len() < DEEPEST_PLACE {
                self.examine(cell, place.field(constructor, 1, 0), &inner, findings);
            }
            return;
        }
        findings.cells.push(cell);
        let unit = match Sort::of(ty) {
            Sort::Int => Some(Unit::Int),
            Sort::Char => Some(Unit::Char),
            Sort::List => Some(Unit::Length),
            Sort::Float | Sort::Other => None,
        };
        let own =
            self.heap.described(cell).filter(|described| described.source == MeasureSource::Own);
        if let (Some(unit), Some(unknown)) =
            (unit, own.and_then(|own| self.heap.sums[own.measure].as_unknown()))
        {
            findings.quantities.push((unknown, Quantity { place: place.clone(), unit }));
        }
        let mut among = Vec::new();
        match self.value_of(cell) {
            Some(Value::Float(float)) => {
                findings.atoms.extend(float_atoms(&place, self.float_range(float)))
            }
            Some(Value::Open(_, shape)) => {
                among.extend(self.shapes.get(shape).forms.iter().filter_map(Form::constructor))
            }
            Some(Value::Data(constructor, _)) if !constructor.is_list() => among.push(constructor),
            _ => {}
        }
        findings.atoms.extend(self.is_among(&place, &among));
        let Some(Value::Data(constructor, fields)) =
            self.value_of(cell).filter(|_| place.path.len() < DEEPEST_PLACE)
        else {
            return;
        };
        let name = self.code.types.get(constructor).name;
        let types = self.code.types.fields(name, ty).unwrap_or_default();
        for (index, (field, ty)) in self.heap.list(fields).into_iter().zip(&types).enumerate() {
            self.examine(field, place.field(name, types.len(), index), ty, findings);
        }
    }

    /// The test for some constructors, by the shorter of their list and that of the others.
    fn is_among(&self, place: &Place, among: &[ConstructorId]) -> Option<Condition> {
        let family = self.code.types.get(*among.first()?).family();
        let others: Vec<_> =
            family.filter(|constructor| among.binary_search(constructor).is_err()).collect();
        let negated = others.len() <= among.len();
        let info = |&constructor: &ConstructorId| self.code.types.get(constructor);
        let constructors =
            if negated { &others } else { among }.iter().map(info).map(|c| (c.name, c.arity));
        (!others.is_empty()).then(|| Condition::Is {
            place: place.clone(),
            constructors: constructors.collect(),
            negated,
        })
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

/// Comparisons that hold of the numbers in a range. Of two equal ways to write a bound, the one
/// with fewer digits is taken: `x < 0.0`, not `x <= -5.0e-324`.
fn float_atoms(place: &Place, range: FloatRange) -> Vec<Condition> {
    let atom = |(relation, bound): (Relation, f64)| Condition::CompareFloat {
        place: place.clone(),
        relation,
        bound: Float::new(bound + 0.0),
    };
    if let Some(point) = range.as_point().filter(|point| point.is_finite()) {
        return vec![atom((Relation::Equal, point))];
    }
    let lower = [(Relation::AtLeast, range.low), (Relation::Greater, range.low.next_down())];
    let upper = [(Relation::AtMost, range.high), (Relation::Less, range.high.next_up())];
    let shortest = |ways: [(Relation, f64); 2]| {
        let ways =
            ways.into_iter().filter(|_| ways[0].1.is_finite()).filter(|way| way.1.is_finite());
        ways.min_by_key(|way| format!("{:e}", way.1.abs()).len())
    };
    let hole =
        (range.nonzero && range.low < 0.0 && range.high > 0.0).then_some((Relation::Unequal, 0.0));
    [shortest(lower), shortest(upper), hole].into_iter().flatten().map(atom).collect()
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
