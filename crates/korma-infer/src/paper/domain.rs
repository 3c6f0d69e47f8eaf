//! What the method asks of a domain of abstract types.
//!
//! Evaluation is lazy, so a type describes a value *as far as it is ever evaluated*: the bottom
//! type describes an expression without a head normal form, and `Just ⊥` is not bottom.

use std::hash::Hash;

use korma_base::{Literal, QName};

/// The outermost symbol of a value. A partial application counts as a constructor.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Literal(Literal),
    Constructor(QName),
}

/// A lattice of sets of values.
pub trait AbstractType: Clone + Eq + Hash {
    fn top() -> Self;

    fn bottom() -> Self;

    fn is_top(&self) -> bool;

    fn is_bottom(&self) -> bool;

    /// An upper bound of all of them.
    fn join(types: impl IntoIterator<Item = Self>) -> Self;

    /// What is known of a value that has both types.
    fn meet(&self, other: &Self) -> Self;

    /// The meet with a pattern: a type that the value was evaluated to, wherever it is not top.
    /// `Just True` meets `Just False` in `Just ⊥`, but does not match it.
    fn matched(&self, pattern: &Self) -> Self;

    fn is_within(&self, other: &Self) -> bool;

    /// The type of a field of those values that have this head.
    fn field(&self, head: &Head, index: usize) -> Self;

    /// How many levels of constructors it describes.
    fn depth(&self) -> usize;

    /// The type itself, or top if it is so wide that a chain of joins would take quadratic time.
    fn widened(self) -> Self;

    /// A larger type that describes at most `depth` levels.
    fn cut(&self, depth: usize) -> Self;

    fn can_match(&self, pattern: &Self) -> bool {
        pattern.is_top() || !self.matched(pattern).is_bottom()
    }
}

/// A choice of abstract types, finitely many for each program.
pub trait Domain {
    type Type: AbstractType;

    /// How many levels of a value its types can describe.
    fn depth(&self) -> usize;

    /// The abstract constructor application.
    fn construct(&self, head: Head, fields: impl IntoIterator<Item = Self::Type>) -> Self::Type;

    /// All values with this head.
    fn pattern(&self, head: Head, arity: usize) -> Self::Type;
}
