//! The numeric cores of the derivations: arrays in, tables out.
//!
//! `undom emit` copies these files into the crates that it writes, which build the same tables from
//! their own data. So they use nothing of this crate but `bits`, and they know nothing of terms.

pub mod arcs;
pub mod backward;
pub mod certificates;
pub mod covering;
pub mod deadlines;
pub mod fill;
pub mod graph;
pub mod items;
pub mod order;
pub mod parts;
pub mod prices;
pub mod room;
pub mod rounding;
pub mod sums;
pub mod surrogate;
pub mod swaps;
