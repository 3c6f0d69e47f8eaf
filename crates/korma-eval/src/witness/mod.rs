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
mod eager;
mod entry;
mod equality;
mod forms;
mod frontier;
mod generators;
mod hindsight;
mod hints;
mod holes;
mod literals;
mod moves;
mod observe;
mod obstacles;
mod parts;
mod printers;
mod printing;
mod relevance;
mod replay;
mod run;
mod samples;
mod search;
mod shrink;
mod sketch;
mod steering;
mod targets;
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
use self::targets::OpenTargets;
pub use self::targets::{FaultKey, Target};
pub use self::text::Wording;
use self::trail::Trail;
use crate::machine::Machine;
use crate::typing::Typing;
use crate::{Failure, Place, Scope, Script};

const STEPS_WORTH_A_RETRY: u64 = 80_000;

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

/// How a search makes its decisions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// The smallest values come first, which finds the shortest witnesses.
    Plain,
    /// For failures behind many tests. Every other run is [`eager`], a run keeps the decisions of
    /// the one that it varies, strings are tested for [`equality`] as a whole, and the moves in a
    /// function are told apart by its caller. With targets, the result is evaluated in [`parts`].
    Deep,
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
    /// If there are any, a failure must meet one.
    pub targets: &'a [Target],
    /// Whether the targets only steer the search, which ends at any failure.
    pub takes_any_failure: bool,
    /// A test that the arguments must pass. They are those of [`Witness::arguments`].
    pub accept: Option<Filter<'a>>,
    /// For each witness. The search ends sooner if it stops reaching new code.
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
            targets: &[],
            takes_any_failure: false,
            accept: None,
            steps,
        }
    }

    /// The searches to make in turn, with their steps. Targets need the deep style, but a short
    /// plain search gives better witnesses for the easy ones.
    fn attempts(&self) -> Vec<(Style, u64)> {
        const STEPS_FOR_EASY_TARGETS: u64 = 12_000;

        const STEPS_OF_A_RETRY: u64 = 200_000;
        if !self.targets.is_empty() {
            let easy = STEPS_FOR_EASY_TARGETS.min(self.steps / 4);
            return vec![(Style::Plain, easy), (Style::Deep, self.steps)];
        }
        let retry = (self.steps >= STEPS_WORTH_A_RETRY).then_some((Style::Deep, STEPS_OF_A_RETRY));
        [(Style::Plain, self.steps)].into_iter().chain(retry).collect()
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
        self.find_all(query).into_iter().next()
    }

    /// Witnesses for as many targets as it can meet, or else one for any failure.
    pub fn find_all(&mut self, query: &Query) -> Vec<Witness> {
        let mut found = Vec::new();
        with_deep_stack(|| {
            let entry = Entry::of(&mut self.forms.typing, query.operation)?;
            let mut targets = OpenTargets::of(query);
            self.search_with_users(query, &entry, &mut targets, &mut found)?;
            (query.accept.is_none() && query.steps >= STEPS_WORTH_A_RETRY).then_some(())?;
            let variants = entry.variants(&mut self.forms.typing);
            variants
                .iter()
                .try_for_each(|it| self.search_with_users(query, it, &mut targets, &mut found))
        });
        found
    }

    /// `None` once no target is left.
    fn search_with_users(
        &mut self,
        query: &Query,
        entry: &Entry,
        targets: &mut OpenTargets,
        found: &mut Vec<Witness>,
    ) -> Option<()> {
        if self.search(query, entry, targets, found) && query.accept.is_none() {
            for user in entry.users(&mut self.forms.typing) {
                (!targets.is_empty()).then_some(())?;
                self.search(query, &user, targets, found);
            }
        }
        (!targets.is_empty()).then_some(())
    }

    /// Returns whether a result has held a function that nothing in scope can get at.
    fn search(
        &mut self,
        query: &Query,
        entry: &Entry,
        targets: &mut OpenTargets,
        found: &mut Vec<Witness>,
    ) -> bool {
        let mut has_met_hidden_function = false;
        for (style, steps) in query.attempts() {
            let query = Query { steps, ..*query };
            let run =
                Run::new(&mut self.machine, &mut self.forms, &query, entry, targets.clone(), style);
            let (mut search, known) = (Search::new(run), found.len());
            search.find(found);
            found[known..].iter().for_each(|witness| targets.close(&witness.failure));
            has_met_hidden_function |= search.run.has_met_hidden_function;
            if targets.is_empty() {
                return false;
            }
        }
        has_met_hidden_function
    }
}
