//! Calls: which are skipped, which unfolded, and which summarised.

use korma_flatcurry::Primitive;

use super::budget::{Effort, Purpose};
use super::heap::{CellId, CellList, Closure, Content, Frame, Id, Origin, Scope, Value};
use super::{Demand, Hit, Machine, Outcomes};
use crate::precise::code::{Callee, ConstructorId, Expr, FunctionId, Kind, Parameter, Rule};
use crate::precise::domain::{Form, Head};
use crate::precise::failure::Failure;
use crate::precise::{Finding, Prospect};
use crate::{Cause, Verdict};

/// How many frames are searched for an earlier call of the same function.
const NEAREST_FRAMES: usize = 48;
/// How deep top-level functions of the group are unfolded within each other.
const DEEPEST_UNFOLDING: u32 = 8;
/// How many nodes of one function a run unfolds, beyond its first call, before it uses summaries.
const MOST_UNFOLDED: usize = 600;
/// A function of at most this many nodes costs less to unfold than to summarise.
const SMALL: usize = 24;
/// How often a recursive function is unfolded along an argument that is written out.
const MOST_UNROLLINGS: u32 = 20;
/// How many failures a call inherits from a function of another module, where all are reported.
const MOST_FOREIGN_CAUSES: usize = 4;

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

    /// Calls a function that is not simply unfolded. `earlier` is the first frame of it on the way here.
    pub(super) fn recur(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
        earlier: Option<Id<Frame>>,
        demand: Demand,
    ) -> Outcomes {
        if rule.counts && origin.trusted {
            return self.count(function, rule, arguments, origin);
        }
        if self.effort == Effort::Quick {
            let callee = self.code.callee(function);
            if origin.trusted {
                // `s == ""` is as common a guard as `null s`, and ends at once.
                let is_empty = |&position: &usize| self.is_empty_literal(arguments[position]);
                let is_test = rule.is_predicate && earlier.is_none();
                return match is_test && rule.matched.iter().any(is_empty) {
                    true => self.unfold(function, arguments, origin, demand),
                    false => self.deliver_anything(demand),
                };
            }
            if callee.in_group && !callee.total {
                return self.call_for_any_arguments(function, arguments, origin, demand);
            }
        }
        if let Some(outcomes) = self.summarise_fused(function, rule, arguments, origin, demand) {
            return outcomes;
        }
        let go_on = |m: &mut Self| {
            if m.should_unroll(function, rule, arguments, origin, earlier) {
                m.unfold(function, arguments, origin, demand)
            } else {
                m.summarise(function, arguments, origin, demand)
            }
        };
        let Some(&strict) = rule.strict.and_then(|position| arguments.get(position)) else {
            return go_on(self);
        };
        let values = self.sparingly(|m| m.force_as_argument(strict));
        self.then(values, |m, _| go_on(m))
    }

    /// Guards on `length` are so common that it is summarised exactly at any effort. That costs
    /// little, since the elements cannot matter to it.
    fn count(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
    ) -> Outcomes {
        let lists = rule
            .strict
            .map(|position| self.sparingly(|m| m.force_as_argument(arguments[position])));
        self.then(lists.unwrap_or_default(), |m, _| {
            m.exactly(|m| m.summarise(function, arguments, origin, Demand::Value))
        })
    }

    /// One summary for each function keeps the work on a large group in proportion to its size.
    fn call_for_any_arguments(
        &mut self,
        function: FunctionId,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let unknown: CellList = arguments.iter().map(|_| self.anything()).collect();
        self.escaping(|m| _ = m.aside(|m| m.summarise(function, &unknown, origin, Demand::Safety)));
        self.call_opaque(arguments, demand)
    }

    fn force_as_argument(&mut self, cell: CellId) -> Outcomes {
        if self.is_clean(cell) {
            self.optionally(Purpose::Description, |m| m.force(cell))
        } else {
            self.force(cell)
        }
    }

    fn may_unfold(&mut self, function: FunctionId, rule: &Rule, origin: Origin) -> bool {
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

    /// A recursive function is unfolded along a list that is written out. If it may fail, or if
    /// a second list may, it is unfolded once in any case: `zip xs (tail xs)` needs that.
    fn should_unroll(
        &mut self,
        function: FunctionId,
        rule: &Rule,
        arguments: &[CellId],
        origin: Origin,
        earlier: Option<Id<Frame>>,
    ) -> bool {
        if self.effort == Effort::Quick || !rule.calls_itself {
            return false;
        }
        let mut matched = rule.matched.iter().filter_map(|&position| arguments.get(position));
        let is_written_out = matched.any(|&cell| self.is_written_out(cell, function));
        let Some(earlier) = earlier else {
            let mut later = rule.matched.iter().filter(|&&position| Some(position) != rule.strict);
            let may_fail = (!origin.trusted && !self.code.callee(function).total)
                || later.any(|&position| !self.is_clean(arguments[position]));
            return (is_written_out || may_fail) && self.may_unfold(function, rule, origin);
        };
        let unrolled = &mut self.heap.frames[earlier].unrolled;
        *unrolled += u32::from(is_written_out);
        is_written_out && *unrolled <= MOST_UNROLLINGS
    }

    /// Whether a cell is a list or a tree whose first constructor was not made by `function` itself.
    fn is_written_out(&self, cell: CellId, function: FunctionId) -> bool {
        let is_recursive = |c: ConstructorId| c.is_list() || self.code.types.get(c).recursive;
        if let Some(length) = self.literal_length(cell) {
            return length <= MOST_UNROLLINGS as usize;
        }
        match (&self.heap.cells[cell].content, self.value_of(cell)) {
            (Content::Described(_), _) => false,
            (Content::Thunk(expr, scope), _)
                if let Kind::Build(Head::Builder(constructor), ..) = expr.kind =>
            {
                is_recursive(constructor)
                    && self.heap.frames[scope.frame].function != function
                    && (!constructor.is_list() || is_whole_list(expr))
            }
            (_, Some(Value::Data(constructor, fields))) => {
                let is_known = |&field: &CellId| self.heap.described(field).is_none();
                is_recursive(constructor) && self.heap.slice(fields).iter().all(is_known)
            }
            _ => false,
        }
    }

    fn is_empty_literal(&self, cell: CellId) -> bool {
        match &self.heap.cells[cell].content {
            Content::Thunk(expr, _) => {
                matches!(expr.kind, Kind::Build(Head::Builder(ConstructorId::NIL), ..))
            }
            _ => self.literal_length(cell) == Some(0),
        }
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

    /// A lifted function is part of the one that is being judged, and a capsule needs to know
    /// where failures go, so both are visited as long as the budget allows.
    fn is_too_hard(&self, function: FunctionId, finding: &Finding) -> bool {
        let is_own_part = self.code.callee(function).local && !self.judges_a_part;
        let is_encapsulated = self.activation.capsules > 0 && self.effort == Effort::Thorough;
        if (is_own_part && !self.is_nearly_exhausted()) || is_encapsulated {
            return false;
        }
        self.is_beyond(self.effort, function, finding)
    }

    /// Whether a run of this effort leaves the function unvisited.
    pub fn is_beyond(&self, effort: Effort, function: FunctionId, finding: &Finding) -> bool {
        let is_foreign = self.code.callee(function).name.module != self.code.module;
        match finding.prospect {
            Prospect::Certain if effort == Effort::Thorough => false,
            Prospect::None => true,
            Prospect::Faint if is_foreign => finding.steps() > effort.revisit_limit() / 2,
            _ if is_foreign || effort == Effort::Quick => finding.steps() > effort.revisit_limit(),
            _ => finding.steps() > effort.revisit_limit() * 4,
        }
    }

    /// A quick run cannot follow `xs !! 2` through its recursion, but may see its condition hold.
    fn is_quicker_to_test(
        &mut self,
        function: FunctionId,
        finding: &Finding,
        arguments: &[CellId],
    ) -> bool {
        let Verdict::Conditional(condition) = &finding.judgement.verdict else { return false };
        self.effort == Effort::Quick
            && finding.numeric
            && self.are_clean(arguments)
            && self.code.rule(function).is_some_and(|rule| rule.calls_itself)
            && self.split_by(condition, false, arguments).is_empty()
    }

    /// Judges a call by what was found for arbitrary arguments.
    fn call_by_finding(
        &mut self,
        finding: &Finding,
        arguments: &[CellId],
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        let worlds = match &finding.judgement.verdict {
            Verdict::Conditional(condition) => self.split_by(condition, false, arguments),
            _ => vec![self.worlds.current()],
        };
        let call = self.trace(origin);
        let is_foreign = |cause: &Cause| {
            cause.chain.first().is_none_or(|step| step.function.module != self.code.module)
        };
        let count = if finding.judgement.causes.first().is_some_and(is_foreign) {
            MOST_FOREIGN_CAUSES
        } else {
            usize::MAX
        };
        for cause in finding.judgement.causes.iter().take(count) {
            let failure = Failure {
                place: cause.chain.last().copied(),
                lack: cause.lack.clone(),
                escaped: true,
                inherited: true,
                numeric: finding.numeric,
            };
            let (failure, trace) = (self.failures.intern(failure), call.then(&cause.chain));
            let is_tested = cause.covered && !finding.merely_avoids(cause);
            let hit =
                |&world| Hit { failure, trace: trace.clone(), world, summarised: true, is_tested };
            self.hits.extend(worlds.iter().map(hit));
        }
        self.call_opaque(arguments, demand)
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

fn is_whole_list(expr: &Expr) -> bool {
    match &expr.kind {
        Kind::Build(Head::Builder(constructor), fields, _) if constructor.is_list() => {
            fields.last().is_none_or(|rest| is_whole_list(rest))
        }
        kind => matches!(kind, Kind::Text(_) | Kind::Items(_)),
    }
}
