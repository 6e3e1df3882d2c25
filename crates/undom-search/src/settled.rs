//! The labels of a survey, and under each key those that have been settled.
//!
//! Labels are settled in the order of one measure. So the latest under a key is the likeliest to dominate a new one, and
//! one that it does not dominate has, as a rule, a record in another measure. With two measures, either shows in one step.

use std::collections::HashMap;

use crate::layout::Row;
use crate::trail::NO_PARENT;
use crate::{Layout, Theory};

/// A settled row, and the place of the one before it whose key has the same hash.
struct Link {
    row: u32,
    earlier: Option<u32>,
}

pub(crate) struct Labels<'a, T> {
    pub theory: &'a T,
    layout: Layout,
    rows: Vec<u64>,
    links: Vec<Link>,
    /// For each link: the least cost, and the least of each amount, in its row and all earlier ones.
    records: Vec<i64>,
    /// The latest link for each hash of a key.
    latest: HashMap<u32, u32>,
}

/// The cost of a row, and the amounts that a row with less cost must be no worse in to dominate it.
fn measures(layout: Layout, row: &[u64]) -> impl Iterator<Item = i64> {
    let amounts = &row[layout.key + layout.sets..][..compared(layout)];
    std::iter::once(row.cost()).chain(amounts.iter().map(|&amount| amount as i64))
}

fn compared(layout: Layout) -> usize {
    if layout.cost_first { 0 } else { layout.amounts }
}

impl<'a, T: Theory> Labels<'a, T> {
    pub fn new(theory: &'a T) -> Self {
        let (rows, links, records, latest) = Default::default();
        Labels { theory, layout: theory.layout(), rows, links, records, latest }
    }

    pub fn row(&self, number: u32) -> &[u64] {
        &self.rows[number as usize * self.layout.stride()..][..self.layout.stride()]
    }

    /// About how much memory they take, or all of it once no more rows can be numbered.
    pub fn bytes(&self) -> usize {
        if self.rows.len() / self.layout.stride() > i32::MAX as usize {
            return usize::MAX / 2 + 1;
        }
        size_of_val(&self.rows[..]) + size_of_val(&self.links[..]) + size_of_val(&self.records[..])
    }

    /// Stores a row and gives its number, unless a settled one dominates it.
    pub fn offer(&mut self, row: &[u64]) -> Option<u32> {
        if self.is_dominated(row) {
            return None;
        }
        self.rows.extend_from_slice(row);
        Some((self.rows.len() / row.len() - 1) as u32)
    }

    /// Settles a stored row. `false` if a settled one dominates it by now.
    pub fn settle(&mut self, number: u32) -> bool {
        if self.is_dominated(self.row(number)) {
            return false;
        }
        let (row, width) = (&self.rows[number as usize * self.layout.stride()..], 1 + compared(self.layout));
        let earlier = self.latest.insert(self.layout.hash(row), self.links.len() as u32);
        for (place, own) in measures(self.layout, &row[..self.layout.stride()]).enumerate() {
            self.records.push(earlier.map_or(own, |link| own.min(self.records[link as usize * width + place])));
        }
        self.links.push(Link { row: number, earlier });
        true
    }

    fn is_dominated(&self, row: &[u64]) -> bool {
        let (layout, width) = (self.layout, 1 + compared(self.layout));
        let latest = self.latest.get(&layout.hash(row)).copied();
        let sets_no_record = |link: &u32| {
            measures(layout, row).zip(&self.records[*link as usize * width..]).all(|(own, &best)| best <= own)
        };
        std::iter::successors(latest, |&link| self.links[link as usize].earlier)
            .take_while(sets_no_record)
            .map(|link| self.row(self.links[link as usize].row))
            .any(|rival| layout.same_key(rival, row) && layout.dominates(self.theory, rival, row))
    }

    /// The choices that lead to a row.
    pub fn choices(&self, number: u32) -> Vec<u32> {
        let parent = |&number: &u32| Some((self.row(number).link() >> 32) as u32).filter(|&own| own != NO_PARENT);
        let mut choices: Vec<_> =
            std::iter::successors(Some(number), parent).map(|number| self.row(number).link() as u32).collect();
        choices.pop();
        choices.reverse();
        choices
    }
}
