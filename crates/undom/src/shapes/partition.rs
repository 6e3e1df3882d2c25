//! `partition of S into sets` and `into sequences`. `lift/parts` has the moves that build one.

use std::ops::ControlFlow::{Break, Continue};

use super::enumerate::attempt;
use super::subset::{STRAY, unused};
use super::{Enumerator, Flow, Listing, ResultType};
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::numeric::parts;
use crate::term::Term;
use crate::value::Value;

pub(super) struct Partition<'a> {
    pub of: &'a Term,
    pub is_ordered: bool,
    pub by: Option<&'a Term>,
}

/// The one value of these parts, for a table of so many rows. Those that have no names may come in any order.
pub(crate) fn partition(mut parts: Vec<Vec<i64>>, rows: usize, is_ordered: bool, are_named: bool) -> Value {
    if !is_ordered {
        parts.iter_mut().for_each(|part| part.sort_unstable());
    }
    if !are_named {
        parts.retain(|part| !part.is_empty());
        parts.sort_by_cached_key(|part| part.iter().copied().min());
    }
    Value::Map(parts::joined(&parts, rows).into())
}

impl ResultType for Partition<'_> {
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)> {
        let word = if self.is_ordered { "partition into sequences" } else { "partition into sets" };
        vec![(word, std::iter::once(self.of).chain(self.by).cloned().collect())]
    }

    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>> {
        let parts = parts::split(entries);
        let Some(unused) = unused(eval, self.of, &parts.concat())? else { return Ok(Some(STRAY)) };
        if unused.contains(&true) {
            return Ok(Some("an element of this set is in no part"));
        }
        let Some(names) = self.by.map(|by| eval.items(by)).transpose()? else { return Ok(None) };
        let is_stray = |(name, part): (i64, &Vec<i64>)| !part.is_empty() && names.binary_search(&name).is_err();
        Ok((0..).zip(&parts).any(is_stray).then_some("a part belongs to a row that may have none"))
    }

    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow {
        let rows = attempt(enumerator.eval.items(self.of))?;
        if rows.len() > crate::limits::MAX_DEPTH {
            return Break(Some(Error::new("there are too many elements to try all their partitions")));
        }
        let names = attempt(self.by.map(|by| enumerator.eval.items(by)).transpose())?;
        let count = names.as_ref().and_then(|names| names.last()).map_or(0, |&last| last as usize + 1);
        self.insertions(enumerator, &rows, names.as_deref(), &mut vec![Vec::new(); count])
    }

    fn read_back(&self, _eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value> {
        Ok(partition(parts::split(&entries), entries.len(), self.is_ordered, self.by.is_some()))
    }

    fn listing(&self, eval: &mut Evaluator, entries: &[i64]) -> Listing {
        let mut parts = parts::split(entries);
        let Some(by) = self.by else { return Listing::Parts(None, (1..).zip(parts).collect()) };
        let named = |&name: &i64| (name, parts.get_mut(name as usize).map(std::mem::take).unwrap_or_default());
        Listing::Parts(by.ty.dom(), eval.items(by).unwrap_or_default().iter().map(named).collect())
    }
}

impl Partition<'_> {
    /// Every way to put these rows into `parts`, one after another.
    fn insertions(
        &self,
        enumerator: &mut Enumerator,
        rows: &[i64],
        names: Option<&[i64]>,
        parts: &mut Vec<Vec<i64>>,
    ) -> Flow {
        let Some((&row, rest)) = rows.split_first() else {
            let size = enumerator.eval.data.size(self.of.ty.dom().expect("rows"));
            return enumerator.consider(Value::Map(parts::joined(parts, size).into()));
        };
        for number in names.map_or_else(|| (0..parts.len() as i64).collect(), <[i64]>::to_vec) {
            let length = parts[number as usize].len();
            for place in if self.is_ordered { 0 } else { length }..=length {
                parts[number as usize].insert(place, row);
                self.insertions(enumerator, rest, names, parts)?;
                parts[number as usize].remove(place);
            }
        }
        if names.is_none() {
            parts.push(vec![row]);
            self.insertions(enumerator, rest, names, parts)?;
            parts.pop();
        }
        Continue(())
    }
}
