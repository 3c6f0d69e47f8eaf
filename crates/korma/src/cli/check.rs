//! `korma check`

use anyhow::Result;
use korma_db::{Checked, Request, Selection, codes, words};

use super::arguments::{Check, Format};
use super::output;
use super::{Status, baseline, progress, render, watch};
use crate::report::Locator;
use crate::{Method, Report, Session, Severity, Value, Verdict};

/// From this many modules on, the holes that proofs leave in huge pages outweigh the page faults.
const LARGE_PROJECT: usize = 20;

pub(super) fn run(session: &mut Session, check: &Check) -> Result<Status> {
    let selection = session.db.select(&check.inputs.paths)?;
    if session.db.options().method == Method::Precise && selection.targets.len() >= LARGE_PROJECT {
        korma_base::prefer_small_pages();
    }
    if check.watch {
        return watch::run(session, check, selection);
    }
    run_once(session, check, &selection)
}

pub(super) fn run_once(session: &Session, check: &Check, selection: &Selection) -> Result<Status> {
    let (to_write, to_read) = match check.baseline.as_deref() {
        path if check.write_baseline => (path, None),
        path => (None, path),
    };
    to_write.map(baseline::ensure_replaceable).transpose()?;
    let stored = to_read.map(baseline::read).transpose()?;
    let request = Request {
        is_full: check.common.format == Format::Json,
        baseline: stored.as_ref(),
        records_baseline: to_write.is_some(),
    };
    let (mut report, Checked { known, recorded, .. }) = verify(session, selection, request);
    if let Some((path, recorded)) = to_write.zip(recorded) {
        baseline::write(&recorded, path)?;
    }
    // What does not compile, then what does fail, then what may.
    report.diagnostics.sort_by_key(|it| match it.severity {
        Severity::Error => 0,
        Severity::Warning if it.witness.is_some() => 1,
        Severity::Warning if [codes::MAY_FAIL, codes::WRONG_CONDITION].contains(&it.code) => 2,
        Severity::Warning => 3,
    });
    render::checked(&report, known, &check.common)?;
    match check.common.format {
        Format::Human => output::print(&summary(&report, known))?,
        Format::Short | Format::Github => output::remark(&summary(&report, known)),
        _ => {}
    }
    Ok(Status::of(&report.diagnostics))
}

pub(super) fn verify(
    session: &Session,
    selection: &Selection,
    request: Request<'_>,
) -> (Report, Checked) {
    let check = || session.db.check_with(selection, request);
    let checked = progress::with_bar(session.db.activity(), check);
    (Locator::new(&session.db, selection).report(&checked), checked)
}

fn summary(report: &Report, known: usize) -> String {
    let written =
        || report.modules.iter().flat_map(|it| &*it.operations).filter(|it| it.is_written());
    let verdicts = [Verdict::Total, Verdict::Conditional, Verdict::Failing].map(|verdict| {
        (written().filter(|operation| operation.verdict == verdict).count(), verdict)
    });
    let verdicts: Vec<String> = (verdicts.iter().filter(|(count, _)| *count > 0))
        .map(|(count, verdict)| format!("{count} {verdict}"))
        .collect();

    let (operations, modules) = (written().count(), report.modules.len());
    let mut line = format!(
        "Checked {} in {}",
        words::count(operations, "operation"),
        words::count(modules, "module")
    );
    if !verdicts.is_empty() {
        line += &format!(" ({}", verdicts.join(", "));
        line += &match written().filter(|it| it.value == Some(Value::Search)).count() {
            0 => ")".to_owned(),
            1 => "; 1 search)".to_owned(),
            searches => format!("; {searches} searches)"),
        };
    }
    match report.modules.iter().map(|module| module.unchecked).sum() {
        0_usize => {}
        unchecked => line += &format!(", {unchecked} not checked"),
    }
    format!("{line}: {}.", render::findings(report, known))
}
