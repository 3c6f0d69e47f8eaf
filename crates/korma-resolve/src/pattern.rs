//! Patterns. Scope decides whether a name is a constructor, a function or a new variable.

use korma_base::{Diagnostic, QName, Span};
use korma_syntax::ast;
use smallvec::SmallVec;

use crate::case_mode::{self, Role};
use crate::codes;
use crate::entity::{Entity, Kind, Namespace};
use crate::fixity::{self, Builder, Operand, Operator};
use crate::globals::Lookup;
use crate::hir::{self, LocalId, PatternKind};
use crate::locals;
use crate::names::Wanted;
use crate::resolver::Resolver;

/// Where a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    Rule,
    Binding,
    Lambda,
    Case,
    Do,
    Generator,
    Lazy,
}

impl Site {
    /// The place in words, if it takes no functional pattern.
    fn without_functions(self) -> Option<&'static str> {
        match self {
            Site::Rule => None,
            Site::Binding => Some("a pattern binding"),
            Site::Lambda => Some("a lambda"),
            Site::Case => Some("a case alternative"),
            Site::Do => Some("a `do` statement"),
            Site::Generator => Some("a list comprehension"),
            Site::Lazy => Some("a lazy pattern"),
        }
    }
}

impl Resolver<'_> {
    /// Binds the variables in the current scope. Those from `first` on count as its own.
    pub(crate) fn pattern(
        &mut self,
        pattern: &ast::Pattern,
        site: Site,
        first: LocalId,
    ) -> hir::Pattern {
        let mut reader = Reader { resolver: self, site, first, has_function: false };
        let mut pattern = reader.pattern(pattern);
        if reader.has_function {
            self.restrict_functions(&mut pattern, site, false);
        }
        pattern
    }

    pub(crate) fn patterns<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p ast::Pattern>,
        site: Site,
    ) -> Vec<hir::Pattern> {
        let first = self.locals.next_id();
        patterns.into_iter().map(|pattern| self.pattern(pattern, site, first)).collect()
    }

    /// Whether a name at the head of a pattern stands for a constructor, or may well do so.
    pub(crate) fn is_constructor(&mut self, name: ast::Name) -> bool {
        let looks_like_one = case_mode::looks_like_constructor(name.name);
        match self.globals.lookup(Namespace::Value, name) {
            Lookup::Found(entity) => {
                entity.is_constructor() || (entity.is_broken && looks_like_one)
            }
            Lookup::Ambiguous => false,
            Lookup::Missing => looks_like_one && self.globals.may_lack(Namespace::Value, name),
        }
    }

    /// Turns each functional or lazy pattern that may not stand where it does into an error.
    fn restrict_functions(&mut self, pattern: &mut hir::Pattern, site: Site, in_function: bool) {
        let complaint = match &pattern.kind {
            PatternKind::Function(function, _) => site.without_functions().map(|place| {
                let name = function.name.name;
                format!("`{name}` is a function, and {place} cannot have a functional pattern")
            }),
            PatternKind::Lazy(_) if in_function => {
                Some("a lazy pattern cannot stand inside a functional pattern".to_owned())
            }
            _ => None,
        };
        if let Some(message) = complaint {
            let code = codes::INVALID_FUNCTIONAL_PATTERN;
            let help = (!in_function).then(|| "match it in the rule of a function".to_owned());
            self.report(Diagnostic { help, ..Diagnostic::error(code, pattern.span, message) });
            let mut variables = Vec::new();
            collect_variables(pattern, &mut variables);
            pattern.kind = PatternKind::Error(variables);
            return;
        }
        let site = if matches!(pattern.kind, PatternKind::Lazy(_)) { Site::Lazy } else { site };
        let in_function = in_function || matches!(pattern.kind, PatternKind::Function(..));
        for_each_part(pattern, &mut |part| self.restrict_functions(part, site, in_function));
    }
}

struct Reader<'r, 'a> {
    resolver: &'r mut Resolver<'a>,
    site: Site,
    first: LocalId,
    has_function: bool,
}

/// What is applied in a pattern.
#[derive(Clone, Copy)]
struct Head {
    entity: Entity,
    span: Span,
}

impl Reader<'_, '_> {
    fn pattern(&mut self, pattern: &ast::Pattern) -> hir::Pattern {
        use ast::PatternKind as Source;
        let span = pattern.span;
        let kind = match &pattern.kind {
            Source::Paren(inner) => return self.pattern(inner),
            Source::Wildcard => PatternKind::Wildcard,
            Source::Literal(literal) => PatternKind::Literal(literal.clone()),
            Source::String(text) => PatternKind::String(text.clone()),
            Source::Name(name) => match name.as_ident() {
                Some(ident) if !self.resolver.is_constructor(*name) => {
                    self.variable(ident).map_or(PatternKind::Error(Vec::new()), PatternKind::Var)
                }
                _ => apply(self.head(*name), Vec::new()),
            },
            Source::Apply(name, arguments) => apply(self.head(*name), self.patterns(arguments)),
            Source::Chain(first, rest) => self.chain(first, rest),
            Source::Tuple(components) => {
                let tuple = hir::Reference { name: QName::tuple(components.len()), span };
                PatternKind::Constructor(tuple, self.patterns(components))
            }
            Source::List(elements) => PatternKind::List(self.patterns(elements)),
            Source::Record(constructor, fields) => self.record(*constructor, fields),
            Source::As(ident, inner) => match (self.variable(*ident), self.pattern(inner)) {
                (Some(id), inner) => PatternKind::As(id, Box::new(inner)),
                (None, inner) => PatternKind::Error(vec![inner]),
            },
            Source::Lazy(inner) => PatternKind::Lazy(Box::new(self.pattern(inner))),
        };
        hir::Pattern { span, kind }
    }

    fn patterns(&mut self, patterns: &[ast::Pattern]) -> Vec<hir::Pattern> {
        patterns.iter().map(|pattern| self.pattern(pattern)).collect()
    }

    /// `None` for a repetition where there may be none.
    fn variable(&mut self, ident: ast::Ident) -> Option<LocalId> {
        let resolver = &mut *self.resolver;
        if self.site == Site::Binding {
            return resolver.define_local(ident, Role::Variable, self.first);
        }
        let Some(id) = resolver.locals.bound_since(self.first, ident.name) else {
            return Some(resolver.bind(ident, Role::Variable));
        };
        resolver.use_local(id);
        if self.site == Site::Rule {
            resolver.mention_binder(ident.span, hir::Binder::Local(id));
            return Some(id);
        }
        let first = resolver.locals[id].ident.span;
        let message = format!("`{}` is bound more than once in one pattern", ident.name);
        resolver.report(
            Diagnostic::error(codes::REPEATED_VARIABLE, first, message)
                .with_label(first, "here")
                .with_label(ident.span, "and again here")
                .with_help("only a function's rule may repeat a variable; compare two with `==`"),
        );
        None
    }

    fn head(&mut self, name: ast::Name) -> Option<Head> {
        let resolver = &mut *self.resolver;
        if let Some(id) = resolver.locals.lookup(name).filter(|&id| id < self.first) {
            resolver.use_local(id);
            self.report_unfit(name, "local");
            return None;
        }
        if matches!(resolver.globals.lookup(Namespace::Value, name), Lookup::Missing) {
            let is_constructor = case_mode::looks_like_constructor(name.name);
            let wanted = if is_constructor { Wanted::Constructor } else { Wanted::Value };
            resolver.report_missing(wanted, name);
            return None;
        }
        let head = Head { entity: resolver.find_intact(Wanted::Value, name)?, span: name.span };
        match head.entity.kind {
            Kind::Constructor(_) => {}
            Kind::Field(_) => {
                self.report_unfit(name, "a field");
                return None;
            }
            _ => self.note_function(head),
        }
        Some(head)
    }

    fn note_function(&mut self, head: Head) {
        let resolver = &mut *self.resolver;
        self.has_function = true;
        if self.site.without_functions().is_some() {
            return;
        }
        if std::mem::take(&mut resolver.settings.extensions.no_functional_patterns) {
            let pragma = "NoFunctionalPatterns";
            resolver.report_disabled_extension(head.span, "functional patterns", pragma);
        }
        if head.entity.name.module == resolver.globals.module {
            resolver.dependencies.refer_in_pattern(head.reference());
        }
    }

    fn report_unfit(&mut self, name: ast::Name, reason: &str) {
        let message = format!("`{name}` is {reason}, so it cannot be applied in a pattern");
        self.resolver.report(
            Diagnostic::error(codes::INVALID_FUNCTIONAL_PATTERN, name.span, message)
                .with_note("a pattern can apply constructors and top-level functions"),
        );
    }

    fn chain(&mut self, first: &ast::Pattern, rest: &[(ast::Name, ast::Pattern)]) -> PatternKind {
        let first_variable = self.resolver.locals.next_id();
        let first_operand = self.operand(first);
        let mut links = SmallVec::<[_; 2]>::with_capacity(rest.len());
        let mut signs = Ok(());
        let mut left = first;
        for (name, right) in rest {
            let (head, operand) = (self.head(*name), self.operand(right));
            if let Some(head) = head {
                let operator = Operator::new(*name, head.entity.fixity);
                signs = signs.and_then(|()| fixity::check_signs(left, operator, right));
                links.push((operator, head, operand));
            }
            left = right;
        }
        if links.len() == rest.len() {
            let builder = Builder {
                infix: |head, left, right, span| hir::Pattern {
                    span,
                    kind: apply(Some(head), vec![left, right]),
                },
                negate: |literal, _| literal,
            };
            match signs.and_then(|()| builder.group(first_operand, links)) {
                Ok(grouped) => return grouped.node.kind,
                Err(conflict) => self.resolver.report(conflict.diagnostic()),
            }
        }
        let locals = &self.resolver.locals;
        let variables = locals::ids(&(first_variable..locals.next_id()))
            .map(|id| hir::Pattern { span: locals[id].ident.span, kind: PatternKind::Var(id) });
        PatternKind::Error(variables.collect())
    }

    fn operand(&mut self, pattern: &ast::Pattern) -> Operand<hir::Pattern> {
        Operand { minus: None, node: self.pattern(pattern), extent: pattern.span }
    }

    fn record(&mut self, name: ast::Name, fields: &[(ast::Name, ast::Pattern)]) -> PatternKind {
        let constructor = self.resolver.find_intact(Wanted::Constructor, name);
        let parts: Vec<_> = fields.iter().map(|(_, pattern)| self.pattern(pattern)).collect();
        match constructor.zip(self.resolver.labels(fields)) {
            Some((entity, labels)) => {
                let constructor = Head { entity, span: name.span }.reference();
                PatternKind::Record(constructor, labels.into_iter().zip(parts).collect())
            }
            None => PatternKind::Error(parts),
        }
    }
}

impl Head {
    fn reference(self) -> hir::Reference {
        hir::Reference { name: self.entity.name, span: self.span }
    }
}

fn apply(head: Option<Head>, arguments: Vec<hir::Pattern>) -> PatternKind {
    match head {
        Some(it) if it.entity.is_constructor() => {
            PatternKind::Constructor(it.reference(), arguments)
        }
        Some(it) => PatternKind::Function(it.reference(), arguments),
        None => PatternKind::Error(arguments),
    }
}

fn collect_variables(pattern: &mut hir::Pattern, variables: &mut Vec<hir::Pattern>) {
    if let PatternKind::Var(id) | PatternKind::As(id, _) = pattern.kind {
        variables.push(hir::Pattern { span: pattern.span, kind: PatternKind::Var(id) });
    }
    for_each_part(pattern, &mut |part| collect_variables(part, variables));
}

fn for_each_part(pattern: &mut hir::Pattern, visit: &mut dyn FnMut(&mut hir::Pattern)) {
    match &mut pattern.kind {
        PatternKind::Constructor(_, parts)
        | PatternKind::Function(_, parts)
        | PatternKind::List(parts)
        | PatternKind::Error(parts) => parts.iter_mut().for_each(visit),
        PatternKind::Record(_, fields) => fields.iter_mut().for_each(|(_, part)| visit(part)),
        PatternKind::As(_, part) | PatternKind::Lazy(part) => visit(part),
        PatternKind::Wildcard
        | PatternKind::Var(_)
        | PatternKind::Literal(_)
        | PatternKind::String(_) => {}
    }
}
