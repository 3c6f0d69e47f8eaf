//! The outline of a document.

#![allow(deprecated, reason = "a symbol cannot be built without its field `deprecated`")]

use korma_db::{Database, Module};
use korma_resolve::{OutlineItem, OutlineKind, outline};
use lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind, Uri,
};

use crate::lines::Lines;
use crate::workspace::Workspace;

pub(crate) fn symbols(
    workspace: &Workspace,
    uri: &Uri,
    nested: bool,
) -> Option<DocumentSymbolResponse> {
    let (db, module) = (&workspace.db, workspace.module(uri)?);
    let lines = workspace.lines(module.file(db));
    let items = outline(&module.resolved(db)?.module);
    let tree: Vec<_> = items.iter().map(|item| symbol(db, module, &lines, item)).collect();
    if nested {
        return Some(DocumentSymbolResponse::Nested(tree));
    }
    let mut list = Vec::new();
    flatten(tree, uri, None, &mut list);
    Some(DocumentSymbolResponse::Flat(list))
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
