//! The lightest spanning forest, by Borůvka's rounds: each tree takes the lightest edge that leaves it, and the trees
//! that this joins become the nodes of the next round.
//!
//! A round is a few passes over arrays with no branch on a key. In a dense graph the lightest edges go first, after
//! which most of the others lie within one tree, and are never moved.

use std::hint::select_unpredictable;

use super::{Stop, Stopped};
use crate::numeric::graph::Edges;

/// The first band has about so many edges for each node. A graph with less than twice as many has one band.
const FIRST_BAND: f64 = 0.9;
const SAMPLE: usize = 1 << 10;
const NO_LINK: u32 = u32::MAX;

/// What edges are ordered by. An edge with the greatest is barred.
pub(crate) trait Key: Copy + Ord + Default {
    const BARRED: Self;
}

impl Key for i32 {
    const BARRED: i32 = i32::MAX;
}

impl Key for i64 {
    const BARRED: i64 = i64::MAX;
}

/// An edge between two trees.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Link<K> {
    ends: [u32; 2],
    edge: u32,
    key: K,
}

/// The lightest link of a tree so far, by its place.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Lightest<K> {
    key: K,
    place: u32,
}

struct Forest<K> {
    /// How many trees there are, and the links between them.
    trees: usize,
    links: Vec<Link<K>>,
    lightest: Vec<Lightest<K>>,
    taken: Vec<u32>,
}

/// The edges of that forest. Of two with one key, the first is preferred.
pub(crate) fn lightest<K: Key>(graph: Edges, key: impl Fn(usize) -> K, stop: Stop) -> Result<Vec<u32>, Stopped> {
    let (edges, share) = (graph.from.len(), FIRST_BAND * graph.nodes as f64 / graph.from.len() as f64);
    let mut sample: Vec<_> = (0..edges).step_by((edges / SAMPLE) | 1).map(&key).collect();
    sample.sort_unstable();
    let fence = if share < 0.5 { sample[(share * sample.len() as f64) as usize] } else { K::BARRED };
    let taken = Vec::with_capacity(2 * graph.nodes);
    let mut forest = Forest { trees: graph.nodes, links: Vec::with_capacity(edges), lightest: Vec::new(), taken };
    forest.gather(graph, &key, |node| node as u32, |key| key < fence);
    let mut renamings = forest.join_all(stop)?;
    if fence != K::BARRED {
        let mut tree_of = renamings.pop().unwrap_or_else(|| (0..graph.nodes as u32).collect());
        while let Some(mut earlier) = renamings.pop() {
            earlier.iter_mut().for_each(|tree| *tree = tree_of[*tree as usize]);
            tree_of = earlier;
        }
        // The links of the first band all lie within trees by now.
        forest.gather(graph, &key, |node| tree_of[node], |key| key != K::BARRED);
        forest.join_all(stop)?;
    }
    Ok(forest.taken)
}

impl<K: Key> Forest<K> {
    /// Makes links of the edges whose keys pass a test, and that join two trees.
    fn gather(
        &mut self,
        graph: Edges,
        key: impl Fn(usize) -> K,
        tree_of: impl Fn(usize) -> u32,
        passes: impl Fn(K) -> bool,
    ) {
        const BLOCK: usize = 256;
        let mut block = [Link::default(); BLOCK];
        for (start, (froms, tos)) in (0..).step_by(BLOCK).zip(graph.from.chunks(BLOCK).zip(graph.to.chunks(BLOCK))) {
            let mut count = 0;
            for (edge, (&from, &to)) in (start..).zip(froms.iter().zip(tos)) {
                let (ends, key) = ([tree_of(from as usize), tree_of(to as usize)], key(edge));
                block[count % BLOCK] = Link { ends, edge: edge as u32, key };
                count += usize::from(passes(key) & (ends[0] != ends[1]));
            }
            self.links.extend_from_slice(&block[..count]);
        }
    }

    /// Makes rounds until no link is left. Gives, for each round, the new number of each tree.
    fn join_all(&mut self, stop: Stop) -> Result<Vec<Vec<u32>>, Stopped> {
        let mut renamings = Vec::new();
        while !self.links.is_empty() {
            if stop() {
                return Err(Stopped);
            }
            self.find_lightest();
            let parents = self.hook();
            renamings.push(self.contract(parents));
        }
        Ok(renamings)
    }

    fn find_lightest(&mut self) {
        self.lightest.clear();
        self.lightest.resize(self.trees, Lightest { key: K::BARRED, place: NO_LINK });
        let lightest = self.lightest.as_mut_slice();
        for (place, &Link { ends, key, .. }) in (0..).zip(&self.links) {
            for end in ends {
                let Lightest { key: known, place: known_place } = lightest[end as usize];
                lightest[end as usize] =
                    Lightest { key: key.min(known), place: select_unpredictable(key < known, place, known_place) };
            }
        }
    }

    /// Takes each tree's lightest link, and gives the tree that it leads to. Of two that take the same, the first is a root.
    fn hook(&mut self) -> Vec<u32> {
        let mut count = self.taken.len();
        self.taken.resize(count + self.trees, 0);
        let (links, lightest, taken) = (self.links.as_slice(), self.lightest.as_slice(), self.taken.as_mut_slice());
        let hook = |(tree, &Lightest { place, .. }): (u32, &Lightest<K>)| {
            let Link { ends, edge, .. } = links[(place as usize).min(links.len() - 1)];
            let other = select_unpredictable(place == NO_LINK, tree, ends[0] ^ ends[1] ^ tree);
            let is_root = (lightest[other as usize].place == place) & (tree <= other);
            taken[count] = edge;
            count += usize::from(!is_root);
            select_unpredictable(is_root, tree, other)
        };
        let parents = (0..self.trees as u32).zip(lightest).map(hook).collect();
        self.taken.truncate(count);
        parents
    }

    /// Numbers the new trees, and drops the links within them. Gives the new number of each old tree.
    fn contract(&mut self, mut parents: Vec<u32>) -> Vec<u32> {
        loop {
            let mut is_flat = true;
            for tree in 0..parents.len() {
                let above = parents[parents[tree] as usize];
                let top = parents[parents[above as usize] as usize];
                (parents[tree], is_flat) = (top, is_flat & (parents[top as usize] == top));
            }
            if is_flat {
                break;
            }
        }
        // The places of the lightest links are no longer needed, and hold the roots' numbers.
        let mut roots = 0;
        for ((tree, &parent), own) in (0..).zip(&parents).zip(&mut self.lightest) {
            own.place = roots;
            roots += u32::from(parent == tree);
        }
        parents.iter_mut().for_each(|root| *root = self.lightest[*root as usize].place);
        let (links, mut count) = (self.links.as_mut_slice(), 0);
        for place in 0..links.len() {
            let link = links[place];
            let ends = link.ends.map(|end| parents[end as usize]);
            links[count] = Link { ends, ..link };
            count += usize::from(ends[0] != ends[1]);
        }
        self.links.truncate(count);
        self.trees = roots as usize;
        parents
    }
}
