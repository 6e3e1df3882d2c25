//! Intervals: where a number can lie. Large integers are rounded outwards.

use super::{Term, Type};

/// Up to here, `f64` holds every integer.
const EXACT: f64 = (1u64 << 53) as f64;
const WORD: f64 = (1u64 << 63) as f64;

/// The finite values lie in `lo..=hi`, and the flags say which infinities may occur beside them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lo: f64,
    pub hi: f64,
    pub below: bool,
    pub above: bool,
    /// The ends come from types alone. The emitted program checks every operation and every table,
    /// so the values may be taken to be of modest size.
    pub open: bool,
}

impl Interval {
    pub const NOTHING: Interval = Interval::new(f64::INFINITY, f64::NEG_INFINITY);

    pub const fn new(lo: f64, hi: f64) -> Interval {
        Interval { lo, hi, below: false, above: false, open: false }
    }

    pub fn point(value: f64) -> Interval {
        match value.is_finite() {
            true => Interval::new(value, value),
            false => Interval { below: value < 0.0, above: value > 0.0, ..Interval::NOTHING },
        }
    }

    /// Every finite value of a type.
    pub fn finite(ty: Type) -> Interval {
        let most = if ty.has_reals() { f64::MAX } else { WORD };
        Interval::new(-most, most)
    }

    pub fn is_finite(self) -> bool {
        !self.below && !self.above
    }

    /// Whether there is no finite value.
    pub fn is_hollow(self) -> bool {
        self.lo > self.hi
    }

    pub fn least(self) -> f64 {
        if self.below { f64::NEG_INFINITY } else { self.lo }
    }

    pub fn greatest(self) -> f64 {
        if self.above { f64::INFINITY } else { self.hi }
    }

    /// Whether all values are finite, and small enough that sums of a few are exact as `f64`.
    pub fn is_modest(self) -> bool {
        self.is_finite() && (self.open || (self.lo >= -EXACT / 16.0 && self.hi <= EXACT / 16.0))
    }

    /// The same, where that is known and not just to be checked by an emitted program.
    pub fn is_surely_modest(self) -> bool {
        Interval { open: false, ..self }.is_modest()
    }

    /// Whether the finite values stay clear of the ends of their type.
    pub fn fits(self, ty: Type) -> bool {
        let all = Interval::finite(ty);
        self.open || (self.lo > all.lo && self.hi < all.hi)
    }

    /// The greatest or the least value as a literal, unless that is the end of the type.
    pub fn end(self, greatest: bool, ty: Type) -> Option<Term> {
        let value = if greatest { self.greatest() } else { self.least() };
        match ty {
            _ if value.is_infinite() => Some(Term::infinity(value > 0.0, ty)),
            _ if !Interval::point(value).fits(ty) || (self.open && !Interval::point(value).is_modest()) => None,
            Type::Real => Some(Term::real(value)),
            _ => Some(Term::int(value as i64)),
        }
    }

    pub fn join(self, other: Interval) -> Interval {
        let (below, above) = (self.below || other.below, self.above || other.above);
        Interval { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi), below, above, open: self.open || other.open }
    }

    /// Makes up for rounding, and cuts off what would be an overflow error.
    pub fn settled(self, ty: Type) -> Interval {
        if self.is_hollow() {
            return Interval { below: self.below, above: self.above, ..Interval::NOTHING };
        }
        let all = Interval::finite(ty);
        let inexact = |end: f64| !ty.has_reals() && end.abs() >= EXACT;
        let lo = if inexact(self.lo) { self.lo.next_down() } else { self.lo };
        let hi = if inexact(self.hi) { self.hi.next_up() } else { self.hi };
        Interval { lo: lo.clamp(all.lo, all.hi), hi: hi.clamp(all.lo, all.hi), ..self }
    }

    pub fn neg(self) -> Interval {
        Interval { lo: -self.hi, hi: -self.lo, below: self.above, above: self.below, ..self }
    }

    /// The finite results of an operator that is monotone in each argument.
    pub fn corners(self, other: Interval, op: fn(f64, f64) -> f64) -> Interval {
        if self.is_hollow() || other.is_hollow() {
            return Interval::NOTHING;
        }
        let all = [op(self.lo, other.lo), op(self.lo, other.hi), op(self.hi, other.lo), op(self.hi, other.hi)];
        all.into_iter().fold(Interval::NOTHING, |all, value| all.join(Interval::new(value, value)))
    }

    pub fn add(self, other: Interval) -> Interval {
        let (below, above) = (self.below || other.below, self.above || other.above);
        Interval { below, above, ..self.corners(other, |a, b| a + b) }
    }

    pub fn mul(self, other: Interval) -> Interval {
        let finite = self.corners(other, |a, b| a * b);
        let spreads = |a: Interval, b: Interval, to_above: bool| {
            let (same, opposite) = (b.greatest() > 0.0, b.least() < 0.0);
            let (up, down) = if to_above { (same, opposite) } else { (opposite, same) };
            (a.above && up) || (a.below && down)
        };
        let infinity = |above| spreads(self, other, above) || spreads(other, self, above);
        Interval { below: infinity(false), above: infinity(true), ..finite }
    }

    pub fn max(self, other: Interval) -> Interval {
        let alone = |a: Interval, b: Interval| if b.below { Interval::new(a.lo, a.hi) } else { Interval::NOTHING };
        let finite = self.corners(other, f64::max).join(alone(self, other)).join(alone(other, self));
        Interval { below: self.below && other.below, above: self.above || other.above, ..finite }
    }

    pub fn min(self, other: Interval) -> Interval {
        self.neg().max(other.neg()).neg()
    }

    pub fn has_zero(self) -> bool {
        self.lo <= 0.0 && self.hi >= 0.0
    }
}
