//! Which functions of a module can be called from outside, and which faults these cannot get to.

use korma_base::QName;
use korma_flatcurry::{Function, Origin, Visibility};
use korma_infer::Step;
use korma_infer::precise::Reach;
use korma_report::is_written;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Module;
use crate::compile::flatcurry;
use crate::database::Db;
use crate::judge::{groups, reach};
use crate::program::FunctionId;

/// The run for a caller repeats that for its helper, so it is made only after short ones.
const MOST_WASTED_STEPS: u64 = 30_000;
/// How many get a run for one fault.
const MOST_OPERATIONS: usize = 16;

/// Whether each way from an entry to a call or a case passes an operation that is proved not to
/// fail there. The ways are followed backwards, and end at such an operation.
#[salsa::tracked(returns(copy))]
pub(super) fn is_out_of_reach(db: &dyn Db, module: Module, fault: Vec<Step>) -> bool {
    let (helpers, callers) = (helpers(db, module), callers(db, module));
    let mut seen = FxHashSet::default();
    let mut pending: Vec<QName> =
        fault.iter().map(|it| it.function).filter(|&it| seen.insert(it)).collect();
    let (mut wasted, mut tries) = (0, 0..MOST_OPERATIONS);
    while let Some(name) = pending.pop() {
        let id = FunctionId::new(db, module, name.name);
        if id.function(db).is_some_and(|it| is_written(it.origin)) && tries.next().is_some() {
            match reach(db, id, fault.clone()) {
                Reach::Excluded => continue,
                Reach::Open(steps) => wasted += steps,
                Reach::Untried => return false,
            }
        }
        if !helpers.contains(&name) || wasted > MOST_WASTED_STEPS {
            return false;
        }
        let above = callers.get(&name).into_iter().flatten();
        pending.extend(above.filter(|&&caller| seen.insert(caller)));
    }
    true
}

/// The functions that name each one.
#[salsa::tracked]
fn callers(db: &dyn Db, module: Module) -> FxHashMap<QName, Vec<QName>> {
    let mut callers = FxHashMap::<_, Vec<_>>::default();
    for function in &flatcurry(db, module).functions {
        function.for_each_callee(|callee| {
            if callee.module == function.name.module {
                callers.entry(callee).or_default().push(function.name);
            }
        });
    }
    callers
}

pub(super) fn is_private(function: &Function) -> bool {
    function.visibility == Visibility::Private && function.origin != Origin::Method
}

/// The private top-level functions that a function outside their own group uses.
#[salsa::tracked]
pub(super) fn helpers(db: &dyn Db, module: Module) -> FxHashSet<QName> {
    let (functions, groups) = (&flatcurry(db, module).functions, groups(db, module));
    let leader =
        |name: QName| groups.of(name.name).and_then(|(members, _)| members.first().copied());
    let mut used = FxHashSet::default();
    for function in functions {
        let own = leader(function.name);
        used.extend(own.filter(|_| !is_private(function)));
        function.for_each_callee(|callee| {
            if callee.module == function.name.module {
                used.extend(leader(callee).filter(|&other| Some(other) != own));
            }
        });
    }
    let is_used = |name| leader(name).is_some_and(|leader| used.contains(&leader));
    functions.iter().filter(|it| is_private(it) && is_used(it.name)).map(|it| it.name).collect()
}
