//! A stretch of a solution is solved again, and the rest stays.

use std::convert::Infallible;

use undom_search::{Layout, Neighbourhood, Schema, Search, Subspaces, Theory};

/// An order of so many items, which costs how far each stands from its own place. A space is the items left.
struct Sorting(u32);

impl Theory for Sorting {
    type Cost = i64;
    type Error = Infallible;

    fn layout(&self) -> Layout {
        Layout::key(1)
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        out.push(0, &[(1 << self.0) - 1], 0, None);
    }

    fn split(&self, space: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<(), Infallible> {
        let place = self.0 - space[0].count_ones();
        for item in (0..self.0).filter(|item| space[0] >> item & 1 == 1) {
            out.push(item, &[space[0] ^ 1 << item], cost + i64::from(item.abs_diff(place).pow(2)), None);
        }
        Ok(())
    }

    fn extract(&self, space: &[u64], cost: i64) -> Result<Option<i64>, Infallible> {
        Ok((space[0] == 0).then_some(cost))
    }
}

#[test]
fn each_free_stretch_is_sorted_and_nothing_else_moves() {
    let run = [5, 2, 7, 0, 3, 6, 1, 4];
    for free in (0..=8).flat_map(|start| (start..=8).map(move |end| start..end)) {
        let mut expected = run;
        expected[free.clone()].sort_unstable();
        let outcome = Search::new(Schema::Beam).run(&Neighbourhood::new(&Sorting(8), &run, free)).unwrap();
        assert_eq!(outcome.best.unwrap().choices, expected);
    }
}
