//! Conditions on the arguments of an operation.

use korma_base::{Literal, QName};

/// Parameters count from 0 along the operation's FlatCurry type, dictionaries included, and may
/// lie beyond its arity.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Matches { parameter: usize, shape: Shape },
}

/// A set of values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Any,
    Constructors(Vec<(QName, Vec<Shape>)>),
    Literals(Vec<Literal>),
}
