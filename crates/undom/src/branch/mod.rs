//! Search in spaces that know what is left: each holds the bounds of every variable of a [`Model`].
//!
//! A few unlike searches take turns, counted in steps, and share the best solution and the best bound.
//! So what they find does not depend on the clock, or on the number of threads.

#[cfg(test)]
pub(crate) mod audit;
mod brancher;
mod cliques;
mod learn;
pub(crate) mod model;
mod packing;
mod pairs;
mod probing;
mod relax;
mod splits;
mod store;

use std::sync::{Arc, Mutex};

use brancher::{Bound, Brancher};
use cliques::Cliques;
use learn::Learner;
use model::Model;
use packing::Packing;
use pairs::PairSearch;
pub(crate) use pairs::{Pair, Pairs};
use relax::Relaxation;
use store::Store;

use crate::rules::{Rule, Rules};

/// The share of a turn that goes to a search which does not look the most promising.
const MINOR_SHARE: f64 = 0.25;
/// A search looks at the limits after so many steps.
const STEPS_BETWEEN_POLLS: u64 = 20_000;

/// What a search knows, and has found.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    /// Only a solution that costs no more than this is of use.
    pub limit: i64,
    /// No such solution costs less than this.
    pub bound: i64,
    /// The value of each variable in the solution that set the limit, if one of these searches did.
    pub found: Option<Vec<i64>>,
    /// Whether a search gave up in a way that leaves its bound in doubt.
    pub is_stuck: bool,
    pub splits: u64,
}

impl Standing {
    /// Whether nothing is left to search.
    pub fn is_done(&self) -> bool {
        self.bound > self.limit
    }

    fn improve(&mut self, model: &Model, values: Vec<i64>) {
        (self.limit, self.found) = (values[model.cost as usize] - 1, Some(values));
    }

    /// Records the least bound of all that has yet to be searched, or `None` if nothing has.
    fn prove(&mut self, open: Option<i64>) {
        self.bound = self.bound.max(open.unwrap_or(i64::MAX)).min(self.limit + 1);
    }
}

/// One line of search.
trait Worker: Send {
    /// The steps that it has made.
    fn work(&self) -> u64;

    /// Goes on for a moment.
    fn advance(&mut self, standing: &mut Standing);

    /// Whether it has turned out to be worth little.
    fn is_idle(&self) -> bool {
        false
    }

    /// Whether it is still working out its first bound.
    fn is_warming_up(&self) -> bool {
        false
    }
}

/// Which searches and bounds may be used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Methods {
    pub learning: bool,
    pub relaxation: bool,
    pub cliques: bool,
    pub packing: bool,
}

impl Methods {
    pub fn allowed_by(rules: Rules) -> Methods {
        Methods {
            learning: rules.has(Rule::Learning),
            relaxation: rules.has(Rule::LinearRelaxation),
            cliques: rules.has(Rule::Cliques),
            packing: rules.has(Rule::Packing),
        }
    }
}

/// What a search rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    Learning,
    Relaxation,
    Cliques,
    Packing,
    Pairs,
    Propagation,
}

struct Member {
    worker: Box<dyn Worker>,
    basis: Basis,
    /// The steps that it may have made by now, and the best bound that it has proved by itself.
    allowance: u64,
    bound: i64,
}

pub(crate) struct Team {
    members: Vec<Member>,
    pub standing: Standing,
}

impl Team {
    /// Searches for solutions that cost no more than `limit`.
    pub fn new(model: &Arc<Model>, pairs: Option<Pairs>, methods: Methods, limit: i64) -> Team {
        let (store, begun) = Store::new(model);
        let limit = limit.min(model.domains[model.cost as usize].1);
        let mut standing = Standing { limit, bound: i64::MIN, found: None, is_stuck: store.is_stuck, splits: 0 };
        standing.prove(begun.ok().map(|()| store.least_cost()));
        let mut members = Vec::new();
        if begun.is_err() {
            return Team { members, standing };
        }
        let mut enlist = |basis, worker| members.push(Member { worker, basis, allowance: store.work, bound: i64::MIN });
        let branch = |bounds: Vec<Box<dyn Bound>>| Box::new(Brancher::new(store.clone(), bounds)) as Box<dyn Worker>;
        let cliques = methods.cliques.then(|| Cliques::find(&store)).flatten();
        let packings = if methods.packing { Packing::find(&store) } else { Vec::new() };
        let has_cost = model.cost_terms.iter().any(|&(var, _)| !store.is_fixed(var));
        let is_relaxed = methods.relaxation && (has_cost || !model.trees.is_empty()) && !model.cuts.is_empty();
        match (pairs, cliques) {
            (Some(pairs), _) => {
                enlist(Basis::Pairs, Box::new(PairSearch::new(pairs, store.clone())) as Box<dyn Worker>)
            }
            (_, Some(cliques)) => enlist(Basis::Cliques, branch(vec![Box::new(cliques)])),
            _ if !packings.is_empty() => {
                enlist(Basis::Packing, branch(packings.into_iter().map(|own| Box::new(own) as _).collect()))
            }
            _ => enlist(Basis::Propagation, branch(Vec::new())),
        }
        if is_relaxed {
            enlist(Basis::Relaxation, branch(vec![Box::new(Relaxation::new(&store))]));
        }
        if methods.learning {
            enlist(Basis::Learning, Box::new(Learner::new(store.clone())));
        }
        Team { members, standing }
    }

    /// What each of its searches rests on.
    pub fn bases(&self) -> impl Iterator<Item = Basis> {
        self.members.iter().map(|member| member.basis)
    }

    /// Whether one of them rests on a structure that was found in the model.
    pub fn has_specialist(&self) -> bool {
        self.bases().any(|basis| matches!(basis, Basis::Cliques | Basis::Packing | Basis::Pairs))
    }

    /// From now on only solutions that cost no more than this are of use.
    pub fn lower_limit(&mut self, limit: i64) {
        if limit < self.standing.limit {
            (self.standing.limit, self.standing.found) = (limit, None);
            self.standing.prove(Some(i64::MIN));
        }
    }

    /// What each member gets of a turn. One is in the lead, and the others together get about as much.
    fn shares(&self) -> Vec<f64> {
        let find = |basis| self.members.iter().find(|member| member.basis == basis);
        let plain = [Basis::Learning, Basis::Propagation].into_iter().filter_map(find).map(|member| member.bound).max();
        let relaxed = find(Basis::Relaxation).filter(|own| !own.worker.is_idle());
        let is_ahead = relaxed.is_some_and(|own| own.worker.is_warming_up() || Some(own.bound) > plain);
        let is_special = self.has_specialist();
        let share = |member: &Member| match member.basis {
            Basis::Cliques | Basis::Packing | Basis::Pairs => 1.0,
            Basis::Relaxation if relaxed.is_none() => MINOR_SHARE * MINOR_SHARE,
            Basis::Relaxation if is_special || !is_ahead => MINOR_SHARE,
            Basis::Relaxation => 1.0,
            Basis::Learning if is_special || is_ahead => MINOR_SHARE,
            Basis::Learning => 1.0,
            Basis::Propagation if is_ahead => MINOR_SHARE * MINOR_SHARE,
            Basis::Propagation => 1.0 - MINOR_SHARE,
        };
        self.members.iter().map(share).collect()
    }

    /// One turn of so many steps. Some other work may be done `beside` it.
    pub fn run(
        &mut self,
        steps: u64,
        threads: usize,
        must_stop: &(dyn Fn() -> bool + Sync),
        beside: impl FnOnce() + Send,
    ) {
        let fresh = Standing { bound: i64::MIN, found: None, splits: 0, ..self.standing };
        let (shares, mut standings) = (self.shares(), vec![fresh; self.members.len()]);
        let mut jobs: Vec<(f64, Box<dyn FnOnce() + Send>)> = vec![(1.0 - MINOR_SHARE, Box::new(beside))];
        for ((member, standing), share) in self.members.iter_mut().zip(&mut standings).zip(shares) {
            member.allowance += (steps as f64 * share) as u64;
            jobs.push((share, Box::new(move || member.run(standing, must_stop))));
        }
        jobs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (helpers, jobs) = (threads.min(jobs.len()).saturating_sub(1), Mutex::new(jobs));
        let work = || std::iter::from_fn(|| jobs.lock().ok()?.pop()).for_each(|(_, job)| job());
        std::thread::scope(|scope| {
            (0..helpers).for_each(|_| drop(scope.spawn(work)));
            work();
        });
        drop(jobs);
        for own in standings {
            if own.limit < self.standing.limit {
                (self.standing.limit, self.standing.found) = (own.limit, own.found);
            }
            self.standing.prove(Some(own.bound));
            self.standing.is_stuck |= own.is_stuck;
            self.standing.splits += own.splits;
        }
    }
}

impl Member {
    fn run(&mut self, standing: &mut Standing, must_stop: &dyn Fn() -> bool) {
        let mut next_poll = self.worker.work() + STEPS_BETWEEN_POLLS;
        while self.worker.work() < self.allowance && !standing.is_done() && !standing.is_stuck {
            self.worker.advance(standing);
            if self.worker.work() >= next_poll {
                next_poll = self.worker.work() + STEPS_BETWEEN_POLLS;
                if must_stop() {
                    break;
                }
            }
        }
        self.bound = self.bound.max(standing.bound);
    }
}
