//! What a search asks of the system that it runs on: stacks, the size of messages, and a folder to itself.

use std::collections::HashSet;
use std::convert::Infallible;
use std::hint::black_box;
use std::io::ErrorKind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;

use undom_search::{Checkpoint, Cluster, Layout, Schema, Search, Status, Subspaces, Theory};

use crate::sharing::on_ranks;

const DEPTH: usize = 19;

/// Every string of `DEPTH` bits, none of which dominates another. It calls a function with each space that it splits.
struct Bits<F>(F);

impl<F: Fn(u64) + Sync> Theory for Bits<F> {
    type Cost = i64;
    type Error = Infallible;

    fn layout(&self) -> Layout {
        Layout::key(1)
    }

    fn initial(&self, out: &mut Subspaces<i64>) {
        out.push(0, &[1], 0, None);
    }

    fn split(&self, y: &[u64], cost: i64, out: &mut Subspaces<i64>) -> Result<(), Infallible> {
        self.0(y[0]);
        if y[0] >> DEPTH == 0 {
            (0..2).for_each(|bit| out.push(bit, &[2 * y[0] + u64::from(bit)], cost - i64::from(bit), None));
        }
        Ok(())
    }

    fn extract(&self, y: &[u64], cost: i64) -> Result<Option<i64>, Infallible> {
        Ok((y[0] >> DEPTH == 1).then_some(cost))
    }
}

/// Takes twice the stack that a new thread has by default.
#[inline(never)]
fn use_much_stack() {
    black_box(&mut [0u8; 4 << 20]);
}

#[test]
fn a_theory_has_a_main_threads_stack_on_every_thread() {
    let threads = Mutex::new(HashSet::new());
    let theory = Bits(|space: u64| {
        if space.is_multiple_of(1 << 10) {
            use_much_stack();
            threads.lock().unwrap().insert(thread::current().id());
        }
    });
    let search = || Search::new(Schema::Ebfs).threads(3).run(&theory).unwrap().status;
    let main = thread::Builder::new().stack_size(8 << 20);
    assert_eq!(thread::scope(|scope| main.spawn_scoped(scope, search).unwrap().join().unwrap()), Status::Optimal);
    assert!(threads.lock().unwrap().len() > 1);
}

/// A rank that notes the most words that one exchange has sent.
struct Measured<'a>(&'a dyn Cluster, &'a AtomicUsize);

impl Cluster for Measured<'_> {
    fn rank(&self) -> usize {
        self.0.rank()
    }

    fn ranks(&self) -> usize {
        self.0.ranks()
    }

    fn neighbours(&self) -> usize {
        self.0.neighbours()
    }

    fn gather(&self, words: &[u64]) -> Vec<u64> {
        self.0.gather(words)
    }

    fn exchange(&self, outgoing: &[Vec<u64>], incoming: &mut Vec<u64>) {
        self.1.fetch_max(outgoing.iter().map(Vec::len).sum(), Relaxed);
        self.0.exchange(outgoing, incoming);
    }
}

#[test]
fn resuming_sends_no_larger_messages_than_searching() {
    let (folder, stop, theory) = (tempfile::tempdir().unwrap(), AtomicBool::new(false), Bits(|_| ()));
    let search = Search::new(Schema::Ebfs).checkpoint(Checkpoint::open(folder.path(), 1, 2, None).unwrap());
    let search = search.stop_on(&stop).observe(|progress| {
        stop.fetch_or(progress.level.is_some_and(|level| level.depth + 2 == DEPTH), Relaxed);
    });
    assert_eq!(search.run(&theory).unwrap().status, Status::Unknown);

    let largest = AtomicUsize::new(0);
    let resumed = on_ranks(2, |rank| {
        let rank = Measured(rank, &largest);
        let checkpoint = Checkpoint::open(folder.path(), 1, 2, Some(&rank)).unwrap();
        Search::new(Schema::Ebfs).cluster(&rank).checkpoint(checkpoint).run(&theory).unwrap()
    });
    assert_eq!(resumed.best.unwrap().choices, [1; DEPTH]);
    // The level before the saved one has 2^17 entries of three words.
    assert!(largest.load(Relaxed) < 1 << 17, "{largest:?} words");
}

#[test]
fn a_folder_serves_one_run_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    // As a killed run leaves it.
    std::fs::write(folder.path().join("lock"), "").unwrap();
    let first = Checkpoint::open(folder.path(), 1, 2, None).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| {
            on_ranks(2, |rank| {
                let refusal = Checkpoint::open(folder.path(), 1, 2, Some(rank)).err();
                assert_eq!(refusal.map(|refusal| refusal.kind()), Some(ErrorKind::ResourceBusy));
                Search::new(Schema::Beam).widths(None, Some(1)).run(&Bits(|_| ())).unwrap()
            })
        });
        let refusal = Checkpoint::open(folder.path(), 1, 2, None).err().expect("the folder is in use");
        assert!(refusal.to_string().contains("another run"));
    });
    drop(first);
    assert!(!Checkpoint::open(folder.path(), 1, 2, None).unwrap().resumes());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}
