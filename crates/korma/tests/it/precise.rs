//! The default method: what it proves, what it must not, and where its chains lead.

use std::path::Path;

use korma::{Options, Report, Verdict};

use crate::support::{check, check_with, operation, options, with_session};

/// In a program of `testdata/`, the operations named `safe…` are total and those named `unsafe…`
/// are not. Nothing that is total has a witness.
#[track_caller]
pub fn assert_judged_by_name(path: &str) {
    let report = report_on(path);
    let operations = report.modules.iter().flat_map(|module| module.operations.iter());
    let named = operations.filter(|it| it.is_written() && it.name.contains("safe"));
    let named: Vec<_> = named.collect();
    let is_wrong =
        |it: &&&korma::Operation| it.name.starts_with("safe") != (it.verdict == Verdict::Total);
    let wrong: Vec<_> = named.iter().filter(is_wrong).map(|it| it.name).collect();
    assert!(named.len() > 5 && wrong.is_empty(), "misjudged in {path}: {wrong:?}");
}

pub fn report_on(path: &str) -> Report {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let text = std::fs::read_to_string(testdata.join(path)).unwrap();
    let name = Path::new(path).file_name().unwrap().to_str().unwrap();
    report_with(options(), &format!("-- file: {name}\n{text}"))
}

/// The report, whatever warnings it has.
pub fn report_with(options: Options, program: &str) -> Report {
    let report = with_session(options, program, |session| session.check(&["."]).unwrap());
    let errors = report.diagnostics.iter().filter(|it| it.severity == korma::Severity::Error);
    assert_eq!(errors.map(ToString::to_string).collect::<Vec<_>>(), [""; 0]);
    report
}

/// Each operation has this condition, or this verdict if it has none.
#[track_caller]
pub fn assert_conditions(report: &Report, expected: &[(&str, &str)]) {
    let found = expected.iter().map(|&(name, _)| {
        let operation = operation(report, name);
        (name, operation.condition.clone().unwrap_or_else(|| operation.verdict.to_string()))
    });
    let expected = expected.iter().map(|&(name, condition)| (name, condition.to_owned()));
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn one_call_shows_what_another_finds_in_the_same_list() {
    assert_judged_by_name("analysis/Elements.curry");
}

#[test]
fn a_guard_binds_any_of_several_free_variables() {
    let report = report_with(
        options(),
        "
fresh, circular :: Int -> (Maybe Int, Int)
fresh n | box =:= Just x = (box, x + n) where box, x free
circular n | box =:= Just x & box =:= Nothing = (box, x + n) where box, x free

apart, twice, inside, again :: (Int, Int) -> Int
apart pair | pair =:= (x, y) = x + y where x, y free
twice pair | pair =:= (x, x) = x where x free
inside pair | pair =:= (x, 0) = x where x free
again pair | pair =:= (x, y) = if (1, 2) =:= (x, y) then 0 else 1 where x, y free
",
    );
    assert_conditions(&report, &[("fresh", "total"), ("circular", "failing"), ("apart", "total")]);
    for name in ["twice", "inside", "again"] {
        assert_ne!(operation(&report, name).verdict, Verdict::Total);
    }
}

#[test]
fn a_quick_run_settles_the_usual_guards_of_a_local_function() {
    let report = report_with(
        options(),
        r#"
initials :: [String] -> String
initials = map initial where initial s = if s /= "" then head s else ' '

thirds :: [[Int]] -> [Int]
thirds = map third where third row = if length row < 3 then 0 else row !! 2
"#,
    );
    let operations = report.modules[0].operations.iter();
    let locals: Vec<_> = operations.filter(|it| !it.is_written()).map(|it| it.verdict).collect();
    assert_eq!(locals, [Verdict::Total; 2]);
}

#[test]
fn tests_of_fields_are_written_as_one_case() {
    let report = report_with(
        options(),
        "
data Date = Date Int Int
month :: Date -> Int
month (Date _ m) | m >= 1 && m <= 12 = m
",
    );
    assert_conditions(
        &report,
        &[("month", "case x of { Date _ y -> y > 0 && y <= 12; _ -> False }")],
    );
}

#[test]
fn what_is_not_demanded_does_not_fail() {
    assert_judged_by_name("analysis/Demand.curry");
    assert_judged_by_name("cases/Laziness.curry");
}

#[test]
fn guards_prove_what_their_definitions_show() {
    assert_judged_by_name("analysis/Predicates.curry");
    assert_judged_by_name("cases/Guards.curry");
}

#[test]
fn functions_and_dictionaries_are_values() {
    assert_judged_by_name("analysis/Functions.curry");
    assert_judged_by_name("cases/HigherOrder.curry");
    assert_judged_by_name("cases/Classes.curry");
}

#[test]
fn shapes_survive_recursion() {
    assert_judged_by_name("analysis/Structures.curry");
    assert_judged_by_name("cases/Shapes.curry");
}

#[test]
fn choices_and_capsules() {
    assert_judged_by_name("analysis/Search.curry");
    assert_judged_by_name("cases/Logic.curry");
}

#[test]
fn conditions_on_shapes() {
    assert_conditions(
        &report_on("analysis/Conditions.curry"),
        &[
            ("heads", "all (not . null) xss"),
            ("widest", "not (null xss) && all (not . null) xss"),
            ("headsIf", "not wanted || all (not . null) xss"),
            ("values", "all (\\x -> case snd x of { Nothing -> False; _ -> True }) ps"),
            ("largest", "not (null xs)"),
        ],
    );
}

#[test]
fn a_condition_that_only_forbids_the_recursion_is_none() {
    let report = check(
        "
tokens :: String -> [Char]
tokens s = case s of
  []      -> []
  c : more -> head (dropWhile (== c) more) : tokens more -- expect: fails

nothing :: [a] -> Int
nothing xs | null xs = 0
",
    );
    assert_conditions(&report, &[("tokens", "failing"), ("nothing", "null xs")]);
}

#[test]
fn a_helper_whose_uses_are_proved_gets_no_warning() {
    let report = check(
        "
module Main (runs) where

runs :: [Int] -> [(Int, Int)]
runs = map summary . foldr extend []
 where extend x groups = case groups of
         g : gs | head g == x -> (x : g) : gs
         _                    -> [x] : groups

summary :: [Int] -> (Int, Int)
summary g = (head g, length g)
",
    );
    assert_conditions(&report, &[("runs", "total"), ("summary", "not (null g)")]);
}

#[test]
fn of_two_uses_of_a_function_the_unguarded_one_is_blamed() {
    check(
        "
main :: IO ()
main = do
  rows <- fmap lines getLine
  putStrLn (map head (filter (not . null) rows))
  putStrLn (map head (words (concat rows) ++ [\"\"])) -- expect: fails
",
    );
}

#[test]
fn error_fails_only_on_request_and_an_io_error_never() {
    let program = "
first :: [a] -> a
first xs = case xs of []    -> error \"empty\"
                      x : _ -> x

guarded :: [Int] -> Int
guarded xs = if null xs then 0 else first xs

power :: Int -> Int
power n = 2 ^ abs n

complain :: [Int] -> IO Int
complain xs = if null xs then ioError (userError \"empty\") else return (first xs)
";
    let mut strict = options();
    strict.error_fails = true;
    let proved = [("guarded", "total"), ("power", "total"), ("complain", "total")];
    assert_conditions(&check(program), &[("first", "total")]);
    let report = check_with(strict, program);
    assert_conditions(&report, &[("first", "not (null xs)")]);
    assert_conditions(&report, &proved);
}

#[test]
fn a_condition_reaches_the_end_of_a_long_chain_of_callers() {
    let mut program = String::from("f0 :: [Int] -> Int\nf0 xs = head xs\n");
    program.extend((1..60).map(|n| format!("f{n} :: [Int] -> Int\nf{n} xs = f{} xs + 1\n", n - 1)));
    program.push_str("top :: [Int] -> Int\ntop xs = if null xs then 0 else f59 xs\n");
    assert_conditions(&check(&program), &[("f59", "not (null xs)"), ("top", "total")]);
}

#[test]
fn a_condition_is_not_met_by_an_argument_that_never_returns() {
    let mut program = String::from("f0 :: [Int] -> Int -> Int\nf0 xs i = xs !! i\n");
    let link = |n| format!("f{n} :: [Int] -> Int -> Int\nf{n} xs i = f{} xs i\n", n - 1);
    program.extend((1..20).map(link));
    program.push_str("spin, top :: Int\nspin = spin\ntop = f19 [] spin\n");
    assert_conditions(&report_with(options(), &program), &[("top", "failing")]);
}

#[test]
fn equal_calls_differ_if_an_instance_turns_an_argument_into_a_function() {
    let program = "
{-# LANGUAGE MultiParamTypeClasses, FlexibleContexts, FlexibleInstances #-}
class Convert a b where convert :: a -> b
instance Convert a a where convert x = x

run :: Convert a (() -> Int) => Int -> a -> Int
run n x = if n > 0 then run (n - 1) x else (convert x :: () -> Int) ()

twice :: Int -> (() -> Int) -> Int
twice n choose = if run n choose > 0 then 1 `div` run n choose else 0
";
    assert_conditions(&report_with(options(), program), &[("twice", "failing")]);
}

#[test]
fn a_guessed_condition_keeps_the_calls_that_the_paper_admits() {
    let mut options = options();
    options.depth = 2.try_into().unwrap();
    let program = "
import Data.List (maximum)
f :: [[Int]] -> Bool
f (xs : xss) = null (drop (maximum xs) xss)
";
    let report = report_with(options, program);
    let condition = operation(&report, "f").condition.clone().unwrap();
    assert!(condition.contains("|| (case xs of { (_ : _) : _ -> True"), "{condition}");
}

#[test]
fn comparing_references_is_no_witness() {
    let program = "
import Data.IORef
same :: IORef Int -> IORef Int -> Char
same a b = head (filter (const (a === b || True)) \"x\")
";
    assert_eq!(operation(&report_with(options(), program), "same").witness, None);
}
