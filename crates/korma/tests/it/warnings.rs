//! Where warnings stand, and what they say.

use korma::{Diagnostic, Verdict};

use crate::support::sandbox::Sandbox;
use crate::support::{check, check_with, every_branch_options, operation, options, paper_options};

fn chain(diagnostic: &Diagnostic) -> Vec<&str> {
    diagnostic.chain.iter().map(|step| step.message.as_str()).collect()
}

#[test]
fn a_warning_names_the_call_the_argument_and_the_missing_rule() {
    for (options, code) in [(options(), "fails"), (paper_options(), "may-fail")] {
        let program = format!("main = getLine >>= \\s -> putChar (head s) -- expect: {code}");
        let report = check_with(options, &program);
        let warning = &report.diagnostics[0];
        assert_eq!(warning.location.text(), "head s");
        assert_eq!(chain(warning), ["`s` may be empty", "`head` has no rule for `head []`"]);
    }
}

#[test]
fn a_conditional_operation_is_no_fault_but_its_careless_caller_is() {
    let report = check(
        r#"
top :: [a] -> a
top (x:_) = x

broken :: Int
broken = top [] -- expect: fails "`top` is not defined for `[]`"
"#,
    );
    assert_eq!(operation(&report, "top").condition.as_deref(), Some("not (null xs)"));
    assert_eq!(operation(&report, "top").witness.as_deref(), Some("top []"));
}

#[test]
fn a_condition_that_only_shuns_the_faulty_code_does_not_move_the_blame() {
    let report = check(
        "
first :: Bool -> IO String
first asks = if asks then fmap (head . words) getLine else return [] -- expect: fails

one, other :: IO String
one = first True
other = first True >> first False
",
    );
    assert_eq!(operation(&report, "first").condition.as_deref(), Some("not asks"));
}

#[test]
fn heirs_are_counted_across_modules_and_get_no_warning() {
    let report = check(
        "
-- file: Lib.curry
broken, near :: Int
broken = head [] -- expect: fails
near = broken + 1
-- file: Main.curry
import Lib
main :: IO ()
main = print near
",
    );
    assert_eq!(
        report.diagnostics[0].notes,
        ["2 operations inherit this failure: `near` and `Main.main`"]
    );
}

#[test]
fn two_causes_in_one_operation_get_a_witness_each() {
    let report = check(
        "
main :: IO ()
main = do
  line <- getLine
  if length line > 1
    then putChar (head (drop 2 line)) -- expect: fails
    else putChar (head line)          -- expect: fails
",
    );
    let witnesses = report.diagnostics.iter().map(|it| &it.witness.as_ref().unwrap().text);
    assert_eq!(witnesses.collect::<std::collections::BTreeSet<_>>().len(), 2);
}

#[test]
fn a_private_helper_is_silent_when_its_uses_are_proved() {
    let helper = "
pick :: [Int] -> Int
pick xs = head (filter even (reverse xs))";
    let report = check(&format!("module Main (main) where\nmain = pick [2, 3]{helper}"));
    assert_eq!(operation(&report, "pick").verdict, Verdict::Failing);
    check(&format!("module Main (main) where\nmain = pick [3]{helper} -- expect: fails"));
    check(&format!("module Main () where{helper} -- expect: fails"));
}

#[test]
fn a_helper_s_witness_is_a_call_from_outside() {
    check(
        r#"
module Main (main) where
main = pick [3]
pick :: [Int] -> Int
pick xs = head (filter even (reverse xs)) -- expect: fails "fails for `main`"
"#,
    );
}

#[test]
fn a_local_match_is_blamed_itself_and_its_missing_case_is_spelled_out() {
    check(
        r#"
a, b, c, d :: IO ()
a = getLine >>= putChar . second
 where second (_:y:_) = y -- expect: fails "`second` has no rule for `second ["
b = getLine >>= \s -> case (s, s) of -- expect: fails "no alternative for `([], _)`"
  (x:_, _) -> putChar x
c = getLine >>= \(x:_) -> putChar x -- expect: fails "does not match `[]`"
d = getLine >>= \s -> let x : _ = s in putChar x -- expect: fails "`x : _` does not match `[]`"
"#,
    );
}

#[test]
fn a_case_on_literals_lacks_a_literal_and_not_false() {
    check(
        r#"
a, b, c :: IO ()
a = getLine >>= \s -> case s of -- expect: fails "no alternative for `s` unless `s` is `"ab"`"
  "ab" -> return ()
b = getLine >>= \s -> case (s, length s) of -- expect: fails "no alternative for `((_:_), n)` unless `n` is `1`"
  (_:_, 1) -> return ()
  ([], _)  -> return ()
c = getLine >>= \s -> case s of -- expect: fails "the guards of a `case`"
  _ | null s -> return ()
"#,
    );
}

#[test]
fn a_callee_s_condition_is_said_of_the_written_arguments() {
    check(
        r#"
share :: Int -> IO ()
share total = getLine >>= \s -> print (total `div` length s) -- expect: fails "needs `length s /= 0`"

positive :: Int -> Int
positive n | n > 0 = n

constant :: Int
constant = positive 0 -- expect: fails "the condition `n > 0` of `positive n`"
"#,
    );
}

#[test]
fn a_function_that_is_passed_on_is_shown_with_the_call_that_gets_it() {
    check(
        r#"
initials :: IO ()
initials = getLine >>= putStrLn . map head . lines . (++ "\n") -- expect: fails "`map head` may lead to `head []`"
"#,
    );
}

#[test]
fn a_method_is_blamed_on_the_call_that_chose_the_instance() {
    let report = check(
        r#"
data Loud = Loud | Mute
instance Show Loud where
  show Loud = "loud"

text :: String
text = show [Mute] -- expect: fails "`show [Mute]` may lead to `show Mute`"
"#,
    );
    let last = chain(&report.diagnostics[0]).pop();
    assert!(last.unwrap().ends_with("`show` of `instance Show Loud` has no rule for `show Mute`"));
}

#[test]
fn no_generated_name_and_no_dictionary_is_shown() {
    let report = check_with(
        paper_options(),
        "
data Colour = Red | Green deriving (Eq, Enum, Show)
data Account = Guest | Member { points :: Int }

biggest :: Ord a => [a] -> a
biggest (x:xs) = foldr max x xs

next = succ Green                            -- expect: may-fail
score = points Guest                         -- expect: may-fail
lazy s = let (y:_) = words s in y            -- expect: may-fail
reset = (id Guest) { points = 0 }            -- expect: may-fail
",
    );
    assert_eq!(operation(&report, "biggest").parameters, ["xs"]);
    assert!(!format!("{:?}", report.diagnostics).contains('#'), "{:#?}", report.diagnostics);
}

#[test]
fn a_wrong_stated_condition_gets_a_witness_that_meets_it() {
    check(
        r#"
at :: [Bool] -> Int -> Bool
at (x:_) n | n == 3 = x

at'nonfail :: [Bool] -> Int -> Bool
at'nonfail _ n = n == 3 -- expect: wrong-condition "fails for `at [] 3`"
"#,
    );
}

#[test]
fn an_operation_that_is_meant_to_fail_is_silent_but_its_callers_are_not() {
    check_with(
        every_branch_options(),
        r#"
none :: Int -> Int
none _ = failed

none'nonfail :: Int -> Bool
none'nonfail _ = False

use :: Int
use = none 1 -- expect: fails "`none 1`"
"#,
    );
}

#[test]
fn require_total_warns_of_exported_conditions_only() {
    let mut options = options();
    options.require_total = true;
    let report = check_with(
        options,
        r#"
module Main (top, two) where
top (x:_) = x -- expect: not-total "fails for `top []`"
hidden (x:_) = x
two = hidden "ab"
"#,
    );
    assert_eq!(report.diagnostics[0].notes, ["`top xs` does not fail if `not (null xs)`"]);
}

#[test]
fn require_total_heeds_the_exported_modules_of_a_package() {
    let sandbox = Sandbox::new(
        r#"-- file: package.json
{ "name": "p", "version": "1.0.0", "dependencies": {}, "exportedModules": ["Api"] }
-- file: src/Api.curry
top (x:_) = x
-- file: src/Inner.curry
top (x:_) = x
"#,
    );
    sandbox
        .run(&["check", "--require-total", "--format", "short"])
        .expect(1, &["Api.curry", ": 1 warning"]);
}

#[test]
fn error_is_a_failure_only_on_request() {
    check("stop :: Int\nstop = error \"no\"");
    let mut options = options();
    options.error_fails = true;
    check_with(options, "stop :: Int\nstop = error \"no\" -- expect: fails \"`error`\"");
}

#[test]
fn what_rests_on_an_error_is_not_judged_but_the_rest_is() {
    let report = check(
        "
wrong, user, broken :: Int
wrong = nothing -- expect: unknown-name
user = wrong + 1
broken = head [] -- expect: fails
",
    );
    let names: Vec<&str> = report.modules[0].operations.iter().map(|it| it.name).collect();
    assert_eq!(names, ["broken"]);
}
