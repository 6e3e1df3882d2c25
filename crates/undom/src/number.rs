//! A cost, as users see it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::value::Value;

/// A cost or a bound. The infinities, such as the `min` of nothing, are `Real`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    Int(i64),
    Real(f64),
}

impl Number {
    /// The order of two costs, the better first.
    pub(crate) fn ranking(self, other: Number, maximize: bool) -> std::cmp::Ordering {
        other.is_better(self, maximize).cmp(&self.is_better(other, maximize))
    }

    /// Whether it is the better of two costs.
    pub(crate) fn is_better(self, other: Number, maximize: bool) -> bool {
        let (low, high) = if maximize { (other, self) } else { (self, other) };
        match (low, high) {
            (Number::Int(low), Number::Int(high)) => low < high,
            _ => low.as_f64() < high.as_f64(),
        }
    }

    /// How far a bound is from this cost, as a share of the cost. There is none of a cost of zero, unless they meet.
    pub(crate) fn gap(self, bound: Number) -> Option<f64> {
        let share = if self == bound { 0.0 } else { ((self.as_f64() - bound.as_f64()) / self.as_f64()).abs() };
        share.is_finite().then_some(share)
    }

    pub(crate) fn of(value: &Value) -> Number {
        match value {
            Value::Int(whole) => Number::Int(*whole),
            other => Number::Real(other.real() + 0.0),
        }
    }

    /// The number as a float. Integers beyond 2^53 are rounded.
    pub fn as_f64(self) -> f64 {
        match self {
            Number::Int(whole) => whole as f64,
            Number::Real(real) => real,
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Number::Int(whole) => whole.fmt(f),
            // Fourteen digits hide the noise that adding reals leaves. JSON has them all.
            Number::Real(real) => write!(f, "{:?}", format!("{real:.13e}").parse().unwrap_or(real)),
        }
    }
}

/// JSON has no infinities, so they are the texts `inf` and `-inf`.
impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Number::Int(whole) => serializer.serialize_i64(whole),
            Number::Real(real) if real.is_finite() => serializer.serialize_f64(real),
            Number::Real(_) => serializer.collect_str(self),
        }
    }
}

/// The greatest common divisor.
pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
