//! One search for all the faults within an exported operation. They mostly lie behind the same
//! tests, which a search for each would have to pass again.

use korma_eval::{Aim, FaultKey, Lead, Query, Target, Witnesses};
use korma_infer::Step;
use rustc_hash::FxHashSet;

use super::place;
use super::{Means, SMALL_MEANS, STEPS_FOR_A_SITE, Witness};
use super::{find_all, is_public, search_plainly, searchable, targets};
use crate::database::Db;
use crate::program::FunctionId;
use crate::reader::Reader;

const FEWEST_FAULTS: u64 = 3;
const STEPS_FOR_A_FURTHER_FAULT: u64 = 25_000;
const STEPS_FOR_A_HELPER: u64 = 150_000;
const MOST_STEPS: u64 = 1_500_000;
/// How many of the faults that it has missed get a search of their own.
const MOST_RETRIES: usize = 40;
const MOST_FURTHER_HELPERS: usize = 6;
const MOST_MISSED_HELPERS: usize = 2;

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

/// A fault that is missed gets another try, with the witnesses of its helpers and of its neighbour.
#[salsa::tracked(returns(deref))]
fn witnesses<'db>(db: &'db dyn Db, id: FunctionId<'db>, aim: Aim) -> Vec<Witness> {
    let all = targets::within(db, id, aim);
    let mut found = search(db, id, aim, all, &[]);
    let (mut seen, mut retries) = (FxHashSet::default(), 0);
    for target in all.iter().filter(|target| seen.insert(target.fault)) {
        let alike = of_fault(all, target.fault);
        if retries < MOST_RETRIES
            && !found.iter().any(|it| it.meets(&alike))
            && let Some(below) = in_helpers(db, id, target, aim)
        {
            let guides = below.iter().rev().chain(neighbour(&found, target));
            let leads: Vec<_> = guides.map(|witness| &witness.lead).collect();
            if !leads.is_empty() {
                let more = search(db, id, aim, &alike, &leads);
                retries += usize::from(more.is_empty());
                found.extend(more);
            }
        }
    }
    found
}

/// The witness that follows the way to a target furthest.
fn neighbour<'w>(found: &'w [Witness], target: &Target) -> Option<&'w Witness> {
    let shared = |witness: &&Witness| {
        let chain = witness.cause.chain.iter().map(place);
        chain.zip(&target.way).take_while(|(own, other)| own == *other).count()
    };
    found.iter().filter(|it| shared(it) > 0).max_by_key(shared)
}

/// The witnesses of the helpers on the way to a target, from the last outwards. Each search follows
/// those before it, and has shorter runs than one through all of the operation. `None` if the last
/// helper is not seen to fail there.
fn in_helpers<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    target: &Target,
    aim: Aim,
) -> Option<Vec<Witness>> {
    let end = target.way.iter().position(|&place| place == target.site)?;
    let functions = target.way[..=end].iter().rev().filter_map(|it| id.program(db).id(it.function));
    let mut seen = FxHashSet::from_iter([id]);
    let mut helpers = functions.filter(|&it| searchable(db, it).is_some() && seen.insert(it));
    let Some(last) = helpers.next() else { return Some(Vec::new()) };
    let step = Step { function: target.site.function, site: target.site.site };
    let (mut found, mut misses) = (vec![glance_through(db, last, step, aim).clone()?], 0);
    for helper in helpers.take(MOST_FURTHER_HELPERS) {
        let start = target.way.iter().position(|it| it.function == helper.qualified_name(db))?;
        let own = Target { way: target.way[start..].to_vec(), ..target.clone() };
        let leads: Vec<_> = found.iter().rev().map(|witness| &witness.lead).collect();
        let more = search(db, helper, aim, &[own], &leads);
        misses += usize::from(more.is_empty());
        if misses == MOST_MISSED_HELPERS {
            break;
        }
        found.extend(more);
    }
    Some(found)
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
