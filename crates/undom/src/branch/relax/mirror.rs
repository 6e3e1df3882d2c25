//! A tour that is the same both ways round is relaxed on its edges, so that no split only turns it round.

use rustc_hash::FxHashMap;

use crate::branch::model::{Cut, Link, Terms, Tree, Var, merged};
use crate::branch::store::Store;

/// Directions matter if more than this share of the edges can be taken only one way.
const MOST_ONE_WAY: f64 = 0.05;

/// For each arc, its edge and its reverse.
pub(super) struct Mirror(FxHashMap<Var, (Var, Var)>);

impl Mirror {
    /// `None` if the tour has no edges, or its arcs say more than they do.
    pub fn of(tree: &Tree, store: &Store) -> Option<Mirror> {
        let is_one_way = |arcs: &[Var; 2]| store.range(arcs[0]) != store.range(arcs[1]);
        let one_way = tree.edges.iter().filter(|(_, arcs)| is_one_way(arcs)).count();
        let pairs = tree.edges.iter().flat_map(|&(edge, [a, b])| [(a, (edge.var, b)), (b, (edge.var, a))]);
        (tree.orders.is_empty() && (one_way as f64) < MOST_ONE_WAY * tree.edges.len() as f64)
            .then(|| Mirror(pairs.collect()))
    }

    /// The same sum with edges in place of arcs, if each arc has the factor of its reverse.
    pub fn on_edges(&self, terms: &Terms) -> Option<Terms> {
        let factors: FxHashMap<_, _> = terms.iter().copied().collect();
        let mut own = Vec::new();
        for &(var, factor) in terms {
            match self.0.get(&var) {
                None => own.push((var, factor)),
                Some((_, reverse)) if factors.get(reverse) != Some(&factor) => return None,
                Some(&(edge, reverse)) => own.extend((var < reverse).then_some((edge, factor))),
            }
        }
        Some(own)
    }

    /// Those rows that can be said of edges, and that each node has two ends of edges.
    pub fn rows(&self, tree: &Tree, cuts: &[Cut]) -> Vec<Cut> {
        let mut ends: Vec<_> = tree.present.iter().map(|&var| vec![(var, -2)]).chain([Vec::new()]).collect();
        for (edge, _) in &tree.edges {
            [edge.from, edge.to].into_iter().for_each(|node| ends[node].push((edge.var, 1)));
        }
        // As many arcs enter the root as leave it, so a limit on either is one on its edges.
        let at_root = ends.pop().unwrap_or_default();
        let sum = |end: fn(&Link) -> usize| {
            merged(tree.arcs.iter().filter(|arc| end(arc) == ends.len()).map(|arc| (arc.var, 1)).collect())
        };
        let at_ends = [sum(|arc| arc.from), sum(|arc| arc.to)];
        let doubled = |cut: &Cut| Cut {
            terms: at_root.clone(),
            least: cut.least.saturating_mul(2),
            most: cut.most.saturating_mul(2),
        };
        let said = |cut: &Cut| match at_ends.contains(&cut.terms) {
            true => Some(doubled(cut)),
            false => Some(Cut { terms: self.on_edges(&cut.terms)?, ..*cut }),
        };
        let degrees = ends.into_iter().map(|terms| Cut { terms: merged(terms), least: 0, most: 0 });
        degrees.chain(cuts.iter().filter_map(said)).collect()
    }
}
