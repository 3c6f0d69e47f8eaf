//! Runs a function, or its stated condition, on unknown arguments.

use korma_flatcurry::Type;

use super::heap::{CellId, CellList, Origin};
use super::world::{Role, World};
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::{ConstructorId, FunctionId, Sort};
use crate::precise::domain::{Ghost, ShapeId};
use crate::precise::numbers::Interval;

/// The unknown arguments of the function that is being judged, to the last arrow of its type.
pub struct Inputs<'h> {
    function: FunctionId,
    pub(super) cells: CellList,
    pub types: Vec<&'h Type>,
    /// The world in which nothing more is known of them.
    pub start: World,
}

/// What a stated condition yields for unknown arguments.
pub struct Truth {
    pub holds_in: Vec<World>,
    pub may_be_false: bool,
}

impl<'h> Machine<'h> {
    /// `shapes` has the shapes of the parameters that are not to be arbitrary.
    pub fn inputs(&mut self, function: FunctionId, shapes: &[(usize, ShapeId)]) -> Inputs<'h> {
        let callee = self.code.callee(function);
        let types =
            callee.function.map(|declared| declared.ty.split_arrows().0).unwrap_or_default();
        let (context, mut cells) = (self.plain_context(), CellList::new());
        for index in 0..types.len().max(callee.arity) {
            let shape =
                shapes.iter().find(|shape| shape.0 == index).map_or(ShapeId::ANY, |shape| shape.1);
            let cell = self.described(shape, context, None);
            let sort = types.get(index).map_or(Sort::Other, |ty| Sort::of(ty));
            if let (Sort::List | Sort::Int, Some(measure)) = (sort, self.measure(cell)) {
                let range = if sort == Sort::List { Interval::NATURAL } else { Interval::ALL };
                self.worlds.assume_within(&measure, range, Role::Given);
                self.activation.ghosts.push((Ghost(index as u32), measure));
            }
            cells.push(cell);
        }
        self.judges_a_part = callee.local;
        Inputs { function, cells, types, start: self.worlds.current() }
    }

    /// The failures of the function's calls in a world.
    pub fn run(&mut self, inputs: &Inputs, world: World) -> Vec<Hit> {
        let (own, rest) = inputs.cells.split_at(self.code.callee(inputs.function).arity);
        self.worlds.go_to(world);
        let demand = if rest.is_empty() { Demand::Safety } else { Demand::Value };
        let (_, hits) = self.catching(|m| {
            let results = m.unfold(inputs.function, own, Origin::START, demand);
            m.then(results, |m, result| m.apply(result, rest, Origin::START, Demand::Safety))
        });
        hits
    }

    pub fn truth_of_stated(&mut self, stated: FunctionId, inputs: &Inputs) -> Truth {
        self.worlds.go_to(inputs.start);
        let (outcomes, _) = self
            .catching(|m| m.evaluate_stated(stated, inputs.function, &inputs.cells, Origin::START));
        let mut truth = Truth { holds_in: Vec::new(), may_be_false: false };
        for (world, value) in outcomes {
            self.worlds.go_to(world);
            truth.may_be_false |= self.aside(|m| m.narrow(value, ConstructorId::FALSE).is_some());
            truth
                .holds_in
                .extend(self.narrow(value, ConstructorId::TRUE).map(|_| self.worlds.current()));
        }
        truth
    }

    /// Calls `f'nonfail` with the arguments of `f`. It may need other dictionaries, or fewer arguments.
    pub(super) fn evaluate_stated(
        &mut self,
        stated: FunctionId,
        of: FunctionId,
        arguments: &[CellId],
        origin: Origin,
    ) -> Outcomes {
        let (Some(condition), Some(function)) =
            (self.code.callee(stated).function, self.code.callee(of).function)
        else {
            return self.deliver_anything(Demand::Value);
        };
        let (own, wanted) = (function.ty.split_arrows().0, condition.ty.split_arrows().0);
        let (skipped, needed) = (function.dictionary_count(), condition.dictionary_count());
        let cells = wanted.iter().enumerate().map(|(index, ty)| {
            let position = match index.checked_sub(needed) {
                Some(written) => Some(skipped + written),
                None => own.iter().position(|own| own == ty),
            };
            position
                .and_then(|position| arguments.get(position).copied())
                .unwrap_or_else(|| self.anything())
        });
        let cells: CellList = cells.collect();
        self.build(self.head_of(stated), &cells, origin, origin, Demand::Value)
    }
}
