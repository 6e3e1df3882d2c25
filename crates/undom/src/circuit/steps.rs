//! One step along a list, for all the folds and aggregates that run along it.

use super::gates::{Circuit, Gate, Tables, View, Wire};

/// One number that is carried from step to step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Running {
    pub first: f64,
    /// The input for its value ahead of the step, and the wire of its value after.
    pub now: Wire,
    pub next: Wire,
}

/// A step while the spec is being written out.
pub(crate) struct Step {
    pub circuit: Circuit,
    pub element: Wire,
    /// Each with the input of the main circuit that gets its last value.
    pub values: Vec<(Running, Wire)>,
}

/// A step that is ready to run.
pub(crate) struct Program {
    pub circuit: Circuit,
    pub element: Wire,
    pub values: Vec<Running>,
    /// The gates to compute.
    pub order: Vec<Wire>,
    /// How many of the values add up what each element and the one ahead of it give, if all the others
    /// only remember the last element. Then a stretch of a list has a summary. The sums come first.
    pub sums: Option<usize>,
}

impl Step {
    pub fn new() -> Step {
        let mut circuit = Circuit::default();
        Step { element: circuit.input(), circuit, values: Vec::new() }
    }

    /// The program for the values that are read, and the input of the main circuit for each.
    pub fn finish(self, is_read: &[bool]) -> (Program, Vec<Wire>) {
        let Step { circuit, element, values } = self;
        let mut is_kept: Vec<_> = values.iter().map(|&(_, output)| is_read[output as usize]).collect();
        let is_needed = loop {
            let kept = values.iter().zip(&is_kept).filter(|&(_, &is_kept)| is_kept);
            let is_needed = circuit.needed_by(kept.flat_map(|((value, _), _)| [value.now, value.next]));
            let wider: Vec<_> = values.iter().map(|(value, _)| is_needed[value.now as usize]).collect();
            if std::mem::replace(&mut is_kept, wider) == is_kept {
                break is_needed;
            }
        };
        let mut values: Vec<_> = values.into_iter().filter(|(value, _)| is_needed[value.now as usize]).collect();
        values.sort_by_key(|(value, _)| value.next == element);
        let (values, outputs): (Vec<Running>, _) = values.into_iter().unzip();
        let is_computed = |&wire: &Wire| !matches!(circuit.gates[wire as usize], Gate::Input | Gate::Constant(_));
        let order = (0..is_needed.len() as Wire).filter(|&wire| is_needed[wire as usize]).filter(is_computed).collect();
        let others = &values[..values.partition_point(|value| value.next != element)];
        let sums = only_add(&circuit, others).then_some(others.len());
        (Program { circuit, element, values, order, sums }, outputs)
    }
}

/// Whether each of these values grows by an amount that depends on none of them.
fn only_add(circuit: &Circuit, values: &[Running]) -> bool {
    let mut gains = Vec::new();
    for value in values {
        let terms = circuit.linear(value.next).terms;
        if !terms.contains(&(value.now, 1.0)) {
            return false;
        }
        gains.extend(terms.into_iter().map(|(wire, _)| wire).filter(|&wire| wire != value.now));
    }
    let is_needed = circuit.needed_by(gains);
    values.iter().all(|value| !is_needed[value.now as usize])
}

impl Program {
    pub fn is_like(&self, other: &Program) -> bool {
        self.values == other.values && self.circuit.is_like(&other.circuit)
    }

    /// The values ahead of the first step.
    pub fn firsts(&self) -> impl Iterator<Item = f64> {
        self.values.iter().map(|value| value.first)
    }

    pub fn width(&self) -> usize {
        self.values.len()
    }

    /// Room for [`Program::advance`] to work in.
    pub fn registers(&self) -> Vec<f64> {
        (0..self.circuit.gates.len() as Wire).map(|wire| self.circuit.fixed(wire).unwrap_or(0.0)).collect()
    }

    /// Takes the values one element on.
    #[inline]
    pub fn advance(&self, state: &mut [f64], element: u32, registers: &mut [f64], tables: &Tables) {
        registers[self.element as usize] = element.into();
        self.values.iter().zip(&*state).for_each(|(value, &now)| registers[value.now as usize] = now);
        for &wire in &self.order {
            registers[wire as usize] = self.circuit.compute(wire, registers, tables);
        }
        self.values.iter().zip(state).for_each(|(value, next)| *next = registers[value.next as usize]);
    }

    /// A table that is read at the last element and the next. Its low entries make good neighbours.
    pub fn distances(&self) -> Option<View> {
        let is_last = |wire| self.values.iter().any(|value| value.now == wire && value.next == self.element);
        self.order.iter().find_map(|&wire| match self.circuit.gates[wire as usize] {
            Gate::Lookup(view, a, b) if is_last(a) && b == self.element => Some(self.circuit.views[view as usize]),
            Gate::Lookup(view, a, b) if is_last(b) && a == self.element => {
                let view = self.circuit.views[view as usize];
                Some(View { strides: [view.strides[1], view.strides[0]], ..view })
            }
            _ => None,
        })
    }
}
