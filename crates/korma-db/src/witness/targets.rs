//! What a search is aimed at, from the causes that the analysis lists.

use korma_base::sym;
use korma_eval::{Aim, FaultKey, Place, Target};
use korma_flatcurry::is_library;
use korma_infer::{Cause, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{causes, is_public, place, searchable};
use crate::database::Db;
use crate::program::FunctionId;

type FaultsByEnds = FxHashMap<(Option<Step>, Option<Step>), bool>;

const MOST_HELPERS: usize = 256;
const MOST_FAULTS: usize = 128;

/// The causes that pass a step or another of its place in the source, each with that step. The
/// operation lists only some that it inherits, so those of the step's own function count too.
///
/// A call may break its callee's condition, and also lead to a fault of the callee's own. Only the
/// former is a fault of the call, so the latter is left out if there are both.
pub(super) fn ways_through<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
    aim: Aim,
) -> Vec<(&'db Cause, Step)> {
    let owners = [Some(id), id.program(db).id(step.function)].into_iter().flatten();
    let own = fault(db, id, step);
    let is_alike = |it: &Step| it.function == step.function && fault(db, id, *it) == own;
    let (mut blamed, mut passed_on) = (Vec::new(), Vec::new());
    for cause in owners.flat_map(|owner| causes(db, owner, aim)) {
        let Some(position) = cause.chain.iter().position(is_alike) else { continue };
        let is_at_fault = |it: &Step| {
            let callee = id
                .program(db)
                .id(it.function)
                .filter(|_| it.function != step.function && !is_library(it.function.module));
            callee.is_some_and(|callee| is_own_fault(db, callee, *it, cause, aim) == Some(true))
        };
        let is_passed_on = cause.chain[position + 1..].iter().any(is_at_fault);
        if is_passed_on { &mut passed_on } else { &mut blamed }
            .push((cause, cause.chain[position]));
    }
    if blamed.is_empty() { passed_on } else { blamed }
}

/// The ways to fail through a step.
pub(super) fn through(db: &dyn Db, id: FunctionId<'_>, step: Step, aim: Aim) -> Vec<Target> {
    let own = fault(db, id, step);
    let ways = ways_through(db, id, step, aim).into_iter();
    let mut targets: Vec<_> = ways.map(|(cause, step)| target(&[], cause, &step, own)).collect();
    if targets.is_empty() {
        targets.push(Target { fault: own, ..Target::through(place(&step)) });
    }
    targets
}

/// The faults of an operation, and of the private helpers that it inherits from, the nearest first.
#[salsa::tracked(returns(deref))]
pub(super) fn within<'db>(db: &'db dyn Db, id: FunctionId<'db>, aim: Aim) -> Vec<Target> {
    let (mut helpers, mut seen) = (vec![(id, Vec::new())], FxHashSet::from_iter([id]));
    let (mut targets, mut next) = (Vec::new(), 0);
    while let Some((helper, way)) = helpers.get(next).filter(|_| next < MOST_HELPERS).cloned() {
        next += 1;
        for cause in causes(db, helper, aim).filter(|it| is_fault(db, helper, it)) {
            let step = blamed_step(db, id, helper, cause, aim);
            targets.extend(step.map(|it| target(&way, cause, &it, fault(db, id, it))));
        }
        let callees = helper.inherits_from(db).iter().filter_map(|&it| id.program(db).id(it));
        for callee in callees.filter(|&it| is_helper(db, id, it) && seen.insert(it)) {
            let name = callee.qualified_name(db);
            let calls = causes(db, helper, aim).filter_map(|cause| {
                Some(&cause.chain[..cause.chain.iter().position(|it| it.function == name)?])
            });
            let (mut steps, mut known) =
                (calls.flatten().map(place).collect::<Vec<_>>(), FxHashSet::default());
            steps.splice(..0, way.iter().copied());
            steps.retain(|&it| known.insert(it));
            helpers.push((callee, steps));
        }
    }
    let mut faults = FxHashSet::default();
    targets.retain(|it| {
        faults.contains(&it.fault) || faults.len() < MOST_FAULTS && faults.insert(it.fault)
    });
    targets
}

fn is_helper(db: &dyn Db, id: FunctionId<'_>, callee: FunctionId<'_>) -> bool {
    callee.module(db) == id.module(db) && !is_public(db, callee)
}

/// Whether no condition excuses it.
fn is_fault(db: &dyn Db, id: FunctionId<'_>, cause: &Cause) -> bool {
    !cause.covered || id.merely_avoids(db, cause)
}

/// The step that a warning would blame, unless it lies outside `entry` and its helpers. It is the
/// last one in the last operation on the chain that has the failure as a fault of its own.
fn blamed_step<'db>(
    db: &'db dyn Db,
    entry: FunctionId<'db>,
    mut culprit: FunctionId<'db>,
    cause: &Cause,
    aim: Aim,
) -> Option<Step> {
    let (mut blamed, mut is_in_culprit) = (None, true);
    let module = entry.qualified_name(db).module;
    for step in cause.chain.iter().take_while(|it| it.function.module != sym!("Prelude")) {
        let Some(function) = entry.program(db).id(step.function) else { continue };
        if function != culprit
            && let Some(is_own) = is_own_fault(db, function, *step, cause, aim)
        {
            is_in_culprit = is_own;
            if is_in_culprit {
                (step.function.module == module).then_some(())?;
                culprit = function;
            }
        }
        is_in_culprit |= function == culprit;
        if is_in_culprit && step.function.module == module {
            blamed = Some(*step);
        }
    }
    blamed.filter(|_| culprit == entry || is_helper(db, entry, culprit))
}

/// Whether a function, which a chain enters at `step`, is at fault. `None` unless it is written.
fn is_own_fault<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
    cause: &Cause,
    aim: Aim,
) -> Option<bool> {
    let known = faults_by_ends(db, id, aim).as_ref()?;
    let by_first = |first| known.get(&(first, cause.chain.last().copied()));
    Some(by_first(Some(step)).or(by_first(None)) == Some(&true))
}

/// Whether an operation is at fault for a failure, by the first and the last step of its chain.
/// No first step stands for any.
#[salsa::tracked]
fn faults_by_ends<'db>(db: &'db dyn Db, id: FunctionId<'db>, aim: Aim) -> Option<FaultsByEnds> {
    searchable(db, id)?;
    let mut known = FaultsByEnds::default();
    for cause in causes(db, id, aim) {
        let is_fault = is_fault(db, id, cause);
        for first in [cause.chain.first().copied(), None] {
            *known.entry((first, cause.chain.last().copied())).or_default() |= is_fault;
        }
    }
    Some(known)
}

pub(super) fn fault(db: &dyn Db, id: FunctionId<'_>, step: Step) -> FaultKey {
    let source = id.program(db).id(step.function).and_then(|owner| owner.source(db));
    match source.and_then(|source| source.site(step.site)) {
        Some(site) if !site.span.is_empty() => FaultKey::Source(step.function.module, site.span),
        _ => FaultKey::Site(place(&step)),
    }
}

fn target(way: &[Place], cause: &Cause, step: &Step, fault: FaultKey) -> Target {
    let way: Vec<Place> = way.iter().copied().chain(cause.chain.iter().map(place)).collect();
    Target { site: place(step), fault, end: Target::end_of(&way), way }
}
