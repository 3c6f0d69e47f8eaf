//! Expressions.

use korma_base::{Diagnostic, Literal, QName, Span};
use korma_syntax::ast;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::codes;
use crate::entity::{Entity, Namespace};
use crate::fixity::{self, Builder, Grouped, Operand, Operator, Side};
use crate::hir::{self, ExprKind, Fixity};
use crate::names::Wanted;
use crate::pattern::Site;
use crate::resolver::Resolver;

impl Resolver<'_> {
    pub(crate) fn rhs(&mut self, rhs: &ast::Rhs) -> hir::Rhs {
        self.scoped(|this| {
            let groups = this.local_groups(&rhs.decls);
            let body = match &rhs.body {
                ast::RhsBody::Plain(body) => hir::RhsBody::Plain(this.expr(body)),
                ast::RhsBody::Guarded(branches) => hir::RhsBody::Guarded(
                    branches
                        .iter()
                        .map(|(guard, body)| (this.expr(guard), this.expr(body)))
                        .collect(),
                ),
            };
            hir::Rhs { groups, body }
        })
    }

    /// The labels of a record's fields, if each is a field and none is repeated.
    pub(crate) fn labels<T>(&mut self, fields: &[(ast::Name, T)]) -> Option<Vec<hir::Reference>> {
        let mut first_spans = FxHashMap::default();
        let mut labels = Vec::with_capacity(fields.len());
        for &(label, _) in fields {
            let Some(field) = self.find_intact(Wanted::Field, label) else { continue };
            match first_spans.insert(field.name, label.span) {
                None => labels.push(hir::Reference { name: field.name, span: label.span }),
                Some(first) => {
                    let message = format!("the field `{label}` is given more than once");
                    self.report(
                        Diagnostic::error(codes::INVALID_RECORD, first, message)
                            .with_label(first, "here")
                            .with_label(label.span, "and again here"),
                    );
                }
            }
        }
        (labels.len() == fields.len()).then_some(labels)
    }

    fn expr(&mut self, expr: &ast::Expr) -> hir::Expr {
        use ast::ExprKind as Source;
        let span = expr.span;
        let kind = match &expr.kind {
            Source::Paren(inner) => return self.expr(inner),
            Source::Literal(literal) => ExprKind::Literal(literal.clone()),
            Source::String(text) => ExprKind::String(text.clone()),
            Source::Name(name) => self.value(*name).0.kind,
            Source::Anonymous => self.anonymous(span),
            Source::Apply(function, arguments) => {
                ExprKind::Apply(self.boxed(function), self.exprs(arguments))
            }
            Source::Chain(..) | Source::Negate(_) => {
                self.chain(expr).map_or(ExprKind::Error, |grouped| grouped.node.kind)
            }
            Source::LeftSection(operand, operator) => self.section(operand, Side::Left, *operator),
            Source::RightSection(operator, operand) => {
                self.section(operand, Side::Right, *operator)
            }
            Source::Tuple(components) => {
                let kind = ExprKind::Constructor(QName::tuple(components.len()));
                ExprKind::Apply(Box::new(hir::Expr { span, kind }), self.exprs(components))
            }
            Source::List(elements) => ExprKind::List(self.exprs(elements)),
            Source::Range(range) => self.range(range),
            Source::Comprehension(element, statements) => self.scoped(|this| {
                let statements = this.statements(statements, Site::Generator);
                ExprKind::Comprehension(this.boxed(element), statements)
            }),
            Source::Lambda(patterns, body) => self.scoped(|this| {
                ExprKind::Lambda(this.patterns(patterns, Site::Lambda), this.boxed(body))
            }),
            Source::Let(decls, body) => {
                self.scoped(|this| ExprKind::Let(this.local_groups(decls), this.boxed(body)))
            }
            Source::Do(statements, last) => self.scoped(|this| {
                ExprKind::Do(this.statements(statements, Site::Do), this.boxed(last))
            }),
            Source::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|it| self.expr(it)))),
            Source::Case { is_flexible, scrutinee, alternatives } => ExprKind::Case {
                is_flexible: *is_flexible,
                scrutinee: self.boxed(scrutinee),
                alternatives: alternatives.iter().map(|it| self.alternative(it)).collect(),
            },
            Source::Typed(inner, ty) => {
                ExprKind::Typed(self.boxed(inner), Box::new(self.signature(ty)))
            }
            Source::Record(name, fields) => self.record(**name, fields),
            Source::Update(record, fields) => {
                let record = self.expr(record);
                self.update(record, fields)
            }
        };
        hir::Expr { span, kind }
    }

    fn boxed(&mut self, expr: &ast::Expr) -> Box<hir::Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<hir::Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    /// A name, with its fixity if it is resolved.
    fn value(&mut self, name: ast::Name) -> (hir::Expr, Option<Fixity>) {
        let (kind, fixity) = if let Some(id) = self.locals.lookup(name) {
            self.use_local(id);
            (ExprKind::Local(id), Some(self.locals[id].fixity))
        } else {
            match self.find_intact(Wanted::Value, name) {
                Some(entity) => (self.global(entity), Some(entity.fixity)),
                None => (ExprKind::Error, None),
            }
        };
        (hir::Expr { span: name.span, kind }, fixity)
    }

    fn global(&mut self, entity: Entity) -> ExprKind {
        if entity.is_constructor() {
            return ExprKind::Constructor(entity.name);
        }
        if entity.name.module == self.globals.module {
            self.dependencies.refer_to_function(entity.name.name);
        }
        ExprKind::Global(entity.name)
    }

    /// The official front end looks a fixity up by the name alone. So a top-level operator without
    /// a declaration groups like the imported one that it shadows, and programs rely on that.
    fn operator(&mut self, name: ast::Name) -> (hir::Expr, Option<Operator>) {
        let (function, mut fixity) = self.value(name);
        if fixity == Some(Fixity::DEFAULT) && !matches!(function.kind, ExprKind::Local(_)) {
            let shadowed = self.globals.imported(Namespace::Value, name).found();
            fixity = shadowed.map(|entity| entity.fixity).or(fixity);
        }
        (function, fixity.map(|fixity| Operator::new(name, fixity)))
    }

    fn anonymous(&mut self, span: Span) -> ExprKind {
        if std::mem::take(&mut self.settings.extensions.no_anon_free_vars) {
            self.report_disabled_extension(span, "anonymous free variables", "NoAnonFreeVars");
        }
        ExprKind::Anonymous
    }

    /// Any expression, as a chain of operators. It is `None` if their grouping is in doubt.
    fn chain(&mut self, expr: &ast::Expr) -> Option<Grouped<hir::Expr>> {
        let (first, rest) = match &expr.kind {
            ast::ExprKind::Chain(first, rest) => (&**first, rest.as_slice()),
            _ => (expr, &[][..]),
        };
        let first = self.operand(first);
        let mut links = SmallVec::<[_; 2]>::with_capacity(rest.len());
        let mut is_in_doubt = false;
        for (name, operand) in rest {
            let (function, operator) = self.operator(*name);
            let operand = self.operand(operand);
            let has_rival = rest.len() > 1 || first.minus.or(operand.minus).is_some();
            is_in_doubt |= operator.is_none() && has_rival;
            links.push((
                operator.unwrap_or(Operator::new(*name, Fixity::DEFAULT)),
                function,
                operand,
            ));
        }
        if is_in_doubt {
            return None;
        }
        let has_negative_literals = self.settings.extensions.negative_literals;
        let builder = Builder {
            infix: |function, left, right, span| hir::Expr {
                span,
                kind: ExprKind::Apply(Box::new(function), vec![left, right]),
            },
            negate: |operand, span| hir::Expr {
                span,
                kind: negate(operand, has_negative_literals),
            },
        };
        builder.group(first, links).map_err(|conflict| self.report(conflict.diagnostic())).ok()
    }

    fn operand(&mut self, expr: &ast::Expr) -> Operand<hir::Expr> {
        let (minus, inner) = match &expr.kind {
            ast::ExprKind::Negate(inner) => (Some(fixity::sign_span(expr.span)), &**inner),
            _ => (None, expr),
        };
        Operand { minus, node: self.expr(inner), extent: inner.span }
    }

    /// `side` is where the operand stands. All of it must be an operand of the operator.
    fn section(&mut self, operand: &ast::Expr, side: Side, name: ast::Name) -> ExprKind {
        let (function, operator) = self.operator(name);
        let Some(operand) = self.chain(operand) else { return ExprKind::Error };
        let is_whole = operand.root.zip(operator).map_or(Ok(()), |(root, operator)| match side {
            Side::Left => fixity::expect_side(root, operator, side),
            Side::Right => fixity::expect_side(operator, root, side),
        });
        match (is_whole, side) {
            (Ok(()), Side::Left) => ExprKind::Apply(Box::new(function), vec![operand.node]),
            (Ok(()), Side::Right) => ExprKind::RightSection(function.into(), operand.node.into()),
            (Err(conflict), _) => {
                let help = "put the operand of the section in parentheses";
                self.report(conflict.diagnostic().with_help(help));
                ExprKind::Error
            }
        }
    }

    fn range(&mut self, range: &ast::Range) -> ExprKind {
        ExprKind::Range(Box::new(hir::Range {
            from: self.expr(&range.from),
            then: range.then.as_ref().map(|then| self.expr(then)),
            to: range.to.as_ref().map(|to| self.expr(to)),
        }))
    }

    /// What the statements bind stays in scope.
    fn statements(&mut self, statements: &[ast::Statement], site: Site) -> Vec<hir::Statement> {
        let resolve = |statement: &ast::Statement| match statement {
            ast::Statement::Expr(expr) => hir::Statement::Expr(self.expr(expr)),
            ast::Statement::Bind(pattern, source) => {
                let source = self.expr(source);
                hir::Statement::Bind(self.pattern(pattern, site, self.locals.next_id()), source)
            }
            ast::Statement::Let(decls) => hir::Statement::Let(self.local_groups(decls)),
        };
        statements.iter().map(resolve).collect()
    }

    fn alternative(&mut self, alternative: &ast::Alternative) -> hir::Alternative {
        self.scoped(|this| hir::Alternative {
            span: alternative.span,
            pattern: this.pattern(&alternative.pattern, Site::Case, this.locals.next_id()),
            rhs: this.rhs(&alternative.rhs),
        })
    }

    fn record(&mut self, name: ast::Name, fields: &[(ast::Name, ast::Expr)]) -> ExprKind {
        let (head, _) = self.value(name);
        let ExprKind::Constructor(constructor) = head.kind else {
            return self.update(head, fields);
        };
        let constructor = hir::Reference { name: constructor, span: name.span };
        self.fields(fields).map_or(ExprKind::Error, |fields| ExprKind::Record(constructor, fields))
    }

    fn update(&mut self, record: hir::Expr, fields: &[(ast::Name, ast::Expr)]) -> ExprKind {
        match self.fields(fields) {
            Some(fields) if record.kind != ExprKind::Error => {
                if !fields.is_empty() {
                    return ExprKind::Update(Box::new(record), fields);
                }
                let message = "a record update needs at least one field";
                self.report(Diagnostic::error(codes::INVALID_RECORD, record.span, message));
                ExprKind::Error
            }
            _ => ExprKind::Error,
        }
    }

    fn fields(
        &mut self,
        fields: &[(ast::Name, ast::Expr)],
    ) -> Option<Vec<(hir::Reference, hir::Expr)>> {
        let values: Vec<_> = fields.iter().map(|(_, value)| self.expr(value)).collect();
        Some(self.labels(fields)?.into_iter().zip(values).collect())
    }
}

fn negate(operand: hir::Expr, has_negative_literals: bool) -> ExprKind {
    match &operand.kind {
        ExprKind::Literal(Literal::Int(value)) if has_negative_literals => {
            ExprKind::Literal(Literal::Int(-value))
        }
        ExprKind::Literal(Literal::Float(value)) if has_negative_literals => {
            ExprKind::Literal(Literal::float(-value.get()))
        }
        _ => ExprKind::Negate(Box::new(operand)),
    }
}
