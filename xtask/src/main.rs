//! Development tasks: `cargo xtask --help`.

mod bench;
mod corpus;
mod fuzz;
mod library_diff;
mod properties;
mod soundness;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Development tasks of korma
#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Measure korma beside the official front end
    Bench(bench::Arguments),
    /// Compare korma's results on `testdata/`, and on more folders, with the stored ones
    Corpus(corpus::Arguments),
    /// Run the `Test.Prop` properties of a folder of modules
    Properties(properties::Arguments),
    /// Compare the built-in library with an installed one, on random arguments
    LibraryDiff(library_diff::Arguments),
    /// Test korma on generated programs and on damaged files
    Fuzz(fuzz::Arguments),
}

fn main() -> anyhow::Result<ExitCode> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Corpus(arguments) => corpus::run(&arguments),
        Task::Properties(arguments) => properties::run(&arguments),
        Task::LibraryDiff(arguments) => library_diff::run(&arguments),
        Task::Fuzz(arguments) => fuzz::run(&arguments),
    }
}

fn repository() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}
