//! Whether a call can end with no value at all.

use crate::{Cause, Condition};

/// A call is *without a value* if all its branches fail, or if one of them aborts the program.
/// The first answer that fits is given.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    /// Proved: no call is without a value.
    Always,
    /// Only a search can leave a call without a value, or the operation is meant to fail.
    Search,
    /// Proved for the calls that meet the condition, which some call does.
    Conditional(Condition),
    Unproved,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ValueJudgement {
    pub value: Value,
    /// What may leave a call without a value, and is no search. One that is `covered` is excluded
    /// by the value's condition.
    pub causes: Vec<Cause>,
    /// The searches that may leave a call without a value.
    pub searches: Vec<Cause>,
}

impl ValueJudgement {
    pub const ALWAYS: ValueJudgement =
        ValueJudgement { value: Value::Always, causes: Vec::new(), searches: Vec::new() };
}
