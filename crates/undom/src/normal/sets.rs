//! Tests and counts over a set, as operations on sets.

use crate::prover::can_fail;
use crate::term::{Memo, Op, Reduce, Term, Type};

/// Rewrites tests and counts over a set as tests and counts of sets, whose fixed parts are then
/// tabulated.
pub(crate) fn to_sets(term: &Term) -> Term {
    to_sets_with(term, &mut Memo::default())
}

fn to_sets_with(term: &Term, memo: &mut Memo<Term>) -> Term {
    if let Some(known) = memo.get(term, ()) {
        return known;
    }
    let whole = term.rewrite(&mut |term| {
        let (Op::Reduce(how, var), [over, filter, body]) = (&term.op, term.args.as_slice()) else { return None };
        let [over, filter, body] = [over, filter, body].map(|part| to_sets_with(part, memo));
        let fixed = |term: &Term| term.free.iter().all(|var| matches!(var.ty, Type::Row(_))) && !can_fail(term);
        let Type::Row(dom) = var.ty else { return None };
        let image = |member: &Term, filter: &Term| match member.is_var(var) && filter.is_true() {
            true => over.clone(),
            false => Term::reduce(Reduce::Union, var, &over, filter, &member.single()),
        };
        let passing =
            |test: &Term| Term::reduce(Reduce::Union, var, &Term::everything(dom), test, &var.term().single());
        let (negated, test) = body.args_of(Op::Not).map_or((false, &body), |[test]| (true, test));
        let rewritten = match (how, test.args_of(Op::In)) {
            _ if !over.ty.is_set() || !fixed(&filter) => None,
            (Reduce::All | Reduce::Any, Some([member, set]))
                if !set.mentions(var) && fixed(member) && member.ty != Type::Int && !can_fail(set) =>
            {
                let members = image(member, &filter);
                let all =
                    if negated == (*how == Reduce::All) { members.inter(set).is_empty() } else { members.within(set) };
                Some(if *how == Reduce::All { all } else { !&all })
            }
            _ if fixed(&over) || !fixed(&body) || term.free.len() > over.free.len() + 1 => None,
            (Reduce::All, _) => Some(over.inter(&passing(&filter.and(&!&body))).is_empty()),
            (Reduce::Any, _) => Some(!&over.inter(&passing(&filter.and(&body))).is_empty()),
            (Reduce::Sum, _) if body.op == Op::Int(1) && filter.is_true() => Some(over.count()),
            _ => None,
        };
        Some(rewritten.unwrap_or_else(|| term.rebuild(vec![over.clone(), filter.clone(), body.clone()])))
    });
    memo.keep(term, (), whole)
}
