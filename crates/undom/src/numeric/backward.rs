//! The greedy search, run backwards from a route's target.

use std::ops::ControlFlow;

use undom_search::{Cost, Greedy, GreedySearch, Offers, Queue};

use super::graph::find_cycle;
use super::sums::are_modest;

/// The arcs that the source reaches, by the node that they enter.
#[derive(Clone)]
pub struct Reversed {
    first: Vec<u32>,
    /// Each arc, and the node that it leaves.
    entering: Vec<(u32, u32)>,
    target: usize,
    /// For each node that reaches the target, an arc on a shortest way there, and where that leads.
    onward: Vec<Option<(u32, u32)>>,
    /// For each node but the source, an arc on a shortest way to it, and where that comes from.
    back: Vec<Option<(u32, u32)>>,
    /// The useful nodes, in an order in which relaxing the arcs into each soon settles all. It is
    /// empty in a large graph.
    sweep: Vec<usize>,
}

/// Sweeps do more work than a queue, but have few branches to mispredict. That pays for as
/// long as the graph stays in the cache.
const MOST_SWEPT: usize = 1 << 14;
const MOST_ROUNDS: usize = 12;

impl Reversed {
    pub fn of_all(fences: &[i32], heads: &[i32], source: usize, target: usize) -> Reversed {
        Reversed::new(fences, heads, None, source, target)
    }

    /// Arcs whose entry in `open` is zero are left out.
    pub fn of_open(fences: &[i32], heads: &[i32], open: &[f64], source: usize, target: usize) -> Reversed {
        Reversed::new(fences, heads, Some(open), source, target)
    }

    fn new(fences: &[i32], heads: &[i32], open: Option<&[f64]>, source: usize, target: usize) -> Reversed {
        let nodes = fences.len() - 1;
        let leaving = |node: usize| {
            (fences[node] as usize..fences[node + 1] as usize).filter(|&arc| open.is_none_or(|open| open[arc] != 0.0))
        };
        let (mut first, mut seen, mut reached) = (vec![0u32; nodes + 2], vec![false; nodes], vec![source]);
        let mut back = vec![None; nodes];
        seen[source] = true;
        let mut done = 0;
        while let Some(&node) = reached.get(done) {
            for (arc, head) in leaving(node).map(|arc| (arc, heads[arc] as usize)) {
                first[head + 2] += 1;
                if !std::mem::replace(&mut seen[head], true) {
                    back[head] = Some((arc as u32, node as u32));
                    reached.push(head);
                }
            }
            done += 1;
        }
        (2..first.len()).for_each(|node| first[node] += first[node - 1]);
        let mut entering = vec![(0, 0); first[nodes + 1] as usize];
        for node in (0..nodes).filter(|&node| seen[node]) {
            for arc in leaving(node) {
                let place = &mut first[heads[arc] as usize + 1];
                entering[*place as usize] = (arc as u32, node as u32);
                *place += 1;
            }
        }
        let mut reversed = Reversed { first, entering, target, onward: Vec::new(), back, sweep: Vec::new() };
        let (mut onward, mut waiting) = (vec![None; nodes], vec![target]);
        let (mut done, mut ways_on) = (0, vec![0u32; nodes]);
        while let Some(&node) = waiting.get(done) {
            done += 1;
            for &(arc, tail) in reversed.arcs_into(node) {
                ways_on[tail as usize] += 1;
                if ways_on[tail as usize] == 1 && tail as usize != target {
                    onward[tail as usize] = Some((arc, node as u32));
                    waiting.push(tail as usize);
                }
            }
        }
        reversed.onward = onward;
        if reversed.entering.len() <= MOST_SWEPT {
            reversed.sweep = reversed.sweep(waiting, ways_on);
        }
        reversed
    }

    /// `useful` are the nodes that reach the target, the nearest first, and `unsettled` counts each
    /// node's arcs to them.
    fn sweep(&self, useful: Vec<usize>, mut unsettled: Vec<u32>) -> Vec<usize> {
        let mut settled = vec![self.target; useful.len() + 1];
        let (mut done, mut count) = (0, usize::from(unsettled[self.target] == 0));
        while done < count {
            for &(_, tail) in self.arcs_into(settled[done]) {
                unsettled[tail as usize] -= 1;
                settled[count] = tail as usize;
                count += usize::from(unsettled[tail as usize] == 0);
            }
            done += 1;
        }
        settled.truncate(count);
        // With no cycle, one round in this order settles all.
        if settled.len() == useful.len() { settled } else { useful }
    }

    pub fn is_swept(&self) -> bool {
        !self.sweep.is_empty()
    }

    /// The least weights to the target, if sweeping settles them: `W` kinds of weight at once. They
    /// are infinite where there is no way.
    pub fn swept<const W: usize>(&self, weights: impl Fn(usize) -> [f64; W]) -> Option<Vec<[f64; W]>> {
        self.is_swept().then_some(())?;
        let mut labels = vec![[f64::INFINITY; W]; self.onward.len()];
        // What each node's labels were when its arcs were last relaxed.
        let mut relaxed = labels.clone();
        labels[self.target] = [0.0; W];
        let settles = |_| {
            for &head in &self.sweep {
                let own = labels[head];
                if own == std::mem::replace(&mut relaxed[head], own) {
                    continue;
                }
                for &(arc, tail) in self.arcs_into(head) {
                    let (weights, known) = (weights(arc as usize), &mut labels[tail as usize]);
                    let longer: [_; W] = std::array::from_fn(|i| own[i] + weights[i]);
                    *known = std::array::from_fn(|i| if longer[i] < known[i] { longer[i] } else { known[i] });
                }
            }
            labels == relaxed
        };
        (0..MOST_ROUNDS).any(settles).then_some(labels)
    }

    fn arcs_into(&self, node: usize) -> &[(u32, u32)] {
        &self.entering[self.first[node] as usize..self.first[node + 1] as usize]
    }

    pub fn target(&self) -> usize {
        self.target
    }

    fn is_useful(&self, node: usize) -> bool {
        node == self.target || self.onward[node].is_some()
    }

    /// For each node, 1 if it lies on a way to the target.
    pub fn useful(&self) -> Vec<f64> {
        (0..self.onward.len()).map(|node| f64::from(self.is_useful(node))).collect()
    }

    /// Each arc on such a way, with the node that it leaves and the one that it enters.
    pub fn useful_arcs(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let into =
            |head: usize| self.arcs_into(head).iter().map(move |&(arc, tail)| (arc as usize, tail as usize, head));
        (0..self.onward.len()).filter(|&node| self.is_useful(node)).flat_map(into)
    }

    /// The arcs of a way from a useful node to the target.
    pub fn way_from(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.onward[node], |&(_, next)| self.onward[next as usize]).map(|(arc, _)| arc as usize)
    }

    /// The arcs of a way from the source to a node that it reaches.
    pub fn way_to(&self, node: usize) -> Vec<usize> {
        let steps = std::iter::successors(self.back[node], |&(_, earlier)| self.back[earlier as usize]);
        let mut way: Vec<_> = steps.map(|(arc, _)| arc as usize).collect();
        way.reverse();
        way
    }

    /// The least weight from each node to the target, and 0 where there is no way. `None` if a cycle
    /// has negative weight, or the weights are too large to add.
    pub fn distances(&self, weights: &[f64], real: bool) -> Option<Vec<f64>> {
        if !are_modest(weights) {
            return None;
        }
        let labels =
            self.swept(|arc| [weights[arc]]).map(Vec::into_flattened).or_else(|| self.searched(weights, real))?;
        Some(labels.into_iter().map(or_zero).collect())
    }

    fn searched(&self, weights: &[f64], real: bool) -> Option<Vec<f64>> {
        let (least, greatest) =
            weights.iter().fold((f64::MAX, 0.0f64), |(lo, hi), &weight| (lo.min(weight), hi.max(weight)));
        let nodes = self.onward.len();
        let queue = match real {
            _ if least < 0.0 => Queue::first_in_first_out(),
            true => Queue::rising_reals(least.min(greatest), greatest),
            false => Queue::rising(least.min(greatest) as u64, greatest as u64),
        };
        let (labels, next) = (vec![f64::INFINITY; nodes], vec![u32::MAX; nodes]);
        let mut search = Backward { arcs: self, weights, real, queue, labels, next, taken: 0 };
        GreedySearch::new().run(&mut search).ok()?;
        Some(search.labels)
    }
}

/// What a table holds for a node that has no way to the target.
pub fn or_zero(label: f64) -> f64 {
    if label.is_finite() { label } else { 0.0 }
}

struct Backward<'a> {
    arcs: &'a Reversed,
    weights: &'a [f64],
    real: bool,
    queue: Queue,
    labels: Vec<f64>,
    next: Vec<u32>,
    taken: usize,
}

impl Backward<'_> {
    fn key(&self, label: f64) -> i64 {
        if self.real { label.rank() } else { label as i64 }
    }
}

impl Greedy for Backward<'_> {
    /// A cycle of negative weight.
    type Error = ();

    fn queue(&self) -> Queue {
        self.queue
    }

    fn initial(&mut self, offers: &mut Offers) -> Result<(), ()> {
        self.labels[self.arcs.target] = 0.0;
        offers.push(0, self.arcs.target as u32);
        Ok(())
    }

    #[inline]
    fn take(&mut self, key: i64, node: u32, offers: &mut Offers) -> Result<ControlFlow<()>, ()> {
        let label = self.labels[node as usize];
        if key != self.key(label) {
            return Ok(ControlFlow::Continue(()));
        }
        for &(arc, tail) in self.arcs.arcs_into(node as usize) {
            let longer = label + self.weights[arc as usize];
            if longer < self.labels[tail as usize] {
                (self.labels[tail as usize], self.next[tail as usize]) = (longer, node);
                offers.push(self.key(longer), tail);
            }
        }
        // No node is taken twice unless a weight is negative.
        self.taken += 1;
        let next = |node: usize| Some(self.next[node] as usize).filter(|&next| next < self.next.len());
        match self.taken.is_multiple_of(self.labels.len() + 1) && find_cycle(self.labels.len(), next).is_some() {
            true => Err(()),
            false => Ok(ControlFlow::Continue(())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sweeps_and_the_queue_find_the_same_distances() {
        let (mut rng, mut settled) = (fastrand::Rng::with_seed(1), 0);
        for case in 0..3000 {
            let (nodes, forwards, least) = (rng.i32(2..40), case % 2 == 0, [0, -1, -9][case % 3]);
            let (mut fences, mut heads) = (vec![0], Vec::new());
            for node in 0..nodes {
                let drawn: Vec<_> = (0..rng.u32(..5)).map(|_| rng.i32(0..nodes)).collect();
                heads.extend(drawn.into_iter().filter(|&head| !forwards || head > node));
                fences.push(heads.len() as i32);
            }
            let weights: [Vec<_>; 2] = [(); 2].map(|()| heads.iter().map(|_| rng.i32(least..10).into()).collect());
            let reversed = Reversed::new(&fences, &heads, None, 0, rng.usize(..nodes as usize));
            let Some(swept) = reversed.swept(|arc| weights.each_ref().map(|lane| lane[arc])) else { continue };
            for (lane, weights) in weights.iter().enumerate() {
                let swept = swept.iter().map(|labels| labels[lane]).collect();
                assert_eq!(Some(swept), reversed.searched(weights, false), "case {case}");
            }
            settled += 1;
        }
        assert!(settled > 2000);
    }
}
