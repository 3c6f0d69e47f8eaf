//! What the check of a call needs to know of the function.

use std::sync::Arc;

use super::depth::DepthType;
use super::domain::AbstractType;
use super::hazard::Hazards;

/// A function's call type and in/out type. It holds no site, so it survives most edits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary<T = DepthType> {
    pub(super) arity: usize,
    pub(super) call_type: CallType<T>,
    pub(super) in_out: Vec<Row<T>>,
    /// The join of the outputs of `in_out`.
    pub(super) result: T,
    pub(super) role: Role,
    pub(super) hazards: Hazards,
}

/// A type for each parameter; `None` is the empty call type.
pub type CallType<T> = Option<Vec<T>>;

/// One behaviour of a function. Each input is a pattern that the call has evaluated its argument
/// to by the time it has a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row<T> {
    pub inputs: Vec<T>,
    pub output: T,
}

/// What a function does with its arguments, beyond what its types say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Ordinary,
    /// `failed`, or `error` when that counts. A branch that calls it is as good as missing.
    Failure,
    /// Searches for the values of the argument at this position, applied to `applied` others.
    Capsule {
        position: usize,
        applied: usize,
    },
    Catch,
}

pub type Summaries<T> = rustc_hash::FxHashMap<korma_base::QName, Arc<Summary<T>>>;

impl<T: AbstractType> Summary<T> {
    /// Of a total function that gives a `result` for any arguments.
    pub(super) fn total(arity: usize, result: T) -> Summary<T> {
        let any = vec![T::top(); arity];
        let row =
            (!result.is_bottom()).then(|| Row { inputs: any.clone(), output: result.clone() });
        let in_out = Vec::from_iter(row);
        let (role, hazards) = (Role::Ordinary, Hazards::NONE);
        Summary { arity, call_type: Some(any), in_out, result, role, hazards }
    }

    pub(super) fn is_total(&self) -> bool {
        is_trivial(&self.call_type)
    }

    pub(super) fn has_trivial_in_out(&self) -> bool {
        matches!(&self.in_out[..], [row] if row.output.is_top() && row.inputs.iter().all(T::is_top))
    }
}

pub fn is_trivial<T: AbstractType>(call_type: &CallType<T>) -> bool {
    call_type.as_ref().is_some_and(|types| types.iter().all(T::is_top))
}
