//! What the main circuit reads of the lists: a permutation, a sequence, or the parts of a partition.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::gates::{Circuit, Gate, Wire};
use super::steps::Step;

#[derive(Default)]
pub(crate) struct Ports {
    /// The rows that are shared out among the lists.
    pub rows: Arc<[i64]>,
    /// The number that the spec knows each list by. The rows that a sequence leaves out are one more list.
    pub names: Vec<i64>,
    pub steps: Vec<Step>,
    pub lengths: Vec<Wire>,
    /// The inputs for a row's list, and for its place there. Few specs read any.
    pub holders: BTreeMap<i64, Wire>,
    pub places: BTreeMap<i64, Wire>,
    /// For each list, the inputs for the row at an index, which counts from the end if it is negative.
    pub slots: Vec<BTreeMap<i64, Wire>>,
}

impl Ports {
    pub fn new(circuit: &mut Circuit, rows: Arc<[i64]>, names: Vec<i64>) -> Ports {
        let steps = names.iter().map(|_| Step::new()).collect();
        let lengths = names.iter().map(|_| circuit.input()).collect();
        Ports { rows, steps, lengths, slots: vec![BTreeMap::new(); names.len()], names, ..Ports::default() }
    }

    /// Makes lists whose order does not matter depend on nothing but an input for each row's list. They have no steps then.
    pub fn go_by_holders(&mut self, circuit: &mut Circuit) {
        self.steps.clear();
        self.rows.clone().iter().for_each(|&row| _ = self.holder(circuit, row));
        for list in 0..self.names.len() {
            let members = self.members(circuit, list);
            self.lengths[list] = circuit.total(members.into_iter().map(|member| member.1));
        }
    }

    /// The list that the spec knows by this number.
    pub fn list(&self, name: i64) -> Option<usize> {
        self.names.binary_search(&name).ok()
    }

    pub fn step(&mut self, list: usize) -> &mut Step {
        &mut self.steps[list]
    }

    pub fn length(&self, list: usize) -> Wire {
        self.lengths[list]
    }

    pub fn holder(&mut self, circuit: &mut Circuit, row: i64) -> Wire {
        *self.holders.entry(row).or_insert_with(|| circuit.input())
    }

    pub fn place(&mut self, circuit: &mut Circuit, row: i64) -> Wire {
        *self.places.entry(row).or_insert_with(|| circuit.input())
    }

    pub fn slot(&mut self, circuit: &mut Circuit, list: usize, index: i64) -> Wire {
        *self.slots[list].entry(index).or_insert_with(|| circuit.input())
    }

    /// Each row, and whether it is in this list.
    pub fn members(&mut self, circuit: &mut Circuit, list: usize) -> Vec<(i64, Wire)> {
        if self.names.len() == 1 {
            return self.rows.iter().map(|&row| (row, circuit.constant(1.0))).collect();
        }
        let name = circuit.constant(self.names[list] as f64);
        self.held_by(circuit, name)
    }

    /// Each row, and whether it is in the list whose number is on this wire.
    pub fn held_by(&mut self, circuit: &mut Circuit, name: Wire) -> Vec<(i64, Wire)> {
        let rows = self.rows.clone();
        let mut is_in = |row| {
            let holder = self.holder(circuit, row);
            circuit.gate(Gate::Equal(holder, name))
        };
        rows.iter().map(|&row| (row, is_in(row))).collect()
    }

    /// The number of each list, and whether it has a row.
    pub fn used(&self, circuit: &mut Circuit) -> Vec<(i64, Wire)> {
        let is_used = |(&name, &length): (&i64, &Wire)| {
            let is_empty = circuit.is(length, 0);
            (name, circuit.not(is_empty))
        };
        self.names.iter().zip(&self.lengths).map(is_used).collect()
    }
}
