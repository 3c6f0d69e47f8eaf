//! The file of `--baseline`.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use korma_db::baseline::{Baseline, Entry, VERSION};
use korma_db::describe_io_error;
use serde::{Deserialize, Serialize};

use super::output::replace_file;
use super::render::write_json;

#[derive(Serialize, Deserialize)]
struct Document {
    version: u64,
    warnings: Vec<Known>,
}

#[derive(Serialize, Deserialize)]
struct Known {
    module: Option<String>,
    operation: Option<String>,
    code: String,
    source: String,
    count: usize,
}

pub(super) fn read(path: &Path) -> Result<Baseline> {
    let shown = path.display();
    if !path.is_file() {
        bail!("there is no baseline file `{shown}`; `--write-baseline` makes one");
    }
    let bytes = fs::read(path)
        .map_err(|error| anyhow!("cannot read `{shown}`: {}", describe_io_error(&error)))?;
    // An editor or a shell may have saved it in any of the encodings that a source can have.
    let text = korma_db::decode(&bytes)
        .map_err(|error| anyhow!("`{shown}` is not a baseline: {}", error.message))?;
    let invalid = |error| anyhow!("`{shown}` is not a baseline: {error}");
    let json: serde_json::Value = serde_json::from_str(&text).map_err(invalid)?;
    let version = json["version"].as_u64().filter(|_| json["warnings"].is_array());
    if let Some(version) = version.filter(|version| !(1..=VERSION).contains(version)) {
        bail!(
            "baseline `{shown}` has format version {version}, but this korma reads versions 1 to {VERSION}"
        );
    }
    let Document { version, warnings } = serde_json::from_value(json).map_err(invalid)?;
    let entry = |Known { module, operation, code, source, count }| Entry {
        module,
        operation,
        code,
        source,
        count,
    };
    Ok(Baseline { version, entries: warnings.into_iter().map(entry).collect() })
}

/// Fails unless writing a baseline there would lose nothing but an older one.
pub(super) fn ensure_replaceable(path: &Path) -> Result<()> {
    let (shown, target) = (path.display(), link_target(path)?);
    if korma_db::Format::of(&target).is_some() {
        bail!("`{}` is the name of a module, not of a baseline", target.display());
    }
    match fs::metadata(&target) {
        Ok(found) if !found.is_file() => bail!("`{shown}` is not a file"),
        Ok(found) if found.len() > 0 => match read(path) {
            Err(why) => {
                bail!("{why}; `--write-baseline` replaces only a baseline that it can read")
            }
            Ok(_) => Ok(()),
        },
        _ => Ok(()),
    }
}

pub(super) fn write(baseline: &Baseline, path: &Path) -> Result<()> {
    let known = |Entry { module, operation, code, source, count }| Known {
        module,
        operation,
        code,
        source,
        count,
    };
    let warnings = baseline.entries.iter().cloned().map(known).collect();
    let document = Document { version: baseline.version, warnings };
    replace_file(&link_target(path)?, |out| write_json(&document, out))
}

/// The file at the end of a chain of symbolic links. It need not exist.
fn link_target(path: &Path) -> Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target = target.parent().unwrap_or(Path::new("")).join(next);
    }
    bail!("`{}` is a symbolic link that leads in a circle", path.display())
}
