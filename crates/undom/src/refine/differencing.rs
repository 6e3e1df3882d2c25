//! Finite differencing: an aggregate over a set that one element has joined or left is the
//! aggregate over the set itself, which the loop does not change, and that element's term.

use crate::prover::Ranges;
use crate::rounding::is_smooth_in;
use crate::term::{Memo, Op, Reduce, Term, Type, Var};

/// `loops` are the variables around the term, outermost first, with the sets that they range over.
pub(super) fn difference(ranges: &Ranges, term: &Term, loops: &[(Var, Term)], roughly: bool) -> Term {
    within(ranges, term, loops, roughly, &mut Memo::default())
}

/// `memo` holds what has been made of other terms in the same loops.
fn within(ranges: &Ranges, term: &Term, loops: &[(Var, Term)], roughly: bool, memo: &mut Memo<Term, bool>) -> Term {
    if term.args.is_empty() || matches!(term.op, Op::Fold(..)) {
        return term.clone();
    }
    if let Some(known) = memo.get(term, roughly) {
        return known;
    }
    let refined = match term.op {
        Op::Reduce(..) => of_aggregate(ranges, term, loops, roughly, memo),
        _ => {
            let part = |(i, arg): (usize, &Term)| within(ranges, arg, loops, roughly && is_smooth_in(term, i), memo);
            term.with_args(term.args.iter().enumerate().map(part).collect())
        }
    };
    memo.keep(term, roughly, refined)
}

fn of_aggregate(
    ranges: &Ranges,
    term: &Term,
    loops: &[(Var, Term)],
    roughly: bool,
    memo: &mut Memo<Term, bool>,
) -> Term {
    let Op::Reduce(how, var) = &term.op else { unreachable!("an aggregate") };
    let over = within(ranges, &term.args[0], loops, false, memo);
    let inner = [loops, &[(var.clone(), over.clone())]].concat();
    let [filter, body] = [1, 2].map(|i| difference(ranges, &term.args[i], &inner, roughly && is_smooth_in(term, i)));
    let whole = term.with_args(vec![over.clone(), filter.clone(), body.clone()]);
    let adds = *how == Reduce::Sum && (term.ty == Type::Int || roughly) && ranges.of(&whole).is_modest();
    if !(adds || *how == Reduce::Union)
        || !matches!(over.ty, Type::Set(crate::term::Member::Row(_)))
        || !ranges.is_total(&whole)
    {
        return whole;
    }
    Aggregate { how: *how, var, filter: &filter, loops }.split(&over, &body).at(term.span)
}

struct Aggregate<'a> {
    how: Reduce,
    var: &'a Var,
    filter: &'a Term,
    loops: &'a [(Var, Term)],
}

impl Aggregate<'_> {
    /// The innermost loop that a term depends on, counted from 1.
    fn level(&self, term: &Term) -> usize {
        self.loops.iter().rposition(|(var, _)| term.mentions(var)).map_or(0, |level| level + 1)
    }

    fn split(&self, over: &Term, body: &Term) -> Term {
        let unit = self.how.unit(body.ty);
        // Parts of the body that change in different loops are summed apart.
        match (&body.op, body.args.as_slice()) {
            (Op::Add | Op::Sub, [a, b]) if self.level(a) != self.level(b) => {
                return self.split(over, a).with(body.op.clone(), &self.split(over, b));
            }
            (Op::If, [c, a, b]) if !c.mentions(self.var) && *b == unit => return c.choose(&self.split(over, a), b),
            _ => {}
        }
        let plain = || Term::reduce(self.how, self.var, over, self.filter, body);
        let level = self.level(over);
        if level == 0 || body.mentions(&self.loops[level - 1].0) {
            return plain();
        }
        let (x, among) = (self.loops[level - 1].0.term(), &self.loops[level - 1].1);
        let Some(base) = (x.ty == self.var.ty).then(|| without(over, &x, self.how == Reduce::Sum)).flatten() else {
            return plain();
        };
        let own = self.filter.choose(body, &unit).substitute(self.var, &x);
        let (now, before) = (contains(over, &x, among), contains(&base, &x, among));
        let rest = self.split(&base, body);
        match self.how {
            Reduce::Sum => &(&rest + &now.and(&!&before).choose(&own, &unit)) - &before.and(&!&now).choose(&own, &unit),
            _ => rest.union(&now.choose(&own, &unit)),
        }
    }
}

/// The set with `{}` for `{x}`, if `x` occurs in no other way. Unless `removals` are allowed, the
/// set must only grow by it.
fn without(set: &Term, x: &Term, removals: bool) -> Option<Term> {
    fn go(set: &Term, x: &Term, removals: bool, positive: bool) -> Option<Term> {
        match (&set.op, set.args.as_slice()) {
            _ if !set.mentions(x.var()?) => Some(set.clone()),
            (Op::Single, [member]) if member == x && (positive || removals) => Some(Term::empty(set.ty)),
            (Op::Union | Op::Inter | Op::Diff, [a, b]) => {
                let right = go(b, x, removals, positive != (set.op == Op::Diff))?;
                Some(go(a, x, removals, positive)?.with(set.op.clone(), &right))
            }
            _ => None,
        }
    }
    go(set, x, removals, true)
}

/// Whether `x` is in a set, given that it is in `among`.
fn contains(set: &Term, x: &Term, among: &Term) -> Term {
    fn known(among: &Term, set: &Term) -> Option<bool> {
        match (&among.op, among.args.as_slice()) {
            _ if among == set => Some(true),
            (Op::Inter, [a, b]) => known(a, set).or(known(b, set)),
            (Op::Diff, [a, b]) => known(a, set).or((b == set).then_some(false)),
            _ => None,
        }
    }
    let part = |set: &Term| contains(set, x, among);
    match (known(among, set), &set.op, set.args.as_slice()) {
        (Some(truth), ..) => Term::bool(truth),
        (_, Op::Union, [a, b]) => part(a).or(&part(b)),
        (_, Op::Inter, [a, b]) => part(a).and(&part(b)),
        (_, Op::Diff, [a, b]) => part(a).and(&!&part(b)),
        _ => x.is_in(set),
    }
}
