//! From a position to the name that stands there, and from a name to its declaration.

use korma_base::{QName, Span, Symbol, with_deep_stack};

use crate::hir::{self, Binder, ExprKind, LocalId, PatternKind, TypeKind};
use crate::outline::{OutlineItem, OutlineKind, outline};
use crate::types::for_each_leaf;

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
    /// What a binder of `module` names.
    pub fn of(binder: Binder, module: Symbol) -> Target {
        match binder {
            Binder::Global(name) => Target::Value(QName::new(module, name)),
            Binder::Local(id) => Target::Local(id),
        }
    }
}

/// The name that covers a byte offset, or else the one that ends there. Type variables and the
/// syntax of lists, tuples and arrows are not found.
pub fn occurrence_at(module: &hir::Module, offset: u32) -> Option<Occurrence> {
    nearest(module, &[], offset)
}

/// Where the name of `target` is declared, if that is in `module`.
pub fn declaration_span(module: &hir::Module, target: Target) -> Option<Span> {
    match target {
        Target::Local(id) => module.locals.get(id.0 as usize).map(|local| local.span),
        _ => declarations(module).into_iter().find(|it| it.target == target).map(|it| it.span),
    }
}

pub(crate) fn nearest(
    module: &hir::Module,
    mentions: &[Occurrence],
    offset: u32,
) -> Option<Occurrence> {
    let mut search = Search { offset, found: None };
    for occurrence in mentions.iter().chain(&declarations(module)) {
        search.offer(occurrence.span, occurrence.target);
    }
    for (id, local) in (0..).zip(&module.locals) {
        search.offer(local.span, Target::Local(LocalId(id)));
    }
    with_deep_stack(|| search.module(module));
    search.found
}

fn declarations(module: &hir::Module) -> Vec<Occurrence> {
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

/// Visits the uses of names, and the heads of methods.
struct Search {
    offset: u32,
    found: Option<Occurrence>,
}

impl Search {
    fn touches(&self, span: Span) -> bool {
        span.start <= self.offset && self.offset <= span.end
    }

    fn offer(&mut self, span: Span, target: Target) {
        let is_syntax = match target {
            Target::Local(_) => false,
            Target::Value(name) | Target::Type(name) => name.name.as_str().starts_with(['(', '[']),
        };
        let is_better = self.found.is_none_or(|found| found.span.start < span.start);
        if self.touches(span) && is_better && !is_syntax {
            self.found = Some(Occurrence { span, target });
        }
    }

    fn value(&mut self, reference: &hir::Reference) {
        self.offer(reference.span, Target::Value(reference.name));
    }

    fn module(&mut self, module: &hir::Module) {
        module.types.iter().for_each(|decl| self.type_declaration(decl));
        for class in &module.classes {
            class.context.iter().for_each(|constraint| self.constraint(constraint));
            class.methods.iter().for_each(|(_, signature)| self.signature(signature));
            self.methods(module.name, &class.defaults);
        }
        for instance in &module.instances {
            instance.context.iter().chain([&instance.head]).for_each(|it| self.constraint(it));
            self.methods(instance.head.class.name.module, &instance.methods);
        }
        module.default_types.iter().flatten().for_each(|ty| self.ty(ty));
        self.groups(&module.groups);
    }

    fn type_declaration(&mut self, decl: &hir::TypeDecl) {
        if let hir::TypeDefinition::Synonym(ty) = &decl.definition {
            self.ty(ty);
        }
        let constructors = crate::outline::constructors(&decl.definition);
        constructors.iter().flat_map(|constructor| &constructor.fields).for_each(|ty| self.ty(ty));
        decl.deriving.iter().for_each(|class| self.offer(class.span, Target::Type(class.name)));
    }

    fn methods(&mut self, class_module: Symbol, methods: &[hir::Function]) {
        for method in methods {
            self.offer(method.name_span, Target::of(method.name, class_module));
            self.function(method);
        }
    }

    fn ty(&mut self, ty: &hir::Type) {
        for_each_leaf(ty, &mut |leaf| {
            if let TypeKind::Con(name) = leaf.kind {
                self.offer(leaf.span, Target::Type(name));
            }
        });
    }

    fn constraint(&mut self, constraint: &hir::Constraint) {
        self.offer(constraint.class.span, Target::Type(constraint.class.name));
        constraint.arguments.iter().for_each(|ty| self.ty(ty));
    }

    fn signature(&mut self, signature: &hir::Signature) {
        signature.context.iter().for_each(|constraint| self.constraint(constraint));
        self.ty(&signature.ty);
    }

    fn groups(&mut self, groups: &[hir::Group]) {
        for binding in groups.iter().flat_map(|group| &group.bindings) {
            match binding {
                hir::Binding::Function(function) => self.function(function),
                hir::Binding::Pattern(binding) => {
                    binding.signatures.iter().for_each(|(_, signature)| self.signature(signature));
                    self.pattern(&binding.pattern);
                    self.rhs(&binding.rhs);
                }
                hir::Binding::Free(_, signature) => {
                    signature.iter().for_each(|it| self.signature(it))
                }
            }
        }
    }

    fn function(&mut self, function: &hir::Function) {
        function.signature.iter().for_each(|signature| self.signature(signature));
        let hir::FunctionBody::Rules(rules) = &function.body else { return };
        for rule in rules {
            if self.touches(rule.span) {
                rule.patterns.iter().for_each(|pattern| self.pattern(pattern));
                self.rhs(&rule.rhs);
            }
        }
    }

    fn rhs(&mut self, rhs: &hir::Rhs) {
        self.groups(&rhs.groups);
        match &rhs.body {
            hir::RhsBody::Plain(body) => self.expr(body),
            hir::RhsBody::Guarded(branches) => {
                self.exprs(branches.iter().flat_map(|(guard, body)| [guard, body]));
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e hir::Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &hir::Expr) {
        match &expr.kind {
            _ if !self.touches(expr.span) => {}
            ExprKind::Literal(_) | ExprKind::String(_) | ExprKind::Anonymous | ExprKind::Error => {}
            ExprKind::Local(id) => self.offer(expr.span, Target::Local(*id)),
            ExprKind::Global(name) | ExprKind::Constructor(name) => {
                self.offer(expr.span, Target::Value(*name));
            }
            ExprKind::Apply(function, arguments) => {
                self.exprs(arguments.iter().chain([&**function]))
            }
            ExprKind::RightSection(operator, operand) => self.exprs([&**operator, operand]),
            ExprKind::Negate(operand) => self.expr(operand),
            ExprKind::List(elements) => self.exprs(elements),
            ExprKind::Range(range) => {
                self.exprs([&range.from].into_iter().chain(&range.then).chain(&range.to));
            }
            ExprKind::Comprehension(last, statements) | ExprKind::Do(statements, last) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.expr(last);
            }
            ExprKind::Lambda(patterns, body) => {
                patterns.iter().for_each(|pattern| self.pattern(pattern));
                self.expr(body);
            }
            ExprKind::Let(groups, body) => {
                self.groups(groups);
                self.expr(body);
            }
            ExprKind::If(parts) => self.exprs(parts.iter()),
            ExprKind::Case { scrutinee, alternatives, .. } => {
                self.expr(scrutinee);
                for alternative in alternatives {
                    self.pattern(&alternative.pattern);
                    self.rhs(&alternative.rhs);
                }
            }
            ExprKind::Typed(inner, signature) => {
                self.expr(inner);
                self.signature(signature);
            }
            ExprKind::Record(constructor, fields) => {
                self.value(constructor);
                self.fields(fields, Search::expr);
            }
            ExprKind::Update(record, fields) => {
                self.expr(record);
                self.fields(fields, Search::expr);
            }
        }
    }

    fn fields<T>(&mut self, fields: &[(hir::Reference, T)], visit: fn(&mut Search, &T)) {
        for (label, content) in fields {
            self.value(label);
            visit(self, content);
        }
    }

    fn statement(&mut self, statement: &hir::Statement) {
        match statement {
            hir::Statement::Expr(expr) => self.expr(expr),
            hir::Statement::Bind(pattern, source) => {
                self.pattern(pattern);
                self.expr(source);
            }
            hir::Statement::Let(groups) => self.groups(groups),
        }
    }

    fn pattern(&mut self, pattern: &hir::Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::String(_) => {}
            PatternKind::Var(id) => self.offer(pattern.span, Target::Local(*id)),
            PatternKind::Constructor(head, parts) | PatternKind::Function(head, parts) => {
                self.value(head);
                parts.iter().for_each(|part| self.pattern(part));
            }
            PatternKind::List(parts) | PatternKind::Error(parts) => {
                parts.iter().for_each(|part| self.pattern(part));
            }
            PatternKind::Record(constructor, fields) => {
                self.value(constructor);
                self.fields(fields, Search::pattern);
            }
            PatternKind::As(_, inner) | PatternKind::Lazy(inner) => self.pattern(inner),
        }
    }
}
