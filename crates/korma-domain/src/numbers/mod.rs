//! Arithmetic on unknown integers and floats.

mod display;
mod eliminate;
mod float;
mod gaps;
mod linear;
mod recall;

pub use eliminate::project;
pub use float::{FloatOperator, FloatRange, Order};
pub use gaps::Gaps;
pub use linear::{Constraint, Interval, Sign, Sum, Unknown};
pub use recall::KnownBounds;
