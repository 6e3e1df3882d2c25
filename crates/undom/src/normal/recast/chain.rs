//! A subset whose members must be pairwise apart is a sequence in which each follows the one before.
//!
//! Premises: of any two members, one ends before the other starts; and none ends before it starts.
//! The requirement on all pairs then becomes one running value.

use std::sync::Arc;

use super::{Recast, Restore, conditions, finding, found, proof};
use crate::data::Data;
use crate::prover::{Premise, Ranges, laws};
use crate::rounding;
use crate::spec::{Shape, Specification};
use crate::term::{Apart, Fold, Op, Reduce, Term, Type, Var};

pub(super) fn recast(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let (z, Shape::Subset(of), _) = found(spec)? else { return None };
    let mut requires = conditions(spec);
    let apart = |at: usize| Some((at, Apart::of(&requires[at]).filter(|apart| apart.over.is_var(z))?));
    let (at, Apart { member, start, end, before, .. }) = (0..requires.len()).find_map(apart)?;
    let (span, ranges) = (requires[at].span, Ranges::new(data));
    let go_forwards = Term::over(Reduce::All, &member, of, &start.le(&end));
    if !ranges.of(&start).is_finite() || !data.holds(&go_forwards) {
        return None;
    }
    let (order, free) = (Var::new(&z.name, Type::Seq(z.ty.dom()?)), Var::new("free", end.ty));
    let in_turn = Term::new(before, Type::Bool, vec![free.term(), start]).at(span);
    let args = vec![order.term(), in_turn, Term::infinity(false, free.ty), end];
    requires[at] =
        Term::spanned(Op::Fold(Arc::new(Fold { element: member, vars: vec![free] }), None), Type::Bool, args, span);
    // Only what lifts as well for a sequence as for a subset may go along.
    let may_reorder_cost = !rounding::amplifies_sums(&spec.cost, z);
    let is_in_requirement = |term: &Term| requires.iter().any(|line| line.find(&|part| part == term).is_some());
    let spec = finding(spec, (&order, Shape::Sequence(of.clone())), &requires, &mut |term| match (
        &term.op,
        term.args.as_slice(),
    ) {
        (Op::Size, [set]) if set.is_var(z) => {
            Some(Term::over(Reduce::Sum, &Var::new("x", z.ty.element()?), &order.term(), &Term::int(1)))
        }
        (Op::In, [row, set]) if set.is_var(z) && row.is_closed() => {
            Some(row.is_in(&order.term().unary(Op::Members, z.ty)))
        }
        (Op::Reduce(how, _), [over, filter, body]) if over.is_var(z) => {
            let is_sum_in_cost = *how == Reduce::Sum && may_reorder_cost && !is_in_requirement(term);
            (!rounding::regroups(term) || is_sum_in_cost)
                .then(|| term.rebuild(vec![order.term(), filter.clone(), body.clone()]))
        }
        _ => None,
    })?;
    let statement = format!("The members of `{}` are apart, so they are chosen one after another.", z.name);
    let proof = proof(statement, laws::CHAIN, span, "none ends before it starts", vec![Premise::Holds(go_forwards)]);
    Some(Recast { spec, restore: Restore::Members, proof })
}
