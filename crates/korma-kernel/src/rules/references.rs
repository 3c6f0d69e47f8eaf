//! What an `IORef` holds. The references that are made at one site have one invariant: a shape of
//! all values that they ever hold. So aliases and the order of writes do not matter.
//!
//! A read gives any value within the invariant. Writing another value is a hit, and the attempt is
//! then made again with a wider invariant. Only an attempt without such hits counts.
//!
//! A reference is a closure that is not clean, and applying it is a hit too. So it is never lost in
//! "any value", and the checks that unknown code cannot make a value fail also find every way in
//! which unknown code could get the reference.

use korma_base::QName;
use korma_domain::shapes::{FunctionId, Head, ShapeId};
use korma_flatcurry::{Primitive, SiteId};
use rustc_hash::FxHashMap;

use super::action::done;
use super::describe::{self, Description, Spot};
use super::eval::deliver_anything;
use super::{Demand, Machine, call, check, hit, paths};
use crate::store::{CellId, Cells, Closure, Hit, Origin, Outcomes, Value, fresh};
use crate::{Failure, Lack, Source};

#[derive(Default)]
pub struct References {
    by_site: FxHashMap<(Option<FunctionId>, SiteId), FunctionId>,
    /// Each with how often it has been widened.
    invariants: FxHashMap<FunctionId, (ShapeId, u32)>,
}

/// Has the present run follow its references, unless it has been repeated too often.
pub fn follow(m: &mut Machine, round: u32) {
    m.activation.mode.follows_references = round < m.sizes.reference_rounds;
}

/// Does work in which no new reference is followed.
pub fn ignoring<'h, T>(m: &mut Machine<'h>, work: impl FnOnce(&mut Machine<'h>) -> T) -> T {
    let outer = std::mem::take(&mut m.activation.mode.follows_references);
    let result = work(m);
    m.activation.mode.follows_references = outer;
    result
}

/// Widens the invariants that a run has broken, and returns whether it must be repeated.
pub fn widen(m: &mut Machine, hits: &[Hit]) -> bool {
    let breaches = hits.iter().filter_map(|hit| m.store.hits.failure(hit.failure).breach);
    let breaches: Vec<_> = breaches.collect();
    for &(reference, shape) in &breaches {
        if let Some((invariant, rounds)) = m.references.invariants.get_mut(&reference) {
            *invariant = match shape {
                ShapeId::ANY => shape,
                _ => m.store.shapes.merge(*invariant, shape, m.policy.merge(*rounds)),
            };
            *rounds += 1;
        }
    }
    if !breaches.is_empty() {
        m.forget_summaries();
    }
    !breaches.is_empty() && m.activation.mode.follows_references
}

/// Runs one of the three actions. The last argument is the request.
pub(super) fn call(
    m: &mut Machine,
    primitive: Primitive,
    name: QName,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    let mode = m.activation.mode;
    let is_followed = m.precision.references && mode.follows_references && !mode.rechecks;
    match (primitive, arguments) {
        (Primitive::NewIoRef, &[value, _]) if is_followed && !origin.trusted => {
            create(m, name, value, origin, demand)
        }
        (Primitive::ReadIoRef, &[cell, _]) if !m.store.is_clean(cell) => {
            with_reference(m, cell, arguments, demand, |m, reference| {
                let (shape, context) =
                    (invariant(m, reference), fresh::plain_context(&mut m.store));
                let content = fresh::described(&mut m.store, shape, context, None);
                done(m, content, demand)
            })
        }
        (Primitive::WriteIoRef, &[cell, value, _]) if !m.store.is_clean(cell) => {
            with_reference(m, cell, arguments, demand, |m, reference| {
                let shape = stored_shape(m, value);
                require(m, reference, shape, origin);
                deliver_anything(m, demand)
            })
        }
        _ => call::opaque(m, arguments, demand),
    }
}

/// Unknown code has the reference, and may write anything.
pub fn lend(m: &mut Machine, reference: FunctionId, origin: Origin) {
    breach(m, reference, ShapeId::ANY, origin);
}

/// For a value that is matched. The type of references has a constructor, for its `Data` instance.
pub fn look_into(m: &mut Machine, value: Value) {
    if let Some(reference) = as_reference(m, value) {
        lend(m, reference, Origin::START);
    }
}

fn create(m: &mut Machine, name: QName, value: CellId, origin: Origin, demand: Demand) -> Outcomes {
    let site = (origin.frame.map(|frame| m.store.heap.frames[frame].function), origin.site);
    let reference = *m.references.by_site.entry(site).or_insert_with(|| m.code.new_reference(name));
    let shape = stored_shape(m, value);
    if m.references.invariants.entry(reference).or_insert((shape, 0)).0 == ShapeId::ANY {
        return deliver_anything(m, demand);
    }
    require(m, reference, shape, origin);
    let head = Head::Closure { function: reference, total: false };
    let closure = m.store.heap.closures.add(Closure { head, arguments: Cells::default(), origin });
    let cell = m.store.ready(Value::Partial(closure));
    done(m, cell, demand)
}

/// Goes on where the cell is a reference that is followed. Any other is unknown code.
fn with_reference<'h>(
    m: &mut Machine<'h>,
    cell: CellId,
    arguments: &[CellId],
    demand: Demand,
    mut next: impl FnMut(&mut Machine<'h>, FunctionId) -> Outcomes,
) -> Outcomes {
    paths::then_force(m, cell, |m, value| match as_reference(m, value) {
        Some(reference) => next(m, reference),
        None => call::opaque(m, arguments, demand),
    })
}

fn as_reference(m: &Machine, value: Value) -> Option<FunctionId> {
    let Value::Partial(closure) = value else { return None };
    let Head::Closure { function, .. } = m.store.heap.closures[closure].head else { return None };
    m.code.callee(function).is_reference.then_some(function)
}

fn invariant(m: &Machine, reference: FunctionId) -> ShapeId {
    m.references.invariants.get(&reference).map_or(ShapeId::ANY, |it| it.0)
}

/// A value that is stored is checked in full, so what is read is clean.
fn stored_shape(m: &mut Machine, value: CellId) -> ShapeId {
    check::escape(m, value);
    let shape = m.aside(|m| describe::cell(m, value, Spot::result(m), &mut Description::default()));
    let traits = m.store.shapes.traits(shape);
    if traits.partial || traits.has_closures { ShapeId::ANY } else { shape }
}

fn require(m: &mut Machine, reference: FunctionId, shape: ShapeId, origin: Origin) {
    let invariant = invariant(m, reference);
    if !m.store.shapes.leq(shape, invariant) {
        breach(m, reference, shape, origin);
    }
}

/// No capsule stops this hit, and it counts against every claim.
fn breach(m: &mut Machine, reference: FunctionId, shape: ShapeId, origin: Origin) {
    let source = Source::Site(None, Lack::UnknownFunction(m.code.callee(reference).name));
    let breach = Some((reference, shape));
    let failure = m.store.hits.intern(Failure { escaped: true, breach, ..Failure::new(source) });
    let (trace, world) = (hit::trace(m, origin), m.store.world());
    m.record([Hit { failure, trace, world, summarised: false, is_tested: false }]);
}
