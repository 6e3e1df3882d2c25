//! The bound for entries that all differ: each gets its best partners, whether or not they would agree.
//!
//! Each term is shared evenly between its two entries, so all is counted twice. Where every term is a
//! weight times one table, an entry's heaviest partners get its nearest values. If not, each gets its best.

use super::Options;
use super::assignment::Assignment;
use crate::number::gcd;

/// Every term is a weight, which is not negative, times one table that is the same both ways.
struct Product {
    /// For each depth and each place from there on, the weights of its terms with the others, the heaviest first.
    weights: Vec<Vec<Vec<i64>>>,
    /// For each value, the other values and their entries in the table, the nearest first.
    nearest: Vec<Vec<(usize, i64)>>,
}

pub(super) struct Partners {
    values: usize,
    product: Option<Product>,
    /// For each depth: for each place and value, the sum of the least that its terms with the places from there on can be.
    least: Vec<Vec<i64>>,
    assignment: Assignment,
    free: Vec<usize>,
    is_free: Vec<bool>,
    near: Vec<i64>,
    costs: Vec<i64>,
}

impl Product {
    fn find(later: &[Vec<(usize, Vec<i64>)>], values: usize) -> Option<Product> {
        let cells = || (0..values * values).filter(|cell| cell / values != cell % values);
        let mut table: Option<Vec<i64>> = None;
        let mut weights = vec![vec![0; later.len()]; later.len()];
        for (place, (other, costs)) in
            later.iter().enumerate().flat_map(|(place, own)| own.iter().map(move |term| (place, term)))
        {
            let weight = cells().fold(0, |common, cell| gcd(common, costs[cell]));
            (weights[place][*other], weights[*other][place]) = (weight, weight);
            if weight > 0 {
                let table = table.get_or_insert_with(|| costs.iter().map(|cost| cost / weight).collect());
                let is_like = |cell| {
                    costs[cell] / weight == table[cell] && costs[cell] == costs[cell % values * values + cell / values]
                };
                if !cells().all(is_like) {
                    return None;
                }
            }
        }
        let table = table?;
        let nearest = |value: usize| {
            let mut others: Vec<_> = (0..values)
                .filter(|&other| other != value)
                .map(|other| (other, table[value * values + other]))
                .collect();
            others.sort_by_key(|other| other.1);
            others
        };
        let from = |depth: usize, place: usize| {
            let mut own: Vec<_> = weights[place][depth..].iter().copied().filter(|&weight| weight > 0).collect();
            own.sort_by(|a, b| b.cmp(a));
            own
        };
        Some(Product {
            weights: (0..later.len())
                .map(|depth| (depth..later.len()).map(|place| from(depth, place)).collect())
                .collect(),
            nearest: (0..values).map(nearest).collect(),
        })
    }
}

impl Partners {
    pub fn new(later: &[Vec<(usize, Vec<i64>)>], values: usize) -> Partners {
        let mut least = vec![vec![0; later.len() * values]; later.len() + 1];
        for place in (0..later.len()).rev() {
            least[place] = least[place + 1].clone();
            for (other, costs) in &later[place] {
                for value in 0..values {
                    let others = || (0..values).filter(|&own| own != value);
                    least[place][place * values + value] +=
                        others().map(|own| costs[value * values + own]).min().unwrap_or(0);
                    least[place][other * values + value] +=
                        others().map(|own| costs[own * values + value]).min().unwrap_or(0);
                }
            }
        }
        let (assignment, free, is_free, near, costs) = Default::default();
        Partners { values, product: Product::find(later, values), least, assignment, free, is_free, near, costs }
    }

    /// Twice the least that each place to come adds with each value that is free.
    fn fill_costs(&mut self, depth: usize, adds: &[i64]) {
        let (width, values) = (self.free.len(), self.values);
        self.costs.clear();
        self.costs.extend(adds.chunks(values).flat_map(|own| self.free.iter().map(|&value| 2 * own[value])));
        for (column, &value) in self.free.iter().enumerate() {
            let cells = self.costs[column..].iter_mut().step_by(width);
            let Some(Product { weights, nearest }) = &self.product else {
                let least = self.least[depth][depth * values + value..].iter().step_by(values);
                cells.zip(least).for_each(|(cell, least)| *cell += least);
                continue;
            };
            self.near.clear();
            self.near.extend(nearest[value].iter().filter(|other| self.is_free[other.0]).map(|other| other.1));
            for (cell, own) in cells.zip(&weights[depth]) {
                *cell += own.iter().zip(&self.near).map(|(weight, far)| weight * far).sum::<i64>();
            }
        }
    }

    /// Lists the values of the next place that may lead to a cost within the limit. It gives the steps that it took.
    pub fn bound(&mut self, chosen: &[usize], adds: &[i64], spent: i64, limit: i64, options: &mut Options) -> u64 {
        self.is_free.clear();
        self.is_free.resize(self.values, true);
        chosen.iter().for_each(|&value| self.is_free[value] = false);
        self.free.clear();
        self.free.extend((0..self.values).filter(|&value| self.is_free[value]));
        self.fill_costs(chosen.len(), adds);
        self.assignment.solve(&self.costs, self.free.len(), 2 * (limit - spent));
        // No value is used twice, so any prices that are not above zero give a bound.
        let prices = || self.assignment.prices.iter().map(|&price| price.min(0));
        let least = |row: &[i64]| row.iter().zip(prices()).map(|(cost, price)| cost - price).min().unwrap_or(0);
        let (next, others) = self.costs.split_at(self.free.len());
        let base = 2 * spent + prices().sum::<i64>() + others.chunks(next.len()).map(least).sum::<i64>();
        let bounds = next.iter().zip(prices()).map(|(cost, price)| (base + cost - price + 1).div_euclid(2));
        options.extend(bounds.zip(self.free.iter().copied()).filter(|&(bound, _)| bound <= limit));
        (self.costs.len() * (6 + next.len()) / 8) as u64
    }
}
