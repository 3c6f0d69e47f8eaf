//! From hits to the causes that are reported.

use korma_base::QName;
use korma_flatcurry::SiteId;
use rustc_hash::FxHashSet;

use crate::precise::Stated;
use crate::precise::machine::{Hit, Inputs, Machine};
use crate::{Cause, Lack, Step};

const MOST_CAUSES: usize = 32;
const MOST_EXAMINED: usize = 64;

/// One cause for each call in the operation's own module and each site that it may fail at.
pub fn causes(machine: &mut Machine, operation: QName, hits: &[Hit]) -> Vec<Cause> {
    let mut causes: Vec<Cause> = Vec::new();
    let mut previous: Option<&Hit> = None;
    let own: FxHashSet<_> =
        hits.iter().filter(|hit| !hit.trace.borrowed).map(|hit| hit.trace.steps.last()).collect();
    for hit in
        hits.iter().filter(|hit| !hit.trace.borrowed || !own.contains(&hit.trace.steps.last()))
    {
        if previous
            .replace(hit)
            .is_some_and(|last| (last.failure, &last.trace) == (hit.failure, &hit.trace))
        {
            continue;
        }
        let cause = cause(machine, operation, hit);
        let has_room = causes.len() < MOST_CAUSES;
        let known = causes
            .iter_mut()
            .find(|known| landmarks(known, operation) == landmarks(&cause, operation));
        match known {
            Some(known) => merge(known, cause),
            None if has_room => causes.push(cause),
            None => break,
        }
    }
    causes
}

/// The sites of the failures that no test of the arguments decides.
pub fn unexplained(machine: &mut Machine, inputs: &Inputs, hits: &[Hit]) -> Vec<Step> {
    let mut sites = Vec::new();
    for hit in hits.iter().take(MOST_EXAMINED) {
        if let Some(site) = hit.trace.steps.last().filter(|site| !sites.contains(*site))
            && !(hit.is_tested && machine.ends_in_test_of_inputs(hit.world, inputs))
        {
            sites.push(*site);
        }
    }
    sites
}

fn cause(machine: &mut Machine, operation: QName, hit: &Hit) -> Cause {
    let (mut chain, mut lack) =
        (hit.trace.steps.to_vec(), machine.failures.get(hit.failure).lack.clone());
    if chain.first().is_none_or(|step| step.function != operation) {
        chain.insert(0, Step { function: operation, site: SiteId::NONE });
    }
    let mut has_stated_condition = |step: &Step| {
        let finding = machine
            .code
            .known(step.function)
            .and_then(|function| machine.code.callee(function).finding);
        matches!(
            finding.and_then(|finding| finding.stated),
            Some(Stated::Holds | Stated::MeantToFail)
        )
    };
    if let Some(position) = chain.iter().position(&mut has_stated_condition) {
        lack = Lack::StatedCondition(chain[position].function);
        chain.truncate(position);
    }
    Cause { chain, lack, covered: false }
}

/// The last call in the operation's module, and the site that fails.
fn landmarks(cause: &Cause, operation: QName) -> [Option<Step>; 2] {
    let Some((last, calls)) = cause.chain.split_last() else { return [None; 2] };
    let is_own =
        |step: &&Step| step.function.module == operation.module && step.function != last.function;
    [calls.iter().rev().find(is_own).copied(), Some(*last)]
}

fn merge(known: &mut Cause, other: Cause) {
    if other.chain.len() < known.chain.len() {
        known.chain = other.chain;
    }
    if let (Lack::Constructors(all), Lack::Constructors(more)) = (&mut known.lack, other.lack) {
        let new: Vec<QName> = more.into_iter().filter(|name| !all.contains(name)).collect();
        all.extend(new);
    }
}
