//! Takes back the warnings whose faults turn out to be out of reach.
//!
//! A cause stays in the list of an operation whose proof had too few steps for it, or of a private
//! helper that no caller gives the wrong arguments. A run that asks about it alone may exclude it.

use rustc_hash::FxHashSet;

use crate::FunctionKey;
use crate::collect::{ByPlace, Fault, Faults};
use crate::trace::Trace;

/// A warning stays if it is the only one to name an entry, whose value is still not proved.
pub(crate) fn withdraw(
    found: &mut Faults,
    traces: &ByPlace<Vec<Trace<'_>>>,
    entries: &[FunctionKey],
) {
    let is_false = |fault: &Fault| {
        fault.family == crate::codes::MAY_FAIL
            && fault.worded.as_ref().is_some_and(|it| it.warning.witness.is_none())
            && traces.get(&fault.place).is_some_and(|it| is_out_of_reach(it))
    };
    let (false_alarms, others): (Vec<_>, Vec<_>) =
        found.faults.iter_mut().partition(|it| is_false(it));
    let Some(home) = entries.first().map(|it| it.module).filter(|_| !false_alarms.is_empty())
    else {
        return;
    };
    let listed = others.iter().flat_map(|fault| &fault.operations).copied();
    let foreign = found.inheritance.iter().map(|it| it.1).filter(|callee| callee.module != home);
    let named = with_heirs(listed.chain(foreign), &found.inheritance);
    for fault in false_alarms {
        let reached = with_heirs(fault.operations.iter().copied(), &found.inheritance);
        if entries.iter().all(|entry| named.contains(entry) || !reached.contains(entry)) {
            fault.worded = None;
        }
    }
}

fn with_heirs(
    operations: impl Iterator<Item = FunctionKey>,
    inheritance: &[(FunctionKey, FunctionKey)],
) -> FxHashSet<FunctionKey> {
    let mut found: FxHashSet<_> = operations.collect();
    while inheritance
        .iter()
        .filter(|(heir, callee)| found.contains(callee) && found.insert(*heir))
        .count()
        > 0
    {}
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
