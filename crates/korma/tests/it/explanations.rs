//! The pages of `korma explain` tell the truth.

use std::collections::BTreeSet;

use korma_db::codes;

use crate::support::{options, with_session};

fn codes_of(program: &str, code: &str) -> Vec<&'static str> {
    let mut options = options();
    options.require_total = code == codes::NOT_TOTAL;
    options.lints = korma_resolve::codes::LINTS.contains(&code);
    let report = with_session(options, program, |session| session.check(&["."]).unwrap());
    report.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn no_two_phases_share_a_code() {
    let mut seen = BTreeSet::new();
    assert_eq!(codes::known().find(|code| !seen.insert(*code)), None);
}

#[test]
fn every_example_gets_its_code_and_every_fix_gets_none() {
    let mut problems = Vec::new();
    for code in codes::known() {
        let page = korma::explain(code).unwrap_or_default();
        let blocks: Vec<&str> = page.split("```").skip(1).step_by(2).collect();
        let programs: Vec<&str> =
            blocks.iter().filter_map(|block| block.strip_prefix("curry\n")).collect();
        let is_right = match programs[..] {
            [example, fix] => {
                codes_of(example, code).contains(&code) && codes_of(fix, code).is_empty()
            }
            [fix] => blocks.len() > 1 && codes_of(fix, code).is_empty(),
            _ => programs.is_empty() && !blocks.is_empty(),
        };
        if !is_right {
            let found: Vec<_> = programs.iter().map(|program| codes_of(program, code)).collect();
            problems.push(format!("{code}: {} blocks, which get {found:?}", blocks.len()));
        }
    }
    assert!(problems.is_empty(), "\n{}", problems.join("\n"));
}
