//! Enters the module's own top-level names into its scope, before any declaration is resolved.
//!
//! A name that is declared twice is marked as broken, since a use could mean either declaration.

use korma_base::{Diagnostic, Span, Symbol, closest_name};
use korma_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::case_mode::{Role, is_capitalised};
use crate::codes;
use crate::entity::{Entity, Kind, Namespace};
use crate::globals::Lookup;
use crate::hir::Fixity;
use crate::resolver::Resolver;
use crate::rules::{Function, Functions};

/// The declarations that own their names.
#[derive(Default)]
pub(crate) struct Declared<'s> {
    pub types: Vec<DeclaredType<'s>>,
    pub classes: Vec<(Span, &'s ast::ClassDecl)>,
    pub functions: Vec<Function<'s>>,
    pub fixities: Vec<(Symbol, Fixity)>,
}

pub(crate) struct DeclaredType<'s> {
    pub span: Span,
    pub name: ast::Ident,
    /// `None` if it has a syntax error, or a member whose name is taken.
    pub decl: Option<&'s ast::TypeDecl>,
}

/// Where each name was seen first, until a repetition of it has been reported.
pub(crate) type FirstSpans = FxHashMap<Symbol, Option<Span>>;

impl Resolver<'_> {
    pub(crate) fn declare_top_level<'s>(&mut self, decls: &'s [ast::Decl]) -> Declared<'s> {
        let mut declared = Declared::default();
        for decl in decls {
            match &decl.kind {
                ast::DeclKind::Type(ty) => declared.types.extend(self.declare_type(decl.span, ty)),
                ast::DeclKind::Class(class) if self.declare_class(class) => {
                    declared.classes.push((decl.span, class));
                }
                _ => {}
            }
        }
        declared.functions = self.declare_functions(decls);
        for decl in decls {
            if let ast::DeclKind::Broken(broken) = &decl.kind {
                declared.types.extend(self.declare_guesses(decl.span, broken));
            }
        }
        broken(decls).flat_map(|it| &it.doubtful).for_each(|&name| self.declare_doubtful(name));
        declared.types.sort_by_key(|ty| ty.span);
        self.declare_lone_signatures(decls, &mut declared.functions);
        declared.fixities = self.declare_fixities(decls);
        // Without its fixity, it is not known what an operator is applied to.
        for operator in broken(decls).flat_map(|it| &it.operators) {
            self.break_name(Namespace::Value, operator.name);
        }
        declared
    }

    /// Whether `ident` is the first with its name. The first repetition is reported.
    pub(crate) fn is_first(
        &mut self,
        seen: &mut FirstSpans,
        ident: ast::Ident,
        fault: &str,
    ) -> bool {
        let Some(first) = seen.get_mut(&ident.name) else {
            seen.insert(ident.name, Some(ident.span));
            return true;
        };
        if let Some(first) = first.take() {
            self.report_twice(format!("`{}` {fault}", ident.name), first, ident.span);
        }
        false
    }

    /// For a signature or a fixity declaration. `defined` are the names of its block.
    pub(crate) fn without_definition(
        &self,
        ident: ast::Ident,
        declaration: &str,
        defined: impl IntoIterator<Item = Symbol>,
    ) -> Diagnostic {
        let message = format!("`{}` has a {declaration} but no definition beside it", ident.name);
        let help = self.did_you_mean(ident.name, defined);
        Diagnostic { help, ..Diagnostic::error(codes::MISSING_DEFINITION, ident.span, message) }
    }

    fn declare_type<'s>(
        &mut self,
        span: Span,
        decl: &'s ast::TypeDecl,
    ) -> Option<DeclaredType<'s>> {
        let (kind, constructors) = match &decl.definition {
            ast::TypeDefinition::Data(constructors) => (Kind::Data, constructors.as_slice()),
            ast::TypeDefinition::Newtype(only) => (Kind::Data, std::slice::from_ref(only)),
            ast::TypeDefinition::Synonym(_) => (Kind::Synonym, &[][..]),
            ast::TypeDefinition::External => (Kind::Data, &[][..]),
        };
        let owns_name = self.declare(decl.name, kind);
        let parent = decl.name.name;
        let mut members: Vec<_> =
            constructors.iter().map(|it| (it.name, Kind::Constructor(parent))).collect();
        let (fields, are_distinct) = self.fields_of(constructors);
        members.extend(fields.into_iter().map(|field| (field, Kind::Field(parent))));
        let is_intact = self.declare_members(&members, owns_name) && are_distinct;
        if !is_intact {
            self.break_name(Namespace::Type, parent);
            members.iter().for_each(|(member, _)| self.break_name(Namespace::Value, member.name));
        }
        owns_name.then_some(DeclaredType { span, name: decl.name, decl: is_intact.then_some(decl) })
    }

    /// Each field once, and whether no constructor repeats one. Several constructors may share one.
    fn fields_of(&mut self, constructors: &[ast::Constructor]) -> (Vec<ast::Ident>, bool) {
        let (mut fields, mut are_distinct) = (Vec::new(), true);
        let mut in_type = FxHashSet::default();
        for labels in constructors.iter().filter_map(|it| it.labels.as_ref()) {
            let mut in_constructor = FirstSpans::default();
            for &label in labels {
                are_distinct &= self.is_first(
                    &mut in_constructor,
                    label,
                    "names two fields of one constructor",
                );
                if in_type.insert(label.name) {
                    self.check_field_is_not_imported(label);
                    fields.push(label);
                }
            }
        }
        (fields, are_distinct)
    }

    /// A function may shadow an imported name, but the official front end lets no field do so.
    fn check_field_is_not_imported(&mut self, field: ast::Ident) {
        let name = ast::Name::unqualified(field);
        let supplier = (self.globals.imports.iter())
            .find(|it| it.answers_to(None) && it.get(Namespace::Value, field.name).is_some());
        let Some(module) = supplier.map(|import| import.module) else { return };
        let message = format!("the field `{name}` has a name that is imported from `{module}`");
        let hidden = field.name.in_prefix_form();
        self.report(
            Diagnostic::error(codes::DUPLICATE_DECLARATION, field.span, message)
                .with_help(format!("rename it, or write `import {module} hiding ({hidden})`")),
        );
    }

    /// Whether it owns its name.
    fn declare_class(&mut self, decl: &ast::ClassDecl) -> bool {
        let owns_name = self.declare(decl.name, Kind::Class { arity: decl.parameters.len() });
        let methods: Vec<_> = (signatures(&decl.decls).flat_map(|(names, _)| names))
            .map(|&method| (method, Kind::Method(decl.name.name)))
            .collect();
        self.declare_members(&methods, owns_name);
        if owns_name && !decl.dependencies.is_empty() {
            let dependencies = self.functional_dependencies(decl);
            self.globals
                .own
                .dependencies
                .insert(self.globals.qualify(decl.name.name), dependencies);
        }
        owns_name
    }

    /// Whether all are declared. The members of a repeated type or class are no further mistake.
    fn declare_members(&mut self, members: &[(ast::Ident, Kind)], parent_owns_name: bool) -> bool {
        let mut are_declared = parent_owns_name;
        for &(member, kind) in members {
            if parent_owns_name {
                are_declared &= self.declare(member, kind);
            } else {
                self.declare_broken(member, kind);
            }
        }
        are_declared
    }

    fn declare_functions<'s>(&mut self, decls: &'s [ast::Decl]) -> Vec<Function<'s>> {
        let mut functions = self.gather_rules(decls);
        for decl in decls {
            let ast::DeclKind::External(names) = &decl.kind else { continue };
            names.iter().for_each(|&name| self.add_external(name, decl.span, &mut functions));
        }
        for (span, name) in broken_rules(decls) {
            if self.globals.own.get(Namespace::Value, name.name).is_none() {
                functions.entry(name, span).is_broken = true;
            }
        }
        let mut functions = self.attach_default_rules(functions);
        functions.list.retain(|function| self.declare(function.name, Kind::Function));
        functions.list.sort_by_key(|function| function.span);
        functions.list
    }

    fn add_external(&mut self, name: ast::Ident, span: Span, functions: &mut Functions) {
        let is_repeated = functions.contains(name.name);
        let function = functions.entry(name, span);
        if is_repeated && !function.is_broken {
            let (one, other) = (function.name.span, name.span);
            let message = format!("`{}` is defined more than once", name.name);
            self.report_twice(message, one.min(other), one.max(other));
        }
        function.is_external = true;
        function.is_broken |= is_repeated;
    }

    fn declare_guesses<'s>(
        &mut self,
        span: Span,
        broken: &ast::Broken,
    ) -> Option<DeclaredType<'s>> {
        let parent = broken.type_name.or(broken.class_name).map(|parent| parent.name);
        for &name in &broken.constructors {
            self.declare_broken(name, Kind::Constructor(parent.unwrap_or(name.name)));
        }
        broken.functions.iter().for_each(|&name| _ = self.declare_broken(name, Kind::Function));
        if let Some(class) = broken.class_name {
            self.declare_broken(class, Kind::Class { arity: 1 });
        }
        let name = broken.type_name.filter(|&name| self.declare_broken(name, Kind::Data))?;
        Some(DeclaredType { span, name, decl: None })
    }

    fn declare_doubtful(&mut self, ident: ast::Ident) {
        let text = ident.name.as_str();
        let kinds: &[Kind] = match is_capitalised(ident.name) || text.starts_with(':') {
            true => &[Kind::Data, Kind::Constructor(ident.name)],
            false => &[Kind::Function],
        };
        for &kind in kinds {
            let namespace = Entity::new(self.globals.qualify(ident.name), kind).namespace();
            if let Lookup::Missing = self.globals.lookup(namespace, ast::Name::unqualified(ident)) {
                self.declare_broken(ident, kind);
            }
        }
    }

    /// A signature without rules still declares its function, so that calls of it are checked.
    fn declare_lone_signatures(&mut self, decls: &[ast::Decl], functions: &mut Vec<Function>) {
        let defined = functions.len();
        for &name in signatures(decls).flat_map(|(names, _)| names) {
            let own = self.globals.own.get(Namespace::Value, name.name);
            // A default rule has the type of its operation.
            if own.is_some_and(|entity| entity.kind == Kind::Function || entity.is_broken)
                || self.owner_of_default_rule(name).is_some()
            {
                continue;
            }
            let names = functions[..defined].iter().map(|function| function.name.name);
            let mut error = self.without_definition(name, "signature", names);
            if let Some(own) = own {
                let noun = own.kind.noun();
                error.help = Some(format!("a {noun} gets its type where it is declared"));
            } else {
                if error.help.is_some() {
                    excuse_external(name.name, &mut functions[..defined]);
                }
                self.declare(name, Kind::Function);
                let (span, rules) = (name.span, Vec::new());
                functions.push(Function {
                    name,
                    span,
                    rules,
                    is_external: false,
                    has_default_rule: false,
                    is_broken: true,
                });
            }
            if !self.globals.own.is_incomplete {
                self.report(error);
            }
        }
    }

    fn declare_fixities(&mut self, decls: &[ast::Decl]) -> Vec<(Symbol, Fixity)> {
        let mut fixities = Vec::new();
        for (operator, fixity) in self.fixity_declarations(decls) {
            let own = &mut self.globals.own;
            if let Some(entity) = own.entities[Namespace::Value].get_mut(&operator.name) {
                entity.fixity = fixity;
                fixities.push((operator.name, fixity));
                let entity = *entity;
                self.mention(operator.span, entity);
            } else if !own.is_incomplete {
                let defined = self.globals.own.entities[Namespace::Value].keys().copied();
                self.report(self.without_definition(operator, "fixity declaration", defined));
            }
        }
        fixities
    }

    /// Whether the name was free.
    fn declare(&mut self, ident: ast::Ident, kind: Kind) -> bool {
        self.check_case(ident, Role::of(kind));
        let entity = Entity::new(self.globals.qualify(ident.name), kind);
        let namespace = entity.namespace();
        let first_span =
            *self.globals.declared_at[namespace].entry(ident.name).or_insert(ident.span);
        let Some(earlier) = self.globals.own.add(entity) else { return true };
        if !earlier.is_broken {
            self.report_clash(ident.name, [(earlier.kind, first_span), (kind, ident.span)]);
        }
        self.break_name(namespace, ident.name);
        false
    }

    /// Whether the name was free. If not, it keeps its meaning.
    fn declare_broken(&mut self, ident: ast::Ident, kind: Kind) -> bool {
        self.globals.own.add(Entity::broken(self.globals.qualify(ident.name), kind)).is_none()
    }

    fn break_name(&mut self, namespace: Namespace, name: Symbol) {
        if let Some(entity) = self.globals.own.entities[namespace].get_mut(&name) {
            entity.is_broken = true;
        }
    }

    fn report_clash(&mut self, name: Symbol, mut declarations: [(Kind, Span); 2]) {
        // The official front end points at the first in this order.
        declarations.sort_by_key(|&(kind, span)| match kind {
            Kind::Field(_) => (0, span),
            Kind::Function => (1, span),
            Kind::Method(_) => (3, span),
            _ => (2, span),
        });
        let [(one, first), (other, second)] = declarations.map(|(kind, span)| (kind.noun(), span));
        let message = if one == other {
            format!("the {one} `{name}` is declared more than once")
        } else {
            format!("`{name}` is declared both as a {one} and as a {other}")
        };
        self.report_twice(message, first, second);
    }
}

/// If a misspelt signature was meant for an external, that it has none is no further mistake.
fn excuse_external(signature: Symbol, functions: &mut [Function]) {
    let meant = closest_name(signature, functions.iter().map(|function| function.name.name));
    if let Some(function) = functions.iter_mut().find(|it| Some(it.name.name) == meant) {
        function.is_broken |= function.is_external;
    }
}

pub(crate) fn signatures(
    decls: &[ast::Decl],
) -> impl Iterator<Item = (&[ast::Ident], &ast::QualifiedType)> {
    decls.iter().filter_map(|decl| match &decl.kind {
        ast::DeclKind::Signature(names, ty) => Some((names.as_slice(), &**ty)),
        _ => None,
    })
}

fn broken(decls: &[ast::Decl]) -> impl Iterator<Item = &ast::Broken> {
    decls.iter().filter_map(|decl| match &decl.kind {
        ast::DeclKind::Broken(broken) => Some(&**broken),
        _ => None,
    })
}

/// The functions that seem to have a rule with a syntax error.
pub(crate) fn broken_rules(decls: &[ast::Decl]) -> impl Iterator<Item = (Span, ast::Ident)> {
    decls.iter().flat_map(|decl| {
        let names = match &decl.kind {
            ast::DeclKind::Broken(it) if it.type_name.or(it.class_name).is_some() => &[][..],
            ast::DeclKind::Broken(it) if !it.is_signature => &it.functions,
            _ => &[],
        };
        names.iter().map(|&name| (decl.span, name))
    })
}
