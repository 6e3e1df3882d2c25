//! Shortest paths where a label is a sum of weights, none negative, on arcs that are packed for the cache.
//!
//! This is Meyer and Sanders's Δ-stepping on one core. Nodes whose labels lie close together are extended in one batch,
//! so that their memory is fetched together and few branches depend on a label. One that improves is extended again.

mod buckets;
mod sweep;

use std::ops::Add;

use sweep::Sweep;

use super::{Stop, Stopped};

/// The width of a bucket is chosen from about this many weights.
const SAMPLE: usize = 1 << 10;
/// So many arcs of a node are lighter than that width, in the mean. More would have many nodes extended twice.
const LIGHT_ARCS: f64 = 0.7;
/// How many nodes are extended between looks at the limits.
const POLL_EVERY: usize = 1 << 14;

/// A sum of weights: 32 bits where all fit, and otherwise a real.
pub(crate) trait Label: Copy + PartialOrd + Add<Output = Self> + Into<f64> {
    const ZERO: Self;
    const UNREACHED: Self;

    fn of(number: f64) -> Self;

    /// The number of its bucket, for buckets that are two to this power wide.
    fn bucket(self, power: i32) -> u64;
}

impl Label for u32 {
    const ZERO: u32 = 0;
    const UNREACHED: u32 = u32::MAX;

    fn of(number: f64) -> u32 {
        number as u32
    }

    #[inline]
    fn bucket(self, power: i32) -> u64 {
        u64::from(self >> power)
    }
}

impl Label for f64 {
    const ZERO: f64 = 0.0;
    const UNREACHED: f64 = f64::INFINITY;

    fn of(number: f64) -> f64 {
        number
    }

    #[inline]
    fn bucket(self, power: i32) -> u64 {
        const BIAS: i32 = f64::MAX_EXP - 1;
        (self * f64::from_bits(((BIAS - power) as u64) << (f64::MANTISSA_DIGITS - 1))) as i64 as u64
    }
}

#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(crate) struct Arc<L> {
    pub head: u32,
    pub weight: L,
}

/// Each node's arcs side by side, each with its weight. No sum along a path, and one more arc, reaches [`Label::UNREACHED`].
pub(crate) struct Packed<L> {
    first: Vec<u32>,
    arcs: Vec<Arc<L>>,
    /// Buckets are two to this power wide.
    power: i32,
}

/// The same arcs turned round, and the number that each had.
pub(crate) struct Reversed<L> {
    packed: Packed<L>,
    origins: Vec<u32>,
}

/// The labels from both ends of a route. Using them again takes time for only the nodes that were reached.
pub(crate) struct Ends<L> {
    forwards: Sweep<L>,
    backwards: Sweep<L>,
}

impl<L: Label> Packed<L> {
    /// `first` has each node's first arc, and one past the last.
    pub fn new(first: Vec<u32>, listed: impl ExactSizeIterator<Item = Arc<L>>) -> Packed<L> {
        let mut arcs = Vec::with_capacity(listed.len() + sweep::BLOCK);
        arcs.extend(listed);
        let mut sample: Vec<f64> =
            arcs.iter().step_by((arcs.len() / SAMPLE) | 1).map(|arc| arc.weight.into()).collect();
        sample.retain(|&weight| weight > 0.0);
        sample.sort_unstable_by(f64::total_cmp);
        let light = (LIGHT_ARCS * first.len() as f64 / arcs.len().max(1) as f64).min(0.5);
        let width = sample.get((light * sample.len() as f64) as usize).copied().unwrap_or(1.0);
        arcs.extend([Arc { head: 0, weight: L::ZERO }; sweep::BLOCK]);
        Packed { first, arcs, power: (width.log2().floor() as i32).max(f64::MIN_EXP) }
    }

    /// Makes a loop of each arc that fails a test. It keeps its number, and is on no shortest path.
    pub fn keep(&mut self, is_open: impl Fn(usize) -> bool) {
        for tail in 0..self.nodes() {
            self.leaving(tail).filter(|&arc| !is_open(arc)).for_each(|arc| self.arcs[arc].head = tail as u32);
        }
    }

    fn nodes(&self) -> usize {
        self.first.len() - 1
    }

    fn leaving(&self, node: usize) -> std::ops::Range<usize> {
        self.first[node] as usize..self.first[node + 1] as usize
    }

    /// The arcs turned round, for a search from the far end.
    pub fn reversed(&self) -> Reversed<L> {
        let count = self.first[self.nodes()] as usize;
        let (mut first, mut arcs, mut origins) = (vec![0; self.nodes() + 2], self.arcs.clone(), vec![0; count]);
        self.arcs[..count].iter().for_each(|arc| first[arc.head as usize + 2] += 1);
        (2..first.len()).for_each(|node| first[node] += first[node - 1]);
        for tail in 0..self.nodes() {
            for number in self.leaving(tail) {
                let Arc { head, weight } = self.arcs[number];
                let place = first[head as usize + 1] as usize;
                (arcs[place], origins[place]) = (Arc { head: tail as u32, weight }, number as u32);
                first[head as usize + 1] += 1;
            }
        }
        first.pop();
        Reversed { packed: Packed { first, arcs, power: self.power }, origins }
    }

    /// For each node, the last arc of a shortest path from the nearest source; and how many nodes were extended.
    pub fn tree(&self, sources: &[i64], stop: Stop) -> Result<(Vec<i32>, usize), Stopped> {
        let (mut sweep, mut polled) = (Sweep::new(self), 0);
        sweep.begin(sources);
        while sweep.floor().is_finite() {
            sweep.step(self, |_, _| ());
            poll(sweep.extended, &mut polled, stop)?;
        }
        Ok((sweep.arcs_in, sweep.extended))
    }

    /// Labels for [`Packed::route`].
    pub fn ends(&self) -> Ends<L> {
        Ends { forwards: Sweep::new(self), backwards: Sweep::new(self) }
    }

    /// The arcs of a shortest path from a source to a target, if there is one; and how many nodes were extended.
    /// With the arcs reversed too, it is searched for from both ends. `tail` gives the node that an arc leaves.
    pub fn route(
        &self,
        reversed: Option<&Reversed<L>>,
        Ends { forwards, backwards }: &mut Ends<L>,
        [sources, targets]: [&[i64]; 2],
        tail: &dyn Fn(usize) -> usize,
        stop: Stop,
    ) -> Result<(Option<Vec<usize>>, usize), Stopped> {
        forwards.begin(sources);
        backwards.begin(targets);
        let at_both = sources.iter().map(|&node| node as usize).find(|&node| backwards.labels[node] == L::ZERO);
        let (mut shortest, mut meeting, mut polled) = (at_both.map_or(f64::INFINITY, |_| 0.0), at_both, 0);
        // Every path that is not yet known has a node that waits at each end.
        while forwards.floor() + backwards.floor() < shortest {
            let (own, arcs, other) = match reversed.filter(|_| backwards.extended < forwards.extended) {
                Some(reversed) => (&mut *backwards, &reversed.packed, &*forwards),
                None => (&mut *forwards, self, &*backwards),
            };
            own.step(arcs, |node, label| {
                let rest = other.labels[node];
                if rest < L::UNREACHED && label.into() + rest.into() < shortest {
                    (shortest, meeting) = (label.into() + rest.into(), Some(node));
                }
            });
            poll(forwards.extended + backwards.extended, &mut polled, stop)?;
        }
        let route = meeting.map(|meeting| {
            let arc_in = |sweep: &Sweep<L>, node: usize| usize::try_from(sweep.arcs_in[node]).ok();
            let onward = |node: usize| Some(reversed?.origins[arc_in(backwards, node)?] as usize);
            let rest: Vec<_> =
                std::iter::successors(onward(meeting), |&arc| onward(self.arcs[arc].head as usize)).collect();
            let mut route: Vec<_> =
                std::iter::successors(arc_in(forwards, meeting), |&arc| arc_in(forwards, tail(arc))).collect();
            route.reverse();
            self.joined(route, &rest, tail)
        });
        Ok((route, forwards.extended + backwards.extended))
    }

    /// One path after another. Arcs that weigh nothing may bring the second back to the first, and that cycle is cut out.
    fn joined(&self, mut route: Vec<usize>, rest: &[usize], tail: &dyn Fn(usize) -> usize) -> Vec<usize> {
        let places: rustc_hash::FxHashMap<_, _> =
            route.iter().enumerate().map(|(place, &arc)| (tail(arc), place)).collect();
        let back = |(step, &arc): (usize, &usize)| Some((*places.get(&(self.arcs[arc].head as usize))?, step + 1));
        let (kept, skipped) = rest.iter().enumerate().filter_map(back).min().unwrap_or((route.len(), 0));
        route.truncate(kept);
        route.extend(&rest[skipped..]);
        route
    }
}

fn poll(extended: usize, polled: &mut usize, stop: Stop) -> Result<(), Stopped> {
    if extended < *polled + POLL_EVERY {
        return Ok(());
    }
    *polled = extended;
    if stop() { Err(Stopped) } else { Ok(()) }
}
