//! From a position to the thing that is named there, and to its declaration.

use korma_base::Span;
use korma_db::{Database, Module, Place};
use korma_resolve::{Target, declaration_span};
use lsp_types::{Location, TextDocumentPositionParams};

use crate::workspace::Workspace;

/// A name under the cursor.
pub(super) struct Name {
    /// The module in which it is written.
    pub(super) module: Module,
    pub(super) span: Span,
    /// The module that declares it.
    pub(super) home: Module,
    /// `None` if it names `home` itself.
    pub(super) target: Option<Target>,
}

pub(crate) fn definition(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Option<Location> {
    let (db, name) = (&workspace.db, Name::at(workspace, at)?);
    workspace.locator().locate(Place { file: name.home.file(db), span: name.declaration(db)? })
}

impl Name {
    pub(super) fn at(workspace: &Workspace, at: &TextDocumentPositionParams) -> Option<Name> {
        let (db, module) = (&workspace.db, workspace.module(&at.text_document.uri)?);
        let offset = workspace.lines(module.file(db)).offset(at.position)?;
        Name::of_entity(db, module, offset).or_else(|| Name::of_import(db, module, offset))
    }

    pub(super) fn declaration(&self, db: &Database) -> Option<Span> {
        match self.target {
            Some(target) => declaration_span(&self.home.resolved(db)?.module, target),
            None => Some(self.home.syntax(db)?.name.map(|name| name.span).unwrap_or_default()),
        }
    }

    fn of_entity(db: &Database, module: Module, offset: u32) -> Option<Name> {
        let occurrence = module.resolved(db)?.occurrence_at(offset)?;
        let home = match occurrence.target {
            Target::Local(_) => module,
            Target::Value(name) | Target::Type(name) => module.module_named(db, name.module)?,
        };
        Some(Name { module, span: occurrence.span, home, target: Some(occurrence.target) })
    }

    fn of_import(db: &Database, module: Module, offset: u32) -> Option<Name> {
        let mut imported = module.syntax(db)?.imports.iter().map(|import| import.module);
        let found = imported.find(|it| it.span.contains(Span { start: offset, end: offset }))?;
        Some(Name {
            module,
            span: found.span,
            home: module.module_named(db, found.name)?,
            target: None,
        })
    }
}
