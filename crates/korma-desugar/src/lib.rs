//! Typed Curry to FlatCurry.
