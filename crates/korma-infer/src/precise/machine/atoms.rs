//! From a world to what it says of the arguments.

use korma_base::Float;
use korma_flatcurry::Type;

use super::heap::{CellId, MeasureSource, Value};
use super::world::{Fact, Role, World};
use super::{Inputs, Machine};
use crate::precise::code::{ConstructorId, Sort};
use crate::precise::domain::Form;
use crate::precise::numbers::{Constraint, FloatRange, Interval, Sign, Sum, Unknown, project};
use crate::{Condition, Place, Quantity, Relation, Unit};

/// What a world with more tests than this says is too long to be a condition.
const MOST_TESTS: u32 = 300;
const DEEPEST_PLACE: usize = 32;

/// What a world says of the arguments.
#[derive(Default)]
struct Findings {
    atoms: Vec<Condition>,
    cells: Vec<CellId>,
    quantities: Vec<(Unknown, Quantity)>,
}

impl Machine<'_> {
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
