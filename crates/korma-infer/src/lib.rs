//! Inference of non-fail conditions for FlatCurry.

pub mod paper;
pub mod precise;
mod value;
mod verdict;
pub mod z3;

pub use korma_domain::condition::{Condition, Field, Place, Quantity, Relation, Shape, Unit};
pub use korma_kernel::{Lack, Step};
pub use value::{Value, ValueJudgement};
pub use verdict::{Cause, Judgement, Verdict};
