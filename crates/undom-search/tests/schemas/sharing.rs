//! Wide levels on threads and ranks, checkpoints and the memory limit: the solution never changes.

use std::collections::HashSet;
use std::convert::Infallible;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Barrier, Mutex};
use std::thread::{self, ThreadId};

use undom_search::{Checkpoint, Cluster, Layout, Outcome, Schema, Search, Status, Subspaces, Theory};

/// A tour with so few different lengths that nearly every choice is a tie. A space is
/// [places left, place, tolls paid]; with `tolls` the third is an amount, and otherwise always 0.
struct Tour {
    tolls: bool,
    threads: Mutex<HashSet<ThreadId>>,
}

const PLACES: u64 = 15;
const BUDGET: u64 = 9;

fn length(from: u64, to: u64) -> i64 {
    (1 + (from * 7 + to * to * 3 + from * to) % 5 / 2) as i64
}

impl Tour {
    fn new(tolls: bool) -> Tour {
        Tour { tolls, threads: Mutex::default() }
    }
}

impl Theory for Tour {
    type Cost = i64;
    type Error = Infallible;

    fn layout(&self) -> Layout {
        if self.tolls { Layout::key(2).amounts(1) } else { Layout::key(3) }
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        out.push(0, &[(1 << PLACES) - 1, PLACES, 0], 0, Some(0));
    }

    fn split(&self, y: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<(), Infallible> {
        if y[0].is_multiple_of(61) {
            self.threads.lock().unwrap().insert(thread::current().id());
        }
        for to in (0..PLACES).filter(|to| y[0] >> to & 1 == 1) {
            let (paid, cost) = (y[2] + u64::from(self.tolls) * ((y[1] + to * 5) % 3), cost + length(y[1], to));
            if paid <= BUDGET {
                out.push(to as u32, &[y[0] ^ 1 << to, to, paid], cost, Some(cost));
            }
        }
        Ok(())
    }

    fn extract(&self, y: &[u64], cost: i64) -> Result<Option<i64>, Infallible> {
        Ok((y[0] == 0).then_some(cost))
    }
}

/// Ranks as threads, which meet at a barrier.
pub struct Rank<'a> {
    number: usize,
    mail: &'a Mutex<Vec<Vec<Vec<u64>>>>,
    barrier: &'a Barrier,
}

impl Cluster for Rank<'_> {
    fn rank(&self) -> usize {
        self.number
    }

    fn ranks(&self) -> usize {
        self.mail.lock().unwrap().len()
    }

    fn neighbours(&self) -> usize {
        self.ranks()
    }

    fn gather(&self, words: &[u64]) -> Vec<u64> {
        let mut all = Vec::new();
        self.exchange(&vec![words.to_vec(); self.ranks()], &mut all);
        all
    }

    fn exchange(&self, outgoing: &[Vec<u64>], incoming: &mut Vec<u64>) {
        self.mail.lock().unwrap()[self.number] = outgoing.to_vec();
        self.barrier.wait();
        *incoming = self.mail.lock().unwrap().iter().flat_map(|from| from[self.number].clone()).collect();
        self.barrier.wait();
    }
}

/// The outcome on rank 0, after checking that all ranks have the same solution.
pub fn on_ranks(ranks: usize, run: impl Fn(&Rank) -> Outcome<i64> + Sync) -> Outcome<i64> {
    let (mail, barrier) = (&Mutex::new(vec![Vec::new(); ranks]), &Barrier::new(ranks));
    let mut outcomes: Vec<_> = thread::scope(|scope| {
        let run = &run;
        let ranks: Vec<_> =
            (0..ranks).map(|number| scope.spawn(move || run(&Rank { number, mail, barrier }))).collect();
        ranks.into_iter().map(|rank| rank.join().unwrap()).collect()
    });
    let settled = outcomes[0].status == Status::Optimal;
    assert!(!settled || outcomes.iter().all(|outcome| outcome.best == outcomes[0].best));
    outcomes.swap_remove(0)
}

fn assert_same(shared: &Outcome<i64>, alone: &Outcome<i64>) {
    assert_eq!((shared.status, &shared.best), (Status::Optimal, &alone.best));
    assert_eq!(shared.stats.widest_frontier, alone.stats.widest_frontier);
}

#[test]
fn threads_and_ranks_give_the_solution_of_one() {
    for (tolls, schema) in [(false, Schema::Beam), (true, Schema::Beam), (true, Schema::Ebfs)] {
        let alone = Search::new(schema).run(&Tour::new(tolls)).unwrap();
        assert!(alone.stats.widest_frontier > 20_000, "the levels must be wide enough to share");
        for count in [2, 3] {
            let tour = Tour::new(tolls);
            let shared = Search::new(schema).threads(count).run(&tour).unwrap();
            assert!(tour.threads.lock().unwrap().len() > 1);
            assert_same(&shared, &alone);
            let spread = on_ranks(count, |rank| Search::new(schema).cluster(rank).run(&tour).unwrap());
            assert_same(&spread, &alone);
            assert_eq!((shared.stats.expanded, spread.stats.expanded), (alone.stats.expanded, alone.stats.expanded));
            assert!(spread.stats.bytes_sent > 0);
        }
    }
}

/// Goes on from the checkpoint for a few wide levels.
fn stint(folder: &Path, ranks: usize, schema: Schema, levels: usize) -> Outcome<i64> {
    on_ranks(ranks, |rank| {
        let (stop, mut seen) = (AtomicBool::new(false), 0);
        let search = Search::new(schema).cluster(rank).checkpoint(Checkpoint::open(folder, 1, 2, Some(rank)).unwrap());
        let search = search.stop_on(&stop).observe(|progress| {
            seen += usize::from(progress.level.is_some_and(|level| level.width > 2000));
            stop.store(seen >= levels, Ordering::Relaxed);
        });
        search.run(&Tour::new(true)).unwrap()
    })
}

#[test]
fn a_search_resumes_on_any_number_of_ranks() {
    for schema in [Schema::Beam, Schema::Ebfs] {
        let (folder, alone) = (tempfile::tempdir().unwrap(), Search::new(schema).run(&Tour::new(true)).unwrap());
        let mut stints =
            [3, 1, 4, 2].into_iter().cycle().take(40).map(|ranks| stint(folder.path(), ranks, schema, 2)).enumerate();
        let (count, last) = stints.find(|(_, outcome)| outcome.status == Status::Optimal).unwrap();
        assert!(count >= 3, "only {count} stints");
        assert_same(&last, &alone);
        let again = stint(folder.path(), 1, schema, 0);
        assert_eq!((again.status, again.best, again.stats.expanded), (Status::Optimal, last.best, last.stats.expanded));
    }
}

#[test]
fn a_checkpoint_that_is_damaged_or_foreign_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    stint(folder.path(), 1, Schema::Ebfs, 2);
    let refusal = |problem, theory| Checkpoint::open(folder.path(), problem, theory, None).err().unwrap().to_string();
    assert!(refusal(9, 2).contains("another spec or other data"));
    assert!(refusal(1, 9).contains("another derivation"));
    let files: Vec<_> = std::fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert_eq!(files.len(), 2, "a manifest and one part");
    for path in files {
        let whole = std::fs::read(&path).unwrap();
        let mut flipped = whole.clone();
        flipped[whole.len() / 2] ^= 4;
        for damaged in [&flipped[..], &whole[..whole.len() - 8], &whole[..whole.len() - 3], &[]] {
            std::fs::write(&path, damaged).unwrap();
            assert!(refusal(1, 2).contains("damaged"), "{}", refusal(1, 2));
        }
        std::fs::write(&path, whole).unwrap();
    }
    assert!(Checkpoint::open(folder.path(), 1, 2, None).unwrap().resumes());
}

#[test]
fn too_little_memory_narrows_the_search_and_keeps_the_bound_true() {
    let tour = Tour::new(false);
    let optimum = Search::new(Schema::Ebfs).run(&tour).unwrap().best.unwrap().cost;
    for schema in crate::SCHEMAS {
        let narrowed = |search: Search<i64>| search.memory_limit(1 << 20).run(&tour).unwrap();
        for outcome in
            [narrowed(Search::new(schema).threads(2)), on_ranks(2, |rank| narrowed(Search::new(schema).cluster(rank)))]
        {
            assert!(outcome.out_of_memory && outcome.status == Status::Feasible, "{schema:?}: {outcome:?}");
            assert!(outcome.bound.unwrap() <= optimum && optimum <= outcome.best.unwrap().cost);
        }
    }
}
