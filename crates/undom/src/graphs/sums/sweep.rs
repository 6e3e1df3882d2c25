//! The labels from one end, extended a bucket at a time.

use std::hint::select_unpredictable;

use undom_search::prefetch;

use super::buckets::{Buckets, Entry};
use super::{Arc, Label, Packed};

/// What stands for the arc into a node that has not been reached, and into one at which the search began.
const NO_ARC: i32 = -1;
const ROOT: i32 = -2;

/// A node's arcs are read so many at a time, whether or not it has so many.
pub(super) const BLOCK: usize = 4;
/// So many nodes go through each stage together.
const BATCH: usize = 96;
/// Once nodes have been extended so many times each, buckets are too wide, and labels are taken in their exact order.
const MOST_ROUNDS: usize = 3;
/// Where no more than one node in so many has been reached, they are cleared one by one.
const SPARSE: usize = 16;

/// A label that an arc offers its head.
#[derive(Clone, Copy)]
struct Offer<L> {
    head: u32,
    arc: u32,
    label: L,
}

pub(super) struct Sweep<L> {
    pub labels: Vec<L>,
    pub arcs_in: Vec<i32>,
    pub extended: usize,
    /// The nodes that have been reached, for as long as they are few; and how many they are.
    firsts: Option<Vec<u32>>,
    reached: usize,
    buckets: Buckets<L>,
    bucket: Vec<Entry<L>>,
    offers: Vec<Offer<L>>,
}

impl<L: Label> Sweep<L> {
    pub fn new(graph: &Packed<L>) -> Self {
        Sweep {
            labels: vec![L::UNREACHED; graph.nodes()],
            arcs_in: vec![NO_ARC; graph.nodes()],
            extended: 0,
            firsts: Some(Vec::new()),
            reached: 0,
            buckets: Buckets::new(graph.power),
            bucket: Vec::new(),
            offers: Vec::new(),
        }
    }

    /// Forgets the last search, and starts from these nodes.
    pub fn begin(&mut self, roots: &[i64]) {
        let Some(firsts) = self.firsts.replace(roots.iter().map(|&root| root as u32).collect()) else {
            self.labels.fill(L::UNREACHED);
            self.arcs_in.fill(NO_ARC);
            return self.begin(roots);
        };
        firsts
            .into_iter()
            .for_each(|node| (self.labels[node as usize], self.arcs_in[node as usize]) = (L::UNREACHED, NO_ARC));
        self.buckets.clear();
        for &root in roots {
            (self.labels[root as usize], self.arcs_in[root as usize]) = (L::ZERO, ROOT);
            self.buckets.push(Entry { node: root as u32, label: L::ZERO });
        }
        (self.extended, self.reached) = (0, roots.len());
    }

    /// Every node that is nearer than this has its final label, and has been extended. It is infinite once all have.
    pub fn floor(&mut self) -> f64 {
        if self.extended > MOST_ROUNDS * self.reached {
            self.buckets.keep_order();
        }
        self.buckets.floor()
    }

    /// Extends the nodes at the floor. `improved` is told of each new label.
    #[inline]
    pub fn step(&mut self, graph: &Packed<L>, mut improved: impl FnMut(usize, L)) {
        let (mut bucket, mut offers) = (std::mem::take(&mut self.bucket), std::mem::take(&mut self.offers));
        self.buckets.take(&mut bucket);
        for batch in bucket.chunks_mut(BATCH) {
            let current = self.current(graph, batch);
            let offered = self.offer(graph, &batch[..current], &mut offers);
            let taken = self.take(&mut offers[..offered]);
            for &Offer { head, arc, label } in &offers[..taken] {
                self.arcs_in[head as usize] = arc as i32;
                self.buckets.push(Entry { node: head, label });
                improved(head as usize, label);
            }
            self.extended += current;
            self.firsts.iter_mut().for_each(|firsts| firsts.extend(offers[..taken].iter().map(|offer| offer.head)));
            self.firsts.take_if(|firsts| firsts.len() * SPARSE > self.labels.len());
        }
        (self.bucket, self.offers) = (bucket, offers);
    }

    /// Moves to the front the entries whose nodes have had no better label since, and counts them.
    #[inline]
    fn current(&self, graph: &Packed<L>, batch: &mut [Entry<L>]) -> usize {
        batch.iter().for_each(|entry| prefetch(&graph.first, entry.node as usize));
        let mut count = 0;
        for place in 0..batch.len() {
            let entry = batch[place];
            batch[count] = entry;
            count += usize::from(self.labels[entry.node as usize] == { entry.label });
        }
        count
    }

    /// Writes what each arc of these nodes offers, and counts the offers.
    #[inline]
    fn offer(&self, graph: &Packed<L>, batch: &[Entry<L>], offers: &mut Vec<Offer<L>>) -> usize {
        let mut room = BLOCK;
        for entry in batch {
            let arcs = graph.leaving(entry.node as usize);
            prefetch(&graph.arcs, arcs.start);
            prefetch(&graph.arcs, arcs.end);
            room += arcs.end - arcs.start;
        }
        if offers.len() < room {
            offers.resize(2 * room, Offer { head: 0, arc: 0, label: L::ZERO });
        }
        let (offers, mut count) = (offers.as_mut_slice(), 0);
        for &Entry { node, label } in batch {
            let std::ops::Range { mut start, end } = graph.leaving(node as usize);
            loop {
                let block = offers[count..][..BLOCK].iter_mut().zip(&graph.arcs[start..][..BLOCK]);
                for ((offer, &Arc { head, weight }), arc) in block.zip(start as u32..) {
                    prefetch(&self.labels, head as usize);
                    *offer = Offer { head, arc, label: label + weight };
                }
                count += BLOCK.min(end - start);
                start += BLOCK;
                if start >= end {
                    break;
                }
            }
        }
        count
    }

    /// Takes each offer that beats its node's label, moves those to the front, and counts them.
    #[inline]
    fn take(&mut self, offers: &mut [Offer<L>]) -> usize {
        let (labels, mut count, mut fresh) = (self.labels.as_mut_slice(), 0, 0);
        for place in 0..offers.len() {
            let offer = offers[place];
            let known = &mut labels[offer.head as usize];
            let is_better = offer.label < *known;
            fresh += usize::from(*known == L::UNREACHED);
            *known = select_unpredictable(is_better, offer.label, *known);
            offers[count] = offer;
            count += usize::from(is_better);
        }
        self.reached += fresh;
        count
    }
}
