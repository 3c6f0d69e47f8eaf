//! Arithmetic on unknown integers and floats.

mod eliminate;
mod float;
mod linear;

pub use eliminate::{bounds_of, project};
pub use float::{FloatOperator, FloatRange, Order};
pub use linear::{Constraint, Interval, Sign, Sum, Unknown};
