//! Imports a name that is not in scope, from each module that exports it.

use korma_base::Symbol;
use korma_db::{Finding, Module};
use korma_resolve::codes::{UNKNOWN_NAME, UNKNOWN_TYPE};
use korma_syntax::LexemeKind;
use korma_syntax::ast::{self, Selection};

use super::{Insertion, line_break, new_line_at};
use crate::lines::line_after;
use crate::project::importable;
use crate::view::View;

const MOST_OFFERS: usize = 8;

pub(super) fn imports(view: View, finding: &Finding) -> Vec<Insertion> {
    let db = view.db;
    let written =
        finding.place.file.text(db).slice(finding.place.span).trim_matches(['(', ')', '`', ' ']);
    let (Some(tree), UNKNOWN_NAME | UNKNOWN_TYPE) = (view.module.syntax(db), finding.code) else {
        return Vec::new();
    };
    let (qualifier, name) = split(written);
    let mut offers = Vec::new();
    for module in candidates(view, name) {
        let exports = module.resolved(db).map(|resolved| &resolved.exports);
        if let Some(item) =
            exports.and_then(|it| it.import_item(name, finding.code == UNKNOWN_TYPE))
        {
            offers.push((module.name(db), item));
        }
    }
    // A qualifier that is a module's name, or ends it, says which module is meant.
    offers.sort_by_key(|(module, _)| !qualifier.is_some_and(|it| module.as_str().ends_with(it)));
    let offers =
        offers.iter().filter_map(|(module, item)| import(view, tree, *module, qualifier, item));
    offers.take(MOST_OFFERS).collect()
}

fn split(written: &str) -> (Option<&str>, Symbol) {
    let last_letter = written.rfind(crate::features::cursor::is_name_char);
    let dot = match last_letter {
        Some(last) if written[last..].chars().count() > 1 => {
            written[last..].find('.').map(|it| last + it)
        }
        Some(_) => written.rfind('.'),
        None => None,
    };
    dot.map_or((None, Symbol::new(written)), |dot| {
        (Some(&written[..dot]), Symbol::new(&written[dot + 1..]))
    })
}

/// The modules that an import would find and whose text has the name, but none that imports this one.
fn candidates(View { db, module, .. }: View, name: Symbol) -> Vec<Module> {
    let found = importable(db, module).into_iter().filter_map(|it| module.find_import(db, it));
    let with_name = found.filter(|it| it.file(db).text(db).as_str().contains(name.as_str()));
    with_name.filter(|it| it.module_named(db, module.name(db)).is_none()).collect()
}

fn import(
    view: View,
    tree: &ast::Module,
    module: Symbol,
    qualifier: Option<&str>,
    item: &str,
) -> Option<Insertion> {
    let (db, file) = (view.db, view.module.file(view.db));
    let text = file.text(db).as_str();
    let answers = |it: &&ast::Import| match qualifier {
        Some(qualifier) => it.alias.unwrap_or(it.module).name.as_str() == qualifier,
        None => !it.is_qualified,
    };
    let same = tree.imports.iter().filter(|it| it.module.name == module).filter(answers);
    let mut last_items = same.filter_map(|it| match &it.selection {
        Selection::Only(items) => items.last(),
        _ => None,
    });
    if let Some(last) = last_items.next_back() {
        let title = format!("Add `{item}` to the import of `{module}`");
        return Some(Insertion { title, file, offset: last.span.end, text: format!(", {item}") });
    }
    let line = match qualifier {
        None => format!("import {module} ({item})"),
        Some(qualifier) if qualifier == module.as_str() => format!("import qualified {module}"),
        Some(qualifier) => format!("import qualified {module} as {qualifier}"),
    };
    let options = file.syntax_options(db);
    let first = tree.imports.first().map(|it| it.span).or(tree.decls.first().map(|it| it.span))?;
    let (new_line, blank_line) =
        (new_line_at(text, first.start, options.literate), line_break(text));
    let end_of_line = |offset: u32| offset + line_after(text, offset).len() as u32;
    let lexemes = korma_syntax::lexemes(text, &options);
    let before = &lexemes[..lexemes.partition_point(|it| it.span.start < first.start)];
    let head = before.iter().rfind(|it| it.kind != LexemeKind::Comment || it.text.ends_with("#-}"));
    let (offset, text) = match (tree.imports.last(), head) {
        (Some(last), _) => (end_of_line(last.span.end), format!("{new_line}{line}")),
        (None, Some(head)) => (end_of_line(head.span.end), format!("{blank_line}{new_line}{line}")),
        // Above the comments, which may belong to the first declaration.
        (None, None) => (lexemes.first()?.span.start, format!("{line}{blank_line}{new_line}")),
    };
    Some(Insertion { title: format!("Add `{line}`"), file, offset, text })
}
