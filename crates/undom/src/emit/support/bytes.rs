//! Aggregates over a set by one lookup for each byte of it, where that table is small.

use super::arithmetic::Number;
use super::numeric::sums::{subsets, suits_bytes};
use super::sets::Set;
use super::tables::Sets;

/// The tables for four bytes in a row, which are found with one check of an index.
type Quad<T> = [[T; 256]; 4];

/// The quads in a row and their cells, from rows of `size` terms of `width` parts each. If that would
/// be too large, no quads and the terms themselves.
fn by_bytes<T: Copy + Default>(terms: Vec<T>, size: usize, width: usize, combine: fn(T, T) -> T) -> (usize, Vec<T>) {
    if size == 0 || !suits_bytes(size, terms.len() / (size * width), width) {
        return (0, terms);
    }
    let quads = size.div_ceil(32);
    let pad = |row: &[T]| [row, &vec![T::default(); (32 * quads - size) * width]].concat();
    let terms: Vec<_> = terms.chunks(size * width).flat_map(pad).collect();
    (quads, subsets(&terms, 32 * quads, width, T::default(), combine))
}

fn in_quads<T: Copy>(cells: &[T]) -> Vec<Quad<T>> {
    cells.as_chunks::<256>().0.as_chunks().0.to_vec()
}

/// The entries for the bytes of a set, combined. The branches on its size always go the same way.
#[inline(always)]
fn look_up<T: Copy>(row: &[Quad<T>], size: usize, set: &impl Set, combine: impl Fn(T, T) -> T) -> T {
    let quad = |number: usize| {
        let entry = |i: usize| row[number][i][byte(set, 4 * number + i)];
        combine(combine(entry(0), entry(1)), combine(entry(2), entry(3)))
    };
    if size <= 8 {
        return row[0][0][byte(set, 0)];
    }
    let mut total = quad(0);
    for number in 1..2 * set.words().len() {
        if 32 * number >= size {
            break;
        }
        total = combine(total, quad(number));
    }
    total
}

#[inline(always)]
fn byte(set: &impl Set, number: usize) -> usize {
    usize::from((set.word(number / 8) >> (number % 8 * 8)) as u8)
}

#[derive(Default)]
pub struct ByteSums<T> {
    size: usize,
    per_row: usize,
    /// Either these, or else the terms.
    quads: Vec<Quad<T>>,
    cells: Vec<T>,
}

impl<T: Number> ByteSums<T> {
    /// `terms` has one or more rows of `size` terms, whose sums cannot overflow.
    pub fn new(size: usize, terms: Vec<T>) -> Self {
        match by_bytes(terms, size, 1, T::add) {
            (0, cells) => ByteSums { size, per_row: 0, quads: Vec::new(), cells },
            (per_row, cells) => ByteSums { size, per_row, quads: in_quads(&cells), cells: Vec::new() },
        }
    }

    #[inline(always)]
    pub fn over<S: Set>(&self, row: usize, set: &S) -> T {
        match self.quads.get(row * self.per_row..) {
            Some(quads @ [_, ..]) => look_up(quads, self.size, set, T::add),
            _ => self.one_by_one(row, set.clone()),
        }
    }

    #[cold]
    fn one_by_one(&self, row: usize, set: impl Set) -> T {
        set.members().fold(T::default(), |total, member| total + self.cells[row * self.size + member])
    }
}

#[derive(Default)]
pub struct ByteUnions {
    size: usize,
    per_row: usize,
    /// For sets of one word.
    quads: Vec<Quad<u64>>,
    sets: Sets,
}

impl ByteUnions {
    pub fn new(size: usize, Sets { stride, words }: Sets) -> Self {
        let (per_row, words) = by_bytes(words, size, stride, |a, b| a | b);
        let quads = if per_row > 0 && stride == 1 { in_quads(&words) } else { Vec::new() };
        ByteUnions { size, per_row, quads, sets: Sets { stride, words } }
    }

    #[inline(always)]
    pub fn over<S: Set>(&self, row: usize, set: &S) -> S {
        if S::WORDS == Some(1) {
            return match self.quads.get(row * self.per_row..) {
                Some(quads @ [_, ..]) => S::build(1, |_| look_up(quads, self.size, set, |a, b| a | b)),
                _ => self.one_by_one(row, set.clone()),
            };
        }
        if self.per_row == 0 {
            return self.one_by_one(row, set.clone());
        }
        let mut total = self.pair(row, set, 0);
        for first in (1..4 * set.words().len()).map(|pair| 2 * pair) {
            if 8 * first >= self.size {
                break;
            }
            total = total.union(&self.pair(row, set, first));
        }
        total
    }

    #[inline(always)]
    fn pair<S: Set>(&self, row: usize, set: &S, first: usize) -> S {
        let stride = S::WORDS.unwrap_or(self.sets.stride);
        let tables = &self.sets.words[(4 * row * self.per_row + first) * 256 * stride..][..512 * stride];
        let (low, high) = (byte(set, first) * stride, (256 + byte(set, first + 1)) * stride);
        S::build(stride, |i| tables[low + i] | tables[high + i])
    }

    #[cold]
    fn one_by_one<S: Set>(&self, row: usize, set: S) -> S {
        set.members().fold(S::empty(), |total, member| total.union(&S::at(&self.sets, row * self.size + member)))
    }
}
