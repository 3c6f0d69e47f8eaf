//! A Curry compiler that proves that programs do not fail.
