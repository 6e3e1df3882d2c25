//! What all schemas share: the best solutions, the proved bound, the counts and the limits.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::search::Observer;
use crate::{Checkpoint, Cost, LevelStats, Outcome, Progress, Solution, Stats, Status};

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// The clock is read about this often, however long a step takes.
const POLL_EVERY: Duration = Duration::from_micros(500);

#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    pub deadline: Option<Instant>,
    pub stop: Option<&'a AtomicBool>,
    /// In bytes.
    pub memory: usize,
}

impl Default for Limits<'_> {
    fn default() -> Self {
        Limits { deadline: None, stop: None, memory: usize::MAX }
    }
}

impl Limits<'_> {
    pub fn reached(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.stop.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// Says when to look at the limits: seldom when steps are quick, and after each when they are slow.
pub(crate) struct Countdown {
    polled: Option<Instant>,
    interval: u32,
    left: u32,
}

impl Countdown {
    /// One that is first due after this many steps.
    pub fn after(steps: u32) -> Self {
        Countdown { polled: None, interval: steps, left: steps }
    }

    #[inline]
    pub fn is_due(&mut self) -> bool {
        self.left -= 1;
        self.left == 0 && self.rewind()
    }

    #[cold]
    fn rewind(&mut self) -> bool {
        let now = Instant::now();
        let quick = self.polled.replace(now).is_none_or(|polled| now - polled < POLL_EVERY);
        self.interval = if quick { self.interval * 2 } else { self.interval / 4 }.clamp(1, 256);
        self.left = self.interval;
        true
    }
}

pub(crate) struct Monitor<'a, C> {
    pub limits: Limits<'a>,
    observer: Option<Observer<'a, C>>,
    pub checkpoint: Option<Checkpoint>,
    /// How many solutions are wanted, and the best so far in order.
    pub wanted: usize,
    pub found: Vec<Solution<C>>,
    /// The rank that the caller wants every solution to be below.
    pub below: Option<i64>,
    /// Where another search leaves the cost of its best solution, and the choices of the one that this has outdone.
    pub shared: Option<&'a Cell<Option<C>>>,
    outdone: Vec<u32>,
    /// No solution that is yet to be found has a rank below this.
    pub bound: i64,
    /// Whether every space has been searched or soundly discarded.
    pub complete: bool,
    pub stopped: bool,
    pub out_of_memory: bool,
    pub unsaved: Option<String>,
    pub stats: Stats,
    frontier: usize,
    reported: Instant,
    countdown: Countdown,
}

impl<'a, C: Cost> Monitor<'a, C> {
    pub fn new() -> Self {
        Monitor {
            limits: Limits::default(),
            observer: None,
            checkpoint: None,
            wanted: 1,
            found: Vec::new(),
            below: None,
            shared: None,
            outdone: Vec::new(),
            bound: i64::MIN,
            complete: false,
            stopped: false,
            out_of_memory: false,
            unsaved: None,
            stats: Stats::default(),
            frontier: 0,
            reported: Instant::now(),
            countdown: Countdown::after(1),
        }
    }

    pub fn observe(&mut self, observer: Observer<'a, C>) {
        self.observer = Some(observer);
    }

    /// The rank that a solution must be below to be of use.
    #[inline]
    pub fn to_beat(&self) -> Option<i64> {
        least(self.below, self.found.get(self.wanted - 1).map(|worst| worst.cost.rank()))
    }

    /// The greatest rank that is of use.
    #[inline]
    pub fn ceiling(&self) -> i64 {
        self.to_beat().map_or(i64::MAX, |rank| rank.saturating_sub(1))
    }

    pub fn improves(&self, cost: C) -> bool {
        self.to_beat().is_none_or(|rank| cost.rank() < rank)
    }

    /// The choices of the one solution that is wanted, for another that is about to replace it.
    pub fn take_choices(&mut self) -> Vec<u32> {
        self.found.pop().map_or_else(|| std::mem::take(&mut self.outdone), |best| best.choices)
    }

    pub fn improve(&mut self, solution: Solution<C>) {
        let (rank, key) = (solution.cost.rank(), |known: &Solution<C>| known.cost.rank());
        let equal = self.found.partition_point(|known| key(known) < rank)
            ..self.found.partition_point(|known| key(known) <= rank);
        // A wider pass finds again what a narrower one found.
        if self.found[equal.clone()].iter().all(|known| known.choices != solution.choices) {
            let place = if solution.cycle.is_some() { 0 } else { equal.end };
            self.found.insert(place, solution);
            self.found.truncate(self.wanted);
            self.report(place == 0, None);
        }
    }

    /// Records the least bound among the spaces not yet searched; `None` if there are none.
    pub fn prove(&mut self, open: Option<i64>) {
        match open {
            Some(bound) => self.bound = self.bound.max(bound),
            None => self.complete = true,
        }
    }

    fn is_unbounded(&self) -> bool {
        self.found.first().is_some_and(|best| best.cycle.is_some())
    }

    #[inline]
    pub fn is_proved(&self) -> bool {
        self.complete || self.is_unbounded() || self.to_beat().is_some_and(|rank| rank <= self.bound)
    }

    pub fn frontier(&mut self, width: usize) {
        self.frontier = width;
        self.stats.widest_frontier = self.stats.widest_frontier.max(width);
    }

    pub fn level(&mut self, level: LevelStats) {
        self.report(false, Some(level));
        if let Some(cost) = self.shared.and_then(Cell::get).filter(|&cost| self.improves(cost)) {
            (self.below, self.outdone) = (Some(cost.rank()), self.take_choices());
        }
    }

    /// To be called for each split. Says whether a limit has been reached.
    #[inline]
    pub fn tick(&mut self) -> bool {
        if self.countdown.is_due() {
            self.stopped |= self.limits.reached();
            if self.observer.is_some() && self.reported.elapsed() >= REPORT_EVERY {
                self.reported = Instant::now();
                self.report(false, None);
            }
        }
        self.stopped
    }

    fn best_rank(&self) -> Option<i64> {
        self.found.first().map(|best| best.cost.rank())
    }

    fn known_bound(&self) -> Option<C> {
        let bound = least(self.best_rank(), (!self.is_proved()).then_some(self.bound));
        bound.filter(|&bound| !self.is_unbounded() && (bound > i64::MIN || self.is_proved())).map(C::from_rank)
    }

    fn report(&mut self, improved: bool, level: Option<LevelStats>) {
        let bound = self.observer.as_ref().and_then(|_| self.known_bound());
        if let Some(observer) = &mut self.observer {
            let (best, frontier, stats) = (self.found.first(), self.frontier, self.stats);
            observer(&Progress { best, improved, bound, frontier, level, stats });
        }
    }

    pub fn outcome(self) -> Outcome<C> {
        let status = match (self.best_rank(), self.is_proved()) {
            _ if self.is_unbounded() => Status::Unbounded,
            (Some(_), true) => Status::Optimal,
            (Some(_), false) => Status::Feasible,
            (None, true) => Status::Infeasible,
            (None, false) => Status::Unknown,
        };
        let (bound, mut found) = (self.known_bound(), self.found.into_iter());
        let (stats, out_of_memory, unsaved) = (self.stats, self.out_of_memory, self.unsaved);
        Outcome { status, bound, best: found.next(), others: found.collect(), stats, out_of_memory, unsaved }
    }
}

/// The lesser of two bounds on sets of spaces, where `None` stands for no spaces.
#[inline]
pub(crate) fn least(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        _ => a.or(b),
    }
}
