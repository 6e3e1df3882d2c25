//! Tells every stage ahead of the search, and a long split within it, when to give up.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::means;
use crate::data::{Interrupt, Limits};
use crate::options::Options;

/// Asking the system how much memory is in use takes as long as many small steps.
const WEIGH_EVERY: Duration = Duration::from_millis(2);

/// How long work may take to notice a limit, and the stack that the limits on nesting allow for.
const GRACE: Duration = Duration::from_millis(40);
const STACK: usize = 8 << 20;
/// The next weighing never comes once the search has taken over.
const HANDED_OVER: u64 = u64::MAX;

pub(crate) struct Watch {
    options: Options,
    pub deadline: Option<Instant>,
    started: Instant,
    /// When to look at the memory next, in microseconds from the start. The search sees to its own.
    next_weighing: AtomicU64,
    /// The most bytes that the process may hold.
    most: OnceLock<usize>,
    lacks_memory: AtomicBool,
    /// Whether the algorithm is greedy, and so ends soon without help.
    is_greedy: AtomicBool,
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
            is_greedy: AtomicBool::new(false),
        })
    }

    pub fn interrupt(self: &Arc<Watch>) -> Interrupt {
        Interrupt(self.clone())
    }

    /// Once this is true it stays so. The ranks of a cluster give up only together, in the search.
    pub fn must_stop(&self) -> bool {
        if self.options.cluster.is_some() {
            return false;
        }
        if let Some(interlude) = self.options.interlude.as_ref().filter(|_| !self.is_greedy.load(Relaxed)) {
            interlude();
        }
        let now = Instant::now();
        self.weigh(now);
        self.lacks_memory()
            || self.deadline.is_some_and(|deadline| now >= deadline)
            || self.options.stop.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }

    fn weigh(&self, now: Instant) {
        let elapsed = now - self.started;
        let postpone = |due| (elapsed.as_micros() as u64 >= due).then_some((elapsed + WEIGH_EVERY).as_micros() as u64);
        if self.next_weighing.fetch_update(Relaxed, Relaxed, postpone).is_err() {
            return;
        }
        self.lacks_memory.fetch_or(!self.has_room_for(0), Relaxed);
    }

    pub fn lacks_memory(&self) -> bool {
        self.lacks_memory.load(Relaxed)
    }

    /// From now on there are no interludes, unless one has to pass on the user's flag to stop.
    pub fn go_greedy(&self) {
        self.is_greedy.store(self.options.gap.is_none(), Relaxed);
    }

    /// From now on the search sees to the limits, and narrows itself to fit.
    pub fn hand_over(&self) {
        self.next_weighing.store(HANDED_OVER, Relaxed);
    }

    /// Runs `work`, which hands over when it begins to search. `None` if a limit comes before that,
    /// and the work is slow to notice: it is then left to end by itself.
    pub fn unless_stuck<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (sender, done) = mpsc::channel();
        let worker = std::thread::Builder::new().stack_size(STACK).spawn(move || drop(sender.send(work())));
        let worker = worker.expect("a thread");
        let mut has_stopped = false;
        loop {
            match done.recv_timeout(GRACE) {
                Ok(result) => return Some(result),
                Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(worker.join().expect_err("a panic")),
                Err(RecvTimeoutError::Timeout) if self.next_weighing.load(Relaxed) == HANDED_OVER => {}
                Err(RecvTimeoutError::Timeout) if has_stopped => return None,
                Err(RecvTimeoutError::Timeout) => has_stopped = self.must_stop(),
            }
        }
    }
}

/// Does some work on a new thread, and waits for it.
pub(super) fn on_own_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work).expect("a thread");
        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

impl Limits for Watch {
    fn must_stop(&self) -> bool {
        Watch::must_stop(self)
    }

    fn has_room_for(&self, bytes: usize) -> bool {
        let by_default = || means::resident().saturating_add(means::memory(&self.options));
        means::resident().saturating_add(bytes)
            <= *self.most.get_or_init(|| self.options.memory_limit.unwrap_or_else(by_default))
    }
}
