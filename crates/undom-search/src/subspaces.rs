//! The buffer that a split writes into.

use std::marker::PhantomData;

use crate::layout::Row;
use crate::{Cost, Layout};

/// The subspaces of a split, as rows in one flat array that is used again and again.
pub struct Subspaces<C> {
    words: Vec<u64>,
    used: usize,
    stride: usize,
    pub(crate) ceiling: i64,
    cost: PhantomData<C>,
}

impl<C: Cost> Subspaces<C> {
    pub(crate) fn new(layout: Layout) -> Self {
        Subspaces { words: Vec::new(), used: 0, stride: layout.stride(), ceiling: i64::MAX, cost: PhantomData }
    }

    /// Adds a subspace with its cost so far, and a lower bound on the whole cost of its solutions
    /// if one is known. A solution is reported as the run of `choice`s that leads to it.
    ///
    /// # Panics
    /// If `space` is not as wide as the layout.
    pub fn push(&mut self, choice: u32, space: &[u64], cost: C, bound: Option<C>) {
        assert_eq!(space.len() + 3, self.stride, "a space must be as wide as its layout");
        let bound = bound.map_or(i64::MIN, C::rank);
        if bound <= self.ceiling {
            self.next_space(choice, cost.rank(), bound).copy_from_slice(space);
        }
    }

    /// Adds a row, and gives the words of its space to fill in. Emitted code calls it too.
    #[doc(hidden)]
    #[inline(always)]
    pub fn next_space(&mut self, choice: u32, cost: i64, bound: i64) -> &mut [u64] {
        let (start, end) = (self.used, self.used + self.stride);
        if self.words.len() < end {
            std::hint::cold_path();
            self.words.resize(end, 0);
        }
        self.used = end;
        let (space, tail) = self.words[start..end].split_last_chunk_mut().expect("a row is longer than its space");
        *tail = [cost as u64, bound as u64, u64::from(choice)];
        space
    }

    /// The greatest bound that is still of use. A split may skip subspaces beyond it.
    pub fn ceiling(&self) -> C {
        C::from_rank(self.ceiling)
    }

    /// Room for at least `rows` rows of [`Layout::stride`] words, for code that writes them in place.
    #[inline]
    pub fn spare(&mut self, rows: usize) -> &mut [u64] {
        let end = self.used + rows * self.stride;
        if self.words.len() < end {
            self.words.resize(end, 0);
        }
        &mut self.words[self.used..]
    }

    /// Keeps the first `words` words that were written to [`Subspaces::spare`]: whole rows.
    #[inline]
    pub fn advance(&mut self, words: usize) {
        self.used += words;
    }

    pub(crate) fn words(&self) -> &[u64] {
        &self.words[..self.used]
    }

    pub(crate) fn clear(&mut self) {
        self.used = 0;
    }

    /// Names the parent of the rows from word `start` on.
    #[inline]
    pub(crate) fn adopt(&mut self, start: usize, parent: u32) {
        let mut end = start + self.stride;
        while end <= self.used {
            let row = &mut self.words[end - self.stride..end];
            row.set_link(u64::from(parent) << 32 | u64::from(row.link() as u32));
            end += self.stride;
        }
    }
}
