//! Class and instance declarations.

use korma_base::{Diagnostic, QName, Span, prelude, sym};
use korma_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Target;
use crate::case_mode::{Role, is_capitalised};
use crate::codes;
use crate::constraints::{find_leaf, is_variable, variables};
use crate::declare::{broken_rules, signatures};
use crate::entity::{FunctionalDependency, Kind, Namespace};
use crate::globals::Lookup;
use crate::hir::{self, Binder, TypeKind};
use crate::names::Wanted;
use crate::resolver::Resolver;
use crate::types::Variables;

impl Resolver<'_> {
    pub(crate) fn classes(&mut self, classes: &[(Span, &ast::ClassDecl)]) -> Vec<hir::ClassDecl> {
        classes.iter().map(|&(span, decl)| self.class_declaration(span, decl)).collect()
    }

    /// An instance whose head has an error is left out.
    pub(crate) fn instances(&mut self, decls: &[ast::Decl]) -> Vec<hir::InstanceDecl> {
        let resolve = |decl: &ast::Decl| match &decl.kind {
            ast::DeclKind::Instance(instance) => self.instance(decl.span, instance),
            _ => None,
        };
        decls.iter().filter_map(resolve).collect()
    }

    /// Those that name only parameters of the class.
    pub(crate) fn functional_dependencies(
        &mut self,
        decl: &ast::ClassDecl,
    ) -> Vec<FunctionalDependency> {
        let positions: FxHashMap<_, _> =
            decl.parameters.iter().map(|it| it.name).zip(0..).collect();
        let parameters = positions.keys().copied().collect();
        self.reported.start_declaration();
        let mut positions_of = |names: &[ast::Ident]| -> Option<Vec<usize>> {
            let position = |&name: &ast::Ident| {
                if !positions.contains_key(&name.name) {
                    let variables = Variables::Of(decl.name.name, &parameters);
                    self.report_unbound(ast::Name::unqualified(name), variables);
                }
                positions.get(&name.name).copied()
            };
            names.iter().map(position).collect()
        };
        let resolve = |it: &ast::Dependency| positions_of(&it.from).zip(positions_of(&it.to));
        decl.dependencies.iter().filter_map(resolve).collect()
    }

    fn class_declaration(&mut self, span: Span, decl: &ast::ClassDecl) -> hir::ClassDecl {
        self.reported.start_declaration();
        self.check_class_extensions(span, decl);
        let class = self.globals.qualify(decl.name.name);
        let parameters = self.parameters(&decl.parameters);
        let context = self.class_context(&decl.context, Variables::Of(class.name, &parameters));
        self.lost.any_instance |= context.is_none();
        let mut methods = Vec::new();
        for (names, ty) in signatures(&decl.decls) {
            self.reported.start_type();
            let signature = self.signature(ty);
            let declared_at = &self.globals.declared_at[Namespace::Value];
            let owners = names.iter().filter(|it| declared_at.get(&it.name) == Some(&it.span));
            methods.extend(owners.map(|&name| (name.into(), signature.clone())));
        }
        hir::ClassDecl {
            span,
            name: decl.name.into(),
            parameters: decl.parameters.iter().map(|&parameter| parameter.into()).collect(),
            dependencies: self.globals.dependencies_of(class).to_vec(),
            methods,
            defaults: self.methods(&decl.decls, Some(class), context.is_some()),
            context: context.unwrap_or_default(),
        }
    }

    fn check_class_extensions(&mut self, span: Span, decl: &ast::ClassDecl) {
        let head = Span { end: decl.parameters.last().unwrap_or(&decl.name).span.end, ..span };
        let extensions = &mut self.settings.extensions;
        if !decl.dependencies.is_empty() && !extensions.functional_dependencies {
            extensions.functional_dependencies = true;
            extensions.multi_param_type_classes = true;
            self.report_missing_extension(
                head,
                "a functional dependency",
                "FunctionalDependencies",
            );
        }
        self.require_multi_param_classes(head, "a class", decl.parameters.len());
    }

    fn require_multi_param_classes(&mut self, span: Span, what: &str, arity: usize) {
        let is_enabled = &mut self.settings.extensions.multi_param_type_classes;
        if arity != 1 && !std::mem::replace(is_enabled, true) {
            let feature = format!("{what} with {arity} parameters");
            self.report_missing_extension(span, &feature, "MultiParamTypeClasses");
        }
    }

    fn instance(&mut self, span: Span, decl: &ast::InstanceDecl) -> Option<hir::InstanceDecl> {
        self.reported.start_declaration();
        let head = self.constraint(&decl.head, Variables::Any);
        let context = match &head {
            Some(head) => self.instance_context(&decl.context, &head.arguments),
            None => None,
        };
        let class = head.as_ref().map(|head| head.class.name);
        let up_to_head = Span { end: decl.head.span.end, ..span };
        let head = head.and_then(|head| self.checked_head(up_to_head, &decl.head, head));
        match (&head, class) {
            (Some(_), _) => {}
            (None, Some(class)) => self.lost.instances_of.push(class),
            // The class of another module that is missing has no uses to speak of.
            (None, None) => {
                self.lost.any_instance |= !self.globals.may_lack(Namespace::Type, decl.head.class);
            }
        }
        let methods = self.methods(&decl.decls, class, context.is_some());
        Some(hir::InstanceDecl { span, context: context.unwrap_or_default(), head: head?, methods })
    }

    fn checked_head(
        &mut self,
        span: Span,
        source: &ast::Constraint,
        head: hir::Constraint,
    ) -> Option<hir::Constraint> {
        let code = codes::INVALID_INSTANCE_HEAD;
        if head.class.name == prelude!("Data") && self.globals.module != sym!("Prelude") {
            let message = "an instance of `Data` cannot be written by hand";
            self.report(
                Diagnostic::error(code, head.class.span, message)
                    .with_help("remove it: every type without functions in it has one"),
            );
            return None;
        }
        if let Some(anonymous) = find_leaf(&head.arguments, TypeKind::Anonymous) {
            let error = Diagnostic::error(code, span, "the type of an instance cannot contain `_`");
            self.report(error.with_label(anonymous.span, "give this variable a name"));
            return None;
        }
        let arity = head.arguments.len();
        let class = self.globals.lookup(Namespace::Type, source.class).found()?;
        // A wrong number of types is reported with the kinds.
        if class.kind == (Kind::Class { arity }) {
            self.require_multi_param_classes(span, "an instance of a class", arity);
        }
        let mut types = source.arguments.iter().zip(&head.arguments);
        types.all(|(source, ty)| self.check_instance_type(span, source, ty)).then_some(head)
    }

    /// Whether the type can be kept. Without an extension it must have the form `T a b`.
    fn check_instance_type(&mut self, span: Span, source: &ast::Type, ty: &hir::Type) -> bool {
        if find_leaf(std::slice::from_ref(ty), TypeKind::Error).is_some() {
            return false;
        }
        if self.settings.extensions.flexible_instances {
            return true;
        }
        let head = head_name(source);
        let lookup = head.map(|name| self.globals.lookup(Namespace::Type, name));
        let names = variables([ty]);
        let feature = match (head, lookup) {
            (Some(name), Some(Lookup::Missing)) if is_capitalised(name.name) => {
                self.report_missing(Wanted::Type, name);
                return false;
            }
            (_, Some(Lookup::Missing)) => "an instance for a type variable",
            (_, Some(Lookup::Found(it))) if it.kind == Kind::Synonym => "an instance for a synonym",
            _ if !has_only_variable_arguments(ty) => {
                "an instance for a type whose arguments are not all variables"
            }
            _ if names.iter().collect::<FxHashSet<_>>().len() < names.len() => {
                "an instance for a type with a repeated variable"
            }
            _ => return true,
        };
        self.settings.extensions.flexible_instances = true;
        self.report_missing_extension(span, feature, "FlexibleInstances");
        true
    }

    /// The rules in the body of a class or an instance. Without their context, they cannot be typed.
    fn methods(
        &mut self,
        decls: &[ast::Decl],
        class: Option<QName>,
        has_context: bool,
    ) -> Vec<hir::Function> {
        let mut sources = self.gather_rules(decls);
        for (span, name) in broken_rules(decls) {
            if class.is_some_and(|class| self.is_method(class, name)) {
                sources.entry(name, span).is_broken = true;
            }
        }
        let mut methods = Vec::new();
        for mut source in sources.list {
            self.check_case(source.name, Role::Function);
            source.is_broken |= !has_context;
            let method = class.and_then(|class| self.method_of(class, source.name));
            if let Some(method) = method {
                self.mention_rules(&source, Target::Value(method));
            }
            let function = self.function(&source, Binder::Global(source.name.name), None);
            methods.extend(method.map(|_| function));
        }
        methods
    }

    /// As in the official front end, an imported method must be in scope without a qualifier.
    fn method_of(&mut self, class: QName, ident: ast::Ident) -> Option<QName> {
        let name = ast::Name::unqualified(ident);
        let lookup = if class.module == self.globals.module {
            self.globals
                .own
                .get(Namespace::Value, ident.name)
                .map_or(Lookup::Missing, Lookup::Found)
        } else {
            self.globals.imported(Namespace::Value, name)
        };
        match lookup {
            Lookup::Found(entity) if entity.is_broken => {}
            Lookup::Found(entity) if entity.parent() == Some(class) => return Some(entity.name),
            Lookup::Ambiguous if self.is_method(class, ident) => {
                self.report_ambiguous(Namespace::Value, name);
            }
            Lookup::Missing if self.globals.may_lack(Namespace::Value, name) => {}
            _ => self.report_not_a_method(class, ident),
        }
        None
    }

    /// Whether the method could be named, given the right import.
    fn is_method(&self, class: QName, ident: ast::Ident) -> bool {
        (self.globals.tables().filter_map(|table| table.get(Namespace::Value, ident.name)))
            .any(|entity| entity.parent() == Some(class))
    }

    fn report_not_a_method(&mut self, class: QName, ident: ast::Ident) {
        let (name, owner) = (ident.name, class.name);
        let (message, help) = if self.is_method(class, ident) {
            let help = format!("import `{owner}(..)` without `qualified`");
            (format!("the method `{name}` of `{owner}` is not in scope"), Some(help))
        } else {
            let methods = self.globals.members_of(class);
            let help = self.did_you_mean(name, methods.iter().map(|method| method.name.name));
            let visible = if class.module == self.globals.module { "" } else { "visible " };
            (format!("`{name}` is not a {visible}method of the class `{owner}`"), help)
        };
        let error = Diagnostic::error(codes::NOT_A_METHOD, ident.span, message);
        self.report(Diagnostic { help, ..error });
    }
}

fn head_name(ty: &ast::Type) -> Option<ast::Name> {
    match &ty.kind {
        ast::TypeKind::Name(name) => Some(*name),
        ast::TypeKind::Apply(head, _) | ast::TypeKind::Paren(head) => head_name(head),
        _ => None,
    }
}

fn has_only_variable_arguments(ty: &hir::Type) -> bool {
    match &ty.kind {
        TypeKind::Apply(head, arguments) => {
            arguments.iter().all(is_variable) && has_only_variable_arguments(head)
        }
        _ => true,
    }
}
