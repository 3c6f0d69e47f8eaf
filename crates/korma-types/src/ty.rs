//! Types as interfaces and typed trees hold them: immutable, with synonyms expanded.

use std::sync::Arc;

use korma_base::{QName, Symbol, prelude};

/// `a -> b` is the constructor `(->)` applied twice. Kinds are types too, built from `*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Type {
    Var(u32),
    Con(QName),
    Apply(Arc<(Type, Type)>),
    /// Stands for a type whose error has been reported.
    Error,
}

/// A class applied to types, such as `Eq [a]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    pub class: QName,
    pub arguments: Vec<Type>,
}

/// A type that holds for all values of its variables that meet its context.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheme {
    /// The name of each [`Type::Var`].
    pub variables: Vec<Symbol>,
    /// One dictionary is passed for each, in this order.
    pub context: Vec<Predicate>,
    pub ty: Type,
}

impl Type {
    pub fn apply(head: Type, arguments: impl IntoIterator<Item = Type>) -> Type {
        arguments.into_iter().fold(head, |head, argument| Type::Apply(Arc::new((head, argument))))
    }

    pub fn function(argument: Type, result: Type) -> Type {
        Type::apply(Type::Con(prelude!("(->)")), [argument, result])
    }

    pub fn functions(arguments: impl DoubleEndedIterator<Item = Type>, result: Type) -> Type {
        arguments.rfold(result, |result, argument| Type::function(argument, result))
    }

    pub fn list(element: Type) -> Type {
        Type::apply(Type::Con(prelude!("[]")), [element])
    }

    pub fn string() -> Type {
        Type::list(Type::Con(prelude!("Char")))
    }

    /// The kind of the types that have values.
    pub fn star() -> Type {
        Type::Con(prelude!("*"))
    }

    /// The type constructor `name` applied to its first `count` variables.
    pub fn generic(name: QName, count: usize) -> Type {
        Type::apply(Type::Con(name), (0..count as u32).map(Type::Var))
    }

    /// What is applied, and to which arguments.
    pub fn spine(&self) -> (&Type, Vec<&Type>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Type::Apply(application) = head {
            head = &application.0;
            arguments.push(&application.1);
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The type constructor at the head, if it is no variable.
    pub fn head(&self) -> Option<QName> {
        match self {
            Type::Con(name) => Some(*name),
            Type::Apply(application) => application.0.head(),
            Type::Var(_) | Type::Error => None,
        }
    }

    pub fn as_function(&self) -> Option<(&Type, &Type)> {
        let Type::Apply(outer) = self else { return None };
        let Type::Apply(inner) = &outer.0 else { return None };
        (inner.0 == Type::Con(prelude!("(->)"))).then_some((&inner.1, &outer.1))
    }

    /// The argument types of a function type, to its last arrow.
    pub fn parameters(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(self.as_function(), |(_, result)| result.as_function())
            .map(|(parameter, _)| parameter)
    }

    /// Replaces each variable by the type at its index; other variables stay.
    pub fn substitute(&self, types: &[Type]) -> Type {
        match self {
            Type::Var(index) => types.get(*index as usize).unwrap_or(self).clone(),
            Type::Apply(application) => {
                Type::apply(application.0.substitute(types), [application.1.substitute(types)])
            }
            Type::Con(_) | Type::Error => self.clone(),
        }
    }

    /// Visits the variables, constructors and errors, from left to right.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&Type)) {
        match self {
            Type::Apply(application) => {
                application.0.for_each_leaf(visit);
                application.1.for_each_leaf(visit);
            }
            _ => visit(self),
        }
    }

    pub fn has_error(&self) -> bool {
        let mut found = false;
        self.for_each_leaf(&mut |leaf| found |= *leaf == Type::Error);
        found
    }
}

/// Each occurrence of a variable in `types`.
pub(crate) fn variables_of<'a>(types: impl IntoIterator<Item = &'a Type>) -> Vec<u32> {
    let mut variables = Vec::new();
    for ty in types {
        ty.for_each_leaf(&mut |leaf| {
            if let Type::Var(index) = leaf {
                variables.push(*index);
            }
        });
    }
    variables
}

impl Predicate {
    pub fn substitute(&self, types: &[Type]) -> Predicate {
        let arguments = self.arguments.iter().map(|ty| ty.substitute(types)).collect();
        Predicate { class: self.class, arguments }
    }
}

impl Scheme {
    pub(crate) fn error() -> Scheme {
        Scheme { variables: Vec::new(), context: Vec::new(), ty: Type::Error }
    }
}
