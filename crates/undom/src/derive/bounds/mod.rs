//! Rules that conclude what every solution in a space must cost.

pub(super) mod completion;
pub(super) mod detours;
pub(super) mod fractional;
pub(super) mod least_steps;
pub(super) mod ordering;
pub(super) mod prices;
