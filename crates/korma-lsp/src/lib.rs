//! The Curry language server of korma.
