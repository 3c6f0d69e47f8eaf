//! One self-contained page: the diagnostics on the left, the modules or one source on the right.
//!
//! All navigation is by links to fragments, and the style sheet shows the part that holds the
//! target. So the keyboard and the browser's history work by themselves, and only one source is
//! laid out at a time. The script does nothing but filter.

mod answer;
mod diagnostics;
mod modules;
mod source;
mod text;

use std::io::{self, Write};

use korma_db::words;

use self::answer::Tally;
use self::source::Sources;
use crate::Report;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
"#;

pub(super) fn write(report: &Report, known: usize, out: &mut dyn Write) -> io::Result<()> {
    let (tally, summary) = (Tally::of(&report.modules), super::findings(report, known));
    let style = include_str!("html/page.css");
    write!(
        out,
        "{HEAD}<title>korma: {summary}</title>\n<style>\n{style}</style>\n</head>\n<body>\n"
    )?;
    writeln!(
        out,
        r##"<header><h1>korma</h1><p>{} in {}: {summary}</p>
<nav><a href="#modules" accesskey="m">Modules</a></nav></header>"##,
        words::count(tally.total(), "operation"),
        words::count(report.modules.len(), "module"),
    )?;
    diagnostics::write_list(&report.diagnostics, out)?;
    writeln!(out, "<main>")?;
    modules::write_table(report, &tally, out)?;
    Sources::of(report).write(out)?;
    let script = include_str!("html/filter.js");
    writeln!(out, "</main>\n<script type=\"module\">\n{script}</script>\n</body>\n</html>")
}
