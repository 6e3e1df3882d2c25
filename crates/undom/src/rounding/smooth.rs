//! Where an error in the last digit stays small, and where a comparison can make it a whole unit.

use crate::spec::Move;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::theory::Theory;

/// Whether a term is a real that a small error in its argument number `arg` changes only a little.
pub(crate) fn is_smooth_in(term: &Term, arg: usize) -> bool {
    term.ty == Type::Real
        && match term.op {
            Op::Add | Op::Sub | Op::Neg | Op::Abs | Op::Mul | Op::Min | Op::Max => true,
            Op::Div => arg == 0,
            Op::If => arg > 0,
            Op::Reduce(..) => arg == 2,
            _ => false,
        }
}

/// Whether a term is an aggregate whose value depends on the order of its terms.
pub(crate) fn regroups(term: &Term) -> bool {
    term.ty == Type::Real && matches!(term.op, Op::Reduce(Reduce::Sum | Reduce::Product, _))
}

/// Whether some operator in a term is not smooth in a real that `is_inexact` picks out.
pub(crate) fn amplifies(term: &Term, is_inexact: &dyn Fn(&Term) -> bool) -> bool {
    let is_sharp = |part: &Term| {
        let mut args = part.args.iter().enumerate();
        args.any(|(i, arg)| arg.ty == Type::Real && !is_smooth_in(part, i) && is_inexact(arg))
    };
    term.find(&is_sharp).is_some()
}

/// Whether a term could change by more than rounding, if its sums and products that read `result` were regrouped.
pub(crate) fn amplifies_sums(term: &Term, result: &Var) -> bool {
    amplifies(term, &|real| real.find(&|part| regroups(part) && part.mentions(result)).is_some())
}

/// Whether a running value may be summed in another order: it goes into nothing but the cost, and smoothly.
pub(crate) fn may_regroup(theory: &Theory, number: usize) -> bool {
    let var = theory.var(number);
    let reads = |term: &Term| term.mentions(var);
    let feeds = |step: &Move| (0..theory.cost()).any(|other| other != number && reads(&step.effects[other]));
    let decides = theory.moves.iter().flat_map(Move::conditions).chain(&theory.goal).any(reads);
    !decides
        && !theory.moves.iter().any(feeds)
        && !theory.steps.iter().chain([&theory.last]).any(|cost| amplifies(cost, &reads))
}
