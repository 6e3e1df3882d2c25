//! How hot the annealing is, and for how long. It goes in rounds, each longer than the last.
//!
//! Costs come in any unit. So the schedule says what share of the moves uphill is taken, and the
//! temperature follows that.

use std::time::Instant;

/// The steps of the first round, and how many more it has for each row.
const FIRST_STEPS: u64 = 10_000;
const FIRST_STEPS_A_ROW: u64 = 20;
/// With few rows there is little to try, so it has no more than this for each.
const MOST_FIRST_STEPS_A_ROW: u64 = 300;
const GROWTH: u32 = 3;

/// The share of the moves uphill that is taken as a round begins, and the least that it ends on.
const HOT: f64 = 0.2;
const COLD: f64 = 2e-5;
/// The share falls at most this many times over in a round.
const WIDEST_FALL: f64 = 2000.0;
/// A round with fewer steps for each row than this could not mend what so much heat would break.
const STEPS_A_ROW_TO_MELT: f64 = 20_000.0;
/// A round ends at a share this many times below that at which the last found its best.
const COLDER: f64 = 4.0;

/// The share of the time that is left at which the last round is to end.
const IN_TIME: f64 = 0.97;

pub(super) struct Schedule {
    rows: usize,
    /// The steps that this round has made, and is to make.
    pub steps: u64,
    pub length: u64,
    begun: Instant,
    deadline: Option<Instant>,
    /// Whether this round is the last ahead of the deadline, and goes by the clock.
    is_timed: bool,
    coldest: f64,
}

impl Schedule {
    pub fn new(rows: usize, deadline: Option<Instant>) -> Schedule {
        let length = (FIRST_STEPS + FIRST_STEPS_A_ROW * rows as u64).min(MOST_FIRST_STEPS_A_ROW * rows as u64);
        Schedule {
            rows,
            steps: 0,
            length,
            begun: Instant::now(),
            deadline,
            is_timed: false,
            coldest: HOT / WIDEST_FALL,
        }
    }

    /// How far the round has got, from 0 to 1.
    pub fn progress(&self) -> f64 {
        match self.deadline.filter(|_| self.is_timed) {
            Some(deadline) => self.begun.elapsed().div_duration_f64(deadline - self.begun) / IN_TIME,
            None => self.steps as f64 / self.length as f64,
        }
    }

    /// The share of the moves uphill that is to be taken at that point.
    pub fn share(&self, progress: f64) -> f64 {
        let hottest = (self.length as f64 / self.rows as f64 / STEPS_A_ROW_TO_MELT).clamp(HOT / 20.0, HOT);
        let hottest = hottest.min(self.coldest * WIDEST_FALL);
        hottest * (self.coldest.min(hottest / COLDER) / hottest).powf(progress)
    }

    /// Begins a round, after one that found its best at this share.
    pub fn next_round(&mut self, fruitful: f64) {
        let (now, next) = (Instant::now(), self.begun.elapsed() * GROWTH);
        // One long round finds more than a short one and a part of the next.
        self.is_timed = self.deadline.is_some_and(|deadline| deadline > now && now + next * (1 + GROWTH) > deadline);
        self.coldest = (self.coldest * fruitful / COLDER).sqrt().max(COLD);
        (self.length, self.steps, self.begun) = (self.length.saturating_mul(GROWTH.into()), 0, now);
    }
}
