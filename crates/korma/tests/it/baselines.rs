//! `--baseline` and `--write-baseline`

use crate::support::sandbox::Sandbox;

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
        sandbox.read("known.json").replace("\"version\": 1", "\"version\": 2"),
    );
    sandbox.run(&CHECK).expect(2, &["format version 2"]);
    sandbox.write("known.json", "[1,");
    sandbox.run(&CHECK).expect(2, &["`known.json` is not a baseline"]);
    sandbox.run(&["check", "--baseline", "gone.json"]).expect(2, &["--write-baseline"]);
    sandbox
        .run(&["check", "--write-baseline", "--baseline", "Main.curry"])
        .expect(2, &["name of a module"]);
    assert_eq!(sandbox.read("Main.curry"), OLD);
}
