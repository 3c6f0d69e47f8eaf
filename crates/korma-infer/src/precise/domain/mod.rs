//! Closed descriptions of values, in which the summaries of functions are written.

mod extent;
mod fold;
mod shape;

pub use extent::{Base, Extent, Ghost, Merge, Relations};
pub use shape::{Form, Head, List, ShapeId, Shapes};
