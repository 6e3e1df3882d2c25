//! Aggregates, sequences and maps.
//!
//! A sequence is a `Vec<usize>`, in which an undirected edge that is travelled from `to` to `from`
//! stands inverted. A map is a `Vec<i64>` with an entry for each row.

use std::ops::RangeInclusive;

use super::arithmetic::{Fault, Number, OUT_OF_RANGE, Result, extended, is_finite, max, min, row};
use super::labels::Labels;
use super::sets::{Rows, Set};

pub const UNMAPPED: i64 = i64::MIN;

#[inline(always)]
pub fn fold<I, T>(mut items: impl Iterator<Item = I>, first: T, next: impl FnMut(T, I) -> Result<T>) -> Result<T> {
    items.try_fold(first, next)
}

/// Whether each step of a fold is allowed.
pub fn always<I, T>(
    items: impl Iterator<Item = I>,
    first: T,
    mut next: impl FnMut(T, I) -> Result<Option<T>>,
) -> Result<bool> {
    let mut values = first;
    for item in items {
        let Some(after) = next(values, item)? else { return Ok(false) };
        values = after;
    }
    Ok(true)
}

#[inline(always)]
pub fn sum<I, T: Number>(items: impl Iterator<Item = I>, mut term: impl FnMut(I) -> Result<T>) -> Result<T> {
    fold(items, T::default(), |total, item| extended::add(total, term(item)?))
}

#[inline(always)]
pub fn product<I, T: Number>(items: impl Iterator<Item = I>, mut term: impl FnMut(I) -> Result<T>) -> Result<T> {
    fold(items, T::ONE, |total, item| extended::mul(total, term(item)?))
}

#[inline(always)]
pub fn min_of<I, T: Number>(items: impl Iterator<Item = I>, mut term: impl FnMut(I) -> Result<T>) -> Result<T> {
    fold(items, T::GREATEST, |least, item| Ok(min(least, term(item)?)))
}

#[inline(always)]
pub fn max_of<I, T: Number>(items: impl Iterator<Item = I>, mut term: impl FnMut(I) -> Result<T>) -> Result<T> {
    fold(items, T::LEAST, |greatest, item| Ok(max(greatest, term(item)?)))
}

#[inline(always)]
pub fn all<I>(items: impl Iterator<Item = I>, mut test: impl FnMut(I) -> Result<bool>) -> Result<bool> {
    for item in items {
        if !test(item)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline(always)]
pub fn any<I>(items: impl Iterator<Item = I>, mut test: impl FnMut(I) -> Result<bool>) -> Result<bool> {
    Ok(!all(items, |item| Ok(!test(item)?))?)
}

/// A value that is worked out ahead, and whose fault counts only where it is used.
pub fn ahead<T>(value: impl FnOnce() -> Result<T>) -> Result<T> {
    value()
}

#[inline(always)]
pub fn between(first: i64, last: i64) -> Result<RangeInclusive<i64>> {
    let long = Fault::Undefined("a range has more than 2^28 members");
    if last.saturating_sub(first) < 1 << 28 { Ok(first..=last) } else { Err(long) }
}

/// The rows that stand for a range.
pub fn numbered(first: i64, last: i64) -> Result<Labels> {
    between(first, last).map(|range| Labels::counted(first, range.count()))
}

/// The row that an entry of a sequence stands for.
#[inline(always)]
pub fn forwards(entry: usize) -> usize {
    if (entry as isize) < 0 { !entry } else { entry }
}

pub fn rows_in(sequence: &[usize]) -> impl DoubleEndedIterator<Item = usize> {
    sequence.iter().copied().map(forwards)
}

pub fn before(sequence: &[usize], x: usize) -> impl Iterator<Item = usize> {
    rows_in(&sequence[..rows_in(sequence).position(|row| row == x).unwrap_or(0)])
}

pub fn after(sequence: &[usize], x: usize) -> impl Iterator<Item = usize> {
    rows_in(sequence).skip_while(move |&row| row != x).skip(1)
}

/// For each of `size` rows, an aggregate over those that come before it among `rows`.
pub fn running<T: Copy>(
    rows: impl Iterator<Item = usize>,
    size: usize,
    first: T,
    mut next: impl FnMut(T, usize) -> Result<T>,
) -> Vec<Result<T>> {
    let (mut values, mut total) = (vec![Ok(first); size], Ok(first));
    for row in rows {
        values[row] = total;
        total = total.and_then(|total| next(total, row));
    }
    values
}

/// Counted from either end.
pub fn nth(sequence: &[usize], index: i64) -> Result<usize> {
    let index = if index < 0 { index.checked_add(sequence.len() as i64).ok_or(OUT_OF_RANGE)? } else { index };
    Ok(forwards(sequence[row(index, sequence.len())?]))
}

pub fn append(sequence: &[usize], x: usize, size: usize) -> Result<Vec<usize>> {
    let long = Fault::Undefined("a sequence cannot grow longer than its table");
    (sequence.len() < size).then(|| [sequence, &[x]].concat()).ok_or(long)
}

#[inline]
pub fn apply(map: &[i64], x: usize) -> Result<i64> {
    if map[x] == UNMAPPED { Err(Fault::Undefined("a map is read where it has no value")) } else { Ok(map[x]) }
}

pub fn apply_row(map: &[i64], x: usize) -> Result<usize> {
    apply(map, x).map(|row| row as usize)
}

pub fn apply_real(map: &[i64], x: usize) -> Result<f64> {
    apply(map, x).map(|bits| f64::from_bits(bits as u64))
}

pub fn apply_truth(map: &[i64], x: usize) -> Result<bool> {
    apply(map, x).map(|truth| truth != 0)
}

/// The bits of -0.0 are those of no entry.
pub fn assign_real(map: &[i64], x: usize, value: f64) -> Result<Vec<i64>> {
    assign(map, x, if value.is_finite() { (value + 0.0).to_bits() as i64 } else { UNMAPPED })
}

pub fn assign(map: &[i64], x: usize, value: i64) -> Result<Vec<i64>> {
    let mut map = map.to_vec();
    map[x] = Some(value).filter(|&value| is_finite(value)).ok_or(Fault::Overflow)?;
    Ok(map)
}

/// Whether all are members of the set, and none stands twice.
pub fn is_sequence(sequence: &[usize], of: &Rows) -> bool {
    sequence.iter().all(|&row| of.contains(row)) && Rows::collect(rows_in(sequence)).size() == sequence.len() as i64
}

pub fn is_permutation(sequence: &[usize], of: &Rows) -> bool {
    is_sequence(sequence, of) && of.size() == sequence.len() as i64
}

/// Whether it has a value for just the members of the set, among `size` rows.
pub fn is_map(map: &[i64], from: &Rows, size: usize) -> bool {
    map.len() == size && map.iter().enumerate().all(|(row, &value)| from.contains(row) == (value != UNMAPPED))
}
