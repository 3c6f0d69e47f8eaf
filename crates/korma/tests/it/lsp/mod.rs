//! `korma lsp`, over the standard input and output of the real binary.

mod client;

mod diagnostics;
mod fixes;
mod names;
mod protocol;
