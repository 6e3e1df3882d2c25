//! Look-ahead on deadlines and budgets.
//!
//! Premises: a running value never falls, and taking an element has a deadline on it. Conclusion:
//! from each place there is a latest time at which each element can still be reached, by the least
//! increases along any way there. Past it, a permutation is lost, and a sequence can forget the
//! element, which lets more spaces be compared. No triangle inequality is assumed.

use super::Derivation;
use super::clock::Clock;
use super::drift::{change, goes};
use super::sequencing::Sequencing;
use super::steps::blind;
use crate::data::{Data, Input};
use crate::numeric::deadlines::{Masks, Steps};
use crate::numeric::order::Matrix;
use crate::prover::{Direction, Fact, Interval, Premise, Sign, laws};
use crate::rounding::Runs;
use crate::rules::Rule;
use crate::term::{Op, Term, Type, Var};

/// A clock's steps and deadlines, as terms.
struct Timing {
    /// The name of the table of the latest times, the time itself, and its first value.
    name: String,
    time: Term,
    first: Term,
    /// As [`Steps::new`] takes them, each with the way in which it may be weakened.
    steps: [(Term, Direction); 4],
    /// The latest time at which a place can be the goal, and whether there is one.
    goal: Term,
    ends: bool,
    /// A real term on the data: by how much the evaluator's times may differ from those of the tables.
    slack: Term,
}

/// The set of the elements that are still in reach, and the latest time that leads to a goal.
type Outlook = (Option<Term>, Option<Term>);

pub(super) fn derive(derivation: &mut Derivation, data: &mut Data) {
    let Some(mut order) = derivation.sequencing.take() else { return };
    for number in 0..derivation.theory.cost() {
        if data.is_interrupted() {
            break;
        }
        let var = derivation.theory.var(number).clone();
        for better in [Direction::Down, Direction::Up].into_iter().filter(|_| var.ty.is_number()) {
            look_ahead(derivation, data, &mut order, number, &Clock::new(&var, better));
            derivation.ranges.learn(data);
        }
    }
    derivation.sequencing = Some(order);
}

fn look_ahead(
    derivation: &mut Derivation,
    data: &mut Data,
    order: &mut Sequencing,
    number: usize,
    clock: &Clock,
) -> Option<()> {
    let time = clock.signed(&clock.var.term());
    let range = Some(derivation.ranges.of(&time)).filter(|range| range.is_modest() && !range.is_hollow())?;
    let mut fact = Fact::new(Rule::LookAhead, "");
    let timing = read(derivation, data, order, number, clock, &mut fact)?;
    let (alive, limit) = match data.is_symbolic() {
        true => staged(derivation, data, order, &timing)?,
        false => tabulated(derivation, data, order, &timing, range)?,
    };
    let (pool, name) = (&order.pool, &clock.var.name);
    let left = derivation.theory.var(pool.set).term();
    // The user's rules need hold only of the states that the moves reach as they are written.
    let watched =
        derivation.guidance.reads(derivation.theory.var(pool.set)) || derivation.guidance.breaks_ties(derivation);
    let forgets = !watched && only_offers(&derivation.theory, pool.set, pool.taker);
    derivation.filters.extend(limit.map(|limit| time.le(&limit)));
    fact.statement = match alive {
        Some(alive) if pool.exhaustive => {
            derivation.filters.push(left.within(&alive));
            format!(
                "A space is discarded when `{name}` is past the deadline of an element that is left, by any way there."
            )
        }
        Some(alive) if forgets => {
            derivation.propagation.push((pool.set, alive));
            format!(
                "An element leaves `{}` once `{name}` is past its deadline, by any way there.",
                derivation.theory.var(pool.set).name
            )
        }
        _ => format!("Steps that cannot meet their deadline on `{name}` are left out of the bounds."),
    };
    derivation.facts.push(fact);
    Some(())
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
) -> Option<Timing> {
    let Derivation { theory, ranges, .. } = derivation;
    let (taker, ty) = (&theory.moves[order.pool.taker], clock.var.ty);
    let deadlines: Vec<_> = taker.guards.iter().filter_map(|guard| clock.deadline(guard)).collect();
    let at_goal: Vec<_> = theory.goal.iter().filter_map(|goal| clock.deadline(goal)).collect();
    let span = deadlines.iter().chain(&at_goal).next()?.limit.span;
    let next = &taker.effects[number];
    let (delay, floor) = match clock.tick(next).filter(|tick| tick.delay.is_some()) {
        Some(tick) => (tick.delay?, tick.floor),
        None => (clock.signed(&change(next, &clock.var, clock.later())?), None),
    };
    let others = theory.moves.iter().enumerate().filter(|&(i, _)| i != order.pool.taker);
    let premises = others.map(|(_, step)| goes(ranges, &step.effects[number], &clock.var, clock.later()));
    let mut premises = premises.collect::<Option<Vec<_>>>()?.concat();
    let last = order.last.as_ref();
    let delay = blind(theory, ranges, &delay, Direction::Down, last.as_slice())
        .filter(|delay| ranges.has_sign(delay, Sign::NotNegative))?;
    premises.push(Premise::Sign(delay.clone(), Sign::NotNegative));
    fact.step(laws::LOOK_AHEAD, span.or(next.span), format!("no move takes `{}` back", clock.var.name), premises);

    let latest = deadlines.iter().fold(Term::infinity(true, ty), |latest, deadline| latest.min(&deadline.latest()));
    let possible =
        deadlines.iter().fold(Term::all(taker.guards.iter().filter(|guard| !guard.mentions(&clock.var))), |all, d| {
            all.and(&d.is_possible())
        });
    let goal = at_goal.iter().fold(Term::infinity(true, ty), |latest, deadline| latest.min(&deadline.latest()));
    let goal = blind(theory, ranges, &goal, Direction::Up, last.as_slice())?;
    (ranges.of(&goal).is_modest() || at_goal.is_empty()).then_some(())?;
    let floor = floor.unwrap_or(Term::infinity(false, ty));
    let (time, length) = (clock.var.term(), data.size_term(order.pool.dom));
    let timed = taker.guards.iter().chain(&theory.goal).filter(|condition| clock.deadline(condition).is_some());
    let compared: Vec<_> = timed.flat_map(|condition| &condition.args).chain([&time]).collect();
    // The other moves are known by the laws of order alone, so only the elements' roundings count.
    let slack =
        if ty == Type::Real { Runs { theory, ranges, length }.margin(data, &compared)? } else { Term::real(0.0) };
    Some(Timing {
        slack,
        name: format!("last_{}", clock.var.name),
        time: clock.signed(&clock.var.term()),
        first: clock.signed(&theory.state[number].initial),
        steps: [(delay, Direction::Down), (floor, Direction::Down), (latest, Direction::Up), (possible, Direction::Up)],
        goal,
        ends: !at_goal.is_empty(),
    })
}

fn tabulated(
    derivation: &Derivation,
    data: &mut Data,
    order: &mut Sequencing,
    timing: &Timing,
    range: Interval,
) -> Option<Outlook> {
    let Timing { name, time, first, steps, goal, slack, .. } = timing;
    let (real, dom) = (time.ty == Type::Real, order.pool.dom);
    let slack = data.value(slack).ok()?.real();
    let matrices = steps.iter().map(|(term, direction)| order.steps(derivation, data, term, *direction));
    let matrices: [Matrix; 4] = matrices.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    let by_place = matrices.iter().any(Matrix::has_rows) || !goal.is_closed();
    let (steps, finish) = (Steps::new(order, matrices, by_place, slack)?, order.by_place(data, goal)?);
    let reach = steps.look_ahead(order, finish, data.value(first).ok()?.real(), &|| data.is_interrupted())?;
    let place = order.last.as_ref().map(Var::term).filter(|_| reach.has_rows());
    let dims: Vec<_> = place.iter().map(|_| dom).collect();
    let alive = reach.masks(order, range.lo, real).map(|Masks { sets, ticks, width }| {
        let tick_dom = data.add_domain("ticks", ticks);
        let table = data.add_sets("in_reach", &[&dims[..], &[tick_dom]].concat(), dom, sets);
        let number = |value: f64| if real { Term::real(value) } else { Term::int(value as i64) };
        let scale = [number(range.lo), number(if real { 1.0 / width } else { width }), Term::int(ticks as i64 - 1)];
        data.lookup(table, &[place.as_slice(), &[tick(time, scale).row(tick_dom)]].concat())
    });
    let limit = (reach.has_ends() && !order.pool.exhaustive).then(|| {
        let table = data.add_numbers(name, &dims, time.ty, reach.ends(range.lo));
        data.lookup(table, place.as_slice())
    });
    Some((alive, limit))
}

fn staged(derivation: &Derivation, data: &mut Data, order: &Sequencing, timing: &Timing) -> Option<Outlook> {
    let Timing { name, time, first, steps, goal, ends, slack } = timing;
    let (real, dom) = (time.ty == Type::Real, order.pool.dom);
    let inputs = steps.iter().map(|(term, direction)| order.staged(derivation, term, *direction));
    let mut inputs = inputs.collect::<Option<Vec<_>>>()?;
    let by_place = inputs.iter().any(Input::is_square) || !goal.is_closed();
    inputs.push(Input::each(goal, &order.place_in(goal)?));
    inputs.push(Input::Number(slack.clone()));
    data.stage("let first = {0};", vec![Input::Number(first.clone())]);
    data.stage(
        &format!("let reach = Reach::new(&mut order, [{{0}}, {{1}}, {{2}}, {{3}}], {{4}}, first, {by_place}, {{5}});"),
        inputs,
    );
    data.stage(
        &format!("let masks = reach.masks(&order, first, {real}).unwrap_or_else(|| reach.one_mask(&order));"),
        vec![],
    );
    let place = order.last.as_ref().map(Var::term).filter(|_| by_place);
    let dims: Vec<_> = place.iter().map(|_| dom).collect();
    let tick_dom = data.stage_domain("ticks", "masks.ticks", vec![]);
    let scale = [
        data.stage_value("first_tick", time.ty, None, if real { "first" } else { "first as i64" }),
        data.stage_value(
            "tick",
            time.ty,
            (!real).then_some(1.0),
            if real { "1.0 / masks.width" } else { "masks.width as i64" },
        ),
        data.stage_value("last_tick", Type::Int, Some(0.0), "masks.ticks as i64 - 1"),
    ];
    let table =
        data.stage_table("in_reach", &[&dims[..], &[tick_dom]].concat(), Type::set_of(dom), "masks.sets", vec![]);
    let alive = data.lookup(table, &[place.as_slice(), &[tick(time, scale).row(tick_dom)]].concat());
    let limit = (*ends && !order.pool.exhaustive).then(|| match (&place, real) {
        (Some(place), _) => {
            let table = data.stage_table(name, &dims, time.ty, "reach.ends(first)", vec![]);
            data.lookup(table, std::slice::from_ref(place))
        }
        (None, true) => data.stage_value(name, time.ty, None, "reach.ends(first)[0]"),
        (None, false) => data.stage_value(name, time.ty, None, "reach.ends(first)[0] as i64"),
    });
    Some((Some(alive), limit))
}

/// The number of the mask for a time. For reals, `width` is the inverse of a tick's width.
fn tick(time: &Term, [origin, width, last]: [Term; 3]) -> Term {
    let tick = match time.ty {
        Type::Real => (&(time - &origin) * &width).min(&last.widen(Type::Real)).unary(Op::Floor, Type::Int),
        _ => (time - &origin).with(Op::FloorDiv, &width).min(&last),
    };
    tick.max(&Term::int(0))
}
