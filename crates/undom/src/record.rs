//! What a search did, kept for a report.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use undom_search::LevelStats;

use crate::diagnostic::Span;
use crate::number::Number;

/// When there are this many moments, every other one is forgotten.
const MOST_MOMENTS: usize = 4096;

#[derive(Default)]
pub(crate) struct Recorder(Mutex<Record>);

#[derive(Default)]
pub(crate) struct Record {
    started: Option<Instant>,
    /// The reason and the place of each test in the kernel.
    pub tests: Vec<(String, Span)>,
    /// What each test has removed: in all, and when the last level ended.
    pub removed: Vec<u64>,
    earlier: Vec<u64>,
    /// The levels of the latest pass, each with what the tests removed while it was split.
    pub levels: Vec<(LevelStats, Vec<u64>)>,
    pub passes: usize,
    pub dominated: u64,
    pub lost: u64,
    pub moments: Vec<Moment>,
}

#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub seconds: f64,
    pub cost: Option<f64>,
    pub bound: Option<f64>,
}

impl Recorder {
    /// The record, which ends with the answer's own cost and bound.
    pub fn finish(self, cost: Option<Number>, bound: Option<Number>) -> Record {
        self.observe(cost, bound, None);
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn lock(&self) -> MutexGuard<'_, Record> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn begin(&self, tests: Vec<(String, Span)>) {
        let (removed, earlier) = (vec![0; tests.len()], vec![0; tests.len()]);
        *self.lock() = Record { started: Some(Instant::now()), tests, removed, earlier, ..Record::default() };
    }

    /// Takes in what the kernel's tally wrote for one space.
    pub fn count(&self, marks: &[u64]) {
        let removed = &mut self.lock().removed;
        for &mark in marks {
            let count = &mut removed[mark as usize / 2];
            *count = if mark % 2 == 0 { *count + 1 } else { *count - 1 };
        }
    }

    pub fn observe(&self, cost: Option<Number>, bound: Option<Number>, level: Option<LevelStats>) {
        let (cost, bound) = (cost.map(Number::as_f64), bound.map(Number::as_f64));
        let record = &mut *self.lock();
        if record.moments.len() == MOST_MOMENTS {
            record.moments = record.moments.iter().copied().step_by(2).collect();
        }
        if let Some(started) = record.started
            && record.moments.last().is_none_or(|last| (last.cost, last.bound) != (cost, bound))
        {
            record.moments.push(Moment { seconds: started.elapsed().as_secs_f64(), cost, bound });
        }
        let Some(level) = level else { return };
        if record.levels.last().is_none_or(|(last, _)| level.depth <= last.depth) {
            record.levels.clear();
            record.passes += 1;
        }
        let removed = record.removed.iter().zip(&record.earlier).map(|(now, before)| now - before).collect();
        record.earlier.clone_from(&record.removed);
        record.dominated += level.dominated as u64;
        record.lost += level.lost as u64;
        record.levels.push((level, removed));
    }
}
