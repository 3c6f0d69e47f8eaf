//! What SARIF 2.1.0 demands of the parts that korma writes, and what GitHub demands beyond that.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::sandbox::{Run, Sandbox};

const PROGRAM: &str = r#"-- file: repo/src/Main.curry
import Far
data Pair = Pair { left :: Int } | None
main = getLine >>= \s -> putChar (head (reverse s)) >> putChar (head (reverse s))
far = first "" : "{0} [a](1)"
update = (id None) { left = 1 }
-- file: repo/src/Broken ü.curry
module Broken where
import Wrong
twice = 'a'
twice external
-- file: outside/Far.curry
first :: String -> Char
first s = head s
-- file: outside/Wrong.curry
wrong = gone
"#;

fn log(sandbox: &Sandbox, path: &str) -> Value {
    let mut command = sandbox.command(&["check", "--format", "sarif", "-i", "../outside", path]);
    Run::of(command.current_dir(sandbox.path("repo"))).json()
}

/// Asserts that it is an object with all `required` keys, and beside them only `optional` ones.
#[track_caller]
fn object(value: &Value, required: &[&str], optional: &[&str]) {
    let keys = value.as_object().unwrap_or_else(|| panic!("{value} is no object"));
    assert!(
        required.iter().all(|&key| keys.contains_key(key)),
        "{value} lacks one of {required:?}"
    );
    let is_known = |key: &String| required.iter().chain(optional).any(|known| known == key);
    assert!(keys.keys().all(is_known), "{value} has an unknown key");
}

/// The items of an array that is absent or has some.
#[track_caller]
fn items(value: &Value) -> &[Value] {
    assert!(value.is_null() || !value.as_array().unwrap().is_empty());
    value.as_array().map_or(&[], Vec::as_slice)
}

#[track_caller]
fn message(value: &Value, longest: usize) {
    object(value, &["text"], &["markdown"]);
    for text in value.as_object().unwrap().values().map(|text| text.as_str().unwrap()) {
        assert!((1..=longest).contains(&text.chars().count()), "{text}");
        assert!(!text.replace("{{", "").replace("}}", "").contains(['{', '}']), "{text}");
        assert!(!text.replace("\\](", "").contains("]("), "{text}");
    }
}

#[track_caller]
fn location(value: &Value) {
    object(value, &["physicalLocation"], &["id", "message"]);
    value.get("message").into_iter().for_each(|text| message(text, usize::MAX));
    let physical = &value["physicalLocation"];
    object(physical, &["artifactLocation", "region"], &[]);
    object(&physical["artifactLocation"], &["uri"], &[]);
    let uri = physical["artifactLocation"]["uri"].as_str().unwrap();
    assert!(["src/Main.curry", "src/Broken%20%C3%BC.curry"].contains(&uri), "{uri}");
    let region = &physical["region"];
    object(region, &["startLine"], &["startColumn", "endLine", "endColumn"]);
    assert!(region.as_object().unwrap().values().all(|number| number.as_u64() >= Some(1)));
    let [start, end] = [["startLine", "startColumn"], ["endLine", "endColumn"]]
        .map(|keys| keys.map(|key| region[key].as_u64()));
    assert!(end == [None, None] || start <= end, "{region}");
}

fn validate(log: &Value) {
    object(log, &["$schema", "version", "runs"], &[]);
    assert_eq!(log["version"], "2.1.0");
    let [run] = items(&log["runs"]) else { panic!("{log}") };
    object(run, &["tool", "results"], &["columnKind"]);
    object(&run["tool"]["driver"], &["name", "rules"], &["version"]);
    let mut rules = BTreeSet::new();
    for rule in items(&run["tool"]["driver"]["rules"]) {
        object(rule, &["id", "shortDescription", "fullDescription", "help"], &[]);
        message(&rule["shortDescription"], 1024);
        message(&rule["fullDescription"], 1024);
        message(&rule["help"], usize::MAX);
        assert!(rules.insert(rule["id"].as_str().unwrap()));
    }
    for result in items(&run["results"]) {
        let required = ["ruleId", "level", "message", "locations", "partialFingerprints"];
        object(result, &required, &["relatedLocations", "codeFlows", "properties"]);
        assert!(rules.contains(result["ruleId"].as_str().unwrap()));
        assert!(["error", "warning"].contains(&result["level"].as_str().unwrap()));
        message(&result["message"], usize::MAX);
        items(&result["locations"]).iter().for_each(location);
        for (id, related) in items(&result["relatedLocations"]).iter().enumerate() {
            location(related);
            assert_eq!(related["id"], id);
        }
        for flow in items(&result["codeFlows"]).iter().flat_map(|it| items(&it["threadFlows"])) {
            object(flow, &["locations"], &[]);
            items(&flow["locations"]).iter().for_each(|step| location(&step["location"]));
        }
    }
}

fn fingerprints(log: &Value) -> Vec<String> {
    let results = items(&log["runs"][0]["results"]).iter();
    let hashes = results.map(|it| &it["partialFingerprints"]["primaryLocationLineHash"]);
    hashes.map(|hash| hash.as_str().unwrap().to_owned()).collect()
}

#[test]
fn the_log_is_valid_and_has_only_places_in_the_repository() {
    let sandbox = Sandbox::new(PROGRAM);
    let absolute = sandbox.path("repo/src").canonicalize().unwrap();
    for path in ["src", "../repo/src", absolute.to_str().unwrap()] {
        let log = log(&sandbox, path);
        validate(&log);
        let results = items(&log["runs"][0]["results"]);
        assert!(results.iter().any(|result| result["properties"]["witness"] == "update"));
        let text = log["runs"][0]["results"].to_string();
        for outside in ["outside/Wrong.curry:1: `gone`", "outside/Far.curry:2", "Prelude.curry:"] {
            assert!(text.contains(outside), "no {outside} in {text}");
        }
    }
}

#[test]
fn fingerprints_differ_and_survive_moving_the_code() {
    let sandbox = Sandbox::new(PROGRAM);
    let before = fingerprints(&log(&sandbox, "src"));
    assert!(before.len() >= 5 && BTreeSet::from_iter(&before).len() == before.len(), "{before:?}");
    let moved = sandbox.read("repo/src/Main.curry").replace("head (", "head\n\n   (");
    sandbox.write("repo/src/Main.curry", format!("-- A comment.\n{moved}"));
    assert_eq!(fingerprints(&log(&sandbox, "src")), before);
}
