//! Where there is no local search, stretches of the best run are solved again, in turns with the search of the whole.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use fastrand::Rng;
use undom_search::{Neighbourhood, Schema, Search, Solution};

use super::improve::{FIRST_TURN, LEADING, LONGEST_PAUSE, SHORTEST_PAUSE, TRAILING};
use crate::jit::Compiled;
use crate::options::Options;

/// The shortest stretch. The others are twice, four times and so on as long.
const SHORTEST: usize = 4;

/// The beam for a length of stretch starts at this width. It doubles after this many misses for each stretch in the run.
const FIRST_WIDTH: usize = 4;
const MISSES: usize = 4;

/// The most bytes and the most time for one stretch.
const MEMORY: usize = 32 << 20;
const PATIENCE: Duration = Duration::from_millis(500);

/// How the stretches of one length have fared.
#[derive(Clone, Copy)]
struct Record {
    width: usize,
    misses: usize,
    /// The spaces that were split. The length with the fewest is next.
    work: u64,
}

pub(super) struct Repairs<'a> {
    theory: &'a Compiled<'a>,
    stop: Option<&'a AtomicBool>,
    deadline: Option<Instant>,
    rng: Rng,
    records: Vec<Record>,
    /// The best that a repair has made.
    pub best: Option<Solution<i64>>,
    started: Instant,
    /// When the last turn ended, and by how much it ran over.
    paused: Instant,
    owed: Duration,
}

impl<'a> Repairs<'a> {
    pub fn new(theory: &'a Compiled, options: &'a Options, deadline: Option<Instant>) -> Self {
        let (rng, now, stop) = (Rng::with_seed(options.seed), Instant::now(), options.stop.as_deref());
        Repairs {
            theory,
            stop,
            deadline,
            rng,
            records: Vec::new(),
            best: None,
            started: now,
            paused: now,
            owed: Duration::ZERO,
        }
    }

    /// The better of its own best and the whole search's.
    pub fn better<'s>(&'s self, other: Option<&'s Solution<i64>>) -> Option<&'s Solution<i64>> {
        self.best.as_ref().filter(|own| other.is_none_or(|other| own.cost < other.cost)).or(other)
    }

    /// Repairs for a while if it is due. It is true if that has given a solution better than both.
    pub fn take_turn(&mut self, found: &Solution<i64>) -> bool {
        let pause = self.paused.elapsed();
        if self.started.elapsed() < FIRST_TURN || pause < SHORTEST_PAUSE || found.choices.len() < 2 * SHORTEST {
            return false;
        }
        let mut best = self.better(Some(found)).unwrap_or(found).clone();
        let (before, share) = (best.cost, if best.cost < found.cost { LEADING } else { TRAILING });
        let (begun, due) = (Instant::now(), pause.min(LONGEST_PAUSE).mul_f64(share));
        while self.owed + begun.elapsed() < due {
            best = self.repair(&best).unwrap_or(best);
        }
        (self.owed, self.paused) = ((self.owed + begun.elapsed()).saturating_sub(due), Instant::now());
        let is_better = best.cost < before;
        self.best = is_better.then_some(best).or(self.best.take());
        is_better
    }

    fn repair(&mut self, best: &Solution<i64>) -> Option<Solution<i64>> {
        let (steps, fresh) = (best.choices.len(), Record { width: FIRST_WIDTH, misses: 0, work: 0 });
        self.records.resize((steps / SHORTEST).checked_ilog2()? as usize + 1, fresh);
        let (doublings, record) = self.records.iter_mut().enumerate().min_by_key(|(_, record)| record.work)?;
        let length = SHORTEST << doublings;
        let start = self.rng.usize(..=steps - length);
        let soon = Instant::now() + PATIENCE;
        let search = Search::new(Schema::Beam).widths(Some(record.width), Some(record.width)).below(best.cost);
        let search = search.memory_limit(MEMORY).deadline(self.deadline.map_or(soon, |deadline| deadline.min(soon)));
        let near = Neighbourhood::new(self.theory, &best.choices, start..start + length);
        // An error is left for the search of the whole to meet, and to confirm.
        let outcome = self.stop.into_iter().fold(search, Search::stop_on).run(&near).ok();
        record.work += outcome.as_ref().map_or(0, |outcome| outcome.stats.expanded) + steps as u64;
        let better = outcome.and_then(|outcome| outcome.best);
        record.misses = if better.is_some() { 0 } else { record.misses + 1 };
        if record.misses * length > MISSES * steps {
            (record.width, record.misses) = (record.width.saturating_mul(2), 0);
        }
        better
    }
}
