//! When reals may be added up in another order.
//!
//! The plain evaluator defines each real, to the last bit. A sum that is grouped in another way can
//! differ from it, so a rule may regroup only in one of two cases.
//!
//! - The real goes into the cost through smooth operators alone, where a small error stays small.
//!   [`smooth`] says which those are. "Optimal" then holds up to `theory::cost_tolerance`.
//! - The real only estimates one that a requirement will compare, and the estimate is given a
//!   margin from `theory::Runs` that covers its error.
//!
//! Everything else is computed as the evaluator computes it. Laws of order need no such care, since
//! rounding keeps order.

mod smooth;

pub(crate) use smooth::{amplifies, amplifies_sums, is_smooth_in, may_lose_a_product, regroups};

use crate::numeric::rounding::{LEAST_ORDINARY, USERS_ROUNDINGS, error, leeway};
use crate::term::{Op, Term, Type};

/// A real that a user has worked out, raised by its [`leeway`].
pub(crate) fn with_leeway(real: &Term) -> Term {
    let relative = &real.unary(Op::Abs, Type::Real) * &Term::real(error(USERS_ROUNDINGS, 1.0));
    real + &relative.min(&Term::real(1.0)).max(&Term::real(leeway(0.0)))
}

/// The condition that a real is zero, or of a size at which ratios keep all their digits.
pub(crate) fn is_ordinary(real: &Term) -> Term {
    let size = real.unary(Op::Abs, Type::Real);
    let is_between = Term::real(LEAST_ORDINARY).le(&size).and(&size.le(&Term::real(1.0 / LEAST_ORDINARY)));
    size.equals(&Term::real(0.0)).or(&is_between)
}
