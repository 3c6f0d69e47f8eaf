//! Inference of non-fail conditions for FlatCurry.

mod condition;
pub mod paper;
mod verdict;

pub use condition::{Condition, Shape};
pub use verdict::{Cause, Judgement, Lack, Step, Verdict};
