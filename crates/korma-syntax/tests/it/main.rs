mod errors;
mod grammar;
mod input;
mod layout;
mod limits;
mod pragmas;
mod recovery;
mod show;

use korma_base::Diagnostic;
use korma_syntax::{Options, ast, parse};

/// Parses a module that has no mistake.
#[track_caller]
fn module(text: &str) -> ast::Module {
    let (module, errors) = parse(text, &Options::default());
    assert_eq!(errors, [], "in {text:?}");
    assert!(!module.is_incomplete);
    module
}

/// Compares the declarations of a module with their fully bracketed form.
#[track_caller]
fn check_tree(text: &str, expected: &str) {
    assert_eq!(show::decls(&module(text).decls), expected, "in {text:?}");
}

/// Expects one error at each `§`, whose code, message and help contain the given parts in turn.
#[track_caller]
fn check(marked: &str, expected: &[&str]) {
    check_with(marked, &Options::default(), expected);
}

#[track_caller]
fn check_with(marked: &str, options: &Options, expected: &[&str]) {
    let marks = marked.match_indices('§').enumerate();
    let places: Vec<_> = marks.map(|(count, (offset, mark))| offset - count * mark.len()).collect();
    let (_, errors) = parse(&marked.replace('§', ""), options);
    let found: Vec<_> = errors.iter().map(summary).collect();
    let starts: Vec<_> = errors.iter().map(|error| error.span.start as usize).collect();
    assert_eq!((starts, found.len()), (places, expected.len()), "{found:?} in {marked:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.contains(expected), "{found:?} lacks {expected:?} in {marked:?}");
    }
}

fn summary(error: &Diagnostic) -> String {
    format!("{}: {}; {}", error.code, error.message, error.help.as_deref().unwrap_or_default())
}
