//! Fourier-Motzkin elimination, with the tightening that integers allow.
//!
//! To eliminate `y` from `y - x >= 1` and `n - y >= 0`, add them: `n - x >= 1`. An equation
//! eliminates an unknown by substitution. Whatever is too large to go on with is dropped, so the
//! result is implied by the input but may be weaker.

use smallvec::SmallVec;

use super::{Constraint, Interval, Sign, Sum, Unknown};

const MOST_CONSTRAINTS: usize = 48;

/// What the constraints say of the unknowns to keep; `None` if they contradict each other.
pub fn project(
    constraints: Vec<Constraint>,
    keep: impl Fn(Unknown) -> bool,
) -> Option<Vec<Constraint>> {
    let mut system = Vec::with_capacity(constraints.len());
    for constraint in constraints {
        insert(&mut system, constraint)?;
    }
    while let Some(unknown) = cheapest(&system, &keep) {
        system = eliminate(system, unknown)?;
    }
    Some(system)
}

/// The values that `sum` may take under the constraints.
pub fn bounds_of(sum: &Sum, mut constraints: Vec<Constraint>) -> Interval {
    let target = Unknown(u32::MAX);
    constraints.push(Constraint::equal(sum, &target.into()));
    let Some(system) = project(constraints, |unknown| unknown == target) else {
        return Interval::EMPTY;
    };
    system.iter().fold(Interval::ALL, |bounds, constraint| {
        let constant = i128::from(constraint.sum.constant);
        bounds.meet(match constraint.sign {
            Sign::NotZero => Interval::ALL,
            Sign::Zero => Interval::new(Some(-constant), Some(-constant)),
            _ if constraint.sum.factor(target) > 0 => Interval::new(Some(-constant), None),
            _ => Interval::new(None, Some(constant)),
        })
    })
}

/// Adds a constraint unless a parallel one implies it. `None` if it is false.
fn insert(system: &mut Vec<Constraint>, constraint: Constraint) -> Option<()> {
    let constraint = match constraint.normalised() {
        Ok(constraint) => constraint,
        Err(holds) => return holds.then_some(()),
    };
    let is_parallel = |known: &&mut Constraint| {
        known.sign == constraint.sign && known.sum.terms == constraint.sum.terms
    };
    let has_room = system.len() < MOST_CONSTRAINTS;
    match system.iter_mut().find(is_parallel) {
        Some(known) if known.sum.constant == constraint.sum.constant => {}
        Some(known) if known.sign == Sign::NotNegative => {
            known.sum.constant = known.sum.constant.min(constraint.sum.constant);
        }
        Some(known) if known.sign == Sign::Zero => return None,
        _ if has_room => system.push(constraint),
        _ => {}
    }
    Some(())
}

/// The unknown whose elimination loses least and makes the fewest new constraints.
fn cheapest(system: &[Constraint], keep: impl Fn(Unknown) -> bool) -> Option<Unknown> {
    let terms = |sign| {
        let constraints = system.iter().filter(move |constraint| constraint.sign == sign);
        constraints.flat_map(|constraint| &constraint.sum.terms).filter(|term| !keep(term.0))
    };
    if let Some(term) = terms(Sign::Zero).min_by_key(|term| term.1.abs()) {
        return Some(term.0);
    }
    let mut counts: SmallVec<[(Unknown, [usize; 2]); 12]> = SmallVec::new();
    for &(unknown, factor) in terms(Sign::NotNegative) {
        let index = counts.iter().position(|count| count.0 == unknown).unwrap_or_else(|| {
            counts.push((unknown, [0, 0]));
            counts.len() - 1
        });
        counts[index].1[usize::from(factor > 0)] += 1;
    }
    let best = counts.iter().min_by_key(|(_, [upper, lower])| upper * lower);
    best.map(|count| count.0).or_else(|| terms(Sign::NotZero).next().map(|term| term.0))
}

fn eliminate(mut system: Vec<Constraint>, unknown: Unknown) -> Option<Vec<Constraint>> {
    let involved: SmallVec<[_; 8]> =
        system.extract_if(.., |c| c.sum.factor(unknown) != 0).collect();
    let mut cancel = |kept: &Constraint, other: &Constraint| {
        let (own, foreign) = (kept.sum.factor(unknown), other.sum.factor(unknown));
        match Sum::combine(&kept.sum, foreign.abs(), &other.sum, -own * foreign.signum()) {
            Some(sum) => insert(&mut system, Constraint { sum, sign: kept.sign }),
            None => Some(()),
        }
    };
    let equations = involved.iter().filter(|constraint| constraint.sign == Sign::Zero);
    if let Some(equation) = equations.min_by_key(|c| c.sum.factor(unknown).abs()) {
        involved.iter().try_for_each(|constraint| cancel(constraint, equation))?;
        return Some(system);
    }
    let inequalities = || involved.iter().filter(|constraint| constraint.sign == Sign::NotNegative);
    for lower in inequalities().filter(|constraint| constraint.sum.factor(unknown) > 0) {
        for upper in inequalities().filter(|constraint| constraint.sum.factor(unknown) < 0) {
            cancel(lower, upper)?;
        }
    }
    Some(system)
}

#[cfg(test)]
mod tests {
    use super::*;

    const REACH: i64 = 4;

    fn random_sum(random: &mut fastrand::Rng) -> Sum {
        (0..3).fold(Sum::constant(random.i64(-5..=5)), |sum, index| {
            Sum::combine(&sum, 1, &Unknown(index).into(), random.i64(-3..=3)).unwrap()
        })
    }

    fn value(sum: &Sum, point: [i64; 3]) -> i64 {
        sum.terms
            .iter()
            .fold(sum.constant, |total, (x, factor)| total + factor * point[x.0 as usize])
    }

    #[test]
    fn bounds_contain_every_solution() {
        let mut random = fastrand::Rng::with_seed(1);
        let signs = [Sign::Zero, Sign::NotZero, Sign::NotNegative, Sign::NotNegative];
        let mut bounded = 0;
        for _ in 0..2000 {
            let constraints: Vec<_> = (0..random.usize(1..6))
                .map(|_| Constraint {
                    sum: random_sum(&mut random),
                    sign: signs[random.usize(..4)],
                })
                .collect();
            let sum = random_sum(&mut random);
            let bounds = bounds_of(&sum, constraints.clone());
            bounded += usize::from(bounds != Interval::ALL);
            for code in 0..(2 * REACH + 1).pow(3) {
                let point =
                    [0, 1, 2].map(|i| code / (2 * REACH + 1).pow(i) % (2 * REACH + 1) - REACH);
                let holds = |c: &Constraint| {
                    let sum = Sum::constant(value(&c.sum, point));
                    Constraint { sum, sign: c.sign }.normalised() == Err(true)
                };
                if constraints.iter().all(holds) {
                    assert!(
                        bounds.contains(value(&sum, point)),
                        "{constraints:?} {sum:?} {point:?}"
                    );
                }
            }
        }
        assert!(bounded > 500);
    }
}
