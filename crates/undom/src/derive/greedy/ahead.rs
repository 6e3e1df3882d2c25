//! The staying-ahead argument.
//!
//! Premises: every step costs the same; and the state is one value, which a move sets by its element
//! alone, and of which less (or more) allows every move that more (or less) does. Conclusion: the
//! spaces of one level are totally ordered, so the one that is ahead dominates them. The set of
//! elements left drops out, because one that has been taken can never help again.

use super::{Acceptance, Attempt, Choice, Derivation, Progress, Scan, Strategy, obstacle, of_all};
use crate::data::Data;
use crate::derive::analysis::clock::{Clock, Deadline};
use crate::prover::{Demands, Direction, Fact, Premise, Ranges, Sign, laws, prove};
use crate::rules::Rule;
use crate::term::{Op, Reduce, Term, Type, Var};
use crate::theory::Pool;

const ARGUMENT: &str = "staying-ahead";

pub(super) fn derive(derivation: &Derivation, pool: &Pool, data: &Data) -> Attempt<Strategy> {
    let Derivation { theory, ranges, .. } = derivation;
    let (step, cost) = (&theory.moves[0], &theory.steps[0]);
    let number = match (0..theory.cost()).filter(|&number| number != pool.set).collect::<Vec<_>>()[..] {
        [only] if theory.var(only).ty.is_number() => only,
        _ => {
            return Err(obstacle(
                ARGUMENT,
                step.span,
                "has a state that is not one number, so its spaces have no total order",
            ));
        }
    };
    let signed = |sign| ranges.has_sign(cost, sign);
    if theory.combine != Op::Add
        || !cost.is_closed()
        || !theory.last.is_closed()
        || !(signed(Sign::NotPositive) || signed(Sign::NotNegative))
    {
        return Err(obstacle(ARGUMENT, cost.span.or(theory.last.span), "differs from one element to another"));
    }
    let var = theory.var(number);
    let local = step.guards.iter().chain([&step.effects[number]]).all(|term| term.only(&[var, &pool.element]));
    (local && theory.goal.iter().all(|goal| goal.only(&[var]))).then_some(()).ok_or(None)?;
    let most = !signed(Sign::NotNegative);
    let attempt = |better| argue(derivation, pool, number, better, most, data);
    attempt(Direction::Down).or_else(|| attempt(Direction::Up)).ok_or_else(|| {
        obstacle(ARGUMENT, step.effects[number].span, "does not leave one space ahead of all others of its level")
    })
}

/// With `most`, each step is a gain; otherwise a cost.
fn argue(
    derivation: &Derivation,
    pool: &Pool,
    number: usize,
    better: Direction,
    most: bool,
    data: &Data,
) -> Option<Strategy> {
    let Derivation { theory, ranges, .. } = derivation;
    let (x, step, var) = (&pool.element, &theory.moves[0], theory.var(number));
    let (clock, opposite) = (Clock::new(var, better), Clock::new(var, better.flip()));
    let (timed, fixed): (Vec<_>, Vec<_>) = step.guards.iter().partition(|guard| guard.mentions(var));
    let (limits, others): (Vec<_>, Vec<_>) = timed.into_iter().partition(|guard| clock.deadline(guard).is_some());
    let [guard] = limits[..] else { return None };
    let deadline = clock.deadline(guard)?;
    let (tick, goal) = (clock.tick(&step.effects[number])?, Term::all(&theory.goal));
    let (reached, latest) = (tick.floor.clone()?, deadline.latest());
    let admitted = Term::all(fixed).and(&deadline.is_possible());
    let holds = |condition: Term| of_all(data, x, &(!&admitted).or(&condition));

    let mut demands = Demands::on([var]);
    let proof = prove(ranges, &goal, Direction::Up, &mut demands);
    demands.are_met_by(&[Some(better)]).then_some(())?;
    let mut premises = vec![Premise::Moves(demands.relation.into(), proof)];
    if let Some(delay) = &tick.delay {
        // Under its guard, the move's effect must not depend on the value before it.
        (var.ty == Type::Int).then_some(())?;
        premises.push(holds((&latest + delay).le(&reached))?);
    }
    let next = clock.signed(&reached);
    let progress = Progress { value: theory.state[number].clone(), guard: guard.clone(), next: next.clone() };
    let among = theory.state[pool.set].initial.clone();
    let (scan, statement, summary) = if most {
        // Keys are compared with the guard's own value, which for reals must not be rounded.
        if !others.is_empty() || !deadline.is_exact {
            return None;
        }
        premises.push(holds(latest.le(&reached))?);
        // An element that leaves the value where it is can follow another with the same key.
        let y = Var::new("y", x.ty);
        let lingers = latest.equals(&reached).choose(&Term::int(1), &Term::int(0));
        let moves_on = (!&admitted).or(&latest.lt(&reached));
        let always_moves = data.holds(&Term::over(Reduce::All, x, &Term::everything(pool.dom), &moves_on));
        let tie = (!always_moves).then(|| (y.clone(), &lingers - &lingers.substitute(x, &y.term())));
        let admitted = admitted.and(&goal.substitute(var, &next));
        let scan =
            Scan { element: x.clone(), among, admitted, key: reached, tie, acceptance: Acceptance::Fits(progress) };
        let shown = data.signature.brief(&scan.key);
        (
            scan,
            format!("the one with the least {shown}"),
            format!("Go through the elements in order of {shown}, and take each that fits."),
        )
    } else {
        for other in others {
            // A guard that only asks for progress is met by every move that helps.
            let Deadline { tick, limit, .. } =
                opposite.deadline(other).filter(|asked| asked.tick.floor.is_none() && asked.is_exact)?;
            let least = &tick.delay? - &limit;
            let first_behind = if var.ty == Type::Int { &reached + &Term::int(1) } else { reached.clone() };
            premises.push(holds(least.le(&first_behind))?);
        }
        let key = if deadline.is_exact { -&latest } else { hardness(ranges, guard, x, &mut premises)? };
        let acceptance = Acceptance::Farthest { progress, better, goal };
        let scan = Scan { element: x.clone(), among, admitted, key, tie: None, acceptance };
        let summary = format!(
            "Go through the elements in the order that they come within reach, and each time take the one that gets `{}` farthest.",
            var.name
        );
        (scan, format!("the one that gets `{}` farthest", var.name), summary)
    };
    ranges.is_total(&scan.key).then_some(())?;
    let fact = Fact::new(Rule::Greedy, format!("Of the elements that can come next, {statement} dominates the rest."))
        .by(
            laws::STAYING_AHEAD,
            guard.span,
            format!("after as many steps, a better `{}` allows all that a worse one does", var.name),
            premises,
        );
    Some(derivation.strategy(Choice::LeastKey(Box::new(scan)), fact, summary + " O(n log n)."))
}

/// The one number of an element that a guard reads, signed so that the guard is harder as it rises.
/// It orders the elements exactly, where the latest time to meet the guard would be rounded.
fn hardness(ranges: &Ranges, guard: &Term, x: &Var, premises: &mut Vec<Premise>) -> Option<Term> {
    let number = guard.find(&|part| part.ty.is_number() && part.mentions(x) && part.only(&[x]))?;
    let read = Var::new("read", number.ty);
    let guard = guard.replace(number, &read.term());
    if guard.mentions(x) {
        return None;
    }
    ranges.enter(&read, ranges.of(number));
    let mut demands = Demands::on([&read]);
    let proof = prove(ranges, &guard, Direction::Up, &mut demands);
    let key = match demands.relation[0].1? {
        Direction::Down => number.clone(),
        Direction::Up => -number,
        Direction::Same => return None,
    };
    premises.push(Premise::Moves(demands.relation.into(), proof));
    Some(key)
}
