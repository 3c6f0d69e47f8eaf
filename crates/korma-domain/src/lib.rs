//! The numbers and shapes in which the prover of korma describes values.
