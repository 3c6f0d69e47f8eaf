//! `cargo xtask fuzz`: generated programs against the analyses, damaged files against the readers.
//!
//! Each case depends on its number alone, so `--seed N --programs 1` repeats case N.

mod campaign;
mod echo;
mod generate;
mod grammar;
mod mutants;
mod mutate;
mod oracle;
mod programs;
mod tree;
mod ty;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

use self::campaign::Campaign;

#[derive(clap::Args)]
pub struct Arguments {
    /// Folders with more files to damage, beside `testdata/` and the built-in library
    #[arg(value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// How many programs to generate
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    programs: u64,
    /// How many damaged files to try
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    mutants: u64,
    /// The number of the first case
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Stop after this many bugs
    #[arg(long, value_name = "N", default_value_t = 5)]
    bugs: usize,
}

/// No case comes near this, even on a busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let campaign = |count: u64| Campaign {
        cases: arguments.seed..arguments.seed.saturating_add(count),
        jobs: arguments.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from),
        most_bugs: arguments.bugs,
        patience: Some(PATIENCE),
        folder: Some(crate::repository().join("target/fuzz")),
    };
    let mut bugs = 0;
    if arguments.programs > 0 {
        let (tally, found) = programs::run(&campaign(arguments.programs))?;
        println!("{tally}  bugs: {}", found.len());
        bugs += found.len();
    }
    if arguments.mutants > 0 {
        let (tally, found) = mutants::run(&campaign(arguments.mutants), &arguments.folders)?;
        println!("{tally}  bugs: {}", found.len());
        bugs += found.len();
    }
    Ok(if bugs == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
