//! Runs a function, or its stated condition, on unknown arguments.

use korma_domain::condition::Condition;
use korma_domain::shapes::{FunctionId, Ghost, ShapeId};
use korma_flatcurry::Type;

use super::describe::{self, Description, Spot};
use super::eval::{deliver_anything, eval};
use super::{Demand, Machine, call, deep, measure, paths, references};
use crate::code::StatedCall;
use crate::store::{CellId, CellList, Content, Hit, Origin, Outcomes, fresh};
use crate::{Rule, Sort};

/// Unknown arguments of these types, which include all that meet the `assumed` tests.
pub fn arguments(
    m: &mut Machine,
    function: FunctionId,
    types: &[&Type],
    assumed: &[Condition],
) -> CellList {
    let context = fresh::plain_context(&mut m.store);
    let count = types.len().max(m.code.callee(function).arity);
    let argument = |index: usize| {
        let test = assumed
            .iter()
            .find(|it| matches!(it.places()[..], [place] if place.parameter == index));
        let (shapes, depth) = (&mut m.store.shapes, m.sizes.type_depth);
        let mut builder = deep::Builder { shapes, types: &mut m.code.types, depth };
        let shape =
            test.zip(types.get(index)).map_or(ShapeId::ANY, |(test, ty)| builder.shape(test, ty));
        let cell = fresh::described(&mut m.store, shape, context, None);
        let sort = types.get(index).map_or(Sort::Other, |ty| Sort::of(ty));
        if let (Sort::List | Sort::Int, Some(measure)) =
            (sort, measure::of(m, cell, sort == Sort::List))
        {
            m.activation.ghosts.push((Ghost(index as u32), measure));
        }
        cell
    };
    (0..count).map(argument).collect()
}

/// The hits of all calls with these arguments in the current world, whatever is done with the result.
pub fn function(m: &mut Machine, function: FunctionId, arguments: &[CellId]) -> Vec<Hit> {
    hits_of(m, function, arguments, |m, own, demand| {
        call::unfold(m, function, own, Origin::START, demand)
    })
}

/// The same, with another rule for the outermost call.
pub fn rule(m: &mut Machine, function: FunctionId, rule: &Rule, arguments: &[CellId]) -> Vec<Hit> {
    hits_of(m, function, arguments, |m, own, demand| {
        let scope = call::enter(m, function, rule, own, Origin::START);
        eval(m, &rule.body, scope, demand)
    })
}

fn hits_of(
    m: &mut Machine,
    function: FunctionId,
    arguments: &[CellId],
    body: impl FnOnce(&mut Machine, &[CellId], Demand) -> Outcomes,
) -> Vec<Hit> {
    let (own, rest) = arguments.split_at(m.code.callee(function).arity);
    let demand = if rest.is_empty() { Demand::Safety } else { Demand::Value };
    let mark = m.store.hits.mark();
    let results = body(m, own, demand);
    paths::then(m, results, |m, result| {
        call::apply(m, result, rest, Origin::START, Demand::Safety)
    });
    m.store.hits.take_since(mark)
}

/// All values of `f'nonfail` for the arguments of `f`. One of the wrong type says nothing.
pub fn stated(
    m: &mut Machine,
    stated: &StatedCall,
    arguments: &[CellId],
    origin: Origin,
) -> Outcomes {
    let Some(positions) = &stated.positions else { return deliver_anything(m, Demand::Value) };
    let cell = |position: &Option<usize>| {
        let given = position.and_then(|position| arguments.get(position).copied());
        given.unwrap_or_else(|| fresh::anything(&mut m.store))
    };
    let (cells, head): (CellList, _) =
        (positions.iter().map(cell).collect(), m.code.head(stated.condition));
    m.on_all_branches(|m| call::build(m, head, &cells, origin, origin, Demand::Value))
}

/// The same, without the failures of the condition itself: where it fails, it admits no call.
pub fn truths(m: &mut Machine, condition: &StatedCall, arguments: &[CellId]) -> Outcomes {
    references::ignoring(m, |m| m.catching(|m| stated(m, condition, arguments, Origin::START)).0)
}

/// The shape of the value of a function without parameters.
pub fn shape_of(m: &mut Machine, function: FunctionId) -> ShapeId {
    let call = m.store.heap.cell(Content::Call(function, Default::default(), Origin::START), false);
    describe::cell(m, call, Spot::result(m), &mut Description::default())
}
