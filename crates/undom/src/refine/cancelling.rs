//! What is added to both sides of a comparison of whole numbers is not computed.

use crate::prover::Ranges;
use crate::term::{Memo, Op, Term, Type};

/// Summands are compared pair by pair, so longer comparisons than this are left as they are.
const MOST_NODES: usize = 1024;

pub(super) fn cancel(ranges: &Ranges, term: &Term) -> Term {
    cancel_with(ranges, term, &mut Memo::default())
}

fn cancel_with(ranges: &Ranges, term: &Term, memo: &mut Memo<Term>) -> Term {
    if term.args.is_empty() {
        return term.clone();
    }
    if let Some(known) = memo.get(term, ()) {
        return known;
    }
    let parts = term.with_args(term.args.iter().map(|arg| cancel_with(ranges, arg, memo)).collect());
    let is_worth_it = is_comparison(&parts) && parts.size <= MOST_NODES;
    memo.keep(term, (), is_worth_it.then(|| without_common(ranges, &parts)).flatten().unwrap_or(parts))
}

fn is_comparison(term: &Term) -> bool {
    matches!(term.op, Op::Le | Op::Lt | Op::Eq) && term.args.iter().all(|side| side.ty == Type::Int)
}

fn without_common(ranges: &Ranges, comparison: &Term) -> Option<Term> {
    let mut parts = Vec::new();
    summands(&comparison.args[0], true, &mut parts);
    summands(&comparison.args[1], false, &mut parts);
    let mut gone = vec![false; parts.len()];
    for (i, (part, sign)) in parts.iter().enumerate() {
        if let Some(twin) = (0..i).find(|&j| !gone[j] && parts[j].1 != *sign && parts[j].0.same(part)) {
            (gone[i], gone[twin]) = (true, true);
        }
    }
    // An infinity does not cancel, and an error in a part must still be met.
    let is_safe = || ranges.is_total(comparison) && parts.iter().all(|(part, _)| ranges.of(part).is_modest());
    (gone.contains(&true) && is_safe()).then_some(())?;
    let mut gone = gone.into_iter();
    Some(comparison.rebuild(comparison.args.iter().map(|side| remainder(side, &mut gone)).collect()))
}

/// Each part of a sum, and whether it is added.
fn summands<'a>(sum: &'a Term, sign: bool, parts: &mut Vec<(&'a Term, bool)>) {
    match (&sum.op, sum.args.as_slice()) {
        (Op::Add | Op::Sub, [a, b]) => {
            summands(a, sign, parts);
            summands(b, sign == (sum.op == Op::Add), parts);
        }
        _ => parts.push((sum, sign)),
    }
}

/// The sum keeps its grouping, so that what a loop does not change can still be hoisted.
fn remainder(sum: &Term, gone: &mut impl Iterator<Item = bool>) -> Term {
    match sum.op {
        Op::Add | Op::Sub => sum.rebuild(sum.args.iter().map(|part| remainder(part, gone)).collect()),
        _ if gone.next() == Some(true) => Term::int(0),
        _ => sum.clone(),
    }
}
