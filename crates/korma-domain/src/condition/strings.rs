//! Makes one pattern of the tests that spell out a string: `x == Just "yes"`, where the prover has
//! a test for the `Just`, one for the length and one for each letter.

use korma_base::{Literal, QName, prelude};

use super::guards::opposite;
use super::shapes::as_string;
use super::{Condition, Place, Relation, Shape, Unit};

/// More are left as they are.
const MOST_TESTS: usize = 256;

/// A conjunction that means the same.
pub(super) fn with_strings(mut conjuncts: Vec<Condition>) -> Vec<Condition> {
    let bounds = conjuncts.iter().filter_map(Condition::as_bound);
    let characters = bounds.filter(|(quantity, ..)| quantity.unit == Unit::Char);
    let mut parameters: Vec<usize> = characters.map(|it| it.0.place.parameter).collect();
    parameters.sort_unstable();
    parameters.dedup();
    parameters.retain(|_| conjuncts.len() <= MOST_TESTS);
    for parameter in parameters {
        let is_about = |test: &Condition| test.places().iter().any(|it| it.parameter == parameter);
        let mut tests = Tests(conjuncts.iter().cloned().map(Some).collect());
        let shape = tests.shape_at(&Place::parameter(parameter), None);
        if let Some(first) = conjuncts.iter().position(is_about).filter(|_| has_string(&shape)) {
            tests.0.insert(first, Some(Condition::Matches { parameter, shape }));
            conjuncts = tests.0.into_iter().flatten().collect();
        }
    }
    conjuncts
}

/// Those that the shape does not yet say.
struct Tests(Vec<Option<Condition>>);

impl Tests {
    /// `length` is that of the list at `place`, if a test of a longer list has given it.
    fn shape_at(&mut self, place: &Place, length: Option<usize>) -> Shape {
        if let Some(literal) = self.take(|test| literal_at(test, place)) {
            return Shape::Literals(vec![literal]);
        }
        let length = length.or_else(|| {
            let length =
                |test: &Condition| usize::try_from(equal_at(test, place, Unit::Length)?).ok();
            self.take(|test| length(test).filter(|&it| it <= MOST_TESTS))
        });
        let constructor = match length {
            Some(0) => Some((prelude!("[]"), 0)),
            Some(_) => Some((prelude!(":"), 2)),
            None => self.take(|test| constructor_at(test, place)).or_else(|| self.entered(place)),
        };
        let Some((name, arity)) = constructor else { return Shape::Any };
        let field = |index| {
            let rest = length.filter(|_| index == 1).map(|length| length - 1);
            self.shape_at(&place.field(name, arity, index), rest)
        };
        Shape::Constructors(vec![(name, (0..arity).map(field).collect())])
    }

    fn take<T>(&mut self, read: impl Fn(&Condition) -> Option<T>) -> Option<T> {
        self.0.iter_mut().find_map(|test| {
            let found = read(test.as_ref()?)?;
            *test = None;
            Some(found)
        })
    }

    /// The constructor that a test of one of its fields takes for granted.
    fn entered(&self, place: &Place) -> Option<(QName, usize)> {
        let places = self.0.iter().flatten().flat_map(Condition::places);
        let field =
            places.filter(|it| it.is_within(place)).find_map(|it| it.path.get(place.path.len()))?;
        Some((field.constructor, field.arity))
    }
}

fn equal_at(test: &Condition, place: &Place, unit: Unit) -> Option<i64> {
    let (quantity, relation, limit) = test.as_bound()?;
    let is_equal = relation == Relation::Equal
        || (unit == Unit::Length && (relation, limit) == (Relation::AtMost, 0));
    (is_equal && quantity.unit == unit && quantity.place == *place).then_some(limit)
}

fn literal_at(test: &Condition, place: &Place) -> Option<Literal> {
    let character = || char::from_u32(u32::try_from(equal_at(test, place, Unit::Char)?).ok()?);
    equal_at(test, place, Unit::Int).map(Literal::int).or_else(|| character().map(Literal::Char))
}

fn constructor_at(test: &Condition, at: &Place) -> Option<(QName, usize)> {
    let Condition::Is { place, constructors, negated } = test else { return None };
    let ([(name, arity)], true) = (&constructors[..], place == at) else { return None };
    if !negated {
        return Some((*name, *arity));
    }
    let other = opposite(*name)?;
    Some((other, usize::from(other == prelude!("Just")) + 2 * usize::from(other == prelude!(":"))))
}

/// Whether it has a whole string, or two characters of one in a row.
fn has_string(shape: &Shape) -> bool {
    let starts_with_character = |shape: &Shape| match shape {
        Shape::Constructors(alternatives) => matches!(
            &alternatives[..],
            [(name, fields)] if *name == prelude!(":")
                && matches!(&fields[0], Shape::Literals(it) if matches!(it[..], [Literal::Char(_)]))
        ),
        _ => false,
    };
    let Shape::Constructors(alternatives) = shape else { return false };
    let mut fields = alternatives.iter().flat_map(|(_, fields)| fields);
    as_string(shape).is_some()
        || fields
            .any(|it| has_string(it) || (starts_with_character(shape) && starts_with_character(it)))
}
