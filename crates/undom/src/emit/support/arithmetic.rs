//! The arithmetic of specs. What has no value is a fault, never a wrong number.

use std::fmt;

use super::search::Cost;

/// The extreme integers stand for the infinities, so no finite result may be one of them.
pub const INFINITY: i64 = i64::MAX;
pub const NEG_INFINITY: i64 = i64::MIN;

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    /// An expression of the spec has no value.
    Undefined(&'static str),
    /// An algorithm rests on this fact, and the data does not bear it out.
    Unmet(&'static str),
    /// The search and the check disagree.
    Unchecked,
}

pub type Result<T, E = Fault> = std::result::Result<T, E>;

const BY_ZERO: Fault = Fault::Undefined("the spec divides by zero");
const NOT_A_NUMBER: Fault = Fault::Undefined("an expression of the spec has no value as a number");
pub const OUT_OF_RANGE: Fault = Fault::Undefined("an index is out of range");

impl Fault {
    /// A table may hold what the spec never asks for, so a search without it may not overflow.
    pub fn in_table(self) -> Fault {
        if self == Fault::Overflow { Fault::Unmet("no table overflows") } else { self }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Overflow => f.write_str("a number overflows: numbers have 64 bits"),
            Fault::Undefined(what) => f.write_str(what),
            Fault::Unmet(fact) => write!(f, "the data does not bear out that {fact}"),
            Fault::Unchecked => f.write_str("the solution that was found fails its check; this is a fault in undom"),
        }
    }
}

impl std::error::Error for Fault {}

/// `i64` or `f64`.
pub trait Number: Cost + PartialOrd + Default + std::ops::Add<Output = Self> {
    const LEAST: Self;
    const GREATEST: Self;
    const ONE: Self;
    /// Applies `whole` to finite integers, or `real` to reals.
    fn apply(self, other: Self, whole: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) -> Result<Self>;
    /// The same, where integers may be infinite.
    fn extend(self, other: Self, whole: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) -> Result<Self>;
    fn negated(self) -> Self;
    fn to_real(self) -> f64;
}

#[inline(always)]
pub fn is_finite(whole: i64) -> bool {
    whole != INFINITY && whole != NEG_INFINITY
}

impl Number for i64 {
    const LEAST: i64 = NEG_INFINITY;
    const GREATEST: i64 = INFINITY;
    const ONE: i64 = 1;

    #[inline(always)]
    fn apply(self, other: i64, whole: fn(i64, i64) -> Option<i64>, _: fn(f64, f64) -> f64) -> Result<i64> {
        whole(self, other).filter(|&result| is_finite(result)).ok_or(Fault::Overflow)
    }

    #[inline(always)]
    fn extend(self, other: i64, whole: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) -> Result<i64> {
        match is_finite(self) && is_finite(other) {
            true => self.apply(other, whole, real),
            false => self.to_real().apply(other.to_real(), whole, real).map(|infinity| infinity as i64),
        }
    }

    #[inline(always)]
    fn negated(self) -> i64 {
        if is_finite(self) { -self } else { !self }
    }

    #[inline(always)]
    fn to_real(self) -> f64 {
        if is_finite(self) { self as f64 } else { f64::INFINITY.copysign(self as f64) }
    }
}

impl Number for f64 {
    const LEAST: f64 = f64::NEG_INFINITY;
    const GREATEST: f64 = f64::INFINITY;
    const ONE: f64 = 1.0;

    #[inline(always)]
    fn apply(self, other: f64, _: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) -> Result<f64> {
        match real(self, other) {
            result if result.is_finite() => Ok(result),
            result if result.is_nan() => Err(NOT_A_NUMBER),
            _ if self.is_finite() && other.is_finite() => Err(Fault::Overflow),
            infinity => Ok(infinity),
        }
    }

    #[inline(always)]
    fn extend(self, other: f64, whole: fn(i64, i64) -> Option<i64>, real: fn(f64, f64) -> f64) -> Result<f64> {
        self.apply(other, whole, real)
    }

    fn negated(self) -> f64 {
        -self
    }

    fn to_real(self) -> f64 {
        self
    }
}

#[inline(always)]
pub fn add<T: Number>(a: T, b: T) -> Result<T> {
    a.apply(b, i64::checked_add, |a, b| a + b)
}

#[inline(always)]
pub fn sub<T: Number>(a: T, b: T) -> Result<T> {
    a.apply(b, i64::checked_sub, |a, b| a - b)
}

#[inline(always)]
pub fn mul<T: Number>(a: T, b: T) -> Result<T> {
    a.apply(b, i64::checked_mul, |a, b| a * b)
}

/// For integers that may be infinite.
pub mod extended {
    use super::{Number, Result};

    #[inline(always)]
    pub fn add<T: Number>(a: T, b: T) -> Result<T> {
        a.extend(b, i64::checked_add, |a, b| a + b)
    }

    #[inline(always)]
    pub fn sub<T: Number>(a: T, b: T) -> Result<T> {
        a.extend(b, i64::checked_sub, |a, b| a - b)
    }

    #[inline(always)]
    pub fn mul<T: Number>(a: T, b: T) -> Result<T> {
        a.extend(b, i64::checked_mul, |a, b| a * b)
    }
}

#[inline(always)]
pub fn neg<T: Number>(a: T) -> Result<T> {
    extended::sub(T::default(), a)
}

#[inline(always)]
pub fn abs<T: Number>(a: T) -> Result<T> {
    if a < T::default() { neg(a) } else { Ok(a) }
}

#[inline(always)]
pub fn min<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

#[inline(always)]
pub fn max<T: PartialOrd>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

#[inline(always)]
fn divisor<T: Number>(b: T) -> Result<T> {
    if b == T::default() { Err(BY_ZERO) } else { Ok(b) }
}

#[inline(always)]
fn finite(whole: i64) -> Result<i64> {
    if is_finite(whole) { Ok(whole) } else { Err(NOT_A_NUMBER) }
}

#[inline(always)]
pub fn div(a: f64, b: f64) -> Result<f64> {
    a.apply(divisor(b)?, i64::checked_div, |a, b| a / b)
}

/// Rounds down.
#[inline(always)]
pub fn floor_div(a: i64, b: i64) -> Result<i64> {
    if is_finite(a) && b & b.wrapping_sub(1) == 0 && b > 0 {
        return Ok(a >> b.trailing_zeros());
    }
    if is_finite(a) && (1..INFINITY).contains(&b) {
        return Ok(a.div_euclid(b));
    }
    std::hint::cold_path();
    let (a, b) = (finite(a)?, finite(divisor(b)?)?);
    let quotient = a / b - i64::from(a % b != 0 && (a < 0) != (b < 0));
    if is_finite(quotient) { Ok(quotient) } else { Err(Fault::Overflow) }
}

pub fn floor_div_real(a: f64, b: f64) -> Result<f64> {
    div(a, b).map(f64::floor)
}

/// Has the sign of the divisor.
#[inline]
pub fn modulo(a: i64, b: i64) -> Result<i64> {
    let rest = finite(a)? % finite(divisor(b)?)?;
    Ok(if rest != 0 && (a < 0) != (b < 0) { rest + b } else { rest })
}

pub fn modulo_real(a: f64, b: f64) -> Result<f64> {
    a.apply(
        divisor(b)?,
        i64::checked_rem,
        |a, b| if a % b != 0.0 && (a < 0.0) != (b < 0.0) { a % b + b } else { a % b },
    )
}

pub fn power(a: i64, b: i64) -> Result<i64> {
    if finite(b)? < 0 {
        return Err(Fault::Undefined("a whole number has no negative power"));
    }
    finite(a)?.apply(b, |a, b| a.checked_pow(u32::try_from(b).unwrap_or(64 + (b % 2) as u32)), f64::powf)
}

pub fn power_real(a: f64, b: f64) -> Result<f64> {
    a.apply(b, |_, _| None, f64::powf)
}

pub fn sqrt(a: f64) -> Result<f64> {
    if a < 0.0 { Err(NOT_A_NUMBER) } else { Ok(a.sqrt()) }
}

pub fn log(a: f64) -> Result<f64> {
    if a < 0.0 { Err(NOT_A_NUMBER) } else { Ok(a.ln()) }
}

pub fn exp(a: f64) -> Result<f64> {
    if a.is_finite() && a.exp().is_infinite() { Err(Fault::Overflow) } else { Ok(a.exp()) }
}

#[inline(always)]
pub fn floor(a: f64) -> Result<i64> {
    let whole = a.floor() as i64;
    if is_finite(whole) || a.is_infinite() { Ok(whole) } else { Err(Fault::Overflow) }
}

#[inline(always)]
pub fn real(a: i64) -> f64 {
    a.to_real()
}

/// A row's position, or a count.
#[inline(always)]
pub fn int(row: usize) -> i64 {
    row as i64
}

/// The row at a position, among `size` of them.
#[inline(always)]
pub fn row(position: i64, size: usize) -> Result<usize> {
    if (position as usize) < size { Ok(position as usize) } else { Err(OUT_OF_RANGE) }
}

/// The default of a `given`, which must be of its type as the data is.
pub fn given_whole(whole: i64, natural: bool) -> Result<i64> {
    let sound = is_finite(whole) && (whole >= 0 || !natural);
    if sound { Ok(whole) } else { Err(Fault::Undefined("it is infinite, or a negative `nat`")) }
}
