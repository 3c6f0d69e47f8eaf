//! Shapes: sets of lazy values, with the failures that lie in them.
//!
//! A shape says what may happen when a value is forced: it fails with one of some failures, it
//! takes one of some forms, or it never returns. The parts of a form are shapes again, so
//! `[1, head []]` is a list whose later elements have a failure, which counts only where one of
//! them is forced. [`Shapes::contains`] is the definition.

mod display;
mod extent;
mod fold;
mod form;
mod meaning;
mod table;

pub use display::Names;
pub use extent::{Base, Extent, Ghost, Length, Merge, Relations};
pub use form::{ConstructorId, FailureId, Form, FunctionId, Head, List};
pub use meaning::{Concrete, Ending};
pub use table::{ShapeEntry, ShapeId, Shapes, Traits};
