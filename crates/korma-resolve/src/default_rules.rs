//! What `currypp` reads in a module that asks for `defaultrules`: a rule of `f'default` is the last
//! rule of `f`, and a result type `DET t` keeps one value of each call.

use korma_base::{Diagnostic, Span, Symbol, prelude};
use korma_syntax::ast;

use crate::codes;
use crate::hir::{self, TypeKind};
use crate::resolver::Resolver;
use crate::rules::{Function, Functions};

const SUFFIX: &str = "'default";

/// Both are built on set functions, of which the last is `set7`.
const MOST_PARAMETERS: usize = 7;

impl Resolver<'_> {
    /// `f`, if `name` is that of its default rule.
    pub(crate) fn owner_of_default_rule(&self, name: ast::Ident) -> Option<ast::Ident> {
        let owner =
            name.name.as_str().strip_suffix(SUFFIX).filter(|_| self.settings.default_rules)?;
        let span = Span { end: name.span.end.saturating_sub(SUFFIX.len() as u32), ..name.span };
        Some(ast::Ident { name: Symbol::new(owner), span })
    }

    /// The top-level functions, with each default rule moved to its operation.
    pub(crate) fn attach_default_rules<'s>(&mut self, all: Functions<'s>) -> Functions<'s> {
        if !self.settings.default_rules {
            return all;
        }
        let (mut functions, mut defaults) = (Functions::default(), Vec::new());
        for function in all.list {
            match self.owner_of_default_rule(function.name) {
                Some(owner) => defaults.push((owner, function)),
                None => {
                    let (name, span) = (function.name, function.span);
                    *functions.entry(name, span) = function;
                }
            }
        }
        for (owner, default) in defaults {
            if functions.contains(owner.name) {
                self.attach(default, functions.entry(owner, owner.span));
            } else if !self.globals.own.is_incomplete {
                let message = format!("`{}` has a default rule but no other rule", owner.name);
                let names = functions.list.iter().map(|function| function.name.name);
                let help = self.did_you_mean(owner.name, names);
                self.report(Diagnostic { help, ..invalid(default.name.span, message) });
            }
        }
        functions
    }

    /// Of a top-level function.
    pub(crate) fn find_extras(&mut self, source: &Function, function: &mut hir::Function) {
        let (hir::FunctionBody::Rules(rules), true) = (&function.body, self.settings.default_rules)
        else {
            return;
        };
        let is_deterministic = function.signature.as_ref().is_some_and(|it| ends_in_det(&it.ty));
        let extras = hir::Extras { has_default_rule: source.has_default_rule, is_deterministic };
        if extras == hir::Extras::default() || rules[0].patterns.len() <= MOST_PARAMETERS {
            function.extras = extras;
            return;
        }
        let what = if source.has_default_rule { "a default rule" } else { "a `DET` result" };
        let message = format!(
            "`{}` has {what} and more than the limit of {MOST_PARAMETERS} parameters",
            source.name.name
        );
        self.report(invalid(source.name.span, message).with_help("put some of them in a tuple"));
        function.body = hir::FunctionBody::Error;
    }

    fn attach<'s>(&mut self, mut default: Function<'s>, owner: &mut Function<'s>) {
        let name = owner.name.name;
        if let [first, second, ..] = default.rules.as_slice() {
            let message = format!("`{name}` has more than one default rule");
            self.report(
                invalid(second.name.span, message)
                    .with_label(first.name.span, "the first one")
                    .with_help("join them into one, with guards or a `case`"),
            );
            owner.is_broken = true;
        } else if owner.is_external || default.is_external {
            let message = format!("neither `{name}` nor its default rule can be external");
            self.report(invalid(default.name.span, message));
            owner.is_broken = true;
        }
        owner.is_broken |= default.is_broken;
        let Some(mut rule) = default.rules.drain(..).next() else { return };
        rule.name = self.owner_of_default_rule(rule.name).unwrap_or(rule.name);
        owner.span = Span {
            start: owner.span.start.min(rule.span.start),
            end: owner.span.end.max(rule.span.end),
        };
        owner.rules.push(rule);
        owner.has_default_rule = true;
    }
}

fn ends_in_det(ty: &hir::Type) -> bool {
    let TypeKind::Apply(head, arguments) = &ty.kind else { return false };
    match (&head.kind, arguments.as_slice()) {
        (TypeKind::Con(name), [_, result]) if *name == prelude!("(->)") => ends_in_det(result),
        (TypeKind::Con(name), _) => *name == prelude!("DET"),
        _ => false,
    }
}

fn invalid(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(codes::INVALID_DEFAULT_RULE, span, message)
}
