//! The outline of a document, and the search for a name in the project.

#![allow(deprecated, reason = "a symbol cannot be built without its field `deprecated`")]

use korma_base::Span;
use korma_db::{Database, Module, Place};
use korma_resolve::{OutlineItem, OutlineKind, outline};
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri,
};

use super::resembles;
use crate::lines::Lines;
use crate::workspace::Workspace;

const MOST_SYMBOLS: usize = 500;

pub(crate) fn symbols(
    workspace: &Workspace,
    uri: &Uri,
    nested: bool,
) -> Option<DocumentSymbolResponse> {
    let module = workspace.module(uri)?;
    let tree = tree(workspace, module)?;
    if nested {
        return Some(DocumentSymbolResponse::Nested(tree));
    }
    let mut list = Vec::new();
    flatten(tree, uri, None, &mut list);
    Some(DocumentSymbolResponse::Flat(list))
}

/// The names that resemble the query, the closest first. `List.sort` looks in fitting modules only.
pub(crate) fn workspace_symbols(workspace: &Workspace, query: &str) -> Vec<SymbolInformation> {
    let (db, mut locator, mut found) = (&workspace.db, workspace.locator(), Vec::new());
    let qualified = query.rsplit_once('.').filter(|_| query.starts_with(char::is_alphabetic));
    let (qualifier, query) = qualified.unwrap_or(("", query));
    for module in workspace.project() {
        let name = module.name(db).as_str();
        let start = Place { file: module.file(db), span: Span::default() };
        if resembles(qualifier, name)
            && let (Some(tree), Some(start)) = (tree(workspace, module), locator.locate(start))
        {
            flatten(tree, &start.uri, Some(name), &mut found);
        }
    }
    found.retain(|symbol| resembles(query, &symbol.name));
    let query = query.to_lowercase();
    found.sort_by_cached_key(|it| {
        (it.name.to_lowercase().find(&query).unwrap_or(usize::MAX), it.name.len())
    });
    found.truncate(MOST_SYMBOLS);
    found
}

fn tree(workspace: &Workspace, module: Module) -> Option<Vec<DocumentSymbol>> {
    let db = &workspace.db;
    let (lines, items) = (workspace.lines(module.file(db)), outline(&module.resolved(db)?.module));
    Some(items.iter().map(|item| symbol(db, module, &lines, item)).collect())
}

fn symbol(db: &Database, module: Module, lines: &Lines, item: &OutlineItem) -> DocumentSymbol {
    let (kind, has_type) = match item.kind {
        OutlineKind::Function => (SymbolKind::FUNCTION, true),
        OutlineKind::Constructor => (SymbolKind::CONSTRUCTOR, true),
        OutlineKind::Field => (SymbolKind::FIELD, true),
        OutlineKind::Method => (SymbolKind::METHOD, true),
        OutlineKind::Type => (SymbolKind::ENUM, false),
        OutlineKind::Synonym => (SymbolKind::TYPE_PARAMETER, false),
        OutlineKind::Class => (SymbolKind::INTERFACE, false),
        OutlineKind::Instance => (SymbolKind::OBJECT, false),
    };
    let typed = module.typed(db).filter(|_| has_type);
    let children = item.children.iter().map(|child| symbol(db, module, lines, child));
    DocumentSymbol {
        name: item.name.in_prefix_form(),
        detail: typed.and_then(|typed| typed.interface.describe_value(item.name)),
        kind,
        range: lines.range(item.span),
        selection_range: lines.range(item.name_span),
        children: (!item.children.is_empty()).then(|| children.collect()),
        tags: None,
        deprecated: None,
    }
}

fn flatten(
    tree: Vec<DocumentSymbol>,
    uri: &Uri,
    parent: Option<&str>,
    list: &mut Vec<SymbolInformation>,
) {
    for symbol in tree {
        list.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: symbol.kind,
            location: Location::new(uri.clone(), symbol.range),
            container_name: parent.map(str::to_owned),
            tags: None,
            deprecated: None,
        });
        flatten(symbol.children.unwrap_or_default(), uri, Some(&symbol.name), list);
    }
}
