//! Laws that write the steps of a clock with monotone operators, so that an earlier time is seen to be no worse.

use super::Rewriter;
use super::reads::for_all_rows;
use crate::prover::{Premise, Ranges, Sign, can_fail};
use crate::term::{Linear, Op, Term, Type};

/// `t + (k - t % k) % k` is `t` rounded up: a remainder that cancels a number gives way to its quotient.
pub(super) fn rounded(term: &Term) -> Option<Term> {
    if term.ty != Type::Int || term.find(&|part| part.op == Op::Mod && is_running(part)).is_none() {
        return None;
    }
    if let Some([a, k]) = term.args_of(Op::Mod) {
        // A remainder within another by the same divisor changes nothing.
        let mut form = Linear::of(a);
        let inner = form.parts.iter_mut().find(|(part, _)| part.op == Op::Mod && part.args[1].same(k))?;
        inner.0 = inner.0.args[0].clone();
        return Some(form.term()?.with(Op::Mod, k));
    }
    if term.op == Op::If {
        return unless_on_time(term);
    }
    let form = Some(Linear::of(term)).filter(|_| matches!(term.op, Op::Add | Op::Sub))?;
    let running = |form: &Linear| form.parts.iter().filter(|(part, _)| is_running(part)).count();
    form.parts.iter().find_map(|(part, factor)| {
        let [a, k] = part.args_of(Op::Mod)?;
        let by_quotient = a - &(&a.with(Op::FloorDiv, k) * k);
        let change = &Term::int((*factor).try_into().ok()?) * &(part - &by_quotient);
        Some(form.clone().minus(&Linear::of(&change))).filter(|new| running(new) < running(&form))?.term()
    })
}

/// `if a % k == 0 then x else x + k - a % k` is `x + -a % k`, in whichever form the second branch has by now.
fn unless_on_time(term: &Term) -> Option<Term> {
    let [test, then, otherwise] = term.args_of(Op::If)?;
    let (test, on_time, late) = test.args_of(Op::Not).map_or((test, then, otherwise), |[own]| (own, otherwise, then));
    let remainder = match test.args_of(Op::Eq)? {
        [remainder, zero] | [zero, remainder] if zero.is(0.0) => remainder,
        _ => return None,
    };
    let [a, k] = remainder.args_of(Op::Mod)?;
    let (wait, quotient) = (Linear::of(late).minus(&Linear::of(on_time)), a.with(Op::FloorDiv, k));
    let next = [&(&quotient * k) + k, &(&quotient + &Term::int(1)) * k];
    let is_the_wait = |own: Term| wait.clone().minus(&Linear::of(&own)).term().is_some_and(|rest| rest.is(0.0));
    let is_rounding = is_the_wait(k - remainder) || next.iter().any(|next| is_the_wait(next - a));
    is_rounding.then(|| on_time + &(-a).with(Op::Mod, k))
}

/// Whether a term reads a number that is not data.
fn is_running(term: &Term) -> bool {
    term.free.iter().any(|var| var.ty.is_number())
}

fn is_datum(term: &Term) -> bool {
    term.free.iter().all(|var| matches!(var.ty, Type::Row(_))) && !can_fail(term)
}

/// A time before which one cannot go on, where a test holds.
struct Opening {
    test: Term,
    time: Term,
}

/// What a test that fails gives in place of an opening. It holds nobody up, and is below every opening.
fn no_wait(arrival: &Term) -> Term {
    arrival.min(&Term::number(0, arrival.ty))
}

/// The openings of a term that is the greatest of them and the arrival. It may leave out an arrival that is at most `above`.
fn openings(term: &Term, arrival: &Term, above: &Term) -> Option<Vec<Opening>> {
    let (own, others): (Vec<_>, Vec<_>) = term.operands(&Op::Max).into_iter().partition(|part| part.same(arrival));
    if own.is_empty() && !term.same(above) {
        return None;
    }
    let opening = |part: Term| match part.args_of(Op::If) {
        Some([test, time, otherwise]) if otherwise.same(&no_wait(arrival)) && is_datum(time) => {
            Some(Opening { test: test.clone(), time: time.clone() })
        }
        _ => is_datum(&part).then(|| Opening { test: Term::bool(true), time: part }),
    };
    others.into_iter().map(opening).collect()
}

impl Rewriter<'_> {
    /// `if a <= close then max(a, first) else max(a, second)`, as the greatest of `a` and the openings that it has reached.
    /// The premise is that an early arrival waits no longer than a late one.
    pub(super) fn windows(&self, term: &Term) -> Option<(Term, Premise)> {
        let [test, then, otherwise] = term.args_of(Op::If).filter(|_| term.ty.is_number())?;
        let (arrival, close, is_late, early, late) = match test.args_of(Op::Le).or(test.args_of(Op::Lt))? {
            [a, close] if is_running(a) && is_datum(close) => (a, close, !test, then, otherwise),
            [close, a] if is_running(a) && is_datum(close) => (a, close, test.clone(), otherwise, then),
            _ => return None,
        };
        let never = Term::infinity(true, term.ty);
        let (early, late) = (openings(early, arrival, close)?, openings(late, arrival, &never)?);
        let ranges = Ranges::new(self.data);
        if arrival.ty != term.ty || !late.iter().all(|own| ranges.has_sign(&own.time, Sign::NotNegative)) {
            return None;
        }
        let soonest = late.iter().filter(|own| own.test.is_true()).fold(close.clone(), |all, own| all.max(&own.time));
        let in_order = early.iter().fold(Term::bool(true), |all, own| all.and(&own.time.le(&soonest)));
        let premise = self.assuming(for_all_rows(self.data, &in_order)?)?;
        let late = late.into_iter().map(|own| Opening { test: is_late.and(&own.test), ..own });
        let waits = early.into_iter().chain(late).map(|own| own.test.choose(&own.time, &no_wait(arrival)));
        Some((waits.fold(arrival.clone(), |all, wait| all.max(&wait)), premise))
    }
}
