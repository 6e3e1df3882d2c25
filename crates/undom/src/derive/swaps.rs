//! Dominance between moves, by swapping two elements however far apart they are.
//!
//! Premises: every element is taken; a step's cost depends only on its element and on a running total
//! of the elements before it, and does not fall as the total rises. Then `j` may trade places with a
//! longer `k` that comes next: all between them start earlier, which can only gain. If the pair
//! itself never loses, wherever `j` stood, `k` need not come next while `j` is left. That inequality
//! is checked on the data, for each time. Emmons's rules for tardiness are instances.
//!
//! A fixed ranking of the elements decides who may displace whom. Of the optimal next moves, the one
//! ranked first is therefore never discarded, even on ties.

use super::Derivation;
use super::dominance::definitions;
use crate::data::{Data, Input};
use crate::numeric::swaps::Grid;
use crate::prover::{Demands, Direction, Fact, Interval, Premise, laws, prove};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::theory::{Pool, Theory};

/// A theory whose steps depend on one running total.
pub(super) struct Timed {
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
    pub fn new(theory: &Theory, pool: &Pool) -> Option<Timed> {
        let (step, x, left) = (theory.only_move()?, &pool.element, theory.var(pool.set));
        let defined = definitions(theory, pool);
        (theory.combine == Op::Add
            && pool.exhaustive
            && defined.len() + 1 == theory.cost()
            && step.params[0].1.is_var(left))
        .then_some(())?;
        let cost = Term::all(&step.guards).choose(&theory.steps[0], &Term::infinity(true, theory.steps[0].ty));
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
        let total =
            cost.find(&|term| term.ty == Type::Int && (over_taken(term) || term.var().is_some_and(is_total)))?.clone();
        let time = Var::new("time", Type::Int);
        let cost = Some(cost.replace(&total, &time.term())).filter(|cost| cost.only(&[x, &time]))?;
        let initial: Vec<_> = theory.state.iter().map(|state| (state.var.clone(), state.initial.clone())).collect();
        let first = total.substitute_all(&initial);
        let length = &theory.after(step, &total).substitute_all(&initial) - &first;
        Some(Timed { total, time, first, length, cost })
    }
}

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    swaps(derivation, data);
}

fn swaps(derivation: &mut Derivation, data: &mut Data) -> Option<()> {
    let (theory, order) = (&derivation.theory, derivation.sequencing.as_ref()?);
    let (Timed { total, time, first, length, cost }, x) = (Timed::new(theory, &order.pool)?, &order.pool.element);
    let (size, dom) = (order.size, order.pool.dom);
    let (grid, times) = if data.is_symbolic() {
        (None, Interval { hi: Interval::finite(Type::Int).hi, ..derivation.ranges.of(&first) })
    } else {
        let first = data.value(&first).ok()?.real();
        let grid = Grid::new(order, data.numbers(&length, &[(x, size)])?, first)?;
        let last = first + (grid.span + 3 * grid.width) as f64;
        (Some(grid), Interval::new(first, last))
    };
    derivation.ranges.assume(&time, times);
    let mut demands = Demands::on([&time]);
    let guards = theory.moves[0].guards.iter().map(|guard| (guard, Direction::Up));
    let proofs = guards.chain([(&theory.steps[0], Direction::Down)]).map(|(term, direction)| {
        prove(&derivation.ranges, &term.replace(&total, &time.term()), direction, &mut demands)
    });
    let proofs: Vec<_> = proofs.collect();
    demands.are_met_by(&[Some(Direction::Down)]).then_some(())?;
    let tick = Var::new("tick", Type::Int);
    let at_tick = |first: &Term, width: &Term| cost.substitute(&time, &(first + &(&tick.term() * width)));
    let (table, tick_dom, first, width) = if let Some(grid) = grid {
        let (first, width) = (Term::int(times.lo as i64), Term::int(grid.width as i64));
        let sets =
            grid.goes_first(order, &data.numbers(&at_tick(&first, &width), &[(x, size), (&tick, grid.ticks + 2)])?)?;
        (sets.iter().any(|&word| word != 0) || !data.known).then_some(())?;
        let ticks = data.add_domain("ticks", grid.ticks);
        (data.add_sets("goes_first", &[ticks, dom], dom, sets), ticks, first, width)
    } else {
        let code =
            "let grid = fact(Grid::new(&order, {0}, {1}), \"the elements are few, and none turns the time back\")?;";
        data.stage(code, vec![Input::each(&length, x), Input::Number(first.clone())]);
        let width = data.stage_value("tick", Type::Int, Some(1.0), "grid.width as i64");
        let ticks = data.stage_domain("ticks", "grid.ticks", vec![]);
        let vars = vec![(x.clone(), data.size_term(dom)), (tick.clone(), &data.size_term(ticks) + &Term::int(2))];
        let code = "fact(grid.goes_first(&order, &{0}), \"the costs are of modest size\")?";
        let costs = vec![Input::Numbers(at_tick(&first, &width), vars)];
        (data.stage_table("goes_first", &[ticks, dom], Type::set_of(dom), code, costs), ticks, first, width)
    };
    let now = (&total - &first).with(Op::FloorDiv, &width);
    let now = now.max(&Term::int(0)).min(&(&data.size_term(tick_dom) - &Term::int(1))).row(tick_dom);
    let rule = theory.var(order.pool.set).term().inter(&data.lookup(table, &[now, x.term()])).is_empty();
    let relation = std::sync::Arc::new(demands.relation);
    let premises = proofs.into_iter().map(|proof| Premise::Moves(relation.clone(), proof)).collect();
    let statement =
        "An element does not come next while a shorter one is left that could trade places with it at no loss.";
    let conclusion = format!(
        "all between the two gain from a lesser {}; the pair is checked on the data",
        data.signature.brief(&total)
    );
    derivation.facts.push(Fact::new(Rule::Swaps, statement).by(
        laws::DISTANT_SWAP,
        theory.steps[0].span,
        conclusion,
        premises,
    ));
    derivation.move_rule = Some(rule);
    Some(())
}
