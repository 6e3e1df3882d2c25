//! A list's step on forms: what its running values can come to, and which of them only add up or remember.

use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::expr::{Expr, Range};
use super::gates::{Forms, cell};
use crate::circuit::{Function, Gate, Program, Tables, Wire};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It depends only on the last element.
    Memory,
    /// It grows by amounts that do not depend on it, and nothing else reads it.
    Total,
    Carried,
}

pub(super) struct Stepper<'a> {
    pub program: &'a Program,
    tables: &'a Tables,
    forms: Forms<'a>,
}

impl<'a> Stepper<'a> {
    /// `None` if its numbers are not exact.
    pub fn new(program: &'a Program, tables: &'a Tables) -> Option<Self> {
        (!program.circuit.is_inexact).then(|| Stepper { program, tables, forms: Forms::new(&program.circuit, tables) })
    }

    pub fn firsts(&self) -> Vec<Expr> {
        self.program.firsts().map(|first| Expr { range: Range::of(first), ..Expr::from(first as i64) }).collect()
    }

    /// The running values after one more element.
    pub fn next(&mut self, values: &[Expr], element: Expr, builder: &mut Builder) -> Option<Vec<Expr>> {
        self.forms.of[self.program.element as usize] = element;
        self.program.values.iter().zip(values).for_each(|(own, value)| self.forms.of[own.now as usize] = value.clone());
        self.forms.fill(self.program.order.iter().copied(), builder)?;
        Some(self.program.values.iter().map(|own| self.forms.of[own.next as usize].clone()).collect())
    }

    pub fn roles(&self) -> Vec<Role> {
        let Program { circuit, values, .. } = self.program;
        let role = |(number, own): (usize, &crate::circuit::Running)| {
            let reads = circuit.needed_by([own.next]);
            if values.iter().all(|other| !reads[other.now as usize]) {
                return Role::Memory;
            }
            let terms = circuit.linear(own.next).terms;
            let gains = terms.iter().map(|term| term.0).filter(|&wire| wire != own.now);
            let others = values.iter().enumerate().filter(|other| other.0 != number).map(|other| other.1.next);
            let is_read = circuit.needed_by(gains.chain(others))[own.now as usize];
            if terms.contains(&(own.now, 1.0)) && !is_read { Role::Total } else { Role::Carried }
        };
        values.iter().enumerate().map(role).collect()
    }

    /// The range of each running value after one step or more, on a list of these rows. `None` if one is not finite.
    pub fn ranges(&self, rows: &[i64]) -> Option<Vec<Range>> {
        let Program { circuit, element, values, order, .. } = self.program;
        let mut of: Vec<_> = self.forms.of.iter().map(|form| form.range).collect();
        (0..of.len() as Wire)
            .filter(|&wire| circuit.fixed(wire).is_none())
            .for_each(|wire| of[wire as usize] = Range::default());
        of[*element as usize] = Range::new(*rows.first()?, *rows.last()?);
        let (mut before, mut after, mut cells) =
            (Vec::from_iter(self.program.firsts().map(Range::of)), None, FxHashMap::default());
        for _ in rows {
            values.iter().zip(&before).for_each(|(own, &range)| of[own.now as usize] = range);
            for &wire in order {
                of[wire as usize] = self.range(wire, &of, &mut cells).filter(|range| range.is_exact())?;
            }
            let reached: Vec<_> = values.iter().map(|own| of[own.next as usize]).collect();
            before.iter_mut().zip(&reached).for_each(|(range, &own)| *range = range.hull(own));
            // Each round allows all that the one before did, so the last holds for every step.
            after = Some(reached);
        }
        after
    }

    fn range(&self, wire: Wire, of: &[Range], cells: &mut FxHashMap<(Wire, [i64; 4]), Range>) -> Option<Range> {
        /// The most cells of a table that are looked through.
        const MOST_CELLS: i64 = 1 << 20;
        let (circuit, of) = (&self.program.circuit, |wire: Wire| of[wire as usize]);
        Some(match circuit.gates[wire as usize] {
            Gate::Sum(_) | Gate::Add(..) => {
                let sum = circuit.linear(wire);
                sum.terms
                    .iter()
                    .map(|&(wire, factor)| of(wire).times(factor as i64))
                    .fold(Range::of(sum.constant), Range::plus)
            }
            Gate::Mul(a, b) => of(a).product(of(b)).hull(of(b).product(of(a))),
            Gate::Max(a, b) => of(a).max(of(b)),
            Gate::Min(a, b) => of(a).times(-1).max(of(b).times(-1)).times(-1),
            Gate::Choose(_, a, b) => of(a).hull(of(b)),
            Gate::AtMost(..) | Gate::Less(..) | Gate::Equal(..) | Gate::Unequal(..) => Range::new(0, 1),
            Gate::Call(Function::Abs, a, _) => of(a).max(of(a).times(-1)).max(Range::default()),
            Gate::Call(Function::Floor, a, _) => of(a),
            Gate::Call(Function::FloorDiv, a, b) if of(b).low > 0 => of(a).hull(Range::default()),
            Gate::Call(Function::Mod, _, b) if of(b).low > 0 => Range::new(0, of(b).high - 1),
            Gate::Lookup(view, a, b) => {
                let (view, key) =
                    (circuit.views[view as usize], (wire, [of(a).low, of(a).high, of(b).low, of(b).high]));
                if let Some(&known) = cells.get(&key) {
                    return Some(known);
                }
                let seconds = if a == b { 0..=0 } else { of(b).low..=of(b).high };
                if (of(a).high - of(a).low + 1).checked_mul(seconds.end() - seconds.start() + 1)? > MOST_CELLS {
                    return None;
                }
                let all = (of(a).low..=of(a).high)
                    .flat_map(|own| seconds.clone().map(move |other| (own, if a == b { own } else { other })));
                let values = all.map(|(a, b)| cell(view, self.tables, a, b)).collect::<Option<Vec<_>>>()?;
                *cells.entry(key).or_insert(Range::new(*values.iter().min()?, *values.iter().max()?))
            }
            _ => return None,
        })
    }
}
