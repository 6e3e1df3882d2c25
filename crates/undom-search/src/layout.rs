//! The words of a space, and the dominance relation that they spell out.

use crate::Theory;

/// A space is its key words, then its set words, its amounts and its extra words.
///
/// `y` dominates `y'` when the keys are equal, each set word of `y` is a subset of that of `y'`,
/// each amount (read as `i64`) is no greater, and the cost is no greater. Where more is better,
/// store the complement. Extra words are carried along and never compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) key: usize,
    pub(crate) sets: usize,
    pub(crate) amounts: usize,
    extra: usize,
    pub(crate) guided: bool,
    pub(crate) cost_first: bool,
    pub(crate) cyclic: bool,
    pub(crate) additive: bool,
}

impl Layout {
    /// Spaces of `words` key words.
    pub fn key(words: usize) -> Self {
        Layout {
            key: words,
            sets: 0,
            amounts: 0,
            extra: 0,
            guided: false,
            cost_first: false,
            cyclic: false,
            additive: false,
        }
    }

    /// Adds words of bits, of which fewer are better.
    pub fn sets(self, words: usize) -> Self {
        Layout { sets: words, ..self }
    }

    /// Adds numbers, of which less is better.
    pub fn amounts(self, words: usize) -> Self {
        Layout { amounts: words, ..self }
    }

    /// Adds words that dominance ignores.
    pub fn extra(self, words: usize) -> Self {
        Layout { extra: words, ..self }
    }

    /// Adds a last word, read as `i64`. Of two spaces with the same bound, a beam keeps the one in
    /// which it is less. Without it, that is the one that costs less so far.
    pub fn guided(self) -> Self {
        Layout { guided: true, ..self }
    }

    /// Declares that strictly less cost outweighs any difference in the amounts.
    pub fn cost_first(self) -> Self {
        Layout { cost_first: true, ..self }
    }

    /// Declares that splits can lead back to an earlier space. All levels are then remembered.
    pub fn cyclic(self) -> Self {
        Layout { cyclic: true, ..self }
    }

    /// Declares a cyclic theory whose splits add to the cost, and may add less than nothing. A
    /// cycle that lowers the cost and leads on to a solution makes the problem unbounded.
    pub fn negative_cycles(self) -> Self {
        Layout { cyclic: true, additive: true, ..self }
    }

    /// The number of words in a space.
    #[inline]
    pub fn width(&self) -> usize {
        self.key + self.sets + self.amounts + self.extra + usize::from(self.guided)
    }

    /// The words in a row: a space, the rank of its cost, the rank of its bound, and its choice.
    #[inline]
    pub fn stride(&self) -> usize {
        self.width() + 3
    }

    /// The same, with a word after the space that says where a row came from.
    pub(crate) fn with_origin(self) -> Self {
        Layout { extra: self.extra + 1, ..self }
    }

    /// Whether anything but the cost is compared under a key.
    #[inline(always)]
    pub(crate) fn is_ordered(&self) -> bool {
        self.sets + self.amounts > 0
    }

    /// Whether row `a` dominates row `b`, given that their keys are equal.
    #[inline(always)]
    pub(crate) fn dominates<T: Theory>(&self, theory: &T, a: &[u64], b: &[u64]) -> bool {
        let (sets, amounts) = (self.key + self.sets, self.key + self.sets + self.amounts);
        let width = self.width();
        let (cost_a, cost_b) = (a[width] as i64, b[width] as i64);
        cost_a <= cost_b
            && ((self.cost_first && cost_a < cost_b) || (sets..amounts).all(|i| a[i] as i64 <= b[i] as i64))
            && (self.key..sets).all(|i| a[i] & !b[i] == 0)
            && theory.semi_congruent(&a[..width], &b[..width])
    }

    #[inline(always)]
    pub(crate) fn same_key(&self, a: &[u64], b: &[u64]) -> bool {
        (0..self.key).all(|i| a[i] == b[i])
    }

    #[inline(always)]
    pub(crate) fn hash(&self, row: &[u64]) -> u32 {
        let folded = digest(0, &row[..self.key]);
        (folded >> 32) as u32 ^ folded as u32
    }
}

/// A hash of words, which is the same on every machine.
#[inline(always)]
pub(crate) fn digest(seed: u64, words: &[u64]) -> u64 {
    words.iter().fold(seed.wrapping_mul(0xD6E8_FEB8_6659_FD93) ^ 0x243F_6A88_85A3_08D3, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    })
}

/// The three words that follow the space in a row.
pub(crate) trait Row {
    fn space(&self) -> &[u64];
    fn cost(&self) -> i64;
    fn bound(&self) -> i64;
    /// The parent's number in the high half, and the choice in the low half.
    fn link(&self) -> u64;
    fn set_link(&mut self, link: u64);
}

impl Row for [u64] {
    #[inline(always)]
    fn space(&self) -> &[u64] {
        &self[..self.len() - 3]
    }
    #[inline(always)]
    fn cost(&self) -> i64 {
        self[self.len() - 3] as i64
    }
    #[inline(always)]
    fn bound(&self) -> i64 {
        self[self.len() - 2] as i64
    }
    #[inline(always)]
    fn link(&self) -> u64 {
        self[self.len() - 1]
    }
    #[inline(always)]
    fn set_link(&mut self, link: u64) {
        self[self.len() - 1] = link;
    }
}
