//! Chooses the split that raises the bound most on both sides, by trial at first and by past gains later.
//!
//! It is the reliability branching of Achterberg, Koch and Martin (2005). A trial proves nothing.

use super::program::Linear;
use super::simplex::Outcome;
use crate::branch::model::{Lit, View};
use crate::branch::store::Store;

/// A value this near a whole number counts as whole.
pub(super) const WHOLE: f64 = 1e-5;
/// A variable whose ends are no farther apart than this is a choice, and not an amount.
const NARROW: i64 = 2;
/// A variable is tried until it has this many gains on record for each side.
const RELIABLE: f64 = 2.0;
/// The most variables that are tried for one split, and the most pivots for each side.
const MOST_TRIALS: usize = 10;
const TRIAL_PIVOTS: usize = 30;
/// A smaller gain counts as this, so that the other side still tells.
const LEAST_GAIN: f64 = 1e-4;

/// The sum of the gains for each unit that a value was moved, and their number.
type Record = (f64, f64);

pub(super) struct Gains {
    /// For each view, the record of raising it. And that of all.
    records: Vec<Record>,
    overall: Record,
    /// For each level, the split that was made there: its upper side, the variable's value, and the cost.
    made: Vec<Option<(Lit, f64, f64)>>,
}

/// The two sides of a split of a column, each with how far it moves the value.
fn sides(linear: &Linear, column: usize) -> [(Lit, f64); 2] {
    let value = linear.simplex.basis.values[column];
    let up = View::of(linear.columns[column]).at_least(value.ceil() as i64);
    [(!up, value - value.floor()), (up, value.ceil() - value)]
}

impl Gains {
    pub fn new(vars: usize) -> Gains {
        Gains { records: vec![(0.0, 0.0); 2 * vars], overall: (1.0, 1.0), made: Vec::new() }
    }

    fn note(&mut self, side: Lit, distance: f64, gain: f64) {
        for record in [&mut self.records[side.view.index()], &mut self.overall] {
            *record = (record.0 + gain.max(0.0) / distance, record.1 + 1.0);
        }
    }

    /// Notes what the last split has gained, when the program has just been solved on one side of it.
    pub fn learn(&mut self, cost: f64, store: &Store) {
        self.made.truncate(store.depth());
        let last = store.depth().checked_sub(1).and_then(|level| self.made.get(level).copied().flatten());
        let Some((up, value, before)) = last else { return };
        match store.holds(up) {
            true => self.note(up, value.ceil() - value, cost - before),
            false => self.note(!up, value - value.floor(), cost - before),
        }
    }

    fn expected(&self, (side, distance): (Lit, f64)) -> f64 {
        let (sum, count) = Some(self.records[side.view.index()]).filter(|own| own.1 > 0.0).unwrap_or(self.overall);
        (distance * sum / count).max(LEAST_GAIN)
    }

    fn tried(&mut self, linear: &mut Linear, column: usize, limit: i64) -> [f64; 2] {
        let (saved, before) = (linear.simplex.basis.clone(), linear.cost());
        sides(linear, column).map(|(side, distance)| {
            let bounds = &mut linear.simplex.basis.bounds[column];
            if side.view.is_negative() {
                bounds.1 = -side.least as f64
            } else {
                bounds.0 = side.least as f64
            }
            let (outcome, gap) = (linear.resume(limit, TRIAL_PIVOTS), (limit + 1) as f64 - before);
            let is_cut_off = matches!(outcome, Outcome::TooDear | Outcome::Infeasible(_));
            let gain = linear.cost() - before;
            linear.simplex.basis.clone_from(&saved);
            linear.simplex.work += (linear.simplex.height().pow(2) / 16 + linear.columns.len() / 2) as u64;
            self.note(side, distance, gain.min(gap));
            if is_cut_off { 2.0 * gap } else { gain }.max(LEAST_GAIN)
        })
    }

    /// The side to take first. `None` if the solution is whole.
    pub fn split(&mut self, linear: &mut Linear, store: &Store) -> Option<Lit> {
        let is_fractional = |&column: &usize| {
            let value = linear.simplex.basis.values[column];
            let (low, high) = store.range(linear.columns[column]);
            low < high && value > low as f64 && value < high as f64 && (value - value.round()).abs() > WHOLE
        };
        let mut open: Vec<_> = (0..linear.columns.len()).filter(is_fractional).collect();
        // A wide variable mostly follows from the narrow ones.
        let width = |(least, most): (i64, i64)| most - least;
        let is_narrow = |column: &usize| width(store.model.domains[linear.columns[*column] as usize]) <= NARROW;
        if open.iter().any(is_narrow) {
            open.retain(is_narrow);
        }
        let guess = |column| (sides(linear, column).map(|side| self.expected(side)), column);
        let mut rated: Vec<_> = open.into_iter().map(guess).collect();
        let score = |gains: &[f64; 2]| gains[0] * gains[1];
        rated.sort_by(|a, b| score(&b.0).total_cmp(&score(&a.0)));
        rated.truncate(MOST_TRIALS);
        let has_choice = rated.len() > 1;
        for (gains, column) in rated.iter_mut().filter(|_| has_choice) {
            if sides(linear, *column).iter().any(|(side, _)| self.records[side.view.index()].1 < RELIABLE) {
                *gains = self.tried(linear, *column, store.most_cost());
            }
        }
        self.made.resize(store.depth(), None);
        let (gains, column) = rated.into_iter().rev().max_by(|a, b| score(&a.0).total_cmp(&score(&b.0)))?;
        let [(down, _), (up, _)] = sides(linear, column);
        self.made.push(Some((up, linear.simplex.basis.values[column], linear.cost())));
        Some(if gains[0] < gains[1] { down } else { up })
    }
}
