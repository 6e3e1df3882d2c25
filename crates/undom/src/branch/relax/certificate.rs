//! Makes a true bound of any prices, in whole numbers.
//!
//! The cost equals the priced sum of the rows plus what is left of each variable's cost. Each of those
//! terms has a least value. That holds for all prices, so a wrong one can only make the bound weak.

use crate::branch::model::{Cut, Lit, Var, View};
use crate::branch::store::Store;

/// Prices are rounded to multiples of one over a power of two, which keeps the greatest below 2 to this power.
const PRICE_BITS: i32 = 44;
const FINEST_BITS: i32 = 40;

/// `unit * cost >= least + sum(left[column] * (value - its bound))`, where the bound is the one that makes each term positive.
#[derive(Default)]
pub(super) struct Certificate {
    unit: i128,
    least: i128,
    left: Vec<i128>,
}

/// A linear program in whole numbers. The terms of its rows have the numbers of columns for variables.
pub(super) struct Program<'a> {
    pub columns: &'a [Var],
    pub costs: &'a [i64],
    pub constant: i64,
    pub rows: &'a [Cut],
}

impl Certificate {
    /// `None` if a number grows too large. With `is_ray` the cost is taken to be zero.
    pub fn check(&mut self, program: &Program, prices: &[f64], is_ray: bool, store: &Store) -> Option<()> {
        let greatest = prices.iter().fold(f64::MIN_POSITIVE, |most, price| most.max(price.abs()));
        let unit = 1_i128 << (PRICE_BITS - greatest.log2().ceil().clamp(0.0, 64.0) as i32).clamp(0, FINEST_BITS);
        self.unit = if is_ray { 0 } else { unit };
        self.least = self.unit * i128::from(program.constant);
        self.left.clear();
        self.left.extend(program.costs.iter().map(|&cost| self.unit * i128::from(cost)));
        for (row, price) in program.rows.iter().zip(prices) {
            // With prices and factors of so few bits, these sums cannot overflow.
            let price = i128::from(((price * unit as f64) as i64).clamp(-1 << PRICE_BITS, 1 << PRICE_BITS));
            if price != 0 {
                self.least += price * i128::from(if price > 0 { row.least } else { row.most });
                row.terms.iter().for_each(|&(column, factor)| self.left[column as usize] -= price * i128::from(factor));
            }
        }
        for (&left, &var) in self.left.iter().zip(program.columns) {
            let (low, high) = store.range(var);
            self.least = match if left > 0 { low } else { high } {
                0 => continue,
                1 => self.least.checked_add(left)?,
                end => self.least.checked_add(left.checked_mul(end.into())?)?,
            };
        }
        Some(())
    }

    /// What follows in the space that it was checked on, or `None` if that holds no solution within its limit.
    pub fn conclusions(&self, columns: &[Var], store: &Store) -> Option<Vec<Lit>> {
        let room = (self.unit * i128::from(store.most_cost())).saturating_sub(self.least);
        if room < 0 {
            return None;
        }
        let mut lits = Vec::new();
        if self.unit > 0 {
            let least = -(-self.least).div_euclid(self.unit);
            lits.push(View::of(store.model.cost).at_least(least.max(store.least_cost().into()) as i64));
        }
        for (&left, &var) in self.left.iter().zip(columns) {
            let (low, high) = store.range(var);
            let is_too_wide = match high - low {
                0 => false,
                1 => left.abs() > room,
                width => left.abs().saturating_mul(width.into()) > room,
            };
            if is_too_wide {
                let view = View::signed(var, left.signum() as i64);
                lits.push(view.at_most(store.low(view) + (room / left.abs()) as i64));
            }
        }
        Some(lits)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::branch::model::Model;

    /// The cost is `3x + 5y`, where `2x + 3y >= 7`. Its least value is 11, and with fractions 10.5.
    #[test]
    fn no_prices_prove_too_much_and_the_right_ones_prove_enough() {
        let domains = vec![(0, 0), (1, 1), (0, 4), (0, 4), (0, 11)];
        let store = Store::new(&Arc::new(Model { domains, cost: 4, ..Model::default() })).0;
        let rows = [Cut { terms: vec![(0, 2), (1, 3)], least: 7, most: 20 }];
        let program = Program { columns: &[2, 3], costs: &[3, 5], constant: 0, rows: &rows };
        let conclusions = |price: f64, is_ray| {
            let mut certificate = Certificate::default();
            certificate.check(&program, &[price], is_ray, &store).unwrap();
            certificate.conclusions(program.columns, &store).expect("the optimum is left")
        };
        for price in [1.5, 1.6, 0.0, -3.0, 1e-9, 7e3, 1e300, f64::NAN, f64::NEG_INFINITY] {
            let all = [conclusions(price, false), conclusions(price, true)].concat();
            assert!(all.iter().all(|lit| lit.holds_in(&[0, 1, 2, 1, 11])), "{price}: {all:?}");
        }
        assert!(conclusions(1.5, false).contains(&View::of(4).at_least(11)));
    }
}
