//! Evaluation of expressions and cells.

use std::rc::Rc;

use korma_domain::numbers::Sum;
use korma_domain::shapes::ConstructorId;
use korma_flatcurry::{SiteId, Var};

use super::{
    Demand, Machine, action, call, case, check, choice, describe, hit, numbers, open, paths, unify,
};
use crate::code::{Expr, Kind, Knot};
use crate::store::speculation::{self, Speculation, Trial};
use crate::store::{
    Binding, CellId, CellList, Content, Origin, Outcomes, Scope, Store, Value, fresh,
};
use crate::{Lack, Purpose};

pub fn eval(m: &mut Machine, expr: &Rc<Expr>, scope: Scope, demand: Demand) -> Outcomes {
    if (demand == Demand::Safety && m.store.heap.is_clean(expr, scope)) || !m.step() {
        return Outcomes::new();
    }
    m.nested(|m| eval_kind(m, expr, scope, demand))
}

/// Evaluates a cell to head normal form, and remembers the value in each world.
pub fn force(m: &mut Machine, cell: CellId) -> Outcomes {
    if let Some(value) = m.store.value_of(cell) {
        return m.store.here(value);
    }
    if let Some(trial) = speculation::earlier_trial(&m.store, cell) {
        return paths::replay(m, &trial);
    }
    let mark = m.store.hits.mark();
    let mut outcomes = match m.store.worlds.binding(cell) {
        Some(Binding::Alias(other)) => force(m, other),
        _ => compute(m, cell, Demand::Value),
    };
    speculation::note_value(&mut m.store, cell, mark, &mut outcomes);
    outcomes
}

/// Forces a cell ahead of need.
pub fn speculate(m: &mut Machine, cell: CellId) -> Result<Value, Trial> {
    if let Some(value) = m.store.value_of(cell) {
        return Ok(value);
    }
    let speculation = Speculation::begin(&m.store);
    let outcomes = m.provisionally(|m| force(m, cell));
    speculation.end(&mut m.store, outcomes)
}

/// Does work on an argument, which is optional if the argument is clean.
pub fn on_argument<'h, T>(
    m: &mut Machine<'h>,
    cell: CellId,
    work: impl FnOnce(&mut Machine<'h>, CellId) -> T,
) -> T {
    match m.store.is_clean(cell) {
        true => m.optionally(Purpose::Description, |m| work(m, cell)),
        false => work(m, cell),
    }
}

/// Evaluates a cell's content, whatever is known of the cell.
pub fn compute(m: &mut Machine, cell: CellId, demand: Demand) -> Outcomes {
    match m.store.heap.content(cell).clone() {
        Content::Ready(value) => deliver(m, value, demand),
        Content::Thunk(expr, scope) => eval(m, &expr, scope, demand),
        Content::Text { literal, offset, length } => {
            let value = unfold_text(&mut m.store, &literal, offset, length);
            deliver(m, value, demand)
        }
        Content::Items { literal, offset, scope } => {
            unfold_items(m, &literal, offset, scope, demand)
        }
        Content::Described(described) => open::open(m, cell, described, demand),
        Content::OneOf(choices) => {
            paths::in_each_world(m, &choices, |m, cell| deliver_cell(m, cell, demand))
        }
        Content::Call(function, arguments, origin) => {
            call::unfold(m, function, &m.store.heap.list(arguments), origin, demand)
        }
        Content::Applied(function, argument, origin) => {
            call::apply_cell(m, function, &[argument], origin, demand)
        }
        Content::Performed(action, origin) => {
            action::perform(m, Purpose::Description, action, origin, |m, it| {
                deliver_cell(m, it, demand)
            })
        }
        Content::Knot(knot, index, scope) => {
            let cell = describe::tie(m, &knot, index, scope);
            deliver_cell(m, cell, demand)
        }
    }
}

/// Meets a demand with a value.
pub fn deliver(m: &mut Machine, value: Value, demand: Demand) -> Outcomes {
    match demand {
        Demand::Value => return m.store.here(value),
        Demand::Safety => check::value(m, value),
    }
    Outcomes::new()
}

/// Meets a demand with the value of a cell.
pub fn deliver_cell(m: &mut Machine, cell: CellId, demand: Demand) -> Outcomes {
    match demand {
        Demand::Value => return force(m, cell),
        Demand::Safety => check::cell(m, cell),
    }
    Outcomes::new()
}

/// Meets a demand with a value of which nothing is known but that it is clean.
pub fn deliver_anything(m: &mut Machine, demand: Demand) -> Outcomes {
    if demand == Demand::Safety {
        return Outcomes::new();
    }
    let cell = fresh::anything(&mut m.store);
    force(m, cell)
}

/// Nothing is known of code that is not there, not even where its failures end up.
pub fn missing_code(
    m: &mut Machine,
    name: korma_base::QName,
    origin: Origin,
    demand: Demand,
) -> Outcomes {
    m.escaping(|m| hit::fail(m, origin, Lack::UnknownFunction(name)));
    deliver_anything(m, demand)
}

/// The cell for an expression that is not evaluated yet.
pub fn delay(store: &mut Store, expr: &Rc<Expr>, scope: Scope) -> CellId {
    let content = match &expr.kind {
        Kind::Var(var) => {
            return store.heap.look_up(scope, *var).unwrap_or_else(|| fresh::anything(store));
        }
        Kind::Text(text) => {
            Content::Text { literal: Rc::clone(expr), offset: 0, length: text.length }
        }
        Kind::Items(_) => Content::Items { literal: Rc::clone(expr), offset: 0, scope },
        Kind::Literal(korma_base::Literal::Char(c)) => Content::Ready(character(store, *c)),
        _ => Content::Thunk(Rc::clone(expr), scope),
    };
    store.heap.cell(content, store.heap.is_clean(expr, scope))
}

pub fn define(store: &mut Store, scope: &mut Scope, var: Var, cell: CellId) {
    store.heap.define(scope, var, cell, store.is_clean(cell));
}

pub fn character(store: &mut Store, c: char) -> Value {
    store.heap.int(Sum::constant(u32::from(c).into()))
}

fn eval_kind(m: &mut Machine, expr: &Rc<Expr>, mut scope: Scope, demand: Demand) -> Outcomes {
    match &expr.kind {
        Kind::Var(_) | Kind::Text(_) | Kind::Items(_) => {
            let cell = delay(&mut m.store, expr, scope);
            deliver_cell(m, cell, demand)
        }
        Kind::Literal(literal) => {
            let value = numbers::literal(&mut m.store, literal);
            deliver(m, value, demand)
        }
        Kind::Build(..) if expr.starts_turn && m.store.heap.frames[scope.frame].is_last_turn => {
            Outcomes::new()
        }
        Kind::Build(head, arguments, site) => {
            let (arguments, here) = call_site(&mut m.store, arguments, scope, *site);
            let origin = Origin { trusted: here.trusted || expr.is_safe, ..here };
            call::build(m, *head, &arguments, origin, here, demand)
        }
        Kind::Apply(function, arguments, site) => {
            let (arguments, origin) = call_site(&mut m.store, arguments, scope, *site);
            let functions = eval(m, function, scope, Demand::Value);
            paths::then(m, functions, |m, function| {
                call::apply(m, function, &arguments, origin, demand)
            })
        }
        Kind::Let(knots, body) => {
            knots.iter().for_each(|knot| bind_knot(&mut m.store, knot, &mut scope));
            eval(m, body, scope, demand)
        }
        Kind::Free(vars, body) => {
            for &var in vars {
                let cell = fresh::anything(&mut m.store);
                define(&mut m.store, &mut scope, var, cell);
            }
            eval(m, body, scope, demand)
        }
        Kind::Or(first, second, holds) => choice::choose(m, [first, second], *holds, scope, demand),
        Kind::Default(rule) => choice::default_rule(m, rule, scope, demand),
        Kind::Covers(covers, site) => unify::with_patterns(m, covers, scope, *site, demand),
        Kind::Case(case) => case::case(m, case, expr.is_safe, scope, demand),
        Kind::Undeclared(name, site) => {
            missing_code(m, *name, m.store.heap.origin(scope, *site), demand)
        }
    }
}

fn call_site(
    store: &mut Store,
    arguments: &[Rc<Expr>],
    scope: Scope,
    site: SiteId,
) -> (CellList, Origin) {
    let cells = arguments.iter().map(|argument| delay(store, argument, scope)).collect();
    (cells, store.heap.origin(scope, site))
}

/// The bindings of a recursive `let` see each other through cells of their own, so that the
/// heap has no cycle.
fn bind_knot(store: &mut Store, knot: &Rc<Knot>, scope: &mut Scope) {
    let mut inner = *scope;
    if knot.recursive {
        let clean = knot.bindings.iter().all(|(_, expr)| store.heap.is_clean(expr, *scope));
        for (index, (var, _)) in knot.bindings.iter().enumerate() {
            let cell = store.heap.cell(Content::Knot(Rc::clone(knot), index, *scope), clean);
            define(store, &mut inner, *var, cell);
        }
    }
    for (var, expr) in &knot.bindings {
        let cell = delay(store, expr, inner);
        define(store, scope, *var, cell);
    }
}

fn unfold_text(store: &mut Store, literal: &Rc<Expr>, offset: usize, length: usize) -> Value {
    let Kind::Text(text) = &literal.kind else { return Value::constant(ConstructorId::NIL) };
    let Some(c) = text.string[offset..].chars().next() else {
        return Value::constant(ConstructorId::NIL);
    };
    let first = Content::Ready(character(store, c));
    let (offset, length) = (offset + c.len_utf8(), length - 1);
    let rest = Content::Text { literal: Rc::clone(literal), offset, length };
    let fields = [first, rest].map(|content| store.heap.cell(content, true));
    Value::Data(ConstructorId::CONS, store.heap.store(&fields))
}

fn unfold_items(
    m: &mut Machine,
    literal: &Rc<Expr>,
    offset: usize,
    scope: Scope,
    demand: Demand,
) -> Outcomes {
    let Kind::Items(items) = &literal.kind else { return Outcomes::new() };
    if demand == Demand::Safety {
        items[offset..].iter().for_each(|item| _ = m.aside(|m| eval(m, item, scope, demand)));
        return Outcomes::new();
    }
    let store = &mut m.store;
    let Some(item) = items.get(offset) else {
        return store.here(Value::constant(ConstructorId::NIL));
    };
    let rest = Content::Items { literal: Rc::clone(literal), offset: offset + 1, scope };
    let clean = store.heap.is_clean(literal, scope);
    let fields = [delay(store, item, scope), store.heap.cell(rest, clean)];
    let value = Value::Data(ConstructorId::CONS, store.heap.store(&fields));
    store.here(value)
}
