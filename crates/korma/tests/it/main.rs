//! Tests of the whole pipeline, through the library and through the binary.

mod encodings;
mod eval;
mod limits;
mod support;
mod witnesses;

mod lsp;
mod paper;
mod testdata;
