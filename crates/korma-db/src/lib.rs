//! The incremental database that ties the phases of korma together.
//!
//! Files are its only inputs. Everything else is a salsa query, which runs when it is asked for and
//! again only if something that it read has changed:
//!
//! ```text
//! file -> header -> imports -> resolved -> typed -> FlatCurry      for each module
//!      -> the paper's facts                                        for each module
//!      -> finding of the precise method -> witness                 for each operation
//!      -> verdicts and faults in words                             for each reported module
//! ```
//!
//! Between two phases stands a small query that picks out what the next one may see: a module's
//! interface, one function, one verdict. These hold no spans, so after most edits they are equal
//! to what they were, and the work behind them is not done again.
//!
//! [`Database::select`] turns paths into modules, and [`Database::check`] checks those.

#![allow(unexpected_cfgs, reason = "the macros of salsa name a target that this compiler lacks")]

mod activity;
mod agenda;
mod check;
pub mod codes;
mod compile;
mod database;
mod error;
mod expression;
mod file;
mod finding;
mod flat_file;
mod imports;
mod judge;
mod module;
mod operation;
mod options;
mod parallel;
mod program;
mod project;
mod reader;
mod recent;
mod registry;
mod search;
mod text;
mod warn;
mod witness;

pub use activity::{Activity, Phase};
pub use check::{Checked, Request};
pub use database::Database;
pub use error::Error;
pub use expression::Expression;
pub use file::{File, Footprint, describe_io_error};
pub use finding::{Finding, Place, Remark};
pub use korma_project::{Format, module_path};
pub use korma_report::{Witness, baseline, words};
pub use korma_syntax::decode;
pub use module::Module;
pub use operation::{Operation, Value, Verdict};
pub use options::{Method, Options};
pub use program::ModuleProgram;
pub use project::{Selection, Target};
pub use text::{Position, Text};
