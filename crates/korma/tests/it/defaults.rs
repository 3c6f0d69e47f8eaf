//! Default rules and contracts.
