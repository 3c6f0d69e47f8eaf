//! Calls: which are skipped, and which unfolded.

use korma_flatcurry::Primitive;

use super::budget::{Effort, Purpose};
use super::heap::{CellId, CellList, Closure, Content, Frame, Id, Origin, Scope, Value};
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::{Callee, FunctionId, Kind, Parameter, Rule};
use crate::precise::domain::{Form, Head};

/// How many frames are searched for an earlier call of the same function.
const NEAREST_FRAMES: usize = 48;
/// How deep top-level functions of the group are unfolded within each other.
const DEEPEST_UNFOLDING: u32 = 8;
/// How many nodes of one function a run unfolds, beyond its first call, before it uses summaries.
const MOST_UNFOLDED: usize = 600;
/// A function of at most this many nodes costs less to unfold than to summarise.
const SMALL: usize = 24;

impl Machine<'_> {
    /// Gives a constructor or a function its arguments, of which there may be too few or too many.
    /// It is named at `origin`, and gets the last of them at `here`.
    pub(super) fn build(
        &mut self,
        head: Head,
        arguments: &[CellId],
        origin: Origin,
        here: Origin,
        demand: Demand,
    ) -> Outcomes {
        let (function, arity) = match head {
            Head::Closure { function, .. } => (Ok(function), self.code.callee(function).arity),
            Head::Builder(constructor) | Head::Data { constructor, .. } => {
                (Err(constructor), self.code.types.get(constructor).arity)
            }
        };
        let Some((taken, rest)) = arguments.split_at_checked(arity) else {
            let arguments = self.heap.store(arguments);
            let closure = self.heap.closures.add(Closure { head, arguments, origin });
            return self.deliver(Value::Partial(closure), demand);
        };
        let function = match function {
            Ok(function) => function,
            Err(constructor) if self.code.types.get(constructor).erased => {
                return self.apply_cell(taken[0], rest, here, demand);
            }
            Err(constructor) => {
                let data = Value::Data(constructor, self.heap.store(taken));
                return self.deliver(data, demand);
            }
        };
        // A method is reached from where it is selected, not from where its dictionary is named.
        let is_instance = self.code.callee(function).instance;
        let origin = if is_instance { Origin { trusted: origin.trusted, ..here } } else { origin };
        if rest.is_empty() {
            return self.call(function, taken, origin, demand);
        }
        let results = self.call(function, taken, origin, Demand::Value);
        self.then(results, |m, result| m.apply(result, rest, here, demand))
    }

    pub(super) fn apply(
        &mut self,
        function: Value,
        arguments: &[CellId],
        here: Origin,
        demand: Demand,
    ) -> Outcomes {
        let Some((&first, rest)) = arguments.split_first() else {
            return self.deliver(function, demand);
        };
        if !self.step() {
            return Outcomes::new();
        }
        match function {
            Value::Partial(closure) => {
                let Closure { head, arguments: given, origin } = self.heap.closures[closure];
                let mut all = self.heap.list(given);
                all.extend_from_slice(arguments);
                self.build(head, &all, origin, here, demand)
            }
            Value::Open(cell, shape) => {
                match (&self.shapes.get(shape).forms[..], self.heap.described(cell)) {
                    ([Form::Function(result)], Some(described)) => {
                        self.escape(first);
                        let result = self.described(*result, described.context, None);
                        self.apply_cell(result, rest, here, demand)
                    }
                    ([Form::Any(_)], _) => self.call_opaque(arguments, demand),
                    _ => Outcomes::new(),
                }
            }
            _ => Outcomes::new(),
        }
    }

    pub(super) fn apply_cell(
        &mut self,
        function: CellId,
        arguments: &[CellId],
        here: Origin,
        demand: Demand,
    ) -> Outcomes {
        if arguments.is_empty() {
            return self.deliver_cell(function, demand);
        }
        if demand == Demand::Safety && self.is_clean(function) && self.are_clean(arguments) {
            return Outcomes::new();
        }
        self.then_force(function, |m, function| m.apply(function, arguments, here, demand))
    }

    /// Calls code of which nothing is known but that it is total. It may use its arguments in any way.
    pub(super) fn call_opaque(&mut self, arguments: &[CellId], demand: Demand) -> Outcomes {
        arguments.iter().for_each(|&argument| self.escape(argument));
        self.deliver_anything(demand)
    }

    /// Evaluates a function's body.
    pub(super) fn unfold(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let callee = self.code.callee(function);
        if let Some(primitive) = callee.primitive {
            return self.primitive(primitive, callee.name, arguments, origin, demand);
        }
        let Some(rule) = self.code.rule(function) else {
            return self.call_external(function, arguments, origin, demand);
        };
        let depth = self.depth(origin) + u32::from(!callee.local);
        let frame = Frame { function, origin, depth, unrolled: 0, trace: None };
        let mut scope = Scope::of(self.heap.frames.add(frame));
        for (&var, &cell) in rule.parameters.iter().zip(arguments) {
            self.define(&mut scope, var, cell);
        }
        self.eval(&rule.body, scope, demand)
    }

    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let callee = self.code.callee(function);
        let trusted = (callee.total || origin.trusted) && self.are_clean(arguments);
        let origin = Origin { trusted, ..origin };
        if trusted && demand == Demand::Safety {
            return Outcomes::new();
        }
        if let Some(forward) = callee.forward.filter(|forward| !forward.unifies()) {
            let operands = forward.operands.map(|position| arguments[position]);
            let operands =
                if forward.primitive == Primitive::Ord { &operands[..1] } else { &operands };
            return self.primitive(forward.primitive, forward.target, operands, origin, demand);
        }
        if callee.primitive.is_some() {
            return self.unfold(function, arguments, origin, demand);
        }
        if trusted {
            return self
                .optionally(Purpose::Inspection, |m| m.visit_trusted(function, arguments, origin));
        }
        match callee.finding {
            Some(finding)
                if (!callee.instance || demand == Demand::Safety)
                    && self.is_too_hard(function, finding) =>
            {
                self.call_by_finding(finding, arguments, origin, demand)
            }
            Some(finding) if self.is_quicker_to_test(function, finding, arguments) => {
                self.deliver_anything(demand)
            }
            _ => self.visit(function, arguments, origin, demand),
        }
    }

    fn visit_trusted(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
    ) -> Outcomes {
        if self.is_past_deadline() {
            return self.once_for_equal_calls(function, arguments, origin, Demand::Value, |m| {
                m.deliver_anything(Demand::Value)
            });
        }
        self.visit(function, arguments, origin, Demand::Value)
    }

    fn visit(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let callee = self.code.callee(function);
        let Some(rule) = self.code.rule(function) else {
            return self.once_for_equal_calls(function, arguments, origin, demand, |m| {
                m.unfold(function, arguments, origin, demand)
            });
        };
        let is_plain = (rule.is_leaf && rule.size <= SMALL) || callee.instance;
        let earlier = if is_plain { None } else { self.outermost_frame(function, origin) };
        let unfolds = is_plain
            || (!rule.calls_itself
                && earlier.is_none()
                && self.may_unfold(function, &rule, origin));
        if callee.total
            && !origin.trusted
            && !(unfolds && rule.may_skip_arguments)
            && let Some(outcomes) =
                self.call_by_arguments(callee, &rule, arguments, unfolds, demand)
        {
            return outcomes;
        }
        if unfolds && (rule.size <= SMALL || callee.instance) {
            return self.unfold(function, arguments, origin, demand);
        }
        self.once_for_equal_calls(function, arguments, origin, demand, |m| {
            if unfolds {
                m.unfold(function, arguments, origin, demand)
            } else {
                m.recur(function, &rule, arguments, origin, earlier, demand)
            }
        })
    }

    /// A total function fails only where its arguments do, so checking them can stand for a visit.
    /// That is too strict if the function skips the part that fails, or applies a partial function
    /// only where it is defined. A dictionary is always used in that way.
    fn call_by_arguments(
        &mut self,
        callee: Callee,
        rule: &Rule,
        arguments: &[CellId],
        unfolds: bool,
        demand: Demand,
    ) -> Option<Outcomes> {
        let is_given = |role| {
            rule.roles
                .iter()
                .zip(arguments)
                .any(|(&own, &cell)| own == role && !self.is_clean(cell))
        };
        if is_given(Parameter::Dictionary) && (unfolds || !self.is_nearly_exhausted()) {
            return None;
        }
        let is_given_function = is_given(Parameter::Function);
        let is_library_combinator =
            !rule.may_skip_arguments && callee.name.module != self.code.module;
        let is_quick = self.effort == Effort::Quick && (!unfolds || is_library_combinator);
        if demand == Demand::Value {
            let builds_closures = || {
                let result = callee.function.map(|function| function.ty.split_arrows().1);
                result.is_some_and(|ty| self.code.types.may_hold_functions(ty))
            };
            let is_opaque = is_quick
                || self.is_nearly_exhausted()
                || (is_library_combinator && self.activation.capsules == 0 && builds_closures());
            return is_opaque.then(|| self.call_opaque(arguments, demand));
        }
        let mark = self.hits.len();
        arguments.iter().for_each(|&argument| self.check(argument));
        let is_inherited = |hit: &Hit| self.failures.get(hit.failure).inherited;
        let is_hasty = self.code.is_large_group || self.is_under_way();
        let is_settled = self.hits[mark..].iter().all(is_inherited)
            && (is_hasty || self.hits.len() == mark)
            || is_quick
            || (!is_given_function
                && rule.matched.len() < 2
                && (is_hasty || is_library_combinator));
        if !is_settled {
            self.hits.truncate(mark);
        }
        is_settled.then(Outcomes::new)
    }

    pub(super) fn may_unfold(&mut self, function: FunctionId, rule: &Rule, origin: Origin) -> bool {
        let callee = self.code.callee(function);
        let deepest = if self.effort == Effort::Quick || self.code.is_large_group {
            0
        } else {
            DEEPEST_UNFOLDING
        };
        if callee.in_group && !callee.local && !callee.total && self.depth(origin) >= deepest {
            return false;
        }
        if rule.size <= SMALL
            && !callee.in_group
            && (callee.total || self.depth(origin) < 2 * DEEPEST_UNFOLDING)
        {
            return true;
        }
        if origin.trusted
            && self.effort == Effort::Thorough
            && !self.unfolded.contains_key(&function)
        {
            self.charge_for_reading(rule.size);
        }
        let unfolded = self.unfolded.entry(function).or_default();
        *unfolded += rule.size;
        *unfolded <= MOST_UNFOLDED + rule.size
    }

    fn outermost_frame(&self, function: FunctionId, origin: Origin) -> Option<Id<Frame>> {
        let frames =
            std::iter::successors(origin.frame, |&frame| self.heap.frames[frame].origin.frame);
        frames
            .take(NEAREST_FRAMES)
            .filter(|&frame| self.heap.frames[frame].function == function)
            .last()
    }

    fn depth(&self, origin: Origin) -> u32 {
        origin.frame.map_or(0, |frame| self.heap.frames[frame].depth)
    }

    /// The function or constructor that a cell applies, with all its arguments.
    pub(super) fn as_application(&mut self, cell: CellId) -> Option<(Head, CellList, Origin)> {
        let Content::Thunk(expr, scope) = self.heap.cells[cell].content.clone() else {
            return None;
        };
        let (head, mut all, origin, arguments) = match &expr.kind {
            Kind::Build(head, arguments, site) => {
                (*head, CellList::new(), self.heap.origin(scope, *site), arguments)
            }
            Kind::Apply(function, arguments, _) => {
                let function = self.delay(function, scope);
                let Value::Partial(closure) = self.attempt(function).ok()? else { return None };
                let Closure { head, arguments: given, origin } = self.heap.closures[closure];
                (head, self.heap.list(given), origin, arguments)
            }
            _ => return None,
        };

        all.extend(arguments.iter().map(|argument| self.delay(argument, scope)));
        Some((head, all, origin))
    }
}
