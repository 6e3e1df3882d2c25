//! What rules ask of a theory: how its values drift, what its steps cost at the least, and what it has room for.

pub(super) mod budgets;
pub(super) mod clock;
pub(super) mod drift;
pub(super) mod outlook;
mod potentials;
pub(super) mod route;
pub(super) mod sequencing;
pub(super) mod steps;
pub(super) mod submodular;
