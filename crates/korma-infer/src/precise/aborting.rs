//! Which functions can reach an `error` that the library raises for a bad argument. The paper's
//! method calls them total, since `error` is no failure, yet they may leave a call without a value.

use korma_base::{QName, Symbol};
use korma_flatcurry::{Module, Program};
use rustc_hash::{FxHashMap, FxHashSet};

/// The module's functions that name such an error, directly or not. `imported` says the same of
/// a function of another module.
pub fn aborting(module: &Module, imported: &mut dyn FnMut(QName) -> bool) -> FxHashSet<Symbol> {
    let (mut callers, mut pending) = (FxHashMap::<Symbol, Vec<Symbol>>::default(), Vec::new());
    for function in &module.functions {
        let mut aborts = function.rejects_arguments();
        function.for_each_callee(|callee| match callee.module == module.name {
            true => callers.entry(callee.name).or_default().push(function.name.name),
            false => aborts = aborts || imported(callee),
        });
        pending.extend(aborts.then_some(function.name.name));
    }
    let mut found = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if found.insert(name) {
            pending.extend(callers.remove(&name).unwrap_or_default());
        }
    }
    found
}

/// The same for one function, without any tables.
pub(super) fn reaches_abort(program: &dyn Program, function: QName) -> bool {
    let (mut seen, mut pending) = (FxHashSet::from_iter([function]), vec![function]);
    while let Some(name) = pending.pop() {
        let Some(function) = program.function(name) else { continue };
        if function.rejects_arguments() {
            return true;
        }
        function.for_each_callee(|callee| pending.extend(seen.insert(callee).then_some(callee)));
    }
    false
}
