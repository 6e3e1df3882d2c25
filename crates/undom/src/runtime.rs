//! Routines that compiled code calls, where a loop by hand beats one built from terms.

use crate::numeric::fill::fill;
pub(crate) use crate::numeric::fill::{fill_after, fill_among, fill_from};
use crate::numeric::graph::Components;

/// `table` is as for [`fill_after`].
#[inline]
pub(crate) fn fill_listed(table: &[f64], present: impl Fn(usize) -> bool, room: f64) -> f64 {
    let items = table.as_chunks().0.iter().filter(|&&[row, _, _]| present(row as usize));
    fill(items.map(|&[_, weight, gain]| [weight, gain]), room)
}

/// `table` holds the number of rows, and then (from, to, weight) for each edge, lightest first.
#[inline]
pub(crate) fn forest(table: &[f64], present: impl Fn(usize) -> bool, nodes: usize) -> f64 {
    let mut trees = Components::new(table[0] as usize);
    let edges = table[1..].as_chunks().0.iter().map(|&[from, to, weight]| (from as usize, to as usize, weight));
    let taken = edges.filter(|&(from, to, _)| present(from) && present(to) && trees.join(from, to));
    taken.take(nodes.saturating_sub(1)).fold(0.0, |total, (.., weight)| total + weight)
}
