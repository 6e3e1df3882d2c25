//! A partition, held as a map with an entry for each row of its table.
//!
//! The entry of an element is `number * rows + place`: the number of its part, and its place there. In a set the
//! places follow the rows. Parts that have no names are numbered by their first rows, so each partition has one map.

/// The entry of a row that is in no part.
const OUTSIDE: i64 = i64::MIN;

/// The map of these parts, for a table of so many rows. A row that stands twice keeps its last place.
pub fn joined(parts: &[Vec<i64>], rows: usize) -> Vec<i64> {
    let mut entries = vec![OUTSIDE; rows];
    for (number, part) in (0..).zip(parts) {
        (0..).zip(part).for_each(|(place, &row)| entries[row as usize] = number * rows as i64 + place);
    }
    entries
}

/// The parts by number, up to the last that is not empty.
pub fn split(entries: &[i64]) -> Vec<Vec<i64>> {
    let mut placed: Vec<_> = entries.iter().copied().zip(0..).filter(|&(entry, _)| entry != OUTSIDE).collect();
    placed.sort_unstable();
    let mut parts = Vec::<Vec<i64>>::new();
    for (entry, row) in placed {
        let number = entry as usize / entries.len();
        parts.resize(parts.len().max(number + 1), Vec::new());
        parts[number].push(row);
    }
    parts
}

/// The number of the part that holds a row, if one does.
pub fn holder(entries: &[i64], row: usize) -> Option<i64> {
    (entries[row] != OUTSIDE).then(|| entries[row] / entries.len() as i64)
}
