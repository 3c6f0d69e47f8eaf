use std::env;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::codes;

/// Where modules are found, and how they are verified.
///
/// The default reads no environment variable, uses the built-in library and the precise method.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// What relative paths start from. Empty for the current folder of the process.
    pub current_folder: PathBuf,
    /// A standard library to use in place of the built-in one.
    pub library: Option<PathBuf>,
    /// Searched for imports right after a module's own source root.
    pub import_folders: Vec<PathBuf>,
    /// The folders of `CURRYPATH`, searched after a package's dependencies.
    pub curry_path: Vec<PathBuf>,
    /// The user's home folder, where CPM has its configuration and its global packages.
    pub home: Option<PathBuf>,
    /// The symbols of conditional compilation. Unless one names a Curry system, `__PAKCS__` is 310.
    pub defines: Vec<(String, i64)>,
    /// How hard to try.
    pub method: Method,
    /// The depth of the paper's abstract types.
    pub depth: NonZeroUsize,
    /// Whether a call of `error` counts as a failure.
    pub error_fails: bool,
    /// Whether Z3 is asked about arithmetic that korma cannot settle itself.
    pub smt: bool,
    /// Whether an exported operation that needs a condition gets a warning.
    pub require_total: bool,
    /// Whether every failing branch and every search gets a warning, and not only a call that may
    /// be without a value.
    pub every_branch: bool,
    /// Whether unused names, shadowed names and unreachable alternatives get warnings.
    pub lints: bool,
    /// `None` for one thread on each core. Results are the same for every number.
    pub threads: Option<NonZeroUsize>,
    /// The name of an operation. Each step of its proofs goes to standard error.
    #[doc(hidden)]
    pub trace: Option<String>,
    /// For the fuzzer: the seed of a policy for the prover that answers at random.
    #[doc(hidden)]
    pub random_policy: Option<u64>,
}

/// A method of verification.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// The published method, then a more precise one and a search for witnesses on what is left.
    #[default]
    Precise,
    /// The published method alone.
    Paper,
}

impl Options {
    /// The default, with `CURRYPATH` and the home folder taken from the environment.
    pub fn from_environment() -> Options {
        let curry_path = env::var_os("CURRYPATH").unwrap_or_default();
        let folders = env::split_paths(&curry_path).filter(|path| !path.as_os_str().is_empty());
        Options { curry_path: folders.collect(), home: env::home_dir(), ..Options::default() }
    }

    /// [`Options::every_branch`], or an option that implies it.
    pub fn warns_of_every_branch(&self) -> bool {
        self.every_branch || self.require_total || self.method == Method::Paper
    }

    /// Whether a check with these options looks for what this code stands for.
    pub(crate) fn can_report(&self, code: &str) -> bool {
        match code {
            codes::NOT_TOTAL => self.require_total,
            codes::WRONG_CONDITION => self.method == Method::Precise,
            _ => self.lints || !korma_resolve::codes::LINTS.contains(&code),
        }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            current_folder: PathBuf::new(),
            library: None,
            import_folders: Vec::new(),
            curry_path: Vec::new(),
            home: None,
            defines: Vec::new(),
            method: Method::default(),
            depth: NonZeroUsize::MIN,
            error_fails: false,
            smt: false,
            require_total: false,
            every_branch: false,
            lints: false,
            threads: None,
            trace: None,
            random_policy: None,
        }
    }
}
