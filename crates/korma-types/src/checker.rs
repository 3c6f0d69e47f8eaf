//! The state of checking one module, and the order of its steps.
//!
//! Inference works in *units*: a top-level function with a signature, a group of those without,
//! a method, or the header of an instance. Units share no inference variables, so the table is
//! emptied after each, and an error in one leaves the others alone.

use std::borrow::Cow;
use std::rc::Rc;

use korma_base::{Diagnostic, QName, Span, Symbol};
use korma_resolve::hir::{self, LocalId};
use rustc_hash::FxHashMap;

use crate::infer::{Inferred, Owner, RulePatterns};
use crate::solve::{Given, Wanted};
use crate::table::{Exporter, MAX_TYPE_SIZE, Table, Ty};
use crate::typed::{self, Dictionaries};
use crate::{Checked, Environment, Interface, Options, Scheme, Type, codes};

pub(crate) struct Checker<'a> {
    pub source: &'a hir::Module,
    pub options: Options,
    pub env: Environment<'a>,
    pub output: typed::Module,
    pub diagnostics: Vec<Diagnostic>,
    pub default_types: Vec<Type>,
    /// Indexed by the [`LocalId`]s of the source.
    pub local_types: Vec<LocalType>,
    pub table: Table,
    pub unit: Unit,
}

#[derive(Default)]
pub(crate) struct Unit {
    /// Whether it got its one error.
    pub has_failed: bool,
    /// Whether it uses something that has an error. Missing instances may be due to that.
    pub is_tainted: bool,
    pub wanted: Vec<Wanted>,
    pub givens: Vec<Given>,
    /// The signatures that rigid variables belong to.
    pub owners: Vec<Owner>,
    /// The top-level functions that are being inferred.
    pub globals: FxHashMap<Symbol, (Ty, Dictionaries)>,
    pub patterns: RulePatterns,
    /// Variables that keep their numbers in the exported types.
    pub first_variables: Vec<Ty>,
    locals: Vec<(LocalId, Ty)>,
}

#[derive(Clone, Default)]
pub(crate) enum LocalType {
    #[default]
    Unbound,
    /// A function that is being inferred passes on the dictionaries that its group will take.
    Monomorphic(Ty, Dictionaries),
    Inferred(Rc<Inferred>),
    Declared(Rc<Scheme>),
}

impl<'a> Checker<'a> {
    pub fn new(source: &'a hir::Module, imports: &'a [&'a Interface], options: Options) -> Self {
        let local = |ident: &hir::Ident| typed::Local { name: Some(ident.name), ty: Type::Error };
        let output = typed::Module {
            name: source.name,
            exported_values: source.exported_values.clone(),
            exported_types: source.exported_types.clone(),
            precedences: source.fixities.iter().map(|(op, fix)| (*op, fix.precedence)).collect(),
            types: Vec::new(),
            classes: Vec::new(),
            instances: Vec::new(),
            functions: Vec::new(),
            locals: source.locals.iter().map(local).collect(),
            evidence: Vec::new(),
            dictionary_lists: std::iter::once(0..0).collect(),
        };
        Checker {
            source,
            options,
            env: Environment::new(Cow::Owned(Interface::new(source.name)), imports),
            output,
            diagnostics: Vec::new(),
            default_types: Vec::new(),
            local_types: vec![LocalType::Unbound; source.locals.len()],
            table: Table::new(),
            unit: Unit::default(),
        }
    }

    pub fn run(mut self) -> Checked {
        self.own().lost = self.source.lost.clone();
        self.declare_types_and_classes();
        let instances = self.declare_instances();
        self.declare_default_types();
        self.check_top_level();
        self.check_classes();
        instances.into_iter().for_each(|instance| self.check_instance(instance));
        self.output.functions.sort_by_key(|(_, function)| function.span);
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        let interface = self.env.own.into_owned();
        Checked { module: self.output, interface, diagnostics: self.diagnostics }
    }

    pub fn own(&mut self) -> &mut Interface {
        self.env.own.to_mut()
    }

    pub fn qualify(&self, name: Symbol) -> QName {
        QName::new(self.source.name, name)
    }

    /// Runs `check` as a unit. Gives nothing if the unit cannot be compiled.
    pub fn in_unit<T>(&mut self, span: Span, check: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let result = check(self);
        self.reject_unsolved();
        let mut exporter = Exporter::default();
        self.unit.first_variables.iter().for_each(|&ty| _ = exporter.export(&self.table, ty));
        // An editor wants the types of the variables of a definition with an error too.
        if !self.table.has_exploded() {
            for &(id, ty) in &self.unit.locals {
                self.output.locals[id.0 as usize].ty = exporter.export(&self.table, ty);
            }
        }
        if self.table.has_exploded() && !self.unit.has_failed {
            self.diagnostics.push(too_large(span));
        }
        let is_sound = self.is_sound();
        self.unit = Unit::default();
        self.table.clear();
        is_sound.then_some(result)
    }

    /// Whether the unit has no error so far, its own or inherited.
    pub fn is_sound(&self) -> bool {
        let inherits_error = self.unit.is_tainted || self.table.met_error;
        !(self.unit.has_failed || inherits_error || self.table.has_exploded())
    }

    /// Reports the first error of a unit. Later ones are mostly its consequences.
    pub fn report(&mut self, diagnostic: impl FnOnce(&Self) -> Diagnostic) {
        if !self.unit.has_failed && !self.table.has_exploded() {
            let diagnostic = diagnostic(self);
            self.diagnostics.push(diagnostic);
            self.unit.has_failed = true;
        }
    }

    /// A nameless local, to carry a type into the typed tree.
    pub fn new_local(&mut self, ty: Ty) -> LocalId {
        let id = LocalId(self.output.locals.len() as u32);
        self.output.locals.push(typed::Local { name: None, ty: Type::Error });
        self.record_type(id, ty);
        id
    }

    pub fn record_type(&mut self, id: LocalId, ty: Ty) {
        self.unit.locals.push((id, ty));
    }

    pub fn bind_variable(&mut self, id: LocalId, ty: Ty) {
        self.local_types[id.0 as usize] = LocalType::Monomorphic(ty, Dictionaries::NONE);
        self.record_type(id, ty);
    }

    pub fn binder_name(&self, binder: hir::Binder) -> Symbol {
        match binder {
            hir::Binder::Global(name) => name,
            hir::Binder::Local(id) => self.source.locals[id.0 as usize].name,
        }
    }
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    let message = format!("a type here grows beyond the limit of {MAX_TYPE_SIZE} parts");
    Diagnostic::error(codes::TYPE_TOO_LARGE, span, message)
        .with_help("give the repeated parts a name with `data` or `newtype`")
}

/// `1 argument`, `2 arguments`
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
