//! The formats of a report.

mod excerpt;
mod github;
mod html;
mod human;
mod json;
mod sarif;

use std::io::{self, Write};

use anyhow::Result;
use clap::ValueEnum;
use korma_db::words;
use serde::Serialize;

use super::arguments::{Common, Format};
use super::output::{Stream, is_steering, printable};
use crate::{Report, Severity};

pub(super) fn report(report: &Report, common: &Common, stream: Stream) -> Result<()> {
    let has_color = stream.has_color(common.color);
    stream.write(|out| write(report, common.format, has_color, out))
}

/// The report of `check`, from which a baseline has taken `known` warnings.
pub(super) fn checked(report: &Report, known: usize, common: &Common) -> Result<()> {
    match common.format {
        Format::Html => Stream::Output.write(|out| html::write(report, known, out)),
        _ => self::report(report, common, Stream::Output),
    }
}

/// For the fuzzer, which must see that every report can be shown.
pub fn write_in_all_formats(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    Format::value_variants().iter().try_for_each(|&format| write(report, format, false, out))
}

fn write(report: &Report, format: Format, has_color: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut diagnostics = report.diagnostics.iter();
    match format {
        Format::Human => diagnostics.try_for_each(|it| human::write(it, has_color, out)),
        Format::Short => {
            diagnostics.try_for_each(|it| writeln!(out, "{}", printable(&it.to_string())))
        }
        Format::Github => diagnostics.try_for_each(|it| github::write(it, out)),
        Format::Html => html::write(report, 0, out),
        Format::Json => write_json(&json::document(report), out),
        Format::Sarif => write_json(&sarif::document(report), out),
    }
}

/// JSON lets some characters stand raw that a terminal would act on. They are escaped too.
pub(super) fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let text = serde_json::to_string_pretty(value)?;
    let mut written = 0;
    // Most reports are ASCII, which is much quicker to see.
    let searched = if text.is_ascii() && !text.contains('\x7f') { "" } else { &text };
    for (offset, raw) in searched.match_indices(|c| c >= '\x7f' && is_steering(c)) {
        out.write_all(&text.as_bytes()[written..offset])?;
        raw.encode_utf16().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
        written = offset + raw.len();
    }
    writeln!(out, "{}", &text[written..])
}

/// The message with its witness, its notes and its help, for formats that have one text for all.
fn paragraphs(diagnostic: &crate::Diagnostic) -> Vec<String> {
    let notes = diagnostic.notes.iter().map(|note| format!("Note: {note}"));
    let help = diagnostic.help.iter().map(|help| format!("Help: {help}"));
    let witness = diagnostic.witness.iter().map(|it| format!("Witness: {}", it.lines().join("\n")));
    [diagnostic.message.clone()].into_iter().chain(witness).chain(notes).chain(help).collect()
}

/// `1 error, 2 warnings, 3 in the baseline`
pub(super) fn findings(report: &Report, known: usize) -> String {
    let errors = report.diagnostics.iter().filter(|it| it.severity == Severity::Error).count();
    let mut warnings = words::count(report.diagnostics.len() - errors, "warning");
    if known > 0 {
        warnings += &format!(", {known} in the baseline");
    }
    if errors == 0 { warnings } else { format!("{}, {warnings}", words::count(errors, "error")) }
}
