//! Summaries: what a function does for all arguments of some shapes, as a least fixpoint.
//!
//! For `split p xs` the first round finds `[[]]`, and `[] : _` with a rest that never returns. The
//! second uses that for the recursive calls, so the lazy pattern `(ys:yss)` matches, and finds
//! "a list of at least one element". The third finds nothing new.

use std::rc::Rc;

use korma_domain::numbers::Sum;
use korma_domain::shapes::{
    ConstructorId, FailureId, Form, FunctionId, Head, Length, List, Merge, Relations, ShapeId,
    Shapes,
};

use super::call::{self, Request};
use super::describe::{self, Description, Spot};
use super::eval::{force, speculate};
use super::{Activation, Demand, Machine, Mode, fixpoint, hit, measure, paths};
use crate::store::{
    CellId, CellList, Content, Context, Id, Origin, Outcomes, Value, fresh, measures, split,
};
use crate::trace::{Sources, Ways};
use crate::{Precision, Purpose, Sort};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    pub function: FunctionId,
    /// An argument that is a call of this function, whose own arguments come after the others.
    fused: Option<(usize, FunctionId)>,
    demand: Demand,
    precision: Precision,
    trusted: bool,
    mode: Mode,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    pub target: Target,
    pub arguments: Vec<ShapeId>,
    /// What holds of the ghosts, whether or not an argument is forced.
    given: Relations,
}

#[derive(Clone, Default)]
pub struct Summary {
    facts: Facts,
    sources: Rc<Sources>,
}

#[derive(Clone, Default, PartialEq)]
struct Facts {
    /// The failures of the call itself. Those within its result are in the shapes.
    failures: Vec<FailureId>,
    returns: Vec<Return>,
    guards: Vec<(FailureId, Relations)>,
}

/// One kind of result.
#[derive(Clone, PartialEq)]
struct Return {
    constructor: Option<ConstructorId>,
    result: ShapeId,
    /// What such a result shows of the ghosts, and of the arguments' shapes.
    relations: Relations,
    arguments: Vec<ShapeId>,
}

impl Key {
    pub fn merge(&self, next: &Key, how: Merge, shapes: &mut Shapes) -> Key {
        let arguments = merge_all(shapes, &self.arguments, &next.arguments, how);
        Key { target: self.target, arguments, given: self.given.merge(&next.given, how) }
    }
}

impl Summary {
    /// Adds what a round has found, and says whether the facts and the traces have grown.
    pub fn absorb(&mut self, found: Summary, how: Merge, shapes: &mut Shapes) -> (bool, bool) {
        let (old, all) = (self.facts.clone(), &mut self.facts);
        all.failures.extend(found.facts.failures);
        all.failures.sort_unstable();
        all.failures.dedup();
        found
            .facts
            .returns
            .into_iter()
            .for_each(|it| add_return(shapes, &mut all.returns, it, how));
        for (failure, guard) in found.facts.guards {
            match all.guards.iter_mut().find(|known| known.0 == failure) {
                Some(known) => known.1 = known.1.merge(&guard, how),
                None => all.guards.push((failure, guard)),
            }
        }
        (
            self.facts != old,
            Rc::make_mut(&mut self.sources).add_all(Rc::unwrap_or_clone(found.sources)),
        )
    }
}

pub fn of_call(m: &mut Machine, request: Request) -> Outcomes {
    call_summary(m, request, None, false)
}

/// For a trusted call, whose lists have no failures to lose.
pub fn of_spines(m: &mut Machine, request: Request) -> Outcomes {
    call_summary(m, request, None, request.origin.trusted)
}

/// The argument at `position` is a call of `maker`, whose arguments come last in the request.
pub fn of_fusion(
    m: &mut Machine,
    request: Request,
    position: usize,
    maker: FunctionId,
) -> Outcomes {
    call_summary(m, request, Some((position, maker)), false)
}

fn call_summary(
    m: &mut Machine,
    Request { function, arguments, origin, demand, .. }: Request,
    fused: Option<(usize, FunctionId)>,
    spine_only: bool,
) -> Outcomes {
    let (precision, mode) = (m.precision, m.activation.mode);
    let target = Target { function, fused, demand, precision, trusted: origin.trusted, mode };
    let sorts = sorts(m, target);
    let coarse = m.policy.is_coarse(function, m.summaries.open_count(target), 0, &m.view());
    let (key, description) = m.optionally(Purpose::Arguments, |m| {
        let ghosts = measure::of_arguments(m, arguments, &sorts);
        let mut description = Description { coarse, spine_only, ..Description::new(ghosts) };
        let shape =
            |(index, &cell)| describe::cell(m, cell, Spot::argument(m, index), &mut description);
        let arguments = arguments.iter().enumerate().map(shape).collect();
        (Key { target, arguments, given: measure::relations(m, &description.ghosts) }, description)
    });
    let (key, summary) = fixpoint::solve(m, key);
    m.tell(|m| show(m, &key, &summary));
    let ways = match origin.trusted {
        true => Ways::Described(Sources::default()),
        false => Ways::Summarised {
            summary: Rc::clone(&summary.sources),
            call: hit::trace(m, origin),
            arguments: description.sources,
        },
    };
    let (ghosts, guards) = (description.ghosts, summary.facts.guards.clone());
    let context = m.store.heap.contexts.add(Context { ghosts, ways, guards, origin });
    summary.facts.failures.iter().for_each(|&failure| hit::fire(m, failure, context));
    let returns = summary.facts.returns.iter();
    returns.flat_map(|it| m.aside(|m| enter(m, it, &key, arguments, context))).collect()
}

fn sorts(m: &mut Machine, target: Target) -> Vec<Sort> {
    let mut sorts =
        |function| m.code.rule(function).map_or_else(Vec::new, |rule| rule.sorts.clone());
    let mut all = sorts(target.function);
    if let Some((position, inner)) = target.fused {
        all.remove(position);
        all.extend(sorts(inner));
    }
    all
}

fn enter(
    m: &mut Machine,
    way: &Return,
    key: &Key,
    arguments: &[CellId],
    context: Id<Context>,
) -> Outcomes {
    if !measures::assume_relations(
        &mut m.store.worlds,
        &way.relations,
        &m.store.heap.contexts[context],
    ) {
        return Outcomes::new();
    }
    for ((&argument, &before), &after) in arguments.iter().zip(&key.arguments).zip(&way.arguments) {
        let before = m.store.shapes.without_extent(before);
        if !m.store.shapes.leq(before, after) {
            refine(m, argument, after, context);
        }
    }
    let result = fresh::described(&mut m.store, way.result, context, None);
    let outcomes = force(m, result);
    let Some(constructor) = way.constructor.filter(|it| it.is_list()) else { return outcomes };
    paths::then(m, outcomes, |m, list| {
        m.narrow(list, constructor).map_or_else(Outcomes::new, |list| m.store.here(list))
    })
}

/// Replaces what is known of the inside of a clean cell.
fn refine(m: &mut Machine, cell: CellId, shape: ShapeId, context: Id<Context>) {
    let Ok(value) = speculate(m, cell) else { return };
    let unfolded = m.store.shapes.unfold(shape);
    let forms = &m.store.shapes.get(unfolded).forms;
    if shape == ShapeId::ANY || m.store.shapes.traits(shape).partial || !m.store.is_clean(cell) {
        return;
    }
    match (value, &forms[..]) {
        (Value::Open(open, _), [Form::Any(_) | Form::List(_)]) => {
            split::refine(&mut m.store, open, shape, context)
        }
        (Value::Open(open, _), [Form::Node(Head::Data { .. }, _), ..])
            if forms.iter().all(|form| form.constructor().is_some()) =>
        {
            split::refine(&mut m.store, open, shape, context)
        }
        (Value::Data(ConstructorId::CONS, fields), [Form::List(list)]) => {
            let rest = m.store.shapes.of(Form::List(List {
                first: list.later,
                length: Length::default(),
                ..*list
            }));
            if let [first, later] = m.store.heap.list(fields)[..]
                && m.store.heap.literal_length(later).is_none()
                && m.step()
            {
                refine(m, first, list.first, context);
                m.nested(|m| refine(m, later, rest, context));
            }
        }
        _ => {}
    }
}

/// One round: evaluates the body for new unknowns, so that it learns nothing from its caller.
pub fn evaluate_body(m: &mut Machine, key: &Key, coarse: bool) -> Summary {
    let ghosts = key.given.0.iter().map(|(ghost, _)| (*ghost, Sum::from(m.store.worlds.unknown())));
    let ghosts: Vec<_> = ghosts.collect();
    let own = Activation {
        ghosts: ghosts.clone(),
        returned_before: m.store.worlds.returned().len(),
        start: m.store.world(),
        is_summary: true,
        mode: key.target.mode,
        ..Activation::default()
    };
    let outer = std::mem::replace(&mut m.activation, own);
    let origin = Origin { trusted: key.target.trusted, ..Origin::START };
    let guards = (!ghosts.is_empty()).then(Vec::new);
    let mut description = Description { coarse, guards, ..Description::new(ghosts.clone()) };
    let context = m.store.heap.contexts.add(Context::of_arguments(ghosts, origin));
    let facts = m.aside(|m| {
        if !measures::assume_relations(
            &mut m.store.worlds,
            &key.given,
            &m.store.heap.contexts[context],
        ) {
            return Facts::default();
        }
        let cell = |(index, &shape)| {
            let position = Spot::argument(m, index).position;
            fresh::described(&mut m.store, shape, context, position)
        };
        let arguments: CellList = key.arguments.iter().enumerate().map(cell).collect();
        let (outcomes, hits) = m.catching(|m| unfold_target(m, key.target, &arguments, origin));
        let failures = describe::hits(m, hits, &mut description);
        let mut returns = Vec::new();
        for (world, value) in outcomes {
            m.store.go_to(world);
            let way = describe_return(m, value, &arguments, &mut description);
            add_return(&mut m.store.shapes, &mut returns, way, Merge::Join);
        }
        let guards = description.guards.take().unwrap_or_default();
        Facts { failures: m.store.shapes.get(failures).failures.clone(), returns, guards }
    });
    m.activation = outer;
    Summary { facts, sources: Rc::new(description.sources) }
}

fn unfold_target(
    m: &mut Machine,
    target: Target,
    arguments: &[CellId],
    origin: Origin,
) -> Outcomes {
    let mut arguments = CellList::from_slice(arguments);
    if let Some((position, inner)) = target.fused {
        let more: CellList = arguments.drain(m.code.callee(target.function).arity - 1..).collect();
        let trusted = m.store.are_clean(&more);
        let call = Content::Call(inner, m.store.heap.store(&more), Origin { trusted, ..origin });
        arguments.insert(position, m.store.heap.cell(call, trusted));
    }
    call::unfold(m, target.function, &arguments, origin, target.demand)
}

fn describe_return(
    m: &mut Machine,
    value: Value,
    arguments: &[CellId],
    into: &mut Description,
) -> Return {
    let constructor = match m.store.latest(value) {
        _ if !m.precision.result_cases => None,
        Value::Data(constructor, _) if !constructor.is_list() => {
            let info = m.code.types.get(constructor);
            ((2..=m.sizes.result_cases).contains(&info.family().len()) && !info.recursive)
                .then_some(constructor)
        }
        _ if m.activation.mode.rechecks => split::known_constructor(&m.store, value),
        _ => None,
    };
    let relations = measure::relations(m, &into.ghosts);
    let result = describe::result(m, value, into);
    let learnt = arguments.iter().filter(|_| constructor.is_some()).map(|&argument| {
        let is_plain = m.store.is_clean(argument)
            && !matches!(m.store.value_of(argument), Some(Value::Partial(_)));
        if m.store.worlds.binding(argument).is_none() || !is_plain {
            return ShapeId::ANY;
        }
        let shape = describe::cell(m, argument, Spot::result(m), into);
        m.store.shapes.without_extent(shape)
    });
    Return { constructor, result, relations, arguments: learnt.collect() }
}

fn add_return(shapes: &mut Shapes, returns: &mut Vec<Return>, new: Return, how: Merge) {
    let Some(known) = returns.iter_mut().find(|known| known.constructor == new.constructor) else {
        return returns.push(new);
    };
    known.result = shapes.merge(known.result, new.result, how);
    known.relations = known.relations.merge(&new.relations, how);
    known.arguments = merge_all(shapes, &known.arguments, &new.arguments, how);
}

fn merge_all(shapes: &mut Shapes, old: &[ShapeId], next: &[ShapeId], how: Merge) -> Vec<ShapeId> {
    old.iter().zip(next).map(|(&old, &next)| shapes.merge(old, next, how)).collect()
}

/// `Prelude.tail (list<1..>[_; _]) = list<g0+(-1)>[_; _]`
fn show(m: &Machine, key: &Key, summary: &Summary) -> String {
    let shape = |&id: &ShapeId| m.store.shapes.show(id, &m.code);
    let arguments: String = key.arguments.iter().map(|id| format!(" ({})", shape(id))).collect();
    let failures = summary.facts.failures.iter().map(|failure| format!("fail#{}", failure.0));
    let ends: Vec<_> =
        failures.chain(summary.facts.returns.iter().map(|it| shape(&it.result))).collect();
    format!("summary {}{arguments} = {}", m.code.callee(key.target.function).name, ends.join(" | "))
}
