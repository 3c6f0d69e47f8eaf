//! `korma lsp`, over the standard input and output of the real binary.

mod client;

mod actions;
mod completion;
mod diagnostics;
mod fixes;
mod names;
mod overview;
mod protocol;
mod rename;
