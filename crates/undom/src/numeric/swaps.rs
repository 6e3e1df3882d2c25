//! For each time, which elements could trade places with each other one at no loss.

use super::order::Order;
use super::sums::are_modest;
use crate::bits;

/// The most triples of two elements and a time that are checked. Past it, times are taken in groups.
const MOST_CHECKS: usize = 1 << 24;

const MOST_WORDS: usize = 1 << 18;

/// Rounding a start and a length up to ticks can each lead one past the last.
pub const SPARE_TICKS: usize = 2;

/// How much is lost by paying `new` in place of `old`. Nothing is, if `old` was impossible.
#[inline]
fn loss(new: f64, old: f64) -> f64 {
    if old == f64::INFINITY { f64::NEG_INFINITY } else { new - old }
}

/// The times at which an element can start, in groups.
pub struct Grid {
    /// A power of two.
    width: usize,
    ticks: usize,
    first: f64,
    span: usize,
    /// What each element adds to the time.
    lengths: Vec<f64>,
}

impl Grid {
    /// `None` if a length is negative, or there are too many elements.
    pub fn new(order: &Order, lengths: &[f64], first: f64) -> Option<Grid> {
        let (size, words) = (order.size, bits::words(order.size));
        let span = order.members.iter().map(|&element| lengths[element]).sum::<f64>();
        (order.members.iter().all(|&element| lengths[element] >= 0.0) && are_modest(&[first, 2.0 * span]))
            .then_some(())?;
        let most_ticks =
            Some((MOST_CHECKS / (size * size)).min(MOST_WORDS / (size * words))).filter(|&ticks| ticks >= 16)?;
        let width = (span / most_ticks as f64).max(1.0).log2().ceil().exp2() as usize;
        Some(Grid { width, ticks: span as usize / width + 1, first, span: span as usize, lengths: lengths.to_vec() })
    }

    pub fn width(&self) -> f64 {
        self.width as f64
    }

    pub fn ticks(&self) -> usize {
        self.ticks
    }

    /// A time beyond all at which costs are asked for: the span rounded up to a tick, and the spare ticks.
    pub fn horizon(&self) -> f64 {
        self.first + (self.span + (1 + SPARE_TICKS) * self.width) as f64
    }

    /// For each tick and each element, the set of those that go first. `costs` has each element's
    /// cost at each tick, and at [`SPARE_TICKS`] more. With `keeps_order`, no swap may break a precedence.
    pub fn goes_first(&self, order: &Order, costs: &[f64], keeps_order: bool) -> Option<Vec<u64>> {
        let &Grid { width, ticks, span, ref lengths, .. } = self;
        let (size, words, members) = (order.size, bits::words(order.size), &order.members);
        costs.iter().all(|&cost| cost == f64::INFINITY || are_modest(&[cost])).then_some(())?;
        let costs: Vec<_> = costs.chunks(ticks + SPARE_TICKS).collect();

        // Shorter first; then those whose cost rises more, and sooner.
        let mut ranked = members.clone();
        let urgency = |element: usize| {
            costs[element]
                .iter()
                .map(|cost| (cost - costs[element][0]).min(f64::MAX / (ticks + SPARE_TICKS) as f64))
                .sum::<f64>()
        };
        let urgencies: Vec<_> = (0..size).map(urgency).collect();
        ranked.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]).then(urgencies[b].total_cmp(&urgencies[a])));
        let may_swap = order.may_overtake(keeps_order);
        let mut ahead = vec![0u64; size * ticks * words];
        for (rank, &k) in ranked.iter().enumerate() {
            for &j in ranked[..rank].iter().filter(|&&j| may_swap(j, k)) {
                let (short, long) = (lengths[j] as usize, lengths[k] as usize);
                // Costs are rounded against the swap: up for the new order, down for the old.
                let (late, k_later, j_later) =
                    (usize::from(width > 1), (short + width - 1).div_ceil(width), long / width);
                let mut worst = f64::NEG_INFINITY;
                for tick in (0..=(span - short - long) / width).rev() {
                    worst = worst.max(loss(costs[k][tick + k_later], costs[j][tick + j_later]));
                    if worst + loss(costs[j][tick + late], costs[k][tick]) <= 0.0 {
                        bits::insert(&mut ahead[(tick * size + k) * words..], j);
                    }
                }
            }
        }
        Some(ahead)
    }
}
