//! The latest time at each place from which each element can still be reached, by any way there.

use super::order::{Matrix, Order};
use super::rounding::LEAST_ORDINARY;
use crate::bits;

const NEVER: f64 = f64::NEG_INFINITY;

const ALWAYS: f64 = f64::INFINITY;

/// Closing over all ways takes time in the cube of this.
const MOST_PLACES: usize = 320;

/// The masks stay within about the second-level cache.
const MOST_WORDS: usize = 1 << 16;

/// A clock's steps, from each place to each element.
#[derive(Clone)]
pub struct Steps {
    /// The step adds at least `delay`, and ends no earlier than `floor`.
    delay: Matrix,
    floor: Matrix,
    /// The latest time at which it can begin.
    latest: Matrix,
    /// What rounding could amount to.
    slack: f64,
}

pub struct Reach {
    /// For each place and element, and for each place and the goal.
    latest: Matrix,
    finish: Vec<f64>,
    slack: f64,
    /// The order, with the steps that are too late and the precedences that are forced.
    order: Order,
}

/// For each place and each tick of time, the elements still in reach.
pub struct Masks {
    sets: Vec<u64>,
    ticks: usize,
    /// A power of two.
    width: f64,
    /// Whether anything ever gets out of reach.
    binds: bool,
}

/// Whether there are few enough elements to look ahead. If not, everything stays in reach.
pub fn is_small(order: &Order, by_place: bool) -> bool {
    order.size <= if by_place { MOST_PLACES } else { MOST_WORDS / 4 }
}

impl Steps {
    /// A step can begin up to its entry in `limits`, if its entry in `possible` is not zero.
    pub fn new(
        order: &Order,
        delay: &Matrix,
        floor: &Matrix,
        limits: &Matrix,
        possible: &Matrix,
        by_place: bool,
        slack: f64,
    ) -> Steps {
        let mut latest = Matrix::filled(if by_place { order.size } else { 1 }, order.size, NEVER);
        for from in if by_place { order.places() } else { vec![0] } {
            let usable = |&&to: &&usize| possible.get(from, to) != 0.0 && (!by_place || order.is_usable(from, to));
            for &to in order.members.iter().filter(usable) {
                latest.cells[from * order.size + to] = limits.get(from, to);
            }
        }
        Steps { delay: delay.clone(), floor: floor.clone(), latest, slack }
    }

    /// The latest time to begin a step that must end by `limit`.
    #[inline]
    fn in_time_for(&self, from: usize, to: usize, limit: f64) -> f64 {
        if self.floor.get(from, to) > limit + self.slack {
            NEVER
        } else {
            self.latest.get(from, to).min(limit - self.delay.get(from, to))
        }
    }

    /// `finish` has the latest time at which each place can be the goal, and the clock starts at
    /// `first`. `None` if `must_stop` says so on the way.
    pub fn look_ahead(&self, order: &Order, finish: &[f64], first: f64, must_stop: &dyn Fn() -> bool) -> Option<Reach> {
        if !is_small(order, self.latest.has_rows()) {
            let latest = Matrix { size: order.size, cells: vec![ALWAYS; self.latest.cells.len()] };
            return Some(Reach { latest, finish: vec![ALWAYS; order.size], slack: self.slack, order: order.clone() });
        }
        self.clone().tighten(order.clone(), finish.to_vec(), first, must_stop)
    }

    fn tighten(
        mut self,
        mut order: Order,
        mut finish: Vec<f64>,
        first: f64,
        must_stop: &dyn Fn() -> bool,
    ) -> Option<Reach> {
        let places = order.places();
        if !self.latest.has_rows() {
            let anywhere = finish.iter().copied().fold(NEVER, f64::max);
            finish.fill(anywhere);
        } else {
            // From a place, the goal may be reached at once or by way of other elements.
            while let Some(()) = relax(&places, |from| {
                let onwards =
                    order.members.iter().map(|&to| self.in_time_for(from, to, finish[to])).fold(finish[from], f64::max);
                std::mem::replace(&mut finish[from], onwards) < onwards
            }) {}
        }
        let rows: &[usize] = if self.latest.has_rows() { &places } else { &[0] };
        for (&from, &to) in rows.iter().flat_map(|from| order.members.iter().map(move |to| (from, to))) {
            self.latest.cells[from * order.size + to] = self.in_time_for(from, to, finish[to]);
        }
        let latest = closure(&self, &order, &places, must_stop)?;
        consequences(&self, &latest, &mut order, &places, first);
        Some(Reach { latest, finish, slack: self.slack, order })
    }
}

impl Reach {
    pub fn order(&self) -> Order {
        self.order.clone()
    }

    fn rows(&self) -> usize {
        self.latest.cells.len() / self.latest.size
    }

    /// The latest time at each place that leads to a goal, for times from `origin` on.
    pub fn ends(&self, origin: f64) -> Vec<f64> {
        self.finish.iter().map(|limit| (limit + self.slack).max(origin - 1.0)).take(self.rows()).collect()
    }

    /// Turns the thresholds into masks, for times from `origin` on.
    pub fn masks(&self, origin: f64, real: bool) -> Masks {
        let order = &self.order;
        let (rows, words) = (self.rows(), bits::words(order.size));
        let limit = |from: usize, to: usize| self.latest.get(from, to) + self.slack;
        let limits = || (0..rows).flat_map(|from| order.members.iter().map(move |&to| limit(from, to)));
        let horizon = limits().filter(|limit| limit.is_finite()).reduce(f64::max);
        let binds = horizon.is_some() || limits().any(|limit| limit == NEVER);
        let span = (horizon.unwrap_or(origin) - origin).max(0.0);
        let finest = span / (MOST_WORDS / (rows * words)).max(8) as f64;
        let width = finest.max(if real { LEAST_ORDINARY } else { 1.0 }).log2().ceil().exp2();
        let ticks = (span / width) as usize + 2;
        let mut sets = vec![0u64; rows * ticks * words];
        for (from, masks) in sets.chunks_mut(ticks * words).enumerate() {
            for (to, limit) in
                order.members.iter().map(|&to| (to, limit(from, to))).filter(|&(_, limit)| limit >= origin)
            {
                bits::insert(&mut masks[(((limit - origin) / width) as usize).min(ticks - 1) * words..], to);
            }
            (0..(ticks - 1) * words).rev().for_each(|word| masks[word] |= masks[word + words]);
        }
        Masks { sets, ticks, width, binds }
    }
}

impl Masks {
    pub fn binds(&self) -> bool {
        self.binds
    }

    pub fn sets(&self) -> Vec<u64> {
        self.sets.clone()
    }

    pub fn ticks(&self) -> usize {
        self.ticks
    }

    pub fn last_tick(&self) -> f64 {
        (self.ticks - 1) as f64
    }

    /// What a time is divided by to give its tick; for a real, what it is multiplied by.
    pub fn scale(&self, real: bool) -> f64 {
        if real { 1.0 / self.width } else { self.width }
    }
}

/// Runs `improve` on each place, and says whether any changed.
fn relax(places: &[usize], mut improve: impl FnMut(usize) -> bool) -> Option<()> {
    places.iter().fold(false, |changed, &place| improve(place) | changed).then_some(())
}

/// The latest time at each place from which each element can be taken, at once or after others.
fn closure(steps: &Steps, order: &Order, places: &[usize], must_stop: &dyn Fn() -> bool) -> Option<Matrix> {
    let (mut reach, size) = (steps.latest.clone(), order.size);
    let mut row = vec![NEVER; size];
    while reach.has_rows()
        && let Some(()) = relax(places, |from| {
            row.copy_from_slice(reach.row(from));
            for &via in order.members.iter().filter(|&&via| steps.latest.get(from, via) > NEVER) {
                let (latest, delay) = (steps.latest.get(from, via), steps.delay.get(from, via));
                let floor = steps.floor.get(from, via) - steps.slack;
                for (best, &onwards) in row.iter_mut().zip(reach.row(via)) {
                    let begin = if onwards - delay < latest { onwards - delay } else { latest };
                    *best = if onwards >= floor && begin > *best { begin } else { *best };
                }
            }
            let changed = row != reach.row(from);
            reach.cells[from * size..][..size].copy_from_slice(&row);
            changed
        })
    {
        if must_stop() {
            return None;
        }
    }
    Some(reach)
}

/// Rules out the steps that are too late even at the earliest, and finds the orders that are forced.
fn consequences(steps: &Steps, reach: &Matrix, order: &mut Order, places: &[usize], first: f64) {
    let arrival = |from: usize, to: usize, time: f64| match time <= steps.latest.get(from, to) + steps.slack {
        true => (time + steps.delay.get(from, to)).max(steps.floor.get(from, to)),
        false => ALWAYS,
    };
    let (mut earliest, members) = (vec![ALWAYS; order.size], order.members.clone());
    members.iter().for_each(|&to| earliest[to] = arrival(order.start(), to, first));
    let taken_at = loop {
        let taken_at = earliest.clone();
        if !reach.has_rows() {
            break taken_at;
        }
        for (&from, &to) in members.iter().flat_map(|from| members.iter().map(move |to| (from, to))) {
            earliest[to] = earliest[to].min(arrival(from, to, earliest[from]));
        }
        if earliest == taken_at {
            break taken_at;
        }
    };
    let too_late = |from: usize, time: f64, to: usize| time > reach.get(from, to) + steps.slack;
    if order.can_order() {
        for (&second, &first) in members.iter().flat_map(|a| members.iter().map(move |b| (a, b))) {
            if first != second && too_late(second, taken_at[second], first) {
                order.must_precede(first, second);
            }
        }
    }
    for &from in places.iter().filter(|_| reach.has_rows()) {
        let time = if from == order.start() { first } else { taken_at[from] };
        // In a permutation, whatever cannot come before a step must still be in reach after it.
        let later = |&&other: &&usize| from != order.start() && other != from && too_late(other, taken_at[other], from);
        let follow: Vec<_> = members.iter().filter(later).filter(|_| order.exhaustive).collect();
        for &to in &members {
            let time = arrival(from, to, time);
            if time == ALWAYS || follow.iter().any(|&&other| other != to && too_late(to, time, other)) {
                order.rule_out(from, to);
            }
        }
    }
}
