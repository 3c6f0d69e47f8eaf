//! The last searches for an operation's witness. A callee's first witness may need arguments that
//! the operation never passes, so these follow the callee's witnesses for its other faults.

use korma_base::with_deep_stack;
use korma_eval::{Aim, Query, Witnesses};
use korma_flatcurry::is_library;
use korma_infer::{Cause, Step};
use rustc_hash::FxHashSet;

use super::{Witness, aimed, callees, find, lead, searchable, targets};
use crate::database::Db;
use crate::program::FunctionId;
use crate::reader::Reader;

const MOST_FAULTS: usize = 8;
const FAULTS_OF_A_SEARCH: usize = 3;

pub(super) fn witness<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Option<Witness> {
    let last_own =
        |cause: &Cause| cause.chain.iter().rfind(|it| !is_library(it.function.module)).copied();
    let mut seen = FxHashSet::default();
    let steps = searchable(db, id)?.causes.iter().filter_map(last_own);
    let steps: Vec<Step> =
        steps.filter(|&it| seen.insert(targets::fault(db, id, it))).take(MOST_FAULTS).collect();
    steps.chunks(FAULTS_OF_A_SEARCH).find_map(|steps| search(db, id, steps))
}

/// It leaves out a step at which the callee is not seen to fail, and ends at any failure.
fn search<'db>(db: &'db dyn Db, id: FunctionId<'db>, steps: &[Step]) -> Option<Witness> {
    let (mut targets, mut leads, aim) = (Vec::new(), Vec::new(), Aim::FailingBranch);
    for &step in steps {
        let below = callees::next_towards(db, id, step, aim);
        let found = below.map(|(callee, step)| with_deep_stack(|| aimed(db, callee, step, aim)));
        if found.is_none_or(Option::is_some) {
            targets.extend(targets::through(db, id, step, aim));
            leads.extend(found.and_then(lead));
        }
    }
    (!targets.is_empty()).then_some(())?;
    let query = Query {
        targets: &targets,
        takes_any_failure: true,
        leads: &leads,
        ..Query::new(id.qualified_name(db))
    };
    Reader::with(id.program(db), |reader| {
        find(db, id, Witnesses::new(reader, &reader.program), query)
    })
}
