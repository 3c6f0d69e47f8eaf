//! Gathers the faults that one module's operations run into.

use std::collections::VecDeque;

use indexmap::IndexMap;
use korma_base::Symbol;
use korma_flatcurry::{Origin, Visibility};
use korma_infer::precise::Stated;
use korma_infer::{Cause, Condition, Lack, Value, Verdict};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::blame::{Listed, Standard};
use crate::codebase::FunctionRef;
use crate::evidence::Evidence;
use crate::trace::{Stop, Trace};
use crate::wording::Worded;
use crate::{FunctionKey, ModuleKey, Place, Quest, Reporter, Run, is_written};

/// A written operation that may be at fault.
#[derive(Clone, Copy)]
pub struct Subject {
    pub name: Symbol,
    /// Whether it is exported, a method, or used by nothing.
    pub is_entry: bool,
    /// Whether a condition is a fault in it.
    pub must_be_total: bool,
}

/// What [`Reporter::faults`] gives.
#[derive(Default, PartialEq, Eq)]
pub struct Faults {
    pub(crate) faults: Vec<Fault>,
    /// Each operation with one whose faults it inherits.
    pub(crate) inheritance: Vec<(FunctionKey, FunctionKey)>,
    /// The places whose warnings have a witness.
    pub(crate) shown: FxHashSet<Place>,
}

/// A step that the module's operations blame.
#[derive(PartialEq, Eq)]
pub(crate) struct Fault {
    pub(crate) place: Place,
    /// The code of its warning, if that has no witness.
    pub(crate) family: &'static str,
    /// Those that list a chain through it.
    pub(crate) operations: Vec<FunctionKey>,
    /// `None` if no entry can reach it, or if its own module says all there is to say.
    pub(crate) worded: Option<Worded>,
}

pub(crate) type ByPlace<T> = IndexMap<Place, T, FxBuildHasher>;

/// The chains that an operation is warned of, and the operations whose other faults it inherits.
pub(crate) struct Failures<'a> {
    pub(crate) traces: Vec<(Trace<'a>, Option<&'a Cause>)>,
    bequeathers: Vec<FunctionRef<'a>>,
}

impl Reporter<'_> {
    /// `subjects` may leave out the operations that are proved total and are no I/O actions.
    pub fn faults(&self, module: ModuleKey, subjects: &[Subject]) -> Faults {
        let mut found = Faults::default();
        let mut by_place: ByPlace<Vec<Trace<'_>>> = ByPlace::default();
        for subject in subjects {
            let operation = self.function(FunctionKey { module, name: subject.name });
            found.faults.extend(self.fault_of_condition(operation, subject));
            let Failures { traces, bequeathers } = self.failures(operation);
            found.inheritance.extend(bequeathers.iter().map(|callee| (operation.key, callee.key)));
            for (trace, _) in traces {
                by_place.entry(trace.place()).or_default().push(trace);
            }
        }
        let entries = subjects.iter().filter(|it| it.is_entry);
        let entries: Vec<_> = entries.map(|it| FunctionKey { module, name: it.name }).collect();
        let nearest = nearest_entries(&entries, &found.inheritance);
        let mut evidence = Evidence::new(self, &by_place, &nearest);
        for (&place, traces) in &by_place {
            let mut operations: Vec<_> = traces.iter().map(|trace| trace.operation.key).collect();
            operations.dedup();
            let worded = evidence.word(place, traces);
            if worded.as_ref().is_some_and(|it| it.warning.witness.is_some()) {
                found.shown.insert(place);
            }
            found.faults.push(Fault { place, family: crate::codes::MAY_FAIL, operations, worded });
        }
        crate::false_alarms::withdraw(&mut found, &by_place, &entries);
        found.faults.extend(entries.iter().filter_map(|&it| self.choice_of_actions(it)));
        found
    }

    /// Searches for the witness that the operation's own faults will be the first to ask for.
    pub fn search_ahead(&self, operation: FunctionKey) {
        let Failures { traces, .. } = self.failures(self.function(operation));
        if traces.iter().any(|(trace, _)| trace.culprit.key == operation) {
            self.base.run(operation, Quest::Failure);
        }
    }

    pub(crate) fn failures<'a>(&self, operation: FunctionRef<'a>) -> Failures<'a> {
        let mut found = Failures { traces: Vec::new(), bequeathers: Vec::new() };
        let stated = operation.proof().and_then(|proof| proof.stated);
        if operation.is_safe() || stated.is_some_and(|it| it != Stated::Holds) {
            return found;
        }
        let mut seen = FxHashSet::from_iter([operation]);
        let mut parts = vec![operation];
        while let Some(part) = parts.pop() {
            for Listed { cause, is_search, is_fault } in part.causes(Standard::Reported) {
                if !is_fault || (part != operation && cause.covered) {
                    continue;
                }
                let trace = Trace { is_search, ..self.trace(operation, cause) };
                if part == operation || trace.blamed.is_some() {
                    found.traces.push((self.explained(trace), Some(cause)));
                }
            }
            let callees = part.proof().map_or(&[][..], |proof| proof.inherits_from).iter();
            let callees = callees.filter_map(|&name| part.resolve(name));
            for callee in callees.filter(|&it| it.is_reported() && seen.insert(it)) {
                let is_heard = is_heard_by(callee, operation);
                if is_heard { &mut found.bequeathers } else { &mut parts }.push(callee);
            }
        }
        if found.traces.is_empty() && is_unproved(operation) {
            found.traces.push((Trace::unexplained(operation), None));
        }
        found
    }

    /// A failing call says more than a proof that ran out of steps.
    fn explained<'a>(&self, trace: Trace<'a>) -> Trace<'a> {
        let is_unexplained = trace.lack == Lack::OutOfBudget;
        let run = is_unexplained.then(|| self.base.run(trace.culprit.key, Quest::Failure));
        match run.flatten().map(|run| self.trace(trace.culprit, &run.causes[0])) {
            Some(shown) => Trace { operation: trace.operation, ..shown },
            None => trace,
        }
    }

    /// A wrong `f'nonfail`, or a condition where none may be.
    fn fault_of_condition(&self, operation: FunctionRef<'_>, subject: &Subject) -> Option<Fault> {
        let proof = operation.proof()?;
        if proof.stated == Some(Stated::IllTyped) {
            return Some(Fault::of(operation.key, self.ill_typed_condition(operation)));
        }
        (!operation.is_safe()).then_some(())?;
        let causes = || operation.causes(Standard::Reported).into_iter().map(|it| it.cause);
        let example = |run: Option<&Run>, cause: Option<&Cause>| {
            let cause = run.map(|run| &run.causes[0]).or(cause);
            cause.map_or_else(|| Trace::unexplained(operation), |it| self.trace(operation, it))
        };
        let worded = match (proof.stated, &proof.branches.verdict) {
            (Some(Stated::Unproved), _) => {
                // It may admit a spare branch that fails, and still be right about the value.
                (!matches!(operation.condition(), Some(Condition::Stated(_)))).then_some(())?;
                let run = self.base.run(operation.key, Quest::FailureAgainstCondition);
                let admitted = proof.branches.causes.iter().find(|cause| !cause.covered);
                let cause = causes().find(|cause| !cause.covered).or(admitted);
                self.wrong_condition(&example(run.as_ref(), cause), run)
            }
            (None | Some(Stated::Holds), Verdict::Conditional(condition))
                if subject.must_be_total =>
            {
                let run = self.base.run(operation.key, Quest::Failure);
                self.not_total(&example(run.as_ref(), causes().next()), condition, run)
            }
            _ => return None,
        };
        Some(Fault::of(operation.key, worded))
    }

    fn choice_of_actions(&self, entry: FunctionKey) -> Option<Fault> {
        let operation = Some(self.function(entry)).filter(|it| it.is_action())?;
        let run = self.base.run(entry, Quest::ChoiceOfActions)?;
        let mut trace = Trace::along(operation, &run.causes[0].chain, &run.causes[0].lack);
        // A choice is no fault, until an action depends on it.
        let is_in_action =
            |it: &Stop<'_>| it.function.is_reported() && it.function.outermost().is_action();
        let last = trace.stops.iter().rposition(is_in_action);
        trace.culprit = last.map_or(operation, |it| trace.stops[it].function.outermost());
        let blamed = last.filter(|&it| trace.stops[it].place().is_some());
        Some(Fault::of(entry, self.io_choice(&self.blaming(trace, blamed), run)))
    }
}

impl Fault {
    fn of(operation: FunctionKey, worded: Worded) -> Fault {
        let (place, family) = (worded.warning.place, worded.warning.code);
        Fault { place, family, operations: vec![operation], worded: Some(worded) }
    }
}

fn is_unproved(operation: FunctionRef<'_>) -> bool {
    match operation.followed_value() {
        Some(judgement) => judgement.value == Value::Unproved,
        None => operation.proof().is_some_and(|it| it.branches.verdict == Verdict::Failing),
    }
}

/// Whether the callee's faults get reported by its own module once the heir reaches them. Those of
/// any other count as the heir's own.
fn is_heard_by(callee: FunctionRef<'_>, heir: FunctionRef<'_>) -> bool {
    callee.declaration().is_some_and(|it| {
        let is_private = it.visibility == Visibility::Private && it.origin != Origin::Method;
        is_written(it.origin) && (!is_private || callee.key.module == heir.key.module)
    })
}

/// For each operation that an entry inherits from, or that is one: the nearest such entry.
fn nearest_entries(
    entries: &[FunctionKey],
    inheritance: &[(FunctionKey, FunctionKey)],
) -> FxHashMap<FunctionKey, FunctionKey> {
    let mut callees: FxHashMap<FunctionKey, Vec<FunctionKey>> = FxHashMap::default();
    inheritance.iter().for_each(|&(heir, callee)| callees.entry(heir).or_default().push(callee));
    let mut waiting: VecDeque<_> = entries.iter().map(|&entry| (entry, entry)).collect();
    let mut nearest = FxHashMap::default();
    while let Some((operation, entry)) = waiting.pop_front() {
        nearest.entry(operation).or_insert(entry);
        waiting.extend(callees.remove(&operation).into_iter().flatten().map(|it| (it, entry)));
    }
    nearest
}
