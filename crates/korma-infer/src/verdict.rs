//! What either pass says of one operation.

use crate::{Condition, Lack, Step};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Judgement {
    pub verdict: Verdict,
    /// The failures that could not be excluded for arbitrary arguments; none for a total operation.
    pub causes: Vec<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Total,
    /// No call that meets the condition fails, and some call meets it.
    Conditional(Condition),
    /// No condition was found.
    Failing,
}

/// One way in which an operation may fail.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cause {
    /// From a site in the operation's own body, through the calls, down to the site that fails.
    pub chain: Vec<Step>,
    pub lack: Lack,
    /// Whether the failure is excluded for calls that meet the operation's condition.
    pub covered: bool,
}
