//! Look-ahead on deadlines and budgets.
//!
//! Premises: a running value never falls, and taking an element has a deadline on it. Conclusion:
//! from each place there is a latest time at which each element can still be reached, by the least
//! increases along any way there. Past it, a permutation is lost, and a sequence can forget the
//! element, which lets more spaces be compared. No triangle inequality is assumed.
//!
//! These are the feasibility tests of Dumas, Desrosiers, Gelinas and Solomon for tours with time
//! windows, made for any value that behaves as a clock.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::clock::Clock;
use crate::derive::analysis::drift::change;
use crate::derive::analysis::sequencing::Sequencing;
use crate::derive::analysis::steps::stateless;
use crate::derive::conclusion::{Conclusion, Declined, Finding, OrDecline, Outcome, UNLISTED, applies, premise};
use crate::diagnostic::Span;
use crate::numeric::deadlines::Reach;
use crate::prover::goes;
use crate::prover::{Direction, Fact, Premise, Sign, laws};
use crate::rules::Rule;
use crate::tables::{Handle, call};
use crate::term::{Op, Term, Type, Var};
use crate::theory::Runs;

/// A clock's steps and deadlines, as terms.
struct Timing {
    /// Where the first deadline stands.
    span: Span,
    /// The time, and its first value.
    time: Term,
    first: Term,
    /// The delay, the floor, the latest start and whether there is one, each with the way in which it may be weakened.
    steps: [(Term, Direction); 4],
    /// The latest time at which a place can be the goal, and whether there is one.
    goal: Term,
    ends: bool,
    /// A real term on the data: by how much the evaluator's times may differ from those of the tables.
    slack: Term,
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, mut order) = (&derivation.theory, derivation.sequencing.clone().or_elsewhere()?);
    let (mut findings, mut declined) = (Vec::new(), Declined::Elsewhere);
    for number in (0..theory.cost()).filter(|&number| theory.var(number).ty.is_number()) {
        for better in [Direction::Down, Direction::Up] {
            applies(!data.is_interrupted())?;
            match look_ahead(derivation, data, &mut order, number, &Clock::new(theory.var(number), better).at_least()) {
                Ok(finding) => findings.push(finding),
                Err(Declined::Elsewhere) => {}
                Err(reason) => declined = reason,
            }
            derivation.ranges.learn(data);
        }
    }
    if findings.is_empty() { Err(declined) } else { Ok(findings) }
}

/// `order` learns which steps are too late, for the clocks that follow.
fn look_ahead(
    derivation: &Derivation,
    data: &mut Data,
    order: &mut Sequencing,
    number: usize,
    clock: &Clock,
) -> Outcome<Finding> {
    let mut proof = Fact::new(Rule::LookAhead, "");
    let timing = read(derivation, data, order, number, clock, &mut proof)?;
    let (reach, first, place) = reach(derivation, data, order, &timing)?;
    (order.order, order.is_timed) = (call!(data, deadlines::Reach::order(&reach)), true);
    let (pool, name, time) = (&order.pool, &clock.var.name, &timing.time);
    let (left, mut conclusions) = (derivation.theory.var(pool.set), vec![Conclusion::Steps(order.clone())]);
    let alive = in_reach(data, order, &reach, &first, place.as_ref(), time);
    if timing.ends && !pool.exhaustive {
        let (ends, dims) =
            (call!(data, deadlines::Reach::ends(&reach, first)), Vec::from_iter(place.as_ref().map(|_| pool.dom)));
        let table = data.table(&format!("last_{name}"), &dims, time.ty, &ends);
        conclusions.push(Conclusion::Filter(time.le(&data.lookup(table, place.as_slice()))));
    }
    // The user's rules need hold only of the states that the moves reach as they are written.
    let is_watched = derivation.guidance.reads(left) || derivation.guidance.breaks_ties(derivation);
    proof.statement = match alive {
        Some(alive) if pool.exhaustive => {
            conclusions.push(Conclusion::Filter(left.term().within(&alive)));
            format!(
                "A space is discarded when `{name}` is past the deadline of an element that is left, by any way there."
            )
        }
        Some(alive) if !is_watched && only_offers(&derivation.theory, pool.set, pool.taker) => {
            conclusions.push(Conclusion::Propagation(pool.set, alive));
            format!("An element leaves `{}` once `{name}` is past its deadline, by any way there.", left.name)
        }
        _ => format!("Steps that cannot meet their deadline on `{name}` are left out of the bounds."),
    };
    Ok(Finding { conclusions, proof })
}

/// Whether a pool's set does nothing but offer its elements, so that it may lose those of no use.
fn only_offers(theory: &crate::theory::Theory, set: usize, taker: usize) -> bool {
    fn pointwise(term: &Term, var: &crate::term::Var) -> bool {
        match (&term.op, term.args.as_slice()) {
            (Op::Diff, [a, b]) | (Op::Inter, [a, b] | [b, a]) if !b.mentions(var) => pointwise(a, var),
            (Op::Reduce(_, own), [over, test, body]) => {
                pointwise(over, var) && !test.mentions(var) && *body == own.term().single()
            }
            _ => term.is_var(var),
        }
    }
    let (var, mut unoffered) = (theory.var(set), theory.clone());
    let offered = unoffered.moves[taker].params.remove(0).1;
    pointwise(&offered, var) && pointwise(&theory.moves[taker].effects[set], var) && !unoffered.is_read(set, &[])
}

fn read(
    derivation: &Derivation,
    data: &Data,
    order: &Sequencing,
    number: usize,
    clock: &Clock,
    fact: &mut Fact,
) -> Outcome<Timing> {
    let Derivation { theory, ranges, .. } = derivation;
    let (taker, ty) = (&theory.moves[order.pool.taker], clock.var.ty);
    let deadlines: Vec<_> = taker.guards.iter().filter_map(|guard| clock.deadline(guard)).collect();
    let at_goal: Vec<_> = theory.goal.iter().filter_map(|goal| clock.deadline(goal)).collect();
    let span = deadlines.iter().chain(&at_goal).next().or_elsewhere()?.limit.span;
    let (next, range) = (&taker.effects[number], ranges.of(&clock.var.term()));
    premise(range.is_modest() && !range.is_hollow(), next.span, "can grow too large to keep tables of")?;
    let (delay, floor) = match clock.tick(next).and_then(|tick| Some((tick.delay?, tick.floor))) {
        Some(parts) => parts,
        None => (
            clock
                .signed(&change(ranges, next, &clock.var, clock.later()).or_fails(next.span, "has no least increase")?),
            None,
        ),
    };
    let others = theory.moves.iter().enumerate().filter(|&(i, _)| i != order.pool.taker);
    let premises = others.map(|(_, step)| goes(ranges, &step.effects[number], &clock.var, clock.later()));
    let mut premises = premises
        .collect::<Option<Vec<_>>>()
        .or_fails(span, "is a deadline on what another move can take back")?
        .concat();
    let last = order.last.as_ref();
    let delay = stateless(theory, ranges, &delay, Direction::Down, last.as_slice())
        .filter(|delay| ranges.has_sign(delay, Sign::NotNegative))
        .or_fails(next.span, "can go back, so a deadline that is past may be met again")?;
    premises.push(Premise::Sign(delay.clone(), Sign::NotNegative));
    fact.step(laws::LOOK_AHEAD, span.or(next.span), format!("no move takes `{}` back", clock.var.name), premises);

    let latest = deadlines.iter().fold(Term::infinity(true, ty), |latest, deadline| latest.min(&deadline.latest()));
    let possible =
        deadlines.iter().fold(Term::all(taker.guards.iter().filter(|guard| !guard.mentions(&clock.var))), |all, d| {
            all.and(&d.is_possible())
        });
    let goal = at_goal.iter().fold(Term::infinity(true, ty), |latest, deadline| latest.min(&deadline.latest()));
    let goal = stateless(theory, ranges, &goal, Direction::Up, last.as_slice());
    let goal = goal.filter(|goal| ranges.of(goal).is_modest() || at_goal.is_empty()).or_fails(span, UNLISTED)?;
    let floor = floor.unwrap_or(Term::infinity(false, ty));
    let (time, length) = (clock.var.term(), data.size_term(order.pool.dom));
    let timed = taker.guards.iter().chain(&theory.goal).filter(|condition| clock.deadline(condition).is_some());
    let compared: Vec<_> = timed.flat_map(|condition| &condition.args).chain([&time]).collect();
    // The other moves are known by the laws of order alone, so only the elements' roundings count.
    let slack = if ty == Type::Real {
        Runs { theory, ranges, length }.margin(data, &compared).or_fails(span, UNLISTED)?
    } else {
        Term::real(0.0)
    };
    Ok(Timing {
        span: span.or(next.span),
        slack,
        time: clock.signed(&clock.var.term()),
        first: clock.signed(&theory.state[number].initial),
        steps: [(delay, Direction::Down), (floor, Direction::Down), (latest, Direction::Up), (possible, Direction::Up)],
        goal,
        ends: !at_goal.is_empty(),
    })
}

/// The latest times, the first time, and the place that they depend on if they do.
fn reach(
    derivation: &Derivation,
    data: &mut Data,
    order: &Sequencing,
    timing: &Timing,
) -> Outcome<(Handle<Reach>, Handle<f64>, Option<Term>)> {
    let Timing { span, first, steps, goal, slack, .. } = timing;
    let mut tabulate = |(term, direction): &(Term, Direction)| {
        order.steps(derivation, data, term, *direction).or_fails(*span, UNLISTED)
    };
    let tables = [tabulate(&steps[0])?, tabulate(&steps[1])?, tabulate(&steps[2])?, tabulate(&steps[3])?];
    let by_place = tables.iter().any(|steps| steps.by_place) || !goal.is_closed();
    let is_small = call!(data, deadlines::is_small(&order.order, by_place));
    premise(data.is_worthwhile(is_small), *span, "is a deadline on more elements than are looked ahead for")?;
    let [delay, floor, latest, possible] = tables.map(|steps| steps.matrix);
    let (finish, slack) = order.by_place(data, goal).zip(data.number(slack)).or_fails(*span, UNLISTED)?;
    let (first, interrupted) = (data.number(first).or_fails(first.span, UNLISTED)?, data.interrupted());
    let steps = call!(data, deadlines::Steps::new(&order.order, &delay, &floor, &latest, &possible, by_place, slack));
    let reach = call!(data, deadlines::Steps::look_ahead(&steps, &order.order, &finish, first, interrupted), or "there is time");
    Ok((reach.or_elsewhere()?, first, order.last.as_ref().map(Var::term).filter(|_| by_place)))
}

/// The set of the elements that are still in reach at a time, if any ever gets out of it.
fn in_reach(
    data: &mut Data,
    order: &Sequencing,
    reach: &Handle<Reach>,
    first: &Handle<f64>,
    place: Option<&Term>,
    time: &Term,
) -> Option<Term> {
    let (is_real, dom) = (time.ty == Type::Real, order.pool.dom);
    let masks = call!(data, deadlines::Reach::masks(reach, *first, is_real));
    let binds = call!(data, deadlines::Masks::binds(&masks));
    if !data.is_worthwhile(binds) {
        return None;
    }
    let (ticks, sets) = (call!(data, deadlines::Masks::ticks(&masks)), call!(data, deadlines::Masks::sets(&masks)));
    let (scale, last) =
        (call!(data, deadlines::Masks::scale(&masks, is_real)), call!(data, deadlines::Masks::last_tick(&masks)));
    let ticks = data.domain("ticks", &ticks);
    let scale = [
        data.literal("first_tick", time.ty, None, first),
        data.literal("tick", time.ty, (!is_real).then_some(1.0), &scale),
        data.literal("last_tick", Type::Int, Some(0.0), &last),
    ];
    let dims: Vec<_> = place.map(|_| dom).into_iter().chain([ticks]).collect();
    let table = data.table_of_sets("in_reach", &dims, dom, sets);
    let indices: Vec<_> = place.cloned().into_iter().chain([tick(time, scale).row(ticks)]).collect();
    Some(data.lookup(table, &indices))
}

/// The number of the mask for a time. For reals, `width` is the inverse of a tick's width.
fn tick(time: &Term, [origin, width, last]: [Term; 3]) -> Term {
    let tick = match time.ty {
        Type::Real => (&(time - &origin) * &width).min(&last.widen(Type::Real)).unary(Op::Floor, Type::Int),
        _ => (time - &origin).with(Op::FloorDiv, &width).min(&last),
    };
    tick.max(&Term::int(0))
}
