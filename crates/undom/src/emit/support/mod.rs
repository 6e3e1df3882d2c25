//! What every emitted crate has in common. Nothing here knows the spec.
#![allow(
    dead_code,
    unused_imports,
    clippy::len_without_is_empty,
    clippy::module_inception,
    reason = "each spec uses a part of it"
)]

pub(crate) mod answer;
pub(crate) mod arithmetic;
#[path = "../../bits.rs"]
pub(crate) mod bits;
pub(crate) mod bytes;
pub(crate) mod cell;
pub(crate) mod collections;
pub(crate) mod command;
pub(crate) mod graphs;
pub(crate) mod input;
#[path = "../../labels.rs"]
pub(crate) mod labels;
pub(crate) mod moderate;
#[path = "../../numeric/mod.rs"]
pub(crate) mod numeric;
pub(crate) mod output;
pub(crate) mod packing;
pub(crate) mod partitions;
pub(crate) mod radix_heap;
pub(crate) mod run;
pub(crate) mod scan;
pub(crate) mod sets;
pub(crate) mod tables;

pub use undom_search as search;

/// All that the code of a spec refers to.
pub(crate) mod prelude {
    pub use std::marker::PhantomData;
    pub use std::ops::ControlFlow::{self, Break, Continue};

    pub use super::answer::*;
    pub use super::arithmetic::*;
    pub use super::bytes::*;
    pub use super::collections::*;
    pub use super::graphs::*;
    pub use super::input::Document;
    pub(crate) use super::labels::Labels;
    pub use super::moderate::*;
    pub(crate) use super::numeric;
    pub use super::numeric::arcs::{self, Adjacency};
    pub use super::numeric::fill::*;
    pub use super::numeric::graph::{acyclic, connected, joins, spanning};
    pub use super::output::Json;
    pub use super::packing::*;
    pub use super::partitions::*;
    pub use super::radix_heap::RadixHeap;
    pub use super::run::*;
    pub use super::search::{Cost, Greedy, Layout, Offers, Queue, Schema, Subspaces};
    pub use super::sets::*;
    pub use super::tables::*;
}
