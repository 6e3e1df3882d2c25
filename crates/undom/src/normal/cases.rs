//! Guarded cases: an `if` is brought to the top, or settled by what is known.

use crate::prover::Ranges;
use crate::term::{Linear, Op, Term, Type};

/// A number with its one `if` outermost, as `if c then k * a else k * b` for `k * (if c then a else b)`.
pub(crate) fn by_cases(term: &Term) -> Term {
    if !matches!(term.op, Op::Add | Op::Sub | Op::Mul | Op::Neg | Op::ToReal) || term.size > crate::term::SMALL * 4 {
        return term.clone();
    }
    let args: Vec<_> = term.args.iter().map(by_cases).collect();
    let Some(test) = args.iter().find_map(|arg| arg.args_of::<3>(Op::If)).map(|[test, ..]| test) else {
        return term.clone();
    };
    let case = |branch: usize| {
        let pick =
            |arg: &Term| if arg.op == Op::If && arg.args[0].same(test) { &arg.args[branch] } else { arg }.clone();
        term.rebuild(args.iter().map(pick).collect())
    };
    test.choose(&case(1), &case(2)).at(term.span)
}

/// A term where it is known that each of these forms is at least zero. Comparisons of whole numbers
/// that one of them settles, with the ranges, are left out.
pub(crate) fn given(ranges: &Ranges, term: &Term, known: &[Linear]) -> Term {
    if term.args.is_empty() || term.size > crate::term::SMALL * 16 {
        return term.clone();
    }
    let term = term.rebuild(term.args.iter().map(|arg| given(ranges, arg, known)).collect());
    let [a, b] = term.args.as_slice() else { return term };
    if a.ty != Type::Int || b.ty != Type::Int || !ranges.of(a).is_modest() || !ranges.of(b).is_modest() {
        return term;
    }
    let is_natural = |form: &Linear| form.term().is_some_and(|form| ranges.of(&form).least() >= 0.0);
    let holds = |comparison: Term| {
        let slack = Linear::slack(&comparison);
        comparison.is_true()
            || slack.is_some_and(|slack| {
                is_natural(&slack) || known.iter().any(|fact| is_natural(&slack.clone().minus(fact)))
            })
    };
    match term.op {
        Op::Le | Op::Lt if holds(term.clone()) => Term::bool(true),
        Op::Le | Op::Lt if holds(!&term) => Term::bool(false),
        Op::Eq if holds(a.lt(b)) || holds(b.lt(a)) => Term::bool(false),
        Op::Min | Op::Max if holds(a.le(b)) => if term.op == Op::Min { a } else { b }.clone(),
        Op::Min | Op::Max if holds(b.le(a)) => if term.op == Op::Min { b } else { a }.clone(),
        _ => term.clone(),
    }
}
