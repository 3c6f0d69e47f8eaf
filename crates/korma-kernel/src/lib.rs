//! The kernel of korma's prover. This crate is trusted: a mistake here can make a proof wrong,
//! where one in a [`Policy`] can only make it fail.
//!
//! The kernel runs a function on unknown arguments, by need, as Curry does. A case on an unknown
//! value takes each branch in a world of its own. If no world fails, no call does.
//!
//! # A worked example
//!
//! ```text
//! f xs = if null xs then 0 else head xs + 10 `div` length xs
//! ```
//!
//! 1. `xs` is a fresh cell of any shape. Its measure, the length, is the unknown `u >= 0`.
//! 2. `null xs` is unfolded, and its case splits the world: `u == 0` in one part, `u >= 1` in the
//!    other. The first gives `0`, and is done.
//! 3. In the second, `head xs` is forced. Its missing case needs `u == 0`, which contradicts the
//!    path condition. Had it not, the world would be recorded as a [`Hit`].
//! 4. `length` calls itself, so the policy asks for a summary: "for a list of measure `g0`, the
//!    result is `g0`", found as a least fixpoint. So the divisor is `u`, and not zero.
//! 5. The [`Attempt`] has no hit, and [`Prover::conclude`] turns it into a [`Proof`].
//!
//! Without the `if` there would be a hit in the world `u == 0`. The caller would guess the
//! condition `not (null xs)` from it, and `conclude` would check that this excludes every hit.
//!
//! # Glossary
//!
//! | Term | Meaning |
//! |---|---|
//! | Cell | A lazy value: a thunk, or an unknown value within a shape. All who hold it see the same value, which is call-time choice |
//! | World | A path condition: what is known of cells and numbers on one path. Worlds form a tree |
//! | Test, given | A fact of a world is a test if it excludes some runs, and given if it does not |
//! | Outcome | A world, with the head normal form that an evaluation returns in it. No outcome means that no run returns |
//! | Hit | A world in which a failure may happen |
//! | Clean | No use of the value fails, so it is evaluated only for precision, and "any value" may stand for it |
//! | Trusted call | A call of a total function on clean arguments. Nothing within it is a hit |
//! | Safe site | A call or a case that never fails by itself, as a run has shown in which nothing else can fail |
//! | Check | To find every failure that any use of a value may meet |
//! | Escaped | A failure that may happen at a later time, so that no `catch` or search around it stops it |
//! | Speculation | Evaluation ahead of need. What it shows is kept only if it took no test and had no hit |
//! | Measure | An integer's value, a character's code or a list's length |
//! | Ghost variable | The measure of an argument, in the shapes of a summary |
//! | Summary | What a function does for all arguments of some shapes, widened to a fixpoint |
//! | Contract | The proofs about a callee, used in place of its code |
//!
//! # Layout
//!
//! `code` prepares FlatCurry for evaluation. `store` holds cells, worlds and hits, and offers the
//! moves that keep them true. `rules` evaluates with these moves, and asks the [`Policy`] wherever
//! it has a choice. `proof` is the only maker of a [`Proof`].

mod code;
mod contract;
mod failure;
mod fault;
mod observe;
mod policy;
mod proof;
mod rules;
mod store;
mod trace;

pub use code::{Callee, Code, Constructor, Rule, Sort, Types, stated_condition};
pub use contract::{Claim, Contract, Environment, Proof, SafeSite, Solver};
pub use failure::{Failure, Lack, Source, Step};
pub use fault::FaultProver;
pub use observe::{Knowledge, PathCondition, PathFact};
pub use policy::{
    Argument, Call, ContractUse, Glimpse, Plan, Policy, Precision, Purpose, Recursion, Review,
    Sizes, Stage, Variants, View, Widening,
};
pub use proof::{Attempt, Branches, Inputs, Prover, StatedTruth};
pub use store::{Hit, World};
pub use trace::{Landmarks, Trace};
