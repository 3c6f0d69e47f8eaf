//! The findings of a check, as the diagnostics of one document.

use korma_base::Span;
use korma_db::{Database, Finding, Module, Remark};
use korma_resolve::codes::{LINTS, UNREACHABLE_RULE, UNUSED_NAME};
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    Range,
};

use crate::workspace::{Locator, Workspace};

pub(crate) fn diagnostics(
    workspace: &Workspace,
    module: Module,
    findings: &[Finding],
) -> Vec<Diagnostic> {
    let (db, file) = (&workspace.db, module.file(&workspace.db));
    if workspace.is_library(file) {
        return Vec::new();
    }
    let (lines, mut locator) = (workspace.lines(file), workspace.locator());
    let (mut diagnostics, mut marked) = (Vec::new(), Vec::new());
    for finding in findings {
        if finding.place.file == file {
            diagnostics.push(convert(
                workspace,
                finding,
                lines.range(finding.place.span),
                &mut locator,
            ));
        } else if !workspace.is_open(finding.place.file)
            && let Some(span) = way_to(db, module, finding).filter(|it| !marked.contains(it))
        {
            marked.push(span);
            diagnostics.push(convert(
                workspace,
                &seen_from_afar(db, finding),
                lines.range(span),
                &mut locator,
            ));
        }
    }
    diagnostics
}

pub(super) fn convert(
    workspace: &Workspace,
    finding: &Finding,
    range: Range,
    locator: &mut Locator,
) -> Diagnostic {
    let witness = finding.witness.iter().map(|(witness, file)| {
        let path = file.display_path(&workspace.db).display();
        let scope = if *file == finding.place.file { String::new() } else { format!(" in {path}") };
        format!("\nfails{scope} for: {}", witness.lines().join("\n  "))
    });
    let notes = finding.notes.iter().map(|note| format!("\nnote: {note}"));
    let help = finding.help.iter().map(|help| format!("\nhelp: {help}"));
    let remarks = finding.labels.iter().chain(&finding.chain).filter(|it| !it.message.is_empty());
    let related = remarks.filter_map(|Remark { place, message }| {
        Some(DiagnosticRelatedInformation {
            location: locator.locate(*place)?,
            message: message.clone(),
        })
    });
    let severity = match finding.code {
        _ if finding.is_error() => DiagnosticSeverity::ERROR,
        code if LINTS.contains(&code) && !workspace.warns_of_lints => DiagnosticSeverity::HINT,
        _ => DiagnosticSeverity::WARNING,
    };
    let is_dead_code = [UNUSED_NAME, UNREACHABLE_RULE].contains(&finding.code);
    Diagnostic {
        range,
        severity: Some(severity),
        code: Some(NumberOrString::String(finding.code.to_owned())),
        source: Some("korma".to_owned()),
        message: [finding.message.clone()]
            .into_iter()
            .chain(witness)
            .chain(notes)
            .chain(help)
            .collect(),
        related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        tags: is_dead_code.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..Diagnostic::default()
    }
}

/// Where a module shows a fault in a file that is not open: at the import that leads there, or at
/// its start for the Prelude and for the description of its package.
fn way_to(db: &Database, module: Module, finding: &Finding) -> Option<Span> {
    let file = finding.place.file;
    if finding.module.is_none() {
        let is_inside = module.file(db).path(db).starts_with(file.path(db).parent()?);
        return is_inside.then(Span::default);
    }
    let reaches = |from: Module| from.all_imports(db).chain([from]).any(|it| it.file(db) == file);
    let imports = module.syntax(db).into_iter().flat_map(|tree| &tree.imports);
    let mut names = imports.map(|import| import.module);
    let import = names.find(|it| module.module_named(db, it.name).is_some_and(reaches));
    import.map(|name| name.span).or(reaches(module).then(Span::default))
}

fn seen_from_afar(db: &Database, finding: &Finding) -> Finding {
    let place = finding.place;
    let (path, line) = (place.file.display_path(db), place.file.text(db).line_of(place.span.start));
    Finding {
        message: format!("in {}:{line}: {}", path.display(), finding.message),
        labels: vec![Remark { place, message: finding.message.clone() }],
        ..finding.clone()
    }
}
