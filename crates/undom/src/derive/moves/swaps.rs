//! Dominance between moves, by swapping two elements however far apart they are.
//!
//! Premises: every element is taken; a step's cost depends only on its element and on a running total
//! of the elements before it, and does not fall as the total rises. Then `j` may trade places with a
//! longer `k` that comes next: all between them start earlier, which can only gain. If the pair
//! itself never loses, wherever `j` stood, `k` need not come next while `j` is left. That inequality
//! is checked on the data, for each time. Emmons's rules for tardiness are instances.
//! Where there are precedences, `j` must wait for no more than `k` does, and hold up no fewer.
//!
//! A fixed ranking of the elements decides who may displace whom. Of the optimal next moves, the one
//! ranked first is therefore never discarded, even on ties.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::conclusion::{
    Conclusion, Finding, MoveRule, OrDecline, Outcome, Ranking, UNLISTED, applies, premise,
};
use crate::derive::dominance::definitions;
use crate::numeric::swaps::SPARE_TICKS;
use crate::prover::{Demands, Direction, Fact, Premise, laws, prove};
use crate::rules::Rule;
use crate::tables::call;
use crate::term::{Interval, Op, Reduce, Term, Type, Var};
use crate::theory::{Pool, Theory};

/// A theory whose steps depend on one running total.
struct Timed {
    /// The total, as a term on the state, and a variable that stands for it.
    pub total: Term,
    pub time: Var,
    pub first: Term,
    /// What the pool's element adds to it.
    pub length: Term,
    /// The cost of taking the pool's element at `time`, which is infinite where a guard fails.
    pub cost: Term,
}

impl Timed {
    pub fn new(theory: &Theory, pool: &Pool, guards: &[Term]) -> Outcome<Timed> {
        let (step, x, left) = (theory.only_move().or_elsewhere()?, &pool.element, theory.var(pool.set));
        let is_set_alone = definitions(theory, pool).len() + 1 == theory.cost();
        applies(theory.combine == Op::Add && pool.exhaustive && is_set_alone && step.params[0].1.is_var(left))?;
        let cost = Term::all(guards).choose(&theory.steps[0], &Term::infinity(true, theory.steps[0].ty));
        let over_taken = |term: &Term| {
            let (Op::Reduce(Reduce::Sum, _) | Op::Size, [over, ..]) = (&term.op, term.args.as_slice()) else {
                return false;
            };
            over.args_of(Op::Diff).is_some_and(|[all, rest]| all.is_closed() && rest.is_var(left))
                && term.args[1..].iter().all(|part| !part.mentions(left))
                && term.only(&[left])
        };
        let is_total =
            |var: &Var| step.effects[theory.number(var).unwrap_or(pool.set)].increment(&Op::Add, &cost, var).is_some();
        let total = cost
            .find(&|term| term.ty == Type::Int && (over_taken(term) || term.var().is_some_and(is_total)))
            .or_elsewhere()?
            .clone();
        let time = Var::new("time", Type::Int);
        let cost = Some(cost.replace(&total, &time.term()))
            .filter(|cost| cost.only(&[x, &time]))
            .or_fails(theory.steps[0].span, "depends on more than its element and one running total")?;
        let initial: Vec<_> = theory.state.iter().map(|state| (state.var.clone(), state.initial.clone())).collect();
        let first = total.substitute_all(&initial);
        let length = &theory.after(step, &total).substitute_all(&initial) - &first;
        Ok(Timed { total, time, first, length, cost })
    }
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, ranges, order) =
        (&derivation.theory, &derivation.ranges, derivation.sequencing.as_ref().or_elsewhere()?);
    let taker = &theory.moves[order.pool.taker];
    // The guards that are precedences are seen to by the pairs that may swap.
    let (_, guards) = derivation.offered(taker);
    let keeps_order = guards.len() < taker.guards.len();
    let (Timed { total, time, first, length, cost }, x) =
        (Timed::new(theory, &order.pool, &guards)?, &order.pool.element);
    let (dom, span) = (order.pool.dom, theory.steps[0].span);
    let (lengths, start) = data.each_row(&length, x).zip(data.number(&first)).or_fails(total.span, UNLISTED)?;
    let grid = call!(data, swaps::Grid::new(&order.order, &lengths, start), or "the elements are few, and none turns the time back");
    let grid = grid.or_fails(total.span, "can go back, or adds up too many elements")?;
    let (horizon, width) = (call!(data, swaps::Grid::horizon(&grid)), call!(data, swaps::Grid::width(&grid)));
    let (horizon, width) =
        (data.literal("horizon", Type::Int, None, &horizon), data.literal("tick", Type::Int, Some(1.0), &width));
    let earliest = data.literal("first_tick", Type::Int, Some(ranges.of(&first).lo), &start);
    ranges.learn(data);
    ranges.enter(&time, Interval::new(ranges.of(&earliest).lo, ranges.of(&horizon).hi));

    let (mut demands, mut proofs) = (Demands::on([&time]), Vec::new());
    for (term, direction) in
        guards.iter().map(|guard| (guard, Direction::Up)).chain([(&theory.steps[0], Direction::Down)])
    {
        proofs.push(prove(ranges, &term.replace(&total, &time.term()), direction, &mut demands));
        premise(demands.are_met_by(&[Some(Direction::Down)]), term.span, "can be the worse for an earlier start")?;
    }

    let (tick, ticks) = (Var::new("tick", Type::Int), call!(data, swaps::Grid::ticks(&grid)));
    let ticks = data.domain("ticks", &ticks);
    let axes =
        [(x.clone(), data.size_term(dom)), (tick.clone(), &data.size_term(ticks) + &Term::int(SPARE_TICKS as i64))];
    let costs =
        data.each(&cost.substitute(&time, &(&earliest + &(&tick.term() * &width))), &axes).or_fails(span, UNLISTED)?;
    let ahead = call!(data, swaps::Grid::goes_first(&grid, &order.order, &costs, keeps_order), or "the costs are of modest size")
        .or_fails(span, UNLISTED)?;
    let displaces_some = call!(data, sums::has_members(&ahead));
    applies(data.is_worthwhile(displaces_some))?;
    let table = data.table_of_sets("goes_first", &[ticks, dom], dom, ahead);
    let now = (&total - &earliest).with(Op::FloorDiv, &width);
    let now = now.max(&Term::int(0)).min(&(&data.size_term(ticks) - &Term::int(1))).row(ticks);
    let guard = theory.var(order.pool.set).term().inter(&data.lookup(table, &[now, x.term()])).is_empty();

    let relation = std::sync::Arc::new(demands.relation);
    let premises = proofs.into_iter().map(|proof| Premise::Moves(relation.clone(), proof)).collect();
    let statement =
        "An element does not come next while a shorter one is left that could trade places with it at no loss.";
    let conclusion = format!(
        "all between the two gain from a lesser {}; the pair is checked on the data",
        data.signature.brief(&total)
    );
    let proof = Fact::new(Rule::Swaps, statement).by(laws::DISTANT_SWAP, span, conclusion, premises);
    Ok(vec![Finding {
        conclusions: vec![Conclusion::Moves(MoveRule { guard, ranking: Ranking::Of(Rule::Swaps) })],
        proof,
    }])
}
