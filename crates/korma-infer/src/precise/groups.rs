//! Which functions are judged together.

use std::fmt::Write;

use korma_base::{QName, Symbol, components};
use korma_flatcurry::Module;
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

/// The name under which a module may state a function's condition: `f'nonfail`, and for an
/// operator its character codes in hexadecimal, as in `op_x2121'nonfail` for `!!`.
pub fn stated_condition(function: QName) -> QName {
    let mut name = function.name.to_string();
    if function.name.is_operator() {
        name = name.chars().fold("op_x".to_owned(), |mut code, c| {
            _ = write!(code, "{:02X}", u32::from(c));
            code
        });
    }
    QName::new(function.module, Symbol::new(&(name + STATED_SUFFIX)))
}
