//! The list of diagnostics with its filters, and the steps that lead through one in the source.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::text::{Escaped, Prose};
use crate::report::severity_name;
use crate::{Diagnostic, Location};

/// A place that a diagnostic speaks of.
pub(super) struct Step<'a> {
    pub(super) location: &'a Location,
    diagnostic: &'a Diagnostic,
    message: &'a str,
    /// The diagnostic's position in the report.
    number: usize,
    /// 0 for the cause. Its chain follows, and then its other labels.
    position: usize,
    /// How many steps the cause and its chain are.
    chain_length: usize,
}

pub(super) fn steps(number: usize, diagnostic: &Diagnostic) -> Vec<Step<'_>> {
    let cause = (&diagnostic.location, &*diagnostic.message);
    let chain = diagnostic.chain.iter().skip_while(|it| it.location == diagnostic.location);
    let chain_length = 1 + chain.clone().count();
    let labels = diagnostic.labels.iter().filter(|it| it.location != diagnostic.location);
    let places =
        [cause].into_iter().chain(chain.chain(labels).map(|it| (&it.location, &*it.message)));
    let step = |(position, (location, message))| Step {
        location,
        diagnostic,
        message,
        number,
        position,
        chain_length,
    };
    places.enumerate().map(step).collect()
}

impl Step<'_> {
    pub(super) fn is_cause(&self) -> bool {
        self.position == 0
    }

    /// What stands under its line. That of a cause is always shown, another only as the target.
    pub(super) fn write_note(&self, out: &mut dyn Write) -> io::Result<()> {
        let Step { number, position, chain_length, .. } = *self;
        let severity = severity_name(self.diagnostic.severity);
        let kind = if self.is_cause() { "cause" } else { "step" };
        write!(
            out,
            r#"<div class="note {kind} {severity}" id="d{number}-{position}" tabindex="-1">"#
        )?;
        write!(out, "{} <nav>", Prose(self.message))?;
        if position + 1 < chain_length {
            write!(
                out,
                r##"<a href="#d{number}-{}" rel="next">Follow the call</a>"##,
                position + 1
            )?;
        }
        if position > 0 {
            let previous = if position < chain_length { position - 1 } else { 0 };
            write!(out, r##"<a href="#d{number}-{previous}" rel="prev">Back</a>"##)?;
        }
        write!(out, r##"<a href="#d{number}" class="to-list">Show in the list</a></nav></div>"##)
    }

    fn write_link(&self, out: &mut dyn Write) -> io::Result<()> {
        let (path, line) = (self.location.path.to_string_lossy(), self.location.start.line);
        write!(
            out,
            r##"<a href="#d{}-{}">{}:{line}</a>"##,
            self.number,
            self.position,
            Escaped(&path)
        )
    }
}

pub(super) fn write_list(diagnostics: &[Diagnostic], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<aside aria-label="Diagnostics">"#)?;
    if diagnostics.is_empty() {
        return writeln!(out, r#"<p class="nothing">Nothing to report.</p></aside>"#);
    }
    write!(out, r#"<form id="filters" role="search" hidden>"#)?;
    write!(
        out,
        r#"<input type="search" name="text" aria-label="Filter by text" placeholder="Filter (press /)">"#
    )?;
    write_choice("code", diagnostics.iter().map(|it| it.code).collect(), out)?;
    write_choice("module", diagnostics.iter().filter_map(|it| it.module).collect(), out)?;
    writeln!(
        out,
        r#"<label><input type="checkbox" name="witness"> With a failing call</label><output></output></form>"#
    )?;
    (0..).zip(diagnostics).try_for_each(|(number, it)| write_entry(number, it, out))?;
    writeln!(out, "</aside>")
}

fn write_choice(name: &str, values: BTreeSet<&str>, out: &mut dyn Write) -> io::Result<()> {
    write!(
        out,
        r#"<select name="{name}" aria-label="Filter by {name}"><option value="">Any {name}</option>"#
    )?;
    values.into_iter().try_for_each(|value| write!(out, "<option>{}</option>", Escaped(value)))?;
    write!(out, "</select>")
}

fn write_entry(number: usize, diagnostic: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
    let Diagnostic { code, message, notes, help, .. } = diagnostic;
    let (severity, steps) = (severity_name(diagnostic.severity), steps(number, diagnostic));
    let module = Escaped(diagnostic.module.unwrap_or_default());
    write!(
        out,
        r#"<article id="d{number}" class="{severity}" tabindex="-1" data-code="{code}" data-module="{module}">"#
    )?;
    write!(out, r#"<p class="place"><span class="code">{severity}[{code}]</span> "#)?;
    steps[0].write_link(out)?;
    write!(out, "</p><h2>{}</h2>", Prose(message))?;
    let own = diagnostic.labels.iter().filter(|it| it.location == diagnostic.location);
    for label in own.filter(|it| !message.contains(&it.message)) {
        write!(out, "<p>{}</p>", Prose(&label.message))?;
    }
    let (chain, labels) = steps.split_at(steps[0].chain_length);
    for (tag, steps) in
        [("ol", &chain[1..]), ("ul", labels)].iter().filter(|(_, it)| !it.is_empty())
    {
        write!(out, "<{tag}>")?;
        for step in *steps {
            write!(out, "<li>{} ", Prose(step.message))?;
            step.write_link(out)?;
            write!(out, "</li>")?;
        }
        write!(out, "</{tag}>")?;
    }
    if let Some(witness) = &diagnostic.witness {
        write!(out, "<p><b>Fails for</b>")?;
        if let Some(path) =
            diagnostic.witness_path.as_deref().filter(|&it| *it != *diagnostic.location.path)
        {
            write!(out, ", in {}", Escaped(&path.to_string_lossy()))?;
        }
        write!(out, r#":</p><pre class="witness">"#)?;
        witness.lines().iter().try_for_each(|line| writeln!(out, "{}", Escaped(line)))?;
        write!(out, "</pre>")?;
    }
    notes.iter().try_for_each(|note| write!(out, "<p><b>Note:</b> {}</p>", Prose(note)))?;
    help.iter().try_for_each(|help| write!(out, "<p><b>Help:</b> {}</p>", Prose(help)))?;
    writeln!(out, "</article>")
}
