//! Finds each fault a witness: that of the nearest entry, best one that is short and has exported
//! names only.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::codebase::FunctionRef;
use crate::collect::ByPlace;
use crate::trace::Trace;
use crate::wording::Worded;
use crate::{FunctionKey, Place, Quest, Reporter, Run};

/// How many of the entries that reach a fault are asked for a witness.
const MOST_ENTRIES: usize = 8;
/// How many of them get a search that is aimed at the fault.
const MOST_AIMED_ENTRIES: usize = 2;
/// How many aimed searches one entry gets, for all its faults.
const MOST_AIMED_SEARCHES: usize = 64;
/// For a longer call, the other entries are asked too. In bytes.
const LONGEST_GOOD_CALL: usize = 120;

pub(crate) struct Evidence<'r, 'a> {
    reporter: &'a Reporter<'a>,
    faults: &'r ByPlace<Vec<Trace<'a>>>,
    nearest_entries: &'r FxHashMap<FunctionKey, FunctionKey>,
    /// The witness that each entry has when it is aimed at nothing.
    plain: FxHashMap<FunctionKey, Option<Rc<Traced<'a>>>>,
    aimed_searches: FxHashMap<FunctionKey, usize>,
}

/// A run, with a trace for each of its branches.
struct Traced<'a> {
    run: Run,
    branches: Vec<Trace<'a>>,
}

/// An entry, with a chain by which it or one of its helpers gets to a fault.
type Candidate<'r, 'a> = (FunctionRef<'a>, &'r Trace<'a>);

impl<'r, 'a> Evidence<'r, 'a> {
    pub(crate) fn new(
        reporter: &'a Reporter<'a>,
        faults: &'r ByPlace<Vec<Trace<'a>>>,
        nearest_entries: &'r FxHashMap<FunctionKey, FunctionKey>,
    ) -> Evidence<'r, 'a> {
        let (plain, aimed_searches) = Default::default();
        Evidence { reporter, faults, nearest_entries, plain, aimed_searches }
    }

    /// `traces` all blame `place`. `None` if no entry gets there.
    pub(crate) fn word(&mut self, place: Place, traces: &'r [Trace<'a>]) -> Option<Worded> {
        let candidates = self.candidates(traces);
        let &(entry, nearest) = candidates.first()?;
        let (base, home) = (self.reporter.base, nearest.culprit.key.module);
        if base.has_witnesses()
            && home != entry.key.module
            && base.faults(home).shown.contains(&place)
        {
            return None;
        }
        Some(match self.witness(place, &candidates, traces) {
            Some((run, trace)) => self.reporter.failure(&trace, Some(run)),
            None => self.reporter.failure(nearest, None),
        })
    }

    /// The nearest first.
    fn candidates(&self, traces: &'r [Trace<'a>]) -> Vec<Candidate<'r, 'a>> {
        let with_entry = |trace: &'r Trace<'a>| {
            let &entry = self.nearest_entries.get(&trace.operation.key)?;
            Some((self.reporter.function(entry), trace))
        };
        let mut all: Vec<Candidate<'r, 'a>> = traces.iter().filter_map(with_entry).collect();
        all.sort_by_key(|&(entry, trace)| {
            (entry != trace.culprit, entry != trace.operation, trace.is_search, trace.blamed)
        });
        let mut seen = FxHashSet::default();
        all.into_iter().filter(|&(entry, _)| seen.insert(entry)).take(MOST_ENTRIES).collect()
    }

    fn witness(
        &mut self,
        place: Place,
        candidates: &[Candidate<'r, 'a>],
        traces: &[Trace<'a>],
    ) -> Option<(Run, Trace<'a>)> {
        let flaws = |(run, _): &(Run, Trace<'a>)| {
            (!run.is_public, run.witness.call.len().saturating_sub(LONGEST_GOOD_CALL))
        };
        let (mut best, mut aimed) = (None, 0);
        for &(entry, trace) in candidates {
            let mut found = self.plain(entry).and_then(|it| self.shown(place, &it, trace, traces));
            if found.is_none() && best.is_none() && aimed < MOST_AIMED_ENTRIES {
                aimed += 1;
                found =
                    self.aimed(entry, trace).and_then(|it| self.shown(place, &it, trace, traces));
            }
            best = best.into_iter().chain(found).min_by_key(flaws);
            if best.as_ref().is_some_and(|it| flaws(it) == (false, 0)) {
                break;
            }
        }
        best
    }

    fn plain(&mut self, entry: FunctionRef<'a>) -> Option<Rc<Traced<'a>>> {
        let search = || Traced::of(self.reporter, entry, Quest::Failure).map(Rc::new);
        self.plain.entry(entry.key).or_insert_with(search).clone()
    }

    fn aimed(&mut self, entry: FunctionRef<'a>, trace: &Trace<'a>) -> Option<Traced<'a>> {
        let searches = self.aimed_searches.entry(entry.key).or_default();
        *searches += 1;
        let step = trace.blamed_stop().filter(|_| *searches <= MOST_AIMED_SEARCHES)?.step();
        Traced::of(self.reporter, entry, Quest::FailureThrough(step))
    }

    /// The run, if it shows the fault at `place`, with the chain to tell of it.
    fn shown(
        &self,
        place: Place,
        traced: &Traced<'a>,
        own: &Trace<'a>,
        traces: &[Trace<'a>],
    ) -> Option<(Run, Trace<'a>)> {
        let at_its_place = traced.branches.iter().find(|branch| branch.place() == place);
        let trace = at_its_place.map(|branch| {
            // The prover's chain is the plainer one, and names all the cases that are missing.
            let is_alike = |it: &&Trace<'a>| {
                it.operation == own.operation && it.stops.last() == branch.stops.last()
            };
            let listed = traces.iter().find(is_alike).cloned();
            listed.unwrap_or_else(|| Trace { is_search: own.is_search, ..branch.clone() })
        });
        let on_its_way = || {
            let is_unclaimed = |branch: &&Trace<'a>| !self.faults.contains_key(&branch.place());
            let mut branches = traced.branches.iter().filter(is_unclaimed);
            branches.any(|branch| own.is_shown_by(branch)).then(|| own.clone())
        };
        Some((traced.run.clone(), trace.or_else(on_its_way)?))
    }
}

impl<'a> Traced<'a> {
    fn of(reporter: &Reporter<'_>, entry: FunctionRef<'a>, quest: Quest) -> Option<Traced<'a>> {
        let run = reporter.base.run(entry.key, quest)?;
        let branches = run.causes.iter().map(|cause| reporter.trace(entry, cause)).collect();
        Some(Traced { run, branches })
    }
}
