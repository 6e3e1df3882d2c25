//! `sequence of S` and `permutation of S`: one of the elements that are left comes next.

use std::ops::ControlFlow::{Break, Continue};

use super::enumerate::attempt;
use super::subset::{STRAY, unused};
use super::{Builder, Digits, Enumerator, Flow, Names, Progress, ResultType, Running, Splits, Stepwise};
use crate::data::Data;
use crate::diagnostic::{Error, Result};
use crate::eval::Evaluator;
use crate::term::{Op, Term, Type};
use crate::value::Value;

pub(super) struct Sequence<'a> {
    pub of: &'a Term,
    /// Whether it is a permutation.
    pub takes_all: bool,
}

impl ResultType for Sequence<'_> {
    fn signature(&self) -> Vec<(&'static str, Vec<Term>)> {
        vec![(if self.takes_all { "permutation" } else { "sequence" }, vec![self.of.clone()])]
    }

    fn flaw(&self, eval: &mut Evaluator, entries: &[i64]) -> Result<Option<&'static str>> {
        let Some(unused) = unused(eval, self.of, entries)? else { return Ok(Some(STRAY)) };
        Ok((self.takes_all && unused.contains(&true)).then_some("an element of this set is missing"))
    }

    fn enumerate(&self, enumerator: &mut Enumerator) -> Flow {
        let mut rows = attempt(enumerator.eval.items(self.of))?.to_vec();
        orders(enumerator, &mut rows, 0, !self.takes_all)
    }

    fn read_back(&self, _eval: &mut Evaluator, entries: Vec<i64>) -> Result<Value> {
        Ok(Value::Seq(entries.into()))
    }
}

impl Stepwise for Sequence<'_> {
    fn progress(&self, names: &mut Names) -> Progress {
        Progress {
            var: names.fresh("left", Type::set_of(self.of.ty.dom().expect("rows"))),
            visited: None,
            element: "x",
        }
    }

    fn extended(&self, builder: &Builder, whole: &Term) -> Term {
        Term::raw(Op::Append, whole.ty, vec![whole.clone(), builder.element.term()])
    }

    fn splits(&self, builder: &mut Builder, _data: &mut Data, running: &[Running]) -> Splits {
        let (left, x) = (builder.progress.term(), &builder.element);
        let rest = running.iter().map(|running| running.next.substitute(&builder.taken, &Term::bool(true)));
        let params = vec![(x.clone(), left.at(builder.span))];
        let place = builder.step("place", params, &[], &[left.minus(&x.term().single())], rest);
        let done = if self.takes_all { left.is_empty() } else { Term::bool(true) };
        Splits { initials: vec![self.of.clone()], moves: vec![place], done }
    }

    fn built(&self, _builder: &Builder, data: &Data, run: &mut dyn Iterator<Item = Digits>) -> Result<Value> {
        let mut order: Vec<_> = run.map(|(_, digits)| digits[0]).collect();
        if self.takes_all {
            let placed = Value::set(order.clone());
            order.extend(data.value(self.of)?.items().iter().filter(|row| placed.items().binary_search(row).is_err()));
        }
        Ok(Value::Seq(order.into()))
    }
}

/// All orders that begin with the first `placed` rows. With `partial` they may end anywhere.
fn orders(enumerator: &mut Enumerator, rows: &mut [i64], placed: usize, partial: bool) -> Flow {
    if rows.len() > crate::limits::MAX_DEPTH {
        return Break(Some(Error::new("there are too many elements to try all their orders")));
    }
    if partial || placed == rows.len() {
        enumerator.consider(Value::Seq(rows[..placed].into()))?;
    }
    for next in placed..rows.len() {
        rows.swap(placed, next);
        orders(enumerator, rows, placed + 1, partial)?;
        rows.swap(placed, next);
    }
    Continue(())
}
