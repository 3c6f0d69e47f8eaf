//! Default rules and contracts.

use crate::support::sandbox::Sandbox;
use crate::support::{options, with_session};

const PRAGMA: &str = "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}\n";

const PROGRAM: &str = "
stock key (_ ++ [(key, count)] ++ _) = count
stock'default _ _ = 0

grade'default :: Int -> Char
grade'default n | n >= 0 = 'F'
grade :: Int -> Char
grade n | n > best = 'A'
        | n > 79   = 'B'
  where best = 89

initial :: [(Int, String)] -> Char
initial (_ ++ [(0, name)] ++ _) = head name
initial'default _ = '?'

zip' (x : xs) (y : ys) = (x, y) : zip' xs ys
zip''default _ _ = []

constant :: Int
constant | False = 1
constant'default = 2

lazy :: Bool -> [Int]
lazy True = [1 ..]
lazy'default _ = []

member :: [Int] -> DET Int
member (_ ++ [x] ++ _) = x
member'default _ = 0
";

fn values(sandbox: &Sandbox, file: &str, expression: &str) -> Vec<String> {
    let run = sandbox.run(&["eval", file, expression]);
    assert!(!run.stderr.contains("error["), "{}", run.stderr);
    let is_value = |line: &&str| !line.starts_with("failed") && !line.starts_with(" ");
    run.stdout.lines().filter(is_value).map(str::to_owned).collect()
}

#[track_caller]
fn errors(program: &str) -> Vec<String> {
    let compiled = with_session(options(), program, |session| session.compile(&["."]).unwrap());
    let show = |it: &korma::Diagnostic| format!("{}: {}", it.location.start.line, it.code);
    compiled.diagnostics.iter().map(show).collect()
}

#[test]
fn a_default_rule_applies_when_no_other_does() {
    let sandbox = Sandbox::new(&format!("{PRAGMA}{PROGRAM}"));
    for (expression, expected) in [
        ("stock 'a' [('a', 1), ('b', 2), ('a', 3)]", &["1", "3"][..]),
        ("stock 'c' [('a', 1)]", &["0"]),
        ("map grade [95, 80, 5]", &["\"ABF\""]),
        ("grade (95 ? 5)", &["'A'", "'F'"]),
        ("grade (-1)", &[]),
        ("(initial [(0, \"x\")], initial [])", &["('x', '?')"]),
        ("initial [(0, \"\")]", &[]),
        ("zip' \"ab\" \"xyz\"", &["[('a', 'x'), ('b', 'y')]"]),
        ("constant", &["2"]),
        ("take 2 (lazy True)", &["[1, 2]"]),
        ("(member [7, 8], member [])", &["(7, 0)"]),
    ] {
        assert_eq!(values(&sandbox, "Main.curry", expression), expected, "{expression}");
    }
}

#[test]
fn the_flatcurry_is_well_formed_and_imports_set_functions() {
    let sandbox = Sandbox::new(&format!("{PRAGMA}{PROGRAM}"));
    sandbox.run(&["compile", "-o", "out"]).expect(0, &[]);
    let written = sandbox.read("out/Main.fcy");
    assert!(written.starts_with(r#"Prog "Main" ["Control.Search.SetFunctions","Prelude"]"#));
    assert!(!written.contains("'default"));
    sandbox.run(&["compile", "--pretty", "out/Main.fcy"]).expect(0, &["grade._#rules"]);
}

#[test]
fn a_failure_behind_a_rule_is_warned_of_in_that_rule() {
    let run = Sandbox::new(&format!("{PRAGMA}{PROGRAM}")).run(&["check", "--format", "short"]);
    let is_at_head =
        |line: &str| line.starts_with("Main.curry:14:35:") && line.contains("head name");
    assert!(run.stdout.lines().any(is_at_head) && !run.stdout.contains("_#"), "{run:?}");
}

#[test]
fn set_functions_do_not_come_into_scope() {
    assert_eq!(errors(&format!("{PRAGMA}none = set0 'a'")), ["2: unknown-name"]);
}

#[test]
fn a_wrong_default_rule_gets_one_error() {
    for (program, expected) in [
        ("lone'default _ = 'a'", "2: invalid-default-rule"),
        ("f True = 'a'\nf'default True = 'b'\nf'default _ = 'c'", "4: invalid-default-rule"),
        ("f :: Int -> Int\nf external\nf'default _ = 0", "4: invalid-default-rule"),
        ("f True _ _ _ _ _ _ _ = 'a'\nf'default _ _ _ _ _ _ _ _ = 'b'", "2: invalid-default-rule"),
        ("f True = 'a'\nf'default _ _ = 'b'", "2: different-arities"),
        ("f True = 'a'\nf'default _ = False", "3: type-mismatch"),
        ("f True = 'a'\nf'default _ = = 'b'", "3: syntax-error"),
    ] {
        assert_eq!(errors(&format!("{PRAGMA}{program}")), [expected], "{program}");
    }
}

#[test]
fn without_the_option_a_default_rule_is_an_ordinary_operation() {
    let contracts = PRAGMA.replace("defaultrules", "contracts");
    for pragma in ["", &contracts] {
        let sandbox = Sandbox::new(&format!("{pragma}f True = 'a'\nf'default _ = 'b'"));
        assert_eq!(values(&sandbox, "Main.curry", "f False ? f'default ()"), ["'b'"]);
    }
}

#[test]
fn other_preprocessors_and_options_are_refused() {
    let program = |flags: &str| format!("{{-# OPTIONS_FRONTEND {flags} #-}}\na = 'a'");
    for flags in [
        "-F --pgmF=other --optF=defaultrules",
        "-F --optF=defaultrules",
        "-F --pgmF=currypp",
        "-F --pgmF=currypp --optF=defaultrules --optF=foreigncode",
    ] {
        assert_eq!(errors(&program(flags)), ["1: preprocessor"], "{flags}");
    }
    let apart = "--optF contracts --optF=defaultrules #-}\n{-# OPTIONS_CYMAKE -F --pgmF currypp";
    assert!(errors(&program(apart)).is_empty());
}
