//! Moves that can be made at once at no loss.
//!
//! Premises: every element is taken; a step's cost is submodular in the set taken before it; and
//! taking more never breaks a guard. Call an element harmless if taking it now makes no other step
//! dearer now. By submodularity it then makes none dearer later, so it can be brought to the front
//! of any solution. That loses nothing if its own step is as cheap as it can ever be; or, when the
//! cost is the greatest step, if it is no dearer than the move that it displaces.
//!
//! One harmless element is singled out and always kept, so ties discard no optimum.

use super::Derivation;
use super::dominance::definitions;
use super::submodular::Submodularity;
use crate::data::Data;
use crate::prover::{Demands, Direction, Fact, Premise, laws, prove};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    free_moves(derivation, data);
}

fn free_moves(derivation: &mut Derivation, data: &mut Data) -> Option<()> {
    let Derivation { theory, ranges, sequencing: Some(order), move_rule, .. } = &*derivation else { return None };
    let (pool, step, cost) = (&order.pool, theory.only_move()?, &theory.steps[0]);
    let (x, left, defined) = (&pool.element, theory.var(pool.set), definitions(theory, pool));
    (pool.exhaustive && defined.len() + 1 == theory.cost() && cost.ty == Type::Int && step.params[0].1.is_var(left))
        .then_some(())?;
    let by_set = Some(cost.substitute_all(&defined)).filter(|by_set| by_set.mentions(left))?;
    ranges.open_all(&by_set);
    let mut submodularity = Submodularity { ranges, left, premises: Vec::new() };
    submodularity.holds(&by_set).then_some(())?;
    let (mut premises, mut demands) = (submodularity.premises, Demands::on([left]));
    let allowed = Term::all(&step.guards);
    let proof = prove(ranges, &allowed.substitute_all(&defined), Direction::Up, &mut demands);
    demands.are_met_by(&[Some(Direction::Down)]).then_some(())?;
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
        let least = if data.is_symbolic() {
            let steps = order.staged(derivation, cost, Direction::Down)?;
            data.stage_table("least_step", &[pool.dom], Type::Int, "modest({0})?", vec![steps])
        } else {
            let least = order.steps(derivation, data, cost, Direction::Down)?.cells;
            data.add_numbers("least_step", &[pool.dom], Type::Int, least)
        };
        let free = first(allowed.and(&cost.le(&data.lookup(least, &[x.term()]))), &position);
        // Where there is a free move it is the only one, so another rule may decide where there is none.
        let otherwise = move_rule.clone().unwrap_or(Term::bool(true));
        let rule = free.equals(&position).or(&free.equals(&Term::infinity(true, Type::Int)).and(&otherwise));
        (rule, "An element is taken at once if its step is as cheap as it can be, and makes no other step dearer.")
    } else {
        move_rule.is_none().then_some(())?;
        let certain = derivation.floor.iter().fold(theory.var(theory.cost()).term(), |cost, floor| cost.max(floor));
        let (size, height) = (data.size_term(pool.dom), cost.max(&certain));
        let rank = &(&height * &size) + &position;
        let free = first(allowed, &rank);
        let rule = free.equals(&rank).or(&(&(&height + &Term::int(1)) * &size).le(&free));
        (
            rule,
            "An element that makes no other step dearer is taken ahead of all whose steps are no cheaper than its own.",
        )
    };
    ranges.of(cost).is_modest().then_some(())?;
    derivation.ranges.learn(data);
    derivation.ranges.is_total(&rule).then_some(())?;
    let conclusion = format!("{} is submodular in the set taken", data.signature.brief(&by_set));
    derivation.facts.push(Fact::new(Rule::FreeMoves, statement).by(laws::FREE_MOVE, by_set.span, conclusion, premises));
    derivation.move_rule = Some(rule);
    Some(())
}
