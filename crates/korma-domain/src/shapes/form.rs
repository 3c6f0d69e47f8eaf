//! The forms that a value may take when it is forced.

use super::{Extent, Length, ShapeId};
use crate::numbers::FloatRange;

/// The constructors of one type have consecutive numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstructorId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FailureId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// Any value that never fails, however it is used, with bounds on its measure if it has one.
    /// Integers and characters have this form.
    Any(Extent),
    Float(FloatRange),
    List(List),
    /// A function, by what it returns for any argument that never fails.
    Function(ShapeId),
    /// A value of a recursive type: one of the constructors, with the fields that the rules give
    /// it at every depth. The rules are a shape of nodes.
    Folded {
        constructors: Vec<ConstructorId>,
        rules: ShapeId,
    },
    /// Within rules: one of the constructors, with its fields by the same rules.
    Again(Vec<ConstructorId>),
    /// A constructor with its fields, or a closure with the arguments that it has so far.
    Node(Head, Vec<ShapeId>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct List {
    pub length: Length,
    pub first: ShapeId,
    pub later: ShapeId,
    /// The failures that may stand for the rest of the list after some element: a shape without forms.
    pub breaks: ShapeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Head {
    Data {
        constructor: ConstructorId,
        recursive: bool,
        /// Nodes of one constructor are joined only if they have the same label, which means nothing
        /// else. So a shape can say that one list is empty only if another is.
        label: u8,
    },
    /// A constructor that lacks arguments.
    Builder(ConstructorId),
    Closure {
        function: FunctionId,
        total: bool,
    },
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FormKind {
    Any,
    Float,
    List,
    Function,
    Folded,
    Again,
    Node(Head, usize),
}

impl ConstructorId {
    pub const NIL: ConstructorId = ConstructorId(0);
    pub const CONS: ConstructorId = ConstructorId(1);
    pub const FALSE: ConstructorId = ConstructorId(2);
    pub const TRUE: ConstructorId = ConstructorId(3);
    /// Holds the result of an I/O action that has been run.
    pub const DONE: ConstructorId = ConstructorId(4);

    pub fn is_list(self) -> bool {
        self <= ConstructorId::CONS
    }
}

impl Head {
    /// The head without its label, and without what may change as more is proved.
    pub fn position_key(self) -> Head {
        match self {
            Head::Closure { function, .. } => Head::Closure { function, total: false },
            Head::Data { constructor, recursive, .. } => {
                Head::Data { constructor, recursive, label: 0 }
            }
            other => other,
        }
    }
}

impl Form {
    pub fn parts(&self) -> impl Iterator<Item = ShapeId> + '_ {
        let (few, many): (_, &[ShapeId]) = match self {
            Form::List(list) => ([Some(list.first), Some(list.later), Some(list.breaks)], &[]),
            Form::Function(part) | Form::Folded { rules: part, .. } => {
                ([Some(*part), None, None], &[])
            }
            Form::Node(_, parts) => ([None; 3], parts),
            Form::Any(_) | Form::Float(_) | Form::Again(_) => ([None; 3], &[]),
        };
        few.into_iter().flatten().chain(many.iter().copied())
    }

    /// The same form with other parts. The rules of a folded form are not among them.
    pub fn map_parts(&self, mut change: impl FnMut(ShapeId) -> ShapeId) -> Form {
        match self {
            Form::List(list) => {
                let (first, later) = (change(list.first), change(list.later));
                Form::List(List { first, later, ..list.clone() })
            }
            Form::Function(result) => Form::Function(change(*result)),
            Form::Node(head, parts) => {
                Form::Node(*head, parts.iter().copied().map(change).collect())
            }
            _ => self.clone(),
        }
    }

    /// The same form with another extent, if it has one.
    pub fn map_extent(&self, change: impl FnOnce(&Extent) -> Extent) -> Form {
        match self {
            Form::Any(extent) => Form::Any(change(extent)),
            Form::List(list) => {
                let length = Length { extent: change(&list.length.extent), ..list.length };
                Form::List(List { length, ..*list })
            }
            _ => self.clone(),
        }
    }

    pub fn extent(&self) -> Option<&Extent> {
        match self {
            Form::Any(extent) => Some(extent),
            Form::List(list) => Some(&list.length.extent),
            _ => None,
        }
    }

    /// Whether it is a list that never reaches `[]`.
    pub fn is_endless(&self) -> bool {
        matches!(self, Form::List(list) if list.length.endless)
    }

    pub fn constructor(&self) -> Option<ConstructorId> {
        match self {
            Form::Node(Head::Data { constructor, .. }, _) => Some(*constructor),
            _ => None,
        }
    }

    /// Whether both are data, and a match can tell them apart.
    pub fn has_other_constructor_than(&self, other: &Form) -> bool {
        self.constructor().zip(other.constructor()).is_some_and(|(own, other)| own != other)
    }

    pub fn function(&self) -> Option<FunctionId> {
        match self {
            Form::Node(Head::Closure { function, .. }, _) => Some(*function),
            _ => None,
        }
    }

    pub(super) fn kind(&self) -> FormKind {
        match self {
            Form::Any(_) => FormKind::Any,
            Form::Float(_) => FormKind::Float,
            Form::List(_) => FormKind::List,
            Form::Function(_) => FormKind::Function,
            Form::Folded { .. } => FormKind::Folded,
            Form::Again(_) => FormKind::Again,
            Form::Node(head, parts) => FormKind::Node(*head, parts.len()),
        }
    }
}
