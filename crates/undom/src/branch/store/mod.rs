//! A space: the bounds that each variable has left, with a trail that takes them back.
//!
//! Each propagator wakes only when a bound that it reads has changed, and leaves a reason for what it does.

mod clauses;
mod cycles;
mod distinct;
mod reasons;
mod rows;
mod wiring;

use std::collections::VecDeque;
use std::sync::Arc;

use clauses::Clauses;
use cycles::Chains;
pub(super) use reasons::Reason;
use rustc_hash::FxHashMap;
use wiring::{Reaction, Wiring};

use super::model::{Lit, Model, Var, View};

/// No event.
pub(super) const NONE: u32 = u32::MAX;

/// Differences in a circle raise each other a little at a time. With wide ranges, that ends after so many events.
const LONGEST_TRAIL: usize = 1_000_000;

/// A space holds no solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Empty;

pub(super) type Narrowed = Result<(), Empty>;

/// One rise of one bound.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub view: View,
    /// The event before it on the same view.
    pub earlier: u32,
    pub old: i64,
    pub new: i64,
    pub level: u32,
    pub reason: Reason,
}

#[derive(Clone)]
pub(super) struct Store {
    pub model: Arc<Model>,
    wiring: Arc<Wiring>,
    /// For each view: its lower bound, that bound before any decision, and its last event.
    lows: Vec<i64>,
    floors: Vec<i64>,
    lasts: Vec<u32>,
    pub trail: Vec<Event>,
    /// The events ahead of this one have been propagated.
    head: usize,
    /// Where each level begins in the trail, and in `noted`.
    levels: Vec<(usize, usize)>,
    /// The reasons that were written down in full.
    noted: Vec<Lit>,
    clauses: Clauses,
    /// By how much the terms of each row could still rise, and the rows that have yet to look at that.
    slacks: Vec<i64>,
    woken: VecDeque<u32>,
    is_woken: Vec<bool>,
    chains: Vec<Chains>,
    /// For a set of variables that differ, and a value: the one that was last fixed to it. It counts only while it still is.
    holders: FxHashMap<(u32, i64), Var>,
    /// What could not be made true, and why it had to be.
    failure: (Lit, Reason),
    /// Whether propagation was given up. A space may then have been called empty that is not.
    pub is_stuck: bool,
    /// The steps so far. Each takes some ten nanoseconds.
    pub work: u64,
}

impl Store {
    /// The space of all solutions, at its fixpoint.
    pub fn new(model: &Arc<Model>) -> (Store, Narrowed) {
        let lows: Vec<_> = model.domains.iter().flat_map(|&(least, most)| [least, -most]).collect();
        let wiring = Arc::new(Wiring::new(model, &lows));
        let mut store = Store {
            model: model.clone(),
            slacks: wiring.rows.iter().map(|row| row.slack(&lows)).collect(),
            woken: (0..wiring.rows.len() as u32).collect(),
            is_woken: vec![true; wiring.rows.len()],
            chains: model.trees.iter().map(Chains::new).collect(),
            holders: FxHashMap::default(),
            clauses: Clauses::new(lows.len()),
            lasts: vec![NONE; lows.len()],
            floors: lows.clone(),
            trail: Vec::new(),
            head: 0,
            levels: Vec::new(),
            noted: Vec::new(),
            failure: (Lit::FALSE, Reason::Given),
            is_stuck: false,
            work: 4 * model.size() as u64,
            wiring,
            lows,
        };
        let begun = store.begin();
        (store, begun)
    }

    fn begin(&mut self) -> Narrowed {
        let (model, wiring) = (self.model.clone(), self.wiring.clone());
        for (view, low) in (0..model.domains.len() as Var).flat_map(|var| [View::of(var), -View::of(var)]).zip(0..) {
            let holds = wiring.reactions(view, i64::MIN, self.floors[low]);
            holds.iter().try_for_each(|&(_, reaction)| self.react(Lit::TRUE, reaction, &wiring))?;
            wiring.distincts(view).iter().try_for_each(|&set| self.keep_apart(set, view))?;
        }
        model.clauses.iter().filter(|clause| clause.len() != 2).try_for_each(|clause| self.add_clause(clause))?;
        self.propagate()
    }

    #[inline]
    pub fn low(&self, view: View) -> i64 {
        self.lows[view.index()]
    }

    #[inline]
    pub fn range(&self, var: Var) -> (i64, i64) {
        (self.low(View::of(var)), -self.low(-View::of(var)))
    }

    /// The range that a variable has before any decision.
    pub fn first_range(&self, var: Var) -> (i64, i64) {
        (self.floors[View::of(var).index()], -self.floors[(-View::of(var)).index()])
    }

    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        let (least, most) = self.range(var);
        least == most
    }

    #[inline]
    pub fn holds(&self, lit: Lit) -> bool {
        self.low(lit.view) >= lit.least
    }

    #[inline]
    pub fn fails(&self, lit: Lit) -> bool {
        self.holds(!lit)
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        !self.holds(lit) && !self.fails(lit)
    }

    /// Whether it holds before any decision.
    pub fn always_holds(&self, lit: Lit) -> bool {
        self.floors[lit.view.index()] >= lit.least
    }

    /// No solution in this space costs less.
    pub fn least_cost(&self) -> i64 {
        self.low(View::of(self.model.cost))
    }

    /// No solution that costs more is looked for.
    pub fn most_cost(&self) -> i64 {
        self.range(self.model.cost).1
    }

    /// By how much the terms of one of the model's rows could still rise.
    pub fn slack(&self, row: usize) -> i64 {
        self.slacks[row]
    }

    /// The value of each variable, once all are fixed.
    pub fn values(&self) -> Vec<i64> {
        self.lows.iter().copied().step_by(2).collect()
    }

    /// How many levels are open.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Opens a level, to which all that follows belongs.
    pub fn descend(&mut self) {
        self.levels.push((self.trail.len(), self.noted.len()));
    }

    /// Makes a statement true, for no reason that could be learnt from.
    pub fn assume(&mut self, lit: Lit) -> Narrowed {
        self.raise(lit, Reason::Given)
    }

    /// Opens a level with this statement, and propagates it.
    pub fn decide(&mut self, lit: Lit) -> Narrowed {
        self.descend();
        self.assume(lit)?;
        self.propagate()
    }

    #[inline]
    fn raise(&mut self, lit: Lit, reason: Reason) -> Narrowed {
        if self.holds(lit) { Ok(()) } else { self.record(lit, reason) }
    }

    fn record(&mut self, lit: Lit, reason: Reason) -> Narrowed {
        if self.fails(lit) {
            self.failure = (lit, reason);
            return Err(Empty);
        }
        let (view, new, level) = (lit.view, lit.least, self.levels.len() as u32);
        let old = std::mem::replace(&mut self.lows[view.index()], new);
        let earlier = std::mem::replace(&mut self.lasts[view.index()], self.trail.len() as u32);
        self.trail.push(Event { view, earlier, old, new, level, reason });
        if level == 0 {
            self.floors[view.index()] = new;
        }
        self.take_slack(view, new - old);
        Ok(())
    }

    /// Runs the propagators until none has more to say.
    pub fn propagate(&mut self) -> Narrowed {
        let wiring = self.wiring.clone();
        loop {
            while let Some(&Event { view, old, new, .. }) = self.trail.get(self.head) {
                self.head += 1;
                let reactions = wiring.reactions(view, old, new);
                self.work += 3 + reactions.len() as u64 / 2;
                for &(least, reaction) in reactions {
                    self.react(view.at_least(least), reaction, &wiring)?;
                }
                self.visit_clauses(view, old, new)?;
                wiring.distincts(view).iter().try_for_each(|&set| self.keep_apart(set, view))?;
            }
            self.is_stuck |= self.trail.len() > LONGEST_TRAIL + self.lows.len();
            if self.is_stuck {
                return Err(Empty);
            }
            let Some(row) = self.woken.pop_front() else { return Ok(()) };
            self.is_woken[row as usize] = false;
            self.tighten(row, &wiring)?;
        }
    }

    #[inline]
    fn react(&mut self, cause: Lit, reaction: Reaction, wiring: &Wiring) -> Narrowed {
        match reaction {
            Reaction::Imply(lit) => self.raise(lit, Reason::Because(cause)),
            Reaction::Exclude { group, own } => {
                let members = &wiring.groups[group as usize];
                self.work += members.len() as u64 / 4;
                let mut others = members.iter().zip(0..).filter(|&(_, place)| place != own);
                others.try_for_each(|(&other, _)| self.raise(!other, Reason::Because(cause)))
            }
            Reaction::Enforce(row) => self.tighten(row, wiring),
            Reaction::Join { tree, arc } => self.join(tree as usize, arc, wiring),
        }
    }

    /// Closes all levels but so many.
    pub fn back_to(&mut self, depth: usize) {
        let Some(&(events, noted)) = self.levels.get(depth) else { return };
        for event in self.trail.drain(events..).rev() {
            (self.lows[event.view.index()], self.lasts[event.view.index()]) = (event.old, event.earlier);
            for &(row, factor) in self.wiring.uses(event.view) {
                self.slacks[row as usize] += factor * (event.new - event.old);
            }
        }
        self.woken.drain(..).for_each(|row| self.is_woken[row as usize] = false);
        self.noted.truncate(noted);
        self.levels.truncate(depth);
        self.head = events;
    }

    /// The events of the levels beyond so many.
    pub fn events_beyond(&self, depth: usize) -> &[Event] {
        &self.trail[self.levels.get(depth).map_or(self.trail.len(), |level| level.0)..]
    }
}
