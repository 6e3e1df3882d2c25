//! The values of the plain evaluator.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::term::Op;

/// Rows by position, or integers, in ascending order.
pub(crate) type Set = Arc<[i64]>;

/// What a map holds for a row that it does not map.
pub(crate) const UNMAPPED: i64 = i64::MIN;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Bool(bool),
    /// An integer, or a row by its position.
    Int(i64),
    /// The integer +∞ if true, else −∞.
    Infinity(bool),
    Real(f64),
    Set(Set),
    /// Rows in order. An undirected edge that is travelled from `to` to `from` is held as `!edge`.
    Seq(Arc<[i64]>),
    /// One entry for each row of the domain.
    Map(Arc<[i64]>),
}

/// The row that an entry of a sequence stands for, whichever way it is travelled.
pub(crate) fn forwards(entry: i64) -> i64 {
    if entry < 0 { !entry } else { entry }
}

impl Value {
    pub fn set(mut members: Vec<i64>) -> Value {
        // The members often come as a few runs that are in order, which this sort merges.
        members.sort();
        members.dedup();
        Value::Set(members.into())
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The number, or 0 or 1 for a truth value. Large integers are rounded.
    pub fn real(&self) -> f64 {
        match *self {
            Value::Bool(value) => f64::from(value),
            Value::Int(value) => value as f64,
            Value::Real(value) => value,
            Value::Infinity(true) => f64::INFINITY,
            Value::Infinity(false) => f64::NEG_INFINITY,
            _ => unreachable!("the checker admits only numbers here"),
        }
    }

    /// An integer, a row or a truth value as a word. The infinities are the extreme integers.
    pub fn word(&self) -> i64 {
        match *self {
            Value::Bool(value) => i64::from(value),
            Value::Int(value) => value,
            Value::Infinity(true) => i64::MAX,
            Value::Infinity(false) => i64::MIN,
            Value::Real(value) => value.to_bits() as i64,
            _ => unreachable!("the checker admits only single values here"),
        }
    }

    pub fn items(&self) -> &Arc<[i64]> {
        match self {
            Value::Set(items) | Value::Seq(items) | Value::Map(items) => items,
            _ => unreachable!("the checker admits only collections here"),
        }
    }

    /// The order of two numbers of one type. NaN never arises: it is an error.
    pub fn compare(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            _ => self.real().partial_cmp(&other.real()).unwrap_or(Ordering::Equal),
        }
    }

    /// Equality that never looks inside a collection.
    pub fn identical(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Set(a), Value::Set(b)) | (Value::Seq(a), Value::Seq(b)) => Arc::ptr_eq(a, b),
            (Value::Map(a), Value::Map(b)) => Arc::ptr_eq(a, b),
            _ => self == other,
        }
    }
}

pub(crate) const OVERFLOW: &str = "this overflows: whole numbers have 64 bits";
pub(crate) const REAL_OVERFLOW: &str = "this overflows the range of real numbers";
pub(crate) const EXTREME: &str =
    "this is the largest or the least whole number, which compiled code takes for an infinity";
pub(crate) const BY_ZERO: &str = "this divides by zero";
pub(crate) const NOT_A_NUMBER: &str = "this has no value as a number";

/// A binary operator on two numbers of one type.
#[inline]
pub(crate) fn arithmetic(op: &Op, a: &Value, b: &Value) -> Result<Value, &'static str> {
    match (op, a, b) {
        (Op::Min, ..) => Ok(if b.compare(a).is_lt() { b } else { a }.clone()),
        (Op::Max, ..) => Ok(if b.compare(a).is_gt() { b } else { a }.clone()),
        (_, &Value::Int(a), &Value::Int(b)) => whole(op, a, b).map(Value::Int),
        (_, &Value::Real(a), &Value::Real(b)) => real(op, a, b).map(Value::Real),
        (Op::Add | Op::Sub | Op::Mul, ..) => Ok(Value::Infinity(real(op, a.real(), b.real())? > 0.0)),
        _ => Err(NOT_A_NUMBER),
    }
}

#[inline]
fn whole(op: &Op, a: i64, b: i64) -> Result<i64, &'static str> {
    let inexact = |a: i64, b: i64| a.wrapping_rem(b) != 0 && (a < 0) != (b < 0);
    match op {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::FloorDiv | Op::Mod if b == 0 => return Err(BY_ZERO),
        Op::FloorDiv => a.checked_div(b).map(|quotient| quotient - i64::from(inexact(a, b))),
        Op::Mod => Some(a.wrapping_rem(b) + if inexact(a, b) { b } else { 0 }),
        _ if b < 0 => return Err("a whole number has no negative power; make the base a real"),
        _ => a.checked_pow(u32::try_from(b).unwrap_or(64 + (b % 2) as u32)),
    }
    .ok_or(OVERFLOW)
}

fn real(op: &Op, a: f64, b: f64) -> Result<f64, &'static str> {
    let result = match op {
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div | Op::FloorDiv | Op::Mod if b == 0.0 => return Err(BY_ZERO),
        Op::Div => a / b,
        Op::FloorDiv => (a / b).floor(),
        Op::Mod if a % b != 0.0 && (a < 0.0) != (b < 0.0) => a % b + b,
        Op::Mod => a % b,
        _ => a.powf(b),
    };
    if result.is_nan() {
        Err(NOT_A_NUMBER)
    } else if result.is_infinite() && a.is_finite() && b.is_finite() {
        Err(REAL_OVERFLOW)
    } else {
        Ok(result)
    }
}
