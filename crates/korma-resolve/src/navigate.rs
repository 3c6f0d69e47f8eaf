//! The index of a module's names: where each one stands, and what it refers to.

use korma_base::{QName, Span, Symbol};

use crate::hir::{self, Binder, ExprKind, LocalId, PatternKind, TypeKind};
use crate::outline::{OutlineItem, OutlineKind, outline};
use crate::{Node, Resolved};

/// A name in the source, at a use or at its declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Local(LocalId),
    /// A function, a constructor, a field or a method.
    Value(QName),
    /// A type or a class.
    Type(QName),
}

impl Target {
    /// `None` for a local.
    pub fn global(self) -> Option<QName> {
        match self {
            Target::Local(_) => None,
            Target::Value(name) | Target::Type(name) => Some(name),
        }
    }

    /// What a binder of `module` names.
    pub fn of(binder: Binder, module: Symbol) -> Target {
        match binder {
            Binder::Global(name) => Target::Value(QName::new(module, name)),
            Binder::Local(id) => Target::Local(id),
        }
    }
}

impl Resolved {
    /// In the order of the source. Type variables and the syntax of lists, tuples and arrows are
    /// left out.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        let mut found = Found(self.mentions.clone());
        found.0.extend(declarations(&self.module));
        for (id, local) in (0..).zip(&self.module.locals) {
            found.add(local.span, Target::Local(LocalId(id)));
        }
        Node::Module(&self.module).walk(|node, _| {
            found.in_node(node, self.module.name);
            true
        });
        found.0.sort_by_key(|occurrence| occurrence.span);
        found.0.dedup();
        found.0
    }

    /// The name that covers a byte offset, or else the one that ends there.
    pub fn occurrence_at(&self, offset: u32) -> Option<Occurrence> {
        let at = Span { start: offset, end: offset };
        let touching = self.occurrences().into_iter().filter(|it| it.span.contains(at));
        touching.min_by_key(|it| offset - it.span.start)
    }
}

/// Where the name of `target` is declared, if that is in `module`.
pub fn declaration_span(module: &hir::Module, target: Target) -> Option<Span> {
    match target {
        Target::Local(id) => module.locals.get(id.0 as usize).map(|local| local.span),
        _ => declarations(module).into_iter().find(|it| it.target == target).map(|it| it.span),
    }
}

/// Of the top-level names. A field has one for each constructor that has it.
pub fn declarations(module: &hir::Module) -> Vec<Occurrence> {
    fn collect(module: Symbol, items: &[OutlineItem], found: &mut Vec<Occurrence>) {
        for item in items {
            let name = QName::new(module, item.name);
            let target = match item.kind {
                OutlineKind::Instance => continue,
                OutlineKind::Type | OutlineKind::Synonym | OutlineKind::Class => Target::Type(name),
                _ => Target::Value(name),
            };
            found.push(Occurrence { span: item.name_span, target });
            collect(module, &item.children, found);
        }
    }
    let mut found = Vec::new();
    collect(module.name, &outline(module), &mut found);
    found
}

struct Found(Vec<Occurrence>);

impl Found {
    /// The uses of names, and the heads of methods.
    fn in_node(&mut self, node: Node, module: Symbol) {
        match node {
            Node::TypeDecl(decl) => {
                decl.deriving.iter().for_each(|it| self.add(it.span, Target::Type(it.name)));
            }
            Node::Class(class) => self.methods(module, &class.defaults),
            Node::Instance(it) => self.methods(it.head.class.name.module, &it.methods),
            Node::Constraint(it) => self.add(it.class.span, Target::Type(it.class.name)),
            Node::Type(&hir::Type { span, kind: TypeKind::Con(name) }) => {
                self.add(span, Target::Type(name));
            }
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Local(id) => self.add(expr.span, Target::Local(*id)),
                ExprKind::Global(name) | ExprKind::Constructor(name) => {
                    self.add(expr.span, Target::Value(*name));
                }
                ExprKind::Record(head, fields) => self.record(Some(head), fields),
                ExprKind::Update(_, fields) => self.record(None, fields),
                _ => {}
            },
            Node::Pattern(pattern) => match &pattern.kind {
                PatternKind::Constructor(head, _) | PatternKind::Function(head, _) => {
                    self.add(head.span, Target::Value(head.name));
                }
                PatternKind::Record(head, fields) => self.record(Some(head), fields),
                _ => {}
            },
            _ => {}
        }
    }

    fn methods(&mut self, class_module: Symbol, methods: &[hir::Function]) {
        methods.iter().for_each(|it| self.add(it.name_span, Target::of(it.name, class_module)));
    }

    fn record<T>(&mut self, head: Option<&hir::Reference>, fields: &[(hir::Reference, T)]) {
        for name in head.into_iter().chain(fields.iter().map(|(label, _)| label)) {
            self.add(name.span, Target::Value(name.name));
        }
    }

    fn add(&mut self, span: Span, target: Target) {
        if !target.global().is_some_and(|it| it.name.as_str().starts_with(['(', '['])) {
            self.0.push(Occurrence { span, target });
        }
    }
}
