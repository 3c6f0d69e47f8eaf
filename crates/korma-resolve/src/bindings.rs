//! Blocks of bindings, at the top level and in `let` and `where`: each binding gets its signature,
//! and they are put into groups in dependency order.

use std::ops::Range;

use korma_base::{Diagnostic, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashMap;

use crate::case_mode::Role;
use crate::declare::{FirstSpans, signatures};
use crate::hir::{self, Binder, LocalId};
use crate::locals::ids;
use crate::pattern::Site;
use crate::resolver::Resolver;
use crate::rules::{Function, Functions, Rule};
use crate::{Target, codes};

type Signatures = FxHashMap<Symbol, hir::Signature>;

/// A local binding whose names are bound, and whose right-hand sides are not yet resolved.
struct Pending<'s> {
    span: Span,
    binds: Range<LocalId>,
    kind: PendingKind<'s>,
}

enum PendingKind<'s> {
    Function(Function<'s>),
    Pattern(hir::Pattern, &'s ast::Rhs),
    Free,
}

impl Resolver<'_> {
    pub(crate) fn top_level_groups(
        &mut self,
        functions: Vec<Function>,
        decls: &[ast::Decl],
    ) -> Vec<hir::Group> {
        let mut signatures = self.top_level_signatures(decls);
        let place = self.dependencies.open();
        self.dependencies.functions =
            functions.iter().enumerate().map(|(index, it)| (it.name.name, place(index))).collect();
        let bindings = (functions.iter())
            .map(|function| {
                self.top_level_function(function, signatures.remove(&function.name.name))
            })
            .collect();
        for (user, function) in self.dependencies.cyclic_patterns() {
            self.report(cyclic_pattern(functions[user].name, function));
        }
        self.dependencies.close(bindings)
    }

    /// The names of the block stay bound in the current scope.
    pub(crate) fn local_groups(&mut self, decls: &[ast::Decl]) -> Vec<hir::Group> {
        if decls.is_empty() {
            return Vec::new();
        }
        let first = self.locals.next_id();
        let pending = self.bind_block(decls, first);
        let bound = first..self.locals.next_id();
        for (operator, fixity) in self.fixity_declarations(decls) {
            if let Some(id) = self.defined_in(&bound, operator, "fixity declaration") {
                self.locals[id].fixity = fixity;
            }
        }
        let mut signatures = self.block_signatures(decls, |this, name| {
            this.defined_in(&bound, name, "signature");
        });
        let place = self.dependencies.open();
        for (index, binding) in pending.iter().enumerate() {
            ids(&binding.binds).for_each(|id| self.locals[id].place = Some(place(index)));
        }
        let bindings =
            pending.into_iter().map(|it| self.local_binding(it, &mut signatures)).collect();
        ids(&bound).for_each(|id| self.locals[id].place = None);
        self.dependencies.close(bindings)
    }

    /// Binds a name of the block that starts at `first`, unless that block has it already.
    pub(crate) fn define_local(
        &mut self,
        ident: ast::Ident,
        role: Role,
        first: LocalId,
    ) -> Option<LocalId> {
        let Some(other) = self.locals.bound_since(first, ident.name) else {
            return Some(self.bind(ident, role));
        };
        let (one, other) = (ident.span, self.locals[other].ident.span);
        let message = format!("`{}` is defined more than once in one block", ident.name);
        self.report_twice(message, one.min(other), one.max(other));
        None
    }

    fn top_level_signatures(&mut self, decls: &[ast::Decl]) -> Signatures {
        let mut signatures = self.block_signatures(decls, |this, name| {
            this.check_case(name, Role::Function);
            this.mention_binder(name.span, Binder::Global(name.name));
        });
        for decl in decls {
            let ast::DeclKind::Broken(broken) = &decl.kind else { continue };
            for name in broken.functions.iter().filter(|_| broken.is_signature) {
                signatures.entry(name.name).or_insert_with(|| hir::Signature::error(decl.span));
            }
        }
        signatures
    }

    fn block_signatures(
        &mut self,
        decls: &[ast::Decl],
        mut check_name: impl FnMut(&mut Self, ast::Ident),
    ) -> Signatures {
        let mut seen = FirstSpans::default();
        let mut resolved = Signatures::default();
        for (names, ty) in signatures(decls) {
            self.reported.start_type();
            let signatures = std::iter::repeat_n(self.signature(ty), names.len());
            for (&name, signature) in names.iter().zip(signatures) {
                if self.is_first(&mut seen, name, "has more than one signature") {
                    check_name(self, name);
                    resolved.insert(name.name, signature);
                } else {
                    resolved.insert(name.name, hir::Signature::error(ty.ty.span));
                }
            }
        }
        resolved
    }

    fn top_level_function(
        &mut self,
        source: &Function,
        signature: Option<hir::Signature>,
    ) -> hir::Binding {
        self.reported.start_declaration();
        self.dependencies.start_binding();
        let ast::Ident { name, span } = source.name;
        self.mention_rules(source, Target::Value(self.globals.qualify(name)));
        let mut function = self.function(source, Binder::Global(name), signature);
        match (&function.signature, &function.body) {
            (None, hir::FunctionBody::External) => {
                function.body = hir::FunctionBody::Error;
                let message = format!("the external function `{name}` has no signature");
                self.report(
                    Diagnostic::error(codes::EXTERNAL_WITHOUT_SIGNATURE, span, message)
                        .with_help(format!("add `{} :: ...`", name.in_prefix_form())),
                );
            }
            (None, hir::FunctionBody::Rules(_)) => self.deny_missing_signature(source.name),
            _ => {}
        }
        self.find_extras(source, &mut function);
        hir::Binding::Function(function)
    }

    fn bind_block<'s>(&mut self, decls: &'s [ast::Decl], first: LocalId) -> Vec<Pending<'s>> {
        let mut pending = Vec::with_capacity(decls.len());
        let mut functions = Functions::default();
        for decl in decls {
            match &decl.kind {
                ast::DeclKind::Equation(equation) => match self.local_rule(decl.span, equation) {
                    Some(rule) => functions.add_rule(rule),
                    None => pending.push(self.bind_pattern(decl.span, equation, first)),
                },
                ast::DeclKind::Free(names) => pending.extend(names.iter().filter_map(|&name| {
                    self.bind_name(name, Role::Variable, first, name.span, PendingKind::Free)
                })),
                ast::DeclKind::External(names) => {
                    let message = "only a top-level function can be external";
                    self.report(Diagnostic::error(
                        codes::INVALID_LEFT_HAND_SIDE,
                        decl.span,
                        message,
                    ));
                    names
                        .iter()
                        .for_each(|&name| functions.entry(name, decl.span).is_broken = true);
                }
                _ => {}
            }
        }
        pending.extend(functions.list.into_iter().filter_map(|function| {
            let (name, span) = (function.name, function.span);
            self.bind_name(name, Role::Function, first, span, PendingKind::Function(function))
        }));
        pending.sort_by_key(|binding| binding.span);
        pending
    }

    /// `None` for a pattern binding.
    fn local_rule<'s>(&mut self, span: Span, equation: &'s ast::Equation) -> Option<Rule<'s>> {
        let rule = self.as_rule(span, equation).filter(Rule::has_parameters)?;
        if !self.is_constructor(ast::Name::unqualified(rule.name)) {
            return Some(rule);
        }
        if !equation.arguments.is_empty() {
            let message =
                format!("the constructor `{}` cannot be defined by rules", rule.name.name);
            self.report(Diagnostic::error(codes::INVALID_LEFT_HAND_SIDE, rule.name.span, message));
            return Some(rule);
        }
        None
    }

    fn bind_pattern<'s>(
        &mut self,
        span: Span,
        equation: &'s ast::Equation,
        first: LocalId,
    ) -> Pending<'s> {
        let start = self.locals.next_id();
        let pattern = self.pattern(&equation.head, Site::Binding, first);
        let kind = PendingKind::Pattern(pattern, &equation.rhs);
        Pending { span, binds: start..self.locals.next_id(), kind }
    }

    fn bind_name<'s>(
        &mut self,
        name: ast::Ident,
        role: Role,
        first: LocalId,
        span: Span,
        kind: PendingKind<'s>,
    ) -> Option<Pending<'s>> {
        let id = self.define_local(name, role, first)?;
        Some(Pending { span, binds: id..self.locals.next_id(), kind })
    }

    /// The local that a signature or a fixity declaration is about.
    fn defined_in(
        &mut self,
        block: &Range<LocalId>,
        name: ast::Ident,
        declaration: &str,
    ) -> Option<LocalId> {
        let id = self.locals.bound_since(block.start, name.name);
        match id {
            Some(id) => self.mention_binder(name.span, Binder::Local(id)),
            None => {
                let defined = ids(block).map(|id| self.locals[id].ident.name);
                self.report(self.without_definition(name, declaration, defined));
            }
        }
        id
    }

    fn local_binding(&mut self, pending: Pending, signatures: &mut Signatures) -> hir::Binding {
        self.dependencies.start_binding();
        let Pending { span, binds, kind } = pending;
        let mut signature_of = |id: LocalId| signatures.remove(&self.locals[id].ident.name);
        match kind {
            PendingKind::Free => hir::Binding::Free(binds.start, signature_of(binds.start)),
            PendingKind::Function(function) => {
                let (name, signature) = (Binder::Local(binds.start), signature_of(binds.start));
                self.mention_rules(&function, Target::Local(binds.start));
                hir::Binding::Function(self.function(&function, name, signature))
            }
            PendingKind::Pattern(pattern, rhs) => {
                let signatures =
                    ids(&binds).filter_map(|id| Some((id, signature_of(id)?))).collect();
                let rhs = self.rhs(rhs);
                hir::Binding::Pattern(hir::PatternBinding { span, pattern, rhs, signatures })
            }
        }
    }
}

fn cyclic_pattern(user: ast::Ident, function: hir::Reference) -> Diagnostic {
    let (used, name) = (function.name.name, user.name);
    let message = if used == name {
        format!("`{name}` cannot be used in a pattern of its own definition")
    } else {
        format!("`{used}` cannot be used in a pattern of `{name}`, because it depends on `{name}`")
    };
    Diagnostic::error(codes::INVALID_FUNCTIONAL_PATTERN, function.span, message)
        .with_note("a functional pattern stands for its values, which must be known beforehand")
}
