//! The queue for choices whose keys are all known at the start: a counting sort on their leading bits.

use crate::queues::{Offer, Runs, key};

/// Keys that spread over no more bits than this get a bucket each.
const EXACT_BITS: u32 = 16;
/// Others fall into so few buckets that the end of each stays in the cache.
const COARSE_BITS: u32 = 10;
/// Up to this many offers are put in order by insertion.
const FEW: u32 = 24;

/// A bucket is put in order only if it is reached.
#[derive(Default)]
pub(crate) struct Sorted {
    /// By bucket: the choices where a bucket holds one key, and otherwise the offers.
    choices: Vec<u32>,
    offers: Vec<Offer>,
    scale: Scale,
    ends: Vec<u32>,
    next: usize,
    /// The same as `ends`, within one bucket.
    fine: Vec<u32>,
}

/// Which bucket a key falls into.
#[derive(Clone, Copy, Default)]
struct Scale {
    least: i64,
    shift: u32,
    buckets: usize,
}

impl Scale {
    fn new(offers: &[Offer], bits: impl Fn(u32) -> u32) -> Scale {
        let (least, greatest) =
            offers.iter().fold((i64::MAX, i64::MIN), |(lo, hi), offer| (lo.min(key(offer)), hi.max(key(offer))));
        let spread = if offers.is_empty() { 0 } else { greatest.abs_diff(least) };
        let needed = u64::BITS - spread.leading_zeros();
        let shift = needed.saturating_sub(bits(needed).min(offers.len().max(2).ilog2() + 1));
        Scale { least, shift, buckets: (spread >> shift) as usize + 1 }
    }

    /// Calls `put` with each offer's place in the order of buckets. Returns the size of the largest.
    #[inline]
    fn scatter(self, offers: &[Offer], ends: &mut Vec<u32>, mut put: impl FnMut(usize, Offer)) -> u32 {
        let bucket = |offer: &Offer| (offer[0].wrapping_sub(self.least as u64) >> self.shift) as usize;
        ends.clear();
        ends.resize(self.buckets, 0);
        offers.iter().for_each(|offer| ends[bucket(offer)] += 1);
        let (mut start, mut largest) = (0, 0);
        for end in ends.iter_mut() {
            (largest, start, *end) = (largest.max(*end), start + *end, start);
        }
        for offer in offers {
            let end = &mut ends[bucket(offer)];
            put(*end as usize, *offer);
            *end += 1;
        }
        largest
    }
}

impl Sorted {
    /// Replaces what waits by these offers.
    pub fn fill(&mut self, offers: &[Offer]) {
        self.scale = Scale::new(offers, |needed| if needed <= EXACT_BITS { needed } else { COARSE_BITS });
        self.next = 0;
        if self.scale.shift == 0 {
            let choices = at_least(&mut self.choices, offers.len(), 0);
            self.scale.scatter(offers, &mut self.ends, |place, offer| choices[place] = offer[1] as u32);
        } else {
            let sorted = at_least(&mut self.offers, offers.len(), [0; 2]);
            self.scale.scatter(offers, &mut self.ends, |place, offer| sorted[place] = offer);
        }
    }
}

/// A fresh array of zeros costs nothing until it is written to, so it may be generous.
fn at_least<T: Clone>(array: &mut Vec<T>, length: usize, zero: T) -> &mut [T] {
    if array.len() < length {
        *array = vec![zero; length + length / 4];
    }
    array
}

/// Puts the offers of one bucket in order, by a second counting sort and then by insertion.
fn sort(offers: &[Offer], ends: &mut Vec<u32>, run: &mut Vec<Offer>) {
    run.resize(offers.len(), [0; 2]);
    let scale = Scale::new(offers, |_| EXACT_BITS);
    if scale.scatter(offers, ends, |place, offer| run[place] = offer) > FEW && scale.shift > 0 {
        let starts = std::iter::once(&0).chain(&*ends);
        return starts.zip(&*ends).for_each(|(&start, &end)| run[start as usize..end as usize].sort_by_key(key));
    }
    for mut place in 1..run.len() {
        let offer = run[place];
        while place > 0 && key(&run[place - 1]) > key(&offer) {
            run[place] = run[place - 1];
            place -= 1;
        }
        run[place] = offer;
    }
}

impl Runs for Sorted {
    fn push(&mut self, _: Offer) {
        panic!("a sorted queue takes all its offers at the start");
    }

    fn next_run(&mut self, run: &mut Vec<Offer>) -> bool {
        let start = self.next.checked_sub(1).map_or(0, |last| self.ends[last]);
        let Some(bucket) = (self.next..self.ends.len()).find(|&bucket| self.ends[bucket] > start) else { return false };
        let places = start as usize..self.ends[bucket] as usize;
        self.next = bucket + 1;
        if self.scale.shift == 0 {
            let key = (self.scale.least + bucket as i64) as u64;
            run.clear();
            run.extend(self.choices[places].iter().map(|&choice| [key, choice.into()]));
        } else {
            sort(&self.offers[places], &mut self.fine, run);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_of_any_spread_come_in_order_and_equal_ones_as_they_were_offered() {
        let noise = |i: u64| i.wrapping_mul(0x9E37_79B9_7F4A_7C15) as i64;
        let mut queue = Sorted::default();
        for keys in [
            vec![5, i64::MIN, 0, i64::MAX, -3, 5, 1 << 40],
            vec![],
            (0..9000).map(|i| noise(i) >> 55).collect(),
            (0..9000).map(noise).collect(),
            (0..9000).map(|i| noise(i) >> (i % 64)).collect(),
        ] {
            let mut offers: Vec<Offer> = keys.iter().zip(0..).map(|(&key, choice)| [key as u64, choice]).collect();
            let (mut run, mut all) = (Vec::new(), Vec::new());
            queue.fill(&offers);
            while queue.next_run(&mut run) {
                all.extend_from_slice(&run);
            }
            offers.sort_by_key(key);
            assert_eq!(all, offers);
        }
    }
}
