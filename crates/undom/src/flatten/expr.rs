//! A linear form in the variables of a model, with what is known of its value.

use std::hash::{Hash, Hasher};

use crate::branch::model::{Terms, Var, merged};
use crate::circuit::{EXACT, HUGE};

/// No factor or end of a range is larger, so that sums of them can be checked before they overflow.
const LARGEST: i64 = 1 << 56;

/// Where a value lies. An infinity is held as a number near a multiple of [`HUGE`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Range {
    pub low: i64,
    pub high: i64,
    /// No finite value is farther from zero.
    reach: i64,
    /// Whether it may be minus infinity, and plus infinity.
    infinities: [bool; 2],
}

impl Range {
    pub fn new(low: i64, high: i64) -> Range {
        Range { low, high, reach: low.saturating_abs().max(high.saturating_abs()), infinities: [false; 2] }
    }

    /// That of a circuit's constant.
    pub fn of(number: f64) -> Range {
        let exact = Range::new(number as i64, number as i64);
        if number.abs() == HUGE { Range { reach: 0, infinities: [number < 0.0, number > 0.0], ..exact } } else { exact }
    }

    pub fn hull(self, other: Range) -> Range {
        Range {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            reach: self.reach.max(other.reach),
            infinities: [0, 1].map(|side| self.infinities[side] || other.infinities[side]),
        }
    }

    /// That of the greater of two values.
    pub fn max(self, other: Range) -> Range {
        let infinities = [self.infinities[0] && other.infinities[0], self.infinities[1] || other.infinities[1]];
        Range { low: self.low.max(other.low), infinities, ..self.hull(other) }
    }

    pub fn plus(self, other: Range) -> Range {
        let (low, high) = (self.low.saturating_add(other.low), self.high.saturating_add(other.high));
        Range { low, high, reach: self.reach.saturating_add(other.reach), ..self.hull(other) }
    }

    pub fn times(self, factor: i64) -> Range {
        let ([a, b], [below, above]) = ([self.low, self.high].map(|end| end.saturating_mul(factor)), self.infinities);
        let infinities = if factor < 0 { [above, below] } else { [below, above] };
        Range { low: a.min(b), high: a.max(b), reach: self.reach.saturating_mul(factor.saturating_abs()), infinities }
    }

    /// That of the product of two values.
    pub fn product(self, other: Range) -> Range {
        self.times(other.low).hull(self.times(other.high))
    }

    pub fn is_finite(self) -> bool {
        self.infinities == [false; 2]
    }

    /// Whether arithmetic on it means what it does in the spec. An infinity must have one sign, or two might cancel.
    pub fn is_exact(self) -> bool {
        self.reach < EXACT && self.infinities != [true; 2] && -LARGEST < self.low && self.high < LARGEST
    }
}

/// Two are equal if their terms and constants are.
#[derive(Clone, Debug, Default)]
pub(super) struct Expr {
    /// In the order of the variables.
    pub terms: Terms,
    pub constant: i64,
    pub range: Range,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Expr) -> bool {
        (&self.terms, self.constant) == (&other.terms, other.constant)
    }
}

impl Eq for Expr {}

impl Hash for Expr {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.terms, self.constant).hash(state);
    }
}

impl From<i64> for Expr {
    fn from(constant: i64) -> Expr {
        Expr { terms: Vec::new(), constant, range: Range::new(constant, constant) }
    }
}

impl Expr {
    pub fn var(var: Var, range: Range) -> Expr {
        Expr { terms: vec![(var, 1)], constant: 0, range }
    }

    /// The sum of these, each times its factor.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (&'a Expr, i64)>) -> Expr {
        let mut sum = Expr::default();
        for (part, factor) in parts {
            sum.terms.extend(part.terms.iter().map(|&(var, own)| (var, own.saturating_mul(factor))));
            sum.constant = sum.constant.saturating_add(part.constant.saturating_mul(factor));
            sum.range = sum.range.plus(part.range.times(factor));
        }
        Expr { terms: merged(sum.terms), ..sum }
    }

    pub fn times(&self, factor: i64) -> Expr {
        Expr::sum([(self, factor)])
    }

    pub fn plus(&self, constant: i64) -> Expr {
        Expr::sum([(self, 1), (&constant.into(), 1)])
    }

    pub fn minus(&self, other: &Expr) -> Expr {
        Expr::sum([(self, 1), (other, -1)])
    }

    /// The form that is at most zero just where this one is not.
    pub fn opposite(&self) -> Expr {
        Expr::from(1).minus(self)
    }

    pub fn fixed(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }

    pub fn is_exact(&self) -> bool {
        let mut numbers = self.terms.iter().map(|term| term.1).chain([self.constant]);
        self.range.is_exact() && numbers.all(|number| number.saturating_abs() < LARGEST)
    }
}
