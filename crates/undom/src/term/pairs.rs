//! Requirements on all pairs of a collection that come down to one pass over it.

use super::{Op, Reduce, Term, Var};

/// That every two members are apart: one ends before the other starts.
pub(crate) struct Apart {
    pub over: Term,
    pub member: Var,
    pub start: Term,
    pub end: Term,
    /// `Le`, or `Lt` if they may not even touch.
    pub before: Op,
    /// Whether a member that ends by its own start, in that sense, is apart from all others.
    pub excuses_empty: bool,
}

impl Apart {
    /// Reads `all(a.end <= b.start or b.end <= a.start for a in s for b in s if a != b)`, in any of its forms.
    pub fn of(term: &Term) -> Option<Apart> {
        let (Op::Reduce(Reduce::All, a), [over, outer, inner]) = (&term.op, term.args.as_slice()) else { return None };
        let (Op::Reduce(Reduce::All, b), [again, filter, body]) = (&inner.op, inner.args.as_slice()) else {
            return None;
        };
        if !outer.is_true() || over != again || !over.ty.is_set() {
            return None;
        }
        let (p, q) = (a.term(), b.term());
        // The condition is symmetric, so to test each pair one way round is to test it both ways.
        let same = [p.equals(&q), q.equals(&p), p.position().le(&q.position()), q.position().le(&p.position())];
        let excuses = (!filter).or(body).simplified().operands(&Op::Or).into_iter().flat_map(cases);
        let (skipped, orders): (Vec<_>, Vec<_>) = excuses.partition(|excuse| same.contains(excuse));
        let (empty, orders): (Vec<_>, Vec<_>) =
            orders.into_iter().partition(|order| !order.mentions(a) || !order.mentions(b));
        let ([_], [one, other]) = (skipped.as_slice(), orders.as_slice()) else { return None };
        let mirrored = one.substitute_all(&[(a.clone(), q), (b.clone(), p.clone())]);
        if !matches!(one.op, Op::Le | Op::Lt) || !mirrored.same(other) {
            return None;
        }
        let [end, start] = if one.args[0].mentions(a) { one } else { other }.args_of(one.op.clone())?;
        if !end.only(&[a]) || !start.only(&[b]) {
            return None;
        }
        let (over, member, before, start) = (over.clone(), a.clone(), one.op.clone(), start.substitute(b, &p));
        let is_empty = one.rebuild(vec![end.clone(), start.clone()]);
        let excuses_empty = [&is_empty, &is_empty.substitute(a, &b.term())]
            .iter()
            .all(|own| empty.iter().any(|excuse| excuse.same(own)));
        let is_all = empty.len() == 2 * usize::from(excuses_empty);
        is_all.then(|| Apart { over, member, start, end: end.clone(), before, excuses_empty })
    }
}

/// `min(p, q) <= max(r, s)` holds if one of four comparisons does.
fn cases(test: Term) -> Vec<Term> {
    let Some([low, high]) = test.args_of(Op::Le).or(test.args_of(Op::Lt)) else { return vec![test] };
    let (lows, highs) = (low.operands(&Op::Min), high.operands(&Op::Max));
    lows.iter().flat_map(|low| highs.iter().map(|high| test.rebuild(vec![low.clone(), high.clone()]))).collect()
}

impl Term {
    /// `all(f(a) <= g for a in s)` as `max(f(a) for a in s) <= g`, and the same for a limit from below.
    pub fn as_limit_on_extreme(&self) -> Option<Term> {
        let (Op::Reduce(Reduce::All, a), [over, filter, body]) = (&self.op, self.args.as_slice()) else { return None };
        let [low, high] = body.args_of(Op::Le).or(body.args_of(Op::Lt))?;
        let extreme = |how, each: &Term| Term::reduce(how, a, over, filter, each).at(self.span);
        // With no members the extreme is an infinity, which must not be the limit as well.
        let reads_number = body.free.iter().any(|var| var.ty.is_number());
        if !filter.only(&[a]) || body.may_be_infinite() || reads_number {
            return None;
        }
        match (low.only(&[a]) && !high.mentions(a), high.only(&[a]) && !low.mentions(a)) {
            (true, false) => Some(body.rebuild(vec![extreme(Reduce::Max, low), high.clone()])),
            (false, true) => Some(body.rebuild(vec![low.clone(), extreme(Reduce::Min, high)])),
            _ => None,
        }
    }
}
