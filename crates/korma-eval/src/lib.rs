//! A FlatCurry interpreter, and the search for failing calls.
//!
//! `link` compiles functions as they are first called, and `machine` runs them on the `heap` until
//! it must be told which way to go. Two drivers tell it: [`Interpreter`] takes every branch of a
//! call, and [`Witnesses`] chooses the call as well, with the types that `typing` gives it.

mod contract;
mod evaluate;
mod fate;
mod heap;
mod link;
mod machine;
mod outcome;
mod probe;
mod reader;
mod scope;
mod typing;
mod witness;
mod world;

pub use evaluate::{Completion, Ending, Interpreter, Settings};
pub use fate::{Fate, Survey, Tally};
pub use outcome::{Failure, Limit, Limits, Outcome, Place, Why};
pub use scope::{ModuleScope, Namespace, Scope};
pub use typing::with_default_instances;
pub use witness::{Aim, FaultKey, Filter, Lead, Query, Target, Witness, Witnesses, Wording};
pub use world::{Console, Question, Script, World};
