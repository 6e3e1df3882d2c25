//! Choices as the items of a fractional knapsack.

use undom_search::Cost;

use super::order::{Matrix, Order};
use super::rounding::{error, is_ordinary};
use super::sums::{are_modest, sums};

/// Beyond this many choices, a bound that goes through them all costs more than it saves.
pub const MOST_SCANNED: usize = 2048;

/// The most roundings in one item's weight and slope, and in the part of it that is taken.
const SLOPE_ROUNDINGS: usize = 16;

/// The ways to make each of a run's choices.
#[derive(Clone, Default)]
pub struct Choices {
    count: usize,
    /// For each way, and within it each choice: whether it is open, what it uses and what it costs.
    open: Vec<f64>,
    used: Vec<f64>,
    cost: Vec<f64>,
}

impl Choices {
    pub fn new(count: usize) -> Choices {
        Choices { count, ..Choices::default() }
    }

    /// With more ways.
    pub fn with(&self, open: &[f64], used: &[f64], cost: &[f64]) -> Choices {
        let [open, used, cost] =
            [(&self.open, open), (&self.used, used), (&self.cost, cost)].map(|(old, new)| [old, new].concat());
        Choices { count: self.count, open, used, cost }
    }

    /// The number of the choice, the use and the cost of each open way.
    pub fn ways(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let open = (0..self.count).cycle().zip(0..self.open.len()).filter(|&(_, at)| self.open[at] != 0.0);
        open.map(|(choice, at)| (choice, self.used[at], self.cost[at]))
    }
}

/// For each choice: the least that it uses and the least cost at that, and what more it can gain
/// for how much more use.
#[derive(Default)]
pub struct Items {
    pub base_use: Vec<f64>,
    pub base_cost: Vec<f64>,
    pub weights: Vec<f64>,
    pub gains: Vec<f64>,
}

impl Items {
    /// Most gain for each unit first. What gains nothing weighs nothing, and may stand anywhere.
    pub fn by_slope(&self) -> Vec<usize> {
        let slope = |i: usize| if self.gains[i] > 0.0 { self.weights[i] / self.gains[i] } else { f64::INFINITY };
        let mut order: Vec<_> = (0..self.gains.len()).map(|i| (slope(i).rank(), i as u32)).collect();
        order.sort_unstable();
        order.into_iter().map(|(_, i)| i as usize).collect()
    }

    pub fn are_in_order(&self) -> bool {
        let slopes = self.weights.iter().zip(&self.gains).filter(|(_, gain)| **gain > 0.0);
        slopes.map(|(weight, gain)| weight / gain).is_sorted()
    }

    /// The gain for each unit of the item at which the room runs out. `None` if all fit.
    pub fn critical_rate(&self, room: f64) -> Option<f64> {
        let mut left = room - self.base_use.iter().sum::<f64>();
        let critical = self.by_slope().into_iter().find(|&item| {
            left -= self.weights[item];
            left < 0.0 && self.weights[item] > 0.0
        });
        critical.map(|item| self.gains[item] / self.weights[item])
    }

    /// Whether the budget is of any account.
    pub fn have_weight(&self) -> bool {
        self.weights.iter().any(|&weight| weight > 0.0)
    }

    pub fn are_few(&self) -> bool {
        self.gains.len() <= MOST_SCANNED
    }

    /// Whether they are few enough to go through even for each cell of a dynamic program's table.
    pub fn are_very_few(&self) -> bool {
        self.gains.len() <= MOST_SCANNED / 16
    }

    pub fn base_use(&self) -> Vec<f64> {
        self.base_use.clone()
    }

    pub fn base_cost(&self) -> Vec<f64> {
        self.base_cost.clone()
    }

    /// The table for [`super::fill::fill_after`]. Too many items become one that weighs nothing.
    pub fn listed(&self) -> Vec<f64> {
        if !self.are_few() {
            return vec![self.gains.len() as f64, 0.0, self.gains.iter().sum()];
        }
        let useful = self.by_slope().into_iter().filter(|&i| self.gains[i] > 0.0);
        useful.flat_map(|i| [i as f64, self.weights[i], self.gains[i]]).collect()
    }

    /// An item for each choice. `None` unless [`Items::are_modest`].
    pub fn by_position(choices: &Choices) -> Option<Items> {
        let &Choices { count: end, ref open, ref used, ref cost } = choices;
        let room = || Vec::with_capacity(end);
        let mut items = Items { base_use: room(), base_cost: room(), weights: room(), gains: room() };
        let mut options = Vec::new();
        for i in 0..end {
            options.clear();
            let mut at = i;
            while at < open.len() {
                if open[at] != 0.0 {
                    options.push((used[at], cost[at]));
                }
                at += end;
            }
            let (base_use, base_cost) =
                options.iter().copied().reduce(|a, b| if b < a { b } else { a }).unwrap_or_default();
            let gain = options.iter().map(|(_, cost)| base_cost - cost).fold(0.0, f64::max);
            // No option gains faster than the steepest, so all of the gain at that rate is a relaxation.
            let cheaper = options.iter().filter(|&&(_, cost)| cost < base_cost);
            let weight = cheaper.map(|(used, cost)| (used - base_use) * (gain / (base_cost - cost))).reduce(f64::min);
            items.base_use.push(base_use);
            items.base_cost.push(base_cost);
            items.gains.push(gain);
            items.weights.push(weight.unwrap_or(0.0));
        }
        items.are_modest().then_some(items)
    }

    /// Elements that may each be taken, by their cheapest steps.
    pub fn by_element(order: &Order, costs: &Matrix, uses: &Matrix) -> Option<Items> {
        let gains = order.cheapest_in(costs).into_iter().map(|cost| (-cost).max(0.0)).collect();
        let weights = order.cheapest_in(uses);
        let fits = order.size <= MOST_SCANNED && weights.iter().all(|&weight| weight >= 0.0);
        fits.then(|| Items { gains, weights, ..Items::default() }).filter(Items::are_modest)
    }

    /// Whether their sums and their slopes can be worked out with all their digits.
    pub fn are_modest(&self) -> bool {
        [&self.base_use, &self.base_cost, &self.weights, &self.gains].iter().all(|numbers| are_modest(numbers))
            && self.weights.iter().chain(&self.gains).all(|&number| is_ordinary(number))
    }

    /// The table for [`super::fill::fill_from`], for items that are in order.
    pub fn summed(&self) -> Vec<f64> {
        sums(self.weights.iter()).chain(sums(self.gains.iter())).collect()
    }

    /// The table for [`super::fill::fill_among`].
    pub fn ranked(&self) -> Vec<f64> {
        self.by_slope().into_iter().flat_map(|i| [self.weights[i], self.gains[i]]).collect()
    }

    /// Each item's place in that table.
    pub fn ranks(&self) -> Vec<i32> {
        let mut ranks = vec![0; self.gains.len()];
        self.by_slope().into_iter().enumerate().for_each(|(rank, item)| ranks[item] = rank as i32);
        ranks
    }

    /// The item at each place.
    pub fn rows(&self) -> Vec<i32> {
        self.by_slope().into_iter().map(|row| row as i32).collect()
    }

    /// What rounding in the slopes, the tables and the filling may take from the room.
    pub fn room_margin(&self) -> f64 {
        self.margin(self.weights.iter().chain(&self.base_use))
    }

    /// The same, from the gain.
    pub fn gain_margin(&self) -> f64 {
        self.margin(self.gains.iter())
    }

    fn margin<'a>(&self, numbers: impl Iterator<Item = &'a f64>) -> f64 {
        error((2 * self.gains.len() + SLOPE_ROUNDINGS) as f64, numbers.map(|number| number.abs()).sum())
    }
}
