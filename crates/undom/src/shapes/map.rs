//! `map from S to T`: each row in turn is given a value.

use super::enumerate::attempt;
use super::{Builder, Digits, Enumerator, Flow, Listing, Names, Progress, ResultType, Running, Splits, Stepwise};
use crate::data::Data;
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::term::{Op, Term, Type};
use crate::value::{UNMAPPED, Value};

pub(super) struct Map<'a> {
    pub from: &'a Term,
    pub to: &'a Term,
}

/// The least of the values that a map may have, or 0 if there are none.
pub(crate) fn least_member(data: &Data, to: &Term) -> Result<i64> {
    match to.args_of(Op::Range) {
        Some([first, _]) => Ok(data.value(first)?.word()),
        None => Ok(data.value(to)?.items().first().copied().unwrap_or(0)),
    }
}

impl ResultType for Map<'_> {
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)> {
        vec![("map", vec![self.from.clone(), self.to.clone()])]
    }

    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>> {
        let from = eval.items(self.from)?;
        // A range is not listed, as it may have no end.
        let (range, to) = match self.to.args_of(Op::Range) {
            Some([first, last]) => (Some(eval.word(first)?..=eval.word(last)?), Default::default()),
            None => (None, eval.items(self.to)?),
        };
        let fits = |(row, value): (i64, &i64)| match from.binary_search(&row) {
            Ok(_) if *value == UNMAPPED => false,
            Ok(_) => range.as_ref().map_or_else(|| to.binary_search(value).is_ok(), |range| range.contains(value)),
            Err(_) => *value == UNMAPPED,
        };
        Ok((!(0..).zip(entries).all(fits)).then_some("a row has no value, or one from outside this set"))
    }

    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow {
        let size = enumerator.eval.data.size(self.from.ty.dom().expect("rows"));
        let (from, to) = (attempt(enumerator.eval.items(self.from))?, attempt(enumerator.eval.items(self.to))?);
        enumerator.tuples(from.len(), to.len(), |digits| {
            let mut map = vec![UNMAPPED; size];
            from.iter().zip(digits).for_each(|(&row, &digit)| map[row as usize] = to[digit]);
            Value::Map(map.into())
        })
    }

    fn read_back(&self, _eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value> {
        Ok(Value::Map(entries.into()))
    }

    fn listing(&self, _eval: &mut Evaluator, _entries: &[i64]) -> Listing {
        Listing::Pairs
    }
}

impl Stepwise for Map<'_> {
    fn progress(&self, names: &mut Names) -> Progress {
        Progress { var: names.fresh("examined", Type::Int), visited: None, element: "x" }
    }

    fn extended(&self, builder: &Builder, whole: &Term) -> Term {
        let assigned =
            Term::raw(Op::Assign, whole.ty, vec![whole.clone(), builder.element.term(), builder.value.term()]);
        builder.taken.term().choose(&assigned, whole)
    }

    fn splits(&self, builder: &mut Builder, data: &mut Data, running: &[Running]) -> Splits {
        let (row, value) = (builder.next_row(data), &builder.value);
        let mut assign = builder.decision("assign", &row, row.is_in(self.from), (true, value.term()), running);
        assign.params.push((value.clone(), self.to.clone()));
        if self.from.op == Op::Everything {
            return builder.row_by_row(vec![assign]);
        }
        let unmapped = Term::raw(Op::Apply, value.ty, vec![Term::empty(builder.result.ty), row.clone()]);
        let skip = builder.decision("skip", &row, !&row.is_in(self.from), (false, unmapped), running);
        builder.row_by_row(vec![assign, skip])
    }

    fn built(&self, builder: &Builder, data: &Data, run: &mut dyn Iterator<Item = Digits>) -> Result<Value> {
        let first = least_member(data, self.to)?;
        let mut map = vec![UNMAPPED; data.size(builder.dom)];
        data.value(self.from)?.items().iter().for_each(|&row| map[row as usize] = first);
        for (level, (_, digits)) in run.enumerate().filter(|(_, (number, _))| *number == 0) {
            map[builder.row_at(data, level)] = digits[0] + if builder.value.ty == Type::Int { first } else { 0 };
        }
        Ok(Value::Map(map.into()))
    }
}
