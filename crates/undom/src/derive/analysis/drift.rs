//! Which way a variable goes as moves are made, and by how much at the least.

use crate::prover::{Direction, Premise, Ranges, goes, unrounded};
use crate::term::{Op, Term, Var};
use crate::theory::Theory;

/// A term free of `var` such that `next` is at least (`Up`) or at most (`Down`) `var` plus it.
pub(in crate::derive) fn change(ranges: &Ranges, next: &Term, var: &Var, direction: Direction) -> Option<Term> {
    if let Some(exact) = next.increment(&Op::Add, next, var) {
        return Some(exact);
    }
    let part = |term: &Term| change(ranges, term, var, direction);
    if let Some(bound) = unrounded(ranges, next, var, direction) {
        return part(&bound);
    }
    let weaker = if direction == Direction::Up { Op::Min } else { Op::Max };
    match (&next.op, next.args.as_slice()) {
        (Op::Add, [a, b] | [b, a]) if !b.mentions(var) => Some(&part(a)? + b),
        (Op::Sub, [a, b]) if !b.mentions(var) => Some(&part(a)? - b),
        (Op::Min | Op::Max, [a, b]) if next.op != weaker => part(a).or_else(|| part(b)),
        (Op::If, [c, a, b]) if !c.mentions(var) => Some(c.choose(&part(a)?, &part(b)?)),
        (Op::Min | Op::Max, [a, b]) | (Op::If, [_, a, b]) => Some(part(a)?.with(weaker, &part(b)?)),
        _ => None,
    }
}

/// The premises under which every move takes a variable that way, or leaves it.
pub(in crate::derive) fn drifts(
    theory: &Theory,
    ranges: &Ranges,
    number: usize,
    direction: Direction,
) -> Option<Vec<Premise>> {
    let each = theory.moves.iter().map(|step| goes(ranges, &step.effects[number], theory.var(number), direction));
    Some(each.collect::<Option<Vec<_>>>()?.concat())
}
