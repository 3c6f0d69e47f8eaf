//! Why a call type is what it is.

use korma_base::QName;

use super::check::Fault;
use crate::{Lack, Step};

/// A longer chain loses its middle, or a long chain of functions would take quadratic space.
const LONGEST_CHAIN: usize = 32;

/// A chain of calls within one module, to a failure or to a call of an imported function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub steps: Vec<Step>,
    pub end: Fault,
}

/// The failures that first restricted a function's call type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Reasons(Vec<(Option<usize>, Trace)>);

impl Trace {
    /// Of a function whose rule, if it has one, is not looked into.
    pub fn immediate(lack: Lack) -> Trace {
        Trace { steps: Vec::new(), end: Fault::Here(lack) }
    }

    /// Goes on into the function that the trace ends in, if it has `reasons`. Says whether it did.
    pub fn extend<'r>(&mut self, reasons: impl FnOnce(QName) -> Option<&'r Reasons>) -> bool {
        let Fault::Call { callee, parameter } = self.end else { return false };
        let Some(rest) = reasons(callee).and_then(|reasons| reasons.get(parameter)) else {
            return false;
        };
        self.steps.extend(&rest.steps);
        self.end = rest.end.clone();
        let excess = self.steps.len().saturating_sub(LONGEST_CHAIN);
        if excess > 0 {
            self.steps.drain(LONGEST_CHAIN / 2..LONGEST_CHAIN / 2 + excess);
        }
        true
    }
}

impl Reasons {
    /// Why this parameter is restricted, or with `None`, why the call type is empty.
    pub fn get(&self, parameter: Option<usize>) -> Option<&Trace> {
        let find = |wanted| self.0.iter().find(|(key, _)| *key == wanted);
        find(parameter).or_else(|| find(None)).map(|(_, trace)| trace)
    }

    pub fn record(&mut self, parameter: Option<usize>, trace: Trace) {
        if self.0.iter().all(|(key, _)| *key != parameter) {
            self.0.push((parameter, trace));
        }
    }
}
