//! For each edge of a forest, the lightest other edge that could take its place, by Tarjan's contraction of tree paths.

use crate::numeric::graph::{Components, Edges, Tree};

pub(crate) struct Replacements {
    /// For each edge of the forest, the first of the others whose cycle runs through it.
    pub of: Vec<Option<usize>>,
    /// The first of the others that closes no cycle.
    pub joining: Option<usize>,
}

/// `others` come in order of their weights. `None` if `forest` has a cycle.
pub(crate) fn replacements(graph: Edges, forest: &[i64], others: impl Iterator<Item = usize>) -> Option<Replacements> {
    let graph = Edges { directed: false, ..graph };
    let mut trees = Components::of(graph, forest.iter().map(|&edge| edge as usize));
    let roots: Vec<_> = (0..graph.nodes).filter(|&node| trees.find(node) == node).map(|root| root as i64).collect();
    let (tree, mut depths) = (Tree::hang(graph, forest, &roots)?, vec![0u32; graph.nodes]);
    tree.downwards().for_each(|(node, (parent, _))| depths[node] = depths[parent] + 1);
    // Each node leads to the highest that it reaches by edges that have their replacement.
    let mut above: Vec<_> = (0..graph.nodes).collect();
    let top = |above: &mut [usize], mut node: usize| {
        while above[node] != node {
            above[node] = above[above[node]];
            node = above[node];
        }
        node
    };
    let mut found = Replacements { of: vec![None; graph.from.len()], joining: None };
    for other in others {
        let (from, to) = graph.ends(other);
        if trees.find(from) != trees.find(to) {
            found.joining.get_or_insert(other);
            continue;
        }
        let (mut a, mut b) = (top(&mut above, from), top(&mut above, to));
        while a != b {
            let (lower, higher) = if depths[a] < depths[b] { (b, a) } else { (a, b) };
            let (parent, entry) = tree.parent(lower)?;
            (found.of[entry.max(!entry) as usize], above[lower]) = (Some(other), parent);
            (a, b) = (top(&mut above, parent), higher);
        }
    }
    Some(found)
}
