//! Typed Curry to FlatCurry.
//!
//! Each top-level definition is *lowered* to a small core language, which makes dictionaries
//! explicit, compiles matches and gathers local functions. Those are then *lifted* by adding the
//! variables that they capture, and all is *emitted* as FlatCurry with its source map. The names,
//! arities and evaluation order are those of the official front end.

mod classes;
pub mod codes;
mod core;
mod data_types;
mod derive;
mod emit;
mod flat_types;
mod lift;
mod lower;
mod module;

use korma_base::{Diagnostic, with_deep_stack};
use korma_flatcurry::{Module, SourceMap};
use korma_types::{Interface, typed};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Desugared {
    pub module: Module,
    pub source_map: SourceMap,
    /// For definitions that grow beyond a limit, and are left out.
    pub diagnostics: Vec<Diagnostic>,
}

/// `interfaces` holds the module's own interface and those of all that it imports, directly or not.
pub fn desugar(module: &typed::Module, interfaces: &[&Interface]) -> Desugared {
    with_deep_stack(|| module::Desugarer::new(module, interfaces).run())
}
