//! All places where a name stands: in the project, or in one document.

use korma_base::{Span, Symbol};
use korma_db::{Database, Module, Place};
use korma_resolve::{Target, declaration_span};
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Location, ReferenceParams, TextDocumentPositionParams,
};

use super::navigate::Name;
use crate::workspace::Workspace;

pub(crate) fn references(workspace: &Workspace, params: &ReferenceParams) -> Option<Vec<Location>> {
    let (db, name) = (&workspace.db, Name::at(workspace, &params.text_document_position)?);
    let declaration = name.declaration(db).map(|span| Place { file: name.home.file(db), span });
    let mut places = Vec::new();
    for module in name.users(workspace) {
        let file = module.file(db);
        places.extend(name.spans_in(db, module).into_iter().map(|span| Place { file, span }));
    }
    places.retain(|&place| Some(place) != declaration);
    let declaration = declaration.filter(|_| params.context.include_declaration);
    let mut locator = workspace.locator();
    Some(declaration.into_iter().chain(places).filter_map(|it| locator.locate(it)).collect())
}

pub(crate) fn highlights(
    workspace: &Workspace,
    at: &TextDocumentPositionParams,
) -> Option<Vec<DocumentHighlight>> {
    let (db, name) = (&workspace.db, Name::at(workspace, at)?);
    let lines = workspace.lines(name.module.file(db));
    let declaration = declaration_span(&name.module.resolved(db)?.module, name.target?);
    let highlight = |span: Span| {
        let is_declaration = Some(span) == declaration;
        let kind =
            if is_declaration { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ };
        DocumentHighlight { range: lines.range(span), kind: Some(kind) }
    };
    Some(name.spans_in(db, name.module).into_iter().map(highlight).collect())
}

/// The name alone, without the qualifier, parentheses or backquotes that `span` may cover.
pub(super) fn bare(text: &str, span: Span, name: Symbol) -> Option<Span> {
    let start = span.start as usize + text.get(span.range())?.rfind(name.as_str())?;
    Some(Span::new(start, start + name.as_str().len()))
}

impl Name {
    /// The modules that can see it, of the project and the one at hand, each after its imports.
    pub(super) fn users(&self, workspace: &Workspace) -> Vec<Module> {
        let db = &workspace.db;
        if let Some(Target::Local(_)) = self.target {
            return vec![self.module];
        }
        let (name, home) = (self.home.name(db), self.home.file(db));
        let mut modules = workspace.project();
        if modules.iter().all(|it| it.file(db) != self.module.file(db)) {
            modules.push(self.module);
        }
        modules.retain(|it| it.module_named(db, name).is_some_and(|it| it.file(db) == home));
        modules.sort_by_cached_key(|it| (it.all_imports(db).count(), it.file(db).path(db)));
        modules
    }

    /// For a module, the imports of it.
    fn spans_in(&self, db: &Database, module: Module) -> Vec<Span> {
        let Some(target) = self.target else {
            let imports = module.syntax(db).into_iter().flat_map(|tree| &tree.imports);
            let own = imports.filter(|import| import.module.name == self.home.name(db));
            return own.map(|import| import.module.span).collect();
        };
        let all = module.resolved(db).map(|resolved| resolved.occurrences()).unwrap_or_default();
        all.into_iter().filter(|it| it.target == target).map(|it| it.span).collect()
    }
}
