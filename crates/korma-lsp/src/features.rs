//! What the server offers. Each feature only reads the workspace.

mod actions;
mod completion;
mod cursor;
mod diagnostics;
mod doc_comment;
mod hints;
mod hover;
mod navigate;
mod references;
mod rename;
mod semantic_tokens;
mod signature_help;
mod symbols;

pub(crate) use self::actions::actions;
pub(crate) use self::completion::completions;
pub(crate) use self::diagnostics::diagnostics;
pub(crate) use self::hints::hints;
pub(crate) use self::hover::hover;
pub(crate) use self::navigate::definition;
pub(crate) use self::references::{highlights, references};
pub(crate) use self::rename::{prepare_rename, rename};
pub(crate) use self::semantic_tokens::{legend, semantic_tokens};
pub(crate) use self::signature_help::signature_help;
pub(crate) use self::symbols::{symbols, workspace_symbols};

/// Whether the typed characters stand in `name` in their order, in either case.
fn resembles(typed: &str, name: &str) -> bool {
    let mut rest = name.chars().flat_map(char::to_lowercase);
    typed.chars().flat_map(char::to_lowercase).all(|wanted| rest.any(|it| it == wanted))
}
