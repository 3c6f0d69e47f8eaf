//! Writes down what was inferred of a top-level function: its type, and its condition.

use std::sync::Arc;

use korma_base::{QName, Span, Symbol, prelude};
use korma_resolve::hir::{self, Binder, Binding};
use korma_types::{Predicate, Scheme, Type};

use super::{Insertion, line_break, new_line_at, touch};
use crate::features::hints::required;
use crate::features::rename::companion;
use crate::lines::line_after;
use crate::view::View;

/// For the function that has the selection on the first line of its rules.
pub(super) fn declarations(view: View, selected: Span) -> Vec<Insertion> {
    let text = view.module.file(view.db).text(view.db);
    let bindings = view.resolved.module.groups.iter().flat_map(|group| &group.bindings);
    let mut functions = bindings.filter_map(|binding| match binding {
        Binding::Function(function @ hir::Function { name: Binder::Global(name), .. }) => {
            Some(Subject { view, function, name: *name })
        }
        _ => None,
    });
    let first_line = |it: &Subject| text.line_span(text.line_of(it.function.span.start));
    let Some(subject) = functions.find(|it| touch(first_line(it), selected)) else {
        return Vec::new();
    };
    subject.signature().into_iter().chain(subject.condition()).collect()
}

struct Subject<'a> {
    view: View<'a>,
    function: &'a hir::Function,
    name: Symbol,
}

impl Subject<'_> {
    fn signature(&self) -> Option<Insertion> {
        let scheme = self.scheme().filter(|_| self.function.signature.is_none())?;
        let line = format!("{} :: {}", self.name.in_prefix_form(), self.written(scheme)?);
        let text = format!("{line}{}", self.new_line());
        self.if_it_compiles(format!("Add the signature `{line}`"), self.function.span.start, text)
    }

    /// A condition that is a description, and no expression, does not compile.
    fn condition(&self) -> Option<Insertion> {
        let (View { db, module, .. }, name) = (self.view, companion(self.name, "nonfail"));
        if self.view.typed.interface.values.contains_key(&name) {
            return None;
        }
        let operation = module.operation(db, self.name)?;
        let head = [&[name.to_string()], &operation.parameters[..]].concat().join(" ");
        let rule = format!("{head} = {}", required(db, &operation)?);
        let signature = self.type_of_condition(operation.parameters.len());
        let signature = signature.map(|ty| format!("{name} :: {ty}{}", self.new_line()));
        let text = module.file(db).text(db).as_str();
        let end = self.function.span.end + line_after(text, self.function.span.end).len() as u32;
        signature.into_iter().chain([String::new()]).find_map(|signature| {
            let added = format!("{}{}{signature}{rule}", line_break(text), self.new_line());
            self.if_it_compiles(format!("State the condition `{rule}`"), end, added)
        })
    }

    fn type_of_condition(&self, arity: usize) -> Option<String> {
        let scheme = self.scheme()?;
        let arrows =
            std::iter::successors(scheme.ty.as_function(), |(_, result)| result.as_function());
        let parameters: Vec<Type> = arrows.take(arity).map(|(ty, _)| ty.clone()).collect();
        let ty = Type::functions(parameters.into_iter(), Type::Con(prelude!("Bool")));
        self.written(&Scheme { ty, ..scheme.clone() })
    }

    fn scheme(&self) -> Option<&Scheme> {
        Some(&self.view.typed.interface.values.get(&self.name)?.scheme)
    }

    /// With the qualifiers that the module needs. `None` if a type is not in scope.
    fn written(&self, scheme: &Scheme) -> Option<String> {
        let predicate = |it: &Predicate| {
            let arguments = it.arguments.iter().map(|ty| self.spelt(ty)).collect::<Option<_>>()?;
            Some(Predicate { class: self.spelt_name(it.class)?, arguments })
        };
        let context = scheme.context.iter().map(predicate).collect::<Option<_>>()?;
        Some(
            Scheme { variables: scheme.variables.clone(), context, ty: self.spelt(&scheme.ty)? }
                .to_string(),
        )
    }

    fn spelt(&self, ty: &Type) -> Option<Type> {
        Some(match ty {
            Type::Con(name) => Type::Con(self.spelt_name(*name)?),
            Type::Apply(parts) => {
                Type::Apply(Arc::new((self.spelt(&parts.0)?, self.spelt(&parts.1)?)))
            }
            Type::Var(_) => ty.clone(),
            Type::Error => return None,
        })
    }

    fn spelt_name(&self, name: QName) -> Option<QName> {
        Some(QName::new(name.module, Symbol::new(&self.view.spell(name, true)?)))
    }

    fn new_line(&self) -> String {
        let (db, file) = (self.view.db, self.view.module.file(self.view.db));
        new_line_at(
            file.text(db).as_str(),
            self.function.span.start,
            file.syntax_options(db).literate,
        )
    }

    fn if_it_compiles(&self, title: String, offset: u32, text: String) -> Option<Insertion> {
        let (view, file) = (self.view, self.view.module.file(self.view.db));
        let old = file.text(view.db).as_str();
        let (before, after) = old.split_at_checked(offset as usize)?;
        let errors = view.draft(&format!("{before}{text}{after}")).error_count();
        let compiles = errors == 0 || errors <= view.draft(old).error_count();
        compiles.then_some(Insertion { title, file, offset, text })
    }
}
