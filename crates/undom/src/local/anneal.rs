//! Simulated annealing, in which a broken requirement is paid for at a price that keeps it broken half the time.

use std::sync::Arc;
use std::time::Instant;

use fastrand::Rng;

use super::live::{Live, NOISE};
use super::schedule::Schedule;
use super::{Model, Neighbourhood};
use crate::value::Value;

/// A search is idle once so many rounds have found nothing better.
const IDLE_ROUNDS: u32 = 3;
/// The steps between two looks at the limits, and between two adjustments.
const BURST: u64 = 16;
const EPOCH: u64 = 16 * BURST;

/// What a move takes beside the gates that it changes, and what each of those takes, in units of about 10 ns.
const WORK_A_MOVE: u64 = 15;
const WORK_A_GATE: u64 = 2;

/// How many times over the temperature could double in a round, and the limits on one adjustment.
const AGILITY: f64 = 100.0;
const ADJUSTMENT: (f64, f64) = (0.004, 0.1);
/// The temperature falls at most this many times as fast as it rises.
const QUENCH: f64 = 5.0;
/// The range of the temperature and the prices.
const LIMITS: (f64, f64) = (1e-9, 1e15);

/// A move this many temperatures uphill is never taken.
const HOPELESS: f64 = 20.0;

/// The kinds of move are drawn from so many lots. Some are shared out evenly, and the rest by success.
const LOTS: usize = 64;
const EVEN_SHARE: f64 = 0.25;
const EPOCHS_BETWEEN_DRAWS: u64 = 32;

/// One kind of move of one neighbourhood, and how it has fared of late.
struct Kind {
    neighbourhood: usize,
    number: usize,
    tried: f64,
    gained: f64,
}

/// One line of search.
pub(crate) struct Walker {
    model: Arc<Model>,
    live: Live,
    neighbourhoods: Vec<Box<dyn Neighbourhood>>,
    rng: Rng,
    schedule: Schedule,
    kinds: Vec<Kind>,
    lots: Vec<usize>,
    temperature: f64,
    /// The price of each requirement's flaws.
    prices: Vec<f64>,
    /// The guide plus the price of the flaws.
    energy: f64,
    /// In this epoch: the moves uphill, the sum of their chances, and how often each requirement was seen to hold.
    uphill: (f64, f64),
    held: Vec<u64>,
    /// The best cost, negated if it is maximized. Its result is saved only as the search is about to leave it.
    best_cost: f64,
    best: Option<Vec<Value>>,
    is_at_best: bool,
    /// The least cost in this round, and the share of the moves uphill that was being taken then.
    round_best: (f64, f64),
    share: f64,
    /// How many rounds have ended since the last better solution, and in all.
    idle_rounds: u32,
    pub rounds: u32,
    moves: u64,
}

impl Walker {
    /// Whether more time is unlikely to bring anything better.
    pub fn is_idle(&self) -> bool {
        self.idle_rounds >= IDLE_ROUNDS
    }

    pub fn new(model: &Arc<Model>, seed: u64, initial: Option<&[Value]>, deadline: Option<Instant>) -> Walker {
        let mut live = Live::new(model.wiring.clone());
        let mut neighbourhoods = model.neighbourhoods(&mut live);
        initial.iter().for_each(|results| neighbourhoods.iter_mut().for_each(|own| own.load(results, &mut live)));
        live.refresh();
        let of = |(neighbourhood, count)| {
            (0..count).map(move |number| Kind { neighbourhood, number, tried: 1.0, gained: 1.0 })
        };
        let kinds = neighbourhoods.iter().map(|own| own.kinds()).enumerate().flat_map(of).collect();
        let cost = live.value(model.cost).abs();
        let scale =
            if model.target.is_some() || cost >= super::HUGE { 1.0 } else { (cost / model.size() as f64).max(1.0) };
        let mut walker = Walker {
            model: model.clone(),
            live,
            neighbourhoods,
            rng: Rng::with_seed(seed),
            schedule: Schedule::new(model.size(), deadline),
            kinds,
            lots: Vec::new(),
            temperature: scale * ADJUSTMENT.1,
            prices: vec![scale; model.flaws.len()],
            energy: 0.0,
            uphill: (0.0, 0.0),
            held: vec![0; model.flaws.len()],
            best_cost: f64::INFINITY,
            best: None,
            is_at_best: false,
            round_best: (f64::INFINITY, 0.0),
            share: 0.0,
            idle_rounds: 0,
            rounds: 0,
            moves: 0,
        };
        walker.draw_lots();
        walker.aim_below(walker.live.value(model.cost));
        walker.note_cost();
        walker
    }

    /// The best cost so far, negated if it is maximized, and its results.
    pub fn best(&mut self) -> Option<(f64, &[Value])> {
        self.save();
        self.best.as_deref().map(|best| (self.best_cost, best))
    }

    /// How many rows there are to place.
    pub fn rows(&self) -> usize {
        self.model.size()
    }

    /// The work that it has done, by a count that does not depend on the clock.
    pub fn work(&self) -> u64 {
        self.moves * WORK_A_MOVE + self.live.computed * WORK_A_GATE
    }

    /// Goes on until `is_done`, which is asked every few steps.
    pub fn run(&mut self, is_done: impl Fn(&Walker) -> bool) {
        while !is_done(self) {
            (0..BURST).for_each(|_| self.step());
            // No cost short of the target is of use. So a flaw is then no worse than as much excess.
            let is_aiming = self.model.target.is_some() && self.best_cost.is_finite();
            let allowed = if is_aiming { self.live.value(self.model.guide) } else { 0.0 } + NOISE;
            for (held, &flaw) in self.held.iter_mut().zip(&self.model.flaws) {
                *held += BURST * u64::from(self.live.value(flaw) <= allowed);
            }
            (self.schedule.steps, self.moves) = (self.schedule.steps + BURST, self.moves + BURST);
            if self.schedule.steps.is_multiple_of(EPOCH) {
                self.adjust();
            }
        }
    }

    /// Takes one move and takes another back, or loads what it saves. It gives the results and their cost.
    #[cfg(test)]
    pub fn wander(&mut self, reloads: bool) -> (Vec<Value>, f64) {
        for is_kept in [true, false] {
            let Kind { neighbourhood, number, .. } = self.kinds[self.rng.usize(..self.kinds.len())];
            let is_made = self.neighbourhoods[neighbourhood].propose(number, &mut self.rng, &mut self.live);
            self.live.settle();
            if is_made && is_kept {
                self.neighbourhoods[neighbourhood].commit();
                self.live.commit();
            }
            self.live.undo();
        }
        if reloads {
            let results = self.results();
            self.neighbourhoods.iter_mut().for_each(|own| own.load(&results, &mut self.live));
            self.live.refresh();
        }
        (self.results(), self.feasible_cost())
    }

    fn step(&mut self) {
        let lot = self.lots[self.rng.usize(..self.lots.len())];
        let Kind { neighbourhood, number, .. } = self.kinds[lot];
        self.kinds[lot].tried += 1.0;
        if !self.neighbourhoods[neighbourhood].propose(number, &mut self.rng, &mut self.live) {
            return;
        }
        self.live.settle();
        let (rise, is_best) = (self.energy() - self.energy, self.feasible_cost() < self.best_cost - NOISE);
        if rise > NOISE && !is_best {
            let chance = if rise > HOPELESS * self.temperature { 0.0 } else { (-rise / self.temperature).exp() };
            self.uphill = (self.uphill.0 + 1.0, self.uphill.1 + chance);
            if self.rng.f64() >= chance {
                return self.live.undo();
            }
        }
        if !is_best {
            self.save();
        }
        self.neighbourhoods[neighbourhood].commit();
        self.live.commit();
        self.kinds[lot].gained += f64::from(rise.abs() > NOISE);
        self.note_cost();
    }

    fn energy(&self) -> f64 {
        let paid = self.model.flaws.iter().zip(&self.prices).map(|(&flaw, price)| price * self.live.value(flaw));
        self.live.value(self.model.guide) + paid.sum::<f64>()
    }

    /// It is infinite while a requirement is broken.
    fn feasible_cost(&self) -> f64 {
        let is_feasible = self.model.flaws.iter().all(|&flaw| self.live.value(flaw) <= NOISE);
        if is_feasible { self.live.value(self.model.cost) } else { f64::INFINITY }
    }

    fn note_cost(&mut self) {
        let cost = self.feasible_cost();
        if cost < self.best_cost - NOISE {
            (self.best_cost, self.is_at_best, self.idle_rounds) = (cost, true, 0);
            self.aim_below(cost);
        }
        // A round starts from the best so far, which says nothing of its own heat.
        if cost < self.round_best.0 - NOISE && self.schedule.steps > self.schedule.length / 8 {
            self.round_best = (cost, self.share);
        }
        self.energy = self.energy();
    }

    fn aim_below(&mut self, cost: f64) {
        let Some(target) = self.model.target else { return };
        self.live.set(target, cost - if self.model.is_whole { 1.0 } else { cost.abs() * ADJUSTMENT.0 });
        self.live.settle();
        self.live.commit();
    }

    fn results(&self) -> Vec<Value> {
        let mut results = vec![Value::Bool(false); self.model.finds];
        self.neighbourhoods.iter().for_each(|own| own.save(&mut results));
        results
    }

    fn save(&mut self) {
        if std::mem::take(&mut self.is_at_best) {
            self.best = Some(self.results());
        }
    }

    /// Moves the temperature and the prices towards their aims, at the end of an epoch.
    fn adjust(&mut self) {
        let progress = self.schedule.progress();
        let step = (AGILITY * EPOCH as f64 / self.schedule.length as f64).clamp(ADJUSTMENT.0, ADJUSTMENT.1);
        self.share = self.schedule.share(progress.min(1.0));
        let (moves, chances) = std::mem::take(&mut self.uphill);
        if moves > 0.0 {
            let shortfall = (1.0 - chances / moves / self.share).max(-QUENCH);
            self.temperature = (self.temperature * (1.0 + step * shortfall)).clamp(LIMITS.0, LIMITS.1);
        }
        for (price, held) in self.prices.iter_mut().zip(&mut self.held) {
            let broken = 1.0 - std::mem::take(held) as f64 / EPOCH as f64;
            *price = (*price * (1.0 + step * (2.0 * broken - 1.0))).clamp(LIMITS.0, LIMITS.1);
        }
        if self.schedule.steps.is_multiple_of(EPOCH * EPOCHS_BETWEEN_DRAWS) {
            self.draw_lots();
        }
        if progress >= 1.0 {
            self.next_round();
        }
        self.energy = self.energy();
    }

    fn draw_lots(&mut self) {
        let success = |kind: &Kind| (kind.gained + NOISE) / kind.tried;
        let (all, count) = (self.kinds.iter().map(success).sum::<f64>(), self.kinds.len() as f64);
        self.lots.clear();
        for (number, kind) in self.kinds.iter_mut().enumerate() {
            let share = EVEN_SHARE / count + (1.0 - EVEN_SHARE) * success(kind) / all;
            self.lots.extend(std::iter::repeat_n(number, (share * LOTS as f64).ceil() as usize));
            (kind.tried, kind.gained) = (kind.tried / 2.0 + 1.0, kind.gained / 2.0);
        }
    }

    fn next_round(&mut self) {
        self.save();
        if let Some(best) = &self.best {
            self.neighbourhoods.iter_mut().for_each(|own| own.load(best, &mut self.live));
        }
        self.live.refresh();
        self.schedule.next_round(std::mem::replace(&mut self.round_best, (f64::INFINITY, 0.0)).1);
        (self.rounds, self.idle_rounds) = (self.rounds + 1, self.idle_rounds + 1);
    }
}
