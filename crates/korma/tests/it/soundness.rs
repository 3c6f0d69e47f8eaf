//! Programs that try to fool the prover.
