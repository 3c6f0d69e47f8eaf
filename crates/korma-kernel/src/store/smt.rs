//! Asks a solver whether the current world can exist, with the exact meaning of the products,
//! quotients and float operations that the built-in arithmetic only bounds.

use std::collections::BTreeSet;

use korma_domain::numbers::{Constraint, FloatOperator, FloatRange, Order, Sign, Sum, Unknown};
use korma_flatcurry::Primitive;

use super::floats::FloatDefinition;
use super::integers::Operation;
use super::worlds::{Fact, World, Worlds};
use crate::Solver;

/// A query as it is put together. It holds no text of the user's, only numbers.
#[derive(Default)]
struct Query {
    assertions: Vec<String>,
    /// The unknowns that it mentions, and whether each is a float.
    unknowns: Vec<(Unknown, bool)>,
    seen: BTreeSet<(Unknown, bool)>,
    /// It has something that the built-in arithmetic does not decide exactly.
    is_hard: bool,
}

/// Whether the facts since `start` contradict each other. Only the latest ones are sent.
pub fn is_refuted(worlds: &Worlds, start: World, solver: &dyn Solver) -> bool {
    let (mut query, most) = (Query::default(), worlds.sizes.solver_facts);
    let facts = worlds.facts(start, worlds.current()).into_iter().rev().map(|fact| fact.0);
    let is_numeric = |fact: &Fact| !matches!(fact, Fact::Bind(..) | Fact::Returned(_));
    facts.filter(is_numeric).take(most).for_each(|fact| query.assert(&fact));
    let mut next = 0;
    while let Some(&(unknown, is_float)) = query.unknowns.get(next).filter(|_| next < most) {
        match (worlds.definitions.of(unknown), worlds.float_definitions.of(unknown)) {
            (Some(operation), _) if !is_float => query.define_integer(unknown, operation),
            (_, Some(definition)) if is_float => query.define_float(unknown, definition),
            _ => {}
        }
        next += 1;
    }
    if !query.is_hard {
        return false;
    }
    worlds.charge(worlds.sizes.solver_steps as usize);
    solver.refutes(&query.commands())
}

impl Query {
    fn commands(self) -> Vec<String> {
        let declare = |(number, &(_, is_float)): (usize, &(Unknown, bool))| {
            format!(
                "(declare-const x{number} {})",
                if is_float { "(_ FloatingPoint 11 53)" } else { "Int" }
            )
        };
        let assertions = self.assertions.iter().map(|assertion| format!("(assert {assertion})"));
        self.unknowns.iter().enumerate().map(declare).chain(assertions).collect()
    }

    fn assert(&mut self, fact: &Fact) {
        match fact {
            Fact::Range(unknown, range) => {
                range.constraints(&(*unknown).into()).for_each(|c| self.constrain(&c))
            }
            Fact::Relation(relation) => {
                self.is_hard |= relation.sum.terms.len() > 1;
                self.constrain(relation);
            }
            Fact::FloatRange(unknown, range) => self.bound_float(*unknown, *range),
            Fact::FloatOrder(a, b, order) => {
                let (a, b) = (self.name(*a, true), self.name(*b, true));
                let ways = [
                    (Order::LESS, format!("(fp.lt {a} {b})")),
                    (Order::EQUAL, format!("(fp.eq {a} {b})")),
                    (Order::GREATER, format!("(fp.gt {a} {b})")),
                    (Order::UNORDERED, format!("(fp.isNaN {a}) (fp.isNaN {b})")),
                ];
                let ways: Vec<_> =
                    ways.into_iter().filter(|way| order.has(way.0)).map(|way| way.1).collect();
                self.assertions.push(format!("(or false {})", ways.join(" ")));
                self.is_hard = true;
            }
            Fact::Bind(..) | Fact::Gaps(..) | Fact::Returned(_) => {}
        }
    }

    fn constrain(&mut self, constraint: &Constraint) {
        let operator = match constraint.sign {
            Sign::Zero => "=",
            Sign::NotNegative => ">=",
            Sign::NotZero => "distinct",
        };
        let sum = self.sum(&constraint.sum);
        self.assertions.push(format!("({operator} {sum} 0)"));
    }

    fn bound_float(&mut self, unknown: Unknown, range: FloatRange) {
        let (x, low, high) = (self.name(unknown, true), float(range.low), float(range.high));
        let (nan, zero) = (range.nan, !range.nonzero);
        self.assertions.push(format!(
            "(ite (fp.isNaN {x}) {nan} (and (fp.leq {low} {x}) (fp.leq {x} {high}) (=> (fp.isZero {x}) {zero})))"
        ));
    }

    /// The solver's `div` keeps the remainder positive, and is left open for a divisor of zero.
    fn define_integer(&mut self, unknown: Unknown, operation: &Operation) {
        let (x, a, b) =
            (self.name(unknown, false), self.sum(&operation.left), self.sum(&operation.right));
        let floored = format!("(ite (> {b} 0) (div {a} {b}) (div (- {a}) (- {b})))");
        let truncated = format!("(ite (>= {a} 0) (div {a} {b}) (- (div (- {a}) {b})))");
        let value = match operation.operator {
            Primitive::Div => floored,
            Primitive::Quot => truncated,
            Primitive::Mod => format!("(- {a} (* {b} {floored}))"),
            Primitive::Rem => format!("(- {a} (* {b} {truncated}))"),
            _ => format!("(* {a} {b})"),
        };
        let is_product = operation.operator == Primitive::MultiplyInt;
        self.assertions.push(format!("(=> (or {is_product} (distinct {b} 0)) (= {x} {value}))"));
        self.is_hard = true;
    }

    fn define_float(&mut self, unknown: Unknown, definition: &FloatDefinition) {
        let value = match *definition {
            FloatDefinition::FromInteger(_) => return,
            FloatDefinition::Constant(value) => float(value),
            FloatDefinition::Negated(a) => format!("(fp.neg {})", self.name(a, true)),
            FloatDefinition::Binary(operator, a, b) => {
                let operator = match operator {
                    FloatOperator::Add => "add",
                    FloatOperator::Subtract => "sub",
                    FloatOperator::Multiply => "mul",
                    FloatOperator::Divide => "div",
                };
                format!("(fp.{operator} RNE {} {})", self.name(a, true), self.name(b, true))
            }
        };
        let x = self.name(unknown, true);
        self.assertions.push(format!("(= {x} {value})"));
    }

    fn sum(&mut self, sum: &Sum) -> String {
        let terms = sum
            .terms
            .iter()
            .map(|&(x, factor)| format!(" (* {} {})", integer(factor), self.name(x, false)));
        format!("(+ 0 {}{})", integer(sum.constant), terms.collect::<String>())
    }

    /// Names count from 0 in each query, so that equal questions are equal texts.
    fn name(&mut self, unknown: Unknown, is_float: bool) -> String {
        if self.seen.insert((unknown, is_float)) {
            self.unknowns.push((unknown, is_float));
        }
        format!(
            "x{}",
            self.unknowns
                .iter()
                .position(|&known| known == (unknown, is_float))
                .unwrap_or_default()
        )
    }
}

fn integer(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

fn float(value: f64) -> String {
    format!("((_ to_fp 11 53) #x{:016x})", value.to_bits())
}
