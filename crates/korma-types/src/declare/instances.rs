//! Enters instances, and checks their superclasses and methods.

use std::sync::Arc;

use korma_base::{Diagnostic, QName, Span, Symbol};
use korma_resolve::hir;

use super::classes::{find, patterns};
use super::deriving::derived_arity;
use super::kinds::KindScope;
use super::signatures::show_predicate;
use crate::checker::Checker;
use crate::infer::Owner;
use crate::solve::{Constraint, Need};
use crate::table::Ty;
use crate::ty::variables_of;
use crate::typed::{self, Implementation};
use crate::{Instance, Predicate, Scheme, Type, codes, names};

/// An instance that is entered, and whose members are still to be checked.
pub(crate) struct Entered<'a> {
    pub(super) span: Span,
    pub(super) info: Arc<Instance>,
    /// None if it is derived.
    pub(super) methods: Option<&'a [hir::Function]>,
}

impl<'a> Checker<'a> {
    pub fn declare_instances(&mut self) -> Vec<Entered<'a>> {
        self.reject_conflicting_imports();
        let mut entered = Vec::new();
        for decl in &self.source.instances {
            let span = decl.head.span;
            let Some(instance) = self.in_unit(span, |this| this.lower_instance(decl)).flatten()
            else {
                self.own().lost.instances_of.push(decl.head.class.name);
                continue;
            };
            if !self.reject_duplicate(&instance, span, &entered) {
                let info = self.enter_instance(instance);
                let (class, head) = info.key();
                let module = self.source.name;
                if class.module != module && head.is_none_or(|head| head.module != module) {
                    self.own().orphans.push(Arc::clone(&info));
                }
                entered.push(Entered { span, info, methods: Some(&decl.methods) });
            }
        }
        self.derive_instances(&mut entered);
        entered
    }

    pub fn check_instance(&mut self, Entered { span, info, methods: written }: Entered<'_>) {
        let Some(class) = self.env.class(info.head.class).cloned() else { return };
        let header = self.in_unit(span, |this| {
            let scheme = Scheme {
                variables: info.variables.clone(),
                context: info.context.clone(),
                ty: Type::star(),
            };
            this.assuming(&scheme, Owner::instance(span), |this, _, variables| {
                this.unit.first_variables = variables.to_vec();
                if written.is_some_and(|written| written.len() < class.methods.len()) {
                    this.check_inheritance(&info, variables, span);
                }
                let superclasses = class.superclasses.iter().map(|(superclass, _)| superclass);
                let wanted: Vec<_> =
                    superclasses.map(|p| p.substitute(&info.head.arguments)).collect();
                let superclasses =
                    this.want(&wanted, variables, span, Need::Superclass(class.name.name));
                let fields = written.is_none().then(|| this.want_fields(&info, variables, span));
                (superclasses, fields.unwrap_or_default())
            })
        });
        let methods = class.methods.iter().map(|method| match written {
            None if derived_arity(class.name, method.name).is_some() => Implementation::Derived,
            _ => {
                let function = find(written.unwrap_or_default(), method.name);
                let owner =
                    |function: &hir::Function| Owner::method(method.name, function.name_span);
                self.check_method(function, &info.method_scheme(method), owner)
            }
        });
        let methods = methods.collect();
        if let Some((dictionaries, (superclasses, fields))) = header {
            let instance =
                typed::Instance { span, info, dictionaries, superclasses, methods, fields };
            self.output.instances.push(instance);
        }
    }

    /// `patterns` says how many patterns the rules of a method have.
    pub(super) fn new_instance(
        &self,
        variables: Vec<Symbol>,
        context: Vec<Predicate>,
        head: Predicate,
        patterns: impl Fn(Symbol) -> usize,
    ) -> Option<Instance> {
        let suffix = names::mangle(&head);
        let name = |text: String| self.qualify(Symbol::new(&text));
        let methods = self.env.class(head.class)?.methods.iter().map(|method| {
            let dictionaries = context.len() + method.scheme.context.len().saturating_sub(1);
            (name(format!("_impl#{}#{suffix}", method.name)), dictionaries + patterns(method.name))
        });
        let methods = methods.collect();
        Some(Instance {
            dictionary: name(format!("_inst#{suffix}")),
            variables,
            context,
            head,
            methods,
        })
    }

    /// Replaces the module's instance with the same head, if there is one.
    pub(super) fn enter_instance(&mut self, instance: Instance) -> Arc<Instance> {
        self.remove_instance(&instance);
        let instance = Arc::new(instance);
        self.own().instances.entry(instance.key()).or_default().push(Arc::clone(&instance));
        instance
    }

    pub(super) fn remove_instance(&mut self, instance: &Instance) {
        if let Some(similar) = self.own().instances.get_mut(&instance.key()) {
            similar.retain(|other| other.head != instance.head);
        }
    }

    pub(super) fn instance_like(&mut self, instance: &Instance) -> Option<QName> {
        let mut similar = self.env.instances(instance.key());
        similar.find(|other| other.head == instance.head).map(|other| other.dictionary)
    }

    pub(super) fn reject_duplicate(
        &mut self,
        instance: &Instance,
        span: Span,
        own: &[Entered],
    ) -> bool {
        let Some(other) = self.instance_like(instance) else { return false };
        let message = format!("the instance `{instance}` is declared twice");
        let error = |span| Diagnostic::error(codes::DUPLICATE_INSTANCE, span, message);
        self.diagnostics.push(match own.iter().find(|own| own.info.dictionary == other) {
            Some(own) => {
                let (first, second) = (own.span.min(span), own.span.max(span));
                error(first).with_label(first, "here").with_label(second, "and here")
            }
            None => error(span).with_note(format!("the module `{}` declares it too", other.module)),
        });
        true
    }

    /// Whether solving the instance's context ends: each constraint must be smaller than the head
    /// (the Paterson conditions). Reports the first that is not.
    pub(super) fn check_termination(&mut self, instance: &Instance, span: Span) -> bool {
        let size = |predicate: &Predicate| {
            let mut leaves = 0;
            predicate.arguments.iter().for_each(|ty| ty.for_each_leaf(&mut |_| leaves += 1));
            leaves
        };
        let in_head = variables_of(&instance.head.arguments);
        let is_smaller = |predicate: &Predicate| {
            let used = variables_of(&predicate.arguments);
            let uses =
                |all: &[u32], variable| all.iter().filter(|&other| other == variable).count();
            size(predicate) < size(&instance.head)
                && used.iter().all(|variable| uses(&used, variable) <= uses(&in_head, variable))
        };
        let Some(predicate) = instance.context.iter().find(|p| !is_smaller(p)) else { return true };
        let shown = show_predicate(predicate, &instance.variables);
        let message =
            format!("the constraint `{shown}` is not smaller than the instance `{instance}`");
        self.diagnostics.push(Diagnostic::error(codes::INVALID_INSTANCE, span, message).with_note(
            "it must have fewer types and no variable more often, or looking for an instance may never end",
        ));
        false
    }

    /// A default method takes the instance's own dictionary, so that must be unambiguous.
    fn check_inheritance(&mut self, instance: &Instance, variables: &[Ty], span: Span) {
        let head = Constraint::import(&instance.head, variables, &mut self.table);
        if self.is_overlapped(&head) {
            let message = format!("a more general instance overlaps `{instance}`");
            self.report(|_| {
                Diagnostic::error(codes::OVERLAPPING_INSTANCES, span, message)
                    .with_note("the methods that it leaves out could not tell which one is meant")
            });
        }
    }

    fn lower_instance(&mut self, decl: &hir::InstanceDecl) -> Option<Instance> {
        let mut kinds = KindScope::default();
        self.check_constraint(&decl.head, &mut kinds);
        decl.context.iter().for_each(|constraint| self.check_constraint(constraint, &mut kinds));
        let mut variables = Vec::new();
        let head = self.lower_constraint(&decl.head, &mut variables);
        let context = self.lower_context(&decl.context, &mut variables);
        let has_error = |predicate: &Predicate| predicate.arguments.iter().any(Type::has_error);
        if !self.is_sound() || has_error(&head) || context.iter().any(has_error) {
            return None;
        }
        let arity = |name| find(&decl.methods, name).map_or(0, patterns);
        let instance = self.new_instance(variables, context, head, arity)?;
        let span = decl.head.span;
        (self.check_coverage(&instance, span) && self.check_termination(&instance, span))
            .then_some(instance)
    }

    /// Whether the head respects the functional dependencies of its class.
    fn check_coverage(&mut self, instance: &Instance, span: Span) -> bool {
        let Some(class) = self.env.class(instance.head.class) else { return false };
        let at = |side: &[usize]| variables_of(side.iter().map(|&i| &instance.head.arguments[i]));
        let uncovered = class.dependencies.iter().find_map(|(from, to)| {
            let known = at(from);
            at(to).into_iter().find(|variable| !known.contains(variable))
        });
        let Some(variable) = uncovered else { return true };
        let name = instance.variables[variable as usize];
        let message =
            format!("the instance `{instance}` breaks a functional dependency of its class");
        let note = format!("`{name}` does not occur in the types that should determine it");
        self.diagnostics
            .push(Diagnostic::error(codes::INVALID_INSTANCE, span, message).with_note(note));
        false
    }

    /// Two modules that do not see each other can only both declare an orphan.
    fn reject_conflicting_imports(&mut self) {
        let mut orphans = rustc_hash::FxHashMap::default();
        let mut conflicts = Vec::new();
        for import in self.env.imports() {
            for instance in &import.orphans {
                if let Some(other) = orphans.insert(&instance.head, import.name) {
                    conflicts.push((instance, other.min(import.name), other.max(import.name)));
                }
            }
        }
        for (instance, first, second) in conflicts {
            let message =
                format!("both `{first}` and `{second}` declare the instance `{instance}`");
            let help = "declare it once, in a module that both import";
            let diagnostic = Diagnostic::error(codes::DUPLICATE_INSTANCE, Span::default(), message);
            self.diagnostics.push(diagnostic.with_help(help));
        }
    }
}
