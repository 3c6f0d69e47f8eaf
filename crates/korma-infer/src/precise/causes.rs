//! From hits to the causes that are reported. No limit drops one: of a callee that was not
//! visited only the first causes are copied, but the callee is then named as a whole.

use korma_base::QName;
use korma_flatcurry::SiteId;
use korma_kernel::{Claim, Hit, Landmarks, Source};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Stated;
use super::runs::Runner;
use crate::{Cause, Lack, Step};

/// How many causes a call copies from a function of its own module, and from one of another.
const MOST_OWN_CAUSES: usize = 8;
const MOST_FOREIGN_CAUSES: usize = 4;

/// Which of a callee's causes a call inherits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Verdict,
    Value,
}

#[derive(Default)]
pub struct Causes<'a> {
    pub list: Vec<Entry<'a>>,
    pub inherits_from: Vec<QName>,
}

pub struct Entry<'a> {
    pub cause: Cause,
    pub hits: Vec<&'a Hit>,
    /// A callee has found it to be a search.
    pub is_search: bool,
    /// It is inherited, and the callee has no condition that excuses it.
    pub is_callees_fault: bool,
}

/// What makes two ways to a failure one cause. The number is that of an inherited cause.
type Identity = (Landmarks, Option<Step>, Option<(QName, usize)>);

/// One cause for each place that may be blamed, and each site that it may fail at.
pub fn collect<'a>(
    runner: &Runner,
    operation: QName,
    hits: &[&'a Hit],
    question: Question,
) -> Causes<'a> {
    let (mut causes, mut positions) = (Causes::default(), FxHashMap::<Identity, usize>::default());
    let own = hits.iter().filter(|hit| !hit.trace.borrowed);
    let own: FxHashSet<_> = own.map(|hit| &runner.prover.failure(hit).source).collect();
    let mut expanded = FxHashMap::<_, std::ops::Range<usize>>::default();
    for &hit in hits {
        let (source, trace) = (&runner.prover.failure(hit).source, &hit.trace);
        match source {
            _ if trace.borrowed && own.contains(source) => {}
            Source::Site(place, lack) => {
                let cause = cause(runner, operation, &trace.steps, lack.clone());
                let position =
                    *positions.entry((trace.landmarks, *place, None)).or_insert(causes.list.len());
                match causes.list.get_mut(position) {
                    Some(known) => known.merge(cause, hit),
                    None => causes.list.push(Entry::new(cause, hit)),
                }
            }
            Source::Callee(callee, claim) => {
                let range = expanded.entry((trace.landmarks, source)).or_insert_with(|| {
                    let start = causes.list.len();
                    causes.inherit(runner, operation, hit, (*callee, *claim), question);
                    start..causes.list.len()
                });
                causes.list[range.clone()].iter_mut().for_each(|entry| entry.hits.push(hit));
            }
        }
    }
    let mut seen = FxHashSet::default();
    causes.list.retain(|entry| seen.insert((entry.cause.chain.clone(), entry.cause.lack.clone())));
    causes.inherits_from.sort();
    causes.inherits_from.dedup();
    causes
}

/// The cause of an operation whose proof was given up.
pub fn out_of_budget(operation: QName) -> Cause {
    Cause {
        chain: vec![Step { function: operation, site: SiteId::NONE }],
        lack: Lack::OutOfBudget,
        covered: false,
    }
}

impl<'a> Causes<'a> {
    fn inherit(
        &mut self,
        runner: &Runner,
        operation: QName,
        hit: &Hit,
        (callee, claim): (QName, Claim),
        question: Question,
    ) {
        let mut add = |theirs: &Cause, is_search, is_callees_fault| {
            let cause =
                cause(runner, operation, &hit.trace.then(&theirs.chain).steps, theirs.lack.clone());
            self.list.push(Entry { cause, hits: Vec::new(), is_search, is_callees_fault });
        };
        // Only a coarse run leaves a member of the group unvisited.
        let Some(finding) = runner.finding(callee) else {
            add(&out_of_budget(callee), false, true);
            return self.inherits_from.push(callee);
        };
        let (faults, searches) = match question {
            Question::Verdict => (&finding.judgement.causes[..], &[][..]),
            Question::Value => (&finding.value.causes[..], &finding.value.searches[..]),
        };
        // The two claims share the causes out, unless they are asked for one alone.
        let is_meant = |it: &&Cause| {
            question == Question::Verdict || it.lack.aborts() == (claim == Claim::NoAbort)
        };
        let most =
            if callee.module == operation.module { MOST_OWN_CAUSES } else { MOST_FOREIGN_CAUSES };
        let is_fault = |it: &Cause| !it.covered || finding.merely_avoids(it);
        let mut is_partial = !finding.inherits_from.is_empty();
        for (theirs, is_search) in [(faults, false), (searches, true)] {
            for of_callee in [false, true] {
                let mut meant =
                    theirs.iter().filter(is_meant).filter(|it| is_fault(it) == of_callee);
                meant.by_ref().take(most).for_each(|it| add(it, is_search, of_callee));
                is_partial |= of_callee && meant.next().is_some();
            }
        }
        self.inherits_from.extend(is_partial.then_some(callee));
    }
}

impl<'a> Entry<'a> {
    fn new(cause: Cause, hit: &'a Hit) -> Entry<'a> {
        Entry { cause, hits: vec![hit], is_search: false, is_callees_fault: false }
    }

    fn merge(&mut self, other: Cause, hit: &'a Hit) {
        self.hits.push(hit);
        if other.chain.len() < self.cause.chain.len() {
            self.cause.chain = other.chain;
        }
        if let (Lack::Constructors(all), Lack::Constructors(more)) =
            (&mut self.cause.lack, other.lack)
        {
            let new: Vec<QName> = more.into_iter().filter(|name| !all.contains(name)).collect();
            all.extend(new);
        }
    }
}

/// A chain ends at the first function whose stated condition stands for all that lies below it.
fn cause(runner: &Runner, operation: QName, steps: &[Step], mut lack: Lack) -> Cause {
    let mut chain = steps.to_vec();
    if chain.first().is_none_or(|step| step.function != operation) {
        chain.insert(0, Step { function: operation, site: SiteId::NONE });
    }
    let has_stated_condition = |step: &Step| {
        let stated = runner.finding(step.function).and_then(|finding| finding.stated);
        matches!(stated, Some(Stated::Holds | Stated::MeantToFail))
    };
    if let Some(position) = chain.iter().position(has_stated_condition) {
        lack = Lack::StatedCondition(chain[position].function);
        chain.truncate(position);
    }
    Cause { chain, lack, covered: false }
}
