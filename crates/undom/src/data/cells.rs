//! The values of one table, in the narrowest array that holds them.

use crate::term::Type;
use crate::value::{Set, Value};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cells {
    /// Whole numbers, rows and truth values, while all fit in 32 bits.
    Narrow(Vec<i32>),
    Wide(Vec<i64>),
    Reals(Vec<f64>),
    Sets(Vec<Set>),
    /// Sets of rows as bits, this many words to a set.
    Bits(usize, Vec<u64>),
}

impl Cells {
    pub fn new(ty: Type) -> Cells {
        match ty {
            Type::Real => Cells::Reals(Vec::new()),
            Type::Set(_) => Cells::Sets(Vec::new()),
            _ => Cells::Narrow(Vec::new()),
        }
    }

    pub fn whole(values: impl IntoIterator<Item = i64>) -> Cells {
        let values = values.into_iter();
        let mut cells = Cells::Narrow(Vec::with_capacity(values.size_hint().0));
        values.for_each(|value| cells.push_whole(value));
        cells
    }

    #[inline]
    pub fn push_whole(&mut self, value: i64) {
        match (&mut *self, i32::try_from(value)) {
            (Cells::Narrow(cells), Ok(value)) => cells.push(value),
            (Cells::Narrow(cells), _) => {
                *self = Cells::Wide(cells.iter().map(|&cell| i64::from(cell)).chain([value]).collect());
            }
            (Cells::Wide(cells), _) => cells.push(value),
            _ => unreachable!("a table holds one type"),
        }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        match (&mut *self, value) {
            (Cells::Reals(cells), value) => cells.push(value.real()),
            (Cells::Sets(cells), Value::Set(set)) => cells.push(set),
            (_, value) => self.push_whole(value.word()),
        }
    }

    #[inline]
    pub fn get(&self, cell: usize) -> Value {
        match self {
            Cells::Narrow(cells) => Value::Int(i64::from(cells[cell])),
            Cells::Wide(cells) => Value::Int(cells[cell]),
            Cells::Reals(cells) => Value::Real(cells[cell]),
            Cells::Sets(cells) => Value::Set(cells[cell].clone()),
            Cells::Bits(words, bits) => Value::Set(crate::bits::members(&bits[cell * words..][..*words]).collect()),
        }
    }

    #[inline(always)]
    pub fn prefetch(&self, rows: impl IntoIterator<Item = usize>) {
        use undom_search::prefetch;
        match self {
            Cells::Narrow(cells) => rows.into_iter().for_each(|row| prefetch(cells, row)),
            Cells::Wide(cells) => rows.into_iter().for_each(|row| prefetch(cells, row)),
            Cells::Reals(cells) => rows.into_iter().for_each(|row| prefetch(cells, row)),
            Cells::Sets(_) | Cells::Bits(..) => {}
        }
    }

    /// The rows of `width` cells each, in the given order.
    pub fn gather(&self, rows: &[i32], width: usize) -> Cells {
        fn pick<T: Clone>(cells: &[T], rows: &[i32], width: usize) -> Vec<T> {
            if width == 1 {
                return rows.iter().map(|&row| cells[row as usize].clone()).collect();
            }
            rows.iter().flat_map(|&row| &cells[row as usize * width..][..width]).cloned().collect()
        }
        match self {
            Cells::Narrow(cells) => Cells::Narrow(pick(cells, rows, width)),
            Cells::Wide(cells) => Cells::Wide(pick(cells, rows, width)),
            Cells::Reals(cells) => Cells::Reals(pick(cells, rows, width)),
            Cells::Sets(cells) => Cells::Sets(pick(cells, rows, width)),
            Cells::Bits(words, bits) => Cells::Bits(*words, pick(bits, rows, width * words)),
        }
    }

    /// Rows, which always fit in 32 bits.
    pub fn narrow(&self) -> &[i32] {
        match self {
            Cells::Narrow(cells) => cells,
            _ => unreachable!("rows are narrow"),
        }
    }

    pub(super) fn shared(self) -> super::layouts::Shared {
        let extremes = self.extremes();
        (self.into(), extremes)
    }

    /// The least and the greatest number, rounded outwards. Sets count by their members.
    pub(super) fn extremes(&self) -> (f64, f64) {
        fn of<T: Copy + PartialOrd>(cells: impl Iterator<Item = T>) -> Option<(T, T)> {
            let wider = |(lo, hi): (T, T), (x, _)| (if x < lo { x } else { lo }, if x > hi { x } else { hi });
            cells.map(|cell| (cell, cell)).reduce(wider)
        }
        let wide = |(lo, hi): (i64, i64)| (crate::bits::round_down(lo), -crate::bits::round_down(hi.saturating_neg()));
        match self {
            Cells::Narrow(cells) => {
                let (lo, hi) = cells.iter().fold((i32::MAX, i32::MIN), |(lo, hi), &cell| (lo.min(cell), hi.max(cell)));
                (lo <= hi).then(|| (lo.into(), hi.into()))
            }
            Cells::Wide(cells) => of(cells.iter().copied()).map(wide),
            Cells::Reals(cells) => of(cells.iter().copied()),
            Cells::Sets(sets) => of(sets.iter().flat_map(|set| set.iter().copied())).map(wide),
            Cells::Bits(words, _) => Some((0.0, *words as f64 * 64.0)),
        }
        .unwrap_or((0.0, 0.0))
    }
}
