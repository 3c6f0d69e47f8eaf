//! Completion in an import: the modules that can be found, and then what the chosen one exports.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use korma_base::Symbol;
use korma_db::Format;
use korma_syntax::LexemeKind;
use lsp_types::CompletionItemKind;

use super::Offers;
use crate::features::cursor::{Cursor, is_name_char};
use crate::view::View;

pub(super) fn offer(cursor: &Cursor, offers: &mut Offers) {
    let before = cursor.before();
    let mut names =
        before.iter().filter(|it| it.kind == LexemeKind::Name && it.text != "qualified");
    let keywords: &[&str] = match (names.next(), before.last().map(|it| it.text)) {
        (None, last) => {
            modules(cursor).iter().for_each(|name| offers.module(cursor.qualifier, name));
            if last == Some("import") && cursor.qualifier.is_none() { &["qualified"] } else { &[] }
        }
        (Some(module), _) if before.iter().any(|it| it.text == "(") => {
            exports(cursor.view, Symbol::new(module.text), offers);
            &[]
        }
        (_, Some("as" | "hiding")) => &[],
        _ => &["as", "hiding"],
    };
    keywords.iter().for_each(|keyword| _ = offers.word(keyword, CompletionItemKind::KEYWORD));
}

fn exports(View { db, module, .. }: View, name: Symbol, offers: &mut Offers) {
    let Some(view) = module.find_import(db, name).and_then(|it| View::of(db, it)) else { return };
    let mut targets: Vec<_> = view.resolved.exports.targets().collect();
    targets.sort_by_key(|&target| (view.name_of(target), view.type_of(target).is_some()));
    targets.into_iter().for_each(|target| offers.entity(view, target));
}

/// A folder is listed only once its name is typed, so that no large tree is walked.
fn modules(cursor: &Cursor) -> BTreeSet<String> {
    let View { db, module, .. } = cursor.view;
    let built_in = korma_stdlib::modules().filter(|_| db.options().library.is_none());
    let mut names: BTreeSet<String> = built_in.map(str::to_owned).collect();
    let prefix = cursor.qualifier.map(|it| format!("{it}.")).unwrap_or_default();
    for root in module.import_folders(db) {
        let entries = fs::read_dir(root.join(prefix.replace('.', "/"))).into_iter().flatten();
        let parts = entries.flatten().filter_map(|entry| name_part(&entry.path()));
        names.extend(parts.map(|part| format!("{prefix}{part}")));
    }
    names.remove(module.name(db).as_str());
    names
}

/// What a source file or a folder adds to the name of a module.
fn name_part(path: &Path) -> Option<String> {
    let part = match Format::of(path) {
        Some(Format::Curry | Format::Literate) => path.file_stem()?.to_str()?,
        _ => path
            .file_name()?
            .to_str()
            .filter(|it| it.starts_with(char::is_uppercase) && path.is_dir())?,
    };
    part.chars().all(is_name_char).then(|| part.to_owned())
}
