//! The primitives on integers and characters.

use korma_flatcurry::Primitive;
use rustc_hash::FxHashMap;

use super::floats::FloatDefinition;
use super::heap::{Origin, Value};
use super::world::Role;
use super::{Machine, Outcomes};
use crate::Lack;
use crate::precise::numbers::{Constraint, Interval, Sign, Sum, Unknown};

/// What the unknowns stand for that are results of operations. It holds in all worlds.
#[derive(Default)]
pub struct Definitions {
    results: FxHashMap<Operation, Unknown>,
    pub integers: FxHashMap<Unknown, Operation>,
    pub floats: FxHashMap<Unknown, FloatDefinition>,
    /// The unknown for the value of each described cell that is used as a float.
    pub float_cells: FxHashMap<super::CellId, Unknown>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Operation {
    pub operator: Primitive,
    pub left: Sum,
    pub right: Sum,
}

impl Definitions {
    /// Each remainder of an unknown by a constant, with the two, in no particular order.
    pub fn moduli(&self) -> impl Iterator<Item = (Unknown, Unknown, i64)> {
        let remainders =
            self.integers.iter().filter(|(_, operation)| operation.operator == Primitive::Mod);
        remainders.filter_map(|(&remainder, Operation { left, right, .. })| {
            Some((
                remainder,
                left.as_unknown()?,
                right.as_constant().filter(|&divisor| divisor > 0)?,
            ))
        })
    }
}

impl Machine<'_> {
    pub(super) fn integer_of(&mut self, value: Value) -> Sum {
        match value {
            Value::Int(_) | Value::Open(..) => self.measure_of(value),
            _ => None,
        }
        .unwrap_or_else(|| self.worlds.unknown().into())
    }

    pub(super) fn integer_within(&mut self, range: Interval) -> Sum {
        let sum = self.worlds.unknown().into();
        self.worlds.assume_within(&sum, range, Role::Given);
        sum
    }

    /// Records that a sum is the code of a character.
    pub(super) fn assume_character(&mut self, code: &Sum) -> bool {
        self.worlds.assume_within(code, Interval::CHARS, Role::Test)
    }

    /// `True` where the constraint holds, and `False` where it does not.
    pub(super) fn decide(&mut self, constraint: Constraint, is_numeric: bool) -> Outcomes {
        let (start, mut outcomes) = (self.worlds.current(), Outcomes::new());
        for (constraint, truth) in [(constraint.negated(), false), (constraint, true)] {
            self.within(constraint, |m| {
                if is_numeric && m.worlds.current() != start {
                    m.worlds.mark_as_numeric();
                }
                outcomes.push((m.worlds.current(), Value::boolean(truth)));
            });
        }
        outcomes
    }

    pub(super) fn integer_operation(
        &mut self,
        operator: Primitive,
        left: Value,
        right: Value,
        origin: Origin,
    ) -> Outcomes {
        let (left, right) = (self.integer_of(left), self.integer_of(right));
        if matches!(operator, Primitive::EqChar | Primitive::LessEqChar)
            && !(self.assume_character(&left) && self.assume_character(&right))
        {
            return Outcomes::new();
        }

        let result = match operator {
            Primitive::EqChar => return self.decide(Constraint::equal(&left, &right), false),
            Primitive::LessEqChar => {
                return self.decide(Constraint::at_least(&right, &left), false);
            }
            Primitive::EqInt => return self.decide(Constraint::equal(&left, &right), true),
            Primitive::LessEqInt => return self.decide(Constraint::at_least(&right, &left), true),
            Primitive::AddInt => &left + &right,
            Primitive::SubtractInt => &left - &right,
            Primitive::MultiplyInt => self.multiply(left, right),
            _ => return self.divide(operator, &left, &right, origin),
        };
        let result = if result.is_small() {
            result
        } else {
            self.integer_within(self.worlds.rough_range(&result))
        };
        let value = self.heap.int(result);
        self.here(value)
    }

    /// `dividend mod divisor`, for a positive constant.
    pub(super) fn modulo(&mut self, dividend: &Sum, divisor: i64) -> Sum {
        self.divide_by_constant(dividend, divisor).1
    }

    fn result_of(&mut self, operator: Primitive, left: &Sum, right: &Sum) -> Sum {
        let operation = Operation { operator, left: left.clone(), right: right.clone() };
        // An unknown that all functions shared would carry facts into their summaries.
        let is_shared = !left.terms.is_empty() || !right.terms.is_empty();
        if let Some(&known) = self.definitions.results.get(&operation).filter(|_| is_shared) {
            return known.into();
        }
        let unknown = self.worlds.unknown();
        self.definitions.results.insert(operation.clone(), unknown);
        self.definitions.integers.insert(unknown, operation);
        unknown.into()
    }

    fn give(&mut self, constraints: impl IntoIterator<Item = Constraint>) {
        constraints
            .into_iter()
            .for_each(|constraint| _ = self.worlds.assume(constraint, Role::Given));
    }

    fn multiply(&mut self, left: Sum, right: Sum) -> Sum {
        let (a, b) = (self.worlds.range(&left), self.worlds.range(&right));
        let scaled =
            [(&left, b), (&right, a)].into_iter().find_map(|(sum, by)| sum.times(by.as_point()?));
        if let Some(product) = scaled {
            return product;
        }
        let product =
            self.result_of(Primitive::MultiplyInt, (&left).min(&right), (&left).max(&right));
        self.give(a.times(b).constraints(&product));
        if left == right {
            self.give([&Sum::default(), &left].map(|low| Constraint::at_least(&product, low)));
        }
        for (factor, own, other) in [(&left, a, b), (&right, b, a)] {
            if own.low >= 0 && other.low >= 1 {
                self.give([Constraint::at_least(&product, factor)]);
            }
        }
        if self.worlds.is_nonzero(&left) && self.worlds.is_nonzero(&right) {
            self.give([Constraint { sum: product.clone(), sign: Sign::NotZero }]);
        }
        product
    }

    fn divide(
        &mut self,
        operator: Primitive,
        dividend: &Sum,
        divisor: &Sum,
        origin: Origin,
    ) -> Outcomes {
        let is_zero = Constraint { sum: divisor.clone(), sign: Sign::Zero };
        self.within(is_zero.clone(), |m| m.fail(origin, Lack::DivisionByZero));
        if !self.worlds.assume(is_zero.negated(), Role::Test) {
            return Outcomes::new();
        }
        let truncates = matches!(operator, Primitive::Quot | Primitive::Rem);
        let constant =
            self.worlds.range(divisor).as_point().filter(|divisor| (1..1 << 32).contains(divisor));
        let mut outcomes = Outcomes::new();
        let mut deliver = |m: &mut Self, (quotient, remainder): (Sum, Sum)| {
            let wanted = if matches!(operator, Primitive::Div | Primitive::Quot) {
                quotient
            } else {
                remainder
            };
            outcomes.push((m.worlds.current(), m.heap.int(wanted)));
        };
        // The remainder has the sign of the dividend if the quotient is truncated, else of the divisor.
        let sign =
            Constraint::at_least(if truncates { dividend } else { divisor }, &Sum::default());
        for (positive, sign) in [(true, sign.clone()), (false, sign.negated())] {
            self.within(sign, |m| {
                let Some(divisor) = constant else {
                    let parts = m.divide_by_unknown(dividend, divisor, truncates, positive);
                    return deliver(m, parts);
                };
                let (quotient, remainder) = m.divide_by_constant(dividend, divisor);
                if positive {
                    return deliver(m, (quotient, remainder));
                }
                let is_exact = Constraint::equal(&remainder, &Sum::default());
                m.within(is_exact.negated(), |m| {
                    deliver(m, (quotient.plus(1), remainder.plus(-divisor)))
                });
                m.within(is_exact, |m| deliver(m, (quotient, remainder)));
            });
        }
        outcomes
    }

    /// Does some work aside, in the world where a constraint holds, if there is one.
    fn within(&mut self, constraint: Constraint, work: impl FnOnce(&mut Self)) {
        self.aside(|m| m.worlds.assume(constraint, Role::Test).then(|| work(m)));
    }

    /// The floored quotient and its remainder.
    fn divide_by_constant(&mut self, dividend: &Sum, divisor: i64) -> (Sum, Sum) {
        if let Some(known) = self.worlds.rough_range(dividend).as_point() {
            return (
                Sum::constant(known.div_euclid(divisor)),
                Sum::constant(known.rem_euclid(divisor)),
            );
        }
        let [quotient, remainder] = [Primitive::Div, Primitive::Mod]
            .map(|part| self.result_of(part, dividend, &Sum::constant(divisor)));
        let range = self.worlds.range(dividend);
        let part = |bound: Option<i64>| bound.map(|bound| bound.div_euclid(divisor).into());
        self.give(Interval::new(part(range.lower()), part(range.upper())).constraints(&quotient));
        self.give(Interval { low: 0, high: divisor - 1 }.constraints(&remainder));
        self.give(
            quotient
                .times(divisor)
                .map(|whole| Constraint::equal(dividend, &(&whole + &remainder))),
        );
        (quotient, remainder)
    }

    /// The quotient and the remainder, whose sign is known.
    fn divide_by_unknown(
        &mut self,
        dividend: &Sum,
        divisor: &Sum,
        truncates: bool,
        positive: bool,
    ) -> (Sum, Sum) {
        let parts = if truncates {
            [Primitive::Quot, Primitive::Rem]
        } else {
            [Primitive::Div, Primitive::Mod]
        };
        let [quotient, remainder] = parts.map(|part| self.result_of(part, dividend, divisor));
        let (a, b, zero) =
            (self.worlds.range(dividend), self.worlds.range(divisor), Sum::default());
        let size = if positive { remainder.clone() } else { -&remainder };
        self.give([Constraint::at_least(&size, &zero)]);
        if b.low > 0 || b.high < 0 {
            self.give([Constraint::greater(
                &if b.low > 0 { divisor.clone() } else { -divisor },
                &size,
            )]);
        }
        if a.low >= 0 && b.low > 0 {
            self.give([&quotient, &remainder].map(|part| Constraint::at_least(dividend, part)));
            let least = Sum::constant(self.worlds.entails_at_least(dividend, divisor).into());
            self.give([Constraint::at_least(&quotient, &least)]);
            if a.low > 0 && b.low > 1 {
                self.give([Constraint::greater(dividend, &quotient)]);
            }
        } else if a.high <= 0 && b.high < 0 {
            self.give([Constraint::at_least(&quotient, &zero)]);
        } else if (a.low >= 0 && b.high < 0) || (a.high <= 0 && b.low > 0) {
            self.give([Constraint::at_least(&zero, &quotient)]);
        }
        (quotient, remainder)
    }
}
