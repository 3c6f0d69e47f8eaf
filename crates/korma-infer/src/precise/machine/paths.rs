//! Going on from several outcomes, and merging them when there are too many.

use std::collections::BTreeSet;
use std::rc::Rc;

use smallvec::SmallVec;

use super::describe::Description;
use super::heap::{CellId, CellList, Cells, Closure, Content, Origin, Trial, Value};
use super::world::{Binding, Fact, Role, World};
use super::{Hit, Machine, Outcomes};
use crate::precise::code::ConstructorId;
use crate::precise::domain::{Form, Head, ShapeId};
use crate::precise::numbers::{Sign, Sum};

/// Values of one kind can be merged into one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Node(Head, usize),
    Other,
}

impl Machine<'_> {
    /// Goes on from each outcome in its world.
    pub(super) fn then(
        &mut self,
        mut outcomes: Outcomes,
        mut next: impl FnMut(&mut Self, Value) -> Outcomes,
    ) -> Outcomes {
        if let [(world, value)] = outcomes[..] {
            self.worlds.go_to(world);
            return next(self, self.latest(value));
        }
        let paths = self.activation.extra_paths + 1;
        if paths * outcomes.len() > self.effort.width() {
            outcomes = self.merged(outcomes);
        }
        self.activation.extra_paths = (paths * outcomes.len().max(1)).min(self.effort.width()) - 1;
        let mut results = Outcomes::new();
        for (world, value) in outcomes {
            self.worlds.go_to(world);
            results.extend(next(self, self.latest(value)));
        }
        self.activation.extra_paths = paths - 1;
        self.limited(results)
    }

    pub(super) fn then_force(
        &mut self,
        cell: CellId,
        next: impl FnMut(&mut Self, Value) -> Outcomes,
    ) -> Outcomes {
        let outcomes = self.force(cell);
        self.then(outcomes, next)
    }

    pub(super) fn limited(&mut self, outcomes: Outcomes) -> Outcomes {
        if outcomes.len() > self.effort.width() { self.merged(outcomes) } else { outcomes }
    }

    /// Covers the outcomes with about one for each constructor or function.
    pub(super) fn merged(&mut self, mut outcomes: Outcomes) -> Outcomes {
        outcomes.sort_by_key(|&(_, value)| self.kind_of(value));
        let groups: Vec<_> =
            outcomes.chunk_by(|a, b| self.kind_of(a.1) == self.kind_of(b.1)).collect();
        groups.into_iter().flat_map(|group| self.merge_group(group)).collect()
    }

    /// Goes on in each of some worlds that need not descend from the current one.
    pub(super) fn in_each_world<T: Copy>(
        &mut self,
        choices: &[(World, T)],
        mut next: impl FnMut(&mut Self, T) -> Outcomes,
    ) -> Outcomes {
        let mut outcomes = Outcomes::new();
        for &(world, choice) in choices {
            outcomes.extend(
                self.aside(|m| if m.graft(world) { next(m, choice) } else { Outcomes::new() }),
            );
        }
        self.limited(outcomes)
    }

    /// Forces a cell ahead of need. If that takes no test and cannot fail, the current world keeps
    /// the value. If not, it stays as it was.
    pub(super) fn attempt(&mut self, cell: CellId) -> Result<Value, Trial> {
        if let Some(value) = self.value_of(cell) {
            return Ok(value);
        }
        let start = self.worlds.current();
        let tests = self.worlds.tests(start);
        let (outcomes, hits) = self.catching(|m| m.force(cell));
        match outcomes[..] {
            [(world, value)] if hits.is_empty() && self.worlds.tests(world) == tests => {
                self.worlds.go_to(world);
                self.worlds.mark_calls_as_early(start);
                Ok(self.latest(value))
            }
            _ => {
                self.worlds.go_to(start);
                Err(Trial { outcomes, hits, tests, measure: None })
            }
        }
    }

    pub(super) fn remember_trial(&mut self, cell: CellId, trial: Trial) {
        let trial = self.heap.trials.add(Rc::new(trial));
        self.worlds.add(Fact::Bind(cell, Binding::Tried(trial)), Role::Given);
    }

    /// Repeats an earlier trial of the cell, unless a new one could know better.
    pub(super) fn replay_trial(&mut self, cell: CellId) -> Option<Outcomes> {
        let Binding::Tried(trial) = self.worlds.binding(cell)? else { return None };
        let trial = Rc::clone(&self.heap.trials[trial]);
        if trial.measure.is_none() && trial.tests != self.worlds.tests(self.worlds.current()) {
            return None;
        }
        self.replay_hits(&trial.hits);
        Some(self.in_each_world(&trial.outcomes, |m, value| m.here(m.latest(value))))
    }

    pub(super) fn replay_hits(&mut self, hits: &[Hit]) {
        for hit in hits {
            self.aside(|m| {
                if m.graft(hit.world) {
                    m.hits.push(Hit { world: m.worlds.current(), ..hit.clone() });
                }
            });
        }
    }

    /// Adds the facts of another world to the current one, unless they contradict it.
    fn graft(&mut self, world: World) -> bool {
        let fork = self.worlds.fork(world);
        if fork == self.worlds.current() {
            self.worlds.go_to(world);
            return true;
        }
        let facts = self.worlds.facts(fork, world);
        self.budget.steps += facts.len() as u64 / 4;
        facts.into_iter().all(|(fact, role)| self.learn(fact, role))
    }

    fn learn(&mut self, fact: Fact, role: Role) -> bool {
        match fact {
            Fact::Range(unknown, range) => self.worlds.assume_within(&unknown.into(), range, role),
            Fact::Relation(constraint) => self.worlds.assume(Rc::unwrap_or_clone(constraint), role),
            Fact::FloatRange(unknown, range) => self.assume_float_within(unknown, range, role),
            Fact::FloatOrder(a, b, order) => self.assume_order(a, b, order),
            Fact::Bind(cell, binding) => self.learn_binding(cell, binding, role),
            Fact::Returned(_) => {
                self.worlds.add(fact, role);
                true
            }
        }
    }

    /// Both an old and a new binding cover the cell's value, so either may be kept. Only a test
    /// shows that the cell has a value at all, and so can contradict the old one.
    fn learn_binding(&mut self, cell: CellId, new: Binding, role: Role) -> bool {
        let (old, value) = match (self.worlds.binding(cell), new) {
            (Some(Binding::Value(old)), Binding::Value(value)) => (old, value),
            (Some(_), Binding::Tried(_) | Binding::Alias(_)) => return true,
            _ => {
                self.worlds.add(Fact::Bind(cell, new), role);
                return true;
            }
        };
        let agree = match (old, value) {
            (Value::Data(a, _), Value::Data(b, _)) => a == b,
            (Value::Data(constructor, _), Value::Open(_, shape))
            | (Value::Open(_, shape), Value::Data(constructor, _)) => {
                self.admits(shape, constructor)
            }
            _ => true,
        };
        let narrows = matches!(old, Value::Open(open, _) if open == cell)
            && (role == Role::Test || !matches!(value, Value::Open(..)));
        if agree && narrows && old != value {
            self.worlds.bind(cell, value, role);
        }
        agree || role == Role::Given
    }

    fn kind_of(&self, value: Value) -> Kind {
        match value {
            Value::Data(constructor, fields) => {
                Kind::Node(Head::Builder(constructor), fields.len())
            }
            Value::Partial(closure) => {
                let Closure { head, arguments, .. } = self.heap.closures[closure];
                Kind::Node(head, arguments.len())
            }
            _ => Kind::Other,
        }
    }

    fn merge_group(&mut self, group: &[(World, Value)]) -> Outcomes {
        let [(_, first), _, ..] = *group else { return SmallVec::from_slice(group) };
        let worlds: Vec<World> = group.iter().map(|outcome| outcome.0).collect();
        let value = match first {
            _ if group.iter().all(|outcome| outcome.1 == first) => first,
            Value::Data(constructor, _) => Value::Data(constructor, self.merge_parts(group)),
            Value::Partial(closure) => {
                let Closure { head, origin, .. } = self.heap.closures[closure];
                let is_trusted = |outcome: &(World, Value)| matches!(outcome.1, Value::Partial(closure) if self.heap.closures[closure].origin.trusted);
                let origin = Origin { trusted: group.iter().all(is_trusted), ..origin };
                let arguments = self.merge_parts(group);
                Value::Partial(self.heap.closures.add(Closure { head, arguments, origin }))
            }
            _ => return self.merge_by_shape(group, &worlds),
        };
        self.go_to_common(&worlds);
        self.here(value)
    }

    fn merge_parts(&mut self, group: &[(World, Value)]) -> Cells {
        let parts = |value| match value {
            Value::Data(_, fields) => self.heap.list(fields),
            Value::Partial(closure) => self.heap.list(self.heap.closures[closure].arguments),
            _ => CellList::new(),
        };
        let rows: Vec<(World, CellList)> =
            group.iter().map(|&(world, v)| (world, parts(v))).collect();
        let columns = (0..rows.first().map_or(0, |row| row.1.len())).map(|index| {
            let choices: Rc<[_]> =
                rows.iter().map(|(world, parts)| (*world, parts[index])).collect();
            if choices.iter().all(|choice| choice.1 == choices[0].1) {
                return choices[0].1;
            }
            let clean = choices.iter().all(|choice| self.heap.cells[choice.1].clean);
            self.heap.cell(Content::OneOf(choices), clean)
        });
        let cells: CellList = columns.collect();
        self.heap.store(&cells)
    }

    fn merge_by_shape(&mut self, group: &[(World, Value)], worlds: &[World]) -> Outcomes {
        let mut description = Description::new(self.references(group));
        let mut shape = ShapeId::NEVER;
        for &(world, value) in group {
            self.worlds.go_to(world);
            let own = self.describe_result(value, &mut description);
            shape = self.shapes.join(shape, own);
        }
        self.go_to_common(worlds);
        let context = self.context_of(description, Origin::START);
        let cell = self.described(shape, context, None);
        self.force(cell)
    }

    /// Moves to a world with the facts that all of these have.
    pub(super) fn go_to_common(&mut self, worlds: &[World]) {
        let Some((&first, others)) = worlds.split_first() else { return };
        self.worlds.go_to(first);
        for &other in others {
            self.worlds.go_to(self.worlds.fork(other));
        }
        let fork = self.worlds.current();
        let mut facts = self.worlds.facts(fork, first);
        self.worlds.go_to(first);
        let tested = facts.iter().filter_map(|fact| match *fact {
            (Fact::Bind(cell, _), Role::Test) => Some((cell, self.constructors_of(cell)?)),
            _ => None,
        });
        let mut tested: Vec<_> = tested.collect();
        for &other in others {
            self.budget.steps += 1 + facts.len() as u64 / 8;
            self.worlds.go_to(other);
            facts.retain_mut(|(fact, _)| self.weaken_to_fit(fact));
            tested.retain_mut(|(cell, all)| {
                self.constructors_of(*cell).map(|own| all.extend(own)).is_some()
            });
        }
        self.worlds.go_to(fork);
        for (fact, _) in facts {
            self.learn(fact, Role::Test);
        }
        for (cell, all) in tested {
            let allowed: Vec<_> = all.into_iter().collect();
            self.value_of(cell).and_then(|value| self.narrow_among(value, &allowed));
        }
    }

    /// The constructors that an unknown value has been narrowed to.
    fn constructors_of(&self, cell: CellId) -> Option<BTreeSet<ConstructorId>> {
        self.heap.described(cell).filter(|described| described.shape == ShapeId::ANY)?;
        match self.value_of(cell)? {
            Value::Data(constructor, _) if !constructor.is_list() => Some([constructor].into()),
            Value::Open(own, shape) if own == cell => {
                self.shapes.get(shape).forms.iter().map(Form::constructor).collect()
            }
            _ => None,
        }
    }

    /// Makes a fact hold in the current world too, if that leaves something of it.
    fn weaken_to_fit(&self, fact: &mut Fact) -> bool {
        match fact {
            Fact::Bind(cell, binding) => self.worlds.binding(*cell) == Some(*binding),
            Fact::Range(unknown, range) => {
                *range = range.hull(self.worlds.rough_range(&(*unknown).into()));
                range.lower().or(range.upper()).is_some()
            }
            Fact::Relation(relation) => match relation.sign {
                Sign::NotNegative => self.worlds.entails_at_least(&relation.sum, &Sum::default()),
                Sign::Zero => self.worlds.range(&relation.sum).as_point() == Some(0),
                Sign::NotZero => self.worlds.is_nonzero(&relation.sum),
            },
            Fact::FloatRange(unknown, range) => {
                *range = range.hull(self.worlds.float_range(*unknown));
                true
            }
            Fact::FloatOrder(..) | Fact::Returned(_) => false,
        }
    }
}
