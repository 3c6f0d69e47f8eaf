//! The Curry system that a program is checked for. CPM chooses packages that suit it.

use crate::manifest::{BASE, Manifest};
use crate::version::Version;

/// Each one's name in CPM, its symbol for conditional compilation, and that symbol's value for
/// the release that goes with the built-in library, where it is known. The first is the default.
const SYSTEMS: [(&str, &str, i64); 4] = [
    ("pakcs", "__PAKCS__", 310),
    ("kics2", "__KICS2__", 305),
    ("kmcc", "__KMCC__", 0),
    ("curry2go", "__CURRY2GO__", 100),
];

/// That of the built-in library.
pub(crate) const BUILT_IN_BASE: [u64; 3] = [3, 4, 0];

pub(crate) struct System {
    pub name: &'static str,
    /// The value of its symbol: 310 for 3.10.
    release: i64,
    /// Whether the user has named it. If not, theirs may well be another release.
    is_named: bool,
    /// The library's version, or that of the built-in one if it does not say.
    base: Version,
    is_base_known: bool,
}

/// `defines`, with `__PAKCS__=310` unless one of them names a Curry system.
pub fn with_default_system(defines: &[(String, i64)]) -> Vec<(String, i64)> {
    let (_, symbol, release) = SYSTEMS[0];
    let default = named_system(defines).is_none().then(|| (symbol.to_owned(), release));
    defines.iter().cloned().chain(default).collect()
}

fn named_system(defines: &[(String, i64)]) -> Option<(&'static str, i64)> {
    defines.iter().rev().find_map(|(defined, release)| {
        SYSTEMS.iter().find(|(_, symbol, _)| symbol == defined).map(|(name, ..)| (*name, *release))
    })
}

impl System {
    pub fn new(defines: &[(String, i64)], base: Option<Version>) -> System {
        let named = named_system(defines);
        let (name, release) = named.unwrap_or((SYSTEMS[0].0, SYSTEMS[0].2));
        let is_base_known = base.is_some();
        let base = base.unwrap_or(Version::release(BUILT_IN_BASE));
        System { name, release, is_named: named.is_some(), base, is_base_known }
    }

    pub fn suits(&self, manifest: &Manifest) -> bool {
        let systems = &manifest.compiler_compatibility;
        let meets = |constraint: &String| release_meets(self.release, constraint);
        (systems.is_empty() || systems.get(self.name).is_some_and(meets))
            && manifest.dependencies.get(BASE).is_none_or(|it| self.base.meets(it))
    }

    /// Whether CPM's record of a system and its base library may be of this one.
    pub fn may_be(&self, name: &str, version: &Version, base: &Version) -> bool {
        name == self.name
            && (!self.is_named || self.is_release(version))
            && (!self.is_base_known || base.numbers[0] == self.base.numbers[0])
    }

    pub fn is_release(&self, version: &Version) -> bool {
        version.numbers[..2] == major_and_minor(self.release)
    }

    /// The highest major version that a constraint on `base` allows, if that is below the library's.
    pub fn older_base_for(&self, constraint: &str) -> Option<u64> {
        let allows =
            |&major: &u64| (0..10).any(|minor| any_patch_meets([major, minor], constraint));
        let own = self.base.numbers[0].min(100);
        (0..=own).rev().find(allows).filter(|&major| major < own && self.is_base_known)
    }

    /// The definition for a package that names other systems and not this one, unless the user
    /// has chosen it.
    pub fn instead_for(&self, manifest: &Manifest) -> Option<(String, i64)> {
        let systems = &manifest.compiler_compatibility;
        if self.is_named || systems.contains_key(self.name) {
            return None;
        }
        SYSTEMS.iter().find_map(|&(name, symbol, usual)| {
            let constraint = systems.get(name)?;
            let allowed = (0..1000).filter(|&release| release_meets(release, constraint));
            let nearest = allowed.min_by_key(|release| (release - usual).abs());
            Some((symbol.to_owned(), nearest.unwrap_or(usual)))
        })
    }
}

fn major_and_minor(release: i64) -> [u64; 2] {
    [release / 100, release % 100].map(i64::unsigned_abs)
}

fn release_meets(release: i64, constraint: &str) -> bool {
    any_patch_meets(major_and_minor(release), constraint)
}

fn any_patch_meets([major, minor]: [u64; 2], constraint: &str) -> bool {
    (0..10).any(|patch| Version::release([major, minor, patch]).meets(constraint))
}
