//! The methods of `Enum`.

use korma_base::{Literal, sym};
use korma_types::typed::LocalId;

use super::{Deriver, Variant};
use crate::core::{Core, Test};

impl<'a> Deriver<'_, 'a> {
    /// Maps each of `from` to the one at the same position of `to`.
    pub(super) fn step(&mut self, from: &[Variant<'a>], to: &[Variant], x: LocalId) -> Core {
        self.case(x, from.iter().take(to.len()), |_, position, _, _| constant(&to[position]))
    }

    pub(super) fn constructor_at(&mut self, variants: &[Variant], index: LocalId) -> Core {
        let branch = |(position, variant): (usize, _)| {
            (Test::Literal(Literal::int(position)), Vec::new(), constant(variant))
        };
        Core::flexible(index, variants.iter().enumerate().map(branch).collect(), None, self.place)
    }

    pub(super) fn position_of(&mut self, variants: &[Variant<'a>], x: LocalId) -> Core {
        self.case(x, variants, |_, position, _, _| Core::int(position))
    }

    pub(super) fn range_from(&self, last: &Variant, x: LocalId) -> Option<Core> {
        Some(self.own_method(sym!("enumFromTo"))?.with([Core::Var(x), constant(last)]))
    }

    pub(super) fn range_from_then(
        &self,
        first: &Variant,
        last: &Variant,
        x: LocalId,
        y: LocalId,
    ) -> Option<Core> {
        let position = |value| Some(self.own_method(sym!("fromEnum"))?.with([Core::Var(value)]));
        let ascends = self.compare_ints(sym!("<="), position(x)?, position(y)?);
        let bound = Core::if_then_else(ascends, constant(last), constant(first), self.place);
        Some(self.own_method(sym!("enumFromThenTo"))?.with([Core::Var(x), Core::Var(y), bound]))
    }
}

fn constant(variant: &Variant) -> Core {
    Core::construct(variant.name, Vec::new())
}
