//! Functions: which one an equation is a rule of, and the rules of each put together.

use korma_base::{Diagnostic, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashMap;

use crate::entity::Namespace;
use crate::fixity::{self, Operator};
use crate::hir::{self, Binder, Fixity};
use crate::pattern::Site;
use crate::resolver::Resolver;
use crate::{Occurrence, Target, codes};

/// The functions of a block, in the order of their first rules. The rules need not be adjacent.
#[derive(Default)]
pub(crate) struct Functions<'s> {
    pub list: Vec<Function<'s>>,
    positions: FxHashMap<Symbol, usize>,
}

pub(crate) struct Function<'s> {
    pub name: ast::Ident,
    pub span: Span,
    pub rules: Vec<Rule<'s>>,
    pub is_external: bool,
    /// It is the last of `rules`.
    pub has_default_rule: bool,
    /// An error that has been reported leaves its rules in doubt.
    pub is_broken: bool,
}

pub(crate) struct Rule<'s> {
    pub name: ast::Ident,
    pub span: Span,
    parameters: Parameters<'s>,
    equation: &'s ast::Equation,
}

/// Those of an equation's head.
enum Parameters<'s> {
    Prefix(&'s [ast::Pattern]),
    Infix(&'s ast::Pattern, &'s ast::Pattern),
    /// As in `x:xs ++ ys = ..`.
    Unparenthesised,
}

impl<'s> Functions<'s> {
    /// The function of this name, which is added if it is new.
    pub fn entry(&mut self, name: ast::Ident, span: Span) -> &mut Function<'s> {
        let position = *self.positions.entry(name.name).or_insert(self.list.len());
        if position == self.list.len() {
            let rules = Vec::new();
            self.list.push(Function {
                name,
                span,
                rules,
                is_external: false,
                has_default_rule: false,
                is_broken: false,
            });
        }
        &mut self.list[position]
    }

    pub fn contains(&self, name: Symbol) -> bool {
        self.positions.contains_key(&name)
    }

    pub fn add_rule(&mut self, rule: Rule<'s>) {
        let function = self.entry(rule.name, rule.span);
        function.span = function.span.to(rule.span);
        function.rules.push(rule);
    }
}

impl<'s> Rule<'s> {
    fn patterns(&self) -> impl Iterator<Item = &'s ast::Pattern> + use<'s> {
        let (operands, prefix) = match self.parameters {
            Parameters::Prefix(patterns) => (None, patterns),
            Parameters::Infix(left, right) => (Some([left, right]), &[][..]),
            Parameters::Unparenthesised => (None, &[][..]),
        };
        operands.into_iter().flatten().chain(prefix).chain(&self.equation.arguments)
    }

    pub fn has_parameters(&self) -> bool {
        !matches!(self.parameters, Parameters::Prefix([])) || !self.equation.arguments.is_empty()
    }
}

impl Resolver<'_> {
    /// Reads an equation as a rule, if its shape allows that. The name may be a constructor's.
    pub(crate) fn as_rule<'s>(
        &mut self,
        span: Span,
        equation: &'s ast::Equation,
    ) -> Option<Rule<'s>> {
        let (name, parameters) = match &equation.head.kind {
            ast::PatternKind::Name(name) => (*name, Parameters::Prefix(&[])),
            ast::PatternKind::Apply(name, patterns) => (*name, Parameters::Prefix(patterns)),
            ast::PatternKind::Chain(left, rest) => match rest.as_slice() {
                [(name, right)] => (*name, Parameters::Infix(left, right)),
                _ => {
                    let names =
                        || rest.iter().map(|link| link.0).filter(|it| it.as_ident().is_some());
                    let function = names().find(|&name| !self.is_constructor(name));
                    (function.or_else(|| names().next())?, Parameters::Unparenthesised)
                }
            },
            _ => return None,
        };
        Some(Rule { name: name.as_ident()?, span, parameters, equation })
    }

    /// The functions that the equations among `decls` define, where each has to be a rule.
    pub(crate) fn gather_rules<'s>(&mut self, decls: &'s [ast::Decl]) -> Functions<'s> {
        let mut functions = Functions::default();
        for decl in decls {
            let ast::DeclKind::Equation(equation) = &decl.kind else { continue };
            match self.as_rule(decl.span, equation) {
                Some(rule) if !self.is_own_constructor(rule.name.name) => functions.add_rule(rule),
                _ => {
                    let message = "a pattern can only be bound in a `let` or `where` block";
                    self.report(
                        Diagnostic::error(
                            codes::INVALID_LEFT_HAND_SIDE,
                            equation.head.span,
                            message,
                        )
                        .with_note("a constructor cannot be defined by rules"),
                    );
                    // The variables of the pattern are lost.
                    self.globals.own.is_incomplete = true;
                }
            }
        }
        functions
    }

    pub(crate) fn function(
        &mut self,
        function: &Function,
        name: Binder,
        signature: Option<hir::Signature>,
    ) -> hir::Function {
        let rules: Vec<_> = function.rules.iter().filter_map(|it| self.rule(it)).collect();
        let is_intact = rules.len() == function.rules.len()
            && self.check_arities(function, &rules)
            && !function.is_broken;
        let body = match () {
            _ if is_intact && function.is_external => hir::FunctionBody::External,
            _ if is_intact && !rules.is_empty() => hir::FunctionBody::Rules(rules),
            _ => hir::FunctionBody::Error,
        };
        let (span, name_span, extras) = (function.span, function.name.span, hir::Extras::default());
        hir::Function { span, name, name_span, signature, body, extras }
    }

    /// The HIR keeps only the name of the first rule.
    pub(crate) fn mention_rules(&mut self, function: &Function, target: Target) {
        let names = function.rules.iter().skip(1).map(|rule| rule.name.span);
        self.mentions.extend(names.map(|span| Occurrence { span, target }));
    }

    fn is_own_constructor(&self, name: Symbol) -> bool {
        let own = self.globals.own.get(Namespace::Value, name);
        own.is_some_and(|entity| entity.is_constructor() && !entity.is_broken)
    }

    fn rule(&mut self, rule: &Rule) -> Option<hir::Rule> {
        match rule.parameters {
            Parameters::Prefix(_) => {}
            Parameters::Infix(left, right) => {
                let written = ast::Name::unqualified(rule.name);
                let operator = Operator::new(written, self.fixity_of(written));
                if let Err(conflict) = fixity::check_signs(left, operator, right) {
                    self.report(conflict.diagnostic());
                }
            }
            Parameters::Unparenthesised => {
                let message = format!(
                    "an argument of `{}` has an operator but no parentheses",
                    rule.name.name
                );
                self.report(
                    Diagnostic::error(
                        codes::INVALID_LEFT_HAND_SIDE,
                        rule.equation.head.span,
                        message,
                    )
                    .with_help("put each such argument in parentheses, as in `(x:xs) ++ ys`"),
                );
                return None;
            }
        }
        Some(self.scoped(|this| hir::Rule {
            span: rule.span,
            patterns: this.patterns(rule.patterns(), Site::Rule),
            rhs: this.rhs(&rule.equation.rhs),
        }))
    }

    fn fixity_of(&mut self, name: ast::Name) -> Fixity {
        let local = self.locals.lookup(name).map(|id| self.locals[id].fixity);
        let global = || Some(self.globals.lookup(Namespace::Value, name).found()?.fixity);
        local.or_else(global).unwrap_or(Fixity::DEFAULT)
    }

    fn check_arities(&mut self, function: &Function, rules: &[hir::Rule]) -> bool {
        let Some(arity) = rules.first().map(|rule| rule.patterns.len()) else { return true };
        let mut pairs = function.rules.iter().zip(rules);
        let Some((source, odd)) = pairs.find(|(_, rule)| rule.patterns.len() != arity) else {
            return true;
        };
        let count = |arity| format!("{arity} argument{}", if arity == 1 { "" } else { "s" });
        let ast::Ident { name, span } = function.name;
        let message = format!("the rules of `{name}` have different numbers of arguments");
        self.report(
            Diagnostic::error(codes::DIFFERENT_ARITIES, span, message)
                .with_label(span, format!("this rule has {}", count(arity)))
                .with_label(source.name.span, format!("this one has {}", count(odd.patterns.len())))
                .with_help(
                    "a constructor with its arguments needs parentheses, as in `f (Just x)`",
                ),
        );
        false
    }
}
