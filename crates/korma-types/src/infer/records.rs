//! Record construction and update.

use korma_base::{Diagnostic, QName, Span, Symbol, prelude};
use korma_resolve::hir::{self, Reference};

use super::mismatch::Expected;
use crate::checker::Checker;
use crate::solve::Need;
use crate::table::Ty;
use crate::typed::{self, Expr, ExprKind};
use crate::{ValueKind, codes};

impl Checker<'_> {
    /// A field that is left out is a free variable.
    pub(super) fn infer_record<A>(
        &mut self,
        constructor: Reference,
        fields: &[(Reference, A)],
        span: Span,
        check: fn(&mut Self, &A, Expected) -> Expr,
    ) -> (Expr, Ty) {
        let (types, result) = self.constructor_type(constructor.name);
        let mut arguments = vec![None; types.len()];
        for (label, value) in fields {
            let position = self.field_position(constructor.name, *label);
            let ty = position.map_or_else(|| self.table.fresh(), |position| types[position]);
            let value = check(self, value, field_type(ty, label));
            if let Some(position) = position {
                arguments[position] = Some(value);
            }
        }
        let arguments = arguments.into_iter().zip(types).map(|(argument, ty)| {
            argument.unwrap_or_else(|| self.free_value(ty, span, "a field that is left out"))
        });
        let arguments = arguments.collect();
        let head = Expr::new(constructor.span, ExprKind::Constructor(constructor.name));
        (Expr::apply(span, head, arguments), result)
    }

    pub(super) fn infer_update(
        &mut self,
        record: &hir::Expr,
        fields: &[(Reference, hir::Expr)],
        span: Span,
    ) -> (Expr, Ty) {
        let (record, ty) = self.infer(record);
        let checked = fields.iter().map(|(label, value)| {
            let (_, selector) = self.use_global(label.name, label.span, Need::Use(label.name.name));
            let (owner, field) = self.table.split_function(selector).unwrap_or((ty, selector));
            self.expect(
                record.span,
                ty,
                Expected::because(owner, label.span, "this is a field of"),
            );
            (label.name.name, self.new_local(field), self.check(value, field_type(field, label)))
        });
        let checked = checked.collect();
        let constructors = self.constructors_with(fields);
        if constructors.is_empty() && self.is_sound() {
            let message = "no constructor has all the fields of this update";
            self.report(|_| Diagnostic::error(codes::WRONG_FIELD, span, message));
        }
        let update = typed::Update { record, constructors, fields: checked };
        (Expr::new(span, ExprKind::Update(Box::new(update))), ty)
    }

    /// Reports a label that `constructor` does not have.
    pub(super) fn field_position(&mut self, constructor: QName, label: Reference) -> Option<usize> {
        let Some(info) = self.env.constructor(constructor) else {
            self.unit.is_tainted = true;
            return None;
        };
        let labels = info.labels.as_deref().unwrap_or_default();
        let position =
            labels.iter().position(|&name| QName::new(constructor.module, name) == label.name);
        if position.is_none() {
            let message = format!("`{}` has no field `{}`", constructor.name, label.name.name);
            let note = match labels {
                [] => "it has no named fields".to_owned(),
                _ => format!("its fields are {}", quoted_list(labels)),
            };
            self.report(|_| {
                Diagnostic::error(codes::WRONG_FIELD, label.span, message).with_note(note)
            });
        }
        position
    }

    pub(super) fn free_value(&mut self, ty: Ty, span: Span, what: &'static str) -> Expr {
        let (unknown, found) = self.use_prelude(prelude!("unknown"), span, what);
        self.expect(span, found, Expected::plain(ty));
        unknown
    }

    fn constructors_with<A>(&self, fields: &[(Reference, A)]) -> Vec<QName> {
        let first = fields.first().and_then(|(label, _)| self.env.value(label.name));
        let Some(ValueKind::Field(owner)) = first.map(|value| value.kind) else {
            return Vec::new();
        };
        let names = self.env.type_info(owner).map_or(&[][..], |info| info.constructors());
        let has_all = |&name: &QName| {
            let labels = self.env.constructor(name).and_then(|info| info.labels.as_ref());
            labels.is_some_and(|labels| {
                fields.iter().all(|(label, _)| labels.contains(&label.name.name))
            })
        };
        names.iter().map(|&name| QName::new(owner.module, name)).filter(has_all).collect()
    }
}

pub(super) fn field_type(ty: Ty, label: &Reference) -> Expected {
    Expected::because(ty, label.span, "this field has type")
}

fn quoted_list(names: &[Symbol]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
