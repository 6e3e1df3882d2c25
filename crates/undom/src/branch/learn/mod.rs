//! A search that learns a clause from each failure, and splits on what has failed most of late.
//!
//! It is lazy clause generation (Ohrimenko, Stuckey and Codish, 2009). As in Bit-Monnot's Aries, a
//! clause speaks of bounds directly, so a wide range needs no truth values.

mod activity;
mod analysis;

use activity::Activity;
use analysis::Analysis;

use super::model::{Entry, Lit, Var, View};
use super::splits::by_range;
use super::store::{Empty, Narrowed, Store};
use super::{Standing, Worker};

/// The failures between two restarts are this many times a term of Luby's sequence.
const RESTART_UNIT: u64 = 50;
/// Half of the clauses are forgotten after so many failures, and after so many more each time.
const FIRST_MEMORY: u64 = 2000;
const MEMORY_GROWTH: u64 = 200;

pub(super) struct Learner {
    store: Store,
    analysis: Analysis,
    activity: Activity,
    /// The value that each variable is to have first: in the best solution, or else when it last had one.
    phases: Vec<bool>,
    has_solution: bool,
    /// The variables ahead of this one are fixed.
    cursor: Var,
    failures: u64,
    restarts: u64,
    next_restart: u64,
    next_forgetting: u64,
    memory: u64,
}

/// 1, 1, 2, 1, 1, 2, 4 and so on, from the first.
fn luby(mut place: u64) -> u64 {
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

impl Learner {
    pub fn new(store: Store) -> Learner {
        let model = store.model.clone();
        let (mut scores, mut phases) = (vec![0.0; model.domains.len()], model.prefers_high.clone());
        let cases = model.entries.iter().flat_map(Entry::cases);
        for (&(_, lit), rank) in cases.zip(2..) {
            (scores[lit.var() as usize], phases[lit.var() as usize]) = (1.0 / f64::from(rank), !lit.view.is_negative());
        }
        let mut activity = Activity::new(scores);
        let vars = 0..model.domains.len() as Var;
        vars.filter(|&var| model.is_boolean(var) && !store.is_fixed(var)).for_each(|var| activity.insert(var));
        Learner {
            analysis: Analysis::new(model.domains.len()),
            store,
            activity,
            phases,
            has_solution: false,
            cursor: 0,
            failures: 0,
            restarts: 0,
            next_restart: RESTART_UNIT,
            next_forgetting: FIRST_MEMORY,
            memory: FIRST_MEMORY,
        }
    }

    fn back_to(&mut self, depth: usize) {
        for event in self.store.events_beyond(depth) {
            let var = event.view.var();
            if self.store.model.is_boolean(var) {
                self.activity.insert(var);
                if !self.has_solution {
                    self.phases[var as usize] = !event.view.is_negative();
                }
            }
        }
        self.cursor = 0;
        self.store.back_to(depth);
    }

    fn split(&mut self) -> Option<Lit> {
        while let Some(var) = self.activity.pop() {
            self.store.work += 6;
            if !self.store.is_fixed(var) {
                return Some(if self.phases[var as usize] { Lit::on(var) } else { !Lit::on(var) });
            }
        }
        self.cursor = (self.cursor..self.phases.len() as Var).find(|&var| !self.store.is_fixed(var))?;
        Some(by_range(&self.store, self.cursor))
    }

    /// Learns from failures until propagation ends without one. It fails if no decision is to blame.
    fn settle(&mut self) -> Narrowed {
        let mut outcome = self.store.propagate();
        while outcome.is_err() {
            if self.store.depth() == 0 || self.store.is_stuck {
                return Err(Empty);
            }
            let (depth, glue) = self.analysis.run(&mut self.store).ok_or(Empty)?;
            self.failures += 1;
            self.activity.blame(&self.analysis.met);
            self.back_to(depth);
            outcome = self.store.learn(&self.analysis.clause, glue).and_then(|()| self.store.propagate());
        }
        Ok(())
    }

    fn restart(&mut self, limit: i64) -> Narrowed {
        self.back_to(0);
        self.restarts += 1;
        self.next_restart = self.failures + RESTART_UNIT * luby(self.restarts);
        if self.failures >= self.next_forgetting {
            self.memory += MEMORY_GROWTH;
            self.next_forgetting = self.failures + self.memory;
            self.store.forget()?;
        }
        self.store.assume(View::of(self.store.model.cost).at_most(limit))
    }

    fn step(&mut self, standing: &mut Standing) -> Narrowed {
        if standing.limit < self.store.first_range(self.store.model.cost).1 || self.failures >= self.next_restart {
            self.restart(standing.limit)?;
        }
        self.settle()?;
        standing.splits += 1;
        if let Some(lit) = self.split() {
            self.store.descend();
            return self.store.assume(lit);
        }
        let values = self.store.values();
        (self.phases, self.has_solution) = (values.iter().map(|&value| value > 0).collect(), true);
        standing.improve(&self.store.model, values);
        Ok(())
    }
}

impl Worker for Learner {
    fn work(&self) -> u64 {
        self.store.work
    }

    fn advance(&mut self, standing: &mut Standing) {
        let outcome = self.step(standing);
        standing.is_stuck |= self.store.is_stuck;
        standing.prove(outcome.ok().map(|()| self.store.first_range(self.store.model.cost).0));
    }
}
