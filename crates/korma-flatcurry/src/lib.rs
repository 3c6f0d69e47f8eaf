//! The FlatCurry intermediate language, its source map and its file format.

mod behaviour;
mod binders;
pub mod codes;
mod ir;
mod library;
mod link;
mod pretty;
mod primitive;
mod program;
mod read;
mod source_map;
mod term;
mod well_formed;
mod write;

pub use self::pretty::pretty;
pub use behaviour::{Behaviour, Effect, Partiality, Strictness};
pub use binders::missing_constructors;
pub use ir::*;
pub use korma_base::{BigInt, Float, Literal, QName, Symbol};
pub use library::is_library;
pub use link::link;
pub use primitive::{FloatFunction, Primitive};
pub use program::{Linked, Program, builtin_type};
pub use read::read;
pub use source_map::{FunctionSource, Reason, Site, SourceMap};
pub use term::Term;
pub use well_formed::{Defect, DefectKind, check_well_formed};
pub use write::{write_fcy, write_fint};
