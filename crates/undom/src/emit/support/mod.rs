//! What every emitted crate has in common. Nothing here knows the spec.
#![allow(dead_code, unused_imports, clippy::len_without_is_empty, clippy::module_inception, reason = "each spec uses a part of it")]

pub mod answer;
pub mod arithmetic;
pub mod bits;
pub mod bytes;
pub mod cell;
pub mod collections;
pub mod command;
pub mod graphs;
pub mod input;
pub mod labels;
pub mod moderate;
pub mod numeric;
pub mod output;
pub mod packing;
pub mod run;
pub mod scan;
pub mod search;
pub mod sets;
pub mod tables;

/// All that the code of a spec refers to.
pub mod prelude {
    pub use std::marker::PhantomData;
    pub use std::ops::ControlFlow::{self, Break, Continue};

    pub use super::answer::*;
    pub use super::arithmetic::*;
    pub use super::bytes::*;
    pub use super::collections::*;
    pub use super::graphs::*;
    pub use super::input::Document;
    pub use super::labels::Labels;
    pub use super::moderate::*;
    pub use super::numeric::arcs::{self, Adjacency};
    pub use super::numeric::backward::Reversed;
    pub use super::numeric::covering::{self, Part};
    pub use super::numeric::deadlines::Reach;
    pub use super::numeric::fill::*;
    pub use super::numeric::graph::{acyclic, connected, spanning};
    pub use super::numeric::items::{self, Items};
    pub use super::numeric::order::Order;
    pub use super::numeric::prices;
    pub use super::numeric::room::Room;
    pub use super::numeric::sums::{Total, to_come};
    pub use super::numeric::swaps::Grid;
    pub use super::output::Json;
    pub use super::packing::*;
    pub use super::run::*;
    pub use super::search::{Cost, Greedy, Layout, Offers, Queue, Schema, Subspaces};
    pub use super::sets::*;
    pub use super::tables::*;
}
