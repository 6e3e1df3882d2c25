//! The cheapest walk from each node to the target that passes some marks, for each set of them.

use super::{Stop, Stopped, Waiting};
use crate::numeric::backward::Reversed;
use crate::numeric::sums::are_modest;

#[derive(Clone, Copy)]
struct Arc {
    tail: usize,
    head: usize,
    cost: f64,
    marks: usize,
}

/// The arcs on the way to the target.
pub(crate) struct Marked {
    target: usize,
    /// In the order of their heads.
    arcs: Vec<Arc>,
    /// For each node, and one more, the first arc into it.
    first: Vec<usize>,
    sets: usize,
}

impl Marked {
    /// An arc has each mark for which its number is not zero. `None` if a cost is negative, or too large to add.
    pub fn new(ways: &Reversed, nodes: usize, costs: &[f64], marks: &[&[f64]]) -> Option<Marked> {
        let marks_of = |arc: usize| marks.iter().rev().fold(0, |set, own| set << 1 | usize::from(own[arc] != 0.0));
        let arc = |(arc, tail, head): (usize, _, _)| Arc { tail, head, cost: costs[arc], marks: marks_of(arc) };
        let mut arcs: Vec<_> = ways.useful_arcs().map(arc).collect();
        if !are_modest(costs) || arcs.iter().any(|arc| arc.cost < 0.0) {
            return None;
        }
        arcs.sort_by_key(|arc| arc.head);
        let first = (0..=nodes).map(|node| arcs.partition_point(|arc| arc.head < node)).collect();
        Some(Marked { target: ways.target(), arcs, first, sets: 1 << marks.len() })
    }

    fn nodes(&self) -> usize {
        self.first.len() - 1
    }

    /// A label for each node, for one set of marks that are still to be passed after another.
    pub fn labels(&self, stop: Stop) -> Result<Vec<f64>, Stopped> {
        let (nodes, mut waiting) = (self.nodes(), Waiting::default());
        let mut labels = vec![f64::INFINITY; self.sets * nodes];
        labels[self.target] = 0.0;
        waiting.push(0.0, self.target);
        let marked: Vec<_> = self.arcs.iter().filter(|arc| arc.marks != 0).collect();
        for set in 0..self.sets {
            let (smaller, own) = labels.split_at_mut(set * nodes);
            let offer = |arc: &Arc, rest: f64, own: &mut [f64], waiting: &mut Waiting| {
                if arc.cost + rest < own[arc.tail] {
                    own[arc.tail] = arc.cost + rest;
                    waiting.push(own[arc.tail], arc.tail);
                }
            };
            for arc in marked.iter().filter(|arc| arc.marks & set != 0) {
                offer(arc, smaller[(set & !arc.marks) * nodes + arc.head], own, &mut waiting);
            }
            while let Some(node) = waiting.pop(own) {
                for arc in &self.arcs[self.first[node]..self.first[node + 1]] {
                    offer(arc, own[node], own, &mut waiting);
                }
            }
            if stop() {
                return Err(Stopped);
            }
        }
        Ok(labels)
    }

    /// The certificate: the target costs nothing once all is passed, and no arc beats a label.
    pub fn accepts(&self, labels: &[f64]) -> bool {
        let label = |set: usize, node: usize| labels[set * self.nodes() + node];
        let holds =
            |set| self.arcs.iter().all(|arc| label(set, arc.tail) <= arc.cost + label(set & !arc.marks, arc.head));
        label(0, self.target) <= 0.0 && (0..self.sets).all(holds)
    }
}
