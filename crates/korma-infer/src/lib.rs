//! Inference of non-fail conditions for FlatCurry.

mod condition;
pub mod paper;
pub mod precise;
mod verdict;
pub mod z3;

pub use condition::{Condition, Field, Place, Quantity, Relation, Shape, Unit};
pub use verdict::{Cause, Judgement, Lack, Step, Verdict};
