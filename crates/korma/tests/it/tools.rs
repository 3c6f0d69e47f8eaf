//! korma among other tools.
