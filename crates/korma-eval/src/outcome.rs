//! How a branch of an evaluation ends.

use std::fmt;

use korma_flatcurry::{QName, SiteId, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The normal form of the call, or of what its I/O action returned.
    Value(Term),
    /// An I/O action returned `()`.
    Done,
    Failure(Failure),
    /// A call of `error` that does not count as a failure.
    Error {
        message: String,
        chain: Vec<Place>,
    },
    IoError(String),
    /// The program ended itself with this status.
    Exit(i64),
    /// All that is left waits for a free variable, or for its own value.
    Suspended,
    /// The branch needs what the interpreter lacks, such as the external named here.
    Unsupported(String),
    /// This branch went too deep or took too much memory. The others go on.
    Exceeded(Limit),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Failure {
    pub why: Why,
    /// From a site in the called operation, through the calls, down to the site that failed.
    /// A function value counts as called where it was named, and recursion is listed once.
    pub chain: Vec<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub function: QName,
    pub site: SiteId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Why {
    /// A case has no branch for this literal or constructor, given without its fields.
    /// `None` stands for some value of a free variable.
    NoMatch(Option<Term>),
    /// A call of `failed`, or a condition that is `False`.
    Failed,
    Unification,
    DivisionByZero,
    NegativeRoot,
    /// A call of `error` with this message, where that counts as a failure.
    Error(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Limit {
    Steps,
    Depth,
    Memory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// For all branches together.
    pub steps: u64,
    /// How many evaluations may wait for one another.
    pub depth: u32,
    /// For the values of one branch.
    pub bytes: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 300_000_000, depth: 4_000_000, bytes: 512 << 20 }
    }
}

impl Failure {
    /// Where it failed; `None` if the call itself was of an external.
    pub fn site(&self) -> Option<Place> {
        self.chain.last().copied()
    }
}

impl Why {
    /// Whether it ends the program, and not only a branch. No search stops it, but `catch` does.
    pub fn aborts(&self) -> bool {
        matches!(self, Why::DivisionByZero | Why::Error(_))
    }
}

impl fmt::Display for Why {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Why::NoMatch(Some(value)) => write!(f, "no case for `{value}`"),
            Why::NoMatch(None) => f.write_str("no case for some value of a free variable"),
            Why::Failed => f.write_str("`failed` was reached"),
            Why::Unification => f.write_str("a unification has no solution"),
            Why::DivisionByZero => f.write_str("division by zero"),
            Why::NegativeRoot => f.write_str("the square root of a negative number"),
            Why::Error(message) => write!(f, "`error` was called: {message}"),
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Limit::Steps => "the step limit",
            Limit::Depth => "the depth limit",
            Limit::Memory => "the memory limit",
        })
    }
}
