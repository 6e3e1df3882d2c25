//! `subset of S`: each row in turn is taken or left.

use super::enumerate::attempt;
use super::{Builder, Digits, Enumerator, Flow, Names, Progress, ResultType, Running, Splits, Stepwise};
use crate::data::Data;
use crate::diagnostic::Result;
use crate::eval::Evaluator;
use crate::term::{Op, Term, Type};
use crate::value::Value;

pub(super) const STRAY: &str = "an element stands twice, or is not from this set";

pub(super) struct Subset<'a> {
    pub of: &'a Term,
}

/// For each row, whether it is in `of` and not among the entries. `None` if an entry stands twice, or is not in `of`.
pub(super) fn unused(eval: &mut Evaluator, of: &Term, entries: &[i64]) -> Result<Option<Vec<bool>>> {
    let mut unused = vec![of.op == Op::Everything; eval.data.size(of.ty.dom().expect("rows"))];
    if of.op != Op::Everything {
        eval.items(of)?.iter().for_each(|&row| unused[row as usize] = true);
    }
    let are_fresh = entries.iter().all(|&row| std::mem::take(&mut unused[row as usize]));
    Ok(are_fresh.then_some(unused))
}

impl ResultType for Subset<'_> {
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)> {
        vec![("subset", vec![self.of.clone()])]
    }

    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>> {
        Ok(unused(eval, self.of, entries)?.is_none().then_some(STRAY))
    }

    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow {
        let of = attempt(enumerator.eval.items(self.of))?;
        enumerator.tuples(of.len(), 2, |digits| {
            Value::Set(of.iter().zip(digits).filter(|(_, digit)| **digit == 1).map(|(&x, _)| x).collect())
        })
    }

    fn read_back(&self, _eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value> {
        // A row that stands twice is kept so, for the check to refuse.
        let mut rows = entries;
        rows.sort_unstable();
        Ok(Value::Set(rows.into()))
    }
}

impl Stepwise for Subset<'_> {
    fn progress(&self, names: &mut Names) -> Progress {
        Progress { var: names.fresh("examined", Type::Int), visited: None, element: "x" }
    }

    fn extended(&self, builder: &Builder, whole: &Term) -> Term {
        builder.taken.term().choose(&whole.union(&builder.element.term().single()), whole)
    }

    fn splits(&self, builder: &mut Builder, data: &mut Data, running: &[Running]) -> Splits {
        let row = builder.next_row(data);
        let take = builder.decision("take", &row, row.is_in(self.of), (true, Term::int(0)), running);
        let leave = builder.decision("leave", &row, Term::bool(true), (false, Term::int(0)), running);
        builder.row_by_row(vec![take, leave])
    }

    fn built(&self, builder: &Builder, data: &Data, run: &mut dyn Iterator<Item = Digits>) -> Result<Value> {
        let taken = run.enumerate().filter(|(_, (number, _))| *number == 0);
        Ok(Value::set(taken.map(|(level, _)| builder.row_at(data, level) as i64).collect()))
    }
}
