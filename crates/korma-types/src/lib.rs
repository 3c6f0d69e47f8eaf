//! Kind and type inference for Curry.
