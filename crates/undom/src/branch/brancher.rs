//! Branch and bound, in short dives from the open space with the least bound.
//!
//! It is the hybrid best-first search of Allouche, de Givry, Katsirelos, Schiex and Zytnicki (2015). It
//! learns nothing, so a bound need give no reasons. An open space is only the decisions that lead to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::model::{Lit, View};
use super::splits::Splits;
use super::store::{Empty, Narrowed, Store};
use super::{Standing, Worker, probing};

/// The open spaces hold no more decisions than this. Beyond it, a dive goes on to its end.
const MOST_DECISIONS_KEPT: usize = 4_000_000;

/// What discards spaces that propagation alone would keep, and knows where to split the others.
pub(super) trait Bound: Send {
    /// Narrows a space that is at its fixpoint, and leaves it at one. It is false if it is to be called again.
    fn prune(&mut self, store: &mut Store) -> Result<bool, Empty>;

    /// What to try first in the space that it has just pruned.
    fn split(&mut self, store: &mut Store) -> Option<Lit>;

    /// How many times a dive goes back, before it looks for a space with a better bound.
    fn patience(&self) -> u32 {
        u32::MAX
    }

    /// Whether it has turned out to be worth less than it costs.
    fn is_idle(&self) -> bool {
        false
    }
}

/// A space that waits. The least bound is next, and among equals the deepest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    bound: Reverse<i64>,
    depth: usize,
    decisions: Vec<Lit>,
}

struct Split {
    taken: Lit,
    /// The bound of the other side, if that has yet to be searched.
    other: Option<i64>,
}

pub(super) struct Brancher {
    store: Store,
    bounds: Vec<Box<dyn Bound>>,
    splits: Splits,
    open: BinaryHeap<Open>,
    kept: usize,
    /// The decisions that the dive began with, which are all in the first level, and those that it has made.
    start: Vec<Lit>,
    dive: Vec<Split>,
    patience: u32,
    /// The limit on the cost under which the space of all solutions was last pruned, and probed.
    root_limit: Option<i64>,
    probed_limit: Option<i64>,
    has_dived: bool,
}

impl Brancher {
    pub fn new(store: Store, bounds: Vec<Box<dyn Bound>>) -> Brancher {
        let all = Open { bound: Reverse(store.least_cost()), depth: 0, decisions: Vec::new() };
        Brancher {
            splits: Splits::new(&store.model),
            store,
            bounds,
            open: [all].into(),
            kept: 0,
            start: Vec::new(),
            dive: Vec::new(),
            patience: 0,
            root_limit: None,
            probed_limit: None,
            has_dived: false,
        }
    }

    /// It is false if a bound is to be called again.
    fn prune(&mut self, limit: i64) -> Result<bool, Empty> {
        self.store.assume(View::of(self.store.model.cost).at_most(limit))?;
        self.store.propagate()?;
        if self.store.depth() == 0 && self.probed_limit.replace(limit) != Some(limit) {
            probing::probe(&mut self.store)?;
        }
        for bound in &mut self.bounds {
            if !bound.prune(&mut self.store)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Goes to the open space with the least bound. It fails if none is left that could hold a better solution.
    fn begin_dive(&mut self, limit: i64) -> Narrowed {
        if self.root_limit != Some(limit) {
            self.root_limit = self.prune(limit)?.then_some(limit);
            return Ok(());
        }
        let next = self.open.pop().filter(|open| open.bound.0 <= limit).ok_or(Empty)?;
        self.patience = self.bounds.iter().map(|bound| bound.patience()).min().unwrap_or(u32::MAX);
        (self.kept, self.start, self.has_dived) = (self.kept - next.depth, next.decisions, true);
        self.store.descend();
        let least = View::of(self.store.model.cost).at_least(next.bound.0);
        if self.start.iter().chain([&least]).try_for_each(|&lit| self.store.assume(lit)).is_err() {
            self.store.back_to(0);
        }
        Ok(())
    }

    fn step(&mut self, standing: &mut Standing) {
        match self.prune(standing.limit) {
            Ok(false) => return,
            Err(_) => {
                self.splits.note_failure();
                return self.go_back(standing.limit);
            }
            Ok(true) => standing.splits += 1,
        }
        let wish = self.bounds.iter_mut().find_map(|bound| bound.split(&mut self.store));
        let Some(taken) = wish.or_else(|| self.splits.next(&mut self.store)) else {
            standing.improve(&self.store.model, self.store.values());
            return self.go_back(standing.limit);
        };
        self.take(Split { taken, other: Some(self.store.least_cost()) });
    }

    fn take(&mut self, split: Split) {
        self.store.descend();
        self.store.assume(split.taken).expect("a split leaves both sides open");
        self.dive.push(split);
    }

    fn go_back(&mut self, limit: i64) {
        self.patience = self.patience.saturating_sub(1);
        if (self.patience == 0 || self.root_limit != Some(limit)) && self.kept < MOST_DECISIONS_KEPT {
            self.put_off(limit);
        }
        while let Some(Split { taken, other }) = self.dive.pop() {
            if other.is_some_and(|bound| bound <= limit) {
                self.store.back_to(1 + self.dive.len());
                return self.take(Split { taken: !taken, other: None });
            }
        }
        self.store.back_to(0);
    }

    /// Ends the dive, and keeps the spaces that it has left out.
    fn put_off(&mut self, limit: i64) {
        for Split { taken, other } in self.dive.drain(..) {
            if let Some(bound) = other.filter(|&bound| bound <= limit) {
                let decisions = [&self.start[..], &[!taken]].concat();
                self.kept += decisions.len();
                self.open.push(Open { bound: Reverse(bound), depth: decisions.len(), decisions });
            }
            self.start.push(taken);
        }
    }

    /// The least bound of all that has yet to be searched.
    fn least_bound(&self) -> Option<i64> {
        let current = (self.store.depth() > 0).then(|| self.store.least_cost());
        let waiting = self.dive.iter().find_map(|split| split.other);
        let least = [current, waiting, self.open.peek().map(|open| open.bound.0)].into_iter().flatten().min()?;
        Some(least.max(self.store.first_range(self.store.model.cost).0))
    }
}

impl Worker for Brancher {
    fn work(&self) -> u64 {
        self.store.work
    }

    fn advance(&mut self, standing: &mut Standing) {
        let mut outcome = Ok(());
        if self.store.depth() == 0 {
            outcome = self.begin_dive(standing.limit)
        } else {
            self.step(standing)
        }
        self.store.work += 10;
        standing.is_stuck |= self.store.is_stuck;
        standing.prove(outcome.ok().and_then(|()| self.least_bound()));
    }

    fn is_idle(&self) -> bool {
        self.bounds.iter().any(|bound| bound.is_idle())
    }

    fn is_warming_up(&self) -> bool {
        !self.has_dived
    }
}
