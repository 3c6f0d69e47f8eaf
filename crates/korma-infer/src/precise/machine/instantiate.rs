//! From shapes to cells.

use smallvec::SmallVec;

use super::heap::{
    CellId, CellList, Cells, Closure, Content, Context, Described, Id, MeasureSource, Origin, Value,
};
use super::world::Role;
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::ConstructorId;
use crate::precise::domain::{Base, Extent, Form, Ghost, Head, List, Relations, ShapeId};
use crate::precise::failure::{FailureId, Subject, Trace};
use crate::precise::numbers::{Constraint, Interval, Sign, Sum};

/// The least and the greatest values that an extent allows.
#[derive(Default)]
struct Limits {
    lower: SmallVec<[Sum; 4]>,
    upper: SmallVec<[Sum; 4]>,
}

impl Machine<'_> {
    /// A clean value of which nothing is known.
    pub(super) fn anything(&mut self) -> CellId {
        let context = self.plain_context();
        self.described(ShapeId::ANY, context, None)
    }

    /// The context of shapes that have no ghosts and no failures.
    pub(super) fn plain_context(&mut self) -> Id<Context> {
        let plain = || Context {
            ghosts: Vec::new(),
            sources: None,
            guards: Vec::new(),
            origin: Origin::START,
        };
        *self.heap.plain.get_or_insert_with(|| self.heap.contexts.add(plain()))
    }

    pub(super) fn described(
        &mut self,
        shape: ShapeId,
        context: Id<Context>,
        position: Option<Ghost>,
    ) -> CellId {
        let ghost = position.and_then(|position| self.heap.contexts[context].ghost(position));
        let (measure, source) = match ghost {
            Some(ghost) => (ghost.clone(), MeasureSource::Inherited),
            None => match self.implied_measure(shape, context) {
                Some(measure) => (measure, MeasureSource::Implied),
                None => (self.worlds.unknown().into(), MeasureSource::Own),
            },
        };
        let measure = self.heap.sums.add(measure);
        self.cell_for(Described { shape, context, measure, source, position })
    }

    pub(super) fn cell_for(&mut self, described: Described) -> CellId {
        let clean = !self.shapes.traits(described.shape).partial
            || self.heap.contexts[described.context].origin.trusted;
        self.heap.cell(Content::Described(described), clean)
    }

    /// Forces a described cell.
    pub(super) fn open(&mut self, cell: CellId, described: Described, demand: Demand) -> Outcomes {
        if demand == Demand::Safety && described.position.is_none() {
            self.check_shape(described.shape, described.context, None);
            return Outcomes::new();
        }
        let unfolded = self.shapes.unfold(described.shape);
        let shape = self.shapes.get(unfolded);
        shape.failures.iter().for_each(|&failure| self.fire(failure, described.context));
        let is_whole = shape.failures.is_empty();
        let is_data = |form: &Form| form.constructor().is_some();
        let mut outcomes = Outcomes::new();
        for forms in shape.forms.chunk_by(|a, b| is_data(a) && is_data(b)) {
            let own = if is_whole && forms.len() == shape.forms.len() {
                unfolded
            } else {
                self.shapes.of_all(forms.to_vec())
            };
            outcomes.extend(self.aside(|m| match m.open_forms(cell, described, own, forms) {
                Some(value) => m.deliver(value, demand),
                None => Outcomes::new(),
            }));
        }
        outcomes
    }

    /// The fields that an open value has if it has this constructor.
    pub(super) fn fields(
        &mut self,
        cell: CellId,
        shape: ShapeId,
        constructor: ConstructorId,
    ) -> Cells {
        let arity = self.code.types.get(constructor).arity;
        let (Some(described), 1..) = (self.heap.described(cell), arity) else {
            return Cells::default();
        };
        let head = self.data_head(constructor);
        let forms = &self.shapes.get(shape).forms;
        let is_own =
            |form: &&Form| matches!(form, Form::List(_)) || form.constructor() == Some(constructor);
        let form =
            forms.iter().find(is_own).filter(|form| form.parts().any(|part| part != ShapeId::ANY));
        let key = (cell, head, form.map_or(ShapeId::ANY, |form| self.shapes.of(form.clone())));
        if let Some(&known) = self.heap.fields.get(&key) {
            return known;
        }
        let fields = match form {
            Some(Form::Node(_, parts)) => self.parts(described, head, parts),
            Some(Form::List(list)) => self.first_and_rest(described, Some(list)),
            _ if constructor.is_list() => self.first_and_rest(described, None),
            _ => self.parts(described, head, &vec![ShapeId::ANY; arity]),
        };
        self.heap.fields.insert(key, fields);
        fields
    }

    /// Records a failure that a shape holds, in the worlds where it can happen.
    pub(super) fn fire(&mut self, failure: FailureId, context: Id<Context>) {
        if self.heap.contexts[context].origin.trusted {
            return;
        }
        let tests = self.worlds.tests(self.worlds.current());
        self.aside(|m| {
            let guard = m.heap.contexts[context].guards.iter().find(|guard| guard.0 == failure);
            if guard
                .map(|guard| guard.1.clone())
                .is_none_or(|guard| m.assume_relations(&guard, context, Role::Test))
                && !m.is_refuted()
            {
                let world = m.worlds.current();
                let traces = m.traces_of(Subject::Failure(failure), context);
                let is_tested = m.worlds.tests(world) > tests;
                let hit = |trace| Hit { failure, trace, world, summarised: true, is_tested };
                m.hits.extend(traces.into_iter().map(hit));
            }
        });
    }

    /// At least one way to something that a shape holds.
    pub(super) fn traces_of(&mut self, subject: Subject, context: Id<Context>) -> Vec<Trace> {
        let Context { sources, origin, .. } = &self.heap.contexts[context];
        let Some(sources) = sources else {
            return vec![Trace { start: Some(subject), ..Trace::default() }];
        };
        let traces: Vec<Trace> = sources.of(subject).cloned().collect();
        if !traces.is_empty() {
            return traces;
        }
        // The summary was made for arguments that cover more than those of this call.
        let call = Trace { borrowed: true, ..self.trace(*origin) };
        match subject {
            Subject::Failure(failure) => {
                vec![call.then(self.failures.get(failure).place.as_slice())]
            }
            Subject::Closure(_) => vec![call],
        }
    }

    pub(super) fn assume_relations(
        &mut self,
        relations: &Relations,
        context: Id<Context>,
        role: Role,
    ) -> bool {
        let ghost = |m: &Self, ghost| m.heap.contexts[context].ghost(ghost).cloned();
        // Simple bounds go first, since they often imply the others.
        let rank = |base: Base| match base {
            Base::Zero => 0,
            Base::One(_) => 1,
            Base::Plus(..) | Base::Minus(..) => 2,
        };
        (0..3).all(|round| {
            relations.0.iter().all(|(own, extent)| {
                let Some(measure) = ghost(self, *own) else { return true };
                let nonzero = || Constraint { sum: measure.clone(), sign: Sign::NotZero };
                let mut bounds = extent.bounds.iter().filter(|bound| rank(bound.0) == round);
                bounds.all(|&(base, interval)| {
                    let base = base.resolve(|ghost| self.heap.contexts[context].ghost(ghost));
                    base.is_none_or(|base| {
                        self.worlds.assume_within(&(&measure - &base), interval, role)
                    })
                }) && (round > 0 || !extent.nonzero || self.worlds.assume(nonzero(), role))
            })
        })
    }

    /// Bounds a new unknown by as much of an extent as some value is sure to meet. Such bounds
    /// exclude no run, so they hold even of the measure of a cell that never returns. The result is
    /// the upper bounds that were left out.
    pub(super) fn define_within(
        &mut self,
        unknown: &Sum,
        extent: &Extent,
        context: Id<Context>,
    ) -> Vec<Sum> {
        let Limits { mut lower, upper } = self.limits(extent, context);
        lower.retain(|low| {
            !self.worlds.entails_at_least(unknown, low)
                && self.worlds.assume(Constraint::at_least(unknown, low), Role::Given)
        });
        let mut left_out = Vec::new();
        for high in upper {
            if self.worlds.entails_at_least(&high, unknown) {
                continue;
            }
            if lower.iter().all(|low| self.worlds.entails_at_least(&high, low)) {
                self.worlds.assume(Constraint::at_least(&high, unknown), Role::Given);
            } else {
                left_out.push(high);
            }
        }
        left_out
    }

    fn open_forms(
        &mut self,
        cell: CellId,
        described: Described,
        own: ShapeId,
        forms: &[Form],
    ) -> Option<Value> {
        Some(match forms {
            [Form::Any(extent) | Form::List(List { length: extent, .. })] => {
                self.assume_extent(described, extent).then_some(Value::Open(cell, own))?
            }
            [Form::Float(range)] => {
                let float = self.float_of(Value::Open(cell, own));
                self.assume_float_within(float, *range, Role::Given)
                    .then_some(Value::Float(float))?
            }
            [Form::Node(Head::Data { constructor, .. }, _)] => {
                Value::Data(*constructor, self.fields(cell, own, *constructor))
            }
            [Form::Node(head @ (Head::Closure { .. } | Head::Builder(_)), parts)] => {
                self.open_closure(cell, described, own, *head, parts)
            }
            _ => Value::Open(cell, own),
        })
    }

    fn open_closure(
        &mut self,
        cell: CellId,
        described: Described,
        own: ShapeId,
        head: Head,
        parts: &[ShapeId],
    ) -> Value {
        let known = self.heap.fields.get(&(cell, head, own)).copied();
        let arguments = known.unwrap_or_else(|| self.parts(described, head, parts));
        self.heap.fields.insert((cell, head, own), arguments);
        let mut origin = self.heap.contexts[described.context].origin;
        if let Head::Closure { function, total } = head {
            let trace =
                self.traces_of(Subject::Closure(function), described.context).swap_remove(0);
            origin = Origin {
                trace: Some(self.heap.traces.add(trace)),
                trusted: origin.trusted || total,
                ..origin
            };
        }
        Value::Partial(self.heap.closures.add(Closure { head, arguments, origin }))
    }

    fn parts(&mut self, whole: Described, head: Head, shapes: &[ShapeId]) -> Cells {
        let cells = shapes.iter().enumerate().map(|(index, &shape)| {
            let position = whole
                .position
                .and_then(|own| self.positions.get(&(own, head.position_key(), index)));
            self.described(shape, whole.context, position.copied())
        });
        let cells: CellList = cells.collect();
        self.heap.store(&cells)
    }

    fn first_and_rest(&mut self, whole: Described, list: Option<&List>) -> Cells {
        let first =
            self.described(list.map_or(ShapeId::ANY, |list| list.first), whole.context, None);
        let shape = list.map_or(ShapeId::ANY, |list| {
            let length = Extent { endless: list.length.endless, ..Extent::default() };
            let rest = self.shapes.of(Form::List(List { length, first: list.later, ..*list }));
            self.shapes.join(list.breaks, rest)
        });
        let measure = self.heap.sums[whole.measure].plus(-1);
        let (measure, source) = (self.heap.sums.add(measure), MeasureSource::Inherited);
        let rest = self.cell_for(Described { shape, measure, source, position: None, ..whole });
        self.heap.store(&[first, rest])
    }

    /// The measure that a shape's bounds fix, if they do.
    fn implied_measure(&self, shape: ShapeId, context: Id<Context>) -> Option<Sum> {
        if shape == ShapeId::ANY {
            return None;
        }
        let shape = self.shapes.get(shape);
        let [form] = &shape.forms[..] else { return None };
        let extent = form.extent().filter(|extent| !extent.endless)?;
        let measure = extent.bounds.iter().find_map(|&(base, interval)| {
            let offset = interval.as_point()?;
            Some(base.resolve(|ghost| self.heap.contexts[context].ghost(ghost))?.plus(offset))
        });
        measure.filter(Sum::is_small).filter(|measure| {
            let is_met = |low: &Sum| self.worlds.entails_at_least(measure, low);
            !extent.of_spine || self.limits(extent, context).lower.iter().all(is_met)
        })
    }

    /// What holds of the measure of a cell that has been forced. Upper bounds of a spine count its
    /// elements, and bind its measure only where they leave room for the lower bounds.
    fn assume_extent(&mut self, described: Described, extent: &Extent) -> bool {
        let measure = self.heap.sums[described.measure].clone();
        let Limits { lower, upper } = match described.source {
            _ if extent.bounds.is_empty() => Limits::default(),
            MeasureSource::Implied if extent.of_spine => return true,
            MeasureSource::Own => {
                let left_out = self.define_within(&measure, extent, described.context);
                Limits {
                    upper: left_out.into_iter().filter(|_| !extent.of_spine).collect(),
                    ..Limits::default()
                }
            }
            _ => {
                let Limits { lower, mut upper } = self.limits(extent, described.context);
                if extent.of_spine {
                    upper.retain(|high| {
                        lower.iter().all(|low| self.worlds.entails_at_least(high, low))
                    });
                }
                Limits { lower, upper }
            }
        };
        let nonzero = Constraint { sum: measure.clone(), sign: Sign::NotZero };
        let other =
            extent.unequal_to.and_then(|it| self.heap.contexts[described.context].ghost(it));
        let unequal = other.map(|other| Constraint::equal(&measure, other).negated());
        lower.iter().all(|low| self.worlds.assume(Constraint::at_least(&measure, low), Role::Test))
            && upper
                .iter()
                .all(|high| self.worlds.assume(Constraint::at_least(high, &measure), Role::Test))
            && (!extent.nonzero || extent.of_spine || self.worlds.assume(nonzero, Role::Test))
            && unequal.is_none_or(|unequal| self.worlds.assume(unequal, Role::Test))
    }

    fn limits(&self, extent: &Extent, context: Id<Context>) -> Limits {
        let mut limits = Limits::default();
        if extent.of_spine && extent.bound(Base::Zero).low < 0 {
            limits.lower.push(Sum::default());
        }
        for &(base, interval) in &extent.bounds {
            let Some(base) = base.resolve(|ghost| self.heap.contexts[context].ghost(ghost)) else {
                continue;
            };
            limits.lower.extend(interval.lower().map(|low| base.plus(low)));
            limits.upper.extend(Interval::upper(interval).map(|high| base.plus(high)));
        }
        limits
    }
}
