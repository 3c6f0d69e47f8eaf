//! Kind and type inference for Curry.
//!
//! [`check_module`] enters a module's types, classes and instances into its [`Interface`], then
//! infers each definition and elaborates it into a [`typed`] tree that says which dictionary every
//! overloaded use receives. A definition with an error gets one message and is left out of the
//! tree; all others are still checked.

mod checker;
pub mod codes;
mod declare;
mod display;
mod environment;
mod infer;
mod interface;
pub mod names;
mod solve;
mod table;
mod ty;
pub mod typed;

use korma_base::{Diagnostic, Symbol, with_deep_stack};
use korma_resolve::hir;

pub use environment::Environment;
pub use interface::{
    Class, Constructor, Instance, Interface, Method, TypeDefinition, TypeInfo, Value, ValueKind,
};
pub use ty::{Predicate, Scheme, Type};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// A top-level binding that gets default types instead of a context, so that it can be run.
    pub defaulted: Option<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Checked {
    pub module: typed::Module,
    pub interface: Interface,
    pub diagnostics: Vec<Diagnostic>,
}

/// `imports` holds the interfaces of all modules that `module` imports, directly or not.
pub fn check_module(module: &hir::Module, imports: &[&Interface], options: &Options) -> Checked {
    with_deep_stack(|| checker::Checker::new(module, imports, *options).run())
}
