//! Tests of the whole pipeline, through the library and through the binary.

mod support;

mod paper;
mod testdata;
