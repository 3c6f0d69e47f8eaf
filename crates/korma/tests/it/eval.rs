//! The interpreter, on Curry source and the built-in library.

use std::ops::ControlFlow;
use std::sync::Arc;

use korma::{Options, Session};
use korma_base::{QName, Symbol, sym};
use korma_eval::{
    Completion, Fate, Interpreter, Limits, ModuleScope, Outcome, Script, Settings,
    with_default_instances,
};
use korma_flatcurry::{Linked, Module};

use crate::support::sandbox::Sandbox;

/// The module `Main` with this source, last, after all that it imports.
pub fn compile(source: &str) -> Vec<Arc<Module>> {
    let mut session = Session::new(Options::default()).unwrap();
    session.set_source("Main.curry", source);
    let compilation = session.compile(&["Main.curry"]).unwrap();
    let Some(main) = compilation.modules.first() else { panic!("{:#?}", compilation.diagnostics) };
    main.imports.iter().chain([&main.flatcurry]).cloned().collect()
}

#[track_caller]
fn check(source: &str, cases: &[(&str, &str)]) {
    check_with(Settings::default(), source, cases);
}

/// Each case is an expression, with what it prints and then the outcome of each branch.
#[track_caller]
fn check_with(settings: Settings, source: &str, cases: &[(&str, &str)]) {
    let rules =
        cases.iter().enumerate().map(|(n, (expression, _))| format!("\ncase{n} = {expression}"));
    let modules = compile(&(source.to_owned() + &rules.collect::<String>()));
    let modules: Vec<&Module> = modules.iter().map(Arc::as_ref).collect();
    let (program, scope) = (Linked::new(modules.clone()), ModuleScope::new(sym!("Main"), &modules));
    let mut interpreter = Interpreter::new(&program);
    for (n, (expression, expected)) in cases.iter().enumerate() {
        let name = QName::new(sym!("Main"), Symbol::new(&format!("case{n}")));
        let call = with_default_instances(&program, &scope, name).unwrap();
        let mut script =
            Script::from_comment(expression, &program).transpose().unwrap().unwrap_or_default();
        let mut found = Vec::new();
        let completion = interpreter.evaluate(&call, &settings, &mut script, &mut |outcome| {
            found.push(describe(&outcome));
            ControlFlow::Continue(())
        });
        if let Completion::Exceeded(limit) = completion {
            found.push(limit.to_string());
        }
        assert_eq!(script.output + &found.join(" | "), *expected, "for {expression}");
    }
}

/// A failure is given by the functions of `Main` that led to it.
fn describe(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(value) => value.to_string(),
        Outcome::Failure(failure) => {
            let own =
                failure.chain.iter().skip(1).filter(|place| place.function.module == sym!("Main"));
            own.fold(failure.why.to_string(), |text, place| {
                format!("{text} in {}", place.function.name)
            })
        }
        Outcome::Error { message, .. } => format!("error {message}"),
        Outcome::Exceeded(limit) => limit.to_string(),
        other => format!("{other:?}"),
    }
}

fn within(steps: u64, depth: u32, bytes: usize) -> Settings {
    Settings { error_fails: false, limits: Limits { steps, depth, bytes } }
}

#[test]
fn evaluation_is_lazy_and_shares_choices() {
    check(
        "coin :: Int\ncoin = 0 ? 1\ndouble x = x + x",
        &[
            ("fst (1, head [])", "1"),
            ("take 3 (let xs = 1 : map (* 2) xs in xs)", "[1, 2, 4]"),
            ("double coin", "0 | 2"),
            ("coin + coin", "0 | 1 | 1 | 2"),
            ("let f = (+ coin) in (f 0, f 0)", "(0, 0) | (1, 1)"),
            ("(head [] :: Int) `seq` 1", "no case for `[]`"),
            ("const (head [] :: Int) `seq` 1", "1"),
            ("let x = x + 1 in x", "Suspended"),
        ],
    );
}

#[test]
fn a_newtype_adds_no_evaluation_and_no_laziness() {
    check(
        "newtype Age = Age Int\nknown (Age _) = True",
        &[
            ("known failed", "True"),
            ("Age (head []) `seq` 1", "no case for `[]`"),
            ("map Age [1]", "[Age 1]"),
        ],
    );
}

#[test]
fn a_failure_names_the_calls_that_led_to_it() {
    check(
        "outer n = inner n + 1\ninner :: Int -> Int\ninner n | n > 0 = inner (n - 1)\n\
         firsts = map first\nfirst (x : _) = x\nonly :: Char -> Int\nonly 'a' = 1",
        &[
            ("outer 1000", "no case for `False` in outer in inner in inner"),
            ("firsts [[1], []]", "no case for `[]` in firsts in first"),
            ("only 'b' ? only 'a'", "no case for `'b'` in only | 1"),
            ("failed :: Int", "`failed` was reached"),
        ],
    );
}

#[test]
fn free_variables_are_narrowed_and_unified() {
    check(
        "data Nat = Z | S Nat\nadd Z n = n\nadd (S m) n = S (add m n)",
        &[
            ("let x free in (not x, x)", "(False, True) | (True, False)"),
            ("let x, y free in add x y =:= S Z &> (x, y)", "(Z, S Z) | (S Z, Z)"),
            ("let x free in add x (S Z) =:= Z", "a unification has no solution"),
            ("let x free in x =:= S x", "a unification has no solution"),
            ("let x, y free in x =:= y &> [x, y, S y]", "[_a, _a, S _a]"),
            ("let xs free in head xs :: Bool", "_a | no case for some value of a free variable"),
            ("let xs free in True : xs", "True : _a"),
        ],
    );
}

#[test]
fn a_functional_pattern_is_lazy_and_fails_only_without_a_solution() {
    check(
        "final (_ ++ [x]) = x\npair x y = (x, y)\ntwin (pair y y) = True",
        &[
            ("final [failed, failed, 3]", "3"),
            ("final ([] :: [Int])", "a unification has no solution in final"),
            ("twin (1, 1)", "True"),
            ("twin (1, 2)", "a unification has no solution in twin"),
            ("twin (unknown, failed :: Bool)", "`failed` was reached"),
        ],
    );
}

#[test]
fn a_rigid_operation_waits_for_its_variable() {
    check(
        "import System.IO.Unsafe",
        &[
            ("let x free in x + 1 :: Int", "Suspended"),
            ("let x free in case x of { True -> 1; False -> 0 }", "Suspended"),
            ("let x, y free in (y =:= x + 1 & x =:= (2 :: Int)) &> y", "3"),
            ("let x, y, z free in (z =:= y * 2 & y =:= x + 1 & x =:= (2 :: Int)) &> z", "6"),
            ("let x free in (x + 1 =:= 3 & x =:= (1 ? 2 :: Int)) &> x", "2"),
            ("let x free in x + 1 =:= 3 & x =:= (1 :: Int)", "a unification has no solution"),
            ("let x free in spawnConstraint (x > (0 :: Int)) (x =:= 0)", "`failed` was reached"),
        ],
    );
}

#[test]
fn encapsulation_hides_choices_and_failures() {
    check(
        "import Control.Search.Unsafe\nimport Control.Search.SetFunctions\n\
         import Control.Search.SearchTree hiding (someValue)\n\
         nat :: Int\nnat = 0 ? nat + 1\nup x = x ? x + 1",
        &[
            ("allValues (0 ? head [] ? 2 ^ 70)", "[0, 1180591620717411303424]"),
            ("allValues (allValues (1 ? 2) ? [])", "[[1, 2], []]"),
            ("oneValue (solve (nat > 2))", "Just True"),
            ("map ($ 1) (allValues ((+ 1) ? negate))", "[2, -1]"),
            ("let x = 0 ? 1 in (x, allValues x)", "(0, [0]) | (1, [1])"),
            ("sortValues (set1 up (0 ? 10))", "[0, 1] | [10, 11]"),
            ("isEmpty (set1 up (head []))", "no case for `[]`"),
            ("isEmpty (set0 nat)", "False"),
            ("allValuesBFS (someSearchTree (up 1))", "[1, 2]"),
            ("allValues (1 ? error \"stop\")", "error stop"),
            ("allValues (allValues (1 ? 1 `div` 0))", "division by zero"),
            ("isEmpty (set1 (1.0 /) 0.0)", "division by zero"),
            ("(return $! allValues (1 `mod` 0)) `catch` \\_ -> return [7]", "[7]"),
        ],
    );
}

#[test]
fn numbers_are_exact_or_ieee() {
    check(
        "",
        &[
            ("9223372036854775807 + 1", "9223372036854775808"),
            ("(0 - 9223372036854775807 - 1) `div` (-1)", "9223372036854775808"),
            ("2 ^ 64 - 2 ^ 64 == 0", "True"),
            ("[f (-7) 2 | f <- [div, mod, quot, rem]]", "[-4, 1, -3, -1]"),
            ("[f (0 - 10 ^ 20) (10 ^ 19 * 3) | f <- [div, quot]]", "[-4, -3]"),
            ("case 2 ^ 64 of { 18446744073709551616 -> 'y'; _ -> 'n' }", "'y'"),
            ("let nan = log (-1.0) in (nan == nan, nan =:= nan)", "(False, True)"),
            ("1 `mod` 0", "division by zero"),
            ("unwords (map show [0.01, 1.0e7, 1.0e-5])", "\"0.01 10000000.0 1.0e-5\""),
            ("1.0 / 0.0", "division by zero"),
            ("sqrt (-1.0)", "the square root of a negative number"),
            (
                "(0.1 + 0.2, 1.0e17 + 1.0 == 1.0e17, truncate (-2.7) :: Int)",
                "(0.30000000000000004, True, -2)",
            ),
            (
                "read (show ([-1], \"\\1234\\n\", 'x', 2.5)) :: ([Int], String, Char, Float)",
                "([-1], \"\\1234\\n\", 'x', 2.5)",
            ),
        ],
    );
}

#[test]
fn actions_run_in_the_given_world() {
    check(
        "import Data.IORef\nimport System.Environment\nimport System.IO",
        &[
            ("getLine >>= putStrLn . reverse -- given input \"ab\\n\"", "ba\nDone"),
            ("getLine", "IoError(\"end of input\")"),
            (
                "getArgs >>= readFile . head -- given getArgs = [\"a\"]; readFile \"a\" = \"x\"",
                "\"x\"",
            ),
            ("writeFile \"f\" \"a\" >> appendFile \"f\" \"b\" >> readFile \"f\"", "\"ab\""),
            (
                "withFile \"f\" WriteMode (`hPutStr` \"ab\") >> openFile \"f\" ReadMode >>= hGetContents",
                "\"ab\"",
            ),
            ("setEnv \"A\" \"b\" >> getEnv \"A\"", "\"b\""),
            ("newIORef 1 >>= \\r -> modifyIORef r (+ 1) >> readIORef r", "2"),
            ("putStr \"a\" >> return (head [] :: Int)", "ano case for `[]`"),
        ],
    );
}

#[test]
fn catch_takes_failures_and_errors_while_its_action_runs() {
    check(
        "handled action = action `catch` \\_ -> return 0",
        &[
            ("handled (head [])", "0"),
            ("handled (error \"e\")", "0"),
            ("ioError (userError \"e\") `catch` \\(UserError text) -> return text", "\"e\""),
            ("handled (return (head []))", "no case for `[]`"),
            ("let x = head [] in handled (return $! x) >> return x", "no case for `[]`"),
        ],
    );
}

#[test]
fn error_is_a_failure_only_on_request_and_an_io_error_never() {
    check("", &[("error \"e\" :: Int", "error e")]);
    check_with(
        Settings { error_fails: true, ..Settings::default() },
        "import Control.Search.Unsafe",
        &[
            ("error \"e\" :: Int", "`error` was called: e"),
            ("ioError (userError \"e\") :: IO ()", "IoError(\"e\")"),
            ("allValues (error \"e\" :: Int)", "error e"),
        ],
    );
}

#[test]
fn a_branch_that_does_not_end_starves_no_other() {
    check_with(
        within(3_000_000, 1_000_000, 1 << 30),
        "spin :: Int\nspin = spin\ndown :: Int -> Int\ndown n = down (n + 1) ? (if n == 40 then n else spin)\n\
         slow :: IO ()\nslow = putStr \"a\" >> (length [1 .. 20000] `seq` putStr \"b\")",
        &[("spin ? 1", "1 | the step limit"), ("slow ? return ()", "abDone | Done")],
    );
}

#[test]
fn each_limit_is_named() {
    let source =
        "deep :: Int\ndeep = 1 + deep\nsquares :: Int -> Int\nsquares n = squares $! n * n";
    check_with(
        within(1_000_000, 10_000, 1 << 30),
        source,
        &[("deep", "the depth limit"), ("squares 2", "the step limit")],
    );
    check_with(
        within(u64::MAX, 10_000, 100_000),
        source,
        &[("[1 ..]", "the memory limit"), ("squares 2", "the memory limit")],
    );
}

#[test]
fn long_and_deep_values_need_no_native_stack() {
    let modules = compile(
        "data Nat = Z | S Nat\nnat :: Int -> Nat\nnat n = if n == 0 then Z else S (nat (n - 1))\n\
         main = let end free in (length long, nat 100000, long ++ end) where long = replicate 100000 True",
    );
    let program = Linked::new(modules.iter().map(Arc::as_ref));
    let call = korma_flatcurry::Term::Partial(QName::new(sym!("Main"), sym!("main")), Vec::new());
    let mut found = Vec::new();
    Interpreter::new(&program).evaluate(
        &call,
        &Settings::default(),
        &mut Script::default(),
        &mut |outcome| {
            found.push(outcome);
            ControlFlow::Continue(())
        },
    );
    let text = describe(&found[0]);
    assert!(text.starts_with("(100000, S (S (") && text.ends_with("True : _a)"));
    assert_eq!((text.matches('S').count(), text.matches("True").count()), (100_000, 100_000));
}

#[test]
fn a_closed_call_has_a_fate() {
    let cases = [
        ("fac 3", "value"),
        ("fac (-1)", "no value"),
        ("1 ? spin", "value so far"),
        ("head [] ? spin", "unknown"),
        ("1 ? 1 `div` 0", "aborted"),
        ("allValues (1 ? fromJust Nothing)", "aborted"),
        ("head [] ? error \"own\" :: Int", "value"),
        ("print (fac 3)", "value"),
        ("print (fac (-1))", "no value"),
        ("getLine >> print (fac 3)", "unknown"),
        ("getArgs >>= print", "unknown"),
        ("if curryCompiler == \"pakcs\" then 1 else spin", "unknown"),
        ("writeFile \"f\" \"\" `catch` \\_ -> failed", "unknown"),
    ];
    let source = "import Control.Search.Unsafe\nimport Curry.Compiler.Distribution\n\
        import Data.Maybe\nimport System.Environment\nspin :: Int\nspin = spin\n\
        fac :: Int -> Int\nfac 0 = 1\nfac n | n > 0 = n * fac (n - 1)";
    let rules = cases.iter().enumerate().map(|(n, (call, _))| format!("\ncase{n} = {call}"));
    let modules = compile(&(source.to_owned() + &rules.collect::<String>()));
    let modules: Vec<&Module> = modules.iter().map(Arc::as_ref).collect();
    let (program, scope) = (Linked::new(modules.clone()), ModuleScope::new(sym!("Main"), &modules));
    let mut interpreter = Interpreter::new(&program);
    for (n, (expression, expected)) in cases.into_iter().enumerate() {
        let name = QName::new(sym!("Main"), Symbol::new(&format!("case{n}")));
        let call = with_default_instances(&program, &scope, name).unwrap();
        let found = match interpreter.fate(&call, &within(10_000, 1_000, 1 << 20)) {
            Fate::Value => "value",
            Fate::ValueSoFar => "value so far",
            Fate::Aborted(_) => "aborted",
            Fate::NoValue(_) => "no value",
            Fate::Unknown => "unknown",
        };
        assert_eq!(found, expected, "for {expression}");
    }
}

#[test]
fn a_survey_counts_only_plain_values_and_failures() {
    let modules = compile("mixed = True ? failed\nown = True ? error \"a\"\nlatent = Just not");
    let program = Linked::new(modules.iter().map(Arc::as_ref));
    let survey = |name| {
        let call = korma_flatcurry::Term::Partial(QName::new(sym!("Main"), name), Vec::new());
        let found = Interpreter::new(&program).survey(&call, &Settings::default());
        (found.has_value, found.has_failure, found.is_complete)
    };
    assert_eq!(survey(sym!("mixed")), (true, true, true));
    assert_eq!(survey(sym!("own")), (true, false, false));
    assert_eq!(survey(sym!("latent")), (false, false, false));
}

const FACTORIAL: &str = "import Data.Maybe
fac :: Int -> Int
fac 0 = 1
fac n | n > 0 = n * fac (n - 1)
greet = putStrLn (\"a\" ? \"b\")
";

#[test]
fn the_command_sums_up_failing_branches() {
    let sandbox = Sandbox::new(FACTORIAL);
    let run = sandbox.run(&["eval", "Main", "fac 3"]).expect(1, &["Main.curry:3:1 (3 times)"]);
    assert_eq!((run.stdout.as_str(), run.stderr.lines().count()), ("6\n", 1));
    let run = sandbox.run(&["eval", "--every-branch", "Main", "fac 3"]).expect(1, &["6\n"]);
    assert_eq!(run.stdout.matches("failed at").count(), 4);
    let run = sandbox.run(&["eval", "Main", "fac (-1 ? -2)"]).expect(1, &["(2 times)"]);
    assert_eq!((run.stdout.matches("failed at").count(), run.stderr.as_str()), (2, "no value\n"));
    let run = sandbox.run(&["eval", "--steps", "999", "Main", "head [] ? fac 999"]).expect(1, &[]);
    assert!(run.stderr.ends_with("the step limit\n"), "{}", run.stderr);
}

#[test]
fn an_error_in_one_branch_ends_the_command() {
    let sandbox = Sandbox::new(FACTORIAL);
    for abort in ["1 ? 1 `div` 0 ? 77", "1 ? fromJust Nothing ? 77"] {
        let run = sandbox.run(&["eval", "Main", abort]).expect(1, &["1\n", "<expression>:1:"]);
        assert!(run.stderr.ends_with("aborted\n") && !run.stdout.contains("77\n"), "{abort}");
    }
    let run = sandbox.run(&["eval", "Main", "1 ? error \"own\" ? 2"]).expect(1, &[]);
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("1\n", "error: own\n"));
    sandbox.run(&["eval", "Main", "greet"]).expect(1, &["non-determinism in I/O", "Main.curry:5:"]);
}

#[test]
fn the_command_prints_the_bindings_of_free_variables() {
    let sandbox = Sandbox::new(FACTORIAL);
    let output = |goal| sandbox.run(&["eval", "Main", goal]).expect(0, &[]).stdout;
    assert_eq!(output("xs ++ [2] =:= [1, 2] where xs free"), "{xs=[1]} True\n");
    assert_eq!(
        output("(not x, y) where x, y free -- both"),
        "{x=True, y=_a} (False, _a)\n{x=False, y=_a} (True, _a)\n"
    );
    assert_eq!(output("\"where x free\""), "\"where x free\"\n");
}

#[test]
fn garbage_is_collected_and_nothing_else() {
    let source = "import Control.Search.Unsafe
import Data.IORef
loop :: Int -> Int -> Int
loop n sum = if n == 0 then sum else (loop (n - 1) $! sum + n)
down, fall, slow :: Int -> Int
down n | n == 0 = 0
down n | n > 0 = down (n - 1)
fall n = if n == 0 then head [] else n `seq` fall (n - 1)
slow n = loop 3000 0 `seq` n
final (_ ++ [x]) = x
count ref = readIORef ref >>= \\n -> writeIORef ref $! n + 1";
    check_with(
        within(u64::MAX, 1_000, 200_000),
        source,
        &[
            ("loop 30000 (2 ^ 64) - 2 ^ 64", "450015000"),
            ("fall 30000", "no case for `[]` in fall in fall"),
            ("oneValue (down 30000)", "Just 0"),
            ("let x = slow 1 in (slow 2 ? slow 3, x, slow x)", "(2, 1, 1) | (3, 1, 1)"),
            ("map ($ 1) (allValues ((+ slow 1) ? (+ slow 2)))", "[2, 3]"),
            ("let x, y free in (y =:= slow (x + 1) & x =:= slow 2) &> y", "3"),
            ("slow (final (map slow [1, 2, 3]))", "3"),
            ("newIORef 0 >>= \\r -> mapM_ (\\_ -> count r) [1 .. 9000] >> readIORef r", "9000"),
            ("(return $! slow (head [])) `catch` \\_ -> return (slow 7)", "7"),
            (
                "getLine >>= \\s -> slow 0 `seq` fmap (s ++) getLine -- given input \"a\\nb\\n\"",
                "\"ab\"",
            ),
        ],
    );
}

#[test]
fn a_qualified_name_leaves_the_implicit_prelude_in_scope() {
    for header in ["", "import Prelude hiding (length)\n"] {
        let sandbox = Sandbox::new(&format!("{header}length _ = not True\n"));
        sandbox.run(&["eval", "Main", "Prelude.length [1, 2]"]).expect(0, &["2\n"]);
    }
}

#[test]
fn an_error_in_the_module_stops_only_what_rests_on_it() {
    let sandbox = Sandbox::new("import Missing\nbroken = gone\nwhole = head \"\"\n");
    let run = sandbox.run(&["eval", "Main", "whole"]).expect(1, &["`Missing`", "Main.curry:3:"]);
    assert!(run.stderr.ends_with("no value\n"), "{}", run.stderr);
    assert_eq!(sandbox.run(&["eval", "Main", "broken"]).expect(1, &["`Missing`"]).stdout, "");
}
