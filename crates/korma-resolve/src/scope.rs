//! The other way round: which names can be written at a place, and how an entity would be written.

use korma_base::{QName, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashSet;

use crate::entity::{Exports, Kind, Namespace};
use crate::globals::Globals;
use crate::hir::{self, ExprKind, LocalId, PatternKind};
use crate::imports::Import;
use crate::{Imports, Node, Target};

/// A module's top-level scope, without spans and without its imports' exports.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scope {
    module: Symbol,
    own: Exports,
    imports: Vec<Import<'static>>,
}

impl Scope {
    /// A name such as `Just`, `M.Tip` or `+` that means `entity` in the module, if there is one.
    /// It has a qualifier only if it needs one.
    pub fn spell(&self, entity: QName, is_type: bool, imports: &dyn Imports) -> Option<String> {
        let namespace = if is_type { Namespace::Type } else { Namespace::Value };
        let mut globals = Globals::new(self.module, false);
        if let Some(own) = self.own.get(namespace, entity.name) {
            globals.own.add(own);
        }
        globals.imports = self.attach(imports);
        (std::iter::once(None).chain(self.imports.iter().map(|import| Some(import.qualifier))))
            .map(|qualifier| ast::Name { qualifier, name: entity.name, span: Span::default() })
            .find(|&name| {
                globals.lookup(namespace, name).found().is_some_and(|it| it.name == entity)
            })
            .map(|name| name.to_string())
    }

    /// The top-level names that can be written with this qualifier and are not ambiguous, sorted.
    pub fn visible(&self, qualifier: Option<Symbol>, imports: &dyn Imports) -> Vec<Target> {
        let mut globals = Globals::new(self.module, false);
        (globals.own, globals.imports) = (self.own.clone(), self.attach(imports));
        let mut targets = Vec::new();
        for namespace in Namespace::BOTH {
            let mut names: Vec<_> =
                globals.visible(namespace, qualifier).map(|entity| entity.name.name).collect();
            names.sort_unstable();
            names.dedup();
            targets.extend(names.into_iter().filter_map(|name| {
                let name = ast::Name { qualifier, name, span: Span::default() };
                Some(target(namespace, globals.lookup(namespace, name).found()?.name))
            }));
        }
        targets
    }

    /// The names of the imports, or their aliases.
    pub fn qualifiers(&self) -> impl Iterator<Item = Symbol> {
        self.imports.iter().map(|import| import.qualifier)
    }

    fn attach<'a>(&self, imports: &'a dyn Imports) -> Vec<Import<'a>> {
        (self.imports.iter())
            .map(|import| Import { exports: imports.exports(import.module), ..import.clone() })
            .collect()
    }

    pub(crate) fn of(globals: Globals) -> Scope {
        let detach = |Import { module, qualifier, is_qualified, filter, is_broken, .. }| Import {
            module,
            qualifier,
            is_qualified,
            filter,
            is_broken,
            exports: None,
        };
        let imports = globals.imports.into_iter().map(detach).collect();
        Scope { module: globals.module, own: globals.own, imports }
    }
}

impl Exports {
    /// In no order.
    pub fn targets(&self) -> impl Iterator<Item = Target> {
        Namespace::BOTH.into_iter().flat_map(|namespace| {
            self.entities[namespace].values().map(move |entity| target(namespace, entity.name))
        })
    }

    /// What an import list needs for `name`: `T(C)` for a constructor or a field, else the name.
    pub fn import_item(&self, name: Symbol, is_type: bool) -> Option<String> {
        let entity = self.get(if is_type { Namespace::Type } else { Namespace::Value }, name)?;
        let written = name.in_prefix_form();
        Some(match entity.kind {
            Kind::Constructor(parent) | Kind::Field(parent) => format!("{parent}({written})"),
            _ => written,
        })
    }
}

/// The locals in scope at a byte offset, the innermost first, without those that are shadowed.
pub fn locals_at(module: &hir::Module, offset: u32) -> Vec<LocalId> {
    let at = Span { start: offset, end: offset };
    let mut bound = Bound(Vec::new());
    Node::Module(module).walk_at(at, |node| match node {
        Node::Rule(rule) => bound.by_clause(&rule.patterns, &rule.rhs),
        Node::Alternative(it) => bound.by_clause(std::slice::from_ref(&it.pattern), &it.rhs),
        Node::PatternBinding(binding) => bound.by_groups(&binding.rhs.groups),
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Lambda(patterns, _) => patterns.iter().for_each(|it| bound.by_pattern(it)),
            ExprKind::Let(groups, _) => bound.by_groups(groups),
            ExprKind::Comprehension(element, statements) if element.span.contains(at) => {
                bound.by_statements(statements, u32::MAX, module);
            }
            ExprKind::Comprehension(_, statements) | ExprKind::Do(statements, _) => {
                bound.by_statements(statements, offset, module);
            }
            _ => {}
        },
        _ => {}
    });
    let mut seen = FxHashSet::default();
    bound.0.into_iter().rev().filter(|id| seen.insert(module.locals[id.0 as usize].name)).collect()
}

/// The outermost first.
struct Bound(Vec<LocalId>);

impl Bound {
    fn by_clause(&mut self, patterns: &[hir::Pattern], rhs: &hir::Rhs) {
        patterns.iter().for_each(|pattern| self.by_pattern(pattern));
        self.by_groups(&rhs.groups);
    }

    fn by_statements(&mut self, statements: &[hir::Statement], offset: u32, module: &hir::Module) {
        for statement in statements {
            match statement {
                hir::Statement::Bind(pattern, source) if source.span.end < offset => {
                    self.by_pattern(pattern);
                }
                hir::Statement::Let(groups) => {
                    let known = self.0.len();
                    self.by_groups(groups);
                    let is_later = |id: &LocalId| module.locals[id.0 as usize].span.start > offset;
                    if self.0[known..].iter().all(is_later) {
                        self.0.truncate(known);
                    }
                }
                _ => {}
            }
        }
    }

    fn by_groups(&mut self, groups: &[hir::Group]) {
        for binding in groups.iter().flat_map(|group| &group.bindings) {
            match binding {
                hir::Binding::Function(hir::Function { name: hir::Binder::Local(id), .. })
                | hir::Binding::Free(id, _) => self.0.push(*id),
                hir::Binding::Pattern(binding) => self.by_pattern(&binding.pattern),
                hir::Binding::Function(_) => {}
            }
        }
    }

    fn by_pattern(&mut self, pattern: &hir::Pattern) {
        Node::Pattern(pattern).walk(|node, _| {
            if let Node::Pattern(pattern) = node
                && let PatternKind::Var(id) | PatternKind::As(id, _) = pattern.kind
            {
                self.0.push(id);
            }
            true
        });
    }
}

fn target(namespace: Namespace, name: QName) -> Target {
    match namespace {
        Namespace::Value => Target::Value(name),
        Namespace::Type => Target::Type(name),
    }
}
