//! Tests of the whole pipeline, through the library and through the binary.

mod eval;
mod support;
mod witnesses;

mod paper;
mod testdata;
