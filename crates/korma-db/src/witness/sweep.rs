//! One search for all the faults within an exported operation. They mostly lie behind the same
//! tests, which a search for each would have to pass again.

use korma_eval::{Aim, FaultKey, Lead, Query, Target, Witnesses};
use korma_infer::Step;
use rustc_hash::FxHashSet;

use super::{Means, SMALL_MEANS, STEPS_FOR_A_SITE, Witness};
use super::{find_all, is_public, search_plainly, searchable, targets};
use crate::database::Db;
use crate::program::FunctionId;
use crate::reader::Reader;

const FEWEST_FAULTS: u64 = 3;
const STEPS_FOR_A_FURTHER_FAULT: u64 = 25_000;
const STEPS_FOR_A_HELPER: u64 = 50_000;
const MOST_STEPS: u64 = 1_500_000;
/// How many of the faults that it has missed get a search of their own.
const MOST_RETRIES: usize = 6;

/// The witness for the fault of these targets. The outer `None` means that the operation has no such
/// search, or that this is not aimed at the fault.
pub(super) fn look_up<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    sought: &[Target],
    aim: Aim,
) -> Option<Option<&'db Witness>> {
    (is_public(db, id) && searchable(db, id).is_some()).then_some(())?;
    let all = targets::within(db, id, aim);
    let alike = of_fault(all, sought.first()?.fault);
    (!alike.is_empty() && count_faults(all) >= FEWEST_FAULTS).then_some(())?;
    Some(witnesses(db, id, aim).iter().find(|it| it.meets(sought) || it.meets(&alike)))
}

/// A fault that is missed gets another try if the helper that holds it is seen to fail there.
#[salsa::tracked(returns(deref))]
fn witnesses<'db>(db: &'db dyn Db, id: FunctionId<'db>, aim: Aim) -> Vec<Witness> {
    let all = targets::within(db, id, aim);
    let mut found = search(db, id, aim, all, &[]);
    let (mut seen, mut retries) = (FxHashSet::default(), 0);
    for target in all.iter().filter(|target| seen.insert(target.fault)) {
        let alike = of_fault(all, target.fault);
        if retries < MOST_RETRIES
            && !found.iter().any(|it| it.meets(&alike))
            && let Some(witness) = in_helper(db, id, target, aim)
        {
            let more = search(db, id, aim, &alike, &[&witness.lead]);
            retries += usize::from(more.is_empty());
            found.extend(more);
        }
    }
    found
}

/// The witness of the last helper on the way to a target.
fn in_helper<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    target: &Target,
    aim: Aim,
) -> Option<&'db Witness> {
    let end = target.way.iter().position(|&place| place == target.site)?;
    let mut functions = target.way[..=end].iter().filter_map(|it| id.program(db).id(it.function));
    let helper = functions.rfind(|&it| searchable(db, it).is_some()).filter(|&it| it != id)?;
    let step = Step { function: target.site.function, site: target.site.site };
    glance_through(db, helper, step, aim).as_ref()
}

#[salsa::tracked]
fn glance_through<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    step: Step,
    aim: Aim,
) -> Option<Witness> {
    search_plainly(
        db,
        id,
        Some((id.qualified_name(db), step)),
        Means { aim, steps: STEPS_FOR_A_HELPER, ..SMALL_MEANS },
    )
}

fn search(
    db: &dyn Db,
    id: FunctionId<'_>,
    aim: Aim,
    targets: &[Target],
    leads: &[&Lead],
) -> Vec<Witness> {
    let further = STEPS_FOR_A_FURTHER_FAULT * count_faults(targets).saturating_sub(1);
    let steps = MOST_STEPS.min(STEPS_FOR_A_SITE + further);
    let query = Query { aim, targets, leads, steps, ..Query::new(id.qualified_name(db)) };
    Reader::with(id.program(db), |reader| {
        find_all(db, id, Witnesses::new(reader, &reader.program), query)
    })
}

fn count_faults(targets: &[Target]) -> u64 {
    targets.iter().map(|target| target.fault).collect::<FxHashSet<_>>().len() as u64
}

fn of_fault(targets: &[Target], fault: FaultKey) -> Vec<Target> {
    targets.iter().filter(|target| target.fault == fault).cloned().collect()
}
