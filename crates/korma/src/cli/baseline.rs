//! The warnings that a project has decided to live with for now. A warning is known by what it is
//! about and not by its line, so moving code keeps it known.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use korma_db::{codes, describe_io_error};
use serde::{Deserialize, Serialize};

use super::output::replace_file;
use super::render::write_json;
use crate::{Diagnostic, Severity};

/// How often each warning may occur.
#[derive(Clone, Default)]
pub(super) struct Baseline(BTreeMap<Key, usize>);

const VERSION: u64 = 1;

/// The source of a warning is cut off after this many characters.
const LONGEST_SOURCE: usize = 60;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Key {
    module: Option<String>,
    operation: Option<String>,
    code: String,
    source: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    #[serde(flatten)]
    key: Key,
    count: usize,
}

#[derive(Serialize, Deserialize)]
struct Document {
    version: u64,
    warnings: Vec<Entry>,
}

impl Baseline {
    pub(super) fn of(diagnostics: &[Diagnostic]) -> Baseline {
        let mut baseline = Baseline::default();
        for key in diagnostics.iter().filter_map(Key::of) {
            *baseline.0.entry(key).or_default() += 1;
        }
        baseline
    }

    pub(super) fn read(path: &Path) -> Result<Baseline> {
        let shown = path.display();
        if !path.is_file() {
            bail!("there is no baseline file `{shown}`; `--write-baseline` makes one");
        }
        let bytes = fs::read(path)
            .map_err(|error| anyhow!("cannot read `{shown}`: {}", describe_io_error(&error)))?;
        let invalid = |error| anyhow!("`{shown}` is not a baseline: {error}");
        let json: serde_json::Value = serde_json::from_slice(&bytes).map_err(invalid)?;
        if let Some(version) = json["version"].as_u64().filter(|&version| version != VERSION) {
            bail!(
                "baseline `{shown}` has format version {version}, but this korma reads version {VERSION}"
            );
        }
        let document: Document = serde_json::from_value(json).map_err(invalid)?;
        Ok(Baseline(document.warnings.into_iter().map(|entry| (entry.key, entry.count)).collect()))
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        if korma_db::Format::of(path).is_some() {
            bail!("`{}` is the name of a module, not of a baseline", path.display());
        }
        let entries = self.0.iter().map(|(key, &count)| Entry { key: key.clone(), count });
        let document = Document { version: VERSION, warnings: entries.collect() };
        replace_file(path, |out| write_json(&document, out))
    }

    /// Removes the warnings that are known, and says how many they were.
    pub(super) fn filter(mut self, diagnostics: &mut Vec<Diagnostic>) -> usize {
        let before = diagnostics.len();
        diagnostics.retain(|diagnostic| {
            let left = Key::of(diagnostic).and_then(|key| self.0.get_mut(&key));
            left.filter(|left| **left > 0).map(|left| *left -= 1).is_none()
        });
        before - diagnostics.len()
    }
}

impl Key {
    fn of(diagnostic: &Diagnostic) -> Option<Key> {
        let first_line = diagnostic.location.text().lines().next().unwrap_or_default();
        let words =
            first_line.split_whitespace().flat_map(|word| [' '].into_iter().chain(word.chars()));
        (diagnostic.severity == Severity::Warning).then(|| Key {
            module: diagnostic.module.map(str::to_owned),
            operation: diagnostic.operation.map(str::to_owned),
            code: codes::family(diagnostic.code).to_owned(),
            source: words.skip(1).take(LONGEST_SOURCE).collect(),
        })
    }
}
