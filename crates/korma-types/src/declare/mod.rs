//! Enters a module's types, classes and instances into its interface.

mod classes;
mod deriving;
mod instances;
mod kinds;
mod signatures;
mod types;

use korma_base::{Diagnostic, QName, Symbol, components};
use korma_resolve::hir;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::classes::patterns;
use crate::checker::Checker;
use crate::codes;

impl Checker<'_> {
    /// Types cannot mention classes, so all types come first.
    pub fn declare_types_and_classes(&mut self) {
        let source = self.source;
        let names = source.types.iter().map(|decl| decl.name.name);
        let graph = self.graph(names, |index, mention| {
            written_types(&source.types[index]).for_each(|ty| for_each_constructor(ty, mention));
        });
        let is_synonym = |&index: &usize| {
            matches!(source.types[index].definition, hir::TypeDefinition::Synonym(_))
        };
        let synonym_graph: Vec<Vec<usize>> = (0..graph.len())
            .map(|i| graph[i].iter().copied().filter(|j| is_synonym(&i) && is_synonym(j)).collect())
            .collect();
        let mut broken = self.reject_cycles(&synonym_graph, Cycle::Synonyms);
        for group in components(&graph) {
            self.infer_type_kinds(&group, &mut broken);
        }
        // A synonym is expanded where it is used, so it is entered before its users.
        let synonyms = components(&synonym_graph).into_iter().flatten().filter(is_synonym);
        for index in synonyms.chain((0..graph.len()).filter(|index| !is_synonym(index))) {
            self.declare_type(&source.types[index], broken.contains(&index));
        }
        self.output.types.sort_by_key(|decl| decl.name.span);
        self.declare_classes();
    }

    fn declare_classes(&mut self) {
        let classes = &self.source.classes;
        let names = || classes.iter().map(|class| class.name.name);
        let superclass_graph = self.graph(names(), |index, mention| {
            classes[index].context.iter().for_each(|constraint| mention(constraint.class.name));
        });
        let graph = self.graph(names(), |index, mention| {
            let of_methods = classes[index].methods.iter().flat_map(|(_, ty)| &ty.context);
            classes[index].context.iter().chain(of_methods).for_each(|c| mention(c.class.name));
        });
        let mut broken = self.reject_cycles(&superclass_graph, Cycle::Superclasses);
        for group in components(&graph) {
            self.infer_class_kinds(&group, &mut broken);
        }
        // Contexts are simplified by superclasses, so those are all entered before any method.
        for index in components(&superclass_graph).into_iter().flatten() {
            self.declare_superclasses(&classes[index], broken.contains(&index));
        }
        for (index, class) in classes.iter().enumerate() {
            self.declare_methods(class, broken.contains(&index));
        }
    }

    /// For each of the module's declarations `names`, those of them that it mentions.
    fn graph(
        &self,
        names: impl Iterator<Item = Symbol>,
        mentions: impl Fn(usize, &mut dyn FnMut(QName)),
    ) -> Vec<Vec<usize>> {
        let names: Vec<_> = names.map(|name| self.qualify(name)).collect();
        let positions: FxHashMap<_, _> = names.iter().copied().zip(0..).collect();
        let edges = |index| {
            let mut edges = Vec::new();
            mentions(index, &mut |name| edges.extend(positions.get(&name)));
            edges
        };
        (0..names.len()).map(edges).collect()
    }

    /// Reports each cycle once, and gives the declarations on cycles.
    fn reject_cycles(&mut self, graph: &[Vec<usize>], cycle: Cycle) -> FxHashSet<usize> {
        let mut cyclic = FxHashSet::default();
        for group in components(graph) {
            if group.len() == 1 && !graph[group[0]].contains(&group[0]) {
                continue;
            }
            let ident = |&index: &usize| match cycle {
                Cycle::Synonyms => self.source.types[index].name,
                Cycle::Superclasses => self.source.classes[index].name,
            };
            let hir::Ident { name, span } = ident(&group[0]);
            let diagnostic = match cycle {
                Cycle::Synonyms => {
                    let message = format!("the type synonym `{name}` is defined by itself");
                    Diagnostic::error(codes::RECURSIVE_SYNONYM, span, message)
                        .with_help("only `data` and `newtype` can be recursive")
                }
                Cycle::Superclasses => {
                    let message = format!("the class `{name}` is its own superclass");
                    Diagnostic::error(codes::SUPERCLASS_CYCLE, span, message)
                }
            };
            let others = group[1..].iter().take(10).map(ident);
            self.diagnostics.push(others.fold(diagnostic, |diagnostic, other| {
                diagnostic.with_label(other.span, format!("through `{}`", other.name))
            }));
            cyclic.extend(group);
        }
        cyclic
    }
}

#[derive(Clone, Copy)]
enum Cycle {
    Synonyms,
    Superclasses,
}

fn constructors(decl: &hir::TypeDecl) -> &[hir::Constructor] {
    match &decl.definition {
        hir::TypeDefinition::Data(constructors) => constructors,
        hir::TypeDefinition::Newtype(constructor) => std::slice::from_ref(constructor),
        _ => &[],
    }
}

/// The types on the right of a declaration.
fn written_types(decl: &hir::TypeDecl) -> impl Iterator<Item = &hir::Type> {
    let synonym = match &decl.definition {
        hir::TypeDefinition::Synonym(ty) => Some(ty),
        _ => None,
    };
    constructors(decl).iter().flat_map(|constructor| &constructor.fields).chain(synonym)
}

fn for_each_constructor(ty: &hir::Type, visit: &mut dyn FnMut(QName)) {
    match &ty.kind {
        hir::TypeKind::Con(name) => visit(*name),
        hir::TypeKind::Apply(head, arguments) => {
            for_each_constructor(head, visit);
            arguments.iter().for_each(|argument| for_each_constructor(argument, visit));
        }
        _ => {}
    }
}

fn names_of(idents: &[hir::Ident]) -> Vec<Symbol> {
    idents.iter().map(|ident| ident.name).collect()
}
