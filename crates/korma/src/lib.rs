//! A Curry compiler that proves, without annotations, that programs do not fail.
//!
//! A [`Session`] takes sources from memory or from disk, and gives FlatCurry, verdicts and
//! diagnostics. It remembers what it has computed, so asking again after a change is quick.
//!
//! ```
//! use korma::{Options, Session, Verdict};
//!
//! let mut session = Session::new(Options::default())?;
//! session.set_source("Stack.curry", "top :: [a] -> a\ntop (x:_) = x\n");
//! let report = session.check(&["Stack.curry"])?;
//!
//! let top = report.modules[0].operation("top").unwrap();
//! assert_eq!(top.verdict, Verdict::Conditional);
//! assert!(report.diagnostics.is_empty());
//! # Ok::<(), korma::Error>(())
//! ```
#![warn(missing_docs)]

mod cli;
mod report;
mod session;

#[doc(hidden)]
pub use cli::{run_command_line, write_in_all_formats};
pub use korma_base::Severity;
pub use korma_db::{
    Error, Method, Operation, Options, Position, Value, Verdict, Witness, codes::explain,
};
pub use korma_flatcurry as flatcurry;
pub use report::{Diagnostic, Label, Location, ModuleReport, Report};
pub use session::{Compilation, CompiledModule, Session};
