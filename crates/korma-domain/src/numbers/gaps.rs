//! Classes of characters, such as the hexadecimal digits, which are a few ranges and not one.

use std::fmt::{self, Display, Formatter};

use super::Interval;

/// The codes that a class leaves out between its least and its greatest: a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Gaps([u64; 2]);

const MOST_RANGES: usize = 3;

impl Gaps {
    /// Where there can be gaps.
    pub const PRINTABLE: Interval = Interval { low: 0x20, high: 0x7e };

    /// Those of a union of sets, each of which is a range without its gaps. There are none unless
    /// the union is a few ranges of printable characters, so that fixpoints come soon.
    pub fn of_union(sets: impl IntoIterator<Item = (Interval, Gaps)>) -> Gaps {
        let mut members = 0;
        for (range, gaps) in sets {
            if range.meet(Gaps::PRINTABLE) != range {
                return Gaps::default();
            }
            members |= bits(range) & !gaps.bits();
        }
        let ranges: Vec<Interval> = ranges(members).collect();
        match ranges[..] {
            [first, .., last]
                if ranges.len() <= MOST_RANGES && ranges.iter().all(|it| it.low < it.high) =>
            {
                Gaps::from_bits(bits(first.hull(last)) & !members)
            }
            _ => Gaps::default(),
        }
    }

    pub fn is_empty(self) -> bool {
        self.bits() == 0
    }

    /// What either leaves out.
    pub fn or(self, other: Gaps) -> Gaps {
        Gaps::from_bits(self.bits() | other.bits())
    }

    /// Whether they leave out all of a range that is not empty.
    pub fn cover(self, range: Interval) -> bool {
        !self.is_empty() && range.meet(Gaps::PRINTABLE) == range && bits(range) & !self.bits() == 0
    }

    fn from_bits(bits: u128) -> Gaps {
        Gaps([bits as u64, (bits >> 64) as u64])
    }

    fn bits(self) -> u128 {
        u128::from(self.0[1]) << 64 | u128::from(self.0[0])
    }
}

impl Display for Gaps {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let texts: Vec<String> = ranges(self.bits()).map(|range| format!("/= {range}")).collect();
        f.write_str(&texts.join(", "))
    }
}

/// For a range of printable characters.
fn bits(range: Interval) -> u128 {
    if range.is_empty() { 0 } else { (2 << range.high) - (1 << range.low) }
}

fn ranges(mut members: u128) -> impl Iterator<Item = Interval> {
    std::iter::from_fn(move || {
        let low = (members != 0).then(|| members.trailing_zeros())?;
        let high = low + (members >> low).trailing_ones() - 1;
        let range = Interval { low: low.into(), high: high.into() };
        members &= !bits(range);
        Some(range)
    })
}
