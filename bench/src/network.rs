//! Seeded graphs. All are connected, with no loops or parallel edges, which some peers cannot hold.

use std::collections::HashSet;
use std::io::{self, Write};

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Grid,
    Random,
    PowerLaw,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Lengths {
    /// Uniform from 1 to 1000.
    Nat,
    /// Uniform over the same range, to six decimals.
    Real,
}

/// Edges for each node, in the graphs that are not grids.
const DENSITY: usize = 4;

pub struct Network {
    pub nodes: u32,
    pub edges: Vec<(u32, u32)>,
}

impl Shape {
    pub const ALL: [Self; 3] = [Self::Grid, Self::Random, Self::PowerLaw];

    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Random => "random",
            Self::PowerLaw => "power-law",
        }
    }
}

impl Lengths {
    /// The type, as a spec writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nat => "nat",
            Self::Real => "real",
        }
    }
}

impl Network {
    /// A grid is the largest square of at most `nodes` nodes.
    pub fn new(shape: Shape, nodes: u32) -> Self {
        let rng = &mut Rng::with_seed(nodes.into());
        match shape {
            Shape::Grid => grid(nodes.isqrt()),
            Shape::Random => random(nodes, rng).scrambled(rng),
            Shape::PowerLaw => power_law(nodes, rng).scrambled(rng),
        }
    }

    /// The DIMACS form. With `both_ways`, each edge is two arcs of one length.
    pub fn write(&self, mut out: impl Write, lengths: Lengths, both_ways: bool) -> io::Result<()> {
        let mut rng = Rng::with_seed(0);
        let lines = self.edges.len() * if both_ways { 2 } else { 1 };
        writeln!(out, "p sp {} {lines}", self.nodes)?;
        for &(from, to) in &self.edges {
            let length = match lengths {
                Lengths::Nat => rng.u32(1..=1000).to_string(),
                Lengths::Real => format!("{}.{:06}", rng.u32(1..1000), rng.u32(..1_000_000)),
            };
            writeln!(out, "a {} {} {length}", from + 1, to + 1)?;
            if both_ways {
                writeln!(out, "a {} {} {length}", to + 1, from + 1)?;
            }
        }
        out.flush()
    }

    /// Hides the order in which the graph grew, which would be kind to the cache.
    fn scrambled(mut self, rng: &mut Rng) -> Self {
        let mut names: Vec<_> = (0..self.nodes).collect();
        rng.shuffle(&mut names);
        for (from, to) in &mut self.edges {
            (*from, *to) = (names[*from as usize], names[*to as usize]);
        }
        rng.shuffle(&mut self.edges);
        self
    }
}

fn grid(side: u32) -> Network {
    let nodes = side * side;
    let edges = (0..nodes).flat_map(|node| {
        let right = ((node + 1) % side != 0).then_some((node, node + 1));
        let down = (node + side < nodes).then_some((node, node + side));
        right.into_iter().chain(down)
    });
    Network {
        nodes,
        edges: edges.collect(),
    }
}

/// A random tree, and then edges between any two nodes.
fn random(nodes: u32, rng: &mut Rng) -> Network {
    let mut edges: Vec<_> = (1..nodes).map(|node| (rng.u32(..node), node)).collect();
    let mut seen: HashSet<_> = edges.iter().copied().collect();
    while edges.len() < DENSITY * nodes as usize {
        let (from, to) = (rng.u32(..nodes), rng.u32(..nodes));
        if from < to && seen.insert((from, to)) {
            edges.push((from, to));
        }
    }
    Network { nodes, edges }
}

/// Preferential attachment: a new node joins the ends of random edges.
fn power_law(nodes: u32, rng: &mut Rng) -> Network {
    let mut edges = vec![(0, 1)];
    for node in 2..nodes {
        let older = edges.len();
        while edges.len() < older + DENSITY.min(node as usize) {
            let (from, to) = edges[rng.usize(..older)];
            let edge = (if rng.bool() { from } else { to }, node);
            if !edges[older..].contains(&edge) {
                edges.push(edge);
            }
        }
    }
    Network { nodes, edges }
}

#[cfg(test)]
mod tests {
    use petgraph::algo::connected_components;
    use petgraph::graph::UnGraph;

    use super::*;

    #[test]
    fn graphs_are_repeatable_connected_and_simple() {
        for shape in Shape::ALL {
            let Network { nodes, edges } = Network::new(shape, 400);
            assert_eq!(edges, Network::new(shape, 400).edges);

            let graph = UnGraph::<(), ()>::from_edges(&edges);
            assert_eq!(graph.node_count(), nodes as usize);
            assert_eq!(connected_components(&graph), 1);

            let arcs: HashSet<_> = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
            assert_eq!(arcs.len(), 2 * edges.len());
        }
    }
}
