//! Arithmetic without a solver, and stated conditions.

use crate::precise::{assert_conditions, assert_judged_by_name, report_on, report_with};
use crate::support::{check, options};

#[test]
fn integers_characters_lengths_and_floats() {
    assert_judged_by_name("analysis/Arithmetic.curry");
    assert_judged_by_name("cases/Numbers.curry");
}

#[test]
fn conditions_on_numbers() {
    assert_conditions(
        &report_on("analysis/Conditions.curry"),
        &[
            ("factorial", "n >= 0"),
            ("choose", "k >= 0 && n >= k"),
            ("ratio", "b /= 0"),
            ("nth", "0 <= i && i < length xs"),
            ("next", "i >= -1 && i + 1 < length xs"),
            ("mean", "not (null xs)"),
            ("inverses", "all (/= 0) ns"),
            ("half", "even n"),
            ("digit", "'0' <= c && c <= '9'"),
            ("root", "x >= -2.0"),
        ],
    );
}

#[test]
fn a_stated_condition_may_use_the_programs_own_functions() {
    let report = check(
        "
size :: [a] -> Int
size []       = 0
size (_ : xs) = 1 + size xs

at :: [a] -> Int -> a
at xs i = case xs of y : ys | i == 0 -> y
                            | i > 0  -> at ys (i - 1)

at'nonfail :: [a] -> Int -> Bool
at'nonfail xs i = i >= 0 && size (take (i + 1) xs) == i + 1

final :: [Int] -> Int
final xs = if null xs then 0 else at xs (size xs - 1)

beyond :: [Int] -> Int
beyond xs = at xs (size xs) -- expect: fails
",
    );
    assert_conditions(&report, &[("at", "at'nonfail xs i"), ("final", "total")]);
}

#[test]
fn a_stated_condition_may_be_one_that_korma_cannot_see_into() {
    let report = check(
        "
name :: Int -> String
name n = case lookup n table of Just text -> text

table :: [(Int, String)]
table = [(n * n, show n) | n <- [1 .. 100]]

name'nonfail :: Int -> Bool
name'nonfail n = lookup n table /= Nothing

label :: Int -> String
label n = if name'nonfail n then name n else \"?\"
",
    );
    assert_conditions(&report, &[("name", "name'nonfail n"), ("label", "total")]);
}

#[test]
fn a_stated_condition_that_never_returns_proves_nothing() {
    let program = "
first :: [Int] -> Int
first xs = head xs

first'nonfail :: [Int] -> Bool
first'nonfail xs = if null xs then first'nonfail xs else True

none :: Int
none = first []
";
    assert_conditions(&report_with(options(), program), &[("none", "failing")]);
}

#[test]
fn the_condition_of_an_external_is_trusted_and_checked_at_its_calls() {
    let program = "
sleep :: Int -> IO ()
sleep external

sleep'nonfail :: Int -> Bool
sleep'nonfail seconds = seconds >= 0

nap, doze :: Int -> IO ()
nap n  = sleep (abs n)
doze n = sleep (n - 1)
";
    assert_conditions(&report_with(options(), program), &[("nap", "total"), ("doze", "n > 0")]);
}

#[test]
fn an_operator_states_its_condition_by_its_character_codes() {
    let report = check(
        "
(%) :: Int -> Int -> Int
a % b = a `mod` b

op_x25'nonfail :: Int -> Int -> Bool
op_x25'nonfail _ b = b > 0
",
    );
    assert_conditions(&report, &[("%", "op_x25'nonfail a b")]);
}
