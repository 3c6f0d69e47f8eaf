use crate::{Span, Symbol};

/// A finding about one module. Its texts are plain; whoever prints them escapes them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    pub severity: Severity,
    /// The name under which `korma explain` describes it.
    pub code: &'static str,
    /// One line that is clear without the labels.
    pub message: String,
    pub span: Span,
    /// Remarks on places. The one with the diagnostic's own span is printed under it.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    /// What would mend it.
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    /// The module that `span` lies in, if it is not the diagnostic's own.
    pub module: Option<Symbol>,
    pub span: Span,
    pub message: String,
}

/// Declares a crate's diagnostic codes as constants, with `ALL` listing them and `PAGES` holding
/// their explanations: the crate's `codes.md`, with a `## code` section for each.
#[macro_export]
macro_rules! codes {
    ($($name:ident = $code:literal,)*) => {
        $(pub const $name: &str = $code;)*
        pub const ALL: &[&str] = &[$($code),*];
        pub const PAGES: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/codes.md"));
    };
}

impl Diagnostic {
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(code, span, message) }
    }

    pub fn with_label(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.labels.push(Label { module: None, span, message: message.into() });
        self
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Diagnostic {
        self.help = Some(help.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
