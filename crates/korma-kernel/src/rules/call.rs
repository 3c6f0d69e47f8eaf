//! Calls and applications.

use korma_domain::shapes::{Form, FunctionId, Head};
use korma_flatcurry::Primitive;

use super::eval::{define, delay, deliver, deliver_anything, deliver_cell, eval, speculate};
use super::{
    Demand, Machine, check, contract, paths, primitive, reading, recursion, references, repeat,
};
use crate::code::Kind;
use crate::store::{
    CellId, CellList, Closure, Content, Frame, Origin, Outcomes, Scope, Value, fresh,
};
use crate::{Branches, Call, Callee, ContractUse, Plan, Purpose, Rule, Step};

/// A saturated call, where it is written, and what is asked of it.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub function: FunctionId,
    pub arguments: &'a [CellId],
    pub origin: Origin,
    pub demand: Demand,
    /// It fails only where its arguments do.
    pub is_total: bool,
    /// The first frame of the same function on the way here.
    pub earlier: Option<usize>,
}

impl<'a> Request<'a> {
    /// As a policy sees it.
    pub fn shown<'m>(&self, m: &'m Machine) -> Call<'m>
    where
        'a: 'm,
    {
        Call {
            function: self.function,
            callee: m.code.callee(self.function),
            arguments: self.arguments,
            is_trusted: self.origin.trusted,
            is_total: self.is_total,
            needs_value: self.demand == Demand::Value,
            depth: depth(m, self.origin),
            site: site(m, self.origin),
            earlier: self.earlier,
        }
    }

    pub fn unfold(&self, m: &mut Machine) -> Outcomes {
        unfold(m, self.function, self.arguments, self.origin, self.demand)
    }
}

/// Gives a constructor or a function its arguments, of which there may be too few or too many.
/// It is named at `origin`, and gets the last of them at `here`.
pub fn build(
    m: &mut Machine,
    head: Head,
    arguments: &[CellId],
    origin: Origin,
    here: Origin,
    demand: Demand,
) -> Outcomes {
    let (function, arity) = match head {
        Head::Closure { function, .. } => (Ok(function), m.code.callee(function).arity),
        Head::Builder(constructor) | Head::Data { constructor, .. } => {
            (Err(constructor), m.code.types.get(constructor).arity)
        }
    };
    let Some((taken, rest)) = arguments.split_at_checked(arity) else {
        let arguments = m.store.heap.store(arguments);
        let closure = m.store.heap.closures.add(Closure { head, arguments, origin });
        return deliver(m, Value::Partial(closure), demand);
    };
    let function = match function {
        Ok(function) => function,
        Err(constructor) if m.code.types.get(constructor).erased => {
            return apply_cell(m, taken[0], rest, here, demand);
        }
        Err(constructor) => {
            let data = Value::Data(constructor, m.store.heap.store(taken));
            return deliver(m, data, demand);
        }
    };
    // A method is reached from where it is selected, not from where its dictionary is named.
    let is_instance = m.code.callee(function).instance;
    let origin = if is_instance { Origin { trusted: origin.trusted, ..here } } else { origin };
    if rest.is_empty() {
        return call(m, function, taken, origin, demand);
    }
    let results = call(m, function, taken, origin, Demand::Value);
    paths::then(m, results, |m, result| apply(m, result, rest, here, demand))
}

pub fn apply(
    m: &mut Machine,
    function: Value,
    arguments: &[CellId],
    here: Origin,
    demand: Demand,
) -> Outcomes {
    let Some((&first, rest)) = arguments.split_first() else { return deliver(m, function, demand) };
    if !m.step() {
        return Outcomes::new();
    }
    match function {
        Value::Partial(closure) => {
            let Closure { head, arguments: given, origin } = m.store.heap.closures[closure];
            let mut all = m.store.heap.list(given);
            all.extend_from_slice(arguments);
            build(m, head, &all, origin, here, demand)
        }
        Value::Open(cell, shape) => {
            match (&m.store.shapes.get(shape).forms[..], m.store.heap.described(cell)) {
                ([Form::Function(result)], Some(described)) => {
                    check::escape(m, first);
                    let result = fresh::described(&mut m.store, *result, described.context, None);
                    apply_cell(m, result, rest, here, demand)
                }
                ([Form::Any(_)], _) => opaque(m, arguments, demand),
                _ => Outcomes::new(),
            }
        }
        _ => Outcomes::new(),
    }
}

pub fn apply_cell(
    m: &mut Machine,
    function: CellId,
    arguments: &[CellId],
    here: Origin,
    demand: Demand,
) -> Outcomes {
    if arguments.is_empty() {
        return deliver_cell(m, function, demand);
    }
    if demand == Demand::Safety && m.store.is_clean(function) && m.store.are_clean(arguments) {
        return Outcomes::new();
    }
    paths::then_force(m, function, |m, function| apply(m, function, arguments, here, demand))
}

/// Calls code of which nothing is known but that it is total. It may use its arguments in any way.
pub fn opaque(m: &mut Machine, arguments: &[CellId], demand: Demand) -> Outcomes {
    arguments.iter().for_each(|&argument| check::escape(m, argument));
    deliver_anything(m, demand)
}

/// Evaluates a function's body.
pub fn unfold(
    m: &mut Machine,
    function: FunctionId,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    let Callee { primitive, name, rejects, .. } = *m.code.callee(function);
    if let Some(primitive) = primitive {
        return primitive::call(m, primitive, name, rejects, arguments, origin, demand);
    }
    let Some(rule) = m.code.rule(function) else {
        return contract::external(m, function, arguments, origin, demand);
    };
    let scope = enter(m, function, &rule, arguments, origin);
    eval(m, &rule.body, scope, demand)
}

/// The scope of a rule's body, in a new frame.
pub fn enter(
    m: &mut Machine,
    function: FunctionId,
    rule: &Rule,
    arguments: &[CellId],
    origin: Origin,
) -> Scope {
    let depth = depth(m, origin) + u32::from(!m.code.callee(function).local);
    let frame = Frame { function, origin, depth, trace: None, is_last_turn: false };
    let mut scope = Scope::of(m.store.heap.frames.add(frame));
    for (&var, &cell) in rule.parameters.iter().zip(arguments) {
        define(&mut m.store, &mut scope, var, cell);
    }
    scope
}

/// The function or constructor that a cell applies, with all its arguments. A function counts as
/// total at a safe site.
pub fn as_application(m: &mut Machine, cell: CellId) -> Option<(Head, CellList)> {
    let Content::Thunk(expr, scope) = m.store.heap.content(cell).clone() else { return None };
    let (head, mut all, arguments) = match &expr.kind {
        Kind::Build(head, arguments, _) => {
            (total_if(expr.is_safe, *head), CellList::new(), arguments)
        }
        Kind::Apply(function, arguments, _) => {
            let function = delay(&mut m.store, function, scope);
            let Value::Partial(closure) = speculate(m, function).ok()? else { return None };
            let Closure { head, arguments: given, origin } = m.store.heap.closures[closure];
            (total_if(origin.trusted, head), m.store.heap.list(given), arguments)
        }
        _ => return None,
    };
    all.extend(arguments.iter().map(|argument| delay(&mut m.store, argument, scope)));
    Some((head, all))
}

/// The same for a function with just as many arguments as make a call.
pub fn as_call(m: &mut Machine, cell: CellId) -> Option<(FunctionId, CellList)> {
    let (Head::Closure { function, .. }, cells) = as_application(m, cell)? else { return None };
    (m.code.callee(function).arity == cells.len()).then_some((function, cells))
}

fn total_if(is_trusted: bool, head: Head) -> Head {
    match head {
        Head::Closure { function, total } => Head::Closure { function, total: total || is_trusted },
        _ => head,
    }
}

fn call(
    m: &mut Machine,
    function: FunctionId,
    arguments: &[CellId],
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    let callee = *m.code.callee(function);
    if callee.is_reference {
        references::lend(m, function, origin);
        return opaque(m, arguments, demand);
    }
    let is_total = callee.total || origin.trusted;
    let trusted = is_total && m.store.are_clean(arguments);
    let origin = Origin { trusted, ..origin };
    if trusted && demand == Demand::Safety {
        return Outcomes::new();
    }
    if !trusted && !m.activation.is_summary {
        note_reached(m, origin);
    }
    if let Some(forward) = callee.forward.filter(|forward| !forward.unifies()) {
        let operands = forward.operands.map(|position| arguments[position]);
        let operands = if forward.primitive == Primitive::Ord { &operands[..1] } else { &operands };
        return primitive::call(
            m,
            forward.primitive,
            forward.target,
            false,
            operands,
            origin,
            demand,
        );
    }
    let request = Request { function, arguments, origin, demand, is_total, earlier: None };
    if callee.primitive.is_some() {
        return request.unfold(m);
    }
    if m.code.branches == Branches::First && callee.has_value_by_running() {
        return contract::rely(m, request);
    }
    if trusted {
        return m.optionally(Purpose::Inspection, |m| match m.is_late() {
            true => repeat::once(m, request, |m| deliver_anything(m, demand)),
            false => visit(m, request),
        });
    }
    if let Some(outcomes) = reading::accepted(m, request) {
        return outcomes;
    }
    let usage = match is_total || callee.function.is_none() {
        true => ContractUse::Ignore,
        false => m.policy.contract_use(&request.shown(m), &m.view()),
    };
    match usage {
        ContractUse::Rely => contract::rely(m, request),
        ContractUse::Test if contract::is_met(m, request) => opaque(m, arguments, demand),
        _ => visit(m, request),
    }
}

fn visit(m: &mut Machine, mut request: Request) -> Outcomes {
    let Some(rule) = m.code.rule(request.function) else {
        return repeat::once(m, request, |m| request.unfold(m));
    };
    if !rule.is_leaf {
        request.earlier = outermost_frame(m, request.function, request.origin);
    }
    let plan = m.policy.plan(&request.shown(m), &rule, &m.view());
    m.tell(|m| {
        let trust = if request.origin.trusted { "trusted " } else { "" };
        format!(
            "{trust}{} for {:?}: {plan:?}",
            m.code.callee(request.function).name,
            request.demand
        )
    });
    if plan.by_arguments
        && request.is_total
        && let Some(outcomes) = by_arguments(m, request, &rule, plan)
    {
        return outcomes;
    }
    if plan.rearranges
        && let Some(outcomes) = recursion::rearranged(m, request)
    {
        return outcomes;
    }
    let go_on = |m: &mut Machine| match plan.unfolds {
        true => request.unfold(m),
        false => recursion::call(m, request, &rule),
    };
    if plan.remembers { repeat::once(m, request, go_on) } else { go_on(m) }
}

/// A total function fails only where its arguments do, so checking them can stand for a visit.
fn by_arguments(m: &mut Machine, request: Request, rule: &Rule, plan: Plan) -> Option<Outcomes> {
    if request.demand == Demand::Value {
        return Some(opaque(m, request.arguments, request.demand));
    }
    let ((), hits) = m.catching(|m| request.arguments.iter().for_each(|&it| check::cell(m, it)));
    let failures: Vec<_> = hits.iter().map(|hit| m.store.hits.failure(hit.failure)).collect();
    m.policy.accepts(&failures, &request.shown(m), rule, plan, &m.view()).then(|| {
        m.record(hits);
        Outcomes::new()
    })
}

fn note_reached(m: &mut Machine, origin: Origin) {
    if let Some(step) = site(m, origin).filter(|it| it.function.module == m.code.module) {
        m.reached.push((step, m.store.world()));
    }
}

fn site(m: &Machine, origin: Origin) -> Option<Step> {
    let frame = origin.frame.filter(|_| origin.trace.is_none())?;
    Some(Step {
        function: m.code.callee(m.store.heap.frames[frame].function).name,
        site: origin.site,
    })
}

fn outermost_frame(m: &Machine, function: FunctionId, origin: Origin) -> Option<usize> {
    let frames = &m.store.heap.frames;
    let way = std::iter::successors(origin.frame, |&frame| frames[frame].origin.frame);
    Some(
        way.take(m.sizes.frames)
            .filter(|&frame| frames[frame].function == function)
            .last()?
            .index(),
    )
}

fn depth(m: &Machine, origin: Origin) -> u32 {
    origin.frame.map_or(0, |frame| m.store.heap.frames[frame].depth)
}
