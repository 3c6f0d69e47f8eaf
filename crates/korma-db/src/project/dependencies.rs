//! Finds the dependencies of a package among those that CPM has installed.
//!
//! CPM copies the versions that it has chosen to `.cpm/packages`, from links in
//! `.cpm/package_cache` that lead to its global folder. The first of these places that has a
//! fitting version supplies its highest one.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};

use super::manifest::Package;
use super::version::Version;
use crate::database::Db;
use crate::file::{decoded, file_at};
use crate::search::Source;

/// The sources of all direct and indirect dependencies, the nearest first.
pub(super) fn dependency_sources(db: &dyn Db, package: &Package<'_>) -> Vec<Source> {
    if package.manifest.dependencies.keys().all(|name| name == STANDARD_LIBRARY) {
        return Vec::new();
    }
    let places = installation_folders(db, package).iter().map(|folder| list(folder)).collect();
    let mut chooser = Chooser { db, places, constraints: BTreeMap::new() };
    // A round that learns of a constraint may have chosen against it.
    loop {
        let known = chooser.constraints.clone();
        let sources = chooser.choose_all(package);
        if chooser.constraints == known {
            return sources;
        }
    }
}

/// The Curry system supplies it, not CPM.
const STANDARD_LIBRARY: &str = "base";

struct Chooser<'db> {
    db: &'db dyn Db,
    /// The entries of each installation folder.
    places: Vec<Vec<PathBuf>>,
    constraints: BTreeMap<&'db str, BTreeSet<&'db str>>,
}

impl<'db> Chooser<'db> {
    fn choose_all(&mut self, root: &Package<'db>) -> Vec<Source> {
        let mut sources = Vec::new();
        let mut seen = BTreeSet::from([STANDARD_LIBRARY, root.manifest.name.as_str()]);
        let mut waiting = VecDeque::from([root.manifest]);
        while let Some(manifest) = waiting.pop_front() {
            for (name, constraint) in &manifest.dependencies {
                self.constraints.entry(name).or_default().insert(constraint);
                if !seen.insert(name) {
                    continue;
                }
                match self.choose(name, constraint) {
                    Some(package) => {
                        sources.extend(package.sources(self.db));
                        waiting.push_back(package.manifest);
                    }
                    None => sources.push(Source::Uninstalled {
                        name: name.clone(),
                        constraint: constraint.clone(),
                        package: root.folder.clone(),
                    }),
                }
            }
        }
        sources
    }

    /// Prefers a version that suits all packages that need it, but the nearest one decides.
    fn choose(&self, name: &str, nearest: &str) -> Option<Package<'db>> {
        let all = self.constraints.get(name)?;
        self.highest(name, |version| all.iter().all(|constraint| version.meets(constraint)))
            .or_else(|| self.highest(name, |version| version.meets(nearest)))
    }

    fn highest(&self, name: &str, fits: impl Fn(&Version) -> bool) -> Option<Package<'db>> {
        self.places.iter().find_map(|entries| {
            let candidates = entries.iter().filter_map(|entry| self.installed(entry, name));
            let fitting = candidates.filter(|(version, _)| version.as_ref().is_none_or(&fits));
            fitting.max_by(|left, right| left.0.cmp(&right.0)).map(|(_, package)| package)
        })
    }

    /// A folder is called `name-version`, or just `name` where a project vendors it.
    fn installed(&self, folder: &Path, name: &str) -> Option<(Option<Version>, Package<'db>)> {
        let suffix = folder.file_name()?.to_str()?.strip_prefix(name)?;
        let version = match suffix {
            "" => None,
            _ => Some(Version::parse(suffix.strip_prefix('-')?)?),
        };
        let package = Package::at(self.db, folder)?;
        Some((version.or_else(|| Version::parse(&package.manifest.version)), package))
    }
}

fn installation_folders(db: &dyn Db, package: &Package<'_>) -> Vec<PathBuf> {
    let own = ["packages", "package_cache"].map(|name| package.folder.join(".cpm").join(name));
    // An installed package has its dependencies beside it.
    let beside = package.folder.parent().filter(|parent| parent.ends_with(".cpm/packages"));
    let global = db.shared().options.home.as_deref().map(|home| global_folder(db, home));
    own.into_iter().chain(beside.map(Path::to_owned)).chain(global).collect()
}

fn global_folder(db: &dyn Db, home: &Path) -> PathBuf {
    let (settings, _) = decoded(db, file_at(db, &home.join(".cpmrc")));
    let configured = settings.as_str().lines().find_map(|line| {
        let (key, value) = line.split_once('=')?;
        let is_key = key.trim().replace('_', "").eq_ignore_ascii_case("packageinstallpath");
        is_key.then(|| value.trim().replace("$HOME", &home.to_string_lossy()))
    });
    configured.map_or_else(|| home.join(".cpm").join("packages"), PathBuf::from)
}

fn list(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}
