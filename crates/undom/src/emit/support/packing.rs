//! Where the variables of a space lie in its words, for the sizes of the data at hand.

use super::search::{Cost, Layout, Subspaces};
use super::sets::Set;

/// How dominance compares a variable. Fields are added in this order.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Compared {
    #[default]
    Equal,
    BySubset,
    ByAmount,
    Never,
    /// It only orders the spaces that have the same bound.
    AsGuide,
}

/// Such a field is stored inverted, since the search takes less to be better.
pub const MORE_IS_BETTER: bool = true;

#[derive(Clone, Copy)]
pub struct Field<const INVERTED: bool = false> {
    word: usize,
    words: usize,
    shift: u32,
    /// The bits of the last word.
    mask: u64,
    /// All ones if another field lies ahead of it in its word.
    shared: u64,
}

#[derive(Default)]
pub struct Packer {
    counts: [usize; 5],
    last: Compared,
    /// The bits that are still free in the last word.
    free: usize,
}

/// The bits that hold any of `size` rows.
pub fn row_bits(size: usize) -> usize {
    (usize::BITS - size.saturating_sub(1).leading_zeros()) as usize
}

impl Packer {
    pub fn field<const INVERTED: bool>(&mut self, compared: Compared, bits: usize) -> Field<INVERTED> {
        let (bits, end) = (bits.max(1), self.counts.iter().sum::<usize>());
        let (words, last_bits) = (bits.div_ceil(64), (bits - 1) % 64 + 1);
        let (word, shift) =
            if compared == self.last && bits <= self.free { (end - 1, 64 - self.free) } else { (end, 0) };
        self.counts[compared as usize] += if shift == 0 { words } else { 0 };
        (self.last, self.free) = (compared, 64 - shift - last_bits);
        let (mask, shared) = (u64::MAX >> (64 - last_bits), if shift == 0 { 0 } else { u64::MAX });
        Field { word, words, shift: shift as u32, mask, shared }
    }

    pub fn layout(&self) -> Layout {
        let [key, sets, amounts, extra, guide] = self.counts;
        let layout = Layout::key(key).sets(sets).amounts(amounts).extra(extra);
        if guide > 0 { layout.guided() } else { layout }
    }
}

impl<const INVERTED: bool> Field<INVERTED> {
    const FLIP: u64 = if INVERTED { u64::MAX } else { 0 };

    #[inline(always)]
    fn get(&self, space: &[u64]) -> u64 {
        ((space[self.word] >> self.shift) ^ Self::FLIP) & self.mask
    }

    /// Fields are written in the order of their making, so the first in a word clears it.
    #[inline(always)]
    fn put(&self, space: &mut [u64], bits: u64) {
        let bits = if INVERTED { bits ^ self.mask } else { bits };
        space[self.word] = (space[self.word] & self.shared) | (bits << self.shift);
    }

    #[inline(always)]
    fn mask_of(&self, i: usize) -> u64 {
        if i + 1 == self.words { self.mask } else { u64::MAX }
    }

    #[inline(always)]
    pub fn number<T: Cost>(&self, space: &[u64]) -> T {
        T::from_rank((space[self.word] ^ Self::FLIP) as i64)
    }

    #[inline(always)]
    pub fn put_number(&self, space: &mut [u64], number: impl Cost) {
        space[self.word] = number.rank() as u64 ^ Self::FLIP;
    }

    #[inline(always)]
    pub fn row(&self, space: &[u64]) -> usize {
        self.get(space) as usize
    }

    #[inline(always)]
    pub fn put_row(&self, space: &mut [u64], row: usize) {
        self.put(space, row as u64);
    }

    #[inline(always)]
    pub fn truth(&self, space: &[u64]) -> bool {
        self.get(space) != 0
    }

    #[inline(always)]
    pub fn put_truth(&self, space: &mut [u64], truth: bool) {
        self.put(space, truth.into());
    }

    #[inline(always)]
    pub fn set<S: Set>(&self, space: &[u64]) -> S {
        if S::WORDS == Some(1) {
            return S::build(1, |_| self.get(space));
        }
        let word = |i: usize| ((space[self.word + i] >> self.shift) ^ Self::FLIP) & self.mask_of(i);
        S::build(self.words, |i| if i == 0 || i < self.words { word(i) } else { 0 })
    }

    #[inline(always)]
    pub fn put_set<S: Set>(&self, space: &mut [u64], set: &S) {
        if S::WORDS == Some(1) || self.words == 1 {
            return self.put(space, set.word(0));
        }
        let words = &mut space[self.word..][..self.words];
        for i in 0..S::WORDS.unwrap_or(self.words) {
            if let Some(word) = words.get_mut(i) {
                *word = (set.word(i) ^ Self::FLIP) & self.mask_of(i);
            }
        }
    }

    /// Its length comes first.
    pub fn sequence(&self, space: &[u64]) -> Vec<usize> {
        space[self.word + 1..][..space[self.word] as usize].iter().map(|&entry| entry as usize).collect()
    }

    pub fn put_sequence(&self, space: &mut [u64], sequence: &[usize]) {
        let entries = [sequence.len()].into_iter().chain(sequence.iter().copied()).chain(std::iter::repeat(0));
        space[self.word..][..self.words].iter_mut().zip(entries).for_each(|(word, entry)| *word = entry as u64);
    }

    /// A word that is not used comes first, so that even a map from nothing has one.
    pub fn map(&self, space: &[u64]) -> Vec<i64> {
        space[self.word..][1..self.words].iter().map(|&value| value as i64).collect()
    }

    pub fn put_map(&self, space: &mut [u64], map: &[i64]) {
        space[self.word..][..self.words]
            .iter_mut()
            .zip([0].iter().chain(map))
            .for_each(|(word, &value)| *word = value as u64);
    }
}

/// Begins the next subspace, and gives its words to fill in.
#[inline(always)]
pub fn next_row<T: Cost>(out: &mut Subspaces<i64>, cost: T, bound: Option<T>, choice: i64) -> &mut [u64] {
    out.next_space(choice as u32, cost.rank(), bound.map_or(i64::MIN, T::rank))
}
