//! Which calls and cases get a run of their own. In a large function the budget ends long before a
//! thorough run has got to `last (scanl f z xs)`, though that call alone takes few steps.

use korma_base::prelude;
use korma_flatcurry::{Body, Expr, SiteId, is_library};
use korma_kernel::{Hit, SafeSite, Source, Step};

use super::conditions::is_decided_by_inputs;
use super::policy::{Allowance, Effort, Outlook};
use super::runs::{Run, Runner};
use crate::Value;

/// Each of them has the function's rule read again.
const MOST_SUSPECTS: usize = 64;
/// For a call of the library, which would get a warning of its own, and for any other site.
const STEPS_FOR_THE_LIBRARY: u64 = 16_000;
const STEPS_FOR_A_SITE: u64 = 8_000;
const STEPS_OF_A_SECOND_LOOK: u64 = 64_000;
/// A run that took fewer steps is repeated with relations, though no integer asks for them.
const CHEAP_RUN: u64 = 600;
/// A failure so many calls down is out of reach.
const LONGEST_TRACE: usize = 8;

/// What the runs for the sites of a function have shown.
#[derive(Default)]
pub struct Survey {
    pub safe: Vec<SafeSite>,
    /// A site has a hit that no run of the whole function is likely to remove.
    pub has_lasting_hit: bool,
}

struct Suspect {
    site: SiteId,
    is_numeric: bool,
    calls_library: bool,
    /// It calls `read`, whose argument is seen to be a number at once or never.
    reads: bool,
    doubt: Doubt,
}

/// Whether a closer look at a hit may remove it. A site has the last of those of its hits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    Near,
    /// Only a run with a large budget could.
    Far,
    /// The arguments alone decide whether it happens.
    None,
}

/// Looks at the sites that have hits in the latest run.
pub fn survey(runner: &mut Runner, run: &Run) -> Survey {
    if runner.prover.code().callee(run.function).instance {
        return Survey::default();
    }
    let mut suspects = suspects(runner, run);
    if runner.policy.is_large_group {
        add_conditional_calls(runner, run, &mut suspects);
    }
    let has_lasting_hit = suspects.iter().any(|it| it.doubt == Doubt::None);
    let mut survey = Survey { has_lasting_hit, ..Survey::default() };
    runner.policy.budget().outlook = Outlook::AllOrNothing;
    for suspect in suspects.iter().filter(|it| it.doubt == Doubt::Near).take(MOST_SUSPECTS) {
        attempt(runner, run, suspect, &mut survey);
    }
    runner.policy.budget().outlook = Outlook::MayBeTotal;
    survey
}

fn suspects(runner: &mut Runner, run: &Run) -> Vec<Suspect> {
    let (name, mut all) = (run.name(runner), Vec::<Suspect>::new());
    for hit in run.attempt.hits() {
        let Some(step) = hit.trace.steps.first().filter(|it| it.function == name) else { continue };
        let position = all.iter().position(|it| it.site == step.site).unwrap_or_else(|| {
            let callee = hit
                .trace
                .steps
                .get(1)
                .map(|it| it.function)
                .or(runner.prover.failure(hit).callee());
            let calls_library = callee.is_some_and(|it| is_library(it.module));
            all.push(Suspect {
                site: step.site,
                is_numeric: false,
                calls_library,
                reads: callee == Some(prelude!("read")),
                doubt: Doubt::Near,
            });
            all.len() - 1
        });
        let suspect = &mut all[position];
        if suspect.doubt == Doubt::Near {
            suspect.is_numeric |= runner.is_numeric(hit);
            suspect.doubt = doubt(runner, run, hit);
        }
    }
    all
}

/// The members of a large group share summaries, whose hits may not show all their sites.
fn add_conditional_calls(runner: &Runner, run: &Run, suspects: &mut Vec<Suspect>) {
    let function = runner.prover.code().callee(run.function).function;
    let Some(Body::Rule { expr, .. }) = function.map(|it| &it.body) else { return };
    expr.walk(&mut |expr| {
        if let Expr::Comb(call) = expr
            && let Some(finding) = runner.finding(call.name)
            && matches!(finding.value.value, Value::Conditional(_))
            && suspects.iter().all(|it| it.site != call.site)
        {
            suspects.push(Suspect {
                site: call.site,
                is_numeric: finding.numeric,
                calls_library: is_library(call.name.module),
                reads: false,
                doubt: Doubt::Near,
            });
        }
    });
}

fn doubt(runner: &mut Runner, run: &Run, hit: &Hit) -> Doubt {
    let lacks_condition = match runner.prover.failure(hit).source {
        Source::Callee(callee, claim) => {
            runner.finding(callee).is_none_or(|it| it.contract.proof(claim).is_none())
        }
        Source::Site(..) => runner.is_fault_of_callee(hit),
    };
    let is_member = |step: &Step| {
        let code = runner.prover.code();
        code.known(step.function)
            .is_some_and(|it| code.callee(it).in_group && runner.is_written(it))
    };
    if hit.trace.steps.len() > LONGEST_TRACE
        || hit.trace.steps[1..].iter().any(is_member)
        || ((lacks_condition || runner.is_hopeless(run, hit)) && !runner.is_own_read(hit))
    {
        return Doubt::Far;
    }
    // A call may be checked as the argument of another, which need not force it.
    let is_plain = hit.trace.steps.len() == 1
        && !hit.summarised
        && !runner.is_numeric(hit)
        && is_decided_by_inputs(&runner.prover.path_condition(run.attempt.inputs(), hit.world));
    if is_plain { Doubt::None } else { Doubt::Near }
}

/// Relations cost several times as much as ranges, so they come second. A call of the library whose
/// run was cut short gets a second look, with more steps and fewer paths.
fn attempt(runner: &mut Runner, run: &Run, suspect: &Suspect, survey: &mut Survey) {
    let steps = if suspect.calls_library { STEPS_FOR_THE_LIBRARY } else { STEPS_FOR_A_SITE };
    let size_before = runner.prover.code().own_size();
    let mut allowance =
        Allowance { effort: Effort::Thorough, steps, size_before, ..Allowance::default() };
    loop {
        runner.policy.budget().allowance = allowance;
        let hits = match runner.prover.attempt_site(run.function, suspect.site) {
            Ok(site) => return survey.safe.push(site),
            Err(hits) => hits,
        };
        let had_enough = runner.policy.budget().had_enough();
        let is_cut_short = hits.is_empty() || runner.policy.budget().was_hasty();
        let is_numeric = suspect.is_numeric || hits.iter().any(|hit| runner.is_numeric(hit));
        if !is_cut_short
            && !allowance.is_relational
            && (is_numeric || runner.prover.steps() < CHEAP_RUN)
        {
            allowance.is_relational = true;
        } else if !had_enough && suspect.calls_library && !suspect.reads && !allowance.is_modular {
            allowance = Allowance { steps: STEPS_OF_A_SECOND_LOOK, is_modular: true, ..allowance };
        } else {
            survey.has_lasting_hit |= !is_cut_short
                && !allowance.is_modular
                && had_enough
                && hits.iter().any(|hit| !runner.prover.failure(hit).only_aborts);
            return;
        }
    }
}
