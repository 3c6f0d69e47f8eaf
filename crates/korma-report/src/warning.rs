//! What this crate hands back.

use korma_base::{QName, Span, Symbol};

use crate::FileKey;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    pub code: &'static str,
    /// A headline that fits a line.
    pub message: String,
    pub place: Place,
    /// The operation that holds the cause, under its FlatCurry name.
    pub operation: QName,
    /// The calls from an operation down to what fails.
    pub chain: Vec<Remark>,
    pub labels: Vec<Remark>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// With the file in whose scope it runs.
    pub witness: Option<(Witness, FileKey)>,
    /// Every operation that the failure reaches, if that was asked for.
    pub affected: Vec<QName>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileKey,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub place: Place,
    pub message: String,
}

/// A call that korma has run and seen fail.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    /// All of it on one line, as `korma eval` runs it: the call, and the rest in comments.
    pub text: String,
    /// The call alone.
    pub call: String,
    /// The modules that the PAKCS prompt needs an `:add` for.
    pub adds: Vec<Symbol>,
    /// What the surroundings answer, such as `input "a\n"`.
    pub given: Vec<String>,
}

impl Warning {
    pub(crate) fn new(
        code: &'static str,
        place: Place,
        operation: QName,
        message: &str,
    ) -> Warning {
        Warning {
            code,
            message: crate::words::headline(message),
            place,
            operation,
            chain: Vec::new(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            witness: None,
            affected: Vec::new(),
        }
    }
}

impl Witness {
    /// The call, and then each thing that it needs on a line of its own.
    pub fn lines(&self) -> Vec<String> {
        let adds: Vec<&str> = self.adds.iter().map(|module| module.as_str()).collect();
        let adds = (!adds.is_empty()).then(|| format!("-- after :add {}", adds.join(" ")));
        let given = self.given.iter().map(|item| format!("-- given {item}"));
        [self.call.clone()].into_iter().chain(adds).chain(given).collect()
    }
}
