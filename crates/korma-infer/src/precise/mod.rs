//! The default method: it goes on to prove what the paper's method leaves open.

mod aborting;
mod code;
mod domain;
mod failure;
mod groups;
mod infer;
mod machine;
mod numbers;

use korma_base::{QName, with_deep_stack};
use korma_flatcurry::Program;

pub use aborting::aborting;
pub use groups::{groups, stated_condition};

use crate::{Cause, Judgement, Step, ValueJudgement, Verdict};

/// What the method needs to know of the functions outside the group that it judges. A question
/// may be recorded as a dependency.
pub trait Host {
    fn program(&self) -> &dyn Program;

    /// The verdict of the paper's method, under the same [`Options::error`]. `None` for a function
    /// that did not compile.
    fn paper_verdict(&self, function: QName) -> Option<Verdict>;

    /// What [`judge`] says of the function, given the function's own group. It is asked only for
    /// a function that the paper's method leaves open and that lies outside the group being
    /// judged, so the questions never form a cycle.
    fn finding(&self, function: QName) -> Option<&Finding>;

    /// Whether the function is among the [`aborting`] ones of its module.
    fn may_abort(&self, function: QName) -> bool {
        aborting::reaches_abort(self.program(), function)
    }

    fn solver(&self) -> Option<&dyn Solver> {
        None
    }

    /// Whether some call of the function is known to fail, perhaps by way of these steps. A long
    /// proof asks this, and makes haste if so. Any answer is sound.
    fn has_failing_call(&self, _function: QName, _suspects: &[Step]) -> bool {
        false
    }
}

/// Decides what the built-in arithmetic cannot.
pub trait Solver {
    /// Whether these SMT-LIB commands, all declarations and assertions, are unsatisfiable.
    /// `false` stands for every other answer, and for none.
    fn refutes(&self, commands: &[String]) -> bool;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// Whether `error` counts as a failure.
    pub error: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Finding {
    pub judgement: Judgement,
    pub value: ValueJudgement,
    /// What became of `f'nonfail`, if there is one and the function is not total.
    pub stated: Option<Stated>,
    /// How hard the function is to visit, as a power of two, so that a small edit seldom changes it.
    effort: u8,
    prospect: Prospect,
    /// Its failures depend on how integers compare.
    numeric: bool,
    /// The sites of the failures that its condition merely avoids.
    avoided: Vec<Step>,
    inherits_from: Vec<QName>,
}

/// Whether knowing the arguments of a call is likely to exclude the function's failures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Prospect {
    /// It has a condition that only a visit can establish.
    Certain,
    /// It has a condition, or takes functions.
    Good,
    Faint,
    /// It fails far down, or through a function that was itself not worth a visit.
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stated {
    /// Proved from the body, or trusted for an external.
    Holds,
    /// Not proved. The causes that are not `covered` are the failures that it may admit.
    Unproved,
    /// Its type does not fit the parameters of the function, or its result is no `Bool`.
    IllTyped,
    /// It is `False` for all arguments.
    MeantToFail,
}

/// Judges the functions of one of a module's [`groups`], and returns a finding for each, in order.
pub fn judge(group: &[QName], host: &dyn Host, options: Options) -> Vec<Finding> {
    with_deep_stack(|| {
        let mut judge = infer::Judge::new(group, host, options);
        judge.screen(group);
        group.iter().map(|&name| judge.finding(name)).collect()
    })
}

impl Finding {
    const TOTAL: Finding = Finding {
        judgement: Judgement { verdict: Verdict::Total, causes: Vec::new() },
        value: ValueJudgement::ALWAYS,
        inherits_from: Vec::new(),
        stated: None,
        effort: 0,
        prospect: Prospect::Good,
        numeric: false,
        avoided: Vec::new(),
    };

    /// Whether the condition excludes a failure only by keeping calls away from the code that may
    /// fail. Such a condition is true, but breaking it is not what makes a call fail.
    pub fn merely_avoids(&self, cause: &Cause) -> bool {
        cause.chain.last().is_some_and(|site| self.avoided.contains(site))
    }

    /// The callees all of whose uncovered causes are this function's too. Its own lists may have
    /// only the first few of each, for each call.
    pub fn inherits_from(&self) -> &[QName] {
        &self.inherits_from
    }

    fn steps(&self) -> u64 {
        1 << self.effort
    }
}
