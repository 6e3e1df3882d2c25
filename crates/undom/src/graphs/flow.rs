//! The lightest few routes between two nodes that keep apart, as a flow of least cost: one shortest path after another,
//! each of which may undo steps of those before. For two routes this is Suurballe's algorithm.

use rustc_hash::FxHashMap;

use super::{Stop, Stopped, Waiting};
use crate::numeric::graph::Edges;

/// What the routes may have in common.
pub(crate) struct Sharing {
    pub edges: bool,
    /// For each node. The two ends are shared in any case.
    pub nodes: Vec<bool>,
}

/// Arcs come in pairs, and the second undoes the first. Each node is an entrance, `2 * node`, and an exit after it.
struct Arc {
    head: usize,
    room: usize,
    cost: f64,
    /// Its entry in a route, if it runs along an edge.
    entry: Option<i64>,
}

struct Network {
    arcs: Vec<Arc>,
    leaving: Vec<Vec<u32>>,
    /// They keep the cost of every arc with room from being negative.
    potentials: Vec<f64>,
}

/// So many routes, as entries, or `None` if there are not so many. No weight is negative, and an infinite one bars its edge.
pub(crate) fn routes(
    graph: Edges,
    weights: &[f64],
    [source, target]: [usize; 2],
    (count, sharing): (usize, &Sharing),
    stop: Stop,
) -> Result<Option<Vec<Vec<i64>>>, Stopped> {
    let room = |is_shared: bool| if is_shared { count } else { 1 };
    let points = 2 * graph.nodes;
    let mut network = Network { arcs: Vec::new(), leaving: vec![Vec::new(); points], potentials: vec![0.0; points] };
    for (node, &is_shared) in sharing.nodes.iter().enumerate() {
        network.add(2 * node, Arc { head: 2 * node + 1, room: room(is_shared), cost: 0.0, entry: None });
    }
    for ((edge, (from, to)), &cost) in (0..).zip(graph.all()).zip(weights).filter(|(_, cost)| cost.is_finite()) {
        for (tail, head, entry) in
            [(from, to, edge), (to, from, !edge)].into_iter().take(2 - usize::from(graph.directed))
        {
            network.add(2 * tail + 1, Arc { head: 2 * head, room: room(sharing.edges), cost, entry: Some(entry) });
        }
    }
    for _ in 0..count {
        if stop() {
            return Err(Stopped);
        }
        if !network.augment(2 * source + 1, 2 * target) {
            return Ok(None);
        }
    }
    let mut steps = network.steps();
    Ok(Some((0..count).map(|_| take_route(&mut steps, source, target)).collect()))
}

/// For each node, the entry and the head of each unit of flow that leaves it.
type Steps = FxHashMap<usize, Vec<(i64, usize)>>;

impl Network {
    fn add(&mut self, tail: usize, arc: Arc) {
        let back = Arc { head: tail, room: 0, cost: -arc.cost, entry: None };
        self.leaving[tail].push(self.arcs.len() as u32);
        self.leaving[arc.head].push(self.arcs.len() as u32 + 1);
        self.arcs.extend([arc, back]);
    }

    /// Sends one more unit by a cheapest way, if there is one.
    fn augment(&mut self, source: usize, target: usize) -> bool {
        let (mut labels, mut arcs_in) = (vec![f64::INFINITY; self.leaving.len()], vec![0; self.leaving.len()]);
        let mut waiting = Waiting::default();
        labels[source] = 0.0;
        waiting.push(0.0, source);
        while let Some(tail) = waiting.pop(&labels).filter(|&tail| tail != target) {
            for number in self.leaving[tail].iter().map(|&number| number as usize) {
                let Arc { head, room, cost, .. } = self.arcs[number];
                // Only rounding can take it below zero.
                let label = labels[tail] + (cost + self.potentials[tail] - self.potentials[head]).max(0.0);
                if room > 0 && label < labels[head] {
                    (labels[head], arcs_in[head]) = (label, number);
                    waiting.push(label, head);
                }
            }
        }
        if labels[target].is_infinite() {
            return false;
        }
        self.potentials.iter_mut().zip(&labels).for_each(|(potential, label)| *potential += label.min(labels[target]));
        let mut at = target;
        while at != source {
            self.arcs[arcs_in[at]].room -= 1;
            self.arcs[arcs_in[at] ^ 1].room += 1;
            at = self.arcs[arcs_in[at] ^ 1].head;
        }
        true
    }

    /// The flow along the edges. What goes both ways along one cancels.
    fn steps(&self) -> Steps {
        let used = || self.arcs.as_chunks().0.iter().filter(|[_, back]| back.room > 0);
        let flows: FxHashMap<_, _> = used().filter_map(|[arc, back]| Some((arc.entry?, back.room))).collect();
        let mut steps = Steps::default();
        for [arc, back] in used() {
            let Some(entry) = arc.entry else { continue };
            let units = back.room.saturating_sub(flows.get(&!entry).copied().unwrap_or(0));
            steps.entry(back.head / 2).or_default().extend(std::iter::repeat_n((entry, arc.head / 2), units));
        }
        steps
    }
}

/// Follows one unit to the target, and cuts out the cycles on its way, which weigh nothing.
fn take_route(steps: &mut Steps, source: usize, target: usize) -> Vec<i64> {
    let (mut last_exits, mut at) = (FxHashMap::default(), source);
    while at != target {
        let step = steps.get_mut(&at).and_then(Vec::pop).expect("what flows in flows out");
        last_exits.insert(at, step);
        at = step.1;
    }
    let route = std::iter::successors(last_exits.get(&source), |(_, head)| last_exits.get(head));
    route.map(|&(entry, _)| entry).collect()
}
