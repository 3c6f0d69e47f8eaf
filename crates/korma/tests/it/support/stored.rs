//! Compares what korma says of the programs in a folder with what it said before.
//! `cargo xtask corpus` uses this file too.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use korma::{Method, ModuleReport, Options, Report, Session};

/// The results of a program that are not the stored ones.
pub struct Change {
    /// Where they are stored.
    pub path: PathBuf,
    pub old: String,
    pub new: String,
}

/// The results of `programs/A/B.curry` are stored in `results/A/B.expected`.
pub fn changes(programs: &Path, results: &Path, mut options: Options) -> Result<Vec<Change>> {
    options.current_folder = programs.to_owned();
    let precise = Session::new(options.clone())?.check(&["."]);
    let precise = precise.with_context(|| format!("in {}", programs.display()))?;
    options.method = Method::Paper;
    let paper = Session::new(options)?.check(&["."])?;
    let change = |(module, by_paper): (&ModuleReport, &ModuleReport)| {
        let path = results.join(&module.path).with_extension("expected");
        let old = fs::read_to_string(&path).unwrap_or_default();
        Change { path, old, new: describe(module, by_paper, &precise) }
    };
    let all = precise.modules.iter().zip(&paper.modules).map(change);
    Ok(all.filter(|change| change.old != change.new).collect())
}

impl std::fmt::Display for Change {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(f, "{}", self.path.display())?;
        for (sign, text, other) in [('-', &self.old, &self.new), ('+', &self.new, &self.old)] {
            let other: BTreeSet<&str> = other.lines().collect();
            let mut own = text.lines().filter(|line| !other.contains(line));
            own.try_for_each(|line| writeln!(f, "  {sign} {line}"))?;
        }
        Ok(())
    }
}

/// A line for each written operation, and one for each diagnostic.
fn describe(module: &ModuleReport, by_paper: &ModuleReport, report: &Report) -> String {
    let mut text = format!("module {}\n", module.name);
    let mut written: Vec<_> = module.operations.iter().filter(|it| it.is_written()).collect();
    written.sort_by_key(|operation| operation.line);
    for operation in written {
        _ = write!(text, "{}: {}", operation.name, operation.verdict);
        if let Some(condition) = &operation.condition {
            _ = write!(text, " if {condition}");
        }
        if let Some(other) =
            by_paper.operation(operation.name).filter(|it| it.verdict != operation.verdict)
        {
            _ = write!(text, "; by the paper {}", other.verdict);
        }
        if let Some(witness) = &operation.witness {
            _ = write!(text, "; fails for {witness}");
        }
        text.push('\n');
    }
    for diagnostic in report.diagnostics.iter().filter(|it| *it.location.path == module.path) {
        _ = writeln!(text, "{diagnostic}");
    }
    text
}
