//! The `LANGUAGE` and `OPTIONS` pragmas at the start of a module.

use korma_base::{Diagnostic, Span, Symbol, closest_name};

use crate::preprocessor::Preprocessor;
use crate::settings::{Extensions, Settings};
use crate::token::{Kind, Token, is_name_char, slice};
use crate::{codes, flags};

#[derive(Default)]
pub(crate) struct Pragmas {
    pub settings: Settings,
    /// From `-D` options.
    pub defines: Vec<(String, i64)>,
    pub preprocessor: Preprocessor,
    /// The file is meant for a preprocessor that korma does not know, so its text need not be Curry.
    pub needs_preprocessor: bool,
    /// How many tokens they take.
    pub length: usize,
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether a token can be part of the pragmas.
pub(crate) fn may_contain(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, LanguagePragma | OptionsPragma | PragmaEnd | Name | Comma)
}

pub(crate) fn read(text: &str, tokens: &[Token]) -> Pragmas {
    let mut pragmas = Pragmas::default();
    while let Some(first) = tokens.get(pragmas.length) {
        match first.kind {
            Kind::LanguagePragma => pragmas.read_language(text, &tokens[pragmas.length..]),
            Kind::OptionsPragma => pragmas.read_options(slice(text, first.span), first.span),
            _ => break,
        }
    }
    pragmas.settings.default_rules = pragmas.preprocessor.has_default_rules();
    if let Some(error) = pragmas.preprocessor.refusal() {
        pragmas.needs_preprocessor = true;
        pragmas.report(error);
    }
    let extensions = &mut pragmas.settings.extensions;
    extensions.no_data_deriving |= extensions.no_implicit_prelude;
    extensions.multi_param_type_classes |= extensions.functional_dependencies;
    pragmas
}

type Switch = fn(&mut Extensions);

const EXTENSIONS: [(&str, Switch); 12] = [
    ("AnonFreeVars", |_| {}),
    ("CPP", |on| on.cpp = true),
    ("FlexibleContexts", |on| on.flexible_contexts = true),
    ("FlexibleInstances", |on| on.flexible_instances = true),
    ("FunctionalDependencies", |on| on.functional_dependencies = true),
    ("FunctionalPatterns", |_| {}),
    ("MultiParamTypeClasses", |on| on.multi_param_type_classes = true),
    ("NegativeLiterals", |on| on.negative_literals = true),
    ("NoAnonFreeVars", |on| on.no_anon_free_vars = true),
    ("NoDataDeriving", |on| on.no_data_deriving = true),
    ("NoFunctionalPatterns", |on| on.no_functional_patterns = true),
    ("NoImplicitPrelude", |on| on.no_implicit_prelude = true),
];

impl Pragmas {
    pub fn enable(&mut self, extension: &str, span: Span) {
        if let Some((_, switch)) = EXTENSIONS.iter().find(|(name, _)| *name == extension) {
            return switch(&mut self.settings.extensions);
        }
        let names = EXTENSIONS.map(|(name, _)| name);
        let message = format!("Curry has no language extension `{extension}`");
        let error = Diagnostic::error(codes::UNKNOWN_EXTENSION, span, message);
        self.report(match closest_name(Symbol::new(extension), names.map(Symbol::new)) {
            Some(name) => error.with_help(format!("did you mean `{name}`?")),
            None => error.with_note(format!("its extensions are {}", names.join(", "))),
        });
    }

    pub fn report(&mut self, error: Diagnostic) {
        if self.diagnostics.len() < crate::MAX_ERRORS {
            self.diagnostics.push(error);
        }
    }

    fn read_language(&mut self, text: &str, tokens: &[Token]) {
        let mut wants_name = true;
        for (index, token) in tokens.iter().enumerate().skip(1) {
            match (token.kind, wants_name) {
                (Kind::Name, true) => self.enable(slice(text, token.span), token.span),
                (Kind::Comma, false) => {}
                (Kind::PragmaEnd, false) => {
                    self.length += index + 1;
                    return;
                }
                _ => {
                    let wanted = if wants_name { "an extension's name" } else { "`,` or `#-}`" };
                    let message = format!("expected {wanted} in this `LANGUAGE` pragma");
                    let error = Diagnostic::error(codes::INVALID_PRAGMA, token.span, message);
                    self.report(error.with_label(tokens[0].span, "the pragma starts here"));
                    self.length += index + rest_of_line(&tokens[index..]);
                    return;
                }
            }
            wants_name = !wants_name;
        }
        self.length += tokens.len();
    }

    fn read_options(&mut self, source: &str, span: Span) {
        self.length += 1;
        let inside = source["{-#".len()..source.len() - "#-}".len()].trim_start();
        let rest = inside.get("OPTIONS".len()..).unwrap_or_default();
        let Some(rest) = rest.strip_prefix('_') else { return };
        let (tool, flags) = rest.split_at(rest.find(|c| !is_name_char(c)).unwrap_or(rest.len()));
        if tool.eq_ignore_ascii_case("FRONTEND") || tool.eq_ignore_ascii_case("CYMAKE") {
            flags::apply(flags, span, self);
        }
    }
}

/// How many tokens to skip after a mistake in a pragma.
fn rest_of_line(tokens: &[Token]) -> usize {
    let is_outside = |token: &Token| token.starts_line && token.column <= 1;
    let end = tokens.iter().position(|token| token.kind == Kind::PragmaEnd || is_outside(token));
    end.map_or(0, |end| end + usize::from(tokens[end].kind == Kind::PragmaEnd))
}
