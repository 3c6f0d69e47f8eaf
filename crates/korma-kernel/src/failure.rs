//! The ways in which an evaluation can fail.

use korma_base::{Literal, QName};
use korma_domain::shapes::{FunctionId, ShapeId};
use korma_flatcurry::SiteId;

use crate::Claim;

/// A call or a case in a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub function: QName,
    pub site: SiteId,
}

/// What goes wrong at the last step of a chain of calls.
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

/// Shapes and summaries name a failure only by where it happens, so that one summary serves many
/// callers. The way to it is kept apart, as a [`Trace`](crate::Trace).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Failure {
    pub source: Source,
    /// It may happen later, as one in a value that unknown code was given. So neither a `catch`
    /// nor a search around the call stops it.
    pub escaped: bool,
    /// It ends the program, but the verdict does not count it: an `error` of the library, or any
    /// `error` within a search.
    pub only_aborts: bool,
    /// Integers were compared on the way to it, in a function whose worlds are gone.
    pub numeric: bool,
    /// It is no failure of the program: a reference may get a value of this shape, which its
    /// invariant lacks.
    pub(crate) breach: Option<(FunctionId, ShapeId)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Site(Option<Step>, Lack),
    /// All that keeps a claim from holding of a callee, which was not visited.
    Callee(QName, Claim),
}

impl Lack {
    /// Whether it may end the whole program. Nothing says how an external or a missing function fails.
    pub fn aborts(&self) -> bool {
        use Lack::{DivisionByZero, Error, StatedCondition, UnknownFunction};
        matches!(self, DivisionByZero | Error | StatedCondition(_) | UnknownFunction(_))
    }
}

impl Failure {
    pub(crate) fn new(source: Source) -> Failure {
        let only_aborts = matches!(source, Source::Callee(_, Claim::NoAbort));
        Failure { source, escaped: false, only_aborts, numeric: false, breach: None }
    }

    /// Whether it may end the whole program, so that no other branch makes up for it.
    pub fn aborts(&self) -> bool {
        match &self.source {
            Source::Callee(_, claim) => *claim == Claim::NoAbort,
            Source::Site(_, lack) => lack.aborts(),
        }
    }

    /// Whether a run that meets it is a counterexample to the claim.
    pub fn refutes(&self, claim: Claim) -> bool {
        match claim {
            Claim::NoFailure | Claim::FirstBranch => !self.only_aborts,
            Claim::NoAbort => self.aborts(),
        }
    }

    pub fn is_about_reference(&self) -> bool {
        self.breach.is_some()
    }

    pub fn is_inherited(&self) -> bool {
        self.callee().is_some()
    }

    /// The function whose failures it stands for, if it is inherited.
    pub fn callee(&self) -> Option<QName> {
        if let Source::Callee(callee, _) = self.source { Some(callee) } else { None }
    }
}
