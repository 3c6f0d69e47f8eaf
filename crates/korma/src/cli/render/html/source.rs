//! The source of each module, with its answers and diagnostics. Of any other file that a diagnostic
//! leads into, such as the Prelude, only the lines around those places.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};
use std::path::Path;

use korma_base::Span;
use korma_db::{Format, Text};
use korma_syntax::LexemeKind;
use rustc_hash::FxHashMap;

use super::answer::{self, Answer};
use super::diagnostics::{self, Step};
use super::text::Escaped;
use crate::{ModuleReport, Operation, Report};

const LINES_AROUND_STEP: usize = 4;

/// In bytes. The rest of a longer line is left out.
const LONGEST_LINE: u32 = 1_000;

/// The report's modules come first, in its order.
pub(super) struct Sources<'a>(Vec<Source<'a>>);

struct Source<'a> {
    path: &'a Path,
    text: &'a Text,
    module: Option<&'a ModuleReport>,
    lines: BTreeMap<usize, Line<'a>>,
}

/// What is said of a line.
#[derive(Default)]
struct Line<'a> {
    operations: Vec<&'a Operation>,
    steps: Vec<Step<'a>>,
}

/// How a byte is shown.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Style {
    /// The style sheet gives `b`, `i` and `u` the colours of keywords, comments and literals.
    tag: Option<char>,
    is_cause: bool,
}

impl<'a> Sources<'a> {
    pub(super) fn of(report: &'a Report) -> Sources<'a> {
        let mut sources: Vec<Source> = report.modules.iter().map(Source::of_module).collect();
        let mut numbers: FxHashMap<&Path, usize> =
            sources.iter().map(|it| it.path).zip(0..).collect();
        let diagnostics = report.diagnostics.iter().enumerate();
        for step in diagnostics.flat_map(|(number, it)| diagnostics::steps(number, it)) {
            let (path, text) = (&*step.location.path, &step.location.file_text);
            let number = *numbers.entry(path).or_insert_with(|| {
                sources.push(Source { path, text, module: None, lines: BTreeMap::new() });
                sources.len() - 1
            });
            sources[number].lines.entry(step.location.start.line).or_default().steps.push(step);
        }
        Sources(sources)
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.0.iter().enumerate().try_for_each(|(number, source)| source.write(number, out))
    }
}

impl<'a> Source<'a> {
    fn of_module(module: &'a ModuleReport) -> Source<'a> {
        let mut lines: BTreeMap<usize, Line> = BTreeMap::new();
        for operation in module.operations.iter().filter(|it| it.is_written()) {
            lines.entry(operation.line).or_default().operations.push(operation);
        }
        Source { path: &module.path, text: &module.source, module: Some(module), lines }
    }

    fn write(&self, number: usize, out: &mut dyn Write) -> io::Result<()> {
        let path = self.path.to_string_lossy();
        write!(
            out,
            r#"<section class="source" id="f{number}" tabindex="-1"><h2>{}</h2>"#,
            Escaped(&path)
        )?;
        self.write_index(number, out)?;
        let (styles, mut previous) = (self.styles(), 0);
        for line in self.shown_lines() {
            if line != previous + 1 {
                write!(out, "<hr>")?;
            }
            self.write_line(number, line, &styles, out)?;
            previous = line;
        }
        writeln!(out, "</section>")
    }

    /// Links to the lines that are worth a look.
    fn write_index(&self, number: usize, out: &mut dyn Write) -> io::Result<()> {
        write!(
            out,
            r#"<nav class="index" aria-label="Operations that are not proved for every call">"#
        )?;
        for operation in self.lines.values().flat_map(|line| &line.operations) {
            let (answer, line) = (Answer::of(operation), operation.line);
            if !answer.is_unconditional() {
                let Answer { class, word, .. } = answer;
                let name = Escaped(source_name(operation));
                write!(
                    out,
                    r##"<a class="answer {class}" href="#f{number}-{line}" title="{word}">{name}</a> "##
                )?;
            }
        }
        writeln!(out, "</nav>")
    }

    fn shown_lines(&self) -> BTreeSet<usize> {
        let last = self.text.line_of(self.text.as_str().trim_end().len() as u32);
        let all = (1..=last).filter(|_| self.module.is_some());
        let around = |&line: &usize| {
            line.saturating_sub(LINES_AROUND_STEP).max(1)..=(line + LINES_AROUND_STEP).min(last)
        };
        all.chain(self.lines.keys().flat_map(around)).chain(self.lines.keys().copied()).collect()
    }

    fn write_line(
        &self,
        number: usize,
        line: usize,
        styles: &[Style],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let said = self.lines.get(&line);
        match said {
            Some(_) => write!(
                out,
                r#"<div data-n="{line}" id="f{number}-{line}" class="said" tabindex="-1">"#
            )?,
            None => write!(out, r#"<div data-n="{line}">"#)?,
        }
        self.write_code(self.text.line_span(line), styles, out)?;
        for operation in said.iter().flat_map(|it| &it.operations) {
            let Answer { word, meaning, class } = Answer::of(operation);
            let call = format!("{} {}", source_name(operation), operation.parameters.join(" "));
            write!(
                out,
                r#"<span class="answer {class}" title="{}: {meaning}">{word}"#,
                Escaped(call.trim_end())
            )?;
            if let Some(condition) = answer::condition(operation) {
                write!(out, ": <code>{}</code>", Escaped(condition))?;
            }
            write!(out, "</span>")?;
        }
        said.iter().flat_map(|it| &it.steps).try_for_each(|step| step.write_note(out))?;
        writeln!(out, "</div>")
    }

    fn write_code(&self, line: Span, styles: &[Style], out: &mut dyn Write) -> io::Result<()> {
        let shown = Span { end: line.end.min(line.start + LONGEST_LINE), ..line };
        let mut start = shown.start;
        for run in styles[shown.range()].chunk_by(|a, b| a == b) {
            let span = Span { start, end: start + run.len() as u32 };
            let (open, close) = if run[0].is_cause { ("<mark>", "</mark>") } else { ("", "") };
            let code = Escaped(self.text.slice(span));
            match run[0].tag {
                Some(tag) => write!(out, "{open}<{tag}>{code}</{tag}>{close}")?,
                None => write!(out, "{open}{code}{close}")?,
            }
            start = span.end;
        }
        write!(out, "{}", if shown == line { "" } else { " …" })
    }

    /// One for each byte.
    fn styles(&self) -> Vec<Style> {
        let (text, format) = (self.text.as_str(), Format::of(self.path));
        let mut styles = vec![Style::default(); text.len()];
        let plain = korma_syntax::Options {
            literate: format == Some(Format::Literate),
            ..Default::default()
        };
        let options = self.module.map_or(&plain, |module| &module.syntax);
        let code = if matches!(format, Some(Format::Curry | Format::Literate)) { text } else { "" };
        for lexeme in korma_syntax::lexemes(code, options) {
            let tag = match lexeme.kind {
                LexemeKind::Keyword => 'b',
                LexemeKind::Comment => 'i',
                LexemeKind::Number | LexemeKind::Quoted => 'u',
                _ => continue,
            };
            styles
                .get_mut(lexeme.span.range())
                .unwrap_or_default()
                .fill(Style { tag: Some(tag), is_cause: false });
        }
        for step in self.lines.values().flat_map(|line| &line.steps).filter(|it| it.is_cause()) {
            let (span, line) = (step.location.span, self.text.line_span(step.location.start.line));
            let marked = styles.get_mut(Span { end: span.end.min(line.end), ..span }.range());
            marked.unwrap_or_default().iter_mut().for_each(|style| style.is_cause = true);
        }
        styles
    }
}

/// `show` for the method `_impl#show#Prelude.Show#M.T`.
fn source_name(operation: &Operation) -> &str {
    let method = operation.name.strip_prefix("_impl#").or(operation.name.strip_prefix("_def#"));
    method.and_then(|rest| rest.split('#').find(|it| !it.is_empty())).unwrap_or(operation.name)
}
