//! Makes the edits of a rename on a copy of each module, and compares the copy with the original.

use korma_base::{Diagnostic, QName, Span, Symbol};
use korma_db::{Database, File, Module, Text};
use korma_resolve::{Exports, Imports, Node, Occurrence, Resolved, Target, hir};
use korma_syntax::Lexeme;
use rustc_hash::FxHashMap;

use super::{Edit, Renaming, layout};
use crate::features::cursor::is_name_char;
use crate::features::references::bare;
use crate::view::View;

pub(super) struct Trial<'a> {
    db: &'a Database,
    renaming: &'a Renaming,
    /// Of the copies so far.
    exports: FxHashMap<File, Exports>,
}

/// Where a rename goes wrong, as a line of the module at hand, and how.
type Objection = (usize, String);

impl<'a> Trial<'a> {
    pub(super) fn new(db: &'a Database, renaming: &'a Renaming) -> Trial<'a> {
        Trial { db, renaming, exports: FxHashMap::default() }
    }

    /// The module's edits, or why the rename is refused. Its imports must have been added.
    pub(super) fn add(&mut self, module: Module) -> Result<Vec<Edit>, String> {
        let Some(view) = View::of(self.db, module) else { return Ok(Vec::new()) };
        self.try_on(view).map_err(|(line, why)| {
            format!("at {}:{line}, {why}", module.file(self.db).display_path(self.db).display())
        })
    }

    fn try_on(&mut self, view: View) -> Result<Vec<Edit>, Objection> {
        let (db, file) = (self.db, view.module.file(self.db));
        let (text, options) = (file.text(db), file.syntax_options(db));
        let lexemes = korma_syntax::lexemes(text.as_str(), &options);
        let occurrences = view.resolved.occurrences();
        let (tree, mut known_errors) = korma_syntax::parse(text.as_str(), &options);
        known_errors.extend(view.resolved.diagnostics.iter().cloned());
        let search = Unseen { view, text, lexemes: &lexemes, occurrences: &occurrences };
        for &(target, _) in self.renaming {
            search.refuse(target, !known_errors.is_empty(), tree.settings.extensions.cpp)?;
        }

        let edit = |it: &Occurrence| {
            let span = bare(text.as_str(), it.span, view.name_of(it.target))?;
            Some(Edit { span, text: self.new_name(it.target)?.to_string() })
        };
        let edits = layout::realigned(
            text.as_str(),
            &lexemes,
            occurrences.iter().filter_map(edit).collect(),
        );
        let copy = Text::new(edited(text.as_str(), &edits));
        let (tree, mut errors) = korma_syntax::parse(copy.as_str(), &options);
        let imports = Renamed { view, exports: &self.exports };
        let resolved = korma_resolve::resolve(&tree, view.module.name(db), &imports);
        errors.extend(resolved.diagnostics.iter().cloned());

        let line = |text: &Text, it: &Diagnostic| (text.line_of(it.span.start), it.code);
        let is_new =
            |new: &&Diagnostic| known_errors.iter().all(|old| line(text, old) != line(&copy, new));
        if let Some(error) = errors.iter().find(is_new) {
            return Err((
                line(&copy, error).0,
                format!("there would be an error: {}", error.message),
            ));
        }
        self.compare(view, text, &occurrences, &resolved)?;
        self.exports.insert(file, resolved.exports);
        Ok(edits)
    }

    fn compare(
        &self,
        view: View,
        text: &Text,
        old: &[Occurrence],
        copy: &Resolved,
    ) -> Result<(), Objection> {
        let mut new = copy.occurrences().into_iter().map(|it| it.target);
        if let Some(captured) = old.iter().find(|it| new.next() != Some(self.renamed(it.target))) {
            let name = self.new_name(captured.target).unwrap_or(view.name_of(captured.target));
            let why = format!("`{name}` would be captured: it would then mean another definition");
            return Err((text.line_of(captured.span.start), why));
        }
        let mut new = shape(&copy.module).into_iter().map(|(depth, _)| depth);
        match shape(&view.resolved.module).into_iter().find(|it| new.next() != Some(it.0)) {
            Some((_, span)) => {
                Err((text.line_of(span.start), "the layout would change".to_owned()))
            }
            None => Ok(()),
        }
    }

    fn new_name(&self, target: Target) -> Option<Symbol> {
        self.renaming.iter().find(|(old, _)| *old == target).map(|&(_, new)| new)
    }

    fn renamed(&self, target: Target) -> Target {
        match (target, self.new_name(target)) {
            (Target::Value(old), Some(new)) => Target::Value(QName::new(old.module, new)),
            (Target::Type(old), Some(new)) => Target::Type(QName::new(old.module, new)),
            _ => target,
        }
    }
}

/// Looks for the old name where the resolver has not seen it.
struct Unseen<'a> {
    view: View<'a>,
    text: &'a Text,
    lexemes: &'a [Lexeme<'a>],
    occurrences: &'a [Occurrence],
}

impl Unseen<'_> {
    fn refuse(
        &self,
        target: Target,
        has_errors: bool,
        has_conditionals: bool,
    ) -> Result<(), Objection> {
        let (name, region) = (self.view.name_of(target), self.region(target));
        let found = self.text.as_str().match_indices(name.as_str());
        let spans = found.map(|(start, it)| Span::new(start, start + it.len()));
        for span in spans.filter(|&span| region.contains(span)) {
            let next = self.lexemes.partition_point(|it| it.span.end <= span.start);
            let why = match self.lexemes.get(next).filter(|it| it.span.contains(span)) {
                Some(lexeme) if has_errors && self.is_unresolved(lexeme, name) => {
                    "an error hides what this name means; mend that first"
                }
                None if has_conditionals && self.is_word(span) => {
                    "it also stands in a branch that conditional compilation leaves out"
                }
                _ => continue,
            };
            return Err((self.text.line_of(span.start), why.to_owned()));
        }
        Ok(())
    }

    /// A local can only be used in the top-level declaration that has it.
    fn region(&self, target: Target) -> Span {
        let module = &self.view.resolved.module;
        let mut around = Vec::new();
        if let Target::Local(id) = target {
            Node::Module(module).walk_at(module.locals[id.0 as usize].span, |it| around.push(it));
        }
        around
            .into_iter()
            .find(|it| matches!(it, Node::Rule(_)))
            .unwrap_or(Node::Module(module))
            .span()
    }

    fn is_unresolved(&self, lexeme: &Lexeme, name: Symbol) -> bool {
        let qualifier = lexeme.text.strip_suffix(name.as_str());
        let next = self.occurrences.partition_point(|it| it.span.end <= lexeme.span.start);
        lexeme.kind != korma_syntax::LexemeKind::Comment
            && qualifier.is_some_and(|it| it.is_empty() || it.ends_with('.'))
            && !self.occurrences.get(next).is_some_and(|it| it.span.contains(lexeme.span))
    }

    fn is_word(&self, span: Span) -> bool {
        let text = self.text.as_str();
        !text[..span.start as usize].ends_with(is_name_char)
            && !text[span.end as usize..].starts_with(is_name_char)
    }
}

/// The imports of a module after the rename.
struct Renamed<'a> {
    view: View<'a>,
    exports: &'a FxHashMap<File, Exports>,
}

impl Imports for Renamed<'_> {
    fn exports(&self, name: Symbol) -> Option<&Exports> {
        let View { db, module, .. } = self.view;
        self.exports
            .get(&module.module_named(db, name)?.file(db))
            .or_else(|| self.view.exports(name))
    }

    fn modules_exporting(&self, name: Symbol) -> Vec<Symbol> {
        self.view.modules_exporting(name)
    }
}

/// The depths of the nodes in the order of a walk determine a tree.
fn shape(module: &hir::Module) -> Vec<(usize, Span)> {
    let mut nodes = Vec::new();
    Node::Module(module).walk(|node, depth| {
        nodes.push((depth, node.span()));
        true
    });
    nodes
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits {
        result += text.get(copied..edit.span.start as usize).unwrap_or_default();
        result += &edit.text;
        copied = edit.span.end as usize;
    }
    result + &text[copied..]
}
