//! Which way one step takes a variable.

use super::{Direction, Premise, Ranges, Sign, unrounded};
use crate::term::{Op, Reduce, Term, Var};

/// The premises under which `next` is no less (`Up`) or no more (`Down`) than `var`.
pub(crate) fn goes(ranges: &Ranges, next: &Term, var: &Var, direction: Direction) -> Option<Vec<Premise>> {
    if let Some(bound) = unrounded(ranges, next, var, direction) {
        return goes(ranges, &bound, var, direction);
    }
    let part = |term: &Term| goes(ranges, term, var, direction);
    let signed = |term: &Term, sign| ranges.has_sign(term, sign).then(|| vec![Premise::Sign(term.clone(), sign)]);
    let both = |a: Option<Vec<Premise>>, b: Option<Vec<Premise>>| Some([a?, b?].concat());
    let up = direction == Direction::Up;
    let (with, against) =
        if up { (Sign::NotNegative, Sign::NotPositive) } else { (Sign::NotPositive, Sign::NotNegative) };
    match (&next.op, next.args.as_slice()) {
        (Op::Var(own), _) => (own == var).then(Vec::new),
        (Op::Bool(value), _) => (*value == up).then(Vec::new),
        (Op::Add, [a, b]) => both(part(a), signed(b, with)).or_else(|| both(part(b), signed(a, with))),
        (Op::Sub, [a, b]) => both(part(a), signed(b, against)),
        (Op::Mul, [a, b] | [b, a]) if a.is_var(var) => {
            both(signed(a, Sign::NotNegative), signed(&(b - &Term::number(1, b.ty)), with))
        }
        (Op::Max | Op::Union | Op::Or, [a, b]) if up => part(a).or_else(|| part(b)),
        (Op::Min | Op::Inter | Op::And, [a, b]) if !up => part(a).or_else(|| part(b)),
        (Op::Diff, [a, _]) if !up => part(a),
        // A value that is held at a limit has never been beyond it.
        (Op::Min | Op::Max, [a, limit]) if limit.is_closed() => both(part(a), signed(&(limit - &var.term()), with)),
        (Op::Max | Op::Union | Op::Or | Op::Min | Op::Inter | Op::And, [a, b]) | (Op::If, [_, a, b]) => {
            both(part(a), part(b))
        }
        (Op::Reduce(Reduce::Min, _), [_, _, body]) if up => part(body),
        (Op::Reduce(Reduce::Max, _), [_, _, body]) if !up => part(body),
        _ => None,
    }
}
