//! `cargo xtask corpus`

#[path = "../../crates/korma/tests/it/support/stored.rs"]
mod stored;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use korma::Options;

use crate::repository;

#[derive(clap::Args)]
pub struct Arguments {
    /// More folders of programs
    #[arg(value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Store the present results
    #[arg(long)]
    bless: bool,
    /// The standard library for the programs of the DIRs [default: the built-in one]
    #[arg(long = "lib", value_name = "DIR")]
    library: Option<PathBuf>,
    /// Where the results of each DIR are stored, under its name [default: target/corpus]
    #[arg(long, value_name = "DIR")]
    results: Option<PathBuf>,
    /// Search for failing calls that a verdict rules out, in place of comparing results
    #[arg(long, conflicts_with_all = ["bless", "results"])]
    soundness: bool,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let testdata = repository().join("testdata");
    let mut options = Options::default();
    options.library = arguments.library.as_deref().map(real_path).transpose()?;
    if arguments.soundness {
        return crate::soundness::run(&testdata, &arguments.folders, &options);
    }
    let mut changes = stored::changes(&testdata, &testdata, Options::default())?;
    let results = arguments.results.clone().unwrap_or_else(|| repository().join("target/corpus"));
    for folder in &arguments.folders {
        let folder = real_path(folder)?;
        let results = results.join(folder.file_name().unwrap_or_default());
        changes.extend(stored::changes(&folder, &results, options.clone())?);
    }
    for change in &changes {
        print!("{change}");
        if arguments.bless {
            change.path.parent().map(fs::create_dir_all).transpose()?;
            fs::write(&change.path, &change.new)
                .with_context(|| change.path.display().to_string())?;
        }
    }
    let outcome = if arguments.bless { "stored anew" } else { "changed" };
    println!("Programs whose results are {outcome}: {}", changes.len());
    Ok(if changes.is_empty() || arguments.bless { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn real_path(path: &Path) -> Result<PathBuf> {
    path.canonicalize().with_context(|| format!("cannot find {}", path.display()))
}
