//! What each primitive evaluates and does. The prover relies on this table, and a test holds it
//! against the interpreter.

use crate::{FloatFunction, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Behaviour {
    /// What a call does with each operand. Dictionaries come before these, and are ignored.
    pub operands: &'static [Strictness],
    pub effect: Effect,
    pub failure: Partiality,
    /// It may have several values for one call, or tell equal calls apart.
    pub chooses: bool,
    /// It can give a value; for an action, when that is run.
    pub returns: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// Some call has a value although the operand fails.
    Lazy,
    /// Every call needs the operand's head normal form.
    Head,
    /// Every call needs its normal form.
    Normal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// A call gives an I/O action, and does nothing before that is run.
    Action,
    /// A call runs an action, or leaves a constraint behind.
    Hidden,
}

/// How a primitive can fail when its operands do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Partiality {
    Total,
    /// Its branch has no value, and a search goes on with the next.
    Fails,
    /// A run-time error ends the program. Only `catch` stops it.
    Aborts,
    /// It is `error`, which aborts but is no failure unless the user asks for that.
    Error,
}

impl Primitive {
    pub fn behaviour(self) -> Behaviour {
        use Strictness::{Head, Lazy, Normal};
        use {Partiality as F, Primitive as P};
        let pure = |operands| Behaviour {
            operands,
            effect: Effect::None,
            failure: F::Total,
            chooses: false,
            returns: true,
        };
        let partial = |operands, failure| Behaviour { failure, ..pure(operands) };
        let action = |operands| Behaviour { effect: Effect::Action, ..pure(operands) };
        let choosing = |operands| Behaviour { chooses: true, ..pure(operands) };
        match self {
            P::Failed => Behaviour { returns: false, ..partial(&[], F::Fails) },
            P::Error => Behaviour { returns: false, ..partial(&[Normal], F::Error) },
            P::Apply => pure(&[Head, Lazy]),
            P::Cond => partial(&[Head, Head], F::Fails),
            P::ApplyStrict => pure(&[Head, Head]),
            P::ApplyNormal | P::ApplyGround => pure(&[Head, Normal]),
            P::EnsureNotFree => pure(&[Head]),
            P::Unify => partial(&[Normal, Normal], F::Fails),
            P::UnifyLazy => partial(&[Head, Lazy], F::Fails),
            P::ConcurrentAnd => pure(&[Head, Head]),
            P::IfVar => choosing(&[Head, Lazy, Lazy]),

            P::EqInt | P::EqChar | P::EqFloat => pure(&[Head, Head]),
            P::LessEqInt | P::LessEqChar | P::LessEqFloat => pure(&[Head, Head]),
            P::AddInt | P::SubtractInt | P::MultiplyInt => pure(&[Head, Head]),
            P::AddFloat | P::SubtractFloat | P::MultiplyFloat => pure(&[Head, Head]),
            P::Div | P::Mod | P::Quot | P::Rem | P::DivideFloat => {
                partial(&[Head, Head], F::Aborts)
            }
            P::Float(FloatFunction::Sqrt) => partial(&[Head], F::Fails),
            P::Float(_) | P::IntToFloat | P::Truncate | P::Round | P::Ord | P::Chr => pure(&[Head]),
            P::ShowChar | P::ShowInt | P::ShowFloat => pure(&[Head]),
            P::ShowString | P::ReadChar | P::ReadString | P::ReadNat | P::ReadFloat => {
                pure(&[Normal])
            }

            P::ReturnIo | P::NewIoRef | P::ReadIoRef => action(&[Lazy]),
            P::BindIo | P::Catch | P::WriteIoRef => action(&[Lazy, Lazy]),
            P::IoError => Behaviour { returns: false, ..action(&[Lazy]) },
            P::UnsafePerformIo => Behaviour { effect: Effect::Hidden, ..choosing(&[Head]) },
            P::SpawnConstraint => {
                Behaviour { effect: Effect::Hidden, ..partial(&[Head, Head], F::Fails) }
            }

            P::AllValues | P::OneValue | P::SomeSearchTree => choosing(&[Lazy]),
            P::RewriteAll | P::RewriteSome => choosing(&[Lazy]),
            // The searched operation; its arguments come after it.
            P::SetFunction(_) => choosing(&[Lazy]),
        }
    }
}
