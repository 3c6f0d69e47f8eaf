//! The operations that are known by name, and the other externals.

use korma_base::QName;
use korma_flatcurry::{Primitive, Type};

use super::budget::Purpose;
use super::heap::{CellId, Content, Origin, Value};
use super::world::Role;
use super::{Demand, Machine, Outcomes};
use crate::Lack;
use crate::precise::code::{ConstructorId, FunctionId};
use crate::precise::numbers::{Constraint, Interval};

/// How deep two values are compared to see that they unify.
const DEEPEST_UNIFICATION: usize = 8;

impl Machine<'_> {
    pub(super) fn primitive(
        &mut self,
        primitive: Primitive,
        name: QName,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        use Primitive as P;
        match (primitive, arguments) {
            (P::Failed, _) => self.stop(origin, Some(Lack::Failed)),
            (P::Error, &[message]) => {
                self.check(message);
                self.stop(origin, self.code.options.error.then_some(Lack::Error))
            }
            (P::Apply, &[function, argument]) => {
                self.apply_cell(function, &[argument], origin, demand)
            }
            (P::EnsureNotFree, &[value]) => self.deliver_cell(value, demand),
            (P::Cond | P::SpawnConstraint, &[condition, value]) => {
                self.then_force(condition, |m, truth| {
                    m.require(truth, origin, Lack::Failed)
                        .map_or_else(Outcomes::new, |_| m.deliver_cell(value, demand))
                })
            }
            (P::ApplyStrict, &[function, argument]) => self
                .then_force(argument, |m, _| m.apply_cell(function, &[argument], origin, demand)),
            (P::ApplyNormal | P::ApplyGround, &[function, argument]) => {
                self.apply_to_normal_form(function, argument, origin, demand)
            }
            (P::IfVar, &[value, then, otherwise]) => self.then_force(value, |m, _| {
                [then, otherwise]
                    .into_iter()
                    .flat_map(|branch| m.aside(|m| m.deliver_cell(branch, demand)))
                    .collect()
            }),
            (P::BindIo | P::ReturnIo | P::Catch | P::IoError | P::UnsafePerformIo, _) => {
                self.action(primitive, arguments, origin, demand)
            }
            (
                P::AllValues
                | P::OneValue
                | P::SomeSearchTree
                | P::SetFunction(_)
                | P::RewriteAll
                | P::RewriteSome,
                _,
            ) => {
                self.search(primitive, arguments, origin);
                self.deliver_anything(demand)
            }
            _ => match self.first_order(primitive, name, arguments, origin) {
                Some(outcomes) if demand == Demand::Value => outcomes,
                Some(_) => Outcomes::new(),
                None => self.call_opaque(arguments, demand),
            },
        }
    }

    /// An external is total, unless a condition is stated for it.
    pub(super) fn call_external(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let callee = self.code.callee(function);
        let Some(declared) = callee.function else {
            return self.call_unknown(callee.name, origin, demand);
        };
        if !callee.total
            && !origin.trusted
            && let Some(stated) = self.code.stated_condition(function)
        {
            let outcomes = self.aside(|m| m.evaluate_stated(stated, function, arguments, origin));
            let lack = Lack::StatedCondition(callee.name);
            if outcomes.is_empty() {
                self.fail(origin, lack.clone());
            }
            self.aside(|m| {
                for (world, truth) in outcomes {
                    m.worlds.go_to(world);
                    m.require(truth, origin, lack.clone());
                }
            });
        }
        // By convention a `prim_` operation gets its arguments evaluated, so it keeps no failure for later.
        let (types, _) = declared.ty.split_arrows();
        let is_strict =
            Primitive::has_swapped_operands(callee.name) && !matches!(declared.ty, Type::Forall(_));
        for (&argument, ty) in
            arguments.iter().zip(types.into_iter().map(Some).chain(std::iter::repeat(None)))
        {
            let is_used_up = is_strict
                && !self.is_clean(argument)
                && ty.is_some_and(|ty| !self.code.types.may_hold_functions(ty));
            if is_used_up { self.check(argument) } else { self.escape(argument) }
        }
        if Primitive::ends_the_program(callee.name) {
            Outcomes::new()
        } else {
            self.deliver_anything(demand)
        }
    }

    /// Fails where the value is `False`, and moves on to where it is `True`.
    fn require(&mut self, truth: Value, origin: Origin, lack: Lack) -> Option<Value> {
        self.aside(|m| m.narrow(truth, ConstructorId::FALSE).map(|_| m.fail(origin, lack)));
        self.narrow(truth, ConstructorId::TRUE)
    }

    fn stop(&mut self, origin: Origin, lack: Option<Lack>) -> Outcomes {
        lack.into_iter().for_each(|lack| self.fail(origin, lack));
        Outcomes::new()
    }

    /// Once the argument is in normal form, it holds no failure unless it holds a function.
    fn apply_to_normal_form(
        &mut self,
        function: CellId,
        mut argument: CellId,
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        if !self.is_clean(argument) {
            let ((), failures) = self.catching(|m| m.check(argument));
            let ((), leaks) = self.catching(|m| m.check_what_leaves_capsule(argument, origin));
            if !failures.is_empty() && leaks.is_empty() {
                argument = self.anything();
            }
            self.hits.extend(failures);
        }
        self.apply_cell(function, &[argument], origin, demand)
    }

    /// The last argument of an action is the request to run it.
    fn action(
        &mut self,
        primitive: Primitive,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        match (primitive, arguments) {
            (Primitive::ReturnIo, &[result, _]) => {
                let done = Value::Data(ConstructorId::DONE, self.heap.store(&[result]));
                self.deliver(done, demand)
            }
            (Primitive::BindIo, &[first, next, request]) => {
                self.perform(first, origin, |m, result| match demand {
                    Demand::Safety => m.apply_cell(next, &[result], origin, demand),
                    Demand::Value => m.apply_cell(next, &[result, request], origin, demand),
                })
            }
            (Primitive::UnsafePerformIo, &[action]) => {
                self.perform(action, origin, |m, result| m.deliver_cell(result, demand))
            }
            (Primitive::Catch, &[action, handler, request]) => {
                let mut outcomes = self.aside(|m| m.run_caught(action, request, origin, demand));
                let error = self.anything();
                outcomes.extend(self.apply_cell(handler, &[error, request], origin, demand));
                outcomes
            }
            (Primitive::IoError, &[error, _]) => {
                self.escape(error);
                Outcomes::new()
            }
            _ => self.call_opaque(arguments, demand),
        }
    }

    fn perform(
        &mut self,
        action: CellId,
        origin: Origin,
        next: impl FnMut(&mut Self, CellId) -> Outcomes,
    ) -> Outcomes {
        self.perform_for(Purpose::Action, action, origin, next)
    }

    /// Runs an action. If it is clean and takes long, its result is left until it is looked at.
    pub(super) fn perform_for(
        &mut self,
        purpose: Purpose,
        action: CellId,
        origin: Origin,
        mut next: impl FnMut(&mut Self, CellId) -> Outcomes,
    ) -> Outcomes {
        let (request, start) = (self.anything(), self.worlds.current());
        let run = |m: &mut Self| m.apply_cell(action, &[request], origin, Demand::Value);
        let mut outcomes = if self.is_clean(action) {
            let in_time = |m: &mut Self| {
                let cuts = m.cuts();
                (!m.is_past_deadline())
                    .then(|| run(m))
                    .filter(|_| purpose != Purpose::Action || m.cuts() == cuts)
            };
            let Some(outcomes) = self.optionally(purpose, in_time) else {
                self.worlds.go_to(start);
                let result = match purpose {
                    Purpose::Action => self.heap.cell(Content::Performed(action, origin), true),
                    _ => self.anything(),
                };
                return next(self, result);
            };
            outcomes
        } else {
            run(self)
        };
        outcomes.retain(|(world, value)| {
            self.worlds.go_to(*world);
            let done = self.narrow(*value, ConstructorId::DONE);
            (*world, *value) = (self.worlds.current(), done.unwrap_or(*value));
            done.is_some()
        });
        // A long block would otherwise be walked once for each way through its first statements.
        if outcomes.len() > 2 {
            outcomes = self.merged(outcomes);
        }
        self.then(outcomes, |m, done| match done {
            Value::Data(_, fields) => next(m, m.heap.slice(fields)[0]),
            _ => Outcomes::new(),
        })
    }

    /// `catch` stops the failures of running an action, not those that lie in its result.
    fn run_caught(
        &mut self,
        action: CellId,
        request: CellId,
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        if demand == Demand::Safety && self.is_clean(action) {
            return Outcomes::new();
        }
        self.activation.capsules += 1;
        self.has_met_capsule = true;
        let (outcomes, mut hits) =
            self.catching(|m| m.apply_cell(action, &[request], origin, Demand::Value));
        self.activation.capsules -= 1;
        hits.retain(|hit| self.failures.get(hit.failure).escaped);
        self.hits.extend(hits);
        self.then(outcomes, |m, done| m.deliver(done, demand))
    }

    /// Nothing is assumed of what a search finds, since that depends on what was evaluated before it.
    fn search(&mut self, primitive: Primitive, arguments: &[CellId], origin: Origin) {
        let count =
            if let Primitive::SetFunction(count) = primitive { usize::from(count) } else { 0 };
        let (strategy, own) = arguments.split_at(arguments.len().saturating_sub(count + 1));
        let Some((&searched, outside)) = own.split_first() else { return };
        strategy.iter().chain(outside).for_each(|&argument| self.escape(argument));
        if matches!(primitive, Primitive::RewriteAll | Primitive::RewriteSome) {
            return self.escape(searched);
        }
        let mut result = searched;
        for &argument in outside {
            let clean = self.is_clean(result) && self.is_clean(argument);
            result = self.heap.cell(Content::Applied(result, argument, origin), clean);
        }
        self.check_what_leaves_capsule(result, origin);
    }

    /// The primitives whose results hold no failure.
    fn first_order(
        &mut self,
        primitive: Primitive,
        name: QName,
        arguments: &[CellId],
        origin: Origin,
    ) -> Option<Outcomes> {
        use Primitive as P;
        let operands = |a, b| if P::has_swapped_operands(name) { (b, a) } else { (a, b) };
        Some(match (primitive, arguments) {
            (P::Unify, &[.., a, b]) => self.unify(a, b, origin, DEEPEST_UNIFICATION),
            (P::UnifyLazy, &[.., pattern, value]) => {
                [pattern, value].into_iter().for_each(|side| self.escape(side));
                self.fail(origin, Lack::Unification);
                self.here(Value::boolean(true))
            }
            (P::ConcurrentAnd, &[a, b]) => {
                self.check(b);
                self.then_force(a, |m, first| {
                    let mut outcomes = m
                        .aside(|m| m.narrow(first, ConstructorId::FALSE).map(|no| m.here(no)))
                        .unwrap_or_default();
                    outcomes.extend(
                        m.narrow(first, ConstructorId::TRUE).into_iter().flat_map(|_| m.force(b)),
                    );
                    outcomes
                })
            }
            (P::EqInt | P::EqChar | P::LessEqInt | P::LessEqChar, &[a, b])
            | (
                P::AddInt | P::SubtractInt | P::MultiplyInt | P::Div | P::Mod | P::Quot | P::Rem,
                &[a, b],
            ) => self
                .force_both(operands(a, b), |m, a, b| m.integer_operation(primitive, a, b, origin)),
            (
                P::EqFloat
                | P::LessEqFloat
                | P::AddFloat
                | P::SubtractFloat
                | P::MultiplyFloat
                | P::DivideFloat,
                &[a, b],
            ) => self
                .force_both(operands(a, b), |m, a, b| m.float_operation(primitive, a, b, origin)),
            (P::Float(function), &[a]) => {
                self.then_force(a, |m, a| m.float_function(function, a, origin))
            }
            (P::IntToFloat | P::Truncate | P::Round | P::Ord | P::Chr, &[a]) => {
                self.then_force(a, |m, a| m.convert(primitive, a))
            }
            (P::ShowChar | P::ShowString | P::ShowInt | P::ShowFloat, &[a]) => {
                self.check(a);
                // A quoted text has at least its quotes, and a number a digit.
                let least = if matches!(primitive, P::ShowChar | P::ShowString) { 2 } else { 1 };
                let text = self.anything();
                let length = self.measure(text)?;
                self.worlds.assume_within(&length, Interval::new(Some(least), None), Role::Given);
                self.force(text)
            }
            (P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat, &[a]) => {
                self.check(a);
                self.deliver_anything(Demand::Value)
            }
            _ => return None,
        })
    }

    fn convert(&mut self, primitive: Primitive, operand: Value) -> Outcomes {
        let value = match primitive {
            Primitive::IntToFloat => self.float_from_integer(operand),
            Primitive::Truncate | Primitive::Round => self.float_to_integer(operand),
            _ => {
                let mut code = self.integer_of(operand);
                if primitive == Primitive::Ord && !self.assume_character(&code) {
                    return Outcomes::new();
                }
                let range = self.worlds.range(&code);
                if range.meet(Interval::CHARS) != range {
                    code = self.integer_within(Interval::CHARS);
                }
                self.heap.int(code)
            }
        };
        self.here(value)
    }

    /// Forces two operands. Which comes first differs among Curry systems, so the second may fail
    /// even where the first does not return.
    fn force_both(
        &mut self,
        (a, b): (CellId, CellId),
        mut next: impl FnMut(&mut Self, Value, Value) -> Outcomes,
    ) -> Outcomes {
        let start = self.worlds.current();
        let firsts = self.force(a);
        match firsts[..] {
            [(world, _)] if self.worlds.tests(world) == self.worlds.tests(start) => {
                self.worlds.go_to(world);
                self.worlds.mark_calls_as_early(start);
            }
            _ => {
                self.worlds.go_to(start);
                self.check(b);
            }
        }
        self.then(firsts, |m, a| m.then_force(b, |m, b| next(m, m.latest(a), b)))
    }

    /// Unification succeeds for certain only on values that are known to be equal.
    fn unify(&mut self, a: CellId, b: CellId, origin: Origin, depth: usize) -> Outcomes {
        self.force_both((a, b), |m, left, right| match (left, right) {
            _ if left == right => {
                m.check(a);
                m.here(Value::boolean(true))
            }
            (Value::Int(_), Value::Int(_) | Value::Open(..)) | (Value::Open(..), Value::Int(_)) => {
                let equation = Constraint::equal(&m.integer_of(left), &m.integer_of(right));
                let truths = m.decide(equation, true);
                m.then(truths, |m, truth| {
                    m.require(truth, origin, Lack::Unification)
                        .map_or_else(Outcomes::new, |yes| m.here(yes))
                })
            }
            (Value::Data(constructor, fields), other)
            | (other, Value::Data(constructor, fields))
                if depth > 0 =>
            {
                let others: Vec<_> =
                    m.code.types.get(constructor).family().filter(|&c| c != constructor).collect();
                m.aside(|m| {
                    m.narrow_among(other, &others).map(|_| m.fail(origin, Lack::Unification))
                });
                let Some(Value::Data(_, partners)) = m.narrow(other, constructor) else {
                    return Outcomes::new();
                };
                let pairs = m.heap.list(fields).into_iter().zip(m.heap.list(partners));
                pairs.fold(m.here(Value::boolean(true)), |so_far, (a, b)| {
                    m.then(so_far, |m, _| m.unify(a, b, origin, depth - 1))
                })
            }
            _ => {
                [a, b].into_iter().for_each(|side| m.check(side));
                m.fail(origin, Lack::Unification);
                m.here(Value::boolean(true))
            }
        })
    }
}
