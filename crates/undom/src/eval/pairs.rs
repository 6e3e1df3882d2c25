//! Requirements on all pairs of a long result, by sorting and sweeping.
//!
//! Wherever the quick way meets an error or cannot tell, the long way is taken, and defines the value.

use super::Evaluator;
use super::aggregate::{Kept, MANY};
use crate::term::{Apart, Op, Reduce, Term};
use crate::value::Value;

/// The kind of thing kept, beside those of `aggregate` and `along`.
const REWORDED: u8 = 3;

impl Evaluator<'_> {
    /// The truth of such a requirement, if it is one.
    pub(super) fn of_pairs(&mut self, term: &Term) -> Option<bool> {
        let (Op::Reduce(how, _), Some(dom)) = (&term.op, term.args[0].ty.dom()) else { return None };
        match (how, &term.args[0].op) {
            _ if self.data.size(dom) < MANY => None,
            (Reduce::All, Op::Before | Op::After) => self.by_extreme(term),
            (Reduce::All, Op::Var(_)) => self.by_sweep(&Apart::of(term)?),
            (Reduce::Any, Op::Var(_)) => self.by_sweep(&Apart::of(&!term)?).map(|are_apart| !are_apart),
            _ => None,
        }
    }

    /// The extreme of all that comes before is a running value, which `along` makes once for all places.
    fn by_extreme(&mut self, term: &Term) -> Option<bool> {
        if self.recall(term, REWORDED, std::iter::empty()).is_none() {
            self.keep(term, REWORDED, std::iter::empty(), Kept::Reworded(term.as_limit_on_extreme()));
        }
        let Kept::Reworded(limit) = self.recall(term, REWORDED, std::iter::empty())? else { return None };
        let limit = limit.clone()?;
        self.attempt(&limit).map(|truth| truth.is_true())
    }

    /// In order of their starts, members are all apart if each is apart from the next.
    fn by_sweep(&mut self, apart: &Apart) -> Option<bool> {
        let (members, outer) = (self.attempt(&apart.over)?, self.scope.len());
        let mut spans = Vec::new();
        for &member in members.items().iter() {
            self.enter(&apart.member, &apart.over, member);
            let span = self.attempt(&apart.start).zip(self.attempt(&apart.end));
            self.scope.truncate(outer);
            spans.push(span.filter(|(start, end)| start.compare(end).is_le() && end.real().is_finite())?);
        }
        let is_by = |end: &Value, start: &Value| {
            end.compare(start).is_lt() || (apart.before == Op::Le && end.compare(start).is_eq())
        };
        spans.retain(|(start, end)| !apart.excuses_empty || !is_by(end, start));
        spans.sort_by(|a, b| a.0.compare(&b.0).then(a.1.compare(&b.1)));
        Some(spans.array_windows().all(|[(_, end), (start, _)]| is_by(end, start)))
    }

    fn attempt(&mut self, term: &Term) -> Option<Value> {
        let outer = self.scope.len();
        let value = self.eval(term).ok();
        self.scope.truncate(outer);
        value
    }
}
