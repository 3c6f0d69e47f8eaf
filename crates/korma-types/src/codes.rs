//! The diagnostics of this crate.

korma_base::codes! {
    KIND_MISMATCH = "kind-mismatch",
    CLASS_ARITY = "class-arity",
    RECURSIVE_SYNONYM = "recursive-synonym",
    PARTIAL_SYNONYM = "partial-synonym",
    SUPERCLASS_CYCLE = "superclass-cycle",
    INVALID_METHOD_TYPE = "invalid-method-type",
    DUPLICATE_INSTANCE = "duplicate-instance",
    INVALID_INSTANCE = "invalid-instance",
    CANNOT_DERIVE = "cannot-derive",
    TYPE_MISMATCH = "type-mismatch",
    INFINITE_TYPE = "infinite-type",
    SIGNATURE_TOO_GENERAL = "signature-too-general",
    POLYMORPHIC_VARIABLE = "polymorphic-variable",
    MISSING_INSTANCE = "missing-instance",
    OVERLAPPING_INSTANCES = "overlapping-instances",
    AMBIGUOUS_TYPE = "ambiguous-type",
    CONSTRUCTOR_ARITY = "constructor-arity",
    WRONG_FIELD = "wrong-field",
    PRELUDE_NEEDED = "prelude-needed",
    TYPE_TOO_LARGE = "type-too-large",
}
