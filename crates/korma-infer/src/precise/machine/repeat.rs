//! Two equal calls have the same value, unless they involve a choice. That proves
//! `if isJust (lookup k ps) then fromJust (lookup k ps) else d`.

use std::cmp::Ordering;

use korma_flatcurry::{Body, Primitive, Type};
use rustc_hash::FxHashSet;

use super::budget::Effort;
use super::heap::{CellId, Closure, Content, Origin, Value};
use super::world::{Fact, Returned, Role};
use super::{Demand, Machine, Outcomes};
use crate::precise::code::{Callee, FunctionId, Kind};
use crate::precise::domain::Head;

/// How many of the latest calls are searched, and how deep their arguments are compared.
const LATEST_CALLS: usize = 32;
const DEEPEST: usize = 6;
/// A function that leads to more functions than this is taken to involve a choice.
const MOST_FUNCTIONS: usize = 400;

impl Machine<'_> {
    /// Makes a call, unless an equal one has returned in the current world.
    pub(super) fn once_for_equal_calls(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
        call: impl FnOnce(&mut Self) -> Outcomes,
    ) -> Outcomes {
        if self.effort == Effort::Quick || demand == Demand::Safety {
            return call(self);
        }
        if let Some(value) = self.earlier_value(function, arguments, origin) {
            return self.here(value);
        }
        let mut outcomes = call(self);
        let (arguments, trusted) = (self.heap.store(arguments), origin.trusted);
        let role = if outcomes.len() > 1 { Role::Test } else { Role::Given };
        for (world, value) in &mut outcomes {
            self.worlds.go_to(*world);
            let call = Returned { function, arguments, value: *value, trusted, is_early: false };
            self.worlds.add(Fact::Returned(call), role);
            *world = self.worlds.current();
        }
        outcomes
    }

    /// A trusted call has dropped its failures, so it stands only for another trusted one.
    fn earlier_value(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
    ) -> Option<Value> {
        let latest = self.worlds.returned()[self.activation.returned_before..]
            .iter()
            .rev()
            .take(LATEST_CALLS);
        let calls =
            latest.filter(|call| call.function == function && (origin.trusted || !call.trusted));
        let calls: Vec<Returned> = calls.copied().collect();
        let equal = calls
            .into_iter()
            .find(|call| self.are_all_same(&self.heap.list(call.arguments), arguments, DEEPEST))?;
        self.is_determined(function, arguments, DEEPEST).then(|| self.latest(equal.value))
    }

    fn are_all_same(&mut self, left: &[CellId], right: &[CellId], depth: usize) -> bool {
        left.len() == right.len()
            && left.iter().zip(right).all(|(&a, &b)| self.are_same(a, b, depth))
    }

    /// Whether two cells are sure to have the same value.
    fn are_same(&mut self, a: CellId, b: CellId, depth: usize) -> bool {
        if a == b || depth == 0 || !self.step() {
            return a == b;
        }
        match (&self.heap.cells[a].content, &self.heap.cells[b].content) {
            (
                Content::Text { literal: a, offset: i, .. },
                Content::Text { literal: b, offset: j, .. },
            ) => {
                matches!((&a.kind, &b.kind), (Kind::Text(a), Kind::Text(b)) if a.string[*i..] == b.string[*j..])
            }
            (Content::Ready(Value::Int(a)), Content::Ready(Value::Int(b))) => {
                self.heap.sums[*a] == self.heap.sums[*b]
            }
            (Content::Thunk(x, _), Content::Thunk(y, _)) => match (&x.kind, &y.kind) {
                (Kind::Literal(x), Kind::Literal(y)) => x == y,
                (Kind::Build(f, ..), Kind::Build(g, ..))
                    if f.position_key() != g.position_key() =>
                {
                    false
                }
                _ => self.are_same_applications(a, b, depth - 1),
            },
            _ => false,
        }
    }

    fn are_same_applications(&mut self, a: CellId, b: CellId, depth: usize) -> bool {
        let (Some((head, left, _)), Some((other, right, _))) =
            (self.as_application(a), self.as_application(b))
        else {
            return false;
        };
        head.position_key() == other.position_key()
            && self.are_all_same(&left, &right, depth)
            && match head {
                Head::Closure { function, .. } => {
                    match left.len().cmp(&self.code.callee(function).arity) {
                        Ordering::Less => true,
                        Ordering::Equal => self.is_determined(function, &left, depth),
                        Ordering::Greater => false,
                    }
                }
                _ => true,
            }
    }

    /// Whether a call makes no choice. A function can call only what its type shows to be a
    /// function, so the other arguments do not matter, as long as those functions are sealed.
    fn is_determined(&mut self, function: FunctionId, arguments: &[CellId], depth: usize) -> bool {
        let Some(declared) = self.code.callee(function).function else { return false };
        let (types, _) = declared.ty.split_arrows();
        !self.chooses(function)
            && arguments.iter().enumerate().all(|(index, &argument)| {
                types.get(index).is_some_and(|ty| !self.code.types.may_hold_functions(ty))
                    || self.is_sealed(argument, depth)
            })
    }

    /// Whether a cell is a closure that makes no choice, and neither calls nor hands out a
    /// function that it is given or that it holds as plain data.
    fn is_sealed(&mut self, cell: CellId, depth: usize) -> bool {
        let (Ok(Value::Partial(closure)), 1..) = (self.attempt(cell), depth) else { return false };
        let Closure { head: Head::Closure { function, .. }, arguments, .. } =
            self.heap.closures[closure]
        else {
            return false;
        };
        let callee = self.code.callee(function);
        let Some(declared) = callee.function else { return false };
        let (types, result) = declared.ty.split_arrows();
        let is_callable = |ty: &&Type| self.code.types.may_hold_functions(ty);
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
            && self.is_determined(function, &self.heap.list(arguments), depth - 1)
    }

    /// Whether a function, or one that it names, may have several values for one call.
    fn chooses(&mut self, function: FunctionId) -> bool {
        if let Some(&known) = self.chooses.get(&function) {
            return known;
        }
        let (mut seen, mut pending) = (FxHashSet::from_iter([function]), vec![function]);
        let mut chooses = false;
        while let Some(next) = pending.pop().filter(|_| !chooses) {
            chooses = seen.len() > MOST_FUNCTIONS || is_impure(self.code.callee(next));
            let Some(rule) = self.code.rule(next) else { continue };
            self.budget.steps += rule.size as u64 / 4;
            let mut exprs = vec![&rule.body];
            while let Some(expr) = exprs.pop() {
                match expr.kind {
                    Kind::Or(..) | Kind::Free(..) | Kind::Undeclared(..) => chooses = true,
                    Kind::Build(Head::Closure { function, .. }, ..) if seen.insert(function) => {
                        pending.push(function)
                    }
                    _ => {}
                }
                expr.kind.for_each_child(|child| exprs.push(child));
            }
        }
        self.chooses.insert(function, chooses);
        chooses
    }
}

/// Whether a function may tell equal calls apart by itself. Of the externals that are not known by
/// name, only constants such as `isWindows` are taken to be pure.
fn is_impure(callee: Callee) -> bool {
    use Primitive as P;
    let Some(function) = callee.function else { return true };
    match callee.primitive {
        Some(primitive) => matches!(
            primitive,
            P::UnsafePerformIo
                | P::IfVar
                | P::AllValues
                | P::OneValue
                | P::RewriteAll
                | P::RewriteSome
                | P::SomeSearchTree
                | P::SetFunction(_)
        ),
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
