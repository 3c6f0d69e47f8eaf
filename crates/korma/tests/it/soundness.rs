//! Programs that try to fool the prover, and the table of primitives against the interpreter.

use std::ops::ControlFlow;
use std::sync::Arc;

use korma::Verdict;
use korma_base::{Float, Literal, QName, prelude};
use korma_eval::{Interpreter, Outcome, Script, Settings};
use korma_flatcurry::{
    Behaviour, Effect, Function, Linked, Module, Partiality, Primitive, Strictness, Term, Type,
};

use crate::precise::{assert_judged_by_name, report_with};
use crate::support::sandbox::Sandbox;
use crate::support::{check, operation, options, paper_options};

#[test]
fn evaluation_ahead_of_need_leaves_no_trace() {
    assert_judged_by_name("traps/Ahead.curry");
}

#[test]
fn a_second_call_relies_only_on_what_the_first_has_shown() {
    assert_judged_by_name("traps/Pairs.curry");
}

#[test]
fn a_site_is_safe_only_if_it_is_so_for_all_calls() {
    assert_judged_by_name("traps/Sites.curry");
}

#[test]
fn loops_and_sorts_keep_only_what_their_rules_show() {
    assert_judged_by_name("traps/Loops.curry");
}

#[test]
fn every_write_to_a_reference_is_seen() {
    assert_judged_by_name("traps/References.curry");
}

#[test]
fn the_lists_of_a_pair_are_tied_together_only_within_one_call() {
    assert_judged_by_name("traps/Halves.curry");
}

#[test]
fn a_distant_failure_is_excluded_only_by_arguments_that_avoid_it() {
    assert_judged_by_name("traps/Visits.curry");
}

#[test]
fn an_invariant_holds_only_of_values_that_were_built_with_it() {
    assert_judged_by_name("traps/Abstract.curry");
}

#[test]
fn a_folder_lists_no_empty_name_and_a_date_has_a_month() {
    let program = "
-- file: System/Directory.curry
module System.Directory where
getDirectoryContents, otherList :: String -> IO [String]
getDirectoryContents, otherList external

-- file: Data/Time.curry
module Data.Time where
data CalendarTime = CalendarTime Int Int Int Int Int Int Int
toCalendarTime :: Int -> IO CalendarTime
toCalendarTime external

-- file: Main.curry
import Data.Time
import System.Directory
initials, seconds, others :: IO String
initials = map head <$> getDirectoryContents \".\"
seconds = map (!! 1) <$> getDirectoryContents \".\"
others = map head <$> otherList \".\"
month, day :: IO Char
month = (\\(CalendarTime _ m _ _ _ _ _) -> \"JFMAMJJASOND\" !! (m - 1)) <$> toCalendarTime 0
day = (\\(CalendarTime _ _ d _ _ _ _) -> \"JFMAMJJASOND\" !! (d - 1)) <$> toCalendarTime 0
";
    let report = report_with(options(), program);
    let is_total = |name| operation(&report, name).verdict == Verdict::Total;
    assert_eq!(["initials", "month"].map(is_total), [true; 2]);
    assert_eq!(["seconds", "others", "day"].map(is_total), [false; 3]);
}

#[test]
fn read_accepts_the_texts_that_the_kernel_assumes() {
    let numbers = "[0, 7, -1, -120, 10 ^ 30, negate (10 ^ 30)] ++ [-40, -33 .. 1100]";
    let texts = r#"["0", "007", "90", replicate 40 '9']"#;
    let holds = format!(
        "all (\\n -> read (show n) == (n :: Int)) ({numbers}) && all (\\s -> read s >= (0 :: Int)) {texts}"
    );
    let run = Sandbox::new("module Main where").run(&["eval", "Main.curry", &holds]);
    assert_eq!(run.stdout, "True\n", "{}", run.stderr);
}

#[test]
fn no_search_stops_a_division_by_zero() {
    let program = "
import Control.Search.SetFunctions
import Control.Search.Unsafe

share, bySet, missing :: Int -> Bool
share n = isFail (100 `mod` n)
bySet n = isEmpty (set1 (quot 100) n)
missing n = isFail (head [n | n > 0])
";
    for options in [options(), paper_options()] {
        let report = report_with(options, program);
        let is_total = |name| operation(&report, name).verdict == Verdict::Total;
        assert_eq!([is_total("share"), is_total("bySet")], [false; 2]);
    }
    assert_eq!(operation(&report_with(options(), program), "missing").verdict, Verdict::Total);
}

#[test]
fn an_error_in_a_search_ends_the_program_under_every_policy() {
    let program = "
import Control.Search.Unsafe
found :: [Int] -> [Int]
found ns = allValues (error \"stop\" ? if isFail ns then 0 else 1)
";
    for seed in 0..40 {
        let mut options = options();
        (options.error_fails, options.random_policy) = (true, Some(seed));
        let report = report_with(options, program);
        assert_eq!(operation(&report, "found").value, Some(korma::Value::Unproved), "seed {seed}");
    }
}

#[test]
fn a_list_that_is_known_to_be_its_own_rest_is_not_followed_for_ever() {
    let program = "
picked :: [Int] -> [[Int]]
picked ns = map (\\ms -> [repeat 2 !! i | (i, _) <- zip [0 ..] ms]) (takeWhile isShort [ns])
 where isShort ms = length ms <= length (repeat 'a')

endless :: Int -> Maybe Int -> Int
endless n m = length (repeat n) - (\\(Just k) -> k) (until (const True) id m)
";
    for seed in 0..40 {
        let mut options = options();
        options.random_policy = Some(seed);
        let report = report_with(options, program);
        assert!(operation(&report, "picked").value.is_some(), "seed {seed}");
    }
}

#[test]
fn an_exit_that_is_not_run_ends_nothing() {
    let program = "
-- file: System/Process.curry
module System.Process where
exitWith :: Int -> IO a
exitWith external

-- file: Main.curry
import System.Process
forced, run :: [Int] -> IO Int
forced ns = (exitWith 2 :: IO ()) `seq` return (head ns)
run ns = exitWith 2 >> return (head ns)
";
    let report = report_with(options(), program);
    assert_ne!(operation(&report, "forced").verdict, Verdict::Total);
    assert_eq!(operation(&report, "run").verdict, Verdict::Total);
}

#[test]
fn a_stated_condition_of_the_wrong_type_proves_nothing() {
    check(
        "
at :: [a] -> Int -> a
at xs i = xs !! i

at'nonfail :: Int -> [a] -> Bool
at'nonfail i xs = 0 <= i && i < length xs -- expect: wrong-condition
",
    );
}

#[test]
fn primitives_behave_as_their_table_says() {
    let imports = ["Control.Search.Unsafe", "Data.IORef", "System.IO.Unsafe"];
    let modules = crate::eval::compile(&imports.map(|it| format!("import {it}\n")).concat());
    let program = Linked::new(modules.iter().map(Arc::as_ref).collect::<Vec<&Module>>());
    let mut interpreter = Interpreter::new(&program);
    let mut tested = 0;
    for function in modules.iter().flat_map(|module| &module.functions) {
        let Some(primitive) = Primitive::of(function) else { continue };
        let mut probe =
            Probe { interpreter: &mut interpreter, function, behaviour: primitive.behaviour() };
        probe.test();
        tested += 1;
    }
    assert!(tested > 60, "{tested}");
}

struct Probe<'a, 'p> {
    interpreter: &'a mut Interpreter<'p>,
    function: &'a Function,
    behaviour: Behaviour,
}

impl Probe<'_, '_> {
    fn test(&mut self) {
        let (name, Behaviour { operands, effect, failure, chooses, returns }) =
            (self.function.name, self.behaviour);
        let types = self.function.ty.split_arrows().0;
        let skipped = types.len() - operands.len();
        let samples =
            [true, false].map(|usual| Vec::from_iter(types.iter().map(|ty| sample(ty, usual))));
        let outcomes = samples.each_ref().map(|arguments| self.head(arguments));
        let aborts = |it: &Outcome| matches!(it, Outcome::Failure(it) if it.why.aborts());
        for outcome in outcomes.iter().flatten() {
            let found = match outcome {
                _ if aborts(outcome) => Partiality::Aborts,
                Outcome::Failure(_) => Partiality::Fails,
                Outcome::Error { .. } => Partiality::Error,
                _ => continue,
            };
            assert_eq!(found, failure, "{name}");
        }
        assert!(chooses || outcomes.iter().all(|it| it.len() <= 1), "{name}");
        assert_eq!(has_value(&outcomes[0]), returns || effect == Effect::Action, "{name}");
        for (index, &strictness) in (skipped..).zip(operands) {
            let mut survives = |operand: Term| {
                samples.iter().any(|arguments| {
                    let mut arguments = arguments.clone();
                    arguments[index] = operand.clone();
                    has_value(&self.head(&arguments))
                })
            };
            let failed = call(prelude!("failed"), []);
            let is_list = matches!(samples[0][index], Term::List(_));
            match strictness {
                // Only a free variable as the pattern would show that it is lazy.
                Strictness::Lazy if failure == Partiality::Fails => {}
                Strictness::Lazy => assert!(survives(failed), "{name} forces operand {index}"),
                Strictness::Normal if is_list => {
                    assert!(!survives(Term::List(vec![failed])), "{name}")
                }
                _ => assert!(!survives(failed), "{name} leaves operand {index} alone"),
            }
        }
    }

    /// How a call ends that is evaluated to head normal form, and not run.
    fn head(&mut self, arguments: &[Term]) -> Vec<Outcome> {
        let forced = call(prelude!("seq"), [call(self.function.name, arguments), Term::bool(true)]);
        let mut outcomes = Vec::new();
        self.interpreter.evaluate(
            &forced,
            &Settings::default(),
            &mut Script::default(),
            &mut |it| {
                outcomes.push(it);
                ControlFlow::Continue(())
            },
        );
        outcomes
    }
}

fn has_value(outcomes: &[Outcome]) -> bool {
    outcomes.iter().any(|it| matches!(it, Outcome::Value(_)))
}

fn call(name: QName, arguments: impl Into<Vec<Term>>) -> Term {
    Term::Partial(name, arguments.into())
}

/// The unusual one is what a partial primitive rejects.
fn sample(ty: &Type, is_usual: bool) -> Term {
    let character = Term::Lit(Literal::Char('1'));
    match ty.without_quantifiers() {
        Type::Func(_) => call(prelude!("const"), [Term::bool(true)]),
        Type::Cons(name, _) => match name.name.as_str() {
            "Int" => Term::Lit(Literal::Int(i32::from(is_usual).into())),
            "Float" => Term::Lit(Literal::Float(Float::new(u8::from(is_usual).into()))),
            "Char" => character,
            "Bool" => Term::bool(is_usual),
            "IO" => call(prelude!("returnIO"), [Term::bool(true)]),
            _ => Term::List(vec![character]),
        },
        _ => Term::List(vec![character]),
    }
}
