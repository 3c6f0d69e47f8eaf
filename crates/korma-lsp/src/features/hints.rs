//! The condition of each operation that needs one, at the end of its first line.

use korma_base::Symbol;
use korma_db::{Database, Module, Operation};
use lsp_types::{InlayHint, InlayHintLabel, InlayHintTooltip};

use crate::lines::line_after;
use crate::workspace::Workspace;

/// In characters. The tooltip has all of a longer condition.
const LONGEST_CONDITION: usize = 60;

/// The condition that callers are held to.
pub(super) fn required(db: &Database, operation: &Operation) -> Option<String> {
    let is_of_branches = db.options().warns_of_every_branch();
    if is_of_branches { &operation.condition } else { &operation.value_condition }.clone()
}

/// Call this after a check, which has judged the operations.
pub(crate) fn hints(workspace: &Workspace, module: Module) -> Vec<InlayHint> {
    let (db, file) = (&workspace.db, module.file(&workspace.db));
    let (text, lines) = (file.text(db).as_str(), workspace.lines(file));
    let hint = |name: Symbol, start: u32| {
        let condition = required(db, &module.operation(db, name).filter(|it| it.is_written())?)?;
        let shown: String = condition.chars().take(LONGEST_CONDITION).collect();
        let ellipsis = if shown.len() < condition.len() { " …" } else { "" };
        Some(InlayHint {
            position: lines.position(start + line_after(text, start).len() as u32),
            label: InlayHintLabel::String(format!("requires {shown}{ellipsis}")),
            tooltip: Some(InlayHintTooltip::String(format!(
                "A call of {} is safe if: {condition}",
                module.title_of(db, name)
            ))),
            padding_left: Some(true),
            padding_right: None,
            kind: None,
            text_edits: None,
            data: None,
        })
    };
    let sources = module.source_map(db).functions.iter();
    let mut functions: Vec<_> = sources.map(|(&name, source)| (source.span.start, name)).collect();
    functions.sort();
    functions.into_iter().filter_map(|(start, name)| hint(name, start)).collect()
}
