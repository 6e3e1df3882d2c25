//! Evaluates a term for many rows at once, one operator at a time.
//!
//! Derivations tabulate small arithmetic terms over millions of rows. This does so at the speed of
//! memory. It gives up on anything that could differ from the plain evaluator, which then takes over.

use crate::data::{Cells, Data};
use crate::term::{Op, Term, Type, Var};

/// Rows are taken in blocks that stay in the cache.
const BLOCK: usize = 1024;
/// A larger term may share its parts, which the plain evaluator computes once and this would not.
const MOST_NODES: usize = 2048;
const EXACT: f64 = (1u64 << 53) as f64;

/// A term whose closed parts have been evaluated.
enum Column<'a> {
    Constant(f64),
    /// The variable that counts up to `size`, once in every `period` cells.
    Counter {
        period: usize,
        size: usize,
    },
    Lookup(&'a Cells, Vec<(Column<'a>, f64)>),
    /// A lookup that goes through the cells from the first of these, in steps of the second.
    Strided(&'a Cells, usize, usize),
    Apply(&'a Term, f64, Vec<Column<'a>>),
}

impl Data {
    pub(super) fn by_columns(&self, term: &Term, vars: &[(&Var, usize)]) -> Option<Vec<f64>> {
        if term.size > MOST_NODES {
            return None;
        }
        let column = self.column(term, vars)?;
        let mut numbers = vec![0.0; vars.iter().map(|(_, size)| size).product()];
        let blocks = numbers.chunks_mut(BLOCK).zip((0..).step_by(BLOCK));
        for (block, start) in blocks {
            if start > 0 && self.is_interrupted() {
                return None;
            }
            column.fill(start, block)?;
        }
        Some(numbers)
    }

    fn column<'a>(&'a self, term: &'a Term, vars: &[(&Var, usize)]) -> Option<Column<'a>> {
        matches!(term.ty, Type::Int | Type::Real | Type::Bool | Type::Row(_)).then_some(())?;
        if term.is_closed() {
            let value = self.value(term).ok()?.real();
            return (term.ty == Type::Real || value.abs() < EXACT || value.is_infinite())
                .then_some(Column::Constant(value));
        }
        let args = term.args.iter().map(|arg| self.column(arg, vars));
        Some(match &term.op {
            Op::Var(var) => {
                let at = vars.iter().position(|(own, _)| *own == var)?;
                Column::Counter { period: vars[at + 1..].iter().map(|(_, size)| size).product(), size: vars[at].1 }
            }
            Op::Lookup(table) => {
                let (dims, (lo, hi)) = (&self.signature.table(*table).dims, self.extremes(*table));
                (term.ty == Type::Real || lo.abs().max(hi) < EXACT).then_some(())?;
                let strides = (1..=dims.len()).map(|i| self.cell_count(&dims[i..]) as f64);
                let indices =
                    args.zip(strides).map(|(arg, stride)| Some((arg?, stride))).collect::<Option<Vec<_>>>()?;
                match strided(&indices).filter(|_| vars.len() == 1) {
                    Some((first, step)) => Column::Strided(self.cells(*table), first, step),
                    None => Column::Lookup(self.cells(*table), indices),
                }
            }
            Op::Row if vars.len() == 1 && term.args[0].is_var(vars[0].0) && vars[0].1 <= self.size(term.ty.dom()?) => {
                Column::Counter { period: 1, size: vars[0].1 }
            }
            Op::Reduce(..) | Op::Fold(..) => return None,
            _ => Column::Apply(
                term,
                term.ty.dom().map_or(0.0, |dom| self.size(dom) as f64),
                args.collect::<Option<_>>()?,
            ),
        })
    }
}

/// The first cell and the step, if each index is a constant or the one variable.
fn strided(indices: &[(Column, f64)]) -> Option<(usize, usize)> {
    let add = |(first, step), (index, stride): &(Column, f64)| match index {
        Column::Constant(row) => Some((first + (row * stride) as usize, step)),
        Column::Counter { .. } => Some((first, step + *stride as usize)),
        _ => None,
    };
    indices.iter().try_fold((0, 0), add).filter(|&(_, step)| step > 0)
}

fn gather<T: Copy>(cells: &[T], step: usize, out: &mut [f64], real: impl Fn(T) -> f64) {
    let Some((last, others)) = out.split_last_mut() else { return };
    *last = real(cells[others.len() * step]);
    others.iter_mut().zip(cells.chunks_exact(step)).for_each(|(cell, row)| *cell = real(row[0]));
}

impl Column<'_> {
    fn fill(&self, start: usize, out: &mut [f64]) -> Option<()> {
        match self {
            Column::Constant(value) => out.fill(*value),
            &Column::Counter { period, size } => {
                let (mut value, mut phase) = (start / period % size, start % period);
                for cell in out {
                    *cell = value as i32 as f64;
                    phase += 1;
                    if phase == period {
                        (value, phase) = (if value + 1 == size { 0 } else { value + 1 }, 0);
                    }
                }
            }
            Column::Lookup(cells, indices) => {
                out.fill(0.0);
                for (index, stride) in indices {
                    index.combine(start, out, |cell, index| cell + index * stride)?;
                }
                match cells {
                    Cells::Narrow(cells) => out.iter_mut().for_each(|cell| *cell = cells[*cell as i64 as usize].into()),
                    Cells::Wide(cells) => out.iter_mut().for_each(|cell| *cell = cells[*cell as i64 as usize] as f64),
                    Cells::Reals(cells) => out.iter_mut().for_each(|cell| *cell = cells[*cell as i64 as usize]),
                    _ => return None,
                }
            }
            &Column::Strided(cells, first, step) => match cells {
                Cells::Narrow(cells) => gather(&cells[first + start * step..], step, out, f64::from),
                Cells::Wide(cells) => gather(&cells[first + start * step..], step, out, |cell| cell as f64),
                Cells::Reals(cells) => gather(&cells[first + start * step..], step, out, |cell| cell),
                _ => return None,
            },
            Column::Apply(term, rows, args) => return apply(term, *rows, args, start, out),
        }
        Some(())
    }

    #[inline]
    fn combine(&self, start: usize, out: &mut [f64], op: impl Fn(f64, f64) -> f64) -> Option<()> {
        if let Column::Constant(value) = self {
            out.iter_mut().for_each(|cell| *cell = op(*cell, *value));
            return Some(());
        }
        let mut own = vec![0.0; out.len()];
        self.fill(start, &mut own)?;
        out.iter_mut().zip(own).for_each(|(cell, own)| *cell = op(*cell, own));
        Some(())
    }
}

fn apply(term: &Term, rows: f64, args: &[Column], start: usize, out: &mut [f64]) -> Option<()> {
    args[0].fill(start, out)?;
    match (&term.op, &args[1..]) {
        (Op::ToReal | Op::Position, _) => {}
        (Op::Row, _) => out.iter().all(|row| (0.0..rows).contains(row)).then_some(())?,
        (Op::Neg, _) => out.iter_mut().for_each(|a| *a = -*a),
        (Op::Abs, _) => out.iter_mut().for_each(|a| *a = a.abs()),
        (Op::Not, _) => out.iter_mut().for_each(|a| *a = 1.0 - *a),
        (Op::Add, [b]) => b.combine(start, out, |a, b| a + b)?,
        (Op::Sub, [b]) => b.combine(start, out, |a, b| a - b)?,
        (Op::Mul, [b]) => b.combine(start, out, |a, b| a * b)?,
        (Op::Div, [b]) => b.combine(start, out, |a, b| a / b)?,
        (Op::Min | Op::And, [b]) => b.combine(start, out, |a, b| if b < a { b } else { a })?,
        (Op::Max | Op::Or, [b]) => b.combine(start, out, |a, b| if b > a { b } else { a })?,
        (Op::Le, [b]) => b.combine(start, out, |a, b| f64::from(a <= b))?,
        (Op::Lt, [b]) => b.combine(start, out, |a, b| f64::from(a < b))?,
        (Op::Eq, [b]) => b.combine(start, out, |a, b| f64::from(a == b))?,
        (Op::If, [a, b]) => {
            let mut yes = vec![0.0; out.len()];
            a.fill(start, &mut yes)?;
            let mut no = vec![0.0; out.len()];
            b.fill(start, &mut no)?;
            out.iter_mut().zip(yes).zip(no).for_each(|((cell, yes), no)| *cell = if *cell != 0.0 { yes } else { no });
        }
        _ => return None,
    }
    let limit = if term.ty == Type::Real { f64::INFINITY } else { EXACT };
    let computes = matches!(term.op, Op::Add | Op::Sub | Op::Mul | Op::Div);
    (!computes || out.iter().fold(true, |exact, value| exact & (value.abs() < limit))).then_some(())
}
