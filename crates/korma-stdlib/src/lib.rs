//! The Curry standard library built into korma.
