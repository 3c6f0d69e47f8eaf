//! The formats of a report, and what becomes of odd text in them.

use serde_json::json;

use crate::support::sandbox::{Run, Sandbox};

const PROGRAM: &str = "top :: [a] -> a\ntop (x:_) = x\n\nbroken :: Int\nbroken = {-é-} top []\n";

const MESSAGE: &str = "`top` is not defined for `[]` in `top []`";

fn run(format: &str) -> Run {
    Sandbox::new(PROGRAM).run(&["check", "--format", format]).expect(1, &[])
}

#[test]
fn human_shows_the_chain_in_the_source() {
    let expected = format!(
        "\
warning[fails]: {MESSAGE}
   ╭─[ Main.curry:5:16 ]
   │
 5 │ broken = {{-é-}} top []
   │                ───┬──
   │                   ╰──── `top` is not defined for `[]`
   │
   ├─[ Main.curry:2:1 ]
   │
 2 │ top (x:_) = x
   │ ──────┬──────
   │       ╰──────── `top` has no rule for `top []`
───╯
  witness: broken
  help: pass another value, or define `top` for this one

Checked 2 operations in 1 module (1 conditional, 1 failing): 1 warning.
"
    );
    assert_eq!(run("human").stdout, expected);
}

#[test]
fn short_has_one_line_for_each_diagnostic() {
    let line = format!("Main.curry:5:16: warning[fails]: {MESSAGE}; fails for `broken`\n");
    assert_eq!(run("short").stdout, line);
}

#[test]
fn json_has_verdicts_and_diagnostics() {
    let report = run("json").json();
    let top = json!({ "name": "top", "origin": "top-level", "exported": true, "line": 2,
        "verdict": "conditional", "condition": "not (null xs)",
        "value": "conditional", "value_condition": "not (null xs)", "parameters": ["xs"], "witness": "top []" });
    assert_eq!((&report["schema"], &report["modules"][0]["operations"][0]), (&json!(1), &top));
    let fields = ["severity", "code", "message", "path", "line", "column", "end_column"];
    let found = fields.map(|field| report["diagnostics"][0][field].clone());
    assert_eq!(json!(found), json!(["warning", "fails", MESSAGE, "Main.curry", 5, 16, 22]));
    let found = ["witness", "witness_path", "affected"].map(|it| &report["diagnostics"][0][it]);
    assert_eq!(json!(found), json!(["broken", "Main.curry", ["Main.broken"]]));
}

#[test]
fn the_paper_s_method_says_nothing_of_values() {
    let report =
        Sandbox::new(PROGRAM).run(&["check", "--format", "json", "--method", "paper"]).json();
    let top = report["modules"][0]["operations"][0].as_object().unwrap();
    assert!(top["value"].is_null() && top["value_condition"].is_null());
}

#[test]
fn sarif_has_the_chain_as_a_code_flow() {
    let log = run("sarif").json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &run["tool"]["driver"]["rules"][0]["id"]),
        (&json!("2.1.0"), &result["ruleId"])
    );
    let steps = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let lines =
        steps.iter().map(|step| &step["location"]["physicalLocation"]["region"]["startLine"]);
    assert_eq!(lines.collect::<Vec<_>>(), [5, 2]);
}

#[test]
fn github_has_one_annotation_for_each_diagnostic() {
    let stdout = run("github").stdout;
    let start = format!(
        "::warning file=Main.curry,line=5,col=16,endLine=5,endColumn=22,title=fails::{MESSAGE}%0AWitness: broken%0A"
    );
    assert!(stdout.starts_with(&start) && stdout.lines().count() == 1, "{stdout}");
}

#[test]
fn colour_is_for_terminals_unless_it_is_asked_for() {
    let sandbox = Sandbox::new(PROGRAM);
    let has_colour = |when| {
        Run::of(sandbox.command(&["check", "--color", when]).env("NO_COLOR", "1"))
            .stdout
            .contains('\x1b')
    };
    assert_eq!(["auto", "never", "always"].map(has_colour), [false, false, true]);
}

#[cfg(unix)]
#[test]
fn odd_characters_stay_text_in_every_format() {
    let sandbox = Sandbox::new("");
    let name = "a,b: 100%\n::error::é\x1b[2J.curry";
    sandbox.write(name, "module M where\nm = head {-\x1b[31m\u{9b}\u{202e}\x0c\x07-} \"\"\n");
    let output = |format| sandbox.run(&["check", "--format", format]).expect(1, &[]);
    for format in ["human", "short", "json", "sarif", "github"] {
        let stdout = output(format).stdout;
        assert!(
            !stdout.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{stdout:?}"
        );
        assert!(!stdout.contains("\n::error"), "{stdout:?}");
    }
    assert_eq!(output("json").json()["diagnostics"][0]["path"], name);
    output("github").expect(1, &["file=a%2Cb%3A 100%25%0A%3A%3Aerror"]);
    output("sarif").expect(1, &["\"a%2Cb%3A%20100%25%0A%3A%3Aerror%3A%3A%C3%A9%1B%5B2J.curry\""]);
}

#[test]
fn of_a_huge_line_only_the_part_around_the_cause_is_shown() {
    let padding = "é".repeat(100_000);
    let run =
        Sandbox::new(&format!("m = (\"{padding}\", head \"\", \"{padding}\")")).run(&["check"]);
    let run = run.expect(1, &["Main.curry:1:100010", "é\", head \"\", \"é"]);
    assert!(run.stdout.len() < 3000, "{}", run.stdout.len());
}

#[test]
fn an_error_at_the_very_end_or_in_an_undecodable_file_is_shown() {
    Sandbox::new("a = (1 +").run(&["check"]).expect(1, &["Main.curry:1:"]);
    let sandbox = Sandbox::new("");
    sandbox.write("Huge.curry", vec![b' '; (32 << 20) + 1]);
    sandbox.run(&["check"]).expect(1, &["Huge.curry:1:1", "32 MiB"]);
}
