//! Evaluation of expressions and cells.

use std::rc::Rc;

use korma_base::Literal;
use korma_flatcurry::SiteId;
use num_traits::ToPrimitive;

use super::budget::Purpose;
use super::heap::{CellId, CellList, Content, Origin, Scope, Value};
use super::world::{Binding, Role};
use super::{Demand, Machine, Outcomes};
use crate::Lack;
use crate::precise::code::{ConstructorId, Expr, Kind, Knot};
use crate::precise::domain::{Head, ShapeId};
use crate::precise::numbers::{Interval, Sum};

impl Machine<'_> {
    pub(super) fn eval(&mut self, expr: &Rc<Expr>, scope: Scope, demand: Demand) -> Outcomes {
        if (demand == Demand::Safety && self.heap.is_clean(expr, scope)) || !self.step() {
            return Outcomes::new();
        }
        self.budget.nesting += 1;
        let outcomes = self.eval_kind(expr, scope, demand);
        self.budget.nesting -= 1;
        outcomes
    }

    /// Evaluates a cell to head normal form, and remembers the value in each world.
    pub(super) fn force(&mut self, cell: CellId) -> Outcomes {
        if let Some(value) = self.value_of(cell) {
            return self.here(value);
        }
        if let Some(outcomes) = self.replay_trial(cell) {
            return outcomes;
        }
        let mut outcomes = match self.worlds.binding(cell) {
            Some(Binding::Alias(other)) => self.force(other),
            _ => self.compute(cell, Demand::Value),
        };
        let role = if outcomes.len() > 1 { Role::Test } else { Role::Given };
        for (world, value) in &mut outcomes {
            self.worlds.go_to(*world);
            self.worlds.bind(cell, *value, role);
            *world = self.worlds.current();
        }
        outcomes
    }

    /// The value of a cell, if it is known without any work.
    pub(super) fn value_of(&self, cell: CellId) -> Option<Value> {
        match (self.worlds.binding(cell), &self.heap.cells[cell].content) {
            (Some(Binding::Value(value)), _) | (_, &Content::Ready(value)) => {
                Some(self.latest(value))
            }
            (None | Some(Binding::Tried(_)), Content::Described(described))
                if described.shape == ShapeId::ANY =>
            {
                Some(Value::Open(cell, ShapeId::ANY))
            }
            _ => None,
        }
    }

    /// A value, with all that the current world has learnt about it.
    pub(super) fn latest(&self, mut value: Value) -> Value {
        while let Value::Open(cell, _) = value
            && let Some(Binding::Value(known)) = self.worlds.binding(cell)
            && known != value
        {
            value = known;
        }
        value
    }

    /// Evaluates a cell's content, whatever is known of the cell.
    pub(super) fn compute(&mut self, cell: CellId, demand: Demand) -> Outcomes {
        match self.heap.cells[cell].content.clone() {
            Content::Ready(value) => self.deliver(value, demand),
            Content::Thunk(expr, scope) => self.eval(&expr, scope, demand),
            Content::Text { literal, offset, length } => {
                let value = self.unfold_text(&literal, offset, length);
                self.deliver(value, demand)
            }
            Content::Items { literal, offset, scope } => {
                self.unfold_items(&literal, offset, scope, demand)
            }
            Content::Described(described) => self.open(cell, described, demand),
            Content::OneOf(choices) => {
                self.in_each_world(&choices, |m, cell| m.deliver_cell(cell, demand))
            }
            Content::Call(function, arguments, origin) => {
                self.unfold(function, &self.heap.list(arguments), origin, demand)
            }
            Content::Applied(function, argument, origin) => {
                self.apply_cell(function, &[argument], origin, demand)
            }
            Content::Performed(action, origin) => {
                self.perform_for(Purpose::Description, action, origin, |m, result| {
                    m.deliver_cell(result, demand)
                })
            }
            Content::Knot(knot, index, scope) => {
                let cell = self.tie(&knot, index, scope);
                self.deliver_cell(cell, demand)
            }
        }
    }

    /// The cell for an expression that is not evaluated yet.
    pub(super) fn delay(&mut self, expr: &Rc<Expr>, scope: Scope) -> CellId {
        let content = match &expr.kind {
            Kind::Var(var) => match self.heap.look_up(scope, *var) {
                Some(cell) => return cell,
                None => return self.anything(),
            },
            Kind::Text(text) => {
                Content::Text { literal: Rc::clone(expr), offset: 0, length: text.length }
            }
            Kind::Items(_) => Content::Items { literal: Rc::clone(expr), offset: 0, scope },
            Kind::Literal(Literal::Char(c)) => Content::Ready(self.character(*c)),
            _ => Content::Thunk(Rc::clone(expr), scope),
        };
        let clean = self.heap.is_clean(expr, scope);
        self.heap.cell(content, clean)
    }

    pub(super) fn define(&mut self, scope: &mut Scope, var: u32, cell: CellId) {
        let clean = self.is_clean(cell);
        self.heap.define(scope, var, cell, clean);
    }

    pub(super) fn literal(&mut self, literal: &Literal) -> Value {
        let int = match literal {
            Literal::Char(c) => return self.character(*c),
            Literal::Float(float) => return self.float_constant(float.get()),
            Literal::Int(int) => int,
        };
        if let Some(sum) = int.to_i64().map(Sum::constant).filter(Sum::is_small) {
            return self.heap.int(sum);
        }
        let far = Some(if literal.is_negative() { i128::MIN } else { i128::MAX });
        let sum = self.integer_within(Interval::new(far, far));
        self.heap.int(sum)
    }

    fn eval_kind(&mut self, expr: &Rc<Expr>, mut scope: Scope, demand: Demand) -> Outcomes {
        match &expr.kind {
            Kind::Var(_) | Kind::Text(_) | Kind::Items(_) => {
                let cell = self.delay(expr, scope);
                self.deliver_cell(cell, demand)
            }
            Kind::Literal(literal) => {
                let value = self.literal(literal);
                self.deliver(value, demand)
            }
            Kind::Build(head, arguments, site) => {
                let (arguments, origin) = self.call_site(arguments, scope, *site);
                self.build(*head, &arguments, origin, origin, demand)
            }
            Kind::Apply(function, arguments, site) => {
                let (arguments, origin) = self.call_site(arguments, scope, *site);
                let functions = self.eval(function, scope, Demand::Value);
                self.then(functions, |m, function| m.apply(function, &arguments, origin, demand))
            }
            Kind::Let(knots, body) => {
                knots.iter().for_each(|knot| self.bind_knot(knot, &mut scope));
                self.eval(body, scope, demand)
            }
            Kind::Free(vars, body) => {
                for &var in vars {
                    let cell = self.anything();
                    self.define(&mut scope, var, cell);
                }
                self.eval(body, scope, demand)
            }
            Kind::Or(left, right) => {
                let mut outcomes = self.aside(|m| m.eval(left, scope, demand));
                outcomes.extend(self.eval(right, scope, demand));
                self.limited(outcomes)
            }
            Kind::Binds(value) => {
                self.escaping(|m| _ = m.aside(|m| m.eval(value, scope, Demand::Safety)));
                self.deliver(Value::boolean(true), demand)
            }
            Kind::Case(case) => self.case(case, scope, demand),
            Kind::Undeclared(name, site) => {
                self.call_unknown(*name, self.heap.origin(scope, *site), demand)
            }
        }
    }

    /// Nothing is known of code that is not there, not even where its failures end up.
    pub(super) fn call_unknown(
        &mut self,
        name: korma_base::QName,
        origin: Origin,
        demand: Demand,
    ) -> Outcomes {
        self.escaping(|m| m.fail(origin, Lack::UnknownFunction(name)));
        self.deliver_anything(demand)
    }

    fn call_site(
        &mut self,
        arguments: &[Rc<Expr>],
        scope: Scope,
        site: SiteId,
    ) -> (CellList, Origin) {
        (
            arguments.iter().map(|argument| self.delay(argument, scope)).collect(),
            self.heap.origin(scope, site),
        )
    }

    /// The bindings of a recursive `let` see each other through cells of their own, so that the
    /// heap has no cycle.
    fn bind_knot(&mut self, knot: &Rc<Knot>, scope: &mut Scope) {
        let mut inner = *scope;
        if knot.recursive {
            let clean = knot.bindings.iter().all(|(_, expr)| self.heap.is_clean(expr, *scope));
            for (index, (var, _)) in knot.bindings.iter().enumerate() {
                let cell = self.heap.cell(Content::Knot(Rc::clone(knot), index, *scope), clean);
                self.define(&mut inner, *var, cell);
            }
        }
        for (var, expr) in &knot.bindings {
            let cell = self.delay(expr, inner);
            self.define(scope, *var, cell);
        }
    }

    fn character(&mut self, c: char) -> Value {
        self.heap.int(Sum::constant(u32::from(c).into()))
    }

    fn unfold_text(&mut self, literal: &Rc<Expr>, offset: usize, length: usize) -> Value {
        let Kind::Text(text) = &literal.kind else { return Value::constant(ConstructorId::NIL) };
        let Some(c) = text.string[offset..].chars().next() else {
            return Value::constant(ConstructorId::NIL);
        };
        let first = Content::Ready(self.character(c));
        let (offset, length) = (offset + c.len_utf8(), length - 1);
        let rest = Content::Text { literal: Rc::clone(literal), offset, length };
        let fields = [first, rest].map(|content| self.heap.cell(content, true));
        Value::Data(ConstructorId::CONS, self.heap.store(&fields))
    }

    fn unfold_items(
        &mut self,
        literal: &Rc<Expr>,
        offset: usize,
        scope: Scope,
        demand: Demand,
    ) -> Outcomes {
        let Kind::Items(items) = &literal.kind else { return Outcomes::new() };
        if demand == Demand::Safety {
            items[offset..].iter().for_each(|item| _ = self.aside(|m| m.eval(item, scope, demand)));
            return Outcomes::new();
        }
        let Some(item) = items.get(offset) else {
            return self.here(Value::constant(ConstructorId::NIL));
        };
        let rest = Content::Items { literal: Rc::clone(literal), offset: offset + 1, scope };
        let clean = self.heap.is_clean(literal, scope);
        let fields = [self.delay(item, scope), self.heap.cell(rest, clean)];
        let value = Value::Data(ConstructorId::CONS, self.heap.store(&fields));
        self.here(value)
    }

    /// How many elements a cell has, if it is the rest of a literal.
    pub(super) fn literal_length(&self, cell: CellId) -> Option<usize> {
        match &self.heap.cells[cell].content {
            Content::Text { length, .. } => Some(*length),
            Content::Items { literal, offset, .. } => match &literal.kind {
                Kind::Items(items) => Some(items.len() - offset),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn head_of(&self, function: crate::precise::code::FunctionId) -> Head {
        Head::Closure { function, total: self.code.callee(function).total }
    }
}
