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
        if self.relational {
            let inherited =
                self.activation.ghosts.iter().filter(|ghost| Ghost::AMBIENT.contains(&ghost.0));
            ghosts.extend(inherited.filter(|_| sorts.contains(&Sort::List)).cloned());
            arguments.iter().for_each(|&argument| self.add_ambient_ghosts(argument, &mut ghosts));
        }
        ghosts.sort();
        ghosts
    }

    /// What the current world knows of a sum, relative to ghosts other than its own.
    pub(super) fn extent(&self, sum: &Sum, ghosts: &[(Ghost, Sum)], own: Option<Ghost>) -> Extent {
        let range = self.worlds.range(sum);
        let mut extent = Extent::within(range);
        extent.nonzero = extent.nonzero || self.worlds.has_hole(sum);
        if !self.relational || ghosts.is_empty() {
            return extent;
        }
        let neighbours = self.worlds.neighbours(sum);
        let near =
            ghosts.iter().filter(|ghost| Some(ghost.0) != own).filter_map(|(ghost, other)| {
                let is_linked = other.unknowns().any(|unknown| neighbours.contains(&unknown));
                let has_bounds =
                    range != Interval::ALL && self.worlds.rough_range(other) != Interval::ALL;
                (is_linked || has_bounds).then_some((*ghost, other, is_linked))
            });
        let mut near: SmallVec<[_; 8]> = near.collect();
        near.sort_by_key(|&(.., is_linked)| !is_linked);
        let singles = near
            .iter()
            .take(MOST_GHOSTS)
            .map(|&(ghost, other, is_linked)| (Base::One(ghost), other.clone(), is_linked));
        let mut bases: SmallVec<[_; 8]> = singles.collect();
        near.truncate(MOST_PAIRED);
        for &(a, x, is_linked) in &near {
            for &(b, y, is_other_linked) in near.iter().filter(|other| other.0 != a) {
                if a < b {
                    bases.push((Base::Plus(a, b), x + y, is_linked || is_other_linked));
                }
                // Among the ghosts themselves, `a = b - c` is found as `b = a + c`.
                if own.is_none() {
                    bases.push((Base::Minus(a, b), x - y, is_linked || is_other_linked));
                }
            }
        }
        bases.sort_by_key(|base| base.0);
        for (base, value, is_linked) in bases {
            let difference = match base {
                _ if is_linked => self.worlds.range(&(sum - &value)),
                Base::Minus(..) => range.plus(-1, self.worlds.range(&value)),
                _ => range.plus(-1, self.worlds.rough_range(&value)),
            };
            extent.push(base, difference);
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

    /// Adds ghosts for what the elements of a list are bounded by, so that `filter p [0 .. n]`
    /// still knows of `n`. The calls within the callee inherit them.
    fn add_ambient_ghosts(&self, mut list: CellId, ghosts: &mut Vec<(Ghost, Sum)>) {
        while let Some(Value::Data(ConstructorId::CONS, fields)) = self.value_of(list) {
            list = self.heap.slice(fields)[1];
        }
        let open = if let Some(Value::Open(cell, _)) = self.value_of(list) { cell } else { list };
        let Some(described) = self.heap.described(open) else { return };
        let context = &self.heap.contexts[described.context];
        if context.sources.is_none() {
            return;
        }
        let mut mentioned = Vec::new();
        for part in self.shapes.get(described.shape).forms.iter().flat_map(Form::parts) {
            self.shapes.add_ghosts(part, &mut mentioned);
        }
        for sum in mentioned.into_iter().filter_map(|ghost| context.ghost(ghost)) {
            let ambient = || ghosts.iter().filter(|known| Ghost::AMBIENT.contains(&known.0));
            let is_new = !sum.terms.is_empty() && ambient().all(|known| known.1 != *sum);
            let name =
                Ghost::AMBIENT.into_iter().find(|&name| ambient().all(|known| known.0 != name));
            ghosts.extend(name.filter(|_| is_new).map(|name| (name, sum.clone())));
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
            let next = Ghost::part(self.positions.len());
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
