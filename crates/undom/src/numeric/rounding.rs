//! How far rounding can move a number. `crate::rounding` says where that is allowed to happen.

/// Products and quotients of two numbers between this and its inverse neither overflow nor underflow.
pub const LEAST_ORDINARY: f64 = f64::from_bits((1023 - 500) << 52);

/// The most by which two ways to compute a number can differ, if each rounds at most so many times,
/// and the number's parts come to no more than `magnitude` with their signs taken off.
///
/// One rounding errs by half of [`f64::EPSILON`] of its result, or by a subnormal number (Higham,
/// *Accuracy and Stability of Numerical Algorithms*, section 3.1).
pub fn error(roundings: f64, magnitude: f64) -> f64 {
    roundings * (f64::EPSILON * magnitude + f64::MIN_POSITIVE)
}

/// Whether a number is zero, or of a size at which ratios keep all their digits.
pub fn is_ordinary(number: f64) -> bool {
    number == 0.0 || (LEAST_ORDINARY..=1.0 / LEAST_ORDINARY).contains(&number.abs())
}

/// What is allowed for in a number whose making is not known, such as the bound that comes with a model:
/// so many roundings, of parts that may have been this large before they cancelled.
pub const USERS_ROUNDINGS: f64 = 256.0;
const USERS_MAGNITUDE: f64 = 16384.0;

/// By how much such a number may miss what it was meant to be.
pub fn leeway(number: f64) -> f64 {
    error(USERS_ROUNDINGS, number.abs().max(USERS_MAGNITUDE))
}
