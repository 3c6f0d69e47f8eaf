//! Measures: the integer that goes with a value, and its bounds relative to ghosts.
//!
//! A list whose spine is not all there, because it is infinite or breaks off, has no length. Its
//! measure is any number that is at least the count of the elements that a run looks at. That is
//! enough: a failing run is finite, and would be the same if the list went on to that length.

use smallvec::SmallVec;

use super::Machine;
use super::budget::{Effort, Purpose};
use super::describe::Description;
use super::heap::{CellId, MeasureSource, Origin, Trial, Value};
use super::world::{Binding, Role, World};
use crate::precise::code::{ConstructorId, Sort};
use crate::precise::domain::{Base, Extent, Form, Ghost, Head, Relations, ShapeId};
use crate::precise::numbers::{Constraint, Interval, Sum};

/// How many ghosts a bound is sought against, singly and in pairs.
const MOST_GHOSTS: usize = 5;
const MOST_PAIRED: usize = 3;
/// How many ghosts a call has, and how deep in its arguments they may lie.
const MOST_MEASURED: usize = 12;
const DEEPEST_POSITION: usize = 3;

impl Machine<'_> {
    /// The measure of a value that needs no further evaluation for it.
    pub(super) fn measure_of(&self, value: Value) -> Option<Sum> {
        match value {
            Value::Int(sum) => Some(self.heap.sums[sum].clone()),
            Value::Data(ConstructorId::NIL, _) => Some(Sum::default()),
            Value::Open(cell, shape) => {
                self.shapes.get(shape).forms.first()?.extent()?;
                Some(self.heap.sums[self.heap.described(cell)?.measure].clone())
            }
            _ => None,
        }
    }

    /// A sum for the measure of a cell, which is valid whether or not the cell is ever forced.
    pub(super) fn measure(&mut self, mut cell: CellId) -> Option<Sum> {
        let mut count = 0;
        let rest = loop {
            if let Some(length) = self.literal_length(cell) {
                break Sum::constant(length as i64);
            }
            if let Some(Binding::Tried(trial)) = self.worlds.binding(cell)
                && let Some(measure) = &self.heap.trials[trial].measure
            {
                break measure.clone();
            }
            self.step().then_some(())?;
            match self.attempt_as_argument(cell) {
                Ok(Value::Data(ConstructorId::CONS, fields)) => {
                    (cell, count) = (self.heap.slice(fields)[1], count + 1);
                }
                Ok(value) => break self.measure_of(value)?,
                Err(trial) => break self.name(cell, trial)?,
            }
        };
        if count > 0 {
            self.worlds.assume_within(&rest, Interval::NATURAL, Role::Given);
        }
        Some(rest.plus(count)).filter(Sum::is_small)
    }

    /// The ghosts of a call, with the sums that they stand for.
    pub(super) fn measure_arguments(
        &mut self,
        arguments: &[CellId],
        sorts: &[Sort],
    ) -> Vec<(Ghost, Sum)> {
        let mut ghosts = Vec::new();
        if self.effort == Effort::Quick {
            return ghosts;
        }
        for (index, &argument) in arguments.iter().enumerate().take(Ghost::PARAMETERS) {
            if sorts.get(index) != Some(&Sort::Float) {
                self.measure_parts(argument, Ghost(index as u32), 0, &mut ghosts);
            }
            if let (Some(Sort::List), Some((ghost, length))) = (sorts.get(index), ghosts.last())
                && ghost.0 as usize == index
            {
                self.worlds.assume_within(length, Interval::NATURAL, Role::Given);
            }
        }
        ghosts.sort();
        ghosts
    }

    /// What the current world knows of a sum, relative to ghosts other than its own.
    pub(super) fn extent(&self, sum: &Sum, ghosts: &[(Ghost, Sum)], own: Option<Ghost>) -> Extent {
        let mut extent = Extent::within(self.worlds.range(sum));
        extent.nonzero = extent.nonzero || self.worlds.has_hole(sum);
        let shares = |other: &Sum| other.unknowns().any(|unknown| sum.factor(unknown) != 0);
        let is_known = |sum: &Sum| {
            self.worlds.rough_range(sum) != Interval::ALL || self.worlds.is_related(sum)
        };
        let has_own_bounds = is_known(sum);
        let mut near: SmallVec<[&(Ghost, Sum); 8]> = ghosts
            .iter()
            .filter(|(ghost, other)| {
                Some(*ghost) != own && (shares(other) || (has_own_bounds && is_known(other)))
            })
            .collect();
        near.sort_by_key(|(_, other)| !shares(other));
        near.truncate(MOST_GHOSTS);
        let mut bases: SmallVec<[(Base, Sum); 8]> =
            near.iter().map(|(g, sum)| (Base::One(*g), sum.clone())).collect();
        near.truncate(MOST_PAIRED);
        for (a, x) in &near {
            for (b, y) in near.iter().filter(|other| other.0 != *a) {
                if a < b {
                    bases.push((Base::Plus(*a, *b), x + y));
                }
                // Among the ghosts themselves, `a = b - c` is found as `b = a + c`.
                if own.is_none() {
                    bases.push((Base::Minus(*a, *b), x - y));
                }
            }
        }
        bases.sort_by_key(|base| base.0);
        for (base, value) in bases {
            extent.push(base, self.worlds.range(&(sum - &value)));
        }
        extent
    }

    pub(super) fn relations(&self, ghosts: &[(Ghost, Sum)]) -> Relations {
        Relations(
            ghosts
                .iter()
                .map(|(ghost, sum)| (*ghost, self.extent(sum, ghosts, Some(*ghost))))
                .collect(),
        )
    }

    /// Sums that the measures of some outcomes are worth relating to.
    pub(super) fn references(&self, outcomes: &[(World, Value)]) -> Vec<(Ghost, Sum)> {
        let mut sums: Vec<Sum> = Vec::new();
        if self.effort == Effort::Thorough {
            let measures: Vec<Sum> =
                outcomes.iter().filter_map(|outcome| self.measure_of(outcome.1)).collect();
            let used = measures.iter().flat_map(Sum::unknowns).map(Sum::from);
            for sum in used
                .take(MOST_PAIRED)
                .chain(self.activation.ghosts.iter().map(|ghost| ghost.1.clone()))
            {
                if !sums.contains(&sum) {
                    sums.push(sum);
                }
            }
        }
        (0..).map(Ghost).zip(sums).collect()
    }

    pub(super) fn attempt_as_argument(&mut self, cell: CellId) -> Result<Value, Trial> {
        if self.is_clean(cell) {
            self.optionally(Purpose::Description, |m| m.attempt(cell))
        } else {
            self.attempt(cell)
        }
    }

    fn measure_parts(
        &mut self,
        cell: CellId,
        position: Ghost,
        depth: usize,
        ghosts: &mut Vec<(Ghost, Sum)>,
    ) {
        if depth > 0 && ghosts.len() >= MOST_MEASURED {
            return;
        }
        if let Some(measure) = self.measure(cell) {
            return ghosts.push((position, measure));
        }
        let (head, parts) = match self.value_of(cell) {
            _ if depth == DEEPEST_POSITION => return,
            Some(Value::Data(constructor, fields)) if !constructor.is_list() => {
                (self.data_head(constructor), fields)
            }
            Some(Value::Partial(closure)) => {
                (self.heap.closures[closure].head, self.heap.closures[closure].arguments)
            }
            _ => return,
        };
        if matches!(head, Head::Data { recursive: true, .. }) && depth > 0 {
            return;
        }
        for (index, part) in self.heap.list(parts).into_iter().enumerate() {
            let next = Ghost((Ghost::PARAMETERS + self.positions.len()) as u32);
            let position =
                *self.positions.entry((position, head.position_key(), index)).or_insert(next);
            self.measure_parts(part, position, depth + 1, ghosts);
        }
    }

    /// Finds a measure for a cell that cannot be forced ahead of need, and keeps the trial so that
    /// the measure is tied to the value if the cell is forced after all.
    fn name(&mut self, cell: CellId, mut trial: Trial) -> Option<Sum> {
        let has_measure = |&(_, value): &(World, Value)| {
            matches!(value, Value::Data(ConstructorId::CONS, _)) || self.measure_of(value).is_some()
        };
        let is_own =
            self.heap.described(cell).is_some_and(|own| own.source != MeasureSource::Implied);
        trial.measure = match trial.outcomes[..] {
            _ if !trial.outcomes.iter().all(has_measure) => None,
            [(_, value @ Value::Int(_))] => self.measure_of(value),
            [(_, value @ Value::Open(..))] if is_own => self.measure_of(value),
            _ => Some(self.new_measure(&mut trial)),
        };
        let measure = trial.measure.clone();
        self.remember_trial(cell, trial);
        measure
    }

    fn new_measure(&mut self, trial: &mut Trial) -> Sum {
        let measure = Sum::from(self.worlds.unknown());
        let mut description = Description::of_spine(self.references(&trial.outcomes));
        let mut shape = ShapeId::NEVER;
        self.aside(|m| {
            for (world, value) in &mut trial.outcomes {
                m.worlds.go_to(*world);
                let own = m.describe_result(*value, &mut description);
                shape = m.shapes.join(shape, own);
                let is_endless =
                    m.shapes.get(own).forms.iter().filter_map(Form::extent).any(|e| e.endless);
                match m.measure_of(*value) {
                    Some(_) if is_endless => {}
                    Some(exact) => {
                        _ = m.worlds.assume(Constraint::equal(&measure, &exact), Role::Test)
                    }
                    None => {
                        _ = m
                            .worlds
                            .assume(Constraint::greater(&measure, &Sum::default()), Role::Test)
                    }
                }
                *world = m.worlds.current();
            }
        });
        if let [form] = &self.shapes.get(shape).forms[..]
            && let Some(extent) = form.extent()
        {
            let context = self.context_of(description, Origin::START);
            self.define_within(&measure, extent, context);
        }
        measure
    }
}
