//! The diagnostics of this crate.

korma_base::codes! {
    HASKELL_SYNTAX = "haskell-syntax",
    ILLEGAL_CHARACTER = "illegal-character",
    INVALID_DIRECTIVE = "invalid-directive",
    INVALID_LITERAL = "invalid-literal",
    INVALID_LITERATE = "invalid-literate",
    INVALID_PRAGMA = "invalid-pragma",
    LAYOUT = "layout",
    NOT_TEXT = "not-text",
    PREPROCESSOR = "preprocessor",
    SOURCE_LIMIT = "source-limit",
    SYNTAX_ERROR = "syntax-error",
    UNCLOSED = "unclosed",
    UNKNOWN_EXTENSION = "unknown-extension",
}
