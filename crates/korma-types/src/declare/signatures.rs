//! Turns written types into [`Type`]s: numbers their variables and expands synonyms.

use korma_base::{Diagnostic, QName, Span, Symbol, prelude, sym};
use korma_resolve::hir;

use super::kinds::KindScope;
use crate::checker::{Checker, count};
use crate::display::Printer;
use crate::solve::Need;
use crate::table::{MAX_TYPE_SIZE, Ty};
use crate::ty::variables_of;
use crate::{Predicate, Scheme, Type, TypeDefinition, codes};

impl Checker<'_> {
    /// The scheme of a signature, or an error scheme if it is wrong.
    pub fn check_signature(&mut self, signature: &hir::Signature) -> Scheme {
        self.check_signature_kinds(signature, &mut KindScope::default());
        let scheme = self.lower_signature(signature, Vec::new());
        if let Some((constraint, name)) = self.undetermined_variable(&scheme, signature) {
            let message = format!("`{name}` is constrained, but does not occur in the type");
            self.report(|_| {
                Diagnostic::error(codes::AMBIGUOUS_TYPE, constraint, message)
                    .with_note("no use could tell which instance is meant")
            });
        }
        if self.unit.has_failed || scheme.ty.has_error() { Scheme::error() } else { scheme }
    }

    /// `variables` are those of an enclosing declaration.
    pub(super) fn lower_signature(
        &mut self,
        signature: &hir::Signature,
        mut variables: Vec<Symbol>,
    ) -> Scheme {
        let ty = self.lower_type(&signature.ty, &mut variables);
        let context = self.lower_context(&signature.context, &mut variables);
        Scheme { variables, context, ty }
    }

    pub(super) fn lower_context(
        &mut self,
        context: &[hir::Constraint],
        variables: &mut Vec<Symbol>,
    ) -> Vec<Predicate> {
        let context = context.iter().map(|c| self.lower_constraint(c, variables)).collect();
        self.env.minimal(context)
    }

    pub(super) fn lower_constraint(
        &mut self,
        constraint: &hir::Constraint,
        variables: &mut Vec<Symbol>,
    ) -> Predicate {
        let arguments = constraint.arguments.iter().map(|ty| self.lower_type(ty, variables));
        Predicate { class: constraint.class.name, arguments: arguments.collect() }
    }

    /// A variable that is not yet in `variables` is added to them.
    pub(super) fn lower_type(&mut self, ty: &hir::Type, variables: &mut Vec<Symbol>) -> Type {
        let lowered = self.lower_application(ty, Vec::new(), variables);
        if self.is_oversized(&lowered) || lowered.has_error() { Type::Error } else { lowered }
    }

    /// The variables of `known`, and those that functional dependencies in `context` fix by them.
    pub(super) fn determined(&self, mut known: Vec<u32>, context: &[Predicate]) -> Vec<u32> {
        loop {
            let before = known.len();
            for predicate in context {
                let Some(class) = self.env.class(predicate.class) else { continue };
                let at = |side: &[usize]| {
                    variables_of(side.iter().filter_map(|&index| predicate.arguments.get(index)))
                };
                for (from, to) in &class.dependencies {
                    if at(from).iter().all(|variable| known.contains(variable)) {
                        let mut fixed = at(to);
                        fixed.retain(|variable| !known.contains(variable));
                        known.extend(fixed);
                    }
                }
            }
            if known.len() == before {
                return known;
            }
        }
    }

    /// A constrained variable that the type does not fix, with the span of the context.
    pub(super) fn undetermined_variable(
        &self,
        scheme: &Scheme,
        signature: &hir::Signature,
    ) -> Option<(Span, Symbol)> {
        let mut constrained = variables_of(scheme.context.iter().flat_map(|p| &p.arguments));
        if constrained.is_empty() || scheme.ty.has_error() {
            return None;
        }
        let in_type = variables_of([&scheme.ty]);
        constrained.retain(|variable| !in_type.contains(variable));
        constrained.first()?;
        let implied = scheme.context.iter().flat_map(|predicate| self.env.implied_by(predicate));
        let context: Vec<_> = implied.chain(scheme.context.iter().cloned()).collect();
        let known = self.determined(in_type, &context);
        let variable = constrained.into_iter().find(|variable| !known.contains(variable))?;
        let span = signature.context.iter().map(|c| c.span).reduce(Span::to);
        Some((span.unwrap_or(signature.ty.span), scheme.variables[variable as usize]))
    }

    pub fn declare_default_types(&mut self) {
        let Some(types) = &self.source.default_types else {
            let standard = [prelude!("Int"), prelude!("Float")];
            return self.default_types = standard.map(Type::Con).to_vec();
        };
        for ty in types {
            let lowered = self.in_unit(ty.span, |this| {
                this.check_kind(ty, Ty::STAR, &mut KindScope::default());
                let lowered = this.lower_type(ty, &mut Vec::new());
                let imported = this.table.import(&lowered, &[]);
                let need = Need::Construct("a default type");
                this.want_prelude_class(prelude!("Num"), imported, ty.span, need);
                lowered
            });
            self.default_types.extend(lowered);
        }
    }

    fn lower_application(
        &mut self,
        ty: &hir::Type,
        mut arguments: Vec<Type>,
        variables: &mut Vec<Symbol>,
    ) -> Type {
        let head = match &ty.kind {
            hir::TypeKind::Anonymous => new_variable(variables, sym!("_")),
            hir::TypeKind::Var(name) => match variables.iter().position(|known| known == name) {
                Some(position) => Type::Var(position as u32),
                None => new_variable(variables, *name),
            },
            hir::TypeKind::Apply(head, own) => {
                let own = own.iter().map(|ty| self.lower_application(ty, Vec::new(), variables));
                arguments = own.chain(arguments).collect();
                return self.lower_application(head, arguments, variables);
            }
            hir::TypeKind::Con(name) => return self.expand(*name, arguments, ty.span),
            hir::TypeKind::Error => return Type::Error,
        };
        Type::apply(head, arguments)
    }

    fn expand(&mut self, name: QName, mut arguments: Vec<Type>, span: Span) -> Type {
        let Some(info) = self.env.type_info(name).filter(|info| !info.kind.has_error()) else {
            let is_builtin = name.name.as_str().starts_with(['(', '[']);
            return if is_builtin { Type::apply(Type::Con(name), arguments) } else { Type::Error };
        };
        let TypeDefinition::Synonym(definition) = &info.definition else {
            return Type::apply(Type::Con(name), arguments);
        };
        if *definition == Type::Error {
            return Type::Error;
        }
        let arity = info.parameters.len();
        if arguments.len() < arity {
            let needs = count(arity, "argument");
            let message = format!("the type synonym `{}` must have its {needs}", name.name);
            self.report(|_| {
                Diagnostic::error(codes::PARTIAL_SYNONYM, span, message)
                    .with_help("only `data` and `newtype` can be applied partially")
            });
            return Type::Error;
        }
        let rest = arguments.split_off(arity);
        let expanded =
            if arity == 0 { definition.clone() } else { definition.substitute(&arguments) };
        if self.is_oversized(&expanded) { Type::Error } else { Type::apply(expanded, rest) }
    }

    fn is_oversized(&self, ty: &Type) -> bool {
        fn fits(ty: &Type, budget: &mut usize) -> bool {
            let Type::Apply(application) = ty else { return true };
            *budget = budget.saturating_sub(2);
            *budget > 0 && fits(&application.0, budget) && fits(&application.1, budget)
        }
        let is_oversized = !fits(ty, &mut { MAX_TYPE_SIZE });
        if is_oversized {
            self.table.explode();
        }
        is_oversized
    }
}

pub(super) fn show_predicate(predicate: &Predicate, variables: &[Symbol]) -> String {
    Printer::new(variables).predicate(predicate)
}

fn new_variable(variables: &mut Vec<Symbol>, name: Symbol) -> Type {
    variables.push(name);
    Type::Var(variables.len() as u32 - 1)
}
