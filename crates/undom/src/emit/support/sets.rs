//! Sets of rows as bits: in a fixed number of words for speed, or in as many as they need.

use std::collections::BTreeSet;
use std::ops::Index;

use super::arithmetic::{Fault, Result, is_finite};
use super::bits;
use super::tables::Sets;

pub trait Set: Clone + Default + PartialEq + Send + Sync {
    /// The number of words, if it is fixed.
    const WORDS: Option<usize> = None;

    /// A table with a cell for each row that such a set can hold.
    #[doc(hidden)]
    type Table<T: Clone + Default + Sync>: Index<usize, Output = T> + Sync;

    #[doc(hidden)]
    fn table<T: Clone + Default + Sync>(size: usize, cell: impl Fn(usize) -> T) -> Self::Table<T>;
    fn words(&self) -> &[u64];
    /// The set with these words, of which none from `len` on is needed.
    fn build(len: usize, word: impl FnMut(usize) -> u64) -> Self;
    /// The set in a cell of a table.
    fn at(table: &Sets, cell: usize) -> Self;
    fn insert(&mut self, member: usize);
    /// Takes in the members of the set with these words.
    #[doc(hidden)]
    fn absorb(&mut self, words: &[u64]);

    #[inline(always)]
    fn word(&self, index: usize) -> u64 {
        self.words().get(index).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn empty() -> Self {
        Self::build(0, |_| 0)
    }

    #[inline(always)]
    fn single(member: usize) -> Self {
        Self::build(member / 64 + 1, |i| u64::from(i == member / 64) << (member % 64))
    }

    #[inline(always)]
    fn everything(size: usize) -> Self {
        Self::build(size.div_ceil(64), |i| !u64::MAX.unbounded_shl(size.saturating_sub(64 * i) as u32))
    }

    fn like(other: &impl Set) -> Self {
        Self::build(other.words().len(), |i| other.word(i))
    }

    fn collect(members: impl Iterator<Item = usize>) -> Self {
        let mut set = Self::empty();
        members.for_each(|member| set.insert(member));
        set
    }

    /// The set of what `member` gives for the items.
    #[inline]
    fn image<T>(items: impl Iterator<Item = T>, mut member: impl FnMut(T) -> Result<Option<usize>>) -> Result<Self> {
        let mut set = Self::empty();
        for item in items {
            member(item)?.into_iter().for_each(|member| set.insert(member));
        }
        Ok(set)
    }

    /// The rows that pass a test.
    #[doc(hidden)]
    #[inline(always)]
    fn those(rows: impl Iterator<Item = usize>, mut test: impl FnMut(usize) -> Result<bool>) -> Result<Self> {
        let mut set = Self::empty();
        for row in rows {
            set.insert_if(test(row)?, row);
        }
        Ok(set)
    }

    #[doc(hidden)]
    #[inline(always)]
    fn insert_if(&mut self, condition: bool, member: usize) {
        if condition {
            self.insert(member);
        }
    }

    #[inline]
    fn unite<T>(mut items: impl Iterator<Item = T>, mut part: impl FnMut(T) -> Result<Self>) -> Result<Self> {
        let mut all = Self::empty();
        items.try_for_each(|item| part(item).map(|part| all.absorb(part.words()))).map(|()| all)
    }

    #[inline(always)]
    fn union(&self, other: &Self) -> Self {
        Self::build(self.words().len().max(other.words().len()), |i| self.word(i) | other.word(i))
    }

    #[inline(always)]
    fn inter(&self, other: &Self) -> Self {
        Self::build(self.words().len(), |i| self.word(i) & other.word(i))
    }

    #[inline(always)]
    fn minus(&self, other: &Self) -> Self {
        Self::build(self.words().len(), |i| self.word(i) & !other.word(i))
    }

    #[inline(always)]
    fn contains(&self, member: usize) -> bool {
        bits::contains(self.words(), member)
    }

    #[inline(always)]
    fn is_subset(&self, other: &Self) -> bool {
        (0..self.words().len()).fold(0, |stray, i| stray | (self.word(i) & !other.word(i))) == 0
    }

    #[inline(always)]
    fn is_empty(&self) -> bool {
        self.words().iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    fn size(&self) -> i64 {
        self.words().iter().map(|word| i64::from(word.count_ones())).sum()
    }

    #[inline(always)]
    fn members(&self) -> impl Iterator<Item = usize> {
        bits::members(self.words()).map(|member| member as usize)
    }

    fn list(&self) -> Vec<i64> {
        bits::members(self.words()).collect()
    }
}

/// A set of up to `64 * W` rows.
#[derive(Clone, Copy, PartialEq)]
pub struct Bits<const W: usize>([u64; W]);

/// The `W` for each of two types of set, over tables of these sizes, or 0 if they need [`Rows`].
/// The two differ only where one is a single word.
pub fn words_for(sizes: [&[usize]; 2]) -> [usize; 2] {
    let words = sizes.map(|sizes| bits::words(sizes.iter().copied().max().unwrap_or(0)).next_power_of_two());
    match words[0].max(words[1]) {
        33.. => [0, 0],
        widest => words.map(|words| if words == 1 { 1 } else { widest }),
    }
}

impl<const W: usize> Default for Bits<W> {
    fn default() -> Self {
        Bits([0; W])
    }
}

/// `64 * W` cells.
pub struct Padded<T, const W: usize>(Box<[[T; 64]; W]>);

impl<T, const W: usize> Index<usize> for Padded<T, W> {
    type Output = T;

    #[inline(always)]
    fn index(&self, row: usize) -> &T {
        &self.0.as_flattened()[row]
    }
}

impl<const W: usize> Set for Bits<W> {
    const WORDS: Option<usize> = Some(W);
    type Table<T: Clone + Default + Sync> = Padded<T, W>;

    fn table<T: Clone + Default + Sync>(size: usize, cell: impl Fn(usize) -> T) -> Padded<T, W> {
        let cell = |row| if row < size { cell(row) } else { T::default() };
        let cells: Vec<_> = (0..W).map(|word| std::array::from_fn(|bit| cell(64 * word + bit))).collect();
        Padded(cells.try_into().ok().expect("there are `W` of them"))
    }

    #[inline(always)]
    fn words(&self) -> &[u64] {
        &self.0
    }

    #[inline(always)]
    fn build(_: usize, mut word: impl FnMut(usize) -> u64) -> Self {
        // `array::from_fn` would stay a call in the wider sets.
        let mut words = [0; W];
        #[allow(clippy::needless_range_loop, reason = "an iterator might stay a call too")]
        for i in 0..W {
            words[i] = word(i);
        }
        Bits(words)
    }

    #[inline(always)]
    fn at(table: &Sets, cell: usize) -> Self {
        debug_assert_eq!(table.stride, W);
        Bits(table.words.as_chunks().0[cell])
    }

    #[inline(always)]
    fn insert(&mut self, member: usize) {
        self.insert_if(true, member);
    }

    #[inline(always)]
    fn absorb(&mut self, words: &[u64]) {
        self.0.iter_mut().zip(words).for_each(|(own, word)| *own |= word);
    }

    #[inline(always)]
    fn insert_if(&mut self, condition: bool, member: usize) {
        let bit = u64::from(condition) << (member % 64);
        *self = Self::build(W, |i| self.0[i] | if W == 1 || i == member / 64 { bit } else { 0 });
    }

    #[inline(always)]
    fn single(member: usize) -> Self {
        let mut set = Self::empty();
        set.insert(member);
        set
    }

    #[inline(always)]
    fn members(&self) -> impl Iterator<Item = usize> {
        let (mut word, mut waiting) = (0, self.0[0]);
        std::iter::from_fn(move || {
            while waiting == 0 {
                if W == 1 {
                    return None;
                }
                word += 1;
                waiting = *self.0.get(word)?;
            }
            let member = 64 * word + waiting.trailing_zeros() as usize;
            waiting &= waiting - 1;
            Some(member)
        })
    }
}

/// A set of any number of rows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rows(Vec<u64>);

impl Set for Rows {
    type Table<T: Clone + Default + Sync> = Vec<T>;

    fn table<T: Clone + Default + Sync>(size: usize, cell: impl Fn(usize) -> T) -> Vec<T> {
        (0..size).map(cell).collect()
    }

    fn words(&self) -> &[u64] {
        &self.0
    }

    fn build(len: usize, word: impl FnMut(usize) -> u64) -> Self {
        let mut words: Vec<_> = (0..len).map(word).collect();
        // Equal sets have equal words.
        while words.pop_if(|word| *word == 0).is_some() {}
        Rows(words)
    }

    fn at(table: &Sets, cell: usize) -> Self {
        Rows::build(table.stride, |i| table.words[cell * table.stride + i])
    }

    #[inline]
    fn insert(&mut self, member: usize) {
        if self.0.len() <= member / 64 {
            self.0.resize(member / 64 + 1, 0);
        }
        bits::insert(&mut self.0, member);
    }

    #[inline]
    fn absorb(&mut self, words: &[u64]) {
        let (common, more) = words.split_at(self.0.len().min(words.len()));
        self.0.iter_mut().zip(common).for_each(|(own, word)| *own |= word);
        if let Some(last) = more.iter().rposition(|&word| word != 0) {
            self.0.extend(&more[..=last]);
        }
    }
}

/// A set of whole numbers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wholes(pub BTreeSet<i64>);

impl Wholes {
    pub fn empty() -> Self {
        Wholes::default()
    }

    pub fn single(member: i64) -> Result<Self> {
        let infinite = Fault::Undefined("a set cannot hold an infinity");
        is_finite(member).then(|| Wholes([member].into())).ok_or(infinite)
    }

    pub fn collect(members: impl Iterator<Item = i64>) -> Self {
        Wholes(members.collect())
    }

    pub fn unite<T>(mut items: impl Iterator<Item = T>, mut part: impl FnMut(T) -> Result<Self>) -> Result<Self> {
        let mut all = BTreeSet::new();
        items.try_for_each(|item| part(item).map(|part| all.extend(part.0)))?;
        Ok(Wholes(all))
    }

    pub fn union(&self, other: &Self) -> Self {
        Wholes(&self.0 | &other.0)
    }

    pub fn inter(&self, other: &Self) -> Self {
        Wholes(&self.0 & &other.0)
    }

    pub fn minus(&self, other: &Self) -> Self {
        Wholes(&self.0 - &other.0)
    }

    pub fn contains(&self, member: i64) -> bool {
        self.0.contains(&member)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn size(&self) -> i64 {
        self.0.len() as i64
    }

    pub fn members(&self) -> impl Iterator<Item = i64> {
        self.0.iter().copied()
    }
}
