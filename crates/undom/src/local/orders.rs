//! The neighbours of a map whose least solution is best: orders of its rows, and not their values.
//!
//! Requirements keep values apart: `x[a] + gap <= x[b]`, or that or its reverse. An order of the rows
//! decides each such choice, and then each value is as low as those ahead of it allow.

use std::sync::Arc;

use fastrand::Rng;

use super::Neighbourhood;
use super::live::Live;
use crate::circuit::{Choices, Circuit, Gate, Table, Wire};
use crate::value::Value;

/// The value of an entry that has not had its turn.
const UNSET: f64 = f64::NEG_INFINITY;

/// An entry that holds another back if it comes first.
#[derive(Clone, Copy)]
struct Hold {
    entry: u32,
    /// Whether it must come first.
    is_fixed: bool,
    gap: f32,
}

/// What all searches of one problem share.
pub(super) struct Gaps {
    pub table: Table,
    floors: Vec<f64>,
    holds: Vec<Vec<Hold>>,
    /// An order that keeps to the fixed holds.
    first_order: Vec<u32>,
    cost: Wire,
}

/// The entries `a` and `b` and the gap, if this flaw is that of `x[a] + gap <= x[b]`. There may be no `a`.
fn difference(circuit: &Circuit, table: &Table, flaw: Wire) -> Option<(Option<usize>, usize, f64)> {
    let Gate::Max(zero, over) = circuit.gates[flaw as usize] else { return None };
    let sum = Some(circuit.linear(over)).filter(|_| circuit.fixed(zero) == Some(0.0))?;
    let is_gap = sum.constant >= 0.0 && f64::from(sum.constant as f32) == sum.constant;
    match sum.terms[..] {
        [(b, -1.0)] => Some((None, table.entry(b)?, sum.constant)),
        [(a, 1.0), (b, -1.0)] | [(b, -1.0), (a, 1.0)] if is_gap => {
            Some((Some(table.entry(a)?), table.entry(b)?, sum.constant))
        }
        _ => None,
    }
}

/// Whether a wire never falls as the inputs rise.
fn rises(circuit: &Circuit, wire: Wire) -> bool {
    let keeps_order = |gate: &Gate| match *gate {
        Gate::Sum(sum) => circuit.sums[sum as usize].terms.iter().all(|&(_, factor)| factor > 0.0),
        _ => matches!(gate, Gate::Input | Gate::Constant(_) | Gate::Add(..) | Gate::Min(..) | Gate::Max(..)),
    };
    circuit.gates.iter().zip(circuit.needed_by([wire])).all(|(gate, is_needed)| !is_needed || keeps_order(gate))
}

/// An order in which each entry comes after its fixed holds, unless they form a circle.
fn ordered(holds: &[Vec<Hold>], rank: impl Fn(usize) -> i64) -> Option<Vec<u32>> {
    let (mut waits, mut followers) = (vec![0; holds.len()], vec![Vec::new(); holds.len()]);
    for (entry, own) in holds.iter().enumerate() {
        for hold in own.iter().filter(|hold| hold.is_fixed) {
            waits[entry] += 1;
            followers[hold.entry as usize].push(entry);
        }
    }
    let key = |entry| std::cmp::Reverse((rank(entry), entry));
    let mut ready: std::collections::BinaryHeap<_> =
        (0..holds.len()).filter(|&entry| waits[entry] == 0).map(key).collect();
    let mut order = Vec::new();
    while let Some(std::cmp::Reverse((_, entry))) = ready.pop() {
        order.push(entry as u32);
        for &follower in &followers[entry] {
            waits[follower] -= 1;
            ready.extend((waits[follower] == 0).then(|| key(follower)));
        }
    }
    (order.len() == holds.len()).then_some(order)
}

impl Gaps {
    /// Takes from `flaws` those that every order avoids. It gives the table back if it has no choice of orders.
    pub fn find(circuit: &mut Circuit, table: Table, cost: Wire, flaws: &mut Vec<Vec<Wire>>) -> Result<Gaps, Table> {
        let Choices::Range(least, most) = table.choices else { return Err(table) };
        let (mut floors, mut holds) = (vec![least as f64; table.rows.len()], vec![Vec::new(); table.rows.len()]);
        let hold = |entry: usize, is_fixed, gap: f64| Hold { entry: entry as u32, is_fixed, gap: gap as f32 };
        let mut is_left = |&flaw: &Wire| {
            let read = |flaw| difference(circuit, &table, flaw);
            let sides = if let Gate::Min(one, other) = circuit.gates[flaw as usize] {
                read(one).zip(read(other))
            } else {
                None
            };
            match (read(flaw), sides) {
                (Some((None, entry, floor)), _) => floors[entry] = floors[entry].max(floor),
                (Some((Some(a), b, gap)), _) => holds[b].push(hold(a, true, gap)),
                (_, Some(((Some(a), b, gap), (Some(c), d, back)))) if (a, b) == (d, c) => {
                    holds[b].push(hold(a, false, gap));
                    holds[a].push(hold(b, false, back));
                }
                _ => return true,
            }
            false
        };
        let mut left: Vec<Vec<_>> =
            flaws.iter().map(|group| group.iter().copied().filter(&mut is_left).collect()).collect();
        let has_choice = !table.is_subset && holds.iter().flatten().any(|hold| !hold.is_fixed) && rises(circuit, cost);
        let waits = |entry: usize| holds[entry].iter().filter(|hold| hold.is_fixed).count() as i64;
        let Some(first_order) = ordered(&holds, waits).filter(|_| has_choice) else { return Err(table) };
        let greatest = circuit.tree(Gate::Max, (table.first..).take(table.rows.len()).collect());
        let over = circuit.sum(-(most as f64), greatest.map(|greatest| (greatest, 1.0)));
        left.push(vec![circuit.excess(over)]);
        *flaws = left;
        Ok(Gaps { table, floors, holds, first_order, cost })
    }
}

#[derive(Clone)]
struct Schedule {
    order: Vec<u32>,
    values: Vec<f64>,
}

pub(super) struct Orders {
    gaps: Arc<Gaps>,
    now: Schedule,
    proposed: Schedule,
    /// The pairs that may trade places on the way to an entry, and the entries that a move puts off.
    pairs: Vec<(u32, u32)>,
    put_off: Vec<u32>,
    is_put_off: Vec<bool>,
}

impl Orders {
    pub fn new(gaps: &Arc<Gaps>, live: &mut Live) -> Orders {
        let now = Schedule { order: gaps.first_order.clone(), values: gaps.floors.clone() };
        let is_put_off = vec![false; gaps.floors.len()];
        let mut own = Orders {
            gaps: gaps.clone(),
            proposed: now.clone(),
            now,
            pairs: Vec::new(),
            put_off: Vec::new(),
            is_put_off,
        };
        own.push_up(0, live);
        own.commit();
        own
    }

    /// Gives the least values to the entries from this place of the proposed order on.
    fn push_up(&mut self, from: usize, live: &mut Live) {
        let Schedule { order, values } = &mut self.proposed;
        order[from..].iter().for_each(|&entry| values[entry as usize] = UNSET);
        for &entry in &order[from..] {
            let pushes =
                self.gaps.holds[entry as usize].iter().map(|hold| values[hold.entry as usize] + f64::from(hold.gap));
            let value =
                pushes.fold(self.gaps.floors[entry as usize], |most, push| if push > most { push } else { most });
            values[entry as usize] = value;
            live.set(self.gaps.table.first + entry, value);
        }
    }

    /// Two entries of which the first holds the second back and need not, on the way to a flaw or to the cost.
    fn critical_pair(&mut self, rng: &mut Rng, live: &Live) -> Option<(u32, u32)> {
        let culprit = live.some_flaw(rng).unwrap_or(self.gaps.cost);
        let (mut entry, values) = (self.gaps.table.entry(live.blame(culprit, rng)?)?, &self.now.values);
        self.pairs.clear();
        // Gaps of nothing can lead round in a circle.
        for _ in 0..values.len() {
            let is_tight = |hold: &&Hold| values[hold.entry as usize] + f64::from(hold.gap) == values[entry];
            let mut tight = self.gaps.holds[entry].iter().filter(is_tight);
            let Some(first) = tight.next() else { break };
            let hold = tight.next().filter(|_| rng.bool()).unwrap_or(first);
            self.pairs.extend((!hold.is_fixed).then_some((hold.entry, entry as u32)));
            entry = hold.entry as usize;
        }
        rng.choice(&self.pairs).copied()
    }

    /// Proposes the order in which `a` comes after `b`, as does all between them that `a` holds back.
    fn turn_round(&mut self, (a, b): (u32, u32)) -> Option<usize> {
        let place = |entry| self.now.order.iter().position(|&own| own == entry);
        let (from, to) = Some((place(a)?, place(b)?)).filter(|(from, to)| from < to)?;
        self.put_off.drain(..).for_each(|entry| self.is_put_off[entry as usize] = false);
        self.proposed.values.clone_from(&self.now.values);
        let order = &mut self.proposed.order;
        order.clear();
        order.extend(&self.now.order[..from]);
        for &entry in &self.now.order[from..=to] {
            let binds = |hold: &Hold| self.is_put_off[hold.entry as usize] && (hold.is_fixed || entry != b);
            if entry != a && !self.gaps.holds[entry as usize].iter().any(binds) {
                order.push(entry);
                continue;
            }
            self.is_put_off[entry as usize] = true;
            self.put_off.push(entry);
        }
        order.extend(self.put_off.iter().chain(&self.now.order[to + 1..]));
        (!self.is_put_off[b as usize]).then_some(from)
    }
}

impl Neighbourhood for Orders {
    fn kinds(&self) -> usize {
        1
    }

    fn propose(&mut self, _: usize, rng: &mut Rng, live: &mut Live) -> bool {
        let from = self.critical_pair(rng, live).and_then(|pair| self.turn_round(pair));
        from.map(|from| self.push_up(from, live)).is_some()
    }

    fn commit(&mut self) {
        std::mem::swap(&mut self.now, &mut self.proposed);
    }

    fn save(&self, results: &mut [Value]) {
        self.gaps.table.save(self.now.values.iter().map(|&value| value as i64), results);
    }

    fn load(&mut self, results: &[Value], live: &mut Live) {
        let values = self.gaps.table.load(results);
        self.proposed.order = ordered(&self.gaps.holds, |entry| values[entry]).expect("there was a first order");
        self.push_up(0, live);
        self.commit();
    }
}
