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
        let excuses = (!filter).or(body).simplified().operands(&Op::Or);
        let (skipped, orders): (Vec<_>, Vec<_>) = excuses.into_iter().partition(|excuse| same.contains(excuse));
        let ([_], [one, other]) = (skipped.as_slice(), orders.as_slice()) else { return None };
        let mirrored = one.substitute_all(&[(a.clone(), q), (b.clone(), p.clone())]);
        if !matches!(one.op, Op::Le | Op::Lt) || !mirrored.same(other) {
            return None;
        }
        let [end, start] = if one.args[0].mentions(a) { one } else { other }.args_of(one.op.clone())?;
        let (over, member, before) = (over.clone(), a.clone(), one.op.clone());
        (end.only(&[a]) && start.only(&[b])).then(|| Apart {
            over,
            member,
            start: start.substitute(b, &p),
            end: end.clone(),
            before,
        })
    }
}

impl Term {
    /// `all(f(a) <= g for a in s)` as `max(f(a) for a in s) <= g`, and the same for a limit from below.
    pub fn as_limit_on_extreme(&self) -> Option<Term> {
        let (Op::Reduce(Reduce::All, a), [over, filter, body]) = (&self.op, self.args.as_slice()) else { return None };
        let [low, high] = body.args_of(Op::Le).or(body.args_of(Op::Lt))?;
        let extreme = |how, each: &Term| Term::reduce(how, a, over, filter, each).at(self.span);
        // With no members the extreme is an infinity, which must not be the limit as well.
        let may_be_infinite = |part: &Term| {
            part.literal().is_some_and(f64::is_infinite)
                || matches!(part.op, Op::Reduce(Reduce::Min | Reduce::Max, _) | Op::Fold(..) | Op::Log)
                || part.var().is_some_and(|var| var.ty.is_number())
        };
        if !filter.only(&[a]) || body.find(&may_be_infinite).is_some() {
            return None;
        }
        match (low.only(&[a]) && !high.mentions(a), high.only(&[a]) && !low.mentions(a)) {
            (true, false) => Some(body.rebuild(vec![extreme(Reduce::Max, low), high.clone()])),
            (false, true) => Some(body.rebuild(vec![low.clone(), extreme(Reduce::Min, high)])),
            _ => None,
        }
    }
}
