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
        let (Op::Reduce(Reduce::All, _), Some(dom)) = (&term.op, term.args[0].ty.dom()) else { return None };
        match term.args[0].op {
            _ if self.data.size(dom) < MANY => None,
            Op::Before | Op::After => self.by_extreme(term),
            Op::Var(_) => self.by_sweep(&Apart::of(term)?),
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
        spans.sort_by(|a, b| a.0.compare(&b.0).then(a.1.compare(&b.1)));
        let in_turn = |[(_, end), (start, _)]: &[(Value, Value); 2]| match apart.before {
            Op::Lt => end.compare(start).is_lt(),
            _ => end.compare(start).is_le(),
        };
        Some(spans.array_windows().all(in_turn))
    }

    fn attempt(&mut self, term: &Term) -> Option<Value> {
        let outer = self.scope.len();
        let value = self.eval(term).ok();
        self.scope.truncate(outer);
        value
    }
}
