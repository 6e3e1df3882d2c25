//! Sets of edges as components and as trees.

/// A graph's edges, by position.
#[derive(Clone, Copy)]
pub struct Edges<'a> {
    pub nodes: usize,
    pub directed: bool,
    pub from: &'a [i32],
    pub to: &'a [i32],
}

impl<'a> Edges<'a> {
    #[inline]
    pub fn ends(self, edge: usize) -> (usize, usize) {
        (self.from[edge] as usize, self.to[edge] as usize)
    }

    pub fn all(self) -> impl DoubleEndedIterator<Item = (usize, usize)> + ExactSizeIterator + 'a {
        self.from.iter().zip(self.to).map(|(&from, &to)| (from as usize, to as usize))
    }
}

/// Which nodes a set of edges joins.
pub struct Components {
    parent: Vec<u32>,
    pub count: usize,
}

impl Components {
    pub fn new(nodes: usize) -> Self {
        Components { parent: (0..nodes as u32).collect(), count: nodes }
    }

    pub fn of(graph: Edges, edges: impl Iterator<Item = usize>) -> Self {
        let mut components = Components::new(graph.nodes);
        edges.map(|edge| graph.ends(edge)).for_each(|(from, to)| _ = components.join(from, to));
        components
    }

    /// Joins two nodes, and says whether they were apart.
    pub fn join(&mut self, from: usize, to: usize) -> bool {
        let (a, b) = (self.find(from), self.find(to));
        self.parent[a.max(b)] = a.min(b) as u32;
        self.count -= usize::from(a != b);
        a != b
    }

    pub fn find(&mut self, mut node: usize) -> usize {
        while self.parent[node] as usize != node {
            self.parent[node] = self.parent[self.parent[node] as usize];
            node = self.parent[node] as usize;
        }
        node
    }
}

const UNREACHED: u32 = u32::MAX;

/// The part of a forest that is joined to some roots. Each node hangs from the nearest.
pub struct Tree {
    roots: Vec<i64>,
    /// The nodes, each ahead of its parent.
    upwards: Vec<u32>,
    /// For each node: its parent, and the edge from there as an entry of a sequence.
    above: Vec<(u32, i32)>,
}

impl Tree {
    /// `None` if the edges have a cycle. Directions play no part.
    pub fn hang(graph: Edges, edges: &[i64], roots: &[i64]) -> Option<Tree> {
        match *roots {
            [root] => Tree::from_one(graph, edges, root as usize),
            _ => acyclic(graph, edges).then(|| Tree::from_nearest(graph, edges, roots)),
        }
    }

    /// Breadth first, so that the nearest root is the one with the fewest edges between, and of those the first.
    fn from_nearest(graph: Edges, edges: &[i64], roots: &[i64]) -> Tree {
        let mut ends: Vec<_> = edges.iter().map(|&edge| (graph.ends(edge as usize), edge as i32)).collect();
        let back =
            |&((from, to), edge): &((usize, usize), i32)| ((to, from), if graph.directed { edge } else { !edge });
        ends.extend(ends.iter().map(back).collect::<Vec<_>>());
        ends.sort_unstable();
        let (mut above, mut reached) =
            (vec![(UNREACHED, 0); graph.nodes], Vec::from_iter(roots.iter().map(|&r| r as u32)));
        reached.iter().for_each(|&root| above[root as usize].0 = root);
        let mut done = 0;
        while let Some(&node) = reached.get(done) {
            let first = ends.partition_point(|&((from, _), _)| from < node as usize);
            for &((_, next), entry) in ends[first..].iter().take_while(|((from, _), _)| *from == node as usize) {
                if above[next].0 == UNREACHED {
                    above[next] = (node, entry);
                    reached.push(next as u32);
                }
            }
            done += 1;
        }
        reached.reverse();
        Tree { roots: roots.to_vec(), upwards: reached, above }
    }

    fn from_one(graph: Edges, edges: &[i64], root: usize) -> Option<Tree> {
        // Peel leaves. With its other edges gone, a leaf's one edge is the xor of those that are left.
        let mut nodes = vec![(0u32, 0u32, 0u32); graph.nodes];
        for &edge in edges {
            let (from, to) = graph.ends(edge as usize);
            for (node, other) in [(from, to), (to, from)] {
                let (degree, edges, neighbours) = nodes[node];
                nodes[node] = (degree + 1, edges ^ edge as u32, neighbours ^ other as u32);
            }
        }
        let mut peeled = Vec::with_capacity(edges.len());
        for start in 0..graph.nodes {
            let mut leaf = start;
            while leaf != root && nodes[leaf].0 == 1 {
                let (_, edge, parent) = nodes[leaf];
                let (degree, edges, neighbours) = nodes[parent as usize];
                nodes[parent as usize] = (degree - 1, edges ^ edge, neighbours ^ leaf as u32);
                nodes[leaf].0 = 0;
                peeled.push(leaf as u32);
                leaf = parent as usize;
            }
        }
        if peeled.len() != edges.len() {
            return None;
        }
        let mut above = vec![(UNREACHED, 0); graph.nodes];
        above[root].0 = root as u32;
        for &node in peeled.iter().rev() {
            let (_, edge, parent) = nodes[node as usize];
            if above[parent as usize].0 != UNREACHED {
                let backwards = !graph.directed && graph.ends(edge as usize).0 != parent as usize;
                above[node as usize] = (parent, if backwards { !(edge as i32) } else { edge as i32 });
            }
        }
        Some(Tree { roots: vec![root as i64], upwards: peeled, above })
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> {
        self.roots.iter().map(|&root| root as usize)
    }

    pub fn len(&self) -> usize {
        self.above.len()
    }

    pub fn reaches(&self, node: usize) -> bool {
        self.above[node].0 != UNREACHED
    }

    /// A node's parent, and the edge from there. A root has none.
    pub fn parent(&self, node: usize) -> Option<(usize, i64)> {
        let (parent, edge) = self.above[node];
        (parent as usize != node && parent != UNREACHED).then_some((parent as usize, i64::from(edge)))
    }

    /// The edges from `node` up to the root.
    pub fn climb(&self, node: usize) -> impl Iterator<Item = i64> {
        std::iter::successors(self.parent(node), |&(parent, _)| self.parent(parent)).map(|(_, edge)| edge)
    }

    /// Whether the edges that it was hung from hold one path to each node that the graph reaches, and no more.
    pub fn is_rooted(&self, graph: Edges, edges: &[i64]) -> bool {
        let outwards = |&edge: &i64| match graph.ends(edge as usize) {
            (from, to) if graph.directed => self.parent(to) == Some((from, edge)),
            (_, to) => self.reaches(to),
        };
        let closed = |(from, to)| match graph.directed {
            true => !self.reaches(from) || self.reaches(to),
            false => self.reaches(from) == self.reaches(to),
        };
        // An edge that no node hangs by joins the trees of two roots.
        let are_apart = self.roots.len() == 1 || self.downwards().count() == edges.len();
        let reaches_all = edges.len() + self.roots.len() == graph.nodes;
        edges.iter().all(outwards) && are_apart && (reaches_all || graph.all().all(closed))
    }

    /// Each node below the root, after its parent.
    pub fn downwards(&self) -> impl Iterator<Item = (usize, (usize, i64))> {
        self.upwards.iter().rev().filter_map(|&node| Some((node as usize, self.parent(node as usize)?)))
    }
}

/// A node on a cycle, in a graph where each node has at most one successor.
pub fn find_cycle(nodes: usize, next: impl Fn(usize) -> Option<usize>) -> Option<usize> {
    let mut started_at = vec![u32::MAX; nodes];
    (0..nodes).find_map(|start| {
        let mut node = start;
        while started_at[node] == u32::MAX {
            started_at[node] = start as u32;
            node = next(node)?;
        }
        (started_at[node] == start as u32).then_some(node)
    })
}

fn parts(graph: Edges, edges: &[i64]) -> Components {
    Components::of(graph, edges.iter().map(|&edge| edge as usize))
}

pub fn acyclic(graph: Edges, edges: &[i64]) -> bool {
    parts(graph, edges).count + edges.len() == graph.nodes
}

pub fn connected(graph: Edges, edges: &[i64]) -> bool {
    parts(graph, edges).count <= 1
}

pub fn spanning(graph: Edges, edges: &[i64]) -> bool {
    let mut parts = parts(graph, edges);
    parts.count == 1 || graph.all().all(|(from, to)| parts.find(from) == parts.find(to))
}

pub fn joins(graph: Edges, edges: &[i64], nodes: &[i64]) -> bool {
    let mut parts = parts(graph, edges);
    nodes.windows(2).all(|pair| parts.find(pair[0] as usize) == parts.find(pair[1] as usize))
}
