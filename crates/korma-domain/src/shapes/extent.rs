//! Bounds on a value's measure: an integer's value, a character's code or a list's length.
//!
//! A bound is relative to the measures of a call's arguments, which are named by ghosts. The result
//! of `xs ++ ys` has the bound `0 <= measure - (g0 + g1) <= 0`, and an element of `[0 .. n]` has
//! `0 <= measure` and `measure - g1 <= 0`.

use smallvec::SmallVec;

use crate::numbers::{Gaps, Interval, Sum};

/// The measure of an argument, or of a part that the argument has only once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ghost(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    Zero,
    One(Ghost),
    Plus(Ghost, Ghost),
    Minus(Ghost, Ghost),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extent {
    /// Bounds on `measure - base`, in the order of the bases.
    pub bounds: SmallVec<[(Base, Interval); 1]>,
    pub nonzero: bool,
    pub gaps: Gaps,
    /// The measure differs from this one, as each character does from a separator that is not there.
    pub unequal_to: Option<Ghost>,
    /// The value may be a list whose spine is not all there. A lower bound then says where `[]`
    /// may come, an upper bound how many elements there may be, and the two need not fit together.
    pub of_spine: bool,
}

/// The measure of a list. Unlike an [`Extent`], which may be an integer's, it is never negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Length {
    pub extent: Extent,
    /// The list never reaches `[]`, so that its spine meets every lower bound.
    pub endless: bool,
}

/// Facts about ghosts, in their order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Relations(pub Vec<(Ghost, Extent)>);

/// How two descriptions become one. Widening reaches a fixpoint in a few steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Merge {
    Join,
    Widen,
}

impl Ghost {
    /// The ghosts of parameters are their positions, as far as this.
    pub const PARAMETERS: usize = 256;
    /// For numbers that are no argument's measure, but bound the elements of one.
    pub const AMBIENT: [Ghost; 2] = [Ghost(256), Ghost(257)];

    /// The ghosts of parts of arguments are numbered as they are met.
    pub fn part(number: usize) -> Ghost {
        Ghost((Ghost::PARAMETERS + Ghost::AMBIENT.len() + number) as u32)
    }
}

impl Base {
    pub fn resolve<'s>(self, ghost: impl Fn(Ghost) -> Option<&'s Sum>) -> Option<Sum> {
        Some(match self {
            Base::Zero => Sum::default(),
            Base::One(a) => ghost(a)?.clone(),
            Base::Plus(a, b) => ghost(a)? + ghost(b)?,
            Base::Minus(a, b) => ghost(a)? - ghost(b)?,
        })
    }
}

impl Extent {
    pub fn within(interval: Interval) -> Extent {
        let mut extent = Extent { nonzero: !interval.contains(0), ..Extent::default() };
        extent.push(Base::Zero, interval);
        extent
    }

    /// Adds the bounds for a base that comes after all others.
    pub fn push(&mut self, base: Base, interval: Interval) {
        if interval != Interval::ALL {
            self.bounds.push((base, interval));
        }
    }

    pub fn bound(&self, base: Base) -> Interval {
        self.bounds.iter().find(|bound| bound.0 == base).map_or(Interval::ALL, |bound| bound.1)
    }

    pub fn says_nothing(&self) -> bool {
        self.bounds.is_empty() && !self.nonzero && self.unequal_to.is_none()
    }

    pub fn is_relational(&self) -> bool {
        self.unequal_to.is_some() || self.bounds.last().is_some_and(|bound| bound.0 != Base::Zero)
    }

    pub fn without_ghosts(&self) -> Extent {
        let mut extent = Extent { unequal_to: None, ..self.clone() };
        extent.bounds.retain(|bound| bound.0 == Base::Zero);
        extent
    }

    pub fn merge(&self, next: &Extent, how: Merge) -> Extent {
        let mut merged = self.merge_flags(next);
        for &(base, own) in &self.bounds {
            merged.push(base, how.intervals(own, next.bound(base)));
        }
        merged.of_spine &= !merged.says_nothing();
        merged
    }

    /// For values that may be characters.
    pub(super) fn merge_with_gaps(&self, next: &Extent, how: Merge) -> Extent {
        let merged = self.merge(next, how);
        let (own, other) = (self.bound(Base::Zero), next.bound(Base::Zero));
        if merged.of_spine || merged.bound(Base::Zero) != own.hull(other) {
            return merged;
        }
        Extent { gaps: Gaps::of_union([(own, self.gaps), (other, next.gaps)]), ..merged }
    }

    fn merge_flags(&self, next: &Extent) -> Extent {
        Extent {
            bounds: SmallVec::new(),
            nonzero: self.nonzero && next.nonzero,
            gaps: Gaps::default(),
            unequal_to: self.unequal_to.filter(|_| self.unequal_to == next.unequal_to),
            of_spine: self.of_spine || next.of_spine,
        }
    }
}

impl Length {
    /// The length of a list whose spine is all there.
    pub fn exactly(extent: Extent) -> Length {
        Length { extent, endless: false }
    }

    /// The length of a list with `count` more elements in front.
    pub fn longer(&self, count: i64) -> Length {
        let mut extent = Extent { of_spine: self.extent.of_spine, ..Extent::default() };
        for &(base, interval) in &self.as_measure().bounds {
            extent.push(base, interval.plus(1, Interval::point(count)));
        }
        Length { extent, ..*self }
    }

    pub fn merge(&self, next: &Length, how: Merge) -> Length {
        let mut extent = self.extent.merge_flags(&next.extent);
        let (own_is_free, next_is_free) = (self.meets_lower_bounds(), next.meets_lower_bounds());
        for &(base, _) in if own_is_free { &next.extent.bounds } else { &self.extent.bounds } {
            let (mut own, mut other) = (self.extent.bound(base), next.extent.bound(base));
            match (own_is_free, next_is_free) {
                (true, true) => (own.low, other.low) = (i64::MIN, i64::MIN),
                (true, false) => own.low = other.low,
                (false, true) => other.low = own.low,
                (false, false) => {}
            }
            extent.push(base, how.intervals(own, other));
        }
        let endless = self.endless && next.endless;
        extent.of_spine &= endless || !extent.says_nothing();
        Length { extent, endless }
    }

    /// Bounds for the measure of a value that is either this list, or anything within `other`.
    pub fn merge_with_measure(&self, other: &Extent, how: Merge) -> Extent {
        let own = Length { extent: self.as_measure(), ..*self };
        Length::exactly(other.clone()).merge(&own, how).extent
    }

    /// The bounds, with the one that goes without saying for a list.
    pub fn as_measure(&self) -> Extent {
        let mut extent = Extent { bounds: SmallVec::new(), ..self.extent };
        extent.push(Base::Zero, self.extent.bound(Base::Zero).meet(Interval::NATURAL));
        extent.bounds.extend(self.extent.bounds.iter().filter(|it| it.0 != Base::Zero).copied());
        extent
    }

    fn meets_lower_bounds(&self) -> bool {
        self.endless && self.extent.of_spine
    }
}

impl Merge {
    fn intervals(self, old: Interval, next: Interval) -> Interval {
        if self == Merge::Join { old.hull(next) } else { old.widen(next) }
    }
}

impl Relations {
    pub fn merge(&self, next: &Relations, how: Merge) -> Relations {
        let common = self.0.iter().filter_map(|(ghost, extent)| {
            let (_, other) = next.0.iter().find(|(known, _)| known == ghost)?;
            Some((*ghost, extent.merge(other, how)))
        });
        Relations(common.collect())
    }
}
