//! Questions about conditions on the arguments of one run.

use korma_kernel::{Inputs, PathCondition, Prover, World};

use crate::Condition;

/// How many values on each side of the smallest are tried for an integer.
const MOST_TRIES: i64 = 80;

pub struct Logic<'a, 'h> {
    pub prover: &'a mut Prover<'h>,
    inputs: &'a Inputs<'a>,
}

impl<'a, 'h> Logic<'a, 'h> {
    pub fn new(prover: &'a mut Prover<'h>, inputs: &'a Inputs<'a>) -> Logic<'a, 'h> {
        Logic { prover, inputs }
    }

    pub fn path_condition(&mut self, world: World) -> PathCondition {
        self.prover.path_condition(self.inputs, world)
    }

    /// Worlds that cover all arguments for which the condition is `truth`.
    pub fn worlds_where(&mut self, condition: &Condition, truth: bool) -> Vec<World> {
        self.prover.worlds_where(self.inputs, self.inputs.start(), condition, truth)
    }

    /// Whether the condition may be `truth` in a world.
    pub fn may_be(&mut self, condition: &Condition, truth: bool, world: World) -> bool {
        !self.prover.worlds_where(self.inputs, world, condition, truth).is_empty()
    }

    /// `true` is certain.
    pub fn implies(&mut self, premise: &Condition, conclusion: &Condition) -> bool {
        self.worlds_where(premise, true)
            .into_iter()
            .all(|world| !self.may_be(conclusion, false, world))
    }

    /// Whether arguments are found that meet the condition, apart from its tests on all elements.
    pub fn is_satisfiable(&mut self, condition: &Condition) -> bool {
        self.worlds_where(condition, true).into_iter().any(|world| {
            self.model(world)
                .is_some_and(|it| super::is_opaque(condition) || !self.may_be(condition, false, it))
        })
    }

    /// The part of a world in which each of the arguments' integers has one value.
    fn model(&mut self, world: World) -> Option<World> {
        self.path_condition(world).quantities.into_iter().try_fold(world, |world, (unknown, _)| {
            let range = self.prover.range(self.inputs, world, unknown);
            let nearest = 0.max(range.low).min(range.high);
            let mut tries =
                (0..MOST_TRIES).flat_map(|distance| [nearest + distance, nearest - distance]);
            tries.find_map(|value| self.prover.world_with(self.inputs, world, unknown, value))
        })
    }
}
