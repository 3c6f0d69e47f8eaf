//! The state of the walk over one module, and its order.

use korma_base::{Diagnostic, Span, Symbol};
use korma_syntax::ast;
use rustc_hash::FxHashSet;

use crate::case_mode::Role;
use crate::dependencies::Dependencies;
use crate::entity::{Entity, Exports, Namespace, PerNamespace};
use crate::globals::Globals;
use crate::locals::Locals;
use crate::{Imports, Occurrence, Resolved, Scope, Target, codes, hir, imported_modules};

pub(crate) struct Resolver<'a> {
    pub other_modules: &'a dyn Imports,
    /// A missing extension is switched on once it has been reported.
    pub settings: ast::Settings,
    pub globals: Globals<'a>,
    pub locals: Locals,
    pub dependencies: Dependencies,
    pub diagnostics: Vec<Diagnostic>,
    pub lints: Vec<Diagnostic>,
    pub reported: Reported,
    pub lost: hir::Lost,
    pub mentions: Vec<Occurrence>,
}

/// The names that have had their error.
#[derive(Default)]
pub(crate) struct Reported {
    in_declaration: PerNamespace<FxHashSet<NameKey>>,
    in_module: PerNamespace<FxHashSet<NameKey>>,
    pub wrong_case: FxHashSet<(Role, Symbol)>,
}

type NameKey = (Option<Symbol>, Symbol);

impl Reported {
    /// Whether this is the name's first error in the current top-level declaration.
    pub fn is_new(&mut self, namespace: Namespace, name: ast::Name) -> bool {
        let key = (name.qualifier, name.name);
        !self.in_module[namespace].contains(&key) && self.in_declaration[namespace].insert(key)
    }

    pub fn silence_in_module(&mut self, namespace: Namespace, name: ast::Name) {
        self.in_module[namespace].insert((name.qualifier, name.name));
    }

    pub fn start_declaration(&mut self) {
        self.in_declaration = PerNamespace::default();
    }

    /// Each signature has type variables of its own.
    pub fn start_type(&mut self) {
        self.in_declaration[Namespace::Type] = FxHashSet::default();
    }
}

impl<'a> Resolver<'a> {
    pub fn new(module: &ast::Module, name: Symbol, other_modules: &'a dyn Imports) -> Self {
        Resolver {
            other_modules,
            settings: module.settings,
            globals: Globals::new(name, module.is_incomplete),
            locals: Locals::default(),
            dependencies: Dependencies::default(),
            diagnostics: Vec::new(),
            lints: Vec::new(),
            reported: Reported::default(),
            lost: hir::Lost { any_instance: module.is_incomplete, ..hir::Lost::default() },
            mentions: Vec::new(),
        }
    }

    pub fn resolve(mut self, source: &ast::Module) -> Resolved {
        let name = self.globals.module;
        self.import_all(source);
        self.deny_repeated_imports(&source.imports);
        let declared = self.declare_top_level(&source.decls);
        let exports = self.exports(source.exports.as_deref());
        let module = hir::Module {
            name,
            imports: imported_modules(source, name).iter().map(|module| module.name).collect(),
            fixities: declared.fixities,
            types: self.type_declarations(&declared.types),
            classes: self.classes(&declared.classes),
            instances: self.instances(&source.decls),
            lost: std::mem::take(&mut self.lost),
            default_types: self.default_types(&source.decls),
            groups: self.top_level_groups(declared.functions, &source.decls),
            exported_values: own_names(&exports, Namespace::Value, &self.globals),
            exported_types: own_names(&exports, Namespace::Type, &self.globals),
            extensions: self.settings.extensions.into(),
            locals: self.locals.idents(),
        };
        self.lint_unused_locals();
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        // `a, b :: T` in a record is resolved once for each field.
        self.diagnostics.dedup();
        let scope = Scope::of(self.globals);
        let Resolver { diagnostics, lints, mentions, .. } = self;
        Resolved { module, exports, scope, diagnostics, lints, mentions }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Points at the first of two declarations, as the official front end does.
    pub fn report_twice(&mut self, message: String, first: Span, second: Span) {
        self.report(
            Diagnostic::error(codes::DUPLICATE_DECLARATION, first, message)
                .with_label(first, "one is here")
                .with_label(second, "another is here"),
        );
    }

    pub fn report_missing_extension(&mut self, span: Span, feature: &str, extension: &str) {
        let message = format!("{feature} needs the extension `{extension}`");
        let help = format!("put `{{-# LANGUAGE {extension} #-}}` at the top of the file");
        self.report(Diagnostic::error(codes::MISSING_EXTENSION, span, message).with_help(help));
    }

    pub fn report_disabled_extension(&mut self, span: Span, feature: &str, pragma: &str) {
        let message = format!("{feature} are switched off by `{pragma}`");
        let help = format!("remove `{pragma}` from the pragmas at the top of the file");
        self.report(Diagnostic::error(codes::MISSING_EXTENSION, span, message).with_help(help));
    }

    pub fn mention(&mut self, span: Span, entity: Entity) {
        let target = match entity.namespace() {
            Namespace::Value => Target::Value(entity.name),
            Namespace::Type => Target::Type(entity.name),
        };
        self.mentions.push(Occurrence { span, target });
    }

    pub fn mention_binder(&mut self, span: Span, binder: hir::Binder) {
        self.mentions.push(Occurrence { span, target: Target::of(binder, self.globals.module) });
    }
}

fn own_names(exports: &Exports, namespace: Namespace, globals: &Globals) -> FxHashSet<Symbol> {
    (exports.entities[namespace].iter())
        .filter(|&(&name, &entity)| globals.own.get(namespace, name) == Some(entity))
        .map(|(&name, _)| name)
        .collect()
}

impl From<ast::Ident> for hir::Ident {
    fn from(ast::Ident { name, span }: ast::Ident) -> hir::Ident {
        hir::Ident { name, span }
    }
}

impl From<ast::Extensions> for hir::Extensions {
    fn from(extensions: ast::Extensions) -> hir::Extensions {
        hir::Extensions {
            flexible_contexts: extensions.flexible_contexts,
            flexible_instances: extensions.flexible_instances,
            multi_param_type_classes: extensions.multi_param_type_classes,
            functional_dependencies: extensions.functional_dependencies,
            no_data_deriving: extensions.no_data_deriving,
        }
    }
}
