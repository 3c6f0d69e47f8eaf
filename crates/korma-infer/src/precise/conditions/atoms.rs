//! From a path condition to what it says of the arguments.

use korma_base::Float;
use korma_domain::numbers::{Constraint, FloatRange, Sign, Unknown, project};
use korma_domain::shapes::ConstructorId;
use korma_kernel::{Knowledge, PathCondition, PathFact, Types, World};

use super::Logic;
use crate::{Condition, Place, Quantity, Relation, Unit};

/// What a world with more tests than this says is too long to be a condition.
const MOST_TESTS: u32 = 300;

/// Tests of the arguments that all hold in a world.
pub fn of_world(logic: &mut Logic, world: World) -> Vec<Condition> {
    if logic.prover.tests(world) > MOST_TESTS {
        return Vec::new();
    }
    let path = logic.path_condition(world);
    let mut atoms = Vec::new();
    for (place, knowledge) in &path.places {
        match knowledge {
            Knowledge::Among(among) => {
                atoms.extend(is_among(&logic.prover.code().types, place, among))
            }
            Knowledge::Float(range) => atoms.extend(float_atoms(place, *range)),
        }
    }
    let quantity = |unknown| quantity_of(&path, unknown);
    let is_kept =
        |constraint: &Constraint| constraint.sum.unknowns().all(|it| quantity(it).is_some());
    let (mut kept, mut others): (Vec<_>, Vec<_>) = constraints(&path).cloned().partition(is_kept);
    // The latest go first, since only so many are eliminated.
    others.reverse();
    kept.extend(project(others, |unknown| quantity(unknown).is_some()).unwrap_or_default());
    for Constraint { sum, sign } in kept {
        let terms =
            sum.terms.iter().map(|&(unknown, factor)| Some((factor, quantity(unknown)?.clone())));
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
        let atom =
            terms.map(|terms| Condition::Compare { sum: terms, constant: sum.constant, relation });
        atoms.extend(atom.filter(|atom| !atoms.contains(atom)));
    }
    atoms
}

/// Whether all tests on the way to a world are tests of the arguments.
pub fn is_decided_by_inputs(path: &PathCondition) -> bool {
    path.facts.iter().filter(|(_, is_test)| *is_test).all(|(fact, _)| match fact {
        PathFact::Integers(constraint) => {
            constraint.sum.unknowns().all(|it| quantity_of(path, it).is_some())
        }
        PathFact::Constructor { is_argument } => *is_argument,
    })
}

/// Whether the last test on the way to a world is one of the arguments, or of a number that
/// their integers bound.
pub fn ends_in_test_of_inputs(path: &PathCondition) -> bool {
    let tested = match path.facts.iter().rfind(|(_, is_test)| *is_test) {
        None => return true,
        Some((PathFact::Constructor { is_argument }, _)) => return *is_argument,
        Some((PathFact::Integers(constraint), _)) => &constraint.sum,
    };
    let (mut near, mut next): (Vec<Unknown>, _) = (tested.unknowns().collect(), 0);
    while let Some(&unknown) = near.get(next) {
        let links =
            constraints(path).filter(|it| it.sign != Sign::NotZero && it.sum.factor(unknown) != 0);
        for other in links.flat_map(|link| link.sum.unknowns()) {
            near.extend((!near.contains(&other)).then_some(other));
        }
        next += 1;
    }
    path.quantities.iter().any(|(unknown, quantity)| {
        tested.factor(*unknown) != 0 || (quantity.unit == Unit::Int && near.contains(unknown))
    })
}

fn quantity_of(path: &PathCondition, unknown: Unknown) -> Option<&Quantity> {
    path.quantities.iter().find(|known| known.0 == unknown).map(|known| &known.1)
}

fn constraints(path: &PathCondition) -> impl Iterator<Item = &Constraint> {
    path.facts.iter().filter_map(|(fact, _)| match fact {
        PathFact::Integers(constraint) => Some(constraint),
        PathFact::Constructor { .. } => None,
    })
}

/// The test for some constructors, by the shorter of their list and that of the others.
fn is_among(types: &Types, place: &Place, among: &[ConstructorId]) -> Option<Condition> {
    let family = types.get(*among.first()?).family();
    let others: Vec<_> =
        family.filter(|constructor| among.binary_search(constructor).is_err()).collect();
    let negated = others.len() <= among.len();
    let info = |&constructor: &ConstructorId| types.get(constructor);
    let constructors =
        if negated { &others } else { among }.iter().map(info).map(|c| (c.name, c.arity));
    (!others.is_empty()).then(|| Condition::Is {
        place: place.clone(),
        constructors: constructors.collect(),
        negated,
    })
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
