//! The warnings of `-W`.
