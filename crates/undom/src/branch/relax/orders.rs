//! Cuts for a tour in which some nodes must come before others.
//!
//! The way to a node passes none that must come after it, and so on: Balas, Fischetti and Pulleyblank (1995).
//! Only [`Orders::passage`] and the nodes that it is told to avoid are trusted.

use super::reach::Support;
use crate::branch::model::{Cut, Link, Tree, Var, merged};

pub(super) struct Orders {
    arcs: Vec<Link>,
    pairs: Vec<(usize, usize)>,
    /// For two nodes, whether the first must come before the second. The root is before and after none.
    is_before: Vec<Vec<bool>>,
}

impl Orders {
    /// `None` if the tour has no such nodes.
    pub fn of(tree: &Tree) -> Option<Orders> {
        let count = tree.orders.first().map(|_| tree.present.len() + 1)?;
        let mut is_before = vec![vec![false; count]; count];
        tree.orders.iter().for_each(|&(first, second)| is_before[first][second] = true);
        for middle in 0..count {
            let later = is_before[middle].clone();
            for own in is_before.iter_mut().filter(|own| own[middle]) {
                own.iter_mut().zip(&later).for_each(|(own, later)| *own |= later);
            }
        }
        let is_direct = |&&(a, b): &&(usize, usize)| !(0..count).any(|node| is_before[a][node] && is_before[node][b]);
        let pairs = tree.orders.iter().filter(is_direct).copied().collect();
        Some(Orders { arcs: tree.arcs.clone(), pairs, is_before })
    }

    /// The cut by which one of these arcs enters a set, and touches no node that is to be avoided.
    fn passage(arcs: &[Link], is_inside: &[bool], is_avoided: &[bool]) -> Cut {
        let enters =
            |arc: &&Link| !is_inside[arc.from] && is_inside[arc.to] && !is_avoided[arc.from] && !is_avoided[arc.to];
        Cut::at_least(merged(arcs.iter().filter(enters).map(|arc| (arc.var, 1)).collect()), 1)
    }

    /// Cuts that a solution breaks.
    pub fn separate(&self, value: impl Fn(Var) -> f64, work: &mut u64) -> Vec<Cut> {
        let (count, root, mut cuts) = (self.is_before.len(), self.is_before.len() - 1, Vec::new());
        let used =
            |arcs: &[Link]| Vec::from_iter(arcs.iter().map(|&arc| (arc, value(arc.var))).filter(|own| own.1 > 0.0));
        let mut blocked = |used: &[(Link, f64)], (from, to), is_avoided: &[bool]| {
            let open = used.iter().filter(|(arc, _)| !is_avoided[arc.from] && !is_avoided[arc.to]);
            *work += 2 * used.len() as u64;
            Support::new(count, open.copied(), false).short_of_a_way(from, to, work)
        };
        let reversed: Vec<_> = self.arcs.iter().map(|arc| Link { from: arc.to, to: arc.from, ..*arc }).collect();
        for (arcs, is_reversed) in [(&self.arcs, false), (&reversed, true)] {
            let is_before = |a: usize, b: usize| if is_reversed { self.is_before[b][a] } else { self.is_before[a][b] };
            let used = used(arcs);
            for node in (0..root).filter(|&node| (0..root).any(|other| is_before(node, other))) {
                let later: Vec<_> = (0..count).map(|other| is_before(node, other)).collect();
                let Some(is_inside) = blocked(&used, (root, node), &later) else { continue };
                // A set is first entered ahead of all that must follow any of its nodes.
                let follows = |other| (0..root).any(|own| is_inside[own] && is_before(own, other));
                cuts.push(Orders::passage(arcs, &is_inside, &Vec::from_iter((0..count).map(follows))));
            }
        }
        let used = used(&self.arcs);
        for &(first, second) in &self.pairs {
            let is_outside = |node: usize| node == root || self.is_before[node][first] || self.is_before[second][node];
            let outside: Vec<_> = (0..count).map(is_outside).collect();
            let set = blocked(&used, (first, second), &outside);
            cuts.extend(set.map(|is_inside| Orders::passage(&self.arcs, &is_inside, &outside)));
        }
        *work += (self.arcs.len() * (2 + cuts.len())) as u64;
        cuts
    }
}
