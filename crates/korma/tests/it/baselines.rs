//! `--baseline` and `--write-baseline`

use crate::support::sandbox::{Run, Sandbox};

const OLD: &str = "old :: (Int, Int)\nold = (head [], 1)\n";
const CHECK: [&str; 5] = ["check", "--format", "short", "--baseline", "known.json"];

fn adopted() -> Sandbox {
    let sandbox = Sandbox::new(OLD);
    sandbox
        .run(&["check", "--baseline", "known.json", "--write-baseline"])
        .expect(0, &["1 in the baseline"]);
    sandbox
}

#[test]
fn a_known_warning_stays_known_when_it_moves_or_loses_its_witness() {
    let sandbox = adopted();
    sandbox.write(
        "Main.curry",
        format!("-- moved\nfine = 'f'\n\n{}", OLD.replace("head []", " head  []")),
    );
    sandbox.run(&CHECK).expect(0, &[]);
    sandbox.run(&[&CHECK[..], &["--method", "paper"]].concat()).expect(0, &[]);
}

#[test]
fn new_warnings_and_all_errors_are_reported() {
    let sandbox = adopted();
    sandbox
        .write("Main.curry", OLD.replace("1)", "head [])") + "new = head \"\"\nwrong = nothing\n");
    sandbox.run(&CHECK).expect(1, &["1 error, 2 warnings, 1 in the baseline"]);
    sandbox
        .run(&[&CHECK[..], &["--write-baseline"]].concat())
        .expect(1, &["1 error, 0 warnings, 3 in"]);
}

#[test]
fn a_file_that_is_no_baseline_is_refused() {
    let sandbox = adopted();
    sandbox.write(
        "known.json",
        sandbox.read("known.json").replace("\"version\": 2", "\"version\": 3"),
    );
    sandbox.run(&CHECK).expect(2, &["format version 3"]);
    sandbox.write("known.json", "[1,");
    sandbox.run(&CHECK).expect(2, &["`known.json` is not a baseline"]);
    sandbox.run(&["check", "--baseline", "gone.json"]).expect(2, &["--write-baseline"]);
    sandbox
        .run(&["check", "--write-baseline", "--baseline", "Main.curry"])
        .expect(2, &["name of a module"]);
    assert_eq!(sandbox.read("Main.curry"), OLD);
}

fn record(sandbox: &Sandbox) -> Run {
    sandbox.run(&[&CHECK[..], &["--write-baseline"]].concat())
}

#[test]
fn a_known_call_may_be_reformatted() {
    let main = |call: &str| format!("main = getLine >>= \\s -> putChar ({call})\n");
    let sandbox = Sandbox::new(&main("head (drop 1 s)"));
    record(&sandbox).expect(0, &[]);
    for call in ["head\n  (drop 1 s)", "head( drop 1 s )", "head -- why\n  {- - -} (drop 1 s)"] {
        sandbox.write("Main.curry", main(call));
        sandbox.run(&CHECK).expect(0, &[]);
    }
    sandbox.write("Main.curry", main("head\n  (drop 2 s)"));
    sandbox.run(&CHECK).expect(1, &[]);
}

#[test]
fn it_is_read_as_windows_saves_it() {
    let sandbox = adopted();
    let text = format!("\u{feff}{}", sandbox.read("known.json").replace('\n', "\r\n"));
    let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.into_bytes(), little, big] {
        sandbox.write("known.json", bytes);
        sandbox.run(&CHECK).expect(0, &[]);
    }
    record(&sandbox).expect(0, &[]);
}

#[test]
fn only_a_baseline_is_replaced() {
    let sandbox = Sandbox::new(OLD);
    for other in
        ["{\"keep\": true}", "{\"version\": 1}", "{\"version\": 9, \"warnings\": []}", "notes"]
    {
        sandbox.write("known.json", other);
        record(&sandbox).expect(2, &["replaces only a baseline"]);
        assert_eq!(sandbox.read("known.json"), other);
    }
    sandbox.write("known.json", "");
    record(&sandbox).expect(0, &[]);
}

#[cfg(unix)]
#[test]
fn it_is_written_through_a_symbolic_link() {
    let sandbox = Sandbox::new(OLD);
    std::os::unix::fs::symlink("ci/real.json", sandbox.path("known.json")).unwrap();
    for _ in ["made", "replaced"] {
        record(&sandbox).expect(0, &[]);
        assert!(sandbox.path("known.json").is_symlink());
        assert!(sandbox.read("ci/real.json").contains("head []"));
    }
}

#[test]
fn one_more_call_is_reported_by_itself() {
    let module = |calls: usize| {
        let call = |number| format!("use{number} = getLine >>= putChar . top . drop {number}\n");
        format!("top (x:_) = x\n{}", (0..calls).map(call).collect::<String>())
    };
    let sandbox = Sandbox::new(&module(5));
    record(&sandbox).expect(0, &["5 in the baseline"]);
    sandbox.write("Main.curry", module(6));
    sandbox.run(&CHECK).expect(1, &["Main.curry:7:", "1 warning, 5 in the baseline"]);
}

#[test]
fn no_number_of_known_failures_hides_a_new_one() {
    let step = |number| format!("step{number} = getLine >>= \\s -> putChar (s !! {number})\n");
    let calls: String = (0..70).map(|number| format!("  step{number}\n")).collect();
    let steps: String = (0..70).map(step).collect();
    let known = format!("module Main (main) where\n{steps}main = do\n{calls}");
    let sandbox = Sandbox::new(&known);
    record(&sandbox).expect(0, &["70 in the baseline"]);
    sandbox.write("Main.curry", format!("{known}  putChar (head \"\")\n"));
    sandbox.run(&CHECK).expect(1, &["`head \"\"`", "1 warning, 70 in the baseline"]);
}

/// Version 1 has some of its faults at other steps of their chains.
const MOVED: &str = include_str!("baselines/Moved.curry");

fn with_version_1(program: &str) -> Sandbox {
    let sandbox = Sandbox::new(program);
    sandbox.write("known.json", include_str!("baselines/version-1.json"));
    sandbox
}

#[test]
fn version_1_silences_every_fault_that_it_knew() {
    with_version_1(MOVED).run(&CHECK).expect(0, &[]);
    with_version_1(MOVED).run(&[&CHECK[..], &["--every-branch"]].concat()).expect(0, &[]);
    let reformatted =
        MOVED.replace("head (words s)", "head\n  (words s)").replace("last\n ", "last");
    with_version_1(&reformatted).run(&CHECK).expect(0, &[]);
}

#[test]
fn version_1_lets_no_new_call_through() {
    for (old, new) in [
        ("d = top \"\"", "d = top \"\"\ne = top \"\""),
        ("d = top \"\"", "d = [top \"\", top \"\"]"),
        ("(head (words s))", "(tail s ++ head (words s))"),
    ] {
        with_version_1(&MOVED.replace(old, new)).run(&CHECK).expect(1, &["1 warning,"]);
    }
}
