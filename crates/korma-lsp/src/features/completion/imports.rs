//! Completion in an import: the modules that can be found, and then what the chosen one exports.

use korma_base::Symbol;
use korma_syntax::LexemeKind;
use lsp_types::CompletionItemKind;

use super::Offers;
use crate::features::cursor::Cursor;
use crate::project::importable;
use crate::view::View;

pub(super) fn offer(cursor: &Cursor, offers: &mut Offers) {
    let before = cursor.before();
    let mut names =
        before.iter().filter(|it| it.kind == LexemeKind::Name && it.text != "qualified");
    let keywords: &[&str] = match (names.next(), before.last().map(|it| it.text)) {
        (None, last) => {
            let names = importable(cursor.view.db, cursor.view.module);
            names.iter().for_each(|name| offers.module(cursor.qualifier, name.as_str()));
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
