//! Cuts for a tree or a tour: each set of nodes is entered, and as often as its load needs.
//!
//! These are Dantzig, Fulkerson and Johnson's cuts (1954), and the rounded capacity cuts of Laporte and
//! Nobert (1983). Only [`Network::entered`] is trusted. The rest just chooses sets.

use super::loads::Capacity;
use crate::branch::model::{Cut, Link, Var, merged};
use crate::branch::store::Store;

/// A flow of less than this counts as none, and a set must lack this much to be worth a cut.
const TRACE: f64 = 1e-6;
const LACK: f64 = 0.02;

const UNSEEN: usize = usize::MAX;

/// A tree as the linear program sees it.
pub(super) struct Network {
    pub present: Vec<Var>,
    pub links: Vec<Link>,
    /// Whether the links are edges, of which each stands for an arc and its reverse.
    pub is_mirrored: bool,
    pub capacities: Vec<Capacity>,
}

/// The arcs that a solution uses: where each comes from, and how much it carries. Arc `a ^ 1` is the reverse of arc `a`.
pub(super) struct Support {
    into: Vec<Vec<usize>>,
    arcs: Vec<(usize, f64)>,
}

impl Network {
    /// The cut by which these nodes are entered `times` times, if the node `witness` among them is present.
    fn entered(&self, is_inside: &[bool], witness: usize, times: i64) -> Cut {
        let crosses = |link: &&Link| match self.is_mirrored {
            true => is_inside[link.from] != is_inside[link.to],
            false => !is_inside[link.from] && is_inside[link.to],
        };
        let inner = || self.links.iter().filter(|link| is_inside[link.from] && is_inside[link.to]);
        let (crossing, own) = (|| self.links.iter().filter(crosses), self.present[witness]);
        if crossing().count() <= inner().count() {
            let needed = (own, if self.is_mirrored { -2 * times } else { -times });
            return Cut::at_least(merged(crossing().map(|link| (link.var, 1)).chain([needed]).collect()), 0);
        }
        // Each node that is present has one arc in, so it is the same to limit those that come from inside.
        let members = self.present.iter().zip(is_inside).filter(|&(_, &is_in)| is_in).map(|(&var, _)| (var, -1));
        Cut::at_most(merged(inner().map(|link| (link.var, 1)).chain(members).chain([(own, times)]).collect()), 0)
    }

    /// Cuts that a solution breaks.
    pub fn separate(&self, value: impl Fn(Var) -> f64, store: &Store, work: &mut u64) -> Vec<Cut> {
        let used = self.links.iter().map(|&link| (link, value(link.var)));
        let support = Support::new(self.present.len() + 1, used, self.is_mirrored);
        let needs: Vec<_> = self.present.iter().map(|&var| value(var)).collect();
        let mut sets = support.unreached(&needs, work);
        let is_sure: Vec<_> = self.present.iter().map(|&var| store.first_range(var).0 == 1).collect();
        for capacity in &self.capacities {
            sets.extend(support.overloaded(capacity, &is_sure, work));
        }
        sets.sort();
        sets.dedup_by(|a, b| a.0 == b.0);
        *work += (self.links.len() * (1 + 2 * sets.len())) as u64 / 2;
        sets.iter().map(|(is_inside, witness, times)| self.entered(is_inside, *witness, *times)).collect()
    }
}

/// A set of nodes, one of them, and how often it must be entered.
type Set = (Vec<bool>, usize, i64);

impl Support {
    /// That of these links among so many nodes, each with what it carries.
    pub fn new(nodes: usize, links: impl Iterator<Item = (Link, f64)>, is_mirrored: bool) -> Support {
        let mut support = Support { into: vec![Vec::new(); nodes], arcs: Vec::new() };
        for (link, carried) in links.filter(|&(_, carried)| carried > TRACE) {
            let (there, back) = if is_mirrored { (carried / 2.0, carried / 2.0) } else { (carried, 0.0) };
            support.into[link.to].push(support.arcs.len());
            support.into[link.from].push(support.arcs.len() + 1);
            support.arcs.extend([(link.from, there), (link.to, back)]);
        }
        support
    }

    /// A set that holds `to` and not `from`, into which less than a whole unit can flow.
    pub fn short_of_a_way(&self, from: usize, to: usize, work: &mut u64) -> Option<Vec<bool>> {
        let is_source: Vec<_> = (0..self.into.len()).map(|node| node == from).collect();
        self.short_of(1.0, to, &is_source, work)
    }

    /// The nodes on the sink's side of a cut that carries less than this from the sources.
    fn short_of(&self, mut lack: f64, sink: usize, is_source: &[bool], work: &mut u64) -> Option<Vec<bool>> {
        let mut left = self.arcs.clone();
        while lack > LACK {
            match self.augment(sink, is_source, &mut left, work) {
                Ok(flow) => lack -= flow,
                Err(is_inside) => return Some(is_inside),
            }
        }
        None
    }

    /// The sets that less flows into than one of their nodes needs.
    fn unreached(&self, needs: &[f64], work: &mut u64) -> Vec<Set> {
        let mut is_source = vec![false; self.into.len()];
        is_source[needs.len()] = true;
        let mut order: Vec<_> = (0..needs.len()).filter(|&node| needs[node] > LACK).collect();
        order.sort_by(|&a, &b| needs[b].total_cmp(&needs[a]));
        let mut sets = Vec::new();
        for sink in order {
            sets.extend(self.short_of(needs[sink], sink, &is_source, work).map(|is_inside| (is_inside, sink, 1)));
            // The sets that hold it have been seen to, for it needs no less than the nodes to come.
            is_source[sink] = true;
        }
        sets
    }

    /// Sends flow along one path from a source. If there is none, it gives the nodes that reach the sink.
    fn augment(
        &self,
        sink: usize,
        is_source: &[bool],
        left: &mut [(usize, f64)],
        work: &mut u64,
    ) -> Result<f64, Vec<bool>> {
        let (mut onward, mut queue, mut next) = (vec![UNSEEN; self.into.len()], vec![sink], 0);
        *work += 8 + onward.len() as u64 / 16;
        while let Some(&node) = queue.get(next) {
            next += 1;
            *work += self.into[node].len() as u64;
            if is_source[node] {
                let step = |node: usize| Some(onward[node]).filter(|&arc| arc != UNSEEN);
                let path: Vec<_> = std::iter::successors(step(node), |&arc| step(self.arcs[arc ^ 1].0)).collect();
                let flow = path.iter().map(|&arc| left[arc].1).fold(f64::INFINITY, f64::min);
                path.iter()
                    .for_each(|&arc| (left[arc].1, left[arc ^ 1].1) = (left[arc].1 - flow, left[arc ^ 1].1 + flow));
                return Ok(flow);
            }
            for &arc in &self.into[node] {
                let (from, room) = left[arc];
                if room > TRACE && from != sink && onward[from] == UNSEEN {
                    onward[from] = arc;
                    queue.push(from);
                }
            }
        }
        Err(onward.iter().enumerate().map(|(node, &arc)| node == sink || arc != UNSEEN).collect())
    }

    /// Grows a set from each node, by the node that is tied to it most, and keeps the one that lacks most.
    fn overloaded(&self, capacity: &Capacity, is_sure: &[bool], work: &mut u64) -> Vec<Set> {
        let nodes: Vec<_> =
            (0..is_sure.len()).filter(|&node| is_sure[node] && capacity.weights[node].is_some()).collect();
        *work += nodes.len().pow(3) as u64 / 8;
        let mut sets = Vec::new();
        for &seed in &nodes {
            let (mut ties, mut outside, mut members) = (vec![0.0; self.into.len()], nodes.clone(), Vec::new());
            let (mut weight, mut entries, mut best) = (0, 0.0, (LACK, 0, 0));
            let mut next = outside.iter().position(|&node| node == seed);
            while let Some(node) = next.map(|place| outside.swap_remove(place)) {
                members.push(node);
                (weight, entries) = (weight + capacity.weights[node].unwrap_or(0), entries + 1.0 - ties[node]);
                self.into[node]
                    .iter()
                    .for_each(|&arc| ties[self.arcs[arc].0] += self.arcs[arc].1 + self.arcs[arc ^ 1].1);
                let times = capacity.trips(weight);
                if times > 1 && times as f64 - entries > best.0 {
                    best = (times as f64 - entries, members.len(), times);
                }
                next = (0..outside.len()).max_by(|&a, &b| ties[outside[a]].total_cmp(&ties[outside[b]]));
            }
            if best.1 > 0 {
                let mut is_inside = vec![false; self.into.len()];
                members[..best.1].iter().for_each(|&node| is_inside[node] = true);
                sets.push((is_inside, seed, best.2));
            }
        }
        sets
    }
}
