//! Takes back the warnings whose faults turn out to be out of reach.
//!
//! A cause stays in the list of an operation whose proof had too few steps for it, or of a private
//! helper that no caller gives the wrong arguments. A run that asks about it alone may exclude it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::FunctionKey;
use crate::collect::{ByPlace, Fault, Faults};
use crate::trace::Trace;

/// Each run reads much of the module, so their number must not grow with it.
const MOST_FAULTS: usize = 128;

type Heirs = FxHashMap<FunctionKey, Vec<FunctionKey>>;

/// A warning stays if it is the only one to name an entry, whose value is still not proved.
pub(crate) fn withdraw(
    found: &mut Faults,
    traces: &ByPlace<Vec<Trace<'_>>>,
    entries: &[FunctionKey],
) {
    let mut tries = 0..MOST_FAULTS;
    let mut is_false = |fault: &Fault| {
        fault.family == crate::codes::MAY_FAIL
            && fault.worded.as_ref().is_some_and(|it| it.warning.witness.is_none())
            && tries.next().is_some()
            && traces.get(&fault.place).is_some_and(|it| is_out_of_reach(it))
    };
    let (false_alarms, others): (Vec<_>, Vec<_>) =
        found.faults.iter_mut().partition(|it| is_false(it));
    let Some(home) = entries.first().map(|it| it.module).filter(|_| !false_alarms.is_empty())
    else {
        return;
    };
    let mut heirs = Heirs::default();
    found
        .inheritance
        .iter()
        .for_each(|&(heir, callee)| heirs.entry(callee).or_default().push(heir));
    let listed = others.iter().flat_map(|fault| &fault.operations).copied();
    let foreign = found.inheritance.iter().map(|it| it.1).filter(|callee| callee.module != home);
    let named = with_heirs(listed.chain(foreign), &heirs);
    for fault in false_alarms {
        let reached = with_heirs(fault.operations.iter().copied(), &heirs);
        if entries.iter().all(|entry| named.contains(entry) || !reached.contains(entry)) {
            fault.worded = None;
        }
    }
}

fn with_heirs(
    operations: impl Iterator<Item = FunctionKey>,
    heirs: &Heirs,
) -> FxHashSet<FunctionKey> {
    let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(operations));
    while let Some(operation) = pending.pop() {
        if found.insert(operation) {
            pending.extend(heirs.get(&operation).into_iter().flatten());
        }
    }
    found
}

/// Whether the steps that these chains blame are proved not to fail after all.
fn is_out_of_reach(traces: &[Trace<'_>]) -> bool {
    let stops: Option<Vec<_>> = traces.iter().map(Trace::blamed_stop).collect();
    let Some(stops @ [first, ..]) = stops.as_deref() else { return false };
    let mut steps: Vec<_> = stops.iter().map(|stop| stop.step()).collect();
    steps.sort_unstable();
    steps.dedup();
    first.function.base.is_out_of_reach(first.function.key.module, steps)
}
