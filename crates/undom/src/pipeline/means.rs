//! How many threads and how much memory a run may take.

use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::cgroup;
use crate::options::Options;

/// The share of the available memory that a search takes when it is given no limit.
const MOST: f64 = 0.85;
/// Asking the system takes longer than a small search, so its answer stands for this long.
const FRESH: Duration = Duration::from_millis(100);

type Reading = Mutex<Option<(Instant, usize)>>;

fn lately(reading: &Reading, ask: fn() -> usize) -> usize {
    let mut reading = reading.lock().unwrap_or_else(PoisonError::into_inner);
    reading.take_if(|(asked, _)| asked.elapsed() > FRESH);
    reading.get_or_insert_with(|| (Instant::now(), ask())).1
}

pub(super) fn threads(options: &Options) -> usize {
    static CORES: Reading = Mutex::new(None);
    options.threads.unwrap_or_else(|| lately(&CORES, || std::thread::available_parallelism().map_or(1, usize::from)))
}

pub(super) fn resident() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// What the machine has free, or what the process's cgroups leave it if that is less.
fn available() -> usize {
    let rooms = [free(), cgroup::room(Path::new("/"))];
    rooms.into_iter().flatten().min().and_then(|bytes| bytes.try_into().ok()).unwrap_or(usize::MAX)
}

/// What the machine has free, if it says.
fn free() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

pub(super) fn memory(options: &Options) -> usize {
    static AVAILABLE: Reading = Mutex::new(None);
    let sharing = options.cluster.as_ref().map_or(1, |cluster| cluster.neighbours());
    options.memory_limit.map_or_else(
        || (lately(&AVAILABLE, available) as f64 * MOST) as usize / sharing,
        |limit| limit.saturating_sub(resident()),
    )
}

pub(crate) fn lacks_memory(options: &Options) -> bool {
    options.memory_limit.is_some_and(|limit| resident() > limit)
}
