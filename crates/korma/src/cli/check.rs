//! `korma check`

use anyhow::Result;
use korma_db::{Selection, words};

use super::arguments::{Check, Format};
use super::baseline::Baseline;
use super::output::{self, Stream};
use super::{Status, progress, render, watch};
use crate::report::Locator;
use crate::{Report, Session, Severity, Verdict};

pub(super) fn run(session: &mut Session, check: &Check) -> Result<Status> {
    let selection = session.db.select(&check.inputs.paths)?;
    if check.watch {
        return watch::run(session, check, selection);
    }
    run_once(session, check, &selection)
}

pub(super) fn run_once(session: &Session, check: &Check, selection: &Selection) -> Result<Status> {
    let stored = check.baseline.as_deref().filter(|_| !check.write_baseline);
    let mut baseline = stored.map(Baseline::read).transpose()?.unwrap_or_default();
    let mut report = verify(session, selection);
    if let Some(path) = check.baseline.as_deref().filter(|_| check.write_baseline) {
        baseline = Baseline::of(&report.diagnostics);
        baseline.write(path)?;
    }
    let known = baseline.filter(&mut report.diagnostics);
    render::report(&report, &check.common, Stream::Output)?;
    match check.common.format {
        Format::Human => output::print(&summary(&report, known))?,
        Format::Short | Format::Github => output::remark(&summary(&report, known)),
        _ => {}
    }
    Ok(Status::of(&report.diagnostics))
}

pub(super) fn verify(session: &Session, selection: &Selection) -> Report {
    let checked = progress::with_bar(session.db.activity(), || session.db.check(selection));
    Locator::new(&session.db, selection).report(&checked)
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
    let errors = report.diagnostics.iter().filter(|it| it.severity == Severity::Error).count();
    let warnings = words::count(report.diagnostics.len() - errors, "warning");

    let (operations, modules) = (written().count(), report.modules.len());
    let mut line = format!(
        "Checked {} in {}",
        words::count(operations, "operation"),
        words::count(modules, "module")
    );
    if !verdicts.is_empty() {
        line += &format!(" ({})", verdicts.join(", "));
    }
    line += &match errors {
        0 => format!(": {warnings}"),
        _ => format!(": {}, {warnings}", words::count(errors, "error")),
    };
    if known > 0 {
        line += &format!(", {known} in the baseline");
    }
    line + "."
}
