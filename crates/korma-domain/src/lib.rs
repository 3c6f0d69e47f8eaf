//! The languages in which the prover describes sets of values. This crate is trusted: a mistake
//! here can make a proof wrong. It knows nothing of evaluation.
//!
//! | Module | Describes | Example |
//! |---|---|---|
//! | [`numbers`] | Integers, lengths and floats | `0 <= i`, `i < n` |
//! | [`shapes`] | Lazy values, with the failures that lie in them | a list of at least one `Just _` |
//! | [`condition`] | The arguments of a call, as its user reads them | `0 <= i && i < length xs` |

pub mod condition;
pub mod numbers;
pub mod shapes;
