//! The warnings of korma: from the causes of failures to words.
//!
//! Every way in which an operation may fail is a chain of calls. One step of the chain is at fault,
//! and all chains with the same step share one warning:
//!
//! ```text
//! top (x:_) = x              -- conditional: no fault, since its callers are checked
//! broken    = top []         -- the warning stands here, at the call that breaks the condition
//! main      = print broken   -- counted in that warning
//! ```
//!
//! A step is reported only if an *entry* reaches it: an exported operation, a method, or a private
//! operation that nothing uses. So a helper whose uses are all proved gets no warning, and a
//! witness is a call that the program's users can really make.
//!
//! | Step | For | Does |
//! |---|---|---|
//! | [`Reporter::faults`] | Each module | Blames a step of each chain, finds it a witness and words it |
//! | [`Gathered::of`] | All modules | Keeps one warning for each place, and finds all that inherit it |
//! | [`allow`], [`baseline`] | Each warning | Leave out what the user has accepted |
//! | [`Gathered::into_warnings`] | What is left | Makes one warning of many calls with the same fault |
//!
//! The crate knows neither queries nor files. All that it reads comes through a [`Codebase`].

pub mod allow;
pub mod baseline;
mod blame;
mod call;
mod codebase;
pub mod codes;
mod collect;
mod evidence;
mod false_alarms;
mod gather;
mod history;
mod merge;
mod names;
mod tokens;
mod trace;
mod warning;
mod wording;
pub mod words;

pub use codebase::{Codebase, FileKey, FunctionKey, ModuleKey, Proof, Quest, Reporter, Run};
pub use collect::{Faults, Subject};
pub use gather::Gathered;
pub use history::{Anchor, History};
pub use names::{is_written, parameter_names};
pub use warning::{Place, Remark, Warning, Witness};
