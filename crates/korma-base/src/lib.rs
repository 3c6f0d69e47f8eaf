//! Spans, interned names and diagnostics shared by all of korma.

mod diagnostic;
mod graph;
mod literal;
mod name;
mod pages;
mod span;
mod stack;
mod suggest;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use graph::components;
pub use literal::{BigInt, Float, Literal, show_char, show_string};
pub use name::{QName, Symbol};
pub use pages::prefer_small_pages;
pub use span::Span;
pub use stack::{MAX_TREE_DEPTH, Stacks, with_deep_stack};
pub use suggest::closest_name;
