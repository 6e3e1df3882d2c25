//! The fractional knapsack and the lightest forest, of items and edges that are listed as terms.

use std::cmp::Ordering;

use super::Evaluator;
use super::graphs::Components;
use crate::data::{Cells, Data};
use crate::diagnostic::{Error, Result};
use crate::runtime::{fill_after, fill_among, fill_from, fill_listed, forest};
use crate::term::{Op, Routine, TableId, Term};
use crate::value::{Value, arithmetic};

/// Orders (gain, weight) by weight for each unit of gain. An item with neither comes last.
pub(crate) fn by_efficiency(a: (f64, f64), b: (f64, f64)) -> Ordering {
    let (a, b) = (a.1 / a.0, b.1 / b.0);
    a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))
}

impl Evaluator<'_> {
    pub(super) fn fill(&mut self, term: &Term) -> Result<Value> {
        let (set, mut room) = (self.items(&term.args[0])?, self.eval(&term.args[1])?.real());
        let mut items = Vec::new();
        for [row, gain, weight] in term.args[2..].as_chunks().0 {
            if set.binary_search(&self.word(row)?).is_ok() {
                items.push((self.eval(gain)?.real(), self.eval(weight)?.real()));
            }
        }
        items.sort_by(|&a, &b| by_efficiency(a, b));
        let mut total = Value::Real(0.0);
        for (gain, weight) in items {
            if room <= 0.0 {
                break;
            }
            let taken = Value::Real(if weight <= room { gain } else { gain * (room / weight) });
            total = arithmetic(&Op::Add, &total, &taken).map_err(|message| Error::at(term.span, message))?;
            room -= weight;
        }
        Ok(total)
    }

    pub(super) fn forest(&mut self, term: &Term) -> Result<Value> {
        let (set, mut edges) = (self.items(&term.args[0])?, Vec::new());
        for [from, to, weight, usable] in term.args[1..].as_chunks().0 {
            if let (Ok(from), Ok(to)) = (set.binary_search(&self.word(from)?), set.binary_search(&self.word(to)?))
                && self.holds(usable)?
            {
                edges.push((from, to, self.eval(weight)?));
            }
        }
        edges.sort_by(|a, b| a.2.compare(&b.2));
        let (mut trees, zero) = (Components::new(set.len()), self.eval(&Term::number(0, term.ty))?);
        let mut taken = edges.iter().filter(|&&(from, to, _)| trees.join(from, to));
        let total = taken.try_fold(zero, |total, (.., weight)| arithmetic(&Op::Add, &total, weight));
        total.map_err(|message| Error::at(term.span, message))
    }
}

/// What a routine of the run-time library gives.
pub(super) fn call(routine: Routine, data: &Data, table: TableId, args: &[Value]) -> Value {
    let Cells::Reals(table) = data.cells(table) else { unreachable!("a table of reals") };
    Value::Real(match &args[0] {
        Value::Set(set) if routine != Routine::FillAmong => {
            let present = |row: usize| set.binary_search(&(row as i64)).is_ok();
            match routine {
                Routine::Forest => forest(table, present, set.len()),
                _ => fill_listed(table, present, args[1].real()),
            }
        }
        Value::Set(set) => fill_among(table, set.iter().copied(), args[1].real()),
        first if routine == Routine::FillAfter => fill_after(table, first.word() as usize, args[1].real()),
        position => fill_from(table, position.word() as usize, args[1].real()),
    })
}
