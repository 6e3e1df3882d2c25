//! The routines of the run-time library that a kernel may call.

use super::Interval;

/// Each takes one table of reals, a position or a set, and a real number, and gives a real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Routine {
    /// The most gain that fits in some room when items may be cut, of the items from a position on.
    FillFrom,
    /// The same, when the items are not in order.
    FillAfter,
    /// The same, of the items in a set.
    FillAmong,
    /// The same, by a look at each item, for sets that are too large to renumber.
    FillListed,
    /// The weight of a lightest spanning forest of a set, given its size.
    Forest,
}

impl Routine {
    pub fn name(self) -> &'static str {
        match self {
            Routine::FillFrom => "fill_from",
            Routine::FillAfter => "fill_after",
            Routine::FillAmong => "fill_among",
            Routine::FillListed => "fill_listed",
            Routine::Forest => "forest",
        }
    }

    /// The range of the result, given that of the table and its length.
    pub fn range(self, (least, greatest): (f64, f64), cells: usize) -> Interval {
        let terms = if self == Routine::FillFrom { 2.0 } else { cells as f64 };
        Interval::new(if self == Routine::Forest { least.min(0.0) * terms } else { 0.0 }, greatest * terms)
    }
}
