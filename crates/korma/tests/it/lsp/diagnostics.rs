//! Diagnostics, as documents and the disk change.

use serde_json::json;

use super::client::{Client, range};
use crate::support::sandbox::Sandbox;

const MAIN: &str = "Main.curry";
const FAILING: &str = "answer :: Int\nanswer = head []\n";
const SOUND: &str = "answer :: Int\nanswer = head [42]\n";
const NONE: [&str; 0] = [];

const TOTAL_STACK: &str = "module Stack where\ntop :: [Int] -> Int\ntop _ = 0\n";
const PARTIAL_STACK: &str = "module Stack where\ntop :: [Int] -> Int\ntop (x:_) = x\n";
const USES_STACK: &str = "import Stack\nanswer :: Int\nanswer = top []\n";

#[test]
fn diagnostics_follow_the_buffer_and_are_cleared_on_close() {
    let mut client = Client::start(SOUND);
    client.open(MAIN, FAILING);
    assert_eq!(client.codes(MAIN), ["1:fails"]);
    let version = client.replace(MAIN, SOUND);
    assert_eq!(client.codes(MAIN), NONE);
    assert_eq!(client.published(MAIN).unwrap()["version"], version);
    client.replace(MAIN, FAILING);
    assert_eq!(client.codes(MAIN), ["1:fails"]);
    client.close(MAIN);
    assert_eq!(client.codes(MAIN), NONE);
}

#[test]
fn a_warning_has_its_witness_its_help_and_its_chain() {
    let mut client = Client::start("");
    client.open(MAIN, FAILING);
    let warning = client.diagnostics(MAIN).remove(0);
    assert_eq!((&warning["severity"], &warning["range"]), (&json!(2), &range(1, 9, 1, 16)));
    let message = warning["message"].as_str().unwrap();
    assert!(message.contains("\nfails for: answer\n") && message.contains("\nhelp: "), "{message}");
    let end = warning["relatedInformation"].as_array().unwrap().last().unwrap();
    assert!(end["location"]["uri"].as_str().unwrap().ends_with("/Prelude.curry"), "{end}");
}

#[test]
fn broken_code_hides_nothing_else() {
    let mut client = Client::start("");
    client.open(MAIN, &format!("broken = (1 +\n{FAILING}"));
    let diagnostics = client.diagnostics(MAIN);
    let codes: Vec<_> = diagnostics.iter().map(|it| (&it["severity"], &it["code"])).collect();
    assert_eq!(codes, [(&json!(1), &json!("unclosed")), (&json!(2), &json!("fails"))]);
}

#[test]
fn positions_and_edits_count_utf16_units() {
    let mut client = Client::start("");
    client.open(MAIN, "\u{FEFF}pair = (\"😀é\", wrong)\r\nother = True\r\n");
    assert_eq!(client.diagnostics(MAIN)[0]["range"], range(0, 16, 0, 21));
    let mend = json!({ "range": range(0, 16, 0, 21), "text": "other" });
    let join = json!({ "range": range(0, 999, 1, 0), "text": "\n{- 😀 -}\nbad = {- 😀 -} oops\n" });
    client.change(MAIN, json!([mend, join]));
    let ranges: Vec<_> = client.diagnostics(MAIN).iter().map(|it| it["range"].clone()).collect();
    assert_eq!(ranges, [range(2, 15, 2, 19)]);
}

#[test]
fn typing_ends_in_the_diagnostics_of_the_last_version() {
    let mut client = Client::start("");
    client.open(MAIN, "");
    let mut version = 0;
    for (count, key) in FAILING.chars().enumerate() {
        version = client.change(MAIN, json!([{ "range": range(9, 0, 9, 0), "text": key }]));
        if count % 3 == 0 {
            client.request("textDocument/documentSymbol", client.about(MAIN));
        }
    }
    assert_eq!(client.codes(MAIN), ["1:fails"]);
    assert_eq!(client.published(MAIN).unwrap()["version"], version);
    let versions: Vec<_> = client.heard.iter().map(|it| it["params"]["version"].as_i64()).collect();
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn an_edit_reaches_open_importers_and_closing_takes_it_back() {
    let mut client = Client::start(&format!("-- file: Stack.curry\n{TOTAL_STACK}"));
    client.open(MAIN, USES_STACK);
    assert_eq!(client.codes(MAIN), NONE);
    client.open("Stack.curry", PARTIAL_STACK);
    assert_eq!(client.codes(MAIN), ["2:fails"]);
    client.close("Stack.curry");
    assert_eq!(client.codes(MAIN), NONE);
}

#[test]
fn changes_on_disk_are_noticed_without_being_told() {
    let mut client = Client::start("");
    client.open(MAIN, &USES_STACK.replace("Stack", "Data.Stack"));
    assert_eq!(client.codes(MAIN), ["0:missing-module"]);
    for (stack, count) in [(TOTAL_STACK, 0), (PARTIAL_STACK, 1), (TOTAL_STACK, 0)] {
        client.sandbox.write("Data/Stack.curry", stack.replace("Stack", "Data.Stack"));
        client.await_diagnostics(MAIN, count);
    }
    std::fs::remove_dir_all(client.sandbox.path("Data")).unwrap();
    client.await_diagnostics(MAIN, 1);
}

#[test]
fn a_reported_change_on_disk_counts_at_once() {
    let mut client = Client::start(&format!("-- file: Stack.curry\n{TOTAL_STACK}"));
    client.open(MAIN, USES_STACK);
    assert_eq!(client.codes(MAIN), NONE);
    client.sandbox.write("Stack.curry", PARTIAL_STACK);
    let change = json!({ "uri": client.uri("Stack.curry"), "type": 2 });
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [change] }));
    assert_eq!(client.codes(MAIN), ["2:fails"]);
}

#[test]
fn an_error_in_a_closed_import_shows_at_the_import() {
    let mut client =
        Client::start("-- file: Near.curry\nimport Far\n-- file: Far.curry\nx = oops\ny = again\n");
    client.open(MAIN, "import Data.List\nimport Near\n");
    let diagnostics = client.diagnostics(MAIN);
    let [error] = diagnostics.as_slice() else { panic!("{diagnostics:?}") };
    assert_eq!(error["range"], range(1, 7, 1, 11));
    assert!(error["message"].as_str().unwrap().starts_with("in Far.curry:1: "), "{error}");
    assert_eq!(error["relatedInformation"][0]["location"]["uri"], client.uri("Far.curry"));
}

#[test]
fn allow_comments_count() {
    let mut client = Client::start("");
    client.open(MAIN, "answer :: Int\nanswer = head [] -- korma: allow(fails)\n");
    assert_eq!(client.codes(MAIN), NONE);
    client.replace(MAIN, "answer :: Int\nanswer = 42 -- korma: allow(fails)\n");
    assert_eq!(client.codes(MAIN), ["1:unused-allow"]);
}

#[test]
fn a_package_brings_its_dependencies() {
    let mut client = Client::start(&format!(
        r#"-- file: my café/package.json
{{ "name": "app", "version": "1.0.0", "dependencies": {{ "stack": ">= 1.0.0" }} }}
-- file: my café/.cpm/packages/stack-1.2.0/package.json
{{ "name": "stack", "version": "1.2.0", "dependencies": {{}} }}
-- file: my café/.cpm/packages/stack-1.2.0/src/Stack.curry
{PARTIAL_STACK}-- file: my café/src/App/Main.curry
module App.Main where
{USES_STACK}"#
    ));
    let main = "my café/src/App/Main.curry";
    client.open_from_disk(main);
    assert_eq!(client.codes(main), ["3:fails"]);
    let stack = client.uri("my café/.cpm/packages/stack-1.2.0/src/Stack.curry");
    assert_eq!(client.ask_at("definition", main, "top")["uri"], stack);
}

#[test]
fn a_uri_may_leave_spaces_and_accents_bare() {
    let mut client = Client::start("");
    let bare = format!(
        "file://{}",
        client.sandbox.path("").canonicalize().unwrap().join("my café/M.curry").display()
    );
    client.open(&bare, FAILING);
    assert_eq!(client.codes("my café/M.curry"), ["1:fails"]);
}

#[test]
fn untitled_buffers_import_from_the_workspace() {
    let mut client = Client::start(&format!("-- file: Stack.curry\n{PARTIAL_STACK}"));
    client.open("untitled:Untitled-1", USES_STACK);
    client.open("untitled:Untitled-2", SOUND);
    client.open("script", FAILING);
    assert_eq!(client.codes("untitled:Untitled-1"), ["2:fails"]);
    assert_eq!(client.codes("untitled:Untitled-2"), NONE);
    assert_eq!(client.codes("script"), ["1:fails"]);
    assert_eq!(
        client.ask_at("definition", "untitled:Untitled-2", "answer")["uri"],
        "untitled:Untitled-2"
    );
}

#[test]
fn options_come_from_the_command_line_and_from_the_client() {
    let vendor = format!("-- file: vendor/Stack.curry\n{PARTIAL_STACK}");
    let text = format!("{USES_STACK}first (x:_) = x\n");
    let codes = |arguments: &[&str], options| {
        let mut client =
            Client::start_with(&vendor, arguments, json!({ "initializationOptions": options }));
        client.open(MAIN, &text);
        client.codes(MAIN)
    };
    assert_eq!(codes(&["--stdio", "-i", "vendor", "--method", "paper"], json!([])), ["2:may-fail"]);
    let options = json!({ "importDirs": ["vendor"], "method": "precise", "requireTotal": true });
    assert_eq!(codes(&["--method", "paper"], options), ["2:fails", "3:not-total"]);
}

#[test]
fn the_client_s_paths_start_from_its_root() {
    let files = "-- file: a/A.curry\na = True\n-- file: root/b/B.curry\nb = True\n";
    let mut client = Client::spawn(crate::support::sandbox::Sandbox::new(files), &["-i", "a"]);
    let options = json!({ "importDirs": ["b"] });
    client.request(
        "initialize",
        json!({ "rootUri": client.uri("root"), "initializationOptions": options }),
    );
    client.open("root/Main.curry", "import A\nimport B\nboth = a && b\n");
    assert_eq!(client.codes("root/Main.curry"), NONE);
}

#[test]
fn lints_are_hints_unless_they_are_asked_for() {
    for (arguments, severity) in [(&[][..], 4), (&["-W"], 2)] {
        let mut client = Client::start_with("", arguments, json!({}));
        client.open(MAIN, "f x = 'a'\n");
        let lint = &client.diagnostics(MAIN)[0];
        let expected = json!(["unused-name", severity, [1]]);
        assert_eq!(json!([lint["code"], lint["severity"], lint["tags"]]), expected);
    }
}

#[test]
fn the_command_without_arguments_takes_the_import_paths_of_vs_code() {
    let sandbox = Sandbox::new("-- file: elsewhere/Dep.curry\nvalue = 'v'\n");
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_korma-language-server"));
    command.current_dir(sandbox.path(""));
    let mut client = Client::run(sandbox, command);
    client.request("initialize", json!({ "rootUri": client.uri("") }));
    client.open(MAIN, "import Dep\nmine = value\n");
    for (paths, codes) in [(json!(["elsewhere"]), &[][..]), (json!([]), &["0:missing-module"])] {
        let settings = json!({ "curry": { "languageServer": { "importPaths": paths } } });
        client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
        assert_eq!(client.codes(MAIN), codes);
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_folder_and_the_target_of_a_link_are_noticed() {
    let files =
        format!("-- file: lib/Stack.curry\n{PARTIAL_STACK}-- file: new/Stack.curry\n{TOTAL_STACK}");
    let mut client = Client::start_with(&files, &["-i", "lib"], json!({}));
    let [lib, new, old] = ["lib", "new", "old"].map(|folder| client.sandbox.path(folder));
    client.open(MAIN, USES_STACK);
    client.await_diagnostics(MAIN, 1);
    std::fs::rename(&lib, &old).unwrap();
    std::fs::rename(&new, &lib).unwrap();
    client.await_diagnostics(MAIN, 0);

    std::fs::remove_file(lib.join("Stack.curry")).unwrap();
    std::os::unix::fs::symlink(old.join("Stack.curry"), lib.join("Stack.curry")).unwrap();
    client.await_diagnostics(MAIN, 1);
    client.sandbox.write("old/Stack.curry", TOTAL_STACK);
    client.await_diagnostics(MAIN, 0);
}

#[test]
fn a_newly_installed_dependency_is_noticed() {
    let manifest = |name, needs| {
        format!(r#"{{ "name": "{name}", "version": "1.0.0", "dependencies": {{ {needs} }} }}"#)
    };
    let mut client = Client::start("");
    client.sandbox.write("app/package.json", manifest("app", r#""stack": ">= 1.0.0""#));
    client.open("app/src/Main.curry", USES_STACK);
    assert_eq!(client.codes("app/src/Main.curry"), ["0:missing-dependency"]);
    client.sandbox.write("app/.cpm/packages/stack-1.0.0/src/Stack.curry", TOTAL_STACK);
    client.sandbox.write("app/.cpm/packages/stack-1.0.0/package.json", manifest("stack", ""));
    client.await_diagnostics("app/src/Main.curry", 0);
}
