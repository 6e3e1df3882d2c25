//! Laws on conditions in arithmetic: a truth value that is multiplied, and a penalty that is paid only when it is positive.

use crate::term::{Linear, Op, Term, Type};

/// Whether a term is a finite number that the data and some rows give, and that cannot fail.
fn is_datum(term: &Term) -> bool {
    let is_simple = |part: &Term| match part.op {
        Op::Var(_) => matches!(part.ty, Type::Row(_)),
        Op::Lookup(_) | Op::ToReal | Op::Int(_) => true,
        _ => part.literal().is_some_and(f64::is_finite),
    };
    term.find(&|part| !is_simple(part)).is_none()
}

/// A truth value that is used as 0 or 1 is a choice between two cases.
pub(super) fn indicator(term: &Term) -> Option<Term> {
    let is_indicator = |arg: &Term| arg.args_of(Op::If).is_some_and(|[_, a, b]| a.is(1.0) && b.is(0.0));
    let at = term.args.iter().position(is_indicator)?;
    let fits = match term.op {
        Op::ToReal => true,
        Op::Mul => is_datum(&term.args[1 - at]),
        Op::Eq | Op::Le | Op::Lt | Op::Sub => term.args[1 - at].literal().is_some() && term.args[at].ty == Type::Int,
        _ => false,
    };
    let case = |value: &Term| {
        let mut args = term.args.clone();
        args[at] = value.clone();
        term.rebuild(args)
    };
    let [test, one, zero] = term.args[at].args_of(Op::If).filter(|_| fits)?;
    Some(test.choose(&case(one), &case(zero)))
}

/// `if p < q then k * (q - p) else 0` is `k * max(0, q - p)`, however the difference is written.
pub(super) fn hinge(term: &Term) -> Option<Term> {
    let (test, penalty) = match term.args_of(Op::If)? {
        [test, penalty, zero] if zero.is(0.0) => (test.clone(), penalty),
        [test, zero, penalty] if zero.is(0.0) => (!test, penalty),
        _ => return None,
    };
    let [p, q] = test.args_of(Op::Lt).or(test.args_of(Op::Le)).filter(|_| !term.may_be_infinite())?;
    let is_excess = |excess: &Term| match excess.ty {
        ty if ty != p.ty || excess.is_closed() => false,
        Type::Int => Linear::difference(q, p).minus(&Linear::of(excess)).is_zero(),
        _ => excess.same(&(q - p)),
    };
    let above_zero = |excess: &Term| match excess.args_of(Op::ToReal) {
        Some([whole]) if is_excess(whole) => Some(Term::int(0).max(whole).widen(Type::Real)),
        _ => is_excess(excess).then(|| Term::number(0, excess.ty).max(excess)),
    };
    above_zero(penalty).or_else(|| match penalty.args_of(Op::Mul)? {
        [rate, excess] | [excess, rate] if is_datum(rate) && !is_excess(rate) => Some(rate * &above_zero(excess)?),
        _ => None,
    })
}
