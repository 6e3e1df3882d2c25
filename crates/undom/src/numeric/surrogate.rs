//! The shares in which several budgets are added up into one: Glover's surrogate constraint.
//!
//! Any shares above zero give a true bound, so these need no certificate. They are moved towards the
//! budgets that the fractional solution overdraws, by steps that halve when they overshoot.

const ROUNDS: usize = 48;
/// Beyond so many numbers, the tuning would take longer than most searches.
const MOST_CELLS: usize = 1 << 17;
/// No share grows or shrinks by more than `e` to this power.
const WIDEST: f64 = 12.0;

/// The most that items which may be cut can gain in the sum of the budgets, and how much of each that uses.
/// An item is its gain, and then the part of each budget that it uses.
fn fill(items: &[Vec<f64>], shares: &[f64]) -> (f64, Vec<f64>) {
    let weight = |item: &[f64]| item[1..].iter().zip(shares).map(|(used, share)| used * share).sum::<f64>();
    let mut ranked: Vec<_> = items.iter().map(|item| (weight(item) / item[0], item)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut room, mut totals) = (shares.iter().sum::<f64>(), vec![0.0; shares.len() + 1]);
    for (slope, item) in ranked {
        let part = (room / (slope * item[0])).min(1.0);
        totals.iter_mut().zip(item).for_each(|(total, more)| *total += part * more);
        room -= part * slope * item[0];
        if part < 1.0 {
            break;
        }
    }
    (totals.remove(0), totals)
}

/// A share for each budget. `uses` has, for each, what each item uses of its room.
pub fn shares(gains: &[f64], uses: &[Vec<f64>], rooms: &[f64]) -> Option<Vec<f64>> {
    if gains.len() * uses.len() > MOST_CELLS {
        return None;
    }
    let (mut rooms, mut items) = (rooms.to_vec(), Vec::new());
    for (at, &gain) in gains.iter().enumerate() {
        // To leave an item that loses and frees room is to take one that gains and uses it.
        let sign = if uses.iter().any(|used| used[at] < 0.0) { -1.0 } else { 1.0 };
        rooms.iter_mut().zip(uses).for_each(|(room, used)| *room -= used[at].min(0.0));
        let item: Vec<_> = std::iter::once(gain).chain(uses.iter().map(|used| used[at])).map(|n| sign * n).collect();
        items.extend((item[0] > 0.0).then_some(item));
    }
    let is_fit = |number: &f64| number.is_finite() && *number >= 0.0;
    if !items.iter().flatten().all(is_fit) || !rooms.iter().all(is_fit) {
        return None;
    }
    rooms.iter_mut().for_each(|room| *room = room.max(1.0));
    items.iter_mut().for_each(|item| item[1..].iter_mut().zip(&rooms).for_each(|(used, room)| *used /= room));
    // The shares must not depend on the order of the rows, which they go on to decide.
    items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    let (mut powers, mut steps) = (vec![0.0f64; uses.len()], vec![0.5f64; uses.len()]);
    let mut best = (f64::INFINITY, None);
    for _ in 0..ROUNDS {
        let shares: Vec<_> = powers.iter().map(|power| power.exp()).collect();
        let (gain, used) = fill(&items, &shares);
        if gain < best.0 {
            best = (gain, Some(shares));
        }
        for ((power, step), used) in powers.iter_mut().zip(&mut steps).zip(used) {
            *step *= if (used > 1.0) == (*step > 0.0) { 1.0 } else { -0.5 };
            *power = (*power + *step).clamp(-WIDEST, WIDEST);
        }
    }
    Some(best.1?.iter().zip(rooms).map(|(share, room)| share / room).collect())
}
