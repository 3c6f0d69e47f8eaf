//! Gathers the faults of one module's operations, and matches witnesses with them.

use indexmap::IndexMap;
use korma_flatcurry::{Function, Visibility};
use korma_infer::precise::Stated;
use korma_infer::{Cause, Judgement, Lack, Verdict};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::trace::Trace;
use super::{Fault, Reported, blame, describe};
use crate::database::Db;
use crate::operation::is_judged;
use crate::program::FunctionId;
use crate::witness::{Witness, witness, witness_against_condition, witness_through};
use crate::{Finding, Place};

pub(super) struct Collector<'db> {
    db: &'db dyn Db,
    reported: Reported<'db>,
    faults: Vec<Fault>,
    /// The faults that are not worded yet, by their positions.
    evidence: Vec<(usize, Evidence<'db>)>,
}

/// The chains by which one operation fails at one place, and a call that takes one of them.
struct Evidence<'db> {
    traces: Vec<Trace<'db>>,
    witness: Option<&'db Witness>,
}

/// How many of an operation's places get a search of their own, beyond the operation's.
const MOST_SEARCHES: usize = 8;

impl<'db> Collector<'db> {
    pub(super) fn new(db: &'db dyn Db, reported: Reported<'db>) -> Collector<'db> {
        Collector { db, reported, faults: Vec::new(), evidence: Vec::new() }
    }

    pub(super) fn add_operation(
        &mut self,
        id: FunctionId<'db>,
        function: &Function,
        is_entry: bool,
    ) {
        let db = self.db;
        let judgement = id.judgement(db).filter(|it| it.verdict != Verdict::Total && is_judged(it));
        let Some(Judgement { verdict, causes }) = judgement else { return };
        let mut uncovered = causes.iter().filter(|cause| !cause.covered);
        match (id.stated(db), verdict) {
            (Some(Stated::MeantToFail), _) => {}
            (Some(Stated::Unproved), _) => {
                let witness = witness_against_condition(db, id).as_ref();
                let trace = self.example(id, witness, uncovered.next());
                self.add_warning(id, describe::wrong_condition(db, &trace, witness));
            }
            (_, Verdict::Conditional(condition)) => {
                if db.shared().options.require_total && function.visibility == Visibility::Public {
                    let witness = witness(db, id).as_ref();
                    let trace = self.example(id, witness, causes.first());
                    self.add_warning(id, describe::not_total(db, &trace, condition, witness));
                }
            }
            _ => self.add_failures(
                id,
                uncovered.map(|cause| self.trace(id, cause)).collect(),
                is_entry,
            ),
        }
    }

    fn trace(&self, id: FunctionId<'db>, cause: &Cause) -> Trace<'db> {
        blame::trace(self.db, id, cause, self.reported)
    }

    fn example(
        &self,
        id: FunctionId<'db>,
        witness: Option<&Witness>,
        cause: Option<&Cause>,
    ) -> Trace<'db> {
        let cause = witness.map(|witness| &witness.cause).or(cause);
        cause.map_or_else(|| Trace::unexplained(id), |cause| self.trace(id, cause))
    }

    fn add_warning(&mut self, id: FunctionId<'db>, warning: Finding) {
        let (operation, place) = (id.name(self.db), warning.place);
        self.faults.push(Fault { operation, is_own: true, place, warning: Some(warning) });
    }

    fn add_failures(&mut self, id: FunctionId<'db>, mut traces: Vec<Trace<'db>>, is_entry: bool) {
        let witness = witness(self.db, id).as_ref();
        let witnessed = witness.map(|witness| self.locate_witness(id, witness, &mut traces));
        if traces.is_empty() {
            traces.push(Trace::unexplained(id));
        }
        let mut by_place: IndexMap<Place, Vec<Trace<'db>>, FxBuildHasher> = IndexMap::default();
        traces
            .into_iter()
            .for_each(|trace| by_place.entry(trace.place(self.db)).or_default().push(trace));
        for (place, traces) in by_place {
            let is_own = traces.iter().any(|trace| trace.culprit == id);
            let witness = witness.filter(|_| witnessed == Some(place));
            self.evidence
                .extend(is_entry.then_some((self.faults.len(), Evidence { traces, witness })));
            self.faults.push(Fault { operation: id.name(self.db), is_own, place, warning: None });
        }
    }

    /// The place that a witness is evidence for. The analysis lists only so many causes, so the
    /// witness may add one, and it says more than a proof that ran out of steps.
    fn locate_witness(
        &self,
        id: FunctionId<'db>,
        witness: &Witness,
        traces: &mut Vec<Trace<'db>>,
    ) -> Place {
        let (db, own) = (self.db, self.trace(id, &witness.cause));
        traces.retain(|trace| trace.lack != Lack::OutOfBudget);
        let at_its_place = traces.iter().find(|trace| trace.place(db) == own.place(db));
        let on_its_way = || traces.iter().find(|trace| trace.is_shown_by(&own));
        let known = at_its_place.or_else(on_its_way).map(|trace| trace.place(db));
        known.unwrap_or_else(|| traces.push_mut(own).place(db))
    }

    /// Words each place once: from the view of an entry with a witness, best the one that holds it.
    pub(super) fn into_faults(mut self) -> Vec<Fault> {
        let mut evidence = std::mem::take(&mut self.evidence);
        evidence
            .sort_by_key(|(position, it)| (it.witness.is_none(), !self.faults[*position].is_own));
        let (mut worded, mut searches) = (FxHashSet::default(), FxHashMap::default());
        for (position, Evidence { traces, witness }) in &evidence {
            let Fault { place, operation, .. } = self.faults[*position];
            if worded.insert(place) {
                let searches: &mut usize = searches.entry(operation).or_default();
                *searches += usize::from(witness.is_none());
                let search = || self.search(traces.first().filter(|_| *searches <= MOST_SEARCHES)?);
                self.faults[*position].warning = self.word(traces, witness.or_else(search));
            }
        }
        self.faults
    }

    /// Another failing call, for an operation that has one, by way of the blamed step.
    fn search(&self, trace: &Trace<'db>) -> Option<&'db Witness> {
        let (db, id) = (self.db, trace.operation);
        witness(db, id).as_ref()?;
        let found = witness_through(db, id, trace.blamed_stop()?.step(db)).as_ref()?;
        let own = self.trace(id, &found.cause);
        (own.place(db) == trace.place(db) || trace.is_shown_by(&own)).then_some(found)
    }

    fn word(&self, traces: &[Trace<'db>], witness: Option<&Witness>) -> Option<Finding> {
        let first = traces.first()?;
        let own = witness.map(|witness| self.trace(first.operation, &witness.cause));
        let listed = own
            .as_ref()
            .and_then(|own| traces.iter().find(|it| it.stops.last() == own.stops.last()));
        let unlisted = own.as_ref().filter(|own| own.place(self.db) == first.place(self.db));
        Some(describe::failure(self.db, listed.or(unlisted).unwrap_or(first), witness))
    }
}
