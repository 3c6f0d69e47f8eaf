//! Which modules a folder holds, and where their imports are found, as CPM would have it.
//!
//! All of it sees the disk through [`Files`], and keeps nothing beyond one [`Lookup`].
//!
//! ```text
//! app/src/Data/Queue.curry   has the source root app/src, in the package app
//! search path                app/src, each -i, the sources of app, those of its dependencies,
//!                            CURRYPATH, the library
//! ```

mod cpm;
mod dependencies;
mod files;
mod lookup;
mod manifest;
mod moved;
mod package;
mod system;
mod version;
mod walk;

pub use files::{Entry, Files, Format, module_path, source_root};
pub use lookup::{Layer, Lookup, Problem, Settings, Source};
pub use moved::{Successor, successors};
pub use package::PackageFacts;
pub use system::with_default_system;
pub use walk::Found;
