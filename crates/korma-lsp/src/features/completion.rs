//! The names that can stand at the cursor, with their types.

mod imports;

use korma_base::{Span, Symbol};
use korma_resolve::{Target, locals_at};
use korma_syntax::LexemeKind;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionItemLabelDetails, CompletionParams,
    CompletionTextEdit, CompletionTriggerKind, TextEdit,
};
use rustc_hash::FxHashSet;

use super::cursor::{Cursor, PLACEHOLDER};
use super::resembles;
use crate::view::{Kind, View};
use crate::workspace::Workspace;

const DECLARATION_KEYWORDS: &str =
    "class data external import infix infixl infixr instance module newtype type";
const EXPRESSION_KEYWORDS: &str = "case do else external fcase free if in let of then where";

/// Those that start with the typed text first, and of those the nearest.
pub(crate) fn completions(
    workspace: &Workspace,
    params: &CompletionParams,
) -> Option<Vec<CompletionItem>> {
    let cursor = Cursor::at(workspace, &params.text_document_position)?;
    let trigger = params.context.as_ref().map(|context| context.trigger_kind);
    let is_composition =
        trigger == Some(CompletionTriggerKind::TRIGGER_CHARACTER) && cursor.qualifier.is_none();
    if cursor.inside.is_some() || is_composition {
        return None;
    }
    let mut offers = Offers { typed: cursor.typed, items: Vec::new(), seen: FxHashSet::default() };
    if cursor.before().first().is_some_and(|it| it.text == "import") {
        imports::offer(&cursor, &mut offers);
    } else {
        offer_in_scope(&cursor, &mut offers);
    }
    let typed = Span { start: cursor.offset - cursor.typed.len() as u32, end: cursor.offset };
    let range = workspace.lines(cursor.view.module.file(&workspace.db)).range(typed);
    offers.items.sort_by_key(|item| !item.label.starts_with(cursor.typed));
    for (rank, item) in offers.items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:05}"));
        item.text_edit = Some(CompletionTextEdit::Edit(TextEdit::new(range, item.label.clone())));
    }
    Some(offers.items)
}

fn offer_in_scope(cursor: &Cursor, offers: &mut Offers) {
    let (view, is_in_type) = (cursor.view, cursor.is_in_type());
    let is_plain = cursor.qualifier.is_none() && !cursor.is_at_operator();
    let has_locals = is_plain && !is_in_type && !cursor.before().is_empty();
    let draft = has_locals.then(|| cursor.draft(true)).flatten();
    let view = draft.as_ref().map_or(view, |draft| view.with(draft));
    if draft.is_some() {
        let locals = locals_at(&view.resolved.module, cursor.word.start).into_iter();
        locals.for_each(|id| offers.entity(view, Target::Local(id)));
    }
    let is_export = cursor.before().first().is_some_and(|it| it.text == "module");
    let mut globals = view.resolved.scope.visible(cursor.qualifier.map(Symbol::new), &view);
    globals.retain(|target| is_export || matches!(target, Target::Type(_)) == is_in_type);
    // An operator cannot stand where an operand is begun.
    globals.retain(|&target| !(is_plain && view.name_of(target).is_operator()));
    globals.sort_by_key(|it| it.global().is_some_and(|it| it.module != view.resolved.module.name));
    globals.into_iter().for_each(|target| offers.entity(view, target));
    if has_locals && draft.is_none() {
        let names = cursor.lexemes.iter().filter(|it| it.kind == LexemeKind::Name);
        let others = names.filter(|it| !it.span.contains(cursor.word) && !it.text.contains('.'));
        others.for_each(|name| _ = offers.word(name.text, CompletionItemKind::TEXT));
    }
    for qualifier in view.resolved.scope.qualifiers() {
        offers.module(cursor.qualifier, qualifier.as_str());
    }
    let keywords = match cursor.before() {
        _ if !is_plain => "",
        [] => DECLARATION_KEYWORDS,
        _ if is_in_type => "deriving where",
        _ => EXPRESSION_KEYWORDS,
    };
    keywords.split_whitespace().for_each(|it| _ = offers.word(it, CompletionItemKind::KEYWORD));
}

/// What resembles the typed text, each name once.
struct Offers<'a> {
    typed: &'a str,
    items: Vec<CompletionItem>,
    seen: FxHashSet<(String, bool)>,
}

impl Offers<'_> {
    fn entity(&mut self, view: View, target: Target) {
        let kind = match view.kind_of(target) {
            Kind::Variable => CompletionItemKind::VARIABLE,
            Kind::Function => CompletionItemKind::FUNCTION,
            Kind::Method => CompletionItemKind::METHOD,
            Kind::Field => CompletionItemKind::FIELD,
            Kind::Constructor => CompletionItemKind::CONSTRUCTOR,
            Kind::Type => CompletionItemKind::ENUM,
            Kind::Class => CompletionItemKind::INTERFACE,
        };
        if let Some(item) = self.word(view.name_of(target).as_str(), kind) {
            item.detail = view.type_of(target);
            item.label_details = target.global().map(|name| CompletionItemLabelDetails {
                detail: None,
                description: Some(name.module.to_string()),
            });
        }
    }

    /// The part of a module's name that follows the qualifier.
    fn module(&mut self, qualifier: Option<&str>, name: &str) {
        let rest = qualifier.map_or(Some(name), |it| name.strip_prefix(it)?.strip_prefix('.'));
        rest.map(|rest| self.word(rest, CompletionItemKind::MODULE));
    }

    fn word(&mut self, label: &str, kind: CompletionItemKind) -> Option<&mut CompletionItem> {
        let is_wanted = resembles(self.typed, label) && label != PLACEHOLDER;
        if !is_wanted || !self.seen.insert((label.to_owned(), kind == CompletionItemKind::MODULE)) {
            return None;
        }
        self.items.push(CompletionItem {
            label: label.to_owned(),
            kind: Some(kind),
            ..Default::default()
        });
        self.items.last_mut()
    }
}
