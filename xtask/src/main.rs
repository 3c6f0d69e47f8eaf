//! Development tasks: `cargo xtask --help`.

mod corpus;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

/// Development tasks of korma
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Compare korma's results on `testdata/`, and on more folders, with the stored ones
    Corpus(corpus::Arguments),
}

fn main() -> anyhow::Result<ExitCode> {
    match Task::parse() {
        Task::Corpus(arguments) => corpus::run(&arguments),
    }
}

fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
