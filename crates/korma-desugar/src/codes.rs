//! The diagnostics of this crate.

korma_base::codes! {
    DEFINITION_TOO_LARGE = "definition-too-large",
}
