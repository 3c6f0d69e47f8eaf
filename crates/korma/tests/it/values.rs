//! Whether a call has a value.
