//! The queues of the greedy schema. Each hands out its choices in runs, so that their memory can be
//! fetched ahead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Cost;

/// A key, as the bits of an `i64`, and a choice.
pub(crate) type Offer = [u64; 2];

#[inline]
pub(crate) fn key(offer: &Offer) -> i64 {
    offer[0] as i64
}

pub(crate) trait Runs {
    fn push(&mut self, offer: Offer);

    /// Replaces `run` by the next choices, in order. `false` if there are none.
    fn next_run(&mut self, run: &mut Vec<Offer>) -> bool;

    /// A choice that was offered during this run, and must come before the one with this key.
    #[inline]
    fn pop_before(&mut self, _key: i64) -> Option<Offer> {
        None
    }
}

#[derive(Default)]
pub(crate) struct Heap(BinaryHeap<Reverse<(i64, u32)>>);

impl Heap {
    #[inline]
    fn pop_if(&mut self, wanted: impl FnOnce(i64) -> bool) -> Option<Offer> {
        self.0.peek().filter(|Reverse((key, _))| wanted(*key))?;
        self.0.pop().map(|Reverse((key, choice))| [key as u64, u64::from(choice)])
    }
}

impl Runs for Heap {
    #[inline]
    fn push(&mut self, offer: Offer) {
        self.0.push(Reverse((key(&offer), offer[1] as u32)));
    }

    fn next_run(&mut self, run: &mut Vec<Offer>) -> bool {
        run.clear();
        run.extend(self.pop_if(|_| true));
        !run.is_empty()
    }
}

#[derive(Default)]
pub(crate) struct Fifo(Vec<Offer>);

impl Runs for Fifo {
    #[inline]
    fn push(&mut self, offer: Offer) {
        self.0.push(offer);
    }

    fn next_run(&mut self, run: &mut Vec<Offer>) -> bool {
        run.clear();
        std::mem::swap(run, &mut self.0);
        !run.is_empty()
    }
}

/// The most buckets in a calendar: enough to keep them short, few enough to stay in the cache.
const MOST_BUCKETS: usize = 1 << 12;

/// A ring of buckets, for keys that only rise (Dial's queue). When a bucket is no wider than the
/// least rise, its choices cannot affect each other and need no order (Dinitz).
pub(crate) struct Calendar {
    /// Buckets for each unit of a real key; or else whole keys are shifted.
    scale: Option<f64>,
    shift: u32,
    ordered: bool,
    ring: Vec<Vec<Offer>>,
    occupied: Vec<u64>,
    waiting: usize,
    /// The bucket whose run is under way.
    today: i64,
    /// Offers for today that must be ordered, and those beyond the ring.
    late: Heap,
    far: Heap,
}

impl Calendar {
    pub fn new(real: bool, least: f64, greatest: f64) -> Calendar {
        let finest = greatest.clamp(1e-300, 1e300) / (MOST_BUCKETS - 2) as f64;
        // A little under the least rise, so that rounding cannot put a rise in its own bucket.
        let safe = if real { least * 0.999 } else { least.max(1.0).log2().floor().exp2() };
        let width = match safe >= finest {
            true => safe,
            false if real => finest,
            false => finest.log2().ceil().exp2(),
        };
        let buckets = ((greatest / width) as usize).saturating_add(2).clamp(64, MOST_BUCKETS).next_power_of_two();
        Calendar {
            scale: real.then_some(1.0 / width),
            shift: (width.log2().round() as u32).min(62),
            ordered: safe < finest,
            ring: vec![Vec::new(); buckets],
            occupied: vec![0; buckets / 64],
            waiting: 0,
            today: i64::MIN,
            late: Heap::default(),
            far: Heap::default(),
        }
    }

    #[inline]
    fn day(scale: Option<f64>, shift: u32, key: i64) -> i64 {
        // Half the range, so that the days of the infinities can be subtracted.
        scale.map_or(key >> shift, |scale| (f64::from_rank(key) * scale) as i64).clamp(i64::MIN / 2, i64::MAX / 2)
    }

    /// Whether keys of this day may differ by more than a bucket's width.
    fn is_remote(&self, day: i64) -> bool {
        day.unsigned_abs() >= if self.scale.is_some() { 1 << 40 } else { i64::MAX as u64 / 2 }
    }

    /// The first day from today on that has a bucket with offers.
    fn next_day(&self) -> i64 {
        let mask = self.ring.len() - 1;
        let mut day = self.today;
        loop {
            let slot = day as usize & mask;
            match self.occupied[slot / 64] >> (slot % 64) {
                0 => day += 64 - (slot % 64) as i64,
                bits => return day + i64::from(bits.trailing_zeros()),
            }
        }
    }
}

impl Runs for Calendar {
    #[inline(always)]
    fn push(&mut self, offer: Offer) {
        let day = Self::day(self.scale, self.shift, key(&offer));
        let ahead = day.wrapping_sub(self.today) as u64;
        if ahead == 0 && (self.ordered || self.scale.is_some() || self.is_remote(day)) {
            self.late.push(offer);
        } else if ahead < self.ring.len() as u64 {
            let slot = day as usize & (self.ring.len() - 1);
            self.ring[slot].push(offer);
            self.occupied[slot / 64] |= 1 << (slot % 64);
            self.waiting += 1;
        } else {
            self.far.push(offer);
        }
    }

    #[inline]
    fn next_run(&mut self, run: &mut Vec<Offer>) -> bool {
        if self.late.next_run(run) {
            return true;
        }
        let (scale, shift) = (self.scale, self.shift);
        let far = self.far.0.peek().map(|Reverse((key, _))| Self::day(scale, shift, *key));
        let near = (self.waiting > 0).then(|| self.next_day());
        let Some(today) = crate::monitor::least(near, far) else { return false };
        self.today = today;
        if near == Some(today) {
            let slot = today as usize & (self.ring.len() - 1);
            std::mem::swap(run, &mut self.ring[slot]);
            self.occupied[slot / 64] &= !(1 << (slot % 64));
            self.waiting -= run.len();
        }
        while let Some(offer) = self.far.pop_if(|key| Self::day(scale, shift, key) == today) {
            run.push(offer);
        }
        if self.ordered || self.is_remote(today) {
            run.sort_unstable_by_key(key);
        }
        true
    }

    #[inline]
    fn pop_before(&mut self, key: i64) -> Option<Offer> {
        self.late.pop_if(|late| late < key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The keys in the order that they come out, when each choice offers two more that lie above it.
    fn order(mut queue: impl Runs, rank: fn(u64) -> i64, rise: fn(u64) -> u64) -> Vec<i64> {
        let (mut keys, mut values, mut run) = (Vec::new(), vec![0], Vec::new());
        queue.push([rank(0) as u64, 0]);
        while queue.next_run(&mut run) {
            run.reverse();
            while let Some(&next) = run.last() {
                let offer = queue.pop_before(key(&next)).or_else(|| run.pop()).unwrap();
                keys.push(key(&offer));
                for _ in 0..if values.len() < 20_000 { 2 } else { 0 } {
                    values.push(
                        values[offer[1] as usize]
                            + rise((values.len() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40),
                    );
                    queue.push([rank(values[values.len() - 1]) as u64, values.len() as u64 - 1]);
                }
            }
        }
        assert_eq!(keys.len(), values.len());
        keys
    }

    #[test]
    fn a_calendar_keeps_order_with_zero_rises_and_rises_beyond_its_ring() {
        let whole = |value| value as i64 - 1000;
        assert!(order(Calendar::new(false, 0.0, 9.0), whole, |noise| noise % 10).is_sorted());
        assert!(order(Calendar::new(false, 0.0, 9.0), whole, |noise| noise % 5000).is_sorted());
        assert!(order(Calendar::new(false, 0.0, 1e7), whole, |noise| noise % 50_000).is_sorted());
        let real = |value| (value as f64 / 7.0 - 30.0).rank();
        assert!(order(Calendar::new(true, 0.0, 1e4), real, |noise| noise % 1000).is_sorted());
    }
}
