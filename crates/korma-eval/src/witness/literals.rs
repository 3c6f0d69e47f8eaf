//! Numbers that the code near a failure suggests, for an unknown that arithmetic is about to use.
//!
//! A comparison with a constant says which values matter; `n * n - 289` does not.

use korma_base::sym;
use korma_flatcurry::{Body, Expr, Literal, Primitive, Program};
use num_traits::ToPrimitive;

use super::Query;

const MOST_LITERALS: usize = 6;
const MOST_FUNCTIONS: usize = 4;
/// Quotients that are worth reaching, such as the first index beyond a table.
const QUOTIENTS: [i64; 4] = [2, 4, 16, 128];

/// Those of the operation, and of the nearest functions on the way to its hints.
#[derive(Default)]
pub(super) struct Literals {
    integers: Vec<i64>,
    floats: Vec<f64>,
}

impl Literals {
    pub fn of(query: &Query, program: &dyn Program) -> Literals {
        let mut names = vec![query.operation];
        for name in query
            .hints
            .iter()
            .chain(query.targets.iter().flat_map(|it| &it.way))
            .map(|place| place.function)
        {
            if name.module != sym!("Prelude") && !names.contains(&name) {
                names.push(name);
            }
        }
        let mut literals = Literals::default();
        for name in names.into_iter().take(MOST_FUNCTIONS) {
            if let Some(Body::Rule { expr, .. }) = program.function(name).map(|it| &it.body) {
                expr.walk(&mut |expr| literals.add(expr));
            }
        }
        literals
    }

    /// Values for an operand, the smallest first. `other` is the other one, if that is known.
    pub fn integers(&self, operation: Primitive, other: Option<i64>) -> Vec<i64> {
        use Primitive as P;
        let other = other.filter(|other| other.unsigned_abs() > 1);
        let suggest = |values: &dyn Fn(i64) -> [i64; 2]| -> Vec<i64> {
            self.integers.iter().flat_map(|&literal| values(literal)).collect()
        };
        let mut values = match (operation, other) {
            (P::Div | P::Mod | P::Quot | P::Rem, Some(divisor)) => {
                let mut values = suggest(&|it| [it, it.saturating_mul(divisor)]);
                values.extend(QUOTIENTS.map(|quotient| quotient.saturating_mul(divisor)));
                values
            }
            (P::MultiplyInt, Some(factor)) => suggest(&|it| [it / factor, it / factor + 1]),
            (P::MultiplyInt, None) => suggest(&|it| [it.abs().isqrt(), it.abs().isqrt() + 1]),
            (P::AddInt | P::SubtractInt | P::IntToFloat, _) => suggest(&|it| [it, it / 2]),
            _ => Vec::new(),
        };
        values.sort_by_key(|value| value.unsigned_abs());
        values
    }

    pub fn floats(&self) -> impl Iterator<Item = f64> {
        self.floats.iter().flat_map(|&it| [it, -it, it.abs().sqrt()])
    }

    /// An overloaded `2` may be a float, and `2.0` may be compared with a converted integer.
    fn add(&mut self, expr: &Expr) {
        let value = match expr {
            Expr::Lit(Literal::Int(value)) => value.to_f64(),
            Expr::Lit(Literal::Float(value)) => Some(value.get()),
            _ => None,
        };
        let Some(value) = value.filter(|it| it.is_finite() && *it != 0.0) else { return };
        add(&mut self.floats, Some(value));
        add(&mut self.integers, value.to_i32().map(i64::from).filter(|it| it.abs() > 1));
    }
}

fn add<T: PartialEq>(known: &mut Vec<T>, literal: Option<T>) {
    known.extend(literal.filter(|it| known.len() < MOST_LITERALS && !known.contains(it)));
}
