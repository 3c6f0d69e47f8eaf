//! The commands and their options.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::sync::mpsc;
use std::time::Duration;

use crate::support::sandbox::{Run, Sandbox};

const STACK: &str = "\
-- file: Stack.curry
module Stack (top, broken, size) where
top :: [a] -> a
top (x:_) = x
broken :: Int
broken = top []
size :: [a] -> Int
size = length
hidden :: Maybe a -> a
hidden (Just x) = x
";

#[test]
fn check_is_the_default_command_and_writes_no_file() {
    let sandbox = Sandbox::new(STACK);
    let summary =
        "Checked 4 operations in 1 module (1 total, 2 conditional, 1 failing): 1 warning.";
    for arguments in
        [&["check"][..], &["Stack.curry"], &["-j", "1", "Stack"], &["-j1", "check", "."]]
    {
        sandbox.run(arguments).expect(1, &[summary]);
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn wrong_usage_has_status_2() {
    let sandbox = Sandbox::new(STACK);
    sandbox.run(&[]).expect(2, &["Examples:"]);
    for option in
        [["--depth", "0"], ["-j", "0"], ["-D", "X"], ["--format", "xml"], ["--method", "best"]]
    {
        sandbox.run(&["check", option[0], option[1]]).expect(2, &[option[1]]);
    }
    sandbox.run(&["compile"]).expect(2, &["--output"]);
    sandbox.run(&["check", "--write-baseline"]).expect(2, &["--baseline"]);
}

#[test]
fn help_version_and_completions() {
    let sandbox = Sandbox::new("");
    sandbox.run(&["check", "--help"]).expect(0, &["Examples:", "--require-total"]);
    sandbox.run(&["--version"]).expect(0, &[env!("CARGO_PKG_VERSION")]);
    sandbox.run(&["completions", "bash"]).expect(0, &["complete -F", "--write-baseline"]);
}

#[test]
fn options_reach_the_analysis() {
    let sandbox = Sandbox::new(
        "two :: Int\ntwo = second [1, 2]\n where second (_:y:_) = y\nstop :: Int\nstop = error \"\"\n",
    );
    sandbox.run(&["check"]).expect(0, &[]);
    sandbox.run(&["check", "--error"]).expect(1, &["witness: stop"]);
    sandbox.run(&["check", "--method", "paper"]).expect(1, &["may-fail]: `second` has no rule"]);
    sandbox.run(&["check", "--method", "paper", "--depth", "2"]).expect(0, &[]);
    Sandbox::new("top (x:_) = x").run(&["check", "--require-total"]).expect(1, &["not-total"]);
}

#[test]
fn a_missing_solver_is_a_clear_error() {
    let sandbox = Sandbox::new(STACK);
    Run::of(sandbox.command(&["check", "--smt"]).env("PATH", sandbox.path("none")))
        .expect(2, &["`z3`"]);
}

#[test]
fn pakcs_is_the_default_system_of_conditional_compilation() {
    let sandbox = Sandbox::new(
        "{-# LANGUAGE CPP #-}\n#ifdef __PAKCS__\nsystem = 'p'\n#else\nsystem = 'k'\n#endif\n",
    );
    sandbox.run(&["eval", "-D", "OTHER=1", "Main", "system"]).expect(0, &["'p'"]);
    sandbox.run(&["eval", "-D__KICS2__=301", "Main", "system"]).expect(0, &["'k'"]);
}

#[test]
fn the_output_is_the_same_for_every_number_of_threads() {
    let (sandbox, cases) =
        (Sandbox::new(""), concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata"));
    let report = |threads| {
        sandbox.run(&["check", "--format", "json", "-j", threads, cases]).expect(1, &[]).stdout
    };
    assert!(report("1") == report("5"));
}

#[test]
fn timings_go_to_standard_error() {
    let run = Sandbox::new(STACK).run(&["check", "--timings", "--format", "json"]);
    let phases: Vec<&str> = run.stderr.lines().filter_map(|line| line.split(' ').next()).collect();
    assert_eq!(
        phases.join(" "),
        "phase parse resolve types desugar paper precise witness report wall"
    );
}

#[test]
fn types_lists_conditions() {
    let sandbox = Sandbox::new(STACK);
    let listing = "module Stack: 1 of 3 total, 1 always with a value\n  top xs: not (null xs)\n    value: conditional\n  broken: no condition found; fails for broken\n    value: unproved\n\n";
    assert_eq!(sandbox.run(&["types"]).expect(0, &[]).stdout, listing);
    sandbox.run(&["types", "--all"]).expect(0, &["hidden x:"]);
    sandbox.run(&["types", "--in-out", "--stats"]).expect(0, &["INPUT/OUTPUT TYPES", "3 / 4"]);
    sandbox
        .run(&["types", "--method", "paper"])
        .expect(0, &["MODULE 'Stack' VERIFIED", "\ntop: {:}\n"]);
}

#[test]
fn types_does_not_call_a_module_with_errors_verified() {
    let run =
        Sandbox::new("a = nothing").run(&["types", "--method", "paper"]).expect(1, &["`nothing`"]);
    assert_eq!(run.stdout, "");
}

#[test]
fn compile_writes_a_module_only_if_it_and_its_imports_have_no_error() {
    let sandbox = Sandbox::new(
        "import Wrong\nmain = 'm'\n-- file: Wrong.curry\nw = nothing\n-- file: Data/Good.curry\nmodule Data.Good where\ng = 'g'\n",
    );
    sandbox.write("out/Wrong.fcy", "old");
    sandbox.run(&["compile", "-o", "out"]).expect(1, &["`nothing`"]);
    assert!(sandbox.read("out/Data/Good.fcy").starts_with("Prog \"Data.Good\""));
    assert_eq!(fs::read_dir(sandbox.path("out/Data")).unwrap().count(), 2);
    assert!(sandbox.path("out/Data/Good.fint").exists() && !sandbox.path("out/Main.fcy").exists());
    assert_eq!(sandbox.read("out/Wrong.fcy"), "old");
}

#[test]
fn compile_says_why_it_cannot_write() {
    let sandbox = Sandbox::new("-- file: a/M.curry\na = 'a'\n-- file: b/M.curry\nb = 'b'\n");
    sandbox.run(&["compile", "-o", "out"]).expect(2, &["both module `M`"]);
    sandbox
        .run(&["compile", "-o", "b/M.curry", "a"])
        .expect(2, &["cannot write `b/M.curry/M.fcy`"]);
}

#[test]
fn compile_can_print_instead() {
    Sandbox::new(STACK).run(&["compile", "--pretty"]).expect(0, &["module Stack", "fcase"]);
}

#[test]
fn eval_prints_values_and_where_branches_fail() {
    let sandbox = Sandbox::new(STACK);
    let run = sandbox
        .run(&["eval", "--every-branch", "Stack.curry", "top [1] ? top [] ? hidden (Just 3)"])
        .expect(1, &[]);
    let failure = "failed at Stack.curry:3:1: `top` has no rule for `top []`\n  from <expression>:1:11: the expression uses `top`";
    assert_eq!(run.stdout, format!("1\n{failure}\n3\n"));
    assert_eq!(
        sandbox.run(&["eval", "Stack", "-1 ? 2 ? 3", "--limit", "2"]).expect(0, &[]).stdout,
        "-1\n2\n"
    );
    sandbox.run(&["eval", "Stack", "putStrLn (Data.List.last [\"a\", \"b\"])"]).expect(0, &["b\n"]);
    sandbox.run(&["eval", "Stack", "length [1 ..]", "--steps", "1000"]).expect(1, &["step limit"]);
    sandbox.run(&["eval", "Stack", "error \"stop\" :: Int"]).expect(1, &["error: stop"]);
    sandbox.run(&["eval", "Stack", "1 + tpo"]).expect(1, &["<expression>:1:5", "`tpo`"]);
}

#[test]
fn a_witness_can_be_run_as_it_is_printed() {
    let sandbox = Sandbox::new("main = getLine >>= \\s -> putChar (head s)");
    let report = sandbox.run(&["check", "--format", "json"]).json();
    let witness = report["modules"][0]["operations"][0]["witness"].as_str().unwrap();
    sandbox.run(&["eval", "Main.curry", witness]).expect(1, &["`head` has no rule for `head []`"]);
}

#[test]
fn explain_shows_a_page_or_the_codes() {
    let sandbox = Sandbox::new("");
    sandbox.run(&["explain", "may-fail"]).expect(0, &["\n    main :: IO ()"]);
    sandbox.run(&["explain"]).expect(0, &["\nimport-cycle\n"]);
    sandbox.run(&["explain", "mayfail"]).expect(2, &["did you mean `may-fail`?"]);
}

#[test]
fn a_closed_pipe_ends_the_output_quietly() {
    let sandbox = Sandbox::new("nat :: Int\nnat = 0 ? 1 + nat\n");
    for arguments in [&["compile", "--pretty", "Prelude"][..], &["eval", "Main", "nat"], &["check"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(Run::of(sandbox.command(arguments).stdout(writer)).expect(0, &[]).stderr, "");
    }
}

#[test]
fn watch_checks_again_when_a_module_changes_or_appears() {
    struct Watching(std::process::Child);
    impl Drop for Watching {
        fn drop(&mut self) {
            _ = (self.0.kill(), self.0.wait());
        }
    }
    let sandbox = Sandbox::new("import Data.Items\nmain = head items\n");
    let mut command = sandbox.command(&["check", "--watch", "Main.curry"]);
    let mut korma = Watching(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
    let (output, (sender, lines)) =
        (BufReader::new(korma.0.stdout.take().unwrap()), mpsc::channel());
    std::thread::spawn(move || {
        output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    let wait_for =
        |text: &str| while !lines.recv_timeout(Duration::from_secs(120)).unwrap().contains(text) {};

    wait_for("missing-module");
    sandbox.write("Data/Items.curry", "module Data.Items where\nitems = \"\"\n");
    wait_for("warning[fails]");
    sandbox.write("Data/Items.curry", "module Data.Items where\nitems = \"a\"\n");
    wait_for("(1 total): 0 warnings");
}
