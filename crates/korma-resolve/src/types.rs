//! Types, signatures and type declarations. A name that is no type in scope is a type variable.

use korma_base::{Diagnostic, QName, Span, Symbol, prelude};
use korma_syntax::ast;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::case_mode::{Role, is_capitalised};
use crate::codes;
use crate::declare::DeclaredType;
use crate::entity::Namespace;
use crate::globals::Lookup;
use crate::hir::{self, TypeKind};
use crate::names::Wanted;
use crate::resolver::Resolver;

/// The variables that a type may have.
#[derive(Clone, Copy)]
pub(crate) enum Variables<'v> {
    Any,
    /// The parameters of the type or class with this name.
    Of(Symbol, &'v FxHashSet<Symbol>),
    None,
}

impl hir::Signature {
    pub(crate) fn error(span: Span) -> hir::Signature {
        hir::Signature { context: Vec::new(), ty: hir::Type { span, kind: TypeKind::Error } }
    }
}

impl Resolver<'_> {
    pub(crate) fn type_declarations(&mut self, types: &[DeclaredType]) -> Vec<hir::TypeDecl> {
        types.iter().map(|declared| self.type_declaration(declared)).collect()
    }

    pub(crate) fn default_types(&mut self, decls: &[ast::Decl]) -> Option<Vec<hir::Type>> {
        let mut defaults = decls.iter().filter_map(|decl| match &decl.kind {
            ast::DeclKind::Default(types) => Some((decl.span, types)),
            _ => None,
        });
        let (first, types) = defaults.next()?;
        if let Some((second, _)) = defaults.next() {
            let message = "a module can have only one `default` declaration".to_owned();
            self.report_twice(message, first, second);
        }
        self.reported.start_declaration();
        Some(self.types(types, Variables::None))
    }

    pub(crate) fn signature(&mut self, signature: &ast::QualifiedType) -> hir::Signature {
        let ty = self.ty(&signature.ty, Variables::Any);
        match self.signature_context(&signature.context, &ty) {
            Some(context) => hir::Signature { context, ty },
            None => hir::Signature::error(ty.span),
        }
    }

    pub(crate) fn types(&mut self, types: &[ast::Type], variables: Variables) -> Vec<hir::Type> {
        types.iter().map(|ty| self.ty(ty, variables)).collect()
    }

    /// The names of the parameters of a type or class, each of which must be a new variable.
    pub(crate) fn parameters(&mut self, parameters: &[ast::Ident]) -> FxHashSet<Symbol> {
        let mut first_spans = FxHashMap::default();
        for &parameter in parameters.iter().filter(|parameter| parameter.name.as_str() != "_") {
            let ast::Ident { name, span } = parameter;
            let code = codes::INVALID_TYPE_PARAMETER;
            let lookup = self.globals.lookup(Namespace::Type, ast::Name::unqualified(parameter));
            if let Some(first) = first_spans.insert(name, span) {
                let message = format!("the parameter `{name}` is declared more than once");
                self.report(Diagnostic::error(code, first, message).with_label(span, "again here"));
            } else if matches!(lookup, Lookup::Missing) {
                self.check_case(parameter, Role::TypeVariable);
            } else {
                let message = format!("`{name}` is a type or a class, so it cannot be a parameter");
                self.report(Diagnostic::error(code, span, message).with_help("use a variable"));
            }
        }
        first_spans.into_keys().collect()
    }

    /// Reports a name that is neither a type nor one of the variables.
    pub(crate) fn report_unbound(&mut self, name: ast::Name, variables: Variables) {
        if is_capitalised(name.name) {
            return self.report_missing(Wanted::Type, name);
        }
        if !self.reported.is_new(Namespace::Type, name) {
            return;
        }
        let (message, help) = match variables {
            Variables::Of(owner, _) => {
                // A single letter is meant as a variable, whatever types there are.
                let types = (self.globals.visible(Namespace::Type, None))
                    .map(|entity| entity.name.name)
                    .filter(|ty| ty.as_str().len() > 1);
                let help = (self.did_you_mean(name.name, types))
                    .unwrap_or_else(|| format!("add `{name}` to the parameters of `{owner}`"));
                (format!("the type variable `{name}` is not a parameter of `{owner}`"), Some(help))
            }
            _ => (format!("a default type cannot have a variable such as `{name}`"), None),
        };
        let error = Diagnostic::error(codes::UNBOUND_TYPE_VARIABLE, name.span, message);
        self.report(Diagnostic { help, ..error });
    }

    fn type_declaration(&mut self, declared: &DeclaredType) -> hir::TypeDecl {
        let mut resolved = hir::TypeDecl {
            span: declared.span,
            name: declared.name.into(),
            parameters: Vec::new(),
            definition: hir::TypeDefinition::Error,
            deriving: Vec::new(),
        };
        let Some(decl) = declared.decl else { return resolved };
        self.reported.start_declaration();
        let parameters = self.parameters(&decl.parameters);
        let variables = Variables::Of(decl.name.name, &parameters);
        resolved.parameters = decl.parameters.iter().map(|&parameter| parameter.into()).collect();
        resolved.definition = match &decl.definition {
            ast::TypeDefinition::Data(constructors) => hir::TypeDefinition::Data(
                constructors.iter().map(|it| self.constructor(it, variables)).collect(),
            ),
            ast::TypeDefinition::Newtype(only) => {
                hir::TypeDefinition::Newtype(self.constructor(only, variables))
            }
            ast::TypeDefinition::Synonym(ty) => {
                hir::TypeDefinition::Synonym(self.ty(ty, variables))
            }
            ast::TypeDefinition::External => hir::TypeDefinition::External,
        };
        resolved.deriving = decl.deriving.iter().filter_map(|&class| self.class(class)).collect();
        self.lint_unused_parameters(&resolved);
        resolved
    }

    fn constructor(&mut self, decl: &ast::Constructor, variables: Variables) -> hir::Constructor {
        let entity = self.globals.own.get(Namespace::Value, decl.name.name);
        hir::Constructor {
            span: decl.span,
            name: decl.name.into(),
            fields: self.types(&decl.fields, variables),
            labels: decl.labels.as_ref().map(|all| all.iter().map(|&label| label.into()).collect()),
            infix: entity.filter(|_| decl.is_infix).map(|entity| entity.fixity),
        }
    }

    fn ty(&mut self, ty: &ast::Type, variables: Variables) -> hir::Type {
        let span = ty.span;
        let built_in = |name, arguments| {
            TypeKind::Apply(Box::new(hir::Type { span, kind: TypeKind::Con(name) }), arguments)
        };
        let kind = match &ty.kind {
            ast::TypeKind::Paren(inner) => return self.ty(inner, variables),
            ast::TypeKind::Name(name) => self.type_name(*name, variables),
            ast::TypeKind::Anonymous if matches!(variables, Variables::Any) => TypeKind::Anonymous,
            ast::TypeKind::Anonymous => {
                let message = "`_` cannot stand here, since every type variable must be declared";
                self.report(Diagnostic::error(codes::UNBOUND_TYPE_VARIABLE, span, message));
                TypeKind::Error
            }
            ast::TypeKind::Apply(head, arguments) => TypeKind::Apply(
                Box::new(self.ty(head, variables)),
                self.types(arguments, variables),
            ),
            ast::TypeKind::Arrow(from, to) => {
                built_in(prelude!("(->)"), vec![self.ty(from, variables), self.ty(to, variables)])
            }
            ast::TypeKind::List(element) => {
                built_in(prelude!("[]"), vec![self.ty(element, variables)])
            }
            ast::TypeKind::Tuple(components) => {
                built_in(QName::tuple(components.len()), self.types(components, variables))
            }
        };
        hir::Type { span, kind }
    }

    fn type_name(&mut self, name: ast::Name, variables: Variables) -> TypeKind {
        let is_parameter = matches!(variables, Variables::Of(_, all) if all.contains(&name.name));
        let is_missing = matches!(self.globals.lookup(Namespace::Type, name), Lookup::Missing);
        let Some(ident) = name.as_ident().filter(|_| is_parameter || is_missing) else {
            let entity = self.find_intact(Wanted::Type, name);
            return entity.map_or(TypeKind::Error, |entity| TypeKind::Con(entity.name));
        };
        match variables {
            _ if is_parameter => TypeKind::Var(name.name),
            Variables::Any if self.is_surely_a_type(name) => {
                self.report_missing(Wanted::Type, name);
                TypeKind::Error
            }
            Variables::Any => {
                self.check_case(ident, Role::TypeVariable);
                TypeKind::Var(name.name)
            }
            _ => {
                self.report_unbound(name, variables);
                TypeKind::Error
            }
        }
    }

    /// Whether a name that is not in scope is better not taken for a type variable.
    fn is_surely_a_type(&self, name: ast::Name) -> bool {
        is_capitalised(name.name)
            && (self.wants_capital(Role::TypeVariable) == Some(false)
                || self.globals.may_lack(Namespace::Type, name))
    }
}

/// Calls `visit` for each leaf of a type, from left to right.
pub(crate) fn for_each_leaf<'t>(ty: &'t hir::Type, visit: &mut impl FnMut(&'t hir::Type)) {
    match &ty.kind {
        TypeKind::Apply(head, arguments) => {
            for_each_leaf(head, visit);
            arguments.iter().for_each(|argument| for_each_leaf(argument, visit));
        }
        _ => visit(ty),
    }
}
