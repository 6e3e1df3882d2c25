//! Dominance that trades one variable for another.
//!
//! Premises: a move either spends from some room, if enough is left, or pays a fixed price to fill
//! the room up first; and nothing else looks at the room. Conclusions: a lesser cost outweighs any
//! difference in room, since the difference buys a full one. An element that fits can go ahead of
//! one that does not. And the elements left need at least so many fillings, by counting.
//!
//! There may be several rooms, which are all filled when one runs short. If anything else calls for a
//! filling, or looks at a room, the counting still holds.
//!
//! The room is a station's idle time in line balancing, or a bin's in packing. The counting is by the
//! dual feasible functions of Fekete and Schepers.

use crate::data::Data;
use crate::derive::Derivation;
use crate::derive::analysis::clock::Clock;
use crate::derive::analysis::sequencing::Sequencing;
use crate::derive::conclusion::{
    Conclusion, Declined, Finding, MoveRule, OrDecline, Outcome, Ranking, UNLISTED, applies, premise,
};
use crate::derive::dominance::definitions;
use crate::normal::by_cases;
use crate::numeric::room::{FINEST, MOST_ROOM, Room};
use crate::prover::{Demands, Direction, Fact, Premise, Sign, laws, prove};
use crate::rules::Rule;
use crate::tables::{Handle, call};
use crate::term::{Op, Reduce, Term, Type, Var};

struct Refill {
    number: usize,
    better: Direction,
    /// The time that has been spent, of which less is better.
    time: Term,
    fits: Term,
    price: Term,
    room: Handle<Room>,
}

pub(in crate::derive) fn derive(derivation: &Derivation, data: &mut Data) -> Outcome {
    let (theory, order) = (&derivation.theory, derivation.sequencing.as_ref().or_elsewhere()?);
    let rooms = rooms(derivation, data, order)?;
    let (first, numbers) = (&rooms[0], Vec::from_iter(rooms.iter().map(|room| room.number)));
    let names: Vec<_> = numbers.iter().map(|&number| format!("`{}`", theory.var(number).name)).collect();
    let (name, span) = (names.join(" and "), first.fits.span);
    let premises = vec![Premise::Sign(first.price.clone(), Sign::Positive)];
    let why = format!("{name} can be spent, or filled up at a price");
    let (mut proof, mut conclusions, mut words) =
        (Fact::new(Rule::Refill, "").by(laws::REFILL, span, why, premises), Vec::new(), Vec::new());
    // Counting needs only that no filling is overdrawn. The rest needs that nothing else calls for one, or looks at the rooms.
    let readers = [&numbers[..], &[theory.cost()]].concat();
    let are_alone =
        first.fits.conjuncts().len() == rooms.len() && numbers.iter().all(|&number| !theory.is_read(number, &readers));
    let is_another_amount = |number: usize| {
        let is_ordered = !matches!(derivation.dominance[number], None | Some(Direction::Same));
        !numbers.contains(&number) && theory.var(number).ty.is_number() && is_ordered
    };
    if are_alone && derivation.rules.has(Rule::Dominance) && !(0..theory.cost()).any(is_another_amount) {
        conclusions.extend(rooms.iter().map(|room| Conclusion::Outweighs(room.number, room.better)));
        words.push(format!("a lesser cost outweighs any difference in {name}"));
    }
    if let Some((guard, premise)) = are_alone.then(|| fill_first(derivation, order, &rooms)).flatten() {
        proof.step(laws::FILL_FIRST, span, "taking an element early breaks no guard", vec![premise]);
        conclusions.push(Conclusion::Moves(MoveRule { guard, ranking: Ranking::Of(Rule::Refill) }));
        words.push("the price is paid only when no element fits".to_owned());
    }
    for (counted, certificates) in rooms.iter().filter_map(|room| count(derivation, data, order, room)) {
        let why = "the elements left are counted whole, and by halves, thirds and finer parts";
        proof.step(laws::COUNTING, span, why, certificates);
        conclusions.extend(counted);
        words.push("the elements left need at least so many fillings".to_owned());
    }
    words.dedup();
    applies(!conclusions.is_empty())?;
    proof.statement = format!("Since {name} can be filled up: {}.", words.join("; "));
    Ok(vec![Finding { conclusions, proof }])
}

/// The rooms that one test looks at, and one price fills. There is at least one.
fn rooms(derivation: &Derivation, data: &mut Data, order: &Sequencing) -> Outcome<Vec<Refill>> {
    let (mut rooms, mut declined) = (Vec::<Refill>::new(), Declined::Elsewhere);
    for number in 0..derivation.theory.cost() {
        for better in [Direction::Down, Direction::Up] {
            match recognise(derivation, data, order, number, better) {
                Ok(refill) if rooms.iter().all(|room| room.number != number) => rooms.push(refill),
                Ok(_) | Err(Declined::Elsewhere) => {}
                Err(reason) => declined = reason,
            }
        }
    }
    if rooms.is_empty() { Err(declined) } else { Ok(rooms) }
}

fn recognise(
    derivation: &Derivation,
    data: &mut Data,
    order: &Sequencing,
    number: usize,
    better: Direction,
) -> Outcome<Refill> {
    let Derivation { theory, ranges, .. } = derivation;
    let (step, x, var) = (theory.only_move().or_elsewhere()?, &order.pool.element, theory.var(number));
    let (effect, cost, clock) =
        (&by_cases(&step.effects[number]), &by_cases(&theory.steps[0]), Clock::new(var, better));
    let [test, yes, no] = effect.args_of(Op::If).filter(|_| var.ty == Type::Int).or_elsewhere()?;
    let (fits, spent, refilled) = if yes.mentions(var) { (test.clone(), yes, no) } else { (!test, no, yes) };
    let own: Vec<_> = fits.conjuncts().into_iter().filter(|test| test.mentions(var)).collect();
    let [own] = own.as_slice() else { return Err(Declined::Elsewhere) };
    let deadline = clock.deadline(own).filter(|deadline| deadline.tick.floor.is_none()).or_elsewhere()?;
    let delay = clock.tick(spent).filter(|tick| tick.floor.is_none()).and_then(|tick| tick.delay).or_elsewhere()?;
    let price = match cost.args_of(Op::If).filter(|_| theory.combine == Op::Add) {
        Some([same, nothing, price]) if same.same(&fits) && nothing.is(0.0) => Some(price),
        Some([opposite, price, nothing]) if (!opposite).same(&fits) && nothing.is(0.0) => Some(price),
        _ => None,
    };
    let price = price.filter(|price| price.is_closed() && ranges.has_sign(price, Sign::Positive));
    let price = price.or_fails(cost.span.or(effect.span), "is not one fixed price for each filling")?;

    let [ends, starts, spends] = [&deadline.latest() + &delay, &clock.signed(refilled) - &delay, delay];
    let mut each = |term: &Term| {
        premise(term.only(&[x]) && ranges.of(term).is_modest(), effect.span, "depends on more than its element")?;
        data.each_row(term, x).or_fails(effect.span, UNLISTED)
    };
    let (ends, starts, spends) = (each(&ends)?, each(&starts)?, each(&spends)?);
    let first = data.number(&clock.signed(&theory.state[number].initial)).or_fails(effect.span, UNLISTED)?;
    let room = call!(data, room::Room::new(&order.order, &ends, &starts, &spends, first), or "each element fits in one filling");
    let room = room.or_fails(effect.span, "is not one room in which every element fits")?;
    Ok(Refill { number, better, time: clock.signed(&var.term()), fits, price: price.clone(), room })
}

/// The guard that the price is paid only when nothing fits, and its premise.
fn fill_first(derivation: &Derivation, order: &Sequencing, rooms: &[Refill]) -> Option<(Term, Premise)> {
    let refill = &rooms[0];
    let Derivation { theory, ranges, .. } = derivation;
    let (step, x, left, defined) =
        (&theory.moves[0], &order.pool.element, theory.var(order.pool.set), definitions(theory, &order.pool));
    // The state must be the elements left, what follows from them, and the rooms.
    if !order.pool.exhaustive || defined.len() + 1 + rooms.len() != theory.cost() || !step.params[0].1.is_var(left) {
        return None;
    }
    let mut demands = Demands::on([left]);
    let proof = prove(ranges, &Term::all(&step.guards).substitute_all(&defined), Direction::Up, &mut demands);
    let (other, (over, guards)) = (Var::new("other", x.ty), derivation.offered(step));
    let one_fits =
        Term::over(Reduce::Any, &other, &over, &refill.fits.and(&Term::all(&guards)).substitute(x, &other.term()));
    if !demands.are_met_by(&[Some(Direction::Down)]) || !ranges.is_total(&one_fits) {
        return None;
    }
    Some((refill.fits.or(&!&one_fits), Premise::Moves(demands.relation.into(), proof)))
}

/// Bounds the fillings still to come, by the shares of the room that the elements left have.
fn count(
    derivation: &Derivation,
    data: &mut Data,
    order: &Sequencing,
    refill: &Refill,
) -> Option<(Vec<Conclusion>, Vec<Premise>)> {
    let (theory, room, ty) = (&derivation.theory, &refill.room, refill.price.ty);
    if !order.pool.exhaustive || !theory.last.is_closed() {
        return None;
    }
    let (member, dom, left) = (Var::new("k", order.pool.element.ty), order.pool.dom, theory.var(order.pool.set).term());
    let total = |data: &Data, table| Term::over(Reduce::Sum, &member, &left, &data.lookup(table, &[member.term()]));
    let (end, full) = (call!(data, room::Room::end(room)), call!(data, room::Room::full(room)));
    let (end, full) = (data.literal("end", Type::Int, None, &end), data.literal("full", Type::Int, Some(1.0), &full));
    let used = (&full - &(&end - &refill.time)).max(&Term::int(0)).min(&full);

    let spends = call!(data, room::Room::shares(room, 0i64));
    let verdict = call!(data, certificates::whole_shares(room, &spends));
    let spends = data.table("share", &[dom], Type::Int, &spends);
    let (to_come, mut certificates) = (total(data, spends), vec![data.certify(spends, &verdict)]);
    let mut loads = vec![(&to_come + &used, full.clone())];
    let (is_small, amounts) = (call!(data, room::Room::is_small(room)), call!(data, room::Room::uses(room)));
    let (finest, amounts) = (if data.is_worthwhile(is_small) { FINEST } else { 0 }, data.domain("uses", &amounts));
    derivation.ranges.learn(data);
    let is_listed = derivation.ranges.of(&used).hi <= MOST_ROOM as f64;
    let amount = if is_listed { used.clone() } else { used.min(&Term::int(MOST_ROOM)) };
    for k in 1..=finest {
        let (by_amount, by_element) =
            (call!(data, room::Room::shares_used(room, k)), call!(data, room::Room::shares(room, k)));
        let one_filling = k * (k + 1);
        let verdict = call!(data, certificates::shares(room, &by_amount, &by_element, one_filling));
        let tables = [
            data.table("share_used", &[amounts], Type::Int, &by_amount),
            data.table("share", &[dom], Type::Int, &by_element),
        ];
        certificates.extend(tables.map(|table| data.certify(table, &verdict)));
        loads.push((&total(data, tables[1]) + &data.lookup(tables[0], &[amount.row(amounts)]), Term::int(one_filling)));
    }
    let fillings = loads.iter().map(|(load, room)| (load - &Term::int(1)).with(Op::FloorDiv, room));
    let fillings = fillings.fold(Term::int(0), |most, fillings| most.max(&fillings));
    let bound = &theory.objective() + &(&refill.price * &fillings.widen(ty));

    // Of spaces with one bound, those that have wasted least come first, and then those farthest on.
    let beyond_all = call!(data, room::Room::beyond_all(room));
    let (beyond_all, cost) =
        (data.literal("beyond_all", Type::Int, Some(1.0), &beyond_all), theory.var(theory.cost()).term());
    let waste = &(&cost * &full.widen(ty)) + &(&refill.price * &loads[0].0.widen(ty));
    let guide = &(&waste * &beyond_all.widen(ty)) + &to_come.widen(ty);
    derivation.ranges.learn(data);
    if !derivation.ranges.is_total(&bound) {
        return None;
    }
    let guide = derivation.ranges.is_total(&guide).then_some(Conclusion::Guide(guide));
    Some(([Conclusion::Bound(bound)].into_iter().chain(guide).collect(), certificates))
}
