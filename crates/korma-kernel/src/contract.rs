//! What can be proved of a function, and what the kernel takes from outside.

use korma_base::QName;
use korma_domain::condition::Condition;
use korma_flatcurry::Program;

use crate::{Branches, Step};

/// A call has a value if both [`Claim::NoAbort`] and [`Claim::FirstBranch`] hold of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// No branch fails.
    NoFailure,
    /// No branch ends the program by a division by zero, or by an `error` that counts.
    NoAbort,
    /// This branch does not fail: each choice takes its first side, unless that fails before it
    /// reaches head normal form.
    FirstBranch,
}

/// A claim holds of all calls of a function that meet a condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Proof {
    pub(crate) function: QName,
    pub(crate) claim: Claim,
    pub(crate) condition: Option<Condition>,
    /// The interpreter has found the branch, which need not be the first.
    pub(crate) is_by_running: bool,
}

/// A call or a case never fails by itself, whatever its function is given. The call is like one of
/// a total function then, and the case like a complete one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SafeSite(pub(crate) Step);

/// The best proof of each claim about one function, and what is proved of its sites.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Contract {
    proofs: [Option<Proof>; 3],
    safe_sites: Vec<SafeSite>,
}

/// What the kernel needs to know of the functions outside the group that it works on.
pub trait Environment {
    fn program(&self) -> &dyn Program;

    /// Whether the paper's method has proved [`Claim::NoFailure`] for all calls.
    fn is_total_by_paper(&self, function: QName) -> bool;

    /// Whether the function names, directly or not, an `error` that the library raises for a bad
    /// argument.
    fn may_abort(&self, function: QName) -> bool;

    /// It is asked only where the two answers above leave something open.
    fn contract(&self, function: QName) -> Option<&Contract>;

    fn solver(&self) -> Option<&dyn Solver>;
}

/// Decides what the built-in arithmetic cannot.
pub trait Solver {
    /// Whether these SMT-LIB commands, all declarations and assertions, are unsatisfiable.
    /// `false` stands for every other answer, and for none.
    fn refutes(&self, commands: &[String]) -> bool;
}

impl Proof {
    /// Takes the word of the paper's method, which is trusted too, that no branch fails.
    pub fn by_paper(function: QName, condition: Option<Condition>) -> Proof {
        Proof { function, claim: Claim::NoFailure, condition, is_by_running: false }
    }

    /// Takes the word of the interpreter, which has run a function without parameters.
    pub fn by_running(function: QName, claim: Claim) -> Proof {
        Proof { function, claim, condition: None, is_by_running: true }
    }

    /// `None` if it holds of all calls.
    pub fn condition(&self) -> Option<&Condition> {
        self.condition.as_ref()
    }

    /// The proof for the calls that either of two proofs covers.
    pub fn or(self, other: Proof) -> Proof {
        assert_eq!((self.function, self.claim), (other.function, other.claim));
        match (&self.condition, &other.condition) {
            (Some(own), Some(more)) => {
                Proof { condition: Some(Condition::Any(vec![own.clone(), more.clone()])), ..self }
            }
            (None, _) => self,
            (_, None) => other,
        }
    }

    /// If no branch fails, the first does not. It may still abort, which is a claim of its own.
    pub fn of_first_branch(&self) -> Option<Proof> {
        (self.claim != Claim::NoAbort).then(|| Proof { claim: Claim::FirstBranch, ..self.clone() })
    }
}

impl SafeSite {
    pub fn function(self) -> QName {
        self.0.function
    }
}

impl Contract {
    /// Takes the word of the paper's method for a function that cannot reach an `error` of the library.
    pub fn by_paper(function: QName) -> Contract {
        let claims = [Claim::NoFailure, Claim::NoAbort, Claim::FirstBranch].into_iter();
        claims.map(|claim| Proof { claim, ..Proof::by_paper(function, None) }).collect()
    }

    pub fn proof(&self, claim: Claim) -> Option<&Proof> {
        self.proofs[claim as usize].as_ref()
    }

    pub fn with_safe_sites(self, safe_sites: Vec<SafeSite>) -> Contract {
        Contract { safe_sites, ..self }
    }

    pub(crate) fn safe_sites(&self) -> &[SafeSite] {
        &self.safe_sites
    }

    pub fn always_holds(&self, claim: Claim) -> bool {
        self.proof(claim).is_some_and(|proof| proof.condition.is_none())
    }

    pub(crate) fn is_total_in(&self, branches: Branches) -> bool {
        self.always_holds(branches.claim()) && self.always_holds(Claim::NoAbort)
    }

    pub(crate) fn is_about(&self, function: QName) -> bool {
        self.proofs.iter().flatten().all(|proof| proof.function == function)
    }
}

impl FromIterator<Proof> for Contract {
    fn from_iter<I: IntoIterator<Item = Proof>>(proofs: I) -> Contract {
        let mut contract = Contract::default();
        for proof in proofs {
            let slot = proof.claim as usize;
            contract.proofs[slot] = Some(proof);
        }
        contract
    }
}
