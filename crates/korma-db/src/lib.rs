//! The incremental query database that ties the phases of korma together.
