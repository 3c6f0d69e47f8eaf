//! The rounds of a fixpoint ask the same questions again and again, each about new unknowns.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::eliminate::bounds_of;
use super::{Constraint, Interval, Sum, Unknown};

/// The answers of [`bounds_of`], which depend only on the order of the unknowns.
#[derive(Default)]
pub struct KnownBounds(RefCell<FxHashMap<Box<[i64]>, Interval>>);

impl KnownBounds {
    pub fn of(&self, sum: &Sum, constraints: Vec<Constraint>) -> Interval {
        let question = without_names(sum, &constraints);
        let mut known = self.0.borrow_mut();
        known.get(&question[..]).copied().unwrap_or_else(|| {
            let bounds = bounds_of(sum, constraints);
            known.insert(question[..].into(), bounds);
            bounds
        })
    }
}

/// All that is asked, with each unknown replaced by its rank.
fn without_names(sum: &Sum, constraints: &[Constraint]) -> SmallVec<[i64; 128]> {
    let mut unknowns = SmallVec::<[Unknown; 32]>::new();
    for unknown in constraints.iter().flat_map(|it| it.sum.unknowns()).chain(sum.unknowns()) {
        if let Err(position) = unknowns.binary_search(&unknown) {
            unknowns.insert(position, unknown);
        }
    }
    let mut words = SmallVec::new();
    let mut write = |sum: &Sum, sign: i64| {
        words.extend_from_slice(&[sign, sum.terms.len() as i64, sum.constant]);
        for &(unknown, factor) in &sum.terms {
            words.extend_from_slice(&[unknowns.partition_point(|&it| it < unknown) as i64, factor]);
        }
    };
    write(sum, 0);
    constraints.iter().for_each(|constraint| write(&constraint.sum, constraint.sign as i64));
    words
}

#[cfg(test)]
mod tests {
    use super::super::Sign;
    use super::*;

    #[test]
    fn a_recalled_answer_is_the_computed_one() {
        let (mut random, known) = (fastrand::Rng::with_seed(1), KnownBounds::default());
        const QUESTIONS: usize = 20_000;
        for _ in 0..QUESTIONS {
            let names = [Unknown(random.u32(..50)), Unknown(random.u32(..50))];
            let [sum, first, second] = [(); 3].map(|()| {
                names.iter().fold(Sum::constant(random.i64(0..2)), |sum, &name| {
                    Sum::combine(&sum, 1, &name.into(), random.i64(-1..=1)).unwrap()
                })
            });
            let sign = [Sign::Zero, Sign::NotZero, Sign::NotNegative][random.usize(..3)];
            let constraints = vec![
                Constraint { sum: first, sign },
                Constraint { sum: second, sign: Sign::NotNegative },
            ];
            assert_eq!(known.of(&sum, constraints.clone()), bounds_of(&sum, constraints));
        }
        assert!(known.0.borrow().len() < QUESTIONS * 3 / 4, "many questions were asked before");
    }
}
