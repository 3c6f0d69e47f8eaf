//! One mistake gives one error.

use korma_resolve::hir::FunctionBody;

use crate::fixture::{check, main_of};
use crate::render::rule_of_it;

#[test]
fn a_missing_module_silences_only_what_it_could_supply() {
    check("import Gone\nf :: T -> Int\nf (A x) B = g x Gone.h\ninstance C T where m = 1");
    check(
        "
import Gone (a, T)
import qualified Lost as L
f :: T
f = a L.b b      -- error: unknown-name
",
    );
}

#[test]
fn a_missing_module_stays_silent_through_re_exports() {
    check(
        "import Lib (a)\nimport Lib\nf = a b\n=== Lib\nmodule Lib (module Gone) where\nimport Gone",
    );
}

#[test]
fn what_a_missing_module_could_supply_is_no_variable() {
    assert_eq!(rule_of_it(&main_of("import Gone\nit Leaf x = x").module), "? x = x");
}

#[test]
fn an_unknown_operator_leaves_no_guessed_grouping() {
    let rule = |program| rule_of_it(&main_of(program).module);
    assert_eq!(rule("it a = a + a %% a"), "a = ?");
    assert_eq!(rule("it a = a %% a"), "a = (? a a)");
}

#[test]
fn a_misplaced_functional_pattern_keeps_its_variables() {
    assert_eq!(rule_of_it(&main_of("it = \\(x ++ y@_) -> x").module), "= ((\\ (? x y)) x)");
}

#[test]
fn a_name_is_reported_once_in_a_function_and_a_missing_import_once_in_a_module() {
    check(
        "
f = xyz xyz      -- error: unknown-name
g = xyz          -- error: unknown-name
h = sort         -- error: unknown-name
i = sort
=== Lib
sort = 1
",
    );
}

#[test]
fn the_names_of_a_declaration_with_a_syntax_error_are_in_scope() {
    check(
        "
import Lib (U (D))
data T = A Int | | B     -- syntax
f :: T -> Int
f (A x) = x + )          -- syntax
g :: Int ->              -- syntax
g x = f (A x) D
h = g missing            -- error: unknown-name
=== Lib
data U = D | | E         -- syntax
",
    );
}

#[test]
fn a_method_with_a_syntax_error_is_not_taken_for_absent() {
    let module = main_of("instance Show () where\n  show _ = )  -- syntax\n  other = 1").module;
    let bodies: Vec<_> = module.instances[0].methods.iter().map(|method| &method.body).collect();
    assert_eq!(bodies, [&FunctionBody::Error]);
}

#[test]
fn a_misspelling_is_reported_on_one_side_only() {
    check("primtive :: Int  -- error: missing-definition\nprimitive external");
    check("module Main (module Lib) where\nimport Libb\n=== Lib\none = 1");
}
