//! A subset whose members could be done one after another is a sequence.
//!
//! That is so if, of any two, one ends before the other starts; and if, for each time, those that are due
//! by then fit into it. The requirement on all pairs, or on all times, becomes one running value.

use std::sync::Arc;

use super::{Recast, Restore, conditions, finding, found, proof};
use crate::data::Data;
use crate::prover::{Premise, Ranges, laws};
use crate::rounding;
use crate::spec::{Shape, Specification};
use crate::term::{Apart, Fold, Op, Reduce, Term, Type, Var};

pub(super) fn apart(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let (z, Shape::Subset(of), _) = found(spec)? else { return None };
    let requires = conditions(spec);
    let apart = |at: usize| Some((at, Apart::of(&requires[at]).filter(|apart| apart.over.is_var(z))?));
    let (at, Apart { member, start, end, before, excuses_empty, .. }) = (0..requires.len()).find_map(apart)?;
    let (span, ranges) = (requires[at].span, Ranges::new(data));
    let go_forwards = Term::over(
        Reduce::All,
        &member,
        of,
        &if excuses_empty && before == Op::Le { start.lt(&end) } else { start.le(&end) },
    );
    if !ranges.of(&start).is_finite() || !data.holds(&go_forwards) {
        return None;
    }
    let free = Var::new("free", end.ty);
    let in_turn = Term::new(before, Type::Bool, vec![free.term(), start]).at(span);
    let spec = as_sequence(spec, at, member, [in_turn, Term::infinity(false, free.ty), end], free)?;
    let statement = format!("The members of `{}` are apart, so they are chosen one after another.", z.name);
    let proof = proof(statement, laws::CHAIN, span, "none ends before it starts", vec![Premise::Holds(go_forwards)]);
    Some(Recast { spec, restore: Restore::Members, proof })
}

/// The limit on each member of a subset, that those due by its own time fit into that time.
pub(super) fn demands(spec: &Specification, data: &mut Data) -> Option<Recast> {
    let (z, Shape::Subset(of), _) = found(spec)? else { return None };
    let (requires, ranges) = (conditions(spec), Ranges::new(data));
    let read = |at: usize| {
        let (Op::Reduce(Reduce::All, t), [over, filter, test]) = (&requires[at].op, requires[at].args.as_slice())
        else {
            return None;
        };
        let [load, time] =
            test.args_of(Op::Le).filter(|[_, time]| time.ty == Type::Int && time.only(&[t]) && filter.is_true())?;
        let (Op::Reduce(Reduce::Sum, x), [members, is_due, length]) = (&load.op, load.args.as_slice()) else {
            return None;
        };
        let [due, by] = is_due.args_of(Op::Le).filter(|[due, by]| due.only(&[x]) && by.same(time))?;
        let has_own_time = match over.is_var(z) {
            true => Term::bool(by.substitute(t, &x.term()).same(due)),
            false => Term::over(Reduce::Any, t, Some(over).filter(|over| over.is_closed())?, &by.equals(due)),
        };
        let times = Term::over(Reduce::All, t, if over.is_var(z) { of } else { over }, &Term::int(0).le(by));
        let holds = times.and(&Term::over(Reduce::All, x, of, &Term::int(0).le(length).and(&has_own_time)));
        let is_plain =
            members.is_var(z) && length.only(&[x]) && ranges.of(length).is_modest() && ranges.of(due).is_modest();
        (is_plain && data.holds(&holds)).then(|| (at, x.clone(), length.clone(), due.clone(), holds))
    };
    let (at, member, length, due, holds) = (0..requires.len()).find_map(read)?;
    let (time, span) = (Var::new("time", Type::Int), requires[at].span);
    let next = &time.term() + &length;
    let spec = as_sequence(spec, at, member, [next.le(&due).at(span), Term::int(0), next], time)?;
    let statement = format!("The members of `{}` fit by every deadline, so they are done one after another.", z.name);
    let proof = proof(
        statement,
        laws::DEMAND,
        span,
        "each deadline is among the times that are tested",
        vec![Premise::Holds(holds)],
    );
    Some(Recast { spec, restore: Restore::Members, proof })
}

/// The spec of a sequence, with a fold of one variable in place of the condition number `at`. The
/// fold's terms are its requirement, and the first and the next value of `running`.
fn as_sequence(spec: &Specification, at: usize, member: Var, terms: [Term; 3], running: Var) -> Option<Specification> {
    let ((z, Shape::Subset(of), _), mut requires) = (found(spec)?, conditions(spec)) else { return None };
    let (order, fold) =
        (Var::new(&z.name, Type::Seq(z.ty.dom()?)), Arc::new(Fold { element: member, vars: vec![running] }));
    let args = std::iter::once(order.term()).chain(terms).collect();
    requires[at] = Term::spanned(Op::Fold(fold, None), Type::Bool, args, requires[at].span);
    // Only what lifts as well for a sequence as for a subset may go along.
    let may_reorder_cost = !rounding::amplifies_sums(&spec.cost, z);
    let is_in_requirement = |term: &Term| requires.iter().any(|line| line.find(&|part| part == term).is_some());
    finding(
        spec,
        (&order, Shape::Sequence(of.clone())),
        &requires,
        &mut |term| match (&term.op, term.args.as_slice()) {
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
        },
    )
}
