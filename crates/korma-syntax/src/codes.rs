//! The diagnostics of this crate.

korma_base::codes! {
    SYNTAX_ERROR = "syntax-error",
}
