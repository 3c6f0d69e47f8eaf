//! The modules of a source tree.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub struct Source {
    pub module: String,
    pub text: String,
}

impl Source {
    pub fn path(&self, root: &Path) -> PathBuf {
        root.join(format!("{}.curry", self.module.replace('.', "/")))
    }

    pub fn write(&self, root: &Path) -> Result<()> {
        let path = self.path(root);
        fs::create_dir_all(path.parent().unwrap_or(root))?;
        Ok(fs::write(path, &self.text)?)
    }
}

/// Each module is named by its path below `root`.
pub fn read(root: &Path) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    let mut folders = vec![(PathBuf::from(root), String::new())];
    while let Some((folder, prefix)) = folders.pop() {
        for entry in
            fs::read_dir(&folder).with_context(|| format!("cannot read {}", folder.display()))?
        {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if entry.file_type()?.is_dir() {
                folders.push((entry.path(), format!("{prefix}{name}.")));
            } else if let Some(stem) = name.strip_suffix(".curry") {
                let text = String::from_utf8_lossy(&fs::read(entry.path())?).into_owned();
                sources.push(Source { module: format!("{prefix}{stem}"), text });
            }
        }
    }
    sources.sort_by(|a, b| a.module.cmp(&b.module));
    Ok(sources)
}
