//! The operations whose witnesses may lead to one for their caller.

use korma_eval::Aim;
use korma_infer::{Cause, Step, Verdict};
use rustc_hash::FxHashSet;

use super::targets;
use super::{causes, searchable};
use crate::database::Db;
use crate::program::FunctionId;

const MOST_FROM_CHAINS: usize = 16;
const MOST_CALLEES: usize = 32;

/// Those on the chains of its possible failures, and then others that are not total. Within each
/// kind, the nearest come first.
#[salsa::tracked(returns(deref))]
pub(super) fn suspects<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Vec<FunctionId<'db>> {
    let Some(judgement) = id.judgement(db) else { return Vec::new() };
    let chains = judgement.causes.iter().map(|cause| cause.chain.iter().take(MOST_FROM_CHAINS));
    let mut steps: Vec<_> = chains.flat_map(Iterator::enumerate).collect();
    steps.sort_by_key(|&(distance, _)| distance);
    let on_chains = steps.into_iter().filter_map(|(_, step)| id.program(db).id(step.function));
    let mut seen = FxHashSet::from_iter([id]);
    let mut found = vec![id];
    found.extend(on_chains.filter(|&callee| seen.insert(callee)).take(MOST_FROM_CHAINS));
    let mut next = 0;
    while next < found.len() && found.len() <= MOST_CALLEES {
        let news =
            open_callees(db, found[next]).iter().copied().filter(|&callee| seen.insert(callee));
        let room = MOST_CALLEES + 1 - found.len();
        found.extend(news.take(room));
        next += 1;
    }
    found.split_off(1)
}

/// The functions on a chain that lie outside the operation's group, and so never lead back to it.
pub(super) fn below<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    cause: &Cause,
) -> impl Iterator<Item = FunctionId<'db>> {
    let steps = cause.chain.iter().take(MOST_FROM_CHAINS);
    let functions = steps.filter_map(move |step| id.program(db).id(step.function));
    functions.filter(move |&callee| callee.leader(db) != id.leader(db))
}

/// The first written operation below `id` on a chain through `step`, with the step that it is to
/// fail by. If it lies beyond `step`, that is its own on the chain.
pub(super) fn next_towards<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
    aim: Aim,
) -> Option<(FunctionId<'db>, Step)> {
    let ways = targets::ways_through(db, id, step, aim).into_iter();
    let is_listed = |cause: &&Cause| {
        cause.chain[0].function == id.qualified_name(db) && cause.chain.contains(&step)
    };
    let listed = ways
        .map(|(cause, _)| cause)
        .find(is_listed)
        .or_else(|| causes(db, id, aim).find(is_listed));
    let chain = listed.map_or(std::slice::from_ref(&step), |cause| &cause.chain[..]);
    let is_below = |callee: &FunctionId<'db>| {
        callee.leader(db) != id.leader(db) && searchable(db, *callee).is_some()
    };
    chain.iter().enumerate().find_map(|(at, &own)| {
        let callee = id.program(db).id(own.function).filter(is_below)?;
        Some((callee, if chain[at..].contains(&step) { step } else { own }))
    })
}

/// The functions that are not total, of those that one names.
#[salsa::tracked(returns(deref))]
fn open_callees<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Vec<FunctionId<'db>> {
    let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
    if let Some(function) = id.function(db) {
        function.for_each_callee(|name| names.extend(seen.insert(name).then_some(name)));
    }
    let may_fail = |callee: &FunctionId<'db>| {
        callee.judgement(db).is_some_and(|it| it.verdict != Verdict::Total)
    };
    names.into_iter().filter_map(|name| id.program(db).id(name)).filter(may_fail).collect()
}
