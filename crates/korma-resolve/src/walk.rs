//! One walk over a resolved module, for all that looks at it without changing it.

use korma_base::Span;

use crate::hir::{self, ExprKind, PatternKind, TypeKind};
use crate::outline::constructors;

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Module(&'a hir::Module),
    TypeDecl(&'a hir::TypeDecl),
    Class(&'a hir::ClassDecl),
    Instance(&'a hir::InstanceDecl),
    Function(&'a hir::Function),
    Rule(&'a hir::Rule),
    PatternBinding(&'a hir::PatternBinding),
    Alternative(&'a hir::Alternative),
    Expr(&'a hir::Expr),
    Pattern(&'a hir::Pattern),
    Constraint(&'a hir::Constraint),
    Type(&'a hir::Type),
}

impl<'a> Node<'a> {
    /// Visits this node and those within it, parents first. Each comes with its depth, and `visit`
    /// says whether to go into it.
    pub fn walk(self, mut visit: impl FnMut(Node<'a>, usize) -> bool) {
        let mut pending = vec![(self, 0)];
        let mut children = Children(Vec::new());
        while let Some((node, depth)) = pending.pop() {
            if visit(node, depth) {
                children.of(node);
                pending.extend(children.0.drain(..).rev().map(|child| (child, depth + 1)));
            }
        }
    }

    /// Visits the nodes that overlap with `span` or border on it, parents first.
    pub fn walk_at(self, span: Span, mut visit: impl FnMut(Node<'a>)) {
        self.walk(|node, _| {
            let own = node.span();
            let touches = own.start <= span.end && span.start <= own.end;
            if touches {
                visit(node);
            }
            // The rules of a function do not cover its signature.
            touches || matches!(node, Node::Function(_))
        });
    }

    pub fn span(self) -> Span {
        match self {
            Node::Module(_) => Span { start: 0, end: u32::MAX },
            Node::TypeDecl(it) => it.span,
            Node::Class(it) => it.span,
            Node::Instance(it) => it.span,
            Node::Function(it) => it.span,
            Node::Rule(it) => it.span,
            Node::PatternBinding(it) => it.span,
            Node::Alternative(it) => it.span,
            Node::Expr(it) => it.span,
            Node::Pattern(it) => it.span,
            Node::Constraint(it) => it.span,
            Node::Type(it) => it.span,
        }
    }
}

struct Children<'a>(Vec<Node<'a>>);

impl<'a> Children<'a> {
    fn of(&mut self, node: Node<'a>) {
        match node {
            Node::Module(module) => {
                self.add(&module.types, Node::TypeDecl);
                self.add(&module.classes, Node::Class);
                self.add(&module.instances, Node::Instance);
                self.add(module.default_types.iter().flatten(), Node::Type);
                self.groups(&module.groups);
            }
            Node::TypeDecl(decl) => match &decl.definition {
                hir::TypeDefinition::Synonym(ty) => self.add([ty], Node::Type),
                data => self.add(constructors(data).iter().flat_map(|it| &it.fields), Node::Type),
            },
            Node::Class(class) => {
                self.add(&class.context, Node::Constraint);
                self.signatures(class.methods.iter().map(|(_, signature)| signature));
                self.add(&class.defaults, Node::Function);
            }
            Node::Instance(instance) => {
                self.add(instance.context.iter().chain([&instance.head]), Node::Constraint);
                self.add(&instance.methods, Node::Function);
            }
            Node::Function(function) => {
                self.signatures(&function.signature);
                if let hir::FunctionBody::Rules(rules) = &function.body {
                    self.add(rules, Node::Rule);
                }
            }
            Node::Rule(rule) => self.clause(&rule.patterns, &rule.rhs),
            Node::PatternBinding(binding) => self.clause([&binding.pattern], &binding.rhs),
            Node::Alternative(alternative) => self.clause([&alternative.pattern], &alternative.rhs),
            Node::Expr(expr) => self.of_expr(expr),
            Node::Pattern(pattern) => self.of_pattern(pattern),
            Node::Constraint(constraint) => self.add(&constraint.arguments, Node::Type),
            Node::Type(ty) => {
                if let TypeKind::Apply(head, arguments) = &ty.kind {
                    self.add([&**head].into_iter().chain(arguments), Node::Type);
                }
            }
        }
    }

    fn of_expr(&mut self, expr: &'a hir::Expr) {
        match &expr.kind {
            ExprKind::Literal(_)
            | ExprKind::String(_)
            | ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Constructor(_)
            | ExprKind::Anonymous
            | ExprKind::Error => {}
            ExprKind::Apply(head, arguments) => self.exprs([&**head].into_iter().chain(arguments)),
            ExprKind::RightSection(operator, operand) => self.exprs([&**operator, operand]),
            ExprKind::Negate(operand) => self.exprs([&**operand]),
            ExprKind::List(elements) => self.exprs(elements),
            ExprKind::Range(it) => self.exprs([&it.from].into_iter().chain(&it.then).chain(&it.to)),
            ExprKind::Comprehension(last, statements) | ExprKind::Do(statements, last) => {
                statements.iter().for_each(|statement| self.statement(statement));
                self.exprs([&**last]);
            }
            ExprKind::Lambda(patterns, body) => {
                self.add(patterns, Node::Pattern);
                self.exprs([&**body]);
            }
            ExprKind::Let(groups, body) => {
                self.groups(groups);
                self.exprs([&**body]);
            }
            ExprKind::If(parts) => self.exprs(parts.iter()),
            ExprKind::Case { scrutinee, alternatives, .. } => {
                self.exprs([&**scrutinee]);
                self.add(alternatives, Node::Alternative);
            }
            ExprKind::Typed(inner, signature) => {
                self.exprs([&**inner]);
                self.signatures([&**signature]);
            }
            ExprKind::Record(_, fields) => self.exprs(fields.iter().map(|(_, value)| value)),
            ExprKind::Update(record, fields) => {
                self.exprs([&**record].into_iter().chain(fields.iter().map(|(_, value)| value)));
            }
        }
    }

    fn of_pattern(&mut self, pattern: &'a hir::Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Var(_)
            | PatternKind::Literal(_)
            | PatternKind::String(_) => {}
            PatternKind::Constructor(_, parts)
            | PatternKind::Function(_, parts)
            | PatternKind::List(parts)
            | PatternKind::Error(parts) => self.add(parts, Node::Pattern),
            PatternKind::Record(_, fields) => {
                self.add(fields.iter().map(|(_, part)| part), Node::Pattern);
            }
            PatternKind::As(_, inner) | PatternKind::Lazy(inner) => {
                self.add([&**inner], Node::Pattern);
            }
        }
    }

    fn statement(&mut self, statement: &'a hir::Statement) {
        match statement {
            hir::Statement::Expr(expr) => self.exprs([expr]),
            hir::Statement::Bind(pattern, source) => {
                self.add([pattern], Node::Pattern);
                self.exprs([source]);
            }
            hir::Statement::Let(groups) => self.groups(groups),
        }
    }

    fn clause(&mut self, patterns: impl IntoIterator<Item = &'a hir::Pattern>, rhs: &'a hir::Rhs) {
        self.add(patterns, Node::Pattern);
        match &rhs.body {
            hir::RhsBody::Plain(body) => self.exprs([body]),
            hir::RhsBody::Guarded(branches) => {
                self.exprs(branches.iter().flat_map(|(guard, body)| [guard, body]));
            }
        }
        self.groups(&rhs.groups);
    }

    fn groups(&mut self, groups: &'a [hir::Group]) {
        for binding in groups.iter().flat_map(|group| &group.bindings) {
            match binding {
                hir::Binding::Function(function) => self.add([function], Node::Function),
                hir::Binding::Pattern(binding) => {
                    self.signatures(binding.signatures.iter().map(|(_, signature)| signature));
                    self.add([binding], Node::PatternBinding);
                }
                hir::Binding::Free(_, signature) => self.signatures(signature),
            }
        }
    }

    fn signatures(&mut self, signatures: impl IntoIterator<Item = &'a hir::Signature>) {
        for signature in signatures {
            self.add(&signature.context, Node::Constraint);
            self.add([&signature.ty], Node::Type);
        }
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a hir::Expr>) {
        self.add(exprs, Node::Expr);
    }

    fn add<T: 'a>(&mut self, items: impl IntoIterator<Item = &'a T>, node: fn(&'a T) -> Node<'a>) {
        self.0.extend(items.into_iter().map(node));
    }
}
