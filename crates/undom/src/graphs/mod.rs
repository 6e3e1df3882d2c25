//! Algorithms on graphs whose weights are tables. They know nothing of terms.
//!
//! A derivation shows that one of them solves a spec, and tabulates the weights. Unlike `numeric`, they are not
//! copied into emitted crates.

pub(crate) mod completion;
pub(crate) mod detours;
pub(crate) mod flow;
pub(crate) mod forest;
pub(crate) mod replacements;
pub(crate) mod steiner;
pub(crate) mod sums;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use undom_search::Cost;

/// Says when a limit has been reached.
pub(crate) type Stop<'a> = &'a dyn Fn() -> bool;

/// A limit came before the end.
pub(crate) struct Stopped;

/// Nodes that wait to be settled, the least label first.
#[derive(Default)]
struct Waiting(BinaryHeap<Reverse<(i64, u32)>>);

impl Waiting {
    fn push(&mut self, label: f64, node: usize) {
        self.0.push(Reverse((label.rank(), node as u32)));
    }

    /// The next node whose label has not fallen since it began to wait.
    fn pop(&mut self, labels: &[f64]) -> Option<usize> {
        let mut all = std::iter::from_fn(|| self.0.pop());
        all.find_map(|Reverse((rank, node))| (labels[node as usize].rank() == rank).then_some(node as usize))
    }
}
