//! Sums of unknown integers, and intervals.

use std::ops::{Add, Neg, Sub};

use smallvec::SmallVec;

/// A number that is fixed in each run of a program: an integer, a character's code, the length
/// of a list, or a float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub u32);

/// `terms + constant`. The sums that stand for values are [small](Sum::is_small), so that a few
/// of them can be added with `+` and `-` without overflow.
#[derive(Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum {
    /// Ascending, and without zeros.
    pub terms: SmallVec<[(Unknown, i64); 2]>,
    pub constant: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Constraint {
    pub sum: Sum,
    pub sign: Sign,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sign {
    Zero,
    NotNegative,
    NotZero,
}

/// `i64::MIN` and `i64::MAX` stand for no bound. Finite bounds lie within [`Interval::LIMIT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Sum {
    pub fn constant(constant: i64) -> Sum {
        Sum { terms: SmallVec::new(), constant }
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn as_unknown(&self) -> Option<Unknown> {
        match self.terms[..] {
            [(unknown, 1)] if self.constant == 0 => Some(unknown),
            _ => None,
        }
    }

    pub fn is_small(&self) -> bool {
        self.terms.len() <= 8
            && self.constant.unsigned_abs() <= Interval::LIMIT as u64
            && self.terms.iter().all(|(_, factor)| factor.unsigned_abs() <= 1 << 32)
    }

    pub fn unknowns(&self) -> impl Iterator<Item = Unknown> + '_ {
        self.terms.iter().map(|&(unknown, _)| unknown)
    }

    pub fn factor(&self, unknown: Unknown) -> i64 {
        self.terms.iter().find(|(known, _)| *known == unknown).map_or(0, |&(_, factor)| factor)
    }

    pub fn plus(&self, constant: i64) -> Sum {
        let terms = match self.terms[..] {
            [] => SmallVec::new(),
            [only] => SmallVec::from_buf_and_len([only; 2], 1),
            [first, second] => SmallVec::from_buf([first, second]),
            _ => SmallVec::from_slice(&self.terms),
        };
        Sum { terms, constant: self.constant + constant }
    }

    pub fn times(&self, factor: i64) -> Option<Sum> {
        Sum::combine(self, factor, &Sum::default(), 0).filter(Sum::is_small)
    }

    /// `a * left + b * right`, unless that comes near to overflow.
    pub fn combine(left: &Sum, a: i64, right: &Sum, b: i64) -> Option<Sum> {
        let mix = |x: i64, y: i64| {
            let value = i128::from(x) * i128::from(a) + i128::from(y) * i128::from(b);
            (value.abs() < 1 << 61).then_some(value as i64)
        };
        let mut sum = Sum::constant(mix(left.constant, right.constant)?);
        let (mut i, mut j) = (0, 0);
        loop {
            let unknown = match (left.terms.get(i), right.terms.get(j)) {
                (Some(x), Some(y)) => x.0.min(y.0),
                (Some(only), None) | (None, Some(only)) => only.0,
                (None, None) => return Some(sum),
            };
            let next = |terms: &[(Unknown, i64)], index: &mut usize| match terms.get(*index) {
                Some(&(known, factor)) if known == unknown => {
                    *index += 1;
                    factor
                }
                _ => 0,
            };
            let factor = mix(next(&left.terms, &mut i), next(&right.terms, &mut j))?;
            if factor != 0 {
                sum.terms.push((unknown, factor));
            }
        }
    }

    fn add_small(&self, other: &Sum, sign: i64) -> Sum {
        let mut sum = self.plus(sign * other.constant);
        for &(unknown, factor) in &other.terms {
            match sum.terms.binary_search_by_key(&unknown, |term| term.0) {
                Ok(index) if sum.terms[index].1 == -sign * factor => _ = sum.terms.remove(index),
                Ok(index) => sum.terms[index].1 += sign * factor,
                Err(index) => sum.terms.insert(index, (unknown, sign * factor)),
            }
        }
        sum
    }
}

// The derived one would copy the terms one by one.
impl Clone for Sum {
    fn clone(&self) -> Sum {
        self.plus(0)
    }
}

impl From<Unknown> for Sum {
    fn from(unknown: Unknown) -> Sum {
        Sum { terms: SmallVec::from_buf_and_len([(unknown, 1); 2], 1), constant: 0 }
    }
}

impl Add for &Sum {
    type Output = Sum;

    fn add(self, other: &Sum) -> Sum {
        self.add_small(other, 1)
    }
}

impl Sub for &Sum {
    type Output = Sum;

    fn sub(self, other: &Sum) -> Sum {
        self.add_small(other, -1)
    }
}

impl Neg for &Sum {
    type Output = Sum;

    fn neg(self) -> Sum {
        Sum::default().add_small(self, -1)
    }
}

impl Constraint {
    pub fn at_least(left: &Sum, right: &Sum) -> Constraint {
        Constraint { sum: left - right, sign: Sign::NotNegative }
    }

    pub fn greater(left: &Sum, right: &Sum) -> Constraint {
        Constraint { sum: (left - right).plus(-1), sign: Sign::NotNegative }
    }

    pub fn equal(left: &Sum, right: &Sum) -> Constraint {
        Constraint { sum: left - right, sign: Sign::Zero }
    }

    pub fn negated(&self) -> Constraint {
        match self.sign {
            Sign::Zero => Constraint { sum: self.sum.clone(), sign: Sign::NotZero },
            Sign::NotZero => Constraint { sum: self.sum.clone(), sign: Sign::Zero },
            Sign::NotNegative => Constraint::greater(&Sum::default(), &self.sum),
        }
    }

    /// Divides by the common divisor of the factors, which tightens an inequality over integers.
    /// The error is the truth of a constraint that no unknown has a say in.
    pub fn normalised(mut self) -> Result<Constraint, bool> {
        let Sum { terms, constant } = &mut self.sum;
        let Some(&(_, first)) = terms.first() else {
            return Err(match self.sign {
                Sign::Zero => *constant == 0,
                Sign::NotNegative => *constant >= 0,
                Sign::NotZero => *constant != 0,
            });
        };
        let mut divisor = 1;
        if terms.iter().all(|term| term.1.abs() != 1) {
            divisor = terms.iter().fold(0, |divisor, term| num_integer::gcd(divisor, term.1));
        }
        if self.sign != Sign::NotNegative {
            if *constant % divisor != 0 {
                return Err(self.sign == Sign::NotZero);
            }
            divisor *= first.signum();
        }
        if divisor != 1 {
            terms.iter_mut().for_each(|term| term.1 /= divisor);
            *constant = num_integer::div_floor(*constant, divisor);
        }
        Ok(self)
    }
}

impl Interval {
    pub const LIMIT: i64 = 1 << 54;
    pub const ALL: Interval = Interval { low: i64::MIN, high: i64::MAX };
    pub const EMPTY: Interval = Interval { low: 1, high: 0 };
    pub const NATURAL: Interval = Interval { low: 0, high: i64::MAX };
    pub const CHARS: Interval = Interval { low: 0, high: char::MAX as i64 };

    /// An interval that contains the given one.
    pub fn new(low: Option<i128>, high: Option<i128>) -> Interval {
        let limit = i128::from(Interval::LIMIT);
        Interval {
            low: low.filter(|&low| low >= -limit).map_or(i64::MIN, |low| low.min(limit) as i64),
            high: high.filter(|&high| high <= limit).map_or(i64::MAX, |h| h.max(-limit) as i64),
        }
    }

    pub fn point(value: i64) -> Interval {
        Interval::new(Some(value.into()), Some(value.into()))
    }

    pub fn lower(self) -> Option<i64> {
        (self.low != i64::MIN).then_some(self.low)
    }

    pub fn upper(self) -> Option<i64> {
        (self.high != i64::MAX).then_some(self.high)
    }

    pub fn as_point(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// Like [`Interval::hull`], but a bound that moves jumps to the next of a few thresholds.
    pub fn widen(self, next: Interval) -> Interval {
        let below = [1, 0, -1].into_iter().find(|&threshold| threshold <= next.low);
        let above = [-1, 0, 1].into_iter().find(|&threshold| threshold >= next.high);
        Interval {
            low: if next.low < self.low { below.unwrap_or(i64::MIN) } else { self.low },
            high: if next.high > self.high { above.unwrap_or(i64::MAX) } else { self.high },
        }
    }

    /// The values of `self + factor * other`.
    pub fn plus(self, factor: i64, other: Interval) -> Interval {
        let (least, most) = (other.lower(), other.upper());
        let (least, most) = if factor < 0 { (most, least) } else { (least, most) };
        let add = |own: Option<i64>, part: Option<i64>| {
            Some(i128::from(own?) + i128::from(factor) * i128::from(part?))
        };
        Interval::new(add(self.lower(), least), add(self.upper(), most))
    }

    pub fn times(self, other: Interval) -> Interval {
        // The stand-ins for "no bound" exceed the limit in each product that is not 0.
        let corners = [self.low, self.high]
            .map(|x| [other.low, other.high].map(|y| i128::from(x) * i128::from(y)));
        let products = corners.as_flattened();
        Interval::new(products.iter().copied().min(), products.iter().copied().max())
    }

    /// The constraints that keep `sum` in the interval.
    pub fn constraints(self, sum: &Sum) -> impl Iterator<Item = Constraint> + use<> {
        let both = match self.as_point() {
            Some(point) => [Some(Constraint { sum: sum.plus(-point), sign: Sign::Zero }), None],
            None => [
                self.lower().map(|low| sum.plus(-low)),
                self.upper().map(|high| Sum::constant(high).add_small(sum, -1)),
            ]
            .map(|sum| Some(Constraint { sum: sum?, sign: Sign::NotNegative })),
        };
        both.into_iter().flatten()
    }
}
