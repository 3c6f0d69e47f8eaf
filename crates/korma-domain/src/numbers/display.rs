//! Numbers as text, for traces and for the messages of tests.

use std::fmt::{Display, Formatter, Result};

use super::{Constraint, FloatRange, Interval, Sign, Sum, Unknown};

impl Display for Unknown {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "u{}", self.0)
    }
}

/// `u1 - 2*u3 + 7`
impl Display for Sum {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        for (index, &(unknown, factor)) in self.terms.iter().enumerate() {
            f.write_str(match (index, factor < 0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            match factor.unsigned_abs() {
                1 => write!(f, "{unknown}")?,
                size => write!(f, "{size}*{unknown}")?,
            }
        }
        match self.constant {
            constant if self.terms.is_empty() => write!(f, "{constant}"),
            0 => Ok(()),
            constant @ 1.. => write!(f, " + {constant}"),
            constant => write!(f, " - {}", constant.unsigned_abs()),
        }
    }
}

impl Display for Constraint {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let operator = match self.sign {
            Sign::Zero => "==",
            Sign::NotNegative => ">=",
            Sign::NotZero => "/=",
        };
        write!(f, "{} {operator} 0", self.sum)
    }
}

/// `3`, `0..9`, `1..`
impl Display for Interval {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let end = |bound: Option<i64>| bound.map(|it| it.to_string()).unwrap_or_default();
        match self.as_point() {
            Some(point) => write!(f, "{point}"),
            None => write!(f, "{}..{}", end(self.lower()), end(self.upper())),
        }
    }
}

impl Display for FloatRange {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        if !self.has_numbers() {
            return f.write_str(if self.nan { "NaN" } else { "no float" });
        }
        write!(f, "{:?}..{:?}", self.low, self.high)?;
        if self.nonzero && self.low < 0.0 && self.high > 0.0 {
            f.write_str(" but 0")?;
        }
        f.write_str(if self.nan { " or NaN" } else { "" })
    }
}
