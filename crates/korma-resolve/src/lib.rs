//! Name resolution for Curry modules.

pub mod hir;
