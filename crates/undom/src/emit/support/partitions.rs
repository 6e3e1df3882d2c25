//! Partitions. `numeric/parts.rs` says how a map holds one.

use super::arithmetic::{Fault, Result};
use super::collections::is_map;
use super::numeric::parts::{holder, joined, split};
use super::sets::{Rows, Set};

pub fn part(partition: &[i64], number: i64) -> Vec<usize> {
    let mut rows: Vec<_> = (0..partition.len()).filter(|&row| holder(partition, row) == Some(number)).collect();
    rows.sort_by_key(|&row| partition[row]);
    rows
}

pub fn part_count(partition: &[i64]) -> i64 {
    (0..partition.len()).filter_map(|row| holder(partition, row)).max().map_or(0, |last| last + 1)
}

pub fn part_of(partition: &[i64], row: usize) -> Result<i64> {
    holder(partition, row).ok_or(Fault::Undefined("`part` is asked for an element that is in none"))
}

/// Whether it holds just these of `size` rows: in the parts that `by` names, or else in parts that are not empty.
pub fn is_partition(partition: &[i64], of: &Rows, by: Option<&Rows>, size: usize) -> bool {
    if !is_map(partition, of, size) || of.members().any(|row| partition[row] < 0) {
        return false;
    }
    let parts = split(partition);
    let fits =
        |(number, part): (usize, &Vec<i64>)| by.map_or(!part.is_empty(), |by| part.is_empty() || by.contains(number));
    parts.iter().enumerate().all(fits) && joined(&parts, size) == partition
}
