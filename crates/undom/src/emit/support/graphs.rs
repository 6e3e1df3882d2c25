//! Routes, trees and the union-find.

use std::ops::Deref;

use super::arithmetic::{Fault, Result};
use super::collections::forwards;
use super::numeric::arcs::entry;
use super::numeric::graph::{Edges, Tree};
use super::sets::{Rows, Set};

/// What stands for the arc into a node that has not been reached, and into the source.
pub const NO_ARC: i64 = -1;
pub const SOURCE: i64 = -2;

const NO_PATH: Fault = Fault::Undefined("`path` is asked for a node that the edges do not lead to");
const CYCLE: Fault = Fault::Undefined("`path` is asked of edges that have a cycle");

pub fn directed<'a>(nodes: usize, from: &'a [i32], to: &'a [i32]) -> Edges<'a> {
    Edges { nodes, directed: true, from, to }
}

pub fn undirected<'a>(nodes: usize, from: &'a [i32], to: &'a [i32]) -> Edges<'a> {
    Edges { nodes, directed: false, from, to }
}

/// One end of an entry of a route, which is the other if the edge is travelled backwards.
#[inline]
pub fn travelled(entry: usize, end: &[i32], other: &[i32]) -> usize {
    (if entry == forwards(entry) { end[entry] } else { other[!entry] }) as usize
}

/// The ends of some edges.
pub fn touched<'a>(graph: Edges<'a>, edges: &'a [i64]) -> impl Iterator<Item = usize> {
    edges.iter().flat_map(move |&edge| <[usize; 2]>::from(graph.ends(edge as usize)))
}

pub fn rooted(graph: Edges, edges: &[i64], roots: &[i64]) -> bool {
    Tree::hang(graph, edges, roots).is_some_and(|tree| tree.is_rooted(graph, edges))
}

pub fn path(graph: Edges, edges: &[i64], from: &[i64], to: usize) -> Result<Vec<usize>> {
    let tree = Tree::hang(graph, edges, from).ok_or(CYCLE)?;
    let mut path: Vec<_> = tree.climb(to).map(|entry| entry as usize).collect();
    path.reverse();
    tree.reaches(to).then_some(path).ok_or(NO_PATH)
}

/// For each node, an aggregate along the path to it.
pub fn along_paths<T: Copy>(
    graph: Edges,
    edges: &[i64],
    roots: &[i64],
    first: T,
    mut next: impl FnMut(T, usize) -> Result<T>,
) -> Vec<Result<T>> {
    let Some(tree) = Tree::hang(graph, edges, roots) else { return vec![Err(CYCLE); graph.nodes] };
    let mut values = vec![Err(NO_PATH); graph.nodes];
    tree.roots().for_each(|root| values[root] = Ok(first));
    for (node, (parent, edge)) in tree.downwards() {
        values[node] = values[parent].and_then(|above| next(above, edge as usize));
    }
    values
}

/// The node of `from` at which a route begins. One with no edges begins where it may end.
pub fn start_of(graph: Edges, route: &[usize], [from, to]: [&[i64]; 2]) -> Option<usize> {
    let first = route.first().filter(|&&entry| forwards(entry) < graph.from.len());
    let tail = first.map(|&entry| [travelled(entry, graph.from, graph.to) as i64]);
    tail.as_ref().map_or(to, |tail| tail).iter().find(|node| from.contains(node)).map(|&node| node as usize)
}

/// Whether the edges lead from one of these nodes to one of those, and if it is to be `simple`, to none twice.
pub fn is_route(graph: Edges, route: &[usize], from: &[i64], to: &[i64], simple: bool) -> bool {
    let Some(mut at) = start_of(graph, route, [from, to]) else { return false };
    let mut visited = Rows::single(at);
    for &entry in route {
        let exists = forwards(entry) < graph.from.len() && (entry == forwards(entry) || !graph.directed);
        if !exists || travelled(entry, graph.from, graph.to) != at {
            return false;
        }
        at = travelled(entry, graph.to, graph.from);
        if simple && visited.contains(at) {
            return false;
        }
        visited.insert(at);
    }
    to.contains(&(at as i64))
}

/// The route along some arcs, given each arc's edge and head.
pub fn route_along(graph: Edges, edge: &[i32], head: &[i32], arcs: impl Iterator<Item = usize>) -> Vec<usize> {
    arcs.map(|arc| entry(graph, edge[arc], head[arc]) as usize).collect()
}

/// The route to the one target that was reached, if one was, from the arc into each node.
pub fn route_to(graph: Edges, edge: &[i32], head: &[i32], arc_in: &[i64], targets: &[i64]) -> Option<Vec<usize>> {
    let target = targets.iter().map(|&node| node as usize).find(|&node| arc_in[node] != NO_ARC)?;
    let into = |node: usize| usize::try_from(arc_in[node]).ok().map(|arc| entry(graph, edge[arc], head[arc]) as usize);
    let back = std::iter::successors(into(target), |&entry| into(travelled(entry, graph.from, graph.to)));
    let mut route: Vec<_> = back.collect();
    route.reverse();
    Some(route)
}

/// The edges of the arcs into all nodes.
pub fn tree_of(edge: &[i32], arc_in: &[i64]) -> Rows {
    Rows::collect(arc_in.iter().filter(|&&arc| arc >= 0).map(|&arc| edge[arc as usize] as usize))
}

/// For each node its parent, or at a root the size of its tree, negated.
pub struct UnionFind(Vec<i32>);

impl UnionFind {
    pub fn new(nodes: usize) -> Self {
        UnionFind(vec![-1; nodes])
    }

    /// The root of a node's tree. The way there is halved for the next time.
    #[inline]
    pub fn find(&mut self, mut node: usize) -> usize {
        while let Ok(above) = usize::try_from(self.0[node]) {
            let next = usize::try_from(self.0[above]).unwrap_or(above);
            self.0[node] = next as i32;
            node = next;
        }
        node
    }

    /// Hangs the smaller of two trees under the root of the larger.
    #[inline]
    pub fn union(&mut self, a: usize, b: usize) {
        let (larger, smaller) = if self.0[a] <= self.0[b] { (a, b) } else { (b, a) };
        self.0[larger] += self.0[smaller];
        self.0[smaller] = larger as i32;
    }
}

impl Deref for UnionFind {
    type Target = [i32];
    fn deref(&self) -> &[i32] {
        &self.0
    }
}
