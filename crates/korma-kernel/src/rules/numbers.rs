//! The primitives on integers, characters and floats.

use korma_base::Literal;
use korma_domain::numbers::{Constraint, FloatOperator, Interval, Order, Sign, Sum, Unknown};
use korma_flatcurry::{FloatFunction, Primitive};
use num_traits::ToPrimitive;

use super::eval::character;
use super::{Machine, hit};
use crate::Lack;
use crate::store::floats::{self, FloatDefinition};
use crate::store::measures::integer_within;
use crate::store::{Origin, Outcomes, Store, Value, Worlds, integers};

pub fn literal(store: &mut Store, literal: &Literal) -> Value {
    let int = match literal {
        Literal::Char(c) => return character(store, *c),
        Literal::Float(float) => return Value::Float(constant(&mut store.worlds, float.get())),
        Literal::Int(int) => int,
    };
    let far = Some(if literal.is_negative() { i128::MIN } else { i128::MAX });
    let sum = int.to_i64().map(Sum::constant).filter(Sum::is_small);
    let sum = sum.unwrap_or_else(|| integer_within(&mut store.worlds, Interval::new(far, far)));
    store.heap.int(sum)
}

pub fn constant(worlds: &mut Worlds, float: f64) -> Unknown {
    floats::define(worlds, FloatDefinition::Constant(float))
}

pub fn integer(store: &mut Store, value: Value) -> Sum {
    let known = matches!(value, Value::Int(_) | Value::Open(..)).then(|| store.measure_of(value));
    known.flatten().unwrap_or_else(|| store.worlds.unknown().into())
}

/// `True` where the constraint holds, and `False` where it does not.
pub fn decide(store: &mut Store, constraint: Constraint, is_numeric: bool) -> Outcomes {
    let start = store.world();
    let parts = store.worlds.split(constraint).into_iter().zip([false, true]);
    let outcomes: Outcomes =
        parts.filter_map(|(world, truth)| Some((world?, Value::boolean(truth)))).collect();
    for &(world, _) in outcomes.iter().filter(|outcome| is_numeric && outcome.0 != start) {
        store.worlds.mark_as_numeric(world);
    }
    outcomes
}

/// Moves on to a world in which the value is the literal, or is not.
pub fn assume_literal(store: &mut Store, value: Value, written: &Literal, equal: bool) -> bool {
    let constant = literal(store, written);
    if let Value::Float(constant) = constant {
        let order = if equal { Order::EQUAL } else { Order::EQUAL.complement() };
        let float = floats::of(store, value);
        return floats::assume_order(&mut store.worlds, float, constant, order);
    }
    let (left, right) = (integer(store, value), integer(store, constant));
    let (worlds, equation) = (&mut store.worlds, Constraint::equal(&left, &right));
    let is_possible = (!matches!(written, Literal::Char(_))
        || worlds.assume_within(&left, Interval::CHARS))
        && worlds.assume(if equal { equation } else { equation.negated() });
    if is_possible && matches!(written, Literal::Int(_)) {
        worlds.mark_as_numeric(worlds.current());
    }
    is_possible
}

pub fn on_integers(
    m: &mut Machine,
    operator: Primitive,
    left: Value,
    right: Value,
    origin: Origin,
) -> Outcomes {
    let store = &mut m.store;
    let (left, right) = (integer(store, left), integer(store, right));
    let is_on_characters = matches!(operator, Primitive::EqChar | Primitive::LessEqChar);
    if is_on_characters
        && ![&left, &right].iter().all(|it| store.worlds.assume_within(it, Interval::CHARS))
    {
        return Outcomes::new();
    }
    let mut result = match operator {
        Primitive::EqChar | Primitive::EqInt => {
            // Two ghosts may stand for one constant, and what differs from one differs from both.
            let known =
                |sum: Sum| store.worlds.rough_range(&sum).as_point().map_or(sum, Sum::constant);
            let equation = Constraint::equal(&known(left), &known(right));
            return decide(store, equation, !is_on_characters);
        }
        Primitive::LessEqChar | Primitive::LessEqInt => {
            return decide(store, Constraint::at_least(&right, &left), !is_on_characters);
        }
        Primitive::AddInt => &left + &right,
        Primitive::SubtractInt => &left - &right,
        Primitive::MultiplyInt => integers::multiply(&mut store.worlds, left, right),
        _ => return divide(m, operator, &left, &right, origin),
    };
    if !result.is_small() {
        let range = store.worlds.rough_range(&result);
        result = integer_within(&mut store.worlds, range);
    }
    let value = store.heap.int(result);
    store.here(value)
}

pub fn on_floats(
    m: &mut Machine,
    operator: Primitive,
    left: Value,
    right: Value,
    origin: Origin,
) -> Outcomes {
    let (a, b) = (floats::of(&mut m.store, left), floats::of(&mut m.store, right));
    let operator = match operator {
        Primitive::EqFloat => return compare(m, a, b, Order::EQUAL),
        Primitive::LessEqFloat => return compare(m, a, b, Order::LESS.or(Order::EQUAL)),
        Primitive::AddFloat => FloatOperator::Add,
        Primitive::SubtractFloat => FloatOperator::Subtract,
        Primitive::MultiplyFloat => FloatOperator::Multiply,
        _ if survives(m, b, Order::EQUAL, origin, Lack::DivisionByZero) => FloatOperator::Divide,
        _ => return Outcomes::new(),
    };
    let result = floats::define(&mut m.store.worlds, FloatDefinition::Binary(operator, a, b));
    m.store.here(Value::Float(result))
}

pub fn on_float(
    m: &mut Machine,
    function: FloatFunction,
    operand: Value,
    origin: Origin,
) -> Outcomes {
    let operand = floats::of(&mut m.store, operand);
    if function == FloatFunction::Sqrt
        && !survives(m, operand, Order::LESS, origin, Lack::NegativeRoot)
    {
        return Outcomes::new();
    }
    let result = floats::apply(&mut m.store.worlds, function, operand);
    m.store.here(Value::Float(result))
}

pub fn convert(store: &mut Store, primitive: Primitive, operand: Value) -> Outcomes {
    let sum = match primitive {
        Primitive::IntToFloat => {
            let sum = integer(store, operand);
            let float = floats::define(&mut store.worlds, FloatDefinition::FromInteger(sum));
            return store.here(Value::Float(float));
        }
        // What they make of NaN and the infinities is not known.
        Primitive::Truncate | Primitive::Round => {
            let float = floats::of(store, operand);
            let range = floats::range(&store.worlds, float);
            let exact = |end: f64| {
                (!range.nan && range.is_finite() && end.abs() < 1e15).then_some(end as i128)
            };
            integer_within(
                &mut store.worlds,
                Interval::new(exact(range.low.floor()), exact(range.high.ceil())),
            )
        }
        _ => {
            let code = integer(store, operand);
            if primitive == Primitive::Ord && !store.worlds.assume_within(&code, Interval::CHARS) {
                return Outcomes::new();
            }
            let range = store.worlds.range(&code);
            let is_character = range.meet(Interval::CHARS) == range;
            if is_character { code } else { integer_within(&mut store.worlds, Interval::CHARS) }
        }
    };
    let value = store.heap.int(sum);
    store.here(value)
}

fn divide(
    m: &mut Machine,
    operator: Primitive,
    dividend: &Sum,
    divisor: &Sum,
    origin: Origin,
) -> Outcomes {
    let [nonzero, zero] =
        m.store.worlds.split(Constraint { sum: divisor.clone(), sign: Sign::Zero });
    if let Some(world) = zero {
        m.store.go_to(world);
        hit::fail(m, origin, Lack::DivisionByZero);
    }
    let Some(world) = nonzero else { return Outcomes::new() };
    let (worlds, heap) = (&mut m.store.worlds, &mut m.store.heap);
    worlds.go_to(world);
    let truncates = matches!(operator, Primitive::Quot | Primitive::Rem);
    let constant =
        worlds.range(divisor).as_point().filter(|divisor| (1..1 << 32).contains(divisor));
    let mut outcomes = Outcomes::new();
    let mut deliver = |world, (quotient, remainder): (Sum, Sum)| {
        let is_quotient = matches!(operator, Primitive::Div | Primitive::Quot);
        outcomes.push((world, heap.int(if is_quotient { quotient } else { remainder })));
    };
    // The remainder has the sign of the dividend if the quotient is truncated, else of the divisor.
    let sign = Constraint::at_least(if truncates { dividend } else { divisor }, &Sum::default());
    for (world, is_positive) in worlds.split(sign).into_iter().zip([false, true]).rev() {
        let Some(world) = world else { continue };
        worlds.go_to(world);
        let (quotient, remainder) = match constant {
            Some(divisor) => integers::divide_by_constant(worlds, dividend, divisor),
            None => integers::divide_by_unknown(worlds, dividend, divisor, truncates, is_positive),
        };
        match constant.filter(|_| !is_positive) {
            None => deliver(worlds.current(), (quotient, remainder)),
            Some(divisor) => {
                let [inexact, exact] = worlds.split(Constraint::equal(&remainder, &Sum::default()));
                inexact
                    .into_iter()
                    .for_each(|it| deliver(it, (quotient.plus(1), remainder.plus(-divisor))));
                exact.into_iter().for_each(|it| deliver(it, (quotient.clone(), remainder.clone())));
            }
        }
    }
    outcomes
}

fn compare(m: &mut Machine, a: Unknown, b: Unknown, order: Order) -> Outcomes {
    let outcome = |(order, truth)| {
        m.aside(|m| {
            let is_possible = floats::assume_order(&mut m.store.worlds, a, b, order);
            is_possible.then(|| (m.store.world(), Value::boolean(truth)))
        })
    };
    [(order.complement(), false), (order, true)].into_iter().filter_map(outcome).collect()
}

/// Fails where a float compares with zero in the fatal way, and goes on where it does not.
fn survives(m: &mut Machine, float: Unknown, fatal: Order, origin: Origin, lack: Lack) -> bool {
    let zero = constant(&mut m.store.worlds, 0.0);
    m.aside(|m| {
        if floats::assume_order(&mut m.store.worlds, float, zero, fatal) {
            hit::fail(m, origin, lack);
        }
    });
    floats::assume_order(&mut m.store.worlds, float, zero, fatal.complement())
}
