//! Enters data types, newtypes and synonyms, with their constructors and record fields.

use korma_base::{Diagnostic, QName, Symbol};
use korma_resolve::hir;
use rustc_hash::FxHashMap;

use super::{constructors, names_of};
use crate::checker::Checker;
use crate::display::Printer;
use crate::{Constructor, Scheme, Type, TypeDefinition, Value, ValueKind, codes, typed};

impl Checker<'_> {
    /// The fields of a broken type are errors, so that their uses report nothing more.
    pub(super) fn declare_type(&mut self, decl: &hir::TypeDecl, is_broken: bool) {
        let owner = self.qualify(decl.name.name);
        let lower = |this: &mut Self, ty: &hir::Type| {
            let lower = |this: &mut Self| this.lower_type(ty, &mut names_of(&decl.parameters));
            if is_broken { None } else { this.in_unit(ty.span, lower) }.unwrap_or(Type::Error)
        };
        let mut labels = Vec::new();
        let mut first_uses = FxHashMap::default();
        for constructor in constructors(decl) {
            let fields: Vec<_> = constructor.fields.iter().map(|ty| lower(self, ty)).collect();
            for (&label, field) in constructor.labels.iter().flatten().zip(&fields) {
                match first_uses.get(&label.name) {
                    Some(first) => self.compare_field_types(decl, first, (label, field)),
                    None => {
                        self.declare_field(decl, owner, label.name, field.clone());
                        first_uses.insert(label.name, (label, field.clone()));
                        labels.push(label);
                    }
                }
            }
            let info =
                Constructor { owner, fields, labels: constructor.labels.as_deref().map(names_of) };
            self.own().constructors.insert(constructor.name.name, info);
        }
        let definition = match &decl.definition {
            hir::TypeDefinition::Data(all) => {
                TypeDefinition::Data(all.iter().map(|constructor| constructor.name.name).collect())
            }
            hir::TypeDefinition::Newtype(only) => TypeDefinition::Newtype(only.name.name),
            hir::TypeDefinition::Synonym(ty) => TypeDefinition::Synonym(lower(self, ty)),
            hir::TypeDefinition::External => TypeDefinition::External,
            hir::TypeDefinition::Error => TypeDefinition::Error,
        };
        if let Some(info) = self.own().types.get_mut(&decl.name.name) {
            info.definition = definition;
        }
        self.output.types.push(typed::TypeDecl { name: decl.name, labels });
    }

    fn declare_field(&mut self, decl: &hir::TypeDecl, owner: QName, label: Symbol, field: Type) {
        let variables = names_of(&decl.parameters);
        let ty = Type::function(Type::generic(owner, variables.len()), field);
        let scheme = Scheme { variables, context: Vec::new(), ty };
        self.own().values.insert(label, Value { scheme, arity: 1, kind: ValueKind::Field(owner) });
    }

    fn compare_field_types(
        &mut self,
        decl: &hir::TypeDecl,
        (first, first_type): &(hir::Ident, Type),
        (label, ty): (hir::Ident, &Type),
    ) {
        if first_type == ty || first_type.has_error() || ty.has_error() {
            return;
        }
        let names = names_of(&decl.parameters);
        let printer = Printer::new(&names);
        let message = format!("the field `{}` has two different types", label.name);
        let diagnostic = Diagnostic::error(codes::WRONG_FIELD, first.span, message)
            .with_label(first.span, format!("`{}` here", printer.ty(first_type)))
            .with_label(label.span, format!("`{}` here", printer.ty(ty)));
        self.diagnostics.push(diagnostic);
    }
}
