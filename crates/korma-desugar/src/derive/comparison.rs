//! `==`, `===` and `<=`.

use korma_base::{QName, prelude, sym};
use korma_types::Type;
use korma_types::typed::LocalId;

use super::{Deriver, Variant, or_else};
use crate::core::{Core, Role};

/// Up to this many constructors, `<=` lists them in pairs, which the analyses understand best.
const MAX_LISTED: usize = 24;

impl<'a> Deriver<'_, 'a> {
    pub(super) fn equality(&mut self, variants: &[Variant<'a>], x: LocalId, y: LocalId) -> Core {
        let operator = QName::new(self.instance.info.head.class.module, self.method);
        self.case(x, variants, |this, position, _, left| {
            let same = this.case(y, [&variants[position]], |this, _, variant, right| {
                let fields = (0..left.len())
                    .map(|at| this.compare_field(operator, variant, at, left, right));
                fields
                    .reduce(|all, next| this.call(prelude!("&&"), [all, next]))
                    .unwrap_or(Core::bool(true))
            });
            or_else(same, Core::bool(false))
        })
    }

    pub(super) fn ordering(&mut self, variants: &[Variant<'a>], x: LocalId, y: LocalId) -> Core {
        let position_of = (variants.len() > MAX_LISTED).then(|| {
            let value = self.lowerer.fresh(self.own_type().clone());
            let body = self.position_of(variants, value);
            self.lowerer.local_function(
                Role::Lambda,
                vec![value],
                Type::Con(prelude!("Int")),
                body,
                self.place,
            )
        });
        self.case(x, variants, |this, own, _, left| {
            let start = if position_of.is_some() { own } else { 0 };
            let up_to_own = this.case(y, &variants[start..=own], |this, offset, variant, right| {
                if start + offset == own {
                    this.lexicographic(variant, left, right)
                } else {
                    Core::bool(false)
                }
            });
            let is_later = position_of.clone().map_or(Core::bool(true), |position_of| {
                this.compare_ints(sym!("<="), Core::int(own), position_of.with([Core::Var(y)]))
            });
            or_else(up_to_own, is_later)
        })
    }

    /// `a < a' || (a == a' && b <= b')`
    fn lexicographic(&self, variant: &Variant, left: &[LocalId], right: &[LocalId]) -> Core {
        let Some(last) = left.len().checked_sub(1) else { return Core::bool(true) };
        let compare = |operator, at| self.compare_field(operator, variant, at, left, right);
        (0..last).rfold(compare(prelude!("<="), last), |rest, at| {
            let is_tied = self.call(prelude!("&&"), [compare(prelude!("=="), at), rest]);
            self.call(prelude!("||"), [compare(prelude!("<"), at), is_tied])
        })
    }

    fn compare_field(
        &self,
        operator: QName,
        variant: &Variant,
        at: usize,
        left: &[LocalId],
        right: &[LocalId],
    ) -> Core {
        self.field_method(operator, variant.dictionaries[at])
            .with([Core::Var(left[at]), Core::Var(right[at])])
    }
}
