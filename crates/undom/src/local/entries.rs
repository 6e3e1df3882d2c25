//! The neighbours of a subset or a map: other values for one entry or two. A subset's entries are 0 and 1.

use std::sync::Arc;

use fastrand::Rng;

use super::Neighbourhood;
use super::live::Live;
use crate::circuit::{Table, Wire};
use crate::value::Value;

/// How many entries are looked at to find one with another value.
const LOOKS: usize = 64;

/// How far apart two entries may be, for an amount to pass from one to the other.
const REACH: usize = 4;

#[derive(Clone, Copy)]
enum Move {
    /// An entry gets another value.
    Change,
    /// Two entries trade values.
    Swap,
    /// An entry that has a part in a flaw gets another value.
    Mend,
    /// An entry gets another value, and so does one that has a part in what that breaks.
    Chain,
    /// An amount passes from an entry to one close by.
    Pass,
}

const KINDS: [Move; 5] = [Move::Change, Move::Swap, Move::Mend, Move::Chain, Move::Pass];

pub(super) struct Entries {
    table: Arc<Table>,
    values: Vec<i64>,
    /// The changes that were proposed last.
    changes: Vec<(usize, i64)>,
}

impl Entries {
    /// A subset starts empty, and a map with values that differ as far as they can.
    pub fn new(table: &Arc<Table>, live: &mut Live) -> Entries {
        let first = |entry| if table.is_subset { 0 } else { table.choices.nth(entry) };
        let entries = Entries {
            table: table.clone(),
            values: (0..table.rows.len() as u64).map(first).collect(),
            changes: Vec::new(),
        };
        entries.show(live);
        entries
    }

    fn show(&self, live: &mut Live) {
        (self.table.first..).zip(&self.values).for_each(|(wire, &value)| live.set(wire, value as f64));
    }

    fn change(&mut self, entry: usize, value: i64, live: &mut Live) {
        self.changes.push((entry, value));
        live.set(self.table.first + entry as Wire, value as f64);
    }

    /// An entry whose value is not this one.
    fn unlike(&self, value: i64, rng: &mut Rng) -> Option<usize> {
        (0..LOOKS).map(|_| rng.usize(..self.values.len())).find(|&other| self.values[other] != value)
    }

    /// Small amounts come as often as large ones.
    fn amount(&self, rng: &mut Rng) -> i64 {
        let width = self.table.choices.ends().map_or(1, |(first, last)| (last - first).max(1));
        let most = width >> rng.u32(..=width.ilog2());
        rng.i64(1..=most)
    }

    /// A value that some other entry has, or one close to its own, or any.
    fn other_value(&self, entry: usize, rng: &mut Rng) -> Option<i64> {
        let own = self.values[entry];
        let value = match rng.u8(..8) {
            _ if self.table.is_subset => 1 - own,
            0 => self.table.choices.nth(rng.u64(..)),
            1 => own + self.amount(rng) * if rng.bool() { 1 } else { -1 },
            _ => self.values[rng.usize(..self.values.len())],
        };
        (value != own && self.table.choices.has(value)).then_some(value)
    }

    fn blamed(&self, flaw: Option<Wire>, rng: &mut Rng, live: &Live) -> Option<usize> {
        self.table.entry(live.blame(flaw?, rng)?)
    }

    fn try_move(&mut self, kind: Move, rng: &mut Rng, live: &mut Live) -> Option<()> {
        let entry = match kind {
            Move::Mend => self.blamed(live.some_flaw(rng), rng, live)?,
            // Members are picked as often as the rest, however few they are.
            Move::Chain if self.table.is_subset => self.unlike(rng.bool().into(), rng)?,
            _ => rng.choice(0..self.values.len())?,
        };
        let own = self.values[entry];
        match kind {
            Move::Change | Move::Mend => self.change(entry, self.other_value(entry, rng)?, live),
            Move::Swap => {
                let other = self.unlike(own, rng)?;
                self.change(entry, self.values[other], live);
                self.change(other, own, live);
            }
            Move::Chain => {
                self.change(entry, self.other_value(entry, rng)?, live);
                live.settle();
                let other = self.blamed(live.new_flaw(), rng, live).filter(|&other| other != entry);
                if let Some((other, value)) = other.and_then(|other| Some((other, self.other_value(other, rng)?))) {
                    self.change(other, value, live);
                }
            }
            Move::Pass => {
                let other = (entry + rng.usize(..=2 * REACH)).checked_sub(REACH).filter(|&other| other != entry)?;
                let amount = if rng.bool() { own - self.table.choices.ends()?.0 } else { self.amount(rng) };
                let values = [own - amount, self.values.get(other)? + amount];
                (amount != 0 && values.iter().all(|&value| self.table.choices.has(value))).then_some(())?;
                self.change(entry, values[0], live);
                self.change(other, values[1], live);
            }
        }
        Some(())
    }
}

impl Neighbourhood for Entries {
    fn kinds(&self) -> usize {
        if self.table.is_subset { KINDS.len() - 1 } else { KINDS.len() }
    }

    fn propose(&mut self, kind: usize, rng: &mut Rng, live: &mut Live) -> bool {
        self.changes.clear();
        self.try_move(KINDS[kind], rng, live).is_some()
    }

    fn commit(&mut self) {
        self.changes.iter().for_each(|&(entry, value)| self.values[entry] = value);
    }

    fn save(&self, results: &mut [Value]) {
        self.table.save(self.values.iter().copied(), results);
    }

    fn load(&mut self, results: &[Value], live: &mut Live) {
        self.values = self.table.load(results);
        self.show(live);
    }
}
