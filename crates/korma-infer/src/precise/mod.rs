//! The default method: it goes on to prove what the paper's method leaves open.
//!
//! The proofs are the kernel's. This module advises it (`policy`, `runs`), suggests conditions
//! (`conditions`), and explains what stays open (`causes`, `searches`).

mod aborting;
mod causes;
mod conclusion;
mod conditions;
mod faults;
mod groups;
mod judge;
mod policy;
mod runs;
mod searches;
mod sites;

use std::collections::BTreeSet;

use korma_base::{QName, with_deep_stack};
use korma_flatcurry::{Program, Term};
use korma_kernel::{Branches, Contract, Environment, Policy, Prover};

pub use aborting::aborting;
pub use faults::{Reach, reach};
pub use groups::groups;
pub use korma_kernel::{Solver, stated_condition};
pub use searches::guessing;

use crate::{Cause, Judgement, Step, ValueJudgement, Verdict};
use judge::Judge;
use policy::{Effort, Prospect, Random, Standard};
use runs::Runner;
use searches::Searches;

/// What the method needs to know of the functions outside the group that it judges. A question
/// may be recorded as a dependency.
pub trait Host {
    fn program(&self) -> &dyn Program;

    /// The verdict of the paper's method, under the same [`Options::error`]. `None` for a function
    /// that did not compile.
    fn paper_verdict(&self, function: QName) -> Option<Verdict>;

    /// What [`judge`] says of the function, given the function's own group. It is asked only for a
    /// function outside the group being judged, so the questions never form a cycle; and only if
    /// the paper's method leaves it open, or it [may abort](Host::may_abort).
    fn finding(&self, function: QName) -> Option<&Finding>;

    /// Whether the function is among the [`aborting`] ones of its module.
    fn may_abort(&self, function: QName) -> bool {
        aborting::reaches_abort(self.program(), function)
    }

    /// Whether the function is among the [`guessing`] ones of its module. `true` only costs time.
    fn may_guess(&self, _function: QName) -> bool {
        true
    }

    fn solver(&self) -> Option<&dyn Solver> {
        None
    }

    /// Whether some call of the function is known to fail, perhaps by way of these steps. A long
    /// proof asks this, and makes haste if so. Any answer is sound.
    fn has_failing_call(&self, _function: QName, _suspects: &[Step]) -> bool {
        false
    }

    /// Runs a function without parameters, whatever the world outside is like. `None` unless a
    /// branch has reached a normal form, or run its action to the end. The answer is trusted.
    fn run(&self, _function: QName) -> Option<Ran> {
        None
    }
}

/// How many branches of a call were seen to have a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ran {
    EveryBranch,
    /// All others fail, and none ends the program.
    SomeBranches,
    /// Nothing is known of the others.
    OneBranch,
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
    contract: Contract,
    /// How hard the function is to visit, as a power of two, so that a small edit seldom changes it.
    effort: u8,
    prospect: Prospect,
    /// A run that visits all its callees would not end in time.
    is_too_long: bool,
    /// Its failures depend on how integers compare.
    numeric: bool,
    is_recursive: bool,
    /// The chains of the causes that its conditions merely avoid.
    avoided: BTreeSet<Vec<Step>>,
    inherits_from: Vec<QName>,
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

/// Ways to watch the prover, and to put it to the test.
#[doc(hidden)]
#[derive(Clone, Copy, Default)]
pub struct Experiment<'a> {
    /// The seed of a policy that often answers at random.
    pub random_policy: Option<u64>,
    /// Is told each step of the proofs about one function.
    pub tracer: Option<(QName, &'a dyn Fn(String))>,
}

/// Judges the functions of one of a module's [`groups`], and returns a finding for each, in order.
pub fn judge(group: &[QName], host: &dyn Host, options: Options) -> Vec<Finding> {
    judge_in(Experiment::default(), group, host, options)
}

#[doc(hidden)]
pub fn judge_in(
    experiment: Experiment,
    group: &[QName],
    host: &dyn Host,
    options: Options,
) -> Vec<Finding> {
    with_deep_stack(|| {
        let environment = HostEnvironment(host);
        let standard = [(); 2].map(|()| Standard::new(group, host));
        let random = standard.each_ref().map(|it| Some(Random::new(it, experiment.random_policy?)));
        let [all, first] = [(0, Branches::All), (1, Branches::First)].map(|(index, branches)| {
            let policy = random[index].as_ref().map_or(&standard[index] as &dyn Policy, |it| it);
            Runner::new(
                Prover::new(group, &environment, policy, branches, options.error),
                &standard[index],
            )
        });
        let mut judge = Judge { host, all, first, searches: Searches::new(host) };
        let settled = judge.screen(group);
        let finding = |(&name, settled): (&QName, Option<Finding>)| {
            let tracer = experiment.tracer.filter(|it| it.0 == name).map(|it| it.1);
            standard.iter().for_each(|policy| policy.tracer.set(tracer));
            settled.filter(|_| tracer.is_none()).unwrap_or_else(|| judge.finding(name))
        };
        group.iter().zip(settled).map(finding).collect()
    })
}

/// The shape that the kernel finds for a function without parameters, and whether it has a value.
#[doc(hidden)]
pub fn describes(function: QName, value: &Term, host: &dyn Host) -> Option<(String, bool)> {
    let (group, environment) = ([function], HostEnvironment(host));
    let policy = Standard::new(&group, host);
    let mut runner =
        Runner::new(Prover::new(&group, &environment, &policy, Branches::All, false), &policy);
    runner.allow(Effort::Thorough);
    let function = runner.prover.function(function);
    with_deep_stack(|| runner.prover.describes(function, value))
}

impl Finding {
    fn settled(contract: Contract) -> Finding {
        Finding {
            judgement: Judgement { verdict: Verdict::Total, causes: Vec::new() },
            value: ValueJudgement::ALWAYS,
            stated: None,
            contract,
            effort: 0,
            prospect: Prospect::Good,
            is_too_long: false,
            numeric: false,
            is_recursive: false,
            avoided: BTreeSet::new(),
            inherits_from: Vec::new(),
        }
    }

    /// Whether a condition excludes one of the function's causes only by keeping calls away from
    /// the code that may fail. Such a condition is true, but is no excuse for that code.
    pub fn merely_avoids(&self, cause: &Cause) -> bool {
        self.avoided.contains(&cause.chain)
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

struct HostEnvironment<'h>(&'h dyn Host);

impl Environment for HostEnvironment<'_> {
    fn program(&self) -> &dyn Program {
        self.0.program()
    }

    fn is_total_by_paper(&self, function: QName) -> bool {
        self.0.paper_verdict(function) == Some(Verdict::Total)
    }

    fn may_abort(&self, function: QName) -> bool {
        self.0.may_abort(function)
    }

    fn contract(&self, function: QName) -> Option<&Contract> {
        Some(&self.0.finding(function)?.contract)
    }

    fn solver(&self) -> Option<&dyn Solver> {
        self.0.solver()
    }
}
