//! The operations whose witnesses may lead to one for their caller.

use korma_flatcurry::{Body, Expr};
use korma_infer::{Judgement, Verdict};
use rustc_hash::FxHashSet;

use crate::database::Db;
use crate::program::FunctionId;

const MOST_FROM_CHAINS: usize = 16;
const MOST_CALLEES: usize = 32;

/// Those on the chains of its possible failures, and then others that are not total. Within each
/// kind, the nearest come first.
pub(super) fn suspects<'db>(
    db: &'db dyn Db,
    id: FunctionId<'db>,
    judgement: &Judgement,
) -> Vec<FunctionId<'db>> {
    let chains = judgement.causes.iter().map(|cause| cause.chain.iter().take(MOST_FROM_CHAINS));
    let mut steps: Vec<_> = chains.flat_map(Iterator::enumerate).collect();
    steps.sort_by_key(|&(distance, _)| distance);
    let on_chains = steps.into_iter().filter_map(|(_, step)| id.program(db).id(step.function));
    let mut seen = FxHashSet::from_iter([id]);
    let mut found = vec![id];
    found.extend(on_chains.filter(|&callee| seen.insert(callee)).take(MOST_FROM_CHAINS));
    let may_fail = |callee: &FunctionId<'db>| {
        callee.judgement(db).is_some_and(|it| !matches!(it.verdict, Verdict::Total))
    };
    let mut next = 0;
    while next < found.len() && found.len() <= MOST_CALLEES {
        let news = called_by(db, found[next]).into_iter().filter(|&callee| seen.insert(callee));
        let room = MOST_CALLEES + 1 - found.len();
        found.extend(news.filter(may_fail).take(room));
        next += 1;
    }
    found.split_off(1)
}

fn called_by<'db>(db: &'db dyn Db, id: FunctionId<'db>) -> Vec<FunctionId<'db>> {
    let mut callees = Vec::new();
    if let Some(Body::Rule { expr, .. }) = id.function(db).map(|function| &function.body) {
        expr.walk(&mut |expr| {
            if let Expr::Comb(call) = expr {
                callees.extend(id.program(db).id(call.name).filter(|it| it.function(db).is_some()));
            }
        });
    }
    callees
}
