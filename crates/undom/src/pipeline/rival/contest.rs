//! The searches of one model, and the local search that gives them solutions to beat.

use std::sync::Arc;

use crate::branch::{Methods, Standing, Team};
use crate::data::Data;
use crate::flatten::{Flat, Refusal};
use crate::local::{self, Walker};
use crate::options::Options;
use crate::pipeline::watch::on_own_stack;
use crate::rules::Rule;
use crate::shapes::Candidate;
use crate::spec::Specification;

/// A turn is this share of all the steps so far, within these limits. So a solution is soon passed on, and threads pay.
const TURNS_SO_FAR: u64 = 8;
const TURN: (u64, u64) = (50_000, 2_000_000);

/// The steps that the searches get to show what they are worth, and how many more for each term of the model.
const TRIAL: u64 = 1_000_000;
const TRIAL_A_TERM: u64 = 50;

/// What local search gets of a turn: while it finds more, and once it is idle.
const WALKING: f64 = 0.75;
const IDLING: f64 = 0.1;
const STEPS_A_TERM_TO_WALK: u64 = 4;

pub(super) struct Contest {
    pub flat: Flat,
    team: Team,
    /// Whether local search is yet to be begun.
    walks: bool,
    walker: Option<Walker>,
    /// The steps of all turns so far, and those that local search may have made.
    steps: u64,
    walked: u64,
}

impl Contest {
    /// It looks for solutions that cost no more than `limit`, with a model of no more than `most_size` terms.
    pub fn new(
        spec: &Specification,
        data: &Data,
        options: &Options,
        most_size: usize,
        limit: i64,
    ) -> Result<Contest, Refusal> {
        let flat = Flat::derive(spec, data, options.rules, most_size)?;
        let team = Team::new(&flat.model, flat.pairs.clone(), Methods::allowed_by(options.rules), limit);
        let walks = options.rules.has(Rule::LocalSearch);
        Ok(Contest { flat, team, walks, walker: None, steps: 0, walked: 0 })
    }

    /// Begins local search, once the other searches have taken about as long as that takes to derive.
    pub fn enlist_walker(&mut self, spec: &Specification, data: &Data, seed: u64) {
        if self.steps < self.flat.size as u64 * STEPS_A_TERM_TO_WALK || !std::mem::take(&mut self.walks) {
            return;
        }
        // It has no deadline, so that its steps do not depend on the clock.
        let walker = |model| Walker::new(&Arc::new(model), !seed, None, None);
        self.walker = on_own_stack(|| local::Model::derive(spec, data).map(walker));
    }

    pub fn standing(&self) -> &Standing {
        &self.team.standing
    }

    pub fn lower_limit(&mut self, limit: i64) {
        self.team.lower_limit(limit);
    }

    /// Whether its bound says by now what it is worth. A search with a bound of its own shows little before it is done.
    pub fn is_judged_by_bound(&self) -> bool {
        self.steps >= TRIAL + TRIAL_A_TERM * self.flat.size as u64 && !self.team.has_specialist()
    }

    pub fn next_turn(&self) -> u64 {
        (self.steps / TURNS_SO_FAR).clamp(TURN.0, TURN.1)
    }

    pub fn take_turn(&mut self, threads: usize, must_stop: &(dyn Fn() -> bool + Sync)) {
        let (steps, is_idle) = (self.next_turn(), self.walker.iter().all(|walker| walker.is_idle()));
        self.steps += steps;
        self.walked += (steps as f64 * if is_idle { IDLING } else { WALKING }) as u64;
        let (walker, allowance) = (&mut self.walker, self.walked);
        let walk = || walker.iter_mut().for_each(|own| own.run(|own| own.work() >= allowance || must_stop()));
        self.team.run(steps, threads, must_stop, walk);
    }

    /// The solution that has set the limit in the last turn. Within it is `None` if it cannot be read.
    pub fn take_found(&mut self) -> Option<Option<Candidate>> {
        self.team.standing.found.take().map(|values| self.flat.candidate(&values))
    }

    /// The best result of local search and the cost that it claims, if that is less than `known`.
    pub fn walked_to(&mut self, known: f64) -> Option<(f64, Candidate)> {
        let (claimed, results) = self.walker.as_mut()?.best().filter(|&(claimed, _)| claimed < known)?;
        Some((claimed, Candidate::of(results.to_vec())))
    }
}
