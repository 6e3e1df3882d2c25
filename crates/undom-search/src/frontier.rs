//! The undominated frontier: packed rows, hashed by key, with a Pareto front under each key.
//!
//! The paper's `undom` removes both of two spaces that dominate each other. This keeps one:
//! that with the lesser choice, and then the lesser mark of its parent.

use crate::layout::Row;
use crate::prefetch::prefetch;
use crate::sweep::Sweep;
use crate::{Layout, Theory};

const END: u32 = u32::MAX;
/// For a row, what sets its parent apart.
pub(crate) type Marks<'a> = &'a dyn Fn(&[u64]) -> u64;

/// Marks a dominated row in `next`.
const DEAD: u32 = u32::MAX - 1;
/// A front that grows beyond this is left for [`Frontier::settle`], which sorts it.
const SHORT_FRONT: usize = 12;
/// Marks, in the low half of a slot, a front that is waiting to be sorted.
const CROWDED: u64 = 1 << 31;

pub(crate) struct Frontier {
    layout: Layout,
    rows: Vec<u64>,
    /// The next row under the same key.
    next: Vec<u32>,
    /// Open addressing: the key's hash in the high half, its first row plus one in the low half.
    slots: Vec<u64>,
    keys: usize,
    crowded: bool,
    /// For a lasting frontier: how many must dominate a row, and how many have so far.
    quorum: usize,
    beaten: Vec<u32>,
    hashes: Vec<u32>,
    sweep: Sweep,
}

fn first_row(slot: u64) -> u32 {
    (slot & (CROWDED - 1)) as u32 - 1
}

impl Frontier {
    /// A frontier for one level at a time.
    pub fn level(layout: Layout) -> Self {
        Frontier {
            layout,
            rows: Vec::new(),
            next: Vec::new(),
            slots: vec![0; 16],
            keys: 0,
            crowded: false,
            quorum: 1,
            beaten: Vec::new(),
            hashes: Vec::new(),
            sweep: Sweep::default(),
        }
    }

    /// A frontier across all levels, whose rows stay readable after they are dominated. A row goes
    /// when `quorum` others dominate it.
    pub fn lasting(layout: Layout, quorum: usize) -> Self {
        Frontier { quorum, ..Frontier::level(layout) }
    }

    /// The rows that are stored, dominated or not.
    pub fn len(&self) -> usize {
        self.next.len()
    }

    #[inline(always)]
    pub fn row(&self, index: u32) -> &[u64] {
        let stride = self.layout.stride();
        &self.rows[index as usize * stride..][..stride]
    }

    pub fn is_dominated(&self, index: u32) -> bool {
        self.next[index as usize] == DEAD
    }

    /// Inserts a batch of rows. All slots are fetched first, so that the cache misses overlap.
    pub fn insert_all<T: Theory>(&mut self, theory: &T, batch: &[u64], marks: Marks) {
        // With constant widths the compiler unrolls hashing, comparing and copying.
        macro_rules! specialised {
            ($(($key:literal, $amounts:literal, $extra:literal))*) => {$(
                let known = Layout::key($key).amounts($amounts).extra($extra);
                if self.layout == known {
                    return self.insert_batch(theory, known, batch, marks);
                }
            )*};
        }
        specialised!((1, 0, 0)(1, 0, 1)(1, 1, 0)(2, 0, 0)(2, 0, 1)(2, 1, 0)(3, 0, 0)(3, 1, 0));
        self.insert_batch(theory, self.layout, batch, marks);
    }

    #[inline(always)]
    fn insert_batch<T: Theory>(&mut self, theory: &T, layout: Layout, batch: &[u64], marks: Marks) {
        let stride = layout.stride();
        let mut hashes = std::mem::take(&mut self.hashes);
        hashes.clear();
        hashes.extend(batch.chunks_exact(stride).map(|row| layout.hash(row)));
        self.reserve(hashes.len());
        let mask = self.slots.len() - 1;
        if mask >= 1 << 13 {
            hashes.iter().for_each(|&hash| prefetch(&self.slots, hash as usize & mask));
            for &hash in &hashes {
                let slot = self.slots[hash as usize & mask];
                let row = ((slot & (CROWDED - 1)) as usize).saturating_sub(1);
                prefetch(&self.rows, row * stride);
                prefetch(&self.rows, row * stride + stride - 1);
                if layout.is_ordered() {
                    prefetch(&self.next, row);
                }
            }
        }
        for (row, &hash) in batch.chunks_exact(stride).zip(&hashes) {
            self.place(theory, layout, row, hash, marks);
        }
        self.hashes = hashes;
    }

    /// The slot for a row's key, and what it holds.
    #[inline(always)]
    fn probe(&self, layout: Layout, row: &[u64], hash: u32) -> (usize, u64) {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            let slot = self.slots[at];
            if slot == 0
                || (slot >> 32 == u64::from(hash) && layout.same_key(&self.rows[span(layout, first_row(slot))], row))
            {
                return (at, slot);
            }
            at = (at + 1) & mask;
        }
    }

    /// Inserts a row into a lasting frontier, unless it is dominated, and returns its number.
    pub fn insert<T: Theory>(&mut self, theory: &T, row: &[u64]) -> Option<u32> {
        self.reserve(1);
        let (layout, hash) = (self.layout, self.layout.hash(row));
        let (at, slot) = self.probe(layout, row, hash);
        let mut head = if slot == 0 { END } else { first_row(slot) };
        let front = std::iter::successors(Some(head), |&row| self.next.get(row as usize).copied())
            .take_while(|&row| row != END);
        let beaten = front.filter(|&rival| layout.dominates(theory, self.row(rival), row)).take(self.quorum).count();
        if beaten == self.quorum {
            return None;
        }
        let (mut previous, mut current) = (END, head);
        while current != END {
            let (rival, following) = (self.row(current), self.next[current as usize]);
            let beats = layout.dominates(theory, row, rival) && (beaten == 0 || !layout.dominates(theory, rival, row));
            self.beaten[current as usize] += u32::from(beats);
            match self.beaten[current as usize] as usize >= self.quorum {
                true => self.unlink(&mut head, previous, current),
                false => previous = current,
            }
            current = following;
        }
        self.keys += usize::from(slot == 0);
        self.beaten.push(beaten as u32);
        Some(self.append(row, at, u64::from(hash) << 32, head))
    }

    #[inline(always)]
    fn unlink(&mut self, head: &mut u32, previous: u32, current: u32) {
        let following = std::mem::replace(&mut self.next[current as usize], DEAD);
        *self.next.get_mut(previous as usize).unwrap_or(head) = following;
    }

    #[inline(always)]
    fn place<T: Theory>(&mut self, theory: &T, layout: Layout, row: &[u64], hash: u32, marks: Marks) {
        let (row, tag) = (&row[..layout.stride()], u64::from(hash) << 32);
        let (at, slot) = self.probe(layout, row, hash);
        if slot == 0 {
            self.keys += 1;
            self.append(row, at, tag, END);
            return;
        }
        let mut head = first_row(slot);
        if slot & CROWDED != 0 {
            self.append(row, at, tag | CROWDED, head);
            return;
        }
        // With nothing but the cost to compare, a front is one row.
        let rival = &mut self.rows[span(layout, head)];
        let (a, b) = (rival.space(), row.space());
        if !layout.is_ordered() && theory.semi_congruent(a, b) && theory.semi_congruent(b, a) {
            let (ours, theirs) = (seniority(row), seniority(rival));
            let wins = if ours == theirs { marks(row) < marks(rival) } else { ours < theirs };
            (layout.key..row.len()).for_each(|i| rival[i] = std::hint::select_unpredictable(wins, row[i], rival[i]));
            return;
        }
        let (mut previous, mut current, mut length, mut reused) = (END, head, 0, None);
        while current != END {
            let (following, rival) = (self.next[current as usize], &self.rows[span(layout, current)]);
            let beats = layout.dominates(theory, row, rival);
            if layout.dominates(theory, rival, row)
                && !(beats && (seniority(row), marks(row)) < (seniority(rival), marks(rival)))
            {
                return;
            }
            if !beats {
                (previous, length) = (current, length + 1);
            } else if reused.is_none() {
                (previous, reused) = (current, Some(current));
            } else {
                self.unlink(&mut head, previous, current);
            }
            current = following;
        }
        if let Some(index) = reused {
            return self.rows[span(layout, index)].copy_from_slice(row);
        }
        self.crowded |= length >= SHORT_FRONT;
        self.append(row, at, if length >= SHORT_FRONT { tag | CROWDED } else { tag }, head);
    }

    #[inline(always)]
    fn append(&mut self, row: &[u64], at: usize, tag: u64, next: u32) -> u32 {
        let index = self.next.len() as u32;
        self.rows.extend_from_slice(row);
        self.next.push(next);
        self.slots[at] = tag | u64::from(index + 1);
        index
    }

    fn reserve(&mut self, rows: usize) {
        assert!(self.next.len() + rows < CROWDED as usize, "more than 2^31 spaces in a frontier");
        if (self.keys + rows) * 2 <= self.slots.len() {
            return;
        }
        let size = ((self.keys + rows) * 2).next_power_of_two();
        // The zeros are written. A fresh page that is read first faults twice, and interrupts the other cores.
        let mut empty = std::hint::black_box(Vec::with_capacity(size));
        empty.resize(size, 0);
        for slot in std::mem::replace(&mut self.slots, empty) {
            if slot != 0 {
                let mut at = (slot >> 32) as usize & (size - 1);
                while self.slots[at] != 0 {
                    at = (at + 1) & (size - 1);
                }
                self.slots[at] = slot;
            }
        }
    }

    /// Drops the dominated rows, for [`Frontier::settled`]. Once `hurry` says so, some may stay.
    pub fn settle<T: Theory>(&mut self, theory: &T, marks: Marks, hurry: &dyn Fn() -> bool) {
        if self.crowded {
            let mut front = Vec::new();
            for &slot in self.slots.iter().filter(|&&slot| slot & CROWDED != 0).take_while(|_| !hurry()) {
                front.clear();
                let mut current = first_row(slot);
                while current != END {
                    front.push(current);
                    current = std::mem::replace(&mut self.next[current as usize], DEAD);
                }
                front.reverse();
                self.sweep.undominated(theory, self.layout, &self.rows, &mut front, marks, hurry);
                front.iter().for_each(|&index| self.next[index as usize] = END);
            }
        }
        if self.next.len() > self.keys {
            let mut dead = self.next.iter().map(|&next| next == DEAD);
            retain(&mut self.rows, self.layout.stride(), |_| dead.next() == Some(false));
        }
        // The next level is likely to be about as wide as this one.
        let size = (self.keys * 2).next_power_of_two().max(16);
        self.slots.clear();
        self.slots.resize(size, 0);
        self.next.clear();
        (self.keys, self.crowded) = (0, false);
    }

    /// The rows of a frontier that has been settled. Some may be taken out.
    pub fn settled(&mut self) -> &mut Vec<u64> {
        &mut self.rows
    }

    /// Goes on inserting after the settled rows, and returns how many they are.
    pub fn reopen(&mut self) -> usize {
        let count = self.rows.len() / self.layout.stride();
        self.reserve(count);
        for index in 0..count as u32 {
            let hash = self.layout.hash(self.row(index));
            let (at, slot) = self.probe(self.layout, self.row(index), hash);
            self.keys += usize::from(slot == 0);
            self.next.push(if slot == 0 { END } else { first_row(slot) });
            self.slots[at] = u64::from(hash) << 32 | u64::from(index + 1);
        }
        count
    }

    /// Exchanges the settled rows for an array that is no longer needed.
    pub fn hand_over(&mut self, rows: &mut Vec<u64>) {
        rows.clear();
        std::mem::swap(&mut self.rows, rows);
    }
}

#[inline(always)]
fn span(layout: Layout, row: u32) -> std::ops::Range<usize> {
    row as usize * layout.stride()..(row as usize + 1) * layout.stride()
}

/// Of two rows that are otherwise alike, the one for which this is less stays.
#[inline(always)]
pub(crate) fn seniority(row: &[u64]) -> i128 {
    i128::from(row.cost()) << 32 | i128::from(row.link() as u32)
}

/// Keeps the rows that pass `keep`, in order.
pub(crate) fn retain(rows: &mut Vec<u64>, stride: usize, mut keep: impl FnMut(&[u64]) -> bool) {
    let mut kept = 0;
    for start in (0..rows.len()).step_by(stride) {
        if keep(&rows[start..start + stride]) {
            if kept != start {
                rows.copy_within(start..start + stride, kept);
            }
            kept += stride;
        }
    }
    rows.truncate(kept);
}
