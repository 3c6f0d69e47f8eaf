//! Which functions are judged together.

use korma_base::{QName, components};
use korma_flatcurry::Module;
use korma_kernel::stated_condition;
use rustc_hash::FxHashMap;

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
