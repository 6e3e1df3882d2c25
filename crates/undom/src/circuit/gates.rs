//! Arithmetic with its loops written out: gates that each compute one number from earlier ones.
//!
//! Every number is an `f64`, and a truth value is 0 or 1. That is close enough to steer a search, since
//! the plain evaluator judges whatever it finds. A proof may rest on it only if it is not [`Circuit::is_inexact`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::data::Cells;
use crate::numeric::graph::Components;

/// A gate's number, which also stands for what it computes.
pub(crate) type Wire = u32;

/// The values of each table of the data.
pub(crate) type Tables = [Arc<Cells>];

/// It stands for an infinity, or for no value at all. Many of them still add up exactly.
pub(crate) const HUGE: f64 = 1e13;

/// Whole numbers below this add up exactly, and stay far from [`HUGE`].
pub(crate) const EXACT: i64 = 1 << 40;

/// A sum of no more terms than this is written out in the sums that read it.
const SHORT_SUM: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    /// It is set from outside.
    Input,
    /// The bits of a number.
    Constant(u64),
    /// One of [`Circuit::sums`].
    Sum(u32),
    Add(Wire, Wire),
    Mul(Wire, Wire),
    Min(Wire, Wire),
    Max(Wire, Wire),
    AtMost(Wire, Wire),
    Less(Wire, Wire),
    Equal(Wire, Wire),
    Unequal(Wire, Wire),
    Choose(Wire, Wire, Wire),
    /// One of [`Circuit::views`], at two indices.
    Lookup(u32, Wire, Wire),
    /// Into how many pieces one of [`Circuit::graphs`] falls.
    Pieces(u32),
    /// A function of one argument has it twice.
    Call(Function, Wire, Wire),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Function {
    Abs,
    Div,
    FloorDiv,
    Mod,
    Pow,
    Sqrt,
    Log,
    Exp,
    Floor,
}

impl Function {
    fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Function::Abs => a.abs(),
            Function::Div => a / b,
            Function::FloorDiv => (a / b).floor(),
            Function::Mod => a - b * (a / b).floor(),
            Function::Pow => a.powf(b),
            Function::Sqrt => a.sqrt(),
            Function::Log => a.ln(),
            Function::Exp => a.exp(),
            Function::Floor => a.floor(),
        }
    }
}

/// A constant, and wires with their factors.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Sum {
    pub constant: f64,
    pub terms: Vec<(Wire, f64)>,
}

/// A table with all but two of its indices fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub table: usize,
    pub first: usize,
    pub strides: [usize; 2],
}

impl View {
    /// A cell just as it is, if it is in the table. `None` if the table does not hold numbers.
    pub fn get(&self, tables: &Tables, a: usize, b: usize) -> Option<Option<f64>> {
        let cell = self.first.saturating_add(a.saturating_mul(self.strides[0]));
        let cell = cell.saturating_add(b.saturating_mul(self.strides[1]));
        match &*tables[self.table] {
            Cells::Narrow(cells) => Some(cells.get(cell).map(|&value| value.into())),
            Cells::Wide(cells) => Some(cells.get(cell).map(|&value| value as f64)),
            Cells::Reals(cells) => Some(cells.get(cell).copied()),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn at(&self, tables: &Tables, a: usize, b: usize) -> f64 {
        let cell =
            self.first.wrapping_add(a.wrapping_mul(self.strides[0])).wrapping_add(b.wrapping_mul(self.strides[1]));
        match &*tables[self.table] {
            Cells::Narrow(cells) => cells.get(cell).map_or(HUGE, |&value| value.into()),
            Cells::Wide(cells) => cells.get(cell).map_or(HUGE, |&value| value as f64),
            Cells::Reals(cells) => cells.get(cell).map_or(HUGE, |&value| finite(value)),
            _ => HUGE,
        }
    }
}

/// A graph whose edges are there while their wires are true.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Subgraph {
    pub nodes: usize,
    pub edges: Vec<((usize, usize), Wire)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Circuit {
    /// Each comes after those that it reads.
    pub gates: Vec<Gate>,
    pub sums: Vec<Sum>,
    pub views: Vec<View>,
    pub graphs: Vec<Subgraph>,
    known: FxHashMap<Gate, Wire>,
    known_sums: FxHashMap<Vec<u64>, u32>,
    known_views: FxHashMap<View, u32>,
    /// The gates, and the terms of their sums.
    pub size: usize,
    /// Whether a number in it is not whole or not small, or an infinity has been computed with as if it were a number.
    pub is_inexact: bool,
    pub(super) may_be_infinite: Vec<bool>,
}

/// Whether a number is whole and small.
fn is_exact(number: f64) -> bool {
    number.fract() == 0.0 && number.abs() < EXACT as f64
}

/// The number, or what stands for it if it is infinite or none.
pub(crate) fn finite(number: f64) -> f64 {
    match number.is_finite() {
        true => number,
        false if number < 0.0 => -HUGE,
        false => HUGE,
    }
}

impl Circuit {
    /// What a gate gives, if the wires have these values.
    #[inline(always)]
    pub fn compute(&self, wire: Wire, values: &[f64], tables: &Tables) -> f64 {
        let of = |wire: Wire| values[wire as usize];
        match self.gates[wire as usize] {
            Gate::Input => of(wire),
            Gate::Sum(sum) => {
                let Sum { constant, terms } = &self.sums[sum as usize];
                terms.iter().fold(*constant, |total, &(term, factor)| total + factor * of(term))
            }
            Gate::Lookup(view, a, b) => {
                self.views[view as usize].at(tables, of(a) as u32 as usize, of(b) as u32 as usize)
            }
            Gate::Pieces(graph) => self.pieces(graph, values),
            gate => simple(gate, of),
        }
    }

    #[inline(never)]
    fn pieces(&self, graph: u32, values: &[f64]) -> f64 {
        let Subgraph { nodes, edges } = &self.graphs[graph as usize];
        let mut components = Components::new(*nodes);
        let present = edges.iter().filter(|&&(_, wire)| values[wire as usize] != 0.0);
        (nodes - present.filter(|&&((from, to), _)| components.join(from, to)).count()) as f64
    }

    /// The wires that a gate reads.
    pub fn operands(&self, wire: Wire) -> Vec<Wire> {
        use Gate::*;
        match self.gates[wire as usize] {
            Input | Constant(_) => Vec::new(),
            Sum(sum) => self.sums[sum as usize].terms.iter().map(|&(term, _)| term).collect(),
            Pieces(graph) => self.graphs[graph as usize].edges.iter().map(|&(_, edge)| edge).collect(),
            Choose(test, a, b) => vec![test, a, b],
            Add(a, b) | Mul(a, b) | Min(a, b) | Max(a, b) | Lookup(_, a, b) | Call(_, a, b) => vec![a, b],
            AtMost(a, b) | Less(a, b) | Equal(a, b) | Unequal(a, b) => vec![a, b],
        }
    }

    /// For each wire, whether one of these depends on it.
    pub fn needed_by(&self, roots: impl IntoIterator<Item = Wire>) -> Vec<bool> {
        let mut is_needed = vec![false; self.gates.len()];
        roots.into_iter().for_each(|root| is_needed[root as usize] = true);
        for wire in (0..self.gates.len()).rev() {
            if is_needed[wire] {
                self.operands(wire as Wire).into_iter().for_each(|operand| is_needed[operand as usize] = true);
            }
        }
        is_needed
    }

    /// Whether both compute the same on the same wires.
    pub fn is_like(&self, other: &Circuit) -> bool {
        (&self.gates, &self.sums, &self.views, &self.graphs) == (&other.gates, &other.sums, &other.views, &other.graphs)
    }

    /// A wire's value, if it is a constant.
    pub fn fixed(&self, wire: Wire) -> Option<f64> {
        if let Gate::Constant(bits) = self.gates[wire as usize] { Some(f64::from_bits(bits)) } else { None }
    }

    /// A wire as a sum.
    pub fn linear(&self, wire: Wire) -> Sum {
        match self.gates[wire as usize] {
            Gate::Constant(bits) => Sum { constant: f64::from_bits(bits), terms: Vec::new() },
            Gate::Sum(sum) => self.sums[sum as usize].clone(),
            Gate::Add(a, b) => Sum { constant: 0.0, terms: vec![(a, 1.0), (b, 1.0)] },
            _ => Sum { constant: 0.0, terms: vec![(wire, 1.0)] },
        }
    }

    pub fn input(&mut self) -> Wire {
        self.push(Gate::Input)
    }

    /// An input that may be given what stands for an infinity.
    pub fn input_that(&mut self, may_be_infinite: bool) -> Wire {
        let wire = self.input();
        self.may_be_infinite[wire as usize] = may_be_infinite;
        wire
    }

    pub fn constant(&mut self, value: f64) -> Wire {
        self.is_inexact |= !is_exact(value) && !value.is_infinite();
        self.shared(Gate::Constant((finite(value) + 0.0).to_bits()))
    }

    fn push(&mut self, gate: Gate) -> Wire {
        self.gates.push(gate);
        self.size += 1;
        let wire = (self.gates.len() - 1) as Wire;
        let passes_on = |operands: &[Wire]| operands.iter().any(|&operand| self.may_be_infinite[operand as usize]);
        self.may_be_infinite.push(match gate {
            Gate::Constant(bits) => f64::from_bits(bits).abs() >= HUGE,
            Gate::Sum(sum) => self.sums[sum as usize].terms.iter().any(|term| passes_on(&[term.0])),
            Gate::Add(a, b) | Gate::Mul(a, b) | Gate::Min(a, b) | Gate::Max(a, b) => passes_on(&[a, b]),
            Gate::Choose(_, a, b) | Gate::Call(_, a, b) => passes_on(&[a, b]),
            _ => false,
        });
        wire
    }

    fn shared(&mut self, gate: Gate) -> Wire {
        if let Some(&wire) = self.known.get(&gate) {
            return wire;
        }
        let wire = self.push(gate);
        self.known.insert(gate, wire);
        wire
    }

    /// A gate on one to three wires, or something simpler that gives the same.
    pub fn gate(&mut self, gate: Gate) -> Wire {
        use Gate::*;
        let is_fixed = |wire| self.fixed(wire).is_some();
        match gate {
            Choose(test, a, b) if is_fixed(test) || a == b => return if self.fixed(test) == Some(0.0) { b } else { a },
            Choose(test, a, b) => match (self.fixed(a), self.fixed(b)) {
                (Some(a), Some(b)) if a.abs().max(b.abs()) < HUGE => return self.sum(b, [(test, a - b)]),
                _ => return self.shared(gate),
            },
            Mul(a, b) | Mul(b, a) if is_fixed(a) => return self.sum(0.0, [(b, self.fixed(a).unwrap_or_default())]),
            Min(a, b) | Max(a, b) if a == b => return a,
            Min(a, b) | Max(a, b) | Call(_, a, b) | AtMost(a, b) | Less(a, b) | Equal(a, b) | Unequal(a, b)
                if is_fixed(a) && is_fixed(b) => {}
            _ => return self.shared(gate),
        }
        self.constant(simple(gate, |wire| self.fixed(wire).unwrap_or_default()))
    }

    /// A constant plus these wires, each times its factor.
    pub fn sum(&mut self, mut constant: f64, given: impl IntoIterator<Item = (Wire, f64)>) -> Wire {
        let mut terms = Vec::new();
        for (wire, factor) in given {
            if matches!(self.gates[wire as usize], Gate::Sum(sum) if self.sums[sum as usize].terms.len() > SHORT_SUM) {
                self.is_inexact |= !is_exact(factor);
                terms.push((wire, factor));
                continue;
            }
            let inner = self.linear(wire);
            constant += factor * inner.constant;
            let products = inner.terms.iter().map(|term| term.1).chain([1.0, inner.constant]).map(|own| own * factor);
            self.is_inexact |= !products.chain([constant]).all(is_exact);
            terms.extend(inner.terms.into_iter().map(|(wire, own)| (wire, own * factor)));
        }
        terms.sort_by_key(|&(wire, _)| wire);
        let cancels = |pair: &[(Wire, f64)]| pair[0].0 == pair[1].0 && pair[0].1 * pair[1].1 < 0.0;
        self.is_inexact |= terms.windows(2).any(|pair| cancels(pair) && self.may_be_infinite[pair[0].0 as usize]);
        let merged = terms.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        let terms: Vec<(Wire, f64)> = merged.filter(|&(_, factor)| factor != 0.0).collect();
        match terms[..] {
            [] => return self.constant(constant),
            [(only, 1.0)] if constant == 0.0 => return only,
            [(a, 1.0), (b, 1.0)] if constant == 0.0 => return self.shared(Gate::Add(a, b)),
            _ => {}
        }
        let words = terms.iter().flat_map(|&(wire, factor)| [wire.into(), factor.to_bits()]);
        let next = self.sums.len() as u32;
        let sum = *self.known_sums.entry(words.chain([constant.to_bits()]).collect()).or_insert(next);
        if sum == next {
            self.size += terms.len();
            self.sums.push(Sum { constant, terms });
        }
        self.shared(Gate::Sum(sum))
    }

    pub fn total(&mut self, wires: impl IntoIterator<Item = Wire>) -> Wire {
        self.sum(0.0, wires.into_iter().map(|wire| (wire, 1.0)))
    }

    pub fn minus(&mut self, a: Wire, b: Wire) -> Wire {
        self.sum(0.0, [(a, 1.0), (b, -1.0)])
    }

    /// The wire where it is above zero, and else zero.
    pub fn excess(&mut self, wire: Wire) -> Wire {
        let zero = self.constant(0.0);
        self.gate(Gate::Max(zero, wire))
    }

    pub fn not(&mut self, truth: Wire) -> Wire {
        match self.gates[truth as usize] {
            Gate::Equal(a, b) => self.gate(Gate::Unequal(a, b)),
            Gate::Unequal(a, b) => self.gate(Gate::Equal(a, b)),
            Gate::AtMost(a, b) => self.gate(Gate::Less(b, a)),
            Gate::Less(a, b) => self.gate(Gate::AtMost(b, a)),
            _ => self.sum(1.0, [(truth, -1.0)]),
        }
    }

    /// A wire where a truth value holds, and else zero. Of two truth values it is their `and`.
    pub fn when(&mut self, truth: Wire, wire: Wire) -> Wire {
        self.gate(Gate::Mul(truth, wire))
    }

    pub fn any(&mut self, truths: impl IntoIterator<Item = Wire>) -> Wire {
        let truths: Vec<_> = truths.into_iter().filter(|&truth| self.fixed(truth) != Some(0.0)).collect();
        match truths[..] {
            [only] => only,
            _ if truths.iter().any(|&truth| self.fixed(truth).is_some()) => self.constant(1.0),
            _ => {
                let (zero, count) = (self.constant(0.0), self.total(truths));
                self.gate(Gate::Less(zero, count))
            }
        }
    }

    /// Whether a wire has this value.
    pub fn is(&mut self, wire: Wire, value: i64) -> Wire {
        let value = self.constant(value as f64);
        self.gate(Gate::Equal(wire, value))
    }

    /// Joins wires two by two, so that a change in one passes through few gates. `None` if there are none.
    pub fn tree(&mut self, join: fn(Wire, Wire) -> Gate, mut wires: Vec<Wire>) -> Option<Wire> {
        while wires.len() > 1 {
            let mut pair = |pair: &[Wire]| if let &[a, b] = pair { self.gate(join(a, b)) } else { pair[0] };
            wires = wires.chunks(2).map(&mut pair).collect();
        }
        wires.pop()
    }

    pub fn lookup(&mut self, view: View, a: Wire, b: Wire) -> Wire {
        let next = self.views.len() as u32;
        let number = *self.known_views.entry(view).or_insert(next);
        if number == next {
            self.views.push(view);
        }
        self.shared(Gate::Lookup(number, a, b))
    }

    /// Into how many pieces this graph falls.
    pub fn count_pieces(&mut self, graph: Subgraph) -> Wire {
        let number = self.graphs.iter().position(|known| *known == graph).unwrap_or(self.graphs.len());
        if number == self.graphs.len() {
            self.size += graph.edges.len();
            self.graphs.push(graph);
        }
        self.shared(Gate::Pieces(number as u32))
    }
}

/// What a gate gives that needs nothing but its wires.
#[inline(always)]
fn simple(gate: Gate, of: impl Fn(Wire) -> f64) -> f64 {
    match gate {
        Gate::Constant(bits) => f64::from_bits(bits),
        Gate::Add(a, b) => of(a) + of(b),
        Gate::Mul(a, b) => finite(of(a) * of(b)),
        Gate::Min(a, b) if of(a) < of(b) => of(a),
        Gate::Max(a, b) if of(a) > of(b) => of(a),
        Gate::Min(_, b) | Gate::Max(_, b) => of(b),
        Gate::AtMost(a, b) => f64::from(of(a) <= of(b)),
        Gate::Less(a, b) => f64::from(of(a) < of(b)),
        Gate::Equal(a, b) => f64::from(of(a) == of(b)),
        Gate::Unequal(a, b) => f64::from(of(a) != of(b)),
        Gate::Choose(test, a, b) => of(if of(test) != 0.0 { a } else { b }),
        Gate::Call(function, a, b) => finite(function.apply(of(a), of(b))),
        Gate::Input | Gate::Sum(_) | Gate::Lookup(..) | Gate::Pieces(_) => unreachable!("it needs its circuit"),
    }
}
