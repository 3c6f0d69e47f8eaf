//! Inputs that are large but ordinary.

use crate::fixture::{check, main_of};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn many_mutually_recursive_functions_are_one_group() {
    let module = main_of(&lines(5000, |n| format!("f{n} x = f{} x", (n + 1) % 5000))).module;
    assert_eq!(module.groups.iter().map(|group| group.bindings.len()).collect::<Vec<_>>(), [5000]);
}

#[test]
fn long_blocks_lists_and_chains() {
    let steps = lines(2500, |n| format!("  x{} <- f x{n}\n  let y = x{n}", n + 1));
    let (list, chain) = ("1, ".repeat(100_000), "x ++ ".repeat(5000));
    check(&format!("f x0 = do\n{steps}  y\ng = [{list}1]\nh x = {chain}x"));
}

#[test]
fn each_of_many_errors_is_reported() {
    let errors = main_of(&lines(5000, |n| format!("defined{n} = missing{n}"))).diagnostics;
    assert_eq!(errors.len(), 5000);
}
