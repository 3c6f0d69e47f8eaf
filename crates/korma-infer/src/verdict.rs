//! What either pass says of one operation.

use korma_base::{Literal, QName};
use korma_flatcurry::SiteId;

use crate::Condition;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub function: QName,
    pub site: SiteId,
}

/// What goes wrong at the last step of a [`Cause`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Lack {
    /// A case has no branch for these constructors.
    Constructors(Vec<QName>),
    /// A case has branches for these literals only.
    OtherLiterals(Vec<Literal>),
    /// A call of `failed`, or a condition that may be `False`.
    Failed,
    Unification,
    DivisionByZero,
    NegativeRoot,
    Error,
    /// The stated condition of this operation may not hold.
    StatedCondition(QName),
    /// This function did not compile, or is not there.
    UnknownFunction(QName),
    OutOfBudget,
}
