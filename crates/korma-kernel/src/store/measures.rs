//! Measures: the integer that goes with a value, and its bounds relative to ghosts.
//!
//! A cell has a measure whether or not it is ever forced, and even if forcing it would not return.
//! A list whose spine is not all there has any measure that is at least the number of elements
//! that a run looks at. That is enough: a failing run is finite, and would be the same if the list
//! went on to that length.
//!
//! A cell without a value has the greatest of its lower bounds and 0 as its measure. So lower
//! bounds exclude no run, and neither does an upper bound that leaves room for all of these.

use korma_domain::numbers::{Constraint, Interval, Sign, Sum};
use korma_domain::shapes::{Base, Extent, Form, Ghost, Relations};
use smallvec::SmallVec;

use super::worlds::Role;
use super::{Context, Described, MeasureSource, Store, Value, Worlds};

/// The least and the greatest values that an extent allows.
#[derive(Default)]
struct Limits {
    lower: SmallVec<[Sum; 4]>,
    upper: SmallVec<[Sum; 4]>,
}

/// A new unknown within a range that is not empty.
pub fn integer_within(worlds: &mut Worlds, range: Interval) -> Sum {
    debug_assert!(!range.is_empty());
    let sum = worlds.unknown().into();
    worlds.learn_within(&sum, range, Role::Given);
    sum
}

/// Notes that the measure of a value is a length. One that only follows from the value's shape is
/// left alone, since a cell that never returns would make it say something of the ghosts.
pub fn know_length(store: &mut Store, list: Value) {
    if let Value::Open(cell, _) = list
        && let Some(described) = store.heap.described(cell).filter(|it| !it.source.is_implied())
    {
        know_natural(&mut store.worlds, &store.heap.sums[described.measure]);
    }
}

/// The same for an unknown that was made to be the measure of a list.
pub fn know_natural(worlds: &mut Worlds, measure: &Sum) {
    if measure.as_unknown().is_some() {
        worlds.learn_within(measure, Interval::NATURAL, Role::Given);
    }
}

/// Gives the new measure of a cell as many of a form's bounds as exclude no run. The result is
/// the upper bounds that were left out.
pub fn bound_fresh(worlds: &mut Worlds, unknown: &Sum, form: &Form, context: &Context) -> Vec<Sum> {
    let Limits { lower, mut upper } = limits(form, context);
    upper.retain(|high| !worlds.entails_at_least(high, unknown));
    let before = cfg!(debug_assertions).then(|| least_values(worlds, unknown, &upper)).flatten();
    for low in &lower {
        worlds.learn(Constraint::at_least(unknown, low), Role::Given);
    }
    let is_negative = form.extent().is_some_and(|extent| extent.bound(Base::Zero).high < 0);
    let known = worlds.rough_range(unknown).lower();
    let floor = if is_negative { known } else { known.max(Some(0)) }.map(Sum::constant);
    let mut left_out = Vec::new();
    for high in &upper {
        if floor.iter().chain(&lower).all(|low| worlds.entails_at_least(high, low)) {
            worlds.learn(Constraint::at_least(high, unknown), Role::Given);
        } else {
            left_out.push(high.clone());
        }
    }
    if let Some(before) = before {
        let mut pairs = upper.iter().zip(before);
        let is_kept = |(high, low): (&Sum, i64)| {
            low >= floor.as_ref().map_or(i64::MIN, |floor| floor.constant)
                || worlds.for_free(|worlds| worlds.range(high).low <= low)
        };
        debug_assert!(pairs.all(is_kept), "a bound on a fresh measure has narrowed an older one");
    }
    left_out
}

/// What is known of the upper bounds before a measure is tied to them, if it is tied to nothing yet.
fn least_values(worlds: &Worlds, unknown: &Sum, upper: &[Sum]) -> Option<Vec<i64>> {
    let are_apart = !worlds.is_related(unknown) && !upper.iter().any(|it| worlds.is_related(it));
    are_apart.then(|| upper.iter().map(|high| worlds.rough_range(high).low).collect())
}

/// Assumes what holds of the measure of a cell that has been forced. Upper bounds of a spine count
/// its elements, and bind its measure only where they leave room for the lower bounds.
pub(super) fn assume_bounds(store: &mut Store, described: Described, form: &Form) -> bool {
    let Some(extent) = form.extent() else { return true };
    let (worlds, context) = (&mut store.worlds, &store.heap.contexts[described.context]);
    let measure = &store.heap.sums[described.measure];
    let Limits { lower, upper } = match described.source {
        _ if extent.bounds.is_empty() => Limits::default(),
        MeasureSource::ImpliedHere => return true,
        MeasureSource::Own => {
            let left_out = bound_fresh(worlds, measure, form, context).into_iter();
            Limits { upper: left_out.filter(|_| !extent.of_spine).collect(), ..Limits::default() }
        }
        MeasureSource::Implied | MeasureSource::Inherited => {
            let Limits { lower, mut upper } = limits(form, context);
            if extent.of_spine {
                let floor = Sum::default();
                let floors = || lower.iter().chain([&floor]);
                upper.retain(|high| floors().all(|low| worlds.entails_at_least(high, low)));
            }
            Limits { lower, upper }
        }
    };
    // A cell without a value has its lower bound for a measure, and that lies in no gap.
    let role = if described.source == MeasureSource::Own && !extent.is_relational() {
        Role::Given
    } else {
        Role::Test
    };
    let nonzero = Constraint { sum: measure.clone(), sign: Sign::NotZero };
    let other = extent.unequal_to.and_then(|it| context.ghost(it));
    let unequal = other.map(|other| Constraint::equal(measure, other).negated());
    lower.iter().all(|low| worlds.assume(Constraint::at_least(measure, low)))
        && upper.iter().all(|high| worlds.assume(Constraint::at_least(high, measure)))
        && (!extent.nonzero || extent.of_spine || worlds.assume(nonzero))
        && unequal.is_none_or(|unequal| worlds.assume(unequal))
        && measure.as_unknown().is_none_or(|unknown| worlds.learn_gaps(unknown, extent.gaps, role))
}

/// The measure that a form's bounds fix, if they do.
pub(super) fn fixed_by(form: &Form, context: &Context) -> Option<Sum> {
    let bounds = &form.extent().filter(|_| !form.is_endless())?.bounds;
    let measure = bounds.iter().find_map(|&(base, interval)| {
        let offset = interval.as_point()?;
        Some(base.resolve(|ghost| context.ghost(ghost))?.plus(offset))
    });
    measure.filter(Sum::is_small)
}

/// Whether a sum meets all lower bounds of a list's spine, so that it can be its measure.
pub(super) fn fits_spine(worlds: &Worlds, measure: &Sum, form: &Form, context: &Context) -> bool {
    let mut lower = limits(form, context).lower;
    if form.extent().is_some_and(|extent| extent.bound(Base::Zero).low < 0) {
        lower.push(Sum::default());
    }
    lower.iter().all(|low| worlds.entails_at_least(measure, low))
}

/// Assumes facts about ghosts, unless they are impossible.
pub fn assume_relations(worlds: &mut Worlds, relations: &Relations, context: &Context) -> bool {
    // Simple bounds go first, since they often imply the others.
    let rank = |base: Base| match base {
        Base::Zero => 0,
        Base::One(_) => 1,
        Base::Plus(..) | Base::Minus(..) => 2,
    };
    (0..3).all(|round| {
        relations.0.iter().all(|(own, extent)| {
            let Some(measure) = context.ghost(*own) else { return true };
            let nonzero = || Constraint { sum: measure.clone(), sign: Sign::NotZero };
            let mut bounds = extent.bounds.iter().filter(|bound| rank(bound.0) == round);
            bounds.all(|&(base, interval)| {
                let base = base.resolve(|ghost| context.ghost(ghost));
                base.is_none_or(|base| worlds.assume_within(&(measure - &base), interval))
            }) && (round > 0 || !extent.nonzero || worlds.assume(nonzero()))
        })
    })
}

/// What the current world knows of a sum, relative to those of the ghosts that are not its own.
pub fn extent(worlds: &Worlds, sum: &Sum, ghosts: &[(Ghost, Sum)], own: Option<Ghost>) -> Extent {
    let range = worlds.range(sum);
    let mut extent = Extent::within(range);
    extent.nonzero = extent.nonzero || worlds.has_hole(sum);
    if ghosts.is_empty() {
        return extent;
    }
    let neighbours = worlds.neighbours(sum);
    let near = ghosts.iter().filter(|ghost| Some(ghost.0) != own).filter_map(|(ghost, other)| {
        let is_linked = other.unknowns().any(|unknown| neighbours.contains(&unknown));
        let has_bounds = range != Interval::ALL && worlds.rough_range(other) != Interval::ALL;
        (is_linked || has_bounds).then_some((*ghost, other, is_linked))
    });
    let mut near: SmallVec<[_; 8]> = near.collect();
    near.sort_by_key(|&(.., is_linked)| !is_linked);
    let singles = near.iter().take(worlds.sizes.single_ghosts);
    let singles =
        singles.map(|&(ghost, other, is_linked)| (Base::One(ghost), other.clone(), is_linked));
    let mut bases: SmallVec<[_; 8]> = singles.collect();
    near.truncate(worlds.sizes.paired_ghosts);
    for &(a, x, is_linked) in &near {
        for &(b, y, is_other_linked) in near.iter().filter(|other| other.0 != a) {
            if a < b {
                bases.push((Base::Plus(a, b), x + y, is_linked || is_other_linked));
            }
            // Among the ghosts themselves, `a = b - c` is found as `b = a + c`.
            if own.is_none() {
                bases.push((Base::Minus(a, b), x - y, is_linked || is_other_linked));
            }
        }
    }
    bases.sort_by_key(|base| base.0);
    for (base, value, is_linked) in bases {
        let difference = match base {
            _ if is_linked => worlds.range(&(sum - &value)),
            Base::Minus(..) => range.plus(-1, worlds.range(&value)),
            _ => range.plus(-1, worlds.rough_range(&value)),
        };
        extent.push(base, difference);
    }
    extent
}

fn limits(form: &Form, context: &Context) -> Limits {
    let mut limits = Limits::default();
    let Some(extent) = form.extent() else { return limits };
    if matches!(form, Form::List(_)) && extent.bound(Base::Zero).low < 0 {
        limits.lower.push(Sum::default());
    }
    for &(base, interval) in &extent.bounds {
        let Some(base) = base.resolve(|ghost| context.ghost(ghost)) else { continue };
        limits.lower.extend(interval.lower().map(|low| base.plus(low)));
        limits.upper.extend(interval.upper().map(|high| base.plus(high)));
    }
    limits
}
