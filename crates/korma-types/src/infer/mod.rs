//! Type inference for definitions: Hindley-Milner with classes, run bidirectionally.
//!
//! An expression is checked against the type that its place expects, together with the reason for
//! that expectation. A mismatch is so found at the innermost wrong expression, and its message can
//! point at where the expected type comes from.

mod bindings;
mod expr;
mod generalise;
mod mismatch;
mod pattern;
mod records;
mod statements;

pub(crate) use generalise::Inferred;
pub(crate) use mismatch::Owner;
pub(crate) use pattern::RulePatterns;
