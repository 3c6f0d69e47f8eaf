//! Which functions can reach an `error` that the library raises for a bad argument. The paper's
//! method calls them total, since `error` is no failure, yet they may leave a call without a value.

use korma_base::{QName, Symbol};
use korma_flatcurry::{Function, Module, Program};
use rustc_hash::FxHashSet;

/// The module's functions that name such an error, directly or not. `imported` says the same of
/// a function of another module.
pub fn aborting(module: &Module, imported: &mut dyn FnMut(QName) -> bool) -> FxHashSet<Symbol> {
    super::groups::reaching(module, Function::rejects_arguments, imported)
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
