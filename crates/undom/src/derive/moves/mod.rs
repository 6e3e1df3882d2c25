//! Rules that conclude which moves need not be tried, since another is as good.

pub(super) mod covering;
pub(super) mod free;
pub(super) mod refill;
pub(super) mod swaps;
