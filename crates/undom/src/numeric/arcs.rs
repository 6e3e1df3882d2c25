//! A graph's edges as arcs, grouped by the node that they leave.

use super::graph::Edges;

/// An undirected edge is two arcs, and a loop is one.
pub struct Adjacency {
    /// For each node, and one past the last, the first arc that leaves it.
    pub first: Vec<i32>,
    /// For each arc, the node that it enters and the edge that it runs along.
    pub head: Vec<i32>,
    pub edge: Vec<i32>,
}

/// Visits each arc's edge, tail and head.
#[inline]
fn each_arc(edges: Edges, mut visit: impl FnMut(i32, usize, usize)) {
    for (edge, (from, to)) in (0..).zip(edges.all()) {
        visit(edge, from, to);
        if !edges.directed && from != to {
            visit(edge, to, from);
        }
    }
}

/// A zero, and then [`Adjacency::first`].
pub fn fences(edges: Edges) -> Vec<i32> {
    let mut first = vec![0i32; edges.nodes + 2];
    each_arc(edges, |_, tail, _| first[tail + 2] += 1);
    (2..first.len()).for_each(|node| first[node] += first[node - 1]);
    first
}

impl Adjacency {
    pub fn new(edges: Edges) -> Adjacency {
        let mut first = fences(edges);
        let count = first[edges.nodes + 1] as usize;
        let (mut heads, mut origins) = (vec![0; count], vec![0; count]);
        each_arc(edges, |edge, tail, head| {
            let arc = first[tail + 1] as usize;
            first[tail + 1] += 1;
            (heads[arc], origins[arc]) = (head as i32, edge);
        });
        first.pop();
        Adjacency { first, head: heads, edge: origins }
    }
}

/// The node that each arc leaves.
pub fn tails(first: &[i32]) -> Vec<i32> {
    (0..).zip(first.windows(2)).flat_map(|(node, fence)| (fence[0]..fence[1]).map(move |_| node)).collect()
}

/// An arc as an entry of a route: its edge, inverted if it is travelled from `to` to `from`.
#[inline]
pub fn entry(edges: Edges, edge: i32, head: i32) -> i32 {
    if edges.to[edge as usize] == head { edge } else { !edge }
}

#[allow(dead_code, reason = "only emitted programs call it")]
pub fn entries(edges: Edges, edge: &[i32], head: &[i32]) -> Vec<i32> {
    edge.iter().zip(head).map(|(&edge, &head)| entry(edges, edge, head)).collect()
}

/// Each node's place in an order that all arcs follow, by Kahn's algorithm. `None` if there is a cycle.
pub fn topological(first: &[i32], head: &[i32]) -> Option<Vec<i32>> {
    let mut waiting = vec![0u32; first.len() - 1];
    head.iter().for_each(|&node| waiting[node as usize] += 1);
    let mut ready: Vec<_> = (0..waiting.len()).filter(|&node| waiting[node] == 0).collect();
    let (mut ranks, mut done) = (vec![0; waiting.len()], 0);
    while let Some(&node) = ready.get(done) {
        ranks[node] = done as i32;
        done += 1;
        for &next in &head[first[node] as usize..first[node + 1] as usize] {
            waiting[next as usize] -= 1;
            ready.extend((waiting[next as usize] == 0).then_some(next as usize));
        }
    }
    (done == ranks.len()).then_some(ranks)
}
