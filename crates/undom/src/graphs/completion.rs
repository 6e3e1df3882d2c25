//! The cheapest walk from each node to the target, for each amount of a budget.

use crate::numeric::backward::Reversed;
use crate::numeric::sums::are_modest;

/// The most arcs times amounts, which take a millisecond or two.
pub(crate) const MOST_CELLS: usize = 1 << 20;

struct Arc {
    tail: usize,
    head: usize,
    cost: f64,
    uses: usize,
}

/// The arcs on the way to the target.
pub(crate) struct Budgeted {
    nodes: usize,
    target: usize,
    arcs: Vec<Arc>,
}

impl Budgeted {
    /// What an arc uses is rounded down to whole units. `None` if one gives room back, or the costs are too large to add.
    pub fn new(ways: &Reversed, nodes: usize, costs: &[f64], uses: &[f64], unit: usize) -> Option<Budgeted> {
        if !are_modest(costs) || uses.iter().any(|&used| used < 0.0) {
            return None;
        }
        let arc =
            |(arc, tail, head): (usize, _, _)| Arc { tail, head, cost: costs[arc], uses: uses[arc] as usize / unit };
        Some(Budgeted { nodes, target: ways.target(), arcs: ways.useful_arcs().map(arc).collect() })
    }

    /// What it costs to go on by an arc with so much room, if it fits.
    fn by(&self, arc: &Arc, room: usize, labels: &[f64]) -> f64 {
        room.checked_sub(arc.uses).map_or(f64::INFINITY, |left| arc.cost + labels[left * self.nodes + arc.head])
    }

    /// A label for each node, for one amount of room after another. `None` if a cycle that uses nothing lowers the cost.
    pub fn labels(&self, levels: usize) -> Option<Vec<f64>> {
        let (free, others): (Vec<_>, Vec<_>) = self.arcs.iter().partition(|arc| arc.uses == 0);
        let (mut labels, mut rounds_left) =
            (vec![f64::INFINITY; levels * self.nodes], 8 * MOST_CELLS / (free.len() + 1));
        for room in 0..levels {
            labels[room * self.nodes + self.target] = 0.0;
            let mut relax = |arcs: &[&Arc]| {
                let lowers = |arc: &&&Arc| {
                    let (label, cell) = (self.by(arc, room, &labels), room * self.nodes + arc.tail);
                    let known = labels[cell];
                    labels[cell] = known.min(label);
                    label < known
                };
                arcs.iter().filter(lowers).count() > 0
            };
            relax(&others);
            let rounds = (0..=self.nodes.min(rounds_left)).position(|_| !relax(&free))?;
            rounds_left -= rounds;
        }
        let finite = labels.iter().filter(|label| label.is_finite());
        are_modest(&[finite.fold(0.0, |most, label| label.abs().max(most))]).then_some(labels)
    }

    /// The certificate: the target costs nothing, and no arc that fits beats a label.
    pub fn accepts(&self, labels: &[f64]) -> bool {
        labels.chunks(self.nodes).enumerate().all(|(room, own)| {
            own[self.target] <= 0.0 && self.arcs.iter().all(|arc| own[arc.tail] <= self.by(arc, room, labels))
        })
    }
}
