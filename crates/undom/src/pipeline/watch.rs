//! Tells every stage ahead of the search, and a long split within it, when to give up.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::means;
use crate::data::Interrupt;
use crate::options::Options;

/// Asking the system how much memory is in use takes as long as many small steps.
const WEIGH_EVERY: Duration = Duration::from_millis(2);

pub(super) struct Watch {
    options: Options,
    pub deadline: Option<Instant>,
    started: Instant,
    /// When to look at the memory next, in microseconds from the start. The search sees to its own.
    next_weighing: AtomicU64,
    /// The most bytes that the process may hold.
    most: OnceLock<usize>,
    lacks_memory: AtomicBool,
}

impl Watch {
    pub fn new(options: &Options, deadline: Option<Instant>) -> Arc<Watch> {
        Arc::new(Watch {
            options: options.clone(),
            deadline,
            started: Instant::now(),
            next_weighing: AtomicU64::new(WEIGH_EVERY.as_micros() as u64),
            most: OnceLock::new(),
            lacks_memory: AtomicBool::new(false),
        })
    }

    pub fn interrupt(self: &Arc<Watch>) -> Interrupt {
        let watch = self.clone();
        Interrupt(Arc::new(move || watch.must_stop()))
    }

    /// Once this is true it stays so. The ranks of a cluster give up only together, in the search.
    pub fn must_stop(&self) -> bool {
        if self.options.cluster.is_some() {
            return false;
        }
        let now = Instant::now();
        self.weigh(now);
        self.lacks_memory()
            || self.deadline.is_some_and(|deadline| now >= deadline)
            || self.options.stop.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    fn weigh(&self, now: Instant) {
        let elapsed = now - self.started;
        if (elapsed.as_micros() as u64) < self.next_weighing.load(Relaxed) {
            return;
        }
        self.next_weighing.store((elapsed + WEIGH_EVERY).as_micros() as u64, Relaxed);
        let by_default = || means::resident().saturating_add(means::memory(&self.options));
        let most = self.most.get_or_init(|| self.options.memory_limit.unwrap_or_else(by_default));
        self.lacks_memory.fetch_or(means::resident() > *most, Relaxed);
    }

    pub fn lacks_memory(&self) -> bool {
        self.lacks_memory.load(Relaxed)
    }

    /// From now on the search narrows itself to fit.
    pub fn leave_memory_to_the_search(&self) {
        self.next_weighing.store(u64::MAX, Relaxed);
    }
}
