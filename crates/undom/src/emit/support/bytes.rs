//! Aggregates over a set by one lookup for each byte of it, where that table is small.

use super::arithmetic::Number;
use super::numeric::sums::{subsets, suits_bytes};
use super::sets::Set;
use super::tables::Sets;

/// The aggregates of the 256 subsets of each eight members, for one or more rows of terms.
///
/// `LANES` rows lie side by side, so that a loop over the rows with one set reads few cache lines.
#[derive(Default)]
struct ByteTable<T, const LANES: usize> {
    size: usize,
    /// The groups of `LANES` rows.
    groups: usize,
    terms: Vec<T>,
    /// None if they would be too many.
    cells: Vec<T>,
}

impl<T: Copy + Default, const LANES: usize> ByteTable<T, LANES> {
    /// `terms` has rows of `size` terms, of `width` parts each.
    fn new(size: usize, terms: Vec<T>, width: usize, combine: fn(T, T) -> T) -> Self {
        let rows = terms.len().checked_div(size * width).unwrap_or(0);
        if rows == 0 || !suits_bytes(size, rows, width) {
            return ByteTable { size, groups: 0, terms, cells: Vec::new() };
        }
        let groups = rows.div_ceil(LANES);
        let mut abreast = vec![T::default(); size.next_multiple_of(32) * groups * LANES * width];
        for (cell, term) in terms.chunks(width).enumerate() {
            let (row, member) = (cell / size, cell % size);
            let quad = member / 32 * groups + row / LANES;
            abreast[((32 * quad + member % 32) * LANES + row % LANES) * width..][..width].copy_from_slice(term);
        }
        ByteTable { size, groups, terms, cells: subsets(&abreast, 32, LANES * width, T::default(), combine) }
    }

    /// The cells for the bytes of a set, combined, if there are cells. `cells` has a term's parts as one.
    #[inline(always)]
    fn look_up<C: Copy>(&self, cells: &[C], row: usize, set: &impl Set, combine: impl Fn(C, C) -> C) -> Option<C> {
        let (quads, groups) = (cells.as_chunks::<LANES>().0.as_chunks().0, if LANES == 1 { 1 } else { self.groups });
        let (group, lane) = (row / LANES, row % LANES);
        let mut total = four_bytes(quads.get(group)?, lane, set.word(0), &combine);
        let Some(quad) = quads.get(groups + group) else { return Some(total) };
        total = combine(total, four_bytes(quad, lane, set.word(0) >> 32, &combine));
        for number in 1..set.words().len() {
            let word = set.word(number);
            // The spaces of a level are alike, so this test mostly goes the way it went before.
            if word == 0 {
                continue;
            }
            total = combine(total, four_bytes(&quads[2 * number * groups + group], lane, word, &combine));
            if let Some(quad) = quads.get((2 * number + 1) * groups + group) {
                total = combine(total, four_bytes(quad, lane, word >> 32, &combine));
            }
        }
        Some(total)
    }
}

#[inline(always)]
fn four_bytes<C: Copy, const LANES: usize>(
    quad: &[[C; LANES]; 4 * 256],
    lane: usize,
    bits: u64,
    combine: &impl Fn(C, C) -> C,
) -> C {
    let [a, b, c, d] = (bits as u32).to_le_bytes().map(usize::from);
    combine(combine(quad[a][lane], quad[256 + b][lane]), combine(quad[512 + c][lane], quad[768 + d][lane]))
}

/// With one lane, it has only one row.
#[derive(Default)]
pub struct ByteSums<T, const LANES: usize>(ByteTable<T, LANES>);

impl<T: Number, const LANES: usize> ByteSums<T, LANES> {
    /// `terms` has rows of `size` terms, whose sums cannot overflow.
    pub fn new(size: usize, terms: Vec<T>) -> Self {
        ByteSums(ByteTable::new(size, terms, 1, T::add))
    }

    #[inline(always)]
    pub fn over(&self, row: usize, set: &impl Set) -> T {
        if let (1, ..=8, Some(cells)) = (LANES, self.0.size, self.0.cells.first_chunk::<256>()) {
            return cells[usize::from(set.word(0) as u8)];
        }
        match self.0.look_up(&self.0.cells, row, set, T::add) {
            Some(sum) => sum,
            None => self.one_by_one(row, set.clone()),
        }
    }

    #[cold]
    fn one_by_one(&self, row: usize, set: impl Set) -> T {
        let terms = &self.0.terms[row * self.0.size..];
        set.members().fold(T::default(), |total, member| total + terms[member])
    }
}

/// Several sums over one set, for about the price of one.
#[derive(Default)]
pub struct SumsAbreast<T, const N: usize>(ByteTable<T, 1>);

impl<T: Number, const N: usize> SumsAbreast<T, N> {
    pub fn new(parts: [&ByteSums<T, 1>; N]) -> Self {
        let size = parts[0].0.size;
        let terms = (0..size).flat_map(|member| parts.map(|part| part.0.terms[member]));
        SumsAbreast(ByteTable::new(size, terms.collect(), N, T::add))
    }

    #[inline(always)]
    pub fn over(&self, set: &impl Set) -> [T; N] {
        match self.0.look_up(self.0.cells.as_chunks().0, 0, set, Self::add) {
            Some(sums) => sums,
            None => self.one_by_one(set.clone()),
        }
    }

    #[inline(always)]
    fn add(a: [T; N], b: [T; N]) -> [T; N] {
        std::array::from_fn(|i| a[i] + b[i])
    }

    #[cold]
    fn one_by_one(&self, set: impl Set) -> [T; N] {
        set.members().map(|member| self.0.terms.as_chunks().0[member]).fold([T::default(); N], Self::add)
    }
}

/// With one lane, it has only one row.
#[derive(Default)]
pub struct ByteUnions<const LANES: usize> {
    stride: usize,
    table: ByteTable<u64, LANES>,
}

impl<const LANES: usize> ByteUnions<LANES> {
    pub fn new(size: usize, Sets { stride, words }: Sets) -> Self {
        ByteUnions { stride, table: ByteTable::new(size, words, stride, |a, b| a | b) }
    }

    #[inline(always)]
    pub fn over<S: Set>(&self, row: usize, set: &impl Set) -> S {
        let union = match S::WORDS {
            Some(1) => self.in_words::<1, S>(row, set),
            Some(2) => self.in_words::<2, S>(row, set),
            Some(4) => self.in_words::<4, S>(row, set),
            Some(8) => self.in_words::<8, S>(row, set),
            _ => None,
        };
        match union {
            Some(union) => union,
            None => self.one_by_one(row, set.clone()),
        }
    }

    #[inline(always)]
    fn in_words<const W: usize, S: Set>(&self, row: usize, set: &impl Set) -> Option<S> {
        debug_assert_eq!(self.stride, W);
        let unite = |a: [u64; W], b: [u64; W]| std::array::from_fn(|i| a[i] | b[i]);
        let words = self.table.look_up(self.table.cells.as_chunks().0, row, set, unite)?;
        Some(S::build(W, |i| words[i]))
    }

    #[cold]
    fn one_by_one<S: Set>(&self, row: usize, set: impl Set) -> S {
        let terms = &self.table.terms[row * self.table.size * self.stride..];
        let stride = S::WORDS.unwrap_or(self.stride);
        let mut all = S::empty();
        set.members().for_each(|member| all.absorb(&terms[member * stride..][..stride]));
        all
    }
}
