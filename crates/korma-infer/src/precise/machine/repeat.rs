//! Two equal calls have the same value, unless they involve a choice. That proves
//! `if isJust (lookup k ps) then fromJust (lookup k ps) else d`.

use std::rc::Rc;

use korma_flatcurry::{Origin as Source, Primitive};
use rustc_hash::FxHashSet;

use super::budget::Effort;
use super::heap::{CellId, Content, Scope, Value};
use super::world::{Fact, Returned, Role};
use super::{Machine, Outcomes};
use crate::precise::code::{Expr, FunctionId, Kind};
use crate::precise::domain::Head;

/// How many of the latest calls are searched, and how deep their arguments are compared.
const LATEST_CALLS: usize = 32;
const DEEPEST: usize = 6;
/// A function that leads to more functions than this is taken to involve a choice.
const MOST_FUNCTIONS: usize = 400;

impl Machine<'_> {
    pub(super) fn once_for_equal_calls(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        call: impl FnOnce(&mut Self) -> Outcomes,
    ) -> Outcomes {
        if let Some(value) = self.earlier_value(function, arguments) {
            return self.here(value);
        }
        let outcomes = call(self);
        self.note_values(function, arguments, outcomes)
    }

    /// The value of an equal call that has returned in the current world.
    pub(super) fn earlier_value(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
    ) -> Option<Value> {
        let returned = self.worlds.returned()[self.activation.returned_before..].iter().rev();
        let calls: Vec<Returned> =
            returned.take(LATEST_CALLS).filter(|call| call.function == function).copied().collect();
        let equal = calls.into_iter().find(|call| {
            self.heap
                .list(call.arguments)
                .iter()
                .zip(arguments)
                .all(|(&a, &b)| self.are_same(a, b, DEEPEST))
        })?;
        self.is_determined(function, arguments, DEEPEST).then(|| self.latest(equal.value))
    }

    pub(super) fn note_values(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        mut outcomes: Outcomes,
    ) -> Outcomes {
        if self.effort == Effort::Thorough && !outcomes.is_empty() {
            let arguments = self.heap.store(arguments);
            let role = if outcomes.len() > 1 { Role::Test } else { Role::Given };
            for (world, value) in &mut outcomes {
                self.worlds.go_to(*world);
                self.worlds
                    .add(Fact::Returned(Returned { function, arguments, value: *value }), role);
                *world = self.worlds.current();
            }
        }
        outcomes
    }

    /// Whether two cells are sure to have the same value.
    fn are_same(&mut self, a: CellId, b: CellId, depth: usize) -> bool {
        if a == b {
            return true;
        }
        if depth == 0 || !self.step() {
            return false;
        }
        match (self.heap.cells[a].content.clone(), self.heap.cells[b].content.clone()) {
            (
                Content::Text { literal: a, offset: i, .. },
                Content::Text { literal: b, offset: j, .. },
            ) => {
                matches!((&a.kind, &b.kind), (Kind::Text(a), Kind::Text(b)) if a.string[i..] == b.string[j..])
            }
            (Content::Ready(Value::Int(a)), Content::Ready(Value::Int(b))) => {
                self.heap.sums[a] == self.heap.sums[b]
            }
            (Content::Thunk(a, left), Content::Thunk(b, right)) => {
                self.are_same_exprs((&a, left), (&b, right), depth)
            }
            _ => false,
        }
    }

    fn are_same_exprs(
        &mut self,
        (a, left): (&Rc<Expr>, Scope),
        (b, right): (&Rc<Expr>, Scope),
        depth: usize,
    ) -> bool {
        let (xs, ys): (Vec<_>, Vec<_>) = match (&a.kind, &b.kind) {
            (Kind::Literal(a), Kind::Literal(b)) => return a == b,
            (Kind::Build(f, xs, _), Kind::Build(g, ys, _)) if f == g && xs.len() == ys.len() => {
                (xs.iter().collect(), ys.iter().collect())
            }
            (Kind::Apply(f, xs, _), Kind::Apply(g, ys, _)) => {
                ([f].into_iter().chain(xs).collect(), [g].into_iter().chain(ys).collect())
            }
            _ => return false,
        };
        let same_parts = xs.into_iter().zip(ys).all(|(x, y)| {
            let (x, y) = (self.delay(x, left), self.delay(y, right));
            self.are_same(x, y, depth - 1)
        });
        same_parts && self.is_determined_expr(a, left, depth)
    }

    /// Whether evaluating the expression twice gives the same value.
    fn is_determined_expr(&mut self, expr: &Rc<Expr>, scope: Scope, depth: usize) -> bool {
        let mut cells = |exprs: &[Rc<Expr>]| {
            exprs.iter().map(|expr| self.delay(expr, scope)).collect::<Vec<_>>()
        };
        match &expr.kind {
            Kind::Build(Head::Closure { function, .. }, arguments, _) => {
                let arguments = cells(arguments);
                self.is_determined(*function, &arguments, depth)
            }
            Kind::Apply(function, arguments, _) => {
                let parts = [cells(std::slice::from_ref(function)), cells(arguments)].concat();
                parts.into_iter().all(|part| self.has_no_choice(part, depth - 1))
            }
            Kind::Build(..) | Kind::Literal(_) => true,
            _ => false,
        }
    }

    /// Whether a call makes no choice: neither the function, nor one that its arguments hold.
    fn is_determined(&mut self, function: FunctionId, arguments: &[CellId], depth: usize) -> bool {
        let Some(declared) = self.code.callee(function).function else { return false };
        let (types, _) = declared.ty.split_arrows();
        let are_callable: Vec<bool> = (0..arguments.len())
            .map(|index| types.get(index).is_none_or(|ty| self.code.types.may_hold_functions(ty)))
            .collect();
        // A function that it is given may call what the other arguments hold.
        let is_higher_order = are_callable.contains(&true);
        !self.chooses(function)
            && arguments.iter().zip(are_callable).all(|(&argument, is_callable)| {
                !(is_callable || (is_higher_order && self.may_call_arguments(arguments, depth)))
                    || self.has_no_choice(argument, depth - 1)
            })
    }

    /// Whether one of the functions among the arguments may call a function that it is given.
    fn may_call_arguments(&mut self, arguments: &[CellId], depth: usize) -> bool {
        arguments.iter().any(|&argument| match self.attempt(argument) {
            Ok(Value::Partial(closure)) => {
                let closure = self.heap.closures[closure];
                let Head::Closure { function, .. } = closure.head else { return false };
                let Some(declared) = self.code.callee(function).function else { return true };
                let (types, result) = declared.ty.split_arrows();
                let mut rest = types.into_iter().skip(closure.arguments.len());
                let is_instance = self.code.callee(function).instance;
                let instance_types = match result {
                    korma_flatcurry::Type::Cons(_, types) if is_instance => &types[..],
                    _ => &[],
                };
                rest.any(|ty| self.code.types.may_hold_functions(ty))
                    || instance_types.iter().any(|ty| self.code.types.may_hold_functions(ty))
                    || depth <= 1
                    || self.may_call_arguments(&self.heap.list(closure.arguments), depth - 1)
            }
            _ => false,
        })
    }

    /// Whether a cell is known to hold no function that makes a choice.
    fn has_no_choice(&mut self, cell: CellId, depth: usize) -> bool {
        if depth == 0 {
            return false;
        }
        match self.attempt(cell) {
            Ok(Value::Int(_) | Value::Float(_)) => true,
            Ok(Value::Data(_, fields)) => {
                self.heap.list(fields).into_iter().all(|field| self.has_no_choice(field, depth - 1))
            }
            Ok(Value::Partial(closure)) => {
                let closure = self.heap.closures[closure];
                let arguments = self.heap.list(closure.arguments);
                match closure.head {
                    Head::Closure { function, .. } => {
                        self.is_determined(function, &arguments, depth)
                    }
                    _ => arguments
                        .into_iter()
                        .all(|argument| self.has_no_choice(argument, depth - 1)),
                }
            }
            _ => false,
        }
    }

    /// Whether a function, or one that it names, may have several values for one call.
    fn chooses(&mut self, function: FunctionId) -> bool {
        if let Some(&known) = self.chooses.get(&function) {
            return known;
        }
        let (mut seen, mut pending) = (FxHashSet::from_iter([function]), vec![function]);
        let mut chooses = false;
        while let Some(next) = pending.pop().filter(|_| !chooses) {
            let callee = self.code.callee(next);
            chooses = seen.len() > MOST_FUNCTIONS;
            let Some(rule) = self.code.rule(next) else {
                let is_impure = matches!(
                    callee.primitive,
                    Some(Primitive::UnsafePerformIo | Primitive::IfVar) | None
                );
                chooses |= is_impure
                    || callee.function.is_none_or(|function| function.origin != Source::External);
                continue;
            };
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
