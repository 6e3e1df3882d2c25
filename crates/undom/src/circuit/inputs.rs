//! The inputs of a circuit that stand for each kind of result, and the way back from their values.

use std::sync::Arc;

use super::ground::{Form, Ground};
use super::{HUGE, Ports, Wire};
use crate::data::Data;
use crate::shapes::partition;
use crate::spec::{Find, Shape};
use crate::term::{Op, Term};
use crate::value::{UNMAPPED, Value};

/// The most rows that a result may be made of.
const MOST_ROWS: usize = 200_000;

/// The values that an entry may have.
pub(crate) enum Choices {
    Range(i64, i64),
    Listed(Arc<[i64]>),
}

impl Choices {
    /// The least and the greatest.
    pub fn ends(&self) -> Option<(i64, i64)> {
        match self {
            &Choices::Range(first, last) => (first <= last).then_some((first, last)),
            Choices::Listed(values) => Some((*values.first()?, *values.last()?)),
        }
    }

    pub fn has(&self, value: i64) -> bool {
        match self {
            &Choices::Range(first, last) => (first..=last).contains(&value),
            Choices::Listed(values) => values.binary_search(&value).is_ok(),
        }
    }

    /// They start again after the last.
    pub fn nth(&self, number: u64) -> i64 {
        match self {
            &Choices::Range(first, last) => first + (number % (last.abs_diff(first) + 1)) as i64,
            Choices::Listed(values) => values[number as usize % values.len()],
        }
    }
}

/// The inputs of a subset or a map.
pub(crate) struct Table {
    /// Which `find` it is, and the size of its table.
    pub find: usize,
    pub size: usize,
    pub rows: Arc<[i64]>,
    /// The input of the first row's entry. Those of the others follow.
    pub first: Wire,
    pub choices: Choices,
    pub is_subset: bool,
}

impl Table {
    /// Which entry this input is.
    pub fn entry(&self, wire: Wire) -> Option<usize> {
        Some(wire.checked_sub(self.first)? as usize).filter(|&entry| entry < self.rows.len())
    }

    pub fn save(&self, values: impl Iterator<Item = i64>, results: &mut [Value]) {
        let entries = self.rows.iter().copied().zip(values);
        if self.is_subset {
            results[self.find] = Value::Set(entries.filter(|&(_, value)| value == 1).map(|(row, _)| row).collect());
            return;
        }
        let mut map = vec![UNMAPPED; self.size];
        entries.for_each(|(row, value)| map[row as usize] = value);
        results[self.find] = Value::Map(map.into());
    }

    pub fn load(&self, results: &[Value]) -> Vec<i64> {
        let items = results[self.find].items();
        let value =
            |row: &i64| if self.is_subset { items.binary_search(row).is_ok().into() } else { items[*row as usize] };
        self.rows.iter().map(value).collect()
    }
}

/// What the lists stand for.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    /// The first list is the result. A second has the rows that it leaves out.
    Sequence,
    Partition {
        is_ordered: bool,
        are_named: bool,
    },
}

/// A result that is made of lists: which `find` it is, and the size of its table.
#[derive(Clone, Copy)]
pub(crate) struct Listed {
    pub find: usize,
    pub table: usize,
    pub kind: Kind,
}

impl Listed {
    /// Writes the result of the lists with these names among those of all the `find`s.
    pub fn save(&self, names: &[i64], mut lists: impl Iterator<Item = Vec<i64>>, results: &mut [Value]) {
        results[self.find] = match self.kind {
            Kind::Sequence => Value::Seq(lists.next().unwrap_or_default().into()),
            Kind::Partition { is_ordered, are_named } => {
                let mut parts = vec![Vec::new(); names.last().map_or(0, |&last| last as usize + 1)];
                names.iter().zip(lists).for_each(|(&name, list)| parts[name as usize] = list);
                partition(parts, self.table, is_ordered, are_named)
            }
        };
    }
}

/// The rows of a set that depends on the data alone.
fn rows(data: &Data, set: &Term) -> Option<Arc<[i64]>> {
    Some(data.value(set).ok()?.items().clone()).filter(|rows| (1..=MOST_ROWS).contains(&rows.len()))
}

/// Gives a subset or a map an input for each row.
pub(crate) fn table(ground: &mut Ground, data: &Data, number: usize, find: &Find) -> Option<Table> {
    let end = |end| data.value(end).ok().filter(|end| end.real().abs() < HUGE).map(|end| end.word());
    let (of, choices) = match &find.shape {
        Shape::Subset(of) => (of, Choices::Range(0, 1)),
        Shape::Map { from, to } => match to.args_of(Op::Range) {
            Some([first, last]) => (from, Choices::Range(end(first)?, end(last)?)),
            None => (from, Choices::Listed(rows(data, to)?)),
        },
        _ => return None,
    };
    let (rows, size, is_subset) = (rows(data, of)?, data.size(of.ty.dom()?), find.var.ty.is_set());
    let ends = choices.ends().filter(|ends| ends.0.unsigned_abs().max(ends.1.unsigned_abs()) < HUGE as u64)?;
    let mut entries = vec![ground.circuit.constant(f64::INFINITY); size];
    let inputs: Vec<_> = rows.iter().map(|&row| (row, ground.circuit.input())).collect();
    for &(row, input) in &inputs {
        entries[row as usize] = input;
        ground.ranges.insert(input, ends);
    }
    let first = inputs[0].1;
    ground.bind(&find.var, if is_subset { Form::Set(inputs.into()) } else { Form::Map(entries.into()) });
    Some(Table { find: number, size, rows, first, choices, is_subset })
}

/// Gives a permutation, a sequence or a partition its lists.
pub(crate) fn lists(ground: &mut Ground, data: &Data, number: usize, find: &Find) -> Option<Listed> {
    let (of, kind, names) = match &find.shape {
        Shape::Permutation(of) => (of, Kind::Sequence, vec![0]),
        Shape::Sequence(of) => (of, Kind::Sequence, vec![0, 1]),
        &Shape::Partition { ref of, is_ordered, ref by } => {
            let names = match by {
                Some(by) => rows(data, by)?.to_vec(),
                None => (0..rows(data, of)?.len() as i64).collect(),
            };
            (of, Kind::Partition { is_ordered, are_named: by.is_some() }, names)
        }
        _ => return None,
    };
    ground.ports = Ports::new(&mut ground.circuit, rows(data, of)?, names);
    ground.bind(&find.var, if matches!(kind, Kind::Sequence) { Form::List(0) } else { Form::Partition });
    Some(Listed { find: number, table: data.size(of.ty.dom()?), kind })
}
