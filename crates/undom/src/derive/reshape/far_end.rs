//! One order, from the far end: Lawler's rule.
//!
//! Premises: every element is taken; the cost is the greatest step; a step depends on the set taken before
//! it, and never falls as that grows; and the guards are precedences, or get no easier as it grows. Of the
//! elements that may come last, take the one whose step is least there. Moving it to the end of any solution
//! makes no other step dearer, and its own no dearer than that of the one which was last.

use super::{Reshaped, Rows, Traits, step, with_moves};
use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::dominance::definitions;
use crate::derive::filters::precedence::awaited;
use crate::derive::greedy::of_all;
use crate::lift::Reading;
use crate::prover::{Demands, Direction, Fact, Premise, laws, prove};
use crate::rules::Rule;
use crate::shapes::Builder;
use crate::term::{Op, Reduce, Term, Var};

pub(super) fn reshape(derivation: &Derivation, _: &Builder, data: &mut Data) -> Option<Reshaped> {
    let Derivation { theory, ranges, .. } = derivation;
    let (pool, place) = (theory.pool().filter(|pool| pool.exhaustive)?, theory.only_move()?);
    let (x, left, all, defined) =
        (&pool.element, theory.var(pool.set), &theory.state[pool.set].initial, definitions(theory, &pool));
    let is_by_set = defined.len() + 1 == theory.cost() && place.params[0].1.is_var(left);
    if !is_by_set || theory.combine != Op::Max || !derivation.rules.has(Rule::Greedy) {
        return None;
    }
    let mut premises = Vec::new();
    let mut is_best_early = |term: &Term, direction| {
        let mut demands = Demands::on([left]);
        ranges.open_all(term);
        let proof = prove(ranges, term, direction, &mut demands);
        let holds = demands.are_met_by(&[Some(Direction::Up)]) && ranges.is_total(term);
        premises.extend(holds.then(|| Premise::Moves(demands.relation.into(), proof)));
        holds
    };
    let cost = Some(theory.steps[0].substitute_all(&defined)).filter(|cost| is_best_early(cost, Direction::Down))?;

    // From now on `left` holds the elements that are not yet placed at the end: `x`, and all before it.
    let (taken, before) = (all.minus(&left.term()), left.term().minus(&x.term().single()));
    let turned = |term: &Term| {
        term.rewrite(&mut |part| {
            if *part == taken { Some(before.clone()) } else { part.is_var(left).then(|| all.minus(&before)) }
        })
    };
    let (mut allowed, mut shown, other) = (Term::bool(true), Vec::new(), Var::new("other", x.ty));
    for guard in place.guards.iter().map(|guard| guard.substitute_all(&defined)) {
        if is_best_early(&guard, Direction::Up) {
            allowed = allowed.and(&turned(&guard));
            continue;
        }
        let [needs, never] = awaited(&guard, x, left)?;
        shown.push(of_all(data, x, &(!&x.term().is_in(all)).or(&never.is_empty()))?);
        let needed = Term::over(Reduce::Union, &other, &left.term(), &needs.substitute(x, &other.term()));
        allowed = allowed.and(&!&x.term().is_in(&needed).at(guard.span));
    }
    let cost = turned(&cost);
    let least = |test: &Term, key: &Term| {
        let rival = Var::new("rival", x.ty);
        Term::reduce(
            Reduce::Min,
            &rival,
            &left.term(),
            &test.substitute(x, &rival.term()),
            &key.substitute(x, &rival.term()),
        )
    };
    let is_best = allowed.and(&cost.le(&least(&allowed, &cost)));
    let is_first = x.term().position().equals(&least(&is_best, &x.term().position()));
    let mut last = step("place_last", vec![is_first], vec![before.clone()], place.span);
    last.params.clone_from(&place.params);
    let state = vec![theory.state[pool.set].clone(), theory.state[theory.cost()].clone()];
    let mut reshaped = with_moves(theory, state, vec![(last, cost)], data.size(pool.dom));
    let at_end = |term: &Term| term.substitute_all(&defined).substitute(left, &Term::empty(left.ty));
    reshaped.goal = std::iter::once(left.term().is_empty())
        .chain(theory.goal.iter().map(at_end).filter(|goal| !goal.is_true()))
        .collect();
    reshaped.last = at_end(&theory.last);

    premises.extend(shown);
    let statement =
        "The order is built from its end: of the elements that may come last, the one that costs least there.";
    let why = "no step is dearer, and no guard harder, for an element that has gone to the end";
    let proof = Fact::new(Rule::OneOrder, statement).by(laws::FAR_END, theory.steps[0].span, why, premises);
    let running_time = Some(format!("O(n^2) steps are compared, for n = size({})", data.signature.name(pool.dom)));
    let traits = Traits { is_greedy: true, running_time, ..Traits::default() };
    Some(Reshaped { theory: reshaped, reading: Reading::Backwards, proof, rows: Rows::AsBefore, traits })
}
