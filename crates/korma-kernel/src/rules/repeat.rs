//! Two equal calls have the same value, unless they involve a choice. That proves
//! `if isJust (lookup k ps) then fromJust (lookup k ps) else d`.

use std::cmp::Ordering;

use korma_domain::shapes::{FunctionId, Head};
use korma_flatcurry::{Body, Effect, Type};
use rustc_hash::FxHashSet;

use super::call::{self, Request};
use super::eval::speculate;
use super::{Demand, Machine};
use crate::Callee;
use crate::code::Kind;
use crate::store::{CellId, Closure, Content, Outcomes, Returned, Value, speculation};

/// Makes a call, unless an equal one has returned in the current world.
pub fn once<'h>(
    m: &mut Machine<'h>,
    request: Request,
    call: impl FnOnce(&mut Machine<'h>) -> Outcomes,
) -> Outcomes {
    if !m.precision.equal_calls || request.demand == Demand::Safety {
        return call(m);
    }
    if let Some(value) = earlier_value(m, request) {
        return m.store.here(value);
    }
    let mark = m.store.hits.mark();
    let mut outcomes = call(m);
    let (function, trusted) = (request.function, request.origin.trusted);
    let arguments = m.store.heap.store(request.arguments);
    let returned =
        |value| Returned { function, arguments, field: None, value, trusted, is_early: false };
    speculation::note_call(&mut m.store, returned, mark, &mut outcomes);
    outcomes
}

/// A trusted call has dropped its failures, so it stands only for another trusted one.
fn earlier_value(
    m: &mut Machine,
    Request { function, arguments, origin, .. }: Request,
) -> Option<Value> {
    let latest = m.store.worlds.returned()[m.activation.returned_before..].iter().rev();
    let is_fit = |call: &&Returned| {
        (call.function, call.field) == (function, None) && (origin.trusted || !call.trusted)
    };
    let calls: Vec<Returned> = latest.take(m.sizes.equal_calls).filter(is_fit).copied().collect();
    let depth = m.sizes.equality_depth;
    let is_equal =
        |call: &Returned| are_all_same(m, &m.store.heap.list(call.arguments), arguments, depth);
    let equal = calls.into_iter().find(is_equal)?;
    is_determined(m, function, arguments, depth).then(|| m.store.latest(equal.value))
}

fn are_all_same(m: &mut Machine, left: &[CellId], right: &[CellId], depth: usize) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(&a, &b)| are_same(m, a, b, depth))
}

/// Whether two cells are sure to have the same value, and the first shows all failures of the second.
fn are_same(m: &mut Machine, a: CellId, b: CellId, depth: usize) -> bool {
    if a == b || depth == 0 || !m.step() {
        return a == b;
    }
    if m.activation.mode.rechecks
        && let [Ok(a), Ok(b)] = [a, b].map(|cell| speculate(m, cell))
        && m.store.latest(a) == b
    {
        return true;
    }
    match (m.store.heap.content(a), m.store.heap.content(b)) {
        (
            Content::Text { literal: a, offset: i, .. },
            Content::Text { literal: b, offset: j, .. },
        ) => {
            matches!((&a.kind, &b.kind), (Kind::Text(a), Kind::Text(b)) if a.string[*i..] == b.string[*j..])
        }
        (Content::Ready(Value::Int(a)), Content::Ready(Value::Int(b))) => {
            m.store.heap.sums[*a] == m.store.heap.sums[*b]
        }
        (Content::Thunk(x, _), Content::Thunk(y, _)) => match (&x.kind, &y.kind) {
            (Kind::Literal(x), Kind::Literal(y)) => x == y,
            (Kind::Build(f, ..), Kind::Build(g, ..)) if f.position_key() != g.position_key() => {
                false
            }
            _ => are_same_applications(m, a, b, depth - 1),
        },
        _ => false,
    }
}

fn are_same_applications(m: &mut Machine, a: CellId, b: CellId, depth: usize) -> bool {
    let (Some((head, left)), Some((other, right))) =
        (call::as_application(m, a), call::as_application(m, b))
    else {
        return false;
    };
    // A safe site hides failures that its own uses never get to, and another's may.
    let hides_failures = matches!(
        (head, other),
        (Head::Closure { total: true, .. }, Head::Closure { total: false, .. })
    );
    head.position_key() == other.position_key()
        && !hides_failures
        && are_all_same(m, &left, &right, depth)
        && match head {
            Head::Closure { function, .. } => {
                match left.len().cmp(&m.code.callee(function).arity) {
                    Ordering::Less => true,
                    Ordering::Equal => is_determined(m, function, &left, depth),
                    Ordering::Greater => false,
                }
            }
            _ => true,
        }
}

/// Whether a call makes no choice. A function can call only what its type shows to be a
/// function, so the other arguments do not matter, as long as those functions are sealed.
fn is_determined(
    m: &mut Machine,
    function: FunctionId,
    arguments: &[CellId],
    depth: usize,
) -> bool {
    let Some(declared) = m.code.callee(function).function else { return false };
    let (types, _) = declared.ty.split_arrows();
    !chooses(m, function)
        && arguments.iter().enumerate().all(|(index, &argument)| {
            types.get(index).is_some_and(|ty| !m.code.types.may_hold_functions(ty))
                || is_sealed(m, argument, depth)
        })
}

/// Whether a cell is a closure that makes no choice, and neither calls nor hands out a
/// function that it is given or that it holds as plain data.
fn is_sealed(m: &mut Machine, cell: CellId, depth: usize) -> bool {
    let (Ok(Value::Partial(closure)), 1..) = (speculate(m, cell), depth) else { return false };
    let Closure { head: Head::Closure { function, .. }, arguments, .. } =
        m.store.heap.closures[closure]
    else {
        return false;
    };
    let callee = *m.code.callee(function);
    let Some(declared) = callee.function else { return false };
    let (types, result) = declared.ty.split_arrows();
    let is_callable = |ty: &&Type| m.code.types.may_hold_functions(ty);
    let results = match result {
        Type::Cons(_, instance_types) if callee.instance => &instance_types[..],
        _ => std::slice::from_ref(result),
    };
    let mut data = types.iter().filter(|ty| !is_callable(ty));
    let is_closed = !types.iter().skip(arguments.len()).any(is_callable)
        && !results.iter().any(|ty| is_callable(&ty))
        && !data.any(|ty| results.iter().any(|result| share_a_variable(ty, result)));
    // An instance such as `Convert a a` can turn plain data into a function.
    let may_convert = (0..results.len())
        .any(|last| results[..last].iter().any(|ty| share_a_variable(ty, &results[last])));
    is_closed
        && !may_convert
        && is_determined(m, function, &m.store.heap.list(arguments), depth - 1)
}

/// Whether a function, or one that it names, may have several values for one call.
fn chooses(m: &mut Machine, function: FunctionId) -> bool {
    if let Some(&known) = m.chooses.get(&function) {
        return known;
    }
    let (mut seen, mut pending) = (FxHashSet::from_iter([function]), vec![function]);
    let mut found = false;
    while let Some(next) = pending.pop().filter(|_| !found) {
        found = seen.len() > m.sizes.determinism_reach || is_impure(m.code.callee(next));
        let Some(rule) = m.code.rule(next) else { continue };
        m.meter.steps += rule.size as u64 / 4;
        let mut exprs = vec![&rule.body];
        while let Some(expr) = exprs.pop() {
            match expr.kind {
                Kind::Or(..) | Kind::Default(_) | Kind::Free(..) | Kind::Undeclared(..) => {
                    found = true
                }
                Kind::Build(Head::Closure { function, .. }, ..) if seen.insert(function) => {
                    pending.push(function)
                }
                _ => {}
            }
            expr.kind.for_each_child(|child| exprs.push(child));
        }
    }
    m.chooses.insert(function, found);
    found
}

/// Whether a function may tell equal calls apart by itself. Of the externals that are not known by
/// name, only constants such as `isWindows` are taken to be pure.
fn is_impure(callee: &Callee) -> bool {
    let Some(function) = callee.function else { return true };
    match callee.primitive.map(|primitive| primitive.behaviour()) {
        Some(behaviour) => behaviour.chooses || behaviour.effect == Effect::Hidden,
        None => {
            matches!(function.body, Body::External(_))
                && !matches!(&function.ty, Type::Cons(_, arguments) if arguments.is_empty())
        }
    }
}

fn share_a_variable(ty: &Type, other: &Type) -> bool {
    match (ty, other) {
        (Type::Var(a), Type::Var(b)) => a == b,
        (Type::Cons(_, parts), other) | (other, Type::Cons(_, parts)) => {
            parts.iter().any(|part| share_a_variable(part, other))
        }
        _ => true,
    }
}
