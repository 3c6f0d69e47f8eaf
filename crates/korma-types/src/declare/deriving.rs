//! The contexts of derived instances, the implicit `Data` instances included.
//!
//! A derived instance needs its class for every field. Types may be recursive, so all instances
//! start with empty contexts, which grow until nothing changes: for `data T a = L | N a [T a]`,
//! `Eq (T a)` first yields `Eq a`, and with that context it yields nothing more.

use std::sync::Arc;

use korma_base::{Diagnostic, QName, Span, Symbol, components, prelude};
use korma_resolve::hir;

use super::instances::Entered;
use super::{constructors, for_each_constructor, names_of, written_types};
use crate::checker::Checker;
use crate::solve::Need;
use crate::table::{Exporter, Ty};
use crate::typed::Dictionaries;
use crate::{Instance, Predicate, Type, codes};

/// How many patterns the derived rules of `method` have, if `class` derives that method.
pub(super) fn derived_arity(class: QName, method: Symbol) -> Option<usize> {
    match (class.name.as_str(), method.as_str()) {
        ("Eq", "==") | ("Ord", "<=") | ("Data", "===") | ("Enum", "enumFromThen") => Some(2),
        ("Show", "showsPrec") | ("Read", "readsPrec") => Some(2),
        ("Enum", "succ" | "pred" | "toEnum" | "fromEnum" | "enumFrom") => Some(1),
        ("Data", "aValue") | ("Bounded", "minBound" | "maxBound") => Some(0),
        _ => None,
    }
}

/// What one more look at a derived instance's fields shows.
enum Progress {
    Context(Vec<Predicate>),
    /// A field lacks the class.
    Impossible,
}

impl<'a> Checker<'a> {
    pub(super) fn derive_instances(&mut self, entered: &mut Vec<Entered<'a>>) {
        let types = &self.source.types;
        let graph = self.graph(types.iter().map(|decl| decl.name.name), |index, mention| {
            written_types(&types[index]).for_each(|ty| for_each_constructor(ty, mention));
        });
        let mut groups = Vec::new();
        for group in components(&graph) {
            let start = entered.len();
            group.into_iter().for_each(|index| self.start_deriving(&types[index], entered));
            groups.push(entered.len() - start);
        }
        let mut derived =
            entered.split_off(entered.len() - groups.iter().sum::<usize>()).into_iter();
        for size in groups {
            let mut group: Vec<_> = derived.by_ref().take(size).collect();
            while self.grow_contexts(&mut group) {}
            entered.extend(group);
        }
    }

    /// The dictionaries for the fields of a derived instance, as [`crate::typed::Instance`] has them.
    pub(super) fn want_fields(
        &mut self,
        instance: &Instance,
        variables: &[Ty],
        span: Span,
    ) -> Vec<Vec<Dictionaries>> {
        let class = instance.head.class;
        let classes: &[QName] =
            if class == prelude!("Ord") { &[class, prelude!("Eq")] } else { &[class] };
        let fields = self.field_types(instance);
        let mut want = |ty: Type| {
            let wanted: Vec<_> = classes
                .iter()
                .map(|&class| Predicate { class, arguments: vec![ty.clone()] })
                .collect();
            self.want(&wanted, variables, span, Need::Deriving(class.name))
        };
        fields.into_iter().map(|fields| fields.into_iter().map(&mut want).collect()).collect()
    }

    fn field_types(&self, instance: &Instance) -> Vec<Vec<Type>> {
        let Some(owner) = instance.key().1 else { return Vec::new() };
        let names = self.env.type_info(owner).map_or(&[][..], |info| info.constructors());
        let infos = names.iter().filter_map(|&name| self.env.constructor(self.qualify(name)));
        infos.map(|constructor| constructor.fields.clone()).collect()
    }

    fn start_deriving(&mut self, decl: &hir::TypeDecl, entered: &mut Vec<Entered<'a>>) {
        use hir::TypeDefinition::{Data, Newtype};
        let has_data = matches!(decl.definition, Data(_) | Newtype(_))
            && !self.source.extensions.no_data_deriving;
        let implicit =
            has_data.then_some(hir::Reference { name: prelude!("Data"), span: decl.name.span });
        let explicit: Vec<_> =
            decl.deriving.iter().filter(|class| self.may_derive(decl, class)).collect();
        let span = decl.name.span;
        for class in implicit.iter().chain(explicit) {
            let variables = names_of(&decl.parameters);
            let ty = Type::generic(self.qualify(decl.name.name), variables.len());
            let head = Predicate { class: class.name, arguments: vec![ty] };
            let Some(instance) = self.derived_instance(variables, Vec::new(), head) else {
                continue;
            };
            let exists = if class.name == prelude!("Data") {
                self.instance_like(&instance).is_some()
            } else {
                self.reject_duplicate(&instance, span, entered)
            };
            if !exists {
                let info = self.enter_instance(instance);
                entered.push(Entered { span, info, methods: None });
            }
        }
    }

    fn derived_instance(
        &self,
        variables: Vec<Symbol>,
        context: Vec<Predicate>,
        head: Predicate,
    ) -> Option<Instance> {
        let class = head.class;
        self.env.class(class).filter(|class| class.parameters.len() == 1)?;
        self.new_instance(variables, context, head, |name| derived_arity(class, name).unwrap_or(0))
    }

    fn may_derive(&mut self, decl: &hir::TypeDecl, class: &hir::Reference) -> bool {
        let constructors = constructors(decl);
        let is_enumeration = constructors.iter().all(|constructor| constructor.fields.is_empty());
        let name =
            if class.name.module.as_str() == "Prelude" { class.name.name.as_str() } else { "" };
        let reason = match name {
            _ if decl.definition == hir::TypeDefinition::Error => return false,
            _ if constructors.is_empty() => "it has no constructors",
            "Enum" if !is_enumeration => "some of its constructors have fields",
            "Bounded" if !is_enumeration && constructors.len() > 1 => {
                "it has several constructors, and some of them have fields"
            }
            "Eq" | "Ord" | "Enum" | "Bounded" | "Show" | "Read" => return true,
            "Data" => "every type that can have that instance gets it without `deriving`",
            _ => "only `Eq`, `Ord`, `Enum`, `Bounded`, `Show` and `Read` can be derived",
        };
        let message = format!("`{}` cannot derive `{}`: {reason}", decl.name.name, class.name.name);
        self.diagnostics.push(Diagnostic::error(codes::CANNOT_DERIVE, class.span, message));
        self.own().lost.instances_of.push(class.name);
        false
    }

    /// One round over mutually recursive instances. Says whether anything changed.
    fn grow_contexts(&mut self, group: &mut Vec<Entered<'a>>) -> bool {
        let mut has_changed = false;
        group.retain_mut(|entered| {
            let old = Arc::clone(&entered.info);
            let grown = match self.in_unit(entered.span, |this| this.needed_context(entered)) {
                Some(Progress::Context(context)) if context == old.context => return true,
                Some(Progress::Context(context)) => {
                    self.derived_instance(old.variables.clone(), context, old.head.clone())
                }
                Some(Progress::Impossible) => None,
                None => {
                    self.own().lost.instances_of.push(old.head.class);
                    None
                }
            };
            has_changed = true;
            self.remove_instance(&old);
            let grown = grown.filter(|instance| self.check_termination(instance, entered.span));
            grown.map(|instance| entered.info = self.enter_instance(instance)).is_some()
        });
        has_changed
    }

    fn needed_context(&mut self, entered: &Entered) -> Progress {
        let (instance, class) = (&entered.info, entered.info.head.class);
        let variables: Vec<_> =
            instance.variables.iter().map(|&name| self.table.rigid(name, 0)).collect();
        let of_field = |ty| Predicate { class, arguments: vec![ty] };
        let mut wanted: Vec<_> =
            self.field_types(instance).into_iter().flatten().map(of_field).collect();
        let superclasses = self.env.class(class).map_or(&[][..], |class| &class.superclasses);
        wanted.extend(superclasses.iter().map(|(p, _)| p.substitute(&instance.head.arguments)));
        self.want(&wanted, &variables, entered.span, Need::Deriving(class.name));
        let stuck = self.solve_from(0);

        let mut exporter = Exporter::default();
        variables.iter().for_each(|&variable| _ = exporter.export(&self.table, variable));
        let mut context = Vec::new();
        for wanted in stuck {
            let predicate = wanted.constraint.export(&self.table, &mut exporter);
            if !predicate.arguments.iter().all(|ty| matches!(ty, Type::Var(_))) {
                // A type with a function inside simply has no `Data` instance.
                if class != prelude!("Data") {
                    self.report_unsolved(&wanted);
                }
                return Progress::Impossible;
            }
            context.push(predicate);
        }
        context.sort();
        Progress::Context(self.env.minimal(context))
    }
}
