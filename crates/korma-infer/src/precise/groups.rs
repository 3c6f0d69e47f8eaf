//! Which functions refer to which: those that are judged together, and those that lead to another.

use korma_base::{QName, Symbol, components};
use korma_flatcurry::{Function, Module};
use korma_kernel::stated_condition;
use rustc_hash::{FxHashMap, FxHashSet};

const STATED_SUFFIX: &str = "'nonfail";

/// The module's functions, in groups of those that refer to each other. A function refers to its
/// stated condition too.
pub fn groups(module: &Module) -> Vec<Vec<QName>> {
    let functions = &module.functions;
    let positions: FxHashMap<QName, usize> =
        functions.iter().enumerate().map(|(position, f)| (f.name, position)).collect();
    let states_any = functions.iter().any(|f| f.name.name.as_str().ends_with(STATED_SUFFIX));
    let references = functions.iter().map(|function| {
        let mut found = Vec::new();
        if states_any {
            found.extend(positions.get(&stated_condition(function.name)));
        }
        function.for_each_callee(|callee| {
            if callee.module == module.name {
                found.extend(positions.get(&callee));
            }
        });
        found
    });
    let names = |group: Vec<usize>| group.into_iter().map(|f| functions[f].name).collect();
    components(&references.collect::<Vec<Vec<usize>>>()).into_iter().map(names).collect()
}

/// The module's functions that are goals or name one, directly or not. `imported` says the same of
/// a function of another module.
pub(super) fn reaching(
    module: &Module,
    is_goal: fn(&Function) -> bool,
    imported: &mut dyn FnMut(QName) -> bool,
) -> FxHashSet<Symbol> {
    let (mut callers, mut pending) = (FxHashMap::<Symbol, Vec<Symbol>>::default(), Vec::new());
    for function in &module.functions {
        let mut reaches = is_goal(function);
        function.for_each_callee(|callee| match callee.module == module.name {
            true => callers.entry(callee.name).or_default().push(function.name.name),
            false => reaches = reaches || imported(callee),
        });
        pending.extend(reaches.then_some(function.name.name));
    }
    let mut found = FxHashSet::default();
    while let Some(name) = pending.pop() {
        if found.insert(name) {
            pending.extend(callers.remove(&name).unwrap_or_default());
        }
    }
    found
}
