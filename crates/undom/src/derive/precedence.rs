//! Precedences: the elements that every solution takes before another.
//!
//! They come from guards on the set of elements left, and from deadlines that the data sets. Once
//! they are closed under transitivity, only the elements that wait for none are tried, and the steps
//! that would skip one are ruled out.

use super::Derivation;
use super::dominance::definitions;
use super::sequencing::Sequencing;

use crate::data::{Data, Input};
use crate::prover::{Fact, laws};
use crate::refine::to_sets;
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    let can_order = |order: &&mut Sequencing| order.can_order();
    let Some(order) = derivation.sequencing.as_mut().filter(can_order) else { return };
    let timed = derivation.facts.iter().any(|fact| fact.rule == Rule::LookAhead);
    let (theory, mut fact) = (&derivation.theory, Fact::new(Rule::Precedence, ""));
    let (taker, left) = (&theory.moves[order.pool.taker], theory.var(order.pool.set));
    if data.is_symbolic() && (timed || !taker.guards.is_empty()) {
        data.stage("fact(order.can_order().then_some(()), \"there are few enough elements to order\")?;", vec![]);
    }
    if !order.needs.is_empty() || (data.is_symbolic() && timed) {
        fact.step(laws::LOOK_AHEAD, taker.span, "after some elements, it is too late for others", Vec::new());
    }
    let (defined, mut covered) = (definitions(theory, &order.pool), Vec::new());
    for guard in &taker.guards {
        if let Some(exact) = read(order, data, &to_sets(&guard.substitute_all(&defined)), left) {
            fact.step(
                laws::PRECEDENCE,
                guard.span,
                format!("{} orders elements", data.signature.brief(guard)),
                Vec::new(),
            );
            covered.extend(exact.then(|| guard.clone()));
        }
    }
    if order.needs.is_empty() && data.known || fact.steps.is_empty() {
        return;
    }
    fact.statement = "An element is tried only when all that must come before it have been taken.".to_owned();
    derivation.facts.push(fact);
    let (dom, member) = (order.pool.dom, Var::new("k", order.pool.element.ty));
    let followers = if data.is_symbolic() {
        data.stage("let followers = order.close();", vec![]);
        derivation.filters.push(data.stage_value("can_be_ordered", Type::Bool, None, "order.is_possible()"));
        data.stage_table("must_wait_for", &[dom], left.ty, "followers", vec![])
    } else {
        let followers = order.close();
        derivation.filters.extend((!order.is_possible()).then(|| Term::bool(false)));
        data.add_sets("must_wait_for", &[dom], dom, followers)
    };
    let waiting = Term::over(Reduce::Union, &member, &left.term(), &data.lookup(followers, &[member.term()]));
    derivation.narrowing = Some(super::Narrowing { waiting, covered });
}

/// Takes in the precedences of a guard, and says whether they are all there is to it.
fn read(order: &mut Sequencing, data: &mut Data, guard: &Term, left: &Var) -> Option<bool> {
    let (x, size) = (order.pool.element.clone(), order.size);
    if guard.only(&[&x]) {
        if data.is_symbolic() {
            data.stage("order.admit(&{0});", vec![Input::each(guard, &x)]);
            return Some(false);
        }
        return order.admit(&data.numbers(guard, &[(&x, size)])?).then_some(false);
    }
    // The guard says that this set is empty. Each element is in it or not by itself.
    let (stray, condition) = stray(guard, left).filter(|_| guard.only(&[&x, left]))?;
    let [if_left, if_gone] = [Term::everything(order.pool.dom), Term::empty(left.ty)]
        .map(|all| condition.choose(&stray.substitute(left, &all), &Term::empty(stray.ty)));
    if data.is_symbolic() {
        let exact = is_always_empty(&if_gone);
        data.stage("order.obey(&{0}, &{1});", [if_left, if_gone].map(|set| Input::Bits(set, Input::rows([&x]))).into());
        return Some(exact);
    }
    Some(order.obey(&data.bits(&if_left, &[(&x, size)])?, &data.bits(&if_gone, &[(&x, size)])?))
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
    use crate::term::{Dom, Member};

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
