//! The operations that are known by name. What each evaluates and does stands in
//! [`Primitive::behaviour`].

use korma_base::QName;
use korma_domain::numbers::Interval;
use korma_domain::shapes::ConstructorId;
use korma_flatcurry::Primitive;

use super::eval::{deliver, deliver_anything, deliver_cell, force};
use super::paths::{then, then_force};
use super::{Demand, Machine, action, call, capsule, check, hit, numbers, references, unify};
use crate::Lack;
use crate::store::{CellId, Origin, Outcomes, Value, fresh, measures};

/// `rejects` is for an `error` that the library raises for a bad argument.
pub fn call(
    m: &mut Machine,
    primitive: Primitive,
    name: QName,
    rejects: bool,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    use Primitive as P;
    match (primitive, arguments) {
        (P::Failed, _) => {
            hit::fail(m, origin, Lack::Failed);
            Outcomes::new()
        }
        (P::Error, &[message]) => {
            check::cell(m, message);
            let mark = m.store.hits.mark();
            if m.code.error_fails || rejects {
                hit::fail(m, origin, Lack::Error);
                m.store.hits.change_since(mark, |failure| failure.only_aborts = rejects);
            }
            Outcomes::new()
        }
        (P::Apply, &[function, argument]) => {
            call::apply_cell(m, function, &[argument], origin, demand)
        }
        (P::EnsureNotFree, &[value]) => deliver_cell(m, value, demand),
        (P::Cond, &[condition, value]) => then_force(m, condition, |m, truth| {
            let holds = require(m, truth, origin, Lack::Failed);
            holds.map_or_else(Outcomes::new, |_| deliver_cell(m, value, demand))
        }),
        // The constraint may wait while the rest goes on, so the rest learns nothing from it.
        (P::SpawnConstraint, &[constraint, value]) => {
            let solve = |m: &mut Machine, truth| {
                require(m, truth, origin, Lack::Failed);
                Outcomes::new()
            };
            m.escaping(|m| _ = m.aside(|m| then_force(m, constraint, solve)));
            deliver_cell(m, value, demand)
        }
        (P::ApplyStrict, &[function, argument]) => then_force(m, argument, |m, _| {
            call::apply_cell(m, function, &[argument], origin, demand)
        }),
        (P::ApplyNormal | P::ApplyGround, &[function, argument]) => {
            apply_to_normal_form(m, function, argument, origin, demand)
        }
        (P::IfVar, &[value, yes, no]) => then_force(m, value, |m, _| {
            [yes, no].into_iter().flat_map(|it| m.aside(|m| deliver_cell(m, it, demand))).collect()
        }),
        (P::BindIo | P::ReturnIo | P::Catch | P::IoError | P::UnsafePerformIo, _) => {
            action::call(m, primitive, arguments, origin, demand)
        }
        (P::NewIoRef | P::ReadIoRef | P::WriteIoRef, _) => {
            references::call(m, primitive, name, arguments, origin, demand)
        }
        (P::AllValues | P::OneValue | P::SomeSearchTree | P::SetFunction(_), _)
        | (P::RewriteAll | P::RewriteSome, _) => {
            capsule::search(m, primitive, arguments, origin);
            deliver_anything(m, demand)
        }
        _ => match first_order(m, primitive, name, arguments, origin) {
            Some(outcomes) if demand == Demand::Value => outcomes,
            Some(_) => Outcomes::new(),
            None => call::opaque(m, arguments, demand),
        },
    }
}

/// Fails where the value is `False`, and moves on to where it is `True`.
pub fn require(m: &mut Machine, truth: Value, origin: Origin, lack: Lack) -> Option<Value> {
    m.aside(|m| m.narrow(truth, ConstructorId::FALSE).map(|_| hit::fail(m, origin, lack)));
    m.narrow(truth, ConstructorId::TRUE)
}

/// Forces two operands. Which comes first differs among Curry systems, so the second may fail
/// even where the first does not return.
pub fn force_both<'h>(
    m: &mut Machine<'h>,
    (a, b): (CellId, CellId),
    mut next: impl FnMut(&mut Machine<'h>, Value, Value) -> Outcomes,
) -> Outcomes {
    let start = m.store.world();
    let firsts = force(m, a);
    match firsts[..] {
        [(world, _)] if m.store.worlds.tests(world) == m.store.worlds.tests(start) => {
            m.store.go_to(world);
            m.store.worlds.mark_calls_as_early(start);
        }
        _ => {
            m.store.go_to(start);
            check::cell(m, b);
        }
    }
    then(m, firsts, |m, a| then_force(m, b, |m, b| next(m, m.store.latest(a), b)))
}

/// Once the argument is in normal form, it holds no failure unless it holds a function.
fn apply_to_normal_form(
    m: &mut Machine,
    function: CellId,
    mut argument: CellId,
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    if !m.store.is_clean(argument) {
        let ((), failures) = m.catching(|m| check::cell(m, argument));
        let ((), leaks) =
            m.catching(|m| capsule::check_leaks(m, argument, origin, |it| it.escaped));
        if !failures.is_empty() && leaks.is_empty() {
            argument = fresh::anything(&mut m.store);
        }
        m.record(failures);
    }
    call::apply_cell(m, function, &[argument], origin, demand)
}

/// The primitives whose results hold no failure.
fn first_order(
    m: &mut Machine,
    primitive: Primitive,
    name: QName,
    arguments: &[CellId],
    origin: Origin,
) -> Option<Outcomes> {
    use Primitive as P;
    let operands = |a, b| if P::has_swapped_operands(name) { (b, a) } else { (a, b) };
    Some(match (primitive, arguments) {
        (P::Unify, &[.., a, b]) => unify::strictly(m, a, b, origin, m.sizes.unification_depth),
        (P::UnifyLazy, &[.., pattern, value]) => {
            [pattern, value].into_iter().for_each(|side| check::escape(m, side));
            hit::fail(m, origin, Lack::Unification);
            m.store.here(Value::boolean(true))
        }
        (P::ConcurrentAnd, &[a, b]) => {
            check::cell(m, b);
            then_force(m, a, |m, first| {
                let no = |m: &mut Machine| {
                    m.narrow(first, ConstructorId::FALSE).map(|no| m.store.here(no))
                };
                let mut outcomes = m.aside(no).unwrap_or_default();
                outcomes.extend(
                    m.narrow(first, ConstructorId::TRUE).into_iter().flat_map(|_| force(m, b)),
                );
                outcomes
            })
        }
        (P::EqInt | P::EqChar | P::LessEqInt | P::LessEqChar, &[a, b])
        | (P::AddInt | P::SubtractInt | P::MultiplyInt, &[a, b])
        | (P::Div | P::Mod | P::Quot | P::Rem, &[a, b]) => {
            force_both(m, operands(a, b), |m, a, b| {
                numbers::on_integers(m, primitive, a, b, origin)
            })
        }
        (P::EqFloat | P::LessEqFloat, &[a, b])
        | (P::AddFloat | P::SubtractFloat | P::MultiplyFloat | P::DivideFloat, &[a, b]) => {
            force_both(m, operands(a, b), |m, a, b| numbers::on_floats(m, primitive, a, b, origin))
        }
        (P::Float(function), &[a]) => {
            then_force(m, a, |m, a| numbers::on_float(m, function, a, origin))
        }
        (P::IntToFloat | P::Truncate | P::Round | P::Ord | P::Chr, &[a]) => {
            then_force(m, a, |m, a| numbers::convert(&mut m.store, primitive, a))
        }
        (P::ShowChar | P::ShowString | P::ShowInt | P::ShowFloat, &[a]) => {
            check::cell(m, a);
            // A quoted text has at least its quotes, and a number a digit.
            let least = if matches!(primitive, P::ShowChar | P::ShowString) { 2 } else { 1 };
            let length =
                measures::integer_within(&mut m.store.worlds, Interval::new(Some(least), None));
            let text = fresh::of_measure(&mut m.store, length);
            deliver(m, text, Demand::Value)
        }
        (P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat, &[a]) => {
            check::cell(m, a);
            deliver_anything(m, Demand::Value)
        }
        _ => return None,
    })
}
