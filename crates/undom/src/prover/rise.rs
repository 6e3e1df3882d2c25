//! How far a running value can rise in one move, and so in a whole run.

use crate::numeric::rounding::error;
use crate::term::Type;

/// A move takes a value `v` to at most the greater of `v + step` and `cap`.
#[derive(Clone, Copy)]
pub(super) struct Rise {
    step: f64,
    cap: f64,
    /// The parts of the step, with their signs taken off; and whether any of them is above zero.
    parts: f64,
    adds: bool,
}

impl Rise {
    /// The value stays as it is.
    pub const NONE: Rise = Rise { step: 0.0, cap: f64::NEG_INFINITY, parts: 0.0, adds: false };

    /// The next value is at most `cap`, whatever it was.
    pub fn capped(cap: f64) -> Rise {
        Rise { step: f64::NEG_INFINITY, cap, ..Rise::NONE }
    }

    /// At most `by` is added afterwards.
    pub fn shifted(self, by: f64) -> Rise {
        let (step, cap) = (self.step + by, self.cap + by);
        if step == f64::NEG_INFINITY {
            return Rise::capped(cap);
        }
        Rise { step, cap, parts: self.parts + by.abs(), adds: self.adds || by > 0.0 }
    }

    pub fn either(self, other: Rise) -> Rise {
        Rise {
            step: self.step.max(other.step),
            cap: self.cap.max(other.cap),
            parts: self.parts.max(other.parts),
            adds: self.adds || other.adds,
        }
    }

    /// The greatest value after `moves` moves, each of which rounds at most so many times.
    pub fn after(self, moves: f64, roundings: f64, ty: Type) -> f64 {
        // Rounding keeps order, so a real to which nothing is added cannot creep up.
        if !self.cap.is_finite() || (!self.adds && ty == Type::Real) {
            return self.cap;
        }
        let growth = if self.step > 0.0 { self.step * moves } else { 0.0 };
        // Whole numbers are rounded only here, and reals at every move.
        let roundings = if ty == Type::Real { roundings * (moves + 1.0) } else { roundings + 1.0 };
        self.cap + growth + error(roundings, self.cap.abs() + growth + self.parts)
    }
}
