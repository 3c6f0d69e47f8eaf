use std::fmt;
use std::path::{Path, PathBuf};

/// Why nothing could be checked. A fault in a program is a diagnostic instead.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// There is no such file or folder.
    NoSuchFile {
        /// As it was given.
        path: PathBuf,
        /// Where it was looked for.
        folder: PathBuf,
    },
    /// There is no file, folder or module of this name.
    NoSuchModule {
        /// As it was given.
        name: String,
        /// Where it was looked for.
        places: Vec<String>,
    },
    /// The file or folder cannot be read.
    Unreadable {
        /// As it was given.
        path: PathBuf,
        /// What the system said.
        reason: String,
    },
    /// The file's name does not end in `.curry`, `.lcurry` or `.fcy`.
    NotCurry(PathBuf),
    /// The folder holds no module.
    NothingToCheck(PathBuf),
    /// The folder that was given as the standard library has no Prelude.
    NotALibrary(PathBuf),
    /// Z3 was asked for and cannot be started, for this reason.
    NoSolver(String),
}

impl Error {
    pub(crate) fn unreadable(path: &Path, reason: &str) -> Error {
        Error::Unreadable { path: path.to_owned(), reason: reason.to_owned() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NoSuchFile { path, folder } => write!(
                f,
                "cannot find `{}`: there is no such file or folder in `{}`",
                path.display(),
                folder.display()
            ),
            Error::NoSuchModule { name, places } => write!(
                f,
                "cannot find `{name}`: it is no file or folder, and no module in {}",
                crate::words::list(places, "or")
            ),
            Error::Unreadable { path, reason } => {
                write!(f, "cannot read `{}`: {reason}", path.display())
            }
            Error::NotCurry(path) => {
                write!(f, "`{}` is not a .curry, .lcurry or .fcy file", path.display())
            }
            Error::NothingToCheck(folder) => write!(
                f,
                "nothing to check: there is no .curry, .lcurry or .fcy file under `{}`",
                folder.display()
            ),
            Error::NotALibrary(folder) => {
                write!(f, "`{}` is not a standard library: it has no Prelude", folder.display())
            }
            Error::NoSolver(reason) => f.write_str(reason),
        }
    }
}

impl std::error::Error for Error {}
