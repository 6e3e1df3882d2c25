//! The nodes that wait, in a ring of buckets by their labels.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Label;

/// Labels beyond so many buckets wait in a heap.
const RING: usize = 256;

/// A node, and the label that it began to wait with.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Entry<L> {
    pub node: u32,
    pub label: L,
}

pub(super) struct Buckets<L> {
    ring: Box<[Vec<Entry<L>>; RING]>,
    in_ring: usize,
    /// The bits of a label, which have its order, and a node.
    far: BinaryHeap<Reverse<(u64, u32)>>,
    /// Buckets are two to this power wide.
    power: i32,
    /// The first bucket that may have entries, and how many from there on are in the ring: all, or none.
    today: u64,
    reach: u64,
}

impl<L: Label> Buckets<L> {
    pub fn new(power: i32) -> Self {
        let ring = Box::new(std::array::from_fn(|_| Vec::new()));
        Buckets { ring, in_ring: 0, far: BinaryHeap::new(), power, today: 0, reach: RING as u64 }
    }

    pub fn clear(&mut self) {
        self.ring.iter_mut().for_each(Vec::clear);
        self.far.clear();
        (self.in_ring, self.today, self.reach) = (0, 0, RING as u64);
    }

    #[inline(always)]
    pub fn push(&mut self, entry: Entry<L>) {
        let bucket = { entry.label }.bucket(self.power);
        if bucket.wrapping_sub(self.today) < self.reach {
            self.ring[bucket as usize % RING].push(entry);
            self.in_ring += 1;
        } else {
            self.push_far(entry);
        }
    }

    #[cold]
    fn push_far(&mut self, Entry { node, label }: Entry<L>) {
        self.far.push(Reverse((label.into().to_bits(), node)));
    }

    fn nearest_far(&self) -> Option<Entry<L>> {
        self.far.peek().map(|&Reverse((bits, node))| Entry { node, label: L::of(f64::from_bits(bits)) })
    }

    /// From now on entries come one at a time, in the order of their labels.
    pub fn keep_order(&mut self) {
        for bucket in 0..if self.reach > 0 { RING } else { 0 } {
            std::mem::take(&mut self.ring[bucket]).into_iter().for_each(|entry| self.push_far(entry));
        }
        (self.in_ring, self.reach) = (0, 0);
    }

    /// Goes on to the first bucket that has entries. No label that waits is below what it gives.
    pub fn floor(&mut self) -> f64 {
        if self.in_ring == 0 {
            let Some(Entry { label, .. }) = self.nearest_far() else { return f64::INFINITY };
            if self.reach == 0 {
                return label.into();
            }
            self.today = label.bucket(self.power);
        }
        loop {
            while let Some(entry) = self.nearest_far().filter(|far| { far.label }.bucket(self.power) <= self.today) {
                self.far.pop();
                self.push(entry);
            }
            if !self.ring[self.today as usize % RING].is_empty() {
                return self.today as f64 * f64::from(self.power).exp2();
            }
            self.today += 1;
        }
    }

    /// Replaces `batch` by the entries of the bucket that [`Buckets::floor`] has gone on to.
    pub fn take(&mut self, batch: &mut Vec<Entry<L>>) {
        batch.clear();
        if self.reach == 0 {
            batch.extend(self.nearest_far());
            self.far.pop();
            return;
        }
        std::mem::swap(batch, &mut self.ring[self.today as usize % RING]);
        self.in_ring -= batch.len();
    }
}
