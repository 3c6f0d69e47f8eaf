//! The run of damaged files. Whatever a file holds, korma must answer without a panic, with
//! diagnostics that lie in their files and can be shown, and with FlatCurry that is well formed.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

use anyhow::{Context, Result};
use fastrand::Rng;
use korma::{CompiledModule, Options, Report, Session};
use korma_base::Symbol;
use korma_db::{Database, Format, module_path};
use korma_flatcurry::{DefectKind, Linked, check_well_formed, write_fcy};

use super::campaign::{BATCH, Bug, Campaign, Worker};
use super::mutate::mutate;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    sources: Count,
    flat_files: Count,
}

#[derive(Clone, Copy, Default)]
struct Count {
    tried: u64,
    /// They had no error.
    accepted: u64,
}

/// A file to damage.
struct Seed {
    path: PathBuf,
    content: Vec<u8>,
}

pub fn run(campaign: &Campaign, folders: &[PathBuf]) -> Result<(Tally, Vec<Bug>)> {
    let mut options = Options::default();
    options.threads = Some(NonZeroUsize::MIN);
    options.import_folders = folders.to_vec();
    let seeds = seeds(folders)?;
    let tally = Tally::default();
    campaign.run(|| Tester { seeds: &seeds, options: &options, batch: None, tally })
}

fn seeds(folders: &[PathBuf]) -> Result<Vec<Seed>> {
    let mut seeds = Vec::new();
    for module in korma_stdlib::modules() {
        let (path, text) =
            (module_path(Symbol::new(module), "curry"), korma_stdlib::source(module));
        seeds.extend(
            path.zip(text)
                .map(|(path, text)| Seed { path: in_memory(&path), content: text.into() }),
        );
    }
    let db = Database::new(Options::default())?;
    for folder in [&crate::repository().join("testdata")].into_iter().chain(folders) {
        for target in db.select(&[folder])?.targets {
            let content =
                fs::read(&target.path).with_context(|| target.path.display().to_string())?;
            seeds.push(Seed { path: target.path, content });
        }
    }
    Ok(seeds)
}

fn in_memory(path: &Path) -> PathBuf {
    crate::repository().join("target/in-memory").join(path)
}

struct Tester<'a> {
    seeds: &'a [Seed],
    options: &'a Options,
    batch: Option<Batch<'a>>,
    tally: Tally,
}

/// Cases that damage the same file, so that its imports are compiled once.
struct Batch<'a> {
    number: u64,
    session: Session,
    source: &'a Seed,
    flat_file: Option<Seed>,
}

impl Worker for Tester<'_> {
    type Tally = Tally;

    fn try_case(&mut self, case: u64) -> Result<Option<Bug>> {
        let mut batch = match self.batch.take().filter(|batch| batch.number == case / BATCH) {
            Some(batch) => batch,
            None => self.start_batch(case / BATCH)?,
        };
        let mut rng = Rng::with_seed(case);
        let (seed, count) = match &batch.flat_file {
            Some(flat_file) if rng.u32(..4) == 0 => (flat_file, &mut self.tally.flat_files),
            _ => (batch.source, &mut self.tally.sources),
        };
        let mutant =
            mutate(&seed.content, &self.seeds[rng.usize(..self.seeds.len())].content, &mut rng);
        count.tried += 1;
        match Bug::unless_panicking(|| examine(&mut batch.session, &seed.path, &mutant)) {
            Ok(is_accepted) => count.accepted += u64::from(is_accepted),
            Err(bug) => {
                let name = seed.path.file_name().unwrap_or_default().to_string_lossy();
                return Ok(Some(bug.with_file(&name, mutant)));
            }
        }
        self.batch = Some(batch);
        Ok(None)
    }

    fn tally(self) -> Tally {
        self.tally
    }
}

impl<'a> Tester<'a> {
    fn start_batch(&self, number: u64) -> Result<Batch<'a>> {
        let source = &self.seeds[Rng::with_seed(!number).usize(..self.seeds.len())];
        let mut session = Session::new(self.options.clone())?;
        session.set_source(&source.path, &source.content);
        let flat_file = session.compile(&[&source.path])?.modules.first().and_then(|module| {
            let path =
                in_memory(&Path::new("flat").join(module_path(module.flatcurry.name, "fcy")?));
            let mut content = Vec::new();
            module.write_fcy(&mut content).ok().map(|()| Seed { path, content })
        });
        Ok(Batch { number, session, source, flat_file })
    }
}

/// Says whether the file has no error.
fn examine(session: &mut Session, path: &Path, content: &[u8]) -> Result<bool, Bug> {
    session.set_source(path, content);
    let report = session.check(&[path]).map_err(|error| Bug::new("refusal", error))?;
    check_diagnostics(&report)?;
    let compilation = session.compile(&[path]).map_err(|error| Bug::new("refusal", error))?;
    compilation.modules.iter().try_for_each(check_flatcurry)?;
    Ok(!report.has_errors())
}

fn check_diagnostics(report: &Report) -> Result<(), Bug> {
    for diagnostic in &report.diagnostics {
        let labels = diagnostic.chain.iter().chain(&diagnostic.labels).map(|label| &label.location);
        if !labels.chain([&diagnostic.location]).all(|location| location.lies_in_its_file()) {
            return Err(Bug::new("span outside its file", diagnostic));
        }
        if diagnostic.message.is_empty() || korma::explain(diagnostic.code).is_none() {
            return Err(Bug::new("unexplained diagnostic", diagnostic));
        }
    }
    korma::write_in_all_formats(report, &mut io::sink())
        .map_err(|error| Bug::new("report cannot be shown", error))
}

/// It is well formed, and what is read from its file is written as the same file.
fn check_flatcurry(module: &CompiledModule) -> Result<(), Bug> {
    let program = Linked::new(module.imports.iter().chain([&module.flatcurry]).map(AsRef::as_ref));
    let mut defects = check_well_formed(&module.flatcurry, &program);
    // A file of the older form has no branches for what fails.
    if Format::of(&module.path) == Some(Format::FlatCurry) {
        defects.retain(|defect| !matches!(defect.kind, DefectKind::MissingBranch(_)));
    }
    if let Some(defect) = defects.first() {
        return Err(Bug::new("ill-formed FlatCurry", defect));
    }
    let text = |module| {
        let mut bytes = Vec::new();
        write_fcy(module, &program, &mut bytes)
            .map_err(|error| Bug::new("unwritable FlatCurry", error))?;
        Ok::<_, Bug>(String::from_utf8_lossy(&bytes).into_owned())
    };
    let written = text(&module.flatcurry)?;
    let (read, _) = korma_flatcurry::read(&written)
        .map_err(|error| Bug::new("unreadable FlatCurry", error.message))?;
    if text(&read)? == written {
        Ok(())
    } else {
        Err(Bug::new("FlatCurry changes when it is read", read.name))
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Tally>>(tallies: I) -> Tally {
        let add = |a: Count, b: Count| Count {
            tried: a.tried + b.tried,
            accepted: a.accepted + b.accepted,
        };
        tallies.fold(Tally::default(), |sum, more| Tally {
            sources: add(sum.sources, more.sources),
            flat_files: add(sum.flat_files, more.flat_files),
        })
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} damaged files", self.sources.tried + self.flat_files.tried)?;
        [("sources", self.sources), (".fcy files", self.flat_files)].iter().try_for_each(
            |(kind, count)| {
                writeln!(f, "  {kind}: {}, of which {} had no error", count.tried, count.accepted)
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damaged_files_show_no_bug() {
        let campaign =
            Campaign { cases: 0..160, jobs: 1, most_bugs: 1, patience: None, folder: None };
        let (tally, bugs) = run(&campaign, &[]).unwrap();
        let descriptions: Vec<&str> = bugs.iter().map(|bug| bug.description.as_str()).collect();
        assert_eq!(descriptions, [""; 0], "see `cargo xtask fuzz --programs 0 --mutants 160`");
        for count in [tally.sources, tally.flat_files] {
            assert!((1..count.tried).contains(&count.accepted), "{tally}");
        }
    }
}
