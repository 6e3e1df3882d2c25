//! A requirement on two entries with few values, as the values of each that go with each value of the other.
//!
//! That follows from its usual form, but says more to propagation and to the linear relaxation.

use super::builder::Builder;
use super::expr::Expr;
use super::pairs::cone;
use crate::circuit::{Circuit, Gate, Tables, Wire};

/// With two values the usual form says as much, and with many the clauses are too long.
const VALUES: std::ops::RangeInclusive<usize> = 3..=8;

/// Writes the clauses of those flaws that read just two of these entries, which ascend.
pub(super) fn post(
    circuit: &Circuit,
    tables: &Tables,
    flaws: &[Wire],
    (entries, values): (&[Wire], &[i64]),
    forms: &[Expr],
    builder: &mut Builder,
) {
    if !VALUES.contains(&values.len()) {
        return;
    }
    let mut wires = vec![0.0; circuit.gates.len()];
    // Entries that must differ are written together.
    for &flaw in flaws.iter().filter(|&&flaw| !matches!(circuit.gates[flaw as usize], Gate::Equal(..))) {
        let Some((gates, read)) = cone(circuit, flaw, entries) else { continue };
        let &[first, second] = &read[..] else { continue };
        for [own, other] in [[first, second], [second, first]].map(|pair| pair.map(|entry| entries[entry] as usize)) {
            for &value in values {
                let mut clause = vec![!builder.equal(&forms[own], &value.into())];
                for &partner in values {
                    (wires[own], wires[other]) = (value as f64, partner as f64);
                    gates.iter().for_each(|&wire| wires[wire as usize] = circuit.compute(wire, &wires, tables));
                    clause.extend((wires[flaw as usize] <= 0.0).then(|| builder.equal(&forms[other], &partner.into())));
                }
                builder.size += gates.len();
                if clause.len() <= values.len() && !builder.has_failed() {
                    builder.clause(clause);
                }
            }
        }
    }
}
