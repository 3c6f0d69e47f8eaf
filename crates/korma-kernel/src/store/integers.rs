//! Products and quotients. Each is an unknown of its own, and is given what arithmetic says of it.

use korma_domain::numbers::{Constraint, Interval, Sign, Sum, Unknown};
use korma_flatcurry::Primitive;
use rustc_hash::FxHashMap;

use super::Worlds;
use super::worlds::Role;

#[derive(Default)]
pub(super) struct Definitions {
    results: FxHashMap<Operation, Unknown>,
    operations: FxHashMap<Unknown, Operation>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Operation {
    pub operator: Primitive,
    pub left: Sum,
    pub right: Sum,
}

impl Definitions {
    pub fn of(&self, unknown: Unknown) -> Option<&Operation> {
        self.operations.get(&unknown)
    }
}

/// Each remainder of an unknown by a positive constant, with the two, in no particular order.
pub fn moduli(worlds: &Worlds) -> impl Iterator<Item = (Unknown, Unknown, i64)> {
    let operations = worlds.definitions.operations.iter();
    operations.filter_map(|(&remainder, Operation { operator, left, right })| {
        let divisor = right.as_constant().filter(|&it| it > 0 && *operator == Primitive::Mod)?;
        Some((remainder, left.as_unknown()?, divisor))
    })
}

pub fn multiply(worlds: &mut Worlds, left: Sum, right: Sum) -> Sum {
    let (a, b) = (worlds.range(&left), worlds.range(&right));
    let scaled =
        [(&left, b), (&right, a)].into_iter().find_map(|(sum, by)| sum.times(by.as_point()?));
    if let Some(product) = scaled {
        return product;
    }
    let product =
        result_of(worlds, Primitive::MultiplyInt, (&left).min(&right), (&left).max(&right));
    give(worlds, a.times(b).constraints(&product));
    if left == right {
        give(worlds, [&Sum::default(), &left].map(|low| Constraint::at_least(&product, low)));
    }
    for (factor, own, other) in [(&left, a, b), (&right, b, a)] {
        if own.low >= 0 && other.low >= 1 {
            give(worlds, [Constraint::at_least(&product, factor)]);
        }
    }
    if worlds.is_nonzero(&left) && worlds.is_nonzero(&right) {
        give(worlds, [Constraint { sum: product.clone(), sign: Sign::NotZero }]);
    }
    product
}

/// The floored quotient and its remainder, for a positive divisor.
pub fn divide_by_constant(worlds: &mut Worlds, dividend: &Sum, divisor: i64) -> (Sum, Sum) {
    if let Some(known) = worlds.rough_range(dividend).as_point() {
        return (
            Sum::constant(known.div_euclid(divisor)),
            Sum::constant(known.rem_euclid(divisor)),
        );
    }
    let [quotient, remainder] = [Primitive::Div, Primitive::Mod]
        .map(|part| result_of(worlds, part, dividend, &Sum::constant(divisor)));
    let range = worlds.range(dividend);
    let part = |bound: Option<i64>| bound.map(|bound| bound.div_euclid(divisor).into());
    give(worlds, Interval::new(part(range.lower()), part(range.upper())).constraints(&quotient));
    give(worlds, Interval { low: 0, high: divisor - 1 }.constraints(&remainder));
    let whole = quotient.times(divisor);
    give(worlds, whole.map(|whole| Constraint::equal(dividend, &(&whole + &remainder))));
    (quotient, remainder)
}

/// The quotient and the remainder, where the divisor is not zero and the remainder's sign is known.
pub fn divide_by_unknown(
    worlds: &mut Worlds,
    dividend: &Sum,
    divisor: &Sum,
    truncates: bool,
    is_positive: bool,
) -> (Sum, Sum) {
    let parts = match truncates {
        true => [Primitive::Quot, Primitive::Rem],
        false => [Primitive::Div, Primitive::Mod],
    };
    let [quotient, remainder] = parts.map(|part| result_of(worlds, part, dividend, divisor));
    let (a, b, zero) = (worlds.range(dividend), worlds.range(divisor), Sum::default());
    let size = if is_positive { remainder.clone() } else { -&remainder };
    give(worlds, [Constraint::at_least(&size, &zero)]);
    if b.low > 0 || b.high < 0 {
        let limit = if b.low > 0 { divisor.clone() } else { -divisor };
        give(worlds, [Constraint::greater(&limit, &size)]);
    }
    if a.low >= 0 && b.low > 0 {
        give(worlds, [&quotient, &remainder].map(|part| Constraint::at_least(dividend, part)));
        let least = Sum::constant(worlds.entails_at_least(dividend, divisor).into());
        give(worlds, [Constraint::at_least(&quotient, &least)]);
        if a.low > 0 && b.low > 1 {
            give(worlds, [Constraint::greater(dividend, &quotient)]);
        }
    } else if a.high <= 0 && b.high < 0 {
        give(worlds, [Constraint::at_least(&quotient, &zero)]);
    } else if (a.low >= 0 && b.high < 0) || (a.high <= 0 && b.low > 0) {
        give(worlds, [Constraint::at_least(&zero, &quotient)]);
    }
    (quotient, remainder)
}

fn result_of(worlds: &mut Worlds, operator: Primitive, left: &Sum, right: &Sum) -> Sum {
    let operation = Operation { operator, left: left.clone(), right: right.clone() };
    // An unknown that all functions shared would carry facts into their summaries.
    let is_shared = !left.terms.is_empty() || !right.terms.is_empty();
    if let Some(&known) = worlds.definitions.results.get(&operation).filter(|_| is_shared) {
        return known.into();
    }
    let unknown = worlds.unknown();
    worlds.definitions.results.insert(operation.clone(), unknown);
    worlds.definitions.operations.insert(unknown, operation);
    unknown.into()
}

fn give(worlds: &mut Worlds, constraints: impl IntoIterator<Item = Constraint>) {
    constraints.into_iter().for_each(|constraint| _ = worlds.learn(constraint, Role::Given));
}
