//! What the report says of a fault.

mod conditions;

use korma::{Diagnostic, Value};

use crate::support::sandbox::Sandbox;
use crate::support::{check, check_with, every_branch_options, operation, options, with_session};

fn affected(diagnostic: &Diagnostic) -> Vec<String> {
    let mut names: Vec<String> = diagnostic.affected.iter().map(|it| it.to_string()).collect();
    names.sort();
    names
}

fn help(diagnostic: &Diagnostic) -> &str {
    diagnostic.help.as_deref().unwrap()
}

#[test]
fn more_than_three_calls_of_one_operation_are_one_warning() {
    let calls = |names: &str, callee: &str, mark: &str| -> String {
        names.chars().map(|name| format!("{name} = {callee} \"\"{mark}\n")).collect()
    };
    check(&format!("top (x:_) = x\n{}", calls("abc", "top", " -- expect: fails")));
    check(&calls("abcd", "head", " -- expect: fails"));
    let top =
        "top (x:_) = x -- expect: fails \"4 calls may not meet the condition `not (null xs)`\"";
    let report = check(&format!("{top}\n{}e = [a, b]", calls("abcd", "top", "")));
    let warning = &report.diagnostics[0];
    let lines: Vec<usize> = warning.labels.iter().map(|it| it.location.start.line).collect();
    assert_eq!(lines, [2, 3, 4, 5]);
    assert_eq!(affected(warning), ["Main.a", "Main.b", "Main.c", "Main.d", "Main.e"]);
    assert!(help(warning).starts_with("add a rule for `top []`"));
}

#[test]
fn calls_that_end_in_one_operation_are_one_warning() {
    let pair = |name| format!("{name} xs = top xs\n{name}' = {name} \"\"\n");
    let pairs: String = "abcd".chars().map(pair).collect();
    check(&format!("top (x:_) = x -- expect: fails \"4 calls may fail in `top`\"\n{pairs}"));
}

#[test]
fn every_heir_of_many_faults_is_affected_by_each() {
    let step = |number| format!("step{number} = getLine >>= putChar . head\n");
    let calls: String = (0..40).map(|number| format!("  step{number}\n")).collect();
    let steps: String = (0..40).map(step).collect();
    let program = format!("module Main (main) where\n{steps}run = do\n{calls}main = run\n");
    let report = with_session(options(), &program, |session| session.check(&["."]).unwrap());
    assert_eq!(report.diagnostics.len(), 40);
    for (number, warning) in report.diagnostics.iter().enumerate() {
        assert_eq!(affected(warning), ["Main.main", "Main.run", &format!("Main.step{number}")]);
    }
}

#[test]
fn only_the_first_action_that_depends_on_a_search_is_warned_of() {
    let program = "
final :: String -> Char
final s | _ ++ [c] =:= s = c where c free -- every branch

shout :: String -> String
shout s = [final s, '!']

ask, main :: IO ()
ask = getLine >>= \\s -> putStrLn (shout s) -- by default
main = ask >> ask
";
    let report = check(&program.replace("by default", "expect: fails \"the search in `shout s`\""));
    assert_eq!(operation(&report, "shout").value, Some(Value::Search));
    assert!(help(&report.diagnostics[0]).contains("`oneValue (shout s)`"));
    assert_eq!(affected(&report.diagnostics[0]), ["Main.ask", "Main.main"]);
    Sandbox::new(program).run(&["check"]).expect(1, &[" searches)"]);
    let report = with_session(every_branch_options(), program, |it| it.check(&["."]));
    let [warning] = &report.unwrap().diagnostics[..] else { panic!() };
    assert!(!warning.message.contains("search"), "{warning}");
}

#[test]
fn a_choice_between_two_actions_has_a_code_of_its_own() {
    let report = check(
        r#"
either', main :: IO ()
either' = putStrLn "a" ? putStrLn "b" -- expect: io-choice "aborts for `either'`"
main = either'

coin :: Int
coin = 0 ? 1

toss :: IO ()
toss = print coin -- expect: io-choice "`print coin` gives"
"#,
    );
    assert_eq!(report.diagnostics[1].labels[0].location.text(), "0 ? 1");
    assert_eq!(report.diagnostics[0].notes, ["1 operation inherits this failure: `main`"]);
}

#[test]
fn a_message_names_no_value_that_the_call_cannot_have() {
    let report = check(
        r#"
data Level = Level Int | Top | Bottom
rank (Level 0) = 'a'
seven = rank (Level 7) -- expect: fails "`rank (Level 7)` may match no rule of `rank`"
some b = rank (if b then Top else id Top) -- expect: fails
"#,
    );
    let text = format!("{:?}", report.diagnostics);
    assert!(text.contains("no rule for `rank (Level n)` unless `n` is `0`"), "{text}");
    assert!(!text.contains("Level 1") && !text.contains("Bottom"), "{text}");
}

#[test]
fn strings_are_shown_as_strings() {
    check(
        r#"
a, b :: IO ()
a = getLine >>= \s -> print (f ("key", s))
 where f ("key", []) = 'f' -- expect: fails "no rule for `f ("key", (_:_))`"
b = getLine >>= \s -> print (f ('y' : s))
 where f "yes" = 'f' -- expect: fails "no rule for `f s` with some strings `s`"
"#,
    );
}

#[test]
fn a_pattern_leaves_out_what_every_value_has() {
    check(
        r#"
data Box = Box Int Int
main = getLine >>= \s -> print (f (Box 1 2, ()) s)
 where f (Box a _, ()) (_:_) = a -- expect: fails "no rule for `f _ []`"
"#,
    );
}

#[test]
fn the_help_names_the_mend() {
    let report = check(
        r#"
number :: IO Int
number = fmap read getLine -- expect: fails "fails if the text does not parse"

first :: String -> String
first s = head (words s) -- expect: fails

none :: Int -> Int -> Int
none _ _ = failed -- expect: fails
"#,
    );
    let [number, first, none] = &report.diagnostics[..] else { panic!() };
    assert!(help(number).contains("`reads`") && number.chain.len() == 1, "{number:?}");
    assert!(help(first).contains("`listToMaybe`"));
    assert!(help(none).ends_with("add `none'nonfail _ _ = False`"));
    let line = "first'nonfail s = not (null (words s))";
    assert_eq!(first.notes, [format!("to have the callers checked instead, add `{line}`")]);
    check(&format!("first :: String -> String\nfirst s = head (words s)\n{line}"));
}

#[test]
fn an_error_is_said_to_be_in_the_function_that_calls_it() {
    let mut options = options();
    options.error_fails = true;
    let report = check_with(options, "scale :: Int\nscale = 2 ^ negate 1 -- expect: fails");
    assert_eq!(report.diagnostics[0].chain.last().unwrap().message, "`(^)` can reach `error`");
}

#[test]
fn a_shortened_chain_keeps_the_last_line_outside_the_library() {
    let link = |number| format!("f{number} s = 'a' : f{} s\n", number + 1);
    let library = format!(
        "module Lib where\n{}f7 s = head (words s)\n",
        (0..7).map(link).collect::<String>()
    );
    let sandbox =
        Sandbox::new("-- file: app/App.curry\nimport Lib\nmain = getLine >>= putStr . f0\n");
    sandbox.write("lib/Lib.curry", library);
    sandbox.run(&["check", "-i", "lib", "app"]).expect(
        1,
        &[
            "more calls, `words s` may be empty",
            "may fail in `f7`: `words s`",
            "`f7` of module `Lib`",
        ],
    );
}

#[test]
fn a_headline_fits_a_line() {
    let (callee, argument) = ("callee".repeat(15), "argument".repeat(15));
    let report = check(&format!(
        "{callee} (x:_) 1 = x\nmain = getLine >>= \\{argument} -> putChar ({callee} {argument} 1) -- expect: fails"
    ));
    assert!(report.diagnostics[0].message.chars().count() <= 120);
}

#[test]
fn errors_come_first_and_then_what_does_fail() {
    let sandbox = Sandbox::new(
        "f :: Int -> Int\nf external\na = [f 1] !! (f 2 - f 2)\nb = head \"\"\nc = nothing\nd = c\n",
    );
    let run = sandbox.run(&["check", "--format", "short"]).expect(1, &[", 2 not checked"]);
    assert!(run.stdout.starts_with("Main.curry:5:"), "{run:?}");
    let is_shown: Vec<bool> = run.stdout.lines().skip(1).map(|it| it.contains("[fails]")).collect();
    assert!(!is_shown.is_empty() && is_shown.is_sorted_by(|a, b| a >= b), "{run:?}");
}

#[test]
fn every_format_reports_the_same_warnings() {
    let (sandbox, cases) =
        (Sandbox::new(""), concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata"));
    let run = |format| sandbox.run(&["check", "--format", format, cases]);
    let (json, short) = (run("json").json(), run("short").stdout);
    let diagnostics = json["diagnostics"].as_array().unwrap();
    assert_eq!(diagnostics.len(), short.lines().count());
    for (it, line) in diagnostics.iter().zip(short.lines()) {
        let [code, message] = ["code", "message"].map(|field| it[field].as_str().unwrap());
        assert!(line.contains(&format!("{}: warning[{code}]: {message}", it["column"])), "{line}");
        assert!(line.contains(it["witness"].as_str().unwrap_or_default()), "{line}");
    }
}
