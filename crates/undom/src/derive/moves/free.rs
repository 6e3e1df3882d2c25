//! Moves that can be made at once at no loss.
//!
//! Premises: every element is taken; a step's cost is submodular in the set taken before it; and
//! taking more never breaks a guard. Call an element harmless if taking it now makes no other step
//! dearer now. By submodularity it then makes none dearer later, so it can be brought to the front
//! of any solution. That loses nothing if its own step is as cheap as it can ever be; or, when the
//! cost is the greatest step, if it is no dearer than the move that it displaces.
//!
//! One harmless element is singled out and always kept, so ties discard no optimum.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::submodular::Submodularity;
use crate::derive::conclusion::{
    Conclusion, Finding, MoveRule, OrDecline, Outcome, Ranking, UNLISTED, applies, premise,
};
use crate::derive::dominance::definitions;
use crate::prover::{Demands, Direction, Fact, Premise, laws, prove};
use crate::rules::Rule;
use crate::tables::call;
use crate::term::{Op, Reduce, Term, Type, Var};

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, ranges, order) =
        (&derivation.theory, &derivation.ranges, derivation.sequencing.as_ref().or_elsewhere()?);
    let (pool, step, cost) = (&order.pool, theory.only_move().or_elsewhere()?, &theory.steps[0]);
    let (x, left, defined) = (&pool.element, theory.var(pool.set), definitions(theory, pool));
    let by_set = cost.substitute_all(&defined);
    applies(
        pool.exhaustive && defined.len() + 1 == theory.cost() && step.params[0].1.is_var(left) && by_set.mentions(left),
    )?;
    ranges.open_all(&by_set);
    let mut submodularity = Submodularity { ranges, left, premises: Vec::new() };
    premise(submodularity.holds(&by_set), cost.span, "may rise by more, the more elements have been taken")?;
    premise(cost.ty == Type::Int && ranges.of(cost).is_modest(), cost.span, "is not a whole number of modest size")?;
    let (mut premises, mut demands) = (submodularity.premises, Demands::on([left]));
    let allowed = Term::all(&step.guards);
    let proof = prove(ranges, &allowed.substitute_all(&defined), Direction::Up, &mut demands);
    premise(demands.are_met_by(&[Some(Direction::Down)]), allowed.span, "may fail once more elements have been taken")?;
    premises.extend((!allowed.is_true()).then(|| Premise::Moves(demands.relation.into(), proof)));

    let (a, other) = (Var::new("a", x.ty), Var::new("other", x.ty));
    let of = |term: &Term, element: &Var| term.substitute(x, &element.term());
    let after_a = of(&theory.after(step, &of(cost, &other)), &a);
    let harmless =
        Term::over(Reduce::All, &other, &left.term().minus(&a.term().single()), &after_a.le(&of(cost, &other)));
    let first = |test: Term, rank: &Term| {
        Term::reduce(Reduce::Min, &a, &left.term(), &of(&test, &a).and(&harmless), &of(rank, &a))
    };
    let position = x.term().position();
    let (rule, statement) = if theory.combine == Op::Add {
        let steps = order.steps(derivation, data, cost, Direction::Down).or_fails(cost.span, UNLISTED)?.matrix;
        let least = call!(data, order::Order::least_brought(&order.order, &steps), or "the steps are of modest size");
        let least = least.or_fails(cost.span, UNLISTED)?;
        let verdict = call!(data, certificates::least_brought(&order.order, &steps, &least));
        let least = data.table("least_step", &[pool.dom], Type::Int, &least);
        premises.push(data.certify(least, &verdict));
        let free = first(allowed.and(&cost.le(&data.lookup(least, &[x.term()]))), &position);
        let ranking = Ranking::Alone { unless: free.equals(&Term::infinity(true, Type::Int)) };
        let statement =
            "An element is taken at once if its step is as cheap as it can be, and makes no other step dearer.";
        (MoveRule { guard: free.equals(&position), ranking }, statement)
    } else {
        let certain =
            derivation.floor().into_iter().fold(theory.var(theory.cost()).term(), |cost, floor| cost.max(floor));
        let (size, height) = (data.size_term(pool.dom), cost.max(&certain));
        let rank = &(&height * &size) + &position;
        let free = first(allowed, &rank);
        let guard = free.equals(&rank).or(&(&(&height + &Term::int(1)) * &size).le(&free));
        (
            MoveRule { guard, ranking: Ranking::Of(Rule::FreeMoves) },
            "An element that makes no other step dearer is taken ahead of all whose steps are no cheaper than its own.",
        )
    };
    ranges.learn(data);
    premise(ranges.is_total(&rule.guard), cost.span, "may have no value for an element that is not tried")?;
    let conclusion = format!("{} is submodular in the set taken", data.signature.brief(&by_set));
    let proof = Fact::new(Rule::FreeMoves, statement).by(laws::FREE_MOVE, by_set.span, conclusion, premises);
    Ok(vec![Finding { conclusions: vec![Conclusion::Moves(rule)], proof }])
}
