//! Calls that are judged without the callee's code: by its contract, or as an external.

use korma_domain::shapes::{ConstructorId, FunctionId};
use korma_flatcurry::{Primitive, Type};

use super::call::{self, Request};
use super::eval::{deliver_anything, force, missing_code};
use super::{Demand, Machine, check, condition, hit, paths, primitive, run, system};
use crate::code::StatedCall;
use crate::store::{CellId, CellList, Hit, Origin, Outcomes, World, fresh};
use crate::{Claim, Failure, Lack, Purpose, Source};

/// The call may fail wherever no proof says that it does not. When it fails is not known.
pub fn rely(m: &mut Machine, request: Request) -> Outcomes {
    for claim in [m.code.branches.claim(), Claim::NoAbort] {
        let worlds = if request.origin.trusted { Vec::new() } else { unproved(m, request, claim) };
        if !worlds.is_empty() {
            let source = Source::Callee(m.code.callee(request.function).name, claim);
            m.tell(|_| format!("{source:?} may not hold in {} worlds", worlds.len()));
            let failure = m.store.hits.intern(Failure { escaped: true, ..Failure::new(source) });
            let (trace, start) = (hit::trace(m, request.origin), m.store.world());
            let hit = |world| {
                let is_tested = m.store.worlds.tests(world) > m.store.worlds.tests(start);
                Hit { failure, trace: trace.clone(), world, summarised: true, is_tested }
            };
            let hits: Vec<Hit> = worlds.into_iter().map(hit).collect();
            m.record(hits);
        }
    }
    call::opaque(m, request.arguments, request.demand)
}

/// Whether the call is seen to meet the conditions of its contract.
pub fn is_met(m: &mut Machine, request: Request) -> bool {
    [m.code.branches.claim(), Claim::NoAbort].iter().all(|&it| unproved(m, request, it).is_empty())
}

/// Worlds that cover all arguments for which a claim is not proved.
fn unproved(m: &mut Machine, request: Request, claim: Claim) -> Vec<World> {
    let contract = m.code.callee(request.function).contract;
    match contract.and_then(|contract| contract.proof(claim)).map(|proof| proof.condition()) {
        None => vec![m.store.world()],
        Some(None) => Vec::new(),
        Some(Some(condition)) => condition::worlds_where(m, condition, false, request.arguments),
    }
}

/// An external is total, unless a condition is stated for it.
pub fn external(
    m: &mut Machine,
    function: FunctionId,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    let callee = *m.code.callee(function);
    let Some(declared) = callee.function else {
        return missing_code(m, callee.name, origin, demand);
    };
    if !callee.total
        && !origin.trusted
        && let Some(stated) = m.code.stated_call(function)
    {
        let lack = Lack::StatedCondition(callee.name);
        let outcomes = m.aside(|m| run::stated(m, &stated, arguments, origin));
        if outcomes.is_empty() {
            hit::fail(m, origin, lack.clone());
        }
        m.aside(|m| {
            for (world, truth) in outcomes {
                m.store.go_to(world);
                primitive::require(m, truth, origin, lack.clone());
            }
        });
    }
    // By convention a `prim_` operation gets its arguments evaluated, so it keeps no failure for later.
    let (types, _) = declared.ty.split_arrows();
    let is_strict =
        Primitive::has_swapped_operands(callee.name) && !matches!(declared.ty, Type::Forall(_));
    for (index, &argument) in arguments.iter().enumerate() {
        let is_used_up = is_strict
            && !m.store.is_clean(argument)
            && types.get(index).is_some_and(|ty| !m.code.types.may_hold_functions(ty));
        if is_used_up { check::cell(m, argument) } else { check::escape(m, argument) }
    }
    match (demand == Demand::Value).then(|| m.code.postcondition(declared)).flatten() {
        _ if callee.exits() => Outcomes::new(),
        Some(postcondition) => promised_result(m, &postcondition, arguments),
        None if demand == Demand::Value
            && let Some(outcomes) = system::answer(m, declared) =>
        {
            outcomes
        }
        None => deliver_anything(m, demand),
    }
}

/// Any value for which the postcondition is `True`. An argument that may fail is not shown to it,
/// since the call need not have forced that.
fn promised_result(m: &mut Machine, postcondition: &StatedCall, arguments: &[CellId]) -> Outcomes {
    let shown = |&it| if m.store.is_clean(it) { it } else { fresh::anything(&mut m.store) };
    let mut cells: CellList = arguments.iter().map(shown).collect();
    let result = fresh::anything(&mut m.store);
    cells.push(result);
    let truths = m.optionally(Purpose::Inspection, |m| run::truths(m, postcondition, &cells));
    paths::then(m, truths, |m, truth| match m.narrow(truth, ConstructorId::TRUE) {
        Some(_) => force(m, result),
        None => Outcomes::new(),
    })
}
