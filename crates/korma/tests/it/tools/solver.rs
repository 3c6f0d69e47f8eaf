//! A `z3` that misbehaves, played by a script.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::sandbox::{Run, Sandbox};

/// Runs `--smt` on six operations that need a solver, whose script does this at a `check-sat`.
fn check_with_solver(at_check: &str) -> (Run, Sandbox) {
    let rule =
        |n| format!("f{n} :: Int -> Int -> Int\nf{n} a b | a*a - 2*a*b + b*b + {n} >= 0 = 1\n");
    let sandbox = Sandbox::new(&(0..6).map(rule).collect::<String>());
    let script = format!(
        "#!/bin/sh\necho >> starts\nwhile read -r line; do\n\
         case $line in *check-sat*) {at_check};; *) echo success;; esac\ndone\n"
    );
    sandbox.write("bin/z3", script);
    fs::set_permissions(sandbox.path("bin/z3"), fs::Permissions::from_mode(0o755)).unwrap();
    let run = Run::of(sandbox.command(&["check", "--smt"]).env("PATH", sandbox.path("bin")));
    (run, sandbox)
}

#[test]
fn one_that_keeps_dying_or_babbling_is_given_up() {
    for (at_check, reason) in [("exit", "it ended unasked"), ("echo unsatisfied", "not SMT-LIB")] {
        let (run, sandbox) = check_with_solver(at_check);
        assert!(run.stderr.contains("`z3` was given up") && run.stderr.contains(reason), "{run:?}");
        assert!(run.stdout.contains("6 operations") && !run.stdout.contains("total"), "{run:?}");
        assert_eq!(sandbox.read("starts").lines().count(), 3);
    }
}

#[test]
fn one_that_dies_once_is_started_again() {
    let (run, _) = check_with_solver("[ -e died ] || { echo > died; exit; }; echo unsat");
    assert!(run.stdout.contains(" total") && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn one_that_hangs_is_given_up_at_once() {
    let (run, sandbox) = check_with_solver(":");
    assert!(run.stderr.contains("`z3` was given up: it did not answer"), "{run:?}");
    assert_eq!(sandbox.read("starts").lines().count(), 1);
}
