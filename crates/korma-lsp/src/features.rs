//! What the server offers. Each feature only reads the workspace.

mod diagnostics;
mod doc_comment;
mod fix;
mod hints;
mod hover;
mod navigate;
mod symbols;

pub(crate) use self::diagnostics::diagnostics;
pub(crate) use self::fix::fixes;
pub(crate) use self::hints::hints;
pub(crate) use self::hover::hover;
pub(crate) use self::navigate::definition;
pub(crate) use self::symbols::symbols;
