//! Processes that share one search, and the threads of each.

use std::sync::Mutex;
use std::thread::{Builder, Scope};

/// About the most words that a rank sends, or receives, in one exchange of [`Team::send`]. MPI counts in 32 bits.
const MOST_EXCHANGED: usize = 1 << 16;
/// What a program's main thread has on Linux. A theory that recurses must do as well on any other thread.
const STACK: usize = 8 << 20;

/// The collective operations that a level needs, such as MPI's. Every rank makes the same calls in
/// the same order. An implementation ends the job if a rank is lost.
pub trait Cluster {
    /// This process's number, from 0.
    fn rank(&self) -> usize;

    /// How many processes there are: at most 65,536.
    fn ranks(&self) -> usize;

    /// How many of them share this machine's memory, this one included.
    fn neighbours(&self) -> usize;

    /// Every rank's `words`, one after another. All give the same number.
    fn gather(&self, words: &[u64]) -> Vec<u64>;

    /// Sends `outgoing[r]` to rank `r`, and replaces `incoming` by all that was sent to this one.
    fn exchange(&self, outgoing: &[Vec<u64>], incoming: &mut Vec<u64>);
}

/// A value that threads write to, on cache lines of its own.
#[repr(align(128))]
pub(crate) struct Apart<T>(pub T);

impl<T> std::ops::Deref for Apart<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// Those who work on a pass. Alone, every collective operation is trivial.
#[derive(Clone, Copy)]
pub(crate) struct Team<'a> {
    pub cluster: Option<&'a dyn Cluster>,
    pub threads: usize,
}

impl Team<'_> {
    pub const ALONE: Team<'static> = Team { cluster: None, threads: 1 };

    pub fn rank(self) -> usize {
        self.cluster.map_or(0, Cluster::rank)
    }

    pub fn ranks(self) -> usize {
        self.cluster.map_or(1, Cluster::ranks)
    }

    /// Folds together the `words` of all ranks.
    #[inline]
    pub fn reduce<const N: usize>(self, words: [u64; N], combine: impl Fn([u64; N], [u64; N]) -> [u64; N]) -> [u64; N] {
        let all = self.cluster.map(|cluster| cluster.gather(&words));
        all.and_then(|all| all.as_chunks().0.iter().copied().reduce(combine)).unwrap_or(words)
    }

    #[inline]
    pub fn sum<const N: usize>(self, counts: [usize; N]) -> [usize; N] {
        self.reduce(counts.map(|count| count as u64), |a, b| std::array::from_fn(|i| a[i] + b[i]))
            .map(|sum| sum as usize)
    }

    #[inline]
    pub fn any(self, holds: bool) -> bool {
        self.sum([usize::from(holds)])[0] > 0
    }

    /// Sends each record of `width` words to the rank that `owner` names, and gives those that came
    /// here. However many they are, each exchange is of bounded size.
    pub fn send(self, records: Vec<u64>, width: usize, owner: impl Fn(&[u64]) -> usize) -> Vec<u64> {
        let Some(cluster) = self.cluster else { return records };
        let mut queues = vec![Vec::new(); self.ranks()];
        records.chunks_exact(width).for_each(|record| queues[owner(record)].extend_from_slice(record));
        drop(records);
        let parcel = (MOST_EXCHANGED / self.ranks() / width).max(1) * width;
        let mut parcels: Vec<_> = queues.iter().map(|queue| queue.chunks(parcel)).collect();
        let own_rounds = parcels.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
        let [rounds] = self.reduce([own_rounds as u64], Ord::max);
        let (mut received, mut incoming) = (Vec::new(), Vec::new());
        for _ in 0..rounds {
            let outgoing: Vec<_> = parcels.iter_mut().map(|queue| queue.next().unwrap_or_default().to_vec()).collect();
            cluster.exchange(&outgoing, &mut incoming);
            received.append(&mut incoming);
        }
        received
    }

    /// The item that would be at `position` if the items of all ranks were sorted together.
    pub fn nth(self, mut items: &mut [[i64; 3]], mut position: usize) -> [i64; 3] {
        let Some(cluster) = self.cluster else { return *items.select_nth_unstable(position).1 };
        loop {
            // The median of the ranks' medians, by weight, has a quarter of all items on each side.
            let [a, b, c] = if items.is_empty() { [0; 3] } else { *items.select_nth_unstable(items.len() / 2).1 };
            let all = cluster.gather(&[a as u64, b as u64, c as u64, items.len() as u64]);
            let mut medians: Vec<_> =
                all.as_chunks().0.iter().map(|&[a, b, c, count]| ([a, b, c].map(|word| word as i64), count)).collect();
            medians.sort_unstable();
            let mut half = medians.iter().map(|(_, count)| count).sum::<u64>().div_ceil(2) as i64;
            let reaches = |&&(_, count): &&([i64; 3], u64)| {
                half -= count as i64;
                half <= 0
            };
            let (pivot, _) = *medians.iter().find(reaches).expect("some rank has the item");
            let less = partition(items, |item| *item < pivot);
            let equal = partition(&mut items[less..], |item| *item == pivot);
            match self.sum([less, equal]) {
                [all_less, _] if position < all_less => items = &mut items[..less],
                [all_less, all_equal] if position < all_less + all_equal => return pivot,
                [all_less, all_equal] => {
                    (items, position) = (&mut items[less + equal..], position - all_less - all_equal)
                }
            }
        }
    }
}

/// Moves the items that pass a test to the front, and counts them.
fn partition<T>(items: &mut [T], test: impl Fn(&T) -> bool) -> usize {
    (0..items.len()).fold(0, |passed, i| {
        let passes = test(&items[i]);
        items.swap(passed, if passes { i } else { passed });
        passed + usize::from(passes)
    })
}

/// Starts a thread that may call the theory.
pub(crate) fn spawn<'scope>(scope: &'scope Scope<'scope, '_>, work: impl FnOnce() + Send + 'scope) {
    Builder::new().stack_size(STACK).spawn_scoped(scope, work).expect("the system starts a thread");
}

/// Does `work` for each item, on up to `threads` threads.
#[inline]
pub(crate) fn share<I: Iterator + Send>(threads: usize, items: I, work: impl Fn(I::Item) + Sync) {
    if threads <= 1 {
        return items.for_each(work);
    }
    let items = Mutex::new(items);
    let drain = || std::iter::from_fn(|| items.lock().ok()?.next()).for_each(&work);
    std::thread::scope(|scope| {
        (1..threads).for_each(|_| spawn(scope, drain));
        drain();
    });
}
