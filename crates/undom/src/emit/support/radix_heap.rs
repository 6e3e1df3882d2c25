//! The queue of label setting: a radix heap, which serves where no key is below the last one taken.

use std::ops::ControlFlow;
use std::time::Instant;

use super::answer::Limits;
use super::arithmetic::Result;

/// How many choices are taken between looks at the clock.
const POLL_EVERY: usize = 1 << 12;

/// Each key lies in the bucket of the highest bit in which it differs from the last one taken.
pub struct RadixHeap {
    last: i64,
    buckets: [Vec<(i64, u32)>; i64::BITS as usize + 1],
}

impl Default for RadixHeap {
    fn default() -> Self {
        RadixHeap { last: i64::MIN, buckets: std::array::from_fn(|_| Vec::new()) }
    }
}

impl RadixHeap {
    /// Offers a choice. The least key is taken first.
    #[inline]
    pub fn push(&mut self, key: i64, choice: u32) {
        debug_assert!(key >= self.last, "keys only rise");
        self.buckets[(i64::BITS - (key ^ self.last).leading_zeros()) as usize].push((key, choice));
    }

    #[inline]
    fn pop(&mut self) -> Option<(i64, u32)> {
        if self.buckets[0].is_empty() {
            // The lowest bucket holds the least key, and measured from that all its keys move down.
            let lowest = self.buckets.iter().position(|bucket| !bucket.is_empty())?;
            let mut offers = std::mem::take(&mut self.buckets[lowest]);
            self.last = offers.iter().map(|&(key, _)| key).min()?;
            offers.drain(..).for_each(|(key, choice)| self.push(key, choice));
            self.buckets[lowest] = offers;
        }
        self.buckets[0].pop()
    }

    /// Passes on each choice in its turn, until none is left or `take` breaks. `false` if the time is up first.
    pub fn take_all(
        mut self,
        limits: &Limits,
        mut take: impl FnMut(i64, u32, &mut Self) -> Result<ControlFlow<()>>,
    ) -> Result<bool> {
        let mut taken = 0;
        while let Some((key, choice)) = self.pop() {
            if taken % POLL_EVERY == 0 && limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return Ok(false);
            }
            taken += 1;
            if take(key, choice, &mut self)?.is_break() {
                break;
            }
        }
        Ok(true)
    }
}
