//! Renames a variable or a top-level name in all modules of the project.
//!
//! No rule about scopes is repeated here. The edits are made on copies, the copies are resolved,
//! and the rename is refused unless every name in them means what it meant before.

mod layout;
mod trial;

use korma_base::{QName, Span, Symbol};
use korma_db::{Database, Module, Place};
use korma_flatcurry::Body;
use korma_resolve::Target;
use korma_syntax::LexemeKind;
use lsp_types::{Range, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};

use self::trial::Trial;
use super::navigate::Name;
use super::references::bare;
use crate::view::View;
use crate::workspace::Workspace;

/// An operation `f'nonfail` and its kin belong to `f` by their names alone.
const COMPANIONS: [&str; 5] = ["nonfail", "default", "pre", "post", "spec"];

/// Each target with its new name.
type Renaming = Vec<(Target, Symbol)>;

struct Edit {
    span: Span,
    text: String,
}

/// The name at the cursor. The error says why it cannot be renamed.
pub(crate) fn prepare_rename(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Result<Range, String> {
    let (name, _, old) = renamable(workspace, at)?;
    let file = name.module.file(&workspace.db);
    let span = bare(file.text(&workspace.db).as_str(), name.span, old).unwrap_or(name.span);
    Ok(workspace.lines(file).range(span))
}

pub(crate) fn rename(
    workspace: &Workspace,
    params: &RenameParams,
) -> Result<WorkspaceEdit, String> {
    let db = &workspace.db;
    let (name, target, old) = renamable(workspace, &params.text_document_position)?;
    let new = new_name(old, params.new_name.trim())?;
    let mut renaming = vec![(target, new)];
    renaming.extend(companions(db, name.home, target, new));
    let (mut trial, mut locator) = (Trial::new(db, &renaming), workspace.locator());
    let mut changes = Vec::new();
    for module in name.users(workspace) {
        let edits = trial.add(module).map_err(|why| format!("cannot rename `{old}`: {why}"))?;
        let file = module.file(db);
        let Some(start) = locator.locate(Place { file, span: Span::default() }) else { continue };
        let lines = workspace.lines(file);
        let edits = edits.into_iter().map(|it| TextEdit::new(lines.range(it.span), it.text));
        changes.push((start.uri, edits.collect::<Vec<_>>()));
    }
    Ok(WorkspaceEdit::new(changes.into_iter().filter(|(_, edits)| !edits.is_empty()).collect()))
}

fn renamable(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Result<(Name, Target, Symbol), String> {
    let db = &workspace.db;
    let found = Name::at(workspace, at).and_then(|it| Some((View::of(db, it.module)?, it)));
    let (view, name) = found.ok_or("there is no variable, operation, type or class here")?;
    let target = name.target.ok_or("a module is renamed together with its file")?;
    let (old, home) = (view.name_of(target), name.home.file(db));
    if workspace.project().iter().all(|module| module.file(db) != home) {
        let library = name.home.name(db);
        return Err(format!(
            "cannot rename `{old}`: that would change the library module `{library}`"
        ));
    }
    if is_external(view, name.home, target) {
        return Err(format!("cannot rename `{old}`: it is external, and is linked by its name"));
    }
    Ok((name, target, old))
}

fn is_external(view: View, home: Module, target: Target) -> bool {
    let functions = home.flatcurry(view.db).functions.iter();
    let mut externals = functions.filter(|it| matches!(it.body, Body::External(_)));
    externals.any(|function| Target::Value(function.name) == target)
}

fn new_name(old: Symbol, text: &str) -> Result<Symbol, String> {
    let (kind, noun) = match old.is_operator() {
        true => (LexemeKind::Operator, "an operator"),
        false => (LexemeKind::Name, "a name"),
    };
    let is_qualified = text.contains('.') && text.starts_with(char::is_alphabetic);
    match korma_syntax::lexemes(text, &Default::default()).as_slice() {
        [only] if only.kind == kind && !is_qualified && text != ":" => Ok(Symbol::new(text)),
        [only] if only.kind == LexemeKind::Keyword => Err(format!("`{text}` is a keyword")),
        _ => Err(format!("`{text}` is not {noun}, as `{old}` is")),
    }
}

fn companions(db: &Database, home: Module, target: Target, new: Symbol) -> Renaming {
    let (Target::Value(old), Some(typed)) = (target, home.typed(db)) else { return Vec::new() };
    let renamed = COMPANIONS.iter().filter_map(|suffix| {
        let name = QName::new(old.module, companion(old.name, suffix));
        let exists = typed.interface.values.contains_key(&name.name);
        exists.then(|| (Target::Value(name), companion(new, suffix)))
    });
    renamed.collect()
}

/// `f'nonfail`, or `op_x2121'nonfail` for `!!`.
pub(super) fn companion(function: Symbol, suffix: &str) -> Symbol {
    let stated = korma_infer::precise::stated_condition(QName::new(function, function)).name;
    Symbol::new(&format!("{}{suffix}", stated.as_str().trim_end_matches("nonfail")))
}
