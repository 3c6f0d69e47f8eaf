//! Tests of the whole pipeline, through the library and through the binary.

mod allow;
mod baselines;
mod commands;
mod embedding;
mod encodings;
mod eval;
mod explanations;
mod formats;
mod library;
mod limits;
mod lookup;
mod lsp;
mod numbers;
mod packages;
mod paper;
mod precise;
mod smt;
mod support;
mod testdata;
mod warnings;
mod witnesses;
