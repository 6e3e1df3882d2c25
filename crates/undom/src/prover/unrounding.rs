//! Bounds on a whole number that is rounded to a multiple: `a // k * k` lies in `a - (k - 1)..=a`, and `a % k` in `0..k`.
//!
//! Ranges alone cannot show that `(t + 9) // 10 * 10` is never below `t`. With the rounding bounded, the nines cancel.

use super::{Direction, Ranges, Sign};
use crate::term::{Linear, Op, Term, Type, Var};

/// The whole number that a real is.
fn whole(real: &Term) -> Option<Term> {
    let literal = real.literal().filter(|value| value.fract() == 0.0).map(|value| Term::int(value as i64));
    literal.or_else(|| real.args_of(Op::ToReal).map(|[whole]| whole.clone()))
}

/// `(a, k)` such that the term is `a // k`.
fn quotient(ranges: &Ranges, term: &Term) -> Option<(Term, Term)> {
    if let Some([a, k]) = term.args_of(Op::FloorDiv) {
        return Some((a.clone(), k.clone()));
    }
    let [real] = term.args_of(Op::Floor)?;
    let (is_negated, ratio) = real.args_of(Op::Neg).map_or((false, real), |[ratio]| (true, ratio));
    let [a, k] = ratio.args_of(Op::Div)?;
    let (a, k) = (whole(a)?, whole(k)?);
    // A ratio of larger numbers may be rounded to a whole one.
    let is_exact = ranges.of(&a).is_surely_modest() && ranges.of(&k).is_surely_modest();
    is_exact.then(|| (if is_negated { -&a } else { a }, k))
}

/// `(a, k, times)` such that `factor * part` is `times * (a // k * k)`.
fn multiple(ranges: &Ranges, part: &Term, factor: i64) -> Option<(Term, Term, i64)> {
    if let Some((a, k)) = quotient(ranges, part) {
        let Op::Int(period @ 1..) = k.op else { return None };
        return (factor % period == 0).then(|| (a, k, factor / period));
    }
    let [left, right] = part.args_of(Op::Mul)?;
    [(left, right), (right, left)].into_iter().find_map(|(count, period)| {
        let (sign, count) = count.args_of(Op::Neg).map_or((1, count), |[count]| (-1, count));
        quotient(ranges, count).filter(|(_, k)| k.same(period)).map(|(a, k)| (a, k, sign * factor))
    })
}

/// A term that `term` is at least (`Up`) or at most (`Down`), with one rounding of `var` fewer.
pub(crate) fn unrounded(ranges: &Ranges, term: &Term, var: &Var, direction: Direction) -> Option<Term> {
    let rounds = |part: &Term| matches!(part.op, Op::FloorDiv | Op::Mod | Op::Floor) && part.mentions(var);
    if term.ty != Type::Int || term.find(&rounds).is_none() || !ranges.of(term).is_finite() {
        return None;
    }
    let form = Linear::of(term);
    let bound = |(part, factor): &(Term, i128)| {
        let factor = i64::try_from(*factor).ok().filter(|_| part.mentions(var))?;
        // The part is `exact + times * remainder`.
        let (exact, times, period) = match part.args_of(Op::Mod) {
            Some([_, k]) => (Term::int(0), factor, k.clone()),
            None => multiple(ranges, part, factor).map(|(a, k, times)| (&Term::int(times) * &a, -times, k))?,
        };
        if period.mentions(var) || !ranges.has_sign(&period, Sign::NotNegative) {
            return None;
        }
        let is_greatest = (times < 0) == (direction == Direction::Up);
        let remainder = if is_greatest { &period - &Term::int(1) } else { Term::int(0) };
        Some(&(&Term::int(factor) * part) - &(&exact + &(&Term::int(times) * &remainder)))
    };
    let excess = form.parts.iter().find_map(bound)?;
    let Linear { parts, constant } = form.minus(&Linear::of(&excess));
    let (own, rest) = parts.into_iter().partition(|(part, _)| part.mentions(var));
    let bound = &Linear { parts: own, constant: 0 }.term()? + &Linear { parts: rest, constant }.term()?;
    // A sum that is too long to take apart keeps its rounding.
    let count = |term: &Term| {
        let mut count = 0;
        term.visit(&mut |part| count += usize::from(rounds(part)));
        count
    };
    (count(&bound) < count(term)).then_some(bound)
}
