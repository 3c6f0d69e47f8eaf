//! What `-F --pgmF=PROGRAM --optF=OPTION` asks for. No program is ever run, but the later phases
//! know what `currypp` makes of default rules, and contracts are ordinary operations.

use korma_base::{Diagnostic, Span};

use crate::codes;

const CURRYPP: &str = "currypp";
const DEFAULT_RULES: &str = "defaultrules";
const CONTRACTS: &str = "contracts";

/// Gathered from all pragmas of a module.
#[derive(Default)]
pub(crate) struct Preprocessor {
    /// The first pragma with `-F`.
    pub request: Option<Span>,
    pub program: Option<String>,
    pub options: Vec<String>,
}

impl Preprocessor {
    pub fn has_default_rules(&self) -> bool {
        self.request.is_some()
            && self.is_currypp()
            && self.options.iter().any(|option| option == DEFAULT_RULES)
    }

    /// The error, if the module needs a transformation that korma does not know.
    pub fn refusal(&self) -> Option<Diagnostic> {
        let span = self.request?;
        let unknown = self.options.iter().find(|it| ![DEFAULT_RULES, CONTRACTS].contains(&&***it));
        let asked = match unknown {
            _ if !self.is_currypp() => "a preprocessor (`-F`)".to_owned(),
            Some(option) => format!("the preprocessor `{CURRYPP}` with `{option}`"),
            None if self.options.is_empty() => format!("all of the preprocessor `{CURRYPP}`"),
            None => return None,
        };
        let message = format!("this module asks for {asked}, which korma does not run");
        let error = Diagnostic::error(codes::PREPROCESSOR, span, message)
            .with_note("korma never runs a program that a source file names");
        Some(error.with_help(match self.is_currypp() {
            true => format!(
                "give only `--optF={DEFAULT_RULES}` or `--optF={CONTRACTS}`, which korma \
                 understands itself, or check the preprocessor's output"
            ),
            false => {
                "run the preprocessor yourself and check its output, without this pragma".into()
            }
        }))
    }

    fn is_currypp(&self) -> bool {
        self.program.as_deref() == Some(CURRYPP)
    }
}
