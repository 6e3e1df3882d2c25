//! A saved search has proved nothing beyond the cost that it had to beat.

use std::convert::Infallible;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use undom_search::migration::Migration;
use undom_search::{Checkpoint, Layout, Schema, Search, Status, Subspaces, Theory};

/// Two roads of three steps. The first looks better until its last step, and costs 9. The second costs 5.
struct Fork;

impl Theory for Fork {
    type Cost = i64;
    type Error = Infallible;

    fn layout(&self) -> Layout {
        Layout::key(2)
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        out.push(0, &[0, 0], 0, Some(0));
    }

    fn split(&self, y: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<(), Infallible> {
        match *y {
            [0, _] => [(0, 1), (1, 5)].into_iter().for_each(|(road, toll)| {
                out.push(road, &[1, road.into()], toll, Some(toll));
            }),
            [2, 0] => out.push(0, &[3, 0], 9, Some(9)),
            [steps @ 1..3, road] => out.push(0, &[steps + 1, road], cost, Some(cost)),
            _ => {}
        }
        Ok(())
    }

    fn extract(&self, y: &[u64], cost: i64) -> Result<Option<i64>, Infallible> {
        Ok((y[0] == 3).then_some(cost))
    }
}

/// Searches below the optimum, which discards the second road, for so many levels.
fn save(folder: &Path, levels: usize) {
    let stop = AtomicBool::new(false);
    let search = Search::new(Schema::Ebfs).below(5).checkpoint(Checkpoint::open(folder, 1, 2, None).unwrap());
    let search = search.stop_on(&stop).observe(|progress| {
        stop.fetch_or(progress.level.is_some_and(|level| level.depth + 1 == levels), Relaxed);
    });
    assert!(search.run(&Fork).unwrap().best.is_none());
}

fn assert_resumes_to_the_optimum(checkpoint: Checkpoint) {
    assert!(checkpoint.resumes());
    let outcome = Search::new(Schema::Ebfs).checkpoint(checkpoint).run(&Fork).unwrap();
    assert_eq!((outcome.status, outcome.best.map(|best| best.cost)), (Status::Optimal, Some(5)));
}

#[test]
fn a_search_with_less_to_beat_finds_what_was_discarded() {
    for levels in 1..5 {
        let folder = tempfile::tempdir().unwrap();
        save(folder.path(), levels);
        assert_resumes_to_the_optimum(Checkpoint::open(folder.path(), 1, 2, None).unwrap());
    }
}

/// `reach/` has what the first release saved after one level, and at the end.
#[test]
fn format_1_may_have_had_a_cost_to_beat() {
    for name in ["midway", "complete"] {
        let (stored, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/schemas/reach"), tempfile::tempdir());
        let folder = folder.unwrap();
        for file in std::fs::read_dir(stored.join(name)).unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), folder.path().join(file.file_name())).unwrap();
        }
        let mut migration = Migration::open(folder.path(), 1, None).unwrap();
        migration.doubt_reach();
        assert_resumes_to_the_optimum(migration.finish(2, Vec::new()));
    }
}
