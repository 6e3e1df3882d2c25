//! The built-in prover: laws as data, proofs that name them, and a checker that replays the proofs.

pub(crate) mod checker;
mod context;
mod drift;
pub(crate) mod laws;
mod monotone;
mod proof;
mod ranges;
mod rise;
mod unrounding;
mod weaken;

pub(crate) use context::{can_fail, contradict};
pub(crate) use drift::goes;
pub(crate) use monotone::{Demands, prove};
pub(crate) use proof::{Direction, Fact, Obstacle, Premise, Proof, Relation, Sign, Step};
pub(crate) use ranges::Ranges;
pub(crate) use unrounding::unrounded;
pub(crate) use weaken::weaken;
