//! Precedences: the elements that every solution takes before another.
//!
//! They come from guards on the set of elements left, and from deadlines that the data sets. Once
//! they are closed under transitivity, only the elements that wait for none are tried, and the steps
//! that would skip one are ruled out.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::conclusion::{Conclusion, Finding, OrDecline, Outcome, applies, premise};
use crate::derive::dominance::definitions;
use crate::normal::to_sets;
use crate::numeric::order::Order;
use crate::prover::{Fact, laws};
use crate::rules::Rule;
use crate::tables::{Handle, call};
use crate::term::{Op, Reduce, Term, Var};

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let mut sequencing = derivation.sequencing.clone().filter(|order| order.pool.exhaustive).or_elsewhere()?;
    let (theory, pool, mut order) = (&derivation.theory, &sequencing.pool, sequencing.order.clone());
    let (taker, left) = (&theory.moves[pool.taker], theory.var(pool.set));
    applies(sequencing.is_timed || !taker.guards.is_empty())?;
    let can_order = call!(data, order::Order::can_order(&order));
    premise(
        data.hope(can_order, "there are few enough elements to order"),
        taker.span,
        "has too many elements to order",
    )?;

    let mut proof =
        Fact::new(Rule::Precedence, "An element is tried only when all that must come before it have been taken.");
    let by_deadlines = call!(data, order::Order::has_precedences(&order));
    if sequencing.is_timed && data.is_worthwhile(by_deadlines) {
        proof.step(laws::LOOK_AHEAD, taker.span, "after some elements, it is too late for others", Vec::new());
    }
    let (defined, mut covered) = (definitions(theory, pool), Vec::new());
    for guard in &taker.guards {
        let as_sets = to_sets(&guard.substitute_all(&defined));
        let Some(is_all) = read(&mut order, data, &as_sets, &pool.element, left) else { continue };
        proof.step(
            laws::PRECEDENCE,
            guard.span,
            format!("{} orders elements", data.signature.brief(guard)),
            Vec::new(),
        );
        covered.extend(is_all.then(|| guard.clone()));
    }
    let has_some = call!(data, order::Order::has_precedences(&order));
    applies(!proof.steps.is_empty() && data.is_worthwhile(has_some))?;

    let closed = call!(data, order::Order::closed(&order));
    let (followers, is_possible) =
        (call!(data, order::Order::followers(&closed)), call!(data, order::Order::is_possible(&closed)));
    let is_possible = Some(data.truth("can_be_ordered", &is_possible)).filter(|filter| !filter.is_true());
    let (followers, member) =
        (data.table_of_sets("must_wait_for", &[pool.dom], pool.dom, followers), Var::new("k", pool.element.ty));
    let elements = Term::over(Reduce::Union, &member, &left.term(), &data.lookup(followers, &[member.term()]));
    sequencing.order = closed;
    let mut conclusions = vec![Conclusion::Steps(sequencing), Conclusion::Waiting { elements, covered }];
    conclusions.extend(is_possible.map(Conclusion::Filter));
    Ok(vec![Finding { conclusions, proof }])
}

/// Takes the precedences of a guard on the element `x` into `order`, and says whether they are all there is to it.
fn read(order: &mut Handle<Order>, data: &mut Data, guard: &Term, x: &Var, left: &Var) -> Option<bool> {
    if guard.only(&[x]) {
        let allowed = data.each_row(guard, x)?;
        let refuses = call!(data, order::Order::refuses_some(&*order, &allowed));
        *order = call!(data, order::Order::admitting(&*order, &allowed));
        return data.is_worthwhile(refuses).then_some(false);
    }
    let [if_left, if_gone] = awaited(guard, x, left)?;
    let (by_form, rows) = (is_always_empty(&if_gone), data.rows(&[x]));
    let (if_left, if_gone) = (data.each_set(&if_left, &rows)?, data.each_set(&if_gone, &rows)?);
    let only_waits = call!(data, order::Order::only_waits(&*order, &if_gone));
    *order = call!(data, order::Order::obeying(&*order, &if_left, &if_gone));
    Some(data.known_or(only_waits, by_form))
}

/// Two sets, if a guard on `x` fails just while one of the first is left, or one of the second is gone.
pub(in crate::derive) fn awaited(guard: &Term, x: &Var, left: &Var) -> Option<[Term; 2]> {
    // The guard says that this set is empty. Each element is in it or not by itself.
    let (stray, condition) = stray(&to_sets(guard), left).filter(|_| guard.only(&[x, left]))?;
    let when = |all: Term| condition.choose(&stray.substitute(left, &all), &Term::empty(stray.ty));
    Some([when(Term::everything(left.ty.dom()?)), when(Term::empty(left.ty))])
}

/// Whether no row can be in a set, whichever of the set's parts it is in.
fn is_always_empty(set: &Term) -> bool {
    /// `among` has a bit for each part, in the order in which they are met.
    fn holds<'a>(set: &'a Term, parts: &mut Vec<&'a Term>, among: u32) -> bool {
        let mut both = |a, b| (holds(a, parts, among), holds(b, parts, among));
        match (&set.op, set.args.as_slice()) {
            (Op::Empty, _) => false,
            (Op::Everything, _) => true,
            (Op::Union, [a, b]) => both(a, b) != (false, false),
            (Op::Inter, [a, b]) => both(a, b) == (true, true),
            (Op::Diff, [a, b]) => both(a, b) == (true, false),
            _ => {
                parts.extend((!parts.contains(&set)).then_some(set));
                parts.iter().zip(0..u32::BITS).any(|(part, bit)| *part == set && among >> bit & 1 == 1)
            }
        }
    }
    if let Some([_, a, b]) = set.args_of(Op::If) {
        return is_always_empty(a) && is_always_empty(b);
    }
    let mut parts = Vec::new();
    !holds(set, &mut parts, 0) && parts.len() <= 8 && (0..1 << parts.len()).all(|among| !holds(set, &mut parts, among))
}

/// A set of which a guard says that it is empty, if a condition holds that does not mention `left`.
fn stray(guard: &Term, left: &Var) -> Option<(Term, Term)> {
    fn pointwise(set: &Term, left: &Var) -> bool {
        let combines = matches!(set.op, Op::Union | Op::Inter | Op::Diff);
        !set.mentions(left) || set.is_var(left) || (combines && set.args.iter().all(|part| pointwise(part, left)))
    }
    let set = match (&guard.op, guard.args.as_slice()) {
        (Op::Or, [unless, rest] | [rest, unless]) if !unless.mentions(left) => {
            return stray(rest, left).map(|(set, condition)| (set, condition.and(&!unless)));
        }
        (Op::Subset, [a, b]) => a.minus(b),
        (Op::In, [member, set]) if !member.mentions(left) && member.ty.dom().is_some() => member.single().minus(set),
        (Op::Not, [test]) => test
            .args_of(Op::In)
            .filter(|[member, _]| member.ty.dom().is_some())
            .map(|[member, set]| member.single().inter(set))?,
        _ => return None,
    };
    (set.ty == left.ty && pointwise(&set, left)).then(|| (set, Term::bool(true)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::term::{Dom, Member, Type};

    #[test]
    fn a_set_is_always_empty_only_if_no_data_can_fill_it() {
        let ty = Type::Set(Member::Row(Dom(1)));
        let (all, none) = (Term::everything(Dom(1)), Term::empty(ty));
        let [a, b, c] = ["a", "b", "c"].map(|name| Var::new(name, ty).term());
        let of = |op: Op, parts: [&Term; 2]| Term::raw(op, ty, parts.map(Term::clone).into());
        let either =
            |x: &Term, y: &Term| Term::raw(Op::If, ty, vec![Var::new("p", Type::Bool).term(), x.clone(), y.clone()]);
        let outside = |put_back: &Term| of(Op::Diff, [&a, &of(Op::Union, [&of(Op::Diff, [&all, &b]), put_back])]);
        assert!(is_always_empty(&outside(&b)) && is_always_empty(&either(&outside(&b), &none)));
        assert!(!is_always_empty(&outside(&c)) && !is_always_empty(&either(&none, &a)));
        assert!(
            !is_always_empty(&of(Op::Inter, [&a, &b])) && !is_always_empty(&of(Op::Diff, [&a, &either(&a, &none)]))
        );
    }
}
