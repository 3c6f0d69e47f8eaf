//! The files that CPM keeps outside a package's description.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::package::Package;
use crate::system::System;
use crate::version::Version;
use crate::{Files, manifest};

/// CPM's state in the user's home folder.
pub(crate) struct Home<'a> {
    pub files: &'a dyn Files,
    pub folder: &'a Path,
}

impl Home<'_> {
    pub fn global_packages(&self) -> PathBuf {
        self.setting("PackageInstallPath").unwrap_or_else(|| self.folder.join(".cpm/packages"))
    }

    /// The package for modules that lie in none, such as `~/.cpm/pakcs-3_10_0-homepackage`. Each
    /// release of a system has its own; failing that of `system`, the newest is taken.
    pub fn home_package(&self, system: &System) -> Option<PathBuf> {
        self.setting("HomePackagePath").or_else(|| {
            let folder = self.folder.join(".cpm");
            let version_of = |name: &Path| {
                let rest = name.to_str()?.strip_prefix(system.name)?.strip_prefix('-')?;
                Version::parse(&rest.strip_suffix("-homepackage")?.replace('_', "."))
            };
            let names = self.files.entries(&folder).ok()?.into_keys();
            let ranked = names.filter_map(|name| {
                version_of(&name).map(|version| (system.is_release(&version), version, name))
            });
            Some(folder.join(ranked.max()?.2))
        })
    }

    /// A folder that `.cpmrc` names. Case and underscores do not count in a key, a line that does
    /// not start with one is a comment, and the last line for a key wins.
    fn setting(&self, wanted: &str) -> Option<PathBuf> {
        let text = self.files.text(&self.folder.join(".cpmrc"))?.ok()?;
        let pairs = text.rsplit(['\n', '\r']).filter_map(|line| line.split_once('='));
        let mut values = pairs.filter(|(key, _)| {
            key.starts_with(char::is_alphabetic)
                && key.trim().replace('_', "").eq_ignore_ascii_case(wanted)
        });
        let value = Some(values.next()?.1.trim()).filter(|value| !value.is_empty())?;
        Some(value.replace("$HOME", &self.folder.to_string_lossy()).into())
    }
}

/// The folders of the dependencies that CPM chose last, if it would take them again: its record is
/// newer than the description, and was made for this system.
///
/// A record that was copied along with the package, or names what is gone, is passed over too.
pub(crate) fn recorded_dependencies(
    files: &dyn Files,
    package: &Package,
    system: &System,
) -> Option<Vec<Arc<Path>>> {
    let record = package.folder.join(".cpm/CURRYPATH_CACHE");
    let mut lines = files.text(&record)?.ok()?.lines().map(str::trim);
    let (path, compiler, base) = (lines.next()?, lines.next()?, lines.next()?);
    let (name, version) = compiler.split_once(' ')?;
    let is_current = files.modified(&record)?
        > files.modified(&package.folder.join(manifest::FILE_NAME))?
        && system.may_be(name, &Version::parse(version)?, &Version::parse(base)?);

    let own = package.source_folders(files);
    let listed = std::env::split_paths(path).filter(|folder| !folder.as_os_str().is_empty());
    let mut folders = Vec::from_iter(listed.map(|it| files.real_folder(&package.folder.join(it))));
    let is_of_this_copy = own.iter().all(|folder| folders.contains(folder));
    folders.retain(|folder| !own.contains(folder));
    // A package need not have its source folder.
    let is_there = |folder: &Arc<Path>| {
        files.is_folder(folder) || files.text(&folder.with_file_name(manifest::FILE_NAME)).is_some()
    };
    (is_current && is_of_this_copy && folders.iter().all(is_there)).then_some(folders)
}
