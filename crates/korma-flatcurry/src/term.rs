use korma_base::{Literal, QName};

/// A value in normal form: what the interpreter computes, and what a condition is tested on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Lit(Literal),
    Constructor(QName, Vec<Term>),
    /// A finite list, kept flat so that a long one needs no deep recursion.
    List(Vec<Term>),
    /// A function or constructor that still lacks arguments.
    Partial(QName, Vec<Term>),
    /// A free variable.
    Free(u32),
}
