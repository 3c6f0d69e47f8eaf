//! Ranges of IEEE floats. Rounding is monotone, so an operation on the ends of ranges, computed
//! in floats, bounds the operation on all that lies between them.

use std::hash::{Hash, Hasher};

use super::Interval;

/// The floats from `low` to `high`, infinities included. The two zeros count as one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatRange {
    pub low: f64,
    pub high: f64,
    pub nonzero: bool,
    pub nan: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// A set of the four ways in which two floats can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(u8);

const INFINITY: f64 = f64::INFINITY;

impl FloatRange {
    pub const ALL: FloatRange =
        FloatRange { low: -INFINITY, high: INFINITY, nonzero: false, nan: true };
    const NAN: FloatRange = FloatRange { low: INFINITY, high: -INFINITY, nonzero: true, nan: true };

    pub fn between(low: f64, high: f64) -> FloatRange {
        FloatRange { low, high, nonzero: false, nan: false }.normalised()
    }

    pub fn point(value: f64) -> FloatRange {
        if value.is_nan() { FloatRange::NAN } else { FloatRange::between(value, value) }
    }

    pub fn of_integers(integers: Interval) -> FloatRange {
        let low = integers.lower().map_or(-INFINITY, |low| low as f64);
        FloatRange::between(low, integers.upper().map_or(INFINITY, |high| high as f64))
    }

    pub fn with_nan(self, nan: bool) -> FloatRange {
        FloatRange { nan, ..self }
    }

    pub fn has_numbers(self) -> bool {
        self.low <= self.high
    }

    pub fn is_empty(self) -> bool {
        !self.has_numbers() && !self.nan
    }

    pub fn as_point(self) -> Option<f64> {
        (self.low == self.high && !self.nan).then_some(self.low)
    }

    pub fn is_finite(self) -> bool {
        !self.has_numbers() || (self.low.is_finite() && self.high.is_finite())
    }

    pub fn meet(self, other: FloatRange) -> FloatRange {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        let (nonzero, nan) = (self.nonzero || other.nonzero, self.nan && other.nan);
        FloatRange { low, high, nonzero, nan }.normalised()
    }

    pub fn hull(self, other: FloatRange) -> FloatRange {
        let (low, high) = (self.low.min(other.low), self.high.max(other.high));
        FloatRange { low, high, nonzero: self.nonzero && other.nonzero, nan: self.nan || other.nan }
    }

    /// Like [`FloatRange::hull`], but a bound that moves jumps to the next of a few thresholds.
    pub fn widen(self, next: FloatRange) -> FloatRange {
        let mut range = self.hull(next);
        if range.low < self.low {
            range.low = [1.0, 0.0].into_iter().find(|&t| t <= range.low).unwrap_or(-INFINITY);
        }
        if range.high > self.high {
            range.high = [0.0, 1.0].into_iter().find(|&t| t >= range.high).unwrap_or(INFINITY);
        }
        range.normalised()
    }

    pub fn negated(self) -> FloatRange {
        FloatRange { low: -self.high, high: -self.low, ..self }.normalised()
    }

    pub fn apply(self, operator: FloatOperator, other: FloatRange) -> FloatRange {
        if !self.has_numbers() || !other.has_numbers() {
            return FloatRange::NAN;
        }
        let may_be_zero = |range: FloatRange| !range.nonzero;
        let nan = self.nan
            || other.nan
            || match operator {
                FloatOperator::Multiply => {
                    (may_be_zero(self) && !other.is_finite())
                        || (may_be_zero(other) && !self.is_finite())
                }
                FloatOperator::Divide if may_be_zero(other) => return FloatRange::ALL,
                _ => !self.is_finite() && !other.is_finite(),
            };
        if operator == FloatOperator::Divide && other.low < 0.0 && other.high > 0.0 {
            return FloatRange::ALL;
        }
        // Where a corner is NaN, its finite neighbours bound the results beside it.
        let ends = |range: FloatRange| {
            let finite = |end: f64| end.clamp(f64::MIN, f64::MAX).clamp(range.low, range.high);
            [range.low, finite(range.low), finite(range.high), range.high]
        };
        let corners = ends(self).map(|x| ends(other).map(|y| operator.on(x, y)));
        let results = corners.as_flattened().iter().map(|&corner| FloatRange::point(corner));
        let FloatRange { low, high, .. } = results.fold(FloatRange::NAN, FloatRange::hull);
        FloatRange::between(low, high).with_nan(nan)
    }

    /// The ways in which a float of this range may compare with one of the other.
    pub fn order(self, other: FloatRange) -> Order {
        let numbers = self.has_numbers() && other.has_numbers();
        let possible = [
            numbers && self.low < other.high,
            self.meet(other).has_numbers(),
            numbers && self.high > other.low,
            self.nan || other.nan,
        ];
        Order(possible.iter().rev().fold(0, |bits, &possible| bits << 1 | u8::from(possible)))
    }

    /// The floats that may compare in one of these ways with a float of this range.
    pub fn partners(self, order: Order) -> FloatRange {
        if order.has(Order::UNORDERED) && self.nan {
            return FloatRange::ALL;
        }
        let parts = [
            (Order::LESS, FloatRange::between(-INFINITY, self.high.next_down())),
            (Order::EQUAL, self.with_nan(false)),
            (Order::GREATER, FloatRange::between(self.low.next_up(), INFINITY)),
        ];
        let chosen = parts.into_iter().filter(|&(way, _)| order.has(way));
        chosen
            .fold(FloatRange::NAN, |all, (_, part)| all.hull(part))
            .with_nan(order.has(Order::UNORDERED))
    }

    fn normalised(mut self) -> FloatRange {
        if self.nonzero && self.low == 0.0 {
            self.low = self.low.next_up();
        }
        if self.nonzero && self.high == 0.0 {
            self.high = self.high.next_down();
        }
        if !self.has_numbers() {
            return FloatRange::NAN.with_nan(self.nan);
        }
        let nonzero = self.nonzero || self.low > 0.0 || self.high < 0.0;
        FloatRange { low: self.low + 0.0, high: self.high + 0.0, nonzero, nan: self.nan }
    }
}

// The ends are never NaN, and never a negative zero.
impl Eq for FloatRange {}

impl Hash for FloatRange {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.low.to_bits(), self.high.to_bits(), self.nonzero, self.nan).hash(state);
    }
}

impl FloatOperator {
    fn on(self, left: f64, right: f64) -> f64 {
        match self {
            FloatOperator::Add => left + right,
            FloatOperator::Subtract => left - right,
            FloatOperator::Multiply => left * right,
            FloatOperator::Divide => left / right,
        }
    }
}

impl Order {
    pub const NONE: Order = Order(0);
    pub const LESS: Order = Order(1);
    pub const EQUAL: Order = Order(2);
    pub const GREATER: Order = Order(4);
    pub const UNORDERED: Order = Order(8);

    pub fn or(self, other: Order) -> Order {
        Order(self.0 | other.0)
    }

    pub fn and(self, other: Order) -> Order {
        Order(self.0 & other.0)
    }

    pub fn has(self, other: Order) -> bool {
        self.0 & other.0 != 0
    }

    pub fn complement(self) -> Order {
        Order(self.0 ^ 15)
    }

    /// The same comparison, with its operands exchanged.
    pub fn mirrored(self) -> Order {
        Order(self.0 & 10 | (self.0 & 1) << 2 | (self.0 & 4) >> 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: [f64; 11] =
        [-INFINITY, f64::MIN, -2.0, -1e-300, -0.0, 0.0, 1e-300, 1.0, 1e17, f64::MAX, INFINITY];

    /// Each range between two samples, with the samples in it.
    fn ranges() -> impl Iterator<Item = (FloatRange, &'static [f64])> {
        (0..SAMPLES.len()).flat_map(|low| {
            (low..SAMPLES.len()).map(move |high| {
                (FloatRange::between(SAMPLES[low], SAMPLES[high]), &SAMPLES[low..=high])
            })
        })
    }

    fn contains(range: FloatRange, value: f64) -> bool {
        !range.meet(FloatRange::point(value)).is_empty()
    }

    #[test]
    fn ranges_contain_the_results_of_their_members() {
        use FloatOperator::{Add, Divide, Multiply, Subtract};
        for ((a, xs), (b, ys)) in ranges().flat_map(|a| ranges().map(move |b| (a, b))) {
            let results = [Add, Subtract, Multiply, Divide].map(|op| (op, a.apply(op, b)));
            for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
                for (operator, result) in results {
                    assert!(
                        contains(result, operator.on(x, y)),
                        "{a:?} {operator:?} {b:?}: {x} {y}"
                    );
                }
                let order = FloatRange::point(x).order(FloatRange::point(y));
                assert!(a.order(b).has(order) && contains(b.partners(order), x));
            }
        }
    }
}
