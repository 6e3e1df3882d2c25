//! Finite differencing on a circuit: when inputs change, only the gates that read a change are computed again.

use std::sync::Arc;

use fastrand::Rng;

use crate::circuit::{Circuit, Gate, Tables, Wire};

/// A flaw below this is taken for rounding.
pub(super) const NOISE: f64 = 1e-7;

/// How many terms of a sum are tried, to find one that is not zero.
const TERMS_TRIED: usize = 8;

const NOT_A_FLAW: u32 = u32::MAX;
const MENDED: u32 = u32::MAX - 1;

/// Who reads whom, among the gates that are needed.
pub(super) struct Wiring {
    pub circuit: Circuit,
    pub tables: Arc<Tables>,
    /// The readers of wire `w` are `readers[starts[w]..starts[w + 1]]`, each with the factor that it has in a sum.
    starts: Vec<u32>,
    readers: Vec<(Wire, f64)>,
    /// The longest way from an input to each gate.
    depths: Vec<u32>,
    /// The sizes of the single requirements, which are zero where they hold.
    flaws: Vec<Wire>,
}

impl Wiring {
    pub fn new(circuit: Circuit, tables: Arc<Tables>, roots: &[Wire], flaws: Vec<Wire>) -> Wiring {
        let is_needed = circuit.needed_by(roots.iter().chain(&flaws).copied());
        let (mut links, mut depths) = (Vec::new(), vec![0; is_needed.len()]);
        for wire in (0..is_needed.len() as Wire).filter(|&wire| is_needed[wire as usize]) {
            let operands = match circuit.gates[wire as usize] {
                Gate::Sum(sum) => circuit.sums[sum as usize].terms.clone(),
                _ => circuit.operands(wire).into_iter().map(|operand| (operand, 0.0)).collect(),
            };
            depths[wire as usize] =
                operands.iter().map(|&(operand, _)| depths[operand as usize] + 1).max().unwrap_or(0);
            links.extend(operands.into_iter().map(|(operand, factor)| (operand, (wire, factor))));
        }
        links.sort_by_key(|&(operand, _)| operand);
        let starts =
            (0..=depths.len() as Wire).map(|wire| links.partition_point(|link| link.0 < wire) as u32).collect();
        Wiring { circuit, tables, starts, readers: links.into_iter().map(|link| link.1).collect(), depths, flaws }
    }

    #[inline(always)]
    fn readers(&self, wire: Wire) -> &[(Wire, f64)] {
        &self.readers[self.starts[wire as usize] as usize..self.starts[wire as usize + 1] as usize]
    }
}

#[derive(Clone, Copy, Default)]
struct Pending {
    /// By how much a sum has yet to change.
    change: f64,
    depth: u32,
    is_queued: bool,
}

/// The values on all wires, and the way back from the last changes.
pub(super) struct Live {
    pub wiring: Arc<Wiring>,
    values: Vec<f64>,
    pending: Vec<Pending>,
    /// The gates to be computed again, by depth.
    queues: Vec<Vec<Wire>>,
    queued: usize,
    /// Each wire that has changed since the last commit, and what it had.
    trail: Vec<(Wire, f64)>,
    /// The flaws that were there at the last commit, and where each wire is in that list.
    broken: Vec<Wire>,
    places: Vec<u32>,
    /// How many gates have been computed again.
    pub computed: u64,
}

impl Live {
    pub fn new(wiring: Arc<Wiring>) -> Live {
        let wires = wiring.depths.len();
        let mut live = Live {
            values: vec![0.0; wires],
            pending: wiring.depths.iter().map(|&depth| Pending { depth, ..Pending::default() }).collect(),
            queues: vec![Vec::new(); wiring.depths.iter().max().map_or(0, |&depth| depth as usize) + 1],
            queued: 0,
            trail: Vec::new(),
            broken: Vec::new(),
            places: vec![NOT_A_FLAW; wires],
            computed: 0,
            wiring,
        };
        live.refresh();
        live
    }

    #[inline(always)]
    pub fn value(&self, wire: Wire) -> f64 {
        self.values[wire as usize]
    }

    /// Commits, and computes every gate afresh. That also clears what rounding has left in the sums.
    pub fn refresh(&mut self) {
        self.settle();
        self.trail.clear();
        let Wiring { circuit, tables, flaws, .. } = &*self.wiring;
        for wire in 0..self.values.len() {
            self.values[wire] = circuit.compute(wire as Wire, &self.values, tables);
        }
        self.broken.clear();
        flaws.iter().for_each(|&flaw| self.places[flaw as usize] = MENDED);
        self.trail.extend(flaws.iter().map(|&flaw| (flaw, 0.0)));
        self.commit();
    }

    /// Gives an input a value. The gates follow at the next [`Live::settle`].
    #[inline(always)]
    pub fn set(&mut self, wire: Wire, value: f64) {
        let old = std::mem::replace(&mut self.values[wire as usize], value);
        if old == value {
            return;
        }
        self.trail.push((wire, old));
        for &(reader, factor) in self.wiring.readers(wire) {
            let pending = &mut self.pending[reader as usize];
            pending.change += factor * (value - old);
            if !std::mem::replace(&mut pending.is_queued, true) {
                self.queues[pending.depth as usize].push(reader);
                self.queued += 1;
            }
        }
    }

    pub fn settle(&mut self) {
        let mut depth = 0;
        while self.queued > 0 {
            let Some(wire) = self.queues[depth].pop() else {
                depth += 1;
                continue;
            };
            (self.queued, self.computed) = (self.queued - 1, self.computed + 1);
            let pending = &mut self.pending[wire as usize];
            pending.is_queued = false;
            let change = std::mem::take(&mut pending.change);
            let value = match self.wiring.circuit.gates[wire as usize] {
                Gate::Sum(_) => self.value(wire) + change,
                _ => self.wiring.circuit.compute(wire, &self.values, &self.wiring.tables),
            };
            self.set(wire, value);
        }
    }

    /// Takes back all that has settled since the last commit.
    pub fn undo(&mut self) {
        self.trail.drain(..).rev().for_each(|(wire, old)| self.values[wire as usize] = old);
    }

    pub fn commit(&mut self) {
        for (wire, _) in self.trail.drain(..) {
            match (self.places[wire as usize], self.values[wire as usize] > NOISE) {
                (NOT_A_FLAW, _) | (MENDED, false) => {}
                (MENDED, true) => {
                    self.places[wire as usize] = self.broken.len() as u32;
                    self.broken.push(wire);
                }
                (_, true) => {}
                (place, false) => {
                    self.broken.swap_remove(place as usize);
                    self.broken.get(place as usize).into_iter().for_each(|&moved| self.places[moved as usize] = place);
                    self.places[wire as usize] = MENDED;
                }
            }
        }
    }

    /// One of the flaws that were there at the last commit.
    pub fn some_flaw(&self, rng: &mut Rng) -> Option<Wire> {
        rng.choice(&self.broken).copied()
    }

    /// A flaw that has grown since then.
    pub fn new_flaw(&self) -> Option<Wire> {
        let has_grown =
            |&&(wire, old): &&(Wire, f64)| self.places[wire as usize] != NOT_A_FLAW && self.value(wire) > old;
        self.trail.iter().find(has_grown).map(|&(wire, _)| wire)
    }

    /// An input that has a part in the value of a wire.
    pub fn blame(&self, mut wire: Wire, rng: &mut Rng) -> Option<Wire> {
        use Gate::*;
        let circuit = &self.wiring.circuit;
        let is_fixed = |wire| circuit.fixed(wire).is_some();
        loop {
            wire = match circuit.gates[wire as usize] {
                Input => return Some(wire),
                Constant(_) => return None,
                Max(a, b) if self.value(a) > self.value(b) => a,
                Max(a, b) if self.value(a) < self.value(b) => b,
                Sum(sum) => {
                    let mut pick = || rng.choice(&circuit.sums[sum as usize].terms).map(|&(term, _)| term);
                    (0..TERMS_TRIED).filter_map(|_| pick()).find(|&term| self.value(term) != 0.0).or_else(pick)?
                }
                Pieces(graph) => rng.choice(&circuit.graphs[graph as usize].edges)?.1,
                Choose(a, b, _)
                | Add(a, b)
                | Mul(a, b)
                | Min(a, b)
                | Max(a, b)
                | Lookup(_, a, b)
                | Call(_, a, b)
                | AtMost(a, b)
                | Less(a, b)
                | Equal(a, b)
                | Unequal(a, b) => {
                    if is_fixed(b) || (!is_fixed(a) && rng.bool()) {
                        a
                    } else {
                        b
                    }
                }
            };
        }
    }
}
