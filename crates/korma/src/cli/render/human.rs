//! Diagnostics with excerpts of the source, drawn by ariadne.

use std::fmt;
use std::io::{self, Write};

use ariadne::{Cache, Color, Config, Report, ReportKind, Source};

use super::excerpt::{self, Excerpt};
use super::printable;
use crate::report::severity_name;
use crate::{Diagnostic, Label, Location, Severity};

/// Of the others only the places are listed.
const MOST_LABELS: usize = 6;

pub(super) fn write(
    diagnostic: &Diagnostic,
    has_color: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let remarks = remarks(diagnostic);
    let excerpts = excerpt::cut(&remarks.iter().map(|&(place, _)| place).collect::<Vec<_>>());
    let color = if diagnostic.severity == Severity::Error { Color::Red } else { Color::Yellow };
    let title = format!("{}[{}]", severity_name(diagnostic.severity), diagnostic.code);
    let config = Config::new().with_color(has_color).with_tab_width(8);
    let mut report = Report::build(ReportKind::Custom(&title, color), (usize::MAX, 0..0))
        .with_config(config)
        .with_message(printable(&diagnostic.message));
    for (id, excerpt) in excerpts.iter().enumerate() {
        let blank = blank_lines(excerpt);
        for (index, range) in &excerpt.marks {
            let (place, message) = remarks[*index];
            let label = ariadne::Label::new((id, blank + range.start..blank + range.end));
            let label = label.with_message(printable(message)).with_order(*index as i32);
            let color = if *place == diagnostic.location { color } else { Color::Cyan };
            report.add_label(if has_color { label.with_color(color) } else { label });
        }
    }
    let mut drawing = Vec::new();
    report.finish().write(Sources::new(&excerpts), &mut drawing)?;
    write_drawing(&String::from_utf8_lossy(&drawing), has_color, out)?;
    if let Some(witness) = &diagnostic.witness {
        let elsewhere =
            diagnostic.witness_path.as_ref().filter(|it| **it != diagnostic.location.path);
        let scope = elsewhere.map(|path| format!("-- in {}", path.display()));
        let lines: Vec<String> = witness.lines().into_iter().chain(scope).collect();
        write_footnote("witness", &lines.join("\n"), out)?;
    }
    if let Some(rest) = diagnostic.labels.get(MOST_LABELS..).filter(|rest| !rest.is_empty()) {
        write_footnote("also", &places_by_file(rest), out)?;
    }
    diagnostic.notes.iter().try_for_each(|note| write_footnote("note", note, out))?;
    diagnostic.help.iter().try_for_each(|help| write_footnote("help", help, out))?;
    writeln!(out)
}

/// The cause is among them. A chain keeps its order; other remarks follow that of their file.
fn remarks(diagnostic: &Diagnostic) -> Vec<(&Location, &str)> {
    let is_new = |label: &&Label| diagnostic.chain.iter().all(|it| it.location != label.location);
    let labels = diagnostic.labels.iter().take(MOST_LABELS).filter(is_new);
    let labels = diagnostic.chain.iter().chain(labels);
    let mut remarks: Vec<_> =
        labels.map(|label| (&label.location, label.message.as_str())).collect();
    if !remarks.iter().any(|&(place, _)| *place == diagnostic.location) {
        remarks.insert(0, (&diagnostic.location, "here"));
    }
    if diagnostic.chain.is_empty() {
        remarks.sort_by_key(|(place, _)| (place.path != diagnostic.location.path, place.end));
    }
    remarks
}

/// `Stack.curry:7, 12`, with a line for each file.
fn places_by_file(labels: &[Label]) -> String {
    let of_file = |labels: &[Label]| {
        let mut lines: Vec<String> =
            labels.iter().map(|it| it.location.start.line.to_string()).collect();
        lines.dedup();
        format!("{}:{}", labels[0].location.path.display(), lines.join(", "))
    };
    let files = labels.chunk_by(|a, b| a.location.path == b.location.path);
    files.map(of_file).collect::<Vec<_>>().join("\n")
}

/// Ends a heading. ariadne adds a line and a column there that count within the excerpt.
const END_OF_HEADING: char = '\0';

fn write_drawing(drawing: &str, has_color: bool, out: &mut dyn Write) -> io::Result<()> {
    for line in drawing.lines() {
        let mut line = line.trim_end().to_owned();
        if let Some(start) = line.find(END_OF_HEADING) {
            let end = line[start..].find(' ').map_or(line.len(), |length| start + length);
            line.replace_range(start..end, "");
        }
        // ariadne colours a custom title even when it is told not to.
        while let Some(start) = line.find('\x1b').filter(|_| !has_color) {
            let end = line[start..].find('m').map_or(line.len(), |length| start + length + 1);
            line.replace_range(start..end, "");
        }
        writeln!(out, "{line}")?;
    }
    Ok(())
}

fn write_footnote(kind: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let lines: Vec<_> = text.lines().map(printable).collect();
    writeln!(out, "  {kind}: {}", lines.join(&format!("\n{}", " ".repeat(kind.len() + 4))))
}

/// ariadne sizes its margin by the lines that it sees, so it is shown some blank ones first.
fn blank_lines(excerpt: &Excerpt) -> usize {
    const MOST: usize = 20_000;
    (excerpt.first_line - 1).min(MOST)
}

struct Sources(Vec<(String, Source)>);

impl Sources {
    fn new(excerpts: &[Excerpt]) -> Sources {
        let source = |excerpt: &Excerpt| {
            let blank = blank_lines(excerpt);
            let source = Source::from("\n".repeat(blank) + &excerpt.text);
            let heading = format!("{}{END_OF_HEADING}", excerpt.heading);
            (heading, source.with_display_line_offset(excerpt.first_line - 1 - blank))
        };
        Sources(excerpts.iter().map(source).collect())
    }
}

impl Cache<usize> for Sources {
    type Storage = String;

    fn fetch(&mut self, id: &usize) -> Result<&Source, impl fmt::Debug> {
        self.0.get(*id).map(|(_, source)| source).ok_or("no such excerpt")
    }

    fn display<'a>(&self, id: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.0.get(*id).map(|(heading, _)| heading.clone())
    }
}
