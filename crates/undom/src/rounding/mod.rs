//! All reasoning about the rounding of reals.
//!
//! The plain evaluator defines each real, to the last bit. A sum that is grouped in another way can
//! differ from it, so a rule may regroup only in one of two cases.
//!
//! - The real goes into the cost through smooth operators alone, where a small error stays small.
//!   [`smooth`] says which those are. "Optimal" then holds up to [`cost_tolerance`].
//! - The real only estimates one that a requirement will compare, and the estimate is given a
//!   [`margin`] that covers its error.
//!
//! Everything else is computed as the evaluator computes it. Laws of order need no such care, since
//! rounding keeps order.

mod margin;
mod smooth;

pub(crate) use margin::{Runs, cost_tolerance, is_ordinary, with_leeway};
pub(crate) use smooth::{amplifies, amplifies_sums, is_smooth_in, may_lose_a_product, may_regroup, regroups};
