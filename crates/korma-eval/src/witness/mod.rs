//! The search for a failing call.
//!
//! The operation is run on arguments that are holes, as in Lazy SmallCheck (Runciman, Naylor and
//! Lindblad, 2008). Where it looks at one, the search takes the smallest value and notes the others
//! for later. For `second xs = head (tail xs)`, the hole `xs` becomes `[]`, and `tail` fails at
//! once. Had it not, the next run would go back to that point and take `_ : _`.
//!
//! What was never looked at gets the smallest value of its type. The finished call is then run
//! like any other, and is a witness only if it fails there too.

mod accounts;
mod answers;
mod branches;
mod candidate;
mod entry;
mod forms;
mod frontier;
mod generators;
mod hints;
mod holes;
mod literals;
mod moves;
mod observe;
mod obstacles;
mod printing;
mod replay;
mod run;
mod samples;
mod search;
mod shrink;
mod sketch;
mod steering;
mod text;
mod trail;
mod tree;

use korma_base::with_deep_stack;
use korma_flatcurry::{Program, QName, Term};

use self::entry::Entry;
use self::forms::Forms;
use self::run::Run;
use self::search::Search;
use self::sketch::Sketch;
pub use self::text::Wording;
use self::trail::Trail;
use crate::machine::Machine;
use crate::typing::Typing;
use crate::{Failure, Place, Scope, Script};

/// Searches for the witnesses of one module's operations. It keeps what it has looked up, but no
/// result depends on earlier searches.
pub struct Witnesses<'p> {
    machine: Machine<'p>,
    forms: Forms<'p>,
}

/// The kind of call that is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Aim {
    FailingBranch,
    /// All its branches fail, or one aborts. See [`Fate`](crate::Fate).
    NoValue,
    /// Two of its branches run an I/O action to its end.
    IoChoice,
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub operation: QName,
    pub aim: Aim,
    /// Whether a call of `error` is a failure.
    pub error_fails: bool,
    /// Sites that are on the way to a possible failure. The search steers towards them.
    pub hints: &'a [Place],
    /// From the witnesses of callees, the most promising first.
    pub leads: &'a [&'a Lead],
    /// A site that must be on the failure's chain.
    pub target: Option<Place>,
    /// A test that the arguments must pass. They are those of [`Witness::arguments`].
    pub accept: Option<Filter<'a>>,
    /// The search ends sooner if it stops reaching new code.
    pub steps: u64,
}

pub type Filter<'a> = &'a dyn Fn(&[Term]) -> bool;

/// A call that was run and failed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Witness {
    /// A Curry expression in the operation's module. Comments at its end state any input, and the
    /// other modules that it names.
    pub text: String,
    pub wording: Wording,
    /// Along the operation's FlatCurry type, dictionaries included.
    pub arguments: Vec<Term>,
    pub script: Script,
    /// For [`Aim::IoChoice`], its chain leads to the choice.
    pub failure: Failure,
    /// For [`Aim::NoValue`]: how some of the other branches fail.
    pub others: Vec<Failure>,
    /// Whether the call is known to have no value.
    pub lacks_value: bool,
    pub lead: Lead,
}

/// What a witness tells the searches for the operation's callers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Lead {
    sketches: Vec<Sketch>,
    trail: Trail,
    /// That of its failure.
    chain: Vec<Place>,
}

impl Lead {
    /// Whether it is worth a search of its own. Any search finds a failure like `head []` at once.
    pub fn is_telling(&self) -> bool {
        const FEWEST_DECISIONS: usize = 4;
        self.trail.decisions() >= FEWEST_DECISIONS
    }
}

impl Query<'_> {
    pub const DEFAULT_STEPS: u64 = 400_000;

    pub fn new(operation: QName) -> Query<'static> {
        let steps = Query::DEFAULT_STEPS;
        Query {
            operation,
            aim: Aim::FailingBranch,
            error_fails: false,
            hints: &[],
            leads: &[],
            target: None,
            accept: None,
            steps,
        }
    }
}

impl<'p> Witnesses<'p> {
    pub fn new(program: &'p dyn Program, scope: &'p dyn Scope) -> Witnesses<'p> {
        Witnesses { machine: Machine::new(program), forms: Forms::new(Typing::new(program, scope)) }
    }

    /// Searches that build values only from what the module exports.
    pub fn from_outside(program: &'p dyn Program, scope: &'p dyn Scope) -> Witnesses<'p> {
        let mut witnesses = Witnesses::new(program, scope);
        witnesses.forms.sees_private_constructors = false;
        witnesses
    }

    /// A failure inside a function argument or a dictionary is not the operation's, and gives no
    /// witness.
    pub fn find(&mut self, query: &Query) -> Option<Witness> {
        with_deep_stack(|| {
            let entry = Entry::of(&mut self.forms.typing, query.operation)?;
            let mut search = self.search(query, &entry);
            let found = search.find();
            if found.is_some() || !search.run.has_met_hidden_function || query.accept.is_some() {
                return found;
            }
            drop(search);
            let users = entry.users(&mut self.forms.typing);
            users.iter().find_map(|user| self.search(query, user).find())
        })
    }

    fn search<'a>(&'a mut self, query: &'a Query<'a>, entry: &'a Entry) -> Search<'a, 'p> {
        Search::new(Run::new(&mut self.machine, &mut self.forms, query, entry))
    }
}
