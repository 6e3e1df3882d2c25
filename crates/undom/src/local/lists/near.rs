//! Near neighbours, where a step's cost is a table.

use crate::circuit::{Tables, View};

/// How many neighbours each row has.
const NEIGHBOURS: usize = 10;

/// For each row of a table of this size, the nearest of `rows`.
pub(super) fn nearest(rows: &[i64], table: usize, distances: View, tables: &Tables) -> Vec<Vec<u32>> {
    let mut near = vec![Vec::new(); table];
    for &from in rows {
        let (mut best, mut farthest) = (Vec::<(f64, u32)>::new(), f64::INFINITY);
        for &to in rows {
            let distance = distances.at(tables, from as usize, to as usize);
            if distance < farthest && to != from {
                best.insert(best.partition_point(|known| known.0 <= distance), (distance, to as u32));
                best.truncate(NEIGHBOURS);
                farthest = best.get(NEIGHBOURS - 1).map_or(f64::INFINITY, |last| last.0);
            }
        }
        near[from as usize] = best.into_iter().map(|(_, to)| to).collect();
    }
    near
}

/// The rows in an order in which each is followed by the nearest that is left.
pub(super) fn chain(mut left: Vec<u32>, near: &[Vec<u32>], distances: View, tables: &Tables) -> Vec<u32> {
    let (mut chain, mut is_taken) = (Vec::new(), vec![false; near.len()]);
    let mut next = left.first().copied();
    while let Some(row) = next {
        chain.push(row);
        is_taken[row as usize] = true;
        next = near[row as usize].iter().copied().find(|&other| !is_taken[other as usize]).or_else(|| {
            left.retain(|&other| !is_taken[other as usize]);
            let distance = |&other: &u32| distances.at(tables, row as usize, other as usize);
            left.iter().copied().min_by(|a, b| distance(a).total_cmp(&distance(b)))
        });
    }
    chain
}
