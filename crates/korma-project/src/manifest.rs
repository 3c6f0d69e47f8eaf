//! The `package.json` of a CPM package. npm's file has the same name, and shares some keys.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;

pub(crate) const FILE_NAME: &str = "package.json";

/// The Curry system supplies it, not CPM.
pub(crate) const BASE: &str = "base";

/// The fields that bear on finding modules.
#[derive(Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Manifest {
    pub name: String,
    pub version: String,
    /// Each package's name with the constraint on its version.
    pub dependencies: BTreeMap<String, String>,
    /// The same for Curry systems. If there are any, no other system will do.
    pub compiler_compatibility: BTreeMap<String, String>,
    pub source_dirs: Vec<String>,
    pub exported_modules: Vec<String>,
    pub config_module: String,
    pub executable: Option<serde_json::Value>,
    pub executables: Vec<serde_json::Value>,
}

/// Why a text is no manifest, and at which byte.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mistake {
    pub offset: usize,
    pub reason: String,
}

/// Whose file it is, going by its keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tool {
    Cpm,
    Npm,
    /// It has only keys that both know.
    Either,
    /// It is no JSON object, and shows no key that would tell.
    Unknown,
}

const KEYS_OF_CPM: &str = "synopsis sourceDirs exportedModules compilerCompatibility configModule \
    category maintainer licenseFile bugReports executable executables testsuite";

const KEYS_OF_NPM: &str = "scripts main module exports bin files type private keywords engines \
    workspaces packageManager devDependencies peerDependencies optionalDependencies";

pub(crate) fn read(text: &str) -> (Result<Manifest, Mistake>, Tool) {
    // CPM lets a string run over several lines, which JSON does not.
    let line = text.replace(|c: char| c.is_ascii_control(), " ");
    let manifest = serde_json::from_str::<Manifest>(&line).map_err(|error| {
        let reason = error.to_string();
        let reason = reason.rsplit_once(" at line ").map_or(reason.as_str(), |parts| parts.0);
        Mistake { offset: error.column().saturating_sub(1), reason: reason.to_owned() }
    });
    let keys = serde_json::from_str::<BTreeMap<String, IgnoredAny>>(&line);
    let has_any = |wanted: &str| {
        wanted.split_whitespace().any(|key| match &keys {
            Ok(keys) => keys.contains_key(key),
            Err(_) => line.contains(&format!("\"{key}\"")),
        })
    };
    let needs_base = manifest.as_ref().is_ok_and(|it| it.dependencies.contains_key(BASE));
    let tool = match () {
        () if has_any(KEYS_OF_CPM) => Tool::Cpm,
        () if has_any(KEYS_OF_NPM) => Tool::Npm,
        () if needs_base => Tool::Cpm,
        () if keys.is_ok() => Tool::Either,
        () => Tool::Unknown,
    };
    (manifest, tool)
}
