//! The lightest tree that joins a few terminals, by Dreyfus and Wagner's dynamic program as Erickson, Monma and Veinott
//! run it: for each set of terminals, join two subtrees at each node, and then spread the labels along the edges.

use super::{Stop, Stopped, Waiting};
use crate::numeric::arcs::Adjacency;
use crate::numeric::graph::{Components, Edges};

/// The edge into a node whose label came from no neighbour.
const NO_EDGE: u32 = u32::MAX;
/// What a node and a set of terminals take.
pub(crate) const BYTES_A_LABEL: usize = size_of::<f64>() + size_of::<u32>();
/// Settling a node along one edge takes about as long as so many sums of two labels.
const SUMS_AN_EDGE: f64 = 100.0;

/// About how many sums of two labels it takes.
pub(crate) fn work(graph: Edges, terminals: usize) -> f64 {
    let others = terminals as f64 - 1.0;
    3f64.powf(others) / 2.0 * graph.nodes as f64 + others.exp2() * SUMS_AN_EDGE * graph.from.len() as f64
}

/// Each way to part a set in two, by the part that lacks its highest member.
fn parts(set: usize) -> impl Iterator<Item = usize> {
    let lower = set & !(1 << set.ilog2());
    std::iter::successors(Some(lower), move |&part| Some(part.wrapping_sub(1) & lower)).take_while(|&part| part != 0)
}

/// The edges of that tree, or `None` if nothing joins them. No weight is negative, and an infinite one bars its edge.
pub(crate) fn tree(
    graph: Edges,
    weights: &[f64],
    terminals: &[usize],
    stop: Stop,
) -> Result<Option<Vec<usize>>, Stopped> {
    let Some((&root, others)) = terminals.split_last().filter(|(_, others)| !others.is_empty()) else {
        return Ok(Some(Vec::new()));
    };
    let (graph, all) = (Edges { directed: false, ..graph }, (1 << others.len()) - 1);
    let arcs = Adjacency::new(graph);
    let (mut labels, mut edges_in): (Vec<Vec<f64>>, _) = (vec![Vec::new()], vec![Vec::new()]);
    for set in 1..=all {
        let mut own = vec![f64::INFINITY; graph.nodes];
        if usize::is_power_of_two(set) {
            own[others[set.ilog2() as usize]] = 0.0;
        }
        for part in parts(set) {
            let joined = labels[part].iter().zip(&labels[set ^ part]).map(|(a, b)| a + b);
            own.iter_mut()
                .zip(joined)
                .for_each(|(label, joined)| *label = if joined < *label { joined } else { *label });
        }
        edges_in.push(spread(&arcs, weights, &mut own));
        labels.push(own);
        if stop() {
            return Err(Stopped);
        }
    }
    if labels[all][root].is_infinite() {
        return Ok(None);
    }
    // Subtrees may share edges that weigh nothing, or close a cycle of them.
    let (mut tree, mut pieces, mut open) = (Vec::new(), Components::new(graph.nodes), vec![(all, root)]);
    while let Some((set, node)) = open.pop() {
        if edges_in[set][node] != NO_EDGE {
            let edge = edges_in[set][node] as usize;
            let (from, to) = graph.ends(edge);
            tree.extend(pieces.join(from, to).then_some(edge));
            open.push((set, from + to - node));
        } else if let Some(part) =
            parts(set).find(|&part| labels[part][node] + labels[set ^ part][node] == labels[set][node])
        {
            open.extend([(part, node), (set ^ part, node)]);
        }
    }
    Ok(Some(tree))
}

/// Dijkstra's algorithm from all labels at once. Gives the edge by which each node's label came.
fn spread(arcs: &Adjacency, weights: &[f64], labels: &mut [f64]) -> Vec<u32> {
    let (mut edges_in, mut waiting) = (vec![NO_EDGE; labels.len()], Waiting::default());
    let mut relax = |node: usize, labels: &mut [f64], waiting: &mut Waiting| {
        for arc in arcs.first[node] as usize..arcs.first[node + 1] as usize {
            let (head, edge) = (arcs.head[arc] as usize, arcs.edge[arc] as usize);
            let label = labels[node] + weights[edge];
            if label < labels[head] {
                (labels[head], edges_in[head]) = (label, edge as u32);
                waiting.push(label, head);
            }
        }
    };
    (0..labels.len()).for_each(|node| relax(node, labels, &mut waiting));
    while let Some(node) = waiting.pop(labels) {
        relax(node, labels, &mut waiting);
    }
    edges_in
}
