//! Sums and unions that are worked out ahead.

use crate::bits;

/// Whether numbers are small enough for their sums to be exact.
pub fn are_modest(numbers: &[f64]) -> bool {
    // Eight sums side by side, which the processor need not add one after another.
    let (blocks, rest) = numbers.as_chunks::<8>();
    let lanes = blocks.iter().fold([0.0; 8], |sums, block| std::array::from_fn(|i| sums[i] + block[i].abs()));
    lanes.iter().chain(rest).map(|number| number.abs()).sum::<f64>() < (1u64 << 49) as f64
}

/// The sums of no number, the first, the first two, and so on.
pub fn sums<'a>(numbers: impl Iterator<Item = &'a f64>) -> impl Iterator<Item = f64> {
    std::iter::once(0.0).chain(numbers.scan(0.0, |sum, number| {
        *sum += number;
        Some(*sum)
    }))
}

#[derive(Clone, Copy, Debug)]
pub enum Total {
    Sum,
    Min,
    Max,
    Any,
}

/// For each position, and one past the last, the total of the numbers from there on.
pub fn to_come(numbers: &[f64], total: Total) -> Option<Vec<f64>> {
    let mut numbers = numbers.to_vec();
    // Of a least or a greatest, any bound beyond the real values will do at the end.
    let finite = numbers.iter().copied().filter(|number| number.is_finite());
    let (last, combine): (_, fn(f64, f64) -> f64) = match total {
        Total::Sum => (0.0, |a, b| a + b),
        Total::Min => (finite.reduce(f64::max)?, f64::min),
        Total::Any => (0.0, f64::max),
        Total::Max => (finite.reduce(f64::min)?, f64::max),
    };
    numbers.push(last);
    (0..numbers.len() - 1).rev().for_each(|i| numbers[i] = combine(numbers[i], numbers[i + 1]));
    numbers.iter().all(|&number| are_modest(&[number])).then_some(numbers)
}

/// The same for unions of sets of `members` rows, from the words of one set after another.
pub fn unions_to_come(sets: &[u64], members: usize) -> Vec<u64> {
    let words = bits::words(members);
    let mut unions = [sets, &vec![0; words]].concat();
    (0..sets.len()).rev().for_each(|word| unions[word] |= unions[word + words]);
    unions
}

pub fn has_nonzero(numbers: &[f64]) -> bool {
    numbers.iter().any(|&number| number != 0.0)
}

pub fn has_members(sets: &[u64]) -> bool {
    sets.iter().any(|&word| word != 0)
}

pub fn length(numbers: &[f64]) -> usize {
    numbers.len()
}

/// Whether an aggregate over `size` rows is worth a table by bytes, for each of `rows` other rows.
/// The table then stays within about the second-level cache.
pub fn suits_bytes(size: usize, rows: usize, words: usize) -> bool {
    size <= 384 && rows.saturating_mul(size.div_ceil(8) * 256 * words) <= 1 << 17
}

/// `terms` holds rows of `size` terms, of `width` parts each.
pub fn subsets<T: Copy>(terms: &[T], size: usize, width: usize, unit: T, combine: fn(T, T) -> T) -> Vec<T> {
    let mut table = Vec::new();
    for chunk in terms.chunks(size * width).flat_map(|row| row.chunks(8 * width)) {
        let start = table.len();
        table.resize(start + 256 * width, unit);
        for byte in 1..1usize << (chunk.len() / width) {
            let (member, rest) = (byte.trailing_zeros() as usize, byte & (byte - 1));
            for part in 0..width {
                table[start + byte * width + part] =
                    combine(table[start + rest * width + part], chunk[member * width + part]);
            }
        }
    }
    table
}
