//! Splits the spaces of a level, and sends each subspace to the shard that owns its key.
//!
//! Each thread has a shard, and the others post rows to it. A hash table that all threads wrote to
//! would keep moving between their caches, which costs more than the threads gain.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use crate::cluster::Apart;
use crate::layout::Row;
use crate::level::{Level, Shards};
use crate::{Cost, Layout, Subspaces, Theory};

/// Subspaces are gathered to about this many words before they are inserted.
const BATCH: usize = 512;
/// A thread posts another's subspaces when it has this many words of them.
const PARCEL: usize = 8 * BATCH;
/// When this many words wait for a shard its thread is behind, and the sender inserts them.
const BACKLOG: usize = 16 * PARCEL;
/// A rank exchanges its subspaces when it has this many words, which bounds the memory in transit.
const ROUND: usize = 1 << 16;

/// One thread's buffers, and its counts.
#[repr(align(128))]
pub(crate) struct Worker<C> {
    /// The number of its shard.
    home: usize,
    out: Subspaces<C>,
    collected: Vec<u64>,
    /// For each shard or each rank.
    pub outboxes: Vec<Vec<u64>>,
    pub expanded: usize,
    pub generated_words: usize,
}

impl<C: Cost> Worker<C> {
    pub fn new(layout: Layout, home: usize) -> Self {
        Worker {
            home,
            collected: Vec::new(),
            out: Subspaces::new(layout),
            outboxes: Vec::new(),
            expanded: 0,
            generated_words: 0,
        }
    }
}

/// The high bits of the hash pick the owner, and the low bits the slot in its shard.
#[inline(always)]
fn owner(layout: Layout, row: &[u64], owners: usize) -> usize {
    (layout.hash(row) as usize * owners) >> 32
}

/// What the workers on one level share.
pub(crate) struct Expansion<'a, T: Theory> {
    pub theory: &'a T,
    pub level: &'a Level,
    pub shards: &'a Shards,
    /// This process's rank and the number of ranks, if subspaces go to other processes.
    pub ranks: Option<(usize, usize)>,
    /// Spaces beyond the first are not split, and subspaces beyond the second are not made.
    pub ceilings: (i64, i64),
    /// The first space that no worker has taken, and how many each takes at a time.
    pub next: Apart<AtomicUsize>,
    pub chunk: usize,
    /// The rows in the shards. Workers pause when there are more than `most`.
    pub rows: Apart<AtomicUsize>,
    pub most: usize,
    pub halted: AtomicBool,
    /// With the number of the space.
    pub failure: Mutex<Option<(T::Error, usize)>>,
}

impl<T: Theory> Expansion<'_, T> {
    /// Works until the level is done, the shards or the outboxes are full, or `tick` says to halt.
    pub fn work(&self, worker: &mut Worker<T::Cost>, mut tick: impl FnMut() -> bool) {
        let shape = self.level.shape;
        let direct = self.ranks.is_none() && self.shards.count == 1;
        worker.outboxes.resize_with(self.ranks.map_or(self.shards.count, |(_, ranks)| ranks), Vec::new);
        worker.out.ceiling = self.ceilings.1;
        let mut unsent = 0;
        'work: while self.rows.load(Relaxed) <= self.most && unsent < ROUND {
            let first = self.next.fetch_add(self.chunk, Relaxed);
            if first >= self.level.len() {
                break;
            }
            for (number, row) in (first..first + self.chunk).zip(self.level.rows_from(first)) {
                if row.bound() > self.ceilings.0 {
                    continue;
                }
                if tick() || self.halted.load(Relaxed) {
                    self.halted.store(true, Relaxed);
                    break 'work;
                }
                let start = worker.out.words().len();
                if let Err(error) =
                    self.theory.split(&row[..shape.own.width()], T::Cost::from_rank(row.cost()), &mut worker.out)
                {
                    *self.failure.lock().expect("a panic ends the search") = Some((error, number));
                    self.halted.store(true, Relaxed);
                    break 'work;
                }
                worker.out.adopt(start, number as u32);
                worker.expanded += 1;
                worker.generated_words += worker.out.words().len() - start;
                if let Some((rank, _)) = self.ranks {
                    unsent += worker.out.words().len();
                    self.address(worker, (shape.mark(row), rank as u16));
                } else if worker.out.words().len() >= BATCH * self.shards.count.min(4) {
                    self.deliver(worker, direct, false);
                }
            }
        }
        if self.ranks.is_none() {
            self.deliver(worker, direct, true);
        }
    }

    /// Sorts the subspaces by the rank that owns them, each with its parent's mark and home.
    fn address(&self, worker: &mut Worker<T::Cost>, origin: (u64, u16)) {
        let shape = self.level.shape;
        for row in worker.out.words().chunks_exact(shape.own.stride()) {
            let rank = owner(shape.own, row, worker.outboxes.len());
            shape.store(row, origin, &mut worker.outboxes[rank]);
        }
        worker.out.clear();
    }

    /// Sorts the subspaces by the thread that owns them.
    fn scatter(&self, worker: &mut Worker<T::Cost>) {
        #[inline(always)]
        fn by(stride: usize, layout: Layout, words: &[u64], outboxes: &mut [Vec<u64>]) {
            for row in words.chunks_exact(stride) {
                outboxes[owner(layout, row, outboxes.len())].extend_from_slice(row);
            }
        }
        // With a constant stride a row is copied without a call.
        let (layout, words, outboxes) = (self.level.shape.own, worker.out.words(), &mut worker.outboxes[..]);
        match layout.stride() {
            4 => by(4, layout, words, outboxes),
            5 => by(5, layout, words, outboxes),
            6 => by(6, layout, words, outboxes),
            7 => by(7, layout, words, outboxes),
            stride => by(stride, layout, words, outboxes),
        }
        worker.out.clear();
    }

    /// Inserts or posts what has gathered. After the `last` call nothing of this worker's is waiting.
    fn deliver(&self, worker: &mut Worker<T::Cost>, direct: bool, last: bool) {
        if direct {
            self.insert(0, worker.out.words());
            return worker.out.clear();
        }
        self.scatter(worker);
        for (shard, outbox) in worker.outboxes.iter_mut().enumerate() {
            let inserts = last || shard == worker.home;
            if !inserts && outbox.len() < PARCEL {
                continue;
            }
            let mut inbox = self.shards.get(shard).inbox.lock().expect("a panic ends the search");
            if inserts || inbox.len() >= BACKLOG {
                std::mem::swap(&mut *inbox, &mut worker.collected);
                drop(inbox);
                self.insert(shard, &worker.collected);
                self.insert(shard, outbox);
                worker.collected.clear();
            } else {
                // A copy, so that the outbox stays in this thread's cache.
                inbox.extend_from_slice(outbox);
            }
            outbox.clear();
        }
    }

    pub fn insert(&self, shard: usize, rows: &[u64]) {
        if rows.is_empty() {
            return;
        }
        let mut frontier = self.shards.get(shard).frontier.lock().expect("a panic ends the search");
        let before = frontier.len();
        for batch in rows.chunks(128 * self.level.shape.stored.stride()) {
            frontier.insert_all(self.theory, batch, &|row| self.level.parent_mark(row));
        }
        self.rows.fetch_add(frontier.len() - before, Relaxed);
    }
}
