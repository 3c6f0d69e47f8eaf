//! Small programs, compiled on the built-in Prelude. Each result is checked to be well-formed, and
//! most are then run.

mod bindings;
mod classes;
mod deriving;
mod fixture;
mod limits;
mod matching;
mod source_map;
