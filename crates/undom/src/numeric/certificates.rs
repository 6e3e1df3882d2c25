//! The checkers of the tables that bounds read. A builder may be as clever as it likes: what it gives
//! is used only if one of these accepts it, and each is a plain pass over its inequalities.
//!
//! Whole numbers are compared exactly. Reals may miss by the rounding that their margins allow for.

use super::backward::Reversed;
use super::items::{Choices, Items};
use super::order::{Matrix, Order};
use super::room::Room;
use super::rounding::error;
use super::sums::Total;

/// The most roundings between a builder's way to a number and a checker's.
const ROUNDINGS: f64 = 8.0;

/// Whether `a <= b`, given that both were computed from numbers of about this size.
fn at_most(a: f64, b: f64, magnitude: f64) -> bool {
    a <= b || ((a.fract() != 0.0 || b.fract() != 0.0) && a - b <= error(ROUNDINGS, magnitude))
}

/// Each step that some solution may make, from a place to an element.
fn usable_steps(order: &Order) -> impl Iterator<Item = (usize, usize)> {
    let from = move |from: usize| order.members.iter().map(move |&to| (from, to));
    order.places().into_iter().flat_map(from).filter(|&(from, to)| order.is_usable(from, to))
}

/// No usable step into an element costs less than it is said to bring; nor does leaving it out, if that is allowed.
pub fn least_brought(order: &Order, steps: &Matrix, least: &[f64]) -> bool {
    usable_steps(order).all(|(from, to)| least[to] <= steps.get(from, to))
        && (order.exhaustive || least.iter().all(|&least| least <= 0.0))
}

/// Some element has no usable step below the floor.
pub fn highest_step(order: &Order, steps: &Matrix, floor: &[f64]) -> bool {
    let places = order.places();
    let reaches =
        |&to: &usize| places.iter().all(|&from| !order.is_usable(from, to) || steps.get(from, to) >= floor[0]);
    order.members.iter().any(reaches)
}

/// The sum of `each` over the elements left, and `out` for the place, falls by no more than a step
/// costs, and is no more than the exit where a run may end.
pub fn potential(order: &Order, steps: &Matrix, exit: &[f64], each: &[f64], out: &[f64]) -> bool {
    let greatest =
        steps.cells.iter().chain(exit).filter(|step| step.is_finite()).fold(0.0, |most, step| step.abs().max(most));
    let magnitude = greatest * (order.size + 1) as f64;
    let is_whole = steps.cells.iter().chain(exit).all(|step| (*step as i64) as f64 == *step || step.is_infinite());
    let at_most = |a: f64, b: f64| a <= b || (!is_whole && a - b <= error(ROUNDINGS, magnitude));
    usable_steps(order).all(|(from, to)| at_most(each[to] + out[from] - out[to], steps.get(from, to)))
        && order.last_places().into_iter().all(|place| at_most(out[place], exit[place]))
}

/// Each total is that of its own number and the next total, and the last is that of nothing.
pub fn totals(numbers: &[f64], total: Total, totals: &[f64]) -> bool {
    let follows = |(&number, pair): (&f64, &[f64])| match total {
        Total::Sum => pair[0] == number + pair[1],
        Total::Min => pair[0] <= number.min(pair[1]),
        Total::Max | Total::Any => pair[0] >= number.max(pair[1]),
    };
    totals.len() == numbers.len() + 1
        && numbers.iter().zip(totals.windows(2)).all(follows)
        && (!matches!(total, Total::Sum) || totals[numbers.len()] == 0.0)
}

/// Each union holds its own set and the next union.
pub fn unions(sets: &[u64], unions: &[u64]) -> bool {
    let next = &unions[unions.len() - sets.len()..];
    sets.iter().zip(next).zip(unions).all(|((own, next), union)| (own | next) & !union == 0)
}

/// No arc on the way to the target is shorter than the fall in distance along it.
pub fn distances(arcs: &Reversed, weights: &[f64], distances: &[f64]) -> bool {
    labels(arcs, |arc| [weights[arc]], distances.as_chunks().0)
}

/// The same, for `W` kinds of weight at once.
pub fn labels<const W: usize>(arcs: &Reversed, weights: impl Fn(usize) -> [f64; W], labels: &[[f64; W]]) -> bool {
    let holds = |(arc, tail, head): (usize, usize, usize)| {
        let weights = weights(arc);
        (0..W).fold(true, |all, i| all & (labels[tail][i] <= labels[head][i] + weights[i]))
    };
    labels[arcs.target()].iter().all(|&label| label <= 0.0) && arcs.useful_arcs().all(holds)
}

/// No open way to make a choice uses less than its item's base, or gains more than the item does for that use.
pub fn choices(choices: &Choices, items: &Items) -> bool {
    choices.ways().all(|(i, used, cost)| {
        let (more_use, gain) = (used - items.base_use[i], items.base_cost[i] - cost);
        let needed = if gain > 0.0 { items.weights[i] * (gain / items.gains[i]) } else { 0.0 };
        gain <= items.gains[i] && needed <= more_use + error(ROUNDINGS, needed.abs())
    })
}

/// No usable step into an element uses less than its item weighs, or gains more than it does.
pub fn elements(order: &Order, costs: &Matrix, uses: &Matrix, items: &Items) -> bool {
    let covers = |(from, to)| items.weights[to] <= uses.get(from, to) && items.gains[to] >= -costs.get(from, to);
    usable_steps(order).all(covers) && items.weights.iter().chain(&items.gains).all(|&number| number >= 0.0)
}

/// Whether the items that gain anything stand in order of falling gain for each unit of weight.
fn are_in_order(items: impl Iterator<Item = (f64, f64)>) -> bool {
    items.filter(|&(_, gain)| gain > 0.0).map(|(weight, gain)| weight / gain).is_sorted()
}

/// The table of `fill::fill_from` holds the sums of the items, which are in order.
pub fn summed(items: &Items, table: &[f64]) -> bool {
    let (weights, gains) = table.split_at(table.len() / 2);
    let are_sums = |sums: &[f64], numbers: &[f64]| {
        sums.len() == numbers.len() + 1
            && sums.windows(2).zip(numbers).all(|(pair, number)| pair[0] + number == pair[1])
    };
    let pairs = || items.weights.iter().copied().zip(items.gains.iter().copied());
    are_sums(weights, &items.weights)
        && are_sums(gains, &items.gains)
        && are_in_order(pairs())
        && pairs().all(|(weight, gain)| gain > 0.0 || weight == 0.0)
}

/// The table of `fill::fill_after` lists each item that gains, in order; or all their gain, for no weight.
pub fn listed(items: &Items, table: &[f64]) -> bool {
    let (rows, count) = (table.as_chunks::<3>().0, items.gains.len());
    if let [[position, weight, gain]] = *rows
        && position == count as f64
    {
        return weight == 0.0 && at_most(items.gains.iter().sum(), gain, gain);
    }
    let mut is_listed = vec![false; count];
    let is_item = |&[position, weight, gain]: &[f64; 3]| {
        is_listed[position as usize] = true;
        (weight, gain) == (items.weights[position as usize], items.gains[position as usize])
    };
    rows.iter().all(is_item)
        && items.gains.iter().zip(is_listed).all(|(&gain, is_listed)| is_listed || gain <= 0.0)
        && are_in_order(rows.iter().map(|&[_, weight, gain]| (weight, gain)))
}

/// The table of `fill::fill_among` holds each item at a rank of its own, in order, and those that gain nothing last.
pub fn ranked(items: &Items, ranks: &[i32], table: &[f64]) -> bool {
    let (rows, mut is_taken) = (table.as_chunks::<2>().0, vec![false; ranks.len()]);
    let is_at_its_rank = |(item, &rank): (usize, &i32)| {
        !std::mem::replace(&mut is_taken[rank as usize], true)
            && rows[rank as usize] == [items.weights[item], items.gains[item]]
    };
    ranks.iter().enumerate().all(is_at_its_rank)
        && rows.iter().map(|&[_, gain]| gain <= 0.0).is_sorted()
        && are_in_order(rows.iter().map(|&[weight, gain]| (weight, gain)))
}

/// No element's share is more than it spends.
pub fn whole_shares(room: &Room, shares: &[f64]) -> bool {
    shares.iter().enumerate().all(|(element, &share)| share <= room.spent_by(element) as f64)
}

/// No amounts that fit in one filling have shares that add up to more than `most`, and each element has the share of its amount.
pub fn shares(room: &Room, by_amount: &[f64], by_element: &[f64], most: i64) -> bool {
    let share_of = |amount: i64| by_amount[(amount as usize).min(by_amount.len() - 1)];
    // The least amount whose parts have shares that come to each total, up to one more than may be.
    let mut least = vec![i64::MAX; most as usize + 2];
    least[0] = 0;
    for total in 1..least.len() {
        let alone = by_amount.partition_point(|&share| share < total as f64);
        let alone = if alone < by_amount.len() { alone as i64 } else { i64::MAX };
        least[total] = (1..total).map(|part| least[part].saturating_add(least[total - part])).fold(alone, i64::min);
    }
    by_amount.is_sorted()
        && by_amount.iter().all(|share| share.fract() == 0.0)
        && least[most as usize + 1] > room.full
        && by_element.iter().enumerate().all(|(element, &share)| share <= share_of(room.spent_by(element)))
}

/// Each row stands once.
pub fn permutation(rows: &[i32]) -> bool {
    let mut is_met = vec![false; rows.len()];
    rows.iter().all(|&row| is_met.get_mut(row as usize).is_some_and(|is_met| !std::mem::replace(is_met, true)))
}
