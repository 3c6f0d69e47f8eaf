//! SARIF 2.1.0 as GitHub's code scanning takes it, with the chain of calls as a code flow.
//!
//! The current folder is taken for the repository. What lies outside it, such as a step in the
//! library, is told in the message of a place inside.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Component, Path, PathBuf};

use serde_json::{Value, json};

use super::paragraphs;
use crate::report::severity_name;
use crate::{Diagnostic, Label, Location, Report, explain};

pub(super) fn document(report: &Report) -> Value {
    let codes: BTreeSet<&str> = report.diagnostics.iter().map(|it| it.code).collect();
    let repository = Repository::of(report);
    let result = |(diagnostic, fingerprint)| result(diagnostic, fingerprint, &repository);
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "korma",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": codes.into_iter().map(rule).collect::<Value>(),
            } },
            "columnKind": "unicodeCodePoints",
            "results": report.diagnostics.iter().zip(report.fingerprints()).map(result).collect::<Value>(),
        }],
    })
}

struct Repository {
    root: PathBuf,
    /// The first checked module in it, which stands for the files outside that it depends on.
    first_module: Option<String>,
}

impl Repository {
    fn of(report: &Report) -> Repository {
        let root = std::env::current_dir().unwrap_or_default();
        let mut repository = Repository { root, first_module: None };
        let on_disk = report.modules.iter().filter(|module| module.path.exists());
        repository.first_module = on_disk.filter_map(|it| repository.uri_within(&it.path)).next();
        repository
    }

    /// CPM's copies of dependencies are in the folder, but not under version control.
    fn uri_within(&self, path: &Path) -> Option<String> {
        let mut full = PathBuf::new();
        for part in self.root.join(path).components() {
            match part {
                Component::ParentDir => _ = full.pop(),
                _ => full.push(part),
            }
        }
        let inside = full.strip_prefix(&self.root).ok()?;
        inside.iter().all(|part| part != ".cpm").then(|| encode_path(inside.iter()))
    }

    /// `None` outside the repository, unless all that was checked lies outside it.
    fn uri(&self, location: &Location) -> Option<String> {
        let within = self.uri_within(&location.path).filter(|_| !location.is_built_in);
        let is_shown = self.first_module.is_none() && !location.is_built_in;
        within.or_else(|| is_shown.then(|| foreign_uri(location)))
    }
}

fn rule(code: &str) -> Value {
    let page = explain(code).unwrap_or(code);
    let opening = page.split("\n\n").next().unwrap_or(page).replace('\n', " ");
    let words = code.replace('-', " ");
    let (initial, rest) = words.split_at(words.ceil_char_boundary(1));
    json!({
        "id": code,
        "shortDescription": message(&(initial.to_uppercase() + rest)),
        "fullDescription": message(&opening),
        "help": { "text": escape(page), "markdown": escape(page) },
    })
}

fn result(diagnostic: &Diagnostic, fingerprint: String, repository: &Repository) -> Value {
    let mut lines = paragraphs(diagnostic);
    let own = &diagnostic.location;
    let primary = match (repository.uri(own), &repository.first_module) {
        (Some(uri), _) => physical(&uri, own),
        (None, None) => physical(&foreign_uri(own), own),
        (None, Some(uri)) => {
            lines[0] = format!("{}: {}", in_words(own), lines[0]);
            json!({ "artifactLocation": { "uri": uri }, "region": { "startLine": 1 } })
        }
    };
    let (related, unplaced) = places(&diagnostic.labels, repository);
    lines.extend(unplaced);
    let mut result = json!({
        "ruleId": diagnostic.code,
        "level": severity_name(diagnostic.severity),
        "message": message(&lines.join("\n")),
        "locations": [{ "physicalLocation": primary }],
        // GitHub tells alerts apart by this key alone.
        "partialFingerprints": { "primaryLocationLineHash": fingerprint },
    });
    if let Some(witness) = &diagnostic.witness {
        result["properties"] = json!({ "witness": witness.text });
    }
    if !related.is_empty() {
        let numbered = related.into_iter().enumerate().map(|(id, mut location)| {
            location["id"] = id.into();
            location
        });
        result["relatedLocations"] = numbered.collect();
    }
    let (steps, _) = places(&diagnostic.chain, repository);
    if !steps.is_empty() {
        let steps: Value = steps.into_iter().map(|step| json!({ "location": step })).collect();
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    result
}

/// The labels in the repository, each with the text of those outside that follow it, and the texts
/// that come before the first.
fn places(labels: &[Label], repository: &Repository) -> (Vec<Value>, Vec<String>) {
    let (mut placed, mut unplaced) = (Vec::<(Value, Vec<String>)>::new(), Vec::new());
    for Label { location, message } in labels {
        match repository.uri(location) {
            Some(uri) => placed.push((physical(&uri, location), vec![message.clone()])),
            None => {
                let texts = placed.last_mut().map_or(&mut unplaced, |(_, texts)| texts);
                texts.push(format!("{message} ({})", in_words(location)));
            }
        }
    }
    let location = |(physical, texts): (Value, Vec<String>)| json!({ "physicalLocation": physical, "message": message(&texts.join("; ")) });
    (placed.into_iter().map(location).collect(), unplaced)
}

fn message(text: &str) -> Value {
    json!({ "text": escape(text) })
}

/// `{0}` would be a placeholder, and `[a](1)` a link.
fn escape(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "\\](")
}

fn in_words(location: &Location) -> String {
    format!("{}:{}", location.path.display(), location.start.line)
}

fn physical(uri: &str, location: &Location) -> Value {
    json!({
        "artifactLocation": { "uri": uri },
        "region": {
            "startLine": location.start.line,
            "startColumn": location.start.column,
            "endLine": location.end.line,
            "endColumn": location.end.column,
        },
    })
}

fn foreign_uri(location: &Location) -> String {
    // Past the root, or past what stands for the library's folder.
    let (scheme, skipped) = match location.path.has_root() {
        _ if location.is_built_in => ("korma-library:///", 1),
        true => ("file:///", 1),
        false => ("", 0),
    };
    scheme.to_owned() + &encode_path(location.path.iter().skip(skipped))
}

fn encode_path<'a>(parts: impl Iterator<Item = &'a OsStr>) -> String {
    Vec::from_iter(parts.map(|part| percent_encode(part.as_encoded_bytes()))).join("/")
}

fn percent_encode(bytes: &[u8]) -> String {
    let mut text = String::new();
    for &byte in bytes {
        if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            text.push(byte.into());
        } else {
            _ = write!(text, "%{byte:02X}");
        }
    }
    text
}
