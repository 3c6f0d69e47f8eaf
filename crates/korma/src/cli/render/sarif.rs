//! SARIF 2.1.0, with the chain of calls as a code flow.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::{Value, json};

use super::paragraphs;
use crate::report::severity_name;
use crate::{Diagnostic, Label, Location, Report, explain};

pub(super) fn document(report: &Report) -> Value {
    let codes: BTreeSet<&str> = report.diagnostics.iter().map(|it| it.code).collect();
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
            "results": report.diagnostics.iter().map(result).collect::<Value>(),
        }],
    })
}

fn rule(code: &str) -> Value {
    let page = explain(code).unwrap_or(code);
    let opening = page.split("\n\n").next().unwrap_or(page).replace('\n', " ");
    json!({
        "id": code,
        "fullDescription": { "text": opening },
        "help": { "text": page, "markdown": page },
    })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let mut result = json!({
        "ruleId": diagnostic.code,
        "level": severity_name(diagnostic.severity),
        "message": { "text": paragraphs(diagnostic).join("\n") },
        "locations": [{ "physicalLocation": physical(&diagnostic.location) }],
    });
    if !diagnostic.labels.is_empty() {
        let related = diagnostic.labels.iter().enumerate().map(|(id, label)| {
            let mut related = location(label);
            related["id"] = id.into();
            related
        });
        result["relatedLocations"] = related.collect();
    }
    if !diagnostic.chain.is_empty() {
        let steps = diagnostic.chain.iter().map(|step| json!({ "location": location(step) }));
        result["codeFlows"] =
            json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    }
    result
}

fn location(label: &Label) -> Value {
    json!({ "physicalLocation": physical(&label.location), "message": { "text": label.message } })
}

fn physical(location: &Location) -> Value {
    json!({
        "artifactLocation": { "uri": uri(location) },
        "region": {
            "startLine": location.start.line,
            "startColumn": location.start.column,
            "endLine": location.end.line,
            "endColumn": location.end.column,
        },
    })
}

fn uri(location: &Location) -> String {
    // Past the root, or past what stands for the library's folder.
    let (scheme, skipped) = match location.path.has_root() {
        _ if location.is_built_in => ("korma-library:///", 1),
        true => ("file:///", 1),
        false => ("", 0),
    };
    let parts =
        location.path.iter().skip(skipped).map(|part| percent_encode(part.as_encoded_bytes()));
    scheme.to_owned() + &parts.collect::<Vec<_>>().join("/")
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
