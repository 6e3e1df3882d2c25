//! Where an error in the last digit stays small, and where a comparison can make it a whole unit.

use rustc_hash::FxHashSet;

use crate::numeric::rounding::LEAST_ORDINARY;
use crate::term::{Interval, Op, Reduce, Term, Type, Var};

/// Whether a term is a real that errs in proportion to its own parts, when its argument number `arg` errs a little.
pub(crate) fn is_smooth_in(term: &Term, arg: usize) -> bool {
    term.ty == Type::Real
        && match term.op {
            Op::Add | Op::Sub | Op::Neg | Op::Mul => true,
            Op::Div => arg == 0,
            Op::If => arg > 0,
            Op::Reduce(Reduce::Sum, _) => arg == 2,
            _ => false,
        }
}

/// Whether a term picks one of its reals by comparing them.
fn picks(term: &Term, arg: usize) -> bool {
    term.ty == Type::Real
        && (matches!(term.op, Op::Min | Op::Max | Op::Abs)
            || (arg == 2 && matches!(term.op, Op::Reduce(Reduce::Min | Reduce::Max, _))))
}

/// Whether a term is an aggregate whose value depends on the order of its terms.
pub(crate) fn regroups(term: &Term) -> bool {
    term.ty == Type::Real && matches!(term.op, Op::Reduce(Reduce::Sum | Reduce::Product, _))
}

/// Whether a cost could change by more than its own last digits, if the reals that `is_inexact` picks out erred a little.
///
/// `min`, `max` and `abs` can do that too: in `gain - 1e9 * max(0, spent - limit)` the last digit of
/// `spent` is worth whole units of `gain`. They are harmless only as the outermost operators, over
/// reals that nothing scales, as in the greatest lateness.
pub(crate) fn amplifies(cost: &Term, is_inexact: &dyn Fn(&Term) -> bool) -> bool {
    let fails = |term: &Term, allowed: &dyn Fn(&Term, usize) -> bool| {
        let is_sharp = |part: &Term| {
            let mut args = part.args.iter().enumerate();
            args.any(|(i, arg)| arg.ty == Type::Real && !allowed(part, i) && is_inexact(arg))
        };
        term.find(&is_sharp).is_some()
    };
    let adds = |term: &Term, arg| is_smooth_in(term, arg) && !matches!(term.op, Op::Mul | Op::Div);
    let (mut waiting, mut seen) = (vec![(cost, false)], FxHashSet::default());
    while let Some((term, is_picked)) = waiting.pop() {
        let is_outermost = |arg| picks(term, arg) || (is_smooth_in(term, arg) && matches!(term.op, Op::Neg | Op::If));
        if !(0..term.args.len()).any(is_outermost) {
            if fails(term, if is_picked { &adds } else { &is_smooth_in }) {
                return true;
            }
            continue;
        }
        let is_picked = is_picked || (0..term.args.len()).any(|arg| picks(term, arg));
        waiting
            .extend(term.args.iter().filter(|arg| seen.insert((arg.address(), is_picked))).map(|arg| (arg, is_picked)));
    }
    false
}

/// Whether a product of so many factors in this range could underflow, and then have grown again in another order.
pub(crate) fn may_lose_a_product(factors: Interval, count: f64) -> bool {
    let is_small = |doublings: f64| doublings * count <= -LEAST_ORDINARY.log2();
    !factors.open && !is_small(factors.hi.log2()) && !is_small(-factors.lo.log2() / 2.0)
}

/// Whether a term could change by more than rounding, if its sums and products that read `result` were regrouped.
pub(crate) fn amplifies_sums(term: &Term, result: &Var) -> bool {
    amplifies(term, &|real| real.find(&|part| regroups(part) && part.mentions(result)).is_some())
}
