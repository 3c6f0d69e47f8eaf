//! The diagnostics of this crate.

korma_base::codes! {
    AMBIGUOUS_NAME = "ambiguous-name",
    CONFLICTING_EXPORTS = "conflicting-exports",
    DENIED_WARNING = "denied-warning",
    DIFFERENT_ARITIES = "different-arities",
    DUPLICATE_DECLARATION = "duplicate-declaration",
    EXTERNAL_WITHOUT_SIGNATURE = "external-without-signature",
    FIXITY_CONFLICT = "fixity-conflict",
    INVALID_CONSTRAINT = "invalid-constraint",
    INVALID_DEFAULT_RULE = "invalid-default-rule",
    INVALID_EXPORT = "invalid-export",
    INVALID_FUNCTIONAL_PATTERN = "invalid-functional-pattern",
    INVALID_IMPORT = "invalid-import",
    INVALID_INSTANCE_HEAD = "invalid-instance-head",
    INVALID_LEFT_HAND_SIDE = "invalid-left-hand-side",
    INVALID_RECORD = "invalid-record",
    INVALID_TYPE_PARAMETER = "invalid-type-parameter",
    MISSING_DEFINITION = "missing-definition",
    MISSING_EXTENSION = "missing-extension",
    NOT_A_METHOD = "not-a-method",
    REPEATED_VARIABLE = "repeated-variable",
    SHADOWED_NAME = "shadowed-name",
    UNBOUND_TYPE_VARIABLE = "unbound-type-variable",
    UNKNOWN_NAME = "unknown-name",
    UNKNOWN_TYPE = "unknown-type",
    UNREACHABLE_RULE = "unreachable-rule",
    UNUSED_NAME = "unused-name",
    WRONG_CASE = "wrong-case",
}

/// The warnings about style, which are given only on request.
pub const LINTS: &[&str] = &[SHADOWED_NAME, UNREACHABLE_RULE, UNUSED_NAME];
