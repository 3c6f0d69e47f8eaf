//! The trusted store and rules of the prover of korma.
