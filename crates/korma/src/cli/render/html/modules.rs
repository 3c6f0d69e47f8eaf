//! The share of proved operations, in all and for each module.

use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::answer::{Answer, Tally};
use super::text::Escaped;
use crate::Report;

pub(super) fn write_table(report: &Report, all: &Tally, out: &mut dyn Write) -> io::Result<()> {
    write!(
        out,
        r#"<section id="modules" tabindex="-1"><h2>{} proved</h2>{all}<dl>"#,
        all.share_proved()
    )?;
    for (Answer { word, meaning, class }, count) in all.counts() {
        write!(
            out,
            r#"<dt><span class="answer {class}">{word}</span> {count}</dt><dd>{meaning}</dd>"#
        )?;
    }
    write!(out, r#"</dl><table><thead><tr><th>Module</th><th colspan="2">Proved</th>"#)?;
    all.counts().try_for_each(|(answer, _)| write!(out, "<th>{}</th>", answer.word))?;
    writeln!(out, "<th>Diagnostics</th></tr></thead><tbody>")?;
    let mut diagnostics: FxHashMap<&Path, usize> = FxHashMap::default();
    report
        .diagnostics
        .iter()
        .for_each(|it| *diagnostics.entry(&it.location.path).or_default() += 1);
    for (number, module) in report.modules.iter().enumerate() {
        let (tally, path) =
            (Tally::of(std::slice::from_ref(module)), module.path.to_string_lossy());
        write!(
            out,
            r##"<tr><th><a href="#f{number}" title="{}">{}</a></th><td>{}</td><td>{tally}</td>"##,
            Escaped(&path),
            Escaped(&module.name),
            tally.share_proved(),
        )?;
        let counts = all.counts().map(|(answer, _)| tally.count(answer));
        for count in counts.chain([diagnostics.get(&*module.path).copied().unwrap_or(0)]) {
            if count == 0 { write!(out, "<td></td>")? } else { write!(out, "<td>{count}</td>")? }
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></section>")
}
