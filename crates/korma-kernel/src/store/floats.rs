//! Floats. One is known by its range and by how it compares with others, never by equations,
//! which rounding would break.

use korma_domain::numbers::{
    Constraint, FloatOperator, FloatRange, Interval, Order, Sign, Sum, Unknown,
};
use korma_flatcurry::FloatFunction;
use rustc_hash::FxHashMap;

use super::worlds::Role;
use super::{CellId, Fact, Store, Value, Worlds};

#[derive(Default)]
pub(super) struct FloatDefinitions {
    results: FxHashMap<Unknown, FloatDefinition>,
    /// The unknown for the value of each described cell that is used as a float.
    cells: FxHashMap<CellId, Unknown>,
}

#[derive(Clone)]
pub enum FloatDefinition {
    Constant(f64),
    FromInteger(Sum),
    Negated(Unknown),
    Binary(FloatOperator, Unknown, Unknown),
}

impl FloatDefinitions {
    pub fn of(&self, float: Unknown) -> Option<&FloatDefinition> {
        self.results.get(&float)
    }
}

pub fn define(worlds: &mut Worlds, definition: FloatDefinition) -> Unknown {
    let float = worlds.unknown();
    let is_constant = matches!(definition, FloatDefinition::Constant(_));
    worlds.float_definitions.results.insert(float, definition);
    if !is_constant {
        worlds.add(Fact::FloatRange(float, range(worlds, float)), Role::Given);
    }
    float
}

/// The unknown for a value that is used as a float.
pub fn of(store: &mut Store, value: Value) -> Unknown {
    match store.latest(value) {
        Value::Float(float) => float,
        Value::Open(cell, _) => {
            let known = store.worlds.float_definitions.cells.get(&cell).copied();
            let float = known.unwrap_or_else(|| store.worlds.unknown());
            store.worlds.float_definitions.cells.insert(cell, float);
            store.worlds.bind(cell, Value::Float(float), Role::Given);
            float
        }
        _ => store.worlds.unknown(),
    }
}

/// The unknown for a described cell whose shape has this range.
pub(super) fn of_cell_within(store: &mut Store, open: Value, range: FloatRange) -> Option<Unknown> {
    let float = of(store, open);
    learn_range(&mut store.worlds, float, range, Role::Given).then_some(float)
}

pub fn range(worlds: &Worlds, float: Unknown) -> FloatRange {
    range_to(worlds, float, worlds.sizes.float_depth)
}

/// Moves on to a world in which two floats compare in one of these ways, unless there is none.
pub fn assume_order(worlds: &mut Worlds, a: Unknown, b: Unknown, wanted: Order) -> bool {
    let (left, right) = (range(worlds, a), range(worlds, b));
    let mut possible = left.order(right).and(worlds.float_order(a, b));
    if a == b {
        possible = possible.and(Order::EQUAL.or(Order::UNORDERED));
    }
    let order = possible.and(wanted);
    if order == possible || order == Order::NONE {
        return order != Order::NONE;
    }
    worlds.add(Fact::FloatOrder(a, b, order), Role::Test);
    narrow(worlds, a, right, order) && narrow(worlds, b, left, order.mirrored())
}

/// The result of a function. The operand of a root is not negative.
pub fn apply(worlds: &mut Worlds, function: FloatFunction, operand: Unknown) -> Unknown {
    let own = range(worlds, operand);
    let range = match function {
        FloatFunction::Negate => return define(worlds, FloatDefinition::Negated(operand)),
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
    let result = worlds.unknown();
    learn_range(worlds, result, range, Role::Given);
    result
}

pub(super) fn learn_range(
    worlds: &mut Worlds,
    float: Unknown,
    new: FloatRange,
    role: Role,
) -> bool {
    let known = range(worlds, float);
    let range = known.meet(new);
    if range == known || range.is_empty() {
        return !range.is_empty();
    }
    worlds.add(Fact::FloatRange(float, range), role);
    match worlds.float_definitions.of(float).cloned() {
        Some(FloatDefinition::Negated(operand)) => {
            learn_range(worlds, operand, range.negated(), role)
        }
        Some(FloatDefinition::FromInteger(sum)) => {
            // Small integers are floats exactly, and larger ones round to larger floats.
            let exact = |end: f64| (end.abs() < 1e15).then_some(end as i128);
            let integers = Interval::new(exact(range.low.ceil()), exact(range.high.floor()));
            worlds.learn_within(&sum, integers, role)
                && (!range.nonzero || worlds.learn(Constraint { sum, sign: Sign::NotZero }, role))
        }
        _ => true,
    }
}

fn range_to(worlds: &Worlds, float: Unknown, depth: usize) -> FloatRange {
    let operand = |operand: &Unknown| range_to(worlds, *operand, depth - 1);
    worlds.float_range(float).meet(match worlds.float_definitions.of(float) {
        Some(FloatDefinition::Constant(value)) => FloatRange::point(*value),
        Some(FloatDefinition::FromInteger(sum)) => FloatRange::of_integers(worlds.range(sum))
            .meet(FloatRange { nonzero: worlds.has_hole(sum), ..FloatRange::ALL }),
        Some(FloatDefinition::Negated(a)) if depth > 0 => operand(a).negated(),
        Some(FloatDefinition::Binary(operator, a, b)) if depth > 0 => {
            let result = operand(a).apply(*operator, operand(b));
            if *operator == FloatOperator::Multiply && a == b {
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
fn narrow(worlds: &mut Worlds, float: Unknown, other: FloatRange, order: Order) -> bool {
    if !learn_range(worlds, float, other.partners(order), Role::Test) {
        return false;
    }
    let order = if order.has(Order::UNORDERED) { order.or(Order::EQUAL) } else { order };
    match worlds.float_definitions.of(float).cloned().filter(|_| other.as_point() == Some(0.0)) {
        Some(FloatDefinition::Binary(FloatOperator::Subtract, a, b)) => {
            assume_order(worlds, a, b, order)
        }
        Some(FloatDefinition::Binary(FloatOperator::Add, a, b)) => {
            let negated = define(worlds, FloatDefinition::Negated(b));
            assume_order(worlds, a, negated, order)
        }
        _ => true,
    }
}
