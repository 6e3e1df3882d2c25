//! Values and entries that can trade places, shown on the circuit of the spec on its data.
//!
//! A trade is a symmetry if the circuit is the same after it, up to the order of operands. Of the results
//! that symmetries lead to, only the least in one order of the entries is kept (Crawford, Ginsberg, Luks
//! and Roy, 1996). For values, that is: they first appear in ascending order (Law and Lee, 2004).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::circuit::{Circuit, Gate, Tables, Wire};

/// The most gates that are looked at for the symmetries of one result.
const MOST_STEPS: usize = 400_000;

/// The kinds of gate, once the order of operands is set aside.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    /// A gate as it is, on wires that are all 0.
    Like(Gate),
    Input,
    /// An entry has a value.
    Has(i64),
    Sum(u64),
}

/// What two sides of a trade stand for.
enum Trade<'a> {
    /// Each value that changes, and what it becomes.
    Values(&'a FxHashMap<i64, i64>),
    Entries(Wire, Wire),
}

pub(super) struct Symmetries<'a> {
    circuit: &'a Circuit,
    tables: &'a Tables,
    /// The entries of one result, and the values that each may have.
    entries: FxHashSet<Wire>,
    values: &'a [i64],
    cost: Wire,
    flaws: &'a [Wire],
    /// The gates that count, in order, but for the inner ones of a tree of `min` or `max`.
    wires: Vec<Wire>,
    /// A number for each shape of gate that has been met.
    shapes: FxHashMap<(Kind, Vec<(u32, u64)>), u32>,
    pub steps: usize,
}

impl<'a> Symmetries<'a> {
    pub fn new(
        circuit: &'a Circuit,
        tables: &'a Tables,
        (entries, values): (&[Wire], &'a [i64]),
        cost: Wire,
        flaws: &'a [Wire],
    ) -> Self {
        let (entries, shapes) = (entries.iter().copied().collect(), FxHashMap::default());
        let mut own = Symmetries { circuit, tables, entries, values, cost, flaws, wires: Vec::new(), shapes, steps: 0 };
        let mut counts = vec![false; circuit.gates.len()];
        flaws.iter().chain([&cost]).for_each(|&root| counts[root as usize] = true);
        for wire in (0..counts.len() as Wire).rev() {
            if counts[wire as usize] {
                own.operands(wire).into_iter().for_each(|(operand, _)| counts[operand as usize] = true);
                own.wires.push(wire);
            }
        }
        own.wires.reverse();
        own
    }

    /// The wires that a gate reads, each with its factor or its place, where that matters.
    fn operands(&self, wire: Wire) -> Vec<(Wire, u64)> {
        let gate = self.circuit.gates[wire as usize];
        match gate {
            Gate::Sum(_) | Gate::Add(..) => {
                self.circuit.linear(wire).terms.iter().map(|&(term, factor)| (term, factor.to_bits())).collect()
            }
            Gate::Mul(a, b) | Gate::Equal(a, b) | Gate::Unequal(a, b) => vec![(a, 0), (b, 0)],
            Gate::Min(..) | Gate::Max(..) => {
                let (mut leaves, mut open, mut met) = (Vec::new(), vec![wire], FxHashSet::default());
                while let Some(own) = open.pop() {
                    match (gate, self.circuit.gates[own as usize]) {
                        _ if !met.insert(own) => {}
                        (Gate::Min(..), Gate::Min(a, b)) | (Gate::Max(..), Gate::Max(a, b)) => open.extend([a, b]),
                        _ => leaves.push((own, 0)),
                    }
                }
                leaves
            }
            _ => self.circuit.operands(wire).into_iter().zip(0..).collect(),
        }
    }

    fn kind(&self, wire: Wire) -> Kind {
        Kind::Like(match self.circuit.gates[wire as usize] {
            Gate::Input => return Kind::Input,
            Gate::Sum(_) | Gate::Add(..) => return Kind::Sum(self.circuit.linear(wire).constant.to_bits()),
            Gate::Mul(..) => Gate::Mul(0, 0),
            Gate::Min(..) => Gate::Min(0, 0),
            Gate::Max(..) => Gate::Max(0, 0),
            Gate::AtMost(..) => Gate::AtMost(0, 0),
            Gate::Less(..) => Gate::Less(0, 0),
            Gate::Equal(..) => Gate::Equal(0, 0),
            Gate::Unequal(..) => Gate::Unequal(0, 0),
            Gate::Choose(..) => Gate::Choose(0, 0, 0),
            Gate::Lookup(view, ..) => Gate::Lookup(view, 0, 0),
            Gate::Call(function, ..) => Gate::Call(function, 0, 0),
            gate @ (Gate::Constant(_) | Gate::Pieces(_)) => gate,
        })
    }

    /// The shapes of the cost and of the flaws after a trade.
    fn shapes_after(&mut self, trade: &Trade) -> (u32, Vec<u32>) {
        let mut shapes = vec![0; self.circuit.gates.len()];
        for place in 0..self.wires.len() {
            let wire = self.wires[place];
            let (kind, operands) = (self.kind(wire), self.operands(wire));
            let mut operands: Vec<_> =
                operands.into_iter().map(|(operand, role)| (shapes[operand as usize], role)).collect();
            let key = match (kind, self.value_asked(wire), trade) {
                (Kind::Input, _, &(Trade::Entries(a, b) | Trade::Entries(b, a))) if wire == a => (kind, vec![(b, 0)]),
                (Kind::Input, ..) => (kind, vec![(wire, 0)]),
                (_, Some((entry, value)), _) => {
                    let value = if let Trade::Values(images) = trade {
                        images.get(&value).copied().unwrap_or(value)
                    } else {
                        value
                    };
                    (Kind::Has(value), vec![(shapes[entry as usize], u64::from(kind == Kind::Like(Gate::Equal(0, 0))))])
                }
                _ => {
                    operands.sort_unstable();
                    (kind, operands)
                }
            };
            self.steps += 1 + key.1.len() / 4;
            let next = self.shapes.len() as u32;
            shapes[wire as usize] = *self.shapes.entry(key).or_insert(next);
        }
        let mut flaws: Vec<_> = self.flaws.iter().map(|&flaw| shapes[flaw as usize]).collect();
        flaws.sort_unstable();
        flaws.dedup();
        (shapes[self.cost as usize], flaws)
    }

    /// The entry and the value, if this gate asks whether the one has the other.
    fn value_asked(&self, wire: Wire) -> Option<(Wire, i64)> {
        let (Gate::Equal(a, b) | Gate::Unequal(a, b)) = self.circuit.gates[wire as usize] else { return None };
        let asked =
            |(entry, value)| Some((entry, self.circuit.fixed(value).filter(|_| self.entries.contains(&entry))? as i64));
        asked((a, b)).or_else(|| asked((b, a)))
    }

    /// The gates that read an entry as a number, and do not just ask which value it has.
    fn other_readers(&self) -> Vec<Wire> {
        let is_entry = |wire: &Wire| self.entries.contains(wire);
        let compares = |wire: Wire| match self.circuit.gates[wire as usize] {
            Gate::Equal(a, b) | Gate::Unequal(a, b) => {
                (is_entry(&a) && is_entry(&b)) || self.value_asked(wire).is_some()
            }
            _ => false,
        };
        let reads = |&wire: &Wire| !compares(wire) && self.operands(wire).iter().any(|operand| is_entry(&operand.0));
        let roots = self.flaws.iter().copied().chain([self.cost]).filter(is_entry);
        self.wires.iter().copied().filter(reads).chain(roots).collect()
    }

    /// Whether a gate is the greatest of all entries, and is read only by a cost that rises with it.
    fn is_greatest_value(&self, wire: Wire) -> bool {
        let leaves = self.operands(wire);
        let is_of_all = leaves.len() == self.entries.len() && leaves.iter().all(|leaf| self.entries.contains(&leaf.0));
        let mut readers =
            self.wires.iter().filter(|&&other| self.operands(other).iter().any(|operand| operand.0 == wire));
        let rises = self.circuit.linear(self.cost).terms.iter().any(|&(term, factor)| term == wire && factor > 0.0);
        let is_max = matches!(self.circuit.gates[wire as usize], Gate::Max(..));
        is_max && is_of_all && rises && !self.flaws.contains(&wire) && readers.all(|&reader| reader == self.cost)
    }

    /// Whether a gate looks up one entry in a table that has the same for each value as for its image.
    fn is_blind_to(&self, wire: Wire, images: &FxHashMap<i64, i64>) -> bool {
        let Gate::Lookup(view, a, b) = self.circuit.gates[wire as usize] else { return false };
        let cell = |&value: &i64| super::gates::cell(self.circuit.views[view as usize], self.tables, value, value);
        a == b && images.iter().all(|(value, image)| cell(value).is_some() && cell(value) == cell(image))
    }

    /// The sets of values that can trade places in any way, at no loss.
    pub fn like_values(&mut self) -> Vec<Vec<i64>> {
        let (values, mut readers) = (self.values, self.other_readers());
        // With its values in order of first appearance, a result has the least greatest value that it can.
        let count = readers.len();
        readers.retain(|&wire| count > 1 || !self.is_greatest_value(wire));
        let needs_all = readers.len() < count;
        if values.len() < 2
            || readers.iter().any(|&wire| !matches!(self.circuit.gates[wire as usize], Gate::Lookup(..)))
        {
            return Vec::new();
        }
        let before = self.shapes_after(&Trade::Values(&FxHashMap::default()));
        let mut holds = |cycle: &[i64]| {
            let images = cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
            let may_hold = self.steps < MOST_STEPS && readers.iter().all(|&wire| self.is_blind_to(wire, &images));
            may_hold && self.shapes_after(&Trade::Values(&images)) == before
        };
        // One swap and one turn of them all give every order.
        if holds(&values[..2]) && holds(values) {
            return vec![values.to_vec()];
        }
        let mut sets = Vec::<Vec<i64>>::new();
        for &value in values.iter().filter(|_| !needs_all) {
            match sets.last_mut().filter(|set| holds(&[set[0], value])) {
                Some(set) => set.push(value),
                None => sets.push(vec![value]),
            }
        }
        sets.retain(|set| set.len() > 1);
        sets
    }

    /// Pairs of entries that can trade places, each in this order of the entries.
    pub fn like_entries(&mut self, order: &[Wire]) -> Vec<(Wire, Wire)> {
        // Only entries that are read by the same kinds of gate, all the way up, can be alike.
        let mut marks = vec![0_u64; self.circuit.gates.len()];
        for &wire in self.wires.iter().rev() {
            let own = FxBuildHasher.hash_one((
                marks[wire as usize],
                self.kind(wire),
                self.value_asked(wire).map(|asked| asked.1),
            ));
            for (operand, role) in self.operands(wire) {
                marks[operand as usize] = marks[operand as usize]
                    .wrapping_add(FxBuildHasher.hash_one((own, role)).rotate_left(23).wrapping_mul(own | 1));
            }
        }
        let (mut lasts, mut before, mut pairs) = (FxHashMap::default(), None, Vec::new());
        for &entry in order {
            let Some(last) = lasts.insert(marks[entry as usize], entry).filter(|_| self.steps < MOST_STEPS) else {
                continue;
            };
            let before = before.get_or_insert_with(|| self.shapes_after(&Trade::Entries(last, last)));
            if self.shapes_after(&Trade::Entries(last, entry)) == *before {
                pairs.push((last, entry));
            }
        }
        pairs
    }
}
