//! `cargo xtask corpus --soundness`: searches for failing calls that a verdict rules out.

mod claims;
mod refute;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use fastrand::Rng;
use korma_db::{Database, Module, Options};

pub use claims::{Claims, Papers, Tally};
pub use refute::{Effort, Refutation, Refuter};

const EFFORT: Effort = Effort { search_steps: 60_000, samples: 20, steps_for_a_call: 10_000 };

/// `options` are for the folders; `testdata` has the default ones.
pub fn run(testdata: &Path, folders: &[PathBuf], options: &Options) -> Result<ExitCode> {
    let default = Options::default();
    let folders = folders.iter().map(|folder| (folder.as_path(), options));
    let mut is_sound = true;
    for (folder, options) in [(testdata, &default)].into_iter().chain(folders) {
        for error_fails in [false, true] {
            let Examination { modules, skipped, tally, refutations } =
                examine(folder, options, error_fails)?;
            println!("{}{}", folder.display(), if error_fails { ", with --error" } else { "" });
            println!("  {modules} modules, and {skipped} skipped because they do not compile");
            print!("{tally}");
            let (ill_typed, refutations): (Vec<_>, _) =
                refutations.iter().partition(|it| it.is_ill_typed);
            for (title, calls) in
                [("values of a wrong type", &ill_typed), ("refuted", &refutations)]
            {
                println!("  {title}: {}", calls.len());
                calls.iter().for_each(|call| println!("    {call}"));
            }
            is_sound &= refutations.is_empty();
        }
    }
    Ok(if is_sound { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

struct Examination {
    modules: usize,
    skipped: usize,
    tally: Tally,
    refutations: Vec<Refutation>,
}

fn examine(folder: &Path, options: &Options, error_fails: bool) -> Result<Examination> {
    let mut options = options.clone();
    options.error_fails = error_fails;
    let db = Database::new(options)?;
    let selection = db.select(&[folder])?;
    db.compile(&selection);
    let modules = selection.targets.iter().map(|target| target.module);
    let modules: Vec<Module> = modules.filter(|module| module.is_complete(&db)).collect();
    let mut papers = Papers::default();
    let by_paper: Vec<_> = modules.iter().map(|&it| (it, papers.analyse(&db, it))).collect();
    let results = db.map_in_parallel(&by_paper, |db, (module, by_paper)| {
        let program = module.program(db);
        let mut refuter = Refuter::new(db, *module, &program, EFFORT);
        let mut refutations = Vec::new();
        for claims in Claims::of_module(db, *module, by_paper) {
            let samples = refuter.samples(&claims.function, &mut Rng::with_seed(0));
            refutations.extend(refuter.refute(&claims, &samples).err());
        }
        (refuter.tally, refutations)
    });
    let (tallies, refutations): (Vec<Tally>, Vec<_>) = results.into_iter().unzip();
    Ok(Examination {
        modules: modules.len(),
        skipped: selection.targets.len() - modules.len(),
        tally: tallies.into_iter().sum(),
        refutations: refutations.into_iter().flatten().collect(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_verdict_on_the_test_data_is_refuted() {
        let testdata = crate::repository().join("testdata");
        let Examination { tally, refutations, .. } =
            examine(&testdata, &Options::default(), false).unwrap();
        assert_eq!(Vec::from_iter(refutations.iter().map(Refutation::to_string)), [""; 0]);
        assert!(tally.default.total > tally.paper.total && tally.calls > 0, "{tally}");
    }
}
