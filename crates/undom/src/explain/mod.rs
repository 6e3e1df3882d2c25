//! The derived algorithm for a person: in words, as proofs, and as a web page.

mod branching;
mod calculation;
mod comparison;
mod digest;
mod explanation;
mod page;
mod text;
mod verification;
mod width;

pub use explanation::Explanation;
pub use verification::Verification;
pub(crate) use width::widest_frontier;
