//! Summaries: what a function does for all arguments of some shapes, as a least fixpoint.
//!
//! For `split p xs` the first round finds `[[]]`, and `[] : _` with a rest that never returns. The
//! second uses that for the recursive calls, so the lazy pattern `(ys:yss)` matches, and finds
//! "a list of at least one element". The third finds nothing new.

mod fixpoint;

pub use fixpoint::Summaries;

use super::budget::Effort;
use super::describe::{Description, Spot};
use super::heap::{
    CellId, CellList, Content, Context, Described, Id, MeasureSource, Origin, Value,
};
use super::world::{Binding, Fact, Role};
use super::{Activation, Demand, Machine, Outcomes};
use crate::precise::code::{ConstructorId, FunctionId, Kind, Rule, Sort};
use crate::precise::domain::{Extent, Form, Head, Merge, Relations, ShapeId};
use crate::precise::failure::{FailureId, Sources};
use crate::precise::numbers::Sum;

/// A result is split by its constructor if its type has at most this many.
const MOST_CASES: usize = 3;
/// A literal list of at most this length is unrolled rather than fused.
const SHORT_LITERAL: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Target {
    function: FunctionId,
    /// An argument that is a call of this function, whose own arguments come after the others.
    fused: Option<(usize, FunctionId)>,
    demand: Demand,
    effort: Effort,
    trusted: bool,
    relational: bool,
    splits_lists: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    target: Target,
    arguments: Vec<ShapeId>,
    /// What holds of the ghosts, whether or not an argument is forced.
    given: Relations,
}

#[derive(Clone, Default)]
struct Summary {
    facts: Facts,
    sources: Sources,
}

#[derive(Clone, Default, PartialEq)]
struct Facts {
    /// The failures of the call itself. Those within its result are in the shapes.
    failures: Vec<FailureId>,
    cases: Vec<Case>,
    guards: Vec<(FailureId, Relations)>,
}

#[derive(Clone, PartialEq)]
struct Case {
    constructor: Option<ConstructorId>,
    result: ShapeId,
    /// What such a result shows of the ghosts, and of the arguments' shapes.
    relations: Relations,
    arguments: Vec<ShapeId>,
}

impl Machine<'_> {
    pub(super) fn summarise(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        self.call_summary(self.target(function, demand, origin.trusted), arguments, origin)
    }

    /// Summarises a function and the one that makes its list as one, where the list between the
    /// two would hide something: what `and (map p xs)` says of `xs`, or how far `zip xs [0 ..]` counts.
    pub(super) fn summarise_fused(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Option<Outcomes> {
        if self.effort == Effort::Quick || demand == Demand::Safety || !rule.calls_itself {
            return None;
        }
        let is_test = arguments.iter().any(|&argument| self.is_truth_value(argument));
        let candidates = rule.matched.iter().filter(|_| is_test || rule.matched.len() > 1);
        let (position, inner, more) = candidates.copied().find_map(|position| {
            let list = arguments.get(position).filter(|&&list| {
                rule.sorts[position] == Sort::List && self.value_of(list).is_none()
            })?;
            let (Head::Closure { function: inner, .. }, more, _) = self.as_application(*list)?
            else {
                return None;
            };
            let maker = self
                .code
                .rule(inner)
                .filter(|maker| maker.calls_itself && maker.parameters.len() == more.len())?;
            let is_worth_it = match maker.strict {
                Some(source) => {
                    is_test
                        && self
                            .literal_length(more[source])
                            .is_none_or(|length| length > SHORT_LITERAL)
                }
                None => maker.sorts.iter().all(|&sort| sort == Sort::Int),
            };
            let are_lists_clean =
                maker.matched.iter().skip(1).all(|&position| self.is_clean(more[position]));
            (is_worth_it && are_lists_clean && self.code.callee(inner).total)
                .then_some((position, inner, more))
        })?;
        let mut all = CellList::from_slice(arguments);
        all.remove(position);
        all.extend(more);
        let trusted = origin.trusted && self.are_clean(&all);
        let target =
            Target { fused: Some((position, inner)), ..self.target(function, demand, trusted) };
        Some(self.call_summary(target, &all, Origin { trusted, ..origin }))
    }

    fn target(&self, function: FunctionId, demand: Demand, trusted: bool) -> Target {
        let (effort, relational, splits_lists) = (self.effort, self.relational, self.is_rechecking);
        Target { function, fused: None, demand, effort, trusted, relational, splits_lists }
    }

    fn is_truth_value(&mut self, cell: CellId) -> bool {
        let constructor = match &self.heap.cells[cell].content {
            Content::Thunk(expr, _)
                if let Kind::Build(Head::Builder(constructor), ..) = expr.kind =>
            {
                Some(constructor)
            }
            Content::Described(described) => {
                self.shapes.get(described.shape).forms.first().and_then(Form::constructor)
            }
            _ => None,
        };
        matches!(constructor, Some(ConstructorId::TRUE | ConstructorId::FALSE))
    }

    fn call_summary(&mut self, target: Target, arguments: &[CellId], origin: Origin) -> Outcomes {
        let sorts = self.sorts(target);
        let coarse = self.is_in_large_group(target) || self.summaries.is_crowded(target);
        let (key, description) = self.sparingly(|m| {
            let mut description = Description::new(m.measure_arguments(arguments, &sorts));
            description.coarse = coarse;
            description.spine_only =
                target.trusted && m.code.rule(target.function).is_some_and(|rule| rule.counts);
            let shapes = arguments.iter().enumerate();
            let shapes = shapes
                .map(|(index, &cell)| m.describe(cell, Spot::argument(index), &mut description));
            let arguments = shapes.collect();
            (Key { target, arguments, given: m.relations(&description.ghosts) }, description)
        });
        let (key, summary) = self.solve(key);
        let sources = if summary.sources.is_empty() || origin.trusted {
            Sources::default()
        } else {
            summary.sources.seen_from(&self.trace(origin), &description.sources)
        };
        let (ghosts, guards) = (description.ghosts, summary.facts.guards.clone());
        let context =
            self.heap.contexts.add(Context { ghosts, sources: Some(sources), guards, origin });
        summary.facts.failures.iter().for_each(|&failure| self.fire(failure, context));
        let cases = summary.facts.cases.iter();
        cases
            .flat_map(|case| self.aside(|m| m.enter_case(case, &key, arguments, context)))
            .collect()
    }

    fn is_in_large_group(&self, target: Target) -> bool {
        self.code.is_large_group && self.code.callee(target.function).in_group
    }

    fn sorts(&mut self, target: Target) -> Vec<Sort> {
        let mut sorts =
            |function| self.code.rule(function).map_or_else(Vec::new, |rule| rule.sorts.clone());
        let mut all = sorts(target.function);
        if let Some((position, inner)) = target.fused {
            all.remove(position);
            all.extend(sorts(inner));
        }
        all
    }

    fn enter_case(
        &mut self,
        case: &Case,
        key: &Key,
        arguments: &[CellId],
        context: Id<Context>,
    ) -> Outcomes {
        if !self.assume_relations(&case.relations, context, Role::Test) {
            return Outcomes::new();
        }
        for ((&argument, &before), &after) in
            arguments.iter().zip(&key.arguments).zip(&case.arguments)
        {
            let before = self.without_extent(before);
            if self.shapes.join(before, after) != after {
                self.refine(argument, after, context);
            }
        }
        let result = self.described(case.result, context, None);
        let outcomes = self.force(result);
        let Some(constructor) = case.constructor.filter(|it| it.is_list()) else { return outcomes };
        self.then(outcomes, |m, list| {
            m.narrow(list, constructor).map_or_else(Outcomes::new, |list| m.here(list))
        })
    }

    /// Replaces what is known of the inside of a clean cell.
    fn refine(&mut self, cell: CellId, shape: ShapeId, context: Id<Context>) {
        let Ok(value) = self.attempt(cell) else { return };
        let unfolded = self.shapes.unfold(shape);
        let forms = &self.shapes.get(unfolded).forms;
        if shape == ShapeId::ANY || self.shapes.traits(shape).partial || !self.is_clean(cell) {
            return;
        }
        match (value, &forms[..]) {
            (
                Value::Open(open, _),
                [Form::Any(_) | Form::List(_) | Form::Node(Head::Data { .. }, _), ..],
            ) => {
                let is_plain =
                    forms.len() == 1 || forms.iter().all(|form| form.constructor().is_some());
                let Some(old) = self.heap.described(open).filter(|_| is_plain) else { return };
                let source = MeasureSource::Inherited;
                let new =
                    self.cell_for(Described { shape, context, source, position: None, ..old });
                // Bounds hold only once the cell is forced, which the callee need not have done.
                if forms.iter().filter_map(Form::extent).all(Extent::says_nothing) {
                    self.worlds.bind(open, Value::Open(new, unfolded), Role::Test);
                } else {
                    self.worlds.add(Fact::Bind(open, Binding::Alias(new)), Role::Test);
                }
            }
            (Value::Data(ConstructorId::CONS, fields), [Form::List(list)]) => {
                let rest = self.shapes.of(Form::List(crate::precise::domain::List {
                    first: list.later,
                    length: Extent::default(),
                    ..list.clone()
                }));
                if let [first, later] = self.heap.list(fields)[..]
                    && self.literal_length(later).is_none()
                    && self.step()
                {
                    self.refine(first, list.first, context);
                    self.refine(later, rest, context);
                }
            }
            _ => {}
        }
    }

    fn without_extent(&mut self, shape: ShapeId) -> ShapeId {
        self.shapes.map_forms(shape, |_, form| form.map_extent(|_| Extent::default()))
    }

    fn merge_all(&mut self, old: &[ShapeId], next: &[ShapeId], how: Merge) -> Vec<ShapeId> {
        old.iter().zip(next).map(|(&old, &next)| self.shapes.merge(old, next, how)).collect()
    }

    fn add_case(&mut self, cases: &mut Vec<Case>, case: Case, how: Merge) {
        let Some(known) = cases.iter_mut().find(|known| known.constructor == case.constructor)
        else {
            return cases.push(case);
        };
        known.result = self.shapes.merge(known.result, case.result, how);
        known.relations = known.relations.merge(&case.relations, how);
        known.arguments = self.merge_all(&known.arguments, &case.arguments, how);
    }

    /// One round: evaluates the body for new unknowns, so that it learns nothing from its caller.
    fn evaluate_body(&mut self, key: &Key, coarse: bool) -> Summary {
        let ghosts: Vec<_> = key
            .given
            .0
            .iter()
            .map(|(ghost, _)| (*ghost, Sum::from(self.worlds.unknown())))
            .collect();
        let returned_before = self.worlds.returned().len();
        let own = Activation {
            ghosts: ghosts.clone(),
            returned_before,
            start: self.worlds.current(),
            is_summary: true,
            ..Activation::default()
        };
        let outer = std::mem::replace(&mut self.activation, own);
        let origin = Origin { trusted: key.target.trusted, ..Origin::START };
        let mut description = Description::new(ghosts.clone());
        description.coarse = coarse;
        description.guards = (!ghosts.is_empty()).then(Vec::new);
        let context =
            self.heap.contexts.add(Context { ghosts, sources: None, guards: Vec::new(), origin });
        let facts = self.aside(|m| {
            if !m.assume_relations(&key.given, context, Role::Given) {
                return Facts::default();
            }
            let shapes = key.arguments.iter().enumerate();
            let arguments: CellList = shapes
                .map(|(i, &shape)| m.described(shape, context, Spot::argument(i).position))
                .collect();
            let (outcomes, hits) = m.catching(|m| m.unfold_target(key.target, &arguments, origin));
            let failures = m.describe_hits(hits, &mut description);
            let mut cases = Vec::new();
            for (world, value) in outcomes {
                m.worlds.go_to(world);
                let case = m.describe_case(value, &arguments, &mut description);
                m.add_case(&mut cases, case, Merge::Join);
            }
            Facts {
                failures: m.shapes.get(failures).failures.clone(),
                cases,
                guards: description.guards.take().unwrap_or_default(),
            }
        });
        self.activation = outer;
        Summary { facts, sources: description.sources }
    }

    fn unfold_target(&mut self, target: Target, arguments: &[CellId], origin: Origin) -> Outcomes {
        let mut arguments = CellList::from_slice(arguments);
        if let Some((position, inner)) = target.fused {
            let more: CellList =
                arguments.drain(self.code.callee(target.function).arity - 1..).collect();
            let trusted = self.are_clean(&more);
            let call = Content::Call(inner, self.heap.store(&more), Origin { trusted, ..origin });
            arguments.insert(position, self.heap.cell(call, trusted));
        }
        self.unfold(target.function, &arguments, origin, target.demand)
    }

    fn describe_case(
        &mut self,
        value: Value,
        arguments: &[CellId],
        into: &mut Description,
    ) -> Case {
        let constructor = match self.latest(value) {
            _ if self.effort == Effort::Quick => None,
            Value::Data(constructor, _) if !constructor.is_list() => {
                let info = self.code.types.get(constructor);
                ((2..=MOST_CASES).contains(&info.family().len()) && !info.recursive)
                    .then_some(constructor)
            }
            _ if self.is_rechecking => self.known_constructor(value),
            _ => None,
        };
        let relations = self.relations(&into.ghosts);
        let result = self.describe_result(value, into);
        let learnt = arguments.iter().filter(|_| constructor.is_some()).map(|&argument| {
            let is_touched = self.worlds.binding(argument).is_some();
            if !is_touched
                || !self.is_clean(argument)
                || matches!(self.value_of(argument), Some(Value::Partial(_)))
            {
                return ShapeId::ANY;
            }
            let shape = self.describe(argument, Spot::RESULT, into);
            self.without_extent(shape)
        });
        Case { constructor, result, relations, arguments: learnt.collect() }
    }
}
