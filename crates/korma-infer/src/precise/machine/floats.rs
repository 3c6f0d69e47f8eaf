//! The primitives on floats. A float is known by its range and by how it compares with others,
//! never by equations, which rounding would break.

use korma_flatcurry::{FloatFunction, Primitive};

use super::heap::{Origin, Value};
use super::world::{Fact, Role};
use super::{Machine, Outcomes};
use crate::Lack;
use crate::precise::numbers::{
    Constraint, FloatOperator, FloatRange, Interval, Order, Sign, Sum, Unknown,
};

/// How far back a range is recomputed from the operands of the operations that made it.
const DEEPEST: usize = 4;

#[derive(Clone)]
pub enum FloatDefinition {
    Constant(f64),
    FromInteger(Sum),
    Negated(Unknown),
    Binary(FloatOperator, Unknown, Unknown),
}

impl Machine<'_> {
    pub(super) fn float_constant(&mut self, value: f64) -> Value {
        Value::Float(self.define_float(FloatDefinition::Constant(value)))
    }

    pub(super) fn float_of(&mut self, value: Value) -> Unknown {
        match self.latest(value) {
            Value::Float(float) => float,
            Value::Open(cell, _) => {
                let float = *self
                    .definitions
                    .float_cells
                    .entry(cell)
                    .or_insert_with(|| self.worlds.unknown());
                self.worlds.bind(cell, Value::Float(float), Role::Given);
                float
            }
            _ => self.worlds.unknown(),
        }
    }

    pub(super) fn float_range(&self, float: Unknown) -> FloatRange {
        self.float_range_to(float, DEEPEST)
    }

    pub(super) fn assume_float_within(
        &mut self,
        float: Unknown,
        range: FloatRange,
        role: Role,
    ) -> bool {
        let known = self.float_range(float);
        let range = known.meet(range);
        if range == known || range.is_empty() {
            return !range.is_empty();
        }
        self.worlds.add(Fact::FloatRange(float, range), role);
        match self.definitions.floats.get(&float).cloned() {
            Some(FloatDefinition::Negated(operand)) => {
                self.assume_float_within(operand, range.negated(), role)
            }
            Some(FloatDefinition::FromInteger(sum)) => {
                // Small integers are floats exactly, and larger ones round to larger floats.
                let exact = |end: f64| (end.abs() < 1e15).then_some(end as i128);
                let integers = Interval::new(exact(range.low.ceil()), exact(range.high.floor()));
                self.worlds.assume_within(&sum, integers, role)
                    && (!range.nonzero
                        || self.worlds.assume(Constraint { sum, sign: Sign::NotZero }, role))
            }
            _ => true,
        }
    }

    /// Moves on to a world in which two floats compare in one of these ways, unless there is none.
    pub(super) fn assume_order(&mut self, a: Unknown, b: Unknown, wanted: Order) -> bool {
        let (left, right) = (self.float_range(a), self.float_range(b));
        let mut possible = left.order(right).and(self.worlds.float_order(a, b));
        if a == b {
            possible = possible.and(Order::EQUAL.or(Order::UNORDERED));
        }
        let order = possible.and(wanted);
        if order == possible || order == Order::NONE {
            return order != Order::NONE;
        }
        self.worlds.add(Fact::FloatOrder(a, b, order), Role::Test);
        self.narrow_float(a, right, order) && self.narrow_float(b, left, order.mirrored())
    }

    pub(super) fn float_operation(
        &mut self,
        operator: Primitive,
        left: Value,
        right: Value,
        origin: Origin,
    ) -> Outcomes {
        let (a, b) = (self.float_of(left), self.float_of(right));
        let operator = match operator {
            Primitive::EqFloat => return self.decide_order(a, b, Order::EQUAL),
            Primitive::LessEqFloat => return self.decide_order(a, b, Order::LESS.or(Order::EQUAL)),
            Primitive::AddFloat => FloatOperator::Add,
            Primitive::SubtractFloat => FloatOperator::Subtract,
            Primitive::MultiplyFloat => FloatOperator::Multiply,
            _ if self.survives(b, Order::EQUAL, origin, Lack::DivisionByZero) => {
                FloatOperator::Divide
            }
            _ => return Outcomes::new(),
        };
        let result = self.define_float(FloatDefinition::Binary(operator, a, b));
        self.here(Value::Float(result))
    }

    pub(super) fn float_function(
        &mut self,
        function: FloatFunction,
        operand: Value,
        origin: Origin,
    ) -> Outcomes {
        let operand = self.float_of(operand);
        if function == FloatFunction::Negate {
            let result = self.define_float(FloatDefinition::Negated(operand));
            return self.here(Value::Float(result));
        }
        if function == FloatFunction::Sqrt
            && !self.survives(operand, Order::LESS, origin, Lack::NegativeRoot)
        {
            return Outcomes::new();
        }
        let own = self.float_range(operand);
        let range = match function {
            FloatFunction::Sqrt => {
                FloatRange::between(own.low.max(0.0).sqrt(), own.high.max(0.0).sqrt())
                    .meet(FloatRange { nonzero: own.nonzero, ..FloatRange::ALL })
                    .with_nan(own.nan)
            }
            FloatFunction::Exp => {
                FloatRange::between(if own.low >= 0.0 { 1.0 } else { 0.0 }, f64::INFINITY)
                    .with_nan(own.nan)
            }
            FloatFunction::Cosh => FloatRange::between(1.0, f64::INFINITY).with_nan(own.nan),
            FloatFunction::Sin | FloatFunction::Cos | FloatFunction::Tanh => {
                FloatRange::between(-1.0, 1.0).with_nan(own.nan || !own.is_finite())
            }
            FloatFunction::Log if own.low > 1.0 => {
                FloatRange::between(f64::MIN_POSITIVE, f64::INFINITY).with_nan(own.nan)
            }
            _ => FloatRange::ALL,
        };
        let result = self.worlds.unknown();
        self.assume_float_within(result, range, Role::Given);
        self.here(Value::Float(result))
    }

    pub(super) fn float_from_integer(&mut self, integer: Value) -> Value {
        let sum = self.integer_of(integer);
        Value::Float(self.define_float(FloatDefinition::FromInteger(sum)))
    }

    /// `truncate` or `round`. What they make of NaN and the infinities is not known.
    pub(super) fn float_to_integer(&mut self, float: Value) -> Value {
        let float = self.float_of(float);
        let range = self.float_range(float);
        let exact =
            |end: f64| (!range.nan && range.is_finite() && end.abs() < 1e15).then_some(end as i128);
        let sum =
            self.integer_within(Interval::new(exact(range.low.floor()), exact(range.high.ceil())));
        self.heap.int(sum)
    }

    fn define_float(&mut self, definition: FloatDefinition) -> Unknown {
        let float = self.worlds.unknown();
        let is_constant = matches!(definition, FloatDefinition::Constant(_));
        self.definitions.floats.insert(float, definition);
        if !is_constant {
            self.worlds.add(Fact::FloatRange(float, self.float_range(float)), Role::Given);
        }
        float
    }

    fn float_range_to(&self, float: Unknown, depth: usize) -> FloatRange {
        let operand = |operand: &Unknown| self.float_range_to(*operand, depth - 1);
        self.worlds.float_range(float).meet(match self.definitions.floats.get(&float) {
            Some(FloatDefinition::Constant(value)) => FloatRange::point(*value),
            Some(FloatDefinition::FromInteger(sum)) => {
                FloatRange::of_integers(self.worlds.range(sum))
                    .meet(FloatRange { nonzero: self.worlds.has_hole(sum), ..FloatRange::ALL })
            }
            Some(FloatDefinition::Negated(a)) if depth > 0 => operand(a).negated(),
            Some(FloatDefinition::Binary(operator, a, b)) if depth > 0 => {
                let result = operand(a).apply(*operator, operand(b));
                let is_square = *operator == FloatOperator::Multiply && a == b;
                if is_square {
                    result.meet(FloatRange::between(0.0, f64::INFINITY).with_nan(operand(a).nan))
                } else {
                    result
                }
            }
            _ => FloatRange::ALL,
        })
    }

    /// Narrows a float that compares in one of these ways with one of a range. Underflow is gradual,
    /// so `x - y` compares with zero as `x` does with `y`, except that equal infinities give NaN.
    fn narrow_float(&mut self, float: Unknown, other: FloatRange, order: Order) -> bool {
        if !self.assume_float_within(float, other.partners(order), Role::Test) {
            return false;
        }
        let order = if order.has(Order::UNORDERED) { order.or(Order::EQUAL) } else { order };
        match self.definitions.floats.get(&float).cloned().filter(|_| other.as_point() == Some(0.0))
        {
            Some(FloatDefinition::Binary(FloatOperator::Subtract, a, b)) => {
                self.assume_order(a, b, order)
            }
            Some(FloatDefinition::Binary(FloatOperator::Add, a, b)) => {
                let negated = self.define_float(FloatDefinition::Negated(b));
                self.assume_order(a, negated, order)
            }
            _ => true,
        }
    }

    fn decide_order(&mut self, a: Unknown, b: Unknown, order: Order) -> Outcomes {
        let ways = [(order.complement(), false), (order, true)].into_iter();
        let outcome = |(order, truth)| {
            self.aside(|m| {
                m.assume_order(a, b, order).then(|| (m.worlds.current(), Value::boolean(truth)))
            })
        };
        ways.filter_map(outcome).collect()
    }

    /// Fails where a float compares with zero in the fatal way, and goes on where it does not.
    fn survives(&mut self, float: Unknown, fatal: Order, origin: Origin, lack: Lack) -> bool {
        let zero = self.define_float(FloatDefinition::Constant(0.0));
        self.aside(|m| {
            if m.assume_order(float, zero, fatal) {
                m.fail(origin, lack);
            }
        });
        self.assume_order(float, zero, fatal.complement())
    }
}
