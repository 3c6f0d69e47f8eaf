//! Curry source text to syntax trees.
