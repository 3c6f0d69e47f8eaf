//! Workflow commands, which GitHub Actions shows as annotations.

use std::io::{self, Write};

use super::{paragraphs, printable};
use crate::Diagnostic;
use crate::report::severity_name;

pub(super) fn write(diagnostic: &Diagnostic, out: &mut dyn Write) -> io::Result<()> {
    let (start, end) = (diagnostic.location.start, diagnostic.location.end);
    let file = property(&diagnostic.location.path.to_string_lossy());
    let severity = severity_name(diagnostic.severity);
    write!(
        out,
        "::{severity} file={file},line={},col={},endLine={}",
        start.line, start.column, end.line
    )?;
    if start.line == end.line {
        write!(out, ",endColumn={}", end.column)?;
    }
    let mut lines = paragraphs(diagnostic);
    let places = diagnostic.chain.iter().chain(&diagnostic.labels);
    let after_witness = 1 + usize::from(diagnostic.witness.is_some());
    lines.splice(
        after_witness..after_witness,
        places.map(|label| format!("{}: {}", label.location, label.message)),
    );
    writeln!(out, ",title={}::{}", diagnostic.code, data(&lines.join("\n")))
}

fn data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
