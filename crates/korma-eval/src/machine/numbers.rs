//! Arithmetic and comparisons. Integers are machine words until they overflow.

use korma_flatcurry::{BigInt, FloatFunction, Primitive};
use num_integer::Integer;
use num_traits::FromPrimitive;

use super::{Demand, Event, Machine, Relation, Step, Trouble};
use crate::Why;
use crate::heap::{Env, Node, Ref};

impl Machine<'_> {
    pub(super) fn unary(&mut self, primitive: Primitive, env: Env) -> Step {
        let (at, node) = self.heap.follow(self.heap.variable(env, 0));
        let result = match (primitive, node) {
            (Primitive::Ord, Node::Char(code)) => Node::Int(code.into()),
            (Primitive::Chr, Node::Int(code)) => {
                Node::Char(code.clamp(0, u32::from(char::MAX).into()) as u32)
            }
            (Primitive::Ord | Primitive::Chr, Node::Unknown { .. } | Node::Shifted { .. }) => {
                self.shift(at, 0, primitive == Primitive::Chr).ok_or(Event::Unsupported(None))?
            }
            (Primitive::IntToFloat, Node::Int(value)) => Node::Float(value as f64),
            (Primitive::IntToFloat, Node::Big(index)) => Node::Float(
                num_traits::ToPrimitive::to_f64(self.heap.big(index)).unwrap_or(f64::NAN),
            ),
            (Primitive::Truncate | Primitive::Round, Node::Float(value)) => {
                let whole = if primitive == Primitive::Round { value.round() } else { value };
                let Some(whole) = BigInt::from_f64(whole.trunc()) else {
                    let trouble = Trouble::io(&format!("{value} has no whole part"));
                    return Ok(self.raise_at_call(trouble, env));
                };
                self.heap.integer(whole)
            }
            (Primitive::Float(FloatFunction::Sqrt), Node::Float(value)) if value < 0.0 => {
                return self.fail_at_call(Why::NegativeRoot, env);
            }
            (Primitive::Float(function), Node::Float(value)) => {
                Node::Float(float_function(function)(value))
            }
            _ => return self.await_value(at),
        };
        self.give(result)
    }

    #[inline]
    pub(super) fn binary(&mut self, primitive: Primitive, is_swapped: bool, env: Env) -> Step {
        let operand = |position: bool| self.heap.follow(self.heap.variable(env, position.into()));
        let (left, right) = (operand(is_swapped), operand(!is_swapped));
        for (at, node) in [left, right] {
            if !node.is_evaluated() || node == Node::Free {
                return self.await_value(at);
            }
        }
        if self.takes_shortcuts {
            match primitive {
                Primitive::EqInt => self.record_gap(env, left.0, Some(right.0)),
                _ if !self.trace.has_all_gaps => {}
                Primitive::LessEqInt => self.record_gap(env, left.0, Some(right.0)),
                _ if divides(primitive) => self.record_gap(env, right.0, None),
                _ => {}
            }
        }
        if divides(primitive) && self.is_zero(right, primitive)? {
            return self.fail_at_call(Why::DivisionByZero, env);
        }
        let result = match (left.1, right.1) {
            (Node::Int(a), Node::Int(b)) if let Some(result) = small(primitive, a, b) => result,
            (Node::Char(a), Node::Char(b))
                if let Some(r) = small(primitive, a.into(), b.into()) =>
            {
                r
            }
            (Node::Float(a), Node::Float(b)) => float(primitive, a, b),
            (Node::Int(_) | Node::Big(_), Node::Int(_) | Node::Big(_)) => {
                self.big(primitive, left.1, right.1)?
            }
            _ => self.with_unknown(primitive, left, right)?,
        };
        self.give(result)
    }

    fn is_zero(&self, (at, node): (Ref, Node), primitive: Primitive) -> Result<bool, Event> {
        match node {
            Node::Unknown { .. } | Node::Shifted { .. } if primitive != Primitive::DivideFloat => {
                self.compare_unknown(at, Relation::Equal, Node::Int(0))
            }
            _ => Ok(node == Node::Int(0) || node == Node::Float(0.0)),
        }
    }

    /// The work is paid for beforehand, so that one operation cannot outlast the limits.
    fn big(&mut self, primitive: Primitive, left: Node, right: Node) -> Result<Node, Event> {
        let [a, b] = [left, right].map(|node| match node {
            Node::Big(index) => self.heap.big(index).clone(),
            Node::Int(value) => value.into(),
            _ => BigInt::ZERO,
        });
        let (a_words, b_words) = (a.bits() / 64 + 1, b.bits() / 64 + 1);
        let is_linear = matches!(
            primitive,
            Primitive::AddInt | Primitive::SubtractInt | Primitive::EqInt | Primitive::LessEqInt
        );
        let products = if is_linear { 0 } else { a_words.saturating_mul(b_words) };
        self.check_limits(8 * (a_words + b_words) as usize)?;
        self.charge((a_words + b_words).saturating_add(products) / 16)?;
        let result = match primitive {
            Primitive::EqInt => return Ok(Node::bool(a == b)),
            Primitive::LessEqInt => return Ok(Node::bool(a <= b)),
            Primitive::AddInt => a + b,
            Primitive::SubtractInt => a - b,
            Primitive::MultiplyInt => a * b,
            Primitive::Div => a.div_floor(&b),
            Primitive::Mod => a.mod_floor(&b),
            Primitive::Quot => a / b,
            Primitive::Rem => a % b,
            _ => return Err(Event::Unsupported(None)),
        };
        Ok(self.heap.integer(result))
    }

    fn with_unknown(
        &mut self,
        primitive: Primitive,
        left: (Ref, Node),
        right: (Ref, Node),
    ) -> Result<Node, Event> {
        let is_unknown = |node| matches!(node, Node::Unknown { .. } | Node::Shifted { .. });
        let is_on_right = is_unknown(right.1);
        let ((at, node), other) = if is_on_right { (right, left.1) } else { (left, right.1) };
        let unknown = match node {
            Node::Shifted { base, .. } => base,
            Node::Unknown { .. } => at,
            _ => return Err(Event::Unsupported(None)),
        };
        let shifted = match (primitive, other) {
            (
                Primitive::EqInt | Primitive::EqChar | Primitive::LessEqInt | Primitive::LessEqChar,
                _,
            ) if left.0 == right.0 => {
                return Ok(Node::bool(true));
            }
            (Primitive::EqInt | Primitive::EqChar, _) => {
                let is_equal = self.compare_unknown(at, Relation::Equal, other)?;
                if self.trace.has_mismatches && !is_equal && primitive == Primitive::EqChar {
                    self.record_mismatch(unknown);
                }
                return Ok(Node::bool(is_equal));
            }
            (Primitive::LessEqInt | Primitive::LessEqChar, _) => {
                let relation = if is_on_right { Relation::AtLeast } else { Relation::AtMost };
                return self.compare_unknown(at, relation, other).map(Node::bool);
            }
            (Primitive::AddInt, Node::Int(by)) => self.shift(at, by, false),
            (Primitive::SubtractInt, Node::Int(by)) if !is_on_right => {
                by.checked_neg().and_then(|by| self.shift(at, by, false))
            }
            _ => None,
        };
        shifted.ok_or(Event::Demand(Demand::Value { unknown, near: Some(other) }))
    }
}

pub(super) fn divides(primitive: Primitive) -> bool {
    use Primitive::{Div, DivideFloat, Mod, Quot, Rem};
    matches!(primitive, Div | Mod | Quot | Rem | DivideFloat)
}

/// `None` on overflow.
#[inline]
fn small(primitive: Primitive, a: i64, b: i64) -> Option<Node> {
    Some(Node::Int(match primitive {
        Primitive::EqInt | Primitive::EqChar => return Some(Node::bool(a == b)),
        Primitive::LessEqInt | Primitive::LessEqChar => return Some(Node::bool(a <= b)),
        Primitive::AddInt => a.checked_add(b)?,
        Primitive::SubtractInt => a.checked_sub(b)?,
        Primitive::MultiplyInt => a.checked_mul(b)?,
        Primitive::Div => a.checked_div(b).map(|_| Integer::div_floor(&a, &b))?,
        Primitive::Mod => a.checked_rem(b).map(|_| a.mod_floor(&b))?,
        Primitive::Quot => a.checked_div(b)?,
        Primitive::Rem => a.checked_rem(b)?,
        _ => return None,
    }))
}

fn float(primitive: Primitive, a: f64, b: f64) -> Node {
    match primitive {
        Primitive::EqFloat => Node::bool(a == b),
        Primitive::LessEqFloat => Node::bool(a <= b),
        Primitive::AddFloat => Node::Float(a + b),
        Primitive::SubtractFloat => Node::Float(a - b),
        Primitive::MultiplyFloat => Node::Float(a * b),
        _ => Node::Float(a / b),
    }
}

fn float_function(function: FloatFunction) -> fn(f64) -> f64 {
    match function {
        FloatFunction::Negate => |value| -value,
        FloatFunction::Log => f64::ln,
        FloatFunction::Exp => f64::exp,
        FloatFunction::Sqrt => f64::sqrt,
        FloatFunction::Sin => f64::sin,
        FloatFunction::Cos => f64::cos,
        FloatFunction::Tan => f64::tan,
        FloatFunction::Asin => f64::asin,
        FloatFunction::Acos => f64::acos,
        FloatFunction::Atan => f64::atan,
        FloatFunction::Sinh => f64::sinh,
        FloatFunction::Cosh => f64::cosh,
        FloatFunction::Tanh => f64::tanh,
        FloatFunction::Asinh => f64::asinh,
        FloatFunction::Acosh => f64::acosh,
        FloatFunction::Atanh => f64::atanh,
    }
}
