//! Chooses the dependencies of a package among those that CPM has installed, where CPM has left
//! no record of its own choice.
//!
//! CPM links the versions that it has chosen in `.cpm/package_cache`, from its global folder, and
//! copies them to `.cpm/packages`, where earlier choices stay too. The first of these places that
//! has a fitting version supplies its highest one.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::manifest::BASE;
use crate::package::Package;
use crate::version::Version;
use crate::{Lookup, Source};

/// The sources of all direct and indirect dependencies, the nearest first.
pub(crate) fn chosen_sources(lookup: &Lookup, package: &Rc<Package>) -> Vec<Source> {
    if package.manifest.dependencies.keys().all(|name| name == BASE) {
        return Vec::new();
    }
    let list = |folder: PathBuf| {
        let names = lookup.files.entries(&folder).unwrap_or_default().into_keys();
        names.map(|name| folder.join(name)).collect()
    };
    let places = installation_folders(lookup, package).map(list).collect();
    let mut chooser = Chooser { lookup, places, constraints: BTreeMap::new() };
    // A round that learns of a constraint may have chosen against it.
    loop {
        let known = chooser.constraints.clone();
        let sources = chooser.choose_all(package);
        if chooser.constraints == known {
            return sources;
        }
    }
}

struct Chooser<'a> {
    lookup: &'a Lookup<'a>,
    /// The entries of each installation folder.
    places: Vec<Vec<PathBuf>>,
    constraints: BTreeMap<String, BTreeSet<String>>,
}

impl Chooser<'_> {
    fn choose_all(&mut self, root: &Rc<Package>) -> Vec<Source> {
        let mut sources = Vec::new();
        let mut seen = BTreeSet::from([BASE.to_owned(), root.manifest.name.clone()]);
        let mut waiting = VecDeque::from([Rc::clone(root)]);
        while let Some(user) = waiting.pop_front() {
            for (name, constraint) in &user.manifest.dependencies {
                self.constraints.entry(name.clone()).or_default().insert(constraint.clone());
                if !seen.insert(name.clone()) {
                    continue;
                }
                match self.choose(name, constraint) {
                    Some(package) => {
                        sources.extend(package.sources(self.lookup.files));
                        waiting.push_back(package);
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

    /// Prefers a version that suits all packages that need it, but the nearest one decides. One
    /// for another Curry system or base library is the last resort, since ours is partly a guess.
    fn choose(&self, name: &str, nearest: &str) -> Option<Rc<Package>> {
        let all = self.constraints.get(name)?;
        let suits_all = |version: &Version| all.iter().all(|constraint| version.meets(constraint));
        [true, false].into_iter().find_map(|heeds_system| {
            self.highest(name, heeds_system, suits_all)
                .or_else(|| self.highest(name, heeds_system, |version| version.meets(nearest)))
        })
    }

    fn highest(
        &self,
        name: &str,
        heeds_system: bool,
        fits: impl Fn(&Version) -> bool,
    ) -> Option<Rc<Package>> {
        self.places.iter().find_map(|entries| {
            let candidates = entries.iter().filter_map(|entry| self.installed(entry, name));
            let fitting = candidates.filter(|(version, package)| {
                version.as_ref().is_none_or(&fits)
                    && (!heeds_system || self.lookup.system.suits(&package.manifest))
            });
            fitting.max_by(|left, right| left.0.cmp(&right.0)).map(|(_, package)| package)
        })
    }

    /// A folder is called `name-version`, or just `name` where a project vendors it.
    fn installed(&self, folder: &Path, name: &str) -> Option<(Option<Version>, Rc<Package>)> {
        let suffix = folder.file_name()?.to_str()?.strip_prefix(name)?;
        let version = match suffix {
            "" => None,
            _ => Some(Version::parse(suffix.strip_prefix('-')?)?),
        };
        let package = self.lookup.package_at(folder)?;
        Some((version.or_else(|| Version::parse(&package.manifest.version)), package))
    }
}

fn installation_folders(lookup: &Lookup, package: &Package) -> impl Iterator<Item = PathBuf> {
    let own = ["package_cache", "packages"].map(|name| package.folder.join(".cpm").join(name));
    // An installed package has its dependencies beside it.
    let beside = package.folder.parent().filter(|parent| parent.ends_with(".cpm/packages"));
    let global = lookup.home().map(|home| home.global_packages());
    own.into_iter().chain(beside.map(Path::to_owned)).chain(global)
}
