//! A cost as tables, where each of its terms reads one entry or two, however it is worded.

use std::collections::BTreeMap;

use crate::branch::{Pair, Pairs};
use crate::circuit::{Circuit, EXACT, Gate, Tables, Wire};

/// The most gates that are computed to fill the tables.
const MOST_STEPS: usize = 3_000_000;

/// The gates that a term needs in order, and the entries among them. `None` if there are over two.
pub(super) fn cone(circuit: &Circuit, term: Wire, entries: &[Wire]) -> Option<(Vec<Wire>, Vec<usize>)> {
    let (mut gates, mut read, mut open) = (std::collections::BTreeSet::new(), Vec::new(), vec![term]);
    while let Some(wire) = open.pop() {
        if !gates.insert(wire) {
            continue;
        }
        if circuit.gates[wire as usize] == Gate::Input {
            read.push(entries.binary_search(&wire).ok().filter(|_| read.len() < 2)?);
        }
        open.extend(circuit.operands(wire));
    }
    read.sort_unstable();
    Some((gates.into_iter().collect(), read))
}

/// `None` if some term reads more, or few read two. The entries ascend, and the circuit is exact.
pub(super) fn tabulate(
    circuit: &Circuit,
    tables: &Tables,
    cost: Wire,
    (entries, values): (&[Wire], &[i64]),
    are_distinct: bool,
) -> Option<Pairs> {
    let count = values.len();
    let mut own = Pairs {
        values: count,
        singles: vec![vec![0; count]; entries.len()],
        pairs: Vec::new(),
        constant: 0,
        are_distinct,
    };
    let (mut open, mut wires, mut steps) = (vec![(cost, 1)], vec![0.0; circuit.gates.len()], 0);
    let mut pairs = BTreeMap::<[usize; 2], Vec<i64>>::new();
    while let Some((term, factor)) = open.pop() {
        if matches!(circuit.gates[term as usize], Gate::Sum(_) | Gate::Add(..) | Gate::Constant(_)) {
            let sum = circuit.linear(term);
            own.constant += factor * sum.constant as i64;
            open.extend(sum.terms.iter().map(|&(wire, own)| (wire, factor * own as i64)));
            steps += sum.terms.len();
            if steps > MOST_STEPS {
                return None;
            }
            continue;
        }
        let (gates, read) = cone(circuit, term, entries)?;
        let cells = match read[..] {
            [only] => &mut own.singles[only],
            [a, b] => pairs.entry([a, b]).or_insert_with(|| vec![0; count * count]),
            _ => return None,
        };
        steps += cells.len() * gates.len();
        for (cell, total) in cells.iter_mut().enumerate().take_while(|_| steps <= MOST_STEPS) {
            read.iter()
                .rev()
                .zip([cell % count, cell / count])
                .for_each(|(&entry, value)| wires[entries[entry] as usize] = values[value] as f64);
            gates.iter().for_each(|&wire| wires[wire as usize] = circuit.compute(wire, &wires, tables));
            *total += Some(factor as f64 * wires[term as usize]).filter(|own| own.abs() < EXACT as f64)? as i64;
        }
    }
    own.pairs = pairs.into_iter().map(|(entries, costs)| Pair { entries, costs }).collect();
    let is_of_use =
        entries.len() > 2 && 2 * own.pairs.len() >= entries.len() && (!are_distinct || count >= entries.len());
    (is_of_use && steps <= MOST_STEPS && entries.len().pow(2) * count <= MOST_STEPS).then_some(own)
}
