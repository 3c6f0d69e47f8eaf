//! The runs that ask about one fault. An operation that fails for a good reason gets few steps, so
//! false alarms may stand beside that reason, in the operation and in its helpers.

use korma_base::{QName, with_deep_stack};
use korma_flatcurry::is_library;
use korma_kernel::{FaultProver, Policy};

use super::policy::{Allowance, Effort, Outlook, Random, Slice, Standard};
use super::{Experiment, Host, HostEnvironment, Options};
use crate::Step;

/// A run that ends at its first hit takes half of these.
const STEPS_WITH_RANGES: u64 = 130_000;
const STEPS_WITH_RELATIONS: u64 = 110_000;
/// Relations cost several times as much as ranges, so a longer run is not repeated with them.
const CHEAP_RUN: u64 = 10_000;
/// A call that may fail in more functions, as one of `read` does, is seldom proved safe.
const MOST_FUNCTIONS_BELOW: usize = 12;
/// A run would not get through more, and their slice may take time in the square of their number.
const MOST_FUNCTIONS_ON_THE_WAY: usize = 128;

/// What the runs for a fault have shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// No branch of any call fails by way of the fault.
    Excluded,
    /// That is not proved, in so many steps.
    Open(u64),
    /// No run was made, and none would be for a caller.
    Untried,
}

/// Whether the calls of `start` can fail by way of some calls or cases of its module. The host is
/// asked as for the group of `start`.
pub fn reach(
    experiment: Experiment,
    start: QName,
    fault: &[Step],
    host: &dyn Host,
    options: Options,
) -> Reach {
    with_deep_stack(|| {
        let (environment, standard) = (HostEnvironment(host), Standard::new(&[start], host));
        standard.tracer.set(experiment.tracer.filter(|it| it.0 == start).map(|it| it.1));
        let random = experiment.random_policy.map(|seed| Random::new(&standard, seed));
        let policy = random.as_ref().map_or(&standard as &dyn Policy, |it| it);
        let prover = FaultProver::new(start, fault, &environment, policy, options.error);
        let Some(mut prover) = prover.filter(is_promising) else { return Reach::Untried };
        standard
            .slice
            .get_or_init(|| Slice::new(host.program(), fault, prover.leading().collect()));
        standard.budget().outlook = Outlook::AllOrNothing;
        let mut spent = 0;
        for (is_relational, steps) in [(false, STEPS_WITH_RANGES), (true, STEPS_WITH_RELATIONS)] {
            standard.budget().allowance = Allowance {
                effort: Effort::Thorough,
                is_relational,
                visits_all: true,
                is_for_a_fault: true,
                steps,
                size_before: prover.own_size(),
                ..Allowance::default()
            };
            if prover.excludes_fault() {
                return Reach::Excluded;
            }
            spent += prover.steps();
            if spent > CHEAP_RUN {
                break;
            }
        }
        Reach::Open(spent)
    })
}

/// A partial instance of the program's own may be used anywhere in the callee.
fn is_promising(prover: &FaultProver) -> bool {
    let is_own_instance = |it: QName| it.is_instance() && !is_library(it.module);
    prover.leading().count() <= MOST_FUNCTIONS_ON_THE_WAY
        && prover.below().count() <= MOST_FUNCTIONS_BELOW
        && !prover.below().any(is_own_instance)
}
