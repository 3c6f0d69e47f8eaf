//! The codes of the warnings of verification.

korma_base::codes! {
    FAILS = "fails",
    MAY_FAIL = "may-fail",
    IO_CHOICE = "io-choice",
    WRONG_CONDITION = "wrong-condition",
    NOT_TOTAL = "not-total",
    UNUSED_ALLOW = "unused-allow",
    INVALID_ALLOW = "invalid-allow",
}

/// Finding a witness does not make a warning another one, for `allow` and for baselines.
pub fn family(code: &str) -> &str {
    if code == FAILS { MAY_FAIL } else { code }
}
