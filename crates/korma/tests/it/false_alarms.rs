//! A fault of a private helper gets no warning if no call from outside can get there.
//! `testdata/traps/Faults.curry` has the programs that try to fool that proof.

use crate::support::check;

/// `width` lies too far down to be visited by the proofs of `exports`.
fn program(exports: &str, definitions: &str, expectation: &str) -> String {
    format!(
        "module Main ({exports}) where
data Field = Fixed Int | Open
isFixed field = case field of {{ Fixed _ -> True; Open -> False }}
isRare name = foldl (\\total c -> (total * 31 + ord c) `mod` 1000003) 7 name == 424242
level0, level1, level2, level3, level4, level5 :: String -> [Field] -> [String]
level5 name fields = level4 (reverse name) fields
level4 name fields = level3 (reverse name) fields
level3 name fields = level2 (reverse name) fields
level2 name fields = level1 (reverse name) fields
level1 name fields = level0 (reverse name) fields
level0 name fields = head (words name) : map width (reverse fields) -- expect: fails
  where width (Fixed n) = show n {expectation}
fit name fields = level5 name (filter isFixed fields)
{definitions}"
    )
}

#[test]
fn a_helper_is_judged_by_what_its_callers_give_it() {
    check(&program("fit", "", ""));
}

#[test]
fn one_careless_caller_keeps_the_warning() {
    let careless = "careless name = level3 name [Open | isRare name]";
    check(&program("fit, careless", careless, "-- expect: may-fail"));
}

#[test]
fn an_exported_operation_may_be_given_anything() {
    check(&program("fit, level2", "", "-- expect: fails"));
}
