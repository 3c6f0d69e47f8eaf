//! The FlatCurry intermediate language, its source map and its file format.

pub mod codes;
mod ir;
mod link;
mod primitive;
mod program;
mod read;
mod source_map;
mod term;

pub use ir::*;
pub use korma_base::{BigInt, Float, Literal, QName, Symbol};
pub use link::link;
pub use primitive::{FloatFunction, Primitive};
pub use program::{Linked, Program, builtin_type};
pub use read::read;
pub use source_map::{FunctionSource, Reason, Site, SourceMap};
pub use term::Term;
