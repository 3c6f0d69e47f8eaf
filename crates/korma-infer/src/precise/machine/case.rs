//! Cases. One on an unknown value takes each branch in a world that knows which it took.

use std::rc::Rc;

use korma_base::Literal;
use smallvec::SmallVec;

use super::heap::{CellId, Scope, Value};
use super::world::{Role, World};
use super::{Demand, Machine, Outcomes};
use crate::Lack;
use crate::precise::code::{Case, ConstructorId, Expr, Pattern};
use crate::precise::domain::{Form, Head, ShapeId};
use crate::precise::numbers::{Constraint, Interval, Order};

/// After this many excluded literals, only those at the ends of the range are remembered.
const MOST_HOLES: usize = 64;

/// A branch, or the default, with a world in which it is taken and the value that it matches.
type Taken = (Option<usize>, World, Value);
type Ways = SmallVec<[Taken; 2]>;

impl Machine<'_> {
    pub(super) fn case(&mut self, case: &Case, scope: Scope, demand: Demand) -> Outcomes {
        let mut taken = Ways::new();
        for (world, value) in self.eval(&case.scrutinee, scope, Demand::Value) {
            self.worlds.go_to(world);
            self.select(case, self.latest(value), &mut taken);
        }
        taken.sort_by_key(|&(branch, ..)| branch.unwrap_or(usize::MAX));
        let mut results = Outcomes::new();
        for ways in taken.chunk_by(|a, b| a.0 == b.0) {
            results.extend(match (ways[0].0.map(|index| &case.branches[index]), &case.default) {
                (Some((Pattern::Constructor(_, vars), body)), _) if !vars.is_empty() => {
                    self.take_binding_branch(ways, vars, body, scope, demand)
                }
                (Some((_, body)), _) | (None, Some(body)) => {
                    let anything = Value::boolean(true);
                    let ways = ways.iter().map(|&(_, world, _)| (world, anything)).collect();
                    self.then(ways, |m, _| m.eval(body, scope, demand))
                }
                (None, None) => {
                    ways.iter().for_each(|&(_, world, value)| self.miss(case, scope, world, value));
                    Outcomes::new()
                }
            });
        }
        self.limited(results)
    }

    /// Moves on to a world in which the value has this constructor, and returns it with its fields.
    pub(super) fn narrow(&mut self, value: Value, constructor: ConstructorId) -> Option<Value> {
        let (cell, shape) = match self.latest(value) {
            data @ Value::Data(known, _) => return (known == constructor).then_some(data),
            Value::Open(cell, shape) if self.admits(shape, constructor) => (cell, shape),
            _ => return None,
        };
        let mut role = Role::Given;
        if constructor.is_list() {
            let length = self.measure_of(Value::Open(cell, shape))?;
            let wanted = if constructor == ConstructorId::NIL {
                Interval::point(0)
            } else {
                Interval::new(Some(1), None)
            };
            let is_possible = self.worlds.assume_within(&length, Interval::NATURAL, Role::Given)
                && self.worlds.assume_within(&length, wanted, Role::Test);
            is_possible.then_some(())?;
        } else if self.candidates(shape, constructor).len() > 1 {
            role = Role::Test;
        }
        let data = Value::Data(constructor, self.fields(cell, shape, constructor));
        self.worlds.bind(cell, data, role);
        Some(data)
    }

    /// Moves on to a world in which the value has one of these constructors, all of one type.
    pub(super) fn narrow_among(
        &mut self,
        value: Value,
        allowed: &[ConstructorId],
    ) -> Option<Value> {
        let (cell, shape) = match self.latest(value) {
            data @ Value::Data(known, _) => return allowed.contains(&known).then_some(data),
            Value::Open(cell, shape) => (cell, shape),
            _ => return None,
        };
        let candidates = self.candidates(shape, *allowed.first()?);
        let left: SmallVec<[_; 8]> =
            candidates.iter().copied().filter(|c| allowed.binary_search(c).is_ok()).collect();
        match left[..] {
            [] => None,
            [only] => self.narrow(value, only),
            _ if left.len() == candidates.len() => Some(value),
            _ => Some(self.restrict(cell, shape, &left)),
        }
    }

    /// Whether an open value may have this constructor, apart from what is known of its length.
    pub(super) fn admits(&self, shape: ShapeId, constructor: ConstructorId) -> bool {
        let shape = self.shapes.get(shape);
        match &shape.forms[..] {
            [Form::Any(_)] => true,
            [Form::List(list)] => {
                constructor == ConstructorId::CONS
                    || (constructor.is_list() && !list.length.endless)
            }
            nodes => nodes.iter().any(|node| node.constructor() == Some(constructor)),
        }
    }

    /// The constructor of a value, if it has one or if its length leaves only one.
    pub(super) fn known_constructor(&self, value: Value) -> Option<ConstructorId> {
        match self.latest(value) {
            Value::Data(constructor, _) => Some(constructor),
            open @ Value::Open(_, shape)
                if matches!(self.shapes.get(shape).forms[..], [Form::List(_)]) =>
            {
                match self.worlds.range(&self.measure_of(open)?) {
                    Interval { high: ..=0, .. } => Some(ConstructorId::NIL),
                    Interval { low: 1.., .. } => Some(ConstructorId::CONS),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub fn data_head(&self, constructor: ConstructorId) -> Head {
        Head::Data { constructor, recursive: self.code.types.get(constructor).recursive }
    }

    /// The constructors of `relative`'s type that an open value may have.
    fn candidates(&self, shape: ShapeId, relative: ConstructorId) -> SmallVec<[ConstructorId; 8]> {
        let info = self.code.types.get(relative);
        match &self.shapes.get(shape).forms[..] {
            [Form::Any(_) | Form::List(_)] => {
                info.family().filter(|&c| self.admits(shape, c)).collect()
            }
            nodes => nodes
                .iter()
                .filter_map(Form::constructor)
                .filter(|&c| info.is_related_to(c))
                .collect(),
        }
    }

    fn restrict(&mut self, cell: CellId, shape: ShapeId, left: &[ConstructorId]) -> Value {
        let nodes = match &self.shapes.get(shape).forms[..] {
            [Form::Any(_)] => {
                let node = |&c| {
                    Form::Node(self.data_head(c), vec![ShapeId::ANY; self.code.types.get(c).arity])
                };
                left.iter().map(node).collect()
            }
            nodes => {
                let is_left = |node: &&Form| {
                    node.constructor().is_some_and(|c| left.binary_search(&c).is_ok())
                };
                nodes.iter().filter(is_left).cloned().collect()
            }
        };
        let value = Value::Open(cell, self.shapes.of_all(nodes));
        self.worlds.bind(cell, value, Role::Test);
        value
    }

    /// A value of another type than the patterns comes from a join of unrelated calls. No run of a
    /// typed program has it here, so it takes no branch.
    fn select(&mut self, case: &Case, value: Value, taken: &mut Ways) {
        let relative = match case.branches.first() {
            Some((Pattern::Constructor(constructor, _), _)) => *constructor,
            Some((Pattern::Literal(_), _)) => return self.select_literal(case, value, taken),
            None => return taken.push((None, self.worlds.current(), value)),
        };
        let shape = match value {
            Value::Data(constructor, _)
                if self.code.types.get(relative).is_related_to(constructor) =>
            {
                return taken.push((case.branch_for(constructor), self.worlds.current(), value));
            }
            Value::Open(_, shape) => shape,
            _ => return,
        };
        let mut others = SmallVec::<[_; 8]>::new();
        for constructor in self.candidates(shape, relative) {
            match case.branch_for(constructor) {
                None => others.push(constructor),
                branch => self.aside(|m| {
                    let data = m.narrow(value, constructor);
                    taken.extend(data.map(|data| (branch, m.worlds.current(), data)));
                }),
            }
        }
        let rest = self.narrow_among(value, &others);
        taken.extend(rest.map(|rest| (None, self.worlds.current(), rest)));
    }

    fn select_literal(&mut self, case: &Case, value: Value, taken: &mut Ways) {
        let literals = || {
            case.branches.iter().enumerate().filter_map(|(index, branch)| match &branch.0 {
                Pattern::Literal(literal) => Some((index, literal)),
                Pattern::Constructor(..) => None,
            })
        };
        for (index, literal) in literals() {
            self.aside(|m| {
                if m.assume_literal(value, literal, true) {
                    taken.push((Some(index), m.worlds.current(), value));
                }
            });
        }
        let may_differ = literals().all(|(index, literal)| {
            (index >= MOST_HOLES && !self.is_least(value, literal))
                || self.assume_literal(value, literal, false)
        });
        if may_differ {
            taken.push((None, self.worlds.current(), value));
        }
    }

    /// Moves on to a world in which the value is the literal, or is not.
    pub(super) fn assume_literal(&mut self, value: Value, literal: &Literal, equal: bool) -> bool {
        let constant = self.literal(literal);
        if let Value::Float(constant) = constant {
            let order = if equal { Order::EQUAL } else { Order::EQUAL.complement() };
            let float = self.float_of(value);
            return self.assume_order(float, constant, order);
        }
        let (left, right) = (self.integer_of(value), self.integer_of(constant));
        if matches!(literal, Literal::Char(_)) && !self.assume_character(&left) {
            return false;
        }

        let equation = Constraint::equal(&left, &right);
        let is_possible =
            self.worlds.assume(if equal { equation } else { equation.negated() }, Role::Test);
        if is_possible && matches!(literal, Literal::Int(_)) {
            self.worlds.mark_as_numeric();
        }
        is_possible
    }

    fn is_least(&mut self, value: Value, literal: &Literal) -> bool {
        let constant = self.literal(literal);
        let difference = &self.integer_of(value) - &self.integer_of(constant);
        self.worlds.rough_range(&difference).low == 0
    }

    fn take_binding_branch(
        &mut self,
        ways: &[Taken],
        vars: &[u32],
        body: &Rc<Expr>,
        scope: Scope,
        demand: Demand,
    ) -> Outcomes {
        self.then(ways.iter().map(|&(_, world, value)| (world, value)).collect(), |m, value| {
            let mut scope = scope;
            if let Value::Data(_, fields) = value {
                for (&var, cell) in vars.iter().zip(m.heap.list(fields)) {
                    m.define(&mut scope, var, cell);
                }
            }
            m.eval(body, scope, demand)
        })
    }

    fn miss(&mut self, case: &Case, scope: Scope, world: World, value: Value) {
        let origin = self.heap.origin(scope, case.failure_site);
        if origin.trusted {
            return;
        }
        let missing = match value {
            Value::Data(constructor, _) => vec![constructor],
            Value::Open(_, shape) => {
                self.shapes.get(shape).forms.iter().filter_map(Form::constructor).collect()
            }
            _ => Vec::new(),
        };
        let lack = if missing.is_empty() {
            let literals = case.branches.iter().filter_map(|branch| match &branch.0 {
                Pattern::Literal(literal) => Some(literal.clone()),
                Pattern::Constructor(..) => None,
            });
            Lack::OtherLiterals(literals.collect())
        } else {
            Lack::Constructors(missing.into_iter().map(|c| self.code.types.get(c).name).collect())
        };
        self.worlds.go_to(world);
        self.fail(origin, lack);
    }
}
